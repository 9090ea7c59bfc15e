"""Files that spreadsheet programs open although they break the format's rules; and files that only look small."""

import io
import struct
import tracemalloc
import zipfile

import openpyxl
import pytest
import xlwt
from test_tables import as_xls, as_xlsx

from provebook import BadInput
from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import spreadsheet_grids
from provebook.inputs.sheets.tables import read_table
from provebook.regulations.common.standards import DURATION, T_METER

SPEC = TableSpec((DURATION, T_METER))
CELLS = [["duration", "t_meter"], *([str(60 + n), "20.5"] for n in range(6))]


def durations(content, sheet=""):
    return [row["duration"] for row in read_table(content, "book", sheet, "runs", SPEC).rows]


def repacked(content, rename=lambda name: name, edit=lambda name, data: data):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            part = zipfile.ZipInfo()
            part.filename = rename(name)  # the constructor would mend a backslash on Windows
            new.writestr(part, edit(name, old.read(name)))
    return stream.getvalue()


@pytest.mark.parametrize(
    "oddity",
    [
        {"rename": lambda name: name.replace("/", "\\")},
        {"rename": lambda name: name.replace("sheet2", "Sheet2").replace("styles", "Styles")},
        {"edit": lambda name, data: b'\r\n<?xml version="1.0"?>' + data if "sheet2" in name else data},
    ],
)
def test_an_odd_xlsx_is_read_and_still_surveyed(oddity):
    assert durations(repacked(as_xlsx(CELLS), **oddity)) == [60, 61, 62, 63, 64, 65]
    with pytest.raises(BadInput, match=r"cell A8\): the cell holds a spreadsheet error"):
        durations(repacked(as_xlsx([*CELLS, ["#N/A", "20"]]), **oddity))


def test_an_xls_that_miscounts_its_texts_is_read_and_still_surveyed():
    def miscounted(cells):
        content = as_xls(cells)
        counts = content.index(struct.pack("<II", 2, 2) + b"\x08\x00\x00duration")
        return content[:counts] + struct.pack("<II", 3, 3) + content[counts + 8 :]

    assert durations(miscounted(CELLS)) == [60, 61, 62, 63, 64, 65]
    with pytest.raises(BadInput, match=r"cell A8\): the cell holds a spreadsheet error"):
        durations(miscounted([*CELLS, ["#N/A", "20"]]))


def as_xlsb(cells, hidden=()):
    """The fewest records of [MS-XLSB] that make a workbook."""

    def record(kind, data=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(data)]) + data

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<IIII", 0, len(cells) - 1, 0, 1)) + record(145)
    for index, row in enumerate(cells):
        sheet += record(0, struct.pack("<IIHBBBI", index, 0, 300, 0, 0x10 * (index in hidden), 0, 0))
        for at, cell in enumerate(row):
            place = struct.pack("<II", at, 0)
            if cell == "#N/A":
                sheet += record(3, place + b"\x2a")
            else:
                sheet += record(5, place + struct.pack("<d", float(cell))) if index else record(6, place + text(cell))
    listed = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("runs"))
    links = '<Relationships><Relationship Id="{}" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("_rels/.rels", links.format("rId1", kinds + "officeDocument", "xl/workbook.bin"))
        archive.writestr(
            "xl/workbook.bin", record(131) + record(143) + listed + record(144) + record(157) + record(132)
        )
        archive.writestr(
            "xl/_rels/workbook.bin.rels", links.format("rId1", kinds + "worksheet", "worksheets/sheet1.bin")
        )
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    return stream.getvalue()


def test_an_xlsb_is_read_and_surveyed():
    assert durations(as_xlsb(CELLS)) == [60, 61, 62, 63, 64, 65]
    assert spreadsheet_grids("book", as_xlsb(CELLS, hidden=[2]), "")[0].marks.hidden == {2}
    with pytest.raises(BadInput, match=r"cell A8\): the cell holds a spreadsheet error"):
        durations(as_xlsb([*CELLS, ["#N/A", "20"]]))


def sparse_book(sheets, cells_each):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "runs"
    for row in CELLS:
        book.active.append(row)
    for number in range(sheets):
        sheet = book.create_sheet(f"stray {number}")
        sheet.append(["x"] * (cells_each - 1))
        sheet.cell(9_000, 1_000, 1)
    book.save(stream)
    return stream.getvalue()


def test_many_sparse_sheets_are_not_loaded():
    nearly_empty, fuller = sparse_book(30, 2), sparse_book(30, 20)
    tracemalloc.start()
    try:
        assert len(durations(nearly_empty)) == len(durations(fuller, "runs")) == 6
        with pytest.raises(BadInput, match="its sheets together reach over the limit"):
            durations(fuller)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_an_xls_of_many_sparse_sheets_is_refused_before_it_is_loaded():
    book, stream = xlwt.Workbook(), io.BytesIO()
    for number in range(3):
        book.add_sheet(f"stray {number}").write(30_000, 250, 1)
    book.save(stream)
    with pytest.raises(BadInput, match="its sheets together reach over the limit"):
        durations(stream.getvalue())
