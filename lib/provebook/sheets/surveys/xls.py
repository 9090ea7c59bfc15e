"""The survey of an xls file."""

import io

from .found import BLANK_FORMULA, Survey, error_cell, unit_shown


def survey_xls(name: str, content: bytes) -> dict[str, Survey]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    units = {key: unit_shown(each.format_str or "") for key, each in book.format_map.items()}
    sheets = {}
    for sheet in book.sheets():
        found = sheets[sheet.name] = Survey()
        found.reach(name, sheet.nrows, sheet.ncols)
        found.hidden = {row for row, shown in sheet.rowinfo_map.items() if shown.hidden}
        found.hidden_columns = {at for at, shown in sheet.colinfo_map.items() if shown.hidden or not shown.width}
        found.comments = {place: note.text for place, note in sheet.cell_note_map.items()}
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                style = book.xf_list[sheet.cell_xf_index(row, column)]
                if book.font_list[style.font_index].struck_out:
                    found.struck.add((row, column))
                if kind == xlrd.XL_CELL_ERROR:
                    found.faults[row, column] = error_cell(xlrd.error_text_from_code[sheet.cell_value(row, column)])
                elif kind == xlrd.XL_CELL_TEXT and sheet.cell_value(row, column) == "":
                    found.faults[row, column] = BLANK_FORMULA
                elif unit := units.get(style.format_key):
                    found.units[row, column] = unit
    return sheets
