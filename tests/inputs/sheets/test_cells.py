"""Cells are read as people write them: stopwatch times, ditto marks, a register read twice, and field units."""

import datetime

import pytest
from pytest import approx
from sheet_files import as_text, as_xlsx

from provebook import BadInput
from provebook.basis.messages import speaking
from provebook.inputs.jobs import ranges
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.tables import read_table
from provebook.inputs.sheets.units import convert
from provebook.regulations.common.standards import DURATION, RUN, T_METER

INDICATED = Column("indicated", ranges.REGISTER, required=True)
START = Column("start", ranges.REGISTER, required=False)
END = Column("end", ranges.REGISTER, required=False)
SPEC = TableSpec((RUN, DURATION, T_METER, INDICATED, START, END), differences=(("indicated", "start", "end"),))


def read_column(name, *cells, header=None, save=as_text):
    """Return the values that are read from the cells of column A, beside good cells in the other columns."""
    others = {"run": "1", "duration": "60", "t_meter": "20", "indicated": "5"}
    del others[name]
    lines = [[header or name, *others]]
    lines += [[cell, *others.values()] for cell in cells]
    return [row[name] for row in read_table(save(lines), "sheet", "", "runs", SPEC).rows]


@pytest.mark.parametrize(
    "cell",
    ["01:14.47", "1:14.47", "０１：１４．４７", "1分14.47秒", "1 min 14.47 s", "1′14.47″", "1'14.47\"", "0:01:14.47"],
)
def test_a_stopwatch_time_is_read_in_seconds(cell):
    assert read_column("duration", cell) == [approx(74.47)]


def test_a_spreadsheets_own_times_are_read_in_seconds():
    def save_unconverted(lines):
        return as_xlsx(lines, convert=lambda cell: cell)

    cells = (datetime.time(0, 1, 14, 470_000), datetime.timedelta(seconds=59.81))
    assert read_column("duration", *cells, save=save_unconverted) == [approx(74.47), approx(59.81)]


def test_whole_minutes_and_seconds_need_a_header_that_says_so():
    assert read_column("duration", "05:01", header="时间(mm:ss)") == [301]
    assert read_column("duration", "5:01", header="时间(s)") == [301]
    with pytest.raises(BadInput, match="or hours and minutes"):
        read_column("duration", "05:01")


def test_a_decimal_under_a_header_of_minutes_and_seconds_is_refused():
    with pytest.raises(BadInput, match="expected minutes and seconds"):
        read_column("duration", "5.01", header="时间(分:秒)")


def test_a_stopwatch_time_with_over_60_seconds_is_refused():
    with pytest.raises(BadInput, match="expected a number in s"):
        read_column("duration", "1:74.2")


@pytest.mark.parametrize("mark", ["〃", "同上", '"', "″", "”", "同前"])
def test_a_ditto_mark_repeats_the_cell_above(mark):
    assert read_column("t_meter", "20.1", mark, mark, "20.4", mark) == [20.1, 20.1, 20.1, 20.4, 20.4]
    with pytest.raises(BadInput, match=r"cell A2\).*no reading before it"):
        read_column("t_meter", mark, "20.1")


def test_in_a_turned_table_the_run_before_is_to_the_left():
    def table(mark):
        lines = [["run", "1", "2"], ["duration", "60", "61"], ["t_meter", "20.1", mark], ["indicated", "5", "6"]]
        return read_table(as_text(lines), "sheet", "", "runs", SPEC)

    # 同左 means "as on the left", and 同上 "as above".
    assert table("同左").rows[1]["t_meter"] == 20.1
    with pytest.raises(BadInput, match=r"cell C3\): found '同上': expected a number"):
        table("同上")


def read_register(*runs):
    """Read a table in which each run is given as its start, its end and its indicated volume."""
    lines = [["run", "duration", "t_meter", "start", "end", "indicated"]]
    lines += [["1", "60", "20", *run] for run in runs]
    return read_table(as_text(lines), "sheet", "", "runs", SPEC)


def test_a_register_that_is_read_twice_gives_the_exact_difference():
    table = read_register(["9912498.84", "9912997.45", ""], ["0", "5.5", "5.5"])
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
        read_register(cells)


@pytest.mark.parametrize(
    ("written", "unit", "name_in_pint"),
    [
        ("Gallons", "L", "gallon"),
        ("GPM", "L/min", "gallon/minute"),
        ("N/gal", "/L", "1/gallon"),
        ("pulses/bbl", "/L", "1/oil_barrel"),
        ("kgf/cm²", "MPa", "kgf/cm**2"),
        ("kg/cm2", "MPa", "kgf/cm**2"),
    ],
)
def test_field_units_agree_with_pint(written, unit, name_in_pint):
    import pint

    unit_in_pint = "1/L" if unit == "/L" else unit
    assert convert(1, written, unit) == approx(pint.Quantity(1, name_in_pint).to(unit_in_pint).magnitude)


@pytest.mark.parametrize(
    ("header", "cell"), [("温度(oC)", "20"), ("温度 oF", "68"), ("温度 [ºF]", "68"), ("温度(℉)", "68")]
)
def test_degrees_are_read_as_they_are_typed(header, cell):
    assert read_column("t_meter", cell, header=header) == [20]


def test_a_place_is_said_in_the_users_language():
    table = read_register(["0", "5", ""])
    with speaking("zh"):
        assert str(table.where(table.rows[0])) == "sheet 第 2 行"
    assert str(table.where(table.rows[0])) == "sheet, row 2"
