"""The JSON Schemas of a job file and of `results.json`."""

import json
from importlib.resources import files
from typing import Any

from pydantic.json_schema import models_json_schema

from .procedures import PROCEDURES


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
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "provebook job, format 1",
        "type": "object",
    }
    return (
        head
        | {"properties": {"procedure": {"enum": list(PROCEDURES)}}, "required": ["procedure"], "allOf": by_procedure}
        | shared
    )


def results_schema() -> dict[str, Any]:
    return dict(json.loads(files(__package__).joinpath("results.schema.json").read_bytes()))
