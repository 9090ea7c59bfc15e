"""Answering a query: confirming it, rejecting the run, or correcting the reading. And `check`."""

import datetime
import re

import openpyxl
import pytest
from pytest import approx

from helpers import (
    METER,
    PROVER,
    TANK,
    audited,
    changed,
    command,
    contents,
    listed,
    open_rules,
    pdf_text,
    records_in,
    results_of,
    rows_of,
    rules_of,
)
from provebook import BadInput

QUICK = {"options.monte_carlo_trials": None}
EXTRA_RUN = rows_of(METER)[4] | {"pulses": "50941", "duration [s]": "150.01"}
SPOILT = [*rows_of(METER)[:6], EXTRA_RUN, *rows_of(METER)[6:]]  # in row 8


def test_a_confirmation_needs_its_reason_and_lapses_with_the_value_the_item_or_the_day(workbook):
    def calc(changes, rows=SPOILT):
        return workbook.calc(METER, QUICK | changes, runs=rows)

    (query,) = calc({})["queries"]  # and the job attests its conditions
    confirmed = {"confirmed": {query["name"]: "the meter did jump"}}
    assert (calc(confirmed)["document"], calc(confirmed)["queries"][0]["status"]) == ("notice", "confirmed")
    assert calc({"confirmed": {query["name"]: " "}})["document"] == "none"
    assert calc(confirmed, [SPOILT[-1], *SPOILT[:-1]])["document"] == "notice"  # its row may move
    lapsed = [
        calc(confirmed, changed(SPOILT, "pulses", 50942, [6])),
        calc(confirmed | {"item.serial": "M-9"}),
        calc(confirmed | {"date": "2026-05-19"}),
    ]
    assert [(each["document"], "confirmation_lapsed" in rules_of(each, "warning")) for each in lapsed] == [
        ("none", True)
    ] * 3


def test_a_queried_record_issues_nothing_serves_no_one_and_prints_what_answered_it(workbook):
    def run(changes, **tables):
        workbook.write(TANK, changes | {"date": "2026-05-01"}, **tables)
        return workbook.run(f"params/{TANK}.yaml")

    people = {"record.operator": "甲", "record.checker": "甲"}
    done = run(people, neck=changed(rows_of(TANK, "neck"), "volume_added [mL]", 2100, [1]))
    assert re.match(r"queried .*own-neck.csv, row 3.*\(cell A3\): This run gives .*and 1 more", done.stdout)
    assert [each.name for each in workbook.record(TANK).glob("*.pdf")] == ["record.pdf"]
    assert (
        "待核（按现有数据为合格）" in pdf_text(workbook.record(TANK) / "record.pdf")
        and listed(workbook.root)[0]["queried"]
    )
    user = workbook.calc(PROVER, {"equipment.T-500": {"from": f"outputs/{TANK}"}})
    assert "standard_not_certified" in rules_of(user, "invalid")
    name = results_of(workbook.record(TANK))["queries"][1]["name"]
    assert run(people | {"confirmed": {name: "同名的两个人"}}).stdout.startswith("pass")
    record, certificate = (pdf_text(workbook.record(TANK, "002") / f"{each}.pdf") for each in ("record", "certificate"))
    assert [each for each in ("是同一人", "同名的两个人", "由“2100mL”改为“21000mL”") if each not in record] == []
    assert "-A1" not in certificate and "替代" not in certificate and audited(workbook.root)[0] == 0


@pytest.mark.parametrize(
    ("changes", "rows"),
    [
        ({"rejected.runs": {"row 8": "air in the line"}}, SPOILT),
        ({"rejected.runs": {"第8行": "air in the line"}}, changed(SPOILT, "t_meter [°C]", "lost", [6])),
        ({}, [row | {"剔除原因": "air in the line" if row is EXTRA_RUN else "/"} for row in SPOILT]),
    ],
)
def test_a_rejected_run_is_left_out_of_the_result(workbook, changes, rows):
    clean, results = workbook.calc(METER, QUICK), workbook.calc(METER, QUICK | changes, runs=rows)
    assert (results["document"], results["headline"]) == ("certificate", clean["headline"])
    (row,) = results["sources"]["runs"]["rejected"]["rows"]
    assert (row["row"], row["reason"], row["readings"]["pulses"]) == (8, "air in the line", 50941)
    assert results["sources"]["runs"]["cells"] == ["A2:K7", "A9:K17"]


@pytest.mark.parametrize("named", ["run 2", "row 7"])
def test_a_run_of_several_fills_is_rejected_whole_and_the_rest_must_still_suffice(workbook, named):
    rows = rows_of(PROVER)
    results, without = (
        workbook.calc(PROVER, {"rejected.runs": {named: "a leak"}}),
        workbook.calc(PROVER, runs=rows[:4] + rows[8:]),
    )
    assert results["results"]["volume"]["value"] == approx(without["results"]["volume"]["value"], rel=1e-12)
    assert rules_of(workbook.calc(PROVER, {"rejected.runs": {named: "a leak", "run 3": "another"}}), "invalid") == {
        "run_count"
    }


@pytest.mark.parametrize(
    ("rejected", "said"),
    [
        ({"runs": {"run 9": "x"}}, "'run 9', which is not among its readings"),
        ({"runs": {"2": "x"}}, "write `run 2` or `row 7`"),
        ({"runs": {"run 2": " "}}, "gives no reason"),
        ({"runs": {"run 2": None}}, "gives no reason"),
        ({"run": {"run 2": "x"}}, "did you mean 'runs'"),
    ],
)
def test_a_rejection_that_names_nothing_or_gives_no_reason_is_bad_input(workbook, rejected, said):
    with pytest.raises(BadInput, match=said):
        workbook.calc(PROVER, {"rejected": rejected})


def test_the_record_prints_a_rejected_run_struck_through(workbook):
    workbook.write(METER, QUICK | {"rejected.runs": {"row 8": "管内有气"}}, runs=SPOILT)
    workbook.run()
    record = workbook.record(METER)
    cells = [cell for row in openpyxl.load_workbook(record / "record.xlsx").active.iter_rows() for cell in row]
    assert [cell.font.strike for cell in cells if str(cell.value) == "50941"] == [True]
    assert '<td class="struck">50941</td>' in (record / "report.html").read_text("utf-8")
    assert re.search("50941.*管内有气", pdf_text(record / "record.pdf")) and "50941" not in pdf_text(
        record / "certificate.pdf"
    )


def test_check_sums_a_job_up_writes_nothing_and_its_lines_confirm_the_query(workbook):
    job = workbook.write(METER, QUICK, runs=SPOILT)
    workbook.write(PROVER, {"checks.conditions": None})
    before, done = contents(workbook.root), command(workbook.root, "check", "params", "--language", "en")
    assert (done.returncode, contents(workbook.root), len(done.stdout.splitlines()) < 25) == (0, before, True)
    for said in (
        "Queried (Fail as the data stand)",
        "Error: 0.",
        "[Fail] 5.1",
        "(cell G8)",
        "[Invalid] 7.3.2",
        "Volume: 1400.",
    ):
        assert said in done.stdout
    job.write_text(job.read_text("utf-8") + re.search(r"confirmed:\n.*: ", done.stdout)[0] + "seen\n", "utf-8")
    assert "检定结果通知书" in command(workbook.root, "check", job).stdout
    workbook.write(TANK, {"item.klass": 2})
    done = command(workbook.root, "check", "params")
    assert (done.returncode, "klass" in done.stderr, PROVER in done.stdout) == (2, True, True)


def test_run_gives_the_reason_for_every_job_that_is_no_plain_pass(copy):
    done = command(copy, "run", *(f"params/lab-2026-meter-{n}.yaml" for n in (101, 102, 103)))
    lines = {each.split()[1]: each for each in done.stdout.splitlines()}
    assert "5.1 Error of indication" in lines["lab-2026-meter-102"] and "2026-06-30" in lines["lab-2026-meter-103"]
    assert "required" not in lines["lab-2026-meter-101"]


@pytest.mark.parametrize("key", ["date", "record.issued"])
def test_nothing_is_issued_ahead_of_its_day_but_a_specimen(workbook, key):
    tomorrow = {key: str(datetime.date.today() + datetime.timedelta(days=2))}
    lasting = {f"equipment.{name}.valid_until": "2199-01-01" for name in ("T-500", "T-200", "TH-1", "TH-2", "PG-1")}
    workbook.write(PROVER, tomorrow | lasting | {"record.specimen": None})
    for verb in ("check", "run"):
        done = command(workbook.root, verb, "params")
        assert (done.returncode, "after today" in done.stderr, records_in(workbook.root)) == (2, True, [])
    workbook.write(PROVER, tomorrow | lasting)
    assert "1 stored" in workbook.run().stdout


def test_of_two_jobs_with_the_same_readings_in_one_batch_only_one_is_issued(workbook):
    for name in "ab":
        workbook.write(PROVER, {"item.serial": f"P-{name}"}, name)
    workbook.run()
    found = [results_of(workbook.record(name)) for name in "ab"]
    assert sorted(map(open_rules, found), key=len) == [set(), {"readings_of_another_job"}]
    assert audited(workbook.root)[0] == 0


def test_check_gives_an_amendment_its_own_number(workbook):
    workbook.run(workbook.write(METER))
    job = workbook.write(METER, {"record.place": "another hall"})
    assert f"C-{METER}-A1\n" in command(workbook.root, "check", job).stdout
    workbook.run(job)
    assert f"C-{METER}-A1\n" in command(workbook.root, "check", job).stdout
