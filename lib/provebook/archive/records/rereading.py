"""This module compares the readings that a record stored with those that today's reader finds in the same sheet."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from provebook.basis.messages import say
from provebook.inputs.sheets.tables import Row, Table

from .comparison import Difference


def _comparable(value: Any) -> Any:
    """Round a reading to ten digits, since a conversion of units may round the last ones differently."""
    return f"{value:.10g}" if isinstance(value, int | float) else value


def _comparable_row(row: Row) -> frozenset[tuple[str, Any]]:
    return frozenset((column, _comparable(value)) for column, value in row.items())


def _unmatched_rows(table: Table, other: Table) -> list[Row]:
    """Return the rows of `table` that `other` lacks. Their order does not count, since 0.1.0 did not store it."""
    remaining = Counter(map(_comparable_row, other.rows))
    unmatched = []
    for row in table.rows:
        readings = _comparable_row(row)
        if remaining[readings] > 0:
            remaining[readings] -= 1
        else:
            unmatched.append(row)
    return unmatched


def differing_readings(stored: Table, today: Table) -> Iterator[Difference]:
    """Yield each reading that is now read differently, named by its cell.

    Parameters
    ----------
    stored
        The table as the record stored it.
    today
        The same table as today's reader finds it.
    """
    old_rows = _unmatched_rows(stored, today)
    new_rows = _unmatched_rows(today, stored)
    if len(old_rows) != len(new_rows):
        for row in old_rows:
            yield Difference(say("{place}, which is not read now", place=stored.where(row)), dict(row), None)
        for row in new_rows:
            yield Difference(say("{place}, which was not read then", place=today.where(row)), None, dict(row))
        return
    for old, new in zip(old_rows, new_rows, strict=True):
        for column in old | new:
            if _comparable(old.get(column)) != _comparable(new.get(column)):
                yield Difference(str(today.cell(new, column)), old.get(column), new.get(column))
