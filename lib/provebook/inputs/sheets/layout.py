"""This module defines the layout of a table, which says which rows of a grid are headers and which are readings."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import groupby

from .grids import Cell, Grid, cell_range
from .headers import Header, is_unit
from .metadata.sheet_metadata import Position
from .text import is_plain_number, split_number

# This matches digits with any decimal marks and separators, such as "20,5" or "1,250.5".
_DIGITS_AND_MARKS = re.compile(r"[+-]?[.,]?\d[\d.,]*")

ListedLines = list[tuple[int, str]]  # Lines, each with a text by which the user can recognise it.


@dataclass
class Layout:
    """Where a table's headers and rows of readings stand in a grid."""

    grid: Grid
    best: Header = field(default_factory=Header)  # The first complete header, or else the one nearest to complete.
    header_row: int = 0  # The line of that header.
    complete: bool = False  # Whether that header has every needed column.
    readings: list[tuple[int, Header]] = field(default_factory=list)  # Each row index, with the header in force.
    skipped: ListedLines = field(default_factory=list)  # The rows under a header that hold no readings.
    doubtful: ListedLines = field(default_factory=list)  # The rows that were skipped though they look like readings.
    marked: ListedLines = field(default_factory=list)  # The rows that were used though hidden or marked as void.
    # The complete rows of readings that were skipped because of a label, or because they stand above the header.
    left_out: ListedLines = field(default_factory=list)
    # The indices of the filled rows that have no readings and do not belong to another table.
    other_rows: list[int] = field(default_factory=list)

    @property
    def score(self) -> tuple[bool, int]:
        """Return a key for comparing layouts, which is larger the better the header was recognised."""
        return self.complete, len(self.best.columns) - len(self.best.problems) - len(self.best.clashes)

    @property
    def headers(self) -> list[Header]:
        """Return each header that has readings under it."""
        by_identity = {id(header): header for _, header in self.readings}
        return list(by_identity.values())

    @cached_property
    def header_of(self) -> dict[int, Header]:
        """Return the header of each line of readings, by line."""
        return {row_index + 1: header for row_index, header in self.readings}

    def sections(self) -> list[list[tuple[int, Header]]]:
        """Return the rows of readings in groups, each of which stands under one header."""
        return [list(section) for _, section in groupby(self.readings, key=lambda reading: id(reading[1]))]

    def doubled_columns(self) -> Iterator[tuple[Header, int, int]]:
        """Yield the header, the later column index and the earlier one, wherever two columns have the same reading.

        Either their headers name the same column, or they hold different values under one merged header.
        """
        for header in self.headers or [self.best]:
            for later, first in header.clashes.items():
                yield header, later, first
        for row_index, header in self.readings:
            cells = self.grid.rows[row_index]
            for later, first in header.continuations.items():
                if later < len(cells) and cells[later] not in ("", cells[first]) and first in header.read_always:
                    yield header, later, first

    def cells_of(self, line: int) -> list[Position]:
        """Return where the sheet has the readings of a line. What several lines share, such as a title, is left out."""
        row_index = line - 1
        cells = self.grid.rows[row_index]
        filled = [index for index, cell in enumerate(cells) if cell != "" and self.grid.has_place(row_index, index)]
        unshared = []
        if header := self.header_of.get(line):
            unshared = [index for index in filled if index in header.columns and header.column(index).scope == "row"]
        return [self.grid.place(row_index, column_index) for column_index in unshared or filled]

    def label(self, line: int) -> int | str:
        """Return how the user finds a line: by its row's number, or by its cells if the sheet was rearranged."""
        return cell_range(self.cells_of(line)) if self.grid.rearranged else line


@lru_cache(maxsize=4096)
def _text_after_number(text: str) -> str:
    try:
        return split_number(text, ",")[1]
    except ValueError:
        return ""


def is_number(cell: Cell) -> bool:
    """Tell whether a cell looks like a number, with or without a unit."""
    if not isinstance(cell, str):
        return isinstance(cell, float)
    if not cell:
        return False
    if is_plain_number(cell) or _DIGITS_AND_MARKS.fullmatch(cell):
        return True
    return cell[0] in "+-0123456789" and is_unit(_text_after_number(cell))


def plain_amount(cell: Cell) -> float | None:
    """Return the number in a cell that holds nothing but a plain number, and otherwise None."""
    if isinstance(cell, float):
        return cell
    if isinstance(cell, str) and is_plain_number(cell):
        return float(cell)
    return None
