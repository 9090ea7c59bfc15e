"""This module says where something stands in the user's sheet, however the table was rearranged for reading."""

from dataclasses import replace

from provebook.basis.places import Place

from .columns import with_column_wordings
from .grids import Grid, address
from .layout import Layout
from .metadata.sheet_metadata import Position


def place_of_sheet(grid: Grid) -> Place:
    file = grid.source.removesuffix(f"#{grid.sheet}") if grid.sheet else grid.source
    return Place(file, grid.sheet)


def place_of_line(layout: Layout, line: int) -> Place:
    """Return the place of one line of a table: its row, or its range of cells if the sheet was rearranged."""
    sheet = place_of_sheet(layout.grid)
    if layout.grid.rearranged:
        return replace(sheet, cells=str(layout.label(line)))
    return replace(sheet, row=line)


def place_of_cell(grid: Grid, position: Position) -> Place:
    """Return the place of a cell, given its position in the sheet."""
    return replace(place_of_sheet(grid), row=position[0] + 1, cell=address(position))


def place_of_reading(layout: Layout, line: int, column_name: str, column_index: int | None) -> Place:
    """Return the place of one reading. `column_index` is None if the reading has no cell."""
    grid = layout.grid
    columns = (column for column, _ in layout.best.columns.values())
    worded_name = with_column_wordings(column_name, columns)
    if column_index is None or not grid.has_place(line - 1, column_index):
        return replace(place_of_line(layout, line), column=worded_name)
    position = grid.place(line - 1, column_index)
    return replace(place_of_cell(grid, position), column=worded_name, turned=grid.turned)
