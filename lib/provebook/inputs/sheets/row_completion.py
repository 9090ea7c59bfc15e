"""This module fills in the values that a row takes from other rows or columns, and checks that each row is complete.

Its functions change the rows in place, and return the problems that they find.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from provebook.basis.messages import say

from .columns import Column, TableSpec
from .layout import Layout
from .row_problems import RowProblem
from .rows import Row, grouped
from .text import last_digit

_TRUSTED_DIGITS = 13  # In a difference of two floats, digits beyond this many of the larger one are binary noise.


def repeat_group_values(rows: list[Row], spec: TableSpec) -> None:
    """Fill each empty cell of a group column, such as the flow point, with the value above it."""
    for column in spec.columns:
        if column.scope != "group":
            continue
        for above, row in pairwise(rows):
            if column.name not in row and column.name in above:
                row[column.name] = above[column.name]


def take_differences(rows: list[Row], spec: TableSpec) -> list[RowProblem]:
    """Calculate each reading that is given by a register's readings at the start and at the end."""
    problems = []
    for name, start, end in spec.differences:
        for row in rows:
            if start in row and end in row:
                problems += _take_difference(row, name, start, end)
            elif start in row or end in row:
                missing = end if start in row else start
                if name not in row and missing not in row.unread:
                    problems.append(_empty_cell(row, missing))
    return problems


def _take_difference(row: Row, name: str, start: str, end: str) -> list[RowProblem]:
    """Set the column `name` to the end less the start. A value that the row already has there must agree."""
    whole_digits = len(f"{row[end]:.0f}")
    decimals = max(_TRUSTED_DIGITS - whole_digits, 0)
    difference = float(f"{row[end] - row[start]:.{decimals}f}")
    stated = row.get(name, difference)
    problems = []
    if difference <= 0:
        reason = say("expected more than at the start ({start:.12g})", start=row[start])
        problems.append(RowProblem(row.line, end, reason, f"{row[end]:.12g}"))
    elif abs(stated - difference) > 0.501 * last_digit([stated]):  # Rounding explains half of the last digit.
        reason = say("the end less the start is {passed:.12g}", passed=difference)
        problems.append(RowProblem(row.line, name, reason, f"{stated:.12g}"))
    row[name] = difference
    last_digits = [row.last_digits[column] for column in (start, end) if column in row.last_digits]
    if last_digits:
        row.last_digits[name] = min(last_digits)
    return problems


def share_within_runs(rows: list[Row], spec: TableSpec, layout: Layout) -> list[RowProblem]:
    """Give every row of a run, or of one pass of a run, the values that were written only once for it."""
    runs = grouped(rows, "run")
    passes = grouped(rows, "run", "direction")
    problems = []
    for column in spec.columns:
        if column.scope in ("row", "group"):
            continue
        for pass_rows in passes:
            if problem := _disagreement(pass_rows, column, layout):
                problems.append(problem)
        groups = passes if column.scope == "pass" else passes + runs
        for group in groups:
            values = {row[column.name] for row in group if column.name in row}
            if len(values) == 1:
                value = values.pop()
                for row in group:
                    row.setdefault(column.name, value)
    return problems


def _disagreement(pass_rows: list[Row], column: Column, layout: Layout) -> RowProblem | None:
    """Return a problem if the rows of one pass have different values where they may have only one."""
    name = column.name
    with_value = [row for row in pass_rows if name in row]
    if column.scope == "row_or_run" and len(with_value) == len(pass_rows):  # Every row has its own reading.
        return None
    for row in with_value:
        first = with_value[0]
        if row[name] != first[name]:
            reason = say(
                "found {found:g}, but row {row} of the same run has {value:g}; give one value for the run",
                found=row[name],
                row=layout.label(first.line),
                value=first[name],
            )
            return RowProblem(row.line, name, reason)
    return None


def check_complete(
    rows: list[Row], spec: TableSpec, layout: Layout, earlier_problems: Sequence[RowProblem]
) -> list[RowProblem]:
    """Find the needed cells that are empty, and the rows that repeat another's key.

    A cell that is among `earlier_problems` is not reported again.
    """
    faulty_columns: dict[int, set[str]] = defaultdict(set)  # The key is the line.
    for problem in earlier_problems:
        if problem.column:
            faulty_columns[problem.line].add(problem.column)
    # After a fault, values have not been shared between rows, so their absence means nothing.
    excused = {column.name for column in spec.columns if column.scope != "row"} if faulty_columns else set()
    # Once any row has a value in such a column, every row needs one.
    all_or_none = [column.name for column in spec.columns if column.scope in ("group", "row_or_run")]
    in_use = {name for name in all_or_none if any(name in row for row in rows)}
    replacements = _replacements(spec, layout.best.names)

    problems = []
    first_lines: dict[tuple[Any, ...], int] = {}
    for row in rows:
        present = set(row) | excused | faulty_columns.get(row.line, set())
        lacking = [*spec.lacking(present), *sorted(in_use - present)]
        for name in dict.fromkeys(replacements.get(name, name) for name in lacking):
            problems.append(_empty_cell(row, name))
        key = tuple(map(row.get, spec.unique))
        if key and key[0] is not None and not faulty_columns:
            first_line = first_lines.setdefault(key, row.line)
            if first_line != row.line:
                problems.append(_repeated_key(row, spec, layout.label(first_line)))
    return problems


def _replacements(spec: TableSpec, present: set[str]) -> dict[str, str]:
    """Return, for each absent column, the one that the sheet has in its place. An empty cell is reported there."""
    replacements = {}
    for column in spec.columns:
        for replaced in column.instead_of.split():
            if column.name in present and replaced not in present:
                replacements[replaced] = column.name
    return replacements


def _empty_cell(row: Row, column_name: str) -> RowProblem:
    return RowProblem(row.line, column_name, say("the cell is empty, and a value is needed"))


def _repeated_key(row: Row, spec: TableSpec, first_label: int | str) -> RowProblem:
    key_names = [name for name in spec.unique if name in row]
    names = key_names[0]
    if len(key_names) > 1:
        names = say("{one} and {other}", one=key_names[0], other=key_names[1])
    return RowProblem(row.line, "", say("has the same {names} as row {row}", names=names, row=first_label))
