"""This module gives the ledger as a table, with one row for each stored record."""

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

_RECORD_COLUMNS = ("date", "number", "customer", "serial", "procedure", "kind", "verdict", "document", "valid_until")
_STATUS_COLUMNS = ("superseded_by", "withdrawn_on", "withdrawn_since", "withdrawal_reason")
_LAST_COLUMNS = ("specimen", "what_if", "queried", "digest", "moved_to", "lost_on")
COLUMNS = ("record", "status", *_RECORD_COLUMNS, *_STATUS_COLUMNS, *_LAST_COLUMNS)


def select_entries(
    ledger: Ledger, customer: str = "", serial: str = "", number: str = "", year: int | None = None, status: str = ""
) -> list[Entry]:
    """Return the entries that pass the filters, oldest test first. `list_records` describes the filters."""
    if status and status not in STATUSES:
        raise BadInput(
            say("status: found '{status}', expected one of {statuses}", status=status, statuses=", ".join(STATUSES))
        )
    entries = sorted(ledger.entries.values(), key=lambda entry: (entry.date, entry.record))
    for field, text in (("customer", customer), ("serial", serial), ("number", number)):
        if text:
            wanted = folded(str(text))
            entries = [entry for entry in entries if wanted in folded(getattr(entry, field))]
    if year:
        entries = [entry for entry in entries if entry.date.startswith(f"{year}-")]
    if status:
        entries = [entry for entry in entries if ledger.status(entry.record) == status]
    return entries


def listing_row(ledger: Ledger, entry: Entry) -> dict[str, Any]:
    """Return an entry's value under each of `COLUMNS`. A value that the record lacks is None."""
    row: dict[str, Any] = dict.fromkeys(COLUMNS)
    row["record"] = entry.record
    row["status"] = ledger.status(entry.record)
    for column in _RECORD_COLUMNS:
        row[column] = getattr(entry, column) or None
    if successor := ledger.successors.get(entry.record):
        row["superseded_by"] = successor.record
    if withdrawal := ledger.withdrawals.get(entry.record):
        row["withdrawn_on"] = withdrawal.on
        row["withdrawn_since"] = withdrawal.since or None
        row["withdrawal_reason"] = withdrawal.reason
    row["specimen"] = entry.specimen
    row["what_if"] = entry.what_if
    row["queried"] = entry.queried
    row["digest"] = entry.digest
    if removal := ledger.removal_of(entry.record):
        row["moved_to"] = removal.moved_to or None
        row["lost_on"] = None if removal.moved_to else removal.on
    return row


def list_records(
    workbook: str | os.PathLike[str] = ".",
    *,
    customer: str = "",
    serial: str = "",
    number: str = "",
    year: int | None = None,
    status: str = "",
) -> "pd.DataFrame":
    """Return a workbook's stored records as the table that `provebook list` shows.

    Parameters
    ----------
    workbook : str or path
        The workbook's folder, or any path inside it.
    customer, serial, number : str
        Keep only the records whose customer, serial number or document number contains this text. Case and spacing
        are ignored.
    year : int, optional
        Keep only the tests of this year.
    status : str
        Keep only the records that are `current`, `superseded` or `withdrawn`.

    Returns
    -------
    pandas.DataFrame
        One row for each record, oldest test first. The columns are `record`, `status`, `date`, `number`, `customer`,
        `serial`, `procedure`, `kind`, `verdict`, `document`, `valid_until`, `superseded_by`, `withdrawn_on`,
        `withdrawn_since`, `withdrawal_reason`, `specimen`, `what_if`, `queried`, `digest`, `moved_to` and `lost_on`.
        Dates are texts, as YYYY-MM-DD.

    Raises
    ------
    BadInput
        If `status` is not one of the three, or if the ledger has been altered.

    Examples
    --------
    >>> records = list_records(".", year=1999, status="current")
    >>> len(records[["number", "serial", "verdict", "valid_until"]])
    0
    """
    import pandas as pd

    ledger = Ledger(workbook_of(Path(workbook)) / "outputs", thorough=True)
    ledger.require_unbroken()
    entries = select_entries(ledger, customer, serial, number, year, status)
    return pd.DataFrame([listing_row(ledger, entry) for entry in entries], columns=list(COLUMNS))
