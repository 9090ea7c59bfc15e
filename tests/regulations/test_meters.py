"""JJG 667."""

import pytest
from pytest import approx

from helpers import K_METER, METER, changed, contribution, finding, outcomes, rows_of, rules_of
from provebook import BadInput

BY_TANK, BY_SCALE, BY_MASTER = (f"example-meter-{each}" for each in ("tank", "scale", "master-meter"))


def uncorrected(column, readings):
    """Runs of 500 L at 20 °C and no pressure. `readings` are by set flow."""
    conditions = {"volume": 500, "t_standard": 20, "t_meter": 20, "p_meter": 0}
    return [
        {"set_flow": flow, "duration": 30_000 / flow, column: each} | conditions
        for flow, runs in readings.items()
        for each in runs
    ]


def test_equations_1_and_8_to_12_by_hand(workbook):
    results = workbook.calc(
        BY_TANK, runs=uncorrected("indicated", {500: [500.5, 500.6, 501.0], 100: [499.0, 499.1, 499.2, 499.1]})
    )
    assert [each["error"]["value"] for each in results["points"]] == approx([0.14, -0.18])
    assert [each["repeatability"]["value"] for each in results["points"]] == approx([0.1 / 1.69, 0.04 / 2.06])
    assert (results["results"]["error"]["value"], results["results"]["repeatability"]["value"]) == approx(
        (-0.18, 0.1 / 1.69)
    )
    assert results["points"][1]["flow"]["value"] == approx(100)


@pytest.mark.parametrize(("original", "errors"), [("50 /L", [0.2, -0.1]), (None, [7.5 / 50.025, -7.5 / 50.025])])
def test_equations_13_to_18_by_hand(workbook, original, errors):
    runs = uncorrected("pulses", {500: [25045, 25050, 25055], 100: [24975] * 3})
    results = workbook.calc(BY_TANK, {"procedure": "meter_k_factor", "item.k_factor": original}, runs=runs)
    assert (results["results"]["k_factor"]["value"], results["results"]["linearity"]["value"]) == approx(
        (50.025, 15 / 100.05)
    )
    assert [each["error"]["value"] for each in results["points"]] == approx(errors)
    assert results["points"][0]["repeatability"]["value"] == approx(100 * 0.02 / 50.1 / 1.69)
    assert ("no_original_factor" in rules_of(results, "note")) == (original is None)


def test_beyond_table_6_the_coefficient_is_the_expected_range(workbook):
    results = workbook.calc(BY_TANK, runs=uncorrected("indicated", {500: [500] * 19 + [500.5]}))
    assert results["results"]["repeatability"]["value"] == approx(0.1 / 3.735, rel=1e-4)  # d2 of control-chart tables


@pytest.mark.parametrize(("indicated", "verdict"), [(501, "pass"), (499, "pass"), (501.0001, "fail")])
def test_not_more_than_includes_the_limit(workbook, indicated, verdict):
    results = workbook.calc(BY_TANK, {"item.class": "0.2"}, runs=uncorrected("indicated", {500: [indicated] * 3}))
    assert results["verdict"] == verdict
    shown = finding(results, "indication_error")["message"]
    assert ("0.20002 %" in shown) == (verdict == "fail")


def test_a_coarse_register_takes_the_place_of_the_scatter(workbook):
    error = workbook.calc(BY_TANK, {"item.resolution": "0.5 L"}, runs=uncorrected("indicated", {500: [500] * 3}))[
        "results"
    ]["error"]
    assert (contribution(error, "scatter"), error["dof"]) == (approx(0.1 / 6**0.5), None)


def test_a_master_meters_factor_is_interpolated_by_flow_without_averaging_its_uncertainty(workbook):
    factors = {f"{flow} L/min": {"value": f"{k} /L", "U": "0.08 %", "k": 2} for flow, k in ((100, 119.8), (500, 120.2))}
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
    assert abs(contribution(error, "k_factor.2")) == approx(0.04, rel=1e-3)


@pytest.mark.parametrize(
    ("example", "changes", "clause", "outcome"),
    [
        (K_METER, {"checks.nameplate": "fail"}, "6.2", "fail"),
        (K_METER, {"ambient.temperature": "36 °C"}, "7.1.1.1", "warning"),
        (K_METER, {"equipment.PP-1.volume.U": "0.07 %"}, "7.1.3.3", "invalid"),
        (K_METER, {"extra": {"viscosity": {"u": "0.03 %"}}}, "7.1.3.3", "pass"),
        (
            K_METER,
            {
                "equipment.PP-1.volume": "60.085 L",
                "equipment.PP-1.stability": {"u": "5 ppm"},
                "checks.conditions": None,
            },
            "7.1.3.3",
            "invalid",
        ),
        (
            BY_TANK,
            {"equipment.T-500.volume": "500 L", "equipment.T-500.class": 3, "item.class": "0.2"},
            "7.1.3.3",
            "invalid",
        ),
        (K_METER, {"equipment.PP-1.volume": "60.085 L", "checks.conditions": None}, "7.1.3.3", "invalid"),
        (K_METER, {"equipment.TH-1.error": {"U": "0.25 °C", "k": 2}}, "7.1.3.2", "invalid"),
        (K_METER, {"equipment.TH-1.error": {"U": "0.5 °C", "k": 2}}, "7.1.3.6", "invalid"),
        (K_METER, {"equipment.PG-1.class": "0.4"}, "7.1.3.2", "invalid"),
        (K_METER, {"equipment.PG-1.error": {"mpe": "0.6 MPa"}}, "7.1.3.7", "invalid"),
        (K_METER, {"test_conditions.tap_diameter": "12 mm"}, "7.1.3.7", "invalid"),
        (K_METER, {"test_conditions.circulation_flow": "300 L/min"}, "7.3.2.2", "invalid"),
        (K_METER, {"liquid.vapour_pressure": "0.2 MPa", "item.pressure_loss": "0.05 MPa"}, "7.1.3.9", "warning"),
        (
            K_METER,
            {"liquid.vapour_pressure": "0.2 MPa", "test_conditions.back_pressure": "0.05 MPa"},
            "7.1.3.9",
            "invalid",
        ),
        (K_METER, {"item.max_flow": "600 L/min"}, "7.3.4.1", "warning"),
        (K_METER, {"item.working_viscosity": "20 mPa·s", "liquid.viscosity": "4 mPa s"}, "A.3", "invalid"),
        (K_METER, {"item.working_viscosity": "20 mPa·s", "liquid.viscosity": "10 cP"}, "A.3", "warning"),
        (K_METER, {"item.working_viscosity": "200 mPa·s", "liquid.viscosity": "45 mPa·s"}, "A.4", "invalid"),
        (K_METER, {"item.working_viscosity": "200 mPa·s", "liquid.viscosity": "50 mPa·s"}, "A.4", "pass"),
        (K_METER, {"item.k_factor": "49.93 /L"}, "5.1", "fail"),
        (BY_TANK, {"item.working_viscosity": "5 mPa·s"}, "A.2", "pass"),
        (BY_SCALE, {"item.working_viscosity": "3 mPa·s"}, "A.2", "invalid"),
        (BY_SCALE, {"item.working_viscosity": "3 mPa·s", "item.viscosity_correction": "0.02 %"}, "A.2", "warning"),
        (BY_SCALE, {"item.viscosity_correction": "0.16 %"}, "5.1", "fail"),
        (BY_TANK, {"item.resolution": "1 L"}, "7.1.3.5", "invalid"),
        (
            BY_TANK,
            {"liquid": {"name": "gasoline", "density_15": "700 kg/m3", "vapour_pressure": "110 kPa"}},
            "7.1.3.8",
            "invalid",
        ),
        (BY_MASTER, {"liquid.hydrometer.mpe": "1 kg/m3"}, "7.1.3.2", "invalid"),
        (BY_MASTER, {"equipment.MM-2.k_factor": {"300 L/min": "120 /L", "500 L/min": "120 /L"}}, "7.1.3.1", "invalid"),
    ],
)
def test_rules(workbook, example, changes, clause, outcome):
    results = workbook.calc(example, changes)
    assert outcome in outcomes(results, clause)
    assert results["verdict"] == ("pass" if outcome == "warning" else outcome)


@pytest.mark.parametrize(
    ("rows", "changes", "clause", "outcome"),
    [
        (changed(rows_of(K_METER), "t_change [°C]", -0.6, [4]), {}, "7.1.2.3", "invalid"),
        (changed(rows_of(K_METER), "t_change [°C]", 0.6, [4]), {"item.class": "0.5"}, "7.1.2.3", "pass"),
        (changed(rows_of(K_METER), "p_change [MPa]", 0.011, [4]), {}, "7.1.2.4", "invalid"),
        (changed(rows_of(K_METER), "duration [s]", lambda s: 1.07 * s, [4]), {}, "7.3.4.3", "invalid"),
        (rows_of(K_METER)[1:], {}, "7.3.4.4", "invalid"),
        (changed(rows_of(K_METER), "pulses", lambda n: n / 5), {"item.k_factor": "10 /L"}, "7.1.3.4", "invalid"),
        (changed(rows_of(K_METER), "pulses", lambda n: n + 32, [7]), {}, "5.2", "fail"),
        (rows_of(K_METER)[:9], {}, "7.3.4.1", "warning"),
        (rows_of(K_METER)[:9], {"item.online": True}, "7.3.4.2", "pass"),
    ],
)
def test_rules_on_the_readings(workbook, rows, changes, clause, outcome):
    results = workbook.calc(K_METER, changes, runs=rows)
    assert outcome in outcomes(results, clause)
    assert results["verdict"] == ("pass" if outcome == "warning" else outcome)


@pytest.mark.parametrize(
    ("changes", "valid_until"),
    [({}, "2027-05-17"), ({"item.trade_use": "是"}, "2026-11-17"), ({"item.class": "0.2级"}, "2026-11-17")],
)
def test_intervals(workbook, changes, valid_until):
    results = workbook.calc_confirmed(BY_TANK, changes, runs=uncorrected("indicated", {500: [500] * 3}))
    assert results["valid_until"] == valid_until


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"item.k_factor": None}, "item.k_factor"),
        ({"item.k_factor": "50 /m3"}, "not plausible"),
        ({"reference": "BP-2"}, "did you mean 'BP-1'"),
        ({"liquid.name": "gasoline"}, "654 to 779"),
        ({"liquid.density_15": None}, "needs density_15"),
    ],
)
def test_what_cannot_be_calculated_is_bad_input(workbook, changes, said):
    with pytest.raises(BadInput, match=said):
        workbook.calc(METER, changes)


def test_a_scale_that_is_not_the_reference_changes_nothing(workbook):
    other = {"type": "scale", "valid_until": "2030-01-01", "correction": "0.2 kg"}
    results = workbook.calc(BY_SCALE, {"equipment.SC-2": other, "equipment.SC-1.reads": None})
    assert results["results"]["error"] == workbook.calc(BY_SCALE)["results"]["error"]
    assert finding(results, "error_unused")["subject"] == "SC-2"
