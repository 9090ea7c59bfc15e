"""The next free record and certificate numbers, by the patterns in lab.yaml."""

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


def numbers_in_use(workbook: Path, ledger: Ledger) -> dict[str, set[str]]:
    """By the key of `record`: those of the stored records, and those that a job or a blank form holds."""
    records: list[object] = [{"certificate": each.certificate} for each in ledger.entries.values()]
    stored = {each.job.casefold(): each.record for each in ledger.entries.values()}
    for record in stored.values():
        with suppress(BadInput, ValueError, LookupError):
            records.append(json.loads(read_limited(ledger.folder / record / "results.json", record))["record"])
    for path in possible_job_files(workbook / "params"):
        with suppress(BadInput):
            if path.stem.casefold() not in stored:
                records.append(read_own_keys(Files(workbook, path.relative_to(workbook).as_posix())).data.get("record"))
    return {
        key: {folded(str(each[key])) for each in records if isinstance(each, dict) and each.get(key)}
        for key in ("number", "certificate")
    }


def free_numbers(pattern: str, used: set[str], day: datetime.date) -> Iterator[str]:
    """From after the highest in use, so that a gap is never filled with a later test."""
    before, digits, after = re.split(r"\{(n+)\}", pattern.replace("{year}", str(day.year)))
    like = re.compile(re.escape(folded(f"{before}\0{after}")).replace("\0", r"(\d{1,12})"))
    highest = max((int(found[1]) for found in map(like.fullmatch, used) if found), default=0)
    return (f"{before}{count:0{len(digits)}d}{after}" for count in itertools.count(highest + 1))
