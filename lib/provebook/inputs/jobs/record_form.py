"""This module reads a record form, which is one spreadsheet that holds a whole job.

A form has parts, and each part starts with a title. A box is the cell beside a label, in which the verifier writes.
A hidden sheet, the legend, lists the titles and labels, each with its key and unit. Cells are found by those texts and
never by address. So rows may be inserted, and an old form still opens when a later release changes the labels.
"""

import datetime
import io
import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

from python_calamine import CalamineWorkbook

from provebook.basis.errors import BadInput, quoted
from provebook.basis.messages import in_both_languages, in_language, located, say
from provebook.basis.places import Place
from provebook.inputs.sheets.grids import Cell, Grid, displayed_text, is_spreadsheet, spreadsheet_grids
from provebook.inputs.sheets.metadata.sheet_metadata import UnreadableCell
from provebook.inputs.sheets.rejections import REASON_COLUMN
from provebook.inputs.sheets.text import to_halfwidth

from .form_cells import FormCell, filled_cells, held_text, label_key, name_from_number, read_points
from .keyfile import KeyFile, Keys, dotted, under_new_name
from .quantities import expand_shorthand

LEGEND_SHEET = "provebook"
FORM_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods", ".et")
KEY_SEPARATOR = "/"  # The legend separates the keys of a path with this, because a bench's name may have a dot.

_PART_KINDS = {"fields", "table", "confirmations"}
_NOT_APPLICABLE = "-—/"  # These marks are how a paper form says that a box does not apply.
_FIRST_ROUNDED_NUMBER = 1e15  # A spreadsheet keeps only 15 digits of a number.
# This matches a record's name alone, such as `tank-2025`. It has no slash, and is more than dashes.
_BARE_RECORD_NAME = re.compile(r"[^/\\]*[^-—/\\][^/\\]*")
# This matches the code of a query, such as `3fa92c`, which may follow a word and a hyphen.
_QUERY_CODE = re.compile(r"(\w+-)?[0-9a-fA-F]{6}")
# This matches an English word or a dotted key, such as `density_15` or `record.issued`.
_WORD_OR_KEY = re.compile(r"(?a)[\w.]*\w")


class LegendRow(NamedTuple):
    """A row of the hidden sheet. It describes a title or a label.

    Parameters
    ----------
    sheet, title
        The sheet and the title of the part. A row without a title gives the job's `key` the value in `label`.
    label
        The label. It is empty in the row of the title itself.
    kind
        For a title, `fields`, `table` or `confirmations`. For a label, `text`, `quantity`, `points` or `fixed`.
    key
        The key of the label's box, or the name of the title's table.
    unit
        The unit of a number that is written without one.
    width
        The width of a label, in columns. A message about an empty box names the cell after these columns.
    """

    sheet: str
    title: str
    label: str
    kind: str
    key: str
    unit: str = ""
    width: str = ""


@dataclass
class RecordForm(KeyFile):
    """The keys and tables of a record form, and the cells in which they were written.

    Parameters
    ----------
    cells
        The cell and the label of every box, including the empty boxes.
    tables
        The tables that have readings, by name.
    unread
        The remarks, the cells' comments, and any text outside the boxes.
    held
        The value that a box holds, for each box that shows something else.
    printed
        The lines that were printed above the boxes, such as the one that names the set-up's equipment.
    """

    cells: dict[Keys, tuple[FormCell, str]] = field(default_factory=dict)
    tables: dict[str, Grid] = field(default_factory=dict)
    unread: list[tuple[FormCell, str]] = field(default_factory=list)
    held: dict[Keys, Any] = field(default_factory=dict)
    printed: list[str] = field(default_factory=list)

    def put(self, keys: Keys, value: Any, row: int) -> None:
        """Set a key, which is written in the row with this index."""
        section = self.data
        for length, key in enumerate(keys[:-1], 1):
            section = section.setdefault(str(key), {})
            self.lines.setdefault(keys[:length], row + 1)
        section[str(keys[-1])] = value
        self.lines[keys] = row + 1

    def rename(self, old: str, new: str) -> None:
        super().rename(old, new)
        self.cells = under_new_name(self.cells, old, new)
        self.held = under_new_name(self.held, old, new)

    def take_held_values(self) -> None:
        """Take each box by what its cell holds, such as 7 where it shows 007, and refuse none of them."""
        for keys, value in self.held.items():
            cell, _ = self.cells[keys]
            self.put(keys, value, cell.row)
        self.problems = []

    @property
    def is_blank(self) -> bool:
        """Tell whether the form is still as it was handed out."""
        return not (self.tables or self.data.get("date") or self.data.get("checks") or self.problems)

    def _box_for(self, keys: Keys) -> tuple[FormCell, str] | None:
        """Return the cell and label of the box that holds a key. For a block of keys, return its first box."""
        if not keys:
            return None
        for length in range(len(keys), 0, -1):
            if keys[:length] in self.cells:
                return self.cells[keys[:length]]
        for box_keys, box in self.cells.items():
            if box_keys[: len(keys)] == keys:
                return box
        return None

    def _filled_box_beside(self, keys: Keys) -> tuple[FormCell, str] | None:
        """Return the cell and label of the first box that is filled in within the same block as a key."""
        for box_keys, box in self.cells.items():
            if box_keys in self.lines and box_keys[:-1] == keys[:-1]:
                return box
        return None

    def place(self, keys: Keys) -> Place:
        box = None
        if keys and keys[0] == "liquid" and keys not in self.lines:
            # The liquid's name and description are the set-up's, so point at what the verifier did write about it.
            box = self._filled_box_beside(keys)
        box = box or self._box_for(keys)
        if not box:
            return super().place(keys)
        cell, _ = box
        return replace(cell.place, key=dotted(keys))

    def describe_problem(self, reason: str, keys: Keys) -> str:
        """Return a message about a key in the form's own words, since the verifier has never seen a key."""
        labels = {dotted(box_keys): label for box_keys, (_, label) in self.cells.items()}
        # A reason about a block names the block's own keys without their path.
        for box_keys, (_, label) in self.cells.items():
            if box_keys[:-1] == keys:
                labels[str(box_keys[-1])] = label
        reason = in_both_languages(_with_labels(reason, labels, "en"), _with_labels(reason, labels, "zh"))
        box = self._box_for(keys)
        if not box:
            return located(self.place(keys), reason)
        cell, label = box
        if keys in self.cells:
            return located(cell, label, reason)
        return located(cell, reason)


def _with_labels(reason: str, labels: dict[str, str], language: str) -> str:
    """Word a reason with the form's labels in place of the keys that it names."""

    def as_label(match: re.Match[str]) -> str:
        word = match[0]
        is_a_key = "_" in word or "." in word or language == "zh"  # A plain English word is no key.
        return f"“{labels[word]}”" if is_a_key and word in labels else word

    return _WORD_OR_KEY.sub(as_label, in_language(reason, language))


class _FormReader:
    """A reader that fills one `RecordForm` from the sheets, as the legend describes them.

    `raw_rows` returns a sheet's cells as the file stores them, with the full-width characters that a name must keep.
    """

    def __init__(self, name: str, legend: list[LegendRow], raw_rows: Callable[[str], list[list[Any]]]) -> None:
        self.raw_rows = raw_rows
        self.form = RecordForm(name, {"item": {}})
        self.titles: dict[str, LegendRow] = {}
        self.labels: dict[str, dict[str, LegendRow]] = defaultdict(dict)  # The labels are listed under their title.
        # These are the rows of text that the verifier has added among the boxes, by sheet.
        self.added_rows: dict[str, list[int]] = defaultdict(list)
        for entry in legend:
            if not entry.title:
                self.form.data[entry.key] = entry.label
            elif entry.label:
                self.labels[entry.title][label_key(entry.label)] = entry
            else:
                self.titles[label_key(entry.title)] = entry

    def read(self, grids: list[Grid]) -> RecordForm:
        """Return the form that these sheets hold, or raise `BadInput` if a title or a label is missing."""
        titles_read: set[LegendRow] = set()
        for grid in grids:
            self._read_sheet(grid, titles_read)
        # A whole sheet may be deleted, as for a bench that the rig lacks, but not the first sheet.
        # On a sheet that remains, a missing title would send readings astray.
        first_title = next(iter(self.titles.values()))
        sheets = {first_title.sheet} | {title.sheet for title in titles_read} | {grid.sheet for grid in grids}
        for title in self.titles.values():
            if title.sheet in sheets and title not in titles_read:
                raise BadInput(
                    say("{name}: the title '{title}' is missing; put it back", name=self.form.name, title=title.title)
                )
        # A changed label is taken for a value of the box before it, so more errors would only follow from it.
        missing_labels = [problem for problem in self.form.problems if problem.startswith(f"{self.form.name}: ")]
        if missing_labels:
            raise BadInput(*missing_labels)
        return self.form

    def _titles_in(self, grid: Grid) -> list[tuple[FormCell, LegendRow]]:
        """Return each title on a sheet, with its cell. A title is the first filled cell of its row."""
        titles = []
        for row, cells in enumerate(grid.rows):
            column, first_cell = next(filled_cells(cells), (0, ""))
            if title := self.titles.get(label_key(first_cell)):
                titles.append((FormCell(grid, row, column), title))
        return titles

    def _read_sheet(self, grid: Grid, titles_read: set[LegendRow]) -> None:
        """Read every part on a sheet, and add the parts' titles to `titles_read`."""
        titles = self._titles_in(grid)
        if not titles:
            return
        title_rows = [cell.row for cell, _ in titles]
        for row in range(title_rows[0]):
            self._note_unread_text(grid, row)
        for (row, column), comment in grid.marks.comments.items():
            self.form.unread.append((FormCell(grid, row, column), comment))
        end_rows = [*title_rows[1:], len(grid.rows)]
        for (cell, title), end_row in zip(titles, end_rows, strict=True):
            if title in titles_read:
                reason = say("'{title}' stands twice; a file is one verification", title=title.title)
                raise BadInput(located(cell, reason))
            titles_read.add(title)
            self._note_unread_text(grid, cell.row, first_column=cell.column + 1)
            rows = range(cell.row + 1, end_row)
            if title.kind == "fields":
                self._read_boxes(grid, rows, title)
            elif title.kind == "table":
                self._read_table(grid, rows, title)
            else:
                self._read_confirmations(grid, rows, title)

    def _add_problem(self, place: object, reason: str) -> None:
        self.form.problems.append(located(place, reason))

    def _note_unread_text(self, grid: Grid, row: int, first_column: int = 0, skipped_column: int | None = None) -> None:
        """Add the texts in a row to the form's `unread`."""
        for column, cell in filled_cells(grid.rows[row]):
            if isinstance(cell, str) and column >= first_column and column != skipped_column:
                self.form.unread.append((FormCell(grid, row, column), cell))

    def _raw_value(self, cell: FormCell) -> object:
        """Return a cell's value as the file stores it."""
        try:
            return self.raw_rows(cell.grid.sheet)[cell.row][cell.column]
        except IndexError:
            return ""

    def _text_as_typed(self, cell: FormCell, text: str) -> str:
        """Return a cell's text with the full-width characters that were typed in it."""
        raw = self._raw_value(cell)
        if isinstance(raw, str) and to_halfwidth(raw) == text:
            return raw.strip()
        return text

    def _was_converted(self, cell: FormCell, key: str) -> bool:
        """Tell whether the spreadsheet has turned a box's text into a date or a rounded number.

        Pasting brings its own format, so 3-1 becomes a date, and a long serial number loses its last digits.
        """
        raw = self._raw_value(cell)
        if isinstance(raw, datetime.date):
            return not key.endswith(("date", "issued", "received"))
        return isinstance(raw, int | float) and abs(raw) >= _FIRST_ROUNDED_NUMBER

    def _read_boxes(self, grid: Grid, rows: range, title: LegendRow) -> None:
        """Read a part that has labels and boxes. Whatever follows a label in its row is that label's value."""
        labels = self.labels[title.title]
        labels_not_met = dict(labels)
        for row in rows:
            before_any_label: list[tuple[int, Cell]] = []
            boxes: list[tuple[LegendRow, int, list[tuple[int, Cell]]]] = []  # A box has a label, its column and values.
            values = before_any_label
            for column, cell in filled_cells(grid.rows[row]):
                name = label_key(cell)
                if name in labels_not_met:
                    values = []
                    boxes.append((labels_not_met.pop(name), column, values))
                elif name in labels:
                    self._add_problem(FormCell(grid, row, column), say("'{label}' stands twice", label=held_text(cell)))
                else:
                    values.append((column, cell))
            if before_any_label:
                self.added_rows[grid.sheet].append(row)
                for column, cell in before_any_label:
                    self.form.unread.append((FormCell(grid, row, column), held_text(cell)))
            for label, label_column, values in boxes:
                box_column = values[0][0] if values else label_column + int(label.width or 1)
                self._read_box(FormCell(grid, row, box_column), label, [cell for _, cell in values])
        for label in labels_not_met.values():
            reason = say(
                "the label '{label}' under '{title}' is missing; put it back", label=label.label, title=title.title
            )
            self._add_problem(self.form.name, reason)

    def _read_box(self, cell: FormCell, label: LegendRow, values: list[Cell]) -> None:
        """Set a label's key from the values that stand beside the label, or note why they cannot be used."""
        keys = tuple(label.key.split(KEY_SEPARATOR))
        text = held_text(values[0]) if values else ""
        if label.kind == "fixed":
            self.form.printed.append(label.label)
            if values:
                reason = say("found {found} beside a printed line, where it is not read", found=quoted(text))
                self._add_problem(cell, reason)
            return
        self.form.cells[keys] = (cell, label.label)
        if values:
            self._keep_held_value(cell, label, keys, values[0])
        try:
            _check_one_clear_value(cell, values)
            if keys == ("record", "remarks"):
                self.form.unread.append((cell, text))
            if label.kind == "text" and self._was_converted(cell, keys[-1]):
                raise ValueError(say("the spreadsheet has made a date or a rounded number of it; type it as text"))
            if label.kind == "text" and values and isinstance(values[0], float):
                text = name_from_number(values[0])
            value = self._box_value(cell, label, text)
            if value is not None:
                self.form.put(keys, value, cell.row)
        except ValueError as error:
            self.form.problems.append(self.form.describe_problem(str(error), keys))

    def _box_value(self, cell: FormCell, label: LegendRow, text: str) -> Any:
        """Return what a box's text gives its key, or None if the box is empty."""
        last_key = label.key.rpartition(KEY_SEPARATOR)[2]
        if last_key == "from" and _BARE_RECORD_NAME.fullmatch(text):
            return f"outputs/{self._text_as_typed(cell, text)}"
        if not text.strip(_NOT_APPLICABLE):
            return None
        if label.kind == "quantity":
            return expand_shorthand(text, label.unit)
        if label.kind == "points":
            return read_points(text, label.unit)
        return self._text_as_typed(cell, text)

    def _keep_held_value(self, cell: FormCell, label: LegendRow, keys: Keys, content: Cell) -> None:
        """Keep what a box holds, if it shows something else."""
        held = content.held if isinstance(content, UnreadableCell) else content
        if held is not None and held_text(held) != displayed_text(content):
            with suppress(ValueError):
                self.form.held[keys] = self._box_value(cell, label, held_text(held))

    def _read_table(self, grid: Grid, rows: range, title: LegendRow) -> None:
        """Keep a part that is a table as a grid of its own, unless it has only its header."""
        filled_rows = [row for row in rows if any(filled_cells(grid.rows[row]))]
        if len(filled_rows) < 2:
            return
        header_row, *reading_rows = filled_rows
        reason_column = _reason_column(grid.rows[header_row])
        for row in reading_rows:
            self._note_unread_text(grid, row, skipped_column=reason_column)
        # The rows of other parts are emptied and not removed, so that each cell keeps its address.
        table_rows = {*rows, *self.added_rows.pop(grid.sheet, ())}
        empty_row: list[Cell] = [""] * len(grid.rows[0])
        kept = [cells if row in table_rows else empty_row for row, cells in enumerate(grid.rows)]
        self.form.tables[title.key] = replace(grid, rows=kept, other_sheets=[])
        bench, _, kind = title.key.rpartition("/")
        keys = ("benches", bench, "tables", kind) if bench else ("tables", kind)
        self.form.put(keys, self.form.name, rows[0])

    def _read_confirmations(self, grid: Grid, rows: range, title: LegendRow) -> None:
        """Read a part in which each row has the code of a query, and then the reason for confirming it."""
        for row in rows:
            filled = list(filled_cells(grid.rows[row]))
            if not filled:
                continue
            code_column, first_cell = filled[0]
            if label_key(first_cell) in self.labels[title.title]:
                continue
            code_cell = FormCell(grid, row, code_column)
            code = displayed_text(first_cell)
            if not _QUERY_CODE.fullmatch(code):
                reason = say("found {found}, expected a query's code of six characters", found=quoted(code))
                self._add_problem(code_cell, reason)
                continue
            texts = [self._text_as_typed(FormCell(grid, row, column), held_text(cell)) for column, cell in filled[1:]]
            self.form.put(("confirmed", code), " ".join(texts), row)
            self.form.cells["confirmed", code] = (code_cell, title.title)


def _check_one_clear_value(cell: FormCell, values: list[Cell]) -> None:
    """Raise `ValueError` if a box cannot be read, has several values, or is struck through."""
    for value in values:
        if isinstance(value, UnreadableCell):
            raise ValueError(value.cause)
    if len(values) > 1:
        raise ValueError(say("has more than one value ({found})", found=", ".join(map(held_text, values))))
    if values and (cell.row, cell.column) in cell.grid.marks.struck:
        raise ValueError(say("is struck through; leave only the right value, and the old one in the remarks"))


def _reason_column(header: list[Cell]) -> int | None:
    """Return the column of a table in which the verifier says why a row is rejected, if the table has one."""
    names = [label_key(cell) for cell in header]
    for wording in REASON_COLUMN:
        if label_key(wording) in names:
            return names.index(label_key(wording))
    return None


def is_form(content: bytes) -> bool:
    """Tell whether a file is a spreadsheet with a legend. Any other fault is reported when the file is read."""
    with suppress(BadInput):
        return is_spreadsheet(content) and bool(spreadsheet_grids("", content, LEGEND_SHEET))
    return False


def _read_legend(name: str, content: bytes) -> list[LegendRow]:
    """Return the rows of a form's hidden sheet below its header, or raise `BadInput` if they cannot be understood."""
    width = len(LegendRow._fields)
    legend = []
    for row in spreadsheet_grids(name, content, LEGEND_SHEET)[0].rows[1:]:
        if any(row):
            texts = [held_text(cell) for cell in row[:width]]
            padding = [""] * (width - len(texts))
            legend.append(LegendRow(*texts, *padding))
    kinds = {entry.kind for entry in legend if entry.title and not entry.label}
    if not kinds or not kinds <= _PART_KINDS:
        raise BadInput(say("{name}: its hidden sheet is damaged, or of a later provebook", name=name))
    return legend


def read_form(name: str, content: bytes) -> RecordForm:
    """Return the keys and tables of a record form. `name` is what messages call the file."""
    grids = spreadsheet_grids(name, content, "")
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    if LEGEND_SHEET not in book.sheet_names:
        raise BadInput(say("{name}: is no record form; `provebook new` writes one", name=name))
    legend = _read_legend(name, content)
    # A sheet of the form is read even if the verifier has hidden it.
    form_sheets = {entry.sheet for entry in legend}.intersection(book.sheet_names)
    hidden_sheets = form_sheets - {grid.sheet for grid in grids}
    for sheet in sorted(hidden_sheets):
        grids += spreadsheet_grids(name, content, sheet)

    @cache
    def raw_rows(sheet: str) -> list[list[Any]]:
        return book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)

    form_grids = [grid for grid in grids if grid.sheet != LEGEND_SHEET]
    return _FormReader(name, legend, raw_rows).read(form_grids)
