"""Field data may have standards certified at another temperature, API gravity, and other columns than usual."""

import math

import pytest
from pytest import approx

from helpers import (
    K_METER,
    METER,
    METERED_PROVER,
    PROVER,
    TANK,
    WEIGHED_TANK,
    changed,
    finding,
    open_rules,
    outcomes,
    rows_of,
    rules_of,
)
from provebook import BadInput, calculate
from provebook.basis.releases import as_released

BY_TANK, BY_MASTER = "example-meter-tank", "example-meter-master-meter"
MASTER_PULSES_PER_LITRE = 120
MASTER_SHOWS_LITRES = {"equipment.MM-2.k_factor": None, "equipment.MM-2.error": {"U": "0.08 %", "k": "2"}}


def first_error(results):
    return results["points"][0]["error"]["value"]


def volume(results):
    return results["results"]["volume"]["value"]


def renamed(rows, old_header, new_header):
    result = []
    for row in rows:
        assert old_header in row
        result.append({new_header if header == old_header else header: cell for header, cell in row.items()})
    return result


def calculate_at_20_and_15_degrees(workbook, example):
    """Return the results with the standards certified at 20 °C and at 15 °C, and the steel's growth between the two.

    Steel of 30 to 50 ppm/°C grows by that over five degrees, and so does all that is measured with it.
    """
    at_20 = workbook.calc(example)
    standards = {name: entry for name, entry in at_20["equipment"].items() if "volume" in entry}
    at_15 = workbook.calc(example, {f"equipment.{name}.reference_temperature": "59 °F" for name in standards})
    assert finding(at_15, "volume_restated")["values"]["t"] == "15"

    standard = next(iter(standards.values()))  # An example's standards are all of one steel.
    if "expansion" in standard:
        expansion = standard["expansion"]["value"]
    else:  # A piston prover's bore grows in two directions, and its rod in the third.
        expansion = 2 * standard["linear_expansion"]["value"] + standard["rod_expansion"]["value"]
    return at_20, at_15, 5 * expansion


@pytest.mark.parametrize("example", [METER, K_METER, BY_TANK])
def test_a_standard_certified_at_15_degrees_lowers_a_meters_error(workbook, example):
    at_20, at_15, growth = calculate_at_20_and_15_degrees(workbook, example)
    assert (100 + first_error(at_20)) / (100 + first_error(at_15)) - 1 == approx(growth, rel=1e-3)


@pytest.mark.parametrize("example", [PROVER, METERED_PROVER])
def test_a_standard_certified_at_15_degrees_raises_a_provers_volume(workbook, example):
    at_20, at_15, growth = calculate_at_20_and_15_degrees(workbook, example)
    assert volume(at_15) / volume(at_20) - 1 == approx(growth, rel=1e-3)


def test_a_standard_certified_at_15_degrees_lowers_a_tanks_mark(workbook):
    at_20, at_15, growth = calculate_at_20_and_15_degrees(workbook, TANK)
    shift_in_mm = at_20["results"]["mark"]["value"] - at_15["results"]["mark"]["value"]
    shift_in_ml = shift_in_mm * at_20["results"]["neck_factor"]["value"]
    assert shift_in_ml / 1e6 == approx(growth, rel=1e-3)  # The tank holds 1000 L.


def test_api_gravity_is_a_density_at_60_fahrenheit(workbook):
    """30 °API is a relative density of 0.8762; at 15 °C the oil is 0.39 kg/m3 denser than at 60 °F."""
    water_at_60_fahrenheit = 999.016  # In kg/m3, from API MPMS 11.1.
    diesel = {"name": "0号柴油", "api_gravity": {"value": "30 °API", "mpe": "0.1"}}
    density = workbook.calc(METER, {"liquid": diesel})["results"]["density_15"]
    assert density["value"] == approx(0.8762 * water_at_60_fahrenheit + 0.39, abs=0.06)
    # Here one degree API is 5.42 kg/m3, so ±0.1 gives 0.542/√3.
    assert density["u"] == approx(0.313, abs=0.005)


def test_diesel_with_the_api_gravity_of_petrol_is_queried(workbook):
    results = workbook.calc(METER, {"liquid": {"name": "柴油", "api_gravity": "60"}})
    assert "liquid_against_description" in open_rules(results)


def test_water_has_no_api_gravity(workbook):
    with pytest.raises(BadInput, match="api_gravity is for petroleum"):
        workbook.calc(METER, {"liquid": {"api_gravity": "10"}})


@pytest.mark.parametrize(
    ("everyday_name", "density", "name"),
    [
        ("柴油", 835, "product"),  # Diesel
        ("-10#车用柴油", 845, "product"),  # Road diesel of grade −10
        ("92#汽油", 735, "gasoline"),  # Petrol of grade 92
        ("航空煤油", 795, "product"),  # Aviation kerosene
    ],
)
def test_a_liquid_may_have_its_everyday_name(workbook, everyday_name, density, name):
    results = workbook.calc(METER, {"liquid": {"name": everyday_name, "density_15": f"{density} kg/m3"}})
    assert results["liquid"]["name"] == name
    assert results["liquid"]["description"] == everyday_name
    assert results["queries"] == []


def test_the_name_of_a_tanks_water_says_its_source(workbook):
    assert workbook.calc(WEIGHED_TANK, {"liquid": {"name": "自来水"}})["liquid"]["source"] == "tap"


def test_a_waters_name_and_source_must_agree(workbook):
    with pytest.raises(BadInput, match="different waters"):
        workbook.calc(WEIGHED_TANK, {"liquid": {"name": "自来水", "source": "distilled"}})


def merge_inlet_and_outlet(rows, symbol, unit):
    """Replace two columns such as `t_inlet` and `t_outlet` by their mean, `t_prover`."""
    for row in rows:
        inlet = row.pop(f"{symbol}_inlet [{unit}]")
        outlet = row.pop(f"{symbol}_outlet [{unit}]")
        row[f"{symbol}_prover [{unit}]"] = (float(inlet) + float(outlet)) / 2 if inlet and outlet else ""


def test_one_reading_of_a_meters_prover_stands_for_the_mean_of_two(workbook):
    rows = rows_of(METER)
    merge_inlet_and_outlet(rows, "t", "°C")
    merge_inlet_and_outlet(rows, "p", "MPa")
    sensors = {"equipment.TH-2.reads": ["t_prover"], "equipment.PG-2.reads": ["p_prover"]}
    results = workbook.calc(METER, sensors, runs=rows)
    assert first_error(results) == approx(first_error(workbook.calc(METER)), rel=1e-9)
    assert results["document"] == "certificate"


def test_one_reading_of_a_tested_prover_stands_for_the_mean_of_two(workbook):
    rows = rows_of(PROVER)
    merge_inlet_and_outlet(rows, "t", "°C")
    results = workbook.calc(PROVER, {"equipment.TH-2.reads": ["t_prover"]}, runs=rows)
    assert volume(results) == approx(volume(workbook.calc(PROVER)), rel=1e-9)
    assert results["document"] == "certificate"


def runs_with_flows_for_durations():
    """Return the runs against a 500 L tank, with flows that were read 1 % above the set ones and not timed."""
    rows = renamed(rows_of(BY_TANK), "duration [s]", "actual_flow [L/min]")
    for row in rows:
        row["actual_flow [L/min]"] = 1.01 * float(row["set_flow [L/min]"])
    return rows


def test_a_flow_that_was_read_gives_the_runs_duration(workbook):
    results = workbook.calc(BY_TANK, runs=runs_with_flows_for_durations())
    assert results["points"][0]["flow"]["value"] == approx(505)
    assert results["verdict"] == "pass"
    assert finding(results, "run_duration")["observed"] == approx(60 * 500 / 505, abs=0.2)


def test_a_flow_that_was_read_must_be_near_the_set_flow(workbook):
    rows = changed(runs_with_flows_for_durations(), "actual_flow [L/min]", 550, only=[0])
    assert outcomes(workbook.calc(BY_TANK, runs=rows), "7.3.4.3") == {"invalid"}


def runs_in_master_litres(decimals=6):
    """Return the example's runs, with the master's pulses replaced by the litres that it would show."""
    rows = changed(
        rows_of(BY_MASTER), "master_pulses", lambda pulses: round(pulses / MASTER_PULSES_PER_LITRE, decimals)
    )
    return renamed(rows, "master_pulses", "标准表示值(L)")  # The master meter's indication


def test_a_master_meter_that_shows_litres_gives_the_same_result_as_its_pulses(workbook):
    by_pulses = workbook.calc(BY_MASTER)
    by_litres = workbook.calc(BY_MASTER, MASTER_SHOWS_LITRES, runs=runs_in_master_litres())
    assert first_error(by_litres) == approx(first_error(by_pulses), abs=1e-6)
    assert by_litres["results"]["error"]["u"] == approx(by_pulses["results"]["error"]["u"], rel=1e-3)
    assert by_litres["document"] == "certificate"


def test_a_master_meter_that_shows_litres_is_corrected_by_flow(workbook):
    by_flow = [{"flow": "100 L/min", "correction": "0 %"}, {"flow": "500 L/min", "correction": "0.1 %"}]
    rows = runs_in_master_litres()
    uncorrected = workbook.calc(BY_MASTER, MASTER_SHOWS_LITRES, runs=rows)
    corrected = workbook.calc(BY_MASTER, MASTER_SHOWS_LITRES | {"equipment.MM-2.correction": by_flow}, runs=rows)
    assert first_error(corrected) == approx(first_error(uncorrected) - 0.1, abs=1e-3)  # The point is at 500 L/min.


def test_a_master_meter_that_shows_litres_needs_an_uncertainty(workbook):
    changes = {"equipment.MM-2.k_factor": None, "checks.conditions": None}
    results = workbook.calc(BY_MASTER, changes, runs=runs_in_master_litres())
    assert "reference_uncertainty" in rules_of(results, "invalid")
    assert results["document"] == "none"


def test_a_master_meters_litres_take_no_k_factor(workbook):
    with pytest.raises(BadInput, match="a k_factor is for counted pulses"):
        workbook.calc(BY_MASTER, runs=runs_in_master_litres())


def test_a_master_meters_pulses_need_a_k_factor(workbook):
    with pytest.raises(BadInput, match="needs k_factor"):
        workbook.calc(BY_MASTER, MASTER_SHOWS_LITRES)


@pytest.mark.parametrize(("decimals", "queried"), [(0, True), (1, False)])
def test_a_master_that_is_read_too_coarsely_is_queried(workbook, decimals, queried):
    """Two readings, each to ±½ L, over about 450 L give U = 0.18 %. Class 0.5 allows 0.167 % in all."""
    rows = renamed(runs_in_master_litres(decimals), "pulses", "脉冲数")
    results = workbook.calc(BY_MASTER, MASTER_SHOWS_LITRES, runs=rows)
    assert ("master_too_coarse" in open_rules(results)) == queried


def test_a_correction_that_reaches_no_column_is_queried(workbook):
    # The thermometer TH-2 reads t_inlet and t_outlet, but these runs have only t_prover.
    rows = renamed(rows_of(METER), "t_inlet [°C]", "t_prover [°C]")
    rows = changed(rows, "t_outlet [°C]", None)
    correction = {"equipment.TH-2.correction": "0.5 °C"}
    assert open_rules(workbook.calc(METER, correction, runs=rows)) == {"correction_unused"}
    assert not open_rules(workbook.calc(METER, correction | {"equipment.TH-2.reads": ["t_prover"]}, runs=rows))


def test_the_uncertainty_of_a_viscosity_correction_is_in_its_own_terms(workbook):
    u_without = workbook.calc(METER)["points"][0]["error"]["u"]
    job = workbook.write(METER, {"item.viscosity_correction": "0.05 % ± 0.05"})
    assert calculate(job)["points"][0]["error"]["u"] == approx(math.hypot(u_without, 0.05 / math.sqrt(3)))
    # Release 0.2.0 took the ±0.05 as 0.05 % of the correction, and its records are audited in that way.
    with as_released("0.2.0"):
        assert calculate(job)["points"][0]["error"]["u"] == approx(math.hypot(u_without, 0.05 * 0.0005 / math.sqrt(3)))
