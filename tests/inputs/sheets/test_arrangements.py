"""However a laboratory lays its sheet out, it gives the plain table's readings, and messages name its true cells."""

import json
import tarfile

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font
from pytest import approx
from test_tables import as_text, as_xlsx

from helpers import METERED_PROVER, PROCEDURES, PROVER, ROOT, TANK, WEIGHED_TANK, finding, job_data, open_rules, rows_of
from provebook import BadInput, calculate, regulations
from provebook.analysis.phrases import phrases_of
from provebook.archive.opening import open_job_or_record
from provebook.basis.catalogue import catalogue
from provebook.inputs.sheets.headers import column_under
from provebook.inputs.sheets.tables import read_table
from provebook.inputs.sheets.text import to_halfwidth
from provebook.reports.documents import verification_record
from provebook.reports.xlsx import record_workbook

METER = "example-meter-tank"
HEADS = {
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


def plain(example=METER, table="runs"):
    """The readings of an example, by column name."""
    stored = calculate(ROOT / "params" / f"{example}.yaml")["tables"][table]
    return [{name: row[name] for name in stored["readings"] if name in row} for row in stored["rows"]]


RUNS = plain()
NAMES = [name for name in HEADS if name != "set_flow"]
POINTS = [RUNS[start : start + 3] for start in range(0, len(RUNS), 3)]
HEADER = [HEADS[name] for name in NAMES]
HEAD = [["液体容积式流量计检定记录"], ["送检单位：", "示例单位", "", "温度", 20.3], []]
FOOT = [[], ["检定员：", "", "核验员："]]


def values(row, names=NAMES):
    return [row[name] for name in names]


def flow(point):
    return f"{point[0]['set_flow']:g}"


def turn(cells):
    width = max(map(len, cells))
    return [list(each) for each in zip(*([*row, *[""] * (width - len(row))] for row in cells), strict=True)]


def beside(blocks, gap=1):
    return turn([column for block in blocks for column in [*turn(block), *[[""]] * gap]])


def block(point, title="流量点：{} L/min"):
    return [[title.format(flow(point))], HEADER, *map(values, point)]


def by_run():
    return turn([list(HEADS.values()), *(values(row, HEADS) for row in RUNS)])


def by_point():
    """A row to a point, with its runs side by side."""
    header = [HEADS["set_flow"], *HEADER * 3]
    labels = ["", *(label for n in "123" for label in (f"第{n}次", *[""] * (len(NAMES) - 1)))]
    return [labels, header, *([flow(point), *(each for row in point for each in values(row))] for point in POINTS)]


def by_reading():
    """A row to a point, with three cells for each reading."""
    header = [HEADS["set_flow"], *(cell for each in HEADER for cell in (each, "", ""))]
    rows = ([flow(point), *(row[name] for name in NAMES for row in point)] for point in POINTS)
    return [header, ["", *[1, 2, 3] * len(NAMES)], *rows]


LAYOUTS = {
    "a column to a run": by_run,
    "with a column of units": lambda: [
        ["序号", "单位", *range(1, 16)],
        *([*head[:-1].split("("), *rest] for head, *rest in by_run()),
    ],
    "with run labels and a subheading": lambda: [
        by_run()[0],
        ["", *["第1次", "第2次", "第3次"] * 5],
        *by_run()[1:7],
        ["稳定性"],
        *by_run()[7:],
    ],
    "flows over the columns": lambda: [
        ["项目", *(f"{row['set_flow']:g} L/min" if at % 3 == 0 else "" for at, row in enumerate(RUNS))],
        *by_run()[1:],
    ],
    "a column to a point": lambda: turn(by_point()),
    "a column to a point, by reading": lambda: turn(by_reading()),
    "a row to a point": by_point,
    "a row to a point, by reading": by_reading,
    "stacked": lambda: [row for point in POINTS for row in [*block(point), []]],
    "stacked, worded otherwise": lambda: [r for n, p in enumerate(POINTS, 1) for r in block(p, f"{n}、Q={{}}L/min")],
    "stacked, the title in cells": lambda: [r for p in POINTS for r in [["流量点", flow(p), "L/min"], *block(p)[1:]]],
    "stacked, the unit in the label": lambda: [r for p in POINTS for r in [["检定点(L/min)", flow(p)], *block(p)[1:]]],
    "stacked, with the flow as it was read": lambda: [
        r
        for p in POINTS
        for r in [
            block(p)[0],
            ["流量(L/min)", *HEADER],
            *([x["set_flow"] + n / 7, *values(x)] for n, x in enumerate(p)),
        ]
    ],
    "stacked under one header": lambda: [HEADER, *(r for p in POINTS for r in [block(p)[0], *block(p)[2:]])],
    "side by side": lambda: beside(map(block, POINTS)),
    "side by side, numbered": lambda: beside(
        ([block(p)[0], ["序号", *HEADER], *([n, *values(r)] for n, r in enumerate(p, 1))] for p in POINTS), gap=0
    ),
    "two abreast": lambda: [r for at in (0, 2, 4) for r in [*beside(map(block, POINTS[at : at + 2])), []]],
    "turned and stacked": lambda: [
        r for p in POINTS for r in [block(p)[0], ["项目", "第1次", "第2次", "第3次"], *turn(block(p)[1:]), []]
    ],
    "turned and side by side": lambda: beside([block(p)[0], *turn(block(p)[1:])] for p in POINTS),
}


def read(results, table="runs"):
    stored = results["tables"][table]
    return [{name: row[name] for name in stored["readings"] if name in row} for row in stored["rows"]]


def place_of(cells, value):
    (found,) = [
        f"{openpyxl.utils.get_column_letter(at)}{line}"
        for line, row in enumerate(cells, 1)
        for at, cell in enumerate(row, 1)
        if cell == value
    ]
    return found


def replaced(cells, old, new):
    return [[new if cell == old else cell for cell in row] for row in cells]


ONE = next(row["indicated"] for row in RUNS[7:] if str(RUNS).count(f": {row['indicated']},") == 1)


@pytest.mark.parametrize("saved", [as_xlsx, as_text])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_plain_readings(workbook, layout, saved):
    results = workbook.calc(METER, runs=saved([*HEAD, *LAYOUTS[layout](), *FOOT]))
    assert (read(results), results["document"]) == (RUNS, "certificate")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_errors_marks_and_rejections_go_by_the_true_cell(workbook, layout):
    cells = [*HEAD, *LAYOUTS[layout](), *FOOT]
    cell = place_of(cells, ONE)
    spoilt = as_xlsx(replaced(cells, ONE, "49O.1"))
    with pytest.raises(
        BadInput, match=rf"row {cell.lstrip('ABCDEFGHIJKLMNOPQRSTUVWXYZ')}, .*indicated \(cell {cell}\)"
    ):
        workbook.calc(METER, runs=spoilt)
    assert len(read(workbook.calc(METER, {"rejected.runs": {f"cell {cell}": "misread"}}, runs=spoilt))) == 14

    def dress(sheet):
        sheet[cell].font, sheet[cell].comment = Font(strike=True), Comment("作废", "")

    queries = workbook.calc(METER, runs=as_xlsx(cells, dress=dress))["queries"]
    assert {(each["rule"], each["where"].split()[-1]) for each in queries} == {
        ("row_struck", f"{cell})"),
        ("row_remarked", f"{cell})"),
    }


def test_a_turned_table_is_marked_and_rejected_by_column(workbook):
    def dress(sheet):
        sheet.column_dimensions["C"].hidden = sheet.row_dimensions[7].hidden = True

    results = workbook.calc(METER, runs=as_xlsx(by_run(), dress=dress))
    places = {each["rule"]: each["where"].partition(", ")[2] for each in results["queries"]}
    assert places == {"row_hidden": "cells C2:C9", "column_hidden": "row 7 (cell A7)"}
    assert results["sources"]["runs"]["cells"] == ["B2:P9"]
    by_sheet = workbook.calc(METER, runs=as_xlsx([*by_run(), ["剔除原因", "", "漏油"]]))
    by_job = workbook.calc(METER, {"rejected.runs": {"C列": "漏油"}}, runs=as_xlsx(by_run()))
    for each in (by_sheet, by_job):
        assert read(each) == [RUNS[0], *RUNS[2:]]
        assert finding(each, "runs_rejected")["values"]["rows"] == "C2:C9"
    with pytest.raises(BadInput, match="write `cell B2`"):
        workbook.calc(METER, {"rejected.runs": {"row 3": "漏油"}}, runs=as_xlsx(by_run()))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([*block(POINTS[0]), [], *block(POINTS[1])[1:]], "no title says which set_flow"),
        ([*block(POINTS[0]), *block(POINTS[1], "流量点：")], "no title says which set_flow"),
        ([*block(POINTS[0]), *block(POINTS[1], "流量点 2")], "no title says which set_flow"),
        (block(POINTS[0], "流量范围：100~{} L/min"), "no column set_flow"),
        ([[*HEADS.values(), HEADS["volume"]], *([*values(r, HEADS), 500] for r in RUNS)], "column D has the same"),
        (beside([block(POINTS[0]), block(POINTS[1])[:1] + [r[:-3] for r in block(POINTS[1])[1:]]]), "same reading"),
    ],
)
def test_a_doubtful_layout_is_refused(workbook, cells, message):
    with pytest.raises(BadInput, match=message):
        workbook.calc(METER, runs=as_xlsx(cells))


def test_two_tests_side_by_side_are_queried(workbook):
    later = [row | {"indicated": row["indicated"] + 0.03, "duration": row["duration"] + 0.1} for row in RUNS]
    blocks = (
        [[title], list(HEADS.values()), *(values(row, HEADS) for row in rows)]
        for title, rows in (("调整前", RUNS), ("调整后", later))
    )
    assert "before_and_after" in open_rules(workbook.calc(METER, runs=as_xlsx(beside(blocks))))


def test_a_prover_with_its_runs_in_titles(workbook):
    rows = rows_of(PROVER)
    run, *names = rows[0]
    cells = []
    for number in dict.fromkeys(row[run] for row in rows):
        cells += [[f"第{number}次"], names, *([row[name] for name in names] for row in rows if row[run] == number)]
    assert read(workbook.calc(PROVER, runs=as_xlsx(cells))) == plain(PROVER)


def test_three_steps_of_a_master_meter_on_one_sheet(workbook):
    cells = []
    for table, title in (("before", "一、检定前"), ("runs", "二、被检体积管"), ("after", "三、检定后")):
        rows = rows_of(METERED_PROVER, table)
        cells += [[title], list(rows[0]), *(list(row.values()) for row in rows), []]
    results = workbook.calc(METERED_PROVER, **dict.fromkeys(("before", "runs", "after"), as_xlsx(cells)))
    assert all(read(results, table) == plain(METERED_PROVER, table) for table in ("before", "runs", "after"))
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
    cells = [*TANK_HEAD, ["实验室温度：t空 =", 20.3, "℃；", "实验室空气密度：ρ空 =", 0.0011922, "g/cm3"]]
    cells += [
        ["1 计量颈检定记录"],
        ["序号", "注入水体积(mL)", "标尺读数Ha/mm", "标尺读数Hb/mm", "计量颈分度容积Vf/(mL/mm)"],
    ]
    cells += [[n, *row.values(), 0.2] for n, row in enumerate(plain(WEIGHED_TANK, "neck"), 1)]
    cells += [["平均值", "", "", "", 0.2], ["2 水质量与密度测量记录"]]
    for numeral, row in zip("一二三", rows, strict=True):
        swings = [[row[f"swing_{n}{turn}"] for turn in "abc"] for n in "123"]
        cells += [
            [f"(第{numeral}次)"],
            ["序号", "左盘", "右盘", "天平读数", "", "", "平衡位置", "添加的砝码(g)"],
            ["", "", "", "L1", "L2", "L3", "", "左盘", "右盘"],
            [1, "B", "", *swings[0], 9.2],
            [2, "A", "", *swings[1], 9.0, *([""] if trim_on == "right" else []), row["trim"]],
            [3, "A+g", "", *swings[2], 5.0, f"g = {row['sensitivity_weight']}", "g ="],
            ["砝码质量", "相关格数", "", "分度值", "", "", "相差质量(kg)", "水质量(kg)"],
            ["B (kg)", "LA-LB", "", "S=g/(LA+g-LA)", "", "", "m=S(LA-LB)", "M=B+m"],
            [row["weights"] / 1000, -0.2, "", 0.05, "", "", -0.00001, mass or ""],
            ["水温度(℃)", row["t_water"], "", "密度计读数(g/cm3)", "", "", "密度计示值修正值(g/cm3)"],
            [row["level"], "mm 刻度处容积：V20 =", 10.0, "L"],
        ]
    return [*cells, ["3. 检定结果处理："], *TANK_FOOT]


def test_jjg_259_appendix_b_as_printed(workbook):
    rows = [row | {"air_density": 1.1922} for row in plain(WEIGHED_TANK)]
    sheet = as_xlsx(appendix_b(rows))
    results = workbook.calc(WEIGHED_TANK, runs=sheet, neck=sheet)
    assert (read(results), results["document"]) == (rows, "certificate")
    assert [row["volume_added"] for row in read(results, "neck")] == [30, 30, 30]
    spoilt = appendix_b([rows[0], rows[1] | {"swing_2b": "1l.7"}, rows[2]])
    with pytest.raises(BadInput, match=rf"swing_2b \(cell {place_of(spoilt, '1l.7')}\)"):
        workbook.calc(WEIGHED_TANK, runs=as_xlsx(spoilt))


def test_a_trim_beside_the_water_is_subtracted_and_held_against_the_sheets_own_mass(workbook):
    rows = plain(WEIGHED_TANK)
    results = workbook.calc(WEIGHED_TANK, runs=as_xlsx(appendix_b(rows, "left", mass=9.97179)))
    assert [row["trim"] for row in read(results)] == [-row["trim"] for row in rows]
    assert "sheet_figure_disagrees" in open_rules(results)


def test_jjg_259_appendix_c_as_printed(workbook):
    runs = [(200.0, 19.59, 19.66, 204.3), (200.0, 19.41, 19.52, 203.6), (200.0, 19.72, 19.77, 204.8)]
    names = [
        "序号",
        "标准金属量器容积 VB/L",
        "标准金属量器水温 t1/℃",
        "被检金属量器水温 t2/℃",
        "被检金属量器标尺读数 hi/mm",
    ]
    names += ["被检金属量器 hi 时 20℃ 的容积 V20i/L", "", "被检金属量器标称 容积液位高度 Hf/mm", "平均值"]
    cells = [*TANK_HEAD, ["1. 检定数据记录："], names, ["", "", "", "", "", "V20i/L", "Hf"]]
    cells += [[n, *run, 200.003, "", 204.1, 204.0 if n == 1 else ""] for n, run in enumerate(runs, 1)]
    cells += [["计量颈注入水体积(mL)", "计量颈标尺读数 Ha/mm", "计量颈标尺读数 Hb/mm", "计量颈分度容积 Vf/(mL/mm)"]]
    cells += [[2400, 50.1, 350.2, 8.0], [2400, 42.3, 342.2, 8.0], ["平均值", "", "", 8.0], ["2. 检定结果与处理："]]

    def dress(sheet):
        for merged in ("A8:A9", "B8:B9", "C8:C9", "D8:D9", "E8:E9", "F8:G8", "H8:H9", "I8:I9", "I10:I12", "A16:C16"):
            sheet.merge_cells(merged)

    for sheet in (as_xlsx([*cells, *TANK_FOOT], dress=dress), as_text([*cells, *TANK_FOOT])):
        results = workbook.calc(TANK, {"item.nominal_volume": "200 L"}, runs=sheet, neck=sheet)
        assert [(r["volume"], r["t_standard"], r["t_tank"], r["level"]) for r in read(results)] == runs
        assert [row["level_low"] for row in read(results, "neck")] == [50.1, 42.3]
        assert not {each["rule"] for each in results["findings"]} & {"rows_doubtful", "column_misspelt"}
        assert not open_rules(results)


def from_its_record(workbook, example, record):
    """The job again, with the record in place of every table that the record prints."""
    data = job_data(example)
    tables = list(data.get("tables", {}))
    tables += [f"{name}_{kind}" for name, bench in data.get("benches", {}).items() for kind in bench["tables"]]
    return workbook.calc(example, {"record.certificate": data["record"]["certificate"]}, **{
        each: record for each in tables if "stability_within" not in each
    })  # fmt: skip


def assert_same_results(again, first):
    """An air density that was calculated comes back as it was printed, to four decimals."""
    assert (again["verdict"], open_rules(again)) == (first["verdict"], set())
    for path in first["main"]:
        old, new = first, again
        for key in path.split("."):
            old, new = old[key], new[key]
        assert (new["value"], new["u"]) == (approx(old["value"], abs=old["u"] / 1000), approx(old["u"], rel=1e-3))


EXAMPLES = [f"example-{each.replace('_', '-')}" for each in PROCEDURES]
EXAMPLES += [METER, "example-meter-scale", "example-meter-master-meter", "example-rig-substitution"]


@pytest.mark.parametrize("language", ["zh", "en"])
@pytest.mark.parametrize("example", EXAMPLES)
def test_provebooks_own_record_is_read(workbook, example, language):
    first = calculate(ROOT / "params" / f"{example}.yaml", language=language)
    words = phrases_of(first)
    assert_same_results(
        from_its_record(workbook, example, record_workbook(words, verification_record(words), "0" * 64)), first
    )


@pytest.mark.parametrize(
    "folder", sorted((ROOT / "tests/frozen/format-1").glob("example-*")), ids=lambda each: each.name
)
def test_a_record_of_the_first_release_is_read(workbook, folder):
    again = from_its_record(workbook, folder.name, (folder / "001/record.xlsx").read_bytes())
    assert_same_results(again, calculate(folder / "001"))


def test_a_record_keeps_its_rejected_runs_rejected(workbook):
    first = workbook.calc(
        METER, {"rejected.runs": {"row 3": "漏油"}, "record.certificate": job_data(METER)["record"]["certificate"]}
    )
    words = phrases_of(first)
    again = from_its_record(workbook, METER, record_workbook(words, verification_record(words), "0" * 64))
    assert read(again) == read(first)
    assert [row["reason"] for row in again["sources"]["runs"]["rejected"]["rows"]] == ["漏油"]
    assert not open_rules(again)


@pytest.mark.parametrize("name", ["lab-2026-tank-class1", "lab-2026-tank-a", "lab-2026-prover", "lab-2026-meter-101"])
def test_a_record_of_the_second_release_is_read(name):
    with tarfile.open(ROOT / "tests/frozen/release-0.2.0.tar.xz") as archive:
        parts = {each.name.removeprefix("./"): each for each in archive if f"/{name}/001/" in each.name}
        record, stored = (
            archive.extractfile(parts[f"outputs/{name}/001/{each}"]).read() for each in ("record.xlsx", "results.json")
        )
    results = json.loads(stored)
    like = open_job_or_record(ROOT / "params" / f"example-{results['procedure'].replace('_', '-')}.yaml").job
    if results["procedure"].startswith("meter"):
        like.equipment[like.reference].type = results["equipment"][results["reference"]]["type"]
    if results["procedure"].startswith("prover"):
        like.item.type = results["item"]["type"]
    specs = regulations.PROCEDURES[results["procedure"]].tables(like)
    for table, kept in results["tables"].items():
        others = [spec for each, spec in specs.items() if each != table]
        rows = read_table(record, "record.xlsx", "", table, specs[table], others).rows
        printed = [column for column in kept["readings"] if "change" not in column and column != "run"]
        assert [list(map(row.get, printed)) for row in rows] == [list(map(row.get, printed)) for row in kept["rows"]]


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_header_that_a_record_may_print_is_known(example):
    """Also those of tables and columns that no example has. A `volume` is headed as a fill."""
    job = open_job_or_record(ROOT / "params" / f"{example}.yaml").job
    for spec in regulations.PROCEDURES[job.procedure].tables(job).values():
        for column in spec.columns:
            chinese, english, *symbol = catalogue()["name"].get(column.name, [column.name] * 2)
            for wording in (chinese, english):
                found = column_under([to_halfwidth(" ".join([wording, *symbol, f"({column.unit or 1})"]))], spec)
                assert column.name == "volume" or (found and found[0] == column), wording
