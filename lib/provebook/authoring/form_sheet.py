"""This module writes a record form, or the blank tables of a YAML job, as an xlsx file.

No cells are merged, so that inserting a row never moves a value to another box.
"""

import datetime
import math
from collections.abc import Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import Any

from xlsxwriter.utility import xl_range_abs

from provebook.basis.messages import say, user_language
from provebook.inputs.jobs.keyfile import Keys
from provebook.inputs.jobs.record_form import KEY_SEPARATOR, LEGEND_SHEET, LegendRow
from provebook.inputs.sheets.columns import Column
from provebook.inputs.sheets.rejections import REASON_COLUMN
from provebook.reports.blocks import text_width
from provebook.reports.language import Language
from provebook.reports.numbers import unit_text
from provebook.reports.xlsx import HIDE_ALL_GRIDLINES, SUBSCRIPT, Book

from .form_layout import Box, FormPart

Readings = Mapping[str, Sequence[Mapping[str, float | str]]]  # These are the rows of each table, by its name.
# These widths are in characters.
_COLUMN_WIDTH = 9.5
_BILINGUAL_WIDTH = 17
# A label and its box together take one or two slots.
_COLUMNS_PER_SLOT = 4
_FEWEST_LABEL_COLUMNS = 2
_FEWEST_COLUMNS = 12
_MOST_PORTRAIT_COLUMNS = 15
_COLUMN_POINTS = 76  # This is how wide LibreOffice prints a column. It depends on the font.
# These are the width and the height of A4 within the margins, in points.
_PORTRAIT_PAGE = (530, 748)
_LANDSCAPE_PAGE = (777, 501)
_GREY = "#F2F2F2"
_YELLOW = "#FFF9DB"
_WHITE = "#FFFFFF"
_KEYS_WITH_LONG_TEXT = ("customer", "remarks", "amendment", "from", "set_up")
_LISTS_SHEET = "provebook_lists"
_LONGEST_INLINE_LIST = 255  # This counts characters, and includes the commas.


def _label_columns(box: Box) -> int:
    """Return the number of columns that a box's label needs."""
    return max(_FEWEST_LABEL_COLUMNS, math.ceil((text_width(box.label) + 1) / (1.2 * _COLUMN_WIDTH)))


def _slots_needed(box: Box) -> int:
    has_long_label = _label_columns(box) > _FEWEST_LABEL_COLUMNS
    has_long_value = box.keys[-1] in _KEYS_WITH_LONG_TEXT or box.kind == "points"
    return 2 if has_long_label or has_long_value else 1


def _rows_of_boxes(boxes: Sequence[Box], slots_per_row: int) -> list[list[Box]]:
    """Put the boxes into rows, in their order. A box that does not fit starts a new row."""
    rows: list[list[Box]] = [[]]
    slots_used = 0
    for box in boxes:
        slots = _slots_needed(box)
        if slots_used + slots > slots_per_row:
            rows.append([])
            slots_used = 0
        rows[-1].append(box)
        slots_used += slots
    return rows


class _DropDownLists:
    """The choices of a file's drop-down lists.

    Excel keeps a list as one short quoted text with commas. A list that cannot be kept so goes on a hidden sheet.
    """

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
        """Add the hidden sheet, if any list needs it."""
        if not self.columns:
            return
        sheet = book.workbook.add_worksheet(_LISTS_SHEET)
        for column, choices in enumerate(self.columns):
            for row, choice in enumerate(choices):
                sheet.write_string(row, column, choice)
        sheet.hide()


class _Sheet:
    """One sheet of a form, which is written from the top down. `row` is the next free row."""

    def __init__(self, book: Book, parts: list[FormPart], words: Language, name: str, lists: _DropDownLists) -> None:
        self.book = book
        self.words = words
        self.lists = lists
        self.row = 0
        self.heights: dict[int, float] = {}
        # Each table has one more column, for the reason why a run is rejected.
        self.columns = max(_FEWEST_COLUMNS, *(len(part.columns) + 1 for part in parts))
        self.landscape = self.columns > _MOST_PORTRAIT_COLUMNS
        self.sheet = book.add_sheet(name, landscape=self.landscape)
        self.sheet.set_column(0, self.columns - 1, _COLUMN_WIDTH)
        self.sheet.hide_gridlines(HIDE_ALL_GRIDLINES)
        self.sheet.set_margins(0.5, 0.4, 0.5, 0.8)
        self.sheet.ignore_errors({"number_stored_as_text": "A1:Z500"})
        signatures = "      ".join(f"{words.name(role)} ______________" for role in ("operator", "checker"))
        self.sheet.set_footer(f"&L{signatures}&R{words.text('page', page='&P', pages='&N')}")

    def set_height(self, row: int, points: float) -> None:
        self.heights[row] = points
        self.sheet.set_row(row, points)

    def break_pages(self, title_rows: Sequence[int]) -> None:
        """Start a new page before each part that the rest of a page cannot hold, so that it stays with its title."""
        width, height = _LANDSCAPE_PAGE if self.landscape else _PORTRAIT_PAGE
        # A wide sheet is shrunk to the width of the page, so that more rows fit on it.
        page_height = height * max(1, self.columns * _COLUMN_POINTS / width)
        breaks = []
        used = 0.0
        for first_row, end_row in pairwise([*title_rows, self.row]):
            needed = sum(self.heights[row] for row in range(first_row, end_row))
            if used and used + needed > page_height:
                breaks.append(first_row)
                used = 0
            used = (used + needed) % page_height
        self.sheet.set_h_pagebreaks(breaks)

    def write_line(self, text: str, height: float, **properties: Any) -> None:
        self.sheet.write_string(self.row, 0, text, self.book.format(text_wrap=False, **properties))
        self.set_height(self.row, height)
        self.row += 1

    def write_framed(self, first: int, last: int, text: str = "", **properties: Any) -> None:
        """Frame the columns `first` to `last` so that they look like one cell. The text runs on over the empty ones."""
        for index in range(first, last + 1):
            edges = {"top": 1, "bottom": 1, "left": int(index == first), "right": int(index == last)}
            style = self.book.format(text_wrap=False, align="left", num_format="@", **edges, **properties)
            if text and index == first:
                self.sheet.write_string(self.row, index, text, style)
            else:
                self.sheet.write_blank(self.row, index, None, style)
        self.set_height(self.row, 23)

    def add_drop_down(self, first_row: int, last_row: int, index: int, choices: Sequence[str]) -> None:
        """Offer the choices, if there are any, in these rows of the column that has this index."""
        if choices:
            source = self.lists.source(list(choices))
            self.sheet.data_validation(first_row, index, last_row, index, {"validate": "list", "source": source})

    def write_fields(self, part: FormPart, values: Mapping[Keys, str]) -> None:
        for text in part.lines:
            self.write_line(text, 17, font_size=9)
        for boxes in _rows_of_boxes(part.boxes, self.columns // _COLUMNS_PER_SLOT):
            label_start = 0
            for box in boxes:
                value_start = label_start + _label_columns(box)
                value_end = label_start + _slots_needed(box) * _COLUMNS_PER_SLOT - 1
                if box is boxes[-1]:
                    value_end = self.columns - 1  # The last box fills the rest of its row.
                colour = _YELLOW if box.required else _WHITE
                self.write_framed(label_start, value_start - 1, box.label, bg_color=_GREY)
                self.write_framed(value_start, value_end, values.get(box.keys, ""), bg_color=colour)
                self.add_drop_down(self.row, self.row, value_start, list(box.choices.values()))
                label_start = value_end + 1
            self.row += 1

    def header_style(self) -> Any:
        return self.book.format(border=1, align="center", bg_color=_GREY)

    def write_header(self, index: int, column: Column) -> None:
        """Write a column's header. A Chinese header of a numeric column also has the column's symbol."""
        style = self.header_style()
        unit = f"({unit_text(column.unit)})" if column.unit else ""
        if self.words.code != "zh":
            self.sheet.write_string(self.row, index, f"{column.name.replace('_', ' ')}\n{unit}".strip(), style)
            return
        wording = column.wordings.split()[0]
        symbol = column.symbols.partition(" ")[0] if column.plausible else ""
        letter, _, subscript = symbol.partition("_")
        if not letter:
            self.sheet.write_string(self.row, index, f"{wording}\n{unit}".strip(), style)
            return
        fragments = [self.book.format(), f"{wording}\n", self.book.format(italic=True), letter]
        if subscript:
            fragments += [self.book.format(font_script=SUBSCRIPT), subscript]
        fragments += [self.book.format(), f" {unit}"]
        self.sheet.write_rich_string(self.row, index, *fragments, style)

    def reason_header(self) -> str:
        """Return the header of the column in which a verifier says why a run is rejected."""
        chinese, english = REASON_COLUMN
        return chinese if self.words.code == "zh" else english.replace("_", " ")

    def choices_of(self, column: Column, tanks: Sequence[str]) -> Sequence[str]:
        if column.name == "standard":
            return tanks
        choices = getattr(column.choices, "choices", None)
        if not choices:
            return ()
        return list(choices.values() if self.words.code == "zh" else choices)

    def write_table(self, part: FormPart, readings: Sequence[Mapping[str, float | str]], tanks: Sequence[str]) -> None:
        """Write a table with these readings and then blank rows. `tanks` are the choices of the column `standard`."""
        first_row = self.row + 1
        last_row = self.row + max(part.rows, len(readings))
        self.set_height(self.row, 46)
        for index, column in enumerate(part.columns):
            self.write_header(index, column)
            self.add_drop_down(first_row, last_row, index, self.choices_of(column, tanks))
        self.sheet.write_string(self.row, len(part.columns), self.reason_header(), self.header_style())
        style = self.book.format(border=1, align="center")
        for row, reading in zip_longest(range(first_row, last_row + 1), readings):
            self.set_height(row, 20)
            values = [reading.get(column.name, "") if reading else "" for column in part.columns]
            values.append("")  # The reason for a rejection is left blank.
            for index, value in enumerate(values):
                if not isinstance(value, str):
                    self.sheet.write_number(row, index, value, style)
                elif value:
                    self.sheet.write_string(row, index, value, style)
                else:
                    self.sheet.write_blank(row, index, None, style)
        self.row = last_row + 1

    def write_confirmations(self, part: FormPart) -> None:
        """Write the header and the blank rows in which a verifier confirms queries."""
        code_header, confirmation_header = part.lines
        self._write_confirmation_row(code_header, confirmation_header, _GREY)
        for _ in range(part.rows):
            self._write_confirmation_row("", "", _WHITE)

    def _write_confirmation_row(self, code: str, confirmation: str, colour: str) -> None:
        self.write_framed(0, 1, code, bg_color=colour)
        self.write_framed(2, self.columns - 1, confirmation, bg_color=colour)
        self.row += 1


class _BilingualSheet(_Sheet):
    """A YAML job's sheet. Its headers give each column's name too, since the job's `reads` uses those."""

    def write_header(self, index: int, column: Column) -> None:
        wording = column.wordings.split()[0]
        unit = f" [{column.unit}]" if column.unit else ""
        self.sheet.write_string(self.row, index, f"{wording}\n{column.name}{unit}", self.header_style())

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
        sheet.write_line(table.title, 20)
        sheet.write_table(table, readings=(), tanks=())
    lists.write(book)
    return book.close()


def _legend_rows(parts: Sequence[FormPart], procedure: str) -> list[LegendRow]:
    rows = [LegendRow("", "", "1", "", "format"), LegendRow("", "", procedure, "", "procedure")]
    for part in parts:
        sheet = part.sheet
        rows.append(LegendRow(sheet, part.title, "", part.kind, part.table))
        rows += [LegendRow(sheet, part.title, text, "fixed", "") for text in part.lines]
        for box in part.boxes:
            key = KEY_SEPARATOR.join(map(str, box.keys))
            rows.append(LegendRow(sheet, part.title, box.label, box.kind, key, box.unit, str(_label_columns(box))))
    return rows


def _write_legend(book: Book, parts: Sequence[FormPart], procedure: str) -> None:
    """Add the hidden sheet that gives each label of the form its key and unit."""
    sheet = book.workbook.add_worksheet(LEGEND_SHEET)
    sheet.write_string(0, 0, say("provebook finds the form's boxes by this list. Do not change it."))
    for row, texts in enumerate(_legend_rows(parts, procedure), 1):
        for column, text in enumerate(texts):
            if text:
                sheet.write_string(row, column, text)
    sheet.hide()


def form_file(
    parts: Sequence[FormPart],
    procedure: str,
    words: Language,
    values: Mapping[Keys, str],
    tanks: Sequence[str],
    readings: Readings,
    made: datetime.date,
) -> bytes:
    """Return a record form as an xlsx file.

    `values` has the text of each box that is already filled in, and `tanks` names the set-up's standard tanks.
    """
    book = Book(made)
    lists = _DropDownLists()
    for name in dict.fromkeys(part.sheet for part in parts):
        parts_of_sheet = [part for part in parts if part.sheet == name]
        sheet = _Sheet(book, parts_of_sheet, words, name, lists)
        title_rows = []
        for part in parts_of_sheet:
            title_rows.append(sheet.row)
            sheet.write_line(part.title, 30, bold=True, font_size=15 if part is parts[0] else 11)
            if part.kind == "fields":
                sheet.write_fields(part, values)
            elif part.kind == "table":
                sheet.write_table(part, readings.get(part.table, ()), tanks)
            else:
                sheet.write_confirmations(part)
        # A bench's sheet runs on. With a new page for each long table, half of its pages would be nearly empty.
        if not any("/" in part.table for part in parts_of_sheet):
            sheet.break_pages(title_rows)
    lists.write(book)
    _write_legend(book, parts, procedure)
    return book.close()
