"""Spreadsheets. Text is always written as a string, so a customer named =1+1 stays a name."""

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

_INK = {"pass": "#17663a", "fail": "#a51d1d", "invalid": "#a51d1d", "alert": "#a51d1d", "warning": "#8a5a00"}
_FINE_COLUMNS = 60  # narrow columns, merged as each table needs, let tables of different shapes share one sheet


class Book:
    def __init__(self, created: datetime.date, properties: Mapping[str, str] = {}) -> None:
        self._stream = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._stream, {"in_memory": True})
        self.workbook.set_properties(
            {"created": datetime.datetime(created.year, created.month, created.day), **properties}
        )
        self._formats: dict[tuple[Any, ...], Any] = {}

    def sheet(self, name: str, landscape: bool = True) -> Any:
        """It prints on A4, one page wide."""
        sheet = self.workbook.add_worksheet(name)
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        if landscape:
            sheet.set_landscape()
        return sheet

    def format(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(
                {"valign": "vcenter", "text_wrap": True, "font_size": 10, **properties}
            )
        return self._formats[key]

    def put(self, sheet: Any, row: int, column: int, last_column: int, cell: Cell, **properties: Any) -> None:
        text = " ".join(filter(None, (cell.text, cell.symbol, f"({cell.unit})" if cell.unit else "")))
        numeric = cell.style == "number" and is_plain_number(text)
        properties.setdefault("align", {"number": "right", "text": "left"}.get(cell.style, "center"))
        properties |= (
            {"bg_color": "#F2F2F2"} if cell.style == "label" else {"font_color": _INK.get(cell.style, "#000000")}
        )
        properties |= {"font_strikeout": True} if cell.style == "struck" else {}
        properties |= {"text_wrap": False, "shrink": True} if numeric else {}  # or a narrow column shows ###
        places = len(text.partition(".")[2])
        style = self.format(**properties, num_format=("0." + "0" * places).rstrip(".") if numeric else "@")
        if last_column > column or cell.down > 1:
            sheet.merge_range(row, column, row + cell.down - 1, last_column, "", style)
        if numeric:
            sheet.write_number(row, column, float(text), style)
        elif "_" in cell.symbol:
            first, *middle, last = subscripted(cell.symbol)
            pieces = [f"{cell.text} {first}".lstrip(), *middle, last + (f" ({cell.unit})" if cell.unit else "")]
            self._put_subscripted(sheet, row, column, pieces, style)
        elif cell.style == "formula" and "_" in text:
            self._put_subscripted(sheet, row, column, subscripted(text), style)
        else:
            sheet.write_string(row, column, text, style)

    def _put_subscripted(self, sheet: Any, row: int, column: int, pieces: Sequence[str], style: Any) -> None:
        fonts = (self.format(), self.format(font_script=2))
        runs = [each for at, piece in enumerate(pieces) if piece for each in (fonts[at % 2], piece)]
        sheet.write_rich_string(row, column, *runs, style)

    def grid(self, sheet: Any, top: int, grid: TableBlock, edges: Sequence[int], width: float) -> int:
        """`edges` are the sheet columns at which the grid's own begin and end; `width` is that of a sheet column."""
        lines = [1] * len(grid.rows)
        for index, at, cell in grid.placed():
            first, last = edges[at], edges[at + cell.across] - 1
            self.put(sheet, top + index, first, last, cell, border=1)
            needed = text_width(cell.text + cell.symbol + cell.unit) + (4 if cell.unit else 0)
            lines[index] = max(lines[index], -(-needed // (max(int(width * (last - first + 1)), 1) * cell.down)))
        for index, count in enumerate(lines):
            sheet.set_row(top + index, 4 + 13.5 * count)  # merged cells do not grow by themselves
        return top + len(grid.rows)

    def close(self) -> bytes:
        self.workbook.close()
        return self._stream.getvalue()


def _edges(grid: TableBlock) -> list[int]:
    widths = list(grid.widths) or widths_by_content(grid)
    edges, total = [0], math.fsum(widths)  # sum() rounds otherwise from Python 3.12, which would move an edge
    for left, reached in zip(range(len(widths) - 1, -1, -1), accumulate(widths), strict=True):
        nearest = round(_FINE_COLUMNS * reached / total)
        edges.append(min(max(nearest, edges[-1] + 1), _FINE_COLUMNS - left))  # each has at least one
    return edges


def record_workbook(words: Phrases, document: Document, digest: str) -> bytes:
    book = Book(
        datetime.date.fromisoformat(words.results["date"]),
        {"title": document.title, "keywords": f"provebook-digest:{digest}"},
    )
    sheet, width = book.sheet(words.name("record"), document.landscape), 3.2 if document.landscape else 2.2
    sheet.set_column_pixels(0, _FINE_COLUMNS - 1, round(7 * width))
    sheet.hide_gridlines(2)
    sheet.set_footer("&C" + words.text("page", page="&P", pages="&N"))
    book.put(sheet, 0, 0, _FINE_COLUMNS - 1, Cell(document.title), bold=True, font_size=15, align="center")
    sheet.set_row(0, 30)
    signatures = "        ".join(f"{role} ______________ {name}" for role, name in document.signatures)
    head = [
        *map(Paragraph, filter(None, (words.laboratory(), document.number))),
        *(Paragraph(each, "alert") for each in words.cautions()),
    ]
    blocks: list[Block] = [
        *head,
        *document.blocks,
        Paragraph(""),
        Paragraph(signatures),
        Paragraph(f"{words.text('digest')} {digest}"),
    ]
    row = 1
    for block in blocks:
        if isinstance(block, TableBlock):
            row = book.grid(sheet, row, block, _edges(block), width)
            sheet.set_row(row, 6)
        else:
            style = "text" if isinstance(block, Heading) else block.style
            book.put(
                sheet, row, 0, _FINE_COLUMNS - 1, Cell(block.text, style), align="left", bold=isinstance(block, Heading)
            )
            sheet.set_row(row, 6 + 13.5 * (1 + text_width(block.text) // int(width * _FINE_COLUMNS)))
        row += 1
    return book.close()


def plain_workbook(created: datetime.date, sheets: Iterable[tuple[str, TableBlock]]) -> bytes:
    """One table to a sheet, to be sorted and filtered."""
    book = Book(created)
    for name, grid in sheets:
        sheet = book.sheet(name)
        sheet.set_column(0, grid.columns - 1, 24)
        book.grid(sheet, 0, grid, range(grid.columns + 1), 24)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(grid.rows) - 1, grid.columns - 1)
    return book.close()
