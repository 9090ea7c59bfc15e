"""These functions save rows of cells as a text, xlsx, xls or ods file, and return what was read from it."""

import csv
import io

import openpyxl
import xlwt
from odf import opendocument, table, text

NOT_AVAILABLE = 0x2A  # This is the code of the error #N/A in xls and xlsb files.


def grid(rows):
    """Return the header and then the cells of each row, from rows that are dictionaries."""
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def as_entered(cell):
    """Return what a spreadsheet holds after `cell` is typed into it: a number, text, or None if it is empty."""
    try:
        return float(cell)
    except (TypeError, ValueError):
        return cell or None


def bytes_of(book):
    """Return the file that an openpyxl, xlwt or odfpy document saves."""
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def as_text(cells, delimiter=",", encoding="utf-8", first_line="", newline="\r\n"):
    stream = io.StringIO()
    stream.write(first_line)
    csv.writer(stream, delimiter=delimiter, lineterminator=newline).writerows(cells)
    return stream.getvalue().encode(encoding)


def as_xlsx(cells, convert=as_entered, edit=None):
    """Return an xlsx file with a cover sheet, and the cells on its second sheet, 数据.

    `convert` gives the value that is stored for each cell. `edit` is called with the filled sheet.
    """
    book = openpyxl.Workbook()
    book.active.append(["封面", 2026])
    sheet = book.create_sheet("数据")
    for row in cells:
        sheet.append([convert(cell) for cell in row])
    if edit:
        edit(sheet)
    return bytes_of(book)


def as_xls(cells):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for row_index, row in enumerate(cells):
        for column_index, cell in enumerate(row):
            if cell == "#N/A":
                sheet.row(row_index).set_cell_error(column_index, NOT_AVAILABLE)
            elif cell.startswith("="):
                sheet.write(row_index, column_index, xlwt.Formula(cell.removeprefix("=")))
            elif cell:
                sheet.write(row_index, column_index, as_entered(cell))
    return bytes_of(book)


def as_ods(cells):
    rows = [[_ods_cell_as_entered(cell) for cell in row] for row in cells]
    return bytes_of(ods_document(rows, "Sheet1"))


def _ods_cell_as_entered(cell):
    if not cell:
        return table.TableCell()
    if cell.startswith("="):
        return table.TableCell(formula=f"of:{cell}")
    if isinstance(as_entered(cell), float):
        return ods_cell(cell, valuetype="float", value=cell)
    return ods_cell(cell, valuetype="string")


def ods_cell(shown, **attributes):
    """Return an odfpy cell that shows this text. Its type and its value are among the attributes."""
    cell = table.TableCell(**attributes)
    cell.addElement(text.P(text=shown))
    return cell


def ods_document(rows, sheet_name):
    """Return an odfpy document with one sheet, from rows of odfpy cells."""
    sheet = table.Table(name=sheet_name)
    for cells in rows:
        row = table.TableRow()
        for cell in cells:
            row.addElement(cell)
        sheet.addElement(row)
    document = opendocument.OpenDocumentSpreadsheet()
    document.spreadsheet.addElement(sheet)
    return document


def merging(*cell_ranges):
    """Return an `edit` that merges each range, such as "A1:C1"."""

    def edit(sheet):
        for cell_range in cell_ranges:
            sheet.merge_cells(cell_range)

    return edit


def hiding_row(number):
    """Return an `edit` that hides a row."""

    def edit(sheet):
        sheet.row_dimensions[number].hidden = True

    return edit


def hiding_column(letter):
    """Return an `edit` that hides a column."""

    def edit(sheet):
        sheet.column_dimensions[letter].hidden = True

    return edit


def readings_of(results, table_name="runs"):
    """Return the rows that were read from a table, without the columns that were calculated."""
    stored = results["tables"][table_name]
    return [{name: row[name] for name in stored["readings"] if name in row} for row in stored["rows"]]


def text_as_id(value):
    """Name a row of a test's table by its texts alone, since a file's bytes make no readable id."""
    return value if isinstance(value, str) else ""
