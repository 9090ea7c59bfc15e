"""This module writes spreadsheets. Text is always written as a string, so a customer named =1+1 stays a name."""

import datetime
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any

import xlsxwriter

from provebook.inputs.sheets.text import is_plain_number

from .blocks import Block, Cell, Document, Heading, Paragraph, TableBlock, subscripted, text_width, widths_by_content
from .phrases import Phrases

_FONT_COLOURS = {"pass": "#17663a", "fail": "#a51d1d", "invalid": "#a51d1d", "alert": "#a51d1d", "warning": "#8a5a00"}
_ALIGNMENTS = {"number": "right", "text": "left"}
# A record's sheet has many narrow columns. Each table merges them as it needs, so that all tables fit one sheet.
_FINE_COLUMNS = 60
_LINE_HEIGHT = 13.5  # This is in points.
_PIXELS_PER_CHARACTER = 7
_PLAIN_COLUMN_WIDTH = 24
# These are xlsxwriter's codes.
_A4 = 9
SUBSCRIPT = 2
HIDE_ALL_GRIDLINES = 2


def _number_format(text: str) -> str:
    """Return the Excel format that shows as many decimals as this number has, such as `0.00`."""
    decimals = text.partition(".")[2]
    return "0." + "0" * len(decimals) if decimals else "0"


class Book:
    """An xlsx file that is built in memory. Its date of creation is given, so that its bytes can be reproduced."""

    def __init__(self, created: datetime.date, properties: Mapping[str, str] = {}) -> None:
        self._stream = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._stream, {"in_memory": True})
        midnight = datetime.datetime(created.year, created.month, created.day)
        self.workbook.set_properties({"created": midnight, **properties})
        self._formats: dict[tuple[Any, ...], Any] = {}

    def add_sheet(self, name: str, landscape: bool = True) -> Any:
        """Add and return a sheet that prints on A4, one page wide."""
        sheet = self.workbook.add_worksheet(name)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        if landscape:
            sheet.set_landscape()
        return sheet

    def format(self, **properties: Any) -> Any:
        """Return the cell format with these xlsxwriter properties. Each format is made only once."""
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(
                {"valign": "vcenter", "text_wrap": True, "font_size": 10, **properties}
            )
        return self._formats[key]

    def write_cell(self, sheet: Any, row: int, column: int, last_column: int, cell: Cell, **properties: Any) -> None:
        """Write a cell, merged from `column` to `last_column` and down over as many rows as it spans."""
        unit = f"({cell.unit})" if cell.unit else ""
        text = " ".join(filter(None, (cell.text, cell.symbol, unit)))
        is_number = cell.style == "number" and is_plain_number(text)
        properties.setdefault("align", _ALIGNMENTS.get(cell.style, "center"))
        if cell.style == "label":
            properties["bg_color"] = "#F2F2F2"
        else:
            properties["font_color"] = _FONT_COLOURS.get(cell.style, "#000000")
        if cell.style == "struck":
            properties["font_strikeout"] = True
        if is_number:
            # Without this, a narrow column would show ### in place of the number.
            properties |= {"text_wrap": False, "shrink": True}
        style = self.format(**properties, num_format=_number_format(text) if is_number else "@")
        if last_column > column or cell.down > 1:
            sheet.merge_range(row, column, row + cell.down - 1, last_column, "", style)
        if is_number:
            sheet.write_number(row, column, float(text), style)
        elif "_" in cell.symbol:
            first, *middle, last = subscripted(cell.symbol)
            pieces = [f"{cell.text} {first}".lstrip(), *middle, f"{last} {unit}" if unit else last]
            self._write_subscripted(sheet, row, column, pieces, style)
        elif cell.style == "formula" and "_" in text:
            self._write_subscripted(sheet, row, column, subscripted(text), style)
        else:
            sheet.write_string(row, column, text, style)

    def _write_subscripted(self, sheet: Any, row: int, column: int, pieces: Sequence[str], style: Any) -> None:
        """Write a text in pieces, of which every second one is a subscript."""
        normal_font = self.format()
        subscript_font = self.format(font_script=SUBSCRIPT)
        fragments = []
        for index, piece in enumerate(pieces):
            if piece:
                fragments += [subscript_font if index % 2 else normal_font, piece]
        sheet.write_rich_string(row, column, *fragments, style)

    def write_table(self, sheet: Any, top: int, grid: TableBlock, edges: Sequence[int], width: float) -> int:
        """Write a table from the row `top`, and return the first row below it.

        `edges` are the sheet's columns at which the table's columns begin and end. `width` is the width of one of
        the sheet's columns, in characters.
        """
        line_counts = [1] * len(grid.rows)
        for row, column, cell in grid.placed_cells():
            first = edges[column]
            last = edges[column + cell.across] - 1
            self.write_cell(sheet, top + row, first, last, cell, border=1)
            characters = text_width(cell.text + cell.symbol + cell.unit)
            if cell.unit:
                characters += 4
            characters_per_line = max(int(width * (last - first + 1)), 1)
            lines = math.ceil(characters / (characters_per_line * cell.down))
            line_counts[row] = max(line_counts[row], lines)
        # A row with merged cells does not grow to fit its text, so its height is set here.
        for row, lines in enumerate(line_counts):
            sheet.set_row(top + row, 4 + _LINE_HEIGHT * lines)
        return top + len(grid.rows)

    def close(self) -> bytes:
        """Finish the file, and return its content."""
        self.workbook.close()
        return self._stream.getvalue()


def _column_edges(grid: TableBlock) -> list[int]:
    """Return the fine columns at which a table's columns begin and end. Each column gets at least one fine column."""
    widths = list(grid.widths) or widths_by_content(grid)
    # From Python 3.12, sum() rounds differently, which would move an edge.
    total = math.fsum(widths)
    edges = [0]
    for count, width_so_far in enumerate(accumulate(widths), 1):
        nearest = round(_FINE_COLUMNS * width_so_far / total)
        earliest = edges[-1] + 1
        latest = _FINE_COLUMNS - (len(widths) - count)
        edges.append(min(max(nearest, earliest), latest))
    return edges


def _record_blocks(words: Phrases, document: Document, digest: str) -> list[Block]:
    """Return all that stands below the title of a record's sheet."""
    blocks: list[Block] = [Paragraph(text) for text in (words.laboratory(), document.number) if text]
    blocks += [Paragraph(caution, "alert") for caution in words.cautions()]
    blocks += document.blocks
    signatures = "        ".join(f"{role} ______________ {name}" for role, name in document.signatures)
    return [*blocks, Paragraph(""), Paragraph(signatures), Paragraph(f"{words.text('digest')} {digest}")]


def record_spreadsheet(words: Phrases, document: Document, digest: str) -> bytes:
    """Return a verification record as an xlsx file with one sheet."""
    created = datetime.date.fromisoformat(words.results["date"])
    book = Book(created, {"title": document.title, "keywords": f"provebook-digest:{digest}"})
    sheet = book.add_sheet(words.name("record"), document.landscape)
    width = 3.2 if document.landscape else 2.2
    last_column = _FINE_COLUMNS - 1
    sheet.set_column_pixels(0, last_column, round(_PIXELS_PER_CHARACTER * width))
    sheet.hide_gridlines(HIDE_ALL_GRIDLINES)
    sheet.set_footer("&C" + words.text("page", page="&P", pages="&N"))
    book.write_cell(sheet, 0, 0, last_column, Cell(document.title), bold=True, font_size=15, align="center")
    sheet.set_row(0, 30)
    row = 1
    for block in _record_blocks(words, document, digest):
        if isinstance(block, TableBlock):
            row = book.write_table(sheet, row, block, _column_edges(block), width)
            sheet.set_row(row, 6)  # A thin empty row follows each table.
        else:
            style = "text" if isinstance(block, Heading) else block.style
            cell = Cell(block.text, style)
            book.write_cell(sheet, row, 0, last_column, cell, align="left", bold=isinstance(block, Heading))
            lines = 1 + text_width(block.text) // int(width * _FINE_COLUMNS)
            sheet.set_row(row, 6 + _LINE_HEIGHT * lines)
        row += 1
    return book.close()


def plain_spreadsheet(created: datetime.date, sheets: Iterable[tuple[str, TableBlock]]) -> bytes:
    """Return an xlsx file with one table on each sheet, ready to be sorted and filtered."""
    book = Book(created)
    for name, grid in sheets:
        sheet = book.add_sheet(name)
        sheet.set_column(0, grid.columns - 1, _PLAIN_COLUMN_WIDTH)
        book.write_table(sheet, 0, grid, range(grid.columns + 1), _PLAIN_COLUMN_WIDTH)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(grid.rows) - 1, grid.columns - 1)
    return book.close()
