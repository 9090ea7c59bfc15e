"""Write the pages and JSON schemas of docs/ that follow from the code.

    python tools/write_reference.py [FOLDER]

FOLDER is where they are written, and by default docs/.
"""

import json
import sys
import typing
from collections.abc import Iterable, Iterator
from pathlib import Path

from pydantic.fields import FieldInfo

from interface_page import interface_page
from list_interface import REFERENCE_PAGE
from provebook.authoring.schemas import job_schema, results_schema
from provebook.inputs.jobs.fields import Section, form_of, section_of
from provebook.inputs.jobs.laboratory import Laboratory
from provebook.inputs.jobs.loading import load
from provebook.inputs.jobs.schema import Job
from provebook.inputs.jobs.set_up import FormLayout
from provebook.inputs.jobs.workbook import files_for
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.regulations import PROCEDURES

ROOT = Path(__file__).resolve().parents[1]
NOTICE = "<!-- Written by tools/write_reference.py. Change the models, not this page. -->"
# Each of these examples, such as example-meter-tank.yaml, adds a kind of reference standard.
METER_EXAMPLES = ("error", "k-factor", "tank", "scale", "master-meter")
SCOPES = {"run": "per run", "pass": "per direction", "row_or_run": "per row or run", "group": "groups the rows"}


def requirement_of(field: FieldInfo) -> str:
    """Return "required", or the key's default, or nothing if the default is not worth printing."""
    if field.is_required():
        return "required"
    if isinstance(field.default, str | int | float) and field.default is not False:
        return f"default {field.default}".lower()
    return ""


def key_rows(model: type[Section], base: type[Section] | None = None, prefix: str = "") -> Iterator[str]:
    """Yield a table row for each key of a model, except for the keys that it has unchanged from `base`."""
    for name, field in model.model_fields.items():
        inherited = base.model_fields.get(name) if base else None
        if inherited and inherited.annotation == field.annotation and form_of(inherited) == form_of(field):
            continue
        key = prefix + (field.alias or name)
        subsection = section_of(field.annotation)
        is_by_name = typing.get_origin(field.annotation) is dict
        meaning = " ".join((field.description or "").split())
        if not subsection or meaning:
            form = form_of(field) or ("by name" if is_by_name else "list")
            value = "; ".join(filter(None, (form, requirement_of(field))))
            yield f"| `{key}` | {value} | {meaning} |"
        if subsection:
            base_subsection = section_of(inherited.annotation) if inherited else None
            subsection_prefix = f"{key}.NAME." if is_by_name else f"{key}."
            yield from key_rows(subsection, base_subsection, subsection_prefix)


def as_code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def keys_page() -> Iterator[str]:
    """Yield the lines of keys.md."""
    yield from ("# Keys of a job", NOTICE, "")
    yield "[Jobs](jobs.md) explains the forms of value. Any unit of the right dimension works;"
    yield "the one in brackets is how `results.json` stores it. A key marked required is so only if its block is there."
    models = {"Every job": (Job, None), "`lab.yaml`": (Laboratory, None), "A set-up's `form`": (FormLayout, None)}
    for schema in dict.fromkeys(procedure.job for procedure in PROCEDURES.values()):
        names = [name for name, procedure in PROCEDURES.items() if procedure.job is schema]
        models[as_code(names)] = (schema, Job)
    for title, (model, base) in models.items():
        yield from ("", f"## {title}", "", "| Key | Value | Meaning |", "|---|---|---|")
        yield from key_rows(model, base)


def column_requirement(column: Column, spec: TableSpec) -> str:
    """Return the note for a column that not every row needs."""
    if column.required:
        return ""
    for choices in spec.alternatives:
        if any(column.name in names for names in choices):
            return "see below"
    return "optional"


def column_row(column: Column, spec: TableSpec) -> str:
    plausible = f"{column.plausible.low:g} to {column.plausible.high:g}" if column.plausible else ""
    choices = column.choices.form if column.choices else ""
    notes = "; ".join(filter(None, (column_requirement(column, spec), SCOPES.get(column.scope), choices)))
    symbols = [f"`{symbol}`" for symbol in column.symbols.split()]
    spellings = " ".join([column.wordings, *symbols])
    return f"| `{column.name}` | {column.unit} | {plausible} | {notes} | {spellings} |"


def table_lines(title: str, spec: TableSpec) -> Iterator[str]:
    """Yield the section of columns.md that describes one table."""
    yield from ("", f"## {title}", "", "| Column | Unit | Plausible | Notes | Also read as |", "|---|---|---|---|---|")
    for column in spec.columns:
        yield column_row(column, spec)
    for choices in spec.alternatives:
        yield ""
        yield f"Each row needs {'; or '.join(map(as_code, choices))}."


def example_names() -> list[str]:
    """Return the examples whose tables columns.md describes. The meters come just before the last procedure."""
    others = [name.replace("_", "-") for name in PROCEDURES if not name.startswith("meter")]
    meters = [f"meter-{name}" for name in METER_EXAMPLES]
    return [*others[:-1], *meters, others[-1]]


def columns_page() -> Iterator[str]:
    """Yield the lines of columns.md."""
    yield from ("# Columns of the tables", NOTICE, "", "[Tables](tables.md) explains the layouts that are read.")
    yield "The unit applies where a header names none."
    yield "A piston prover's tables have `t_rod`; a bidirectional one's need `direction`."
    yield "Either meter procedure takes any reference, but `meter_k_factor` needs `pulses`."
    described = []
    for example in example_names():
        job = load(files_for(ROOT / "params" / f"example-{example}.yaml"), PROCEDURES).job
        subject = f"Meter against a `{job.reference_type}`" if example.startswith("meter") else f"`{job.procedure}`"
        specs = PROCEDURES[job.procedure].tables(job)
        for spec in specs.values():
            if spec in described:
                continue
            described.append(spec)
            names = [name for name, other_spec in specs.items() if other_spec == spec]
            used_by = "Either tank procedure" if "neck" in names else subject
            yield from table_lines(f"{used_by}: {as_code(names)}", spec)


def main(folder: Path) -> None:
    texts = {
        "keys.md": "\n".join(keys_page()),
        "columns.md": "\n".join(columns_page()),
        REFERENCE_PAGE: interface_page(),
        "job.schema.json": json.dumps(job_schema(), ensure_ascii=False, indent=1),
        "results.schema.json": json.dumps(results_schema(), ensure_ascii=False, indent=1),
    }
    for name, text in texts.items():
        (folder / name).write_bytes(text.encode() + b"\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs")
