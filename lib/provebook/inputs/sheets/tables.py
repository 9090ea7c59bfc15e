"""A table of readings, checked and in the units of its columns."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, groupby

from provebook.basis.errors import BadInput
from provebook.basis.messages import joined, located, say
from provebook.basis.places import Place

from .arrangements import arranged_layout
from .cells import is_empty
from .columns import TableSpec, with_column_wordings
from .grids import Cell, Grid, cell_range, column_letters, is_spreadsheet, spreadsheet_grids, text_forms, text_grid
from .headers import Header, header_key, resembles
from .layout import Layout, find_layout, is_number
from .places import place_of_cell, place_of_line, place_of_reading, place_of_sheet
from .rejections import reason_columns
from .rows import Row, RowReader, grouped
from .text import last_digit

__all__ = ["Row", "Table", "grouped", "read_table", "table_in"]

_COVER = re.compile(r"(?i)封面|首页|基本信息|cover")


@dataclass
class Table:
    name: str
    source: str
    spec: TableSpec
    rows: list[Row]
    columns: set[str]
    layout: Layout
    unused: dict[str, str | None] = field(default_factory=dict)  # header → the absent column that it resembles
    listed: dict[str, list[tuple[int | str, str]]] = field(default_factory=dict)  # rows to tell of, by finding
    gaps: dict[str, list[int | str]] = field(default_factory=dict)  # column → the rows in which another stood in
    rejected: list[tuple[Row, str]] = field(default_factory=list)  # left out of `rows`, each with its reason
    covers: list[Layout] = field(default_factory=list)  # the title sheets of a book that has just this one of readings

    def _position(self, row: Row, column: str) -> int | None:
        """None if the row's own cell is empty, or if the table was restored from a record and so has no cells."""
        if row.line not in self.layout.header_of:
            return None
        cells = self.layout.grid.rows[row.line - 1]
        for name in (column, *(end for name, _, end in self.spec.differences if name == column)):
            for at, (each, _) in self.layout.header_of[row.line].columns.items():
                if each.name == name and at < len(cells) and not is_empty(cells[at], each):
                    return at
        return None

    def label(self, row: Row) -> int | str:
        """Its row in the sheet, or its cells where the sheet has no row to a reading."""
        return self.layout.label(row.line)

    def cell(self, row: Row, column: str) -> Place:
        """Where a reading was written, which for one of a whole run may be on another of its rows."""
        same = (each for each in self.rows if each.get("run") == row.get("run") and each.get(column) == row.get(column))
        for holder in chain([row], same):
            if (at := self._position(holder, column)) is not None:
                return place_of_reading(self.layout, holder.line, column, at)
        return self.where(row)

    def refuse(self, row: Row, column: str, reason: str) -> BadInput:
        return BadInput(located(place_of_reading(self.layout, row.line, column, self._position(row, column)), reason))

    def beside(self, row: Row, title: str) -> tuple[Cell, Place] | None:
        """The cell, and where it is, of an unused column whose header fits this pattern."""
        grid, cells = self.layout.grid, self.layout.grid.rows[row.line - 1]
        for at, text in self.layout.header_of[row.line].unused.items():
            if re.match(title, header_key(text)) and at < len(cells) and cells[at] != "":
                return cells[at], place_of_cell(grid, grid.place(row.line - 1, at))
        return None

    def cells_read(self) -> tuple[list[str], dict[str, str]]:
        """The ranges of cells; and each column's letters, or its first cell where it is no column of the sheet."""
        grid, best = self.layout.grid, self.layout.best
        places = {column.name: at for at, (column, _) in best.columns.items() if column.name in self.columns}
        index = self.layout.readings[0][0]
        moved = {name: grid.address(index, at) for name, at in places.items() if (index, at) in grid.places}
        stretches = []
        for _, numbered in groupby(enumerate(row.line for row in self.rows), lambda pair: pair[1] - pair[0]):
            lines = [line for _, line in numbered]
            if grid.rearranged:
                stretches.append(cell_range(place for line in lines for place in self.layout.cells_of(line)))
            else:
                stretches.append(
                    cell_range(
                        (line - 1, places[name]) for line in (lines[0], lines[-1]) for name in places.keys() - moved
                    )
                )
        letters = {name: moved.get(name) or column_letters(at) for name, at in places.items()}
        return stretches, {name: each for name, each in letters.items() if name in moved or not grid.rearranged}

    @property
    def place(self) -> Place:
        """The table's file and sheet."""
        return place_of_sheet(self.layout.grid)

    def where(self, row: Row) -> Place:
        return place_of_line(self.layout, row.line)

    def cells_with(self, text: str) -> Iterator[Place]:
        for index, cells in enumerate(self.layout.grid.whole.rows):
            for at, cell in enumerate(cells):
                if isinstance(cell, str) and text in cell:
                    yield place_of_cell(self.layout.grid, (index, at))

    def last_digit(self, column: str, rows: Sequence[Row] | None = None) -> float:
        """Return one unit of the finest digit to which a column was written, in the column's unit.

        Parameters
        ----------
        column
            The column's name.
        rows
            The rows to look at. By default they are all the table's.
        """
        rows = [row for row in (self.rows if rows is None else rows) if column in row]
        written = [row.last_digits[column] for row in rows if column in row.last_digits]
        # A log, and a record before 0.4.0, have only the values.
        return min(written) if written else last_digit(row[column] for row in rows)

    def groups(self, *names: str) -> list[list[Row]]:
        return grouped(self.rows, *names)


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
    covers: list[Layout] = []
    if is_spreadsheet(content):
        layouts = [arranged_layout(grid, name, spec, others) for grid in spreadsheet_grids(path, content, sheet)]
        layout = _choose_sheet(path, name, layouts)
        covers = [Layout(each.grid.whole) for each in layouts if each is not layout and _COVER.search(each.grid.sheet)]
    else:
        forms = list(text_forms(path, content))
        text, delimiter = max(forms, key=lambda form: _promise(text_grid(path, form[0], form[1], 100), name, spec))
        layout = arranged_layout(text_grid(path, text, delimiter), name, spec, others)
    return replace(_table(name, layout, spec, rejected or {}), covers=covers)


def _promise(start: Grid, name: str, spec: TableSpec) -> tuple[bool, int]:
    try:
        return arranged_layout(start, name, spec).score
    except BadInput:  # its table is recognised, which is all that is asked here
        return True, 0


def table_in(grid: Grid, name: str, spec: TableSpec, rejected: Mapping[str, str] | None = None) -> Table:
    """Of a grid that holds this table alone, a row to a reading, as a part of a record form does."""
    return _table(name, find_layout(grid, spec), spec, rejected or {})


def _choose_sheet(path: str, name: str, layouts: list[Layout]) -> Layout:
    if not layouts:
        raise BadInput(say("{path}: has no visible sheet", path=path))
    filled = [each for each in layouts if each.readings]
    filled = [each for each in filled if each.grid.sheet.casefold() == name.rpartition("/")[2]] or filled
    if len(filled) > 1:
        sheets = ", ".join(each.grid.sheet for each in filled)
        raise BadInput(
            say(
                "{path}: several sheets could be the table '{name}' ({sheets}); name one, as {path}#SHEET",
                path=path,
                name=name,
                sheets=sheets,
            )
        )
    return filled[0] if filled else max(layouts, key=lambda each: each.score)


def _table(name: str, layout: Layout, spec: TableSpec, asked: Mapping[str, str]) -> Table:
    unused = {
        text: resembles(text, spec, layout.best.names)
        for at, text in layout.best.unused.items()
        if at not in reason_columns(layout.best)
    }
    _check_header(layout, spec, unused)
    reader = RowReader(layout, spec)
    rows, rejected = reader.read(asked)
    skipped = sorted([*layout.skipped, *((line, "0") for line in reader.unused_slots)])
    grid, columns = layout.grid, {name for row in rows for name in row}
    found = {"rows_skipped": skipped, "rows_doubtful": layout.doubtful, "rows_marked": layout.marked}
    listed = {rule: [(layout.label(line), text) for line, text in lines] for rule, lines in found.items()}
    unheaded = {
        f"({grid.place(index, at)[0] + 1 if grid.turned else column_letters(grid.place(index, at)[1])})": None
        for index, header in layout.readings[:100]
        for at, cell in enumerate(grid.rows[index])
        if not header.is_headed(at) and is_number(cell)
    }
    gaps = {column: [layout.label(row.line) for row in empty] for column, empty in _gaps(spec, rows).items() if empty}
    return Table(name, grid.source, spec, rows, columns, layout, unused | unheaded, listed, gaps, rejected)


def _gaps(spec: TableSpec, rows: list[Row]) -> dict[str, list[Row]]:
    """A cell left empty where the same tank, or the same column, otherwise has readings may be an oversight."""
    found: dict[str, list[Row]] = defaultdict(list)
    for name in spec.decisive:
        fill = name in ("volume", "standard_level")
        for same in grouped(rows, "standard") if fill else [rows]:
            if any(name in row for row in same):
                found[name] += [
                    row for row in same if name not in row and not (fill and {"volume", "standard_level"} & set(row))
                ]
    return found


def _header_problems(layout: Layout) -> Iterator[str]:
    grid = layout.grid

    def where(header: Header, at: int) -> str:
        row, column = grid.place(header.row, at)
        name = header.columns[header.echoes.get(at, at)][0].name
        if grid.rearranged:
            return joined(", ", [str(place_of_cell(grid, (row, column))), name])
        return say(
            "{source}, row {row}, column {letters} ({name})",
            source=grid.source,
            row=row + 1,
            letters=column_letters(column),
            name=name,
        )

    for header, at, first in layout.doubled():
        if grid.rearranged:
            reason = say("cell {cell} heads the same reading", cell=grid.address(header.row, first))
        else:
            reason = say("column {letters} has the same reading", letters=column_letters(first))
        yield located(where(header, at), reason)
    for header in (layout.best, *layout.headers):
        yield from (located(where(header, at), reason) for at, reason in header.problems if at in header.columns)


def _check_header(layout: Layout, spec: TableSpec, unused: dict[str, str | None]) -> None:
    source, best = layout.grid.source, layout.best
    if not best.columns:
        needed = with_column_wordings(", ".join(spec.lacking(set())), spec.columns)
        raise BadInput(
            say("{source}: has no header row, with a column each for {needed}", source=source, needed=needed)
        )
    at, problems = place_of_line(layout, best.row + 1), list(dict.fromkeys(_header_problems(layout)))
    for missing in spec.lacking(best.names):
        problem = say("{at}: no column {missing}", at=at, missing=with_column_wordings(missing, spec.columns))
        if close := [text for text, meant in unused.items() if meant and meant in missing]:
            problem = say("{problem}; is '{header}' misspelt?", problem=problem, header=close[0])
        elif unused:
            problem = say("{problem}; other headers: {headers}", problem=problem, headers=", ".join(unused))
        problems.append(problem)
    if layout.complete and not layout.readings:
        problems.append(say("{at}: there are no readings under the header", at=at))
    if len(layout.readings) > spec.most_rows:
        problems.append(
            say("{source}: over the limit of {rows} rows for this table", source=source, rows=spec.most_rows)
        )
    if problems:
        raise BadInput(*problems)
