"""These tests check withdrawals, and whether a standard may serve on the day of a test.

In the example laboratory a class 1 tank verifies the tanks A and B. They verify the prover P-400, which verifies the
meters M-101, M-102 and M-103.
"""

import shutil

import pytest

from conftest import Workbook
from helpers import (
    RIG,
    audited,
    command,
    contents,
    job_counts,
    listed,
    pdf_text,
    records_in,
    replace,
    results_of,
    reviewed,
    rules_of,
)
from provebook import calculate

PROVER = "lab-2026-prover"  # It was verified on 6 April.
METER = "lab-2026-meter-101"  # It was verified on 13 July.
NO_READINGS = {"tables": None, "previous": None}
BROKEN_OFF = {"checks.leak_tightness": "fail"} | NO_READINGS


@pytest.fixture
def book(copy):
    return Workbook(copy)


def meter_on(book, date, changes=None):
    """Return the results of a new test of the meter against the prover on that date."""
    return calculate(book.write(METER, {"date": date} | (changes or {}), "new"))


def with_unfit_standard(book, folder):
    """Return the records whose standard, by the review, proved unfit after they were issued."""
    rows = reviewed(book.root, folder)["Records needing attention"]
    return {row.record for row in rows if row.state == "Its standard proved unfit after issue"}


def withdraw(book, target, reason, *options):
    """Withdraw a document, and return what the command printed."""
    done = command(book.root, "withdraw", target, "--reason", reason, *options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("kind", ["subsequent", "in_service"])
def test_a_prover_that_failed_in_june_does_not_serve_in_july(book, tmp_path, kind):
    book.write(PROVER, BROKEN_OFF | {"date": "2026-06-01", "kind": kind}, "z-june")
    book.write(METER, {"item.serial": "M-777"}, "a-july")
    book.run("params/a-july.yaml", "params/z-june.yaml")  # Both are in one batch, and the meter comes first by name.
    assert rules_of(results_of(book.record("a-july")), "invalid") == {"standard_failed"}

    # The meter's record reproduces away from the ledger that told of the failure.
    shutil.copytree(book.record("a-july"), tmp_path / "alone")
    assert audited(tmp_path, "alone")[0] == 0

    # The prover stops serving on the day of its failure.
    assert meter_on(book, "2026-05-31")["verdict"] == "pass"
    assert meter_on(book, "2026-06-01")["verdict"] == "invalid"

    # Documents that were already issued stay as they are, but the review and the run tell of the failure.
    assert with_unfit_standard(book, tmp_path) == {f"{METER}/001", "lab-2026-meter-102/001"}
    done = book.run(f"params/{METER}.yaml")
    assert job_counts(done) == {"unchanged": 1}
    assert "failed on 2026-06-01" in done.stdout

    # The prover serves again once the notice of its failure is withdrawn.
    withdraw(book, "C-z-june", "it was another prover")
    assert meter_on(book, "2026-07-13")["verdict"] == "pass"
    assert with_unfit_standard(book, tmp_path) == set()


def test_a_withdrawal_for_error_voids_a_certificate_from_the_start(book, tmp_path):
    before = contents(book.record(PROVER).parent)
    number = results_of(book.record(PROVER))["record"]["certificate"]
    printed = withdraw(book, number.lower(), "标准器用错 <b>#x")
    assert contents(book.record(PROVER).parent) == before

    # The command names the records that rest on the certificate, and writes a notice.
    named = [record for record in records_in(book.root) if f"  {record}  " in printed]
    assert named == ["lab-2026-meter-101/001", "lab-2026-meter-102/001", "lab-2026-meter-103/001"]
    notice = pdf_text(book.root / "outputs/withdrawals" / f"{PROVER}-001/withdrawal.pdf")
    for text in ("撤销通知书", "自始无效", number, "P-400", "示例单位", "标准器用错<b>#x"):
        assert text in notice

    # The prover does not serve even on the day after its verification.
    assert rules_of(meter_on(book, "2026-04-07"), "invalid") == {"standard_withdrawn_for_error"}

    # The list, the audit and the review all show the withdrawal.
    assert [row["record"] for row in listed(book.root, "--status", "withdrawn")] == [f"{PROVER}/001"]
    status, audits = audited(book.root, f"outputs/{PROVER}")
    assert (status, audits[f"{PROVER}/001"]["standing"]) == (0, "withdrawn")
    due = reviewed(book.root, tmp_path)["Due"]
    assert [row.state for row in due if row.serial == "P-400"] == ["Certificate withdrawn"]
    assert f"{METER}/001" in with_unfit_standard(book, tmp_path)

    # The certificate can neither be withdrawn again nor serve as the previous period.
    assert "was withdrawn on" in command(book.root, "withdraw", f"outputs/{PROVER}", "--reason", "again").stderr
    next_period = book.calc(PROVER, {"date": "2026-12-01", "previous.from": f"outputs/{PROVER}"}, name="next")
    assert rules_of(next_period, "invalid") == {"previous_withdrawn_for_error"}


def test_a_withdrawn_document_is_replaced_only_on_purpose(book, tmp_path):
    withdraw(book, f"outputs/{PROVER}/001", "wrong customer")

    # An edit to the job is not enough.
    job = book.root / "params" / f"{PROVER}.yaml"
    replace(job, "customer: 示例单位", "customer: 另一单位")
    done = book.run(job)
    assert done.stdout.startswith("withdrawn")
    assert job_counts(done) == {"unchanged": 1}

    # Nor is --reissue for the job's whole folder.
    (book.root / "params/folder").mkdir()
    job = job.rename(book.root / "params/folder" / job.name)
    assert job_counts(book.run("params/folder", "--reissue")) == {"unchanged": 1}

    # A reason for the amendment is enough.
    replace(job, "record:\n", "record:\n  amendment: wrong customer\n")
    assert job_counts(book.run())["stored"] == 1
    assert meter_on(book, "2026-07-13")["verdict"] == "pass"
    assert with_unfit_standard(book, tmp_path) == set()


def test_a_withdrawal_from_a_day_leaves_the_tests_before_it(book):
    printed = withdraw(book, f"outputs/{PROVER}", "struck by a lorry", "--since", "2026-08-01")
    assert "\n0 records rest on it" in printed
    assert meter_on(book, "2026-07-31")["verdict"] == "pass"
    assert meter_on(book, "2026-08-01")["verdict"] == "invalid"

    # Neither last year's certificate nor --reissue brings the prover back.
    assert meter_on(book, "2026-08-01", {"equipment.P-400.from": "outputs/lab-2025-prover"})["verdict"] == "invalid"
    assert job_counts(book.run(f"params/{PROVER}.yaml", "--reissue")) == {"unchanged": 1}

    # The day can be moved to before the meters' tests.
    printed = withdraw(book, f"outputs/{PROVER}", "it was earlier", "--since", "2026-07-01")
    assert "\n3 records rest on it" in printed
    assert meter_on(book, "2026-07-31")["verdict"] == "invalid"

    # A ledger that is written again from the records keeps the earlier day.
    (book.root / "outputs/ledger.jsonl").unlink()
    assert [row["withdrawn_since"] for row in listed(book.root, "--status", "withdrawn")] == ["2026-07-01"]
    assert audited(book.root, f"outputs/{PROVER}")[0] == 0


def test_a_slip_in_a_standards_later_test_does_not_let_it_serve(book):
    june = {"date": "2026-06-01", "item.serial": "P400"}  # The serial number lacks its hyphen.
    misspelt_key = {"ambient.humdity": "50 %"}
    book.write(METER, {"item.serial": "M-777"}, "july")
    book.write(PROVER, BROKEN_OFF | june | misspelt_key, "june")
    assert "skipped, because june is a later test" in book.run("params/july.yaml", "params/june.yaml").stderr

    # The June test first gets a notice of failure, and then a revision with no document.
    for changes in (BROKEN_OFF, NO_READINGS):
        book.run(book.write(PROVER, changes | june, "june"))
        assert rules_of(meter_on(book, "2026-07-13"), "invalid") == {"standard_failed"}


def test_a_withdrawal_reaches_down_the_chain_to_a_copy_and_to_a_certificate_typed_out(book, tmp_path):
    printed = withdraw(book, "outputs/lab-2026-tank-class1", "wrong weights")
    assert "\n6 records rest on it" in printed  # These are two tanks, the prover and three meters.
    assert f"{METER}/001" in with_unfit_standard(book, tmp_path)
    assert "standard_ancestor_withdrawn" in rules_of(meter_on(book, "2026-07-13"), "warning")

    # A copy of the prover's record does not escape its withdrawal, and nor does its certificate when typed out.
    withdraw(book, f"outputs/{PROVER}", "rests on it")
    shutil.copytree(book.record(PROVER), book.root / "data/handed-over")
    stored = results_of(book.record(PROVER))
    quantities = stored["certified"]["quantities"]
    typed = {key: f"{quantity['value']} {quantity['unit']}" for key, quantity in quantities.items()}
    typed |= {"type": "ball_prover", "certificate": stored["record"]["certificate"], "valid_until": "2029-01-01"}
    for entry in ({"from": "data/handed-over"}, typed):
        results = meter_on(book, "2026-07-13", {"equipment.P-400": entry})
        assert "standard_withdrawn_for_error" in rules_of(results, "invalid")

    # Nor does a link from another workbook.
    elsewhere = Workbook(tmp_path / "elsewhere")
    results = meter_on(elsewhere, "2026-07-13", {"equipment.P-400.from": f"../copy/outputs/{PROVER}"})
    assert results["verdict"] == "invalid"
    assert "standard_withdrawn_for_error" in rules_of(results, "invalid")


def test_the_chain_leads_on_through_a_record_that_was_withdrawn_before(book):
    withdraw(book, f"outputs/{PROVER}", "first")
    printed = withdraw(book, "outputs/lab-2026-tank-a", "second")
    assert f"  {METER}/001  " in printed
    assert f"  {PROVER}/001  " not in printed


def test_a_revision_that_was_amended_to_a_fail_does_not_serve_even_if_that_is_deleted(book):
    replace(book.root / "params" / f"{PROVER}.yaml", "leak_tightness: pass", "leak_tightness: fail")
    book.run(f"params/{PROVER}.yaml")
    shutil.rmtree(book.record(PROVER, "002"))
    assert rules_of(meter_on(book, "2026-07-13"), "invalid") == {"standard_superseded"}


def test_an_older_certificate_beside_a_newer_one_warns(book):
    results = meter_on(book, "2026-07-13", {"equipment.P-400.from": "outputs/lab-2025-prover"})
    assert "standard_reverified" in rules_of(results, "warning")
    assert rules_of(results, "invalid") == set()


def test_a_rig_serves_only_within_a_year_of_the_last_check_of_that_benchs_scale(workbook):
    def verdict_on_bench_a(day):
        return workbook.calc("example-meter-rig", {"date": day})["verdict"]

    workbook.write(RIG, {"date": "2024-01-12"})
    workbook.run(f"params/{RIG}.yaml")
    assert verdict_on_bench_a("2025-01-11") == "pass"
    assert verdict_on_bench_a("2025-01-12") == "invalid"

    for left_out, verdict_within_the_year in (("A", "invalid"), ("B", "pass")):
        check = {"kind": "scale_check", "date": "2025-01-05", f"benches.{left_out}": None}
        workbook.run(workbook.write_confirmed(RIG, check, f"check-without-{left_out}"))
        assert verdict_on_bench_a("2026-01-04") == verdict_within_the_year
        assert verdict_on_bench_a("2026-01-05") == "invalid"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["SIM-C-2026-999", "--reason", "x"], "no record or document"),
        (["outputs/lab-2026-meter-103", "--reason", "x"], "nothing to withdraw"),
        ([f"outputs/{PROVER}", "--reason", " "], "must say why"),
        ([f"outputs/{PROVER}", "--reason", "🙂"], "--reason: the character"),
        ([f"outputs/{PROVER}", "--reason", "x", "--since", "2020-01-01"], "expected a day from"),
    ],
)
def test_a_withdrawal_that_cannot_be_meant_is_refused(book, arguments, message):
    done = command(book.root, "withdraw", *arguments)
    assert done.returncode == 2
    assert message in done.stderr
    assert listed(book.root, "--status", "withdrawn") == []
