"""A cell means what the person saw: its format, its last digit, its block's unit and the cells that it covers."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text
from pytest import approx
from test_cells import column
from test_tables import as_text, as_xlsx, grid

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
PICTURE = '=DISPIMG("ID_0A1B2C",1)'


def one_cell(value, number_format, kind="xlsx", header="duration [s]"):
    """A file with a header and one cell under it. For ods, `value` is its attributes and the format its text."""
    stream = io.BytesIO()
    if kind == "xlsx":
        book = openpyxl.Workbook()
        book.active.append([header])
        book.active.append([value])
        book.active["A2"].number_format = number_format
        book.save(stream)
    elif kind == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("runs")
        sheet.write(0, 0, header)
        sheet.write(1, 0, value, xlwt.easyxf(num_format_str=number_format))
        book.save(stream)
    else:
        document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="runs")
        for attributes, shown in (({"valuetype": "string"}, header), (value, number_format)):
            sheet.addElement(row := table.TableRow())
            row.addElement(cell := table.TableCell(**attributes))
            cell.addElement(text.P(text=shown))
        document.spreadsheet.addElement(sheet)
        document.write(stream)
    return stream.getvalue()


def read_alone(content, name="duration", plausible=ranges.DURATION):
    return read_table(content, "book", "", "runs", TableSpec((Column(name, plausible),)))


def merging(*ranges):
    return lambda sheet: [sheet.merge_cells(cells) for cells in ranges]


def with_values(content, old, new):
    """The same xlsx file with other XML in its sheets, as no library will write it."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as before, zipfile.ZipFile(stream, "w") as after:
        for name in before.namelist():
            after.writestr(name, re.sub(old, new, before.read(name).decode()))
    return stream.getvalue()


def doubled_prover():
    """Each fill is merged down over two rows, of which the second has only the outlet's temperature."""
    header, *rows = grid(rows_of(PROVER))
    outlet, lines, merged = header.index("t_outlet [°C]"), [], []
    for row in rows:
        top = len(lines) + 2
        lines.append([*row[:outlet], "", *row[outlet + 1 :]])
        lines.append([cell if at == outlet else "" for at, cell in enumerate(row)])
        merged += [f"{letter}{top}:{letter}{top + 1}" for letter in "ABCDE"]
    return as_xlsx([header, *lines], dress=merging(*merged))


def in_two_units(first="单位：MPa", second="单位：bar", foot=None, header_again=True):
    """A meter's runs, of which the later ones have their pressure in bar."""
    rows = rows_of(ON_TANK)
    header, *lines = grid([*rows[:9], *changed(rows[9:], "p_meter [MPa]", lambda pressure: round(10 * pressure, 3))])
    header = [name.replace("p_meter [MPa]", "p_meter") for name in header]
    return [[first], header, *lines[:9], [second], *[header] * header_again, *lines[9:], [foot]]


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
        (1234, "0.00E+00", None),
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
    merged = [f"{letter}{top}:{letter}{top + 2}" for letter in letters for top in range(2, 17, 3)]
    with pytest.raises(BadInput, match="is merged over several runs"):
        workbook.calc(ON_TANK, runs=as_xlsx([header, *rows], dress=merging(*merged)))


def test_a_count_merged_across_the_runs_of_a_turned_table_is_refused(workbook):
    turned = list(zip(*grid(rows_of(METER)), strict=True))
    row = [line[0] for line in turned].index("pulses") + 1
    with pytest.raises(BadInput, match=f"cell B{row} is merged over several runs"):
        workbook.calc(METER, runs=as_xlsx(turned, dress=merging(f"B{row}:D{row}")))


def test_conditions_and_a_preset_volume_may_be_merged(workbook):
    rows = changed(changed(rows_of(ON_TANK), "volume [L]", "500.1", range(3)), "t_meter [°C]", "19.5", range(3))
    letters = ["ABCDEFGHI"[list(rows[0]).index(name)] for name in ("set_flow [L/min]", "volume [L]", "t_meter [°C]")]
    merged = as_xlsx(grid(rows), dress=merging(*(f"{letter}2:{letter}4" for letter in letters)))
    assert workbook.calc(ON_TANK, runs=merged)["points"] == workbook.calc(ON_TANK, runs=rows)["points"]


@pytest.mark.parametrize(
    "content",
    [
        one_cell(datetime.time(1, 28), "h:mm"),
        one_cell(88 / 1440, "h:mm", "xls"),
        one_cell({"valuetype": "time", "timevalue": "PT01H28M00S"}, "01:28", "ods"),
    ],
    ids=["xlsx", "xls", "ods"],
)
def test_a_time_typed_as_minutes_and_seconds_is_not_hours(content):
    assert read_alone(content).rows == [{"duration": 88}]


def test_a_time_that_may_be_hours_is_refused():
    with pytest.raises(BadInput, match=r"cell A2.*or hours and minutes"):
        read_alone(one_cell(datetime.time(1, 28), "h:mm", header="duration"))
    with pytest.raises(BadInput, match=r"cell A2.*holds hours that its format does not show"):
        read_alone(one_cell(datetime.time(1, 28), "mm:ss"))
    with pytest.raises(BadInput, match=r"cell A2.*all are whole minutes"):
        column("duration", "01:28:00", "01:29:00", "01:28:00")
    assert column("duration", "0:30:00", "0:30:00", "0:30:00") == [1800] * 3


@pytest.mark.parametrize("header_again", [True, False])
def test_each_block_has_the_unit_of_its_own_title(workbook, header_again):
    assert pressures(workbook.calc(ON_TANK, runs=as_xlsx(in_two_units(header_again=header_again)))) == PRESSURES


def test_blocks_side_by_side_have_their_own_units(workbook):
    first, header, *lines = in_two_units(header_again=False)
    left, right = lines[:6], lines[10:16]
    titles = [*first, *[""] * len(header), "单位：bar"]
    beside = [[*one, "", *other] for one, other in zip([header, *left], [header, *right], strict=True)]
    rows = rows_of(ON_TANK)
    expected = [float(row["p_meter [MPa]"]) for row in (*rows[:6], *rows[9:])]
    assert pressures(workbook.calc(ON_TANK, runs=as_xlsx([titles, *beside]))) == approx(expected)


@pytest.mark.parametrize("notes", [{"first": None}, {"first": None, "second": "单位：MPa", "foot": "单位：bar"}])
def test_units_that_leave_a_doubt_are_refused(workbook, notes):
    with pytest.raises(BadInput, match=r"p_meter\): is it in MPa or bar"):
        workbook.calc(ON_TANK, runs=as_xlsx(in_two_units(**notes)))


def test_a_labelled_number_in_the_head_states_no_unit_of_the_table(workbook):
    header, *rows = grid(rows_of(ON_TANK))
    bare = [name.replace("p_meter [MPa]", "p_meter") for name in header]
    assert pressures(workbook.calc(ON_TANK, runs=as_xlsx([["压力(kPa)", "101.3"], bare, *rows]))) == PRESSURES


@pytest.mark.parametrize(
    ("content", "litres"),
    [
        (as_text([["volume [gal]"], ["119"]]), 3.785411784),
        (as_text([["volume [L]"], ["452.00"]]), 0.01),
        (as_text([["volume"], ["0.452 m3"]]), 1),
        (as_text([["volume [L]"], ["451.9999999998"]]), 1),
        (one_cell(451.9999999998, "General", header="volume [L]"), 1),
        (one_cell(452, "0.00", header="volume [L]"), 0.01),
        (one_cell(1452, "#,##0", header="volume [L]"), 1),
        (one_cell(452.37, "0", "xls", "volume [L]"), 0.01),
        (one_cell(119, '0" gal"', header="volume"), 3.785411784),
        (one_cell(119 * 3.785411784, "0.0", header="volume [L]"), 0.1),
        (one_cell({"valuetype": "float", "value": "452"}, "452,0", "ods", "volume [L]"), 0.1),
    ],
    ids=range(11),
)
def test_the_last_digit_is_the_one_that_was_written(content, litres):
    assert read_alone(content, "volume", ranges.VOLUME).last_digit("volume") == approx(litres)


def test_a_forms_names_are_what_their_cells_show(workbook):
    form = example_form(workbook).fill(item__serial=7, record__certificate=31)
    form.box("item.serial").number_format = "000"
    form.box("record.certificate").number_format = '"JD-"0000'
    results = calculate(form.save())
    assert (results["item"]["serial"], results["record"]["certificate"]) == ("007", "JD-0031")
    with pytest.raises(BadInput, match=r"shows 008 but holds 7\.6"):
        calculate(form.fill(item__serial=7.6).save())


def test_a_picture_is_no_name(workbook):
    form = example_form(workbook).fill(record__operator=PICTURE)
    form.box("record.operator").data_type = "s"
    with pytest.raises(BadInput, match=rf"cell {form.box('record.operator').coordinate}.*holds a picture"):
        calculate(form.save())


@pytest.mark.parametrize(("said", "rules"), [("已核对", set()), ("此次作废", {"row_remarked"})])
def test_only_the_writers_own_words_of_a_threaded_comment_count(workbook, said, rules):
    notice = "[Threaded comment]\nAny edits to it will get removed. Learn more: ?linkid=870924\n\nComment:\n    "
    form = example_form(workbook)
    form.reading(2, "脉冲数").comment = openpyxl.comments.Comment(notice + said, "tc")
    assert open_rules(calculate(form.save())) == rules


@pytest.mark.parametrize("placeholder", ["0", "0.0", "-0", "0E0"])
def test_a_formula_that_was_never_calculated_is_no_reading(workbook, placeholder):
    content = as_xlsx(grid(changed(rows_of(METER), "p_meter [MPa]", "=1/4", [1])))
    content = with_values(content, r"</f><v ?/>|</f><v></v>", f"</f><v>{placeholder}</v>")
    with pytest.raises(BadInput, match=r"row 3, column p_meter.*formula with no stored value"):
        workbook.calc(METER, runs=content)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(("example", "kept"), [(METER, ("set_flow",)), (TANK, ("standard",)), (PROVER, ("direction",))])
def test_a_templates_unused_runs_show_zero_and_are_left_out(workbook, example, kept, turned):
    rows = rows_of(example)
    unused = {name: cell if name.startswith(kept) else "0" for name, cell in rows[-1].items()}
    cells = grid([*rows, unused, unused])
    results = workbook.calc(example, runs=as_xlsx(list(zip(*cells, strict=True)) if turned else cells))
    assert results["headline"] == workbook.calc(example)["headline"]
    assert (results["document"], finding(results, "rows_skipped")["outcome"]) == ("certificate", "note")


def test_one_zero_among_a_runs_readings_is_still_refused(workbook):
    with pytest.raises(BadInput, match=r"row 3, column pulses"):
        workbook.calc(METER, runs=changed(rows_of(METER), "pulses", "0", [1]))
    log = changed(rows_of(RIG, "A-stability_within"), "mass_flow [kg/s]", "0", [5])
    with pytest.raises(BadInput, match=r"row 7, column mass_flow"):
        workbook.calc(RIG, A_stability_within=log)


def test_a_text_column_that_begins_late_is_no_reading():
    rows = [{"volume": 200 + index / 1000} | ({"standard": "T-200"} if index > 55 else {}) for index in range(60)]
    assert fingerprints({"volume", "standard"}, rows) == fingerprints({"volume"}, rows) != []


def test_a_sheet_of_an_xlsb_file_can_be_named():
    assert file_and_sheet("data/book.XLSB#第 2 页") == ("data/book.XLSB", "第 2 页")


@pytest.mark.parametrize(
    ("on_the_sheet", "agrees"), [("LC-150", False), ("LC-5", False), ("LC 50", True), ("LC-50A", True)]
)
def test_a_models_number_is_never_shortened(workbook, on_the_sheet, agrees):
    content = as_xlsx([[f"型号：{on_the_sheet}"], *grid(rows_of(METER))])
    assert open_rules(workbook.calc(METER, {"item.model": "LC-50"}, runs=content)) == (
        set() if agrees else {"head_disagrees"}
    )


def test_turned_blocks_have_the_units_of_their_titles(workbook):
    rows, cells = rows_of(ON_TANK), []
    for start in range(0, 15, 3):
        unit, factor = ("bar", 10) if start else ("MPa", 1)
        runs = changed(rows[start : start + 3], "p_meter [MPa]", lambda p, factor=factor: round(factor * p, 3))
        flows, *lines = zip(*grid(runs), strict=True)
        cells.append([f"流量点：{flows[1]} L/min  压力单位：{unit}"])
        cells += [[line[0].replace("p_meter [MPa]", "p_meter"), *line[1:]] for line in lines]
    assert pressures(workbook.calc(ON_TANK, runs=as_text(cells))) == PRESSURES


def test_a_unit_beside_one_row_is_refused(workbook):
    _, header, *rows = in_two_units(header_again=False)
    with pytest.raises(BadInput, match="is it in MPa or bar"):
        workbook.calc(ON_TANK, runs=as_xlsx([[*header, "备注"], *rows[:9], [*rows[10], "单位：bar"], *rows[11:]]))


def test_a_fill_that_is_only_named_is_not_counted_twice(workbook):
    header, *rows = grid(changed(rows_of(PROVER), "volume [L]", None))
    rows.insert(2, [*rows[1][:3], "19.77"])
    with pytest.raises(BadInput, match="cell C3 is merged over several runs or fills"):
        workbook.calc(PROVER, runs=as_xlsx([header, *rows], dress=merging("C3:C4")))


def test_a_scale_that_reads_zero_at_one_load_of_a_run_is_refused(workbook):
    rows = changed(changed(rows_of(RIG, "A-scale"), "reading [kg]", "0", [2]), "zero [kg]", "0", [2])
    with pytest.raises(BadInput, match=r"row 4"):
        workbook.calc(RIG, A_scale=rows)
