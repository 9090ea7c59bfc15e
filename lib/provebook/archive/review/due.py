"""This module finds which verifications, checks and calibrations fall due, and when."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from provebook.archive.records.checksums import is_clutter
from provebook.basis.errors import BadInput
from provebook.inputs.jobs.fields import read_date
from provebook.inputs.jobs.register import read_register
from provebook.inputs.jobs.schema import Record
from provebook.inputs.jobs.set_up import read_set_up, set_up_path, set_ups_in
from provebook.inputs.jobs.workbook import Files

from .analyses import AnalysisRecord
from .stored_tests import RecordProblem, StoredTest

_STATES_BY_URGENCY = ("withdrawn", "failed_last", "overdue", "undated", "due_soon", "in_force")


class Duty(NamedTuple):
    """Something that must be done to an item, or to a piece of equipment, by a certain day.

    Attributes
    ----------
    kind
        The kind of item or equipment.
    what
        The key, in the catalogue of words, of what must be done.
    source
        The test, the analysis, the register file or the set-up that sets the day.
    ended
        Why the item has no certificate in force: `withdrawn` or `failed_last`. It is empty otherwise.
    """

    serial: str
    kind: str
    what: str
    date: datetime.date | None
    source: StoredTest | AnalysisRecord | str
    ended: str = ""

    def state(self, as_of: datetime.date, horizon_days: int) -> str:
        """Return the duty's state on a day, which is one of `_STATES_BY_URGENCY`."""
        if self.ended:
            return self.ended
        if self.date is None:
            return "undated"
        days_left = (self.date - as_of).days
        if days_left < 0:
            return "overdue"
        if days_left <= horizon_days:
            return "due_soon"
        return "in_force"

    def urgency(self, as_of: datetime.date, horizon_days: int) -> tuple[int, datetime.date, str]:
        """Return a key that sorts the most urgent duty first."""
        rank = _STATES_BY_URGENCY.index(self.state(as_of, horizon_days))
        return rank, self.date or datetime.date.min, self.serial


def _has_certificate_or_notice(test: StoredTest) -> bool:
    if test.valid_until:
        return True
    return test.entry.document == "notice" and not test.is_withdrawn_for_error


def next_verification(tests: list[StoredTest], as_of: datetime.date) -> Duty | None:
    """Return the next verification of one item, or None if the item has never had a certificate or a notice.

    A test with no document changes nothing. A failed test ends the certificate before it.
    """
    decided = [test for test in tests if _has_certificate_or_notice(test)]
    if not decided:
        return None
    last = decided[-1]
    serial = last.item["serial"]
    if not last.valid_until:
        return Duty(serial, last.family, "verification", date=None, source=last, ended="failed_last")
    if last.withdrawal and last.withdrawal.since <= as_of.isoformat():
        return Duty(serial, last.family, "verification", date=None, source=last, ended="withdrawn")
    return Duty(serial, last.family, "verification", date=last.valid_until, source=last)


def duties(tests: list[StoredTest], as_of: datetime.date) -> list[Duty]:
    """Return what is due of one item: its next verification, and what its regulation asks before that."""
    verification = next_verification(tests, as_of)
    if verification is None:
        return []
    item_duties = [verification]
    if not verification.ended:
        certified = verification.source
        assert isinstance(certified, StoredTest)
        for what, date, source in certified.followed.interim_duties(tests, certified):
            assert isinstance(source, StoredTest)
            item_duties.append(Duty(verification.serial, verification.kind, what, date, source))
    return item_duties


def duties_of_register(workbook: Path, as_of: datetime.date, damaged: list[RecordProblem]) -> Iterator[Duty]:
    """Yield the next calibration of each piece of equipment in the register. Add unreadable files to `damaged`."""
    for path in sorted((workbook / "data" / "equipment").rglob("*")):
        name = path.relative_to(workbook).as_posix()
        if path.suffix not in (".yaml", ".yml") or is_clutter(name):
            continue
        try:
            equipment = read_register(Files(workbook, ""), name, as_of).data
            valid_until = equipment.get("valid_until")
            if equipment.get("from") and not valid_until:  # The record that it is taken from gives its duty.
                continue
            date = read_date(valid_until) if valid_until else None
            kind = str(equipment.get("type") or "sensor")
            yield Duty(path.stem, kind, "register", date, name)
        except (BadInput, ValueError) as error:
            damaged.append((name, "unreadable", str(error)))


def _is_specimen(set_up: dict[str, Any]) -> bool:
    record = set_up.get("record")
    return isinstance(record, dict) and Record.model_validate({"specimen": record.get("specimen")}).specimen


def _duties_of_set_up(name: str, keys: dict[str, Any]) -> Iterator[tuple[str, Duty]]:
    """Yield each duty that a set-up states, together with the number of the certificate that then ends."""
    entries = keys.get("equipment")
    if not isinstance(entries, dict):
        entries = {}
    for identifier, entry in entries.items():
        if not isinstance(entry, dict):
            continue
        valid_until = entry.get("valid_until")
        if valid_until or not entry.get("from"):  # Otherwise its register file or its record gives its duty.
            date = read_date(valid_until) if valid_until else None
            kind = str(entry.get("type") or "sensor")
            yield str(entry.get("certificate")), Duty(identifier, kind, "in_set_up", date, set_up_path(name))
    approval = keys.get("measurement_standard")
    if isinstance(approval, dict) and approval.get("valid_until"):
        date = read_date(approval["valid_until"])
        yield "", Duty(name, "measurement_standard", "set_up_approval", date, set_up_path(name))


def duties_of_set_ups(workbook: Path, damaged: list[RecordProblem]) -> list[Duty]:
    """Return the next calibration of each instrument that is written out in a set-up, and each set-up's next approval.

    An instrument that several set-ups have alike is listed once. Unreadable files are added to `damaged`.
    The instruments of a specimen do not exist, so they count only in a workbook that has no other set-ups.
    """
    real: dict[tuple[str, str, datetime.date | None], Duty] = {}
    specimens: dict[tuple[str, str, datetime.date | None], Duty] = {}
    has_real_set_up = False
    for name in set_ups_in(workbook):
        try:
            keys = read_set_up(Files(workbook, ""), name).data
            distinct = specimens if _is_specimen(keys) else real
            for certificate, duty in _duties_of_set_up(name, keys):
                distinct.setdefault((duty.serial, certificate, duty.date), duty)
            has_real_set_up = has_real_set_up or distinct is real
        except (BadInput, ValueError) as error:
            damaged.append((set_up_path(name), "unreadable", str(error)))
    return list((real if has_real_set_up else specimens).values())
