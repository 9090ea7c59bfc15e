"""This module finds the rows of readings among a sheet's titles, headers and closing rows.

A row in doubt is taken as a row of readings, so that it is reported as bad input rather than dropped.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from .cells import is_ditto
from .columns import TableSpec
from .grids import Cell, Grid, cell_or_empty, cell_text, filled_cells
from .headers import Header, header_key, header_keys, read_header
from .layout import Layout, is_number, plain_amount
from .metadata.sheet_metadata import UnreadableCell
from .remarks import voids_row
from .summary_rows import is_summary_row
from .unit_notes import states_units, with_noted_units

# This matches the start of a row that closes a page. The row's spaces have been removed.
_SIGN_OFF = re.compile(
    r"(\d[.、])?(检定|核验|校准|记录|审核|批准)(员|人|日期|结果|结论)|"  # For example, "核验员" or "3.检定结果".
    r"结论|以下空白|第\d*页|page\d|"  # These are "conclusion", "blank below" and a page number.
    r"operator|verifier|checker|result|conclusion|signature|(checked|verified|approved)by",
    re.IGNORECASE,
)
# This matches the result in "150 mm 刻度处 20 ℃ 容积". JJG 259's forms begin that row with a level, like a reading.
_STATED_RESULT = re.compile(r"刻度处\s*(20\s*(℃|°C))?\s*容[积量]")
# This matches the first cell of a remark, such as "介质: 柴油", "k = 2", 备注 or "Notes".
_REMARK = re.compile(r"[^\d].*[:=].*|备注|date|remarks?|notes?", re.DOTALL | re.IGNORECASE)
# This matches the plainest words for a void row, such as 作废 or "rejected".
_PLAINLY_VOID = re.compile(r"作废|无效|剔除|\b(void|invalid|rejected|discard)", re.IGNORECASE)
# This matches the title of a section, which has no digits or is numbered, such as "大流量" or "2.示值误差".
_SECTION_TITLE = re.compile(r"\D*$|\d[.、]\D")
# This matches a delimiter that may be left in a line of text which was not split into cells.
_DELIMITER = re.compile(r"[,;\t|]")

# Trying a row as a header is slow, and no form has this many different rows without a number.
_MOST_HEADER_TRIES = 500
_MOST_NOTES = 2000
_LONGEST_QUOTE = 30  # A listed row is quoted with at most this many characters.

_TextRows = tuple[tuple[str, ...], ...]  # Up to three rows of text, which together may be a header.


def find_layout(grid: Grid, spec: TableSpec, others: Sequence[TableSpec] = ()) -> Layout:
    """Return the layout of a table that has one row of the grid for each set of readings.

    `others` are the procedure's other tables, which a form may have on the same sheet.
    """
    return _Scanner(grid, spec, others).scan()


class _Scanner:
    """One pass down a grid, which sorts its rows into headers, readings and others.

    In its methods, `cells` is a whole row, and `filled` has the cells of that row that are not empty.
    """

    def __init__(self, grid: Grid, spec: TableSpec, others: Sequence[TableSpec]) -> None:
        self.layout = Layout(grid)
        self.spec = spec
        self.others = others
        self.header: Header | None = None  # The header in force.
        # After a sign-off comes a form's foot or the next page's head, until the readings resume.
        self.signed_off = False
        self.in_other_table = False
        self.text_rows: _TextRows = ()  # The latest rows that had no numbers.
        self.header_texts: set[tuple[str, ...]] = set()  # The rows that were taken as the last row of a header.
        self.tried_headers: dict[_TextRows, tuple[Header, bool]] = {}  # The results of `_try_header`.

    def scan(self) -> Layout:
        layout = self.layout
        grid = layout.grid
        for row_index, cells in enumerate(grid.rows):
            if cells.count("") == len(cells):
                continue
            if row_index in grid.notes:
                self.text_rows = ()
                self.signed_off = False
                layout.other_rows.append(row_index)
                continue
            filled = [
                cell for cell in cells if cell != "" and not (isinstance(cell, UnreadableCell) and cell.may_be_blank)
            ]
            if not filled or row_index in grid.covered:
                continue
            readings_before = len(layout.readings)
            if not self._take_as_header(row_index, cells, filled):
                self._sort_row(row_index, cells, filled)
            if len(layout.readings) == readings_before and not self.in_other_table:
                layout.other_rows.append(row_index)
        if layout.readings:
            layout.readings = with_noted_units(layout.readings, self._notes())
            layout.best = layout.readings[0][1]
        return layout

    def _take_as_header(self, row_index: int, cells: list[Cell], filled: list[Cell]) -> bool:
        """Tell whether a row ends a complete header or numbers its columns. A complete header is put in force."""
        layout = self.layout
        numbers = [cell for cell in filled if is_number(cell)]
        numbers_the_columns = bool(self.text_rows) and _counts_from_one(numbers)
        if numbers and not numbers_the_columns:
            self.text_rows = ()
            return False
        texts = tuple(map(cell_text, cells))
        self.text_rows = (*self.text_rows[-2:], texts)
        candidate, heads_other_table = self._try_header(self.text_rows)
        if self._is_complete_header(candidate, cells):
            self.header = replace(candidate, row=row_index)
            self.signed_off = False
            self.in_other_table = False
            self.header_texts.add(texts)
            if not layout.readings:
                layout.best = self.header
                layout.header_row = row_index + 1
                layout.complete = True
            return True
        if not layout.complete and len(candidate.columns) > len(layout.best.columns):
            layout.best = replace(candidate, row=row_index)
            layout.header_row = row_index + 1
        if heads_other_table:
            self.in_other_table = True
        return numbers_the_columns

    def _try_header(self, text_rows: _TextRows) -> tuple[Header, bool]:
        """Return these rows read as a header, and whether the last of them is the header of another table."""
        if text_rows not in self.tried_headers and len(self.tried_headers) < _MOST_HEADER_TRIES:
            last_row = text_rows[-1]
            heads_other_table = any(not other.lacking(read_header([last_row], other).names) for other in self.others)
            self.tried_headers[text_rows] = (read_header(text_rows, self.spec), heads_other_table)
        return self.tried_headers.get(text_rows, (Header(), False))

    def _is_complete_header(self, candidate: Header, cells: list[Cell]) -> bool:
        """Tell whether a header has every needed column, and its last row, `cells`, has a text for one of them."""
        # A further row of text may extend the first header, but must not lose any of its columns.
        extends_first_header = len(self.text_rows) > 1 and not self.layout.readings
        if extends_first_header and self.header and len(candidate.columns) < len(self.header.columns):
            return False
        if self.spec.lacking(candidate.names):
            return False
        return any(cell_or_empty(cells, column_index) != "" for column_index in candidate.columns)

    def _sort_row(self, row_index: int, cells: list[Cell], filled: list[Cell]) -> None:
        """List a row that is no header as a row of readings, a skipped row or a doubtful one."""
        layout = self.layout
        line = row_index + 1
        if self.header and not self.in_other_table and self._holds_readings(row_index, cells, filled, self.header):
            layout.readings.append((row_index, self.header))
            self.signed_off = False
            if void_remark := _void_remark(cells, self.header):
                layout.marked.append((line, _quote(void_remark)))
            elif row_index in layout.grid.marks.hidden and not layout.grid.rearranged:
                layout.marked.append((line, _quote(filled[0])))
        elif layout.complete:
            layout.skipped.append((line, _quote(filled[0])))
        elif not self.in_other_table and is_number(filled[0]):
            needed_columns = self.spec.lacking(set())
            if sum(map(is_number, cells)) >= max(len(needed_columns), 3):  # These are readings above the header.
                layout.doubtful.append((line, cell_text(filled[0])))
                layout.left_out.append((line, cell_text(filled[0])))

    def _holds_readings(self, row_index: int, cells: list[Cell], filled: list[Cell], header: Header) -> bool:
        """Tell whether a row under a header holds readings. Also note a sign-off, and list a doubtful row."""
        known = {index: cells[index] for index in header.read_always if index < len(cells) and cells[index] in filled}
        if not known:
            return False
        measured = [cell for index, cell in known.items() if header.columns[index][0].plausible]
        number_count = sum(map(is_number, measured))
        if number_count == len(filled) and not self.signed_off:
            return True

        is_complete = number_count + sum(map(is_ditto, measured)) >= header.numbers_needed
        if not is_complete and any(_STATED_RESULT.search(cell_text(cell)) for cell in filled):
            self.signed_off = True
            return False
        if is_summary_row(self.layout, row_index, header, is_complete):
            return False

        starts_with_number = is_number(filled[0])
        label = "" if starts_with_number else cell_text(filled[0])
        signs_off = _is_sign_off(filled)
        if signs_off:
            self.signed_off = True
        if not is_complete and (self.signed_off or _REMARK.fullmatch(label)):
            if number_count and not signs_off and (starts_with_number or not self.signed_off):
                self.layout.doubtful.append((row_index + 1, _quote(filled[0])))
            return False

        if any(map(is_number, known.values())) or any(isinstance(cell, UnreadableCell) for cell in measured):
            return True
        has_one_text = len(set(filled)) == 1
        if has_one_text and (cells[0] != "" or len(filled) > 1):  # The text starts the row, or is merged across it.
            return _is_damaged_line(label, under_a_reading=bool(measured))
        return bool(measured) and not _has_heading_or_label(filled, header)

    def _notes(self) -> dict[int, list[str]]:
        """Return the texts that may state units, by row index."""
        layout = self.layout
        rows = layout.grid.rows
        notes = {}
        for row_index in layout.other_rows[:_MOST_NOTES]:
            if tuple(map(cell_text, rows[row_index])) not in self.header_texts:
                notes[row_index] = _remarks_in(rows[row_index])
        if layout.grid.turned:
            # Turning has made a title between the sheet's rows into a header with no readings under it.
            for row_index, header in layout.readings:
                cells = rows[row_index]
                titles = [text for index, text in header.unused.items() if not is_number(cell_or_empty(cells, index))]
                notes.setdefault(header.row, [title for title in titles if states_units(title)])
        for row_index, header in layout.readings[:_MOST_NOTES]:
            unread = [cell for index, cell in enumerate(rows[row_index]) if index not in header.columns]
            if remarks := [cell for cell in unread if isinstance(cell, str) and states_units(cell)]:
                notes[row_index] = remarks
        return notes


def _quote(cell: Cell) -> str:
    return cell_text(cell)[:_LONGEST_QUOTE]


def _counts_from_one(numbers: Sequence[Cell]) -> bool:
    """Tell whether the numbers of a row are 1, 2, 3 and so on."""
    return len(numbers) > 2 and all(plain_amount(cell) == count for count, cell in enumerate(numbers, 1))


def _is_sign_off(filled: Sequence[Cell]) -> bool:
    """Tell whether a row closes a page, as a signature, a conclusion or a page number does."""
    text = "".join(map(cell_text, filled))
    without_spaces = "".join(text.split())
    return bool(_SIGN_OFF.match(without_spaces))


def _void_remark(cells: Sequence[Cell], header: Header) -> Cell | None:
    """Return the first remark beside a row's readings that plainly calls them void, or None."""
    for column_index, cell in enumerate(cells):
        if column_index not in header.columns and _PLAINLY_VOID.search(cell_text(cell)) and voids_row(cell):
            return cell
    return None


def _is_damaged_line(text: str, under_a_reading: bool) -> bool:
    """Tell whether the only text of a row is a line of readings gone wrong, and not the title of a section.

    `under_a_reading` says whether the text stands in a column of numbers.
    """
    if sum(map(is_number, _DELIMITER.split(text))) > 1:
        return True
    return under_a_reading and len(text) < 12 and not _SECTION_TITLE.match(text)


def _has_heading_or_label(filled: Sequence[Cell], header: Header) -> bool:
    """Tell whether a row has a group heading of one of the header's columns, or a label with a colon."""
    headings = set()
    for column, _ in header.columns.values():
        headings.update(header_keys(column.heading))
    return any(header_key(text) in headings or ":" in text for text in map(cell_text, filled))


def _remarks_in(cells: Sequence[Cell]) -> list[str]:
    """Return the texts of a row, without the labels of its numbers: 压力(kPa) 101.3 states no unit of the table."""
    filled = [cell for _, cell in filled_cells(cells)]
    return [cell for cell, following in pairwise([*filled, ""]) if isinstance(cell, str) and not is_number(following)]
