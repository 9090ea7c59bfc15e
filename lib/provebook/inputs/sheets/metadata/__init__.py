"""What calamine does not tell about a spreadsheet: its size before reading, its error cells and how it shows cells.

An error cell, or a formula that was never calculated, comes from calamine as empty, which would be a silent misread.
"""

import io
import zipfile

from provebook.basis import limits
from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from .ods import survey_ods
from .sheet_metadata import Archive, Survey, check_sheets, main_part
from .xls import survey_xls
from .xlsb import survey_xlsb
from .xlsx import survey_xlsx


def survey(name: str, content: bytes) -> dict[str, Survey]:
    """By sheet name. Calamine loads every sheet of an xls or ods file on opening it, so their size is checked here."""
    if not content.startswith(b"PK"):
        sheets = survey_xls(content)
    else:
        with zipfile.ZipFile(io.BytesIO(content)) as packed:
            if sum(member.file_size for member in packed.infolist()) > limits.UNPACKED_BYTES:
                limit = limits.UNPACKED_BYTES / 1e6
                raise BadInput(say("{name}: unpacks to more than the limit of {limit:g} MB", name=name, limit=limit))
            archive = Archive(packed)
            if "content.xml" not in archive:
                book = main_part(archive)
                return survey_xlsb(archive, book) if book.endswith(".bin") else survey_xlsx(archive, book)
            sheets = survey_ods(name, archive)
    check_sheets(name, sheets.values())
    return sheets
