"""This module turns a table that has a column for each run or point, and the names of the readings down its side."""

import re
from collections import defaultdict

from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import Cell, Grid, cell_text, filled_cells
from provebook.inputs.sheets.headers import LONGEST_HEADER, column_under, header_key
from provebook.inputs.sheets.layout import is_number
from provebook.inputs.sheets.metadata.sheet_metadata import Position

from .titles import title_rows, titles_in

_MOST_ROWS = 1000
# The names are looked for in the first few filled cells of the first rows that have numbers.
_ROWS_SEARCHED_FOR_NAMES = 200
_CELLS_SEARCHED_FOR_NAMES = 4
# These may stand beside a name, where its unit or its symbol would. They are no part of a header.
_PLACEHOLDERS = ("", "—", "——", "单位", "符号", "unit", "units", "symbol")
# This matches the end of a label, as in "介质:柴油", but not the colon of a time such as 1:28.
_LABEL_COLON = re.compile(r"\D:")


def transposed_grid(grid: Grid, spec: TableSpec) -> Grid | None:
    """Return a grid whose rows are the table's columns, or None if no column has names of readings."""
    names_index = _find_names_column(grid, spec)
    if names_index is None:
        return None
    titles = set(title_rows(grid, spec))
    table_rows = _table_rows(grid, names_index, spec, titles)
    if not table_rows or len(table_rows) > _MOST_ROWS:
        return None

    turned = grid.emptied()
    turned.turned = True
    for row_index, row in enumerate(grid.rows):
        if row_index not in table_rows and filled_cells(row):
            turned.append(grid.placed(row_index), is_note=True)

    placed_rows = {index: _placed_cells(grid, index, names_index, spec, index in titles) for index in table_rows}
    width = max(len(grid.rows[row_index]) for row_index in table_rows)
    continuations = _merged_continuations(grid, table_rows, width)
    for column_index in range(width):
        cells = [placed.get(column_index, ("", (index, column_index))) for index, placed in placed_rows.items()]
        filled = [(cell, position) for cell, position in cells if cell != ""]
        if column_index != names_index and all(position in continuations for _, position in filled):
            continue
        has_numbers = any(is_number(cell) for cell, _ in filled)
        if column_index > names_index and not has_numbers:
            cells = [(_without_placeholder(cell), position) for cell, position in cells]
        # Numbers to the left of the names only count the rows.
        turned.append(cells, is_note=column_index < names_index and has_numbers)
    return turned


def _without_placeholder(cell: Cell) -> Cell:
    return "" if isinstance(cell, str) and header_key(cell) in _PLACEHOLDERS else cell


def _find_names_column(grid: Grid, spec: TableSpec) -> int | None:
    """Return the index of the column that names the most readings in rows with numbers. It must name at least two."""
    rows_with_numbers = [cells for cells in grid.rows[:_MOST_ROWS] if any(map(is_number, cells))]
    names_by_index: dict[int, set[str]] = defaultdict(set)
    for cells in rows_with_numbers[:_ROWS_SEARCHED_FOR_NAMES]:
        for column_index, cell in filled_cells(cells)[:_CELLS_SEARCHED_FOR_NAMES]:
            if not isinstance(cell, str) or is_number(cell):
                continue
            if named := column_under([cell[:LONGEST_HEADER]], spec):
                column, _ = named
                names_by_index[column_index].add(column.name)
    candidates = [index for index, names in names_by_index.items() if len(names) > 1]
    return max(candidates, key=lambda index: len(names_by_index[index]), default=None)


def _table_rows(grid: Grid, names_index: int, spec: TableSpec, titles: set[int]) -> range:
    """Return the indices from the first row of readings to the last, with the rows that adjoin them.

    A form's head may name a reading too, so the table starts at the first name with two readings, if any has two.
    """
    reading_counts = {}  # The keys are the indices of the rows that name a reading.
    for row_index, cells in enumerate(grid.rows[:_MOST_ROWS]):
        if row_index in titles or len(filled_cells(cells[names_index:])) < 2:
            continue
        if column_under([cell_text(cells[names_index])[:LONGEST_HEADER]], spec):
            reading_counts[row_index] = _count_readings(cells[names_index + 1 :])
    enough = min(max(reading_counts.values(), default=0), 2)
    first = next((row_index for row_index, count in reading_counts.items() if count >= enough), 0)
    with_numbers = [row_index for row_index in reading_counts if any(map(is_number, grid.rows[row_index]))]
    last = max(with_numbers, default=first)

    def is_of_table(row_index: int) -> bool:
        return row_index in reading_counts or not _is_note(grid.rows[row_index])

    while first > 0 and (first - 1 in titles or is_of_table(first - 1)):
        first -= 1
    while last + 1 < len(grid.rows) and is_of_table(last + 1):
        last += 1
    return range(first, last + 1)


def _count_readings(cells: list[Cell]) -> int:
    """Count the cells that begin as a number does. Return 0 unless most do, as in a form's head with further labels."""
    texts = [cell_text(cell) for cell in cells if cell != ""]
    count = sum(text.lstrip("+-")[:1].isdigit() for text in texts)
    return count if count > len(texts) / 2 else 0


def _is_note(cells: list[Cell]) -> bool:
    """Tell whether a row is empty, has only one text, or has a label with a colon."""
    texts = [cell_text(cell) for _, cell in filled_cells(cells)]
    return len(texts) < 2 or any(_LABEL_COLON.search(text) for text in texts)


def _merged_continuations(grid: Grid, rows: range, width: int) -> set[Position]:
    """Return the positions in these rows whose cell is merged with the one to its left."""
    continuations = set()
    for (top, left), (bottom, right) in grid.marks.merged:
        for row_index in range(max(top, rows.start), min(bottom + 1, rows.stop)):
            for column_index in range(left + 1, min(right + 1, width)):
                continuations.add((row_index, column_index))
    return continuations


def _placed_cells(
    grid: Grid, row_index: int, names_index: int, spec: TableSpec, is_title: bool
) -> dict[int, tuple[Cell, Position]]:
    """Return the cells of one row with their positions, by column index.

    A title or a note that runs across the table becomes one cell in the column of names.
    """
    cells = grid.rows[row_index]
    filled = filled_cells(cells)
    titles = titles_in(cells, spec) if is_title else []
    if titles:
        titles_differ_in_kind = len({title.column.name for title in titles}) == len(titles)
        if titles[0].first_index <= names_index and titles_differ_in_kind:
            text = " ".join(cell_text(cell) for _, cell in filled)
            return {names_index: (text, (row_index, titles[0].value_index))}
    elif len(filled) == 1:
        note_index, note = filled[0]
        if isinstance(note, str) and note_index <= names_index:
            return {names_index: (note, (row_index, note_index))}
    return {column_index: (cell, (row_index, column_index)) for column_index, cell in enumerate(cells)}
