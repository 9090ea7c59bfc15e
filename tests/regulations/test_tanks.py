"""JJG 259."""

import pytest
from pytest import approx

from helpers import TANK, WEIGHED_TANK, changed, finding, outcomes, rows_of, rules_of
from simulation import Bench

CLASS_2 = {"item.class": 2, "item.nominal_volume": "200 L", "item.level_compensated": None, "equipment.T-200.class": 1}


def class_2_tables(levels, factor=8.0):
    runs = [{"run": run, "t_standard": 20, "t_tank": 20, "level": level} for run, level in enumerate(levels, 1)]
    return {"runs": runs, "neck": [{"volume_added": 300 * factor, "level_low": 50, "level_high": 350}] * 3}


def test_equations_1_to_5_by_hand(workbook):
    swings = dict(zip([f"swing_{n}{t}" for n in "123" for t in "abc"], [6, 12, 8, 9, 13, 11, 5, 9, 7], strict=True))
    row = {
        "run": 1,
        "t_water": 21,
        "air_density": 1.2,
        "level": 100,
        "weights": 9970,
        "trim": -1.5,
        "sensitivity_weight": 0.2,
    }
    mass = 9970 - 1.5 + (11.5 - 9.5) * 0.2 / 4
    expected = mass / 7.85 * (7.85 - 0.0012) / (0.9979890 - 0.0012) * (1 - 50e-6) / 1000
    assert workbook.calc(WEIGHED_TANK, runs=[row | swings])["results"]["volume"]["value"] == approx(expected, rel=1e-12)


def test_equations_6_to_11_by_hand(workbook):
    tables = class_2_tables([200, 201, 202])
    tables["runs"][0] |= {"t_standard": 18, "t_tank": 19}
    results = workbook.calc(TANK, CLASS_2 | {"item.expansion": None, "item.material": "碳素钢"}, **tables)["results"]
    first = 200 - 200_000 * (50e-6 * -2 + 33e-6 * 1 + 2e-4 * 1) / 8
    assert results["mark"]["value"] == approx((first + 201 + 202) / 3)
    assert results["volume"]["value"] == approx(200)
    assert results["spread"]["value"] == approx(100 * (202 - first) * 0.008 / 200)


def test_outside_appendix_a_tanaka_is_used_with_a_warning(workbook):
    rows = changed(rows_of(WEIGHED_TANK), "t_water [°C]", 23.2)
    table, tanaka = (
        workbook.calc(WEIGHED_TANK, runs=rows),
        workbook.calc(WEIGHED_TANK, {"options.water_density": "tanaka"}, runs=rows),
    )
    assert table["results"]["volume"]["value"] == tanaka["results"]["volume"]["value"]
    assert (outcomes(table, "A"), outcomes(tanaka, "A")) == ({"warning"}, set())


def test_the_fixed_expansion_of_water_is_warned_of_where_it_matters(workbook):
    tables = class_2_tables([200] * 3)
    tables["runs"] = [row | {"t_standard": 10, "t_tank": 12} for row in tables["runs"]]
    values = finding(workbook.calc(TANK, CLASS_2, **tables), "approximation")["values"]
    assert values["value"] - values["physical"] == approx(200 * 2 * (200e-6 - 101.2e-6), rel=0.01)
    assert "approximation" not in rules_of(workbook.calc(TANK), "warning")


@pytest.mark.parametrize(
    ("example", "changes", "clause", "outcome"),
    [
        (TANK, {"checks.venting_draining": "fail"}, "6.5", "fail"),
        (TANK, {"checks.material_wall": None}, "6.6", "invalid"),
        (TANK, {"kind": "type_evaluation"}, "6.7", "invalid"),
        (
            TANK,
            {
                "kind": "type_evaluation",
                "checks.mechanical_strength": "pass",
                "test_conditions.test_pressure": "45 kPa",
            },
            "7.2.4.5",
            "invalid",
        ),
        (TANK, {"item.wall_thickness": "4.3 mm"}, "6.6", "pass"),
        (TANK, {"item.wall_thickness": "4.29 mm"}, "6.6", "fail"),
        (TANK, {"item.cone_angle": "121°"}, "6.1.5", "fail"),
        (TANK, {"item.spirit_level": "0.1 mm/m"}, "6.1.6", "fail"),
        (TANK, {"item.tube_bore": "17 mm"}, "6.2.2", "fail"),
        (TANK, {"item.line_width": "0.25 mm"}, "6.2.3", "pass"),
        (TANK, {"item.ring_line_width": "0.25 mm"}, "6.2.4", "fail"),
        (TANK, {"test_conditions.venting_level_change": "-0.3 mm"}, "6.5", "fail"),
        (TANK, {"item.scale_length": "200 mm"}, "6.2.1", "fail"),
        (TANK, {"item.scale_length": "260 mm"}, "6.2.1", "warning"),
        (TANK, {"item.scale_length": "500 mm"}, "7.2.4.7", "invalid"),
        (TANK, {"tables.neck": None, "item.neck_factor": "70 mL/mm"}, "7.2.4.7", "invalid"),
        (TANK, {"tables.neck": None, "kind": "in_service"}, "7.2.4.7", "invalid"),
        (TANK, {"test_conditions.drip_time": "90 s"}, "7.2.4.6", "invalid"),
        (TANK, {"test_conditions.soak_time": "20 min"}, "7.2.2.1", "invalid"),
        (TANK, {"ambient.temperature": "25 °C"}, "7.2.2.1", "invalid"),
        (TANK, {"equipment.T-200.class": 3}, "7.2.4.6", "invalid"),
        (TANK, {"item.class": 1}, "7.2.4.6", "invalid"),
        (TANK, {"equipment.TH-2.error": {"mpe": "0.2 °C"}}, "7.2.2.2", "invalid"),
        (WEIGHED_TANK, {"ambient.temperature": "22.1 °C"}, "7.2.2.1", "invalid"),
        (WEIGHED_TANK, {"liquid.source": "tap"}, "7.2.4.6", "invalid"),
        (WEIGHED_TANK, {"liquid.conductivity": "1.1 μS/cm"}, "7.2.2.1", "invalid"),
        (WEIGHED_TANK, {"test_conditions.water_standing_time": "20 h"}, "7.2.2.1", "invalid"),
        (WEIGHED_TANK, {"item.material": "carbon_steel"}, "6.1.1", "fail"),
        (WEIGHED_TANK, {"equipment.W-F2.class": "M1"}, "7.2.2.2", "invalid"),
        (WEIGHED_TANK, {"equipment.BAL-1.error": {"mpe": "25 mg"}}, "7.2.2.2", "invalid"),
        (WEIGHED_TANK, {"equipment.TH-0.error": {"mpe": "0.02 °C"}}, "7.2.2.2", "invalid"),
    ],
)
def test_rules(workbook, example, changes, clause, outcome):
    results = workbook.calc(example, changes)
    assert outcome in outcomes(results, clause)
    assert results["verdict"] == ("pass" if outcome == "warning" else outcome)


@pytest.mark.parametrize(
    ("levels", "factor", "downgrade", "verdict", "granted"),
    [
        ([200, 203, 206.25], 8, False, "pass", "2"),  # a range of exactly 0.025 %
        ([200, 203, 206.3], 8, False, "fail", None),
        ([200, 203, 206.3], 8, True, "pass", "3"),
        ([200, 200, 200], 10, False, "pass", "2"),  # 1 mm is exactly 5e-5
        ([200, 200, 200], 10.1, True, "pass", "3"),
        ([200, 200, 226], 8, True, "fail", None),
        ([200, 200], 8, True, "invalid", None),
    ],
)
def test_classes_and_downgrading(workbook, levels, factor, downgrade, verdict, granted):
    changes = CLASS_2 | {"options.allow_downgrade": downgrade}
    results = workbook.calc_confirmed(TANK, changes, **class_2_tables(levels, factor))
    assert (results["verdict"], results["class"]) == (verdict, granted)


def test_a_downgraded_tank_shows_and_hands_on_the_limit_of_the_class_granted(workbook):
    changes = CLASS_2 | {"options.allow_downgrade": True, "item.mpe": "0.05 %"}
    results = workbook.calc_confirmed(TANK, changes, **class_2_tables([200, 203, 206.3], 8))
    assert results["class"] == "3"
    assert (results["results"]["spread"]["limit"], results["certified"]["keys"]["mpe"]) == (0.05, "0.05 %")


def test_too_many_fills_and_unread_tubes_are_invalid(workbook):
    tables = {"runs": Bench("fills").tank_fills(1200, 50, 200, 200, fills=6), "neck": Bench("neck").neck(50, 400)}
    changes = CLASS_2 | {"item.nominal_volume": "1200 L", "item.level_compensated": True}
    assert {"fill_count", "three_tubes"} <= rules_of(workbook.calc(TANK, changes, **tables), "invalid")


@pytest.mark.parametrize(
    ("example", "kind", "valid_until"),
    [
        (WEIGHED_TANK, "initial", "2027-05-17"),
        (WEIGHED_TANK, "subsequent", "2029-05-17"),
        (TANK, "subsequent", "2028-05-17"),
    ],
)
def test_intervals(workbook, example, kind, valid_until):
    assert workbook.calc(example, {"kind": kind})["valid_until"] == valid_until
