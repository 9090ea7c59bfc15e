"""The review and the impact analysis, on the example laboratory, whose true drifts are known."""

import datetime
import re

import pytest
from pytest import approx

from helpers import PROVER, RIG, changed, command, contents, records_in, results_of, reviewed, rows_of
from provebook import BadInput
from provebook.archive.ledger.event_log import Ledger
from provebook.archive.review.drift import drift_histories
from provebook.archive.review.impact import dependants, recalculate_with
from provebook.archive.review.stored_tests import Archive


def test_what_is_due_has_failed_and_drifts(lab, tmp_path):
    found = reviewed(lab, tmp_path)
    due = {(row[0], row[2]): row[5] for row in found["Due"]}
    assert due["TH-3", "Certificate in the register"] == due["M-201", "Verification"] == "Overdue"
    assert (
        due["M-101", "Verification"]
        == due["R-100", "Yearly scale check"]
        == due["PG-2", "Certificate in the register"]
        == "Due soon"
    )
    assert (due["M-102", "Verification"], due["P-400", "Verification"], due["R-400", "Comparison"]) == (
        "Failed its last test",
        "In force",
        "In force",
    )
    assert {(row[1], row[3]) for row in found["Failed and invalid"] if row[1].startswith("M-")} == {
        ("M-102", "Fail"),
        ("M-103", "Invalid"),
    }
    drift = {row[0]: row for row in found["Drift"]}
    assert drift["P-400"][3] == approx(400.12 * 0.0003, abs=0.006)
    assert drift["P-400"][7] == "Leaves its limit before its certificate ends"
    leaves = datetime.date.fromisoformat(drift["P-400"][6]) - datetime.date(2026, 4, 6)
    assert leaves.days / 365.25 == approx(0.05 / 0.03, abs=0.1)
    assert {name for name, row in drift.items() if row[7] != "No significant drift"} == {"P-400", "M-102"}


def test_the_date_and_the_filters(lab, tmp_path):
    found = reviewed(lab, tmp_path, "2025/4/1", horizon_days=30, serial="p-400")
    assert [row[3:6] for row in found["Due"]] == [("2025-04-14", 13, "Due soon")]
    assert found["Drift"] == []


def test_a_standard_that_two_periods_used_cancels_in_en(workbook):
    """Both waterdraws use the same tanks, whose 0.011 % would hide a change of 0.02 %."""
    workbook.write(PROVER, {"date": "2025-05-18"}, "first")
    workbook.write(PROVER, name="second", runs=changed(rows_of(PROVER), "volume [L]", lambda v: 1.0002 * v))
    workbook.run()
    entries = Archive(Ledger(workbook.root / "outputs", thorough=True)).tests
    (history,) = drift_histories(entries)
    own = [part for each in history.observed for name, part in each.parts.items() if not name.startswith("SIM-T-")]
    assert history.normalised_errors[1] == approx(0.28 / (2 * sum(each**2 for each in own) ** 0.5), rel=0.01)
    assert history.normalised_errors[1] > 1 > 0.28 / history.expanded[0]
    assert history.leaves_limit is None


def test_a_drift_with_no_uncertainty_is_not_called_insignificant(workbook, lab, tmp_path):
    workbook.borrow(lab, RIG)
    workbook.write_confirmed(RIG, {"date": "2026-11-30", "extra.other": {"u": "0.01 %"}}, "again")
    workbook.run()
    assert {row[7] for row in reviewed(workbook.root, tmp_path)["Drift"]} == {"No uncertainty, so not judged"}


def test_the_rows_of_review_and_impact_link_to_their_records_and_name_customer_and_number(copy):
    for arguments in (["review"], ["impact", "P-400"]):
        page = copy / re.search(r"\S+\.html", command(copy, *arguments).stdout)[0]
        row = next(each for each in page.read_text("utf-8").split("<tr>") if ">lab-2026-meter-102/001<" in each)
        target = page.parent / re.search('href="(.*?)"', row)[1]
        assert target.resolve() == copy / "outputs/lab-2026-meter-102/001/report.html"
        assert "示例单位" in row and results_of(target.parent)["record"]["certificate"] in row


def test_the_command_names_a_damaged_record_counts_a_revision_once_and_changes_no_record(copy):
    sound = len(records_in(copy)) - 1
    (copy / "outputs/lab-2024-meter-101/001/results.json").write_text("{")
    for job in ("lab-2026-tank-class1", "lab-2026-meter-102"):
        with (copy / "params" / f"{job}.yaml").open("a") as stream:
            stream.write("options: {language: en}\n")
        command(copy, "run", f"params/{job}.yaml")
    before = contents(copy / "outputs/lab-2026-meter-102")
    done = command(copy, "review", "--as-of", "2026-12-20", "--language", "en")
    assert done.returncode == 0, done.stderr
    page = (copy / done.stdout.splitlines()[0]).read_text("utf-8")
    assert "lab-2024-meter-101/001" in page and "A file was changed" in page and f"{sound} records" in page
    assert "lab-2026-meter-102/002" in page and "lab-2026-meter-102/001" not in page
    assert "Rests on a superseded revision" in page and 'class="chain"' in page
    assert (copy / done.stdout.splitlines()[1]).is_file() and contents(copy / "outputs/lab-2026-meter-102") == before


def test_a_scale_check_meets_the_years_duty(workbook, lab, tmp_path):
    workbook.borrow(lab, RIG)
    workbook.write_confirmed(RIG, {"kind": "scale_check", "date": "2026-12-01"}, "check")
    workbook.run()
    due = reviewed(workbook.root, tmp_path, procedure="rig")["Due"]
    assert [row[2:4] for row in due] == [("Yearly scale check", "2027-11-30"), ("Verification", "2029-01-11")]


def test_a_biased_class_1_tank_reaches_the_meters(lab):
    affected = dependants(Archive(Ledger(lab / "outputs", thorough=True)), "S1-200", datetime.date(2026, 1, 1))
    recalculate_with(affected, "0.03 %")
    found = {each.test.job.removeprefix("lab-2026-"): each for each in affected}
    assert set(found) == {"tank-a", "tank-b", "prover", "meter-101", "meter-102", "meter-103"}
    shift = {
        name: float(each.values[0][2].split()[0]) - float(each.values[0][1].split()[0]) for name, each in found.items()
    }
    assert (shift["tank-a"], shift["prover"], shift["meter-101"]) == approx((0.06, 0.12, -0.03), abs=0.0015)
    assert {name: each.verdict for name, each in found.items() if each.changed} == {
        "prover": "fail",
        "meter-101": "fail",
    }


@pytest.mark.parametrize(("bias", "out"), [("0.02 %", set()), ("-0.03 %", {"S2-200A", "S2-200B"})])
def test_a_class_2_tank_is_flagged_once_its_certified_volume_is_off_by_more_than_table_1_permits(lab, bias, out):
    affected = dependants(Archive(Ledger(lab / "outputs", thorough=True)), "S1-200", datetime.date(2026, 1, 1))
    recalculate_with(affected, bias)
    assert {each.test.item["serial"] for each in affected if each.tank_out_of_tolerance} == out


def test_a_tanks_record_hands_on_the_permissible_error_of_its_class(lab):
    records = [lab / "outputs" / f"lab-2026-tank-{name}" / "001" for name in ("class1", "a")]
    assert [results_of(each)["certified"]["keys"]["mpe"] for each in records] == ["0.005 %", "0.025 %"]


def test_a_bias_that_was_always_there_cancels_in_the_provers_reproducibility(lab):
    affected = dependants(Archive(Ledger(lab / "outputs", thorough=True)), "S1-200")
    recalculate_with(affected, "0.03 %")
    assert {each.test.item["serial"] for each in affected if each.changed} == {"M-101"}


def test_the_impact_of_a_sensor_by_the_command(copy):
    done = command(copy, "impact", "HYD-1", "--since", "2026-01-01", "--corrected", "0.02 kg/m3")
    assert "7 records depend on HYD-1; verdicts that change: 0" in done.stdout
    assert "200.0000 L → 199.9960 L" in done.stdout  # water 20 ppm denser, so 20 ppm less of it
    assert "lab-2026-meter-101" in (copy / done.stdout.split("report: ")[1].strip()).read_text("utf-8")
    with pytest.raises(BadInput, match="no stored record uses 'S1-201'"):
        dependants(Archive(Ledger(copy / "outputs", thorough=True)), "S1-201")
