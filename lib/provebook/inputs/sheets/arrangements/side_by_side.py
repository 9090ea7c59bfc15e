"""Blocks side by side: a header that has each reading several times."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

from provebook.basis import limits
from provebook.inputs.sheets.cells import run_named
from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import Cell, Grid, cell_text, filled_cells
from provebook.inputs.sheets.headers import Header
from provebook.inputs.sheets.layout import Layout, is_number
from provebook.inputs.sheets.rejections import reason_columns
from provebook.inputs.sheets.unit_notes import states_only_units

from .titles import titled_columns, titles_in

_CONDITIONS = ("°C", "MPa", "kg/m3")  # the units of what may be read once for several blocks


def _run_labels(cells: Sequence[Cell]) -> list[tuple[int, int]]:
    """Position and number, in a row such as 1 2 3 1 2 3 under the names of the readings."""
    texts = [(at, cell_text(cell)) for at, cell in enumerate(cells) if cell != ""][:400]
    labels = [(at, int(text if text.isdecimal() else run_named(text, alone=True) or 0)) for at, text in texts]
    numbers = [(at, number) for at, number in labels if number]
    count = max((number for _, number in numbers), default=0)
    repeats = len(numbers) // count if count > 1 else 0
    others = any(is_number(cells[at]) for at, number in labels if not number)
    return numbers if repeats > 1 and not others and [n for _, n in numbers] == [*range(1, count + 1)] * repeats else []


def with_run_labels(grid: Grid) -> tuple[Grid, bool]:
    """Where each reading has a column for every run, its name goes over all of them, and the labels become titles."""
    rows, notes = list(grid.rows), []
    for index in range(1, min(len(rows), 2000)):
        labels = _run_labels(rows[index])
        if not labels or any(map(is_number, rows[index - 1])):
            continue
        notes.append(index)
        rows[index] = [""] * len(rows[index])
        for above in range(max(index - 2, 0), index):
            rows[above] = [*rows[above], *[""] * (len(rows[index]) - len(rows[above]))]
        for at, number in labels:
            rows[index][at] = f"run {number}"
            for above in (each for each in range(max(index - 2, 0), index) if number > 1):
                rows[above][at] = rows[above][at] or rows[above][at - 1]
    return (grid.with_rows(rows, notes), True) if notes else (grid, False)


def _kind(text: str, spec: TableSpec) -> str:
    """What the like columns of two blocks have in common."""
    return "title" if titles_in([text], spec) else re.sub(r"[\d\s]", "", text)


def _blocks(header: Header, spec: TableSpec, labelled: bool) -> list[set[int]] | None:
    """The positions that belong to each block. Those in none are shared. None if the columns make no equal blocks."""
    places: dict[str, list[int]] = defaultdict(list)
    for at in sorted([*header.read_always, *(header.echoes if labelled else ())]):
        places[header.columns[header.echoes.get(at, at)][0].name].append(at)
    repeated = [ats for ats in places.values() if len(ats) > 1]
    if not repeated:
        return [set(range(header.width))]
    general = {each.name for each in spec.columns if each in titled_columns(spec) or each.unit in _CONDITIONS}
    own = [name for name, ats in places.items() if ats[1:] and name not in general and spec.by_name[name].plausible]
    once = {name for name, ats in places.items() if not ats[1:]}
    count = len(repeated[0])
    if len(repeated) < 2 or not own or once - general - {"standard"} or any(len(ats) != count for ats in repeated):
        return None
    blocks = [set(ats) for ats in zip(*repeated, strict=True)]
    if any(max(left) > min(right) for left, right in pairwise(blocks)):  # by reading, and not by block
        return blocks if labelled else None
    starts = list(map(min, blocks))
    while all(at > 0 and at - 1 not in header.columns and at - 1 not in header.echoes for at in starts):
        if len({_kind(header.unused.get(at - 1, ""), spec) for at in starts}) > 1:
            break
        starts = [at - 1 for at in starts]
    shared = {at for name in once for at in places[name]}
    shared |= {at for at, first in header.echoes.items() if first in shared}
    blocks = [set(range(start, end)) - shared for start, end in pairwise([*starts, limits.SHEET_COLUMNS])]
    # A column that one block has and another lacks, or has misspelt, is not the other's too.
    widths = [sum(map(header.is_headed, block - header.echoes.keys())) for block in blocks]
    if max(shared, default=-1) > min(map(min, repeated)) or (
        shared and min(widths) < max(widths[:-1]) and not header.echoes
    ):
        return None
    reasons = [bool(block.intersection(reason_columns(header))) for block in blocks]
    return blocks if all(reasons) or not any(reasons) else None


def _header_line(header: Header) -> list[Cell]:
    """On one line, and in the columns' own names."""
    line: list[Cell] = [header.unused.get(at, "") for at in range(header.width)]
    for at in [*header.columns, *header.echoes]:
        column, unit = header.columns[header.echoes.get(at, at)]
        line += [""] * (at + 1 - len(line))
        is_own = unit and header.echoes.get(at, at) not in header.noted  # Each block's title may state another unit.
        line[at] = f"{column.name} [{unit}]" if is_own else column.name
    for at in header.unit_cells.values():
        line[at] = "unit"
    return line


def stacked_grid(layout: Layout, spec: TableSpec, labelled: bool) -> Grid | None:
    """The same blocks under each other, each in its own columns. None if there are none side by side."""
    grid = layout.grid
    bands = [list(rows) for _, rows in groupby(layout.readings, lambda each: id(each[1]))]
    split = [_blocks(rows[0][1], spec, labelled) for rows in bands]
    if not all(split) or all(len(blocks or ()) == 1 for blocks in split):
        return None
    if max(len(blocks or ()) for blocks in split) * sum(map(len, grid.rows)) > limits.REARRANGED_CELLS:
        return None
    view, top = grid.emptied(), 0
    for rows, blocks in zip(bands, split, strict=True):
        header, end = rows[0][1], rows[-1][0] + 1
        while end < len(grid.rows) and end not in grid.notes and sum(map(is_number, grid.rows[end])) > 1:
            end += 1  # means
        titles = [row for row in range(top, header.row) if row in grid.notes or row >= header.row - 2]
        titles = [row for row in titles if not _states_units_of_all(grid.rows[row])]
        for row in (each for each in range(top, header.row) if each not in titles):
            _append_outside(view, layout, row)
        for block in blocks or ():
            others = set().union(*(blocks or ())) - block
            for row in (each for each in [*titles, *range(header.row, end)] if each not in grid.covered):
                cells = grid.placed(row)
                if row == header.row:
                    line = _header_line(header)
                    cells = [(cell, grid.place(row, at)) for at, cell in enumerate(line)]
                if (
                    row < header.row
                    or any(cell != "" for at, (cell, _) in enumerate(cells) if at in block)
                    or row in grid.notes
                ):
                    kept = [("", None) if at in others else each for at, each in enumerate(cells)]
                    view.append(kept, is_note=row < header.row or row in grid.notes)
        top = end
    for row in range(top, len(grid.rows)):
        _append_outside(view, layout, row)
    return view


def _states_units_of_all(cells: Sequence[Cell]) -> bool:
    """Tell whether a row has only a statement of units. It then holds for every block, over whichever it stands."""
    texts = [cell_text(cell) for _, cell in filled_cells(cells)]
    return len(texts) == 1 and states_only_units(texts[0])


def _append_outside(view: Grid, layout: Layout, row: int) -> None:
    """A row that looked like readings above the header stays one, so that it is asked about."""
    if filled_cells(layout.grid.rows[row]):
        view.append(layout.grid.placed(row), is_note=all(line != row + 1 for line, _ in layout.left_out))
