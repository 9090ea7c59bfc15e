"""This module makes new record forms for a set-up. A form is blank, or is partly filled in from an earlier job."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from filelock import FileLock

from provebook.archive.ledger.entries import Entry
from provebook.archive.ledger.event_log import Ledger
from provebook.archive.ledger.removals import why_absent
from provebook.basis.errors import BadInput, quoted, suggestion
from provebook.basis.held_files import write_whole
from provebook.basis.messages import say, speaking
from provebook.inputs.jobs.keyfile import KeyFile, Keys
from provebook.inputs.jobs.loading import load, read_job_file, read_laboratory, read_own_keys
from provebook.inputs.jobs.record_form import KEY_SEPARATOR
from provebook.inputs.jobs.schema import CALIBRATION_SPELLINGS, Job
from provebook.inputs.jobs.set_up import (
    DENSITIES,
    FormLayout,
    liquid_name,
    read_set_up,
    set_up_path,
    set_ups_in,
    states_only_uncertainty,
)
from provebook.inputs.jobs.workbook import Files, files_for, packaged_workbook
from provebook.inputs.sheets.text import bare_serial, folded
from provebook.regulations import PROCEDURES, item_of
from provebook.reports.language import Language
from provebook.results.accessors import NUMBERED_DOCUMENTS

from .form_layout import Box, FormPart, form_parts
from .form_sheet import Readings, form_file
from .numbering import free_numbers, note_drawn_numbers, numbers_in_use
from .templates import checked_name, copy_missing, refuse_taken

# A form that is made like another job takes over these keys of its `record`.
_VISIT_KEYS = ("customer", "customer_address", "basis", "place", "operator", "checker", "approver")
# If the set-up has no density, each form needs these readings of a sample.
_SAMPLE_KEYS = ("liquid.hydrometer", "liquid.temperature")
_ANY_OIL = {"density_15": "840 kg/m3"}
# This is how a box holds a quantity, by the quantity's sorted keys.
_QUANTITY_FORMATS = {
    ("value",): "{value}",
    ("mpe", "value"): "{value} ± {mpe}",
    ("u", "value"): "{value}, u={u}",
    ("U", "k", "value"): "{value}, U={U}, k={k}",
}


def _lacks_density(set_up: KeyFile) -> bool:
    """Tell whether a set-up leaves the liquid's density to each form, which must then give that of the day."""
    liquid = set_up.data.get("liquid")
    if not isinstance(liquid, dict) or liquid_name(liquid) == "water":
        return False
    return all(not liquid.get(key) or states_only_uncertainty(liquid[key]) for key in DENSITIES)


def keys_of_any_job(set_up: KeyFile, name: str, day: datetime.date) -> dict[str, Any]:
    """Return the keys of a made-up job on a set-up, apart from its item. A set-up may fix the kind of its tests."""
    kind = set_up.data.get("kind") or "initial"
    return {"format": "1", "set_up": name, "kind": kind, "date": str(day), "record": {"basis": "(trial)"}}


def _trial_job(workbook: Path, set_up: KeyFile, name: str) -> Job:
    """Return a job on the set-up, with a made-up item and no readings. Loading it checks the whole set-up."""
    procedure = folded(str(set_up.data.get("procedure")))
    if procedure not in PROCEDURES:
        reason = say("names no procedure{hint}", hint=suggestion(procedure, PROCEDURES))
        raise BadInput(set_up.problem(reason, "procedure"))
    item = dict(PROCEDURES[procedure].form.any_item)
    keys = keys_of_any_job(set_up, name, datetime.date.today()) | {"item": item}
    if _lacks_density(set_up):
        keys["liquid"] = _ANY_OIL
    job = load(_files_in_memory(workbook, keys), PROCEDURES).job
    # A procedure that needs no reference standard does not have the attribute at all.
    if getattr(job, "reference", "") is None:
        raise BadInput(set_up.problem(say("is required, and is missing or empty"), "reference"))
    return job


def _files_in_memory(workbook: Path, keys: dict[str, Any]) -> Files:
    """Return the files of a job that has these keys and exists only in memory."""
    files = Files(workbook, set_up_path(keys["set_up"]) + ".job")
    files.kept[files.job] = files.job, yaml.safe_dump(keys).encode()
    return files


def _read_layout(set_up: KeyFile) -> FormLayout:
    """Return a set-up's section `form`. An error in it names the line of the set-up."""
    lines = {keys[1:]: line for keys, line in set_up.lines.items() if keys[0] == "form"}
    section = KeyFile(set_up.name, set_up.data.get("form") or {}, lines, text=set_up.text)
    return section.validated(FormLayout)


def known_set_ups(workbook: Path) -> list[str]:
    """Return the names of the set-ups, with the laboratory's own first and then the examples."""
    names = dict.fromkeys([*set_ups_in(workbook), *set_ups_in(packaged_workbook())])
    return sorted(names, key=lambda name: name.startswith("example-"))


class Forms:
    """The maker of one set-up's record forms, in one language. `name` is the name of the set-up."""

    def __init__(self, workbook: Path, name: str, language: str) -> None:
        self.workbook = workbook
        self.name = Path(set_up_path(name)).stem
        self.words = Language(language)
        if self.name.startswith("example-"):
            copy_missing(workbook, set_up_path(self.name))
        self.set_up = read_set_up(Files(workbook, ""), self.name)
        self.job = _trial_job(workbook, self.set_up, self.name)
        self.layout = _read_layout(self.set_up)
        self.regulation = PROCEDURES[self.job.procedure]
        self._check_layout()

    def _check_layout(self) -> None:
        """Raise `BadInput` if the layout names a table or a column that the procedure does not have."""
        specs = self.regulation.tables(self.job)
        columns = [column for spec in specs.values() for column in spec.by_name]
        for key, known in (("tables", list(specs)), ("columns", columns)):
            for name in getattr(self.layout, key):
                if name not in known:
                    reason = say("found {found}{hint}", found=quoted(name), hint=suggestion(name, dict.fromkeys(known)))
                    raise BadInput(self.set_up.problem(reason, "form", key))

    def parts(self, keys: Mapping[str, Any]) -> list[FormPart]:
        """Return the parts of a form. If the job's `keys` give the item's benches or type, the form suits those."""
        benches = list(keys.get("benches") or self.layout.benches)
        for bench in benches:
            if KEY_SEPARATOR in bench:
                raise BadInput(say("a record form cannot have the bench {name}; name it without /", name=quoted(bench)))
        layout = self.layout.model_copy(update={"benches": benches})
        layout.columns = [*layout.columns, *self.regulation.form.columns_for(keys.get("item", {}))]
        with speaking(self.words.code):
            needed = _SAMPLE_KEYS if _lacks_density(self.set_up) else ()
            return form_parts(self.job, layout, self.words, needed)

    def file(self, keys: Mapping[str, Any], made: datetime.date, readings: Readings | None = None) -> bytes:
        """Return a form as an xlsx file, with these keys of a job and these readings filled in."""
        parts = self.parts(keys)
        defaults = {"set_up": self.name, "record": self.set_up.data.get("record")}
        values = {}
        for part in parts:
            for box in part.boxes:
                value = _value_at(keys, box.keys) or _value_at(defaults, box.keys) or _only_choice(box)
                values[box.keys] = _box_text(box, value)
        tanks = [name for name, entry in self.job.equipment.items() if entry.type == "tank"]
        with speaking(self.words.code):
            return form_file(parts, self.job.procedure, self.words, values, tanks, readings or {}, made)

    def earlier(self, path: Path) -> dict[str, Any]:
        """Return the keys of an earlier job. Raise `BadInput` if that job is about another kind of item."""
        files = files_for(path)
        procedure = str(read_job_file(files).data.get("procedure"))
        if item_of(folded(procedure)) != self.regulation.item:
            asked = self.job.procedure
            raise BadInput(
                say("{like}: is a {procedure} job, not {asked}", like=path, procedure=procedure, asked=asked)
            )
        return read_own_keys(files).data


def _value_at(data: Any, keys: Keys) -> Any:
    """Return the value under this path of keys, or None if there is none."""
    for key in keys:
        data = data.get(key) if isinstance(data, Mapping) else None
    return data


def _only_choice(box: Box) -> str | None:
    """Return the value of a required box that has only one choice, or None for any other box."""
    if box.required and len(box.choices) == 1:
        return next(iter(box.choices))
    return None


def _box_text(box: Box, value: Any) -> str:
    """Return a job's value as a box holds it. The text is empty for what a box cannot hold, such as a distribution."""
    if isinstance(value, str):
        choice = {"true": "yes", "false": "no"}.get(value, value)
        if choice in box.choices:
            return box.choices[choice]
        return value.removesuffix(f" {box.unit}") if box.unit else value
    if box.kind == "points" and value:
        points = value.items() if isinstance(value, Mapping) else value
        return "; ".join(": ".join(point) for point in points)
    if isinstance(value, Mapping):
        template = _QUANTITY_FORMATS.get(tuple(sorted(value)), "")
        return template.format(**value)
    return ""


def _without_keys(data: Any, *left_out: str) -> Any:
    """Return a copy of nested data without these keys, at any depth."""
    if not isinstance(data, dict):
        return data
    return {key: _without_keys(value, *left_out) for key, value in data.items() if key not in left_out}


def _carried_over(forms: Forms, earlier: Mapping[str, Any], *record_keys: str) -> dict[str, Any]:
    """Return an earlier job's item and benches, without what belongs to that one test, and these keys of its record."""
    record = earlier.get("record") or {}
    of_one_test = forms.regulation.form.of_one_test
    return {
        "item": _without_keys(earlier.get("item") or {}, *of_one_test),
        "benches": _without_keys(earlier.get("benches"), *of_one_test),
        "record": {key: record.get(key) for key in record_keys},
    }


def _issued_for_serial(ledger: Ledger, serial: str, family: str) -> list[Entry]:
    """Return the certificates and notices of the one item of this kind that has this serial number."""
    entries = []
    for entry in ledger.entries.values():
        is_issued = entry.document in NUMBERED_DOCUMENTS
        if is_issued and bare_serial(entry.serial) == bare_serial(serial) and entry.family == family:
            entries.append(entry)
    if not all(entry.is_same_item(other) for entry in entries for other in entries):
        raise BadInput(say("several items have the serial number {found}; name the record", found=quoted(serial)))
    return entries


def last_record(ledger: Ledger, name: str, family: str) -> str:
    """Return the path `outputs/JOB` of an item's last verification.

    `name` is a job's name or record path, a document's number, or a serial number. `family` is the kind of item.
    """
    path = name.replace("\\", "/").rstrip("/")
    within_outputs = path.rpartition("outputs/")[2]
    job = within_outputs.partition("/")[0]
    entries = ledger.of_job(job) or ledger.numbered(name) or _issued_for_serial(ledger, name, family)
    if not entries:
        raise BadInput(
            say("no stored record of such an item has the name, number or serial number {found}", found=quoted(name))
        )
    latest = max(entries, key=lambda entry: entry.date)
    if fate := why_absent(ledger, latest.job):
        raise BadInput(fate)
    return f"outputs/{latest.job}"


def _keys_of_similar_job(forms: Forms, like: Path | None) -> dict[str, Any]:
    """Return the keys that a new form takes over from a job on a similar item."""
    earlier = forms.earlier(like) if like else {}
    keys = _carried_over(forms, earlier, *_VISIT_KEYS)
    keys["item"].pop("serial", None)
    # Each meter has its own factor, and that of a similar meter would pass unnoticed.
    keys["item"].pop("k_factor", None)
    return keys


def _keys_of_subsequent_job(forms: Forms, record: str, visit: dict[str, Any]) -> dict[str, Any]:
    """Return the keys that a new form takes over from its item's last record. `visit` is the `record` so far."""
    earlier = forms.earlier(forms.workbook / record)
    keys = _carried_over(forms, earlier, "customer", "customer_address", "basis")
    keys["record"] = visit | keys["record"]
    # What was calibrated is calibrated again. It may not be possible to verify it at all.
    keys["kind"] = "calibration" if earlier.get("kind") in CALIBRATION_SPELLINGS else "subsequent"
    keys["previous"] = {"from": record}
    return keys


def _number_series(
    workbook: Path, ledger: Ledger, patterns: Mapping[str, str | None], today: datetime.date
) -> dict[str, Iterator[str]]:
    """Return the free numbers for each key of `record` that has a pattern."""
    if not any(patterns.values()):
        return {}
    used = numbers_in_use(workbook, ledger)
    return {key: free_numbers(pattern, used[key], today) for key, pattern in patterns.items() if pattern}


def new_forms(
    workbook: Path,
    set_up: str,
    names: Sequence[str],
    language: str,
    previous: Sequence[str] = (),
    like: Path | None = None,
) -> list[Path]:
    """Write a record form into `params/` for each name, and return the paths of the forms.

    `previous` names the last record of each form's item, in the order of `names`. `like` is a job on a similar item.
    """
    forms = Forms(workbook, set_up, language)
    names = [checked_name(name) for name in names]
    if len({name.casefold() for name in names}) < len(names):
        raise BadInput(say("a name is given twice"))
    if previous and len(previous) != len(names):
        raise BadInput(say("give one earlier record for each name, in the same order"))
    laboratory, _ = read_laboratory(Files(workbook, ""))
    patterns = {"number": laboratory.numbers.record, "certificate": laboratory.numbers.certificate}
    (workbook / "outputs").mkdir(exist_ok=True)
    (workbook / "params").mkdir(exist_ok=True)
    # Without the lock, two verifiers could draw the same number.
    with FileLock(workbook / "outputs" / ".lock"):
        refuse_taken(workbook, *names)
        ledger = Ledger(workbook / "outputs", thorough=True)
        today = datetime.date.today()
        number_series = _number_series(workbook, ledger, patterns, today)
        contents = {}
        drawn = {}
        for index, name in enumerate(names):
            keys = _keys_of_similar_job(forms, like)
            if previous:
                record = last_record(ledger, previous[index], forms.regulation.item)
                keys = _keys_of_subsequent_job(forms, record, keys["record"])
            drawn[name] = {key: next(numbers) for key, numbers in number_series.items()}
            keys["record"] |= drawn[name]
            contents[workbook / "params" / f"{name}.xlsx"] = forms.file(keys, today)
        write_whole(contents)
        if number_series:
            note_drawn_numbers(ledger, drawn)
    return list(contents)
