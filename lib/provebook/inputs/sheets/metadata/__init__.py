"""This package reads what calamine does not tell about a spreadsheet: its size, its error cells and its formatting.

Calamine is the library that reads the values. It gives an error cell, or a formula that was never calculated, as
empty, which would be a silent misread.
"""

import io
import zipfile

from provebook.basis import limits
from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from .ods import read_ods_metadata
from .sheet_metadata import SheetMetadata, ZipParts, check_sheets, workbook_part
from .xls import read_xls_metadata
from .xlsb import read_xlsb_metadata
from .xlsx import read_xlsx_metadata

_ZIP_SIGNATURE = b"PK"


def read_metadata(file_name: str, content: bytes) -> dict[str, SheetMetadata]:
    """Return the metadata of each sheet of a file, by the sheet's name.

    Calamine loads every sheet of an xls or ods file on opening it, so the size of their sheets is checked here.
    """
    if not content.startswith(_ZIP_SIGNATURE):
        sheets = read_xls_metadata(content)
        check_sheets(file_name, sheets.values())
        return sheets
    with zipfile.ZipFile(io.BytesIO(content)) as zip_file:
        if sum(member.file_size for member in zip_file.infolist()) > limits.UNPACKED_BYTES:
            limit = limits.UNPACKED_BYTES / 1e6
            raise BadInput(say("{name}: unpacks to more than the limit of {limit:g} MB", name=file_name, limit=limit))
        archive = ZipParts(zip_file)
        if "content.xml" in archive:
            sheets = read_ods_metadata(file_name, archive)
            check_sheets(file_name, sheets.values())
            return sheets
        workbook = workbook_part(archive)
        if workbook.endswith(".bin"):
            return read_xlsb_metadata(archive, workbook)
        return read_xlsx_metadata(archive, workbook)
