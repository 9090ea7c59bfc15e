"""Rigs follow the static-weighing draft, on a bench whose readings are round enough to work out by hand.

The equations are in docs/rigs.md. Every error and uncertainty here is in %.
"""

from math import hypot, sqrt

import pytest
from iapws import IAPWS95
from pytest import approx

from helpers import RIG, changed, finding, outcomes, pages, rows_of, rules_of
from provebook import calculate
from provebook.analysis.phrases import phrases_of
from provebook.basis.releases import as_released
from provebook.reports.files import build_documents

LOADS = (200, 400, 600, 800, 1000)  # kg
FLOWS = (100, 40, 10)  # m3/h
# These are the terms of u_scale for `scale_rows()`.
U_SCALE_ERRORS = 0.01 * sqrt(5 / 3)  # Five errors of 0.01 % have 5 − 2 degrees of freedom.
U_SCALE_SCATTER = 0.002
U_SCALE_DRIFT = (0.01 - 0.004) / sqrt(3)  # The last period's errors were 0.004 %.
U_WEIGHTS = 0.005 / sqrt(3)  # Weights of class M1 are within 50 ppm.
U_RESOLUTION = 100 * 0.01 / (2 * sqrt(3) * 200)  # The interval is 0.01 kg, and the lower limit 200 kg.
# These are the terms of u_diverter for `travel_rows()`, whose timings are 0.01, 0.02 and 0.03 % of 30 s.
U_DIVERTER_ERRORS = hypot(0.01, 0.02, 0.03)  # Three flows have 3 − 2 degrees of freedom.
U_DIVERTER_DRIFT = 0.03 / sqrt(3)  # The last period's timings were zero.


def scale_rows(error_in_kg=lambda load: 1e-4 * load):
    """Return five runs over the loads, which scatter with s = 0.002 %. By default each load reads 0.01 % high."""
    offsets = (-2e-5, -2e-5, 0, 2e-5, 2e-5)
    rows = []
    for run, offset in enumerate(offsets):
        for load in LOADS:
            reading = 0.1 + load + error_in_kg(load) + offset * load
            rows.append({"run": run, "load": load, "zero": 0.1, "reading": reading})
    return rows


def step_rows(step_count, step_reading):
    """Return three runs of continuous loading, in which each step of 200 kg reads as `step_reading`."""
    rows = []
    for run in range(3):
        for step in range(step_count):
            rows.append({"run": run, "step": step, "before": 200 * step, "reading": 200 * step + step_reading})
    return rows


def travel_rows(timings=(0.003, 0.006, 0.009)):
    """Return ten equal runs at each flow, in which the diverter travels in for `timings` seconds longer than out."""
    rows = []
    for flow, timing in zip(FLOWS, timings, strict=True):
        rows += [{"flow": flow, "min_time": 30, "time_in": 0.1 + timing, "time_out": 0.1}] * 10
    return rows


@pytest.fixture
def calculate_rig(workbook):
    """Return a function that calculates a rig of class 0.1 with only the bench A.

    The last period's scale errors are 0.004 % and its timings zero. A change to `A.KEY` is one to `benches.A.KEY`.
    """

    def calculate_with(changes=None, **tables):
        previous = {
            "scale": {f"{load} kg": "0.004 %" for load in LOADS},
            "diverter": {f"{flow} m3/h": "0 ms" for flow in FLOWS},
        }
        all_changes = {"benches.B": None, "item.class": "0.1", "benches.A.previous": previous}
        for key, setting in (changes or {}).items():
            full_key = f"benches.{key}" if key.startswith("A.") else key
            all_changes[full_key] = setting
        all_tables = {"A_scale": scale_rows(), "A_diverter": travel_rows()} | tables
        return workbook.calc(RIG, all_changes, **all_tables)

    return calculate_with


def bench_value(results, name, bench="A"):
    return results["benches"][bench][name]["value"]


def test_every_component_by_hand(calculate_rig):
    results = calculate_rig()
    u_scale = hypot(U_SCALE_ERRORS, U_SCALE_SCATTER, U_SCALE_DRIFT, U_WEIGHTS, U_RESOLUTION)
    assert bench_value(results, "u_scale") == approx(u_scale)
    assert bench_value(results, "u_diverter") == approx(hypot(U_DIVERTER_ERRORS, U_DIVERTER_DRIFT))

    # The example's water is at 19.9 °C and 0.25 MPa gauge. Its pipe holds 0.05 m3, and warms by 0.4 °C.
    water = IAPWS95(T=293.05, P=0.351325)
    density_factor, water_expansion, pipe_expansion = 1.00024, 205.7e-6, 50e-6
    mass_shed = water.rho * density_factor * 0.05 * (water_expansion - pipe_expansion) * 0.4
    assert bench_value(results, "u_pipe") == approx(100 * mass_shed / (sqrt(3) * 200), rel=1e-5)

    # The air's density is within 0.04 kg/m3. Water is 997.4 kg/m3 denser than air, and the weights 7998.8 kg/m3.
    assert bench_value(results, "u_buoyancy") == approx(100 * 0.04 / sqrt(3) * (1 / 997.4 - 1 / 7998.8), rel=1e-3)

    u_density = hypot(
        100 * water.alfav * 0.1 / sqrt(3),  # The temperature is within 0.1 °C.
        100 * water.kappa * 0.003 / sqrt(3),  # The pressure is within 0.003 MPa.
        0.002,  # This is the density factor's u.
        0.0005 / sqrt(3),  # Equation (B.1) is within 5 ppm.
    )
    assert bench_value(results, "u_density") == approx(u_density, rel=1e-3)

    u_mass = hypot(*(bench_value(results, name) for name in ("u_scale", "u_diverter", "u_pipe", "u_buoyancy")))
    assert bench_value(results, "U_mass") == approx(2 * u_mass)
    assert bench_value(results, "U_volume") == approx(2 * hypot(u_mass, bench_value(results, "u_density")))
    assert (results["verdict"], results["class"], results["valid_until"]) == ("pass", "0.1", "2029-01-11")


@pytest.mark.parametrize(
    ("option", "choice", "name", "expected"),
    [
        (
            "scale_reproducibility",
            "2sqrt3",
            "u_scale",
            hypot(U_SCALE_ERRORS, U_SCALE_SCATTER, U_SCALE_DRIFT / 2, U_WEIGHTS, U_RESOLUTION),
        ),
        ("travel_time", "half", "u_diverter", hypot(U_DIVERTER_ERRORS, U_DIVERTER_DRIFT) / 2),
        ("diverter_error", "max", "u_diverter", hypot(0.03 / sqrt(3), U_DIVERTER_DRIFT)),
        ("diverter_reproducibility", "2sqrt3", "u_diverter", hypot(U_DIVERTER_ERRORS, U_DIVERTER_DRIFT / 2)),
        # This is the pipe's term of the test above, without the √3. The water has 998.58 kg/m3.
        ("pipe_effect", "whole", "u_pipe", 100 * 998.58 * 0.05 * (205.7e-6 - 50e-6) * 0.4 / 200),
    ],
)
def test_each_other_reading_by_hand(calculate_rig, option, choice, name, expected):
    """Where the draft's text can be read in two ways, an option chooses the other way."""
    assert bench_value(calculate_rig({f"options.{option}": choice}), name) == approx(expected, rel=1e-5)


def alternating(mean, deviation, count):
    return [mean + deviation, mean - deviation] * (count // 2)


@pytest.mark.parametrize(("choice", "factor"), [("2s", 2), ("s", 1)])
def test_both_stabilities_by_hand(calculate_rig, choice, factor):
    # Within a run the flow swings by 0.2 % at one point and by 0.5 % at the other. The worse point counts.
    within = [{"point": "max", "mass_flow": flow} for flow in alternating(10, 0.02, count=60)]
    within += [{"point": "min", "mass_flow": flow} for flow in alternating(10, 0.05, count=60)]
    # Between runs it swings by 0.1 % at both points.
    between = []
    for point in ("max", "min"):
        between += [{"point": point, "mass": mass, "duration": 40} for mass in alternating(400, 0.4, count=6)]
    results = calculate_rig({"options.flow_stability": choice}, A_stability_within=within, A_stability_between=between)
    assert bench_value(results, "stability_within") == approx(factor * 0.5 * sqrt(60 / 59))
    assert bench_value(results, "stability_between") == approx(factor * 0.1 * sqrt(6 / 5))


@pytest.mark.parametrize(
    ("choice", "errors"), [("step", [0.01, 0, 0, 0, 0]), ("cumulative", [0.01 / step for step in range(1, 6)])]
)
def test_substitution_with_evaporation_by_hand(workbook, choice, errors):
    """Each run has five steps of 1000 kg, which take from 600 s to 900 s. Only the first step reads 0.1 kg high."""
    rows = []
    for run in range(3):
        for index, error_in_kg in enumerate([0.1, 0, 0, 0, 0]):
            before = 1000 * index
            row = {"run": run, "step": index + 1, "load": 1000, "before": before}
            rows.append(row | {"reading": before + 1000 + error_in_kg, "duration": 600 + 75 * index})
    results = workbook.calc("example-rig-substitution", {"options.substitution_error": choice}, A_substitution=rows)

    u_errors = hypot(*errors) / sqrt(5 - 2)
    # The example's job estimates the reproducibility, has an interval of 0.1 kg, and loses 0.1 kg in 1800 s.
    u_reproducibility = 0.004
    u_resolution = 100 * 0.1 / (2 * sqrt(3) * 1000)
    u_evaporation = 100 * 0.1 * (900 / 1800) / (sqrt(3) * 1000)
    u_scale = hypot(u_errors, u_reproducibility, U_WEIGHTS, u_resolution, u_evaporation)
    assert bench_value(results, "u_scale") == approx(u_scale)
    assert [point["load"] for point in results["details"]["benches"]["A"]["scale"]] == [1000, 2000, 3000, 4000, 5000]

    # An initial verification is followed by yearly scale checks, and by a comparison within 18 months.
    assert [(task["what"], task["date"]) for task in results["due"]] == [
        ("scale_check", "2027-05-17"),
        ("scale_check", "2028-05-17"),
        ("comparison", "2027-11-17"),
    ]


def test_continuous_loading_counts_where_it_is_worse(calculate_rig):
    results = calculate_rig(
        A_scale_steps=step_rows(step_count=5, step_reading=200.04)
    )  # This doubles the error, to 0.02 %.
    u_scale = hypot(2 * U_SCALE_ERRORS, U_SCALE_SCATTER, U_SCALE_DRIFT, U_WEIGHTS, U_RESOLUTION)
    assert bench_value(results, "u_scale") == approx(u_scale)


def test_a_report_says_if_every_reading_of_the_draft_gives_the_same_verdict(calculate_rig):
    assert "readings_agree" in rules_of(calculate_rig(), "note")


def test_a_report_names_each_other_reading_of_the_draft_that_would_change_the_verdict(calculate_rig):
    # U is 0.104 %. Halving the diverter's reproducibility of 0.017 % just brings it to 0.0996 %.
    results = calculate_rig(A_diverter=travel_rows((0.006, 0.009, 0.009)))
    assert results["verdict"] == "fail"
    warnings = [warning for warning in results["findings"] if warning["rule"] == "reading_changes_verdict"]
    options = {warning["values"]["option"] for warning in warnings}
    assert options == {"travel_time", "diverter_error", "diverter_reproducibility"}


@pytest.mark.parametrize(
    ("correction", "error_in_kg", "coefficients"),
    [
        ("linear", lambda load: 0.01 + 4e-5 * load, [0.01, 4e-5]),
        ("quadratic", lambda load: 4e-5 * load + 5e-8 * load**2, [0, 4e-5, 5e-8]),
    ],
)
def test_a_fitted_scale_is_evaluated_on_its_residuals_and_its_drift_on_its_errors(
    calculate_rig, correction, error_in_kg, coefficients
):
    results = calculate_rig({"A.scale.correction": correction}, A_scale=scale_rows(error_in_kg))
    assert results["details"]["benches"]["A"]["scale_correction"] == approx(coefficients, rel=1e-6, abs=1e-10)
    # Both curves fit exactly, and the largest error of each is 0.009 %.
    u_drift = (0.009 - 0.004) / sqrt(3)
    assert bench_value(results, "u_scale") == approx(hypot(U_SCALE_SCATTER, u_drift, U_WEIGHTS, U_RESOLUTION))


def test_a_diverter_with_an_offset_is_evaluated_on_its_residuals(calculate_rig):
    results = calculate_rig({"A.diverter.correction": "offset"})
    residuals = (-0.01, 0, 0.01)  # The offset is the mean timing, 6 ms.
    assert bench_value(results, "u_diverter") == approx(hypot(*residuals, U_DIVERTER_DRIFT))


def test_a_diverter_offset_rescues_no_rig_that_fails_without_it(calculate_rig):
    results = calculate_rig({"A.diverter.correction": "offset"}, A_diverter=travel_rows((0.01, 0.01, 0.01)))
    assert outcomes(results, "5.1") == {"pass"}  # This clause judges the corrected rig.
    assert outcomes(results, "7.4.1") == {"fail"}  # This clause judges the rig without its correction.
    assert results["verdict"] == "fail"


START_STOP = {"A.diverter.type": "start_stop", "A.tables.stability_within": None}


def start_stop_rows(meter_type):
    return [row | {"meter_type": meter_type} for row in rows_of(RIG, "A-diverter")]


def test_the_start_stop_effect_is_the_worst_over_the_meter_types(calculate_rig):
    turbine_rows = start_stop_rows("turbine")
    coriolis_rows = changed(start_stop_rows("coriolis"), "mass_multi [kg]", lambda mass: mass * 1.0002)
    turbine = calculate_rig(START_STOP, A_diverter=turbine_rows)
    coriolis = calculate_rig(START_STOP, A_diverter=coriolis_rows)
    both = calculate_rig(START_STOP, A_diverter=turbine_rows + coriolis_rows)
    assert bench_value(turbine, "u_diverter") < bench_value(coriolis, "u_diverter")
    assert bench_value(both, "u_diverter") == bench_value(coriolis, "u_diverter")
    assert both["verdict"] == "pass"


def test_start_stop_must_be_tested_with_every_listed_meter_type(calculate_rig):
    changes = START_STOP | {"item.class": "0.05", "A.diverter.meter_types": ["turbine", "vortex"]}
    assert "every_meter_type" in rules_of(calculate_rig(changes, A_diverter=start_stop_rows("turbine")), "invalid")


def test_a_bench_and_a_flow_range_may_have_their_own_class(workbook):
    # The diverter is poor at the smallest flow, which is in the last six rows.
    diverter = changed(rows_of(RIG, "A-diverter"), "mass_multi [kg]", lambda mass: mass * 1.003, only=range(12, 18))
    # The upper range needs three flows and two points of stability of its own, so some rows are used again.
    extra_flow = [row | {"flow [m3/h]": "70"} for row in diverter[:6]]
    within = rows_of(RIG, "A-stability_within")
    between = rows_of(RIG, "A-stability_between")
    tables = {
        "A_diverter": extra_flow + diverter,
        "A_stability_within": within + [row | {"point": "again"} for row in within[:60]],
        "A_stability_between": between + [row | {"point": "again"} for row in between[:6]],
    }
    changes = {"benches.A.class": "0.15", "benches.A.flow_ranges": {"upper": {"class": "0.05", "min_flow": "40 m3/h"}}}
    results = workbook.calc_confirmed(RIG, changes, **tables)
    assert bench_value(results, "U_volume", "A:upper") < 0.05 < bench_value(results, "U_volume", "A")
    classes = {name: bench["class"] for name, bench in results["details"]["benches"].items()}
    assert classes == {"A": "0.15", "A:upper": "0.05", "B": "0.05"}
    assert (results["verdict"], results["class"]) == ("pass", "0.15")


def timer_rows(relative_error):
    """Return six runs at each of three times."""
    rows = []
    for seconds in (30, 60, 600):
        rows += [{"point": seconds, "time_rig": seconds * (1 + relative_error), "time_standard": seconds}] * 6
    return rows


def rest_rows(*last_readings):
    """Return ten readings of a scale at rest, which are 500 kg except for the last ones."""
    readings = [500.0] * (10 - len(last_readings)) + list(last_readings)
    return [{"time": 1.2 * index, "reading": reading} for index, reading in enumerate(readings)]


def comparison_rows(error, repeatability=0.01):
    """Return a comparison at each flow, in which E_n is |error − 0.1| / 0.05."""
    row = {"error": error, "U": 0.03, "reference_error": 0.1, "U_ref": 0.04, "repeatability": repeatability}
    return [{"flow": flow} | row for flow in FLOWS]


@pytest.mark.parametrize(
    ("tables", "rule", "observed", "outcome"),
    [
        ({"timer": timer_rows(1e-4)}, "timer_error", 0.01, "pass"),
        ({"timer": timer_rows(-1.1e-4)}, "timer_error", 0.011, "fail"),
        ({"timer": timer_rows(0)[6:]}, "timer_points", 2, "invalid"),
        ({"A_scale_rest": rest_rows(500.01)}, "rest_step", 0.01, "pass"),
        ({"A_scale_rest": rest_rows(500.02)}, "rest_step", 0.02, "fail"),
        ({"A_scale_rest": rest_rows(500.01, 500.02)}, "rest_spread", 100 * 0.02 / 500.003, "pass"),
        ({"A_tank_leak": [{"start": 1000, "end": 999.8, "duration": 600}]}, "tank_leak", 0.02, "pass"),
        ({"A_tank_leak": [{"start": 1000, "end": 999.7, "duration": 600}]}, "tank_leak", 0.03, "fail"),
        ({"comparison": comparison_rows(0.14)}, "normalised_error", 0.8, "pass"),
        ({"comparison": comparison_rows(0.05)}, "normalised_error", 1.0, "fail"),
        ({"comparison": comparison_rows(0.1, repeatability=0.06)}, "comparison_repeatability", 0.06, "fail"),
    ],
)
def test_optional_tables_by_hand(calculate_rig, tables, rule, observed, outcome):
    changes = {"checks.comparison": None} if "comparison" in tables else {}  # The table stands in for the check.
    results = calculate_rig(changes, **tables)
    assert finding(results, rule)["observed"] == approx(observed)
    assert finding(results, rule)["outcome"] == outcome
    assert results["verdict"] == outcome


def test_the_printed_rows_have_the_corrections_that_the_verdict_has(workbook):
    def sensor(column, correction):
        return {"type": "sensor", "reads": [column], "correction": correction, "valid_until": "2030-01-01"}

    changes = {"equipment.TM": sensor("time_standard", "2 ms"), "equipment.SC": sensor("mass", "1 %")}
    tables = workbook.calc(RIG, changes, timer=[{"point": 1, "time_rig": 30.001, "time_standard": 30}])["tables"]
    (timing,) = tables["timer"]["rows"]
    assert timing["time_corrected"] == approx(30.002)
    assert timing["row_error"] == approx(-100 * 0.001 / 30.002)
    weighing = tables["A/stability_between"]["rows"][0]
    assert weighing["run_mass_flow"] == approx(1.01 * weighing["mass"] / weighing["duration"])


@pytest.mark.parametrize(
    ("changes", "tables", "clause", "rule", "outcome"),
    [
        ({"checks.comparison": None}, {}, "6.10.1", "comparison", "invalid"),
        ({"ambient.temperature": "8 °C"}, {}, "7.1.4", "ambient_temperature", "warning"),
        ({"equipment.W-M1.class": "M2"}, {}, "7.1.1", "weights", "invalid"),
        ({"equipment.W-M1.class": "M2", "item.class": "0.15"}, {}, "7.1.1", "weights", "pass"),
        # In this class the diverter may not be tested by its travel times.
        ({"item.class": "0.05"}, {}, "7.3.4.4", "flowmeter_method", "invalid"),
        ({"A.scale.preload": "600 kg"}, {}, "7.3.4.3", "preload", "invalid"),
        ({"A.scale.upper_limit": "1100 kg"}, {}, "7.3.4.3", "loads_cover_range", "invalid"),
        ({"A.previous": None}, {}, "7.3.4.3", "term_missing", "invalid"),
        # Only one of the five loads has a result from the last period.
        ({"A.previous.scale": {"1000 kg": "0.01 %"}}, {}, "7.3.4.3", "term_missing", "invalid"),
        ({"A.min_flow": "10 m3/h", "A.max_flow": "100 m3/h"}, {}, "7.3.5.1", "stability_within_range", "pass"),
        # Both logs are at the largest flow.
        (
            {"A.min_flow": "10 m3/h", "A.max_flow": "100 m3/h"},
            {"A_stability_within": changed(rows_of(RIG, "A-stability_within"), "mass_flow [kg/s]", 27.7)},
            "7.3.5.1",
            "stability_within_range",
            "invalid",
        ),
        ({}, {"A_scale_steps": step_rows(step_count=3, step_reading=200)}, "7.3.4.3", "continuous_loading", "invalid"),
        ({}, {"A_diverter": changed(travel_rows(), "min_time", 600)}, "7.3.4.4", "min_time_possible", "invalid"),
        ({"A.pipe": None}, {}, "7.3.4.6", "data_missing", "invalid"),
        ({"A.water": None}, {}, "7.3.4.7", "data_missing", "invalid"),
        ({"A.water": None, "item.quantity": "mass"}, {}, "5.1", "U_mass", "pass"),
        ({"A.tables.stability_within": None}, {}, "7.3.5.2", "data_missing", "invalid"),
        ({"A.tables.stability_within": None, "item.instantaneous_flow": False}, {}, "5.2", "stability_between", "pass"),
        ({"A.water.temperature.mpe": "0.6 °C"}, {}, "6.8.1", "thermometer", "fail"),
        ({"A.water.gauge_class": "1.6"}, {}, "6.8.2", "gauge_class", "fail"),
        ({"test_conditions.timer_resolution": "10 ms"}, {}, "6.8.3", "timer_resolution", "fail"),
        ({"A.scale.capacity": "1200 kg", "A.scale.container_mass": "250 kg"}, {}, "6.5.5", "scale_capacity", "fail"),
        ({"A.pipework": {"nominal_pressure": "1 MPa", "pipe_rating": "1.4 MPa"}}, {}, "6.4.5", "pipe_rating", "fail"),
        ({"A.pipework": {"meter_bore": "DN50", "upstream_length": "0.4 m"}}, {}, "6.4.1", "upstream_length", "warning"),
        ({"A.stability_meter_repeatability": "0.2 %"}, {}, "7.1.2.2", "test_meter_repeatability", "invalid"),
        (
            {"A.diverter.meter_repeatability": "0.07 %"},
            {"A_diverter": rows_of(RIG, "A-diverter")},
            "7.1.2.1",
            "test_meter_repeatability",
            "invalid",
        ),
        ({}, {"A_diverter": rows_of(RIG, "A-diverter")[1:]}, "7.3.4.4", "run_count", "invalid"),
        ({}, {"A_diverter": changed(rows_of(RIG, "A-diverter"), "switches", 9)}, "7.3.4.4", "switch_count", "invalid"),
        ({}, {"A_diverter": travel_rows()[:-1]}, "7.3.4.4", "run_count", "invalid"),
        ({}, {"A_scale": scale_rows()[:10]}, "7.3.4.3", "runs_per_load", "invalid"),
        ({}, {"A_stability_within": rows_of(RIG, "A-stability_within")[1:]}, "7.3.5.2", "sample_count", "invalid"),
        (
            {},
            {"A_stability_between": changed(rows_of(RIG, "A-stability_between"), "duration [s]", lambda t: 0.85 * t)},
            "7.3.5.3",
            "run_duration",
            "invalid",
        ),
        (
            {},
            {"A_stability_between": changed(rows_of(RIG, "A-stability_between"), "mass [kg]", lambda m: 1.01 * m, [0])},
            "5.2",
            "stability_between",
            "fail",
        ),
        ({"extra": {"splashing": {"u": "0.03 %"}}}, {}, "5.1", "U_volume", "fail"),
    ],
)
def test_rules(calculate_rig, changes, tables, clause, rule, outcome):
    results = calculate_rig(changes, **tables)
    assert outcome in outcomes(results, clause, rule)
    assert results["verdict"] == ("pass" if outcome == "warning" else outcome)


@pytest.mark.parametrize(("gain", "verdict", "document"), [(3e-5, "pass", "report"), (1.9e-4, "fail", "notice")])
def test_a_yearly_scale_check_is_judged_with_the_last_records_other_components(workbook, lab, gain, verdict, document):
    """The scale now reads high by the fraction `gain` of each load."""
    workbook.borrow(lab, RIG)
    bench = {
        "scale": {"lower_limit": "200 kg", "upper_limit": "1000 kg", "resolution": "0.01 kg", "weights": "W-M1"},
        "tables": {"scale": "data/check/own-A_scale.csv"},
    }
    changes = {
        "kind": "scale_check",
        "date": "2027-01-05",
        "benches": {"A": bench},
        "previous.from": f"outputs/{RIG}",
        "checks": {"conditions": "pass"},
    }
    results = workbook.calc(RIG, changes, "check", A_scale=scale_rows(lambda load: gain * load))
    last = calculate(workbook.record(RIG))
    assert (results["verdict"], results["document"], results["valid_until"]) == (verdict, document, None)
    assert bench_value(results, "u_diverter") == approx(bench_value(last, "u_diverter"))

    error = 100 * gain
    u_errors = error * sqrt(5 / 3)
    u_drift = max(abs(error - point["error"]) for point in last["details"]["benches"]["A"]["scale"]) / sqrt(3)
    assert bench_value(results, "u_scale") == approx(hypot(u_errors, U_SCALE_SCATTER, u_drift, U_WEIGHTS, U_RESOLUTION))


def printed(results, document):
    """Return the text of a PDF document, without any spaces."""
    documents = build_documents(phrases_of(results))
    return "".join(pages(documents[document]))


NO_TIMER, NO_METER = {"equipment.TM-1": None}, {"equipment.FM-1": None}
A_MASTER_METER = {"equipment.FM-1": {"type": "master_meter", "valid_until": "2030-01-01"}}
ONLY_THE_SCALE = {f"A.tables.{name}": None for name in ("diverter", "stability_within", "stability_between")}


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        pytest.param({}, set(), id="both listed"),
        pytest.param(NO_TIMER, {"no_timer"}, id="no timer"),
        pytest.param(NO_METER, {"no_test_meter"}, id="no test meter"),
        pytest.param(A_MASTER_METER, set(), id="a master meter is a test meter"),
        pytest.param(
            NO_METER | {"A.tables.stability_within": None, "item.instantaneous_flow": False},
            set(),
            id="no meter was used",
        ),
        pytest.param(NO_TIMER | NO_METER | ONLY_THE_SCALE | {"kind": "scale_check"}, set(), id="neither was used"),
    ],
)
def test_a_timer_or_test_meter_that_was_used_and_is_not_listed_draws_a_warning(calculate_rig, changes, warned):
    results = calculate_rig(changes)
    assert results["verdict"] == "pass"
    assert {"no_timer", "no_test_meter"}.intersection(rules_of(results, "warning")) == warned


def test_a_missing_timer_or_test_meter_is_on_the_record_and_not_on_the_certificate(workbook):
    results = workbook.calc(RIG, NO_TIMER | NO_METER | {"options.language": "en"})
    record = printed(results, "record.pdf")
    certificate = printed(results, "certificate.pdf")
    for warning in ("Notimerislisted.", "Notestmeterislisted."):
        assert warning in record
        assert warning not in certificate


def leak_rows(load):
    return [{"start": load, "end": load, "duration": 600}]


@pytest.mark.parametrize(
    ("lower_limit", "outcome", "ending"),
    [
        (200, "pass", "200 kg (required ≤ 200 kg)"),
        (195, "pass", "200 kg (required ≤ 195 kg; taken as met within 5 %)"),
        (190, "warning", "200 kg (generally ≤ 190 kg)"),
    ],
)
def test_the_step_between_loads_is_shown_against_the_scales_own_lower_limit(
    calculate_rig, lower_limit, outcome, ending
):
    results = calculate_rig({"A.scale.lower_limit": f"{lower_limit} kg", "options.language": "en"})
    spacing = finding(results, "load_spacing")
    assert (spacing["outcome"], spacing["limit"]) == (outcome, lower_limit)
    assert spacing["message"].endswith(ending)


@pytest.mark.parametrize(
    ("load", "outcome", "ending"),
    [
        (1000, "pass", "1000 kg (required ≥ 1000 kg)"),
        (900, "pass", "900 kg (required ≥ 1000 kg; taken as met within 10 %)"),
        (899, "invalid", "899 kg (required ≥ 1000 kg)"),
    ],
)
def test_the_leak_tests_load_is_shown_against_the_scales_own_upper_limit(calculate_rig, load, outcome, ending):
    results = calculate_rig({"options.language": "en"}, A_tank_leak=leak_rows(load))
    leak_load = finding(results, "leak_load")
    assert (leak_load["outcome"], leak_load["limit"]) == (outcome, 1000)
    assert leak_load["message"].endswith(ending)


def test_release_0_3_0_stored_the_limits_with_their_allowances(calculate_rig):
    with as_released("0.3.0"):
        results = calculate_rig(A_tank_leak=leak_rows(950))
    assert finding(results, "load_spacing")["limit"] == 210  # This is 200 kg and 5 % more.
    assert finding(results, "leak_load")["limit"] == 900  # This is 1000 kg less 10 %.
    assert "values" not in finding(results, "leak_load")


def test_release_0_3_0_did_not_warn_of_a_missing_timer_or_test_meter(calculate_rig):
    with as_released("0.3.0"):
        results = calculate_rig(NO_TIMER | NO_METER)
    assert {"no_timer", "no_test_meter"}.isdisjoint(rules_of(results, "warning"))


def test_the_record_shows_the_reproducibilities(calculate_rig):
    """The scale moved from 0.004 % to 0.010 %, and the timings by 3, 6 and 9 ms in 30 s."""
    record = printed(calculate_rig({"options.language": "en"}), "record.pdf")
    assert "ScalereproducibilitySpm(%)0.0060" in record
    assert "DiverterreproducibilitySpD(%)0.0300" in record
    # Each flow's row ends with the last period's timing and the change since then.
    last_timing = "0.00"
    for change in ("0.0100", "0.0200", "0.0300"):
        assert last_timing + change in record


def test_the_record_says_where_the_reproducibilities_were_not_verified(workbook):
    record = printed(workbook.calc("example-rig-substitution", {"options.language": "en"}), "record.pdf")
    assert "SpmNotverified" in record
    assert "SpDNotverified" in record
