"""`provebook check` finds a set-up's faults before anyone takes a reading."""

import datetime

import pytest
import yaml

from helpers import METER, METERED_PROVER, PROVER, RIG, ROOT, TANK, WEIGHED_PROVER, WEIGHED_TANK, command, set_key
from provebook import BadInput
from provebook.authoring.set_up_check import check_set_up

DAY = datetime.date(2026, 6, 1)
FIT = "Nothing stands in the way"
SET_UPS = sorted(path.name for path in (ROOT / "setups").glob("*.yaml"))


def write_set_up(workbook, example, changes):
    keys = yaml.load((ROOT / "setups" / f"{example}.yaml").read_text("utf-8"), yaml.BaseLoader)
    for key, value in ({"record": None} | changes).items():
        set_key(keys, key, value)
    path = workbook.root / "setups/own.yaml"
    path.parent.mkdir(exist_ok=True)
    path.write_text(yaml.safe_dump(keys, allow_unicode=True, sort_keys=False), "utf-8")
    return path


def checked(workbook, example, changes, day=DAY):
    return list(check_set_up(write_set_up(workbook, example, changes), "en", day))


def has_line(lines, *texts):
    return any(all(text in line for text in texts) for line in lines)


@pytest.mark.parametrize("name", SET_UPS)
def test_every_shipped_set_up_is_clean(lab, name):
    head, *lines = check_set_up(lab / "setups" / name, "en", DAY)
    assert FIT in head
    assert has_line(lines, "The instruments suffice for")
    assert [line for line in lines if "[" in line and "[Not for class" not in line] == []


@pytest.mark.parametrize(
    ("example", "changes", "texts"),
    [
        (METER, {"equipment.TH-1.valid_until": "2026-05-31"}, ["[Invalid]", "TH-1", "2026-05-31"]),
        (RIG, {"equipment.TM-1.valid_until": None}, ["[Invalid]", "TM-1", "No validity"]),
        (TANK, {"measurement_standard.valid_until": "2026-01-31"}, ["[Invalid]", "2026-01-31"]),
        (METER, {"equipment.TH-2.error": "±0.3 °C"}, ["[Invalid] 7.1.3.2", "TH-2", "≤ 0.2 °C"]),
        (METER, {"equipment.PG-1.class": "0.4"}, ["[Invalid] 7.1.3.2", "PG-1"]),
        (METER, {"liquid": {"name": "petrol", "hydrometer": "±1 kg/m3"}}, ["[Invalid] 7.1.3.2", "≤ 0.5 kg/m"]),
        (METER, {"test_conditions": {"tap_diameter": "4 mm"}}, ["[Invalid] 7.1.3.7"]),
        (METER, {"equipment.TH-1": None, "equipment.TH-2": None}, ["[Queried]", "thermometer"]),
        (PROVER, {"equipment.TH-1.error": "±0.2 °C"}, ["[Invalid] 7.1.4.2", "TH-1", "≤ 0.1 °C"]),
        (PROVER, {"equipment.T-500.class": "3"}, ["[Invalid] 7.1.4.2", "T-500", "≤ 0.025 %"]),
        (WEIGHED_PROVER, {"equipment.SC-1.error": "±0.03 %"}, ["[Invalid] 7.1.4.2", "SC-1", "≤ 0.02 %"]),
        (METERED_PROVER, {"equipment.MP-1.method": "master_meter"}, ["[Invalid] B.1.1", "MP-1"]),
        (TANK, {"equipment.T-200.class": "3"}, ["[Invalid] 7.2.4.6", "T-200"]),
        (TANK, {"equipment.GL-1.class": "3"}, ["[Invalid] 7.2.2.2", "GL-1"]),
        (TANK, {"equipment.T-200.volume": "200 L ± 0.1 %"}, ["[Queried]", "T-200.class"]),
        (WEIGHED_TANK, {"equipment.TH-0.error": "±0.05 °C"}, ["[Invalid] 7.2.2.2", "TH-0", "≤ 0.01 °C"]),
        (RIG, {"equipment.W-M1.class": "M3"}, ["[Invalid] 7.1.1", "(W-M1)"]),
        (RIG, {"equipment.TM-1.reads": ["time_standard"], "equipment.TM-1.error": "±0.01 %"}, ["[Invalid] 7.1.3"]),
    ],
)
def test_a_fault_that_would_stop_every_test_is_named_once(workbook, example, changes, texts):
    head, *lines = checked(workbook, example, changes)
    assert FIT not in head
    assert not has_line(lines, "suffice")
    assert sum(has_line([line], *texts) for line in lines) == 1, lines


@pytest.mark.parametrize(
    ("example", "changes", "suffices", "limit"),
    [
        # A third of 0.2 % is less than the prover's 0.1 %, and a third of 0.5 % is more.
        (METER, {"equipment.BP-1.volume": "1000 L, U=0.1%, k=2"}, "class 0.5; class 1.0; class 1.5", "class 0.2]"),
        # The error of 0.00125 MPa is 1.25 % at 0.1 MPa, where table 1 allows 0.4 %.
        (PROVER, {"equipment.PG-1.error": "±0.05%FS", "equipment.PG-1.range": "0~2.5 MPa"}, "2.5 MPa", "1.25 %"),
        (WEIGHED_TANK, {"measurement_standard.range": "(1 ~ 10) L"}, "(10 L)", "≤ 0.005 g"),
        (RIG, {"equipment.W-M1.class": "M2"}, "for: class 0.15", "class 0.1]"),
    ],
)
def test_a_set_up_that_suits_only_some_items_says_which(workbook, example, changes, suffices, limit):
    head, *lines = checked(workbook, example, changes)
    assert FIT in head
    assert has_line(lines, "suffice", suffices)
    assert has_line(lines, "[Not for", limit)


@pytest.mark.parametrize(
    ("example", "changes", "texts"),
    [
        (METER, {"equipment.TH-1.reads": ["t_metre"]}, ["TH-1", "t_metre"]),
        (METER, {"equipment.BP-1.stability": None}, ["BP-1", "stability"]),
        (METER, {"record": {"specimen": "true"}}, ["specimen"]),
        (PROVER, {"equipment.TH-1.error": None}, ["TH-1", "must attest"]),
    ],
)
def test_a_lesser_fault_is_a_warning(workbook, example, changes, texts):
    head, *lines = checked(workbook, example, changes)
    assert FIT in head
    assert has_line(lines, "[Warning]", *texts)


def test_an_instrument_may_read_any_table_of_any_bench(workbook):
    lines = checked(workbook, RIG, {"equipment.TM-1.reads": ["B.diverter.time_single", "scale_rest.time", "duration"]})
    assert not has_line(lines, "[")


def test_a_certificate_serves_on_its_last_day_and_not_after_it(workbook):
    assert has_line(checked(workbook, METER, {}, datetime.date(2027, 2, 15)), "to run out: 2027-02-15 (PG-2)")
    assert has_line(checked(workbook, METER, {}, datetime.date(2027, 2, 16)), "[Invalid]", "PG-2")


@pytest.mark.parametrize(
    ("example", "changes", "message"),
    [
        (METER, {"equipment.TH-1.error": "±0.05 kPa"}, r"own.yaml, line \d+: equipment.TH-1.error.*converted to °C"),
        (METER, {"reference": None}, "reference: is required"),
        (METER, {"form.columns": ["pulse"]}, "did you mean 'pulses'"),
        (METER, {"date": "2026-01-01"}, "is no key of a set-up"),
        (TANK, {"equipment.T-200": None}, "own.yaml.*needs an entry of type tank"),
        (RIG, {"equipment.W-M1": None}, "own.yaml.*needs an entry of type weights"),
    ],
)
def test_bad_input_is_told_at_its_line(workbook, example, changes, message):
    with pytest.raises(BadInput, match=message):
        checked(workbook, example, changes)


def test_the_command_checks_a_set_up_writes_nothing_and_will_not_run_it(workbook):
    write_set_up(workbook, METER, {"equipment.TH-1.valid_until": "2020-01-01"})
    before = sorted(workbook.root.rglob("*"))
    done = command(workbook.root, "check", "setups")
    assert done.returncode == 0
    assert has_line(done.stdout.splitlines(), "[无效]", "TH-1", "2020-01-01")
    assert sorted(workbook.root.rglob("*")) == before
    done = workbook.run("setups/own.yaml")
    assert done.returncode == 2
    assert "is a set-up, and no job" in done.stderr


def test_a_set_up_whose_standard_has_no_record_yet_names_the_job_to_run(workbook):
    workbook.write(RIG)
    (line,) = checked(workbook, "example-meter-rig", {})
    assert f"{RIG}.yaml" in line
