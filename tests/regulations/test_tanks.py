"""Standard metal tanks are calculated and judged as JJG 259 says."""

import pytest
from pytest import approx

from helpers import TANK, WEIGHED_TANK, changed, finding, outcomes, rows_of, rules_of
from simulation import Bench

CLASS_2 = {"item.class": 2, "item.nominal_volume": "200 L", "item.level_compensated": None, "equipment.T-200.class": 1}
# These are the cubic expansions in /°C. JJG 259 fixes that of water, whatever its temperature.
STAINLESS_EXPANSION, CARBON_STEEL_EXPANSION, WATER_EXPANSION = 50e-6, 33e-6, 200e-6


def class_2_tables(levels, ml_per_mm=8.0):
    """Return the tables of a 200 L tank that is filled once in each run, at 20 °C, to the given levels in mm."""
    runs = [{"run": run, "t_standard": 20, "t_tank": 20, "level": level} for run, level in enumerate(levels, 1)]
    neck = [{"volume_added": 300 * ml_per_mm, "level_low": 50, "level_high": 350}] * 3
    return {"runs": runs, "neck": neck}


def test_equations_1_to_5_by_hand(workbook):
    row = {
        "run": 1,
        "t_water": 21,
        "air_density": 1.2,
        "level": 100,
        "weights": 9970,
        "trim": -1.5,
        "sensitivity_weight": 0.2,
    }
    # Each rest point is (a + 2b + c)/4, by equation (1).
    row |= {"swing_1a": 6, "swing_1b": 12, "swing_1c": 8}
    row |= {"swing_2a": 9, "swing_2b": 13, "swing_2c": 11}
    row |= {"swing_3a": 5, "swing_3b": 9, "swing_3c": 7}
    rest_1, rest_2, rest_3 = 9.5, 11.5, 7.5
    grams_per_division = 0.2 / (rest_2 - rest_3)
    grams = 9970 - 1.5 + (rest_2 - rest_1) * grams_per_division
    # The densities are in g/cm3. That of water is from appendix A, at 21 °C.
    rho_weights, rho_air, rho_water = 7.85, 0.0012, 0.9979890
    ml_at_21 = grams / rho_weights * (rho_weights - rho_air) / (rho_water - rho_air)
    litres_at_20 = ml_at_21 * (1 - STAINLESS_EXPANSION) / 1000
    assert workbook.calc(WEIGHED_TANK, runs=[row])["results"]["volume"]["value"] == approx(litres_at_20, rel=1e-12)


def test_equations_6_to_11_by_hand(workbook):
    tables = class_2_tables([200, 201, 202], ml_per_mm=8)
    tables["runs"][0] |= {"t_standard": 18, "t_tank": 19}  # Only this run needs a correction.
    of_carbon_steel = {"item.expansion": None, "item.material": "碳素钢"}
    results = workbook.calc(TANK, CLASS_2 | of_carbon_steel, **tables)["results"]

    correction = STAINLESS_EXPANSION * (18 - 20) + CARBON_STEEL_EXPANSION * (20 - 19) + WATER_EXPANSION * (19 - 18)
    first_mark = 200 - 200_000 * correction / 8  # The tank holds 200 000 mL.
    assert results["mark"]["value"] == approx((first_mark + 201 + 202) / 3)
    assert results["volume"]["value"] == approx(200)
    range_in_litres = (202 - first_mark) * 8 / 1000
    assert results["spread"]["value"] == approx(100 * range_in_litres / 200)


def test_outside_appendix_a_tanaka_is_used_with_a_warning(workbook):
    rows = changed(rows_of(WEIGHED_TANK), "t_water [°C]", 23.2)  # The table ends at 23.09 °C.
    by_default = workbook.calc(WEIGHED_TANK, runs=rows)
    by_tanaka = workbook.calc(WEIGHED_TANK, {"options.water_density": "tanaka"}, runs=rows)
    assert by_default["results"]["volume"]["value"] == by_tanaka["results"]["volume"]["value"]
    assert outcomes(by_default, "A") == {"warning"}
    assert outcomes(by_tanaka, "A") == set()


def test_the_fixed_expansion_of_water_is_warned_of_in_cold_water(workbook):
    tables = class_2_tables([200] * 3)
    tables["runs"] = [row | {"t_standard": 10, "t_tank": 12} for row in tables["runs"]]
    values = finding(workbook.calc(TANK, CLASS_2, **tables), "approximation")["values"]
    true_expansion = 101.2e-6  # This is water's at 11 °C.
    litres_too_many = 200 * (12 - 10) * (WATER_EXPANSION - true_expansion)
    assert values["value"] - values["physical"] == approx(litres_too_many, rel=0.01)


def test_the_fixed_expansion_of_water_is_not_warned_of_near_20_degrees(workbook):
    assert "approximation" not in rules_of(workbook.calc(TANK), "warning")


@pytest.mark.parametrize(
    ("example", "changes", "clause", "rule", "outcome"),
    [
        (TANK, {"checks.venting_draining": "fail"}, "6.5", "venting_draining", "fail"),
        (TANK, {"checks.material_wall": None}, "6.6", "material_wall", "invalid"),
        (TANK, {"kind": "type_evaluation"}, "6.7", "mechanical_strength", "invalid"),
        (
            TANK,
            {
                "kind": "type_evaluation",
                "checks.mechanical_strength": "pass",
                "test_conditions.test_pressure": "45 kPa",
            },
            "7.2.4.5",
            "test_pressure",
            "invalid",
        ),
        (TANK, {"item.wall_thickness": "4.3 mm"}, "6.6", "wall_thickness", "pass"),
        (TANK, {"item.wall_thickness": "4.29 mm"}, "6.6", "wall_thickness", "fail"),
        (TANK, {"item.cone_angle": "121°"}, "6.1.5", "cone_angle", "fail"),
        (TANK, {"item.spirit_level": "0.1 mm/m"}, "6.1.6", "spirit_level", "fail"),
        (TANK, {"item.tube_bore": "17 mm"}, "6.2.2", "tube_bore", "fail"),
        (TANK, {"item.line_width": "0.25 mm"}, "6.2.3", "line_width", "pass"),
        (TANK, {"item.ring_line_width": "0.25 mm"}, "6.2.4", "ring_line_width", "fail"),
        (TANK, {"test_conditions.venting_level_change": "-0.3 mm"}, "6.5", "venting_level_change", "fail"),
        (TANK, {"item.scale_length": "200 mm"}, "6.2.1", "mark_on_scale", "fail"),
        (TANK, {"item.scale_length": "260 mm"}, "6.2.1", "mark_in_middle", "warning"),
        (TANK, {"item.scale_length": "500 mm"}, "7.2.4.7", "neck_span", "invalid"),
        (TANK, {"tables.neck": None, "item.neck_factor": "70 mL/mm"}, "7.2.4.7", "table_missing", "invalid"),
        (TANK, {"tables.neck": None, "kind": "in_service"}, "7.2.4.7", "table_missing", "invalid"),
        (TANK, {"test_conditions.drip_time": "90 s"}, "7.2.4.6", "drip_time", "invalid"),
        (TANK, {"test_conditions.soak_time": "20 min"}, "7.2.2.1", "soak_time", "invalid"),
        (TANK, {"ambient.temperature": "25 °C"}, "7.2.2.1", "water_to_room", "invalid"),
        (TANK, {"equipment.T-200.class": 3}, "7.2.4.6", "higher_class", "invalid"),
        (TANK, {"item.class": 1}, "7.2.4.6", "method_of_class", "invalid"),
        (TANK, {"equipment.TH-2.error": {"mpe": "0.2 °C"}}, "7.2.2.2", "thermometer", "invalid"),
        (WEIGHED_TANK, {"ambient.temperature": "22.1 °C"}, "7.2.2.1", "ambient_temperature", "invalid"),
        (WEIGHED_TANK, {"liquid.source": "tap"}, "7.2.4.6", "tap_water_measured", "invalid"),
        (WEIGHED_TANK, {"liquid.conductivity": "1.1 μS/cm"}, "7.2.2.1", "conductivity", "invalid"),
        (WEIGHED_TANK, {"test_conditions.water_standing_time": "20 h"}, "7.2.2.1", "water_standing_time", "invalid"),
        (WEIGHED_TANK, {"item.material": "carbon_steel"}, "6.1.1", "stainless", "fail"),
        (WEIGHED_TANK, {"equipment.W-F2.class": "M1"}, "7.2.2.2", "weights", "invalid"),
        (WEIGHED_TANK, {"equipment.BAL-1.error": {"mpe": "25 mg"}}, "7.2.2.2", "balance", "invalid"),
        (WEIGHED_TANK, {"equipment.TH-0.error": {"mpe": "0.02 °C"}}, "7.2.2.2", "thermometer", "invalid"),
    ],
)
def test_rules(workbook, example, changes, clause, rule, outcome):
    results = workbook.calc(example, changes)
    assert outcome in outcomes(results, clause, rule)
    assert results["verdict"] == ("pass" if outcome == "warning" else outcome)


@pytest.mark.parametrize(
    ("levels", "ml_per_mm", "may_downgrade", "verdict", "granted_class"),
    [
        pytest.param([200, 203, 206.25], 8, False, "pass", "2", id="a range of exactly 0.025 %"),
        pytest.param([200, 203, 206.3], 8, False, "fail", None, id="a wider range"),
        pytest.param([200, 203, 206.3], 8, True, "pass", "3", id="a wider range, downgraded"),
        pytest.param([200, 200, 200], 10, False, "pass", "2", id="1 mm is exactly 5e-5 of the volume"),
        pytest.param([200, 200, 200], 10.1, True, "pass", "3", id="a wider neck, downgraded"),
        pytest.param([200, 200, 226], 8, True, "fail", None, id="a range too wide for class 3"),
        pytest.param([200, 200], 8, True, "invalid", None, id="too few runs"),
    ],
)
def test_a_tank_gets_its_class_or_a_lower_one_if_allowed(
    workbook, levels, ml_per_mm, may_downgrade, verdict, granted_class
):
    changes = CLASS_2 | {"options.allow_downgrade": may_downgrade}
    results = workbook.calc_confirmed(TANK, changes, **class_2_tables(levels, ml_per_mm))
    assert (results["verdict"], results["class"]) == (verdict, granted_class)


def test_a_downgraded_tank_shows_and_hands_on_the_limit_of_the_class_granted(workbook):
    changes = CLASS_2 | {"options.allow_downgrade": True, "item.mpe": "0.05 %"}
    results = workbook.calc_confirmed(TANK, changes, **class_2_tables([200, 203, 206.3]))
    assert results["class"] == "3"
    assert results["results"]["spread"]["limit"] == 0.05
    assert results["certified"]["keys"]["mpe"] == "0.05 %"


def test_too_many_fills_and_unread_tubes_are_invalid(workbook):
    runs = Bench("fills").tank_fills(volume=1200, factor=50, mark=200, standard=200, fills=6, tubes=False)
    neck = Bench("neck").neck(factor=50, length=400)
    changes = CLASS_2 | {"item.nominal_volume": "1200 L", "item.level_compensated": True}
    assert {"fill_count", "three_tubes"} <= rules_of(workbook.calc(TANK, changes, runs=runs, neck=neck), "invalid")


@pytest.mark.parametrize(
    ("example", "kind", "valid_until"),
    [
        (WEIGHED_TANK, "initial", "2027-05-17"),
        (WEIGHED_TANK, "subsequent", "2029-05-17"),
        (TANK, "subsequent", "2028-05-17"),
    ],
)
def test_the_interval_depends_on_the_class_and_the_kind_of_verification(workbook, example, kind, valid_until):
    """The weighed tank is of class 1 and the other of class 3. Both were verified on 2026-05-18."""
    assert workbook.calc(example, {"kind": kind})["valid_until"] == valid_until
