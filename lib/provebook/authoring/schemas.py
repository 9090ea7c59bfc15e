"""This module generates the JSON Schemas of a job file and of `results.json`."""

import datetime
import types
import typing
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel, ConfigDict, TypeAdapter
from pydantic.json_schema import models_json_schema
from typing_extensions import TypedDict

from provebook.inputs.jobs.as_read import plain_type
from provebook.inputs.jobs.fields import section_of
from provebook.inputs.jobs.notebook_job import NotebookJob
from provebook.inputs.jobs.quantities import Curve, Quantity, Uncertainty
from provebook.inputs.jobs.renamed_keys import OLD_NAMES, stored_name
from provebook.inputs.jobs.schema import CALIBRATION_SPELLINGS, Job
from provebook.regulations import PROCEDURES, REGULATIONS
from provebook.results.content import Results, StatedError, StatedPoint, StatedQuantity
from provebook.results.worksheet import NotebookResults

_DIALECT = "https://json-schema.org/draft/2020-12/schema"
# `results.json` repeats these sections of a job.
_SECTIONS = (
    "item",
    "record",
    "ambient",
    "liquid",
    "checks",
    "test_conditions",
    "options",
    "measurement_standard",
    "equipment",
)
_STORED_TYPES = {Quantity: StatedQuantity, Uncertainty: StatedError, Curve: list[StatedPoint], datetime.date: str}


def _let_calibrations_omit_class(definitions: dict[str, Any], models: Iterable[type[Job]]) -> None:
    """Require an item's class only of a job that is no calibration. The set-up may be what gives the job its kind."""
    for model in models:
        job = definitions[model.__name__]
        item = definitions[job["properties"]["item"]["$ref"].rpartition("/")[2]]
        if "class" in item["required"]:
            item["required"].remove("class")
            job["if"] = {"properties": {"kind": {"enum": list(CALIBRATION_SPELLINGS)}}}
            job["else"] = {"properties": {"item": {"required": ["class"]}}}


def job_schema() -> dict[str, Any]:
    """Return the schema of a job file, for editors. It is generated from the models of all the procedures."""
    models = dict.fromkeys(regulation.job for regulation in PROCEDURES.values())
    all_models: list[type[BaseModel]] = [*models, NotebookJob]
    references, shared = models_json_schema([(model, "validation") for model in all_models])
    # An entry of equipment either states its required keys, or takes them `from` another file.
    equipment = shared["$defs"]["Equipment"]
    required_keys = equipment.pop("required")
    equipment["anyOf"] = [{"required": required_keys}, {"required": ["from"]}]
    equipment["properties"]["reads"]["type"] = ["array", "string"]
    for definition in shared["$defs"].values():
        keys = definition.get("properties", {})
        keys |= {old: keys[new] | {"deprecated": True} for new, old in OLD_NAMES.items() if new in keys}
    _let_calibrations_omit_class(shared["$defs"], models)
    by_procedure = [
        {
            "if": {"properties": {"procedure": {"const": name}}, "required": ["procedure"]},
            "then": references[regulation.job, "validation"],
        }
        for name, regulation in PROCEDURES.items()
    ]
    return {
        "$schema": _DIALECT,
        "title": "provebook job, format 1",
        "type": "object",
        "properties": {"procedure": {"enum": list(PROCEDURES)}},
        "oneOf": [{"required": ["procedure"]}, {"required": ["notebook"]}],
        "allOf": [*by_procedure, {"if": {"required": ["notebook"]}, "then": references[NotebookJob, "validation"]}],
        **shared,
    }


def _stored_type(annotation: Any) -> Any:
    """Return the type in which `results.json` repeats a value of a job."""
    kind = plain_type(annotation)
    if typing.get_origin(kind) in (list, dict):
        return typing.get_origin(kind)
    return _STORED_TYPES.get(kind, kind)


def _section_type(key: str) -> Any:
    """Return a type with every key that this section has in any procedure's job."""
    keys: dict[str, Any] = {}
    for regulation in REGULATIONS:
        field = regulation.job.model_fields.get(key)
        section = section_of(field.annotation) if field else None
        if not section:
            continue
        for name, member in section.model_fields.items():
            written_name = member.alias or name
            stored = _stored_type(member.annotation)
            # If two regulations give a key different types, the key may have either.
            keys[written_name] = keys.get(written_name, stored) | stored
    return TypedDict(f"Stated_{stored_name(key)}", keys, total=False)  # type: ignore[operator]


def results_schema() -> dict[str, Any]:
    """Return the schema of `results.json`. The sections that repeat the job come from the jobs' own schemas."""
    sections = {stored_name(key): _section_type(key) for key in _SECTIONS}
    # A TypedDict takes pydantic's settings only from something that holds it.
    holder: Any = types.GenericAlias(tuple, (Results, NotebookResults, *sections.values()))
    definitions = TypeAdapter(holder, config=ConfigDict(use_attribute_docstrings=True)).json_schema()["$defs"]
    results = definitions.pop("Results")
    for key, section in sections.items():
        reference = {"$ref": f"#/$defs/{section.__name__}"}
        if key == "equipment":
            results["properties"][key] = {"type": "object", "additionalProperties": reference}
        else:
            results["properties"][key] = reference
    head = {"$schema": _DIALECT, "title": "provebook results.json, format 1"}
    # The head is given twice, so that its keys come first and its title also replaces pydantic's.
    return {**head, **results, **head, "$defs": definitions}
