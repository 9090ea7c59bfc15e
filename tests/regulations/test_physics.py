"""Readings simulated from known true values must give them back, and what cannot matter must change nothing."""

import random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from helpers import (
    K_METER,
    METER,
    METERED_PROVER,
    PROVER,
    RIG,
    TANK,
    WEIGHED_PROVER,
    WEIGHED_TANK,
    changed,
    contribution,
    rows_of,
)
from simulation import Bench, Prover

few_examples = settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
temperatures = st.floats(8, 32)
BALL_PROVER_VOLUME, PISTON_PROVER_VOLUME = 1000.31, 60.085  # The example jobs certify these volumes, in L.


def exact_bench(t):
    """Return a simulated bench near t °C, whose readings have no noise and are not rounded."""
    return Bench("physics", noise=0, t=t)


@few_examples
@given(volume=st.floats(1390, 1410), t=temperatures)
def test_a_waterdraw_gives_the_provers_volume_back(workbook, volume, t):
    runs = exact_bench(t).waterdraw(Prover(volume), {"T-500": 500, "T-200": 200}, both_ways=True)
    assert workbook.calc(PROVER, runs=runs)["results"]["volume"]["value"] == approx(volume, rel=2e-6)


@few_examples
@given(volume=st.floats(20, 300), t=temperatures)
def test_weighing_gives_a_piston_provers_volume_back(workbook, volume, t):
    runs = exact_bench(t).waterdraw(Prover(volume, piston=True), tanks={})
    assert workbook.calc(WEIGHED_PROVER, runs=runs)["results"]["volume"]["value"] == approx(volume, rel=3e-6)


@few_examples
@given(volume=st.floats(500, 5000), k_factor=st.floats(20, 200), t=temperatures)
def test_a_master_meter_carries_the_masters_volume_over(workbook, volume, k_factor, t):
    bench = exact_bench(t)
    master_prover = Prover(BALL_PROVER_VOLUME)
    before = bench.pulse_runs(master_prover, k_factor)
    runs = bench.pulse_runs(Prover(volume), k_factor)
    after = bench.pulse_runs(master_prover, k_factor)
    results = workbook.calc(METERED_PROVER, before=before, runs=runs, after=after)["results"]
    assert results["volume"]["value"] == approx(volume, rel=2e-6)
    assert results["k_factor"]["value"] == approx(k_factor, rel=2e-6)


@few_examples
@given(volume=st.floats(9.99, 10.01), pointer=st.booleans())
def test_weighing_gives_a_tanks_volume_back(workbook, volume, pointer):
    ml_per_mm, level = 0.2, 100  # The tank holds `volume` at this level, in mm.
    bench = exact_bench(19.5)
    runs = bench.tank_weighings(volume, ml_per_mm, level, pointer)
    neck = bench.neck(ml_per_mm, length=200)
    results = workbook.calc(WEIGHED_TANK, {"options.water_density": "tanaka"}, runs=runs, neck=neck)["results"]
    assert results["neck_factor"]["value"] == approx(ml_per_mm)
    volume_at_mark = volume + ml_per_mm / 1000 * (results["mark"]["value"] - level)
    assert results["volume"]["value"] == approx(volume_at_mark, rel=1e-8)


@few_examples
@given(mark=st.floats(120, 280))
def test_comparison_gives_a_tanks_mark_back(workbook, mark):
    ml_per_mm = 70
    bench = exact_bench(19.3)
    runs = bench.tank_fills(volume=1000, factor=ml_per_mm, mark=mark, standard=200, fills=5, tubes=True)
    neck = bench.neck(ml_per_mm, length=400)
    assert workbook.calc(TANK, runs=runs, neck=neck)["results"]["mark"]["value"] == approx(mark, abs=0.01)


@pytest.mark.parametrize(
    ("example", "reference", "size", "oil"),
    [
        (METER, "ball_prover", BALL_PROVER_VOLUME, True),
        (K_METER, "piston_prover", PISTON_PROVER_VOLUME, True),
        ("example-meter-tank", "tank", 500, False),
        ("example-meter-scale", "scale", 450, False),
        ("example-meter-master-meter", "master_meter", 450, True),
    ],
)
@few_examples
@given(low=st.floats(-1, 1), high=st.floats(-1, 1), t=temperatures)
def test_every_reference_gives_a_meters_errors_back(workbook, example, reference, size, oil, low, high, t):
    """The meter's true errors are `low` % at its smallest flow and `high` % at its largest. `size` is in L or kg."""
    runs = exact_bench(t).meter_runs(reference, size, (low, high), oil, register=reference == "tank")
    runs = [row | {"air_density": 1.2} for row in runs]
    points = workbook.calc(example, {"options.monte_carlo_trials": None}, runs=runs)["points"]
    assert points[0]["error"]["value"] == approx(high, abs=3e-4)
    assert points[-1]["error"]["value"] == approx(low, abs=3e-4)


@few_examples
@given(timing=st.floats(-0.03, 0.03))
def test_the_flowmeter_method_finds_a_known_timing_error_at_unequal_flows_and_times(workbook, timing):
    rows = exact_bench(20).diverter(flows=(100, 40, 10), timing=timing)
    # The simulated collections must really differ in time and in flow, or a simpler equation would pass too.
    first = rows[0]
    single_rate = float(first["pulses_single"]) / first["time_single [s]"]
    multi_rate = float(first["pulses_multi"]) / first["time_multi [s]"]
    assert first["time_single [s]"] != first["time_multi [s]"]
    assert single_rate != approx(multi_rate, rel=1e-4)

    points = workbook.calc(RIG, A_diverter=rows)["details"]["benches"]["A"]["diverter"]
    assert [point["timing"] for point in points] == approx([timing] * 3, abs=1e-9)


def test_a_change_of_units_changes_nothing(workbook):
    conversions = [
        ("volume [L]", "volume [m³]", lambda litres: litres / 1000),
        ("t_standard [°C]", "t_standard [K]", lambda celsius: celsius + 273.15),
        ("t_inlet [°C]", "t_inlet [°F]", lambda celsius: 1.8 * celsius + 32),
        ("pressure [MPa]", "pressure [kgf/cm2]", lambda megapascals: megapascals / 0.0980665),
        ("duration [s]", "duration [min]", lambda seconds: seconds / 60),
    ]
    rows = rows_of(PROVER)
    for old_header, new_header, convert in conversions:
        rows = changed(rows, old_header, convert)
        for row in rows:
            row[new_header] = row.pop(old_header)
    keys_in_other_units = {
        "item.diameter": {"value": "0.2545 m", "mpe": "0.05 cm"},
        "equipment.TH-1.error": {"mpe": "0.09 °F"},
        "item.modulus": {"value": "2.06e11 Pa", "mpe": "50000 ppm"},
        "item.expansion": {"value": "35 ppm/K", "mpe": "5 %"},
    }
    before = workbook.calc(PROVER)["results"]["volume"]
    after = workbook.calc(PROVER, keys_in_other_units, runs=rows)["results"]["volume"]
    assert (after["value"], after["u"]) == approx((before["value"], before["u"]), rel=1e-9)


@pytest.mark.parametrize(
    ("example", "name"), [(PROVER, "volume"), (TANK, "volume"), (WEIGHED_TANK, "volume"), (K_METER, "error")]
)
@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_rows_changes_nothing(workbook, example, name, seed):
    rows = rows_of(example)
    random.Random(seed).shuffle(rows)
    before = workbook.calc(example)
    after = workbook.calc(example, runs=rows)
    assert after["verdict"] == before["verdict"]
    for key in ("value", "u", "dof"):
        assert after["results"][name][key] == approx(before["results"][name][key], rel=1e-7)


def test_one_thermometer_on_both_sides_of_a_difference_cancels(workbook):
    litres, water_expansion, steel_expansion = 1000, 200e-6, 50e-6
    u_thermometer = 0.05 / 3**0.5
    two_thermometers = workbook.calc(TANK)
    expected = litres * (water_expansion - steel_expansion) * u_thermometer
    assert abs(contribution(two_thermometers["results"]["volume"], "TH-1.error")) == approx(expected, rel=1e-3)

    one_thermometer = workbook.calc(TANK, {"equipment.TH-1.reads": ["t_standard", "t_tank"], "equipment.TH-2": None})
    assert contribution(one_thermometer["results"]["volume"], "TH-1.error") == approx(0, abs=1e-12)
    # The zero must come from cancelling, and not from readings that have no error at all.
    assert {"t_standard", "t_tank"}.isdisjoint(one_thermometer["exact_readings"])


@pytest.mark.parametrize("runs", [3, 6, 24])
def test_more_runs_never_shrink_a_standards_contribution(workbook, runs):
    rows = Bench("runs").waterdraw(Prover(1400), {"T-500": 500, "T-200": 200}, both_ways=True, runs=runs)
    volume = workbook.calc(PROVER, runs=rows)["results"]["volume"]
    # The tank has ±0.025 %, and takes 1000 L of each run.
    assert contribution(volume, "T-500.volume") == approx(1000 * 0.025e-2 / 3**0.5, rel=1e-4)
