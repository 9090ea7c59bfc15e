"""The cells under a header as rows of values, with all that is wrong with them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from provebook.basis.errors import BadInput, quoted
from provebook.basis.messages import joined, located, say

from .cells import DITTO_ACROSS, cell_value, is_clock_of_whole_minutes, is_ditto, is_empty, last_digit_of
from .columns import Column, TableSpec
from .grids import Cell, cell_text
from .headers import Header
from .layout import Layout
from .merged import counted_twice, origins_by_line, shared_cells
from .metadata.sheet_metadata import UnreadableCell
from .places import place_of_line, place_of_reading
from .rejections import rejections
from .text import decimal_mark, is_plain_number, last_digit
from .unused_slots import is_unused_slot, is_zero

_MOST_LISTED = 20
_LONG_RUN = 1200  # s. Runs of this length or more that all end on a whole minute were typed as minutes and seconds.


class Row(dict[str, Any]):
    """The cells that are not empty, by column name.

    `line` tells it from the table's other rows. It is the row's number in its sheet, if that has a row to a reading.
    """

    __slots__ = ("last_digits", "line", "unread")
    line: int
    last_digits: dict[str, float]  # By column: what one unit of the last written digit is, in the column's unit.
    unread: dict[str, str]  # the cells that are no readings, which only a rejected row may have


def grouped(rows: Iterable[Row], *names: str) -> list[list[Row]]:
    """The rows that agree in the named columns, in order of first appearance."""
    groups: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for row in rows:
        groups[tuple(map(row.get, names))].append(row)
    return list(groups.values())


class _Problem(NamedTuple):
    line: int
    column: str  # empty if it is the whole row's
    reason: str
    found: str | None = None


_Known = dict[int, tuple[Column, str, Cell]]  # by position: the column, the unit and the cell


def _known_cells(row: list[Cell], header: Header) -> _Known:
    """The cells that are not empty."""
    beside = {at: str(row[other]) for at, other in header.unit_cells.items() if other < len(row)}
    return {
        at: (column, beside.get(at) or unit, row[at])
        for at, (column, unit) in header.columns.items()
        if at < len(row) and not is_empty(row[at], column)
    }


def _group_cells(cells: _Known) -> _Known:
    """Return the cells of an unused slot that the rows below may repeat, such as its flow point."""
    return {
        at: (column, unit, cell)
        for at, (column, unit, cell) in cells.items()
        if column.scope == "group" and not is_zero(cell) and not isinstance(cell, UnreadableCell)
    }


class RowReader:
    def __init__(self, layout: Layout, spec: TableSpec) -> None:
        self.layout, self.spec = layout, spec
        self.problems: list[_Problem] = []
        self.origins = origins_by_line(layout)
        self.unused_slots: set[int] = set()  # The lines that a template has for runs that were not made.

    def read(self, asked: Mapping[str, str]) -> tuple[list[Row], list[tuple[Row, str]]]:
        """The rows that count, and the rejected ones with their reasons. `asked` are the job's rejections."""
        rows = self._rows()
        self._repeat_groups(rows)
        rows = [row for row in rows if row.line not in self.unused_slots]
        if not rows:
            raise BadInput(say("{source}: every run shows only zeros", source=self.layout.grid.source))
        self._take_differences(rows)
        reasons = rejections(self.layout, self.spec, {row.line: row.get("run") for row in rows}, asked)
        rejected = [(row, reasons[row.line]) for row in rows if row.line in reasons]
        rows = [row for row in rows if row.line not in reasons]
        if not rows:
            raise BadInput(say("{source}: every run is rejected", source=self.layout.grid.source))
        self.problems = [each for each in self.problems if each.line not in reasons]  # a fault may be the reason
        for line, column, reason in dict.fromkeys(
            counted_twice({row.line: row for row in rows}, self.origins, self.spec)
        ):
            self._complain(line, column, reason)
        self._check_durations(rows)
        if "run" in self.spec.by_name and not self.problems:
            self._share_within_runs(rows)
        self._check_complete(rows)
        if self.problems:
            raise BadInput(*self._messages())
        return rows, rejected

    def _complain(self, line: int, column: str, reason: str, found: str | None = None) -> None:
        self.problems.append(_Problem(line, column, reason, found))

    def _position(self, problem: _Problem) -> int | None:
        columns = self.layout.header_of[problem.line].columns
        at = next((at for at, (column, _) in columns.items() if column.name == problem.column), None)
        return at if at is not None and self.layout.grid.has_place(problem.line - 1, at) else None

    def _brief_place(self, problem: _Problem) -> str:
        at = self._position(problem)
        return str(self.layout.label(problem.line)) if at is None else self.layout.grid.address(problem.line - 1, at)

    def _messages(self) -> list[str]:
        """One for each fault, however often it recurs in a column."""
        alike: dict[tuple[str, str], list[_Problem]] = defaultdict(list)
        for each in self.problems:
            alike[each.column, re.sub(r"-?\d[\d.]*(e[-+]\d+)?", "", each.reason)].append(each)
        messages: list[str] = []
        for first, *others in alike.values():
            where = place_of_line(self.layout, first.line)
            if first.column:
                where = place_of_reading(self.layout, first.line, first.column, self._position(first))
            reason = first.reason
            if first.found is not None:
                reason = say("found {found}: {reason}", found=quoted(first.found), reason=reason)
            # Several rows may share one cell of the sheet's head.
            own = self._brief_place(first)
            if elsewhere := [place for place in map(self._brief_place, others) if place != own]:
                places = joined(", ", elsewhere[:_MOST_LISTED]) + (" …" if elsewhere[_MOST_LISTED:] else "")
                reason = say(
                    "{reason}; likewise {count} more, at {places}", reason=reason, count=len(elsewhere), places=places
                )
            messages.append(located(where, reason))
        return messages

    def _rows(self) -> list[Row]:
        grid, readings = self.layout.grid, self.layout.readings
        known = [_known_cells(grid.rows[index], header) for index, header in readings]
        self.unused_slots = self._find_unused_slots(known)
        for position, (index, _) in enumerate(readings):
            if index + 1 in self.unused_slots:
                known[position] = _group_cells(known[position])
        texts = {
            cell for row in known for column, _, cell in row.values() if column.plausible and isinstance(cell, str)
        }
        mark = decimal_mark(list(texts)) if any("," in text for text in texts) else None
        given = {column.name for row in known for column, _, _ in row.values()}
        calculated = {column.name for column in self.spec.columns if column.gives_way(given)}
        rows = list[Row]()
        for (index, header), cells in zip(readings, known, strict=True):
            row = Row()
            row.line = index + 1
            row.unread = {}
            row.last_digits = {}
            if grid.delimiter and not grid.rearranged:
                self._check_width(row.line, header)
            for at, (column, unit, cell) in cells.items():
                if column.name in calculated:
                    continue
                try:
                    if column.name in row:
                        raise ValueError(say("two columns have this reading"))
                    if isinstance(cell, str) and is_ditto(cell, grid.turned):
                        row[column.name] = self._repeated(rows, header, at)
                    else:
                        row[column.name] = cell_value(cell, column, unit, mark)
                        if not self.spec.is_log and (digit := last_digit_of(cell, column, unit, mark)):
                            row.last_digits[column.name] = digit
                except ValueError as error:
                    self._complain(
                        row.line, column.name, str(error), None if isinstance(cell, UnreadableCell) else cell_text(cell)
                    )
                    row.unread[column.name] = cell_text(cell)[:30]
            rows.append(row)
        return rows

    def _find_unused_slots(self, known: list[_Known]) -> set[int]:
        merged = shared_cells(self.origins)
        unused = set()
        for (index, _), cells in zip(reversed(self.layout.readings), reversed(known), strict=True):
            shared = [name for name, place in self.origins.get(index + 1, {}).items() if place in merged]
            if is_unused_slot({column.name: cell for column, _, cell in cells.values()}, shared, self.spec):
                unused.add(index + 1)
            elif "time" in self.spec.by_name:  # A zero in the middle of a series in time is a reading.
                break
        return unused - self._gaps_in_runs(known, unused)

    def _gaps_in_runs(self, known: list[_Known], unused: set[int]) -> set[int]:
        """Return the slots in which a scale reads zero, although their run and their load were both used."""
        setting = next((name for name in self.spec.unique if name in ("load", "step")), None)
        if setting is None:
            return set()
        slots = {}
        run: Cell = ""
        for (index, _), cells in zip(self.layout.readings, known, strict=True):
            by_name = {column.name: cell for column, _, cell in cells.values()}
            run = by_name.get("run", run)
            slots[index + 1] = {("run", run), (setting, by_name.get(setting))}
        used = {key for line, keys in slots.items() if line not in unused for key in keys}
        return {line for line in unused if slots[line] <= used}

    def _check_durations(self, rows: list[Row]) -> None:
        """Refuse a column of times such as 1:28:00 and 1:31:00, whose seconds a spreadsheet has taken for minutes."""
        for column in self.spec.columns:
            timed = [row for row in rows if column.name in row] if column.unit == "s" and column.name != "time" else []
            seconds = {row[column.name] for row in timed}
            if len(timed) < 3 or len(seconds) < 2 or min(seconds) < _LONG_RUN:
                continue
            cells = [self._cell(row.line, column.name) for row in timed]
            if all(map(is_clock_of_whole_minutes, cells)):
                reason = say("all are whole minutes; if 1:28:00 means 1 min 28 s, type 0:01:28, or else seconds")
                self._complain(timed[0].line, column.name, reason, cell_text(cells[0]))

    def _cell(self, line: int, name: str) -> Cell:
        cells = _known_cells(self.layout.grid.rows[line - 1], self.layout.header_of[line])
        return next((cell for column, _, cell in cells.values() if column.name == name), "")

    def _repeated(self, above: list[Row], header: Header, at: int) -> Any:
        """What a ditto mark stands for. Only a run's or a point's value may lie further back than the last row."""
        column, beside = header.columns[at][0], header.columns.get(at - 1)
        like_above = self.layout.grid.turned and beside and column.unit and beside[0].unit == column.unit
        if like_above and self.layout.grid.rows[self.layout.readings[len(above)][0]][at] not in DITTO_ACROSS:
            raise ValueError(say("this may repeat the cell above or the one to the left; write the value"))
        for row in above[-1:] if column.scope == "row" else reversed(above[-100:]):
            if column.name in row and (column.scope == "group" or self.layout.header_of[row.line] is header):
                return row[column.name]
        raise ValueError(say("there is no reading before it to repeat"))

    def _check_width(self, line: int, header: Header) -> None:
        saved = self.layout.grid.whole
        cells, usual = saved.rows[line - 1], len(saved.rows[self.layout.readings[0][0]])
        beyond = [str(cell) for cell in cells[header.width :] if cell != ""]
        pushed_out = saved.delimiter == "," and not beyond and len(cells) > max(header.width, usual)
        if pushed_out or any(map(is_plain_number, beyond)):
            reason = say(
                "has {count} cells under a header of {width}; "
                "a decimal comma or thousands separator may have split a number",
                count=len(cells),
                width=header.width,
            )
            self._complain(line, "", reason)

    def _repeat_groups(self, rows: list[Row]) -> None:
        for name in (column.name for column in self.spec.columns if column.scope == "group"):
            for above, row in pairwise(rows):
                if name not in row and name in above:
                    row[name] = above[name]

    def _take_differences(self, rows: list[Row]) -> None:
        """A register that is read at the start and at the end."""
        for name, start, end in self.spec.differences:
            for row in (each for each in rows if start in each or end in each):
                if lacking := [each for each in (start, end) if each not in row]:
                    if name not in row and lacking[0] not in row.unread:
                        self._complain(row.line, lacking[0], say("the cell is empty, and a value is needed"))
                    continue
                passed = float(f"{row[end] - row[start]:.{max(13 - len(f'{row[end]:.0f}'), 0)}f}")  # no binary noise
                if passed <= 0:
                    reason = say("expected more than at the start ({start:.12g})", start=row[start])
                    self._complain(row.line, end, reason, f"{row[end]:.12g}")
                elif abs(row.get(name, passed) - passed) > 0.501 * last_digit([row.get(name, passed)]):
                    reason = say("the end less the start is {passed:.12g}", passed=passed)
                    self._complain(row.line, name, reason, f"{row[name]:.12g}")
                row[name] = passed
                if digits := [row.last_digits[column] for column in (start, end) if column in row.last_digits]:
                    row.last_digits[name] = min(digits)

    def _share_within_runs(self, rows: list[Row]) -> None:
        runs, passes = grouped(rows, "run"), grouped(rows, "run", "direction")
        for column in self.spec.columns:
            name = column.name
            if column.scope in ("row", "group"):
                continue
            for group in passes:
                holders = [row for row in group if name in row]
                other = next((row for row in holders if row[name] != holders[0][name]), None)
                if other and (column.scope != "row_or_run" or len(holders) < len(group)):
                    reason = say(
                        "found {found:g}, but row {row} of the same run has {value:g}; give one value for the run",
                        found=other[name],
                        row=self.layout.label(holders[0].line),
                        value=holders[0][name],
                    )
                    self._complain(other.line, name, reason)
            for group in passes + (runs if column.scope != "pass" else []):
                values = {row[name] for row in group if name in row}
                for row in group if len(values) == 1 else ():
                    row.setdefault(name, *values)

    def _check_complete(self, rows: list[Row]) -> None:
        seen: dict[tuple[Any, ...], int] = {}
        spoilt: dict[int, set[str]] = defaultdict(set)
        for each in (each for each in self.problems if each.column):
            spoilt[each.line].add(each.column)
        shared = {column.name for column in self.spec.columns if column.scope != "row"} if spoilt else set()
        begun = {
            c.name for c in self.spec.columns if c.scope in ("group", "row_or_run") and any(c.name in r for r in rows)
        }
        # Where the sheet has a column in place of another, an empty cell is that column's.
        standing_in = {
            name: column.name
            for column in self.spec.columns
            for name in column.instead_of.split()
            if column.name in self.layout.best.names and name not in self.layout.best.names
        }
        for row in rows:
            present = set(row) | shared | spoilt.get(row.line, set())
            lacking = [*self.spec.lacking(present), *sorted(begun - present)]
            for missing in dict.fromkeys(standing_in.get(each, each) for each in lacking):
                self._complain(row.line, missing, say("the cell is empty, and a value is needed"))
            key = tuple(map(row.get, self.spec.unique))
            if key and key[0] is not None and seen.setdefault(key, row.line) != row.line and not spoilt:
                same, label = [name for name in self.spec.unique if name in row], self.layout.label(seen[key])
                names = say("{one} and {other}", one=same[0], other=same[1]) if same[1:] else same[0]
                self._complain(row.line, "", say("has the same {names} as row {row}", names=names, row=label))
