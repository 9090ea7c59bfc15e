"""This module keeps a copy of a job's file from being issued in place of the job. Nobody can tell which is stale."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from provebook.archive.ledger.event_log import Ledger
from provebook.archive.ledger.numbers import number_key
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.job_files import JOB_ENDINGS
from provebook.inputs.jobs.loading import Verification, load, read_own_keys
from provebook.inputs.jobs.record_form import RecordForm
from provebook.inputs.jobs.register import date_in
from provebook.inputs.jobs.workbook import Files, files_for
from provebook.inputs.sheets.text import bare_serial
from provebook.regulations import PROCEDURES

from .changes import have_same_readings

_COPY = "的?(?:冲突)?(?:副本|复件|複本|復件|拷贝|拷貝|备份|備份)|copy|backup|bak|old|旧版?"
# This matches what Windows, Office, WPS, macOS, Jupyter or a browser puts before or after the name of a copy:
# `副本M-31`, `Copy (2) of M-31`, `M-31 - 副本 (2)`, `M-31 copy 2`, `M-31(1)`, `M-31 2`, `M-31 (conflicted copy 2026)`.
_MARK_OF_COPY = re.compile(
    rf"^(?:{_COPY})(?: ?\(\d+\))?(?: of)?[ _-]*"
    rf"|(?:[ ._-]*(?:{_COPY})[ _-]*\d*| ?\(\d+\)| \d{{1,2}}|[ _-]*\([^()]*(?:{_COPY}|recovered|恢复)[^()]*\))$"
)


class _Head(NamedTuple):
    """What a job's file says of its test, in forms for comparing."""

    number: str
    serial: str
    date: str


def _head_of(files: Files) -> _Head | None:
    """Return a job's head, or None if the file is a what-if, a blank form, or no verification."""
    file = read_own_keys(files)
    with suppress(AttributeError, LookupError):  # The keys have not been validated, and may have any shape.
        if file.data.get("what_if") is None and not (isinstance(file, RecordForm) and file.is_blank):
            number = (file.data.get("record") or {}).get("certificate") or ""
            serial = file.data["item"].get("serial") or ""
            return _Head(number_key(str(number)), bare_serial(str(serial)), str(date_in(file.data, "date")))
    return None


def _original_name(name: str) -> str:
    """Return a job's name in lower case, without the marks of a copy, or of a copy of a copy."""
    original = unicodedata.normalize("NFKC", name).casefold()
    while (shorter := _MARK_OF_COPY.sub("", original, count=1)) and shorter != original:
        original = shorter
    return original


def _namesakes(files: Files) -> Iterator[Files]:
    """Yield the other jobs in a job's folder whose names hold its original name, or are a part of its name."""
    folder = Path(files.job).parent
    own_name = files.name.casefold()
    original = _original_name(files.name)
    for file_name in sorted(os.listdir(files.root / folder)):  # noqa: PTH208
        name, dot, ending = file_name.casefold().rpartition(".")
        if name == own_name or not (original in name or name in own_name):
            continue
        if dot + ending in JOB_ENDINGS and not name.startswith((".", "~")) and name:
            yield Files(files.root, (folder / file_name).as_posix())


def _is_same_test(current: Verification, head: _Head, other: Files, other_head: _Head) -> bool:
    """Tell whether a file that is named like a job's copy still holds that job's test, and not a new one."""
    has_own_number = bool(head.number and other_head.number)
    if not has_own_number and (head.serial, head.date) == (other_head.serial, other_head.date):
        return True
    with suppress(BadInput):
        return have_same_readings(current, load(other, PROCEDURES))
    return False


def _message(job: object, other: object) -> str:
    return say(
        "{job}: {other} holds the same test or has the same number, and one of the two may be a stale copy; keep the "
        "right one, and move the other out of params/",
        job=job,
        other=other,
    )


def refuse_copy(current: Verification, ledger: Ledger) -> None:
    """Raise BadInput if a file of a similar name beside a job has its number, or is a copy that holds its test."""
    files = current.files
    head = _head_of(files)
    for other in _namesakes(files):
        is_named_as_copy = _original_name(other.name) == _original_name(files.name)
        is_issued = any(entry.issued for entry in ledger.of_job(other.name))
        if is_issued and not is_named_as_copy:  # The ledger guards its number.
            continue
        try:
            other_head = _head_of(other)
        except BadInput:  # The original may have been spoilt while it was being corrected.
            if is_named_as_copy and len(files.name) > len(other.name) and not is_issued:
                raise BadInput(_message(files.job, other.job)) from None
            continue
        if head is None or other_head is None:
            continue
        is_exact_copy = len(other.name) > len(files.name) and other.read(other.job) == files.read(files.job)
        if is_exact_copy and not is_issued:
            continue
        has_same_number = bool(head.number) and head.number == other_head.number
        if has_same_number or (is_named_as_copy and _is_same_test(current, head, other, other_head)):
            raise BadInput(_message(files.job, other.job))


def rival_jobs(new_jobs: Iterable[Path]) -> dict[Path, str]:
    """Return the refusal of each job of a batch that differs from another with the same number and item.

    This finds the copies that `refuse_copy` cannot, because their names or folders have nothing in common.
    """
    contents_by_test: dict[tuple[Path, str, str], dict[Path, bytes]] = defaultdict(dict)
    for job in new_jobs:
        with suppress(BadInput):
            files = files_for(job)
            head = _head_of(files)
            if head and head.number:
                contents_by_test[files.root, head.number, head.serial][job] = files.read(files.job)
    refusals = {}
    for contents in contents_by_test.values():
        for job, content in contents.items():
            if rival := next((other for other in contents if contents[other] != content), None):
                refusals[job] = _message(job, rival)
    return refusals
