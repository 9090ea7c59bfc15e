"""The ledger as a table: one row for each stored record."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import workbook_of
from provebook.inputs.sheets.text import folded

from .entries import Entry
from .event_log import STATUSES, Ledger

if TYPE_CHECKING:
    import pandas as pd

_OF_THE_RECORD = ("date", "number", "customer", "serial", "procedure", "kind", "verdict", "document", "valid_until")
_OF_ITS_FATE = ("superseded_by", "withdrawn_on", "withdrawn_since", "withdrawal_reason")
COLUMNS = ("record", "status", *_OF_THE_RECORD, *_OF_ITS_FATE, "specimen", "what_if", "queried", "digest")


def select_entries(
    ledger: Ledger, customer: str = "", serial: str = "", number: str = "", year: int | None = None, status: str = ""
) -> list[Entry]:
    """Oldest test first. A text keeps the records that contain it, whatever its case and spacing."""
    if status and status not in STATUSES:
        raise BadInput(
            say("status: found '{status}', expected one of {statuses}", status=status, statuses=", ".join(STATUSES))
        )
    entries = sorted(ledger.entries.values(), key=lambda each: (each.date, each.record))
    for key, part in (("customer", customer), ("serial", serial), ("number", number)):
        if part:
            entries = [each for each in entries if folded(str(part)) in folded(getattr(each, key))]
    if year:
        entries = [each for each in entries if each.date.startswith(f"{year}-")]
    return [each for each in entries if ledger.status(each.record) == status] if status else entries


def listing_row(ledger: Ledger, entry: Entry) -> dict[str, Any]:
    successor, withdrawal = ledger.successors.get(entry.record), ledger.withdrawals.get(entry.record)
    withdrawn = (withdrawal.on, withdrawal.since or None, withdrawal.reason) if withdrawal else (None, None, None)
    own = [getattr(entry, key) or None for key in _OF_THE_RECORD]
    fate = (successor.record if successor else None, *withdrawn)
    values = (
        entry.record,
        ledger.status(entry.record),
        *own,
        *fate,
        entry.specimen,
        entry.what_if,
        entry.queried,
        entry.digest,
    )
    return dict(zip(COLUMNS, values, strict=True))


def list_records(
    workbook: str | os.PathLike[str] = ".",
    *,
    customer: str = "",
    serial: str = "",
    number: str = "",
    year: int | None = None,
    status: str = "",
) -> "pd.DataFrame":
    """The table of `provebook list`, with its filters. `status` is `current`, `superseded` or `withdrawn`."""
    import pandas as pd

    ledger = Ledger(workbook_of(Path(workbook)) / "outputs", thorough=True)
    ledger.require_whole()
    entries = select_entries(ledger, customer, serial, number, year, status)
    return pd.DataFrame([listing_row(ledger, each) for each in entries], columns=list(COLUMNS))
