"""A column to each run or point, with the names of the readings down the side."""

from ..columns import TableSpec
from ..grids import Cell, Grid, text_of, written
from ..headers import column_under, key_of
from ..layout import is_number
from ..surveys.found import Place
from .titles import title_rows, titles_in

_MOST_ROWS = 1000
_NO_NAME = ("", "—", "——", "单位", "符号", "unit", "units", "symbol")  # beside a name, where its unit would stand


def _named_rows(grid: Grid, spec: TableSpec, titles: set[int]) -> tuple[int, list[int]]:
    """The column with the most names of readings, and the rows in which they have something after them."""
    named: dict[int, dict[int, str]] = {}
    for index, cells in enumerate(grid.rows[:_MOST_ROWS]):
        filled = written(cells) if index not in titles else []
        for at, cell in filled[:-1][:4]:
            found = column_under([cell[:100]], spec) if isinstance(cell, str) else None
            if found and (found[0].unit in ("", "s") or any(is_number(other) for _, other in filled)):
                named.setdefault(at, {})[index] = found[0].name
    at = max(named, key=lambda each: len(set(named[each].values())), default=0)
    return at, list(named[at]) if named and len(set(named[at].values())) > 1 else []


def _is_note(cells: list[Cell]) -> bool:
    filled = written(cells)
    return len(filled) < 2 or any(isinstance(cell, str) and cell.endswith(":") for _, cell in filled[1:])


def _table_rows(grid: Grid, side: int, named: list[int], titles: set[int]) -> range:
    """From the first row of readings to the last, with what adjoins them. A form's head may name a reading too."""
    counts = {row: len(written(grid.rows[row][side + 1 :])) for row in named}
    wide = [row for row in named if counts[row] > max(counts.values()) / 2]
    first, last = wide[0], wide[-1]

    def belongs(row: int) -> bool:
        cells = grid.rows[row]
        return row in named or row in titles or (not _is_note(cells) and sum(map(is_number, cells)) > 1)

    while first and belongs(first - 1):
        first -= 1
    while last + 1 < len(grid.rows) and not _is_note(grid.rows[last + 1]):
        last += 1
    return range(first, last + 1)


def _merged_onwards(grid: Grid, rows: range) -> set[Place]:
    """The cells that continue the one to their left."""
    width = max(len(grid.rows[row]) for row in rows)
    return {
        (row, at)
        for (top, left), (bottom, right) in grid.marks.merged
        for row in range(max(top, rows.start), min(bottom + 1, rows.stop))
        for at in range(left + 1, min(right + 1, width))
    }


def _line(grid: Grid, row: int, side: int, spec: TableSpec, is_title: bool) -> dict[int, tuple[Cell, Place]]:
    """One row's cells by position. A title or a note across the table goes among the names."""
    cells = grid.rows[row]
    filled, titles = written(cells), titles_in(cells, spec) if is_title else []
    if len(filled) == 1 and isinstance(filled[0][1], str) and filled[0][0] <= side and not titles:
        return {side: (filled[0][1], (row, filled[0][0]))}
    if titles and titles[0].first <= side and len({each.column.name for each in titles}) == len(titles):
        return {side: (" ".join(text_of(cell) for _, cell in filled), (row, titles[0].at))}
    return {at: (cell, (row, at)) for at, cell in enumerate(cells)}


def turned(grid: Grid, spec: TableSpec) -> Grid | None:
    """With its columns as rows. None if no column has names of readings."""
    titles = set(title_rows(grid, spec))
    side, named = _named_rows(grid, spec, titles)
    if not named:
        return None
    rows, view = _table_rows(grid, side, named, titles), grid.emptied()
    view.turned = True
    for row in (each for each in range(len(grid.rows)) if each not in rows and written(grid.rows[each])):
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
            cells = [("" if isinstance(c, str) and key_of(c) in _NO_NAME else c, place) for c, place in cells]
        view.append(cells, is_note=at < side and has_numbers)  # which count the rows
    return view
