"""What calamine does not tell about a spreadsheet: its size before reading, its error cells and how it shows cells.

An error cell, or a formula that was never calculated, comes from calamine as empty, which would be a silent misread.
"""

import io
import zipfile

from provebook.basis import limits
from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from .ods import read_ods_metadata
from .sheet_metadata import SheetMetadata, ZipParts, check_sheets, main_part
from .xls import read_xls_metadata
from .xlsb import read_xlsb_metadata
from .xlsx import read_xlsx_metadata


def read_metadata(name: str, content: bytes) -> dict[str, SheetMetadata]:
    """By sheet name. Calamine loads every sheet of an xls or ods file on opening it, so their size is checked here."""
    if not content.startswith(b"PK"):
        sheets = read_xls_metadata(content)
    else:
        with zipfile.ZipFile(io.BytesIO(content)) as packed:
            if sum(member.file_size for member in packed.infolist()) > limits.UNPACKED_BYTES:
                limit = limits.UNPACKED_BYTES / 1e6
                raise BadInput(say("{name}: unpacks to more than the limit of {limit:g} MB", name=name, limit=limit))
            archive = ZipParts(packed)
            if "content.xml" not in archive:
                book = main_part(archive)
                return read_xlsb_metadata(archive, book) if book.endswith(".bin") else read_xlsx_metadata(archive, book)
            sheets = read_ods_metadata(name, archive)
    check_sheets(name, sheets.values())
    return sheets
