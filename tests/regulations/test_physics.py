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

quick = settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
temperatures = st.floats(8, 32)


def exact(t):
    return Bench("physics", noise=0, t=t)


@quick
@given(volume=st.floats(1390, 1410), t=temperatures)
def test_a_waterdraw_gives_the_provers_volume_back(workbook, volume, t):
    runs = exact(t).waterdraw(Prover(volume), {"T-500": 500, "T-200": 200}, both_ways=True)
    assert workbook.calc(PROVER, runs=runs)["results"]["volume"]["value"] == approx(volume, rel=2e-6)


@quick
@given(volume=st.floats(20, 300), t=temperatures)
def test_weighing_gives_a_piston_provers_volume_back(workbook, volume, t):
    runs = exact(t).waterdraw(Prover(volume, piston=True), {})
    assert workbook.calc(WEIGHED_PROVER, runs=runs)["results"]["volume"]["value"] == approx(volume, rel=3e-6)


@quick
@given(volume=st.floats(500, 5000), k_factor=st.floats(20, 200), t=temperatures)
def test_a_master_meter_carries_the_masters_volume_over(workbook, volume, k_factor, t):
    bench, master = exact(t), Prover(1000.31)
    tables = {
        name: bench.pulse_runs(Prover(volume) if name == "runs" else master, k_factor)
        for name in ("before", "runs", "after")
    }
    results = workbook.calc(METERED_PROVER, **tables)["results"]
    assert (results["volume"]["value"], results["k_factor"]["value"]) == approx((volume, k_factor), rel=2e-6)


@quick
@given(volume=st.floats(9.99, 10.01), pointer=st.booleans())
def test_weighing_gives_a_tanks_volume_back(workbook, volume, pointer):
    bench = exact(19.5)
    tables = {"runs": bench.tank_weighings(volume, 0.2, 100, pointer), "neck": bench.neck(0.2, 200)}
    results = workbook.calc(WEIGHED_TANK, {"options.water_density": "tanaka"}, **tables)["results"]
    assert results["neck_factor"]["value"] == approx(0.2)
    assert results["volume"]["value"] == approx(volume + 0.2e-3 * (results["mark"]["value"] - 100), rel=1e-8)


@quick
@given(mark=st.floats(120, 280))
def test_comparison_gives_a_tanks_mark_back(workbook, mark):
    bench = exact(19.3)
    tables = {"runs": bench.tank_fills(1000, 70, mark, 200, fills=5, tubes=True), "neck": bench.neck(70, 400)}
    assert workbook.calc(TANK, **tables)["results"]["mark"]["value"] == approx(mark, abs=0.01)


@pytest.mark.parametrize(
    ("example", "reference", "size", "oil"),
    [
        (METER, "ball_prover", 1000.31, True),
        (K_METER, "piston_prover", 60.085, True),
        ("example-meter-tank", "tank", 500, False),
        ("example-meter-scale", "scale", 450, False),
        ("example-meter-master-meter", "master_meter", 450, True),
    ],
)
@quick
@given(low=st.floats(-1, 1), high=st.floats(-1, 1), t=temperatures)
def test_every_reference_gives_a_meters_errors_back(workbook, example, reference, size, oil, low, high, t):
    runs = exact(t).meter_runs(reference, size, (low, high), oil, register=reference == "tank")
    runs = [row | {"air_density": 1.2} for row in runs]
    points = workbook.calc(example, {"options.monte_carlo_trials": None}, runs=runs)["points"]
    assert (points[0]["error"]["value"], points[-1]["error"]["value"]) == approx((high, low), abs=3e-4)


@quick
@given(timing=st.floats(-0.03, 0.03))
def test_the_flowmeter_method_finds_a_known_timing_error_at_unequal_flows_and_times(workbook, timing):
    rows = exact(20).diverter((100, 40, 10), timing)
    assert rows[0]["time_single [s]"] != rows[0]["time_multi [s]"]
    assert float(rows[0]["pulses_single"]) / rows[0]["time_single [s]"] != approx(
        float(rows[0]["pulses_multi"]) / rows[0]["time_multi [s]"], rel=1e-4
    )
    found = workbook.calc(RIG, A_diverter=rows)["details"]["benches"]["A"]["diverter"]
    assert [each["timing"] for each in found] == approx([timing] * 3, abs=1e-9)


def test_a_change_of_units_changes_nothing(workbook):
    rows = rows_of(PROVER)
    conversions = {
        "volume [L]": ("volume [m³]", lambda x: x / 1000),
        "t_standard [°C]": ("t_standard [K]", lambda x: x + 273.15),
        "t_inlet [°C]": ("t_inlet [°F]", lambda x: 1.8 * x + 32),
        "pressure [MPa]": ("pressure [kgf/cm2]", lambda x: x / 0.0980665),
        "duration [s]": ("duration [min]", lambda x: x / 60),
    }
    for old, (new, convert) in conversions.items():
        rows = [{new if key == old else key: cell for key, cell in row.items()} for row in changed(rows, old, convert)]
    keys = {"item.diameter": {"value": "0.2545 m", "mpe": "0.05 cm"}, "equipment.TH-1.error": {"mpe": "0.09 °F"}}
    keys |= {
        "item.modulus": {"value": "2.06e11 Pa", "mpe": "50000 ppm"},
        "item.expansion": {"value": "35 ppm/K", "mpe": "5 %"},
    }
    before, after = (
        each["results"]["volume"] for each in (workbook.calc(PROVER), workbook.calc(PROVER, keys, runs=rows))
    )
    assert (after["value"], after["u"]) == approx((before["value"], before["u"]), rel=1e-9)


@pytest.mark.parametrize(
    ("example", "name"), [(PROVER, "volume"), (TANK, "volume"), (WEIGHED_TANK, "volume"), (K_METER, "error")]
)
@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_rows_changes_nothing(workbook, example, name, seed):
    rows = rows_of(example)
    random.Random(seed).shuffle(rows)
    before, after = workbook.calc(example), workbook.calc(example, runs=rows)
    assert after["verdict"] == before["verdict"]
    for key in ("value", "u", "dof"):
        assert after["results"][name][key] == approx(before["results"][name][key], rel=1e-7)


def test_one_thermometer_on_both_sides_of_a_difference_cancels(workbook):
    apart = workbook.calc(TANK)["results"]["volume"]
    shared = workbook.calc(TANK, {"equipment.TH-1.reads": ["t_standard", "t_tank"], "equipment.TH-2": None})["results"][
        "volume"
    ]
    assert abs(contribution(apart, "TH-1.error")) == approx(1000 * (200e-6 - 50e-6) * 0.05 / 3**0.5, rel=1e-3)
    assert contribution(shared, "TH-1.error") == approx(0, abs=1e-12)


@pytest.mark.parametrize("runs", [3, 6, 24])
def test_more_runs_never_shrink_a_standards_contribution(workbook, runs):
    rows = Bench("runs").waterdraw(Prover(1400), {"T-500": 500, "T-200": 200}, both_ways=True, runs=runs)
    volume = workbook.calc(PROVER, runs=rows)["results"]["volume"]
    assert contribution(volume, "T-500.volume") == approx(1000 * 0.025e-2 / 3**0.5, rel=1e-4)
