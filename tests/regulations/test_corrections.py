"""Rules and budget terms that are easily got wrong are checked against arithmetic by hand."""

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
CLASS_2_MPE = 0.025e-2
F2_WEIGHTS_MPE = 16e-6
RIG_DENSITY_FACTOR = 1.00024  # The example rig's water is 240 ppm denser than pure water.


@pytest.mark.parametrize(("extra_grams", "outcome"), [(0, "pass"), (-24, "fail"), (24, "fail")])
def test_clause_6_2_1_is_about_the_level_of_the_nominal_volume_also_by_weighing(workbook, extra_grams, outcome):
    """The example's tank holds its 10 L at 100 mm, on a scale of 200 mm."""
    grams_per_ml, ml_per_mm = 0.9972, 0.2
    rows = changed(rows_of(WEIGHED_TANK), "weights [g]", lambda grams: grams + extra_grams)
    mark = finding(workbook.calc(WEIGHED_TANK, runs=rows), "mark_on_scale")
    assert mark["observed"] == approx(100 - extra_grams / grams_per_ml / ml_per_mm, abs=0.6)
    assert mark["outcome"] == outcome


@pytest.mark.parametrize("part", ["scale", "diverter"])
@pytest.mark.parametrize(
    ("kind", "altered", "verdict"),
    [("subsequent", False, "invalid"), ("subsequent", True, "pass"), ("initial", False, "pass")],
)
def test_reproducibility_is_estimated_only_at_first_or_for_an_altered_part(workbook, part, kind, altered, verdict):
    changes = {
        f"benches.A.previous.{part}": None,
        f"benches.A.{part}.u_reproducibility": "0.002 %",
        "kind": kind,
        f"benches.A.{part}.altered": altered,
    }
    results = workbook.calc(RIG, changes)
    assert results["verdict"] == verdict
    assert ("estimate_not_allowed" in rules_of(results, "invalid")) == (verdict == "invalid")


def test_a_scales_loads_must_be_evenly_spread(workbook):
    moved_loads = {"400": 210, "600": 220, "800": 230}  # No load is left between 230 kg and 1000 kg.
    rows = rows_of(RIG, "A-scale")
    for row in rows:
        if row["load [kg]"] in moved_loads:
            load = moved_loads[row["load [kg]"]]
            row.update({"load [kg]": load, "reading [kg]": load})
    assert "loads_evenly_spread" in rules_of(workbook.calc(RIG, A_scale=rows), "invalid")


def test_the_shortest_time_fills_the_scale_to_its_lower_limit(lab):
    bench = results_of(lab / "outputs" / RIG / "001")["details"]["benches"]["A"]
    lower_limit = 200  # kg
    smallest_flow = 10 * 998.2 / 3600  # This is 10 m3/h of water, in kg/s.
    assert bench["min_time"] == 30  # At the largest flow, the diverter's shortest time is the longer one.
    assert bench["min_time_at_min_flow"] == math.ceil(lower_limit / smallest_flow)


@pytest.mark.parametrize(("small_litres", "verdict"), [(45, "pass"), (60, "invalid")])
def test_the_tenth_for_remainder_tanks_applies_to_their_sum(workbook, small_litres, verdict):
    """JJG 209 table 1 lets poorer tanks take under a tenth of a pass. Here two of them share a pass of 1000 L."""

    def tank(accuracy_class, litres):
        return {
            "type": "tank",
            "class": accuracy_class,
            "volume": f"{litres} L",
            "expansion": "50e-6 /°C",
            "valid_until": "2030-01-01",
        }

    changes = {
        "equipment.T-500": tank(2, 1000 - 2 * small_litres),
        "equipment.A": tank(3, small_litres),
        "equipment.B": tank(3, small_litres),
        "item.type": "unidirectional",
        "kind": "initial",
    }
    rows = [
        {"run": run, "standard": name, "t_standard": 20 + run / 100, "t_inlet": 20, "pressure": 0.2}
        for run in (1, 2, 3)
        for name in ("T-500", "A", "B")
    ]
    results = workbook.calc(PROVER, changes, runs=rows)
    assert results["verdict"] == verdict
    assert ("tank" in rules_of(results, "invalid")) == (verdict == "invalid")


def test_a_meter_on_a_bench_has_that_rigs_density_factor_with_its_uncertainty(lab):
    results = results_of(lab / "outputs/example-meter-rig/001")
    # The readings were simulated with the rig's denser water, and with errors from 0.04 % down to −0.07 %.
    true_errors = [0.04 + (-0.07 - 0.04) * (step / 4) ** 2 for step in range(5)]
    assert [point["error"]["value"] for point in results["points"]] == approx(true_errors, abs=0.012)
    # The rig's job gives the factor with u = 0.002 %.
    assert contribution(results["results"]["error"], "density_factor") == approx(0.002, rel=0.01)


def test_a_prover_has_a_density_factor_on_a_bench_and_a_warning_on_a_plain_scale(among_records):
    bench = {"equipment.SC-1": {"from": f"outputs/{RIG}", "bench": "B"}}
    on_a_bench = among_records.calc(WEIGHED_PROVER, bench, "new")
    on_a_scale = among_records.calc(WEIGHED_PROVER, name="plain")
    ratio = on_a_scale["results"]["volume"]["value"] / on_a_bench["results"]["volume"]["value"]
    assert ratio == approx(RIG_DENSITY_FACTOR, abs=1e-6)
    assert "density_exact" not in rules_of(on_a_bench, "warning")
    assert "density_exact" in rules_of(on_a_scale, "warning")
    assert "water_density" in on_a_scale["exact_readings"]


@pytest.mark.parametrize(
    ("example", "changes", "key", "u"),
    [
        (TANK, {"equipment.T-200.volume": "200 L"}, "T-200.class", 1000 * CLASS_2_MPE / SQRT3),
        (PROVER, {"equipment.T-500.volume": "500 L"}, "T-500.class", 1000.4 * CLASS_2_MPE / SQRT3),
        (WEIGHED_TANK, {"equipment.W-F2.error": None}, "W-F2.class", 10 * F2_WEIGHTS_MPE / SQRT3),
        (
            WEIGHED_TANK,
            {"equipment.W-F2.error": None, "equipment.W-F2.reads": None},
            "W-F2.class",
            10 * F2_WEIGHTS_MPE / SQRT3,
        ),
    ],
)
def test_a_tank_or_weights_given_only_by_class_have_its_limit_in_the_budget(workbook, example, changes, key, u):
    """Each u is the litres that the standard measures, times the limit of its class, over √3."""
    results = workbook.calc(example, changes)
    assert contribution(results["results"]["volume"], key) == approx(u, rel=2e-3)
    assert "reference_exact" not in rules_of(results, "warning")


FEW_PULSES = 500.5  # This is about what a run counts in `calculate_meter_with_few_pulses`.


def calculate_meter_with_few_pulses(workbook, pulse_resolution):
    """Calculate the example's meter as if it gave a hundredth of its pulses, interpolated to three decimals."""
    rows = changed(rows_of(METER), "pulses", lambda pulses: round(pulses / 100, 3))
    changes = {"item.k_factor": "0.5 /L", "item.pulse_resolution": pulse_resolution, "options": None}
    return workbook.calc(METER, changes, runs=rows)


def test_pulses_count_as_whole_unless_the_job_gives_their_resolution(workbook):
    results = calculate_meter_with_few_pulses(workbook, pulse_resolution=None)
    step_in_percent = 100 * 1 / FEW_PULSES
    assert finding(results, "one_pulse")["observed"] == approx(step_in_percent, rel=3e-3)
    assert results["verdict"] == "invalid"
    # A count may be up to one step out, with a triangular distribution.
    assert contribution(results["points"][0]["error"], ".scatter") == approx(step_in_percent / math.sqrt(6), rel=3e-3)


def test_interpolated_pulses_have_their_own_resolution(workbook):
    results = calculate_meter_with_few_pulses(workbook, pulse_resolution="0.001")
    assert finding(results, "one_pulse")["observed"] == approx(100 * 0.001 / FEW_PULSES, rel=3e-3)
    assert results["verdict"] == "pass"
    assert 0 < contribution(results["points"][0]["error"], ".scatter") < 0.01


def test_a_master_meters_resolution_enters_a_provers_budget(workbook):
    pulses = 201_000.25
    equal_runs = [rows_of(METERED_PROVER)[0] | {"run": run, "pulses": pulses} for run in range(1, 6)]

    def volume_with(pulse_resolution):
        changes = {"equipment.MM-1.pulse_resolution": pulse_resolution}
        return workbook.calc(METERED_PROVER, changes, runs=equal_runs)["results"]["volume"]

    whole = volume_with(None)
    interpolated = volume_with("0.01")
    assert contribution(whole, "volume.scatter") == approx(whole["value"] / pulses / math.sqrt(6))
    assert contribution(interpolated, "volume.scatter") == approx(contribution(whole, "volume.scatter") / 100)
