"""A job file and everything that it names, read into one verification."""

import copy
import json
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from pydantic import BaseModel

from provebook.basis import limits
from provebook.basis.errors import BadInput, nearest_name, quoted, suggestion
from provebook.basis.messages import located, say
from provebook.basis.places import Place
from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.tables import Table, read_table, table_in
from provebook.inputs.sheets.text import folded
from provebook.results.content import Results

from .equipment import names_record
from .history import NEWS_FILE, HistoryFact, read_history
from .keyfile import KeyFile, Keys
from .overrides import apply_override, as_typed, keep_uncertainty, left_without_uncertainty
from .quantities import Curve, Quantity
from .record_form import FORM_ENDINGS, RecordForm, is_form, read_form
from .register import date_in, read_register
from .renamed_keys import overrides_with_new_names, with_new_names
from .schema import Job, Laboratory
from .set_up import with_set_up
from .upstream import Upstream
from .workbook import LAB_FILE, Files, StoredFiles, file_and_sheet
from .yamlfile import read_yaml


class Schema(Protocol):
    """What the loader needs to know of a regulation."""

    @property
    def item(self) -> str: ...

    @property
    def job(self) -> type[Job]: ...

    @property
    def tables(self) -> Callable[[Any], Mapping[str, TableSpec]]: ...


@dataclass
class Verification:
    files: Files
    file: KeyFile
    job: Job
    laboratory: Laboratory
    overrides: dict[str, Any]
    registers: dict[str, tuple[str, set[str]]]  # equipment → its register file, and the keys that came from there
    standards: dict[str, Upstream]  # by equipment identifier
    previous: dict[tuple[str, ...], Upstream] = field(default_factory=dict)  # by the keys that name it
    tables: dict[str, Table] = field(default_factory=dict)
    replaced: dict[tuple[str, str], Any] = field(default_factory=dict)  # (equipment, key) → what its source states
    news: list[HistoryFact] = field(default_factory=list)
    kept_uncertainties: list[Quantity] = field(default_factory=list)  # An override gave these only a new value.
    record: Results | None = None  # The results that it was restored from, if it was not read from its files.
    refusal: str = ""  # Why today's reader refuses the files of that record.

    @property
    def name(self) -> str:
        return self.files.name

    @property
    def id(self) -> str:
        """The start of the identifiers of this job's own inputs."""
        return f"{self.name}@{self.job.date}"

    def bad(self, reason: str, *keys: str) -> BadInput:
        return BadInput(self.file.problem(reason, *keys))

    def places_with(self, text: str) -> list[Place]:
        """The keys and cells in which this text is written."""
        files = (self.file, read_laboratory(self.files)[1])
        keys = [file.where(*each) for file in files for each in file.keys_with(text)]
        return keys + [cell for table in self.tables.values() for cell in table.cells_with(text)]


def read_own_keys(files: Files) -> KeyFile:
    """Of a YAML job or a record form."""
    if files.job.casefold().endswith(FORM_ENDINGS):
        return with_new_names(read_form(files.job, files.read(files.job)))
    return with_new_names(read_yaml(files.job, files.read(files.job, limits.JOB_BYTES)))


def read_job_file(files: Files) -> KeyFile:
    return with_set_up(files, read_own_keys(files))


def load(files: Files, schemas: Mapping[str, Schema], overrides: Mapping[str, Any] | None = None) -> Verification:
    """Read a job and everything that it names.

    Parameters
    ----------
    files
        The workbook or the stored record that holds the job.
    schemas
        The procedures, by name.
    overrides
        Changes to the job, as dotted key → value.
    """
    verification = _load_keys(files, read_own_keys(files), schemas, overrides)
    if overrides:
        _keep_stated_uncertainties(verification, schemas)
    problems = list(_read_previous(verification, schemas))
    try:
        verification.tables = read_tables(verification, schemas[verification.job.procedure])
    except BadInput as error:
        problems += error.problems
    if problems:
        raise BadInput(*problems)
    if isinstance(files, StoredFiles) or NEWS_FILE in files.kept:
        take_stored_history(verification)
    return verification


def _keep_stated_uncertainties(verification: Verification, schemas: Mapping[str, Schema]) -> None:
    """Let each quantity to which an override gives only a value keep the uncertainty that the job states."""
    quantities = [quantity for _, quantity in quantities_in(verification.job)]
    bare = left_without_uncertainty(verification.overrides, quantities)
    if not bare:
        return
    files = verification.files
    # These choose other standards, whose uncertainties are then the stated ones.
    sources = {key: value for key, value in verification.overrides.items() if key == "set_up" or key.endswith(".from")}
    with suppress(BadInput):  # The job may be one that only its overrides make whole.
        unchanged = _load_keys(files, read_own_keys(files), schemas, sources)
        stated = [quantity for _, quantity in quantities_in(unchanged.job)]
        verification.kept_uncertainties = [quantity for quantity in bare if keep_uncertainty(quantity, stated)]


def load_job(files: Files, file: KeyFile, schemas: Mapping[str, Schema]) -> Verification:
    """Read the job whose own keys are in `file`, with its standards and earlier records but without its tables."""
    verification = _load_keys(files, file, schemas, None)
    if problems := list(_read_previous(verification, schemas)):
        raise BadInput(*problems)
    return verification


def take_stored_history(verification: Verification) -> None:
    """Give a verification what the archive knew of its standards when its record was stored."""
    if verification.files.has(NEWS_FILE):
        verification.news = read_history(verification.files.read(NEWS_FILE))


def _load_keys(
    files: Files, file: KeyFile, schemas: Mapping[str, Schema], overrides: Mapping[str, Any] | None
) -> Verification:
    if not isinstance(overrides or {}, Mapping):
        raise BadInput(
            say("overrides: found {found}, expected a mapping of dotted keys to values", found=quoted(overrides))
        )
    if isinstance(file, RecordForm) and file.is_blank:
        raise BadInput(located(file.name, say("this form is not filled in yet")))
    as_given = as_typed(overrides or {})
    changes = overrides_with_new_names(as_given)
    if "set_up" in changes:
        file.data["set_up"] = changes["set_up"]
    file = with_set_up(files, file)
    for key in [key for key in changes if not key.startswith("equipment.") or key.endswith(".from")]:
        apply_override(file.data, key, changes[key])
    schema = _schema(file, schemas)
    laboratory = _laboratory(files, file, schema, schemas)
    verification = Verification(files, file, None, laboratory, json.loads(json.dumps(as_given)), {}, {})  # type: ignore[arg-type]
    broken = _expand_equipment(verification)
    for key in [key for key in changes if key.startswith("equipment.")]:  # now that a register's keys are there
        apply_override(file.data, key, changes[key])
        for identifier, (_, keys) in verification.registers.items():
            keys.discard(key.removeprefix(f"equipment.{identifier}.").partition(".")[0])
    verification.job = file.validated(schema.job, broken)
    name_quantities(verification.job)
    return verification


def name_quantities(job: Job) -> None:
    """Tell each quantity of a job the key that states it, from which its name in a budget is made."""
    for key, stated in quantities_in(job):
        stated.key = key


def quantities_in(value: object, key: str = "") -> Iterator[tuple[str, Quantity]]:
    if isinstance(value, Quantity):
        yield key, value
    elif isinstance(value, Curve):
        yield from quantities_in(dict(enumerate(value.values, 1)) if value.at else value.values[0], key)
    elif isinstance(value, BaseModel | dict):
        for name, member in value.items() if isinstance(value, dict) else value:
            yield from quantities_in(member, f"{key}.{name}" if key else name)


def _schema(file: KeyFile, schemas: Mapping[str, Schema]) -> Schema:
    written, version = file.data.get("procedure"), file.data.get("format")
    if isinstance(version, str) and version.isdecimal() and float(version) > 1:
        raise BadInput(
            file.problem(
                say("found {found}: this provebook reads format 1; update it", found=quoted(version)), "format"
            )
        )
    if not isinstance(written, str) or folded(written) not in schemas:
        if written:
            found = say("found {found}", found=quoted(written))
        elif stray := nearest_name("procedure", file.data):
            found = say("is missing; is it misspelt as '{stray}'?", stray=stray)
        else:
            found = say("is missing")
        raise BadInput(*file.problems, file.problem(found + suggestion(str(written), schemas), "procedure"))
    file.data["procedure"] = folded(written)
    return schemas[folded(written)]


def _option_names(schema: Schema) -> list[str]:
    options: Any = schema.job.model_fields["options"].annotation
    return list(options.key_names())


def read_laboratory(files: Files) -> tuple[Laboratory, KeyFile]:
    file = read_yaml(LAB_FILE, files.read(LAB_FILE, limits.JOB_BYTES)) if files.has(LAB_FILE) else KeyFile(LAB_FILE)
    return file.validated(Laboratory), file


def workbook_language(workbook: Path, asked: str | None) -> str:
    """Of its documents and forms: as asked, or the default of lab.yaml."""
    stated = read_laboratory(Files(workbook, ""))[0].options.get("language", "")
    return asked or ("en" if str(stated).casefold().startswith(("en", "英")) else "zh")


def _laboratory(files: Files, file: KeyFile, schema: Schema, schemas: Mapping[str, Schema]) -> Laboratory:
    """Read lab.yaml, and put its default options into the job."""
    (laboratory, lab_file), own = read_laboratory(files), _option_names(schema)
    for name in laboratory.options.keys() - own:
        known = sorted({option for each in schemas.values() for option in _option_names(each)})
        if name not in known:
            raise BadInput(lab_file.problem(say("unknown key{hint}", hint=suggestion(name, known)), "options", name))
    stated = file.data.get("options") or {}
    if isinstance(stated, dict):
        defaults = {name: value for name, value in laboratory.options.items() if name in own}
        file.data["options"] = stated | {name: value for name, value in defaults.items() if stated.get(name) is None}
        lines = {keys[-1:]: line for keys, line in lab_file.lines.items()}
        file.included["options",] = KeyFile(LAB_FILE, lines=lines, text=lab_file.text)
    return laboratory


def _expand_equipment(verification: Verification) -> frozenset[Keys]:
    """Replace each `from` by what it names. Returns the entries for which that failed."""
    file, broken = verification.file, set()
    equipment = file.data.get("equipment")
    for identifier, entry in equipment.items() if isinstance(equipment, dict) else ():
        standing = file.set_up.data.get("equipment") if file.set_up else None
        if isinstance(standing, dict) and isinstance(standing.get(identifier), dict) and isinstance(entry, dict):
            _note_replaced(verification, identifier, standing[identifier], entry)
        if isinstance(entry, dict) and isinstance(entry.get("from"), str):
            try:
                entry.update(_inherited(verification, identifier, entry))
            except BadInput as error:
                file.problems += [file.problem(each, "equipment", identifier, "from") for each in error.problems]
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
            raise BadInput(register.problem(say("a register file may only be `from` a stored record"), "from"))
        _note_replaced(verification, identifier, loaded, entry)
    if source:
        upstream = verification.standards[identifier] = Upstream.read(verification.files, source)
        if upstream.results["job"] == verification.name:
            raise BadInput(say("a job cannot be its own standard"))
        certified = upstream.entry(identifier, entry.get("bench", loaded.get("bench")))
        _note_replaced(verification, identifier, certified, loaded | entry)
        loaded = certified | loaded
    own = {key: value for key, value in loaded.items() if entry.get(key) is None}
    return own | ({"from": source} if source else {})


def _read_previous(verification: Verification, schemas: Mapping[str, Schema]) -> Iterator[str]:
    job, file = verification.job, verification.file
    for key, reference in job.previous_records().items():
        try:
            upstream = verification.previous[key] = Upstream.read(verification.files, reference)
        except BadInput as error:
            yield from (file.problem(each, *key, "from") for each in error.problems)
            continue
        results = upstream.results
        same_family = (
            results["procedure"] in schemas and schemas[results["procedure"]].item == schemas[job.procedure].item
        )
        if not same_family or folded(results["item"]["serial"]) != folded(job.item.serial):
            reason = say(
                "{record} is a {procedure} of {found}, not a verification of this item ({serial})",
                record=reference,
                procedure=results["procedure"],
                found=quoted(results["item"]["serial"]),
                serial=quoted(job.item.serial),
            )
            yield file.problem(reason, *key, "from")
        elif results["date"] > job.date.isoformat() or results["job"] == verification.name:
            reason = say(
                "{record} ({date}) is not an earlier verification; the next one is a new job",
                record=reference,
                date=results["date"],
            )
            yield file.problem(reason, *key, "from")


def _form_at(verification: Verification, path: str, sheet: str) -> RecordForm | None:
    """The job's own, or the one whose readings a saved what-if names."""
    if isinstance(verification.file, RecordForm) and path == verification.file.name:
        return verification.file
    content = verification.files.read(path)
    is_job_file = path == verification.files.job or path.startswith("params/")
    may_be_form = is_job_file and not sheet  # This spares every other table a second reading.
    return read_form(path, content) if may_be_form and is_form(content) else None


def read_tables(verification: Verification, schema: Schema, skipped: Collection[str] = ()) -> dict[str, Table]:
    """Read the tables that a job names, and tell the problems of all of them together.

    Parameters
    ----------
    verification
        The job, with its files.
    schema
        The job's procedure.
    skipped
        The names of tables that are not to be read.
    """
    paths = verification.job.table_paths()
    problems = [
        verification.file.problem(say("not a table of this job{hint}", hint=suggestion(name, paths)), "rejected", name)
        for name in verification.job.rejected
        if name not in paths
    ]
    tables = {}
    for name, reference in paths.items():
        if name in skipped:
            continue
        try:
            tables[name] = _read_table(verification, schema, name, reference)
        except BadInput as error:
            problems += error.problems
    if problems:
        raise BadInput(*problems)
    return tables


def _read_table(verification: Verification, schema: Schema, name: str, reference: str) -> Table:
    specs = schema.tables(verification.job)
    part, _, kind = name.rpartition("/")
    keys = ("benches", part, "tables", kind) if part else ("tables", kind)
    if kind not in specs:
        raise verification.bad(say("not a table of this procedure{hint}", hint=suggestion(kind, specs)), *keys)
    path, sheet = file_and_sheet(reference)
    try:
        content = verification.files.read(path)
        form = _form_at(verification, path, sheet)
    except BadInput as error:
        raise BadInput(*(verification.file.problem(problem, *keys) for problem in error.problems)) from None
    rejected = verification.job.rejected.get(name)
    if form and name in form.tables:
        return table_in(form.tables[name], name, specs[kind], rejected)
    others = [spec for spec in specs.values() if spec != specs[kind]]
    return read_table(content, path, sheet, name, specs[kind], others, rejected)
