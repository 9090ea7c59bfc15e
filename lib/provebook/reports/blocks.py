"""This module defines the blocks that hold a document's content. The same blocks become HTML, PDF and xlsx.

Text in a block is never markup. Each writer escapes it in its own way.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple
from unicodedata import east_asian_width


class Cell(NamedTuple):
    """One cell of a table.

    Parameters
    ----------
    text
        The cell's content.
    style
        `text`, `centre`, `number`, `label` or `struck`; or an outcome: `pass`, `fail`, `invalid` or `warning`.
    symbol
        A symbol from the catalogue, which follows the text. In it, `_` starts the subscript.
    unit
        A unit, which follows in brackets.
    down, across
        The numbers of rows and of columns that the cell spans.
    link
        A relative path, to which the text links on an HTML page.
    """

    text: str = ""
    style: str = "text"
    symbol: str = ""
    unit: str = ""
    down: int = 1
    across: int = 1
    link: str = ""


class TableBlock(NamedTuple):
    """A table of cells.

    Parameters
    ----------
    rows
        The cells of each row. A row leaves out the places that a cell from a row above spans.
    header
        The number of rows at the top that are repeated on each page.
    widths
        The relative widths of the columns. If there are none, the content decides.
    on_one_page
        Whether the table must not be split between pages. A short table is never split.
    """

    rows: Sequence[Sequence[Cell]]
    header: int = 1
    widths: Sequence[float] = ()
    on_one_page: bool = False

    @property
    def columns(self) -> int:
        return sum(cell.across for cell in self.rows[0])

    def placed_cells(self) -> Iterator[tuple[int, int, Cell]]:
        """Yield the row, the column and the cell, for every cell."""
        first_free_row = [0] * self.columns
        for row, cells in enumerate(self.rows):
            column = 0
            for cell in cells:
                while first_free_row[column] > row:
                    column += 1
                yield row, column, cell
                first_free_row[column : column + cell.across] = [row + cell.down] * cell.across


class Heading(NamedTuple):
    text: str


class Paragraph(NamedTuple):
    """A paragraph, whose style is `text`, `small`, `alert` or `formula`.

    In a formula `_` starts a subscript, so that style is only for provebook's own text.
    """

    text: str
    style: str = "text"


Block = TableBlock | Heading | Paragraph
Field = tuple[str | Cell, str | Cell | None]  # A field is a label and its value.


class Document(NamedTuple):
    """A record, a certificate or a notice.

    Parameters
    ----------
    title
        The title on the first page.
    number
        The document's number, with its label.
    blocks
        The content, apart from the cover.
    signatures
        The role and the printed name of each person who signs.
    cover
        The labels and values on the cover, or None if there is no cover.
    landscape
        Whether the pages are wider than they are high.
    dense
        Whether the text is set closely. A record saves paper, but a document for a customer has more room.
    """

    title: str
    number: str
    blocks: list[Block]
    signatures: list[tuple[str, str]]
    cover: list[tuple[str, str]] | None = None
    landscape: bool = False
    dense: bool = False


def text_width(text: str) -> int:
    """Return the width of a text in Latin letters. A Chinese character is as wide as two letters."""
    if text.isascii():
        return len(text)
    return sum(2 if east_asian_width(character) in ("W", "F") else 1 for character in text)


def _width_needed(cell: Cell, table_has_header: bool) -> float:
    if cell.style != "label":
        spacing = 1 if cell.style in ("number", "struck") else 1.2
        return min(text_width(cell.text) * spacing, 16)
    if not table_has_header:
        # Such a label leads a row, and gets room for its whole text.
        return text_width(cell.text + cell.symbol + cell.unit) + 3.0
    # Chinese may break anywhere, so only the Latin words of a header need room.
    word_widths = [0.9 * len(word) for word in cell.text.split() if word.isascii()]
    return max([len(cell.unit) + 1.0, *word_widths])


def widths_by_content(grid: TableBlock) -> list[float]:
    """Return a width for each column, with room for its widest number and for the longest word of its header."""
    widths = [4.0] * grid.columns
    for _, column, cell in grid.placed_cells():
        if cell.across == 1:
            widths[column] = max(widths[column], _width_needed(cell, bool(grid.header)))
    return [width + 1.5 for width in widths]


def subscripted(written: str) -> list[str]:
    """Split a symbol or a formula into pieces, of which every second one is a subscript."""
    return re.split(r"_([A-Za-z0-9]+)", written)


def label(text: str | Cell, across: int = 1, down: int = 1) -> Cell:
    """Return a text or a cell as a label cell, which heads a column or a row."""
    cell = text if isinstance(text, Cell) else Cell(text)
    return cell._replace(style="label", across=across, down=down)


def number(text: str, down: int = 1) -> Cell:
    """Return a cell for a number that is already formatted."""
    return Cell(text, "number", down=down)


def _value_cell(value: str | Cell | None) -> Cell:
    if isinstance(value, Cell):
        return value
    return Cell("—" if value is None else value)


def fields(pairs: Iterable[Field], across: int = 1) -> TableBlock:
    """Return a table of labels and their values, with `across` pairs in a row. A value of None is shown as a dash."""
    cells = []
    for name, value in pairs:
        cells += [label(name), _value_cell(value)]
    columns = 2 * across
    rows = [cells[start : start + columns] for start in range(0, len(cells), columns)]
    # The last value fills the rest of its row.
    last_row = rows[-1]
    last_row[-1] = last_row[-1]._replace(across=columns - len(last_row) + 1)
    return TableBlock(rows, header=0, widths=(2, 3) * across)


def table(header: Sequence[str | Cell], rows: Iterable[Sequence[Cell]], widths: Sequence[float] = ()) -> TableBlock:
    """Return a table with one row of labels above these rows."""
    labels = [label(head) for head in header]
    return TableBlock([labels, *rows], header=1, widths=widths)
