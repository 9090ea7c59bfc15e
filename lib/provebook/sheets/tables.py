"""A table of readings, checked and in the units of its columns."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, groupby, pairwise
from typing import Any

from ..basis.errors import BadInput, quoted
from .cells import is_empty, value_of
from .columns import Column, TableSpec
from .grids import Cell, Grid, column_letters, is_spreadsheet, spreadsheet_grids, text_forms, text_grid
from .headers import Header, resembles
from .layout import Layout, Listed, find_layout, is_number
from .rejections import reason_columns, rejections
from .surveys.found import Fault
from .text import decimal_mark, is_plain_number


class Row(dict[str, Any]):
    """The cells that are not empty, by column name. `line` is the row's number in its sheet."""

    __slots__ = ("line", "unread")
    line: int
    unread: dict[str, str]  # the cells that are no readings, which only a rejected row may have


@dataclass
class Table:
    name: str
    source: str
    spec: TableSpec
    rows: list[Row]
    columns: set[str]
    layout: Layout
    unused: dict[str, str | None] = field(default_factory=dict)  # header → the absent column that it resembles
    listed: dict[str, Listed] = field(default_factory=dict)  # rows to tell the user of, by the finding's rule
    gaps: dict[str, list[int]] = field(default_factory=dict)  # column → the rows in which something else stood in
    rejected: list[tuple[Row, str]] = field(default_factory=list)  # left out of `rows`, each with its reason

    @cached_property
    def _headers(self) -> dict[int, Header]:
        return {index + 1: header for index, header in self.layout.readings}

    def _position(self, row: Row, column: str) -> int | None:
        """None if the row's own cell is empty."""
        cells = self.layout.grid.rows[row.line - 1]
        for at, (each, _) in self._headers[row.line].columns.items():
            if each.name == column and at < len(cells) and not is_empty(cells[at], each):
                return at
        return None

    def cell(self, row: Row, column: str) -> str:
        """Where a reading was written, which for one of a whole run may be on another of its rows."""
        same = (each for each in self.rows if each.get("run") == row.get("run") and each.get(column) == row.get(column))
        for holder in chain([row], same):
            if (at := self._position(holder, column)) is not None:
                return f"{self.where(holder)}, column {column} (cell {column_letters(at)}{holder.line})"
        return self.where(row)

    def cells_read(self) -> tuple[list[str], dict[str, str]]:
        """The ranges of cells, and each column's letters."""
        places = {
            column.name: at for at, (column, _) in self.layout.best.columns.items() if column.name in self.columns
        }
        first, last = (column_letters(end(places.values())) for end in (min, max))
        lines, stretches = [row.line for row in self.rows], []
        for _, stretch in groupby(enumerate(lines), lambda pair: pair[1] - pair[0]):
            numbers = [line for _, line in stretch]
            stretches.append(f"{first}{numbers[0]}:{last}{numbers[-1]}")
        return stretches, {name: column_letters(at) for name, at in places.items()}

    @property
    def path(self) -> str:
        sheet = self.layout.grid.sheet
        return self.source.removesuffix(f"#{sheet}") if sheet else self.source

    def where(self, row: Row) -> str:
        return f"{self.source}, row {row.line}"

    def cells_with(self, text: str) -> Iterator[str]:
        for line, cells in enumerate(self.layout.grid.rows, 1):
            for at, cell in enumerate(cells):
                if isinstance(cell, str) and text in cell:
                    yield f"{self.source}, row {line} (cell {column_letters(at)}{line})"

    def groups(self, *names: str) -> list[list[Row]]:
        return grouped(self.rows, *names)


def grouped(rows: Iterable[Row], *names: str) -> list[list[Row]]:
    """The rows that agree in the named columns, in order of first appearance."""
    groups: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for row in rows:
        groups[tuple(map(row.get, names))].append(row)
    return list(groups.values())


def read_table(
    content: bytes,
    path: str,
    sheet: str,
    name: str,
    spec: TableSpec,
    others: Sequence[TableSpec] = (),
    rejected: Mapping[str, str] | None = None,
) -> Table:
    """`rejected` is the job's: a run or row of this table, and the reason."""
    if is_spreadsheet(content):
        layouts = [find_layout(grid, spec, others) for grid in spreadsheet_grids(path, content, sheet)]
        layout = _choose_sheet(path, name, layouts)
    else:
        forms = list(text_forms(path, content))
        text, delimiter = max(forms, key=lambda form: find_layout(text_grid(path, form[0], form[1], 100), spec).score)
        layout = find_layout(text_grid(path, text, delimiter), spec, others)
    return _TableReader(name, layout, spec).table(rejected or {})


def table_in(grid: Grid, name: str, spec: TableSpec, rejected: Mapping[str, str] | None = None) -> Table:
    """Of a grid that holds this table alone, a row to a reading, as a part of a record form does."""
    return _TableReader(name, find_layout(grid, spec), spec).table(rejected or {})


def _choose_sheet(path: str, name: str, layouts: list[Layout]) -> Layout:
    if not layouts:
        raise BadInput(f"{path}: has no visible sheet")
    filled = [each for each in layouts if each.readings]
    filled = [each for each in filled if each.grid.sheet.casefold() == name.rpartition("/")[2]] or filled
    if len(filled) > 1:
        sheets = ", ".join(each.grid.sheet for each in filled)
        raise BadInput(f"{path}: several sheets could be the table '{name}' ({sheets}); name one, as {path}#SHEET")
    return filled[0] if filled else max(layouts, key=lambda each: each.score)


def _known_cells(row: list[Cell], header: Header) -> list[tuple[Column, str, Cell]]:
    """The cells that are not empty, each with its column and unit."""
    beside = {at: str(row[other]) for at, other in header.unit_cells.items() if other < len(row)}
    known = (
        (column, beside.get(at) or unit, row[at]) for at, (column, unit) in header.columns.items() if at < len(row)
    )
    return [(column, unit, cell) for column, unit, cell in known if not is_empty(cell, column)]


class _TableReader:
    def __init__(self, name: str, layout: Layout, spec: TableSpec) -> None:
        self.name, self.layout, self.spec, self.source = name, layout, spec, layout.grid.source
        self.problems: list[tuple[int, str]] = []  # by line
        self.spoilt: set[tuple[int, str]] = set()
        self.headers: dict[int, Header] = {index + 1: header for index, header in layout.readings}

    def table(self, asked: Mapping[str, str]) -> Table:
        layout, spec = self.layout, self.spec
        unused = {
            text: resembles(text, spec, layout.best.names)
            for at, text in layout.best.unused.items()
            if at not in reason_columns(layout.best)
        }
        self._check_header(unused)
        rows = self._rows()
        self._repeat_groups(rows)
        reasons = rejections(layout, spec, {row.line: row.get("run") for row in rows}, asked)
        rejected = [(row, reasons[row.line]) for row in rows if row.line in reasons]
        rows = [row for row in rows if row.line not in reasons]
        if not rows:
            raise BadInput(f"{self.source}: every run is rejected")
        self.problems = [each for each in self.problems if each[0] not in reasons]  # what was wrong may be the reason
        self.spoilt = {each for each in self.spoilt if each[0] not in reasons}
        if "run" in spec.by_name and not self.problems:
            self._share_within_runs(rows)
        self._check_complete(rows)
        if self.problems:
            raise BadInput(*(problem for _, problem in self.problems))
        columns = {name for row in rows for name in row}
        listed = {"rows_skipped": layout.skipped, "rows_doubtful": layout.doubtful, "rows_marked": layout.marked}
        unheaded = {
            f"({column_letters(at)})": None
            for index, header in layout.readings[:100]
            for at, cell in enumerate(layout.grid.rows[index])
            if at not in header.columns and at not in header.unused and is_number(cell)
        }
        return Table(
            self.name, self.source, spec, rows, columns, layout, unused | unheaded, listed, self._gaps(rows), rejected
        )

    def _gaps(self, rows: list[Row]) -> dict[str, list[int]]:
        """A cell left empty where the same tank, or the same column, otherwise has readings may be an oversight."""
        found: dict[str, list[int]] = defaultdict(list)
        for name in self.spec.decisive:
            fill = name in ("volume", "standard_level")
            for same in grouped(rows, "standard") if fill else [rows]:
                if any(name in row for row in same):
                    found[name] += [
                        row.line
                        for row in same
                        if name not in row and not (fill and {"volume", "standard_level"} & set(row))
                    ]
        return {name: lines for name, lines in found.items() if lines}

    def _check_header(self, unused: dict[str, str | None]) -> None:
        layout = self.layout
        at = f"{self.source}, row {layout.header_row}" if layout.header_row else self.source
        headers = {id(each): each for each in (layout.best, *self.headers.values())}.values()
        problems = [f"{at}, {problem}" for header in headers for problem in header.problems]
        for missing in self.spec.lacking(layout.best.names):
            close = [text for text, meant in unused.items() if meant and meant in missing]
            others = f"; other headers: {', '.join(unused)}" if unused else ""
            found = f"; is '{close[0]}' misspelt?" if close else others
            problems.append(f"{at}: no column {missing}{found}")
        if not layout.best.columns:
            problems = [
                f"{self.source}: has no header row, with a column each for {', '.join(self.spec.lacking(set()))}"
            ]
        if layout.complete and not layout.readings:
            problems.append(f"{at}: there are no readings under the header")
        if len(layout.readings) > self.spec.most_rows:
            problems.append(f"{self.source}: over the limit of {self.spec.most_rows} rows for this table")
        if problems:
            raise BadInput(*problems)

    def _complain(self, line: int, name: str, reason: str) -> None:
        at = next((at for at, (column, _) in self.headers[line].columns.items() if column.name == name), None)
        cell = "" if at is None else f" (cell {column_letters(at)}{line})"
        self.problems.append((line, f"{self.source}, row {line}, column {name}{cell}: {reason}"))
        self.spoilt.add((line, name))

    def _rows(self) -> list[Row]:
        grid, readings = self.layout.grid, self.layout.readings
        cells = [_known_cells(grid.rows[index], header) for index, header in readings]
        texts = {cell for row in cells for column, _, cell in row if column.plausible and isinstance(cell, str)}
        mark = decimal_mark(list(texts)) if any("," in text for text in texts) else None
        given = {column.name for row in cells for column, _, _ in row}
        rows = []
        for (index, header), found in zip(readings, cells, strict=True):
            row = Row()
            row.line, row.unread = index + 1, {}
            self._check_width(row.line, grid.rows[index], header, len(grid.rows[readings[0][0]]))
            for column, unit, cell in (each for each in found if each[0].unless not in given):
                try:
                    if column.name in row:
                        raise ValueError("two columns have this reading")
                    row[column.name] = value_of(cell, column, unit, mark)
                except ValueError as error:
                    shown = f"{cell:.12g}" if isinstance(cell, float) else cell
                    found_text = "" if isinstance(cell, Fault) else f"found {quoted(shown)}: "
                    self._complain(row.line, column.name, f"{found_text}{error}")
                    row.unread[column.name] = "" if isinstance(cell, Fault) else str(shown)[:30]
            rows.append(row)
        return rows

    def _check_width(self, line: int, cells: list[Cell], header: Header, usual: int) -> None:
        beyond = [str(cell) for cell in cells[header.width :] if cell != ""]
        delimiter = self.layout.grid.delimiter
        pushed_out = delimiter == "," and not beyond and len(cells) > max(header.width, usual)
        if pushed_out or (delimiter and any(map(is_plain_number, beyond))):
            found = f"{self.source}, row {line}: has {len(cells)} cells under a header of {header.width}"
            self.problems.append((line, f"{found}; a decimal comma or thousands separator may have split a number"))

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
                self.problems.append(
                    (row.line, f"{self.source}, row {row.line}: has the same {same} as row {seen[key]}")
                )
