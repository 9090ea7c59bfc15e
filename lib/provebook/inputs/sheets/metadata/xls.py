"""The survey of an xls file."""

import io
from collections import defaultdict
from contextlib import suppress
from typing import Any

from provebook.inputs.sheets.number_formats import BUILT_IN

from .sheet_metadata import SheetMetadata, blank_formula, error_cell

_UNNEEDED = ("name", "externname", "externsheet", "supbook", "style", "palette", "writeaccess", "country")


def _opened(content: bytes) -> Any:
    """xlrd insists on much that Excel does not, such as the count of the texts. The survey needs none of it."""
    import xlrd

    settings = {"file_contents": content, "formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
    with suppress(Exception):
        return xlrd.open_workbook(**settings)
    book = xlrd.Book()
    book.biff2_8_load(**settings, ignore_workbook_corruption=True)
    book.biff_version = book.getbof(xlrd.biffh.XL_WORKBOOK_GLOBALS)
    for record in ("sst", *_UNNEEDED):
        setattr(book, f"handle_{record}", lambda data: None)
    book.palette_epilogue = book.names_epilogue = lambda: None
    book.encoding_override = "latin-1" if book.biff_version >= 80 else None  # its texts are Unicode in any code page
    book.parse_globals()
    book.nsheets = len(book.sheet_names())
    vars(book).update(_sharedstrings=defaultdict(lambda: "text"), _sheet_list=[None] * book.nsheets)
    book.get_sheets()
    return book


def read_xls_metadata(content: bytes) -> dict[str, SheetMetadata]:
    import xlrd

    book = _opened(content)
    formats = BUILT_IN | {key: listed.format_str for key, listed in book.format_map.items() if listed.format_str}
    sheets = {}
    for sheet in book.sheets():
        found = sheets[sheet.name] = SheetMetadata()
        found.hidden = {row for row, shown in sheet.rowinfo_map.items() if shown.hidden}
        found.hidden_columns = {at for at, shown in sheet.colinfo_map.items() if shown.hidden or not shown.width}
        found.comments = {place: note.text for place, note in sheet.cell_note_map.items()}
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_EMPTY:
                    continue
                if kind != xlrd.XL_CELL_BLANK:  # which has only a border or a colour
                    found.reach(row, column)
                style = book.xf_list[sheet.cell_xf_index(row, column)]
                if book.font_list[style.font_index].struck_out:
                    found.struck.add((row, column))
                if kind == xlrd.XL_CELL_ERROR:
                    found.faults[row, column] = error_cell(xlrd.error_text_from_code[sheet.cell_value(row, column)])
                elif kind == xlrd.XL_CELL_TEXT and sheet.cell_value(row, column) == "":
                    found.faults[row, column] = blank_formula()
                elif kind != xlrd.XL_CELL_BLANK:
                    found.note_format((row, column), formats.get(style.format_key, ""))
    return sheets
