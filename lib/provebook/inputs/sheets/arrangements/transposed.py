"""A column to each run or point, with the names of the readings down the side."""

import re
from collections import defaultdict

from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import Cell, Grid, cell_text, filled_cells
from provebook.inputs.sheets.headers import column_under, header_key
from provebook.inputs.sheets.layout import is_number
from provebook.inputs.sheets.metadata.sheet_metadata import Position

from .titles import title_rows, titles_in

_MOST_ROWS = 1000
_NO_NAME = ("", "—", "——", "单位", "符号", "unit", "units", "symbol")  # beside a name, where its unit would stand


def _readings_after(cells: list[Cell], side: int) -> int:
    """How many cells begin as a number does. None do in a form's head, where another label follows the first."""
    texts = [cell_text(cell) for cell in cells[side + 1 :] if cell != ""]
    numeric = [text.lstrip("+-")[:1].isdigit() for text in texts]
    return sum(numeric) if sum(numeric) > len(numeric) / 2 else 0


def _side(grid: Grid, spec: TableSpec) -> int | None:
    """The column with the most names that have readings after them."""
    named: dict[int, set[str]] = defaultdict(set)
    for cells in [each for each in grid.rows[:_MOST_ROWS] if any(map(is_number, each))][:200]:
        for at, cell in filled_cells(cells)[:4]:
            if isinstance(cell, str) and not is_number(cell) and (found := column_under([cell[:100]], spec)):
                named[at].add(found[0].name)
    return max((at for at in named if len(named[at]) > 1), key=lambda at: len(named[at]), default=None)


def _is_note(cells: list[Cell]) -> bool:
    filled = [cell_text(cell) for _, cell in filled_cells(cells)]
    return len(filled) < 2 or any(re.search(r"\D:", text) for text in filled)


def _table_rows(grid: Grid, side: int, spec: TableSpec, titles: set[int]) -> range:
    """From the first row of readings to the last, with what adjoins them. A form's head may name a reading too."""
    counts = {
        row: _readings_after(cells, side)
        for row, cells in enumerate(grid.rows[:_MOST_ROWS])
        if row not in titles
        and len(filled_cells(cells[side:])) > 1
        and column_under([cell_text(cells[side])[:100]], spec)
    }
    first = next((row for row, count in counts.items() if count >= min(max(counts.values()), 2)), 0)
    last = max((row for row in counts if any(map(is_number, grid.rows[row]))), default=first)
    while first and (first - 1 in titles or first - 1 in counts or not _is_note(grid.rows[first - 1])):
        first -= 1
    while last + 1 < len(grid.rows) and (last + 1 in counts or not _is_note(grid.rows[last + 1])):
        last += 1
    return range(first, last + 1)


def _merged_onwards(grid: Grid, rows: range) -> set[Position]:
    """The cells that continue the one to their left."""
    width = max(len(grid.rows[row]) for row in rows)
    return {
        (row, at)
        for (top, left), (bottom, right) in grid.marks.merged
        for row in range(max(top, rows.start), min(bottom + 1, rows.stop))
        for at in range(left + 1, min(right + 1, width))
    }


def _line(grid: Grid, row: int, side: int, spec: TableSpec, is_title: bool) -> dict[int, tuple[Cell, Position]]:
    """One row's cells by position. A title or a note across the table goes among the names."""
    cells = grid.rows[row]
    filled, titles = filled_cells(cells), titles_in(cells, spec) if is_title else []
    if len(filled) == 1 and isinstance(filled[0][1], str) and filled[0][0] <= side and not titles:
        return {side: (filled[0][1], (row, filled[0][0]))}
    if titles and titles[0].first <= side and len({each.column.name for each in titles}) == len(titles):
        return {side: (" ".join(cell_text(cell) for _, cell in filled), (row, titles[0].at))}
    return {at: (cell, (row, at)) for at, cell in enumerate(cells)}


def transposed_grid(grid: Grid, spec: TableSpec) -> Grid | None:
    """With its columns as rows. None if no column has names of readings."""
    if (side := _side(grid, spec)) is None:
        return None
    titles = set(title_rows(grid, spec))
    rows, view = _table_rows(grid, side, spec, titles), grid.emptied()
    if not rows or len(rows) > _MOST_ROWS:
        return None
    view.turned = True
    for row in (each for each in range(len(grid.rows)) if each not in rows and filled_cells(grid.rows[each])):
        view.append(grid.placed(row), is_note=True)
    lines = [_line(grid, row, side, spec, row in titles) for row in rows]
    continued = _merged_onwards(grid, rows)
    for at in range(max(len(grid.rows[row]) for row in rows)):
        cells = [line.get(at, ("", (row, at))) for row, line in zip(rows, lines, strict=True)]
        filled = [(cell, place) for cell, place in cells if cell != ""]
        has_numbers = any(is_number(cell) for cell, _ in filled)
        if all(place in continued for _, place in filled) and at != side:
            continue
        if at > side and not has_numbers:
            cells = [("" if isinstance(c, str) and header_key(c) in _NO_NAME else c, place) for c, place in cells]
        view.append(cells, is_note=at < side and has_numbers)  # which count the rows
    return view
