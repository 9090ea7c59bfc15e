"""A sheet's marks, remarks, other sheets and columns, and units outside the header are heeded or queried."""

import re

import openpyxl
import pytest
import xlwt
from odf import office, style, text
from openpyxl.comments import Comment
from openpyxl.styles import Font
from pytest import approx
from sheet_files import as_xlsx, bytes_of, grid, hiding_column, hiding_row, ods_cell, ods_document, text_as_id

from helpers import finding, open_rules, rows_of, rules_of
from provebook import BadInput, calculate
from provebook.inputs.sheets.units import convert

EXAMPLE = "example-meter-tank"
# The header is row 1, and the 15 runs are rows 2 to 16, in columns A to I.
HEADER = list(rows_of(EXAMPLE)[0])
ROWS = [[float(cell) for cell in row.values()] for row in rows_of(EXAMPLE)]
DURATION = HEADER.index("duration [s]")  # This is column B.
REGISTER = HEADER.index("indicated [L]")  # This is column E.
PRESSURE = HEADER.index("p_meter [MPa]")  # This is column G.


def with_cell(row, index, value):
    return [*row[:index], value, *row[index + 1 :]]


def repeated_later(row):
    """Return the run with a slightly different time and register, as a second test would give."""
    row = with_cell(row, DURATION, row[DURATION] + 0.11)
    return with_cell(row, REGISTER, row[REGISTER] + 0.05)


LATER_ROWS = [repeated_later(row) for row in ROWS]
UNITLESS_HEADER = with_cell(HEADER, PRESSURE, "p_meter")
ROWS_IN_BAR = [with_cell(row, PRESSURE, round(10 * row[PRESSURE], 6)) for row in ROWS]


def xlsx(rows, edit=None):
    """Return an xlsx file whose only sheet, `runs`, has these rows. `edit` is called with the filled sheet."""
    book = openpyxl.Workbook()
    book.active.title = "runs"
    for row in rows:
        book.active.append(row)
    if edit:
        edit(book.active)
    return bytes_of(book)


def edited(edit):
    """Return the example as an xlsx file, after `edit` has been called with its sheet."""
    return xlsx([HEADER, *ROWS], edit)


def strike_e5(sheet):
    sheet["E5"].font = Font(strike=True)


def comment_on_b5(sheet):
    sheet["B5"].comment = Comment("此次作废", "")


def add_retest_sheet(sheet):
    sheet.parent.create_sheet("复测").append(["1"])


def add_copy_of_sheet(sheet):
    sheet.parent.copy_worksheet(sheet).title = "runs (2)"


def xls(struck_cell=None, hidden_column=None):
    """Return the example as an xls file. A cell is given as (row, column), and both are counted from 0."""
    book = xlwt.Workbook()
    sheet = book.add_sheet("runs")
    for row_index, row in enumerate([HEADER, *ROWS]):
        for column_index, value in enumerate(row):
            font = "font: struck_out on" if (row_index, column_index) == struck_cell else ""
            sheet.write(row_index, column_index, value, xlwt.easyxf(font))
    if hidden_column is not None:
        sheet.col(hidden_column).hidden = True
    return bytes_of(book)


def ods(header, rows, struck_cell=None, commented_cell=None, pressure_unit=None):
    """Return an ods file. A cell is given as for `xls`. `pressure_unit` is shown after each pressure."""
    struck_style = style.Style(name="through", family="table-cell")
    struck_style.addElement(style.TextProperties(textlinethroughstyle="solid"))
    lines = [[ods_cell(heading, valuetype="string") for heading in header]]
    for row_index, row in enumerate(rows, 1):
        line = []
        for column_index, value in enumerate(row):
            shown = f"{value} {pressure_unit}" if pressure_unit and column_index == PRESSURE else str(value)
            cell = ods_cell(shown, valuetype="float", value=value)
            if (row_index, column_index) == struck_cell:
                cell.setAttribute("stylename", struck_style)
            if (row_index, column_index) == commented_cell:
                comment = office.Annotation()
                comment.addElement(text.P(text="此次作废"))
                cell.insertBefore(comment, cell.firstChild)
            line.append(cell)
        lines.append(line)
    document = ods_document(lines, "runs")
    document.automaticstyles.addElement(struck_style)
    return bytes_of(document)


def with_remark(remark, heading="备注"):
    """Return the example as an xlsx file with one more column, which has the remark in cell J5."""
    return xlsx([[*HEADER, heading], *ROWS[:3], [*ROWS[3], remark], *ROWS[4:]])


def with_column_f(heading, cells, edit=None):
    """Return the example as an xlsx file with a column inserted to the right of the register."""
    rows = []
    for row, cell in zip([HEADER, *ROWS], [heading, *cells], strict=True):
        rows.append([*row[: REGISTER + 1], cell, *row[REGISTER + 1 :]])
    return xlsx(rows, edit)


def with_two_serials():
    """Return the example as an xlsx file with a column of serial numbers, which changes after the ninth run."""
    first_meter = [[*row, "M-0"] for row in ROWS[:9]]
    second_meter = [[*row, "M-1"] for row in ROWS[9:]]
    return xlsx([[*HEADER, "Serial no."], *first_meter, *second_meter])


def with_unit_in_g2_alone():
    first_row, *other_rows = ROWS_IN_BAR
    return xlsx([UNITLESS_HEADER, with_cell(first_row, PRESSURE, f"{first_row[PRESSURE]} bar"), *other_rows])


@pytest.fixture
def calc_sheet(workbook):
    """Return a function that calculates the example, with the bytes of a file as its runs."""

    def calc(content, changes=None):
        job = workbook.write(EXAMPLE, {"tables.runs": "data/book.xlsx"} | (changes or {}))
        (workbook.root / "data/book.xlsx").write_bytes(content)
        return calculate(job)

    return calc


OTHER_REGISTERS = [row[REGISTER] for row in LATER_ROWS]
REJECTING_REMARKS = ["舍去", "不参与计算", "×", "读错，不用", "Discarded: air", "do not use"]
# Each row has a file, the rule of the query that it raises, and a part of the query's place.
MARKS = [
    (edited(strike_e5), "row_struck", "E5"),
    (xls(struck_cell=(4, REGISTER)), "row_struck", "E5"),
    (ods(HEADER, ROWS, struck_cell=(4, REGISTER)), "row_struck", "E5"),
    (edited(hiding_row(5)), "row_hidden", "row 5"),
    *((with_remark(remark), "row_remarked", "J5") for remark in REJECTING_REMARKS),
    (with_remark("是", heading="是否作废"), "row_remarked", "J5"),
    (with_remark("否", heading="是否有效"), "row_remarked", "J5"),
    (xlsx([HEADER, *ROWS, ["注：压力为绝对压力"]]), "absolute_pressure", "A17"),
    (edited(add_retest_sheet), "newer_sheet", "#runs"),
    (edited(comment_on_b5), "row_remarked", "B5"),
    (ods(HEADER, ROWS, commented_cell=(4, DURATION)), "row_remarked", "B5"),
    (xlsx([["以下三行作废"], HEADER, *ROWS]), "note_says_void", "A1"),
    (xlsx([HEADER, *ROWS, ["注：第 4 次数据剔除"]]), "note_says_void", "A17"),
    (xlsx([[*HEADER, "备注"], *ROWS, [*LATER_ROWS[0], "平均"]]), "row_left_out", "row 17"),
    (xlsx([["表号：M-1"], HEADER, *ROWS, ["表号：M-2"], HEADER, *LATER_ROWS]), "two_items", "#runs"),
    (with_two_serials(), "two_items", "#runs"),
    (xlsx([HEADER, *ROWS, ["调整后"], *LATER_ROWS]), "before_and_after", "#runs"),
    (xlsx([["甲表"], HEADER, *ROWS, ["乙表"], HEADER, *LATER_ROWS]), "second_test", "row 20"),
    (edited(add_copy_of_sheet), "newer_sheet", "#runs"),
    (edited(hiding_column("E")), "column_hidden", "E1"),
    (xls(hidden_column=REGISTER), "column_hidden", "E1"),
    (with_column_f("check", OTHER_REGISTERS, hiding_column("F")), "column_beside", "F1"),
    (with_column_f("表显（更正）", OTHER_REGISTERS), "column_beside", "F1"),
    (with_unit_in_g2_alone(), "unit_in_one_cell", "G2"),
]


@pytest.mark.parametrize(("content", "rule", "place"), MARKS, ids=text_as_id)
def test_what_a_sheet_says_against_its_reading_is_queried(calc_sheet, content, rule, place):
    results = calc_sheet(content)
    places = [query["where"] for query in results["queries"] if query["rule"] == rule]
    assert re.search(rf"{place}\b", "\n".join(places))
    assert results["document"] == "none"


def test_a_later_header_is_no_note(workbook):
    header, *rows = grid(rows_of(EXAMPLE))
    content = as_xlsx([header, *rows[:6], [*header, "剔除原因"], *rows[6:]])
    assert not open_rules(workbook.calc(EXAMPLE, runs=content))


def test_rejecting_a_marked_row_answers_its_query(calc_sheet):
    content = xlsx([[*HEADER, "备注"], *ROWS, [*LATER_ROWS[-1], "舍去"]])
    assert open_rules(calc_sheet(content)) == {"row_remarked"}
    assert open_rules(calc_sheet(content, {"rejected.runs": {"row 17": "x"}})) == set()


PLAIN_SHEETS = {
    "remark: nothing unusual": with_remark("无异常"),
    "remark: the temperature is a mean": with_remark("温度取平均"),
    "remark: measured again": with_remark("重测"),
    "remark: no outliers": with_remark("no outliers"),
    "a column of remarks among the readings": with_column_f("备注", ["温度取平均"] * len(ROWS)),
    "two pages for one meter": xlsx(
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
    "units in a Chinese title": xlsx([["单位：温度℃，压力bar"], UNITLESS_HEADER, *ROWS_IN_BAR]),
    "units in an English title": xlsx([["Units: temperatures in °C, pressures in bar"], UNITLESS_HEADER, *ROWS_IN_BAR]),
    "a unit in a Chinese footnote": xlsx([UNITLESS_HEADER, *ROWS_IN_BAR, ["注：压力单位为bar。"]]),
    "a unit in an English footnote": xlsx([UNITLESS_HEADER, *ROWS_IN_BAR, ["Note: all pressures are in bar"]]),
    "a unit that the cells show": ods(UNITLESS_HEADER, ROWS_IN_BAR, pressure_unit="bar"),
}


@pytest.mark.parametrize("sheet", PLAIN_SHEETS)
def test_a_sheet_whose_meaning_is_plain_is_read_without_a_query(calc_sheet, sheet):
    expected = calc_sheet(xlsx([HEADER, *ROWS]))
    results = calc_sheet(PLAIN_SHEETS[sheet])
    assert results["document"] == "certificate"
    assert results["headline"] == expected["headline"]
    assert "unit_assumed" not in rules_of(results, "warning")


def test_the_record_says_which_cells_were_read(calc_sheet):
    source = calc_sheet(xlsx([["大气压力(kPa)", "101"], UNITLESS_HEADER, *ROWS]))["sources"]["runs"]
    assert (source["file"], source["sheet"], source["cells"]) == ("data/book.xlsx", "runs", ["A3:I17"])
    assert source["columns"]["p_meter"] == "G"


def test_a_pressure_with_no_unit_is_taken_in_mpa_with_a_warning(calc_sheet):
    results = calc_sheet(xlsx([["大气压力(kPa)", "101"], UNITLESS_HEADER, *ROWS]))
    assumed = finding(results, "unit_assumed")
    assert assumed["outcome"] == "warning"
    assert "MPa" in assumed["message"]


# A US gallon is 231 cubic inches, and an oil barrel is 42 gallons.
GALLON_IN_LITRES = 231 * 2.54**3 / 1000
BARREL_IN_LITRES = 42 * GALLON_IN_LITRES


@pytest.mark.parametrize(
    ("written", "unit", "factor"),
    [
        *((spelling, "L", BARREL_IN_LITRES) for spelling in ("barrel", "barrels", "BBL")),
        ("bbl/hr", "L/min", BARREL_IN_LITRES / 60),
        ("bbl/d", "L/min", BARREL_IN_LITRES / 1440),
        ("/barrel", "/L", 1 / BARREL_IN_LITRES),
        ("gal", "L", GALLON_IN_LITRES),
        ("lb", "kg", 0.45359237),
        ("ml", "L", 0.001),
        ("Mpa", "MPa", 1),
        ("mPa·s", "mPa·s", 1),
    ],
)
def test_a_unit_whose_meaning_is_certain_is_converted(written, unit, factor):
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
def test_a_unit_whose_meaning_is_uncertain_is_refused(written, unit):
    with pytest.raises(ValueError, match=re.escape(f"the unit '{written}'")):
        convert(1.0, written, unit)


HARMLESS_WORDS = {
    "reason: do not reject": with_remark("不剔除", heading="剔除原因"),
    "reason: not rejected": with_remark("未剔除", heading="剔除原因"),
    "reason: normal": with_remark("正常", heading="剔除原因"),
    "remark: the air was excluded": with_remark("排除空气后开始"),
    "remark: valid, not void": with_remark("数据有效，不作废"),
    "remark: no void in line": with_remark("no void in line"),
    "footnote: how to void a reading": xlsx([HEADER, *ROWS, ["作废数据应划改并签名"]]),
    "footnote: void if altered": xlsx([HEADER, *ROWS, ["This record is void if altered"]]),
}


@pytest.mark.parametrize("sheet", HARMLESS_WORDS)
def test_words_that_only_look_like_a_rejection_leave_every_run_in(calc_sheet, sheet):
    results = calc_sheet(HARMLESS_WORDS[sheet])
    assert len(results["tables"]["runs"]["rows"]) == len(ROWS)
    assert results["queries"] == []
    assert "rows_marked" not in {entry["rule"] for entry in results["findings"]}


def test_an_uncertain_unit_in_a_header_is_refused_with_advice(calc_sheet):
    header = [heading.replace("volume [L]", "volume [ML]") for heading in HEADER]
    with pytest.raises(BadInput, match="for ML, write mL, or m3"):
        calc_sheet(xlsx([header, *ROWS]))
