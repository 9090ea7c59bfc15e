"""What a sheet itself says: marks, remarks, other sheets and columns, and units outside the header."""

import io
import re

import openpyxl
import pytest
import xlwt
from odf import office, style, table, text
from odf.opendocument import OpenDocumentSpreadsheet
from openpyxl.comments import Comment
from openpyxl.styles import Font
from pytest import approx
from test_tables import as_xlsx, grid

from helpers import open_rules, rows_of, rules_of
from provebook import BadInput, calculate
from provebook.basis.catalogue import catalogue
from provebook.inputs.sheets.units import convert
from regulations import test_queries

EXAMPLE = "example-meter-tank"
HEADER = list(rows_of(EXAMPLE)[0])  # E is the register, and G the pressure
ROWS = [[float(each) for each in row.values()] for row in rows_of(EXAMPLE)]
LATER = [[*row[:1], row[1] + 0.11, *row[2:4], row[4] + 0.05, *row[5:]] for row in ROWS]
UNITLESS = [each.replace("p_meter [MPa]", "p_meter") for each in HEADER]
IN_BAR = [[*row[:6], round(10 * row[6], 6), *row[7:]] for row in ROWS]


def xlsx(rows, change=lambda sheet: None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "runs"
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(stream)
    return stream.getvalue()


def xls(struck=None, hidden=None):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("runs")
    for line, row in enumerate([HEADER, *ROWS]):
        for at, cell in enumerate(row):
            sheet.write(line, at, cell, xlwt.easyxf("font: struck_out on" if (line, at) == struck else ""))
    if hidden is not None:
        sheet.col(hidden).hidden = True
    book.save(stream)
    return stream.getvalue()


def ods(rows, struck=None, comment=None, shown=None):
    book, stream, sheet = OpenDocumentSpreadsheet(), io.BytesIO(), table.Table(name="runs")
    through = style.Style(name="through", family="table-cell")
    through.addElement(style.TextProperties(textlinethroughstyle="solid"))
    book.automaticstyles.addElement(through)
    for line, row in enumerate(rows):
        sheet.addElement(cells := table.TableRow())
        for at, value in enumerate(row):
            kind = {"valuetype": "float", "value": value} if line else {"valuetype": "string"}
            cells.addElement(
                cell := table.TableCell(**kind, **({"stylename": through} if (line, at) == struck else {}))
            )
            if (line, at) == comment:
                cell.addElement(note := office.Annotation())
                note.addElement(text.P(text="此次作废"))
            cell.addElement(text.P(text=f"{value} {shown}" if shown and line and at == 6 else str(value)))
    book.spreadsheet.addElement(sheet)
    book.save(stream)
    return stream.getvalue()


def remarked(remark, title="备注"):
    return xlsx([[*HEADER, title], *ROWS[:3], [*ROWS[3], remark], *ROWS[4:]])


def twin_column(title, hide):
    rows = [
        [*row[:5], extra, *row[5:]]
        for row, extra in zip([HEADER, *ROWS], [title, *(each[4] for each in LATER)], strict=True)
    ]
    return xlsx(rows, lambda sheet: setattr(sheet.column_dimensions["F"], "hidden", hide))


def marked(change):
    return xlsx([HEADER, *ROWS], change)


@pytest.fixture
def read(workbook):
    def calc(content, changes=None):
        job = workbook.write(EXAMPLE, {"tables.runs": "data/book.xlsx"} | (changes or {}))
        (workbook.root / "data/book.xlsx").write_bytes(content)
        return calculate(job)

    return calc


MARKS = [
    (marked(lambda sheet: setattr(sheet["E5"], "font", Font(strike=True))), "row_struck", "E5"),
    (xls(struck=(4, 4)), "row_struck", "E5"),
    (ods([HEADER, *ROWS], struck=(4, 4)), "row_struck", "E5"),
    (marked(lambda sheet: setattr(sheet.row_dimensions[5], "hidden", True)), "row_hidden", "row 5"),
    *((remarked(each), "row_remarked", "J5") for each in ("舍去", "不参与计算", "×", "读错，不用")),
    *((remarked(each), "row_remarked", "J5") for each in ("Discarded: air", "do not use")),
    (remarked("是", "是否作废"), "row_remarked", "J5"),
    (remarked("否", "是否有效"), "row_remarked", "J5"),
    (xlsx([HEADER, *ROWS, ["注：压力为绝对压力"]]), "absolute_pressure", "A17"),
    (marked(lambda sheet: sheet.parent.create_sheet("复测").append(["1"])), "newer_sheet", "runs"),
    (marked(lambda sheet: setattr(sheet["B5"], "comment", Comment("此次作废", ""))), "row_remarked", "B5"),
    (ods([HEADER, *ROWS], comment=(4, 1)), "row_remarked", "B5"),
    (xlsx([["以下三行作废"], HEADER, *ROWS]), "note_says_void", "A1"),
    (xlsx([HEADER, *ROWS, ["注：第 4 次数据剔除"]]), "note_says_void", "A17"),
    (xlsx([[*HEADER, "备注"], *ROWS, [*LATER[0], "平均"]]), "row_left_out", "row 17"),
    (xlsx([["表号：M-1"], HEADER, *ROWS, ["表号：M-2"], HEADER, *LATER]), "two_items", "runs"),
    (xlsx([[*HEADER, "Serial no."], *([*row, f"M-{n // 9}"] for n, row in enumerate(ROWS))]), "two_items", "runs"),
    (xlsx([HEADER, *ROWS, ["调整后"], *LATER]), "before_and_after", "runs"),
    (xlsx([["甲表"], HEADER, *ROWS, ["乙表"], HEADER, *LATER]), "second_test", "row 20"),
    (marked(lambda sheet: setattr(sheet.parent.copy_worksheet(sheet), "title", "runs (2)")), "newer_sheet", "runs"),
    (marked(lambda sheet: setattr(sheet.column_dimensions["E"], "hidden", True)), "column_hidden", "E1"),
    (xls(hidden=4), "column_hidden", "E1"),
    (twin_column("check", hide=True), "column_beside", "F1"),
    (twin_column("表显（更正）", hide=False), "column_beside", "F1"),
    (xlsx([UNITLESS, [*IN_BAR[0][:6], f"{IN_BAR[0][6]} bar", *IN_BAR[0][7:]], *IN_BAR[1:]]), "unit_in_one_cell", "G2"),
]  # fmt: skip


@pytest.mark.parametrize(("content", "rule", "place"), MARKS, ids=[each[1] for each in MARKS])
def test_what_a_sheet_says_against_its_reading_is_queried(read, content, rule, place):
    results = read(content)
    assert [each for each in results["queries"] if each["rule"] == rule and place in each["where"]]
    assert results["document"] == "none"


def test_a_later_header_is_no_note(workbook):
    header, *rows = grid(rows_of("example-meter-tank"))
    job = workbook.write("example-meter-tank", runs=as_xlsx([header, *rows[:6], [*header, "剔除原因"], *rows[6:]]))
    assert not open_rules(calculate(job))


def test_every_query_has_its_test():
    tested = {each[3] for each in (*test_queries.SLIPS, *test_queries.LINKED)} | {each[1] for each in MARKS}
    tested |= {"head_disagrees", "liquid_disagrees", "inspection_failed", "inspection_passed"}  # in test_heads
    tested |= {"sheet_says_otherwise"}  # likewise
    tested |= {"correction_unused", "master_too_coarse"}  # in test_field_data
    tested |= {"sheet_figure_disagrees"}  # in test_arrangements
    tested |= {"flows_outside_range", "form_says_otherwise"}  # in test_record_forms
    tested |= {"outside_set_up", "flow_unlikely", "corrected_twice"}  # in test_whole_uncertainty
    assert tested == set(catalogue()["query"])


def test_rejecting_a_marked_row_answers_its_query(read):
    content = xlsx([[*HEADER, "备注"], *ROWS, [*LATER[-1], "舍去"]])
    assert (open_rules(read(content)), open_rules(read(content, {"rejected.runs": {"row 17": "x"}}))) == (
        {"row_remarked"},
        set(),
    )


@pytest.mark.parametrize(
    "content",
    [
        *(remarked(each) for each in ("无异常", "温度取平均", "重测", "no outliers")),
        xlsx([[*HEADER[:5], "备注", *HEADER[5:]], *([*row[:5], "温度取平均", *row[5:]] for row in ROWS)]),
        xlsx(
            [
                ["制造单位：K市仪表厂", "表号：M-203"],
                HEADER,
                *ROWS[:9],
                ["表号：M-203"],
                HEADER,
                *ROWS[9:],
                ["本记录涂改无效"],
            ]
        ),
        xlsx([["单位：温度℃，压力bar"], UNITLESS, *IN_BAR]),
        xlsx([["Units: temperatures in °C, pressures in bar"], UNITLESS, *IN_BAR]),
        xlsx([UNITLESS, *IN_BAR, ["注：压力单位为bar。"]]),
        xlsx([UNITLESS, *IN_BAR, ["Note: all pressures are in bar"]]),
        ods([UNITLESS, *IN_BAR], shown="bar"),
    ],
    ids=range(11),
)
def test_a_sheet_whose_meaning_is_plain_is_read_so(read, content):
    clean, results = read(xlsx([HEADER, *ROWS])), read(content)
    assert (results["document"], results["headline"]) == ("certificate", clean["headline"])
    assert "unit_assumed" not in rules_of(results, "warning")


def test_the_record_says_which_cells_were_read_and_warns_of_a_pressure_with_no_unit(read):
    results = read(xlsx([["大气压力(kPa)", "101"], UNITLESS, *ROWS]))
    source = results["sources"]["runs"]
    assert (source["file"], source["sheet"], source["cells"], source["columns"]["p_meter"]) == (
        "data/book.xlsx",
        "runs",
        ["A3:I17"],
        "G",
    )
    assert [each for each in results["findings"] if each["rule"] == "unit_assumed" and "MPa" in each["message"]]


@pytest.mark.parametrize(
    ("written", "unit", "factor"),
    [
        *((each, "L", 42 * 231 * 2.54**3 / 1000) for each in ("barrel", "barrels", "BBL")),
        ("bbl/hr", "L/min", 158.987294928 / 60),
        ("bbl/d", "L/min", 158.987294928 / 1440),
        ("/barrel", "/L", 1 / 158.987294928),
        ("gal", "L", 231 * 2.54**3 / 1000),
        ("lb", "kg", 0.45359237),
        ("ml", "L", 0.001),
        ("Mpa", "MPa", 1),
        ("mPa·s", "mPa·s", 1),
    ],
)
def test_a_unit_whose_meaning_is_certain(written, unit, factor):
    assert convert(1.0, written, unit) == approx(factor, rel=1e-12)


@pytest.mark.parametrize(
    ("written", "unit"),
    [
        ("ML", "L"),
        ("ML/mm", "mL/mm"),
        ("ton", "kg"),
        ("ton/h", "kg/s"),
        ("gr", "kg"),
        ("MG", "kg"),
        ("mt", "kg"),
        ("Mbbl", "L"),
        ("pt", "L"),
        ("mil", "mm"),
        ("mPa", "MPa"),
    ],
)
def test_a_unit_whose_meaning_is_not_is_refused(written, unit):
    with pytest.raises(ValueError, match=re.escape(written)):
        convert(1.0, written, unit)


@pytest.mark.parametrize(
    "content",
    [
        *(remarked(each, "剔除原因") for each in ("不剔除", "未剔除", "正常")),
        *(remarked(each) for each in ("排除空气后开始", "数据有效，不作废", "no void in line")),
        *(xlsx([HEADER, *ROWS, [each]]) for each in ("作废数据应划改并签名", "This record is void if altered")),
    ],
    ids=lambda content: "",
)
def test_words_that_only_look_like_a_rejection_leave_every_run_in(read, content):
    results = read(content)
    assert (len(results["tables"]["runs"]["rows"]), results["queries"]) == (len(ROWS), [])
    assert "rows_marked" not in {each["rule"] for each in results["findings"]}


def test_an_uncertain_unit_in_a_header_is_refused_with_advice(read):
    with pytest.raises(BadInput, match="for ML, write mL, or m3"):
        read(xlsx([[each.replace("volume [L]", "volume [ML]") for each in HEADER], *ROWS]))
