"""A new workbook, and a new job with its blank record sheet."""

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

from provebook.basis.errors import BadInput
from provebook.basis.file_names import is_device_name, portable_name
from provebook.basis.messages import say, user_language
from provebook.inputs.jobs import equipment
from provebook.inputs.jobs.fields import Section, form_of, reader_of, section_of
from provebook.inputs.jobs.job_files import possible_job_files
from provebook.inputs.jobs.loading import load, read_own_keys
from provebook.inputs.jobs.workbook import LAB_FILE, files_for, keep_line_endings, packaged_workbook
from provebook.inputs.sheets.columns import TableSpec
from provebook.regulations import PROCEDURES
from provebook.reports.language import Language

from .distinct_names import sheet_names
from .form_layout import FormPart
from .form_sheet import tables_file
from .schemas import job_schema

SCHEMA_FILE = "job.schema.json"
_KEPT = ("format", "procedure", "reads", "reference", "weights", "bench")  # they shape the job
_STANDING = ("set_up", "measurement_standard", "equipment", "liquid", "extra")  # they stay from job to job
_LEFT_OUT = {"Record": ("specimen", "source")}
_BLANK_ROWS = 60


def copy_missing(workbook: Path, *patterns: str) -> tuple[int, int]:
    """Copy packaged files. Returns how many were written, and how many were there already."""
    sources = [each for pattern in patterns for each in sorted(packaged_workbook().glob(pattern)) if each.is_file()]
    places = [each.relative_to(packaged_workbook()) for each in sources]
    places = [each for each in places if not any(part[0] in "._" for part in each.parts)]
    missing = [each for each in places if not (workbook / each).exists()]
    for place in missing:
        (workbook / place).parent.mkdir(parents=True, exist_ok=True)
        (workbook / place).write_bytes((packaged_workbook() / place).read_bytes())
    return len(missing), len(places) - len(missing)


def _write_schema(workbook: Path) -> None:
    if not (workbook / SCHEMA_FILE).exists():
        (workbook / SCHEMA_FILE).write_bytes(json.dumps(job_schema(), ensure_ascii=False, indent=1).encode() + b"\n")


def make_workbook(folder: Path) -> tuple[int, int]:
    (folder / "outputs").mkdir(parents=True, exist_ok=True)
    keep_line_endings(folder)
    _write_schema(folder)
    examples = [
        each.format(kind) for kind in ("example", "lab", "published") for each in ("params/{}-*.yaml", "data/{}-*/*")
    ]
    return copy_missing(
        folder, LAB_FILE, "notebooks/*.ipynb", "data/equipment/*", "setups/*", "params/*.xlsx", *examples
    )


def _inline(value: Any) -> str:
    dumped = yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=10_000)
    return str(dumped).strip()[1:-1]


def _hint(key: str, field: FieldInfo, like: Mapping[str, Any]) -> str:
    wording, described = Language("zh").key(key), field.description if user_language() == "en" else ""
    form = form_of(field)
    reader, example = reader_of(field), ""
    if key in like and not section_of(field.annotation):
        example = say("e.g. {example}", example=_inline(like[key]).replace("'", ""))
    if user_language() == "zh":
        form = " / ".join(reader.choices.values()) or reader.unit or "" if reader else ""
    shape = form if " / " in form else example or ("" if form == "text" else form)
    return "  # " + " ".join(
        filter(None, (wording, " ".join((described or "").split()), f"[{shape}]" if shape else ""))
    )


def _job_lines(
    model: type[Section],
    like: Mapping[str, Any],
    tables: Mapping[str, list[str]],
    depth: int = 0,
    part: str = "",
    kept: Collection[str] = (),
) -> Iterator[str]:
    """The keys of `like` stand open to be filled in, but for the `kept` ones; the model's others follow as comments."""
    indent = "  " * depth
    for name, field in model.model_fields.items():
        key, inner = field.alias or name, section_of(field.annotation)
        if key in _LEFT_OUT.get(model.__name__, ("what_if", "rejected", "confirmed")) or (
            model is equipment.Equipment and not equipment.suggested(key, like)
        ):
            continue
        opening = f"{indent}{'' if key in like else '# '}{key}:{_hint(key, field, like)}"
        if key in kept and like.get(key):
            yield from yaml.safe_dump(
                {key: like[key]},
                allow_unicode=True,
                sort_keys=False,
                default_flow_style=None if isinstance(like[key], dict) else False,
            ).splitlines()
        elif key == "measurement_standard" or (key in _STANDING and "set_up" in like):
            yield f"# {key}:{_hint(key, field, like)}"
        elif key == "tables":
            yield from [f"{indent}tables:", *(f"{indent}  {line}" for line in tables.get(part, ()))]
        elif inner and typing.get_origin(field.annotation) is dict:
            yield opening
            for identifier, each in (like.get(key) or {}).items():
                yield from (
                    f"{indent}  {_inline(identifier)}:",
                    *_job_lines(inner, each, tables, depth + 2, identifier),
                )
        elif inner:
            yield f"{indent}{key}:{_hint(key, field, like)}"
            yield from _job_lines(inner, like.get(key) or {}, tables, depth + 1, part)
        elif key in like and (key in _KEPT or (model is equipment.Equipment and key in ("type", "from"))):
            yield f"{indent}{key}: {1 if key == 'format' else _inline(like[key])}"
        else:
            yield opening


def _blank_table(title: str, sheet: str, spec: TableSpec) -> FormPart:
    """Return a sheet with the regulation's own columns, and none of those that field sheets have in their place."""
    ends = {end for _, *both in spec.differences for end in both}
    columns = [column for column in spec.columns if not column.instead_of and column.name not in ends]
    heading = f"{title} · {sheet}   不适用的列留空 Leave a column empty if it does not apply"
    return FormPart(sheet, heading, "table", columns=columns, rows=_BLANK_ROWS)


def checked_name(name: str) -> str:
    """A new job's name."""
    name = name.removesuffix(".yaml").removesuffix(".xlsx")
    if is_device_name(name):
        raise BadInput(say("Windows keeps the name '{name}' for a device; choose another", name=name))
    if not name or name[0] in ". " or "#" in name or portable_name(name) != name:
        raise BadInput(
            say("the name '{name}' cannot be a file's on every system; leave out / \\ : * ? \" < > | #", name=name)
        )
    return name


def refuse_taken(workbook: Path, *names: str) -> None:
    """Records go by a job's name alone, in any case and whatever its folder and ending."""
    taken = {each.stem.casefold(): each for each in possible_job_files(workbook / "params")}
    taken |= {each.name.casefold(): each for each in (workbook / "outputs").glob("*")}
    for name in (each for each in names if each.casefold() in taken):
        raise _exists_already(taken[name.casefold()])


def _exists_already(path: Path) -> BadInput:
    return BadInput(say("{path}: exists already, and is left as it is; choose another name", path=path))


def new_job(workbook: Path, procedure: str, name: str, like: Path | None = None) -> tuple[Path, Path]:
    name = checked_name(name)
    job, sheet = workbook / "params" / f"{name}.yaml", workbook / "data" / name / "readings.xlsx"
    refuse_taken(workbook, name)
    if sheet.exists():
        raise _exists_already(sheet)
    files = files_for(like or packaged_workbook() / "params" / f"example-{procedure.replace('_', '-')}.yaml")
    model, pattern = PROCEDURES[procedure], load(files, PROCEDURES).job
    if type(pattern) is not model.job or pattern.procedure != procedure:
        raise BadInput(
            say(
                "{like}: is a {procedure} job, not {asked}",
                like=like,
                procedure=pattern.procedure,
                asked=procedure,
            )
        )
    specs, used = model.tables(pattern), pattern.table_paths()
    if not like:  # The sheet serves any item.
        any_item = type(pattern.item).model_validate(model.form.any_item)
        specs = model.tables(pattern.model_copy(update={"item": any_item}))
    parts = dict.fromkeys(table.rpartition("/")[0] for table in used) or [""]
    sheets, paths = dict[str, TableSpec](), defaultdict[str, list[str]](list)
    tables = list(product(parts, specs))
    titles = sheet_names(f"{part}-{kind}".lstrip("-") for part, kind in tables)
    for (part, kind), title in zip(tables, titles, strict=True):
        sheets[title], optional = specs[kind], f"{part}/{kind}".lstrip("/") not in used
        paths[part].append(f"{'# ' * optional}{kind}: {_inline(f'data/{name}/readings.xlsx#{title}')}")
    keys = read_own_keys(files).data
    head = [
        f"# yaml-language-server: $schema=../{SCHEMA_FILE}",
        "# 在每个冒号后空一格填写数值和单位；留空即不填。以 # 开头的键可选，去掉 # 即可使用。",
        "# Write each value after its colon and a space, with its unit. An empty key is absent; # marks an option.",
    ]
    text = "\n".join([*head, *_job_lines(model.job, keys, paths, kept=_STANDING if like else ())]) + "\n"
    content = tables_file([_blank_table(name, title, spec) for title, spec in sheets.items()], datetime.date.today())
    for path, written in ((job, text.encode()), (sheet, content)):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(written)
    _write_schema(workbook)
    return job, sheet
