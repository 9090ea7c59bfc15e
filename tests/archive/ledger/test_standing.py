"""Withdrawal, and a standard's standing on the day of a test."""

import shutil

import pytest

from conftest import Workbook
from helpers import (
    RIG,
    audited,
    command,
    contents,
    listed,
    pdf_text,
    records_in,
    replace,
    results_of,
    reviewed,
    rules_of,
)
from provebook import calculate

PROVER, METER = "lab-2026-prover", "lab-2026-meter-101"  # of 6 April and 13 July
OVERTAKEN = "Its standard proved unfit after issue"
BROKEN_OFF = {"checks.leak_tightness": "fail", "tables": None, "previous": None}


@pytest.fixture
def book(copy):
    return Workbook(copy)


def meter_on(book, date, changes=None):
    return calculate(book.write(METER, {"date": date} | (changes or {}), "new"))


def overtaken(book, folder):
    return {row[0] for row in reviewed(book.root, folder)["Records needing attention"] if row[1] == OVERTAKEN}


@pytest.mark.parametrize("kind", ["subsequent", "in_service"])
def test_a_prover_that_failed_in_june_does_not_serve_in_july(book, tmp_path, kind):
    book.write(PROVER, BROKEN_OFF | {"date": "2026-06-01", "kind": kind}, "z-june")
    book.write(METER, {"item.serial": "M-777"}, "a-july")
    book.run("params/a-july.yaml", "params/z-june.yaml")  # in one batch, and the meter comes first by name
    assert rules_of(results_of(book.record("a-july")), "invalid") == {"standard_failed"}
    assert audited(shutil.copytree(book.record("a-july"), tmp_path / "alone").parent, "alone")[0] == 0
    assert [meter_on(book, day)["verdict"] for day in ("2026-05-31", "2026-06-01")] == ["pass", "invalid"]
    assert overtaken(book, tmp_path) == {f"{METER}/001", "lab-2026-meter-102/001"}
    done = book.run(f"params/{METER}.yaml")
    assert "1 unchanged" in done.stdout and "failed on 2026-06-01" in done.stdout
    assert command(book.root, "withdraw", "C-z-june", "--reason", "it was another prover").returncode == 0
    assert meter_on(book, "2026-07-13")["verdict"] == "pass" and overtaken(book, tmp_path) == set()


def test_a_withdrawal_for_error(book, tmp_path):
    before, number = contents(book.record(PROVER).parent), results_of(book.record(PROVER))["record"]["certificate"]
    done = command(book.root, "withdraw", number.lower(), "--reason", "标准器用错 <b>#x")
    assert done.returncode == 0 and contents(book.record(PROVER).parent) == before
    assert [each for each in records_in(book.root) if f"  {each}  " in done.stdout] == [
        f"lab-2026-meter-{n}/001" for n in (101, 102, 103)
    ]
    notice = pdf_text(book.root / "outputs/withdrawals" / f"{PROVER}-001/withdrawal.pdf")
    assert [
        each
        for each in ("撤销通知书", "自始无效", number, "P-400", "示例单位", "标准器用错<b>#x")
        if each not in notice
    ] == []
    assert rules_of(meter_on(book, "2026-04-07"), "invalid") == {"standard_withdrawn_for_error"}
    assert [each["record"] for each in listed(book.root, "--status", "withdrawn")] == [f"{PROVER}/001"]
    status, audits = audited(book.root, f"outputs/{PROVER}")
    assert (status, audits[f"{PROVER}/001"]["standing"]) == (0, "withdrawn")
    found = reviewed(book.root, tmp_path)
    assert [row[5] for row in found["Due"] if row[0] == "P-400"] == ["Certificate withdrawn"]
    assert f"{METER}/001" in overtaken(book, tmp_path)
    assert "was withdrawn on" in command(book.root, "withdraw", f"outputs/{PROVER}", "--reason", "again").stderr
    next_period = book.calc(PROVER, {"date": "2026-12-01", "previous.from": f"outputs/{PROVER}"}, name="next")
    assert rules_of(next_period, "invalid") == {"previous_withdrawn_for_error"}


def test_a_withdrawn_document_is_replaced_only_on_purpose(book, tmp_path):
    command(book.root, "withdraw", f"outputs/{PROVER}/001", "--reason", "wrong customer")
    job = book.root / "params" / f"{PROVER}.yaml"
    replace(job, "customer: 示例单位", "customer: 另一单位")
    done = book.run(job)
    assert done.stdout.startswith("withdrawn") and "1 unchanged" in done.stdout
    (book.root / "params/folder").mkdir()
    job = job.rename(book.root / "params/folder" / job.name)
    assert "1 unchanged" in book.run("params/folder", "--reissue").stdout
    replace(job, "record:\n", "record:\n  amendment: wrong customer\n")
    assert "1 stored" in book.run().stdout
    assert meter_on(book, "2026-07-13")["verdict"] == "pass" and overtaken(book, tmp_path) == set()


def test_a_withdrawal_from_a_day_leaves_the_tests_before_it(book):
    done = command(book.root, "withdraw", f"outputs/{PROVER}", "--reason", "struck by a lorry", "--since", "2026-08-01")
    assert "0 records rest on it" in done.stdout
    assert [meter_on(book, day)["verdict"] for day in ("2026-07-31", "2026-08-01")] == ["pass", "invalid"]
    assert meter_on(book, "2026-08-01", {"equipment.P-400.from": "outputs/lab-2025-prover"})["verdict"] == "invalid"
    assert "1 unchanged" in book.run(f"params/{PROVER}.yaml", "--reissue").stdout
    done = command(book.root, "withdraw", f"outputs/{PROVER}", "--reason", "it was earlier", "--since", "2026-07-01")
    assert "3 records rest on it" in done.stdout and meter_on(book, "2026-07-31")["verdict"] == "invalid"
    (book.root / "outputs/ledger.jsonl").unlink()
    assert [each["withdrawn_since"] for each in listed(book.root, "--status", "withdrawn")] == ["2026-07-01"]
    assert audited(book.root, f"outputs/{PROVER}")[0] == 0


def test_a_slip_in_a_standards_later_test_does_not_let_it_serve(book):
    june = {"date": "2026-06-01", "item.serial": "P400"}
    book.write(METER, {"item.serial": "M-777"}, "july")
    book.write(PROVER, BROKEN_OFF | june | {"ambient.humdity": "50 %"}, "june")
    assert "skipped, because june is a later test" in book.run("params/july.yaml", "params/june.yaml").stderr
    for changes in (BROKEN_OFF, {"tables": None, "previous": None}):  # a notice, then a revision with no document
        book.run(book.write(PROVER, changes | june, "june"))
        assert rules_of(meter_on(book, "2026-07-13"), "invalid") == {"standard_failed"}


def test_the_news_reaches_down_the_chain_to_a_copy_and_to_a_certificate_typed_out(book, tmp_path):
    done = command(book.root, "withdraw", "outputs/lab-2026-tank-class1", "--reason", "wrong weights")
    assert "6 records rest on it" in done.stdout and f"{METER}/001" in overtaken(book, tmp_path)
    assert "standard_ancestor_withdrawn" in rules_of(meter_on(book, "2026-07-13"), "warning")
    command(book.root, "withdraw", f"outputs/{PROVER}", "--reason", "rests on it")
    shutil.copytree(book.record(PROVER), book.root / "data/handed-over")
    stored = results_of(book.record(PROVER))
    typed = {key: f"{each['value']} {each['unit']}" for key, each in stored["certified"]["quantities"].items()}
    typed |= {"type": "ball_prover", "certificate": stored["record"]["certificate"], "valid_until": "2029-01-01"}
    for entry in ({"from": "data/handed-over"}, typed):
        assert "standard_withdrawn_for_error" in rules_of(
            meter_on(book, "2026-07-13", {"equipment.P-400": entry}), "invalid"
        )
    elsewhere = Workbook(tmp_path / "elsewhere")
    assert (
        meter_on(elsewhere, "2026-07-13", {"equipment.P-400.from": f"../copy/outputs/{PROVER}"})["verdict"] == "invalid"
    )


def test_the_chain_leads_on_through_a_record_that_was_withdrawn_before(book):
    command(book.root, "withdraw", f"outputs/{PROVER}", "--reason", "first")
    done = command(book.root, "withdraw", "outputs/lab-2026-tank-a", "--reason", "second")
    assert f"  {METER}/001  " in done.stdout and f"  {PROVER}/001  " not in done.stdout


def test_a_revision_that_was_amended_to_a_fail_does_not_serve_even_if_that_is_deleted(book):
    replace(book.root / "params" / f"{PROVER}.yaml", "leak_tightness: pass", "leak_tightness: fail")
    book.run(f"params/{PROVER}.yaml")
    shutil.rmtree(book.record(PROVER, "002"))
    assert rules_of(meter_on(book, "2026-07-13"), "invalid") == {"standard_superseded"}


def test_an_older_certificate_beside_a_newer_one_warns(book):
    results = meter_on(book, "2026-07-13", {"equipment.P-400.from": "outputs/lab-2025-prover"})
    assert "standard_reverified" in rules_of(results, "warning") and not rules_of(results, "invalid")


def test_a_rig_serves_only_within_a_year_of_the_last_check_of_that_benchs_scale(workbook):
    def verdicts(*days):
        return [workbook.calc("example-meter-rig", {"date": day})["verdict"] for day in days]

    workbook.write(RIG, {"date": "2024-01-12"})
    workbook.run(f"params/{RIG}.yaml")
    assert verdicts("2025-01-11", "2025-01-12") == ["pass", "invalid"]
    for left_out, expected in (("A", "invalid"), ("B", "pass")):
        check = {"kind": "scale_check", "date": "2025-01-05", f"benches.{left_out}": None}
        workbook.run(workbook.write_confirmed(RIG, check, f"check-without-{left_out}"))
        assert verdicts("2026-01-04", "2026-01-05") == [expected, "invalid"]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["SIM-C-2026-999", "--reason", "x"], "no record or document"),
        (["outputs/lab-2026-meter-103", "--reason", "x"], "nothing to withdraw"),
        ([f"outputs/{PROVER}", "--reason", " "], "must say why"),
        ([f"outputs/{PROVER}", "--reason", "🙂"], "--reason: the character"),
        ([f"outputs/{PROVER}", "--reason", "x", "--since", "2020-01-01"], "expected a day from"),
    ],
)
def test_a_withdrawal_that_cannot_be_meant_is_refused(book, arguments, said):
    done = command(book.root, "withdraw", *arguments)
    assert (done.returncode, said in done.stderr, listed(book.root, "--status", "withdrawn")) == (2, True, [])
