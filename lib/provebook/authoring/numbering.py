"""This module finds the next free record and certificate numbers, by the patterns in lab.yaml."""

import datetime
import itertools
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from provebook.archive.ledger.event_log import Ledger
from provebook.basis.errors import BadInput
from provebook.inputs.jobs.job_files import possible_job_files
from provebook.inputs.jobs.loading import read_own_keys
from provebook.inputs.jobs.workbook import Files, read_limited
from provebook.inputs.sheets.text import folded

# This matches the counter in a pattern of lab.yaml, such as "{nnn}" for three digits.
_COUNTER = re.compile(r"\{(n+)\}")


def _record_sections(workbook: Path, ledger: Ledger) -> list[object]:
    """Return the section `record` of each stored job, and of each job or blank form that is not yet stored."""
    sections: list[object] = [{"certificate": entry.certificate} for entry in ledger.entries.values()]
    records_by_job = {entry.job.casefold(): entry.record for entry in ledger.entries.values()}
    for record in records_by_job.values():
        with suppress(BadInput, ValueError, LookupError):
            results = json.loads(read_limited(ledger.folder / record / "results.json", record))
            sections.append(results["record"])
    for path in possible_job_files(workbook / "params"):
        if path.stem.casefold() in records_by_job:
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
                numbers.add(folded(str(section[key])))
    return used


def free_numbers(pattern: str, used: set[str], day: datetime.date) -> Iterator[str]:
    """Return the numbers after the highest one in use, so that a gap is never filled with a later test."""
    prefix, counter, suffix = _COUNTER.split(pattern.replace("{year}", str(day.year)))
    # A null character holds the counter's place while the rest is folded and escaped.
    escaped = re.escape(folded(f"{prefix}\0{suffix}"))
    same_pattern = re.compile(escaped.replace("\0", r"(\d{1,12})"))
    highest = max((int(match[1]) for match in map(same_pattern.fullmatch, used) if match), default=0)
    return (f"{prefix}{count:0{len(counter)}d}{suffix}" for count in itertools.count(highest + 1))
