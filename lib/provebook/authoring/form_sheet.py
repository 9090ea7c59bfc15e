"""A record form, or the blank tables of a YAML job, as an xlsx file.

No cells are merged, so that inserting a row never moves a value to another box.
"""

import datetime
import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from xlsxwriter.utility import xl_range_abs

from provebook.basis.messages import say, user_language
from provebook.inputs.jobs.keyfile import Keys
from provebook.inputs.jobs.record_form import KEY_PARTING, LEGEND_SHEET, LegendRow
from provebook.inputs.sheets.columns import Column
from provebook.inputs.sheets.rejections import REASON_COLUMN
from provebook.reports.blocks import text_width
from provebook.reports.language import Language
from provebook.reports.numbers import unit_text
from provebook.reports.xlsx import Book

from .form_layout import Box, FormPart

Readings = Mapping[str, Sequence[Mapping[str, float | str]]]  # by table
_WIDTH, _SLOT, _FEWEST_COLUMNS = 9.5, 4, 12  # a label and its box take a slot of four columns, or several
_BILINGUAL_WIDTH = 17
_COLUMN_POINTS = 76  # as LibreOffice prints a column; it depends on the font
_UPRIGHT, _ACROSS = (530, 748), (777, 501)  # A4 within the margins, in points
_GREY, _YELLOW = "#F2F2F2", "#FFF9DB"
_LONG_TEXTS = ("customer", "remarks", "amendment", "from", "set_up")
_LISTS_SHEET = "provebook_lists"
_LONGEST_INLINE_LIST = 255  # characters, commas included


def _label_columns(box: Box) -> int:
    return max(2, math.ceil((text_width(box.label) + 1) / (1.2 * _WIDTH)))


class _DropDownLists:
    """Excel keeps a list as one short quoted text, parted by commas. Any other list goes on a hidden sheet."""

    def __init__(self) -> None:
        self.columns: list[list[str]] = []

    def source(self, choices: list[str]) -> list[str] | str:
        """Return the choices themselves, or else a reference to the cells that will hold them."""
        has_separator = any("," in choice or '"' in choice for choice in choices)
        if not has_separator and len(",".join(choices)) <= _LONGEST_INLINE_LIST:
            return choices
        if choices not in self.columns:
            self.columns.append(choices)
        column = self.columns.index(choices)
        return f"={_LISTS_SHEET}!{xl_range_abs(0, column, len(choices) - 1, column)}"

    def write(self, book: Book) -> None:
        if not self.columns:
            return
        sheet = book.workbook.add_worksheet(_LISTS_SHEET)
        for column, choices in enumerate(self.columns):
            for row, choice in enumerate(choices):
                sheet.write_string(row, column, choice)
        sheet.hide()


class _Sheet:
    def __init__(self, book: Book, parts: list[FormPart], words: Language, name: str, lists: _DropDownLists) -> None:
        self.book, self.words, self.lists, self.row = book, words, lists, 0
        self.columns = max(_FEWEST_COLUMNS, *(len(each.columns) + 1 for each in parts))
        self.landscape = self.columns > 15
        self.sheet = sheet = book.sheet(name, landscape=self.landscape)
        self.heights: dict[int, float] = {}
        sheet.set_column(0, self.columns - 1, _WIDTH)
        sheet.hide_gridlines(2)
        sheet.set_margins(0.5, 0.4, 0.5, 0.8)
        sheet.ignore_errors({"number_stored_as_text": "A1:Z500"})
        signatures = "      ".join(f"{words.name(role)} ______________" for role in ("operator", "checker"))
        sheet.set_footer(f"&L{signatures}&R{words.text('page', page='&P', pages='&N')}")

    def set_height(self, row: int, points: float) -> None:
        self.heights[row] = points
        self.sheet.set_row(row, points)

    def break_pages(self, titles: Sequence[int]) -> None:
        """A part that the rest of a page cannot hold begins a new one, so that it stays with its heading."""
        width, height = _ACROSS if self.landscape else _UPRIGHT
        page = height * max(1, self.columns * _COLUMN_POINTS / width)  # the sheet is shrunk to the page's width
        breaks, used = [], 0.0
        for first, after in pairwise([*titles, self.row]):
            needed = sum(self.heights[row] for row in range(first, after))
            if used and used + needed > page:
                breaks.append(first)
                used = 0
            used = (used + needed) % page
        self.sheet.set_h_pagebreaks(breaks)

    def line(self, text: str, height: float, **look: Any) -> None:
        self.sheet.write_string(self.row, 0, text, self.book.format(text_wrap=False, **look))
        self.set_height(self.row, height)
        self.row += 1

    def framed(self, first: int, last: int, text: str = "", **look: Any) -> None:
        """Several cells that look like one. The text runs on over the empty ones."""
        for at in range(first, last + 1):
            edges = {"top": 1, "bottom": 1, "left": int(at == first), "right": int(at == last)}
            style = self.book.format(text_wrap=False, align="left", num_format="@", **edges, **look)
            if text and at == first:
                self.sheet.write_string(self.row, at, text, style)
            else:
                self.sheet.write_blank(self.row, at, None, style)
        self.set_height(self.row, 23)

    def offer(self, first_row: int, last_row: int, at: int, choices: Sequence[str]) -> None:
        if choices:
            source = self.lists.source(list(choices))
            self.sheet.data_validation(first_row, at, last_row, at, {"validate": "list", "source": source})

    def fields(self, part: FormPart, values: Mapping[Keys, str]) -> None:
        for text in part.lines:
            self.line(text, 17, font_size=9)
        slots = self.columns // _SLOT
        rows: list[list[tuple[Box, int, int]]] = [[]]  # each with the columns of its label, and its slots
        for box in part.boxes:
            label = _label_columns(box)
            own = 1 if label == 2 and box.keys[-1] not in _LONG_TEXTS and box.kind != "points" else 2
            if sum(each[2] for each in rows[-1]) + own > slots:
                rows.append([])
            rows[-1].append((box, label, own))
        for boxes in rows:
            at = 0
            for box, label, own in boxes:
                last = self.columns - 1 if box is boxes[-1][0] else at + own * _SLOT - 1
                self.framed(at, at + label - 1, box.label, bg_color=_GREY)
                self.framed(at + label, last, values.get(box.keys, ""), bg_color=_YELLOW if box.required else "#FFFFFF")
                self.offer(self.row, self.row, at + label, list(box.choices.values()))
                at = last + 1
            self.row += 1

    def header(self, at: int, column: Column) -> None:
        style = self.book.format(border=1, align="center", bg_color=_GREY)
        unit = f"({unit_text(column.unit)})" if column.unit else ""
        if self.words.code != "zh":
            self.sheet.write_string(self.row, at, f"{column.name.replace('_', ' ')}\n{unit}".strip(), style)
            return
        wording, symbol = column.wordings.split()[0], column.symbols.partition(" ")[0] if column.plausible else ""
        letter, _, index = symbol.partition("_")
        pieces: list[Any] = [self.book.format(), f"{wording}\n"]
        if letter:
            pieces += [self.book.format(italic=True), letter]
        if index:
            pieces += [self.book.format(font_script=2), index]
        if letter:
            self.sheet.write_rich_string(self.row, at, *pieces, self.book.format(), f" {unit}", style)
        else:
            self.sheet.write_string(self.row, at, f"{wording}\n{unit}".strip(), style)

    def reason_header(self) -> str:
        return REASON_COLUMN[0] if self.words.code == "zh" else REASON_COLUMN[1].replace("_", " ")

    def table(self, part: FormPart, readings: Sequence[Mapping[str, float | str]], tanks: Sequence[str]) -> None:
        first, last = self.row + 1, self.row + max(part.rows, len(readings))
        self.set_height(self.row, 46)
        for at, column in enumerate(part.columns):
            self.header(at, column)
            if column.name == "standard":
                self.offer(first, last, at, tanks)
            elif choices := getattr(column.choices, "choices", None):
                self.offer(first, last, at, list(choices.values() if self.words.code == "zh" else choices))
        head, cell = (
            self.book.format(border=1, align="center", bg_color=_GREY),
            self.book.format(border=1, align="center"),
        )
        self.sheet.write_string(self.row, len(part.columns), self.reason_header(), head)
        for row in range(first, last + 1):
            self.set_height(row, 20)
            values = readings[row - first] if row - first < len(readings) else {}
            for at, value in enumerate([*(values.get(each.name, "") for each in part.columns), ""]):
                if not isinstance(value, str):
                    self.sheet.write_number(row, at, value, cell)
                elif value:
                    self.sheet.write_string(row, at, value, cell)
                else:
                    self.sheet.write_blank(row, at, None, cell)
        self.row = last + 1

    def confirmations(self, part: FormPart) -> None:
        for texts, colour in [(part.lines, _GREY), *[(("", ""), "#FFFFFF")] * part.rows]:
            self.framed(0, 1, texts[0], bg_color=colour)
            self.framed(2, self.columns - 1, texts[1], bg_color=colour)
            self.row += 1


class _BilingualSheet(_Sheet):
    """A YAML job's sheet. Its headers give each column's name too, since the job's `reads` uses those."""

    def header(self, at: int, column: Column) -> None:
        unit = f" [{column.unit}]" if column.unit else ""
        style = self.book.format(border=1, align="center", bg_color=_GREY)
        self.sheet.write_string(self.row, at, f"{column.wordings.split()[0]}\n{column.name}{unit}", style)

    def reason_header(self) -> str:
        return "\n".join(REASON_COLUMN)


def tables_file(tables: Sequence[FormPart], made: datetime.date) -> bytes:
    """Return a file with a sheet for each of these blank tables."""
    book = Book(made)
    lists = _DropDownLists()
    for table in tables:
        sheet = _BilingualSheet(book, [table], Language(user_language()), table.sheet, lists)
        sheet.sheet.set_column(0, len(table.columns), _BILINGUAL_WIDTH)
        sheet.sheet.freeze_panes(2, 0)
        sheet.line(table.title, 20)
        sheet.table(table, (), ())
    lists.write(book)
    return book.close()


def _legend(parts: Sequence[FormPart], procedure: str) -> list[LegendRow]:
    rows = [LegendRow("", "", "1", "", "format"), LegendRow("", "", procedure, "", "procedure")]
    for part in parts:
        sheet = part.sheet
        rows.append(LegendRow(sheet, part.title, "", part.kind, part.table))
        rows += [LegendRow(sheet, part.title, text, "fixed", "") for text in part.lines]
        for box in part.boxes:
            key = KEY_PARTING.join(map(str, box.keys))
            rows.append(LegendRow(sheet, part.title, box.label, box.kind, key, box.unit, str(_label_columns(box))))
    return rows


def form_file(
    parts: Sequence[FormPart],
    procedure: str,
    words: Language,
    values: Mapping[Keys, str],
    tanks: Sequence[str],
    readings: Readings,
    made: datetime.date,
) -> bytes:
    book = Book(made)
    lists = _DropDownLists()
    for name in dict.fromkeys(part.sheet for part in parts):
        own = [part for part in parts if part.sheet == name]
        sheet = _Sheet(book, own, words, name, lists)
        titles = []
        for part in own:
            titles.append(sheet.row)
            sheet.line(part.title, 30, bold=True, font_size=15 if part is parts[0] else 11)
            if part.kind == "fields":
                sheet.fields(part, values)
            elif part.kind == "table":
                sheet.table(part, readings.get(part.table, ()), tanks)
            else:
                sheet.confirmations(part)
        sheet.break_pages(titles)
    lists.write(book)
    hidden = book.workbook.add_worksheet(LEGEND_SHEET)
    hidden.write_string(0, 0, say("provebook finds the form's boxes by this list. Do not change it."))
    for row, texts in enumerate(_legend(parts, procedure), 1):
        for at, text in enumerate(texts):
            if text:
                hidden.write_string(row, at, text)
    hidden.hide()
    return book.close()
