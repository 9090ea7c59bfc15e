"""A file of any supported kind as grids of cells, with their true addresses."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from ..basis import limits
from ..basis.errors import BadInput, suggestion
from .surveys import survey
from .surveys.found import PERCENTAGE, Fault, Survey, check_extent
from .text import decodings, is_plain_number, narrow

Cell = str | float | Fault


@dataclass
class Grid:
    source: str  # the file, and the sheet if it has sheets
    rows: list[list[Cell]]
    sheet: str = ""
    delimiter: str = ""
    covered: set[int] = field(default_factory=set)  # rows that lie wholly under merged cells from above
    marks: Survey = field(default_factory=Survey)  # what is hidden, struck through or commented
    other_sheets: list[str] = field(default_factory=list)  # the visible ones of its file


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def is_spreadsheet(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def text_forms(name: str, content: bytes) -> Iterator[tuple[str, str]]:
    """Each (text, delimiter) that a text file may be. The caller keeps the one that shows known headers."""
    texts = [text for text in decodings(content) if "\0" not in text]
    if not texts:
        raise BadInput(f"{name}: neither a spreadsheet nor text in UTF-8, UTF-16, GB18030 or cp1252")
    if re.match(r"\s*<(!doctype|html|table|\?xml|meta)", texts[0], re.IGNORECASE):
        raise BadInput(f"{name}: is a web page or XML under another name; open it and save it as xlsx or CSV")
    if max(texts[0].count("\n"), texts[0].count("\r")) > limits.SHEET_ROWS:
        raise BadInput(f"{name}: over the limit of {limits.SHEET_ROWS} rows")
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
                    raise csv.Error("a quote is left open, and swallows the rows below")
            rows.append([narrow(cell) for cell in row])
    except csv.Error as error:
        if first_rows is None:
            raise BadInput(f"{name}, row {len(rows) + 1}: {error}") from None
    return Grid(name, rows, delimiter=delimiter)


def spreadsheet_grids(name: str, content: bytes, wanted: str) -> list[Grid]:
    """The sheet named `wanted`, or else every visible one."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        surveys = survey(name, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        visible = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
        titles = visible
        if wanted:
            titles = [title for title in book.sheet_names if title.strip().casefold() == wanted.strip().casefold()]
            if not titles:
                raise BadInput(f"{name}: has no sheet '{wanted}'{suggestion(wanted, book.sheet_names)}")
        grids = []
        for title in (each for each in titles if each in surveys):
            sheet = book.get_sheet_by_name(title)
            rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
            surveys[title].merged += sheet.merged_cell_ranges or []
            grids.append(_completed(Grid(f"{name}#{title}", rows, title), surveys[title]))
            grids[-1].other_sheets = [each for each in visible if each != title]
    except (BadInput, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # four parsers, one of them in Rust, each with errors of its own
        raise BadInput(f"{name}: not a readable xlsx, xls or ods file; damaged or protected? ({error})") from None
    return grids


def _cell(value: object) -> Cell:
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else narrow(str(value))


def _completed(grid: Grid, found: Survey) -> Grid:
    """Put back what calamine leaves out: faults, units in number formats, and a merged value in all its cells."""
    rows = grid.rows
    width = max([len(row) for row in rows[:1]] + [column + 1 for _, column in found.faults], default=0)
    rows += [[] for _ in range(len(rows), max((row + 1 for row, _ in found.faults), default=0))]
    for cells in rows:
        cells += [""] * (width - len(cells))
    for (row, column), fault in found.faults.items():
        rows[row][column] = fault
    for (row, column), unit in found.units.items():
        if row < len(rows) and column < width and isinstance(value := rows[row][column], float):
            rows[row][column] = f"{100 * value:.13g} %" if unit == PERCENTAGE else f"{value:.15e} {unit}"
    grid.marks = found
    empty = {index for index, cells in enumerate(rows) if all(cell == "" for cell in cells)}
    filled = 0
    for (top, left), (bottom, right) in found.merged:
        if top < len(rows) and left < width:
            for row in range(top, min(bottom + 1, len(rows))):
                span = min(right + 1, width) - left
                rows[row][left : left + span] = [rows[top][left]] * span
                filled += span
                if row in empty:
                    grid.covered.add(row)
            check_extent(grid.source, 0, 0, filled)
    return grid
