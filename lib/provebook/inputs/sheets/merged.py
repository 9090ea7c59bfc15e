"""This module finds merged cells whose one reading would count several times.

A merged temperature rightly holds for each of its rows, but a merged count of pulses is still only one count.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from provebook.basis.messages import say

from .columns import Column, TableSpec
from .grids import Grid, address, cell_or_empty
from .layout import Layout
from .metadata.sheet_metadata import Position
from .row_problems import RowProblem

# A column whose name starts with one of these holds what a run is made to find out. No two runs share such a reading.
_OUTCOMES = ("pulses", "indicated", "master_", "mass", "reading", "swing_", "time_in", "time_out", "error", "end")
# A column whose name starts with one of these may have the same value in each run, if something else is read anew.
_AMOUNTS = ("volume", "standard_level", "level", "time_rig", "time_standard")
# One measurement without switching may serve several with switching, and a neck's scale may start at one mark.
_REUSED = ("mass_single", "pulses_single", "level_low")
_UNITS_OF_CONDITIONS = ("°C", "MPa")

Origins = dict[str, Position]  # By column name, the cell of the sheet that holds a line's reading.


def origins_by_line(layout: Layout) -> dict[int, Origins]:
    """Return, by line, the cells that hold its numbers and name its tank. A merged range counts as its first cell.

    The result is empty if the sheet has no merged cells.
    """
    grid = layout.grid
    if not grid.marks.merged:
        return {}
    first_cells = _first_cells_of_merged(grid)
    origins: dict[int, Origins] = {}
    for row_index, header in layout.readings:
        line_origins = {}
        for column_index, (column, _) in header.columns.items():
            if not column.plausible and column.name != "standard":
                continue
            if grid.has_place(row_index, column_index) and cell_or_empty(grid.rows[row_index], column_index) != "":
                position = grid.place(row_index, column_index)
                line_origins[column.name] = first_cells.get(position, position)
        origins[row_index + 1] = line_origins
    return origins


def _first_cells_of_merged(grid: Grid) -> dict[Position, Position]:
    """Return, for each cell of the sheet that is in a merged range, the first cell of that range."""
    height = len(grid.whole.rows)
    width = max(map(len, grid.whole.rows), default=0)
    first_cells = {}
    for (top, left), (bottom, right) in grid.marks.merged:
        for row_index in range(top, min(bottom + 1, height)):
            for column_index in range(left, min(right + 1, width)):
                first_cells[row_index, column_index] = (top, left)
    return first_cells


def shared_cells(origins: Mapping[int, Origins]) -> set[Position]:
    """Return the cells that serve more than one line."""
    lines_by_cell = defaultdict(set)
    for line, line_origins in origins.items():
        for position in line_origins.values():
            lines_by_cell[position].add(line)
    return {position for position, lines in lines_by_cell.items() if len(lines) > 1}


def counted_twice(
    rows: Mapping[int, Mapping[str, Any]], origins: Mapping[int, Origins], spec: TableSpec
) -> Iterator[RowProblem]:
    """Yield a problem for each merged cell whose one reading would count as several.

    Parameters
    ----------
    rows
        The readings that count, by line.
    origins
        What `origins_by_line` returned.
    spec
        The table's columns.
    """
    if not origins:
        return
    first_lines: dict[Position, int] = {}
    tanks_of_one_pass = _tanks_of_one_pass(rows, origins) if "direction" in spec.by_name else set()
    for line, row in rows.items():
        positions = {name: position for name, position in origins[line].items() if name in row}
        yield from _merged_across_columns(line, positions, spec)

        shared_with = {}  # By column name, this has the earlier row that the same cell serves.
        for name, position in positions.items():
            first_line = first_lines.setdefault(position, line)
            if first_line != line:
                shared_with[name] = rows[first_line]
        repeated = _repeated_reading(row, [spec.by_name[name] for name in positions], shared_with)
        # A row with no volume or level is a whole fill, and a prover has no nominal volume to show up a second one.
        is_whole_fill = "volume" not in row and "standard_level" not in row
        if is_whole_fill and "standard" in shared_with and positions["standard"] in tanks_of_one_pass:
            repeated = "standard"
        if repeated:
            position = positions[repeated]
            reason = say(
                "cell {cell} is merged over several runs or fills, so its one reading would count more than once; "
                "give each run or fill one row, with its own reading",
                cell=address(position),
            )
            yield RowProblem(first_lines[position], repeated, reason)


def _tanks_of_one_pass(rows: Mapping[int, Mapping[str, Any]], origins: Mapping[int, Origins]) -> set[Position]:
    """Return the cells that name a tank for one pass alone. A name that is merged over several is only a heading."""
    passes_by_cell = defaultdict(set)
    for line, row in rows.items():
        if position := origins.get(line, {}).get("standard"):
            passes_by_cell[position].add((row.get("run"), row.get("direction")))
    return {position for position, passes in passes_by_cell.items() if len(passes) == 1}


def _merged_across_columns(line: int, positions: Origins, spec: TableSpec) -> Iterator[RowProblem]:
    """Yield a problem where one cell serves two columns. Only a temperature or a pressure may do that."""
    seen = set()
    for name, position in positions.items():
        if position in seen and spec.by_name[name].unit not in _UNITS_OF_CONDITIONS:
            reason = say("cell {cell} is merged across two different readings", cell=address(position))
            yield RowProblem(line, name, reason)
        seen.add(position)


def _repeated_reading(
    row: Mapping[str, Any], columns: Sequence[Column], shared_with: Mapping[str, Mapping[str, Any]]
) -> str | None:
    """Return the name of the column whose merged cell makes this row a repetition of an earlier one, or None.

    `shared_with` has, by column name, the earlier row that the same cell serves.
    """

    def is_shared_within_run(name: str) -> bool:
        return name in shared_with and "run" in row and shared_with[name].get("run") == row["run"]

    names_of_the_row = [column.name for column in columns if column.scope == "row"]
    # What belongs to a whole run is rightly merged over the run's rows, and does not tell them apart.
    continues_run = any(map(is_shared_within_run, shared_with))
    names = names_of_the_row if continues_run else [column.name for column in columns]
    names = [name for name in names if name not in _REUSED]
    outcomes = [name for name in names if name.startswith(_OUTCOMES)]
    amounts = [name for name in names if name.startswith(_AMOUNTS)]
    for name in outcomes:
        if name in shared_with:
            return name
    for name in amounts:
        # The fills of one pass are added up, so they must not share a cell.
        if is_shared_within_run(name) and shared_with[name].get("direction") == row.get("direction"):
            return name
    deciding = [*outcomes, *amounts] or names_of_the_row
    if deciding and all(name in shared_with for name in deciding):
        return deciding[0]
    return None
