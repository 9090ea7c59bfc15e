"""Rules and budget terms that are easily got wrong, each by hand."""

import math

import pytest
from pytest import approx

from helpers import (
    METER,
    METERED_PROVER,
    PROVER,
    RIG,
    TANK,
    WEIGHED_PROVER,
    WEIGHED_TANK,
    changed,
    contribution,
    finding,
    results_of,
    rows_of,
    rules_of,
)

SQRT3 = math.sqrt(3)


@pytest.mark.parametrize(("grams", "outcome"), [(0, "pass"), (-24, "fail"), (24, "fail")])
def test_6_2_1_is_about_the_level_of_the_nominal_volume_also_by_weighing(workbook, grams, outcome):
    results = workbook.calc(WEIGHED_TANK, runs=changed(rows_of(WEIGHED_TANK), "weights [g]", lambda g: g + grams))
    found = finding(results, "mark_on_scale")  # the tank holds 10 L at 100 mm, and 0.2 mL in each mm
    assert (found["observed"], found["outcome"]) == (approx(100 - grams / 0.9972 / 0.2, abs=0.6), outcome)


@pytest.mark.parametrize("part", ["scale", "diverter"])
@pytest.mark.parametrize(
    ("kind", "altered", "verdict"),
    [("subsequent", False, "invalid"), ("subsequent", True, "pass"), ("initial", False, "pass")],
)
def test_reproducibility_is_estimated_only_at_first_or_for_an_altered_part(workbook, part, kind, altered, verdict):
    changes = {f"benches.A.previous.{part}": None, f"benches.A.{part}.u_reproducibility": "0.002 %"}
    assert workbook.calc(RIG, changes | {"kind": kind, f"benches.A.{part}.altered": altered})["verdict"] == verdict


def test_a_scales_loads_must_be_evenly_spread(workbook):
    moved = {"400": 210, "600": 220, "800": 230}
    rows = [
        row | dict.fromkeys(("load [kg]", "reading [kg]"), moved[row["load [kg]"]])
        if row["load [kg]"] in moved
        else row
        for row in rows_of(RIG, "A-scale")
    ]
    assert "loads_evenly_spread" in rules_of(workbook.calc(RIG, A_scale=rows), "invalid")


def test_the_shortest_time_fills_the_scale_to_its_lower_limit(lab):
    bench = results_of(lab / "outputs" / RIG / "001")["details"]["benches"]["A"]
    assert (bench["min_time"], bench["min_time_at_min_flow"]) == (30, math.ceil(200 / (10 * 998.2 / 3600)))


@pytest.mark.parametrize(("small", "verdict"), [(45, "pass"), (60, "invalid")])
def test_the_tenth_for_remainder_tanks_applies_to_their_sum(workbook, small, verdict):
    tanks = {"T-500": 1000 - 2 * small, "A": small, "B": small}
    entries = {
        f"equipment.{name}": {
            "type": "tank",
            "class": 2 if size > 100 else 3,
            "volume": f"{size} L",
            "expansion": "50e-6 /°C",
            "valid_until": "2030-01-01",
        }
        for name, size in tanks.items()
    }
    rows = [
        {"run": run, "standard": name, "t_standard": 20 + run / 100, "t_inlet": 20, "pressure": 0.2}
        for run in (1, 2, 3)
        for name in tanks
    ]
    assert (
        workbook.calc(PROVER, entries | {"item.type": "unidirectional", "kind": "initial"}, runs=rows)["verdict"]
        == verdict
    )


def test_water_on_a_bench_has_that_rigs_density_factor_with_its_uncertainty(lab, among_records):
    results = results_of(lab / "outputs/example-meter-rig/001")
    true = [0.04 + (-0.07 - 0.04) * (step / 4) ** 2 for step in range(5)]  # as simulated, with water 240 ppm denser
    assert [each["error"]["value"] for each in results["points"]] == approx(true, abs=0.012)
    assert contribution(results["results"]["error"], "density_factor") == approx(0.002, rel=0.01)
    on_the_rig = among_records.calc(WEIGHED_PROVER, {"equipment.SC-1": {"from": f"outputs/{RIG}", "bench": "B"}}, "new")
    on_a_scale = results_of(lab / "outputs" / WEIGHED_PROVER / "001")
    assert on_a_scale["results"]["volume"]["value"] / on_the_rig["results"]["volume"]["value"] == approx(
        1.00024, abs=1e-6
    )
    assert ["density_exact" in rules_of(each, "warning") for each in (on_a_scale, on_the_rig)] == [True, False]
    assert "water_density" in on_a_scale["exact_readings"]


@pytest.mark.parametrize(
    ("example", "changes", "key", "u"),
    [
        (TANK, {"equipment.T-200.volume": "200 L"}, "T-200.class", 1000 * 0.025e-2 / SQRT3),
        (PROVER, {"equipment.T-500.volume": "500 L"}, "T-500.class", 1000.4 * 0.025e-2 / SQRT3),
        (WEIGHED_TANK, {"equipment.W-F2.error": None}, "W-F2.class", 10 * 16e-6 / SQRT3),
        (WEIGHED_TANK, {"equipment.W-F2.error": None, "equipment.W-F2.reads": None}, "W-F2.class", 10 * 16e-6 / SQRT3),
    ],
)
def test_a_tank_or_weights_given_only_by_class_have_its_limit_in_the_budget(workbook, example, changes, key, u):
    results = workbook.calc(example, changes)
    assert contribution(results["results"]["volume"], key) == approx(u, rel=2e-3)
    assert "reference_exact" not in rules_of(results, "warning")


@pytest.mark.parametrize(("resolution", "verdict"), [(None, "invalid"), ("0.001", "pass")])
def test_interpolated_pulses_have_their_own_resolution(workbook, resolution, verdict):
    rows = changed(rows_of(METER), "pulses", lambda n: round(n / 100, 3))
    results = workbook.calc(
        METER, {"item.k_factor": "0.5 /L", "item.pulse_resolution": resolution, "options": None}, runs=rows
    )
    step = 100 * float(resolution or 1) / 500.5
    assert (finding(results, "one_pulse")["observed"], results["verdict"]) == (approx(step, rel=3e-3), verdict)
    scatter = contribution(results["points"][0]["error"], ".scatter")
    assert scatter == approx(step / math.sqrt(6), rel=3e-3) if resolution is None else scatter < 0.01


def test_a_master_meters_resolution_enters_a_provers_budget(workbook):
    steady = {"runs": [rows_of(METERED_PROVER)[0] | {"run": run, "pulses": 201_000.25} for run in range(1, 6)]}
    whole, fine = (
        workbook.calc(METERED_PROVER, {"equipment.MM-1.pulse_resolution": each}, **steady) for each in (None, "0.01")
    )
    assert contribution(fine["results"]["volume"], "volume.scatter") == approx(
        contribution(whole["results"]["volume"], "volume.scatter") / 100
    )
