"""A job may take its standards from stored records and from the register, with their uncertainties."""

import math

import pytest
import yaml
from pytest import approx

from helpers import K_METER, PROVER, RIG, TANK, contribution, finding, job_data, replace, results_of, rules_of
from provebook import BadInput, calculate

TANKS = ("lab-2026-tank-a", "lab-2026-tank-b")
RIG_METER = "example-meter-rig"
TANK_FILL = 200.178  # This is what each of the two tanks takes of the prover's volume, in L.
F2_WEIGHTS_MPE = 16e-6  # These weights verified the class 1 tank, which verified both tanks.
CLASS_2_MPE = 0.025e-2


@pytest.fixture
def calculate_prover(workbook, lab):
    """Return a function that calculates a prover whose standards are the stored records of two tanks."""
    workbook.borrow(lab, *TANKS, "lab-2025-prover")
    return lambda changes=None: workbook.calc("lab-2026-prover", changes)


def test_two_tanks_from_one_primary_are_correlated(calculate_prover, lab):
    volume = calculate_prover()["results"]["volume"]
    primary = results_of(lab / "outputs/lab-2026-tank-class1/001")["results"]["volume"]
    # The weights' error acts on both tanks in full. Independent errors would give 1/√2 of this.
    assert contribution(volume, "W-F2.error") == approx(2 * TANK_FILL * F2_WEIGHTS_MPE / math.sqrt(3), rel=1e-3)
    by_instrument = {row["instrument"]: row for row in volume["by_instrument"]}
    assert by_instrument["(correlation)"]["contribution"] ** 2 == approx(2 * primary["u"] ** 2, rel=0.01)
    assert sum(row["share"] for row in by_instrument.values()) == approx(100)
    assert sum(row["share"] for row in volume["budget"]) == approx(100)


def test_a_tank_without_a_stability_has_that_of_its_class(calculate_prover):
    volume = calculate_prover({"equipment.S2-200A.stability": None})["results"]["volume"]
    assert contribution(volume, "S2-200A.stability") == approx(TANK_FILL * CLASS_2_MPE / math.sqrt(3), rel=1e-3)


@pytest.mark.parametrize(
    ("date", "rule"),
    [
        pytest.param("2028-03-09", "valid_until", id="the day after the tank's certificate ends"),
        pytest.param("2026-03-08", "standard_not_yet_certified", id="the day before the tank was verified"),
    ],
)
def test_a_standard_outside_its_validity_makes_the_job_invalid(calculate_prover, date, rule):
    results = calculate_prover({"date": date})
    assert results["verdict"] == "invalid"
    assert rule in rules_of(results, "invalid")


@pytest.mark.parametrize("tables", [{}, {"tables": None}], ids=["measured", "broken off before measuring"])
def test_a_standard_that_failed_makes_the_job_invalid_whatever_is_written_beside_it(workbook, tables):
    workbook.write(TANK, {"checks.leak_tightness": "fail"} | tables)
    assert workbook.run().returncode == 0
    failed_tank = {"equipment.T-500": {"from": f"outputs/{TANK}", "class": 2, "valid_until": "2030-01-01"}}
    results = workbook.calc(PROVER, failed_tank)
    assert results["verdict"] == "invalid"
    assert finding(results, "standard_not_certified")["subject"] == "T-500"
    # A failed inspection does not depend on the standard, so it still gets its notice.
    assert workbook.calc(PROVER, failed_tank | {"checks.appearance": "fail"})["document"] == "notice"


def test_a_meter_gets_a_provers_dimensions_and_chain_from_its_record(workbook, lab):
    workbook.borrow(lab, "lab-2026-prover")
    results = workbook.calc("lab-2026-meter-101")
    assert results["equipment"]["P-400"]["diameter"]["value"] == 254.5
    assert results["chain"]["P-400"]["chain"]["S2-200A"]["chain"]["S1-200"]["job"] == "lab-2026-tank-class1"


def test_a_prover_without_a_stability_draws_a_warning(workbook, lab):
    workbook.borrow(lab, "lab-2026-prover")
    results = workbook.calc("lab-2026-meter-101", {"equipment.P-400.stability": None})
    assert "no_stability" in rules_of(results, "warning")
    assert finding(results, "no_stability")["subject"] == "P-400"


def test_a_rigs_bench_serves_as_a_scale_with_its_mass_uncertainty(lab):
    rig = results_of(lab / "outputs" / RIG / "001")
    u_mass = rig["benches"]["A"]["U_mass"]["value"] / 2
    u_stability = 0.01 / math.sqrt(3)  # The meter's job states ±0.01 %.
    u_density_factor = 100 * rig["inputs"][f"{RIG}@2026-01-12/benches.A.water.density_factor"]["u"]

    error = results_of(lab / "outputs" / RIG_METER / "001")["results"]["error"]
    by_instrument = {row["instrument"]: row["contribution"] for row in error["by_instrument"]}
    assert by_instrument["R-100"] == approx(math.hypot(u_mass, u_stability, u_density_factor), rel=1e-3)


def test_a_bench_serves_a_meter_only_in_its_range(workbook, lab):
    workbook.borrow(lab, RIG)
    results = workbook.calc(RIG_METER, {"equipment.R-100.bench": "B"})  # Bench B weighs only up to 200 kg.
    assert "bench_load" in rules_of(results, "invalid")


def test_a_bench_serves_a_prover_only_in_its_range_and_if_it_is_accurate_enough(workbook, lab):
    workbook.borrow(lab, RIG)
    on_bench_a = {"equipment.SC-1": {"from": f"outputs/{RIG}", "bench": "A"}}  # It weighs from 200 kg, not 60 kg.
    assert {"bench_load", "scale"} <= rules_of(workbook.calc("example-prover-gravimetric", on_bench_a), "invalid")


def test_a_bench_that_the_rig_does_not_have_is_bad_input(workbook, lab):
    workbook.borrow(lab, RIG)
    with pytest.raises(BadInput, match="has no bench 'C'"):
        workbook.calc(RIG_METER, {"equipment.R-100.bench": "C"})


def test_a_verified_meter_serves_as_a_master_meter(workbook, lab):
    workbook.borrow(lab, K_METER)
    master_point = results_of(workbook.record(K_METER))["points"][2]  # This is the point at 300 L/min.
    litres = 500
    exact_run = {
        "set_flow": 300,
        "duration": 60 * litres / master_point["flow"]["value"],
        "master_pulses": litres * master_point["k_factor"]["value"],
        "pulses": litres * 50,  # The tested meter's factor is 50 /L.
        "t_standard": 20,
        "t_meter": 20,
        "p_standard": 0,
        "p_meter": 0,
    }
    master = {"equipment.MM-2": {"from": f"outputs/{K_METER}"}}
    error = workbook.calc("example-meter-master-meter", master, runs=[exact_run])["results"]["error"]
    assert error["value"] == approx(0, abs=1e-6)
    # The prover that verified the master has U = 0.03 % with k = 2.
    assert abs(contribution(error, "PP-1.volume")) == approx(0.03 / 2, rel=1e-3)


def test_a_certified_quantity_of_the_register_is_one_variable_and_a_reading_error_is_each_jobs_own(workbook):
    # The two jobs name the same file, one of them in the way of Windows.
    first = workbook.write(PROVER, {"equipment.T-500": {"from": "data\\equipment\\T-500.yaml"}}, "first")
    second = workbook.write(PROVER, {"equipment.T-500": {"from": "data/equipment/T-500.yaml"}}, "second")
    (workbook.root / "data/equipment/T-500.yaml").write_text(yaml.safe_dump(job_data(PROVER)["equipment"]["T-500"]))
    shared_inputs = calculate(first)["inputs"].keys() & calculate(second)["inputs"].keys()
    shared_keys = {name.split("/")[-1] for name in shared_inputs}  # A name is FILE#CERTIFICATE/KEY.
    assert shared_keys == {"volume", "expansion"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"equipment.S2-200A.from": "outputs/nowhere"}, "S2-200A.from: outputs/nowhere: no such stored record"),
        ({"item.serial": "P-401"}, "not a verification of this item"),
        ({"date": "2025-01-01"}, "not an earlier verification"),
    ],
)
def test_a_wrong_link_is_bad_input(calculate_prover, changes, message):
    with pytest.raises(BadInput, match=message):
        calculate_prover(changes)


def test_a_damaged_record_is_no_standard(calculate_prover, workbook):
    replace(workbook.record(TANKS[0]) / "results.json", "2028-03-08", "2038-03-08")
    with pytest.raises(BadInput, match="does not match its checksum"):
        calculate_prover()
