"""This module stacks blocks that stand side by side, under a header that names each reading several times."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from provebook.basis import limits
from provebook.inputs.sheets.cells import run_number_in
from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import Cell, Grid, PlacedCell, cell_text, filled_cells
from provebook.inputs.sheets.headers import Header
from provebook.inputs.sheets.layout import Layout, is_number
from provebook.inputs.sheets.rejections import reason_columns
from provebook.inputs.sheets.unit_notes import states_only_units

from .titles import titled_columns, titles_in

# A temperature, a pressure or a density may be read once for several blocks.
_UNITS_OF_CONDITIONS = ("°C", "MPa", "kg/m3")
_MOST_ROWS = 2000
_MOST_LABELS = 400

_Block = set[int]  # The column indices that belong to one block.


def with_run_labels(grid: Grid) -> tuple[Grid, bool]:
    """Return a grid that is prepared for stacking where each reading has a column for every run, and whether any has.

    The name of each reading is copied over all its columns, and the labels of the runs become titles such as "run 2".
    """
    rows = list(grid.rows)
    label_rows = []
    for row_index in range(1, min(len(rows), _MOST_ROWS)):
        labels = _run_labels(rows[row_index])
        if not labels or any(map(is_number, rows[row_index - 1])):
            continue
        label_rows.append(row_index)
        width = len(rows[row_index])
        rows[row_index] = [""] * width
        for column_index, run in labels:
            rows[row_index][column_index] = f"run {run}"
        for above in range(max(row_index - 2, 0), row_index):  # A header may have two rows.
            padding = [""] * (width - len(rows[above]))
            names = [*rows[above], *padding]
            for column_index, run in labels:
                if run > 1 and not names[column_index]:
                    names[column_index] = names[column_index - 1]
            rows[above] = names
    if not label_rows:
        return grid, False
    return grid.with_rows(rows, notes=label_rows), True


def _run_labels(cells: Sequence[Cell]) -> list[tuple[int, int]]:
    """Return the column index and the run of each label in a row such as 1 2 3 1 2 3. Any other row has none."""
    texts = [(column_index, cell_text(cell)) for column_index, cell in enumerate(cells) if cell != ""]
    labels = []
    has_other_numbers = False
    for column_index, text in texts[:_MOST_LABELS]:
        run = text if text.isdecimal() else run_number_in(text, alone=True)
        if run and int(run) > 0:
            labels.append((column_index, int(run)))
        elif is_number(cells[column_index]):
            has_other_numbers = True
    runs = [run for _, run in labels]
    run_count = max(runs, default=0)
    if has_other_numbers or run_count < 2:
        return []
    repeats = len(runs) // run_count
    if repeats > 1 and runs == list(range(1, run_count + 1)) * repeats:
        return labels
    return []


def _find_blocks(header: Header, spec: TableSpec, has_run_labels: bool) -> list[_Block] | None:
    """Return the blocks of a header, or None if its columns make no equal blocks. A column in no block is shared."""
    indices = list(header.read_always)
    if has_run_labels:
        indices += header.continuations
    indices_by_name: dict[str, list[int]] = defaultdict(list)
    for column_index in sorted(indices):
        column = header.column(header.first_of_merged(column_index))
        indices_by_name[column.name].append(column_index)
    repeated = {name: indices for name, indices in indices_by_name.items() if len(indices) > 1}
    single = {name: indices[0] for name, indices in indices_by_name.items() if len(indices) == 1}
    if not repeated:
        return [set(range(header.width))]
    if not _makes_equal_blocks(repeated, set(single), spec):
        return None

    # The first column of each reading belongs to the first block, and so on.
    blocks = [set(indices) for indices in zip(*repeated.values(), strict=True)]
    is_ordered_by_reading = any(max(left) > min(right) for left, right in pairwise(blocks))
    if is_ordered_by_reading:
        return blocks if has_run_labels else None
    return _widened_blocks(blocks, set(single.values()), header, spec)


def _makes_equal_blocks(repeated: dict[str, list[int]], single: set[str], spec: TableSpec) -> bool:
    """Tell whether the repeated columns can be blocks, which share the columns that are named only once.

    At least two columns must be repeated, all equally often. One of them must be a reading that no blocks could share.
    """
    shareable = {column.name for column in titled_columns(spec)}
    shareable.update(column.name for column in spec.columns if column.unit in _UNITS_OF_CONDITIONS)
    repeat_equally = len({len(indices) for indices in repeated.values()}) == 1
    has_own_reading = any(name not in shareable and spec.by_name[name].plausible for name in repeated)
    return len(repeated) > 1 and repeat_equally and has_own_reading and single <= shareable | {"standard"}


def _widened_blocks(blocks: list[_Block], single: set[int], header: Header, spec: TableSpec) -> list[_Block] | None:
    """Return blocks that also take in the unread columns around them, or None if they then turn out unequal.

    `single` has the indices of the columns that are named only once, which all blocks share.
    """
    shared = single | {index for index, first in header.continuations.items() if first in single}
    starts = [min(block) for block in blocks]
    if max(shared, default=-1) > min(starts):  # A shared column must stand to the left of all blocks.
        return None
    while _follow_like_columns(starts, header, spec):
        starts = [start - 1 for start in starts]
    blocks = [set(range(start, end)) - shared for start, end in pairwise([*starts, limits.SHEET_COLUMNS])]

    # A column that one block has and another lacks, or has misspelt, must not be taken as shared.
    widths = [sum(map(header.is_headed, block - header.continuations.keys())) for block in blocks]
    if shared and min(widths) < max(widths[:-1]) and not header.continuations:
        return None
    has_reasons = [not block.isdisjoint(reason_columns(header)) for block in blocks]
    if any(has_reasons) and not all(has_reasons):
        return None
    return blocks


def _follow_like_columns(starts: Sequence[int], header: Header, spec: TableSpec) -> bool:
    """Tell whether each block has an unread column just before it, and all of these are headed alike."""
    if any(start <= 0 or header.is_recognised(start - 1) for start in starts):
        return False
    kinds = {_kind_of_header(header.unused.get(start - 1, ""), spec) for start in starts}
    return len(kinds) == 1


def _kind_of_header(text: str, spec: TableSpec) -> str:
    """Return what the headers of like columns in two blocks have in common: being titles, or their text less digits."""
    return "title" if titles_in([text], spec) else re.sub(r"[\d\s]", "", text)


def stacked_grid(layout: Layout, spec: TableSpec, has_run_labels: bool) -> Grid | None:
    """Return a grid with the blocks under each other, each in its own columns, or None if none are side by side."""
    grid = layout.grid
    sections = layout.sections()
    blocks_by_section = []
    for readings in sections:
        blocks = _find_blocks(readings[0][1], spec, has_run_labels)
        if not blocks:
            return None
        blocks_by_section.append(blocks)
    most_blocks = max(map(len, blocks_by_section), default=1)
    if most_blocks == 1 or most_blocks * sum(map(len, grid.rows)) > limits.REARRANGED_CELLS:
        return None

    stacked = grid.emptied()
    start = 0
    for readings, blocks in zip(sections, blocks_by_section, strict=True):
        last_reading, header = readings[-1]
        end = _end_of_section(grid, last_reading)
        title_rows = []
        for row_index in range(start, header.row):
            may_be_title = row_index in grid.notes or row_index >= header.row - 2
            if may_be_title and not _states_units_of_all(grid.rows[row_index]):
                title_rows.append(row_index)
            else:
                _append_outside_blocks(stacked, layout, row_index)
        row_indices = [index for index in [*title_rows, *range(header.row, end)] if index not in grid.covered]
        in_any_block = set().union(*blocks)
        for block in blocks:
            _append_block(stacked, grid, header, row_indices, block, in_any_block - block)
        start = end
    for row_index in range(start, len(grid.rows)):
        _append_outside_blocks(stacked, layout, row_index)
    return stacked


def _end_of_section(grid: Grid, last_reading: int) -> int:
    """Return the index of the row after a section, which takes in any rows of numbers below it, such as means."""
    end = last_reading + 1
    while end < len(grid.rows) and end not in grid.notes and sum(map(is_number, grid.rows[end])) > 1:
        end += 1
    return end


def _append_block(
    stacked: Grid, grid: Grid, header: Header, row_indices: Sequence[int], block: _Block, other_blocks: set[int]
) -> None:
    """Append the titles, the header and the readings of one block, with the columns of the other blocks emptied."""
    for row_index in row_indices:
        cells: list[PlacedCell]
        if row_index == header.row:
            cells = [(cell, grid.place(row_index, index)) for index, cell in enumerate(_header_as_row(header))]
        else:
            cells = grid.placed(row_index)
        is_note = row_index < header.row or row_index in grid.notes
        if is_note or any(cell != "" for index, (cell, _) in enumerate(cells) if index in block):
            kept = [("", None) if index in other_blocks else placed for index, placed in enumerate(cells)]
            stacked.append(kept, is_note)


def _header_as_row(header: Header) -> list[Cell]:
    """Return a header as a single row of cells, which calls each recognised column by its name in the code."""
    cells: list[Cell] = [header.unused.get(column_index, "") for column_index in range(header.width)]
    for column_index in [*header.columns, *header.continuations]:
        first_index = header.first_of_merged(column_index)
        column, unit = header.columns[first_index]
        cells += [""] * (column_index + 1 - len(cells))
        # A unit that came from a note is left out, because each block's title may state another one.
        has_own_unit = unit and first_index not in header.unit_unstated
        cells[column_index] = f"{column.name} [{unit}]" if has_own_unit else column.name
    for column_index in header.unit_cells.values():
        cells[column_index] = "unit"
    return cells


def _states_units_of_all(cells: Sequence[Cell]) -> bool:
    """Tell whether a row has only a statement of units. It then holds for every block, over whichever it stands."""
    texts = [cell_text(cell) for _, cell in filled_cells(cells)]
    return len(texts) == 1 and states_only_units(texts[0])


def _append_outside_blocks(stacked: Grid, layout: Layout, row_index: int) -> None:
    """Append a row that belongs to no block as a note.

    A row that looked like readings above the header is not made a note, so that it is still asked about.
    """
    if filled_cells(layout.grid.rows[row_index]):
        looks_like_readings = any(line == row_index + 1 for line, _ in layout.left_out)
        stacked.append(layout.grid.placed(row_index), is_note=not looks_like_readings)
