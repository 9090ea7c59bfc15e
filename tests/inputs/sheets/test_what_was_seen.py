"""A cell means what the person saw: its format, its last digit, its block's unit and the cells that it covers."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
import xlwt
from pytest import approx
from sheet_files import as_text, as_xlsx, bytes_of, grid, merging, ods_cell, ods_document
from test_cells import read_column

from filling import example_form
from helpers import METER, PROVER, RIG, TANK, changed, finding, open_rules, rows_of
from provebook import BadInput, calculate
from provebook.inputs.jobs import ranges
from provebook.inputs.jobs.fingerprints import fingerprints
from provebook.inputs.jobs.workbook import file_and_sheet
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.number_formats import shown_as
from provebook.inputs.sheets.tables import read_table

ON_TANK = "example-meter-tank"
PICTURE = '=DISPIMG("ID_0A1B2C",1)'  # WPS Office stores a picture in a cell as this formula.
GALLON_IN_LITRES = 3.785411784
# Excel stores a threaded comment with such a notice before the writer's words.
THREAD_NOTICE = "[Threaded comment]\nAny edits to it will get removed. Learn more: ?linkid=870924\n\nComment:\n    "


def one_xlsx_cell(value, number_format, header="duration [s]"):
    """Return an xlsx file with a header and one cell under it."""
    book = openpyxl.Workbook()
    book.active.append([header])
    book.active.append([value])
    book.active["A2"].number_format = number_format
    return bytes_of(book)


def one_xls_cell(value, number_format, header="duration [s]"):
    book = xlwt.Workbook()
    sheet = book.add_sheet("runs")
    sheet.write(0, 0, header)
    sheet.write(1, 0, value, xlwt.easyxf(num_format_str=number_format))
    return bytes_of(book)


def one_ods_cell(shown, header="duration [s]", **attributes):
    rows = [[ods_cell(header, valuetype="string")], [ods_cell(shown, **attributes)]]
    return bytes_of(ods_document(rows, "runs"))


def read_alone(content, name="duration", plausible=ranges.DURATION):
    """Read a table that has only one column."""
    return read_table(content, "book", "", "runs", TableSpec((Column(name, plausible),)))


def with_xml_replaced(content, pattern, replacement):
    """Return the xlsx file with a pattern replaced in its XML, to get what no library will write."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as before, zipfile.ZipFile(stream, "w") as after:
        for name in before.namelist():
            after.writestr(name, re.sub(pattern, replacement, before.read(name).decode()))
    return stream.getvalue()


def doubled_prover():
    """Return a file in which each fill is merged over two rows. The second has only the outlet's temperature."""
    header, *rows = grid(rows_of(PROVER))
    outlet = header.index("t_outlet [°C]")
    lines = [header]
    merged = []
    for row in rows:
        upper = list(row)
        lower = [""] * len(row)
        upper[outlet] = ""
        lower[outlet] = row[outlet]
        lines += [upper, lower]
        merged += [f"{letter}{len(lines) - 1}:{letter}{len(lines)}" for letter in "ABCDE"]
    return as_xlsx(lines, edit=merging(*merged))


def in_bar(rows):
    return changed(rows, "p_meter [MPa]", lambda pressure: round(10 * pressure, 3))


def unitless_grid(rows):
    """Return the cells of a meter's runs, with no unit in the heading of the pressure."""
    header, *lines = grid(rows)
    return [[heading.replace("p_meter [MPa]", "p_meter") for heading in header], *lines]


def in_two_units(first_title="单位：MPa", second_title="单位：bar", foot=None, header_again=True):
    """Return the cells of a meter's runs in two blocks: nine runs in MPa, and then six in bar."""
    rows = rows_of(ON_TANK)
    header, *first_block = unitless_grid(rows[:9])
    _, *second_block = unitless_grid(in_bar(rows[9:]))
    if header_again:
        second_block.insert(0, header)
    return [[first_title], header, *first_block, [second_title], *second_block, [foot]]


def pressures(results):
    return [row["p_meter"] for row in results["tables"]["runs"]["rows"]]


PRESSURES = approx([float(row["p_meter [MPa]"]) for row in rows_of(ON_TANK)])


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (7, "000", "007"),
        (7, '"M-"0000', "M-0007"),
        (20260312, "0000-00-00", "2026-03-12"),
        (12345.5, "#,##0.00", "12,345.50"),
        (0.5, "0.0#_ ;[Red]-0.0#", "0.5"),
        (50, '"DN"0', "DN50"),
        (1234, "0.00E+00", None),  # A scientific format is not imitated.
    ],
)
def test_a_number_is_shown_as_a_spreadsheet_shows_it(value, number_format, shown):
    assert shown_as(value, number_format) == shown


def test_a_merged_fill_is_refused_and_doubles_no_prover(workbook):
    with pytest.raises(BadInput, match=r"\(cell D2\): cell D2 is merged over several runs or fills"):
        workbook.calc(PROVER, runs=doubled_prover())


def test_one_run_merged_beside_three_temperatures_is_not_three_runs(workbook):
    header, *rows = grid(rows_of(ON_TANK))
    letters = [letter for letter, name in zip("ABCDEFGHI", header, strict=True) if not name.startswith("t_standard")]
    # The 15 runs are rows 2 to 16. Every column but the temperature is merged in threes.
    merged = [f"{letter}{top}:{letter}{top + 2}" for letter in letters for top in range(2, 17, 3)]
    with pytest.raises(BadInput, match="is merged over several runs"):
        workbook.calc(ON_TANK, runs=as_xlsx([header, *rows], edit=merging(*merged)))


def test_a_count_merged_across_the_runs_of_a_turned_table_is_refused(workbook):
    turned = list(zip(*grid(rows_of(METER)), strict=True))
    row = [line[0] for line in turned].index("pulses") + 1
    with pytest.raises(BadInput, match=f"cell B{row} is merged over several runs"):
        workbook.calc(METER, runs=as_xlsx(turned, edit=merging(f"B{row}:D{row}")))


def test_conditions_and_a_preset_volume_may_be_merged(workbook):
    rows = changed(rows_of(ON_TANK), "volume [L]", "500.1", only=range(3))
    rows = changed(rows, "t_meter [°C]", "19.5", only=range(3))
    # Column A has the flow, D the volume and F the meter's temperature.
    merged = as_xlsx(grid(rows), edit=merging("A2:A4", "D2:D4", "F2:F4"))
    assert workbook.calc(ON_TANK, runs=merged)["points"] == workbook.calc(ON_TANK, runs=rows)["points"]


@pytest.mark.parametrize(
    "content",
    [
        one_xlsx_cell(datetime.time(1, 28), "h:mm"),
        one_xls_cell(88 / (24 * 60), "h:mm"),  # An xls file stores a time as a fraction of a day.
        one_ods_cell("01:28", valuetype="time", timevalue="PT01H28M00S"),
    ],
    ids=["xlsx", "xls", "ods"],
)
def test_a_time_typed_as_minutes_and_seconds_is_not_hours(content):
    """A spreadsheet stores a typed 1:28 as 1 h 28 min, but under a heading in seconds it means 88 s."""
    assert read_alone(content).rows == [{"duration": 88}]


def test_a_time_that_may_be_hours_is_refused_under_a_heading_with_no_unit():
    with pytest.raises(BadInput, match=r"cell A2.*or hours and minutes"):
        read_alone(one_xlsx_cell(datetime.time(1, 28), "h:mm", header="duration"))


def test_a_time_whose_format_hides_its_hours_is_refused():
    with pytest.raises(BadInput, match=r"cell A2.*holds hours that its format does not show"):
        read_alone(one_xlsx_cell(datetime.time(1, 28), "mm:ss"))


def test_times_that_are_all_whole_minutes_are_refused_unless_they_are_one_preset_time():
    with pytest.raises(BadInput, match=r"cell A2.*all are whole minutes"):
        read_column("duration", "01:28:00", "01:29:00", "01:28:00")
    assert read_column("duration", "0:30:00", "0:30:00", "0:30:00") == [1800] * 3


@pytest.mark.parametrize("header_again", [True, False], ids=["two headers", "one header"])
def test_each_block_has_the_unit_of_its_own_title(workbook, header_again):
    content = as_xlsx(in_two_units(header_again=header_again))
    assert pressures(workbook.calc(ON_TANK, runs=content)) == PRESSURES


def test_blocks_side_by_side_have_their_own_units(workbook):
    rows = rows_of(ON_TANK)
    left = unitless_grid(rows[:6])
    right = unitless_grid(in_bar(rows[9:]))
    titles = ["单位：MPa", *[""] * len(left[0]), "单位：bar"]
    lines = [[*left_line, "", *right_line] for left_line, right_line in zip(left, right, strict=True)]
    expected = [float(row["p_meter [MPa]"]) for row in (*rows[:6], *rows[9:])]
    assert pressures(workbook.calc(ON_TANK, runs=as_xlsx([titles, *lines]))) == approx(expected)


@pytest.mark.parametrize(
    "notes",
    [{"first_title": None}, {"first_title": None, "second_title": "单位：MPa", "foot": "单位：bar"}],
    ids=["only the second block has a unit", "a title and a foot disagree"],
)
def test_units_that_leave_a_doubt_are_refused(workbook, notes):
    with pytest.raises(BadInput, match=r"p_meter\): is it in MPa or bar"):
        workbook.calc(ON_TANK, runs=as_xlsx(in_two_units(**notes)))


def test_a_labelled_number_in_the_head_states_no_unit_of_the_table(workbook):
    content = as_xlsx([["压力(kPa)", "101.3"], *unitless_grid(rows_of(ON_TANK))])
    assert pressures(workbook.calc(ON_TANK, runs=content)) == PRESSURES


@pytest.mark.parametrize(
    ("content", "litres"),
    [
        pytest.param(as_text([["volume [gal]"], ["119"]]), GALLON_IN_LITRES, id="whole gallons"),
        pytest.param(as_text([["volume [L]"], ["452.00"]]), 0.01, id="written zeros"),
        pytest.param(as_text([["volume"], ["0.452 m3"]]), 1, id="a unit in the cell"),
        pytest.param(as_text([["volume [L]"], ["451.9999999998"]]), 1, id="a rounding error in text"),
        pytest.param(one_xlsx_cell(451.9999999998, "General", "volume [L]"), 1, id="a rounding error in a number"),
        pytest.param(one_xlsx_cell(452, "0.00", "volume [L]"), 0.01, id="zeros of the format"),
        pytest.param(one_xlsx_cell(1452, "#,##0", "volume [L]"), 1, id="a thousands separator"),
        pytest.param(one_xls_cell(452.37, "0", "volume [L]"), 0.01, id="digits that the format hides"),
        pytest.param(one_xlsx_cell(119, '0" gal"', "volume"), GALLON_IN_LITRES, id="a unit in the format"),
        pytest.param(one_xlsx_cell(119 * GALLON_IN_LITRES, "0.0", "volume [L]"), 0.1, id="a converted number"),
        pytest.param(one_ods_cell("452,0", "volume [L]", valuetype="float", value="452"), 0.1, id="a decimal comma"),
    ],
)
def test_the_last_digit_is_the_one_that_was_written(content, litres):
    assert read_alone(content, "volume", ranges.VOLUME).last_digit("volume") == approx(litres)


def test_a_forms_names_are_what_their_cells_show(workbook):
    form = example_form(workbook).fill(item__serial=7, record__certificate=31)
    form.box("item.serial").number_format = "000"
    form.box("record.certificate").number_format = '"JD-"0000'
    results = calculate(form.save())
    assert (results["item"]["serial"], results["record"]["certificate"]) == ("007", "JD-0031")


def test_a_name_whose_cell_shows_a_rounded_number_is_refused(workbook):
    form = example_form(workbook).fill(item__serial=7.6)
    form.box("item.serial").number_format = "000"
    with pytest.raises(BadInput, match=r"shows 008 but holds 7\.6"):
        calculate(form.save())


def test_a_picture_is_no_name(workbook):
    form = example_form(workbook).fill(record__operator=PICTURE)
    box = form.box("record.operator")
    box.data_type = "s"  # This stores the formula as text.
    with pytest.raises(BadInput, match=rf"cell {box.coordinate}.*holds a picture"):
        calculate(form.save())


@pytest.mark.parametrize(("words", "rules"), [("已核对", set()), ("此次作废", {"row_remarked"})])
def test_only_the_writers_own_words_of_a_threaded_comment_count(workbook, words, rules):
    form = example_form(workbook)
    form.reading(2, "脉冲数").comment = openpyxl.comments.Comment(THREAD_NOTICE + words, "tc")
    assert open_rules(calculate(form.save())) == rules


@pytest.mark.parametrize("placeholder", ["0", "0.0", "-0", "0E0"])
def test_a_formula_that_was_never_calculated_is_no_reading(workbook, placeholder):
    content = as_xlsx(grid(changed(rows_of(METER), "p_meter [MPa]", "=1/4", only=[1])))
    # Some programs store a zero as the value of a formula that they have not calculated.
    content = with_xml_replaced(content, r"</f><v ?/>|</f><v></v>", f"</f><v>{placeholder}</v>")
    with pytest.raises(BadInput, match=r"row 3, column p_meter.*formula with no stored value"):
        workbook.calc(METER, runs=content)


@pytest.mark.parametrize("turned", [False, True], ids=["upright", "turned"])
@pytest.mark.parametrize(("example", "preprinted"), [(METER, "set_flow"), (TANK, "standard"), (PROVER, "direction")])
def test_a_templates_unused_runs_show_zero_and_are_left_out(workbook, example, preprinted, turned):
    rows = rows_of(example)
    unused = {name: cell if name.startswith(preprinted) else "0" for name, cell in rows[-1].items()}
    cells = grid([*rows, unused, unused])
    if turned:
        cells = list(zip(*cells, strict=True))
    results = workbook.calc(example, runs=as_xlsx(cells))
    assert results["headline"] == workbook.calc(example)["headline"]
    assert results["document"] == "certificate"
    assert finding(results, "rows_skipped")["outcome"] == "note"


def test_one_zero_among_a_runs_readings_is_still_refused(workbook):
    with pytest.raises(BadInput, match=r"row 3, column pulses.*0 is not plausible"):
        workbook.calc(METER, runs=changed(rows_of(METER), "pulses", "0", only=[1]))


def test_a_zero_in_a_log_is_still_refused(workbook):
    log = changed(rows_of(RIG, "A-stability_within"), "mass_flow [kg/s]", "0", only=[5])
    with pytest.raises(BadInput, match=r"row 7, column mass_flow.*0 kg/s is not plausible"):
        workbook.calc(RIG, A_stability_within=log)


def test_a_text_column_that_begins_late_is_no_reading():
    rows = [{"volume": 200 + index / 1000} for index in range(60)]
    for row in rows[-4:]:
        row["standard"] = "T-200"
    of_volumes_alone = fingerprints({"volume"}, rows)
    assert of_volumes_alone
    assert fingerprints({"volume", "standard"}, rows) == of_volumes_alone


def test_a_sheet_of_an_xlsb_file_can_be_named():
    assert file_and_sheet("data/book.XLSB#第 2 页") == ("data/book.XLSB", "第 2 页")


@pytest.mark.parametrize(
    ("on_the_sheet", "rules"),
    [("LC-150", {"head_disagrees"}), ("LC-5", {"head_disagrees"}), ("LC 50", set()), ("LC-50A", set())],
)
def test_a_models_number_is_never_shortened(workbook, on_the_sheet, rules):
    content = as_xlsx([[f"型号：{on_the_sheet}"], *grid(rows_of(METER))])
    assert open_rules(workbook.calc(METER, {"item.model": "LC-50"}, runs=content)) == rules


def test_turned_blocks_have_the_units_of_their_titles(workbook):
    rows = rows_of(ON_TANK)
    blocks = [("MPa", rows[:3])]
    blocks += [("bar", in_bar(rows[start : start + 3])) for start in (3, 6, 9, 12)]
    cells = []
    for unit, runs in blocks:
        flows, *lines = zip(*unitless_grid(runs), strict=True)
        cells += [[f"流量点：{flows[1]} L/min  压力单位：{unit}"], *lines]
    assert pressures(workbook.calc(ON_TANK, runs=as_text(cells))) == PRESSURES


def test_a_unit_beside_one_row_is_refused(workbook):
    rows = rows_of(ON_TANK)
    header, *lines = unitless_grid([*rows[:9], *in_bar(rows[9:])])
    lines[9].append("单位：bar")
    with pytest.raises(BadInput, match="is it in MPa or bar"):
        workbook.calc(ON_TANK, runs=as_xlsx([[*header, "备注"], *lines]))


def test_a_fill_that_is_only_named_is_not_counted_twice(workbook):
    header, *rows = grid(changed(rows_of(PROVER), "volume [L]", None))
    # The second fill gets a second temperature, in a row that shares the merged name of its tank.
    rows.insert(2, [*rows[1][:3], "19.77"])
    with pytest.raises(BadInput, match="cell C3 is merged over several runs or fills"):
        workbook.calc(PROVER, runs=as_xlsx([header, *rows], edit=merging("C3:C4")))


def test_a_scale_that_reads_zero_at_one_load_of_a_run_is_refused(workbook):
    rows = changed(rows_of(RIG, "A-scale"), "reading [kg]", "0", only=[2])
    rows = changed(rows, "zero [kg]", "0", only=[2])
    with pytest.raises(BadInput, match=r"row 4, column reading.*a change of 0 kg is not plausible"):
        workbook.calc(RIG, A_scale=rows)
