"""However a laboratory lays its sheet out, it gives the plain table's readings, and messages name its true cells."""

from itertools import chain, zip_longest

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.utils import coordinate_to_tuple, get_column_letter
from sheet_files import as_text, as_xlsx, grid, merging, readings_of

from helpers import METERED_PROVER, PROVER, ROOT, TANK, WEIGHED_TANK, finding, open_rules, rows_of
from provebook import BadInput, calculate

METER = "example-meter-tank"
HEADINGS = {
    "set_flow": "流量点(L/min)",
    "duration": "检定时间(s)",
    "t_standard": "标准器温度(℃)",
    "volume": "标准器示值(L)",
    "indicated": "流量计示值(L)",
    "t_meter": "流量计温度(℃)",
    "p_meter": "流量计压力(MPa)",
    "t_change": "温度变化(℃)",
    "p_change": "压力变化(MPa)",
}


def plain_readings(example=METER, table="runs"):
    """Return the readings of an example, as they are read from its plain CSV file."""
    return readings_of(calculate(ROOT / "params" / f"{example}.yaml"), table)


# The meter has three runs at each of five flow points.
RUNS = plain_readings()
POINTS = [RUNS[start : start + 3] for start in range(0, len(RUNS), 3)]
# Most layouts state the flow apart from the other readings.
NAMES = [name for name in HEADINGS if name != "set_flow"]
HEADER = [HEADINGS[name] for name in NAMES]
RUN_LABELS = ["第1次", "第2次", "第3次"]
HEAD = [["液体容积式流量计检定记录"], ["送检单位：", "示例单位", "", "温度", 20.3], []]
FOOT = [[], ["检定员：", "", "核验员："]]


def values(run, names=NAMES):
    return [run[name] for name in names]


def flow(point):
    return f"{point[0]['set_flow']:g}"


def turn(cells):
    """Return the cells with their rows and columns exchanged."""
    return [list(column) for column in zip_longest(*cells, fillvalue="")]


def stacked(blocks, gap=0):
    """Put blocks of cells under each other, with `gap` empty rows after each."""
    rows = []
    for cells in blocks:
        rows += cells
        rows += [[]] * gap
    return rows


def beside(blocks, gap=1):
    """Put blocks of cells side by side, with `gap` empty columns after each."""
    return turn(stacked((turn(cells) for cells in blocks), gap))


def title(point):
    return [f"流量点：{flow(point)} L/min"]


def table_of(point):
    """Return the header and the three runs of a point, without their flow."""
    return [HEADER, *map(values, point)]


def block(point):
    return [title(point), *table_of(point)]


def whole_table(runs):
    """Return the header and the runs, with the flow in the first column."""
    return [list(HEADINGS.values()), *(values(run, HEADINGS) for run in runs)]


def a_column_to_a_run():
    return turn(whole_table(RUNS))


def with_a_column_of_units():
    rows = [["序号", "单位", *range(1, len(RUNS) + 1)]]
    for heading, *readings in a_column_to_a_run():
        name, unit = heading.removesuffix(")").split("(")
        rows.append([name, unit, *readings])
    return rows


def with_run_labels_and_a_subheading():
    flows, *readings, t_change, p_change = a_column_to_a_run()
    return [flows, ["", *RUN_LABELS * len(POINTS)], *readings, ["稳定性"], t_change, p_change]


def with_flows_over_the_columns():
    flows = ["项目"]
    for point in POINTS:
        flows += [f"{flow(point)} L/min", "", ""]
    _, *readings = a_column_to_a_run()
    return [flows, *readings]


def a_row_to_a_point():
    """Return a row for each point, with its three runs side by side."""
    labels = [""]
    for label in RUN_LABELS:
        labels += [label] + [""] * (len(NAMES) - 1)
    rows = [[flow(point), *chain(*map(values, point))] for point in POINTS]
    return [labels, [HEADINGS["set_flow"], *HEADER * 3], *rows]


def a_row_to_a_point_by_reading():
    """Return a row for each point, with three cells for each reading."""
    header = [HEADINGS["set_flow"]]
    for heading in HEADER:
        header += [heading, "", ""]
    rows = [header, ["", *[1, 2, 3] * len(NAMES)]]
    for point in POINTS:
        readings = [run[name] for name in NAMES for run in point]
        rows.append([flow(point), *readings])
    return rows


def block_with_the_flow_as_read(point):
    """Return a block whose title has the set flow, and whose runs each have a slightly different flow."""
    rows = [[run["set_flow"] + index / 7, *values(run)] for index, run in enumerate(point)]
    return [title(point), ["流量(L/min)", *HEADER], *rows]


def numbered_block(point):
    rows = [[number, *values(run)] for number, run in enumerate(point, 1)]
    return [title(point), ["序号", *HEADER], *rows]


def two_abreast():
    pairs = [POINTS[:2], POINTS[2:4], POINTS[4:]]
    return stacked((beside(map(block, pair)) for pair in pairs), gap=1)


LAYOUTS = {
    "a column to a run": a_column_to_a_run(),
    "with a column of units": with_a_column_of_units(),
    "with run labels and a subheading": with_run_labels_and_a_subheading(),
    "flows over the columns": with_flows_over_the_columns(),
    "a column to a point": turn(a_row_to_a_point()),
    "a column to a point, by reading": turn(a_row_to_a_point_by_reading()),
    "a row to a point": a_row_to_a_point(),
    "a row to a point, by reading": a_row_to_a_point_by_reading(),
    "stacked": stacked(map(block, POINTS), gap=1),
    "stacked, worded otherwise": stacked(
        [[f"{number}、Q={flow(point)}L/min"], *table_of(point)] for number, point in enumerate(POINTS, 1)
    ),
    "stacked, the title in cells": stacked([["流量点", flow(point), "L/min"], *table_of(point)] for point in POINTS),
    "stacked, the unit in the label": stacked([["检定点(L/min)", flow(point)], *table_of(point)] for point in POINTS),
    "stacked, with the flow as it was read": stacked(map(block_with_the_flow_as_read, POINTS)),
    "stacked under one header": [HEADER, *stacked([title(point), *map(values, point)] for point in POINTS)],
    "side by side": beside(map(block, POINTS)),
    "side by side, numbered": beside(map(numbered_block, POINTS), gap=0),
    "two abreast": two_abreast(),
    "turned and stacked": stacked(
        ([title(point), ["项目", *RUN_LABELS], *turn(table_of(point))] for point in POINTS), gap=1
    ),
    "turned and side by side": beside([title(point), *turn(table_of(point))] for point in POINTS),
}


def address_of(cells, value):
    """Return the address, such as "E9", of the one cell that holds the value."""
    addresses = []
    for row_number, row in enumerate(cells, 1):
        for column_number, cell in enumerate(row, 1):
            if cell == value:
                addresses.append(f"{get_column_letter(column_number)}{row_number}")
    (address,) = addresses
    return address


def replaced(cells, old, new):
    return [[new if cell == old else cell for cell in row] for row in cells]


# This reading is from the middle of the test or later. No other equals it, so its cell can be found in any layout.
ALL_READINGS = [reading for run in RUNS for reading in run.values()]
UNIQUE_READING = next(run["indicated"] for run in RUNS[7:] if ALL_READINGS.count(run["indicated"]) == 1)


@pytest.mark.parametrize("save", [as_xlsx, as_text])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_plain_readings(workbook, layout, save):
    results = workbook.calc(METER, runs=save([*HEAD, *LAYOUTS[layout], *FOOT]))
    assert readings_of(results) == RUNS
    assert results["document"] == "certificate"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_mistyped_reading_is_named_and_rejected_by_its_true_cell(workbook, layout):
    cells = [*HEAD, *LAYOUTS[layout], *FOOT]
    address = address_of(cells, UNIQUE_READING)
    row, _ = coordinate_to_tuple(address)
    mistyped = as_xlsx(replaced(cells, UNIQUE_READING, "49O.1"))  # This has the letter O for a zero.
    with pytest.raises(BadInput, match=rf"row {row}, .*indicated \(cell {address}\)"):
        workbook.calc(METER, runs=mistyped)
    results = workbook.calc(METER, {"rejected.runs": {f"cell {address}": "misread"}}, runs=mistyped)
    assert readings_of(results) == [run for run in RUNS if run["indicated"] != UNIQUE_READING]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_marked_reading_is_queried_at_its_true_cell(workbook, layout):
    cells = [*HEAD, *LAYOUTS[layout], *FOOT]
    address = address_of(cells, UNIQUE_READING)

    def mark(sheet):
        sheet[address].font = Font(strike=True)
        sheet[address].comment = Comment("作废", "")

    queries = workbook.calc(METER, runs=as_xlsx(cells, edit=mark))["queries"]
    assert {query["rule"] for query in queries} == {"row_struck", "row_remarked"}
    for query in queries:
        assert query["where"].endswith(f"(cell {address})")


def test_in_a_turned_table_a_hidden_column_is_a_run_and_a_hidden_row_is_a_reading(workbook):
    def hide(sheet):
        sheet.column_dimensions["C"].hidden = True
        sheet.row_dimensions[7].hidden = True

    results = workbook.calc(METER, runs=as_xlsx(a_column_to_a_run(), edit=hide))
    places_in_sheet = {query["rule"]: query["where"].partition(", ")[2] for query in results["queries"]}
    assert places_in_sheet == {"row_hidden": "cells C2:C9", "column_hidden": "row 7 (cell A7)"}
    assert results["sources"]["runs"]["cells"] == ["B2:P9"]


def test_a_run_of_a_turned_table_is_rejected_by_its_column(workbook):
    by_sheet = workbook.calc(METER, runs=as_xlsx([*a_column_to_a_run(), ["剔除原因", "", "漏油"]]))
    by_job = workbook.calc(METER, {"rejected.runs": {"C列": "漏油"}}, runs=as_xlsx(a_column_to_a_run()))
    for results in (by_sheet, by_job):
        assert readings_of(results) == [RUNS[0], *RUNS[2:]]
        assert finding(results, "runs_rejected")["values"]["rows"] == "C2:C9"


def test_a_run_of_a_turned_table_cannot_be_rejected_by_a_row(workbook):
    with pytest.raises(BadInput, match="write `cell B2`"):
        workbook.calc(METER, {"rejected.runs": {"row 3": "漏油"}}, runs=as_xlsx(a_column_to_a_run()))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        pytest.param(
            [*block(POINTS[0]), [], *table_of(POINTS[1])], "no title says which set_flow", id="no second title"
        ),
        pytest.param(
            [*block(POINTS[0]), ["流量点："], *table_of(POINTS[1])], "no title says which set_flow", id="an empty title"
        ),
        pytest.param(
            [*block(POINTS[0]), ["流量点 2"], *table_of(POINTS[1])],
            "no title says which set_flow",
            id="a point's number",
        ),
        pytest.param([["流量范围：100~500 L/min"], *table_of(POINTS[0])], "no column set_flow", id="a range of flows"),
        pytest.param(
            [[*HEADINGS.values(), HEADINGS["volume"]], *([*values(run, HEADINGS), 500] for run in RUNS)],
            "column D has the same",
            id="one heading twice",
        ),
        pytest.param(
            beside([block(POINTS[0]), [title(POINTS[1]), *(row[:-3] for row in table_of(POINTS[1]))]]),
            "same reading",
            id="a narrower block beside the first",
        ),
    ],
)
def test_a_doubtful_layout_is_refused(workbook, cells, message):
    with pytest.raises(BadInput, match=message):
        workbook.calc(METER, runs=as_xlsx(cells))


def test_two_tests_side_by_side_are_queried(workbook):
    later_runs = [run | {"indicated": run["indicated"] + 0.03, "duration": run["duration"] + 0.1} for run in RUNS]
    before = [["调整前"], *whole_table(RUNS)]
    after = [["调整后"], *whole_table(later_runs)]
    assert "before_and_after" in open_rules(workbook.calc(METER, runs=as_xlsx(beside([before, after]))))


def test_the_number_of_a_provers_run_may_stand_in_a_title(workbook):
    fills_by_run = {}
    for fill in rows_of(PROVER):
        number = fill.pop("run")
        fills_by_run.setdefault(number, []).append(fill)
    cells = stacked([[f"第{number}次"], *grid(fills)] for number, fills in fills_by_run.items())
    assert readings_of(workbook.calc(PROVER, runs=as_xlsx(cells))) == plain_readings(PROVER)


def test_the_three_steps_of_a_master_meter_may_share_one_sheet(workbook):
    titles = {"before": "一、检定前", "runs": "二、被检体积管", "after": "三、检定后"}
    blocks = [[[text], *grid(rows_of(METERED_PROVER, table))] for table, text in titles.items()]
    content = as_xlsx(stacked(blocks, gap=1))
    results = workbook.calc(METERED_PROVER, before=content, runs=content, after=content)
    for table in titles:
        assert readings_of(results, table) == plain_readings(METERED_PROVER, table)
    assert results["document"] == "certificate"


TANK_HEAD = [
    ["记录编号："],
    ["送检单位：", "示例单位", "", "主体材料体胀系数：", "50×10⁻⁶/℃"],
    ["检定员：", "", "核验员：", "", "检定日期：2026年5月18日"],
    ["一、外观检查：合格"],
    ["二、密封性检验：", "合格"],
    ["五、容积检定"],
]
TANK_FOOT = [[100.1, "mm 刻度处容积：V20 =", 10.0001, "L"], ["计量颈分度容积：", 0.2, "mL/mm"], ["六、备注："]]


def appendix_b(rows, trim_on="right", mass=None):
    """Return the cells of the record in appendix B of JJG 259, with a block for each of three weighings.

    `trim_on` is the pan that takes the small added weights. `mass` is the water's mass in kg, as the sheet states it.
    """
    cells = [*TANK_HEAD, ["实验室温度：t空 =", 20.3, "℃；", "实验室空气密度：ρ空 =", 0.0011922, "g/cm3"]]
    cells += [
        ["1 计量颈检定记录"],
        ["序号", "注入水体积(mL)", "标尺读数Ha/mm", "标尺读数Hb/mm", "计量颈分度容积Vf/(mL/mm)"],
    ]
    cells += [[number, *row.values(), 0.2] for number, row in enumerate(plain_readings(WEIGHED_TANK, "neck"), 1)]
    cells += [["平均值", "", "", "", 0.2], ["2 水质量与密度测量记录"]]
    for numeral, row in zip("一二三", rows, strict=True):
        swings = [values(row, [f"swing_{step}a", f"swing_{step}b", f"swing_{step}c"]) for step in (1, 2, 3)]
        pans = ["", row["trim"]] if trim_on == "right" else [row["trim"]]
        cells += [
            [f"(第{numeral}次)"],
            ["序号", "左盘", "右盘", "天平读数", "", "", "平衡位置", "添加的砝码(g)"],
            ["", "", "", "L1", "L2", "L3", "", "左盘", "右盘"],
            [1, "B", "", *swings[0], 9.2],
            [2, "A", "", *swings[1], 9.0, *pans],
            [3, "A+g", "", *swings[2], 5.0, f"g = {row['sensitivity_weight']}", "g ="],
            ["砝码质量", "相关格数", "", "分度值", "", "", "相差质量(kg)", "水质量(kg)"],
            ["B (kg)", "LA-LB", "", "S=g/(LA+g-LA)", "", "", "m=S(LA-LB)", "M=B+m"],
            [row["weights"] / 1000, -0.2, "", 0.05, "", "", -0.00001, mass or ""],
            ["水温度(℃)", row["t_water"], "", "密度计读数(g/cm3)", "", "", "密度计示值修正值(g/cm3)"],
            [row["level"], "mm 刻度处容积：V20 =", 10.0, "L"],
        ]
    return [*cells, ["3. 检定结果处理："], *TANK_FOOT]


def test_jjg_259_appendix_b_is_read_as_printed(workbook):
    # The sheet states the air's density once, in its head.
    rows = [row | {"air_density": 1.1922} for row in plain_readings(WEIGHED_TANK)]
    content = as_xlsx(appendix_b(rows))
    results = workbook.calc(WEIGHED_TANK, runs=content, neck=content)
    assert readings_of(results) == rows
    assert [row["volume_added"] for row in readings_of(results, "neck")] == [30, 30, 30]
    assert results["document"] == "certificate"


def test_a_mistyped_swing_in_appendix_b_is_named_by_its_true_cell(workbook):
    rows = plain_readings(WEIGHED_TANK)
    rows[1]["swing_2b"] = "1l.7"  # This has the letter l for a one.
    cells = appendix_b(rows)
    with pytest.raises(BadInput, match=rf"swing_2b \(cell {address_of(cells, '1l.7')}\)"):
        workbook.calc(WEIGHED_TANK, runs=as_xlsx(cells))


def test_a_trim_beside_the_water_is_subtracted_and_held_against_the_sheets_own_mass(workbook):
    rows = plain_readings(WEIGHED_TANK)
    results = workbook.calc(WEIGHED_TANK, runs=as_xlsx(appendix_b(rows, trim_on="left", mass=9.97179)))
    assert [row["trim"] for row in readings_of(results)] == [-row["trim"] for row in rows]
    assert "sheet_figure_disagrees" in open_rules(results)


def test_jjg_259_appendix_c_is_read_as_printed(workbook):
    run_columns = ["volume", "t_standard", "t_tank", "level"]
    runs = [[200.0, 19.59, 19.66, 204.3], [200.0, 19.41, 19.52, 203.6], [200.0, 19.72, 19.77, 204.8]]
    names = [
        "序号",
        "标准金属量器容积 VB/L",
        "标准金属量器水温 t1/℃",
        "被检金属量器水温 t2/℃",
        "被检金属量器标尺读数 hi/mm",
    ]
    names += ["被检金属量器 hi 时 20℃ 的容积 V20i/L", "", "被检金属量器标称 容积液位高度 Hf/mm", "平均值"]
    cells = [*TANK_HEAD, ["1. 检定数据记录："], names, ["", "", "", "", "", "V20i/L", "Hf"]]
    cells += [[number, *run, 200.003, "", 204.1, 204.0 if number == 1 else ""] for number, run in enumerate(runs, 1)]
    cells += [["计量颈注入水体积(mL)", "计量颈标尺读数 Ha/mm", "计量颈标尺读数 Hb/mm", "计量颈分度容积 Vf/(mL/mm)"]]
    cells += [[2400, 50.1, 350.2, 8.0], [2400, 42.3, 342.2, 8.0], ["平均值", "", "", 8.0], ["2. 检定结果与处理："]]
    cells += TANK_FOOT
    merge = merging("A8:A9", "B8:B9", "C8:C9", "D8:D9", "E8:E9", "F8:G8", "H8:H9", "I8:I9", "I10:I12", "A16:C16")

    for content in (as_xlsx(cells, edit=merge), as_text(cells)):
        results = workbook.calc(TANK, {"item.nominal_volume": "200 L"}, runs=content, neck=content)
        assert [values(row, run_columns) for row in readings_of(results)] == runs
        assert [row["level_low"] for row in readings_of(results, "neck")] == [50.1, 42.3]
        assert {entry["rule"] for entry in results["findings"]}.isdisjoint({"rows_doubtful", "column_misspelt"})
        assert not open_rules(results)
