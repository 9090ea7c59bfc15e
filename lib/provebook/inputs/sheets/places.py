"""Where something stands in the user's sheet, whatever its layout."""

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
    """Return the place of one line of a table, which is a range of cells if the sheet has no row to a run."""
    sheet = place_of_sheet(layout.grid)
    if layout.grid.rearranged:
        return replace(sheet, cells=str(layout.label(line)))
    return replace(sheet, row=line)


def place_of_cell(grid: Grid, position: Position) -> Place:
    return replace(place_of_sheet(grid), row=position[0] + 1, cell=address(position))


def place_of_reading(layout: Layout, line: int, column: str, at: int | None) -> Place:
    """Return the place of one reading. `at` is its index within the line, or None if it has no cell."""
    grid = layout.grid
    name = with_column_wordings(column, (known for known, _ in layout.best.columns.values()))
    if at is None or not grid.has_place(line - 1, at):
        return replace(place_of_line(layout, line), column=name)
    return replace(place_of_cell(grid, grid.place(line - 1, at)), column=name, turned=grid.turned)
