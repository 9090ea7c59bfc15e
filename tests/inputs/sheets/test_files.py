"""A file that breaks its format's rules is read if spreadsheet programs open it. One that only looks small is not."""

import io
import struct
import tracemalloc
import zipfile

import openpyxl
import pytest
import xlwt
from sheet_files import NOT_AVAILABLE, as_xls, as_xlsx, bytes_of

from provebook import BadInput
from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import spreadsheet_grids
from provebook.inputs.sheets.tables import read_table
from provebook.regulations.common.standards import DURATION, T_METER

SPEC = TableSpec((DURATION, T_METER))
DURATIONS = [60, 61, 62, 63, 64, 65]
CELLS = [["duration", "t_meter"], *([str(duration), "20.5"] for duration in DURATIONS)]
# An error cell is found by a second pass over the file, which must cope with the same oddities.
CELLS_WITH_AN_ERROR = [*CELLS, ["#N/A", "20"]]
ERROR_MESSAGE = r"cell A8\): the cell holds a spreadsheet error"


def durations(content, sheet=""):
    return [row["duration"] for row in read_table(content, "book", sheet, "runs", SPEC).rows]


def repacked(content, rename=lambda name: name, edit=lambda name, data: data):
    """Return the zip file with each part's name passed through `rename`, and its bytes through `edit`."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            part = zipfile.ZipInfo()
            part.filename = rename(name)  # The constructor would mend a backslash on Windows.
            new.writestr(part, edit(name, old.read(name)))
    return stream.getvalue()


@pytest.mark.parametrize(
    "oddity",
    [
        {"rename": lambda name: name.replace("/", "\\")},
        {"rename": lambda name: name.replace("sheet2", "Sheet2").replace("styles", "Styles")},
        {"edit": lambda name, data: b'\r\n<?xml version="1.0"?>' + data if "sheet2" in name else data},
    ],
    ids=["backslashes in names", "capitals in names", "a blank line before the XML"],
)
def test_an_odd_xlsx_is_read_and_its_error_cells_are_found(oddity):
    assert durations(repacked(as_xlsx(CELLS), **oddity)) == DURATIONS
    with pytest.raises(BadInput, match=ERROR_MESSAGE):
        durations(repacked(as_xlsx(CELLS_WITH_AN_ERROR), **oddity))


def as_miscounted_xls(cells):
    """Return an xls file whose table of shared texts claims three texts, although it has only the two headings."""
    content = as_xls(cells)
    # The table starts with the number of texts in all and the number of different ones. Then comes the first text.
    first_text = b"\x08\x00\x00duration"
    true_start = struct.pack("<II", 2, 2) + first_text
    assert true_start in content
    return content.replace(true_start, struct.pack("<II", 3, 3) + first_text, 1)


def test_an_xls_that_miscounts_its_texts_is_read_and_its_error_cells_are_found():
    assert durations(as_miscounted_xls(CELLS)) == DURATIONS
    with pytest.raises(BadInput, match=ERROR_MESSAGE):
        durations(as_miscounted_xls(CELLS_WITH_AN_ERROR))


# These are the numbers of the record types in [MS-XLSB], which puts "Brt" before each name.
XLSB_RECORD_TYPES = {
    "RowHdr": 0,
    "CellError": 3,
    "CellReal": 5,
    "CellSt": 6,
    "BeginSheet": 129,
    "EndSheet": 130,
    "BeginBook": 131,
    "EndBook": 132,
    "BeginBundleShs": 143,
    "EndBundleShs": 144,
    "BeginSheetData": 145,
    "EndSheetData": 146,
    "WsDim": 148,
    "BundleSh": 156,
    "CalcProp": 157,
}
XLSB_HIDDEN_ROW = 0x10
XLSB_ROW_HEIGHT = 300  # The unit is a twentieth of a point.


def xlsb_record(name, data=b""):
    """Return a record: its type, its length and its data. A type of 128 or more is written seven bits to a byte."""
    number = XLSB_RECORD_TYPES[name]
    type_bytes = [number] if number < 128 else [128 + number % 128, number // 128]
    return bytes([*type_bytes, len(data)]) + data


def xlsb_text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb_sheet(cells, hidden_rows):
    """Return the records of a sheet of two columns. The first row holds text, and the others hold numbers."""
    records = [
        xlsb_record("BeginSheet"),
        xlsb_record("WsDim", struct.pack("<IIII", 0, len(cells) - 1, 0, 1)),
        xlsb_record("BeginSheetData"),
    ]
    for row_index, row in enumerate(cells):
        flags = XLSB_HIDDEN_ROW if row_index in hidden_rows else 0
        records.append(xlsb_record("RowHdr", struct.pack("<IIHBBBI", row_index, 0, XLSB_ROW_HEIGHT, 0, flags, 0, 0)))
        for column_index, cell in enumerate(row):
            column_and_style = struct.pack("<II", column_index, 0)
            if cell == "#N/A":
                records.append(xlsb_record("CellError", column_and_style + bytes([NOT_AVAILABLE])))
            elif row_index == 0:
                records.append(xlsb_record("CellSt", column_and_style + xlsb_text(cell)))
            else:
                records.append(xlsb_record("CellReal", column_and_style + struct.pack("<d", float(cell))))
    records += [xlsb_record("EndSheetData"), xlsb_record("EndSheet")]
    return b"".join(records)


def relationship(kind, target):
    """Return the XML by which one part of an Office file points to another."""
    address = f"http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"
    return f'<Relationships><Relationship Id="rId1" Type="{address}" Target="{target}"/></Relationships>'


def as_xlsb(cells, hidden_rows=()):
    """Return an xlsb file, made of the fewest records that make a workbook."""
    book_records = [
        xlsb_record("BeginBook"),
        xlsb_record("BeginBundleShs"),
        xlsb_record("BundleSh", struct.pack("<II", 0, 1) + xlsb_text("rId1") + xlsb_text("runs")),
        xlsb_record("EndBundleShs"),
        xlsb_record("CalcProp"),
        xlsb_record("EndBook"),
    ]
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("_rels/.rels", relationship("officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/workbook.bin", b"".join(book_records))
        archive.writestr("xl/_rels/workbook.bin.rels", relationship("worksheet", "worksheets/sheet1.bin"))
        archive.writestr("xl/worksheets/sheet1.bin", xlsb_sheet(cells, hidden_rows))
    return stream.getvalue()


def test_an_xlsb_is_read_and_its_error_cells_are_found():
    assert durations(as_xlsb(CELLS)) == DURATIONS
    with pytest.raises(BadInput, match=ERROR_MESSAGE):
        durations(as_xlsb(CELLS_WITH_AN_ERROR))


def test_the_hidden_rows_of_an_xlsb_are_found():
    (sheet,) = spreadsheet_grids("book", as_xlsb(CELLS, hidden_rows=[2]), "")
    assert sheet.marks.hidden == {2}


def sparse_book(stray_sheets, cells_per_sheet):
    """Return an xlsx file with the runs, and with stray sheets whose few cells span 9 000 rows and 1 000 columns."""
    book = openpyxl.Workbook()
    book.active.title = "runs"
    for row in CELLS:
        book.active.append(row)
    for number in range(stray_sheets):
        sheet = book.create_sheet(f"stray {number}")
        sheet.append(["x"] * (cells_per_sheet - 1))
        sheet.cell(9_000, 1_000, 1)
    return bytes_of(book)


def test_many_sparse_sheets_are_not_loaded():
    nearly_empty = sparse_book(stray_sheets=30, cells_per_sheet=2)
    fuller = sparse_book(stray_sheets=30, cells_per_sheet=20)
    tracemalloc.start()
    try:
        assert durations(nearly_empty) == DURATIONS
        # Sheets with more cells could hold the table, so this file is read only if the sheet is named.
        assert durations(fuller, "runs") == DURATIONS
        with pytest.raises(BadInput, match="its sheets together reach over the limit"):
            durations(fuller)
        _, peak_bytes = tracemalloc.get_traced_memory()
        assert peak_bytes < 20e6  # One stray sheet, if it were loaded, would take over 70 MB.
    finally:
        tracemalloc.stop()


def test_an_xls_of_many_sparse_sheets_is_refused_before_it_is_loaded():
    book = xlwt.Workbook()
    for number in range(3):
        book.add_sheet(f"stray {number}").write(30_000, 250, 1)
    with pytest.raises(BadInput, match="its sheets together reach over the limit"):
        durations(bytes_of(book))
