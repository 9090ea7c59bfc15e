"""Standards loaded from stored records and from the register."""

import math

import pytest
import yaml
from pytest import approx

from helpers import K_METER, PROVER, RIG, TANK, contribution, finding, job_data, results_of, rules_of
from provebook import BadInput, calculate

TANKS = ("lab-2026-tank-a", "lab-2026-tank-b")


@pytest.fixture
def prover(workbook, lab):
    workbook.borrow(lab, *TANKS, "lab-2025-prover")
    return lambda changes=None: workbook.calc("lab-2026-prover", changes)


def test_two_tanks_from_one_primary_are_correlated(prover, lab):
    volume, primary = (
        prover()["results"]["volume"],
        results_of(lab / "outputs/lab-2026-tank-class1/001")["results"]["volume"],
    )
    assert contribution(volume, "W-F2.error") == approx(400.356 * 16e-6 / math.sqrt(3), rel=1e-3)  # all of it, not 1/√2
    shares = {row["instrument"]: row for row in volume["by_instrument"]}
    assert shares["(correlation)"]["contribution"] ** 2 == approx(2 * primary["u"] ** 2, rel=0.01)
    assert sum(row["share"] for row in shares.values()) == approx(100) == sum(row["share"] for row in volume["budget"])


def test_a_tank_without_a_stability_has_that_of_its_class(prover):
    volume = prover({"equipment.S2-200A.stability": None})["results"]["volume"]
    assert contribution(volume, "S2-200A.stability") == approx(200.178 * 0.025e-2 / math.sqrt(3), rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "rule"),
    [({"date": "2028-03-09"}, "valid_until"), ({"date": "2026-03-08"}, "standard_not_yet_certified")],
)
def test_a_standard_outside_its_validity_makes_the_job_invalid(prover, changes, rule):
    results = prover(changes)
    assert (results["verdict"], rule in rules_of(results, "invalid")) == ("invalid", True)


@pytest.mark.parametrize("broken_off", [False, True])
def test_a_standard_that_failed_makes_the_job_invalid_whatever_is_written_beside_it(workbook, broken_off):
    workbook.write(TANK, {"checks.leak_tightness": "fail"} | ({"tables": None} if broken_off else {}))
    assert workbook.run().returncode == 0
    entry = {"from": f"outputs/{TANK}", "class": 2, "valid_until": "2030-01-01"}
    results = workbook.calc(PROVER, {"equipment.T-500": entry})
    assert (results["verdict"], finding(results, "standard_not_certified")["subject"]) == ("invalid", "T-500")
    assert workbook.calc(PROVER, {"equipment.T-500": entry, "checks.appearance": "fail"})["document"] == "notice"


def test_a_meter_gets_a_provers_dimensions_and_a_warning_without_a_stability(workbook, lab):
    workbook.borrow(lab, "lab-2026-prover")
    results = workbook.calc("lab-2026-meter-101", {"equipment.P-400.stability": None})
    assert results["equipment"]["P-400"]["diameter"]["value"] == 254.5
    assert "no_stability" in rules_of(results, "warning")
    assert results["chain"]["P-400"]["chain"]["S2-200A"]["chain"]["S1-200"]["job"] == "lab-2026-tank-class1"


def test_a_rigs_bench_serves_as_a_scale_with_its_mass_uncertainty(lab):
    error = results_of(lab / "outputs/example-meter-rig/001")["results"]["error"]
    bench = results_of(lab / "outputs" / RIG / "001")["benches"]["A"]["U_mass"]["value"] / 2
    rig = next(row for row in error["by_instrument"] if row["instrument"] == "R-100")
    factor = results_of(lab / "outputs" / RIG / "001")["inputs"][f"{RIG}@2026-01-12/benches.A.water.density_factor"]
    assert rig["contribution"] == approx(math.hypot(bench, 0.01 / math.sqrt(3), 100 * factor["u"]), rel=1e-3)


def test_a_bench_serves_only_in_its_range(workbook, lab):
    workbook.borrow(lab, RIG)
    assert "bench_load" in rules_of(workbook.calc("example-meter-rig", {"equipment.R-100.bench": "B"}), "invalid")
    on_the_rig = {"equipment.SC-1": {"from": f"outputs/{RIG}", "bench": "A"}}
    assert {"bench_load", "scale"} <= rules_of(workbook.calc("example-prover-gravimetric", on_the_rig), "invalid")
    with pytest.raises(BadInput, match="has no bench 'C'"):
        workbook.calc("example-meter-rig", {"equipment.R-100.bench": "C"})


def test_a_verified_meter_serves_as_a_master_meter(workbook, lab):
    workbook.borrow(lab, K_METER)
    point = results_of(workbook.record(K_METER))["points"][2]
    flow, factor = point["flow"]["value"], point["k_factor"]["value"]
    row = {"set_flow": 300, "duration": 60 * 500 / flow, "master_pulses": 500 * factor, "pulses": 25_000}
    row |= {"t_standard": 20, "t_meter": 20, "p_standard": 0, "p_meter": 0}
    error = workbook.calc("example-meter-master-meter", {"equipment.MM-2": {"from": f"outputs/{K_METER}"}}, runs=[row])[
        "results"
    ]["error"]
    assert error["value"] == approx(0, abs=1e-6)
    assert abs(contribution(error, "PP-1.volume")) == approx(0.015, rel=1e-3)


def test_a_certified_quantity_of_the_register_is_one_variable_and_a_reading_error_is_each_jobs_own(workbook):
    first = workbook.write(PROVER, {"equipment.T-500": {"from": "data\\equipment\\T-500.yaml"}}, "first")
    second = workbook.write(PROVER, {"equipment.T-500": {"from": "data/equipment/T-500.yaml"}}, "second")
    (workbook.root / "data/equipment/T-500.yaml").write_text(yaml.safe_dump(job_data(PROVER)["equipment"]["T-500"]))
    shared = calculate(first)["inputs"].keys() & calculate(second)["inputs"].keys()
    assert {name.rpartition("/")[2] for name in shared} == {"volume", "expansion"}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"equipment.S2-200A.from": "outputs/nowhere"}, "S2-200A.from: outputs/nowhere: no such stored record"),
        ({"item.serial": "P-401"}, "not a verification of this item"),
        ({"date": "2025-01-01"}, "not an earlier verification"),
    ],
)
def test_a_wrong_link_is_bad_input(prover, changes, said):
    with pytest.raises(BadInput, match=said):
        prover(changes)


def test_a_damaged_record_is_no_standard(prover, workbook):
    path = workbook.record(TANKS[0]) / "results.json"
    path.write_bytes(path.read_bytes().replace(b"2028-03-08", b"2038-03-08"))
    with pytest.raises(BadInput, match="does not match its checksum"):
        prover()
