"""One job holds the runs from before an adjustment and those from after it."""

import math
import random
import re
from statistics import fmean

import pytest
from pytest import approx

from helpers import (
    METER,
    PROVER,
    RIG,
    TANK,
    changed,
    finding,
    job_counts,
    open_rules,
    pages,
    reviewed,
    rows_of,
    rules_of,
)
from provebook import BadInput
from provebook.analysis.phrases import phrases_of
from provebook.reports.files import build_documents
from provebook.reports.summary import summary

QUICK = {"options": None}
ADJUSTED = QUICK | {"as_found.k_factor": "49.7 /L"}


def retaken(rows, *columns):
    """Return the rows with the last digit of these columns read anew, so that they are no copy."""
    generator = random.Random(1)
    new_rows = []
    for row in rows:
        new_row = dict(row)
        for column in columns:
            places = len(row[column].partition(".")[2])
            step = generator.choice((-2, -1, 1, 2)) * 10**-places
            new_row[column] = f"{float(row[column]) + step:.{places}f}"
        new_rows.append(new_row)
    return new_rows


def meter_as_found():
    return retaken(rows_of(METER), "pulses", "duration [s]")


def text_of(results, name):
    return "".join(pages(build_documents(phrases_of(results))[name]))


def test_the_verdict_is_that_of_the_runs_after_the_adjustment(workbook):
    plain = workbook.calc(METER, QUICK)
    results = workbook.calc(METER, ADJUSTED, as_found=meter_as_found())
    assert (results["verdict"], results["document"]) == ("pass", "certificate")
    assert results["points"] == plain["points"]
    # The same pulses, divided by 49.7 in place of 50, show 0.604 % more.
    for found, left in zip(results["as_found"]["points"], results["points"], strict=True):
        assert found["error"]["value"] == approx(left["error"]["value"] + 0.604, abs=0.005)
    assert results["as_found"]["out_of_tolerance"]
    for name in ("certificate.pdf", "record.pdf"):
        assert re.search("调整前.*49.7", text_of(results, name))
        assert "调整后" in text_of(results, name)


def test_good_runs_before_the_adjustment_do_not_save_bad_ones_after_it(workbook):
    swapped = QUICK | {"as_found.k_factor": "50 /L", "item.k_factor": "49.7 /L"}
    assert open_rules(workbook.calc(METER, swapped, as_found=meter_as_found())) == {"adjusted_for_the_worse"}
    results = workbook.calc_confirmed(METER, swapped, as_found=meter_as_found())
    assert results["document"] == "notice"
    assert not results["as_found"]["out_of_tolerance"]


def test_the_factor_and_the_runs_from_before_the_adjustment_come_together(workbook):
    with pytest.raises(BadInput, match=r"as_found\.k_factor: is missing"):
        workbook.calc(METER, as_found=meter_as_found())
    with pytest.raises(BadInput, match="needs the runs before the adjustment"):
        workbook.calc(METER, ADJUSTED)
    with pytest.raises(BadInput, match="needs the table runs"):
        workbook.calc(METER, ADJUSTED | {"tables.runs": None}, as_found=meter_as_found())


def test_a_slip_before_the_adjustment_is_queried_in_its_own_table(workbook):
    results = workbook.calc(METER, ADJUSTED, as_found=changed(meter_as_found(), "pulses", "50953", only=[0]))
    (query,) = results["queries"]
    assert "as_found" in query["where"]
    assert results["document"] == "none"


def test_the_same_runs_twice_are_queried(workbook):
    assert "table_copied" in open_rules(workbook.calc(METER, ADJUSTED, as_found=rows_of(METER)))


def test_a_shorter_test_before_the_adjustment_is_only_remarked_on(workbook):
    rows = meter_as_found()
    results = workbook.calc(METER, ADJUSTED, as_found=rows[0:2] + rows[6:8] + rows[12:14])
    assert results["document"] == "certificate"
    assert re.search("调整前，500L/min）：2", text_of(results, "certificate.pdf"))


def test_an_unsteady_temperature_before_the_adjustment_stops_the_certificate(workbook):
    results = workbook.calc(METER, ADJUSTED, as_found=changed(meter_as_found(), "t_change [°C]", "0.9"))
    assert results["verdict"] == "invalid"


def test_a_meter_that_fails_on_its_error_alone_is_told_the_factor_that_centres_it(workbook):
    failed = workbook.calc(METER, QUICK | {"item.k_factor": "49.7 /L"})
    factor = finding(failed, "suggested_factor")["values"]["factor"]
    assert "could_pass_adjusted" in rules_of(failed, "note")
    assert factor in "\n".join(summary(phrases_of(failed)))
    errors = [point["error"]["value"] for point in workbook.calc(METER, QUICK | {"item.k_factor": factor})["points"]]
    assert max(errors) == approx(-min(errors), abs=3e-4)


def test_no_factor_saves_a_meter_whose_errors_span_more_than_its_class(workbook):
    drooping = changed(rows_of(METER), "pulses", lambda pulses: round(pulses * 0.996), only=[12, 13, 14])
    assert "cannot_pass_adjusted" in rules_of(workbook.calc(METER, QUICK, runs=drooping), "note")


def test_no_factor_is_suggested_to_a_meter_that_also_leaks(workbook):
    results = workbook.calc(METER, QUICK | {"item.k_factor": "49.7 /L", "checks.leak_tightness": "fail"})
    assert "suggested_factor" not in rules_of(results, "note")


def test_the_same_factor_before_and_after_is_queried(workbook):
    results = workbook.calc(METER, QUICK | {"as_found.k_factor": "50 /L"}, as_found=meter_as_found())
    assert open_rules(results) == {"factor_not_adjusted"}


def tank_with_levels_higher_by(millimetres):
    rows = retaken(rows_of(TANK), "t_standard [°C]")
    for tube in "123":
        rows = changed(rows, f"level_{tube} [mm]", lambda level: round(level + millimetres, 1))
    return rows


@pytest.mark.parametrize(("millimetres", "is_out"), [(12, False), (60, True)])
def test_a_tank_as_found_is_judged_by_its_volume_at_its_mark(workbook, millimetres, is_out):
    """A millimetre of the neck holds 70 mL, and the tank of 1000 L may be out by 1 L."""
    results = workbook.calc(TANK, QUICK, as_found=tank_with_levels_higher_by(millimetres))
    assert results["document"] == "certificate"
    assert results["as_found"]["results"]["volume"]["value"] == approx(1000 - 0.07 * millimetres, abs=0.02)
    assert results["as_found"]["out_of_tolerance"] == is_out
    assert re.search("调整前.*调整后", text_of(results, "certificate.pdf"))


def test_a_tank_as_found_may_have_had_another_mark(workbook):
    results = workbook.calc(TANK, QUICK | {"as_found.mark": "264 mm"}, as_found=tank_with_levels_higher_by(60))
    assert results["as_found"]["results"]["volume"]["value"] == approx(1000, abs=0.02)
    assert not results["as_found"]["out_of_tolerance"]


def test_a_provers_change_since_the_last_period_is_that_before_its_adjustment(workbook):
    changes = QUICK | {"kind": "subsequent", "previous.volume": "1399.5 L"}
    results = workbook.calc(PROVER, changes, as_found=retaken(rows_of(PROVER), "volume [L]"))
    assert results["as_found"]["results"]["reproducibility"]["value"] == approx(100 * 1.01 / 1399.5, abs=0.003)
    assert results["as_found"]["out_of_tolerance"]
    # An altered prover is not tested for reproducibility, and is certified for one year (7.3.7.2).
    assert (results["document"], results["valid_until"]) == ("certificate", "2027-05-17")


def rig_term(results, name):
    return next(quantity["u"] for key, quantity in results["inputs"].items() if key.endswith(f"/A.{name}"))


def test_a_scales_reproducibility_alone_comes_from_the_test_before_its_adjustment(workbook):
    plain = workbook.calc(RIG, QUICK)
    found = changed(rows_of(RIG, "A-scale"), "reading [kg]", lambda reading: f"{reading * 1.0002:.2f}")
    results = workbook.calc(RIG, QUICK, A_scale_as_found=found)
    assert results["document"] == "certificate"
    for term in ("scale_error", "scale_repeatability", "diverter_reproducibility"):
        assert rig_term(results, term) == rig_term(plain, term)
    # Equation (15) divides the largest change by √3. It is that at 400 kg, where the error was zero.
    loadings = [float(row["reading [kg]"]) - float(row["zero [kg]"]) for row in found if row["load [kg]"] == "400"]
    change = 100 * (fmean(loadings) / 400 - 1)
    assert rig_term(results, "scale_reproducibility") == approx(change / math.sqrt(3))
    assert re.search("调整前.*调整后", text_of(results, "certificate.pdf"))


def test_a_diverters_reproducibility_alone_comes_from_the_test_before_its_adjustment(workbook):
    plain = workbook.calc(RIG, QUICK)
    # Ten switchings against one put nine more timing differences into the mass, which is here 0.2 % higher.
    found = changed(rows_of(RIG, "A-diverter"), "mass_multi [kg]", lambda mass: f"{mass * 1.002:.3f}")
    results = workbook.calc(RIG, QUICK, A_diverter_as_found=found)
    assert rig_term(results, "diverter_error") == rig_term(plain, "diverter_error")
    assert rig_term(results, "diverter_reproducibility") == approx(0.2 / 9 * 33 / 30 / math.sqrt(3), rel=0.15)


def test_drift_runs_from_the_results_as_left_to_those_as_found(workbook):
    """The meter gains 0.3 % in a year, and is adjusted back to where it was."""
    workbook.write(METER, QUICK | {"date": "2025-05-18"}, name="first")
    gained = changed(rows_of(METER), "pulses", lambda pulses: f"{pulses * 1.003:.0f}")
    changes = QUICK | {"kind": "subsequent", "as_found.k_factor": "50 /L", "item.k_factor": "50.15 /L"}
    as_found = retaken(gained, "pulses", "duration [s]")
    as_left = retaken(as_found, "pulses", "duration [s]")
    workbook.write_confirmed(METER, changes, name="second", as_found=as_found, runs=as_left)
    assert job_counts(workbook.run()) == {"stored": 2}

    sheets = reviewed(workbook.root, workbook.root / "review")
    first, found, second = sheets["History"]
    assert found.result.endswith("(as found)")
    assert found.value == approx(first.value + 0.3, abs=0.01)
    assert second.value == approx(first.value, abs=0.01)
    (drift,) = sheets["Drift"]
    assert drift.per_year == approx(0.3, abs=0.01)
    (attention,) = sheets["Records needing attention"]
    assert (attention.record, attention.state) == ("second/001", "Found out of tolerance")


def test_one_sheet_holds_both_sets_of_runs_under_their_titles(workbook):
    lines = []
    for title, rows in (("调整前", meter_as_found()), ("调整后", rows_of(METER))):
        lines += [title, ",".join(rows[0]), *(",".join(row.values()) for row in rows), ""]
    sheet = "\n".join(lines).encode()
    both = workbook.calc(METER, ADJUSTED | {"tables.as_found": f"data/{METER}/own-runs.csv"}, runs=sheet)
    apart = workbook.calc(METER, ADJUSTED, as_found=meter_as_found())
    assert both["queries"] == []
    assert (both["points"], both["as_found"]["points"]) == (apart["points"], apart["as_found"]["points"])
