"""The types of results.json against the job schemas and the stored examples."""

import typing

import pytest
from pydantic import ConfigDict, TypeAdapter

from helpers import results_of
from provebook.jobs.fields import section_of
from provebook.procedures import PROCEDURES
from provebook.results.content import Results


@pytest.mark.parametrize(
    "section",
    ["item", "record", "ambient", "liquid", "checks", "setup", "options", "equipment", "measurement_standard"],
)
def test_a_sections_type_has_the_keys_of_the_job_schemas(section):
    typed = typing.get_type_hints(Results)[section]
    typed = typing.get_args(typed)[1] if section == "equipment" else typed
    models = {section_of(each.job.model_fields[section].annotation) for each in PROCEDURES.values()}
    assert set(typed.__annotations__) == {key for model in models for key in model.key_names()}


def test_no_stored_example_has_a_key_or_a_value_that_the_types_lack(lab):
    stored = [results_of(each) for each in lab.glob("outputs/*/001")]
    assert len(TypeAdapter(list[Results], config=ConfigDict(extra="forbid", strict=True)).validate_python(stored)) > 30
