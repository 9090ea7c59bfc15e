"""What falls due, and when."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..jobs import limits
from ..jobs.errors import BadInput
from ..jobs.fields import read_date
from ..jobs.workbook import read_limited
from ..jobs.yamlfile import read_yaml
from ..procedures.common.validity import last_day
from .ledger import Entry

_URGENCY = ("withdrawn", "overdue", "undated", "due_soon", "in_force")


class Duty(NamedTuple):
    serial: str
    kind: str  # of item or equipment
    what: str
    date: datetime.date | None
    source: str  # the record or register file
    withdrawn: bool = False

    def state(self, as_of: datetime.date, horizon_days: int) -> str:
        if self.withdrawn or self.date is None:
            return "withdrawn" if self.withdrawn else "undated"
        left = (self.date - as_of).days
        return "overdue" if left < 0 else "due_soon" if left <= horizon_days else "in_force"

    def urgency(self, as_of: datetime.date, horizon_days: int) -> tuple[int, datetime.date, str]:
        return _URGENCY.index(self.state(as_of, horizon_days)), self.date or datetime.date.min, self.serial


def duties_of_item(history: list[Entry]) -> Iterator[Duty]:
    """An invalid test changes nothing. A failed one ends the certificate before it."""
    decided = [each for each in history if each.valid_until or each.verdict == "fail"]
    if not decided:
        return
    last = decided[-1]
    serial = last.item["serial"]
    yield Duty(serial, last.family, "verification", last.valid_until, last.name, withdrawn=last.verdict == "fail")
    since = [each for each in history if each.date >= last.date and each.verdict == "pass"]
    if last.family == "rig" and last.valid_until:
        if (check := last_day(since[-1].date, 12)) < last.valid_until:  # every kind of test of a rig includes its scale
            yield Duty(serial, "rig", "scale_check", check, since[-1].name)
        dates = {each["date"] for each in last.due if each["what"] == "comparison"}
        if not any(each.compared and each.date > last_day(last.date, 12) for each in since):
            yield from (
                Duty(serial, "rig", "comparison", datetime.date.fromisoformat(each), last.name) for each in dates
            )


def duties_of_register(workbook: Path, damaged: list[tuple[str, str, str]]) -> Iterator[Duty]:
    for path in sorted(
        each for each in (workbook / "data" / "equipment").rglob("*") if each.suffix in (".yaml", ".yml")
    ):
        name = path.relative_to(workbook).as_posix()
        try:
            entry = read_yaml(name, read_limited(path, name, limits.JOB_BYTES)).data
            if entry.get("valid_until") or not entry.get("from"):
                date = read_date(entry["valid_until"]) if entry.get("valid_until") else None
                yield Duty(path.stem, str(entry.get("type") or "sensor"), "register", date, name)
        except (BadInput, ValueError) as error:
            damaged.append((name, "unreadable", str(error)))
