"""This module reads a job file and everything that it names into one verification."""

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

from .equipment_sources import expand_equipment
from .history import HISTORY_FILE, HistoryFact, read_history
from .keyfile import KeyFile
from .laboratory import Laboratory
from .logo import read_logo
from .notebook_job import names_a_notebook
from .overrides import apply_override, as_typed, keep_uncertainty, left_without_uncertainty
from .quantities import Curve, Quantity
from .record_form import FORM_ENDINGS, RecordForm, is_form, read_form
from .renamed_keys import overrides_with_new_names, with_new_names
from .schema import Job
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
    """A job with everything that it names.

    Parameters
    ----------
    files
        The workbook or the stored record that holds the job.
    file
        The job's keys as they were written, with their places.
    job
        The job's keys, typed and validated.
    laboratory
        The content of `lab.yaml`.
    overrides
        The changes that were given beside the job, as dotted key → value.
    registers
        The register file of each equipment entry and the keys that came from that file, by equipment identifier.
    standards
        The stored record of each standard, by equipment identifier.
    previous
        The record of each earlier verification, by the path of keys to the `previous` block that names it.
    tables
        The tables of readings, by name.
    replaced
        What an entry's source states for a key that was then given another value, by equipment identifier and key.
    history
        The job's history, which is what the archive knows of its item, its equipment and its readings.
    kept_uncertainties
        The quantities to which an override gave only a new value, and which kept their stated uncertainty.
    is_as_found
        Whether this stands for the item before its adjustment. See `adjustment.as_found`.
    record
        The results that the verification was restored from, if it was not read from its files.
    refusal
        The reason why today's reader refuses the files of that record.
    """

    files: Files
    file: KeyFile
    job: Job
    laboratory: Laboratory
    overrides: dict[str, Any]
    registers: dict[str, tuple[str, set[str]]]
    standards: dict[str, Upstream]
    previous: dict[tuple[str, ...], Upstream] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    replaced: dict[tuple[str, str], Any] = field(default_factory=dict)
    history: list[HistoryFact] = field(default_factory=list)
    kept_uncertainties: list[Quantity] = field(default_factory=list)
    record: Results | None = None
    refusal: str = ""
    is_as_found: bool = False

    @property
    def name(self) -> str:
        return self.files.name

    @property
    def id(self) -> str:
        """Return JOB@DATE, which starts the identifier of each of this job's own inputs."""
        return f"{self.name}@{self.job.date}"

    def bad_input(self, reason: str, *keys: str) -> BadInput:
        """Return an error about a key of the job, for the caller to raise."""
        return BadInput(self.file.problem(reason, *keys))

    def places_with(self, text: str) -> list[Place]:
        """Return the keys of the job and of `lab.yaml`, and the cells of the tables, in which a text is written."""
        _, lab_file = read_laboratory(self.files)
        places = []
        for file in (self.file, lab_file):
            places += [file.where(*keys) for keys in file.keys_with(text)]
        for table in self.tables.values():
            places += table.cells_with(text)
        return places


def read_own_keys(files: Files) -> KeyFile:
    """Return the keys that a YAML job or a record form states itself, without those of its set-up."""
    if files.job.casefold().endswith(FORM_ENDINGS):
        return with_new_names(read_form(files.job, files.read(files.job)))
    return with_new_names(read_yaml(files.job, files.read(files.job, limits.JOB_BYTES)))


def read_job_file(files: Files) -> KeyFile:
    """Return the keys of a job together with those of its set-up. They are not yet validated."""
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
    read_logo(files, verification.laboratory.logo)  # This checks the logo, and makes it one of the record's inputs.
    if overrides:
        _keep_stated_uncertainties(verification, schemas)
    problems = _read_previous_records(verification, schemas)
    try:
        verification.tables = read_tables(verification, schemas[verification.job.procedure])
    except BadInput as error:
        problems += error.problems
    if problems:
        raise BadInput(*problems)
    if isinstance(files, StoredFiles) or HISTORY_FILE in files.kept:
        take_stored_history(verification)
    return verification


def _keep_stated_uncertainties(verification: Verification, schemas: Mapping[str, Schema]) -> None:
    """Let each quantity to which an override gives only a value keep the uncertainty that the job states."""
    quantities = [quantity for _, quantity in quantities_in(verification.job)]
    bare = left_without_uncertainty(verification.overrides, quantities)
    if not bare:
        return
    files = verification.files
    # These overrides choose other standards, whose uncertainties are then the stated ones.
    sources = {key: value for key, value in verification.overrides.items() if key == "set_up" or key.endswith(".from")}
    with suppress(BadInput):  # The job may be one that only its overrides make valid.
        unchanged = _load_keys(files, read_own_keys(files), schemas, sources)
        stated = [quantity for _, quantity in quantities_in(unchanged.job)]
        verification.kept_uncertainties = [quantity for quantity in bare if keep_uncertainty(quantity, stated)]


def load_job(files: Files, file: KeyFile, schemas: Mapping[str, Schema]) -> Verification:
    """Read the job whose own keys are in `file`, with its standards and earlier records but without its tables."""
    verification = _load_keys(files, file, schemas, None)
    if problems := _read_previous_records(verification, schemas):
        raise BadInput(*problems)
    return verification


def take_stored_history(verification: Verification) -> None:
    """Give a verification what the archive knew of its item and equipment when its record was stored."""
    if verification.files.has(HISTORY_FILE):
        verification.history = read_history(verification.files.read(HISTORY_FILE))


def _load_keys(
    files: Files, file: KeyFile, schemas: Mapping[str, Schema], overrides: Mapping[str, Any] | None
) -> Verification:
    """Return a verification with its validated keys and its standards, but without earlier records and tables."""
    if not isinstance(overrides or {}, Mapping):
        raise BadInput(
            say("overrides: found {found}, expected a mapping of dotted keys to values", found=quoted(overrides))
        )
    if isinstance(file, RecordForm) and file.is_blank:
        raise BadInput(located(file.name, say("this form is not filled in yet")))
    typed_overrides = as_typed(overrides or {})
    changes = overrides_with_new_names(typed_overrides)
    if "set_up" in changes:
        file.data["set_up"] = changes["set_up"]
    file = with_set_up(files, file)
    # An override of an equipment entry must wait until the entry's source is read, unless it chooses that source.
    for key, value in changes.items():
        if not key.startswith("equipment.") or key.endswith(".from"):
            apply_override(file.data, key, value)
    schema = _find_schema(file, schemas)
    laboratory, lab_file = read_laboratory(files)
    _check_option_names(laboratory, lab_file, schema, schemas)
    _add_default_options(file, laboratory, lab_file, schema)
    plain_overrides = json.loads(json.dumps(typed_overrides))  # This copy has plain text for each `GivenAsNumber`.
    sources = expand_equipment(files, file)
    for key, value in changes.items():
        if key.startswith("equipment."):
            apply_override(file.data, key, value)
            # A key that an override sets no longer comes from the register.
            for identifier, (_, register_keys) in sources.registers.items():
                entry_key = key.removeprefix(f"equipment.{identifier}.").partition(".")[0]
                register_keys.discard(entry_key)
    job = file.validated(schema.job, frozenset(sources.unreadable))
    name_quantities(job)
    return Verification(
        files, file, job, laboratory, plain_overrides, sources.registers, sources.standards, replaced=sources.replaced
    )


def name_quantities(job: Job) -> None:
    """Give each quantity of a job the key that states it, from which its name in a budget is made."""
    for key, quantity in quantities_in(job):
        quantity.key = key


def quantities_in(value: object, key: str = "") -> Iterator[tuple[str, Quantity]]:
    """Yield each quantity within a value, with its dotted key. The points of a list are numbered from 1."""
    if isinstance(value, Quantity):
        yield key, value
    elif isinstance(value, Curve) and value.at:
        yield from quantities_in(dict(enumerate(value.values, 1)), key)
    elif isinstance(value, Curve):
        yield from quantities_in(value.values[0], key)
    elif isinstance(value, BaseModel | dict):
        members = value.items() if isinstance(value, dict) else value
        for name, member in members:
            yield from quantities_in(member, f"{key}.{name}" if key else name)


def _find_schema(file: KeyFile, schemas: Mapping[str, Schema]) -> Schema:
    """Return the schema of the procedure that a job names, and put the name's standard spelling into the job."""
    job_format = file.data.get("format")
    if isinstance(job_format, str) and job_format.isdecimal() and float(job_format) > 1:
        reason = say("found {found}: this provebook reads format 1; update it", found=quoted(job_format))
        raise BadInput(file.problem(reason, "format"))
    procedure = file.data.get("procedure")
    if not isinstance(procedure, str) or folded(procedure) not in schemas:
        if names_a_notebook(file):
            raise BadInput(
                file.problem(say("this is a notebook job, which only `provebook run` calculates"), "notebook")
            )
        if procedure:
            reason = say("found {found}", found=quoted(procedure))
        elif similar_key := nearest_name("procedure", file.data):
            reason = say("is missing; is it misspelt as '{stray}'?", stray=similar_key)
        else:
            reason = say("is missing")
        raise BadInput(*file.problems, file.problem(reason + suggestion(str(procedure), schemas), "procedure"))
    file.data["procedure"] = folded(procedure)
    return schemas[folded(procedure)]


def _option_names(schema: Schema) -> list[str]:
    options: Any = schema.job.model_fields["options"].annotation
    return list(options.key_names())


def read_laboratory(files: Files) -> tuple[Laboratory, KeyFile]:
    """Return `lab.yaml`, both validated and as it was written. A missing file counts as an empty one."""
    file = read_yaml(LAB_FILE, files.read(LAB_FILE, limits.JOB_BYTES)) if files.has(LAB_FILE) else KeyFile(LAB_FILE)
    return file.validated(Laboratory), file


def workbook_language(workbook: Path, asked: str | None) -> str:
    """Return the language of a workbook's documents and forms: the one asked for, or else the default in `lab.yaml`."""
    laboratory, _ = read_laboratory(Files(workbook, ""))
    if asked:
        return asked
    default = str(laboratory.options.get("language", ""))
    return "en" if default.casefold().startswith(("en", "英")) else "zh"


def _check_option_names(
    laboratory: Laboratory, lab_file: KeyFile, schema: Schema, schemas: Mapping[str, Schema]
) -> None:
    """Raise `BadInput` if `lab.yaml` has an option that neither the job's procedure nor any other has."""
    for name in laboratory.options.keys() - _option_names(schema):
        known = sorted({option for other in schemas.values() for option in _option_names(other)})
        if name not in known:
            raise BadInput(lab_file.problem(say("unknown key{hint}", hint=suggestion(name, known)), "options", name))


def _add_default_options(file: KeyFile, laboratory: Laboratory, lab_file: KeyFile, schema: Schema) -> None:
    """Give a job the options of `lab.yaml` that its procedure has and that it does not state itself."""
    stated = file.data.get("options") or {}
    if not isinstance(stated, dict):
        return
    option_names = _option_names(schema)
    options = dict(stated)
    for name, default in laboratory.options.items():
        if name in option_names and stated.get(name) is None:
            options[name] = default
    file.data["options"] = options
    # An option may stand at the top of lab.yaml or under `options`, so its line is listed by its last key alone.
    lines = {keys[-1:]: line for keys, line in lab_file.lines.items()}
    file.included[("options",)] = KeyFile(LAB_FILE, lines=lines, text=lab_file.text)


def _read_previous_records(verification: Verification, schemas: Mapping[str, Schema]) -> list[str]:
    """Read the records of the item's earlier verifications into `verification.previous`, and return any problems."""
    problems = []
    for keys, reference in verification.job.previous_records().items():
        try:
            upstream = Upstream.read(verification.files, reference)
            verification.previous[keys] = upstream
            _check_previous_record(verification, reference, upstream.results, schemas)
        except BadInput as error:
            problems += [verification.file.problem(problem, *keys, "from") for problem in error.problems]
    return problems


def _check_previous_record(
    verification: Verification, reference: str, results: Results, schemas: Mapping[str, Schema]
) -> None:
    """Raise `BadInput` unless the results are those of an earlier verification of the same item."""
    job = verification.job
    procedure = results["procedure"]
    is_same_kind_of_item = procedure in schemas and schemas[procedure].item == schemas[job.procedure].item
    if not is_same_kind_of_item or folded(results["item"]["serial"]) != folded(job.item.serial):
        reason = say(
            "{record} is a {procedure} of {found}, not a verification of this item ({serial})",
            record=reference,
            procedure=procedure,
            found=quoted(results["item"]["serial"]),
            serial=quoted(job.item.serial),
        )
        raise BadInput(reason)
    if results["date"] > job.date.isoformat() or results["job"] == verification.name:
        reason = say(
            "{record} ({date}) is not an earlier verification; the next one is a new job",
            record=reference,
            date=results["date"],
        )
        raise BadInput(reason)


def _form_at(verification: Verification, path: str, sheet: str) -> RecordForm | None:
    """Return the record form at a table's path, or None if the file is no form.

    The form is either the job itself, or the one whose readings a saved what-if names.
    """
    if isinstance(verification.file, RecordForm) and path == verification.file.name:
        return verification.file
    content = verification.files.read(path)
    is_job_file = path == verification.files.job or path.startswith("params/")
    may_be_form = is_job_file and not sheet  # This spares every other table a second reading.
    if may_be_form and is_form(content):
        return read_form(path, content)
    return None


def read_tables(verification: Verification, schema: Schema, skipped: Collection[str] = ()) -> dict[str, Table]:
    """Read the tables that a job names, and report the problems of all of them together.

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
    problems = []
    for name in verification.job.rejected:
        if name not in paths:
            reason = say("not a table of this job{hint}", hint=suggestion(name, paths))
            problems.append(verification.file.problem(reason, "rejected", name))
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
    bench, _, kind = name.rpartition("/")
    keys = ("benches", bench, "tables", kind) if bench else ("tables", kind)
    if kind not in specs:
        raise verification.bad_input(say("not a table of this procedure{hint}", hint=suggestion(kind, specs)), *keys)
    path, sheet = file_and_sheet(reference)
    try:
        content = verification.files.read(path)
        form = _form_at(verification, path, sheet)
    except BadInput as error:
        raise BadInput(*(verification.file.problem(problem, *keys) for problem in error.problems)) from None
    rejected = verification.job.rejected.get(name)
    if form and name in form.tables:
        return table_in(form.tables[name], name, specs[kind], rejected)
    other_specs = [spec for spec in specs.values() if spec != specs[kind]]
    return read_table(content, path, sheet, name, specs[kind], other_specs, rejected)
