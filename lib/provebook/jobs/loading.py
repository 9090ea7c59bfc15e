"""A job file and everything that it names, read into one verification."""

import copy
import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from pydantic import BaseModel

from ..basis import limits
from ..basis.errors import BadInput, quoted, suggestion
from ..basis.releases import applies
from ..results.reading import family_of
from ..sheets.columns import TableSpec
from ..sheets.tables import Table, read_table
from ..sheets.text import folded
from .equipment import names_record
from .news import NEWS_FILE, News, read_news
from .overrides import apply_override, as_typed
from .quantities import Curve, Quantity
from .register import date_in, read_register
from .schema import Job, Laboratory
from .upstream import Upstream
from .workbook import LAB_FILE, Files, StoredFiles, file_and_sheet
from .yamlfile import Keys, YamlFile, read_yaml


class Schema(Protocol):
    """What the loader needs to know of a procedure."""

    @property
    def job(self) -> type[Job]: ...

    @property
    def tables(self) -> Callable[[Any], Mapping[str, TableSpec]]: ...


@dataclass
class Verification:
    files: Files
    file: YamlFile
    job: Job
    laboratory: Laboratory
    overrides: dict[str, Any]
    registers: dict[str, tuple[str, set[str]]]  # equipment → its register file, and the keys that came from there
    standards: dict[str, Upstream]  # by equipment identifier
    previous: dict[tuple[str, ...], Upstream] = field(default_factory=dict)  # by the keys that name it
    tables: dict[str, Table] = field(default_factory=dict)
    replaced: dict[tuple[str, str], Any] = field(default_factory=dict)  # (equipment, key) → what its source states
    news: list[News] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.files.name

    @property
    def id(self) -> str:
        """The start of the identifiers of this job's own inputs."""
        return f"{self.name}@{self.job.date}"

    def bad(self, reason: str, *keys: str) -> BadInput:
        return BadInput(f"{self.file.where(*keys)}: {reason}")

    def places_with(self, text: str) -> list[str]:
        """The keys and cells in which this text is written."""
        files = (self.file, read_laboratory(self.files)[1])
        keys = [file.where(*each) for file in files for each in file.keys_with(text)]
        return keys + [cell for table in self.tables.values() for cell in table.cells_with(text)]


def read_job_file(files: Files) -> YamlFile:
    return read_yaml(files.job, files.read(files.job, limits.JOB_BYTES))


def load(files: Files, schemas: Mapping[str, Schema], overrides: Mapping[str, Any] | None = None) -> Verification:
    file = read_job_file(files)
    if not isinstance(overrides or {}, Mapping):
        raise BadInput(f"overrides: found {quoted(overrides)}, expected a mapping of dotted keys to values")
    changes = as_typed(overrides or {})
    for key in [key for key in changes if not key.startswith("equipment.") or key.endswith(".from")]:
        apply_override(file.data, key, changes[key])
    schema = _schema(file, schemas)
    laboratory = _laboratory(files, file, schema, schemas)
    verification = Verification(files, file, None, laboratory, json.loads(json.dumps(changes)), {}, {})  # type: ignore[arg-type]
    broken = _expand_equipment(verification)
    for key in [key for key in changes if key.startswith("equipment.")]:  # now that a register's keys are there
        apply_override(file.data, key, changes[key])
        for identifier, (_, keys) in verification.registers.items():
            keys.discard(key.removeprefix(f"equipment.{identifier}.").partition(".")[0])
    verification.job = file.validated(schema.job, broken)
    for key, stated in quantities_in(verification.job):
        stated.key = key
    problems = [*_read_previous(verification), *_read_tables(verification, schema)]
    if problems:
        raise BadInput(*problems)
    stored = isinstance(files, StoredFiles) or NEWS_FILE in files.kept
    if stored and files.has(NEWS_FILE) and applies("standing"):
        verification.news = read_news(files.read(NEWS_FILE))
    return verification


def quantities_in(value: object, key: str = "") -> Iterator[tuple[str, Quantity]]:
    if isinstance(value, Quantity):
        yield key, value
    elif isinstance(value, Curve):
        yield from quantities_in(dict(enumerate(value.values, 1)) if value.at else value.values[0], key)
    elif isinstance(value, BaseModel | dict):
        for name, member in value.items() if isinstance(value, dict) else value:
            yield from quantities_in(member, f"{key}.{name}" if key else name)


def _schema(file: YamlFile, schemas: Mapping[str, Schema]) -> Schema:
    written, version = file.data.get("procedure"), file.data.get("format")
    if isinstance(version, str) and version.isdecimal() and float(version) > 1:
        raise BadInput(f"{file.where('format')}: found {quoted(version)}: this provebook reads format 1; update it")
    if not isinstance(written, str) or folded(written) not in schemas:
        stray = "" if written else suggestion("procedure", file.data).replace("did you mean", "is it misspelt as")
        missing = f"is missing{stray}" if stray.endswith("?") else "is missing"
        found = f"found {quoted(written)}" if written else missing
        raise BadInput(*file.problems, f"{file.where('procedure')}: {found}{suggestion(str(written), schemas)}")
    file.data["procedure"] = folded(written)
    return schemas[folded(written)]


def _option_names(schema: Schema) -> list[str]:
    options: Any = schema.job.model_fields["options"].annotation
    return list(options.key_names())


def read_laboratory(files: Files) -> tuple[Laboratory, YamlFile]:
    file = read_yaml(LAB_FILE, files.read(LAB_FILE, limits.JOB_BYTES)) if files.has(LAB_FILE) else YamlFile(LAB_FILE)
    return file.validated(Laboratory), file


def _laboratory(files: Files, file: YamlFile, schema: Schema, schemas: Mapping[str, Schema]) -> Laboratory:
    """Read lab.yaml, and put its default options into the job."""
    (laboratory, lab_file), own = read_laboratory(files), _option_names(schema)
    for name in laboratory.options.keys() - own:
        known = sorted({option for each in schemas.values() for option in _option_names(each)})
        if name not in known:
            raise BadInput(f"{lab_file.where('options', name)}: unknown key{suggestion(name, known)}")
    stated = file.data.get("options") or {}
    if isinstance(stated, dict):
        defaults = {name: value for name, value in laboratory.options.items() if name in own}
        file.data["options"] = stated | {name: value for name, value in defaults.items() if stated.get(name) is None}
        lines = {keys[-1:]: line for keys, line in lab_file.lines.items()}
        file.included["options",] = YamlFile(LAB_FILE, lines=lines)
    return laboratory


def _expand_equipment(verification: Verification) -> frozenset[Keys]:
    """Replace each `from` by what it names. Returns the entries for which that failed."""
    file, broken = verification.file, set()
    equipment = file.data.get("equipment")
    for identifier, entry in equipment.items() if isinstance(equipment, dict) else ():
        if isinstance(entry, dict) and isinstance(entry.get("from"), str):
            try:
                entry.update(_inherited(verification, identifier, entry))
            except BadInput as error:
                where = file.where("equipment", identifier, "from")
                file.problems += [f"{where}: {problem}" for problem in error.problems]
                broken.add(("equipment", identifier))
    return frozenset(broken)


def _note_replaced(verification: Verification, identifier: str, source: dict[str, Any], beside: dict[str, Any]) -> None:
    for key, value in source.items():
        if value is not None and beside.get(key) not in (None, value):
            verification.replaced[identifier, key] = value


def _inherited(verification: Verification, identifier: str, entry: dict[str, Any]) -> dict[str, Any]:
    """The keys that an entry gets from its register file or record, less those written beside `from`."""
    source, loaded, register = entry["from"], {}, None
    if not names_record(source):
        register = read_register(verification.files, source, date_in(verification.file.data, "date"))
        verification.file.problems += register.problems
        verification.file.included["equipment", identifier] = register
        loaded = copy.deepcopy(register.data)
        verification.registers[identifier] = (register.name, {key for key in loaded if entry.get(key) is None})
        source = loaded.pop("from", None)
        if source is not None and not (isinstance(source, str) and names_record(source)):
            raise BadInput(f"{register.where('from')}: a register file may only be `from` a stored record")
        _note_replaced(verification, identifier, loaded, entry)
    if source:
        upstream = verification.standards[identifier] = Upstream.read(verification.files, source)
        if upstream.results["job"] == verification.name:
            raise BadInput("a job cannot be its own standard")
        certified = upstream.entry(identifier, entry.get("bench", loaded.get("bench")))
        _note_replaced(verification, identifier, certified, loaded | entry)
        loaded = certified | loaded
    own = {key: value for key, value in loaded.items() if entry.get(key) is None}
    return own | ({"from": source} if source else {})


def _read_previous(verification: Verification) -> Iterator[str]:
    job = verification.job
    for key, reference in job.previous_records().items():
        where = verification.file.where(*key, "from")
        try:
            upstream = verification.previous[key] = Upstream.read(verification.files, reference)
        except BadInput as error:
            yield from (f"{where}: {problem}" for problem in error.problems)
            continue
        results = upstream.results
        same_family = family_of(results["procedure"]) == family_of(job.procedure)
        if not same_family or folded(results["item"]["serial"]) != folded(job.item.serial):
            found = f"a {results['procedure']} of {quoted(results['item']['serial'])}"
            yield f"{where}: {reference} is {found}, not a verification of this item ({quoted(job.item.serial)})"
        elif results["date"] > job.date.isoformat() or results["job"] == verification.name:
            yield f"{where}: {reference} ({results['date']}) is not an earlier verification; the next one is a new job"


def _read_tables(verification: Verification, schema: Schema) -> Iterator[str]:
    specs, paths = schema.tables(verification.job), verification.job.table_paths()
    rejected = verification.job.rejected
    for name in (each for each in rejected if each not in paths):
        yield f"{verification.file.where('rejected', name)}: not a table of this job{suggestion(name, paths)}"
    for name, reference in paths.items():
        part, _, kind = name.rpartition("/")
        where = verification.file.where(*(("benches", part) if part else ()), "tables", kind)
        if kind not in specs:
            yield f"{where}: not a table of this procedure{suggestion(kind, specs)}"
            continue
        try:
            others = [spec for spec in specs.values() if spec != specs[kind]]
            path, sheet = file_and_sheet(reference)
            content = verification.files.read(path)
            verification.tables[name] = read_table(content, path, sheet, name, specs[kind], others, rejected.get(name))
        except BadInput as error:
            missing = "no such file" in str(error)
            yield from (f"{where}: {problem}" if missing else problem for problem in error.problems)
