"""This module gives the review's tables as DataFrames: unrounded, with dates as dates and states as keys."""

import datetime
from collections.abc import Iterable
from typing import Any

import pandas as pd

from provebook.archive.ledger.entries import Entry

from .drift import DriftHistory
from .due import Duty
from .stored_tests import RecordProblem, UnpassedTest

_RECORD_COLUMNS = ["record", "number", "customer"]


def _record_values(entry: Entry) -> list[Any]:
    return [entry.record, entry.number, entry.customer]


def due_frame(duties: Iterable[Duty], as_of: datetime.date, horizon_days: int) -> pd.DataFrame:
    rows = []
    for duty in duties:
        days_left = (duty.date - as_of).days if duty.date else None
        state = duty.state(as_of, horizon_days)
        source = [duty.source, "", ""] if isinstance(duty.source, str) else _record_values(duty.source.entry)
        rows.append([duty.serial, duty.kind, duty.what, duty.date, days_left, state, *source])
    return pd.DataFrame(rows, columns=["serial", "kind", "what", "date", "days_left", "state", *_RECORD_COLUMNS])


def failed_frame(unpassed_tests: Iterable[UnpassedTest]) -> pd.DataFrame:
    rows = []
    for entry, reasons, followed_by in unpassed_tests:
        date = datetime.date.fromisoformat(entry.date)
        row = [date, entry.serial, entry.verdict, entry.queried, "\n".join(reasons), followed_by]
        rows.append(row + _record_values(entry))
    columns = ["date", "serial", "verdict", "queried", "reasons", "followed_by", *_RECORD_COLUMNS]
    return pd.DataFrame(rows, columns=columns)


def drift_frame(histories: Iterable[DriftHistory]) -> pd.DataFrame:
    rows = []
    for history in histories:
        drift = history.drift
        if drift is None:
            continue
        last_test = history.tests[-1]
        rows.append(
            [
                last_test.item["serial"],
                history.quantity,
                len(history.tests),
                drift.per_year,
                2 * drift.u if drift.u else None,
                history.observed[0].unit,
                history.leaves_limit,
                history.state,
                *_record_values(last_test.entry),
            ]
        )
    columns = ["serial", "result", "periods", "per_year", "U", "unit", "leaves_limit", "state", *_RECORD_COLUMNS]
    return pd.DataFrame(rows, columns=columns)


def history_frame(histories: Iterable[DriftHistory]) -> pd.DataFrame:
    rows = []
    for history in histories:
        for test, result, expanded, normalised_error, is_as_found in history.periods():
            rows.append(
                [
                    test.item["serial"],
                    f"{history.quantity} (as found)" if is_as_found else history.quantity,
                    test.date,
                    result.value,
                    expanded or None,
                    result.unit,
                    normalised_error,
                    *_record_values(test.entry),
                ]
            )
    return pd.DataFrame(rows, columns=["serial", "result", "date", "value", "U", "unit", "E_n", *_RECORD_COLUMNS])


def attention_frame(problems: Iterable[RecordProblem]) -> pd.DataFrame:
    return pd.DataFrame(list(problems), columns=["record", "state", "detail"])
