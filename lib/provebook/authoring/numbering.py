"""This module finds the next free record and certificate numbers, by the patterns in lab.yaml."""

import datetime
import itertools
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from provebook.archive.ledger.event_log import Ledger
from provebook.archive.ledger.numbers import number_key
from provebook.basis.errors import BadInput
from provebook.basis.held_files import write_whole
from provebook.inputs.jobs.job_files import possible_job_files
from provebook.inputs.jobs.loading import read_own_keys
from provebook.inputs.jobs.workbook import Files, read_limited

# This matches the counter in a pattern of lab.yaml, such as "{nnn}" for three digits.
_COUNTER = re.compile(r"\{(n+)\}")
_ANY_COUNT = "1234567890" * 2  # These digits hold the counter's place while a pattern is put in the form for comparing.
# This file in outputs/ has a line for each form that drew numbers, since a form may be away when the next is made.
DRAWN_NUMBERS = "drawn-numbers.jsonl"


def _record_sections(workbook: Path, ledger: Ledger) -> list[object]:
    """Return the section `record` of each record in the ledger, each form that drew numbers, and each new job."""
    sections: list[object] = [{"number": removal.record_number} for removal in ledger.removals.values()]
    for entry in [*ledger.entries.values(), *filter(None, ledger.strays.values())]:
        sections.append({"number": entry.record_number, "certificate": entry.certificate})
        if entry.record_number is None:  # The line is of an earlier release.
            with suppress(BadInput, ValueError, LookupError):
                results = json.loads(read_limited(ledger.folder / entry.record / "results.json", entry.record))
                sections.append(results["record"])
    with suppress(FileNotFoundError):
        for line in (ledger.folder / DRAWN_NUMBERS).read_bytes().splitlines():
            with suppress(ValueError):
                sections.append(json.loads(line))
    stored_jobs = {entry.job.casefold() for entry in ledger.entries.values()}
    for path in possible_job_files(workbook / "params"):
        if path.stem.casefold() in stored_jobs:
            continue
        with suppress(BadInput):
            files = Files(workbook, path.relative_to(workbook).as_posix())
            sections.append(read_own_keys(files).data.get("record"))
    return sections


def numbers_in_use(workbook: Path, ledger: Ledger) -> dict[str, set[str]]:
    """Return the numbers that stored records, jobs and blank forms have, under the keys `number` and `certificate`."""
    used: dict[str, set[str]] = {"number": set(), "certificate": set()}
    for section in _record_sections(workbook, ledger):
        for key, numbers in used.items():
            if isinstance(section, dict) and section.get(key):
                numbers.add(number_key(str(section[key])))
    return used


def note_drawn_numbers(ledger: Ledger, numbers_by_form: dict[str, dict[str, str]]) -> None:
    """Add the numbers that new forms have drawn to the file of such numbers. The caller must hold the store's lock."""
    path = ledger.folder / DRAWN_NUMBERS
    lines = path.read_bytes().splitlines() if path.is_file() else []
    for form, numbers in numbers_by_form.items():
        lines.append(json.dumps({"form": form, **numbers}, ensure_ascii=False).encode())
    write_whole({path: b"\n".join(lines) + b"\n"})


def free_numbers(pattern: str, used: set[str], day: datetime.date) -> Iterator[str]:
    """Return the numbers after the highest one in use, so that a gap is never filled with a later test."""
    prefix, counter, suffix = _COUNTER.split(pattern.replace("{year}", str(day.year)))
    before, _, after = number_key(f"{prefix}{_ANY_COUNT}{suffix}").partition(_ANY_COUNT)
    same_pattern = re.compile(rf"{re.escape(before)}(\d{{1,12}}){re.escape(after)}")
    highest = max((int(match[1]) for match in map(same_pattern.fullmatch, used) if match), default=0)
    return (f"{prefix}{count:0{len(counter)}d}{suffix}" for count in itertools.count(highest + 1))
