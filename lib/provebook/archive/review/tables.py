"""This module lays out the review's tables, in the same way for its page and for its spreadsheet."""

import datetime
from collections.abc import Iterable, Mapping

from provebook.analysis.assembly import set_limits
from provebook.archive.ledger.entries import Entry
from provebook.reports.blocks import Cell, TableBlock, number, table
from provebook.reports.language import Language
from provebook.reports.numbers import unit_text, value_text
from provebook.uncertainty.rounding import round_half_even, round_result, significant

from .drift import DriftHistory
from .due import Duty
from .stored_tests import RecordProblem, UnpassedTest

_STYLE_OF_DUTY = {
    "overdue": "fail",
    "withdrawn": "fail",
    "failed_last": "fail",
    "due_soon": "warning",
    "undated": "warning",
    "in_force": "pass",
}
_STYLE_OF_DRIFT = {"before_expiry": "fail", "drifting": "warning", "drift_unjudged": "warning", "steady": "pass"}
_MOST_REASONS = 3

# Each table's columns are given by their keys in the catalogue of words, with their relative widths.
_DUE_COLUMNS = {
    "identifier": 1.3,
    "type": 2.2,
    "what": 1.6,
    "due_date": 1.4,
    "days_left": 0.8,
    "state": 1.6,
    "record": 3,
    "document_number": 2.1,
    "customer": 1.8,
}
_FAILED_COLUMNS = {
    "date": 1.4,
    "serial": 1.3,
    "record": 2.2,
    "conclusion": 1,
    "reason": 4.4,
    "followed_by": 2,
    "document_number": 2.1,
    "customer": 1.8,
}
_DRIFT_COLUMNS = {
    "serial": 1.3,
    "result": 2.2,
    "periods": 0.8,
    "drift_rate": 1.2,
    "drift_U": 1.4,
    "unit": 0.6,
    "leaves_limit": 1.5,
    "state": 2.2,
    "record": 2.4,
    "document_number": 2.1,
    "customer": 1.6,
}
_HISTORY_COLUMNS = {
    "serial": 1.3,
    "result": 2.2,
    "date": 1.4,
    "record": 2.6,
    "value": 1.2,
    "uncertainty": 1.3,
    "unit": 0.6,
    "normalised_error": 1.2,
    "document_number": 2.1,
    "customer": 1.6,
}
_ATTENTION_COLUMNS = {"record": 2.6, "state": 2.6, "detail": 5, "document_number": 2.1, "customer": 1.8}


def result_label(words: Language, history: DriftHistory) -> str:
    """Return the name of the result that a history follows, after its flow or its bench if it has one."""
    if followed_quantity := history.tests[0].followed.quantity:
        part = history.quantity
        name = followed_quantity
    else:
        part, _, name = history.quantity.rpartition(".")
    return f"{part} · {words.name(name)}" if part else words.name(name)


class ReviewTables:
    """The maker of the review's tables in one language.

    Parameters
    ----------
    outputs_link
        The relative path from the page to `outputs/`. If it is empty, the rows have no links to their records.
    """

    def __init__(self, words: Language, outputs_link: str) -> None:
        self._words = words
        self._outputs_link = outputs_link

    def _table(self, columns: Mapping[str, float], rows: list[list[Cell]]) -> TableBlock:
        header = [self._words.known(key) for key in columns]
        return table(header, rows, tuple(columns.values()))

    def _record_cells(self, entry: Entry) -> list[Cell]:
        """Return the cells for a record's name, its document's number and its customer."""
        link = f"{self._outputs_link}/{entry.record}/report.html" if self._outputs_link else ""
        return [Cell(entry.record, link=link), Cell(entry.number), Cell(entry.customer)]

    def due(self, duties: Iterable[Duty], as_of: datetime.date, horizon_days: int) -> TableBlock:
        rows = []
        for duty in duties:
            state = duty.state(as_of, horizon_days)
            days_left = str((duty.date - as_of).days) if duty.date else ""
            if isinstance(duty.source, str):
                source_cells = [Cell(duty.source), Cell(), Cell()]
            else:
                source_cells = self._record_cells(duty.source.entry)
            rows.append(
                [
                    Cell(duty.serial),
                    Cell(self._words.known(duty.kind)),
                    Cell(self._words.name(duty.what)),
                    Cell(str(duty.date or ""), "centre"),
                    number(days_left),
                    Cell(self._words.name(state), _STYLE_OF_DUTY[state]),
                    *source_cells,
                ]
            )
        return self._table(_DUE_COLUMNS, rows)

    def failed(self, unpassed_tests: Iterable[UnpassedTest]) -> TableBlock:
        """Return the table of tests that did not pass, newest first."""
        rows = []
        for entry, reasons, followed_by in unpassed_tests:
            record, document_number, customer = self._record_cells(entry)
            verdict = entry.shown_verdict
            if len(reasons) > _MOST_REASONS:
                reasons = [*reasons[:_MOST_REASONS], "…"]
            rows.append(
                [
                    Cell(entry.date, "centre"),
                    Cell(entry.serial),
                    record,
                    Cell(self._words.name(verdict), "warning" if verdict == "queried" else verdict),
                    Cell("\n".join(reasons)),
                    Cell(followed_by or "—"),
                    document_number,
                    customer,
                ]
            )
        return self._table(_FAILED_COLUMNS, sorted(rows, reverse=True))

    def drift(self, histories: Iterable[DriftHistory]) -> TableBlock:
        rows = []
        for history in histories:
            drift = history.drift
            if drift is None:
                continue
            if drift.u:
                rate, expanded = round_result(drift.per_year, 2 * drift.u)
            else:
                rate = significant(drift.per_year)
                expanded = ""
            last_test = history.tests[-1]
            rows.append(
                [
                    Cell(last_test.item["serial"]),
                    Cell(result_label(self._words, history)),
                    number(str(len(history.tests))),
                    number(rate),
                    number(expanded),
                    Cell(unit_text(history.observed[0].unit), "centre"),
                    Cell(str(history.leaves_limit or "—"), "centre"),
                    Cell(self._words.name(history.state), _STYLE_OF_DRIFT[history.state]),
                    *self._record_cells(last_test.entry),
                ]
            )
        return self._table(_DRIFT_COLUMNS, rows)

    def periods(self, histories: Iterable[DriftHistory]) -> TableBlock:
        """Return the table that has a row for each period of each history."""
        rows = []
        for history in histories:
            for test, result, expanded, normalised_error, is_as_found in history.periods():
                stage = self._words.in_brackets(self._words.name("as_found")) if is_as_found else ""
                record, document_number, customer = self._record_cells(test.entry)
                limited = set_limits(
                    {"value": result.value, "unit": result.unit, "U": expanded}, history.lower, history.upper
                )
                rows.append(
                    [
                        Cell(test.item["serial"]),
                        Cell(result_label(self._words, history) + stage),
                        Cell(str(test.date), "centre"),
                        record,
                        number(value_text(limited)),
                        number(significant(expanded) if expanded else ""),
                        Cell(unit_text(result.unit), "centre"),
                        number("" if normalised_error is None else round_half_even(normalised_error, 2)),
                        document_number,
                        customer,
                    ]
                )
        return self._table(_HISTORY_COLUMNS, rows)

    def attention(self, problems: Iterable[RecordProblem], entries: Mapping[str, Entry]) -> TableBlock:
        """Return the table of records that need attention. The `entries` are the ledger's, by record."""
        rows = []
        for name, kind, detail in problems:
            if name in entries:
                record, document_number, customer = self._record_cells(entries[name])
                if kind in ("moved", "lost"):
                    record = Cell(name)
            else:
                record = Cell(name)
                document_number = customer = Cell()
            state = Cell(self._words.name(kind), "warning" if kind in ("stale", "moved", "lost") else "fail")
            rows.append([record, state, Cell(detail), document_number, customer])
        return self._table(_ATTENTION_COLUMNS, rows)
