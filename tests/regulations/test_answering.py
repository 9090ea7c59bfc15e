"""A query is answered by confirming it, rejecting the run or correcting the reading. `check` shows it beforehand."""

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

NO_MONTE_CARLO = {"options.monte_carlo_trials": None}
# This run counts 1.8 % more pulses than the others at its flow, so the meter fails and the run is queried.
DISCORDANT_RUN = rows_of(METER)[4] | {"pulses": "50941", "duration [s]": "150.01"}
DISCORDANT_INDEX = 6  # It is row 8 of the sheet, which has a header and counts from 1.
SPOILT_RUNS = rows_of(METER)
SPOILT_RUNS.insert(DISCORDANT_INDEX, DISCORDANT_RUN)


@pytest.fixture
def query_name(workbook):
    """Return the name of the discordant run's query, which the job's attested conditions do not answer."""
    (query,) = workbook.calc(METER, NO_MONTE_CARLO, runs=SPOILT_RUNS)["queries"]
    return query["name"]


def assert_audit_passes(workbook, record_count):
    status, audits = audited(workbook.root)
    assert status == 0
    assert len(audits) == record_count


def confirming(query_name, reason="the meter did jump"):
    return NO_MONTE_CARLO | {"confirmed": {query_name: reason}}


def test_a_confirmation_releases_the_document_only_with_a_reason(workbook, query_name):
    with_reason = workbook.calc(METER, confirming(query_name), runs=SPOILT_RUNS)
    assert with_reason["document"] == "notice"
    assert with_reason["queries"][0]["status"] == "confirmed"

    without_reason = workbook.calc(METER, confirming(query_name, reason=" "), runs=SPOILT_RUNS)
    assert without_reason["document"] == "none"


def test_a_confirmation_holds_when_its_row_moves(workbook, query_name):
    last_row_first = [SPOILT_RUNS[-1], *SPOILT_RUNS[:-1]]
    assert workbook.calc(METER, confirming(query_name), runs=last_row_first)["document"] == "notice"


def test_a_confirmation_lapses_with_the_value_the_item_or_the_day(workbook, query_name):
    confirmed = confirming(query_name)
    one_pulse_more = changed(SPOILT_RUNS, "pulses", 50942, only=[DISCORDANT_INDEX])
    other_value = workbook.calc(METER, confirmed, runs=one_pulse_more)
    other_item = workbook.calc(METER, confirmed | {"item.serial": "M-9"}, runs=SPOILT_RUNS)
    other_day = workbook.calc(METER, confirmed | {"date": "2026-05-19"}, runs=SPOILT_RUNS)
    for results in (other_value, other_item, other_day):
        assert results["document"] == "none"
        assert "confirmation_lapsed" in rules_of(results, "warning")


def test_a_queried_record_issues_nothing_serves_no_one_and_prints_what_answered_it(workbook):
    def run(changes, **tables):
        workbook.write(TANK, changes | {"date": "2026-05-01"}, **tables)
        return workbook.run(f"params/{TANK}.yaml")

    # The job has two queries: 21000 mL has lost a zero, and the operator is also the checker.
    same_person = {"record.operator": "甲", "record.checker": "甲"}
    zero_lost = changed(rows_of(TANK, "neck"), "volume_added [mL]", 2100, only=[1])
    done = run(same_person, neck=zero_lost)
    assert re.match(r"queried .*own-neck.csv, row 3.*\(cell A3\): This run gives .*and 1 more", done.stdout)

    # The record is stored and marked as queried, but there is no certificate.
    queried = workbook.record(TANK)
    assert [path.name for path in queried.glob("*.pdf")] == ["record.pdf"]
    assert "待核（按现有数据为合格）" in pdf_text(queried / "record.pdf")  # Queried (Pass as the data stand)
    assert listed(workbook.root)[0]["queried"]

    # The tank cannot serve as another job's standard.
    prover = workbook.calc(PROVER, {"equipment.T-500": {"from": f"outputs/{TANK}"}})
    assert "standard_not_certified" in rules_of(prover, "invalid")

    # The reading is corrected and the other query is confirmed. The new record prints both answers.
    query_names = {query["rule"]: query["name"] for query in results_of(queried)["queries"]}
    reason = "同名的两个人"  # Two people with the same name
    assert run(same_person | {"confirmed": {query_names["own_checker"]: reason}}).stdout.startswith("pass")
    answered = workbook.record(TANK, "002")
    record = pdf_text(answered / "record.pdf")
    assert "是同一人" in record  # ... are the same person
    assert reason in record
    assert "由“2100mL”改为“21000mL”" in record  # Changed from ... to ...

    # Nothing was issued before, so the certificate is not an amendment.
    certificate = pdf_text(answered / "certificate.pdf")
    assert "-A1" not in certificate
    assert "替代" not in certificate  # Replaces
    assert_audit_passes(workbook, record_count=2)


@pytest.mark.parametrize(
    ("changes", "rows"),
    [
        pytest.param({"rejected.runs": {"row 8": "air in the line"}}, SPOILT_RUNS, id="in the job"),
        pytest.param(
            {"rejected.runs": {"第8行": "air in the line"}},
            changed(SPOILT_RUNS, "t_meter [°C]", "lost", only=[DISCORDANT_INDEX]),
            id="in Chinese, and with a cell that is not a number",
        ),
        pytest.param(
            {},
            [row | {"剔除原因": "air in the line" if row is DISCORDANT_RUN else "/"} for row in SPOILT_RUNS],
            id="in the sheet's column of reasons",
        ),
    ],
)
def test_a_rejected_run_is_left_out_of_the_result(workbook, changes, rows):
    clean = workbook.calc(METER, NO_MONTE_CARLO)
    results = workbook.calc(METER, NO_MONTE_CARLO | changes, runs=rows)
    assert results["document"] == "certificate"
    assert results["headline"] == clean["headline"]
    source = results["sources"]["runs"]
    (rejected,) = source["rejected"]["rows"]
    assert (rejected["row"], rejected["reason"], rejected["readings"]["pulses"]) == (8, "air in the line", 50941)
    assert source["cells"] == ["A2:K7", "A9:K17"]


# The prover has four runs of four fills. Run 2 is in rows 6 to 9 of the sheet.
@pytest.mark.parametrize("run_2", ["run 2", "row 7"])
def test_a_run_of_several_fills_is_rejected_whole(workbook, run_2):
    rows = rows_of(PROVER)
    rejected = workbook.calc(PROVER, {"rejected.runs": {run_2: "a leak"}})
    deleted = workbook.calc(PROVER, runs=rows[:4] + rows[8:])
    assert rejected["results"]["volume"]["value"] == approx(deleted["results"]["volume"]["value"], rel=1e-12)


@pytest.mark.parametrize("run_2", ["run 2", "row 7"])
def test_the_runs_that_are_not_rejected_must_still_be_enough(workbook, run_2):
    results = workbook.calc(PROVER, {"rejected.runs": {run_2: "a leak", "run 3": "another"}})
    assert rules_of(results, "invalid") == {"run_count"}


@pytest.mark.parametrize(
    ("rejected", "message"),
    [
        ({"runs": {"run 9": "x"}}, "'run 9', which is not among its readings"),
        ({"runs": {"2": "x"}}, "write `run 2` or `row 7`"),
        ({"runs": {"run 2": " "}}, "gives no reason"),
        ({"runs": {"run 2": None}}, "gives no reason"),
        ({"run": {"run 2": "x"}}, "did you mean 'runs'"),
    ],
)
def test_a_rejection_that_names_nothing_or_gives_no_reason_is_bad_input(workbook, rejected, message):
    with pytest.raises(BadInput, match=message):
        workbook.calc(PROVER, {"rejected": rejected})


def test_the_record_prints_a_rejected_run_struck_through(workbook):
    reason = "管内有气"  # Air in the line
    workbook.write(METER, NO_MONTE_CARLO | {"rejected.runs": {"row 8": reason}}, runs=SPOILT_RUNS)
    workbook.run()
    record = workbook.record(METER)
    sheet = openpyxl.load_workbook(record / "record.xlsx").active
    cells = [cell for row in sheet.iter_rows() for cell in row]
    assert [cell.font.strike for cell in cells if str(cell.value) == "50941"] == [True]
    assert '<td class="struck">50941</td>' in (record / "report.html").read_text("utf-8")
    assert re.search(f"50941.*{reason}", pdf_text(record / "record.pdf"))
    assert "50941" not in pdf_text(record / "certificate.pdf")


def test_check_sums_a_job_up_writes_nothing_and_its_lines_confirm_the_query(workbook):
    meter_job = workbook.write(METER, NO_MONTE_CARLO, runs=SPOILT_RUNS)
    workbook.write(PROVER, {"checks.conditions": None})
    before = contents(workbook.root)
    done = command(workbook.root, "check", "params", "--language", "en")
    assert done.returncode == 0
    assert contents(workbook.root) == before
    assert len(done.stdout.splitlines()) < 25

    # The meter's summary has its verdict, its result, the failed clause and the queried cell.
    assert "Queried (Fail as the data stand)" in done.stdout
    assert "Error: 0." in done.stdout
    assert "[Fail] 5.1" in done.stdout
    assert "(cell G8)" in done.stdout
    # The prover's summary has its result and the clause that makes it invalid.
    assert "Volume: 1400." in done.stdout
    assert "[Invalid] 7.3.2" in done.stdout

    # The user pastes the printed lines into the job, and adds a reason.
    lines_to_paste = re.search(r"confirmed:\n.*: ", done.stdout)[0]
    meter_job.write_text(meter_job.read_text("utf-8") + lines_to_paste + "seen\n", "utf-8")
    summary = command(workbook.root, "check", meter_job).stdout
    assert "检定结果通知书" in summary  # Notice of the verification's result
    assert "待核" not in summary  # Queried


def test_check_names_a_bad_job_and_goes_on_with_the_others(workbook):
    workbook.write(PROVER, {"checks.conditions": None})
    workbook.write(TANK, {"item.klass": 2})
    done = command(workbook.root, "check", "params")
    assert done.returncode == 2
    assert "klass" in done.stderr
    assert PROVER in done.stdout


def test_run_gives_the_reason_for_every_job_that_is_no_plain_pass(copy):
    good, worn, expired_thermometer = "lab-2026-meter-101", "lab-2026-meter-102", "lab-2026-meter-103"
    done = command(copy, "run", *(f"params/{job}.yaml" for job in (good, worn, expired_thermometer)))
    line_of = {line.split()[1]: line for line in done.stdout.splitlines()}
    assert re.match("fail .*5.1 Error of indication", line_of[worn])
    assert re.match("invalid .*2026-06-30", line_of[expired_thermometer])
    assert line_of[good].startswith("pass")
    assert "required" not in line_of[good]


@pytest.mark.parametrize("key", ["date", "record.issued"])
def test_nothing_is_issued_ahead_of_its_day_but_a_specimen(workbook, key):
    future_day = datetime.date.today() + datetime.timedelta(days=2)
    changes = {key: str(future_day)}
    for name in ("T-500", "T-200", "TH-1", "TH-2", "PG-1"):
        changes[f"equipment.{name}.valid_until"] = "2199-01-01"

    workbook.write(PROVER, changes | {"record.specimen": None})
    for verb in ("check", "run"):
        done = command(workbook.root, verb, "params")
        assert done.returncode == 2
        assert "after today" in done.stderr
        assert records_in(workbook.root) == []

    workbook.write(PROVER, changes)  # The example is a specimen.
    assert "1 stored" in workbook.run().stdout


def test_of_two_jobs_with_the_same_readings_in_one_batch_only_one_is_issued(workbook):
    for name in ("a", "b"):
        workbook.write(PROVER, {"item.serial": f"P-{name}"}, name)
    workbook.run()
    # Either job may finish first.
    open_queries = [open_rules(results_of(workbook.record(name))) for name in ("a", "b")]
    assert sorted(open_queries, key=len) == [set(), {"readings_of_another_job"}]
    assert len(list(workbook.root.glob("outputs/*/001/certificate.pdf"))) == 1
    assert_audit_passes(workbook, record_count=2)


def test_check_gives_an_amendment_its_own_number(workbook):
    workbook.run(workbook.write(METER))
    job = workbook.write(METER, {"record.place": "another hall"})
    assert f"C-{METER}-A1\n" in command(workbook.root, "check", job).stdout
    # Once the amendment is issued, the unchanged job keeps that number.
    workbook.run(job)
    assert f"C-{METER}-A1\n" in command(workbook.root, "check", job).stdout
