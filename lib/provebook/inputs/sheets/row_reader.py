"""This module reads the cells under a header as rows of values, and reports all that is wrong with them."""

from collections.abc import Mapping
from typing import Any

from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from .cells import DITTO_LEFTWARDS, cell_value, is_clock_of_whole_minutes, is_ditto, is_empty, last_digit_of
from .columns import Column, TableSpec
from .grids import Cell, cell_text
from .headers import Header
from .layout import Layout
from .merged import counted_twice, origins_by_line, shared_cells
from .metadata.sheet_metadata import UnreadableCell
from .rejections import rejection_reasons
from .row_completion import check_complete, repeat_group_values, share_within_runs, take_differences
from .row_problems import RowProblem, problem_messages
from .rows import Row
from .text import decimal_mark, is_plain_number
from .unused_slots import is_unused_slot, is_zero

# Runs of this many seconds or more that all end on a whole minute were typed as minutes and seconds.
_LONG_RUN = 1200
# A ditto mark looks back over at most this many rows.
_MOST_ROWS_FOR_DITTO = 100

# The filled cells of a row's recognised columns. By column index, each has its column, its unit and the cell itself.
_KnownCells = dict[int, tuple[Column, str, Cell]]


def _known_cells(cells: list[Cell], header: Header) -> _KnownCells:
    """Return the cells of a row that are in recognised columns and are not empty."""
    units_beside = {index: str(cells[beside]) for index, beside in header.unit_cells.items() if beside < len(cells)}
    known = {}
    for column_index, (column, header_unit) in header.columns.items():
        if column_index < len(cells) and not is_empty(cells[column_index], column):
            unit = units_beside.get(column_index) or header_unit
            known[column_index] = (column, unit, cells[column_index])
    return known


def _by_name(known: _KnownCells) -> dict[str, Cell]:
    return {column.name: cell for column, _, cell in known.values()}


def _group_cells(known: _KnownCells) -> _KnownCells:
    """Return the cells of an unused slot that the rows below may repeat, such as its flow point."""
    return {
        column_index: (column, unit, cell)
        for column_index, (column, unit, cell) in known.items()
        if column.scope == "group" and not is_zero(cell) and not isinstance(cell, UnreadableCell)
    }


def _decimal_mark_of(known_rows: list[_KnownCells]) -> str | None:
    """Return the decimal mark of the numbers that are written as text, or None if none of them has a comma."""
    texts = set()
    for known in known_rows:
        for column, _, cell in known.values():
            if column.plausible and isinstance(cell, str):
                texts.add(cell)
    return decimal_mark(list(texts)) if any("," in text for text in texts) else None


class RowReader:
    """The reading of one table's rows, which collects every problem before it refuses the table."""

    def __init__(self, layout: Layout, spec: TableSpec) -> None:
        self.layout = layout
        self.spec = spec
        self.problems: list[RowProblem] = []
        self.origins = origins_by_line(layout)
        self.unused_slots: set[int] = set()  # The lines that a template has for runs that were not made.

    def read(self, rejected_by_job: Mapping[str, str]) -> tuple[list[Row], list[tuple[Row, str]]]:
        """Return the rows that count, and the rejected rows with their reasons.

        `rejected_by_job` has the reason for each run or row that the job rejects, by a name such as `run 2`.
        """
        layout, spec = self.layout, self.spec
        rows = self._read_rows()
        repeat_group_values(rows, spec)
        rows = [row for row in rows if row.line not in self.unused_slots]
        if not rows:
            raise BadInput(say("{source}: every run shows only zeros", source=layout.grid.source))
        self.problems += take_differences(rows, spec)

        run_by_line = {row.line: row.get("run") for row in rows}
        reasons = rejection_reasons(layout, spec, run_by_line, rejected_by_job)
        rejected = [(row, reasons[row.line]) for row in rows if row.line in reasons]
        rows = [row for row in rows if row.line not in reasons]
        if not rows:
            raise BadInput(say("{source}: every run is rejected", source=layout.grid.source))
        # A rejected row may have faults, since a fault may be the very reason for rejecting it.
        self.problems = [problem for problem in self.problems if problem.line not in reasons]

        self._check_merged_cells(rows)
        self._check_durations(rows)
        if "run" in spec.by_name and not self.problems:
            self.problems += share_within_runs(rows, spec, layout)
        self.problems += check_complete(rows, spec, layout, self.problems)
        if self.problems:
            raise BadInput(*problem_messages(layout, self.problems))
        return rows, rejected

    def _read_rows(self) -> list[Row]:
        """Return a row of values for each row of readings. An unused slot keeps only the cells of group columns."""
        grid, readings = self.layout.grid, self.layout.readings
        known_rows = [_known_cells(grid.rows[row_index], header) for row_index, header in readings]
        self.unused_slots = self._find_unused_slots(known_rows)
        for number, (row_index, _) in enumerate(readings):
            if row_index + 1 in self.unused_slots:
                known_rows[number] = _group_cells(known_rows[number])
        mark = _decimal_mark_of(known_rows)
        filled_columns = {column.name for known in known_rows for column, _, _ in known.values()}
        calculated = {column.name for column in self.spec.columns if column.is_calculated(filled_columns)}

        rows: list[Row] = []
        for (row_index, header), known in zip(readings, known_rows, strict=True):
            if grid.delimiter and not grid.rearranged:
                self._check_width(row_index + 1, header)
            if calculated:
                known = {index: entry for index, entry in known.items() if entry[0].name not in calculated}
            rows.append(self._read_row(row_index + 1, header, known, mark, rows))
        return rows

    def _read_row(self, line: int, header: Header, known: _KnownCells, mark: str | None, rows_above: list[Row]) -> Row:
        """Return the values of one row. A cell that cannot be read becomes a problem."""
        row = Row()
        row.line = line
        row.unread = {}
        row.last_digits = {}
        for column_index, (column, unit, cell) in known.items():
            try:
                if column.name in row:
                    raise ValueError(say("two columns have this reading"))
                if isinstance(cell, str) and is_ditto(cell, self.layout.grid.turned):
                    row[column.name] = self._ditto_value(cell, header, column_index, rows_above)
                    continue
                row[column.name] = cell_value(cell, column, unit, mark)
                if not self.spec.is_log and (digit := last_digit_of(cell, column, unit, mark)):
                    row.last_digits[column.name] = digit
            except ValueError as error:
                text = None if isinstance(cell, UnreadableCell) else cell_text(cell)
                self.problems.append(RowProblem(line, column.name, str(error), text))
                row.unread[column.name] = cell_text(cell)[:30]
        return row

    def _ditto_value(self, ditto_mark: str, header: Header, column_index: int, rows_above: list[Row]) -> Any:
        """Return the value that a ditto mark stands for.

        Only the value of a run or of a flow point may lie further back than the last row.
        """
        column = header.column(column_index)
        if self.layout.grid.turned and column_index - 1 in header.columns:
            above_in_sheet = header.column(column_index - 1)
            if column.unit and above_in_sheet.unit == column.unit and ditto_mark not in DITTO_LEFTWARDS:
                raise ValueError(say("this may repeat the cell above or the one to the left; write the value"))
        reach = 1 if column.scope == "row" else _MOST_ROWS_FOR_DITTO
        for row in reversed(rows_above[-reach:]):
            if column.name in row and (column.scope == "group" or self.layout.header_of[row.line] is header):
                return row[column.name]
        raise ValueError(say("there is no reading before it to repeat"))

    def _find_unused_slots(self, known_rows: list[_KnownCells]) -> set[int]:
        """Return the lines that a template has for runs that were not made."""
        merged = shared_cells(self.origins)
        unused = set()
        for (row_index, _), known in zip(reversed(self.layout.readings), reversed(known_rows), strict=True):
            line = row_index + 1
            shared = [name for name, position in self.origins.get(line, {}).items() if position in merged]
            if is_unused_slot(_by_name(known), shared, self.spec):
                unused.add(line)
            elif "time" in self.spec.by_name:  # A zero in the middle of a series in time is a reading.
                break
        return unused - self._zero_readings_of_a_scale(known_rows, unused)

    def _zero_readings_of_a_scale(self, known_rows: list[_KnownCells], unused: set[int]) -> set[int]:
        """Return the lines among `unused` whose run and whose load were both used, so that their zero is a reading."""
        setting = next((name for name in self.spec.unique if name in ("load", "step")), None)
        if setting is None:
            return set()
        keys_by_line = {}
        run: Cell = ""
        for (row_index, _), known in zip(self.layout.readings, known_rows, strict=True):
            cells = _by_name(known)
            run = cells.get("run", run)
            keys_by_line[row_index + 1] = {("run", run), (setting, cells.get(setting))}
        used_keys = set()
        for line, keys in keys_by_line.items():
            if line not in unused:
                used_keys.update(keys)
        return {line for line in unused if keys_by_line[line] <= used_keys}

    def _check_width(self, line: int, header: Header) -> None:
        """Report a line of a text file that has more cells than its header, as it has if a comma split a number."""
        saved = self.layout.grid.whole
        cells = saved.rows[line - 1]
        first_reading = self.layout.readings[0][0]
        usual_width = max(header.width, len(saved.rows[first_reading]))
        beyond_header = [str(cell) for cell in cells[header.width :] if cell != ""]
        has_extra_empty_cell = saved.delimiter == "," and not beyond_header and len(cells) > usual_width
        if has_extra_empty_cell or any(map(is_plain_number, beyond_header)):
            reason = say(
                "has {count} cells under a header of {width}; "
                "a decimal comma or thousands separator may have split a number",
                count=len(cells),
                width=header.width,
            )
            self.problems.append(RowProblem(line, "", reason))

    def _check_merged_cells(self, rows: list[Row]) -> None:
        """Report, once, each merged cell whose one reading would count as several."""
        rows_by_line = {row.line: row for row in rows}
        self.problems += dict.fromkeys(counted_twice(rows_by_line, self.origins, self.spec))

    def _check_durations(self, rows: list[Row]) -> None:
        """Report a column of times such as 1:28:00 and 1:31:00, whose seconds a spreadsheet has taken for minutes."""
        for column in self.spec.columns:
            if column.unit != "s" or column.name == "time":
                continue
            timed = [row for row in rows if column.name in row]
            durations = {row[column.name] for row in timed}
            if len(timed) < 3 or len(durations) < 2 or min(durations) < _LONG_RUN:
                continue
            cells = [self._cell(row.line, column.name) for row in timed]
            if all(map(is_clock_of_whole_minutes, cells)):
                reason = say("all are whole minutes; if 1:28:00 means 1 min 28 s, type 0:01:28, or else seconds")
                self.problems.append(RowProblem(timed[0].line, column.name, reason, cell_text(cells[0])))

    def _cell(self, line: int, column_name: str) -> Cell:
        known = _known_cells(self.layout.grid.rows[line - 1], self.layout.header_of[line])
        return next((cell for column, _, cell in known.values() if column.name == column_name), "")
