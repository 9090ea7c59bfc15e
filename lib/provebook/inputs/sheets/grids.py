"""This module reads a file of any supported kind as grids of cells, which keep their addresses in the file."""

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
PlacedCell = tuple[Cell, Position | None]  # A cell with its position in the sheet, if it has one.

_FEWEST_CELLS = 12  # A sheet with fewer filled cells holds no test.
_SMALL_EXTENT = 1000  # A sheet that reaches over fewer cells is cheap to load.
_SPREADSHEET_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # A zip file and an xls file begin with these.
_DELIMITERS = ",;\t，；|"
# This matches the formula by which WPS places a picture in a cell, such as =DISPIMG("ID_5A1F",1).
_PICTURE = re.compile(r"=?@?(_xlfn\.)?DISPIMG\(")
# For older readers, Excel wraps a threaded comment in a notice. In every language it ends with this link and a label,
# as in "[Threaded comment] ... linkid=870924 Comment:".
_THREAD_NOTICE = re.compile(r"\A.*?linkid=870924\s*(\S{1,12} ?[:：])?", re.DOTALL)
# This matches the start of a web page or an XML file, such as "<!DOCTYPE" or "<table".
_MARKUP = re.compile(r"\s*<(!doctype|html|table|\?xml|meta)", re.IGNORECASE)
# This matches a first line that tells Excel the delimiter, such as "sep=;".
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)


@dataclass
class Grid:
    """The cells of one sheet or text file, as rows.

    A grid may be made from another one, so as to have one row for each set of readings. It then remembers where each
    of its cells stands in the sheet. Its `marks` always go by the positions in the sheet.
    """

    source: str  # The file, followed by #SHEET if the file has sheets.
    rows: list[list[Cell]]
    sheet: str = ""
    delimiter: str = ""  # Only a text file has one.
    covered: set[int] = field(default_factory=set)  # The rows that lie wholly under merged cells from above.
    marks: SheetMetadata = field(default_factory=SheetMetadata)  # What is hidden, struck through or commented.
    other_sheets: list[str] = field(default_factory=list)  # The names of the other visible sheets of the file.
    made_from: "Grid | None" = None
    places: dict[Position, Position] = field(default_factory=dict)  # For each moved cell, its position in the sheet.
    rearranged: bool = False  # Whether the grid's rows are other than the sheet's.
    turned: bool = False  # Whether the grid's rows are the sheet's columns.
    notes: set[int] = field(default_factory=set)  # The rows that are known to hold neither a header nor readings.

    @property
    def whole(self) -> "Grid":
        """Return the sheet as it was saved."""
        return self.made_from or self

    def place(self, row_index: int, column_index: int) -> Position:
        """Return the position that a cell of this grid has in the sheet."""
        return self.places.get((row_index, column_index), (row_index, column_index))

    def has_place(self, row_index: int, column_index: int) -> bool:
        """Tell whether a cell of this grid comes from a cell of the sheet."""
        return not self.rearranged or (row_index, column_index) in self.places

    def address(self, row_index: int, column_index: int) -> str:
        """Return the address, such as C7, that a cell of this grid has in the sheet."""
        return address(self.place(row_index, column_index))

    def with_rows(self, rows: list[list[Cell]], notes: Iterable[int] = ()) -> "Grid":
        """Return a grid with other contents in the same positions. `notes` are further rows to count as notes."""
        return replace(self, rows=rows, made_from=self.whole, places=dict(self.places), notes={*self.notes, *notes})

    def emptied(self) -> "Grid":
        """Return a rearranged grid of the same sheet that has no rows yet, for `append` to fill."""
        return replace(self, rows=[], made_from=self.whole, places={}, rearranged=True, covered=set(), notes=set())

    def append(self, cells: Sequence[PlacedCell], is_note: bool = False) -> None:
        """Add a row of cells, each with its position in the sheet."""
        row_index = len(self.rows)
        self.rows.append([cell for cell, _ in cells])
        for column_index, (_, position) in enumerate(cells):
            if position:
                self.places[row_index, column_index] = position
        if is_note:
            self.notes.add(row_index)

    def placed(self, row_index: int) -> list[PlacedCell]:
        """Return the cells of a row with their positions in the sheet, as `append` takes them."""
        cells: list[PlacedCell] = []
        for column_index, cell in enumerate(self.rows[row_index]):
            position = self.place(row_index, column_index) if self.has_place(row_index, column_index) else None
            cells.append((cell, position))
        return cells


def filled_cells(cells: Sequence[Cell]) -> list[tuple[int, Cell]]:
    """Return the cells of a row that are not empty, with their column indices. A merged cell counts once."""
    filled = []
    for column_index, cell in enumerate(cells):
        if cell == "" or (isinstance(cell, UnreadableCell) and cell.may_be_blank):
            continue
        if column_index == 0 or cell != cells[column_index - 1]:
            filled.append((column_index, cell))
    return filled


def cell_or_empty(cells: Sequence[Cell], column_index: int) -> Cell:
    """Return one cell of a row, or an empty cell if the row ends before it."""
    return cells[column_index] if column_index < len(cells) else ""


def cell_at_offset(texts: Iterable[str], offset: int) -> int:
    """Return the index of the text that holds this offset, when the texts are joined by one character."""
    ends = list(accumulate(len(text) + 1 for text in texts))
    return bisect_right(ends, offset)


def cell_text(cell: Cell) -> str:
    """Return what a cell holds as text. An unreadable cell gives an empty text."""
    if isinstance(cell, float):
        return f"{cell:.12g}"
    return cell if isinstance(cell, str) else ""


def displayed_text(cell: Cell) -> str:
    """Return a cell's text as the person saw it, such as 007 for a number 7 under the format `000`."""
    return shown_text(cell) if isinstance(cell, float) else cell_text(cell)


def address(position: Position) -> str:
    """Return the address of a position, such as C7 for (6, 2)."""
    row_index, column_index = position
    return f"{column_letters(column_index)}{row_index + 1}"


def cell_range(positions: Iterable[Position]) -> str:
    """Return the smallest range that holds all these positions, such as C2:C9."""
    rows, columns = zip(*positions, strict=True)
    top_left = address((min(rows), min(columns)))
    bottom_right = address((max(rows), max(columns)))
    return f"{top_left}:{bottom_right}"


def column_letters(column_index: int) -> str:
    """Return the letters of a column, such as A for 0 and AA for 26."""
    first_letters = column_letters(column_index // 26 - 1) if column_index >= 26 else ""
    return first_letters + chr(ord("A") + column_index % 26)


def is_spreadsheet(content: bytes) -> bool:
    return content.startswith(_SPREADSHEET_SIGNATURES)


def text_forms(file_name: str, content: bytes) -> Iterator[tuple[str, str]]:
    """Yield each text and delimiter that a text file may have. The caller keeps the pair that shows known headers."""
    texts = [text for text in decodings(content) if "\0" not in text]
    if not texts:
        raise BadInput(
            say("{name}: neither a spreadsheet nor text in UTF-8, UTF-16, GB18030 or cp1252", name=file_name)
        )
    if _MARKUP.match(texts[0]):
        raise BadInput(
            say("{name}: is a web page or XML under another name; open it and save it as xlsx or CSV", name=file_name)
        )
    if max(texts[0].count("\n"), texts[0].count("\r")) > limits.SHEET_ROWS:
        raise BadInput(say("{name}: over the limit of {rows} rows", name=file_name, rows=limits.SHEET_ROWS))
    for text in texts:
        for delimiter in _possible_delimiters(text):
            yield text, delimiter


def _possible_delimiters(text: str) -> list[str]:
    if declared := _DECLARED_DELIMITER.match(text):
        return [declared[1]]
    start = text[:100_000]
    present = [delimiter for delimiter in _DELIMITERS if delimiter in start]
    return present or [","]


def _swallows_rows(cell: str, delimiter: str) -> bool:
    """Tell whether the later lines of a cell look like rows of readings, as they do after a quote is left open."""
    for line in cell.splitlines()[1:]:
        pieces = line.strip('"').split(delimiter)
        if len(pieces) > 1 and any(is_plain_number(piece.replace(",", ".")) for piece in pieces):
            return True
    return False


def text_grid(file_name: str, text: str, delimiter: str, first_rows: int | None = None) -> Grid:
    """Return the cells of a text file. With `first_rows`, only that many rows are read, and nothing is refused."""
    is_trial = first_rows is not None
    stream = io.StringIO(text[:200_000] if is_trial else text, newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=False)
    rows: list[list[Cell]] = []
    cell_count = 0
    try:
        for row in islice(reader, first_rows):
            cell_count += len(row)
            if not is_trial:
                check_extent(file_name, len(rows), len(row), cell_count)
                if any(_swallows_rows(cell, delimiter) for cell in row if "\n" in cell or "\r" in cell):
                    raise csv.Error(say("a quote is left open, and swallows the rows below"))
            rows.append([_cell_from_text(cell) for cell in row])
    except csv.Error as error:
        if not is_trial:
            raise BadInput(say("{name}, row {row}: {error}", name=file_name, row=len(rows) + 1, error=error)) from None
    return Grid(file_name, rows, delimiter=delimiter)


def spreadsheet_grids(name: str, content: bytes, wanted: str) -> list[Grid]:
    """Return the sheet named `wanted`, or every visible sheet if that is empty. `name` is the file's, for messages."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        metadata = read_metadata(name, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        titles = _sheets_named(name, wanted, book.sheet_names) if wanted else visible
        chosen = {title: metadata[title] for title in titles if title in metadata}
        grids = []
        for title in _sheets_within_limits(name, chosen):
            grid = _load_sheet(name, book, title, metadata[title])
            grid.other_sheets = [other for other in visible if other != title]
            grids.append(grid)
    except (BadInput, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # There are four parsers, one of them in Rust, and each has errors of its own.
        raise BadInput(
            say("{name}: not a readable xlsx, xls or ods file; damaged or protected? ({error})", name=name, error=error)
        ) from None
    return grids


def _sheets_named(file_name: str, wanted: str, titles: list[str]) -> list[str]:
    """Return the titles that equal `wanted`, apart from letter case and surrounding space. There must be one."""
    matching = [title for title in titles if title.strip().casefold() == wanted.strip().casefold()]
    if not matching:
        hint = suggestion(wanted, titles)
        raise BadInput(say("{name}: has no sheet '{wanted}'{hint}", name=file_name, wanted=wanted, hint=hint))
    return matching


def _sheets_within_limits(file_name: str, sheets: dict[str, SheetMetadata]) -> list[str]:
    """Return the titles of the sheets to load.

    One stray cell far from A1 makes a sheet huge. If such a sheet is nearly empty, it is left out, so that it does not
    stand in the way of the others.
    """
    try:
        check_sheets(file_name, sheets.values())
    except BadInput:
        sheets = {
            title: sheet
            for title, sheet in sheets.items()
            if sheet.filled_count >= _FEWEST_CELLS or sheet.extent < _SMALL_EXTENT
        }
        if not sheets:
            raise
        check_sheets(file_name, sheets.values())
    return list(sheets)


def _load_sheet(file_name: str, book: Any, title: str, metadata: SheetMetadata) -> Grid:
    """Return one sheet, with what calamine leaves out put back: faults, number formats and merged values."""
    sheet = book.get_sheet_by_name(title)  # Its memory is freed on return, before the next sheet is loaded.
    merged = [*metadata.merged, *(sheet.merged_cell_ranges or [])]
    comments = {position: _THREAD_NOTICE.sub("", text).strip() for position, text in metadata.comments.items()}
    marks = replace(metadata, merged=merged, comments=comments, formats={})  # The cells take the formats, below.
    grid = Grid(f"{file_name}#{title}", _rows_of(sheet), title, marks=marks)
    width = _pad_rows(grid.rows, metadata)
    _put_back_faults(grid.rows, metadata)
    _put_back_formats(grid.rows, width, metadata)
    _fill_merged_cells(grid, width)
    return grid


def _rows_of(sheet: Any) -> list[list[Cell]]:
    """Return the rows of a calamine sheet, from A1. All empty rows are one list, so that they take no memory."""
    if not sheet.end:
        return []
    last_row, last_column = sheet.end
    empty_row: list[Cell] = [""] * (last_column + 1)
    rows = []
    for values in sheet.iter_rows():
        if values.count("") == len(values):
            rows.append(empty_row)
        else:
            left_margin = empty_row[len(values) :]
            rows.append(left_margin + [_cell_from_value(value) for value in values])
    top_margin = [empty_row] * (last_row + 1 - len(rows))
    return top_margin + rows


def _cell_from_value(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return _cell_from_text(str(value))


def _cell_from_text(text: str) -> Cell:
    if "DISPIMG" in text and _PICTURE.match(text.strip()):
        return picture_cell(text)
    return to_halfwidth(text)


def _pad_rows(rows: list[list[Cell]], metadata: SheetMetadata) -> int:
    """Extend the rows so that they reach every unreadable cell, and return their width."""
    width = len(rows[0]) if rows else 0
    height = len(rows)
    for row_index, column_index in metadata.faults:
        width = max(width, column_index + 1)
        height = max(height, row_index + 1)
    empty_row: list[Cell] = [""] * width
    rows.extend([empty_row] * (height - len(rows)))
    for cells in rows:
        cells.extend([""] * (width - len(cells)))
    return width


def _put_back_faults(rows: list[list[Cell]], metadata: SheetMetadata) -> None:
    for row_index in {row_index for row_index, _ in metadata.faults}:
        rows[row_index] = list(rows[row_index])  # Copy it, because the empty rows share one list.
    for (row_index, column_index), fault in metadata.faults.items():
        rows[row_index][column_index] = fault


def _put_back_formats(rows: list[list[Cell]], width: int, metadata: SheetMetadata) -> None:
    for (row_index, column_index), number_format in metadata.formats.items():
        if row_index < len(rows) and column_index < width:
            cell = rows[row_index][column_index]
            if cell != "":
                rows[row_index][column_index] = _with_format(cell, number_format)
    for (row_index, column_index), unit in metadata.units.items():
        if row_index < len(rows) and column_index < width:
            cell = rows[row_index][column_index]
            if isinstance(cell, float):
                rows[row_index][column_index] = _with_unit(cell, unit)


def _with_format(cell: Cell, number_format: str) -> Cell:
    """Return a number or a time together with its format. Other cells show what they hold."""
    formatted: FormattedNumber | FormattedTime
    if hides_seconds(number_format) or hides_hours(number_format):
        # Calamine does not know the Chinese formats of a time, and gives such a time as a fraction of a day.
        if isinstance(cell, float) and 0 <= cell < 1:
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
    """Return as text a number whose unit only its format shows. The text keeps the number's last digit."""
    if unit == PERCENTAGE:
        return f"{100 * number:.13g} %"
    decimals = round(-math.log10(last_digit_shown(number)))
    digits = Decimal(f"{number:.{decimals}f}")
    if float(digits) != number:
        digits = Decimal(repr(float(number)))
    # A whole number with an exponent has no point that could be taken for a thousands separator.
    exponent = min(int(digits.as_tuple().exponent), 0)
    return f"{digits.scaleb(-exponent):f}e{exponent} {unit}"


def _fill_merged_cells(grid: Grid, width: int) -> None:
    """Copy the value of each merged range into all its cells, and note the rows that had no value of their own."""
    rows = grid.rows
    empty_rows = {row_index for row_index, cells in enumerate(rows) if cells.count("") == len(cells)}
    filled_count = 0
    for (top, left), (bottom, right) in grid.marks.merged:
        if top >= len(rows) or left >= width:
            continue
        span = min(right + 1, width) - left
        for row_index in range(top, min(bottom + 1, len(rows))):
            if row_index in empty_rows and row_index not in grid.covered:
                rows[row_index] = list(rows[row_index])  # Copy it, because the empty rows share one list.
                grid.covered.add(row_index)
            rows[row_index][left : left + span] = [rows[top][left]] * span
            filled_count += span
        check_extent(grid.source, rows=0, columns=0, cells=filled_count)
