"""A file of any supported kind as grids of cells, with their true addresses."""

import csv
import datetime
import io
import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import accumulate, islice
from typing import Any

from provebook.basis import limits
from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say

from .digits import last_digit_shown
from .metadata import read_metadata
from .metadata.sheet_metadata import (
    PERCENTAGE,
    Position,
    SheetMetadata,
    UnreadableCell,
    check_extent,
    check_sheets,
    picture_cell,
)
from .number_formats import FormattedNumber, FormattedTime, hides_hours, hides_seconds, shown_text
from .text import decodings, is_plain_number, to_halfwidth

Cell = str | float | UnreadableCell
_FEWEST_CELLS = 12  # a sheet with fewer holds no test
_PICTURE = re.compile(r"=?@?(_xlfn\.)?DISPIMG\(")
# For older readers, Excel wraps a threaded comment in a notice. In every language it ends with this link and a label.
_THREAD_NOTICE = re.compile(r"\A.*?linkid=870924\s*(\S{1,12} ?[:：])?", re.DOTALL)


@dataclass
class Grid:
    source: str  # the file, and the sheet if it has sheets
    rows: list[list[Cell]]
    sheet: str = ""
    delimiter: str = ""
    covered: set[int] = field(default_factory=set)  # rows that lie wholly under merged cells from above
    marks: SheetMetadata = field(default_factory=SheetMetadata)  # what is hidden, struck through or commented
    other_sheets: list[str] = field(default_factory=list)  # the visible ones of its file
    # A grid may be made from a sheet, so as to have one reading to a row. `marks` stay by the sheet's own places.
    made_from: "Grid | None" = None
    places: dict[Position, Position] = field(default_factory=dict)  # in the sheet, of each cell that has been moved
    rearranged: bool = False  # its rows are not the sheet's
    turned: bool = False  # they run down the sheet
    notes: set[int] = field(default_factory=set)  # rows that are known to hold neither a header nor readings

    @property
    def whole(self) -> "Grid":
        """The sheet as it was saved."""
        return self.made_from or self

    def place(self, row: int, at: int) -> Position:
        return self.places.get((row, at), (row, at))

    def has_place(self, row: int, at: int) -> bool:
        return not self.rearranged or (row, at) in self.places

    def address(self, row: int, at: int) -> str:
        return address(self.place(row, at))

    def with_rows(self, rows: list[list[Cell]], notes: Iterable[int] = ()) -> "Grid":
        """The same places, with other contents."""
        return replace(self, rows=rows, made_from=self.whole, places=dict(self.places), notes={*self.notes, *notes})

    def emptied(self) -> "Grid":
        """To be filled by `append`."""
        return replace(self, rows=[], made_from=self.whole, places={}, rearranged=True, covered=set(), notes=set())

    def append(self, cells: Sequence[tuple[Cell, Position | None]], is_note: bool = False) -> None:
        index = len(self.rows)
        self.rows.append([cell for cell, _ in cells])
        self.places |= {(index, at): place for at, (_, place) in enumerate(cells) if place}
        self.notes.update([index] if is_note else [])

    def placed(self, row: int) -> list[tuple[Cell, Position | None]]:
        """A row, for `append`."""
        return [(c, self.place(row, at) if self.has_place(row, at) else None) for at, c in enumerate(self.rows[row])]


def filled_cells(cells: Sequence[Cell]) -> list[tuple[int, Cell]]:
    """The cells that are not empty, by position. A text that is merged across several counts once."""
    return [
        (at, cell)
        for at, cell in enumerate(cells)
        if cell != ""
        and not (at and cell == cells[at - 1])
        and not (isinstance(cell, UnreadableCell) and cell.may_be_blank)
    ]


def cell_at_offset(texts: Iterable[str], offset: int) -> int:
    """Which of the texts holds this place in their join, with one character between each."""
    return bisect_right(list(accumulate(len(each) + 1 for each in texts)), offset)


def cell_text(cell: Cell) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else cell if isinstance(cell, str) else ""


def displayed_text(cell: Cell) -> str:
    """Return a cell's text as the person saw it, such as 007 for a number 7 under the format `000`."""
    return shown_text(cell) if isinstance(cell, float) else cell_text(cell)


def address(place: Position) -> str:
    return f"{column_letters(place[1])}{place[0] + 1}"


def cell_range(places: Iterable[Position]) -> str:
    """The range around them, such as C2:C9."""
    rows, columns = zip(*places, strict=True)
    return f"{address((min(rows), min(columns)))}:{address((max(rows), max(columns)))}"


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def is_spreadsheet(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def text_forms(name: str, content: bytes) -> Iterator[tuple[str, str]]:
    """Each (text, delimiter) that a text file may be. The caller keeps the one that shows known headers."""
    texts = [text for text in decodings(content) if "\0" not in text]
    if not texts:
        raise BadInput(say("{name}: neither a spreadsheet nor text in UTF-8, UTF-16, GB18030 or cp1252", name=name))
    if re.match(r"\s*<(!doctype|html|table|\?xml|meta)", texts[0], re.IGNORECASE):
        raise BadInput(
            say("{name}: is a web page or XML under another name; open it and save it as xlsx or CSV", name=name)
        )
    if max(texts[0].count("\n"), texts[0].count("\r")) > limits.SHEET_ROWS:
        raise BadInput(say("{name}: over the limit of {rows} rows", name=name, rows=limits.SHEET_ROWS))
    for text in texts:
        declared = re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', text, re.IGNORECASE)
        for delimiter in [declared[1]] if declared else [each for each in ",;\t，；|" if each in text[:100_000]] or ",":
            yield text, delimiter


def _swallows_rows(cell: str, delimiter: str) -> bool:
    lines = [line.strip('"').split(delimiter) for line in cell.splitlines()[1:]]
    return any(len(fields) > 1 and any(is_plain_number(each.replace(",", ".")) for each in fields) for fields in lines)


def text_grid(name: str, text: str, delimiter: str, first_rows: int | None = None) -> Grid:
    stream = io.StringIO(text if first_rows is None else text[:200_000], newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=False)
    rows: list[list[Cell]] = []
    cells = 0
    try:
        for row in islice(reader, first_rows):
            cells += len(row)
            if first_rows is None:
                check_extent(name, len(rows), len(row), cells)
                if any(_swallows_rows(cell, delimiter) for cell in row if "\n" in cell or "\r" in cell):
                    raise csv.Error(say("a quote is left open, and swallows the rows below"))
            rows.append([_text_cell(cell) for cell in row])
    except csv.Error as error:
        if first_rows is None:
            raise BadInput(say("{name}, row {row}: {error}", name=name, row=len(rows) + 1, error=error)) from None
    return Grid(name, rows, delimiter=delimiter)


def spreadsheet_grids(name: str, content: bytes, wanted: str) -> list[Grid]:
    """The sheet named `wanted`, or else every visible one."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        surveys = read_metadata(name, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        visible = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
        titles = visible
        if wanted:
            titles = [title for title in book.sheet_names if title.strip().casefold() == wanted.strip().casefold()]
            if not titles:
                raise BadInput(
                    say(
                        "{name}: has no sheet '{wanted}'{hint}",
                        name=name,
                        wanted=wanted,
                        hint=suggestion(wanted, book.sheet_names),
                    )
                )
        grids = []
        for title in _within_limits(name, {each: surveys[each] for each in titles if each in surveys}):
            sheet = book.get_sheet_by_name(title)
            found = replace(surveys[title], merged=[*surveys[title].merged, *(sheet.merged_cell_ranges or [])])
            grids.append(_completed(Grid(f"{name}#{title}", _rows(sheet), title), found))
            del sheet  # before the next is loaded
            grids[-1].other_sheets = [each for each in visible if each != title]
    except (BadInput, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # four parsers, one of them in Rust, each with errors of its own
        raise BadInput(
            say("{name}: not a readable xlsx, xls or ods file; damaged or protected? ({error})", name=name, error=error)
        ) from None
    return grids


def _within_limits(name: str, sheets: dict[str, SheetMetadata]) -> list[str]:
    """One stray cell far from A1 makes a sheet huge. Such a sheet does not stand in the way of the others."""
    try:
        check_sheets(name, sheets.values())
    except BadInput:
        sheets = {title: each for title, each in sheets.items() if each.filled >= _FEWEST_CELLS or each.extent < 1000}
        if not sheets:
            raise
        check_sheets(name, sheets.values())
    return list(sheets)


def _rows(sheet: Any) -> list[list[Cell]]:
    """From A1. The empty rows are one list, so that they take no memory."""
    if not sheet.end:
        return []
    empty: list[Cell] = [""] * (sheet.end[1] + 1)
    rows = [
        empty if row.count("") == len(row) else empty[len(row) :] + [_cell(value) for value in row]
        for row in sheet.iter_rows()
    ]
    return [empty] * (sheet.end[0] + 1 - len(rows)) + rows


def _cell(value: object) -> Cell:
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else _text_cell(str(value))


def _text_cell(text: str) -> Cell:
    return picture_cell(text) if "DISPIMG" in text and _PICTURE.match(text.strip()) else to_halfwidth(text)


def _with_format(cell: Cell, number_format: str) -> Cell:
    """Return a number or a time together with its format. Other cells show what they hold."""
    formatted: FormattedNumber | FormattedTime
    if hides_seconds(number_format) or hides_hours(number_format):
        if isinstance(cell, float) and 0 <= cell < 1:  # Calamine does not know the Chinese formats of a time.
            cell = str(datetime.timedelta(seconds=round(86_400 * cell, 3)))
        if not isinstance(cell, str):
            return cell
        formatted = FormattedTime(cell)
    elif isinstance(cell, float):
        formatted = FormattedNumber(cell)
    else:
        return cell
    formatted.number_format = number_format
    return formatted


def _with_unit(number: float, unit: str) -> str:
    """Return as text a number whose unit only its format shows. It keeps its last digit."""
    if unit == PERCENTAGE:
        return f"{100 * number:.13g} %"
    decimals = round(-math.log10(last_digit_shown(number)))
    digits = Decimal(f"{number:.{decimals}f}")
    if float(digits) != number:
        digits = Decimal(repr(float(number)))
    # A whole number with an exponent has no point that could be taken for a thousands separator.
    exponent = min(int(digits.as_tuple().exponent), 0)
    return f"{digits.scaleb(-exponent):f}e{exponent} {unit}"


def _completed(grid: Grid, found: SheetMetadata) -> Grid:
    """Put back what calamine leaves out: faults, number formats, and a merged value in all its cells."""
    rows = grid.rows
    width = max([len(row) for row in rows[:1]] + [column + 1 for _, column in found.faults], default=0)
    blank: list[Cell] = [""] * width
    rows += [blank] * (max((row + 1 for row, _ in found.faults), default=0) - len(rows))
    for cells in rows:
        cells += [""] * (width - len(cells))
    for row in {row for row, _ in found.faults}:
        rows[row] = list(rows[row])
    for (row, column), fault in found.faults.items():
        rows[row][column] = fault
    for (row, column), number_format in found.formats.items():
        if row < len(rows) and column < width and rows[row][column] != "":
            rows[row][column] = _with_format(rows[row][column], number_format)
    for (row, column), unit in found.units.items():
        if row < len(rows) and column < width and isinstance(value := rows[row][column], float):
            rows[row][column] = _with_unit(value, unit)
    found.formats = {}  # The cells have them now.
    found.comments = {place: _THREAD_NOTICE.sub("", text).strip() for place, text in found.comments.items()}
    grid.marks = found
    empty = {index for index, cells in enumerate(rows) if cells.count("") == len(cells)}
    filled = 0
    for (top, left), (bottom, right) in found.merged:
        if top < len(rows) and left < width:
            for row in range(top, min(bottom + 1, len(rows))):
                span = min(right + 1, width) - left
                if row in empty and row not in grid.covered:
                    rows[row] = list(rows[row])
                    grid.covered.add(row)
                rows[row][left : left + span] = [rows[top][left]] * span
                filled += span
            check_extent(grid.source, 0, 0, filled)
    return grid
