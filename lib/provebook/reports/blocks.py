"""A document's content, apart from how it is written: the same blocks become HTML, PDF and a spreadsheet.

Text in a block is only ever text. Each writer escapes it in its own way.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple
from unicodedata import east_asian_width


class Cell(NamedTuple):
    text: str = ""
    style: str = "text"  # text, centre, number, label, struck, or an outcome: pass, fail, invalid, warning
    symbol: str = ""  # from the catalogue; _ starts its subscript
    unit: str = ""
    down: int = 1
    across: int = 1
    link: str = ""  # a relative path, on a page


class TableBlock(NamedTuple):
    """A row leaves out the cells that a span from above covers."""

    rows: Sequence[Sequence[Cell]]
    header: int = 1  # rows that repeat on each page
    widths: Sequence[float] = ()  # relative; by content if empty
    on_one_page: bool = False  # a short table always is

    @property
    def columns(self) -> int:
        return sum(cell.across for cell in self.rows[0])

    def placed(self) -> Iterator[tuple[int, int, Cell]]:
        """Each cell with its row and column."""
        covered = [0] * self.columns  # the first row that is free, by column
        for index, row in enumerate(self.rows):
            at = 0
            for cell in row:
                while covered[at] > index:
                    at += 1
                yield index, at, cell
                covered[at : at + cell.across] = [index + cell.down] * cell.across


class Heading(NamedTuple):
    text: str


class Paragraph(NamedTuple):
    text: str
    style: str = "text"  # text, small, alert; or formula, which is our own text, where _ starts a subscript


Block = TableBlock | Heading | Paragraph
Field = tuple[str | Cell, str | Cell | None]


class Document(NamedTuple):
    title: str
    number: str  # with its label
    blocks: list[Block]
    signatures: list[tuple[str, str]]  # role and printed name
    cover: list[tuple[str, str]] | None = None
    landscape: bool = False
    dense: bool = False  # a record saves paper; what goes to a customer has room


def text_width(text: str) -> int:
    """In Latin letters; a Chinese character takes two."""
    return len(text) if text.isascii() else sum(2 if east_asian_width(each) in ("W", "F") else 1 for each in text)


def widths_by_content(grid: TableBlock) -> list[float]:
    """Room for the widest number in each column, and for the longest word of its header."""
    widths = [4.0] * grid.columns
    for _, at, cell in grid.placed():
        if cell.across == 1 and cell.style == "label" and not grid.header:  # it leads a row
            widths[at] = max(widths[at], text_width(cell.text + cell.symbol + cell.unit) + 3.0)
        elif cell.across == 1 and cell.style == "label":  # Chinese breaks anywhere
            widths[at] = max(
                [widths[at], len(cell.unit) + 1.0, *(0.9 * len(word) for word in cell.text.split() if word.isascii())]
            )
        elif cell.across == 1:
            widths[at] = max(
                widths[at], min(text_width(cell.text) * (1 if cell.style in ("number", "struck") else 1.2), 16)
            )
    return [width + 1.5 for width in widths]


def subscripted(written: str) -> list[str]:
    """A symbol or formula in pieces, of which every second is a subscript."""
    return re.split(r"_([A-Za-z0-9]+)", written)


def label(text: str | Cell, across: int = 1, down: int = 1) -> Cell:
    return (text if isinstance(text, Cell) else Cell(text))._replace(style="label", across=across, down=down)


def number(text: str, down: int = 1) -> Cell:
    return Cell(text, "number", down=down)


def fields(pairs: Iterable[Field], across: int = 1) -> TableBlock:
    """Labels with their values, `across` pairs to a row. A value of None shows as a dash."""
    cells = [
        (label(name), value if isinstance(value, Cell) else Cell("—" if value is None else value))
        for name, value in pairs
    ]
    rows = [[cell for pair in cells[start : start + across] for cell in pair] for start in range(0, len(cells), across)]
    rows[-1][-1] = rows[-1][-1]._replace(across=2 * across - len(rows[-1]) + 1)
    return TableBlock(rows, 0, (2, 3) * across)


def table(header: Sequence[str | Cell], rows: Iterable[Sequence[Cell]], widths: Sequence[float] = ()) -> TableBlock:
    return TableBlock([[label(each) for each in header], *rows], 1, widths)
