"""Where something stands in the user's sheet, whatever its layout."""

from ..basis.messages import say
from .columns import worded
from .grids import Grid, address
from .layout import Layout
from .surveys.found import Place


def where_line(layout: Layout, line: int) -> str:
    if layout.grid.rearranged:
        return say("{source}, cells {cells}", source=layout.grid.source, cells=layout.label(line))
    return say("{source}, row {row}", source=layout.grid.source, row=line)


def where_cell(layout: Layout, line: int, column: str, at: int | None) -> str:
    """`at` is the position of the reading, if it has a cell."""
    grid, column = layout.grid, worded(column, (each for each, _ in layout.best.columns.values()))
    if at is None or not grid.has_place(line - 1, at):
        return say("{where}, column {column}", where=where_line(layout, line), column=column)
    place = grid.place(line - 1, at)
    source, row, cell = grid.source, place[0] + 1, address(place)
    if grid.turned:
        return say("{source}, row {row}, {column} (cell {cell})", source=source, row=row, column=column, cell=cell)
    return say("{source}, row {row}, column {column} (cell {cell})", source=source, row=row, column=column, cell=cell)


def where_place(grid: Grid, place: Place) -> str:
    return say("{source}, row {row} (cell {cell})", source=grid.source, row=place[0] + 1, cell=address(place))
