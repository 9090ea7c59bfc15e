"""Meters are calculated and judged as JJG 667 says."""

import pytest
from pytest import approx

from helpers import K_METER, METER, changed, contribution, finding, outcomes, rows_of, rules_of
from provebook import BadInput

BY_TANK, BY_SCALE, BY_MASTER = "example-meter-tank", "example-meter-scale", "example-meter-master-meter"
D_3, D_4 = 1.69, 2.06  # These are the range coefficients of table 6, for three and four runs.
D_20 = 3.735  # This is d2 for 20 runs, from the tables for control charts.


def runs_of_500_litres(column, readings_by_flow):
    """Return runs at 20 °C and no pressure, which need no correction. The meter's readings go in `column`."""
    conditions = {"volume": 500, "t_standard": 20, "t_meter": 20, "p_meter": 0}
    rows = []
    for flow, readings in readings_by_flow.items():
        for reading in readings:
            rows.append({"set_flow": flow, "duration": 60 * 500 / flow, column: reading} | conditions)
    return rows


def test_equations_1_and_8_to_12_by_hand(workbook):
    # The runs' errors are 0.10, 0.12 and 0.20 % at 500 L/min, and −0.20, −0.18, −0.16 and −0.18 % at 100 L/min.
    runs = runs_of_500_litres("indicated", {500: [500.5, 500.6, 501.0], 100: [499.0, 499.1, 499.2, 499.1]})
    results = workbook.calc(BY_TANK, runs=runs)
    points = results["points"]
    assert [point["error"]["value"] for point in points] == approx([0.14, -0.18])
    assert [point["repeatability"]["value"] for point in points] == approx([0.1 / D_3, 0.04 / D_4])
    assert points[1]["flow"]["value"] == approx(100)
    # The meter's results are those of its worst points.
    assert results["results"]["error"]["value"] == approx(-0.18)
    assert results["results"]["repeatability"]["value"] == approx(0.1 / D_3)


@pytest.mark.parametrize(
    ("original_factor", "errors"),
    [
        pytest.param("50 /L", [0.2, -0.1], id="against the original factor"),
        pytest.param(None, [100 * 0.075 / 50.025, -100 * 0.075 / 50.025], id="against the new factor"),
    ],
)
def test_equations_13_to_18_by_hand(workbook, original_factor, errors):
    # The factors are 50.09, 50.10 and 50.11 /L at 500 L/min, and 49.95 /L at 100 L/min.
    runs = runs_of_500_litres("pulses", {500: [25045, 25050, 25055], 100: [24975] * 3})
    results = workbook.calc(BY_TANK, {"procedure": "meter_k_factor", "item.k_factor": original_factor}, runs=runs)
    assert results["results"]["k_factor"]["value"] == approx((50.10 + 49.95) / 2)
    assert results["results"]["linearity"]["value"] == approx(100 * (50.10 - 49.95) / (50.10 + 49.95))
    assert [point["error"]["value"] for point in results["points"]] == approx(errors)
    assert results["points"][0]["repeatability"]["value"] == approx(100 * 0.02 / 50.10 / D_3)
    assert ("no_original_factor" in rules_of(results, "note")) == (original_factor is None)


def test_beyond_table_6_the_coefficient_is_the_expected_range(workbook):
    results = workbook.calc(BY_TANK, runs=runs_of_500_litres("indicated", {500: [500] * 19 + [500.5]}))
    assert results["results"]["repeatability"]["value"] == approx(0.1 / D_20, rel=1e-4)


@pytest.mark.parametrize(("indicated", "verdict"), [(501, "pass"), (499, "pass"), (501.0001, "fail")])
def test_not_more_than_includes_the_limit(workbook, indicated, verdict):
    results = workbook.calc(
        BY_TANK, {"item.class": "0.2"}, runs=runs_of_500_litres("indicated", {500: [indicated] * 3})
    )
    assert results["verdict"] == verdict
    # A failure is printed with enough digits to show that it is beyond the limit.
    message = finding(results, "indication_error")["message"]
    assert ("0.20002 %" in message) == (verdict == "fail")


def test_a_coarse_register_takes_the_place_of_the_scatter(workbook):
    equal_runs = runs_of_500_litres("indicated", {500: [500] * 3})
    error = workbook.calc(BY_TANK, {"item.resolution": "0.5 L"}, runs=equal_runs)["results"]["error"]
    # One step is 0.1 % of a run, and the difference of two readings has a triangular distribution.
    assert contribution(error, "scatter") == approx(0.1 / 6**0.5)
    assert error["dof"] is None  # Infinite degrees of freedom are stored as None.


def test_a_master_meters_factor_is_interpolated_by_flow_without_averaging_its_uncertainty(workbook):
    factors = {
        "100 L/min": {"value": "119.8 /L", "U": "0.08 %", "k": 2},
        "500 L/min": {"value": "120.2 /L", "U": "0.08 %", "k": 2},
    }
    # At 200 L/min the master's factor is 119.9 /L, so both meters count exactly 500 L.
    row = {
        "set_flow": 200,
        "duration": 150,
        "t_standard": 20,
        "p_standard": 0,
        "master_pulses": 59_950,
        "t_meter": 20,
        "p_meter": 0,
        "pulses": 25_000,
    }
    error = workbook.calc(BY_MASTER, {"equipment.MM-2.k_factor": factors}, runs=[row])["results"]["error"]
    assert error["value"] == approx(0, abs=1e-7)
    assert abs(contribution(error, "k_factor.2")) == approx(0.08 / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("example", "changes", "clause", "rule", "outcome"),
    [
        (K_METER, {"checks.nameplate": "fail"}, "6.2", "nameplate", "fail"),
        (K_METER, {"ambient.temperature": "36 °C"}, "7.1.1.1", "ambient_temperature", "warning"),
        (K_METER, {"equipment.PP-1.volume.U": "0.07 %"}, "7.1.3.3", "reference_uncertainty", "invalid"),
        # An extra term is in the meter's budget, but is not part of the standard's uncertainty.
        (K_METER, {"extra": {"viscosity": {"u": "0.03 %"}}}, "7.1.3.3", "reference_uncertainty", "pass"),
        # A stability alone does not stand for the uncertainty of the volume.
        (
            K_METER,
            {
                "equipment.PP-1.volume": "60.085 L",
                "equipment.PP-1.stability": {"u": "5 ppm"},
                "checks.conditions": None,
            },
            "7.1.3.3",
            "reference_uncertainty",
            "invalid",
        ),
        # A tank without an uncertainty has the limit of its class.
        (
            BY_TANK,
            {"equipment.T-500.volume": "500 L", "equipment.T-500.class": 3, "item.class": "0.2"},
            "7.1.3.3",
            "reference_uncertainty",
            "invalid",
        ),
        # The volume has no uncertainty, and the conditions are not attested.
        (
            K_METER,
            {"equipment.PP-1.volume": "60.085 L", "checks.conditions": None},
            "7.1.3.3",
            "reference_uncertainty",
            "invalid",
        ),
        (K_METER, {"equipment.TH-1.error": {"U": "0.25 °C", "k": 2}}, "7.1.3.2", "thermometer", "invalid"),
        (K_METER, {"equipment.TH-1.error": {"U": "0.5 °C", "k": 2}}, "7.1.3.6", "thermometer_effect", "invalid"),
        (K_METER, {"equipment.PG-1.class": "0.4"}, "7.1.3.2", "gauge_class", "invalid"),
        (K_METER, {"equipment.PG-1.error": {"mpe": "0.6 MPa"}}, "7.1.3.7", "gauge_effect", "invalid"),
        (K_METER, {"test_conditions.tap_diameter": "12 mm"}, "7.1.3.7", "tap_diameter", "invalid"),
        (K_METER, {"test_conditions.circulation_flow": "300 L/min"}, "7.3.2.2", "circulation_flow", "invalid"),
        (
            K_METER,
            {"liquid.vapour_pressure": "0.2 MPa", "item.pressure_loss": "0.05 MPa"},
            "7.1.3.9",
            "back_pressure",
            "warning",
        ),
        (
            K_METER,
            {"liquid.vapour_pressure": "0.2 MPa", "test_conditions.back_pressure": "0.05 MPa"},
            "7.1.3.9",
            "line_pressure",
            "invalid",
        ),
        (K_METER, {"item.max_flow": "600 L/min"}, "7.3.4.1", "range_covered", "warning"),
        (
            K_METER,
            {"item.working_viscosity": "20 mPa·s", "liquid.viscosity": "4 mPa s"},
            "A.3",
            "test_viscosity",
            "invalid",
        ),
        (
            K_METER,
            {"item.working_viscosity": "20 mPa·s", "liquid.viscosity": "10 cP"},
            "A.3",
            "viscosity_difference",
            "warning",
        ),
        (
            K_METER,
            {"item.working_viscosity": "200 mPa·s", "liquid.viscosity": "45 mPa·s"},
            "A.4",
            "test_viscosity",
            "invalid",
        ),
        (
            K_METER,
            {"item.working_viscosity": "200 mPa·s", "liquid.viscosity": "50 mPa·s"},
            "A.4",
            "test_viscosity",
            "pass",
        ),
        (K_METER, {"item.k_factor": "49.93 /L"}, "5.1", "indication_error", "fail"),
        (BY_TANK, {"item.working_viscosity": "5 mPa·s"}, "A.2", "water_as_medium", "pass"),
        (BY_SCALE, {"item.working_viscosity": "3 mPa·s"}, "A.2", "water_as_medium", "invalid"),
        (
            BY_SCALE,
            {"item.working_viscosity": "3 mPa·s", "item.viscosity_correction": "0.02 %"},
            "A.2",
            "water_as_medium",
            "warning",
        ),
        (BY_SCALE, {"item.viscosity_correction": "0.16 %"}, "5.1", "indication_error", "fail"),
        (BY_TANK, {"item.resolution": "1 L"}, "7.1.3.5", "register_steps", "invalid"),
        (
            BY_TANK,
            {"liquid": {"name": "gasoline", "density_15": "700 kg/m3", "vapour_pressure": "110 kPa"}},
            "7.1.3.8",
            "open_vessel",
            "invalid",
        ),
        (BY_MASTER, {"liquid.hydrometer.mpe": "1 kg/m3"}, "7.1.3.2", "densimeter", "invalid"),
        # The master has no factor below 300 L/min, but the test goes down to 100 L/min.
        (
            BY_MASTER,
            {"equipment.MM-2.k_factor": {"300 L/min": "120 /L", "500 L/min": "120 /L"}},
            "7.1.3.1",
            "master_flow",
            "invalid",
        ),
    ],
)
def test_rules(workbook, example, changes, clause, rule, outcome):
    results = workbook.calc(example, changes)
    assert outcome in outcomes(results, clause, rule)
    assert results["verdict"] == ("pass" if outcome == "warning" else outcome)


@pytest.mark.parametrize(
    ("rows", "changes", "clause", "rule", "outcome"),
    [
        (changed(rows_of(K_METER), "t_change [°C]", -0.6, only=[4]), {}, "7.1.2.3", "temperature_change", "invalid"),
        (
            changed(rows_of(K_METER), "t_change [°C]", 0.6, only=[4]),
            {"item.class": "0.5"},
            "7.1.2.3",
            "temperature_change",
            "pass",
        ),
        (changed(rows_of(K_METER), "p_change [MPa]", 0.011, only=[4]), {}, "7.1.2.4", "pressure_change", "invalid"),
        (
            changed(rows_of(K_METER), "duration [s]", lambda seconds: 1.07 * seconds, only=[4]),
            {},
            "7.3.4.3",
            "flow_deviation",
            "invalid",
        ),
        # The first flow has only two runs.
        (rows_of(K_METER)[1:], {}, "7.3.4.4", "run_count", "invalid"),
        (
            changed(rows_of(K_METER), "pulses", lambda pulses: pulses / 5),
            {"item.k_factor": "10 /L"},
            "7.1.3.4",
            "one_pulse",
            "invalid",
        ),
        (changed(rows_of(K_METER), "pulses", lambda pulses: pulses + 32, only=[7]), {}, "5.2", "repeatability", "fail"),
        # Only three of the five flows are left, which is enough for a meter that is verified on line.
        (rows_of(K_METER)[:9], {}, "7.3.4.1", "point_count", "warning"),
        (rows_of(K_METER)[:9], {"item.online": True}, "7.3.4.2", "point_count", "pass"),
    ],
)
def test_rules_on_the_readings(workbook, rows, changes, clause, rule, outcome):
    results = workbook.calc(K_METER, changes, runs=rows)
    assert outcome in outcomes(results, clause, rule)
    assert results["verdict"] == ("pass" if outcome == "warning" else outcome)


@pytest.mark.parametrize(
    ("changes", "valid_until"),
    [({}, "2027-05-17"), ({"item.trade_use": "是"}, "2026-11-17"), ({"item.class": "0.2级"}, "2026-11-17")],
    ids=["class 0.5", "used in trade", "class 0.2"],
)
def test_the_interval_is_a_year_or_half_a_year_for_trade_and_fine_classes(workbook, changes, valid_until):
    """The example was verified on 2026-05-18."""
    results = workbook.calc_confirmed(BY_TANK, changes, runs=runs_of_500_litres("indicated", {500: [500] * 3}))
    assert results["valid_until"] == valid_until


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"item.k_factor": None}, "item.k_factor"),
        ({"item.k_factor": "50 /m3"}, "not plausible"),
        ({"reference": "BP-2"}, "did you mean 'BP-1'"),
        ({"liquid.name": "gasoline"}, "654 to 779"),
        ({"liquid.density_15": None}, "needs density_15"),
    ],
)
def test_what_cannot_be_calculated_is_bad_input(workbook, changes, message):
    with pytest.raises(BadInput, match=message):
        workbook.calc(METER, changes)


def test_a_scale_that_is_not_the_reference_changes_nothing(workbook):
    other_scale = {"type": "scale", "valid_until": "2030-01-01", "correction": "0.2 kg"}
    results = workbook.calc(BY_SCALE, {"equipment.SC-2": other_scale, "equipment.SC-1.reads": None})
    assert results["results"]["error"] == workbook.calc(BY_SCALE)["results"]["error"]
    assert finding(results, "error_unused")["subject"] == "SC-2"
