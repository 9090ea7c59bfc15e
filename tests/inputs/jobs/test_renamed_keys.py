"""`test_conditions` was called `setup`, and both names are read."""

import jsonschema
import pytest

from filling import blank
from helpers import METER, ROOT, TANK, job_data, records_in, replace, results_of
from provebook import BadInput, calculate
from provebook.authoring.schemas import job_schema
from provebook.inputs.jobs.loading import read_job_file
from provebook.inputs.jobs.workbook import files_for

# These changes take `test_conditions` out of a job, and put `setup` in its place.
OLD_KEY = {"test_conditions": None, "setup.drip_time": "3 min"}


def test_a_job_with_the_old_key_has_the_same_results_as_one_with_the_new(workbook):
    old = workbook.calc(TANK, OLD_KEY)
    new = workbook.calc(TANK, {"test_conditions.drip_time": "3 min"})
    assert old["setup"] == new["setup"] == {"drip_time": 180}
    assert old["as_read"] == new["as_read"]
    assert old["as_read"]["job"]["setup"]["drip_time"] == 180


@pytest.mark.parametrize("key", ["setup", "test_conditions"])
def test_an_override_may_use_either_name(workbook, key):
    results = calculate(workbook.write(TANK, OLD_KEY), {f"{key}.drip_time": "1 min"})
    assert (results["setup"]["drip_time"], results["verdict"]) == (60, "invalid")
    assert results["overrides"] == {f"{key}.drip_time": "1 min"}


def test_a_job_with_both_names_is_refused(workbook):
    with pytest.raises(BadInput, match=r"line \d+: setup: is the old name of `test_conditions`"):
        workbook.calc(TANK, {"setup.soak_time": "1 h"})


def test_a_set_up_and_a_form_with_the_old_key_are_read(workbook):
    set_up = workbook.root / "setups" / f"{METER}.yaml"
    set_up.parent.mkdir()
    set_up.write_bytes((ROOT / "setups" / f"{METER}.yaml").read_bytes() + b"setup: {tap_diameter: 8 mm}\n")
    form = blank(workbook).fill(date="2026-03-01", test_conditions__circulation_time=15)
    # Column E of the hidden sheet has the key of each label.
    key_cells = [cell for cell in form.book["provebook"]["E"] if str(cell.value).startswith("test_conditions/")]
    assert key_cells
    for cell in key_cells:
        cell.value = cell.value.replace("test_conditions/", "setup/")
    conditions = read_job_file(files_for(form.save())).data["test_conditions"]
    assert conditions == {"tap_diameter": "8 mm", "circulation_time": "15 min"}


def test_renaming_the_key_amends_nothing_and_a_change_under_it_is_stored_by_the_old_name(workbook):
    job = workbook.write(TANK, OLD_KEY)
    workbook.run()
    replace(job, "setup:", "test_conditions:")
    assert workbook.run().returncode == 0
    assert records_in(workbook.root) == [f"{TANK}/001"]
    replace(job, "3 min", "4 min")
    workbook.run()
    assert results_of(workbook.record(TANK, "002"))["supersedes"]["changes"] == ["setup.drip_time"]


def test_an_editor_accepts_the_old_key():
    job = job_data(TANK)
    job["setup"] = job.pop("test_conditions")
    assert list(jsonschema.Draft202012Validator(job_schema()).iter_errors(job)) == []
