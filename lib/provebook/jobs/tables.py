"""A table of readings, checked and in the units of its columns."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from .columns import Column, TableSpec
from .errors import BadInput, quoted
from .fields import read_text
from .headers import Header, resembles
from .layout import Layout, find_layout
from .sheets import Cell, column_letters, is_spreadsheet, spreadsheet_grids, text_forms, text_grid
from .spreadsheets import Fault
from .text import decimal_mark, is_plain_number, split_number
from .units import convert
from .workbook import Files, normalised

_NO_READING = ("", "-", "—", "--", "——", "/")  # how a paper form says that a cell does not apply


class Row(dict[str, Any]):
    """The cells that are not empty, by column name. `line` is the row's number in its sheet."""

    __slots__ = ("line",)
    line: int


@dataclass
class Table:
    name: str
    source: str
    spec: TableSpec
    rows: list[Row]
    columns: set[str]
    unused: dict[str, str | None] = field(default_factory=dict)  # header → the absent column that it resembles
    skipped: list[tuple[int, str]] = field(default_factory=list)
    doubtful: list[tuple[int, str]] = field(default_factory=list)

    def where(self, row: Row) -> str:
        return f"{self.source}, row {row.line}"

    def groups(self, *names: str) -> list[list[Row]]:
        return grouped(self.rows, *names)


def grouped(rows: Iterable[Row], *names: str) -> list[list[Row]]:
    """The rows that agree in the named columns, in order of first appearance."""
    groups: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for row in rows:
        groups[tuple(map(row.get, names))].append(row)
    return list(groups.values())


def read_table(files: Files, name: str, reference: str, spec: TableSpec, others: Sequence[TableSpec] = ()) -> Table:
    split = re.fullmatch(r"(.*\.(?:xlsx|xlsm|xls|ods|et))#(.*)", reference, re.IGNORECASE)
    path, sheet = (normalised(split[1]), split[2]) if split else (normalised(reference), "")
    content = files.read(path)
    if is_spreadsheet(content):
        layouts = [find_layout(grid, spec, others) for grid in spreadsheet_grids(path, content, sheet)]
        layout = _choose_sheet(path, name, layouts)
    else:
        forms = list(text_forms(path, content))
        text, delimiter = max(forms, key=lambda form: find_layout(text_grid(path, form[0], form[1], 100), spec).score)
        layout = find_layout(text_grid(path, text, delimiter), spec, others)
    return _TableReader(name, layout, spec).table()


def _choose_sheet(path: str, name: str, layouts: list[Layout]) -> Layout:
    if not layouts:
        raise BadInput(f"{path}: has no visible sheet")
    filled = [each for each in layouts if each.readings]
    filled = [each for each in filled if each.grid.sheet.casefold() == name.rpartition("/")[2]] or filled
    if len(filled) > 1:
        sheets = ", ".join(each.grid.sheet for each in filled)
        raise BadInput(f"{path}: several sheets could be the table '{name}' ({sheets}); name one, as {path}#SHEET")
    return filled[0] if filled else max(layouts, key=lambda each: each.score)


class _TableReader:
    def __init__(self, name: str, layout: Layout, spec: TableSpec) -> None:
        self.name, self.layout, self.spec, self.source = name, layout, spec, layout.grid.source
        self.problems: list[str] = []
        self.spoilt: set[tuple[int, str]] = set()
        self.headers: dict[int, Header] = {index + 1: header for index, header in layout.readings}

    def table(self) -> Table:
        layout, spec = self.layout, self.spec
        absent = set(spec.by_name) - layout.best.names
        unused = {text: resembles(text, spec, absent) for text in layout.best.unused}
        self._check_header(unused)
        rows = self._rows()
        self._repeat_groups(rows)
        if "run" in spec.by_name and not self.problems:
            self._share_within_runs(rows)
        self._check_complete(rows)
        if self.problems:
            raise BadInput(*self.problems)
        columns = {name for row in rows for name in row}
        return Table(self.name, self.source, spec, rows, columns, unused, layout.skipped, layout.doubtful)

    def _check_header(self, unused: dict[str, str | None]) -> None:
        layout = self.layout
        at = f"{self.source}, row {layout.header_row}" if layout.header_row else self.source
        headers = {id(each): each for each in (layout.best, *self.headers.values())}.values()
        problems = [f"{at}, {problem}" for header in headers for problem in header.problems]
        for missing in self.spec.lacking(layout.best.names):
            close = [text for text, meant in unused.items() if meant and meant in missing]
            found = f"; is '{close[0]}' misspelt?" if close else f"; other headers: {', '.join(unused)}" * bool(unused)
            problems.append(f"{at}: no column {missing}{found}")
        if layout.complete and not layout.readings:
            problems.append(f"{at}: there are no readings under the header")
        if len(layout.readings) > self.spec.most_rows:
            problems.append(f"{self.source}: over the limit of {self.spec.most_rows} rows for this table")
        if problems:
            raise BadInput(*problems)

    def _complain(self, line: int, name: str, reason: str) -> None:
        at = next((at for at, (column, _) in self.headers[line].columns.items() if column.name == name), None)
        cell = "" if at is None else f" (cell {column_letters(at)}{line})"
        self.problems.append(f"{self.source}, row {line}, column {name}{cell}: {reason}")
        self.spoilt.add((line, name))

    def _rows(self) -> list[Row]:
        grid, readings = self.layout.grid, self.layout.readings
        cells = [
            [(*header.columns[at], cell) for at, cell in enumerate(grid.rows[index]) if at in header.columns]
            for index, header in readings
        ]
        texts = {cell for row in cells for column, _, cell in row if column.plausible and isinstance(cell, str)}
        mark = decimal_mark(list(texts)) if any("," in text for text in texts) else None
        rows = []
        for (index, header), found in zip(readings, cells, strict=True):
            row = Row()
            row.line = index + 1
            self._check_width(row.line, grid.rows[index], header, len(grid.rows[readings[0][0]]))
            given = {column.name for column, _, cell in found if cell not in _NO_READING}
            for column, unit, cell in found:
                if cell not in _NO_READING and column.unless not in given:
                    try:
                        if column.name in row:
                            raise ValueError("two columns have this reading")
                        row[column.name] = _value(cell, column, unit, mark)
                    except ValueError as error:
                        shown = f"{cell:.12g}" if isinstance(cell, float) else cell
                        found_text = "" if isinstance(cell, Fault) else f"found {quoted(shown)}: "
                        self._complain(row.line, column.name, f"{found_text}{error}")
            rows.append(row)
        return rows

    def _check_width(self, line: int, cells: list[Cell], header: Header, usual: int) -> None:
        beyond = [str(cell) for cell in cells[header.width :] if cell != ""]
        delimiter = self.layout.grid.delimiter
        pushed_out = delimiter == "," and not beyond and len(cells) > max(header.width, usual)
        if pushed_out or (delimiter and any(map(is_plain_number, beyond))):
            self.problems.append(
                f"{self.source}, row {line}: has {len(cells)} cells under a header of {header.width}; "
                "a decimal comma or thousands separator may have split a number"
            )

    def _repeat_groups(self, rows: list[Row]) -> None:
        for name in (column.name for column in self.spec.columns if column.scope == "group"):
            for above, row in pairwise(rows):
                if name not in row and name in above:
                    row[name] = above[name]

    def _share_within_runs(self, rows: list[Row]) -> None:
        runs, passes = grouped(rows, "run"), grouped(rows, "run", "direction")
        for column in self.spec.columns:
            name = column.name
            if column.scope in ("row", "group"):
                continue
            for group in passes:
                holders = [row for row in group if name in row]
                other = next((row for row in holders if row[name] != holders[0][name]), None)
                if other and (column.scope != "row_or_run" or len(holders) < len(group)):
                    reason = (
                        f"found {other[name]:g}, but row {holders[0].line} of the same run has {holders[0][name]:g}"
                    )
                    self._complain(other.line, name, f"{reason}; give one value for the run")
            for group in passes + (runs if column.scope != "pass" else []):
                values = {row[name] for row in group if name in row}
                for row in group if len(values) == 1 else ():
                    row.setdefault(name, *values)

    def _check_complete(self, rows: list[Row]) -> None:
        seen: dict[tuple[Any, ...], int] = {}
        spoilt_names = {name for _, name in self.spoilt}
        shared = {column.name for column in self.spec.columns if column.scope != "row"} if self.spoilt else set()
        begun = {
            c.name for c in self.spec.columns if c.scope in ("group", "row_or_run") and any(c.name in r for r in rows)
        }
        for row in rows:
            present = set(row) | shared | {name for name in spoilt_names if (row.line, name) in self.spoilt}
            for missing in dict.fromkeys([*self.spec.lacking(present), *sorted(begun - present)]):
                self._complain(row.line, missing, "the cell is empty, and a value is needed")
            key = tuple(map(row.get, self.spec.unique))
            if key and key[0] is not None and seen.setdefault(key, row.line) != row.line and not self.spoilt:
                same = " and ".join(name for name in self.spec.unique if name in row)
                self.problems.append(f"{self.source}, row {row.line}: has the same {same} as row {seen[key]}")


def _value(cell: Cell, column: Column, unit: str, mark: str | None) -> Any:
    if isinstance(cell, Fault):
        raise ValueError(cell.cause)
    if column.plausible is None:
        text = f"{cell:.15g}" if isinstance(cell, float) else read_text(cell)
        if column.scope == "group" and re.fullmatch(r"\d{1,9}([.,]0+)?", text):
            text = str(int(re.split("[.,]", text)[0]))  # 1, 01 and 1.0 are one run
        return column.choices.read(text) if column.choices else text
    if isinstance(cell, float):
        amount = cell
    elif mark is None and is_plain_number(cell):
        amount = float(cell)
    else:
        amount, written = split_number(cell.lstrip("'"), mark)
        try:
            convert(1.0, unit := written or unit, column.unit)
        except ValueError:
            raise ValueError(f"expected a number{f' in {column.unit}' * bool(column.unit)}") from None
    value = column.plausible.check(convert(amount, unit, column.unit))
    if column.whole and value != math.floor(value):
        raise ValueError("expected a whole number")
    return value
