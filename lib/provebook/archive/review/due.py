"""What falls due, and when."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from provebook.archive.records.checksums import is_clutter
from provebook.basis.errors import BadInput
from provebook.inputs.jobs.fields import read_date
from provebook.inputs.jobs.register import read_register
from provebook.inputs.jobs.workbook import Files

from .stored_tests import StoredTest

_URGENCY = ("withdrawn", "failed_last", "overdue", "undated", "due_soon", "in_force")


class Duty(NamedTuple):
    serial: str
    kind: str  # of item or equipment
    what: str
    date: datetime.date | None
    source: StoredTest | str  # the record, or the register file
    ended: str = ""  # withdrawn or failed_last

    def state(self, as_of: datetime.date, horizon_days: int) -> str:
        if self.ended or self.date is None:
            return self.ended or "undated"
        left = (self.date - as_of).days
        return "overdue" if left < 0 else "due_soon" if left <= horizon_days else "in_force"

    def urgency(self, as_of: datetime.date, horizon_days: int) -> tuple[int, datetime.date, str]:
        return _URGENCY.index(self.state(as_of, horizon_days)), self.date or datetime.date.min, self.serial


def next_verification(history: list[StoredTest], as_of: datetime.date) -> Duty | None:
    """A test with no document changes nothing. A failed one ends the certificate before it."""
    decided = [
        each
        for each in history
        if each.valid_until or (each.entry.document == "notice" and not each.is_withdrawn_for_error)
    ]
    if not decided:
        return None
    last = decided[-1]
    serial = last.item["serial"]
    if last.valid_until and last.withdrawal and last.withdrawal.since <= as_of.isoformat():
        return Duty(serial, last.family, "verification", None, last, "withdrawn")
    return Duty(serial, last.family, "verification", last.valid_until, last, "" if last.valid_until else "failed_last")


def duties(tests: list[StoredTest], as_of: datetime.date) -> list[Duty]:
    """Return what is due of one item: its next verification, and what its regulation asks before that."""
    verification = next_verification(tests, as_of)
    if verification is None:
        return []
    found = [verification]
    if not verification.ended:
        certified = verification.source
        assert isinstance(certified, StoredTest)
        for what, date, source in certified.followed.interim_duties(tests, certified):
            assert isinstance(source, StoredTest)
            found.append(Duty(verification.serial, verification.kind, what, date, source))
    return found


def duties_of_register(workbook: Path, as_of: datetime.date, damaged: list[tuple[str, str, str]]) -> Iterator[Duty]:
    for path in sorted((workbook / "data" / "equipment").rglob("*")):
        name = path.relative_to(workbook).as_posix()
        if path.suffix not in (".yaml", ".yml") or is_clutter(name):
            continue
        try:
            entry = read_register(Files(workbook, ""), name, as_of).data
            if entry.get("valid_until") or not entry.get("from"):
                date = read_date(entry["valid_until"]) if entry.get("valid_until") else None
                yield Duty(path.stem, str(entry.get("type") or "sensor"), "register", date, name)
        except (BadInput, ValueError) as error:
            damaged.append((name, "unreadable", str(error)))
