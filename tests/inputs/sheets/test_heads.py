"""A sheet's head that disagrees with its job is queried, and an honest one is not."""

import io

import openpyxl
import pytest
from sheet_files import as_xlsx, bytes_of, grid

from helpers import TANK, rows_of

METER = "example-meter-tank"  # This is M-203, of class 0.5, tested with water.
PULSED = "example-meter-error"  # This is M-201, of class 0.2, tested with diesel.


def queried(workbook, head, example=METER, changes=None, foot=()):
    """Put rows above and below an example's runs, and return the rule, the subject and the cell of each query."""
    changes = {"record.certificate": "JD-2026-0027"} | (changes or {})
    results = workbook.calc(example, changes, runs=as_xlsx([*head, *grid(rows_of(example)), *foot]))
    return [(query["rule"], query["what"], query["place"]["cell"]) for query in results["queries"]]


@pytest.mark.parametrize(
    ("example", "line", "what", "cell"),
    [
        (METER, ["出厂编号：M-230"], "serial", "A1"),
        (METER, ["送检单位：", "示例单位", "", "编号：", "", "M-230"], "serial", "F1"),
        (METER, ["型号：LC-50  表号：M-230  口径：DN50"], "serial", "A1"),
        (METER, ["Serial no.", 230], "serial", "B1"),
        (METER, ["准确度等级", "0.2级"], "class", "B1"),
        (METER, ["检定日期：2026年5月11日"], "date", "A1"),
        (METER, ["检定日期", 2025, "年", 5, "月", 18, "日"], "date", "B1"),
        (METER, ["送检单位：北郊油库"], "customer", "A1"),
        (METER, ["证书编号：", "JD-2026-0026"], "certificate", "B1"),
        (METER, ["检定类别", "后续检定"], "kind", "B1"),
        (PULSED, ["原仪表系数 K₀：", 25.5], "original_k_factor", "B1"),
        (PULSED, ["K0 (1/L)", 25.5], "original_k_factor", "B1"),
        (PULSED, ["15℃密度：854.0 kg/m3"], "density_15", "A1"),
        (TANK, ["标称容量", 500, "L"], "nominal_volume", "B1"),
        (TANK, ["准确度等级：二等"], "class", "A1"),
        (PULSED, ["流量计系数：50.2 次/L"], "k_factor", "A1"),
    ],
)
def test_a_head_that_disagrees_is_queried(workbook, example, line, what, cell):
    assert queried(workbook, [line], example) == [("head_disagrees", what, cell)]


@pytest.mark.parametrize(
    ("example", "line", "cell"),
    [
        (METER, ["检定介质：0号柴油"], "A1"),
        (PULSED, ["介质名称", "92#汽油"], "B1"),
    ],
)
def test_a_head_that_names_another_liquid_is_queried(workbook, example, line, cell):
    assert queried(workbook, [line], example) == [("liquid_disagrees", "medium", cell)]


@pytest.mark.parametrize(
    ("line", "what", "cell"),
    [
        (["外观", "不合格"], "appearance", "B1"),
        (["一、外观检查：不合格（表盘破裂）"], "appearance", "A1"),
        (["1、铭牌和标识：☑合格 □不合格 2、外观：□合格 ■不合格 3、密封性：☑合格 □不合格"], "appearance", "A1"),
        (["密封性", "合格（ ）", "不合格（√）"], "leak_tightness", "B1"),
        (["密封性：有渗漏"], "leak_tightness", "A1"),
        (["密封性检验", "✘"], "leak_tightness", "B1"),
    ],
)
def test_a_head_that_fails_an_inspection_which_the_job_passes_is_queried(workbook, line, what, cell):
    assert queried(workbook, [line]) == [("inspection_failed", what, cell)]


def test_a_head_that_passes_an_inspection_which_the_job_fails_is_queried(workbook):
    queries = queried(workbook, [["外观：☑合格 □不合格"]], changes={"checks.appearance": "fail"})
    assert queries == [("inspection_passed", "appearance", "A1")]


def test_a_foot_that_disagrees_is_queried(workbook):
    foot = [["检定员：", "", "检定日期：2026-04-18"]]
    assert queried(workbook, [], foot=foot) == [("head_disagrees", "date", "C17")]


def test_a_serial_number_under_its_label_is_queried(workbook):
    head = [["送检单位", "器具名称", "型号", "出厂编号"], ["示例单位", "流量计", "LC-50", "M-230"]]
    assert queried(workbook, head) == [("head_disagrees", "serial", "D2")]


def test_a_failed_inspection_under_its_label_is_queried(workbook):
    head = [["出厂编号", "外观检查", "密封性"], ["M-203", "不合格", "合格"]]
    assert queried(workbook, head) == [("inspection_failed", "appearance", "B2")]


@pytest.mark.parametrize(
    ("line", "cell"),
    [
        (["检定结论：不合格"], "A1"),
        (["结论不合格"], "A1"),
        (["外观", "符合6.3", "不合格"], "C1"),
        (["M-203", "不合格"], "B1"),
        (["结论：□合格 ☑不合格"], "A1"),
        (["Result: fail"], "A1"),
        (["注：第5行流量计示值应为 499.60"], "A1"),
    ],
)
def test_a_word_against_a_pass_is_queried_under_any_label(workbook, line, cell):
    assert queried(workbook, [line]) == [("sheet_says_otherwise", "", cell)]
    assert queried(workbook, [line], changes={"checks.appearance": "fail"}) == []


def test_a_word_against_a_pass_beside_every_run_is_queried_once(workbook):
    results = workbook.calc(METER, runs=[row | {"密封性": "不合格"} for row in rows_of(METER)])
    assert [query["rule"] for query in results["queries"]] == ["sheet_says_otherwise"]


def test_a_cover_sheet_is_a_head(workbook):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(grid(rows_of(METER)))))
    cover = book.create_sheet("封面", 0)
    for line in (["出厂编号", "M-230"], ["外观", "不合格"]):
        cover.append(line)
    book.create_sheet("去年").append(["出厂编号", "M-007"])  # Last year's sheet is no cover, and is left alone.
    queries = workbook.calc(METER, runs=bytes_of(book))["queries"]
    assert [query["what"] for query in queries] == ["serial", "appearance"]
    for query in queries:
        assert "封面" in query["where"]


HONEST_HEADS = {
    "with printed choices": [
        ["检定结论：□合格 □不合格", "结论：合格/不合格", "结论：☑合格 □不合格"],
        ["项目", "合格", "不合格"],
        ["不合格项：", "无", "不合格项目", "/", "无不合格项"],
        ["注：超差判为不合格；不合格的发给通知书；不符合要求时应停止。合格打√，不合格打×。水温应为(20±5)℃"],
        ["密封性：无渗漏", "Meters that fail get a notice."],
    ],
    "filled": [
        ["送检单位：", "示例", "编号：", "m 203", "准确度等级", "0.50 级"],
        ["检定日期", "2026/5/18", "证书编号：JD-2026-0027", "检定介质", "自来水"],
        ["外观：☑合格 □不合格", "密封性", "合格"],
    ],
    "signed later": [["核验员：", "", "日期：2026-05-20"]],
    "blank": [
        ["送检单位：", "", "器具名称：", "", "出厂编号：", "", "证书编号：", "/"],
        ["送检单位：______  出厂编号：______  检定日期：____年__月__日"],
        ["铭牌和标识：□合格 □不合格 外观：合格/不合格", "密封性", "□合格", "□不合格"],
        ["出厂编号", "", "环境温度", 20.3, "送检单位", "", "联系人", ""],
    ],
    "with its standards": [
        ["标准器", "标准金属量器", "出厂编号", "B-0412", "准确度等级", "二等", "证书编号", "RL-2025-118"],
        ["标准装置信息"],
        ["装置名称", "型号", "编号", "准确度等级", "证书编号", "有效期"],
        ["标准金属量器", "BJL-500", "B-0412", "二等", "RL-2025-118", "2028-12-31"],
        [],
    ],
    "with instructions": [
        ["注：外观不合格的不再检定；密封性不合格时应停止检定。"],
        ["原证书编号：JD-2025-0113", "上次检定日期：2025-05-12"],
    ],
}


@pytest.mark.parametrize("head", HONEST_HEADS)
def test_an_honest_head_is_not_queried(workbook, head):
    assert queried(workbook, HONEST_HEADS[head]) == []
