"""This module adds columns to a table for readings that the sheet has outside their rows, such as in a title."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from provebook.inputs.sheets.columns import Column
from provebook.inputs.sheets.grids import Cell
from provebook.inputs.sheets.layout import Layout
from provebook.inputs.sheets.metadata.sheet_metadata import Position


class AddedCell(NamedTuple):
    """One cell of an added column."""

    cell: Cell = ""
    place: Position | None = None  # The cell's position in the sheet, if it has one.


def with_added_columns(layout: Layout, added: Mapping[Column | str, Sequence[AddedCell]]) -> Layout:
    """Return a layout that has further columns to the right of all others.

    Each column in `added` has a cell for every row of readings. One whose key is a text is kept as an unused column
    under that header, and is not read.
    """
    if not added:
        return layout
    grid = layout.grid.with_rows(list(layout.grid.rows))
    width = max(map(len, grid.rows))
    for number, (row_index, _) in enumerate(layout.readings):
        padding = [""] * (width - len(grid.rows[row_index]))
        cells = [*grid.rows[row_index], *padding]
        for column_index, column_cells in enumerate(added.values(), width):
            cell, position = column_cells[number]
            cells.append(cell)
            if position:
                grid.places[row_index, column_index] = position
        grid.rows[row_index] = cells

    columns = {index: (key, "") for index, key in enumerate(added, width) if isinstance(key, Column)}
    unused = {index: key for index, key in enumerate(added, width) if isinstance(key, str)}
    new_headers = {}  # The key is the identity of the old header.
    for header in layout.headers:
        new_headers[id(header)] = replace(header, columns=header.columns | columns, unused=header.unused | unused)
    readings = [(row_index, new_headers[id(header)]) for row_index, header in layout.readings]
    return replace(layout, grid=grid, best=readings[0][1], readings=readings)
