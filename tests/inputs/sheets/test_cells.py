"""Cells as people write them: stopwatch times, ditto marks, a register read twice, and field units."""

import datetime

import pytest
from pytest import approx
from test_tables import as_text, as_xlsx

from provebook import BadInput
from provebook.basis.messages import speaking
from provebook.inputs.jobs import ranges
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.tables import read_table
from provebook.inputs.sheets.units import convert
from provebook.regulations.common.standards import DURATION, RUN, T_METER

REGISTER = (Column(name, ranges.REGISTER, required=name == "indicated") for name in ("indicated", "start", "end"))
SPEC = TableSpec((RUN, DURATION, T_METER, *REGISTER), differences=(("indicated", "start", "end"),))


def column(name, *cells, header=None, saved=as_text):
    """The values read from these cells, beside good ones in the other columns."""
    usual = {"run": "1", "duration": "60", "t_meter": "20", "indicated": "5"}
    lines = [[header or name, *(each for each in usual if each != name)]]
    lines += [[cell, *(text for each, text in usual.items() if each != name)] for cell in cells]
    return [row[name] for row in read_table(saved(lines), "sheet", "", "runs", SPEC).rows]


@pytest.mark.parametrize(
    "cell",
    ["01:14.47", "1:14.47", "０１：１４．４７", "1分14.47秒", "1 min 14.47 s", "1′14.47″", "1'14.47\"", "0:01:14.47"],
)
def test_minutes_and_seconds(cell):
    assert column("duration", cell) == [approx(74.47)]


def test_a_spreadsheets_own_times():
    cells = (datetime.time(0, 1, 14, 470_000), datetime.timedelta(seconds=59.81))
    saved = lambda lines: as_xlsx(lines, convert=lambda each: each)  # noqa: E731
    assert column("duration", *cells, saved=saved) == [approx(74.47), approx(59.81)]


def test_whole_minutes_and_seconds_need_a_header_that_says_so():
    assert column("duration", "05:01", header="时间(mm:ss)") == column("duration", "5:01", header="时间(s)") == [301]
    with pytest.raises(BadInput, match="or hours and minutes"):
        column("duration", "05:01")
    with pytest.raises(BadInput, match="expected minutes and seconds"):
        column("duration", "5.01", header="时间(分:秒)")
    with pytest.raises(BadInput, match="expected a number in s"):
        column("duration", "1:74.2")


@pytest.mark.parametrize("mark", ["〃", "同上", '"', "″", "”", "同前"])
def test_a_ditto_mark_repeats_the_cell_above(mark):
    assert column("t_meter", "20.1", mark, mark, "20.4", mark) == [20.1, 20.1, 20.1, 20.4, 20.4]
    with pytest.raises(BadInput, match=r"cell A2\).*no reading before it"):
        column("t_meter", mark, "20.1")


def test_in_a_turned_table_the_run_before_is_to_the_left():
    def table(mark):
        lines = [["run", "1", "2"], ["duration", "60", "61"], ["t_meter", "20.1", mark], ["indicated", "5", "6"]]
        return read_table(as_text(lines), "sheet", "", "runs", SPEC)

    assert table("同左").rows[1]["t_meter"] == 20.1
    with pytest.raises(BadInput, match=r"cell C3\)"):
        table("同上")


def register(*lines):
    content = as_text(
        [["run", "duration", "t_meter", "start", "end", "indicated"], *(["1", "60", "20", *e] for e in lines)]
    )
    return read_table(content, "sheet", "", "runs", SPEC)


def test_a_register_that_is_read_twice():
    table = register(["9912498.84", "9912997.45", ""], ["0", "5.5", "5.5"])
    assert [row["indicated"] for row in table.rows] == [498.61, 5.5]
    assert table.cell(table.rows[0], "indicated").cell == "E2"


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["99900", "398.8", ""], r"cell E2\): found '398.8': expected more than at the start"),
        (["", "398.8", ""], r"column start \(cell D2\): the cell is empty"),
        (["100", "598.8", "489.8"], r"cell F2\): found '489.8': the end less the start is 498.8"),
    ],
)
def test_a_register_that_does_not_add_up_is_refused(cells, message):
    with pytest.raises(BadInput, match=message):
        register(cells)


@pytest.mark.parametrize(
    ("written", "unit", "pints"),
    [
        ("Gallons", "L", "gallon"),
        ("GPM", "L/min", "gallon/minute"),
        ("N/gal", "/L", "1/gallon"),
        ("pulses/bbl", "/L", "1/oil_barrel"),
        ("kgf/cm²", "MPa", "kgf/cm**2"),
        ("kg/cm2", "MPa", "kgf/cm**2"),
    ],
)
def test_field_units_against_pint(written, unit, pints):
    import pint

    assert convert(1, written, unit) == approx(pint.Quantity(1, pints).to("1/L" if unit == "/L" else unit).magnitude)


@pytest.mark.parametrize(
    ("header", "cell"), [("温度(oC)", "20"), ("温度 oF", "68"), ("温度 [ºF]", "68"), ("温度(℉)", "68")]
)
def test_degrees_as_they_are_typed(header, cell):
    assert column("t_meter", cell, header=header) == [20]


def test_a_place_is_said_in_the_users_language():
    table = register(["0", "5", ""])
    with speaking("zh"):
        assert str(table.where(table.rows[0])) == "sheet 第 2 行"
    assert str(table.where(table.rows[0])) == "sheet, row 2"
