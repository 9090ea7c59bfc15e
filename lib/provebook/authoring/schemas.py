"""The JSON Schemas of a job file and of `results.json`."""

from typing import Any

from pydantic import ConfigDict, TypeAdapter
from pydantic.json_schema import models_json_schema

from ..procedures import PROCEDURES
from ..results.content import Results

_DIALECT = "https://json-schema.org/draft/2020-12/schema"


def job_schema() -> dict[str, Any]:
    """Generated from the models, for editors."""
    models = list(dict.fromkeys(each.job for each in PROCEDURES.values()))
    references, shared = models_json_schema([(model, "validation") for model in models])
    entry = shared["$defs"]["Entry"]
    entry["anyOf"] = [{"required": entry.pop("required")}, {"required": ["from"]}]
    entry["properties"]["reads"]["type"] = ["array", "string"]
    by_procedure = [
        {
            "if": {"properties": {"procedure": {"const": name}}, "required": ["procedure"]},
            "then": references[each.job, "validation"],
        }
        for name, each in PROCEDURES.items()
    ]
    head = {
        "$schema": _DIALECT,
        "title": "provebook job, format 1",
        "type": "object",
    }
    return (
        head
        | {"properties": {"procedure": {"enum": list(PROCEDURES)}}, "required": ["procedure"], "allOf": by_procedure}
        | shared
    )


def results_schema() -> dict[str, Any]:
    """Generated from the types."""
    # A TypedDict takes pydantic's settings only from something that holds it.
    definitions = TypeAdapter(list[Results], config=ConfigDict(use_attribute_docstrings=True)).json_schema()["$defs"]
    head = {"$schema": _DIALECT, "title": "provebook results.json, format 1"}
    return {**head, **definitions.pop("Results"), **head, "$defs": definitions}
