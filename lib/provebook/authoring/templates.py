"""This module writes a new workbook, and a new YAML job with its blank sheet of readings."""

import datetime
import json
import typing
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import yaml
from pydantic.fields import FieldInfo

from provebook.archive.ledger.event_log import Ledger
from provebook.basis.errors import BadInput
from provebook.basis.file_names import is_device_name, portable_name
from provebook.basis.held_files import write_whole
from provebook.basis.messages import say, user_language
from provebook.inputs.jobs import equipment
from provebook.inputs.jobs.fields import Section, form_of, reader_of, section_of
from provebook.inputs.jobs.job_files import possible_job_files
from provebook.inputs.jobs.loading import load, read_own_keys
from provebook.inputs.jobs.schema import Job
from provebook.inputs.jobs.workbook import LAB_FILE, files_for, keep_line_endings, packaged_workbook
from provebook.inputs.sheets.columns import TableSpec
from provebook.regulations import PROCEDURES
from provebook.reports.language import Language

from .distinct_names import sheet_names
from .form_layout import FormPart
from .form_sheet import tables_file
from .schemas import job_schema

SCHEMA_FILE = "job.schema.json"
# These keys decide the shape of a job, so a new job copies their values from its example.
_SHAPING_KEYS = ("format", "procedure", "reads", "reference", "weights", "bench", "quantity")
_SHAPING_EQUIPMENT_KEYS = ("type", "from")
# These sections stay the same from job to job.
_STANDING_SECTIONS = ("set_up", "measurement_standard", "equipment", "liquid", "extra", "cmc", "usual")
# A new job does not offer these keys.
_LEFT_OUT_OF_RECORD = ("specimen", "source")
_LEFT_OUT_ELSEWHERE = ("what_if", "example", "rejected", "confirmed")
_BLANK_ROWS = 60
_JOB_HEADER = (
    f"# yaml-language-server: $schema=../{SCHEMA_FILE}",
    "# 在每个冒号后空一格填写数值和单位；留空即不填。以 # 开头的键可选，去掉 # 即可使用。",
    "# Write each value after its colon and a space, with its unit. An empty key is absent; # marks an option.",
)


def _packaged_files(patterns: Collection[str]) -> list[Path]:
    """Return the relative paths of the packaged files that match these patterns, apart from hidden files."""
    root = packaged_workbook()
    paths = []
    for pattern in patterns:
        for source in sorted(root.glob(pattern)):
            path = source.relative_to(root)
            is_hidden = any(part.startswith((".", "_")) for part in path.parts)
            if source.is_file() and not is_hidden:
                paths.append(path)
    return paths


def copy_missing(workbook: Path, *patterns: str) -> tuple[int, int]:
    """Copy the packaged files that a workbook lacks. Return how many were written, and how many were there already."""
    paths = _packaged_files(patterns)
    missing = [path for path in paths if not (workbook / path).exists()]
    write_whole({workbook / path: (packaged_workbook() / path).read_bytes() for path in missing})
    return len(missing), len(paths) - len(missing)


def _write_schema(workbook: Path) -> None:
    if not (workbook / SCHEMA_FILE).exists():
        (workbook / SCHEMA_FILE).write_bytes(json.dumps(job_schema(), ensure_ascii=False, indent=1).encode() + b"\n")


def make_workbook(folder: Path) -> tuple[int, int]:
    """Make a workbook with the examples. Return how many files were copied, and how many were there already."""
    (folder / "outputs").mkdir(parents=True, exist_ok=True)
    keep_line_endings(folder)
    _write_schema(folder)
    examples = []
    for prefix in ("example", "lab", "published"):
        examples += [f"params/{prefix}-*.yaml", f"data/{prefix}-*/*"]
    return copy_missing(
        folder, LAB_FILE, "notebooks/*.ipynb", "data/equipment/*", "setups/*", "params/*.xlsx", *examples
    )


def _inline_yaml(value: Any) -> str:
    """Return a value as YAML on one line."""
    as_list = yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=10_000)
    return str(as_list).strip()[1:-1]


def _value_form(field: FieldInfo) -> str:
    """Return how a key's value is written. A Chinese user is told only the choices or the unit."""
    if user_language() != "zh":
        return form_of(field)
    reader = reader_of(field)
    if not reader:
        return ""
    return " / ".join(reader.choices.values()) or reader.unit or ""


def _value_hint(key: str, field: FieldInfo, example: Mapping[str, Any]) -> str:
    """Return a key's choices, or else an example of its value, or else the form of its value."""
    form = _value_form(field)
    lists_choices = " / " in form
    if lists_choices:
        return form
    if key in example and not section_of(field.annotation):
        return say("e.g. {example}", example=_inline_yaml(example[key]).replace("'", ""))
    return "" if form == "text" else form


def _key_comment(key: str, field: FieldInfo, example: Mapping[str, Any]) -> str:
    """Return the comment after a key of a blank job: its Chinese name, its English description, and a hint."""
    parts = [Language("zh").key(key)]
    if user_language() == "en" and field.description:
        parts += field.description.split()
    if hint := _value_hint(key, field, example):
        parts.append(f"[{hint}]")
    return "  # " + " ".join(filter(None, parts))


def _is_offered(model: type[Section], key: str, example: Mapping[str, Any]) -> bool:
    """Tell whether a blank job has a line for this key of this section."""
    left_out = _LEFT_OUT_OF_RECORD if model.__name__ == "Record" else _LEFT_OUT_ELSEWHERE
    if key in left_out:
        return False
    return model is not equipment.Equipment or equipment.is_offered_key(key, example)


def _shapes_the_job(model: type[Section], key: str) -> bool:
    return key in _SHAPING_KEYS or (model is equipment.Equipment and key in _SHAPING_EQUIPMENT_KEYS)


def _copied_lines(key: str, value: Any) -> list[str]:
    """Return a key and its whole value as lines of YAML."""
    flow_style = None if isinstance(value, dict) else False
    text: str = yaml.safe_dump({key: value}, allow_unicode=True, sort_keys=False, default_flow_style=flow_style)
    return text.splitlines()


def _job_lines(
    model: type[Section],
    example: Mapping[str, Any],
    table_lines: Mapping[str, list[str]],
    depth: int = 0,
    bench: str = "",
    copied: Collection[str] = (),
) -> Iterator[str]:
    """Yield the lines of a blank job, or of one of its sections.

    Parameters
    ----------
    model
        The schema of the job or the section.
    example
        The same part of an example job. Its keys are left open to be filled in. The other keys become comments.
    table_lines
        The lines that go under `tables`, by bench. The key is empty for the tables of the whole job.
    depth
        The level of indentation.
    bench
        The name of the bench, or other named entry, in which the section lies.
    copied
        The keys whose values are copied from the example.
    """
    indent = "  " * depth
    for name, field in model.model_fields.items():
        key = field.alias or name
        if not _is_offered(model, key, example):
            continue
        section = section_of(field.annotation)
        comment = _key_comment(key, field, example)
        comment_mark = "" if key in example else "# "
        blank_line = f"{indent}{comment_mark}{key}:{comment}"
        comes_from_set_up = key in _STANDING_SECTIONS and "set_up" in example
        if key in copied and example.get(key):
            yield from _copied_lines(key, example[key])
        elif key == "measurement_standard" or comes_from_set_up:
            yield f"# {key}:{comment}"
        elif key == "tables":
            yield f"{indent}tables:"
            for line in table_lines.get(bench, ()):
                yield f"{indent}  {line}"
        elif section and typing.get_origin(field.annotation) is dict:
            yield blank_line
            entries = example.get(key) or {}
            for identifier, entry in entries.items():
                yield f"{indent}  {_inline_yaml(identifier)}:"
                yield from _job_lines(section, entry, table_lines, depth + 2, identifier)
        elif section:
            yield f"{indent}{key}:{comment}"
            yield from _job_lines(section, example.get(key) or {}, table_lines, depth + 1, bench)
        elif key in example and _shapes_the_job(model, key):
            value = "1" if key == "format" else _inline_yaml(example[key])
            yield f"{indent}{key}: {value}"
        else:
            yield blank_line


def _blank_table(job_name: str, sheet: str, spec: TableSpec) -> FormPart:
    """Return a sheet with the regulation's own columns, and none of those that field sheets have in their place."""
    starts_and_ends = set()
    for _, start, end in spec.differences:
        starts_and_ends |= {start, end}
    columns = [column for column in spec.columns if not column.instead_of and column.name not in starts_and_ends]
    heading = f"{job_name} · {sheet}   不适用的列留空 Leave a column empty if it does not apply"
    return FormPart(sheet, heading, "table", columns=columns, rows=_BLANK_ROWS)


def _blank_tables(
    job_name: str, example: Job, specs: Mapping[str, TableSpec]
) -> tuple[list[FormPart], dict[str, list[str]]]:
    """Return a new job's blank sheets, and by bench the job's lines that point to them.

    The line of a table that the example does not use is a comment.
    """
    used = example.table_paths()
    benches = list(dict.fromkeys(table.rpartition("/")[0] for table in used)) or [""]
    tables = list(product(benches, specs))
    titles = sheet_names(f"{bench}-{kind}".lstrip("-") for bench, kind in tables)
    sheets = []
    lines = defaultdict(list)
    for (bench, kind), title in zip(tables, titles, strict=True):
        sheets.append(_blank_table(job_name, title, specs[kind]))
        is_used = f"{bench}/{kind}".lstrip("/") in used
        comment_mark = "" if is_used else "# "
        path = _inline_yaml(f"data/{job_name}/readings.xlsx#{title}")
        lines[bench].append(f"{comment_mark}{kind}: {path}")
    return sheets, lines


def checked_name(name: str) -> str:
    """Return a new job's name without its file ending. Raise `BadInput` if some system forbids such a file name."""
    name = name.removesuffix(".yaml").removesuffix(".xlsx")
    if is_device_name(name):
        raise BadInput(say("Windows keeps the name '{name}' for a device; choose another", name=name))
    if not name or name.startswith((".", " ")) or "#" in name or portable_name(name) != name:
        raise BadInput(
            say("the name '{name}' cannot be a file's on every system; leave out / \\ : * ? \" < > | #", name=name)
        )
    return name


def refuse_taken(workbook: Path, *names: str) -> None:
    """Raise `BadInput` if a job or a record already has one of these names.

    Records are kept by the job's name alone, so the letter case, the folder and the file ending make no difference.
    """
    taken = {path.stem.casefold(): path for path in possible_job_files(workbook / "params")}
    taken |= {path.name.casefold(): path for path in (workbook / "outputs").glob("*")}
    ledger = Ledger(workbook / "outputs")
    for name in names:
        if name.casefold() in taken:
            raise _exists_already(taken[name.casefold()])
        if ledger.of_job(name):
            raise BadInput(say("{name}: the ledger has records of a job of that name; choose another", name=name))


def _exists_already(path: Path) -> BadInput:
    return BadInput(say("{path}: exists already, and is left as it is; choose another name", path=path))


def new_job(workbook: Path, procedure: str, name: str, like: Path | None = None) -> tuple[Path, Path]:
    """Write a blank YAML job and its blank sheet of readings, and return their paths.

    `like` is a job from which the new one takes its shape, its equipment and its other standing sections.
    Without it, the new job takes only its shape from the procedure's packaged example.
    """
    name = checked_name(name)
    job_path = workbook / "params" / f"{name}.yaml"
    sheet_path = workbook / "data" / name / "readings.xlsx"
    refuse_taken(workbook, name)
    if sheet_path.exists():
        raise _exists_already(sheet_path)
    files = files_for(like or packaged_workbook() / "params" / f"example-{procedure.replace('_', '-')}.yaml")
    regulation = PROCEDURES[procedure]
    example = load(files, PROCEDURES).job
    if type(example) is not regulation.job or example.procedure != procedure:
        raise BadInput(
            say("{like}: is a {procedure} job, not {asked}", like=like, procedure=example.procedure, asked=procedure)
        )
    if like:
        specs = regulation.tables(example)
    else:
        # The sheet must serve any item, and not only the example's.
        any_item = type(example.item).model_validate(regulation.form.any_item)
        specs = regulation.tables(example.model_copy(update={"item": any_item}))
    sheets, table_lines = _blank_tables(name, example, specs)
    copied = _STANDING_SECTIONS if like else ()
    lines = _job_lines(regulation.job, read_own_keys(files).data, table_lines, copied=copied)
    job_text = "\n".join([*_JOB_HEADER, *lines]) + "\n"
    write_whole({sheet_path: tables_file(sheets, datetime.date.today()), job_path: job_text.encode()})
    _write_schema(workbook)
    return job_path, sheet_path
