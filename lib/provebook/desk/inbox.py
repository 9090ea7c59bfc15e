"""The record forms in `params/` that are not done with, and those that are handed in."""

import datetime
import re
from contextlib import suppress
from pathlib import Path

from provebook.archive.ledger.event_log import Ledger
from provebook.authoring.templates import checked_name
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.job_files import possible_job_files
from provebook.inputs.jobs.record_form import FORM_ENDINGS, RecordForm, read_form


def _is_done(workbook: Path, form: Path, ledger: Ledger) -> bool:
    """Whether its newest record is of these very bytes, and waits for no answer."""
    with suppress(OSError):
        for entry in ledger.of_job(form.stem)[-1:]:
            copy = ledger.folder / entry.record / "inputs" / form.relative_to(workbook)
            return copy.read_bytes() == form.read_bytes() and not entry.queried
    return False


def open_forms(workbook: Path, ledger: Ledger) -> list[Path]:
    forms = [each for each in possible_job_files(workbook / "params") if each.suffix.casefold() in FORM_ENDINGS]
    forms.sort(key=lambda each: re.sub(r"\d+", lambda digits: digits[0].zfill(12), each.stem))
    return [each for each in forms if not _is_done(workbook, each, ledger)]


def _is_another(old: Path, new: RecordForm) -> bool:
    """One of the two may have been corrected, but hardly both."""
    with suppress(BadInput):
        there = read_form(old.name, old.read_bytes())
        numbers = {each.data.get("record", {}).get("number") for each in (there, new)}
        serials = {each.data["item"].get("serial") for each in (there, new)}
        return not there.is_blank and len(numbers) == len(serials) == 2
    return False


def hand_in(workbook: Path, name: str, content: bytes) -> Path:
    """Put it into `params/`. A form that it replaces is kept in `params/.replaced/`."""
    file = Path(name.replace("\\", "/"))
    if file.suffix.casefold() not in FORM_ENDINGS:
        raise BadInput(say("{name}: is no record form; `provebook new` writes one", name=name))
    new = read_form(name, content)
    there = {each.stem.casefold(): each for each in possible_job_files(workbook / "params")}
    stems = (checked_name(file.stem), re.sub(r" ?\(\d+\)$", "", file.stem))  # a browser numbers a second download
    old = next((there[each.casefold()] for each in stems if each.casefold() in there), None)
    if old and old.suffix.casefold() not in FORM_ENDINGS:
        raise BadInput(say("{path}: exists already, and is left as it is; choose another name", path=old))
    if old and _is_another(old, new):
        raise BadInput(
            say("{name}: is not the form of that name in params/: it has another number and another item", name=name)
        )
    if old:
        aside = workbook / "params" / ".replaced" / f"{datetime.datetime.now():%Y%m%d-%H%M%S-%f} {old.name}"
        aside.parent.mkdir(exist_ok=True)
        old.rename(aside)
    path = (old or workbook / "params" / file.name).with_suffix(file.suffix)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)
    return path
