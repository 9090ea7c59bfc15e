"""This module reads the single cells of a record form."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from provebook.basis.messages import say
from provebook.basis.places import Place
from provebook.inputs.sheets.grids import Cell, Grid, displayed_text
from provebook.inputs.sheets.headers import header_key
from provebook.inputs.sheets.metadata.sheet_metadata import UnreadableCell
from provebook.inputs.sheets.number_formats import hides_digits
from provebook.inputs.sheets.places import place_of_cell

from .quantities import expand_shorthand

_LONGEST_LABEL = 200  # characters
# A semicolon or a new line separates points. So does a comma before another point, as in `200: 0.001, 400: 0.002`.
_POINT_SEPARATOR = re.compile(r"[;\n]|,(?=[^,;:]*:)")


class FormCell(NamedTuple):
    """The position of one cell in a form. Rows and columns count from 0."""

    grid: Grid
    row: int
    column: int

    @property
    def place(self) -> Place:
        return place_of_cell(self.grid, (self.row, self.column))

    def __str__(self) -> str:
        return str(self.place)


def held_text(cell: Cell) -> str:
    """Return the text or number that a cell holds as text, whatever its format shows. Any other cell gives none."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, str):
        return str(cell)
    return ""


def name_from_number(number: float) -> str:
    """Return a name or a code, such as a serial number, as its cell shows it."""
    if hides_digits(number):
        raise ValueError(
            say("shows {shown} but holds {held:.15g}; type it as text", shown=displayed_text(number), held=number)
        )
    return displayed_text(number)


def label_key(cell: Cell) -> str:
    """Return a cell's text in the spelling in which titles and labels are compared."""
    return header_key(held_text(cell)[:_LONGEST_LABEL])


def filled_cells(cells: list[Cell]) -> Iterator[tuple[int, Cell]]:
    """Yield the column and content of each cell in a row that is not blank. A merged cell counts once."""
    for column, cell in enumerate(cells):
        is_blank = cell == "" or (isinstance(cell, UnreadableCell) and cell.may_be_blank and cell.held is None)
        if is_blank:
            continue
        repeats_cell_before = column > 0 and cell == cells[column - 1]
        if not repeats_cell_before:
            yield column, cell


def read_points(text: str, units: str) -> list[list[str]]:
    """Return the points in a text such as `200: 0.001; 400: 0.002`.

    `units` has the default units of a point's two numbers, separated by a space.
    """
    pairs = [point.split(":") for point in _POINT_SEPARATOR.split(text) if point.strip()]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError(say("expected points such as 200: 0.001; 400: 0.002"))
    points = []
    for pair in pairs:
        point = [expand_shorthand(number.strip(), unit) for number, unit in zip(pair, units.split(), strict=True)]
        points.append(point)
    return points
