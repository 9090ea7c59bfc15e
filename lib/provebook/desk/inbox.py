"""This module lists the record forms in `params/` that still need work, and takes in those that are handed in."""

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

# This matches the number that a browser adds to the name of a second download, such as the ` (2)` in `M-101 (2)`.
_DOWNLOAD_NUMBER = re.compile(r" ?\(\d+\)$")
_DIGITS_FOR_SORTING = 12


def _is_done(workbook: Path, form: Path, ledger: Ledger) -> bool:
    """Tell whether the form's newest record was made from exactly this file, and has no open query."""
    with suppress(OSError):
        entries = ledger.of_job(form.stem)
        if entries:
            newest = entries[-1]
            stored_copy = ledger.folder / newest.record / "inputs" / form.relative_to(workbook)
            return stored_copy.read_bytes() == form.read_bytes() and not newest.queried
    return False


def _has_form_ending(path: Path) -> bool:
    return path.suffix.casefold() in FORM_ENDINGS


def _natural_order(form: Path) -> str:
    """Return a form's name with its numbers padded with zeros, so that `M-9` sorts before `M-10`."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(_DIGITS_FOR_SORTING), form.stem)


def open_forms(workbook: Path, ledger: Ledger) -> list[Path]:
    """Return the forms that have no record yet, have changed since their record, or have an open query."""
    forms = [path for path in possible_job_files(workbook / "params") if _has_form_ending(path)]
    forms.sort(key=_natural_order)
    return [form for form in forms if not _is_done(workbook, form, ledger)]


def _is_another_verification(old_path: Path, new_form: RecordForm) -> bool:
    """Tell whether two forms differ in both their record number and their item's serial number.

    A verifier may have corrected one of these numbers, but hardly both.
    """
    with suppress(BadInput):
        old_form = read_form(old_path.name, old_path.read_bytes())
        numbers = {form.data.get("record", {}).get("number") for form in (old_form, new_form)}
        serials = {form.data["item"].get("serial") for form in (old_form, new_form)}
        return not old_form.is_blank and len(numbers) > 1 and len(serials) > 1
    return False


def _job_of_same_name(workbook: Path, stem: str) -> Path | None:
    """Return the job in `params/` that has this name, with or without the number of a second download."""
    jobs = {path.stem.casefold(): path for path in possible_job_files(workbook / "params")}
    for name in (checked_name(stem), _DOWNLOAD_NUMBER.sub("", stem)):
        if name.casefold() in jobs:
            return jobs[name.casefold()]
    return None


def _set_aside(workbook: Path, form: Path) -> None:
    folder = workbook / "params" / ".replaced"
    folder.mkdir(exist_ok=True)
    form.rename(folder / f"{datetime.datetime.now():%Y%m%d-%H%M%S-%f} {form.name}")


def hand_in(workbook: Path, name: str, content: bytes) -> Path:
    """Put an uploaded form into `params/`, and return its path. A form that it replaces goes to `params/.replaced/`."""
    upload = Path(name.replace("\\", "/"))
    if not _has_form_ending(upload):
        raise BadInput(say("{name}: is no record form; `provebook new` writes one", name=name))
    new_form = read_form(name, content)
    old_path = _job_of_same_name(workbook, upload.stem)
    if old_path is None:
        path = workbook / "params" / upload.name
    elif not _has_form_ending(old_path):
        raise BadInput(say("{path}: exists already, and is left as it is; choose another name", path=old_path))
    elif _is_another_verification(old_path, new_form):
        raise BadInput(
            say("{name}: is not the form of that name in params/: it has another number and another item", name=name)
        )
    else:
        _set_aside(workbook, old_path)
        path = old_path.with_suffix(upload.suffix)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)
    return path
