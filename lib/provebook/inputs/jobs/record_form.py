"""A record form: one spreadsheet that is a whole job.

Its hidden sheet lists the form's titles and labels, each with its key and unit. The cells are found by those texts,
never by address, so rows may be inserted, and a form opens whatever later releases print on theirs.
"""

import datetime
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

from python_calamine import CalamineWorkbook

from provebook.basis.errors import BadInput, quoted
from provebook.basis.messages import in_both_languages, in_language, located, say
from provebook.basis.places import Place
from provebook.inputs.sheets.grids import Cell, Grid, displayed_text, is_spreadsheet, spreadsheet_grids
from provebook.inputs.sheets.headers import header_key
from provebook.inputs.sheets.metadata.sheet_metadata import UnreadableCell
from provebook.inputs.sheets.number_formats import hides_digits
from provebook.inputs.sheets.places import place_of_cell
from provebook.inputs.sheets.rejections import REASON_COLUMN
from provebook.inputs.sheets.text import to_halfwidth

from .keyfile import KeyFile, Keys, dotted, under_new_name
from .quantities import expand_shorthand

LEGEND_SHEET = "provebook"
FORM_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods", ".et")
KEY_PARTING = "/"  # a bench's name may have a dot


class LegendRow(NamedTuple):
    """A row of the hidden sheet. A title's `label` is empty."""

    sheet: str
    title: str
    label: str
    kind: str  # of a title: fields, table or confirmations; of a label: text, quantity, points or fixed
    key: str  # of a table, its name
    unit: str = ""
    width: str = ""  # of a label, in columns; an empty box is named by the cell after them


class FormCell(NamedTuple):
    grid: Grid
    row: int
    column: int

    @property
    def place(self) -> Place:
        return place_of_cell(self.grid, (self.row, self.column))

    def __str__(self) -> str:
        return str(self.place)


@dataclass
class RecordForm(KeyFile):
    cells: dict[Keys, tuple[FormCell, str]] = field(default_factory=dict)  # with the label; the empty ones too
    tables: dict[str, Grid] = field(default_factory=dict)  # those that have readings
    unread: list[tuple[FormCell, str]] = field(default_factory=list)  # remarks, comments, and text outside the boxes
    held: dict[Keys, Any] = field(default_factory=dict)  # The values of the boxes that show something else.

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
            spot, _ = self.cells[keys]
            self.put(keys, value, spot.row)
        self.problems = []

    @property
    def is_blank(self) -> bool:
        """As it was handed out."""
        return not (self.tables or self.data.get("date") or self.data.get("checks") or self.problems)

    def _cell(self, keys: Keys) -> tuple[FormCell, str] | None:
        own = (self.cells.get(keys[:length]) for length in range(len(keys), 0, -1))
        below = (cell for each, cell in self.cells.items() if keys and each[: len(keys)] == keys)
        return next(filter(None, own), None) or next(below, None)

    def place(self, keys: Keys) -> Place:
        filled = (cell for each, cell in self.cells.items() if each in self.lines and each[:-1] == keys[:-1])
        derived = keys[:1] == ("liquid",) and keys not in self.lines  # the name and description are the set-up's
        cell = (next(filled, None) if derived else None) or self._cell(keys)
        return replace(cell[0].place, key=dotted(keys)) if cell else super().place(keys)

    def describe_problem(self, reason: str, keys: Keys) -> str:
        """In the form's own words, since its verifier has never seen a key."""
        labels = {dotted(each): label for each, (_, label) in self.cells.items()}
        labels |= {dotted(each[len(keys) :]): label for each, (_, label) in self.cells.items() if each[:-1] == keys}
        reason = in_both_languages(_with_labels(reason, labels, "en"), _with_labels(reason, labels, "zh"))
        if cell := self._cell(keys):
            return located(cell[0], cell[1], reason) if keys in self.cells else located(cell[0], reason)
        return located(self.place(keys), reason)


def _with_labels(reason: str, labels: dict[str, str], language: str) -> str:
    """Word a reason with the form's labels in place of the keys that it names."""

    def as_label(match: re.Match[str]) -> str:
        word = match[0]
        is_a_key = "_" in word or "." in word or language == "zh"  # A plain English word is no key.
        return f"“{labels[word]}”" if is_a_key and word in labels else word

    return re.sub(r"(?a)[\w.]*\w", as_label, in_language(reason, language))


def _text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell) if isinstance(cell, str) else ""


def _name_from_number(number: float) -> str:
    """Return a name or a code, such as a serial number, as its cell shows it."""
    if hides_digits(number):
        raise ValueError(
            say("shows {shown} but holds {held:.15g}; type it as text", shown=displayed_text(number), held=number)
        )
    return displayed_text(number)


def _name(cell: Cell) -> str:
    return header_key(_text(cell)[:200])


def _written(cells: list[Cell]) -> Iterator[tuple[int, Cell]]:
    """A merged cell counts once."""
    for at, cell in enumerate(cells):
        is_blank = cell == "" or (isinstance(cell, UnreadableCell) and cell.may_be_blank and cell.held is None)
        if not is_blank and not (at and cell == cells[at - 1]):
            yield at, cell


def _points(text: str, units: str) -> list[list[str]]:
    """Such as `200: 0.001; 400: 0.002`, in the two units."""
    pairs = [each.split(":") for each in re.split(r"[;\n]|,(?=[^,;:]*:)", text) if each.strip()]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError(say("expected points such as 200: 0.001; 400: 0.002"))
    return [
        [expand_shorthand(each.strip(), unit) for each, unit in zip(pair, units.split(), strict=True)] for pair in pairs
    ]


class _Reader:
    def __init__(self, name: str, legend: list[LegendRow], as_typed: Callable[[str], list[list[Any]]]) -> None:
        """`as_typed` gives a sheet's cells with their full-width characters, which a name must keep."""
        self.as_typed = as_typed
        self.form = RecordForm(name, {"item": {}})
        self.titles = {_name(each.title): each for each in legend if each.title and not each.label}
        self.labels: dict[str, dict[str, LegendRow]] = defaultdict(dict)
        self.notes: dict[str, list[int]] = defaultdict(list)  # by sheet: rows that the verifier has added to a head
        for each in legend:
            if not each.title:
                self.form.data[each.key] = each.label
            elif each.label:
                self.labels[each.title][_name(each.label)] = each

    def complain(self, place: object, reason: str) -> None:
        self.form.problems.append(located(place, reason))

    def read(self, grids: list[Grid]) -> RecordForm:
        found: dict[LegendRow, FormCell] = {}
        for grid in grids:
            first_cells = ((row, next(_written(cells), (0, ""))) for row, cells in enumerate(grid.rows))
            starts = [(row, at, self.titles.get(_name(cell))) for row, (at, cell) in first_cells]
            titled = [(FormCell(grid, row, at), title) for row, at, title in starts if title]
            for row in range(titled[0][0].row) if titled else ():
                self.note(grid, row)
            comments = grid.marks.comments.items() if titled else ()
            self.form.unread += [(FormCell(grid, *place), text) for place, text in comments]
            for index, (place, title) in enumerate(titled):
                if found.setdefault(title, place) is not place:
                    reason = say("'{title}' stands twice; a file is one verification", title=title.title)
                    raise BadInput(located(place, reason))
                self.note(grid, place.row, place.column + 1)
                end = titled[index + 1][0].row if titled[index + 1 :] else len(grid.rows)
                part = {"fields": self.fields, "table": self.table, "confirmations": self.confirmations}[title.kind]
                part(grid, range(place.row + 1, end), title)
        # A whole sheet may be deleted, as for a bench that the rig lacks. Without one title, readings would go astray.
        sheets = {next(iter(self.titles.values())).sheet, *(each.sheet for each in found)}
        sheets |= {each.sheet for each in grids}
        if lost := [each.title for each in self.titles.values() if each.sheet in sheets and each not in found]:
            raise BadInput(
                say("{name}: the title '{title}' is missing; put it back", name=self.form.name, title=lost[0])
            )
        if lost := [each for each in self.form.problems if each.startswith(f"{self.form.name}: ")]:
            raise BadInput(*lost)  # or its text is taken for the value before it, and more errors follow
        return self.form

    def note(self, grid: Grid, row: int, first: int = 0, but: int | None = None) -> None:
        texts = (
            (at, cell) for at, cell in _written(grid.rows[row]) if isinstance(cell, str) and at >= first and at != but
        )
        self.form.unread += [(FormCell(grid, row, at), text) for at, text in texts]

    def stored_as(self, place: FormCell) -> object:
        rows = self.as_typed(place.grid.sheet)[place.row : place.row + 1]
        return next((cell for row in rows for cell in row[place.column : place.column + 1]), "")

    def typed(self, place: FormCell, text: str) -> str:
        cell = self.stored_as(place)
        return cell.strip() if isinstance(cell, str) and to_halfwidth(cell) == text else text

    def was_converted(self, place: FormCell, key: str) -> bool:
        """Pasting brings its own format, so 3-1 becomes a date, and a long serial number loses its last digits."""
        cell = self.stored_as(place)
        if isinstance(cell, datetime.date):
            return not key.endswith(("date", "issued"))
        return isinstance(cell, int | float) and abs(cell) >= 1e15

    def fields(self, grid: Grid, rows: range, title: LegendRow) -> None:
        waiting = dict(self.labels[title.title])
        for row in rows:
            boxes: list[tuple[LegendRow | None, int, list[tuple[int, Cell]]]] = [(None, 0, [])]
            for at, cell in _written(grid.rows[row]):
                name = _name(cell)
                if name in waiting:
                    boxes.append((waiting.pop(name), at, []))
                elif name in self.labels[title.title]:
                    self.complain(FormCell(grid, row, at), say("'{label}' stands twice", label=_text(cell)))
                else:
                    boxes[-1][2].append((at, cell))
            for label, at, values in boxes:
                if label:
                    self.field(
                        FormCell(grid, row, values[0][0] if values else at + int(label.width or 1)),
                        label,
                        [v for _, v in values],
                    )
                elif values:
                    self.notes[grid.sheet].append(row)
                    self.form.unread += [(FormCell(grid, row, at), _text(cell)) for at, cell in values]
        for each in waiting.values():
            reason = say(
                "the label '{label}' under '{title}' is missing; put it back", label=each.label, title=title.title
            )
            self.complain(self.form.name, reason)

    def field(self, place: FormCell, label: LegendRow, values: list[Cell]) -> None:
        keys, text = tuple(label.key.split(KEY_PARTING)), _text(values[0]) if values else ""
        if label.kind == "fixed":
            if values:
                self.complain(
                    place, say("found {found} beside a printed line, where it is not read", found=quoted(text))
                )
            return
        self.form.cells[keys] = place, label.label
        if values:
            self.keep_held(place, label, values[0])
        try:
            if fault := next((each for each in values if isinstance(each, UnreadableCell)), None):
                raise ValueError(fault.cause)
            if len(values) > 1:
                raise ValueError(say("has more than one value ({found})", found=", ".join(map(_text, values))))
            if values and (place.row, place.column) in place.grid.marks.struck:
                raise ValueError(say("is struck through; leave only the right value, and the old one in the remarks"))
            if keys == ("record", "remarks"):
                self.form.unread.append((place, text))
            if label.kind == "text" and self.was_converted(place, str(keys[-1])):
                raise ValueError(say("the spreadsheet has made a date or a rounded number of it; type it as text"))
            if label.kind == "text" and values and isinstance(values[0], float):
                text = _name_from_number(values[0])
            if (value := self.value(place, label, text)) is not None:
                self.form.put(keys, value, place.row)
        except ValueError as error:
            self.form.problems.append(self.form.describe_problem(str(error), keys))

    def value(self, place: FormCell, label: LegendRow, text: str) -> Any:
        """Return what a box's text gives its key, or None if the box is empty."""
        if label.key.rpartition(KEY_PARTING)[2] == "from" and re.fullmatch(r"[^/\\]*[^-—/\\][^/\\]*", text):
            return f"outputs/{self.typed(place, text)}"
        if not text.strip("-—/"):  # This is how a paper form says that a box does not apply.
            return None
        read = {"quantity": expand_shorthand, "points": _points}.get(label.kind)
        return read(text, label.unit) if read else self.typed(place, text)

    def keep_held(self, place: FormCell, label: LegendRow, cell: Cell) -> None:
        """Keep what a box holds, if it shows something else."""
        held = cell.held if isinstance(cell, UnreadableCell) else cell
        if held is not None and _text(held) != displayed_text(cell):
            with suppress(ValueError):
                self.form.held[tuple(label.key.split(KEY_PARTING))] = self.value(place, label, _text(held))

    def table(self, grid: Grid, rows: range, title: LegendRow) -> None:
        written = [row for row in rows if any(_written(grid.rows[row]))]
        if len(written) < 2:  # its header alone
            return
        header = list(map(_name, grid.rows[written[0]]))
        reasons = next((header.index(_name(each)) for each in REASON_COLUMN if _name(each) in header), None)
        for row in written[1:]:
            self.note(grid, row, but=reasons)
        own = {*rows, *self.notes.pop(grid.sheet, ())}
        empty: list[Cell] = [""] * len(grid.rows[0])
        kept = [cells if row in own else empty for row, cells in enumerate(grid.rows)]
        self.form.tables[title.key] = replace(grid, rows=kept, other_sheets=[])
        bench, _, kind = title.key.rpartition("/")
        self.form.put(("benches", bench, "tables", kind) if bench else ("tables", kind), self.form.name, rows[0])

    def confirmations(self, grid: Grid, rows: range, title: LegendRow) -> None:
        for row in rows:
            cells = list(_written(grid.rows[row]))
            if not cells or _name(cells[0][1]) in self.labels[title.title]:
                continue
            place, code, reason = FormCell(grid, row, cells[0][0]), displayed_text(cells[0][1]), cells[1:]
            if re.fullmatch(r"(\w+-)?[0-9a-fA-F]{6}", code):
                self.form.put(
                    ("confirmed", code),
                    " ".join(self.typed(FormCell(grid, row, at), _text(c)) for at, c in reason),
                    row,
                )
                self.form.cells["confirmed", code] = place, title.title
            else:
                self.complain(
                    place, say("found {found}, expected a query's code of six characters", found=quoted(code))
                )


def is_form(content: bytes) -> bool:
    """Whatever else is wrong with a file is told when it is read."""
    with suppress(BadInput):
        return is_spreadsheet(content) and bool(spreadsheet_grids("", content, LEGEND_SHEET))
    return False


def read_form(name: str, content: bytes) -> RecordForm:
    grids = spreadsheet_grids(name, content, "")
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    if LEGEND_SHEET not in (sheets := book.sheet_names):
        raise BadInput(say("{name}: is no record form; `provebook new` writes one", name=name))
    rows = spreadsheet_grids(name, content, LEGEND_SHEET)[0].rows[1:]
    legend = [LegendRow(*map(_text, [*row, *[""] * 7][:7])) for row in rows if any(row)]
    kinds = {each.kind for each in legend if each.title and not each.label}
    if not kinds or not kinds <= {"fields", "table", "confirmations"}:
        raise BadInput(say("{name}: its hidden sheet is damaged, or of a later provebook", name=name))
    hidden = {each.sheet for each in legend}.intersection(sheets) - {each.sheet for each in grids}
    grids += [grid for sheet in sorted(hidden) for grid in spreadsheet_grids(name, content, sheet)]
    as_typed = cache(lambda sheet: book.get_sheet_by_name(sheet).to_python(skip_empty_area=False))
    return _Reader(name, legend, as_typed).read([each for each in grids if each.sheet != LEGEND_SHEET])
