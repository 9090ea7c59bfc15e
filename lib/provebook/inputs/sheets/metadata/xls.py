"""This module reads the metadata of an xls file, through xlrd."""

import io
from collections import defaultdict
from contextlib import suppress
from typing import Any

from provebook.inputs.sheets.number_formats import BUILT_IN_FORMATS

from .sheet_metadata import SheetMetadata, blank_formula, error_cell

# The metadata needs none of these kinds of record. The first is the table of shared texts.
_UNNEEDED_RECORDS = (
    "sst",
    "name",
    "externname",
    "externsheet",
    "supbook",
    "style",
    "palette",
    "writeaccess",
    "country",
)
_BIFF_8 = 80  # This is xlrd's number for the format of Excel 97 and later.


def _open_book(content: bytes) -> Any:
    """Open a workbook with xlrd. If xlrd refuses it, open it again without the records that are not needed.

    xlrd insists on much that Excel does not, such as a correct count of the texts.
    """
    import xlrd

    settings = {"file_contents": content, "formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
    with suppress(Exception):
        return xlrd.open_workbook(**settings)
    book = xlrd.Book()
    book.biff2_8_load(**settings, ignore_workbook_corruption=True)
    book.biff_version = book.getbof(xlrd.biffh.XL_WORKBOOK_GLOBALS)
    for record in _UNNEEDED_RECORDS:
        setattr(book, f"handle_{record}", lambda data: None)
    book.palette_epilogue = book.names_epilogue = lambda: None
    # The texts of BIFF 8 are Unicode, whichever code page the file names.
    book.encoding_override = "latin-1" if book.biff_version >= _BIFF_8 else None
    book.parse_globals()
    book.nsheets = len(book.sheet_names())
    vars(book).update(_sharedstrings=defaultdict(lambda: "text"), _sheet_list=[None] * book.nsheets)
    book.get_sheets()
    return book


def read_xls_metadata(content: bytes) -> dict[str, SheetMetadata]:
    """Return the metadata of each sheet, by the sheet's name."""
    book = _open_book(content)
    declared_formats = {key: entry.format_str for key, entry in book.format_map.items() if entry.format_str}
    formats = BUILT_IN_FORMATS | declared_formats
    return {sheet.name: _read_sheet(book, sheet, formats) for sheet in book.sheets()}


def _read_sheet(book: Any, sheet: Any, formats: dict[int, str]) -> SheetMetadata:
    import xlrd

    metadata = SheetMetadata(
        hidden={index for index, row in sheet.rowinfo_map.items() if row.hidden},
        hidden_columns={index for index, column in sheet.colinfo_map.items() if column.hidden or not column.width},
        comments={position: note.text for position, note in sheet.cell_note_map.items()},
    )
    for row_index in range(sheet.nrows):
        for column_index, kind in enumerate(sheet.row_types(row_index)):
            if kind == xlrd.XL_CELL_EMPTY:
                continue
            position = (row_index, column_index)
            style = book.xf_list[sheet.cell_xf_index(*position)]
            if book.font_list[style.font_index].struck_out:
                metadata.struck.add(position)
            if kind == xlrd.XL_CELL_BLANK:  # Such a cell has only a border or a colour.
                continue
            metadata.note_filled(row_index, column_index)
            if kind == xlrd.XL_CELL_ERROR:
                metadata.faults[position] = error_cell(xlrd.error_text_from_code[sheet.cell_value(*position)])
            elif kind == xlrd.XL_CELL_TEXT and sheet.cell_value(*position) == "":
                metadata.faults[position] = blank_formula()
            else:
                metadata.note_format(position, formats.get(style.format_key, ""))
    return metadata
