"""This module words what is wrong with the rows of a table, so that the user learns of all faults at once."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from provebook.basis.errors import quoted
from provebook.basis.messages import joined, located, say

from .layout import Layout
from .places import place_of_line, place_of_reading

_MOST_LISTED = 20
# This matches a number within a reason, such as "-20.5" or "1e+06".
_NUMBER = re.compile(r"-?\d[\d.]*(e[-+]\d+)?")


class RowProblem(NamedTuple):
    """One fault in a row of readings."""

    line: int
    column: str  # The column's name, which is empty if the fault is the whole row's.
    reason: str
    cell_text: str | None = None  # What the cell holds, if the message is to quote it.


def problem_messages(layout: Layout, problems: Iterable[RowProblem]) -> list[str]:
    """Return one message for each fault, however often it recurs in a column."""
    alike: dict[tuple[str, str], list[RowProblem]] = defaultdict(list)
    for problem in problems:
        reason_without_numbers = _NUMBER.sub("", problem.reason)
        alike[problem.column, reason_without_numbers].append(problem)
    return [_message(layout, first, others) for first, *others in alike.values()]


def _message(layout: Layout, first: RowProblem, others: list[RowProblem]) -> str:
    """Return the message for a problem, followed by the places where it recurs."""
    if first.column:
        place = place_of_reading(layout, first.line, first.column, _column_index(layout, first))
    else:
        place = place_of_line(layout, first.line)
    reason = first.reason
    if first.cell_text is not None:
        reason = say("found {found}: {reason}", found=quoted(first.cell_text), reason=reason)

    # Several rows may share one cell of the sheet's head, which is then named only once.
    first_place = _short_place(layout, first)
    other_places = [_short_place(layout, problem) for problem in others]
    other_places = [other for other in other_places if other != first_place]
    if other_places:
        ellipsis = " …" if len(other_places) > _MOST_LISTED else ""
        places = joined(", ", other_places[:_MOST_LISTED]) + ellipsis
        count = len(other_places)
        reason = say("{reason}; likewise {count} more, at {places}", reason=reason, count=count, places=places)
    return located(place, reason)


def _column_index(layout: Layout, problem: RowProblem) -> int | None:
    """Return the column index of a problem's cell, or None if the sheet has no such cell."""
    for column_index, (column, _) in layout.header_of[problem.line].columns.items():
        if column.name == problem.column:
            return column_index if layout.grid.has_place(problem.line - 1, column_index) else None
    return None


def _short_place(layout: Layout, problem: RowProblem) -> str:
    """Return the address of a problem's cell, or else the label of its line."""
    column_index = _column_index(layout, problem)
    if column_index is None:
        return str(layout.label(problem.line))
    return layout.grid.address(problem.line - 1, column_index)
