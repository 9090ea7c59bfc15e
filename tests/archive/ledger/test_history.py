"""A job is compared with its item's records and with its equipment's last calibration. All readings are simulated."""

import hashlib
import json
import shutil

import pytest
import yaml

from filling import Form
from helpers import (
    K_METER,
    METER,
    PROVER,
    RIG,
    ROOT,
    TANK,
    audited,
    changed,
    command,
    job_counts,
    job_data,
    open_rules,
    replace,
    results_of,
    rows_of,
    rules_of,
)
from provebook import Review, calculate
from provebook.archive.ledger.event_log import Ledger
from provebook.authoring.forms import new_forms
from provebook.batch.plan import make_plan

LAST_YEAR = {"date": "2025-05-20", "kind": "initial"}
NO_MONTE_CARLO = {"options.monte_carlo_trials": None}
THIS_YEAR = NO_MONTE_CARLO | {"kind": "subsequent"}
SCALE_METER = "example-meter-scale"
# A meter that counts 0.5 % too many pulses is outside its class of 0.2.
FAILING_RUNS = changed(rows_of(METER), "pulses", lambda pulses: round(pulses * 1.005))


def store(workbook, example, changes, name="last", forged=None, **tables):
    """Store a job's results without its documents, which is quick, and return them. `forged` replaces results."""
    results = workbook.calc_confirmed(example, NO_MONTE_CARLO | changes, name, **tables) | (forged or {})
    content = json.dumps(results).encode()
    record = workbook.record(name)
    record.mkdir(parents=True)
    (record / "results.json").write_bytes(content)
    (record / "SHA256SUMS").write_text(f"{hashlib.sha256(content).hexdigest()}  results.json\n")
    Ledger(workbook.root / "outputs").write()
    return results


def asked(workbook, example, changes, **tables):
    """Return the rules of the open queries, apart from the one about using an example's readings twice."""
    return open_rules(workbook.calc(example, NO_MONTE_CARLO | changes, "now", **tables)) - {"readings_of_another_job"}


@pytest.mark.parametrize(
    ("changes", "rules"),
    [
        ({}, set()),
        ({"item.class": "0.5"}, {"not_as_last_record"}),
        ({"item.class": "0.5", "item.serial": "m 201"}, {"not_as_last_record"}),
        ({"item.class": "0.5", "item.serial": "M.201"}, {"not_as_last_record"}),
        ({"item.class": "0.5", "item.maker": "甲厂"}, {"not_as_last_record"}),
        ({"item.class": "0.5", "item.maker": "乙厂"}, set()),
        ({"item.class": "0.5", "item.serial": "M-202"}, set()),
        ({"item.min_flow": "10 L/min"}, {"not_as_last_record"}),
        ({"item.max_flow": "30 m3/h"}, set()),
        ({"item.k_factor": "50.05 /L"}, {"factor_not_as_last"}),
        ({"item.k_factor": "50000 /m3"}, set()),
        ({"item.trade_use": "yes"}, {"trade_use_begun"}),
        ({"kind": "initial"}, {"initial_again"}),
        ({"date": "2025-05-18"}, {"dated_before_last_record"}),
        ({"date": "2025-05-18", "item.serial": "M-202"}, set()),
        ({"item.class": "0.5", "record.specimen": None}, set()),
    ],
)
def test_a_meter_is_compared_with_its_last_record(workbook, changes, rules):
    store(workbook, METER, LAST_YEAR | {"item.maker": "甲厂"})
    assert asked(workbook, METER, THIS_YEAR | changes) == rules


def test_the_query_names_the_record_and_can_be_confirmed(workbook):
    store(workbook, METER, LAST_YEAR | {"item.trade_use": "yes"})
    results = workbook.calc(METER, THIS_YEAR, "now")
    [query] = [query for query in results["queries"] if query["rule"] == "trade_use_ended"]
    assert query["expected"] == "C-last, 2025-05-20"
    assert results["document"] == "none"
    assert workbook.calc_confirmed(METER, THIS_YEAR, "now")["document"] == "certificate"


def test_a_fail_explains_a_new_factor_but_not_a_new_class(workbook):
    assert store(workbook, METER, {}, runs=FAILING_RUNS)["document"] == "notice"
    assert asked(workbook, METER, {"item.k_factor": "50.05 /L"}) == set()
    assert asked(workbook, METER, {"item.class": "1.0"}) == {"not_as_last_record"}


def test_a_meter_may_come_back_with_the_factor_that_was_found(workbook):
    found = store(workbook, K_METER, LAST_YEAR | {"item.k_factor": None})["results"]["k_factor"]["value"]
    assert asked(workbook, K_METER, THIS_YEAR | {"item.k_factor": f"{found:.5g} /L"}) == set()
    assert asked(workbook, K_METER, THIS_YEAR | {"item.k_factor": f"{found * 1.001} /L"}) == {"factor_not_as_last"}


def test_a_calibration_counts_for_its_values_but_not_for_a_class_or_a_pass(workbook):
    calibration = {"document": "calibration", "verdict": "calibrated", "class": None, "valid_until": None}
    store(workbook, METER, LAST_YEAR | {"item.class": "0.5"}, forged=calibration)
    assert asked(workbook, METER, {}) == set()
    assert asked(workbook, METER, {"item.k_factor": "50.05 /L"}) == {"factor_not_as_last"}


def test_items_without_a_serial_number_are_not_one_item(workbook):
    store(workbook, METER, LAST_YEAR | {"item.serial": "无"})
    assert asked(workbook, METER, {"item.serial": "无", "item.class": "0.5"}) == set()


def test_a_tank_is_compared_with_its_last_record(workbook):
    store(workbook, TANK, LAST_YEAR)
    assert asked(workbook, TANK, THIS_YEAR) == set()
    assert "not_as_last_record" in asked(workbook, TANK, THIS_YEAR | {"item.nominal_volume": "1002 L"})


def test_a_prover_cannot_escape_its_test_of_reproducibility(workbook):
    volume = store(workbook, PROVER, LAST_YEAR | {"previous": None})["results"]["volume"]["value"]
    assert asked(workbook, PROVER, {"previous.volume": f"{volume:.2f} L"}) == set()
    assert asked(workbook, PROVER, {"previous.volume": f"{volume + 0.3:.2f} L"}) == {"last_value_contradicted"}
    assert asked(workbook, PROVER, {"date": LAST_YEAR["date"]}) == set()  # A test of the same day is no last period.
    as_new = {"kind": "initial", "previous": None}
    assert asked(workbook, PROVER, as_new) == {"initial_again"}
    assert asked(workbook, PROVER, as_new | {"item.altered": "yes"}) == set()
    linked = {"previous": {"from": "outputs/last"}}
    assert asked(workbook, PROVER, linked | {"item.wall_thickness": "9.5 mm ± 0.3"}) == set()
    assert asked(workbook, PROVER, linked | {"item.wall_thickness": "8.3 mm ± 0.3"}) == {"not_as_last_record"}


def test_the_typed_last_errors_of_a_rig_are_compared_with_its_record(workbook):
    only_bench_a = {"benches.B": None}
    stored = store(workbook, RIG, only_bench_a | {"date": "2025-01-13"})["details"]["benches"]["A"]
    errors = {f"{point['load']} kg": f"{point['error']:.4f} %" for point in stored["scale"]}
    timings = {f"{point['flow']:.0f} m3/h": f"{1000 * point['timing']:.1f} ms" for point in stored["diverter"]}
    copied = only_bench_a | {"benches.A.previous.scale": errors, "benches.A.previous.diverter": timings}
    assert asked(workbook, RIG, copied) == set()
    for slip in ({"scale": errors | {"200.0 kg": "0.009 %"}}, {"diverter": dict.fromkeys(timings, "-0.8 ms")}):
        slipped = {f"benches.A.previous.{device}": points for device, points in slip.items()}
        assert asked(workbook, RIG, copied | slipped) == {"last_value_contradicted"}


def with_register(workbook, identifier, last, now):
    """Write an instrument of the meter's example into the register with two calibrations, and return its use."""
    entry = job_data(METER)["equipment"][identifier]
    use = {"from": f"data/{identifier}.yaml", "reads": entry.pop("reads", [])}
    del entry["certificate"], entry["valid_until"]
    entry["calibrations"] = [
        {"calibrated": "2025-01-05", "valid_until": "2026-01-04", "certificate": "C-2025"} | last,
        {"calibrated": "2026-01-05", "valid_until": "2027-01-04", "certificate": "C-2026"} | now,
    ]
    (workbook.root / "data").mkdir(exist_ok=True)
    (workbook.root / use["from"]).write_text(yaml.safe_dump(entry))
    return {f"equipment.{identifier}": use}


FAR = {"far_from_last_calibration"}
CURVE = {"10 °C": "0.1 °C", "30 °C": "0.3 °C"}


@pytest.mark.parametrize(
    ("identifier", "last", "now", "rules"),
    [
        ("BP-1", {}, {"volume": "1000.71 L, U=0.04%, k=2"}, set()),
        ("BP-1", {}, {"volume": "1001.03 L, U=0.03%, k=2"}, FAR),
        ("BP-1", {}, {"volume": "1000.31 L, U=0.03 L, k=2"}, {"uncertainty_not_as_last"}),
        ("BP-1", {}, {"volume": "1000.31 L, U=0.03%, k=1"}, {"uncertainty_not_as_last"}),
        ("TH-1", {"correction": "0.12 °C"}, {"correction": "0.22 °C"}, set()),
        ("TH-1", {"correction": "0.12 °C"}, {"correction": "-0.12 °C"}, FAR),
        ("TH-1", {"correction": "0.12 °C"}, {}, FAR),
        ("TH-1", {"correction": CURVE}, {"correction": {"0 °C": "-0.1 °C", "25 °C": "0.27 °C"}}, set()),
        ("TH-1", {"correction": CURVE}, {"correction": {"0 °C": "0 °C", "25 °C": "0.02 °C"}}, FAR),
        ("TH-1", {}, {"error": "±0.005 °C"}, {"uncertainty_not_as_last"}),
        ("PG-1", {"correction": "0.1 %"}, {"correction": "1 %"}, FAR),
        ("PG-1", {"correction": "0.1 %"}, {"correction": "1 kPa"}, set()),
    ],
)
def test_a_calibration_is_compared_with_the_one_before_it_in_the_register(workbook, identifier, last, now, rules):
    assert asked(workbook, METER, with_register(workbook, identifier, last, now)) == rules


def test_a_standard_that_really_moved_is_confirmed_only_once(workbook):
    moved = with_register(workbook, "BP-1", {}, {"volume": "1001.03 L, U=0.03%, k=2"})
    store(workbook, METER, moved | {"item.serial": "M-1"})
    assert asked(workbook, METER, moved) == set()


def test_a_typed_standard_is_compared_with_its_last_use(workbook):
    store(workbook, METER, {"item.serial": "M-1"})
    assert asked(workbook, METER, {"equipment.BP-1.volume.value": "1001.03 L"}) == FAR
    assert asked(workbook, METER, {"equipment.BP-1.wall_thickness.value": "3.9 mm"}) == FAR
    another = {"equipment.BP-1.volume.value": "1001.03 L", "equipment.BP-1.certificate": "X-9"}
    assert asked(workbook, METER, another) == set()


def test_a_typed_standard_is_compared_with_its_own_record(workbook):
    volume = store(workbook, PROVER, {"date": "2026-01-10"})["results"]["volume"]["value"]
    typed = {"equipment.BP-1.certificate": "C-last"}
    assert "far_from_last_calibration" in asked(workbook, METER, typed)
    typed["equipment.BP-1.volume.value"] = f"{volume:.2f} L"
    assert "far_from_last_calibration" not in asked(workbook, METER, typed)


def test_a_set_up_is_compared_with_its_recent_tests(workbook):
    shutil.copytree(ROOT / "setups", workbook.root / "setups")
    sample = {"name": "product", "hydrometer": "843 kg/m3 ± 0.5", "temperature": "22 °C"}
    job = {"set_up": SCALE_METER, "liquid": sample, "equipment.SC-1.serial": "A7", "item.k_factor": "42.2 /L"}
    store(workbook, SCALE_METER, job | {"item.serial": "M-1"}, forged={"document": "certificate"})
    assert asked(workbook, SCALE_METER, job) == set()
    assert asked(workbook, SCALE_METER, job | {"equipment.SC-1.serial": "B2"}) == {"standard_replaced"}
    wrong_box = {"liquid": {"name": "product", "density_20": "843 kg/m3 ± 0.5"}}
    assert asked(workbook, SCALE_METER, job | wrong_box) == {"density_may_be_reading"}


@pytest.mark.parametrize(
    ("example", "sample", "is_queried"),
    [
        (METER, 40, False),
        (METER, 2.2, True),
        (METER, 52, True),
        (SCALE_METER, 17, False),
        (SCALE_METER, 28, False),
        (SCALE_METER, 15, True),
        (SCALE_METER, 32, True),
    ],
)
def test_a_sample_has_the_temperature_of_the_line_or_of_a_room(workbook, example, sample, is_queried):
    liquid = {"name": "product", "hydrometer": "843 kg/m3", "temperature": f"{sample} °C"}
    assert ("sample_temperature" in asked(workbook, example, {"liquid": liquid})) == is_queried


@pytest.mark.parametrize("language", ["zh", "en"])
def test_a_form_is_compared_with_its_set_up(workbook, language):
    [path] = new_forms(workbook.root, METER, ["m"], language)
    Form(path).fill(date="2026-05-18", kind="initial", item__serial="M-1", item__class="0.2").save()
    set_up = workbook.root / "setups" / f"{METER}.yaml"
    original = set_up.read_bytes()
    for old, new, rules in [
        ("1000.31", "1000.35", set()),
        ("0 号柴油", "0#柴油", set()),
        ("\nreference:", "\n  TH-9: {type: sensor}\nreference:", set()),
        ("BP-1", "BP-12", {"form_for_other_equipment"}),
        ("TH-2", "TH-3", {"form_for_other_equipment"}),
        ("0 号柴油", "-10 号柴油", {"form_for_other_liquid"}),
    ]:
        set_up.write_bytes(original)
        replace(set_up, old, new)
        assert open_rules(calculate(path)) == rules, new


def test_a_form_for_water_is_queried_when_the_set_up_has_oil(workbook):
    [path] = new_forms(workbook.root, SCALE_METER, ["m"], "zh")
    Form(path).fill(date="2026-05-18", kind="initial", item__serial="M-1", item__class="0.2").save()
    assert open_rules(calculate(path)) == set()
    replace(
        workbook.root / "setups" / f"{SCALE_METER}.yaml",
        "water, density_20: {value: 998",
        "汽油, density_20: {value: 738",
    )
    assert open_rules(calculate(path)) == {"form_for_other_liquid"}


def test_a_batch_takes_the_jobs_of_an_item_by_date_and_a_fail_before_its_retest(workbook):
    retest = workbook.write(METER, {}, "a")
    fail = workbook.write(METER, {}, "b", runs=FAILING_RUNS)
    last_year = workbook.write(METER, LAST_YEAR, "c")
    other = workbook.write(METER, {"item.serial": "M-9"}, "d")
    waits_for = make_plan([retest, fail, last_year, other]).waits_for
    assert waits_for == {last_year: set(), fail: {last_year}, retest: {fail}, other: set()}


def state_in_review(workbook):
    [state] = Review(workbook.root, "2026-06-01").table("due").query("serial == 'M-201'")["state"]
    return state


@pytest.mark.parametrize("names", ["ab", "ba"])
@pytest.mark.parametrize("fails_first", [True, False])
def test_the_review_takes_the_tests_of_a_day_in_the_order_in_which_they_happened(workbook, names, fails_first):
    tables = [{"runs": FAILING_RUNS}, {}] if fails_first else [{}, {"runs": FAILING_RUNS}]
    store(workbook, METER, {}, names[0], **tables[0])
    store(workbook, METER, {"previous.from": f"outputs/{names[0]}"}, names[1], **tables[1])
    expected = "in_force" if fails_first else "failed_last"
    assert state_in_review(workbook) == expected
    (workbook.root / "outputs" / "ledger.jsonl").unlink()  # A new ledger has the records in the order of their names.
    assert state_in_review(workbook) == expected


def test_a_retest_that_names_no_record_follows_the_test_that_was_stored_first(workbook):
    store(workbook, METER, {}, "z", runs=FAILING_RUNS)
    store(workbook, METER, {}, "a")
    assert state_in_review(workbook) == "in_force"


def test_the_review_lists_what_is_due_in_set_ups(workbook):
    (workbook.root / "setups").mkdir()
    for name in ("one", "two"):
        shutil.copy(ROOT / "setups" / f"{METER}.yaml", workbook.root / "setups" / f"{name}.yaml")
    (workbook.root / "setups" / "broken.yaml").write_text("equipment: {X: {valid_until: soon}}")
    review = Review(workbook.root, "2027-01-10")
    due = review.table("due")
    assert due.query("state == 'due_soon'")[["serial", "days_left"]].to_numpy().tolist() == [["PG-2", 36]]
    assert list(due.query("what == 'set_up_approval'")["serial"]) == ["one", "two"]
    assert list(review.table("attention")["record"]) == ["setups/broken.yaml"]

    replace(workbook.root / "setups/two.yaml", "specimen: true", "specimen: false")
    due = Review(workbook.root, "2027-01-10").table("due")
    assert list(due.query("what == 'set_up_approval'")["serial"]) == ["two"]


def test_history_that_arrives_later_leaves_an_issued_record_alone(workbook):
    workbook.write(METER, NO_MONTE_CARLO, "first")
    assert job_counts(workbook.run()) == {"stored": 1}
    other_runs = changed(rows_of(METER), "pulses", lambda pulses: pulses + 1)
    workbook.write_confirmed(METER, NO_MONTE_CARLO | LAST_YEAR | {"item.class": "0.5"}, "past", runs=other_runs)
    assert job_counts(workbook.run()) == {"stored": 1, "unchanged": 1}
    assert job_counts(workbook.run()) == {"unchanged": 2}
    assert audited(workbook.root)[0] == 0
    # The past job keeps the query that it confirmed, and an amendment of it asks nothing new.
    past = calculate(workbook.root / "params" / "past.yaml")
    assert past["queries"] == results_of(workbook.record("past"))["queries"]
    assert "dated_before_last_record" in [query["rule"] for query in past["queries"]]
    assert calculate(workbook.record("first"))["queries"] == []


def test_a_job_is_released_when_the_record_that_contradicted_it_is_withdrawn(workbook):
    other_runs = changed(rows_of(METER), "pulses", lambda pulses: pulses + 1)
    other_runs = changed(other_runs, "duration [s]", lambda duration: round(duration + 0.1, 2))
    workbook.write(METER, NO_MONTE_CARLO | {"item.class": "0.5"} | LAST_YEAR, "z-last", runs=other_runs)
    workbook.write(METER, THIS_YEAR, "now")
    workbook.run()
    assert open_rules(results_of(workbook.record("now"))) == {"not_as_last_record"}
    assert job_counts(workbook.run()) == {"unchanged": 2}
    assert command(workbook.root, "withdraw", "outputs/z-last", "--reason", "wrong class").returncode == 0
    workbook.run("params/now.yaml")
    assert results_of(workbook.record("now", "002"))["document"] == "certificate"


@pytest.mark.parametrize(
    "changes",
    [
        {"item.maker": "合肥 仪表厂"},
        {"item.maker": "合肥仪表厂有限公司"},
        {"item.maker": "无"},
        {"item.maker": "合肥精大", "previous.from": "outputs/last"},
    ],
)
def test_another_spelling_of_the_maker_does_not_hide_the_last_record(workbook, changes):
    store(workbook, METER, LAST_YEAR | {"item.maker": "合肥仪表厂"})
    assert "not_as_last_record" in open_rules(workbook.calc(METER, THIS_YEAR | {"item.class": "0.5"} | changes))


def test_a_leak_does_not_explain_a_new_factor(workbook):
    store(workbook, METER, LAST_YEAR | {"checks.leak_tightness": "fail"})
    assert "factor_not_as_last" in open_rules(workbook.calc(METER, THIS_YEAR | {"item.k_factor": "50.02 /L"}))


def test_a_pass_on_the_day_of_a_fail_is_said_to_be_taken_as_the_retest(workbook):
    store(workbook, METER, {"checks.leak_tightness": "fail"})
    assert "taken_as_retest" in rules_of(workbook.calc(METER, NO_MONTE_CARLO), "warning")
    linked = workbook.calc(METER, NO_MONTE_CARLO | {"previous.from": "outputs/last"})
    assert "taken_as_retest" not in rules_of(linked, "warning")


def test_a_test_that_is_entered_later_is_not_held_against_an_amendment(workbook):
    store(workbook, METER, THIS_YEAR, name="now")
    store(workbook, METER, LAST_YEAR | {"item.class": "0.5"}, runs=FAILING_RUNS)
    amended = workbook.calc(METER, THIS_YEAR | {"record.customer": "新名"}, "now")
    assert "not_as_last_record" not in open_rules(amended)
