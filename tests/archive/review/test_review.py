"""These tests check the review and the impact analysis on the example laboratory, whose true drifts are known."""

import datetime
import math
import re

import pytest
from pytest import approx

from helpers import (
    NOTEBOOK_EXAMPLES,
    PROVER,
    RIG,
    changed,
    command,
    contents,
    records_in,
    results_of,
    reviewed,
    rows_of,
)
from provebook import BadInput, Review
from provebook.archive.ledger.event_log import Ledger
from provebook.archive.review.drift import drift_histories
from provebook.archive.review.impact import dependants, recalculate_with
from provebook.archive.review.stored_tests import Archive

NEW_YEAR_2026 = datetime.date(2026, 1, 1)

# tools/simulate_examples.py lets the prover P-400 grow from this volume by this much a year.
PROVER_VOLUME = 400.12  # L
PROVER_DRIFT = 0.03  # % a year
REPRODUCIBILITY_LIMIT = 0.05  # %, by JJG 209


def archive_of(root):
    return Archive(Ledger(root / "outputs", thorough=True))


def shift_of(affected):
    """Return how far the recalculation moved an affected record's first result, which is given as "400.356 L"."""
    _path, stored, recalculated = affected.values[0]
    return float(recalculated.split()[0]) - float(stored.split()[0])


def test_what_is_due_has_failed_and_drifts(lab, tmp_path):
    sheets = reviewed(lab, tmp_path)

    due = {(row.serial, row.duty): row.state for row in sheets["Due"]}
    assert due["TH-3", "Certificate in the register"] == "Overdue"
    assert due["M-201", "Verification"] == "Overdue"
    assert due["M-101", "Verification"] == "Due soon"
    assert due["R-100", "Yearly scale check"] == "Due soon"
    assert due["PG-2", "Certificate in the register"] == "Due soon"
    assert due["M-102", "Verification"] == "Failed its last test"
    assert due["P-400", "Verification"] == "In force"
    assert due["R-400", "Comparison"] == "In force"

    meters = {(row.serial, row.verdict) for row in sheets["Failed and invalid"] if row.serial.startswith("M-")}
    assert meters == {("M-102", "Fail"), ("M-103", "Invalid")}

    drift = {row.serial: row for row in sheets["Drift"]}
    assert {serial for serial, row in drift.items() if row.state != "No significant drift"} == {"P-400", "M-102"}
    prover = drift["P-400"]
    assert prover.per_year == approx(PROVER_VOLUME * PROVER_DRIFT / 100, abs=0.006)
    assert prover.state == "Leaves its limit before its certificate ends"
    last_verified = datetime.date(2026, 4, 6)
    time_left = datetime.date.fromisoformat(prover.leaves_limit) - last_verified
    assert time_left.days / 365.25 == approx(REPRODUCIBILITY_LIMIT / PROVER_DRIFT, abs=0.1)


def test_only_a_significant_drift_gives_a_day_for_leaving_the_limit(lab):
    drift = Review(lab, "2026-12-20").table("drift")
    steady = drift[drift["state"] == "steady"]
    assert (steady["periods"] >= 3).sum() >= 3
    assert steady["leaves_limit"].isna().all()


def test_a_review_as_of_an_earlier_day_for_one_item_knows_only_that_items_earlier_tests(lab, tmp_path):
    sheets = reviewed(lab, tmp_path, "2025/4/1", horizon_days=30, serial="p-400")
    assert [(row.due_date, row.days_left, row.state) for row in sheets["Due"]] == [("2025-04-14", 13, "Due soon")]
    assert sheets["Drift"] == []


def test_a_standard_that_two_periods_used_cancels_in_the_normalised_error(workbook):
    """Both waterdraws use the same tanks, whose 0.011 % would hide a change of 0.02 %."""
    larger = changed(rows_of(PROVER), "volume [L]", lambda volume: 1.0002 * volume)
    change = 0.28  # L, which is 0.02 % of 1400 L
    workbook.write(PROVER, {"date": "2025-05-18"}, "first")
    workbook.write(PROVER, {"previous": {"from": "outputs/first"}}, "second", runs=larger)
    workbook.run()
    (history,) = drift_histories(archive_of(workbook.root).tests)

    not_from_tanks = []
    for period in history.observed:
        not_from_tanks += [part for name, part in period.parts.items() if not name.startswith("SIM-T-")]
    assert history.normalised_errors[1] == approx(change / (2 * math.hypot(*not_from_tanks)), rel=0.01)
    assert history.normalised_errors[1] > 1 > change / history.expanded[0]
    assert history.leaves_limit is None


def test_a_drift_with_no_uncertainty_is_not_called_insignificant(workbook, lab, tmp_path):
    workbook.borrow(lab, RIG)
    workbook.write_confirmed(RIG, {"date": "2026-11-30", "extra.other": {"u": "0.01 %"}}, "again")
    workbook.run()
    assert {row.state for row in reviewed(workbook.root, tmp_path)["Drift"]} == {"No uncertainty, so not judged"}


def test_the_rows_of_review_and_impact_link_to_their_records_and_name_customer_and_number(copy):
    record = copy / "outputs/lab-2026-meter-102/001"
    for arguments in (["review"], ["impact", "P-400"]):
        printed = command(copy, *arguments).stdout
        page = copy / re.search(r"\S+\.html", printed)[0]
        rows = page.read_text("utf-8").split("<tr>")
        row = next(row for row in rows if ">lab-2026-meter-102/001<" in row)
        link = re.search('href="(.*?)"', row)[1]
        assert (page.parent / link).resolve() == record / "report.html"
        assert "示例单位" in row
        assert results_of(record)["record"]["certificate"] in row


def test_the_command_names_a_damaged_record_counts_a_revision_once_and_changes_no_record(copy):
    undamaged_count = len(records_in(copy)) - NOTEBOOK_EXAMPLES - 1
    (copy / "outputs/lab-2024-meter-101/001/results.json").write_text("{")
    # Another language gives each of these jobs a second revision.
    for job in ("lab-2026-tank-class1", "lab-2026-meter-102"):
        with (copy / "params" / f"{job}.yaml").open("a") as stream:
            stream.write("options: {language: en}\n")
        command(copy, "run", f"params/{job}.yaml")
    before = contents(copy / "outputs/lab-2026-meter-102")

    done = command(copy, "review", "--as-of", "2026-12-20", "--language", "en")
    assert done.returncode == 0, done.stderr
    page_path, spreadsheet_path = done.stdout.splitlines()[:2]
    page = (copy / page_path).read_text("utf-8")
    assert "lab-2024-meter-101/001" in page
    assert "A file was changed" in page
    assert f" {undamaged_count} records; superseded revisions are not counted" in page
    assert "lab-2026-meter-102/002" in page
    assert "lab-2026-meter-102/001" not in page
    assert "Rests on a superseded revision" in page
    assert 'class="chain"' in page
    assert (copy / spreadsheet_path).is_file()
    assert contents(copy / "outputs/lab-2026-meter-102") == before


def test_a_scale_check_meets_the_years_duty(workbook, lab, tmp_path):
    workbook.borrow(lab, RIG)
    workbook.write_confirmed(RIG, {"kind": "scale_check", "date": "2026-12-01"}, "check")
    workbook.run()
    due = reviewed(workbook.root, tmp_path, procedure="rig")["Due"]
    duties = [(row.duty, row.due_date) for row in due]
    assert duties == [("Yearly scale check", "2027-11-30"), ("Verification", "2029-01-11")]


def test_a_biased_class_1_tank_reaches_the_meters(lab):
    affected = dependants(archive_of(lab), "S1-200", NEW_YEAR_2026)
    recalculate_with(affected, "0.03 %")
    by_job = {record.test.job.removeprefix("lab-2026-"): record for record in affected}
    assert set(by_job) == {"tank-a", "tank-b", "prover", "meter-101", "meter-102", "meter-103"}
    assert shift_of(by_job["tank-a"]) == approx(0.06, abs=0.0015)  # This is 0.03 % of 200 L.
    assert shift_of(by_job["prover"]) == approx(0.12, abs=0.0015)  # This is 0.03 % of 400 L.
    assert shift_of(by_job["meter-101"]) == approx(-0.03, abs=0.0015)  # The meter's error is in %.
    new_verdicts = {job: record.verdict for job, record in by_job.items() if record.changed}
    assert new_verdicts == {"prover": "fail", "meter-101": "fail"}


@pytest.mark.parametrize(
    ("bias", "flagged"),
    [
        pytest.param("0.02 %", set(), id="within 0.025 %"),
        pytest.param("-0.03 %", {"S2-200A", "S2-200B"}, id="beyond 0.025 %"),
    ],
)
def test_a_class_2_tank_is_flagged_once_its_certified_volume_is_off_by_more_than_table_1_permits(lab, bias, flagged):
    affected = dependants(archive_of(lab), "S1-200", NEW_YEAR_2026)
    recalculate_with(affected, bias)
    assert {"S2-200A", "S2-200B"} <= {record.test.item["serial"] for record in affected}
    assert {record.test.item["serial"] for record in affected if record.tank_out_of_tolerance} == flagged


@pytest.mark.parametrize(("job", "mpe"), [("lab-2026-tank-class1", "0.005 %"), ("lab-2026-tank-a", "0.025 %")])
def test_a_tanks_record_hands_on_the_permissible_error_of_its_class(lab, job, mpe):
    """The errors are those of table 1 of JJG 259, for the classes 1 and 2."""
    assert results_of(lab / "outputs" / job / "001")["certified"]["keys"]["mpe"] == mpe


def test_a_bias_that_was_always_there_cancels_in_the_provers_reproducibility(lab):
    affected = dependants(archive_of(lab), "S1-200")
    recalculate_with(affected, "0.03 %")
    assert {record.test.item["serial"] for record in affected if record.changed} == {"M-101"}


def test_the_command_recalculates_what_depends_on_a_sensor(copy):
    done = command(copy, "impact", "HYD-1", "--since", "2026-01-01", "--corrected", "0.02 kg/m3")
    assert re.search(r"\b7 records depend on HYD-1; verdicts that change: 0\b", done.stdout)
    assert "200.0000 L → 199.9960 L" in done.stdout  # The water was 20 ppm denser, so its volume was 20 ppm less.
    page = copy / done.stdout.split("report: ")[1].strip()
    assert "lab-2026-meter-101" in page.read_text("utf-8")


def test_the_impact_of_an_unknown_instrument_is_refused(lab):
    with pytest.raises(BadInput, match="no stored record uses 'S1-201'"):
        dependants(archive_of(lab), "S1-201")
