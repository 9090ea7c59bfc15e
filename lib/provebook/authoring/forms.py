"""New record forms for a set-up: blank, or begun from an earlier job."""

import datetime
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from filelock import FileLock

from provebook.archive.ledger.event_log import Ledger
from provebook.basis.errors import BadInput, quoted, suggestion
from provebook.basis.messages import say, speaking
from provebook.inputs.jobs.keyfile import KeyFile, Keys
from provebook.inputs.jobs.loading import load, read_job_file, read_laboratory, read_own_keys
from provebook.inputs.jobs.record_form import KEY_PARTING
from provebook.inputs.jobs.schema import Job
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

from .form_layout import Box, FormPart, form_parts
from .form_sheet import Readings, form_file
from .numbering import free_numbers, numbers_in_use
from .templates import checked_name, copy_missing, refuse_taken

_OF_THE_VISIT = ("customer", "place", "operator", "checker", "approver")
_SAMPLED = ("liquid.hydrometer", "liquid.temperature")
_ANY_OIL = {"density_15": "840 kg/m3"}


def _lacks_density(set_up: KeyFile) -> bool:
    """Whether each form must give the day's."""
    liquid = set_up.data.get("liquid")
    if not isinstance(liquid, dict) or liquid_name(liquid) == "water":
        return False
    return all(not liquid.get(each) or states_only_uncertainty(liquid[each]) for each in DENSITIES)


def _pattern(workbook: Path, set_up: KeyFile, name: str) -> Job:
    """A job on the set-up with any item and no readings. Loading it checks the whole set-up."""
    procedure = folded(str(set_up.data.get("procedure")))
    if procedure not in PROCEDURES:
        raise BadInput(
            set_up.problem(say("names no procedure{hint}", hint=suggestion(procedure, PROCEDURES)), "procedure")
        )
    item = dict(PROCEDURES[procedure].form.any_item)
    keys = {"format": "1", "set_up": name, "kind": "initial", "date": str(datetime.date.today()), "item": item}
    if _lacks_density(set_up):
        keys["liquid"] = _ANY_OIL
    job = load(_trial(workbook, keys), PROCEDURES).job
    if getattr(job, "reference", "") is None:
        raise BadInput(set_up.problem(say("is required, and is missing or empty"), "reference"))
    return job


def _trial(workbook: Path, keys: dict[str, Any]) -> Files:
    files = Files(workbook, set_up_path(keys["set_up"]) + ".job")
    files.kept[files.job] = files.job, yaml.safe_dump(keys).encode()
    return files


def known_set_ups(workbook: Path) -> list[str]:
    """The laboratory's own come first, then the examples."""
    names = dict.fromkeys([*set_ups_in(workbook), *set_ups_in(packaged_workbook())])
    return sorted(names, key=lambda each: each.startswith("example-"))


class Forms:
    """Those of one set-up, in one language."""

    def __init__(self, workbook: Path, name: str, language: str) -> None:
        self.workbook, self.name, self.words = workbook, Path(set_up_path(name)).stem, Language(language)
        if self.name.startswith("example-"):
            copy_missing(workbook, set_up_path(self.name))
        self.set_up = read_set_up(Files(workbook, ""), self.name)
        self.job = _pattern(workbook, self.set_up, self.name)
        lines = {keys[1:]: line for keys, line in self.set_up.lines.items() if keys[0] == "form"}
        stated = KeyFile(self.set_up.name, self.set_up.data.get("form") or {}, lines, text=self.set_up.text)
        self.layout = stated.validated(FormLayout)
        self.regulation = PROCEDURES[self.job.procedure]
        specs = self.regulation.tables(self.job)
        known = {"tables": list(specs), "columns": [name for spec in specs.values() for name in spec.by_name]}
        for key, names in known.items():
            for each in (each for each in getattr(self.layout, key) if each not in names):
                reason = say("found {found}{hint}", found=quoted(each), hint=suggestion(each, dict.fromkeys(names)))
                raise BadInput(self.set_up.problem(reason, "form", key))

    def parts(self, keys: Mapping[str, Any]) -> list[FormPart]:
        """The benches and the type of an item that is known take the place of the usual ones."""
        layout = self.layout.model_copy(update={"benches": list(keys.get("benches") or self.layout.benches)})
        for bench in layout.benches:
            if KEY_PARTING in bench:
                raise BadInput(say("a record form cannot have the bench {name}; name it without /", name=quoted(bench)))
        layout.columns = [*layout.columns, *self.regulation.form.columns_for(keys.get("item", {}))]
        with speaking(self.words.code):
            return form_parts(self.job, layout, self.words, _SAMPLED if _lacks_density(self.set_up) else ())

    def file(self, keys: Mapping[str, Any], made: datetime.date, readings: Readings | None = None) -> bytes:
        """With these keys of a job filled in."""
        parts, usual = self.parts(keys), {"set_up": self.name, "record": self.set_up.data.get("record")}
        values = {}
        for box in (box for part in parts for box in part.boxes):
            only = next(iter(box.choices)) if len(box.choices) == 1 and box.required else None
            values[box.keys] = _as_text(box, _found(keys, box.keys) or _found(usual, box.keys) or only)
        tanks = [name for name, entry in self.job.equipment.items() if entry.type == "tank"]
        with speaking(self.words.code):
            return form_file(parts, self.job.procedure, self.words, values, tanks, readings or {}, made)

    def earlier(self, path: Path) -> dict[str, Any]:
        files = files_for(path)
        procedure = str(read_job_file(files).data.get("procedure"))
        if item_of(folded(procedure)) != self.regulation.item:
            raise BadInput(
                say(
                    "{like}: is a {procedure} job, not {asked}",
                    like=path,
                    procedure=procedure,
                    asked=self.job.procedure,
                )
            )
        return read_own_keys(files).data


def _found(data: Any, keys: Keys) -> Any:
    for key in keys:
        data = data.get(key) if isinstance(data, Mapping) else None
    return data


def _as_text(box: Box, written: Any) -> str:
    """Empty for what a box cannot hold, such as a distribution."""
    if isinstance(written, str):
        flag = {"true": "yes", "false": "no"}.get(written, written)
        return box.choices.get(flag, written.removesuffix(f" {box.unit}") if box.unit else written)
    if box.kind == "points" and written:
        pairs = written.items() if isinstance(written, Mapping) else written
        return "; ".join(": ".join(pair) for pair in pairs)
    forms = {("mpe", "value"): "{value} ± {mpe}", ("u", "value"): "{value}, u={u}", ("value",): "{value}"}
    forms["U", "k", "value"] = "{value}, U={U}, k={k}"
    return forms.get(tuple(sorted(written)), "").format(**written) if isinstance(written, Mapping) else ""


def _without(keys: Any, *left_out: str) -> Any:
    if not isinstance(keys, dict):
        return keys
    return {key: _without(each, *left_out) for key, each in keys.items() if key not in left_out}


def _carried_over(forms: Forms, earlier: Mapping[str, Any], *of_the_record: str) -> dict[str, Any]:
    record = earlier.get("record") or {}
    of_one_test = forms.regulation.form.of_one_test
    return {
        "item": _without(earlier.get("item") or {}, *of_one_test),
        "benches": _without(earlier.get("benches"), *of_one_test),
        "record": {key: record.get(key) for key in of_the_record},
    }


def last_record(ledger: Ledger, named: str, family: str) -> str:
    """`outputs/NAME` of the item's last verification, named by its job, its serial number or its document's number."""
    job = named.replace("\\", "/").rstrip("/").rpartition("outputs/")[2].partition("/")[0]
    found = ledger.of_job(job) or ledger.numbered(named)
    if not found:
        issued = [each for each in ledger.entries.values() if each.document in ("certificate", "notice")]
        found = [e for e in issued if bare_serial(e.serial) == bare_serial(named) and e.family == family]
        if not all(each.is_same_item(other) for each in found for other in found):
            raise BadInput(say("several items have the serial number {found}; name the record", found=quoted(named)))
    if not found:
        raise BadInput(
            say("no stored record of such an item has the name, number or serial number {found}", found=quoted(named))
        )
    return f"outputs/{max(found, key=lambda each: each.date).job}"


def new_forms(
    workbook: Path,
    set_up: str,
    names: Sequence[str],
    language: str,
    previous: Sequence[str] = (),
    like: Path | None = None,
) -> list[Path]:
    """One in `params/` for each name. `previous` names each one's last record; `like` is a job on a like item."""
    forms, names = Forms(workbook, set_up, language), [checked_name(each) for each in names]
    if len({each.casefold() for each in names}) < len(names):
        raise BadInput(say("a name is given twice"))
    if previous and len(previous) != len(names):
        raise BadInput(say("give one earlier record for each name, in the same order"))
    patterns = read_laboratory(Files(workbook, ""))[0].numbers
    (workbook / "outputs").mkdir(exist_ok=True)
    (workbook / "params").mkdir(exist_ok=True)
    with FileLock(workbook / "outputs" / ".lock"):  # or two verifiers could draw one number
        refuse_taken(workbook, *names)
        ledger, today = Ledger(workbook / "outputs", thorough=True), datetime.date.today()
        stated = {"number": patterns.record, "certificate": patterns.certificate}
        used = numbers_in_use(workbook, ledger) if any(stated.values()) else {}
        numbers = {key: free_numbers(pattern, used[key], today) for key, pattern in stated.items() if pattern}
        files = {}
        for index, name in enumerate(names):
            keys = _carried_over(forms, forms.earlier(like) if like else {}, *_OF_THE_VISIT)
            keys["item"].pop("serial", None)
            keys["item"].pop("k_factor", None)  # each meter has its own, and a like one would pass unnoticed
            if previous:
                record = last_record(ledger, previous[index], forms.regulation.item)
                last = _carried_over(forms, forms.earlier(workbook / record), "customer")
                keys = last | {"record": keys["record"] | last["record"], "kind": "subsequent"}
                keys["previous"] = {"from": record}
            keys["record"] |= {key: next(each) for key, each in numbers.items()}
            files[workbook / "params" / f"{name}.xlsx"] = forms.file(keys, today)
        for path, content in files.items():
            path.write_bytes(content)
    return list(files)
