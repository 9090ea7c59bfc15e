"""This module defines a row of values, as the regulations receive it."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any


class Row(dict[str, Any]):
    """The values of a row's cells that are not empty, by column name."""

    __slots__ = ("last_digits", "line", "unread")
    line: int  # This identifies the row. It is the row's number in the sheet, unless the sheet was rearranged.
    last_digits: dict[str, float]  # By column, one unit of the last written digit, in the column's unit.
    unread: dict[str, str]  # By column, the text of each cell that could not be read. Only a rejected row has any.


def grouped(rows: Iterable[Row], *names: str) -> list[list[Row]]:
    """Return the groups of rows that agree in the named columns, in order of first appearance."""
    groups: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for row in rows:
        groups[tuple(map(row.get, names))].append(row)
    return list(groups.values())
