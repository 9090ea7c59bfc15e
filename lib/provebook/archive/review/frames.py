"""The review's tables as DataFrames: unrounded, with dates as dates and states as the catalogue's keys."""

import datetime
from collections.abc import Iterable
from typing import Any

import pandas as pd

from provebook.archive.ledger.entries import Entry

from .drift import DriftHistory
from .due import Duty
from .stored_tests import StoredTest

_NAMED = ["record", "number", "customer"]


def _named(entry: Entry) -> list[Any]:
    return [entry.record, entry.number, entry.customer]


def due_frame(duties: Iterable[Duty], as_of: datetime.date, horizon_days: int) -> pd.DataFrame:
    rows = [
        [each.serial, each.kind, each.what, each.date, (each.date - as_of).days if each.date else None]
        + [each.state(as_of, horizon_days)]
        + ([each.source, "", ""] if isinstance(each.source, str) else _named(each.source.entry))
        for each in duties
    ]
    return pd.DataFrame(rows, columns=["serial", "kind", "what", "date", "days_left", "state", *_NAMED])


def failed_frame(tests: Iterable[tuple[StoredTest, list[str], str]]) -> pd.DataFrame:
    """Each with its reasons, and the record that has passed since."""
    rows = [
        [
            test.date,
            test.item["serial"],
            test.verdict,
            bool(test.queries),
            "\n".join(reasons),
            later,
            *_named(test.entry),
        ]
        for test, reasons, later in tests
    ]
    return pd.DataFrame(rows, columns=["date", "serial", "verdict", "queried", "reasons", "followed_by", *_NAMED])


def drift_frame(histories: Iterable[DriftHistory]) -> pd.DataFrame:
    rows = [
        [each.tests[-1].item["serial"], each.quantity, len(each.tests), each.drift[0], 2 * each.drift[1] or None]
        + [each.observed[0].unit, each.leaves_limit, each.state, *_named(each.tests[-1].entry)]
        for each in histories
        if each.drift
    ]
    columns = ["serial", "result", "periods", "per_year", "U", "unit", "leaves_limit", "state", *_NAMED]
    return pd.DataFrame(rows, columns=columns)


def history_frame(histories: Iterable[DriftHistory]) -> pd.DataFrame:
    rows = [
        [test.item["serial"], each.quantity, test.date, found.value, U or None, found.unit, E_n, *_named(test.entry)]
        for each in histories
        for test, found, U, E_n in zip(each.tests, each.observed, each.expanded, each.normalised_errors, strict=True)
    ]
    return pd.DataFrame(rows, columns=["serial", "result", "date", "value", "U", "unit", "E_n", *_NAMED])


def attention_frame(records: Iterable[tuple[str, str, str]]) -> pd.DataFrame:
    return pd.DataFrame(list(records), columns=["record", "state", "detail"])
