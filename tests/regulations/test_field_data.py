"""Standards certified at another temperature, API gravity, and the columns that field sheets have."""

import math

import pytest
from pytest import approx

from helpers import (
    METER,
    METERED_PROVER,
    PROVER,
    TANK,
    WEIGHED_TANK,
    changed,
    finding,
    job_data,
    open_rules,
    outcomes,
    rows_of,
)
from provebook import BadInput, calculate
from provebook.basis.releases import as_released

BY_TANK, BY_MASTER = "example-meter-tank", "example-meter-master-meter"


def main(results):
    return results["points"][0]["error"]["value"] if "points" in results else results["results"]["volume"]["value"]


def renamed(rows, old, new):
    return [{new if key.startswith(old) else key: cell for key, cell in row.items()} for row in rows]


def key_of(rows, name):
    return next(key for key in rows[0] if key.split()[0] == name)


@pytest.mark.parametrize("example", [METER, "example-meter-k-factor", BY_TANK, PROVER, METERED_PROVER, TANK])
def test_a_standard_certified_at_15_degrees_holds_more_at_20(workbook, example):
    """Steel of 30 to 50 ppm/°C grows by that over five degrees, and so does all that is measured with it."""
    before = workbook.calc(example)
    standards = {name: each for name, each in before["equipment"].items() if "volume" in each}
    after = workbook.calc(example, {f"equipment.{name}.reference_temperature": "59 °F" for name in standards})
    steel = {key: each["value"] for key, each in next(iter(standards.values())).items() if key.endswith("expansion")}
    growth = 5 * (steel.get("expansion") or 2 * steel["linear_expansion"] + steel["rod_expansion"])
    if "points" in before:
        assert (100 + main(before)) / (100 + main(after)) - 1 == approx(growth, rel=1e-3)
    elif example == TANK:  # whose mark moves instead
        shift = before["results"]["mark"]["value"] - after["results"]["mark"]["value"]
        assert shift * before["results"]["neck_factor"]["value"] / 1e6 == approx(growth, rel=1e-3)
    else:
        assert main(after) / main(before) - 1 == approx(growth, rel=1e-3)
    assert finding(after, "volume_restated")["values"]["t"] == "15"


def test_api_gravity_is_a_density_at_60_fahrenheit(workbook):
    """30 °API is a relative density of 0.8762; at 15 °C the oil is 0.39 kg/m3 denser than at 60 °F."""
    results = workbook.calc(METER, {"liquid": {"name": "0号柴油", "api_gravity": {"value": "30 °API", "mpe": "0.1"}}})
    density = results["results"]["density_15"]
    assert (density["value"], density["u"]) == (approx(0.8762 * 999.016 + 0.39, abs=0.06), approx(0.313, abs=0.005))
    petrol = workbook.calc(METER, {"liquid": {"name": "柴油", "api_gravity": "60"}})
    assert "liquid_against_description" in {each["rule"] for each in petrol["queries"]}
    with pytest.raises(BadInput, match="api_gravity is for petroleum"):
        workbook.calc(METER, {"liquid": {"api_gravity": "10"}})


@pytest.mark.parametrize(
    ("called", "density", "name"),
    [
        ("柴油", 835, "product"),
        ("-10#车用柴油", 845, "product"),
        ("92#汽油", 735, "gasoline"),
        ("航空煤油", 795, "product"),
    ],
)
def test_a_liquid_as_it_is_called(workbook, called, density, name):
    results = workbook.calc(METER, {"liquid": {"name": called, "density_15": f"{density} kg/m3"}})
    assert (results["liquid"]["name"], results["liquid"]["description"], results["queries"]) == (name, called, [])


def test_the_name_of_a_tanks_water_says_its_source(workbook):
    assert workbook.calc(WEIGHED_TANK, {"liquid": {"name": "自来水"}})["liquid"]["source"] == "tap"
    with pytest.raises(BadInput, match="different waters"):
        workbook.calc(WEIGHED_TANK, {"liquid": {"name": "自来水", "source": "distilled"}})


@pytest.mark.parametrize(("example", "kinds"), [(METER, "tp"), (PROVER, "t")])
def test_one_reading_of_a_prover_stands_for_the_mean_of_two(workbook, example, kinds):
    rows, equipment = rows_of(example), job_data(example)["equipment"]
    for kind in kinds:
        inlet, outlet = key_of(rows, f"{kind}_inlet"), key_of(rows, f"{kind}_outlet")
        for row in rows:
            pair = row.pop(inlet), row.pop(outlet)
            row[inlet.replace("inlet", "prover")] = sum(map(float, pair)) / 2 if all(pair) else ""
        for each in (each for each in equipment.values() if "reads" in each):
            each["reads"] = [
                name.replace(f"{kind}_inlet", f"{kind}_prover") for name in each["reads"] if name != f"{kind}_outlet"
            ]
    results = workbook.calc(example, {"equipment": equipment}, runs=rows)
    assert (main(results), results["document"]) == (approx(main(workbook.calc(example)), rel=1e-9), "certificate")


def test_a_flow_that_was_read_is_judged_like_one_that_was_timed(workbook):
    rows = renamed(rows_of(BY_TANK), "duration", "actual_flow [L/min]")
    for row in rows:
        row["actual_flow [L/min]"] = 1.01 * float(row[key_of(rows, "set_flow")])
    results = workbook.calc(BY_TANK, runs=rows)
    assert (results["points"][0]["flow"]["value"], results["verdict"]) == (approx(505), "pass")
    assert finding(results, "run_duration")["observed"] == approx(60 * 500 / 505, abs=0.2)
    assert outcomes(workbook.calc(BY_TANK, runs=changed(rows, "actual_flow [L/min]", 550, [0])), "7.3.4.3") == {
        "invalid"
    }


def test_a_master_meter_that_shows_litres(workbook):
    """The example's master gives 120 pulses to the litre."""
    counted, pulses = workbook.calc(BY_MASTER), key_of(rows_of(BY_MASTER), "master_pulses")
    rows = renamed(changed(rows_of(BY_MASTER), pulses, lambda count: round(count / 120, 6)), pulses, "标准表示值(L)")
    master = {"equipment.MM-2.k_factor": None, "equipment.MM-2.error": {"U": "0.08 %", "k": "2"}}
    shown = workbook.calc(BY_MASTER, master, runs=rows)
    assert (main(shown), shown["document"]) == (approx(main(counted), abs=1e-6), "certificate")
    assert shown["results"]["error"]["u"] == approx(counted["results"]["error"]["u"], rel=1e-3)
    by_flow = [{"flow": f"{flow} L/min", "correction": each} for flow, each in ((100, "0 %"), (500, "0.1 %"))]
    corrected = workbook.calc(BY_MASTER, master | {"equipment.MM-2.correction": by_flow}, runs=rows)
    assert main(corrected) == approx(main(shown) - 0.1, abs=1e-3)
    assert (
        workbook.calc(BY_MASTER, {"equipment.MM-2.k_factor": None, "checks.conditions": None}, runs=rows)["document"]
        == "none"
    )
    with pytest.raises(BadInput, match="a k_factor is for counted pulses"):
        workbook.calc(BY_MASTER, runs=rows)
    with pytest.raises(BadInput, match="needs k_factor"):
        workbook.calc(BY_MASTER, master)


def test_a_master_that_is_read_too_coarsely_is_queried(workbook):
    """Two readings, each to ±½ L, over about 450 L: U = 0.18 %, where class 0.5 allows 0.167 % in all."""
    pulses = key_of(rows_of(BY_MASTER), "master_pulses")
    master = {"equipment.MM-2.k_factor": None, "equipment.MM-2.error": {"U": "0.08 %", "k": "2"}}
    for places, queried in ((0, True), (1, False)):
        litres = changed(rows_of(BY_MASTER), pulses, lambda count, places=places: round(count / 120, places))
        rows = renamed(renamed(litres, pulses, "标准表示值(L)"), "pulses", "脉冲数")
        assert ("master_too_coarse" in open_rules(workbook.calc(BY_MASTER, master, runs=rows))) == queried


def test_a_correction_that_reaches_no_column_is_queried(workbook):
    rows = renamed(rows_of(METER), "t_inlet", "t_prover [°C]")
    rows = [{key: cell for key, cell in row.items() if not key.startswith("t_outlet")} for row in rows]
    corrected = {"equipment.TH-2.correction": "0.5 °C"}
    assert open_rules(workbook.calc(METER, corrected, runs=rows)) == {"correction_unused"}
    assert not open_rules(workbook.calc(METER, corrected | {"equipment.TH-2.reads": ["t_prover"]}, runs=rows))


def test_the_uncertainty_of_a_viscosity_correction_is_in_its_own_terms(workbook):
    without = workbook.calc(METER)["points"][0]["error"]["u"]
    job = workbook.write(METER, {"item.viscosity_correction": "0.05 % ± 0.05"})
    assert calculate(job)["points"][0]["error"]["u"] == approx(math.hypot(without, 0.05 / math.sqrt(3)))
    with as_released("0.2.0"):
        assert calculate(job)["points"][0]["error"]["u"] == approx(math.hypot(without, 0.05 * 0.0005 / math.sqrt(3)))
