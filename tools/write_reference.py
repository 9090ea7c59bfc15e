"""Write the pages of docs/ that follow from the code: python tools/write_reference.py [FOLDER]"""

import json
import sys
import typing
from collections.abc import Iterator
from pathlib import Path

from provebook.authoring.schemas import job_schema, results_schema
from provebook.inputs.jobs.fields import Section, form_of, section_of
from provebook.inputs.jobs.loading import load
from provebook.inputs.jobs.schema import Job, Laboratory
from provebook.inputs.jobs.set_up import FormLayout
from provebook.inputs.jobs.workbook import files_for
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.regulations import PROCEDURES

ROOT = Path(__file__).resolve().parents[1]
NOTICE = "<!-- Written by tools/write_reference.py. Change the models, not this page. -->"
METER_REFERENCES = ("error", "k-factor", "tank", "scale", "master-meter")
SCOPES = {"run": "per run", "pass": "per direction", "row_or_run": "per row or run", "group": "groups the rows"}


def key_rows(model: type[Section], known: type[Section] | None = None, prefix: str = "") -> Iterator[str]:
    """The keys of a model, without those that it has unchanged from `known`."""
    for name, field in model.model_fields.items():
        key, inner = prefix + (field.alias or name), section_of(field.annotation)
        before = known.model_fields.get(name) if known else None
        if before and (before.annotation, form_of(before)) == (field.annotation, form_of(field)):
            continue
        by_name, meaning = typing.get_origin(field.annotation) is dict, " ".join((field.description or "").split())
        if not inner or meaning:
            plain = isinstance(field.default, str | int | float) and field.default is not False
            need = "required" if field.is_required() else f"default {field.default}".lower() if plain else ""
            form = form_of(field) or ("by name" if by_name else "list")
            yield f"| `{key}` | {'; '.join(filter(None, (form, need)))} | {meaning} |"
        if inner:
            yield from key_rows(
                inner, section_of(before.annotation) if before else None, key + (".NAME." if by_name else ".")
            )


def keys_page() -> Iterator[str]:
    yield from (
        "# Keys of a job",
        NOTICE,
        "",
        "[Jobs](jobs.md) explains the forms of value. Any unit of the right dimension works;",
    )
    yield "the one in brackets is how `results.json` stores it. A key marked required is so only if its block is there."
    models = {"Every job": (Job, None), "`lab.yaml`": (Laboratory, None), "A set-up's `form`": (FormLayout, None)}
    for job in dict.fromkeys(each.job for each in PROCEDURES.values()):
        models[", ".join(f"`{name}`" for name, each in PROCEDURES.items() if each.job is job)] = (job, Job)
    for title, (model, known) in models.items():
        yield from ("", f"## {title}", "", "| Key | Value | Meaning |", "|---|---|---|", *key_rows(model, known))


def column_row(column: Column, spec: TableSpec) -> str:
    alternative = any(column.name in names for sets in spec.alternatives for names in sets)
    need = "" if column.required else "see below" if alternative else "optional"
    span = f"{column.plausible.low:g} to {column.plausible.high:g}" if column.plausible else ""
    notes = "; ".join(filter(None, (need, SCOPES.get(column.scope), column.choices and column.choices.form)))
    spellings = " ".join([column.wordings, *(f"`{each}`" for each in column.symbols.split())])
    return f"| `{column.name}` | {column.unit} | {span} | {notes} | {spellings} |"


def columns_page() -> Iterator[str]:
    yield from ("# Columns of the tables", NOTICE, "", "[Tables](tables.md) explains the layouts that are read.")
    yield "The unit applies where a header names none."
    yield "A piston prover's tables have `t_rod`; a bidirectional one's need `direction`."
    yield "Either meter procedure takes any reference, but `meter_k_factor` needs `pulses`."
    examples = [name.replace("_", "-") for name in PROCEDURES if not name.startswith("meter")]
    seen = []
    for example in [*examples[:-1], *(f"meter-{each}" for each in METER_REFERENCES), examples[-1]]:
        job = load(files_for(ROOT / "params" / f"example-{example}.yaml"), PROCEDURES).job
        subject = f"Meter against a `{job.reference_type}`" if example.startswith("meter") else f"`{job.procedure}`"
        specs = PROCEDURES[job.procedure].tables(job)
        for spec in (each for each in specs.values() if each not in seen):
            seen.append(spec)
            names = ", ".join(f"`{name}`" for name, each in specs.items() if each == spec)
            yield from ("", f"## {'Either tank procedure' if 'neck' in names else subject}: {names}", "")
            yield from ("| Column | Unit | Plausible | Notes | Also read as |", "|---|---|---|---|---|")
            yield from (column_row(column, spec) for column in spec.columns)
            for sets in spec.alternatives:
                yield from (
                    "",
                    f"Each row needs {'; or '.join(', '.join(f'`{name}`' for name in each) for each in sets)}.",
                )


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs"
    pages = {"keys.md": "\n".join(keys_page()), "columns.md": "\n".join(columns_page())}
    schemas = {"job.schema.json": job_schema(), "results.schema.json": results_schema()}
    for name, text in (
        pages | {name: json.dumps(each, ensure_ascii=False, indent=1) for name, each in schemas.items()}
    ).items():
        (folder / name).write_bytes(text.encode() + b"\n")
