"""Readings that stand elsewhere than in the rows that they belong to."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from provebook.inputs.sheets.columns import Column
from provebook.inputs.sheets.grids import Cell
from provebook.inputs.sheets.layout import Layout
from provebook.inputs.sheets.metadata.sheet_metadata import Position


class AddedCell(NamedTuple):
    cell: Cell = ""
    place: Position | None = None  # in the sheet


def with_added_columns(layout: Layout, added: Mapping[Column | str, Sequence[AddedCell]]) -> Layout:
    """Each further column has a cell for every reading. One that is named by a text is kept, and not read."""
    if not added:
        return layout
    grid = layout.grid.with_rows(list(layout.grid.rows))
    width = max(map(len, grid.rows))
    for number, (index, _) in enumerate(layout.readings):
        own = [cells[number] for cells in added.values()]
        grid.rows[index] = [*grid.rows[index], *[""] * (width - len(grid.rows[index])), *(each.cell for each in own)]
        grid.places |= {(index, at): each.place for at, each in enumerate(own, width) if each.place}
    read = {at: (each, "") for at, each in enumerate(added, width) if isinstance(each, Column)}
    kept = {at: each for at, each in enumerate(added, width) if isinstance(each, str)}
    headers = {
        id(each): replace(each, columns=each.columns | read, unused=each.unused | kept) for each in layout.headers
    }
    readings = [(index, headers[id(header)]) for index, header in layout.readings]
    return replace(layout, grid=grid, best=readings[0][1], readings=readings)
