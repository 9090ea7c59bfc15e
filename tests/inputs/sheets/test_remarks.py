"""A remark holds a certificate back only if it speaks against this test.

The lists in `remarks/` were written and labelled by a language model. The patterns were tuned on them.
"""

from pathlib import Path

import pytest
from sheet_files import as_xlsx, grid

from helpers import METER, open_rules, rows_of
from provebook.inputs.sheets.remarks import contradicts_pass, voids_row

HARMLESS = (Path(__file__).parent / "remarks/harmless.txt").read_text("utf-8").splitlines()
DAMNING = (Path(__file__).parent / "remarks/damning.txt").read_text("utf-8").splitlines()
NO_MONTE_CARLO = {"options.monte_carlo_trials": None}


def test_harmless_remarks_pass():
    assert [remark for remark in HARMLESS if contradicts_pass(remark)] == []


def test_damning_remarks_are_caught():
    assert [remark for remark in DAMNING if not contradicts_pass(remark)] == []


@pytest.mark.parametrize("separator", ["，", "。", " "])
@pytest.mark.parametrize("damning", ["外观不合格", "表体渗漏", "第3次数据作废"])
def test_a_harmless_remark_does_not_excuse_what_follows_it(separator, damning):
    remarks = [harmless.rstrip("。") + separator + damning for harmless in HARMLESS]
    assert [remark for remark in remarks if not contradicts_pass(remark)] == []


def test_beside_a_row_the_row_is_the_subject():
    for remark in ("润湿量器的测量不计入结果", "试运行", "有气泡，不要", "未排气读数异常"):
        assert voids_row(remark), remark
    for remark in ("无异常", "已排除空气", "不予剔除", "不采用温度补偿"):
        assert not voids_row(remark), remark


@pytest.mark.parametrize(("remark", "rules"), [("上次不合格已维修", set()), ("表体渗漏", {"remark_says_otherwise"})])
def test_the_remarks_of_a_yaml_job_are_read_too(workbook, remark, rules):
    assert open_rules(workbook.calc(METER, NO_MONTE_CARLO | {"record.remarks": remark})) == rules


@pytest.mark.parametrize(
    ("footnote", "changes", "rules"),
    [
        (["注：第一次润湿量器的测量不计入结果。"], {}, set()),
        (["注：第3次不计入结果。"], {}, {"note_says_void"}),
        (["备注", "调整前：不合格，调整后：合格"], {}, set()),
        (["备注", "法兰处渗漏"], {}, {"sheet_says_otherwise"}),
        (["备注", "法兰处渗漏"], {"checks.leak_tightness": "fail"}, set()),
        (["原证书作废，第3次数据也作废"], {}, {"note_says_void"}),
    ],
)
def test_a_footnote_under_a_table(workbook, footnote, changes, rules):
    sheet = as_xlsx([*grid(rows_of(METER)), [], footnote])
    assert open_rules(workbook.calc(METER, NO_MONTE_CARLO | changes, runs=sheet)) == rules


def test_a_remark_may_say_what_was_wrong_with_a_rejected_run(workbook):
    rows = rows_of(METER)
    runs = [*rows, rows[-1] | {"pulses": 49984, "duration [s]": 600.1, "t_meter [°C]": 22.21, "备注": "有气泡"}]
    assert open_rules(workbook.calc(METER, NO_MONTE_CARLO, runs=runs)) == {"sheet_says_otherwise"}
    rejected = {"rejected.runs": {"row 17": "有气泡"}}
    assert open_rules(workbook.calc(METER, NO_MONTE_CARLO | rejected, runs=runs)) == set()
