"""The static-weighing draft, on a bench whose readings are round enough to work out by hand."""

from math import hypot, sqrt

import pytest
from iapws import IAPWS95
from pytest import approx

from helpers import RIG, changed, finding, outcomes, pages, rows_of, rules_of
from provebook import calculate
from provebook.analysis.phrases import phrases_of
from provebook.basis.releases import as_released
from provebook.reports.files import build_documents

LOADS, FLOWS = (200, 400, 600, 800, 1000), (100, 40, 10)
WEIGHTS, RESOLUTION = 0.005 / sqrt(3), 100 * 0.01 / (2 * sqrt(3) * 200)


def scale(error=lambda load: 1e-4 * load):
    """Each load is 0.01 % high, and scatters with s = 0.002 %."""
    offsets = (-2e-5, -2e-5, 0, 2e-5, 2e-5)
    return [
        {"run": run, "load": load, "zero": 0.1, "reading": 0.1 + load + error(load) + offset * load}
        for run, offset in enumerate(offsets)
        for load in LOADS
    ]


def travel(timings=(0.003, 0.006, 0.009), **more):
    return [
        {"flow": flow, "min_time": 30, "time_in": 0.1 + timing, "time_out": 0.1, **more}
        for flow, timing in zip(FLOWS, timings, strict=True)
        for _ in range(10)
    ]


@pytest.fixture
def rig(workbook):
    """Class 0.1, with last period's scale errors at 0.004 % and its timings at zero."""

    def calc(changes=None, **tables):
        previous = {
            "scale": {f"{load} kg": "0.004 %" for load in LOADS},
            "diverter": {f"{flow} m3/h": "0 ms" for flow in FLOWS},
        }
        base = {"benches.B": None, "item.class": "0.1", "benches.A.previous": previous}
        own = {
            key.replace("A.", "benches.A.", 1) if key.startswith("A.") else key: value
            for key, value in (changes or {}).items()
        }
        return workbook.calc(RIG, base | own, **{"A_scale": scale(), "A_diverter": travel()} | tables)

    return calc


def value(results, name, bench="A"):
    return results["benches"][bench][name]["value"]


def test_every_component_by_hand(rig):
    results, state = rig(), IAPWS95(T=293.05, P=0.351325)
    assert value(results, "u_scale") == approx(hypot(0.01 * sqrt(5 / 3), 0.002, 0.006 / sqrt(3), WEIGHTS, RESOLUTION))
    assert value(results, "u_diverter") == approx(hypot(0.01, 0.02, 0.03, 0.03 / sqrt(3)))
    assert value(results, "u_pipe") == approx(
        100 * state.rho * 1.00024 * 0.05 * (205.7e-6 - 50e-6) * 0.4 / (sqrt(3) * 200), rel=1e-5
    )
    assert value(results, "u_buoyancy") == approx(100 * 0.04 / sqrt(3) * (1 / 997.4 - 1 / 7998.8), rel=1e-3)
    density = hypot(100 * state.alfav * 0.1 / sqrt(3), 100 * state.kappa * 0.003 / sqrt(3), 0.002, 0.0005 / sqrt(3))
    assert value(results, "u_density") == approx(density, rel=1e-3)
    mass = hypot(*(value(results, f"u_{name}") for name in ("scale", "diverter", "pipe", "buoyancy")))
    assert (value(results, "U_mass"), value(results, "U_volume")) == approx(
        (2 * mass, 2 * hypot(mass, value(results, "u_density")))
    )
    assert (results["verdict"], results["class"], results["valid_until"]) == ("pass", "0.1", "2029-01-11")


@pytest.mark.parametrize(
    ("option", "reading", "name", "expected"),
    [
        (
            "scale_reproducibility",
            "2sqrt3",
            "u_scale",
            hypot(0.01 * sqrt(5 / 3), 0.002, 0.003 / sqrt(3), WEIGHTS, RESOLUTION),
        ),
        ("travel_time", "half", "u_diverter", hypot(0.01, 0.02, 0.03, 0.03 / sqrt(3)) / 2),
        ("diverter_error", "max", "u_diverter", hypot(0.03, 0.03) / sqrt(3)),
        ("diverter_reproducibility", "2sqrt3", "u_diverter", hypot(0.01, 0.02, 0.03, 0.015 / sqrt(3))),
        ("pipe_effect", "whole", "u_pipe", 100 * 998.58 * 0.05 * 155.7e-6 * 0.4 / 200),
    ],
)
def test_each_other_reading_by_hand(rig, option, reading, name, expected):
    assert value(rig({f"options.{option}": reading}), name) == approx(expected, rel=1e-5)


@pytest.mark.parametrize(("reading", "factor"), [("2s", 2), ("s", 1)])
def test_both_stabilities_by_hand(rig, reading, factor):
    within = [
        {"point": point, "mass_flow": 10 + step * (-1) ** n}
        for point, step in (("max", 0.02), ("min", 0.05))
        for n in range(60)
    ]
    between = [
        {"point": point, "mass": 400 + 0.4 * (-1) ** n, "duration": 40} for point in ("max", "min") for n in range(6)
    ]
    results = rig({"options.flow_stability": reading}, A_stability_within=within, A_stability_between=between)
    assert value(results, "stability_within") == approx(factor * 0.5 * sqrt(60 / 59))
    assert value(results, "stability_between") == approx(factor * 0.1 * sqrt(6 / 5))


@pytest.mark.parametrize(
    ("reading", "errors"), [("step", [0.01, 0, 0, 0, 0]), ("cumulative", [0.01 / n for n in range(1, 6)])]
)
def test_substitution_with_evaporation_by_hand(workbook, reading, errors):
    rows = [
        {
            "run": run,
            "step": n + 1,
            "load": 1000,
            "before": 1000 * n,
            "reading": 1000 * (n + 1) + 0.1 * (n == 0),
            "duration": 600 + 75 * n,
        }
        for run in range(3)
        for n in range(5)
    ]
    results = workbook.calc("example-rig-substitution", {"options.substitution_error": reading}, A_substitution=rows)
    evaporation = 100 * 0.1 * (900 / 1800) / (sqrt(3) * 1000)
    assert value(results, "u_scale") == approx(
        hypot(hypot(*errors) / sqrt(3), 0.004, WEIGHTS, 0.01 / (2 * sqrt(3)), evaporation)
    )
    assert [each["load"] for each in results["details"]["benches"]["A"]["scale"]] == [1000, 2000, 3000, 4000, 5000]
    assert [(each["what"], each["date"]) for each in results["due"]] == [
        ("scale_check", "2027-05-17"),
        ("scale_check", "2028-05-17"),
        ("comparison", "2027-11-17"),
    ]


def test_continuous_loading_counts_where_it_is_worse(rig):
    steps = [
        {"run": run, "step": n, "before": 200 * n, "reading": 200 * n + 200.04} for run in range(3) for n in range(5)
    ]
    assert value(rig(A_scale_steps=steps), "u_scale") == approx(
        hypot(0.02 * sqrt(5 / 3), 0.002, 0.006 / sqrt(3), WEIGHTS, RESOLUTION)
    )


def test_a_report_says_whether_another_reading_would_change_the_verdict(rig):
    assert "readings_agree" in rules_of(rig(), "note")
    results = rig(A_diverter=travel((0.006, 0.009, 0.009)))
    changing = {each["values"]["option"] for each in results["findings"] if each["rule"] == "reading_changes_verdict"}
    # U is 0.104 %. Halving the diverter's reproducibility of 0.017 % just brings it to 0.0996 %.
    assert (results["verdict"], changing) == ("fail", {"travel_time", "diverter_error", "diverter_reproducibility"})


@pytest.mark.parametrize(
    ("correction", "error", "coefficients"),
    [
        ("linear", lambda m: 0.01 + 4e-5 * m, [0.01, 4e-5]),
        ("quadratic", lambda m: 4e-5 * m + 5e-8 * m**2, [0, 4e-5, 5e-8]),
    ],
)
def test_a_fitted_scale_is_evaluated_on_its_residuals_and_its_drift_on_its_errors(rig, correction, error, coefficients):
    results = rig({"A.scale.correction": correction}, A_scale=scale(error))
    assert results["details"]["benches"]["A"]["scale_correction"] == approx(coefficients, rel=1e-6, abs=1e-10)
    assert value(results, "u_scale") == approx(hypot(0.002, 0.005 / sqrt(3), WEIGHTS, RESOLUTION))


def test_a_diverter_offset_leaves_residuals_but_rescues_no_rig_that_failed(rig):
    results = rig({"A.diverter.correction": "offset"})
    assert value(results, "u_diverter") == approx(hypot(0.01, 0.01, 0.03 / sqrt(3)))
    late = rig({"A.diverter.correction": "offset"}, A_diverter=travel((0.01,) * 3))
    assert (outcomes(late, "5.1"), outcomes(late, "7.4.1"), late["verdict"]) == ({"pass"}, {"fail"}, "fail")


def test_the_start_stop_effect_is_the_worst_over_the_meter_types(rig):
    turbine = [row | {"meter_type": "turbine"} for row in rows_of(RIG, "A-diverter")]
    coriolis = changed(
        [row | {"meter_type": "coriolis"} for row in turbine], "mass_multi [kg]", lambda mass: mass * 1.0002
    )
    changes = {"A.diverter.type": "start_stop", "A.tables.stability_within": None}
    alone = [value(rig(changes, A_diverter=rows), "u_diverter") for rows in (turbine, coriolis)]
    both = rig(changes, A_diverter=turbine + coriolis)
    assert alone[0] < alone[1] == value(both, "u_diverter")
    assert both["verdict"] == "pass"
    lacking = rig(changes | {"item.class": "0.05", "A.diverter.meter_types": ["turbine", "vortex"]}, A_diverter=turbine)
    assert "every_meter_type" in rules_of(lacking, "invalid")


def test_a_bench_and_a_flow_range_may_have_their_own_class(workbook):
    ranges = {"upper": {"class": "0.05", "min_flow": "40 m3/h"}}
    extra_flow = [row | {"flow [m3/h]": "70"} for row in rows_of(RIG, "A-diverter")[:6]]
    slow_at_the_bottom = changed(
        rows_of(RIG, "A-diverter"), "mass_multi [kg]", lambda mass: mass * 1.003, range(12, 18)
    )
    log = rows_of(RIG, "A-stability_within")
    runs = rows_of(RIG, "A-stability_between")
    tables = {
        "A_diverter": extra_flow + slow_at_the_bottom,
        "A_stability_within": log + [row | {"point": "again"} for row in log[:60]],
        "A_stability_between": runs + [row | {"point": "again"} for row in runs[:6]],
    }
    changes = {"benches.A.class": "0.15", "benches.A.flow_ranges": ranges}
    results = workbook.calc_confirmed(RIG, changes, **tables)
    assert value(results, "U_volume", "A:upper") < 0.05 < value(results, "U_volume")
    assert {name: each["class"] for name, each in results["details"]["benches"].items()} == {
        "A": "0.15",
        "A:upper": "0.05",
        "B": "0.05",
    }
    assert (results["verdict"], results["class"]) == ("pass", "0.15")


def timer(error):
    return [
        {"point": time, "time_rig": time * (1 + error), "time_standard": time}
        for time in (30, 60, 600)
        for _ in range(6)
    ]


def at_rest(*last):
    return [{"time": 1.2 * n, "reading": reading} for n, reading in enumerate([500.0] * (10 - len(last)) + list(last))]


def comparison(error, repeatability=0.01):
    row = {"error": error, "U": 0.03, "reference_error": 0.1, "U_ref": 0.04, "repeatability": repeatability}
    return [{"flow": flow} | row for flow in FLOWS]


@pytest.mark.parametrize(
    ("tables", "rule", "observed", "outcome"),
    [
        ({"timer": timer(1e-4)}, "timer_error", 0.01, "pass"),
        ({"timer": timer(-1.1e-4)}, "timer_error", 0.011, "fail"),
        ({"timer": timer(0)[6:]}, "timer_points", 2, "invalid"),
        ({"A_scale_rest": at_rest(500.01)}, "rest_step", 0.01, "pass"),
        ({"A_scale_rest": at_rest(500.02)}, "rest_step", 0.02, "fail"),
        ({"A_scale_rest": at_rest(500.01, 500.02)}, "rest_spread", 100 * 0.02 / 500.003, "pass"),
        ({"A_tank_leak": [{"start": 1000, "end": 999.8, "duration": 600}]}, "tank_leak", 0.02, "pass"),
        ({"A_tank_leak": [{"start": 1000, "end": 999.7, "duration": 600}]}, "tank_leak", 0.03, "fail"),
        ({"comparison": comparison(0.14)}, "normalised_error", 0.8, "pass"),
        ({"comparison": comparison(0.05)}, "normalised_error", 1.0, "fail"),
        ({"comparison": comparison(0.1, 0.06)}, "comparison_repeatability", 0.06, "fail"),
    ],
)
def test_optional_tables_by_hand(rig, tables, rule, observed, outcome):
    results = rig({"checks.comparison": None} if "comparison" in tables else {}, **tables)
    assert (finding(results, rule)["observed"], finding(results, rule)["outcome"]) == (approx(observed), outcome)
    assert results["verdict"] == outcome


def test_the_printed_rows_have_the_corrections_that_the_verdict_has(workbook):
    def corrected(column, by):
        return {"type": "sensor", "reads": [column], "correction": by, "valid_until": "2030-01-01"}

    timer = [{"point": 1, "time_rig": 30.001, "time_standard": 30}]
    changes = {"equipment.TM": corrected("time_standard", "2 ms"), "equipment.SC": corrected("mass", "1 %")}
    tables = workbook.calc(RIG, changes, timer=timer)["tables"]
    (row,), run = tables["timer"]["rows"], tables["A/stability_between"]["rows"][0]
    assert (row["time_corrected"], row["row_error"]) == approx((30.002, -100 * 0.001 / 30.002))
    assert run["run_mass_flow"] == approx(1.01 * run["mass"] / run["duration"])


@pytest.mark.parametrize(
    ("changes", "tables", "clause", "outcome"),
    [
        ({"checks.comparison": None}, {}, "6.10.1", "invalid"),
        ({"ambient.temperature": "8 °C"}, {}, "7.1.4", "warning"),
        ({"equipment.W-M1.class": "M2"}, {}, "7.1.1", "invalid"),
        ({"equipment.W-M1.class": "M2", "item.class": "0.15"}, {}, "7.1.1", "pass"),
        ({"item.class": "0.05"}, {}, "7.3.4.4", "invalid"),
        ({"A.scale.preload": "600 kg"}, {}, "7.3.4.3", "invalid"),
        ({"A.scale.upper_limit": "1100 kg"}, {}, "7.3.4.3", "invalid"),
        ({"A.previous": None}, {}, "7.3.4.3", "invalid"),
        ({"A.previous.scale": {"1000 kg": "0.01 %"}}, {}, "7.3.4.3", "invalid"),
        ({"A.min_flow": "10 m3/h", "A.max_flow": "100 m3/h"}, {}, "7.3.5.1", "pass"),
        (
            {"A.min_flow": "10 m3/h", "A.max_flow": "100 m3/h"},
            {"A_stability_within": changed(rows_of(RIG, "A-stability_within"), "mass_flow [kg/s]", 27.7)},
            "7.3.5.1",
            "invalid",
        ),
        (
            {},
            {
                "A_scale_steps": [
                    {"run": run, "step": n, "before": 200 * n, "reading": 200 * n + 200}
                    for run in range(3)
                    for n in range(3)
                ]
            },
            "7.3.4.3",
            "invalid",
        ),
        ({}, {"A_diverter": changed(travel(), "min_time", 600)}, "7.3.4.4", "invalid"),
        ({"A.pipe": None}, {}, "7.3.4.6", "invalid"),
        ({"A.water": None}, {}, "7.3.4.7", "invalid"),
        ({"A.water": None, "item.quantity": "mass"}, {}, "5.1", "pass"),
        ({"A.tables.stability_within": None}, {}, "7.3.5.2", "invalid"),
        ({"A.tables.stability_within": None, "item.instantaneous_flow": False}, {}, "5.2", "pass"),
        ({"A.water.temperature.mpe": "0.6 °C"}, {}, "6.8.1", "fail"),
        ({"A.water.gauge_class": "1.6"}, {}, "6.8.2", "fail"),
        ({"test_conditions.timer_resolution": "10 ms"}, {}, "6.8.3", "fail"),
        ({"A.scale.capacity": "1200 kg", "A.scale.container_mass": "250 kg"}, {}, "6.5.5", "fail"),
        ({"A.pipework": {"nominal_pressure": "1 MPa", "pipe_rating": "1.4 MPa"}}, {}, "6.4.5", "fail"),
        ({"A.pipework": {"meter_bore": "DN50", "upstream_length": "0.4 m"}}, {}, "6.4.1", "warning"),
        ({"A.stability_meter_repeatability": "0.2 %"}, {}, "7.1.2.2", "invalid"),
        (
            {"A.diverter.meter_repeatability": "0.07 %"},
            {"A_diverter": rows_of(RIG, "A-diverter")},
            "7.1.2.1",
            "invalid",
        ),
        ({}, {"A_diverter": rows_of(RIG, "A-diverter")[1:]}, "7.3.4.4", "invalid"),
        ({}, {"A_diverter": changed(rows_of(RIG, "A-diverter"), "switches", 9)}, "7.3.4.4", "invalid"),
        ({}, {"A_diverter": travel()[:-1]}, "7.3.4.4", "invalid"),
        ({}, {"A_scale": scale()[:10]}, "7.3.4.3", "invalid"),
        ({}, {"A_stability_within": rows_of(RIG, "A-stability_within")[1:]}, "7.3.5.2", "invalid"),
        (
            {},
            {"A_stability_between": changed(rows_of(RIG, "A-stability_between"), "duration [s]", lambda s: 0.85 * s)},
            "7.3.5.3",
            "invalid",
        ),
        (
            {},
            {"A_stability_between": changed(rows_of(RIG, "A-stability_between"), "mass [kg]", lambda m: 1.01 * m, [0])},
            "5.2",
            "fail",
        ),
        ({"extra": {"splashing": {"u": "0.03 %"}}}, {}, "5.1", "fail"),
    ],
)
def test_rules(rig, changes, tables, clause, outcome):
    results = rig(changes, **tables)
    assert outcome in outcomes(results, clause)
    assert results["verdict"] == ("pass" if outcome == "warning" else outcome)


@pytest.mark.parametrize(("gain", "verdict", "document"), [(3e-5, "pass", "report"), (1.9e-4, "fail", "notice")])
def test_a_yearly_scale_check_is_judged_with_the_last_records_other_components(workbook, lab, gain, verdict, document):
    workbook.borrow(lab, RIG)
    bench = {"scale": {"lower_limit": "200 kg", "upper_limit": "1000 kg", "resolution": "0.01 kg", "weights": "W-M1"}}
    bench["tables"] = {"scale": "data/check/own-A_scale.csv"}
    changes = {
        "kind": "scale_check",
        "date": "2027-01-05",
        "benches": {"A": bench},
        "previous.from": f"outputs/{RIG}",
        "checks": {"conditions": "pass"},
    }
    results = calculate(workbook.write(RIG, changes, "check", A_scale=scale(lambda load: gain * load)))
    last = calculate(workbook.record(RIG))
    assert (results["verdict"], results["document"], results["valid_until"]) == (verdict, document, None)
    assert value(results, "u_diverter") == approx(value(last, "u_diverter"))
    drift = max(abs(100 * gain - each["error"]) for each in last["details"]["benches"]["A"]["scale"]) / sqrt(3)
    assert value(results, "u_scale") == approx(hypot(100 * gain * sqrt(5 / 3), 0.002, drift, WEIGHTS, RESOLUTION))


def printed(results, document):
    return "".join(pages(build_documents(phrases_of(results))[document]))


NO_TIMER, NO_METER = {"equipment.TM-1": None}, {"equipment.FM-1": None}
A_MASTER_METER = {"equipment.FM-1": {"type": "master_meter", "valid_until": "2030-01-01"}}
ONLY_THE_SCALE = {f"A.tables.{name}": None for name in ("diverter", "stability_within", "stability_between")}


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        ({}, set()),
        (NO_TIMER, {"no_timer"}),
        (NO_METER, {"no_test_meter"}),
        (A_MASTER_METER, set()),
        (NO_METER | {"A.tables.stability_within": None, "item.instantaneous_flow": False}, set()),
        (NO_TIMER | NO_METER | ONLY_THE_SCALE | {"kind": "scale_check"}, set()),
    ],
)
def test_a_timer_or_test_meter_that_was_used_and_is_not_listed_draws_a_warning(rig, changes, warned):
    results = rig(changes)
    assert results["verdict"] == "pass"
    assert {"no_timer", "no_test_meter"}.intersection(rules_of(results, "warning")) == warned


def test_those_warnings_are_on_the_record_and_not_on_the_certificate(workbook):
    results = workbook.calc(RIG, NO_TIMER | NO_METER | {"options.language": "en"})
    record, certificate = printed(results, "record.pdf"), printed(results, "certificate.pdf")
    for warning in ("Notimerislisted.", "Notestmeterislisted."):
        assert warning in record and warning not in certificate


def leak_test(load):
    return {"A_tank_leak": [{"start": load, "end": load, "duration": 600}]}


@pytest.mark.parametrize(
    ("lower_limit", "outcome", "said"),
    [
        (200, "pass", "200 kg (required ≤ 200 kg)"),
        (195, "pass", "200 kg (required ≤ 195 kg; taken as met within 5 %)"),
        (190, "warning", "200 kg (generally ≤ 190 kg)"),
    ],
)
def test_the_step_between_loads_is_shown_against_the_scales_own_lower_limit(rig, lower_limit, outcome, said):
    found = finding(rig({"A.scale.lower_limit": f"{lower_limit} kg", "options.language": "en"}), "load_spacing")
    assert (found["outcome"], found["limit"]) == (outcome, lower_limit) and found["message"].endswith(said)


@pytest.mark.parametrize(
    ("load", "outcome", "said"),
    [
        (1000, "pass", "1000 kg (required ≥ 1000 kg)"),
        (900, "pass", "900 kg (required ≥ 1000 kg; taken as met within 10 %)"),
        (899, "invalid", "899 kg (required ≥ 1000 kg)"),
    ],
)
def test_the_leak_tests_load_is_shown_against_the_scales_own_upper_limit(rig, load, outcome, said):
    found = finding(rig({"options.language": "en"}, **leak_test(load)), "leak_load")
    assert (found["outcome"], found["limit"]) == (outcome, 1000) and found["message"].endswith(said)


def test_release_0_3_0_stored_the_limits_with_their_allowances_and_no_such_warnings(rig):
    with as_released("0.3.0"):
        results = rig(NO_TIMER | NO_METER, **leak_test(950))
    spacing, load = finding(results, "load_spacing"), finding(results, "leak_load")
    assert (spacing["limit"], load["limit"], "values" in load) == (210, 900, False)
    assert {"no_timer", "no_test_meter"}.isdisjoint(rules_of(results, "warning"))


def test_the_record_shows_the_reproducibilities(rig):
    """The scale moved from 0.004 % to 0.010 %, and the timings by 3, 6 and 9 ms in 30 s."""
    record = printed(rig({"options.language": "en"}), "record.pdf")
    assert "ScalereproducibilitySpm(%)0.0060" in record and "DiverterreproducibilitySpD(%)0.0300" in record
    for last_timing, change in (("0.00", "0.0100"), ("0.00", "0.0200"), ("0.00", "0.0300")):
        assert last_timing + change in record  # each flow's row ends so


def test_it_says_so_where_they_were_not_verified(workbook):
    record = printed(workbook.calc("example-rig-substitution", {"options.language": "en"}), "record.pdf")
    assert "SpmNotverified" in record and "SpDNotverified" in record
