"""What falls due, and when."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..basis.errors import BadInput
from ..jobs.fields import read_date
from ..jobs.register import read_register
from ..jobs.workbook import Files
from ..procedures.common.standing import SCALE_CHECK_MONTHS
from ..procedures.common.validity import last_day
from ..records.checksums import is_clutter
from .archive import Test

_URGENCY = ("withdrawn", "failed_last", "overdue", "undated", "due_soon", "in_force")


class Duty(NamedTuple):
    serial: str
    kind: str  # of item or equipment
    what: str
    date: datetime.date | None
    source: Test | str  # the record, or the register file
    ended: str = ""  # withdrawn or failed_last

    def state(self, as_of: datetime.date, horizon_days: int) -> str:
        if self.ended or self.date is None:
            return self.ended or "undated"
        left = (self.date - as_of).days
        return "overdue" if left < 0 else "due_soon" if left <= horizon_days else "in_force"

    def urgency(self, as_of: datetime.date, horizon_days: int) -> tuple[int, datetime.date, str]:
        return _URGENCY.index(self.state(as_of, horizon_days)), self.date or datetime.date.min, self.serial


def next_verification(history: list[Test], as_of: datetime.date) -> Duty | None:
    """A test with no document changes nothing. A failed one ends the certificate before it."""
    decided = [each for each in history if each.valid_until or (each.entry.document == "notice" and not each.in_error)]
    if not decided:
        return None
    last = decided[-1]
    serial = last.item["serial"]
    if last.valid_until and last.withdrawal and last.withdrawal.since <= as_of.isoformat():
        return Duty(serial, last.family, "verification", None, last, "withdrawn")
    return Duty(serial, last.family, "verification", last.valid_until, last, "" if last.valid_until else "failed_last")


def checks_of_a_rig(history: list[Test], last: Test) -> Iterator[Duty]:
    """`last` is its certificate in force."""
    assert last.valid_until
    serial = last.item["serial"]
    passed = [each for each in history if each.verdict == "pass" and each.entry.issued and not each.in_error]
    since = [each for each in passed if each.date >= last.date]
    # Every kind of test of a rig includes the scales of its benches. The bench that waited longest decides.
    checks = ([each for each in since if bench.partition(":")[0] in each.entry.benches] for bench in last.entry.benches)
    checked = min((each[-1] for each in checks), key=lambda each: each.date, default=last)
    if (check := last_day(checked.date, SCALE_CHECK_MONTHS)) < last.valid_until:
        yield Duty(serial, "rig", "scale_check", check, checked)
    dates = {each["date"] for each in last.due if each["what"] == "comparison"}
    if not any(each.compared and each.date > last_day(last.date, 12) for each in since):
        yield from (Duty(serial, "rig", "comparison", datetime.date.fromisoformat(each), last) for each in dates)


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
