"""A job takes from its set-up what it leaves out, and an issued one keeps the set-up as it was."""

import math
import shutil

import pytest
import yaml

from filling import example_form
from helpers import METER, ROOT, TANK, records_in, replace, results_of
from provebook import BadInput, calculate
from provebook.archive.records.preview import preview
from provebook.authoring.forms import new_forms
from provebook.authoring.templates import new_job

# These changes make the example meter name its set-up, and leave out what the set-up states.
ON_THE_SET_UP = {
    "set_up": METER,
    "procedure": None,
    "equipment": None,
    "reference": None,
    "liquid": None,
    "options": None,
}


@pytest.fixture
def set_up(workbook):
    """Copy the example set-ups into the workbook, and return the path of the meter's."""
    shutil.copytree(ROOT / "setups", workbook.root / "setups")
    return workbook.root / "setups" / f"{METER}.yaml"


def test_a_yaml_job_on_a_set_up_gives_the_results_of_one_that_spells_it_out(workbook, set_up):
    spelt_out = calculate(ROOT / "params" / f"{METER}.yaml")
    assert workbook.calc(METER, ON_THE_SET_UP)["headline"] == spelt_out["headline"]


def test_todays_density_takes_the_usual_ones_place_and_the_set_ups_uncertainty(workbook, set_up):
    replace(set_up, "liquid: {", "liquid: {hydrometer: ±0.5, ")
    assert "hydrometer" not in workbook.calc(METER, ON_THE_SET_UP)["liquid"]
    todays_reading = {"hydrometer": "840 kg/m3", "temperature": "21 °C"}
    liquid = workbook.calc(METER, ON_THE_SET_UP | {"liquid": todays_reading})["liquid"]
    assert "density_15" not in liquid
    assert liquid["hydrometer"]["u"] == pytest.approx(0.5 / math.sqrt(3))


@pytest.mark.parametrize("name", ["汽油", "航空煤油"])
def test_another_liquid_does_not_take_the_density_of_the_set_ups_diesel(workbook, set_up, name):
    replace(set_up, "fuel_oil", "柴油")
    with pytest.raises(BadInput, match="needs density_15"):
        workbook.calc(METER, ON_THE_SET_UP | {"liquid": {"name": name}})


def test_a_certified_value_replaced_in_the_job_is_queried(workbook, set_up):
    results = workbook.calc(METER, ON_THE_SET_UP | {"equipment": {"TH-1": {"valid_until": "2035-01-01"}}})
    assert [query["rule"] for query in results["queries"]] == ["certificate_overridden"]


def test_an_expired_measurement_standard_makes_the_test_invalid(workbook, set_up):
    replace(set_up, "2029-12-31", "2026-05-17")  # This is the day before the test.
    results = workbook.calc(METER, ON_THE_SET_UP)
    assert results["verdict"] == "invalid"
    (reason,) = (finding for finding in results["findings"] if finding["outcome"] == "invalid")
    assert "2026-05-17" in reason["message"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "254.5 mm",
            "254.5 kg",
            r"setups/example-meter-error.yaml, line \d+: equipment.BP-1.diameter.*the line reads: diameter: ",
        ),
        ("reference:", "checks: {conditions: pass}\nreference:", "checks: is no key of a set-up"),
        ("reference:", "item: {class: 0.2}\nreference:", "item.class: belongs to one test"),
        ("specimen: true", "certificate: C-1", "record.certificate: is no key of a set-up"),
        ("t_change", "t_chnage", "form.columns.*did you mean 't_change'"),
        ("reference: BP-1\n", "", "reference: is required"),
    ],
)
def test_a_fault_in_a_set_up_is_told_at_its_line_before_any_form_is_made(workbook, set_up, old, new, message):
    replace(set_up, old, new)
    with pytest.raises(BadInput, match=message):
        new_forms(workbook.root, METER, ["x"], "zh")
    assert not (workbook.root / "params/x.xlsx").exists()


def test_an_edited_set_up_amends_nothing_unless_the_job_is_reissued_by_name(workbook, set_up):
    form = example_form(workbook)
    assert workbook.run().returncode == 0

    # A new density in the set-up leaves the issued record current.
    replace(set_up, "845.0", "850.0")
    assert preview(form.path).stored == "表/001"

    # An amendment for another reason keeps the old density.
    form.fill(record__customer="另一单位", record__amendment="单位名称有误").save()
    assert calculate(form.path)["liquid"]["density_15"]["value"] == 845
    assert workbook.run().returncode == 0
    assert results_of(workbook.record("表", "002"))["liquid"]["density_15"]["value"] == 845

    # Reissuing the job by name takes the new density.
    assert workbook.run("params/表.xlsx", "--reissue").returncode == 0
    assert results_of(workbook.record("表", "003"))["liquid"]["density_15"]["value"] == 850

    # A later change is reported. Neither that nor the loss of the set-up amends the record.
    replace(set_up, "SIM-TH-1", "SIM-TH-9")
    assert "the set-up example-meter-error has changed" in workbook.run().stdout
    set_up.unlink()
    assert calculate(form.path)["equipment"]["TH-1"]["certificate"] == "SIM-TH-1"
    assert workbook.run().returncode == 0
    assert records_in(workbook.root) == ["表/001", "表/002", "表/003"]


def test_a_new_gauge_does_not_make_an_invalid_test_good(workbook, set_up):
    form = example_form(workbook)
    replace(set_up, "2027-02-15", "2026-02-15")  # The gauge PG-2 had expired on the day of the test.
    assert workbook.run().stdout.startswith("invalid")

    # A later date on the same certificate only mends a typing slip.
    replace(set_up, "2026-02-15", "2028-02-15")
    assert calculate(form.path)["verdict"] == "pass"

    # Another certificate is not the one that the test was made with.
    replace(set_up, "SIM-PG-2", "SIM-PG-9")
    form.fill(record__customer="另一单位").save()
    assert calculate(form.path)["verdict"] == "invalid"
    assert workbook.run().stdout.startswith("invalid")


@pytest.mark.parametrize(
    ("written", "u"),
    [
        ("±0.05℃", 0.05 / math.sqrt(3)),
        ("MPE：±0.05 °C", 0.05 / math.sqrt(3)),
        ("U=0.04℃，k=2", 0.02),
        ("U = 0.06 °C (k = 3)", 0.02),
    ],
)
def test_an_error_may_be_written_as_a_certificate_prints_it(workbook, written, u):
    results = workbook.calc(TANK, {"equipment.TH-1.error": written})
    assert results["equipment"]["TH-1"]["error"]["u"] == pytest.approx(u)


def test_a_job_like_another_keeps_its_equipment_and_liquid_and_nothing_of_its_item(workbook):
    old_path = workbook.write(METER)
    new_path, _ = new_job(workbook.root, "meter_error", "n", like=old_path)
    old = yaml.safe_load(old_path.read_text("utf-8"))
    new = yaml.safe_load(new_path.read_text("utf-8"))
    for key in ("equipment", "liquid", "reference"):
        assert new[key] == old[key]
    assert set(new["item"].values()) == {None}
