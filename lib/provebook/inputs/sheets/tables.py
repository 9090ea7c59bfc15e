"""This module reads a file as a table of readings, which are checked and in the units of their columns."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from provebook.basis.errors import BadInput
from provebook.basis.messages import joined, located, say
from provebook.basis.places import Place

from .arrangements import arranged_layout
from .cells import is_empty
from .columns import TableSpec, with_column_wordings
from .grids import (
    Cell,
    Grid,
    cell_or_empty,
    cell_range,
    column_letters,
    is_spreadsheet,
    spreadsheet_grids,
    text_forms,
    text_grid,
)
from .headers import Header, header_key, resembled_column
from .layout import Layout, is_number
from .places import place_of_cell, place_of_line, place_of_reading, place_of_sheet
from .rejections import reason_columns
from .row_reader import RowReader
from .rows import Row, grouped
from .scanning import find_layout
from .text import last_digit

__all__ = ["Row", "Table", "grouped", "read_table", "table_in"]

# This matches the name of a title sheet, such as 封面 or "Cover".
_COVER_SHEET = re.compile(r"(?i)封面|首页|基本信息|cover")
# Either of these columns says how much a tank held.
_FILL_COLUMNS = ("volume", "standard_level")
# This many rows are enough to choose a text file's encoding and delimiter, or to notice a column without a header.
_SAMPLE_ROWS = 100


@dataclass
class Table:
    """A table of readings, with what is needed to point to its cells in the user's file."""

    name: str  # The table's name in the job.
    source: str  # The file, followed by #SHEET if the file has sheets.
    spec: TableSpec
    rows: list[Row]  # The rows that count.
    columns: set[str]  # The names of the columns that have a value in any of those rows.
    layout: Layout
    # The headers that were not read, each with the name of the absent column that it resembles, if any.
    unused: dict[str, str | None] = field(default_factory=dict)
    # By the name of a finding, the rows that it reports. Each has its label and a text from it.
    listed: dict[str, list[tuple[int | str, str]]] = field(default_factory=dict)
    # By column name, the labels of the rows in which its cell is empty, so that another value is used.
    gaps: dict[str, list[int | str]] = field(default_factory=dict)
    # The rows that are left out of `rows`, each with its reason.
    rejected: list[tuple[Row, str]] = field(default_factory=list)
    # The title sheets of the same workbook.
    covers: list[Layout] = field(default_factory=list)

    def _column_index(self, row: Row, column_name: str) -> int | None:
        """Return the column index of a reading. If the reading is end minus start, it is the end's column.

        Return None if the row's own cell is empty, or if the table was restored from a record and so has no cells.
        """
        header = self.layout.header_of.get(row.line)
        if header is None:
            return None
        cells = self.layout.grid.rows[row.line - 1]
        end_names = [end for difference, _, end in self.spec.differences if difference == column_name]
        for name in (column_name, *end_names):
            for column_index, (column, _) in header.columns.items():
                if column.name == name and not is_empty(cell_or_empty(cells, column_index), column):
                    return column_index
        return None

    def label(self, row: Row) -> int | str:
        """Return a row's number in the sheet, or its range of cells if the sheet was rearranged."""
        return self.layout.label(row.line)

    def cell(self, row: Row, column: str) -> Place:
        """Return where a reading was written. A reading of a whole run may stand on another row of that run."""
        run = row.get("run")
        value = row.get(column)
        alike = (other for other in self.rows if other.get("run") == run and other.get(column) == value)
        for candidate in chain([row], alike):
            column_index = self._column_index(candidate, column)
            if column_index is not None:
                return place_of_reading(self.layout, candidate.line, column, column_index)
        return self.where(row)

    def refuse(self, row: Row, column: str, reason: str) -> BadInput:
        """Return the error that refuses one reading, for the caller to raise."""
        place = place_of_reading(self.layout, row.line, column, self._column_index(row, column))
        return BadInput(located(place, reason))

    def beside(self, row: Row, title: str) -> tuple[Cell, Place] | None:
        """Return a row's cell and its place in an unused column whose header matches the pattern `title`, or None."""
        grid = self.layout.grid
        row_index = row.line - 1
        cells = grid.rows[row_index]
        for column_index, text in self.layout.header_of[row.line].unused.items():
            cell = cell_or_empty(cells, column_index)
            if re.match(title, header_key(text)) and cell != "":
                return cell, place_of_cell(grid, grid.place(row_index, column_index))
        return None

    def cells_read(self) -> tuple[list[str], dict[str, str]]:
        """Return the ranges of cells that were read, and where each column stands, by its name.

        A column is given by its letters, or by its first cell if it is no column of the sheet.
        """
        grid = self.layout.grid
        indices = {}
        for column_index, (column, _) in self.layout.best.columns.items():
            if column.name in self.columns:
                indices[column.name] = column_index

        first_row = self.layout.readings[0][0]
        locations = {}
        unmoved_indices = []
        for name, column_index in indices.items():
            if (first_row, column_index) in grid.places:
                locations[name] = grid.address(first_row, column_index)
            elif not grid.rearranged:
                locations[name] = column_letters(column_index)
                unmoved_indices.append(column_index)

        ranges = []
        for lines in _consecutive_lines(self.rows):
            if grid.rearranged:
                positions = [position for line in lines for position in self.layout.cells_of(line)]
            else:
                positions = [(line - 1, index) for line in (lines[0], lines[-1]) for index in unmoved_indices]
            ranges.append(cell_range(positions))
        return ranges, locations

    @property
    def place(self) -> Place:
        """Return the table's file and sheet."""
        return place_of_sheet(self.layout.grid)

    def where(self, row: Row) -> Place:
        """Return the place of a whole row."""
        return place_of_line(self.layout, row.line)

    def cells_with(self, text: str) -> Iterator[Place]:
        """Yield the place of each cell of the sheet that contains this text."""
        for row_index, cells in enumerate(self.layout.grid.whole.rows):
            for column_index, cell in enumerate(cells):
                if isinstance(cell, str) and text in cell:
                    yield place_of_cell(self.layout.grid, (row_index, column_index))

    def last_digit(self, column: str, rows: Sequence[Row] | None = None) -> float:
        """Return one unit of the finest digit to which a column was written, in the column's unit.

        Parameters
        ----------
        column
            The column's name.
        rows
            The rows to look at. By default they are all the table's.
        """
        if rows is None:
            rows = self.rows
        rows = [row for row in rows if column in row]
        written = [row.last_digits[column] for row in rows if column in row.last_digits]
        # A log, and a record before 0.4.0, have only the values.
        return min(written) if written else last_digit(row[column] for row in rows)

    def groups(self, *names: str) -> list[list[Row]]:
        """Return the groups of rows that agree in the named columns, in order of first appearance."""
        return grouped(self.rows, *names)


def _consecutive_lines(rows: Sequence[Row]) -> list[list[int]]:
    """Return the lines of these rows in stretches without a gap, such as [2, 3, 4] and [6, 7]."""
    stretches: list[list[int]] = []
    for row in rows:
        if stretches and row.line == stretches[-1][-1] + 1:
            stretches[-1].append(row.line)
        else:
            stretches.append([row.line])
    return stretches


def read_table(
    content: bytes,
    path: str,
    sheet: str,
    name: str,
    spec: TableSpec,
    others: Sequence[TableSpec] = (),
    rejected: Mapping[str, str] | None = None,
) -> Table:
    """Read one table from a spreadsheet or a text file. Raise BadInput with everything that is wrong with it.

    Parameters
    ----------
    content
        The bytes of the file.
    path
        The file's path as the job names it, for messages.
    sheet
        The name of the sheet. If it is empty, the one visible sheet that has this table is read.
    name
        The table's name in the job.
    spec
        What the procedure expects of the table.
    others
        The procedure's other tables, which may stand on the same sheet.
    rejected
        The reason for each run or row that the job rejects, by a name such as `run 2`.
    """
    covers: list[Layout] = []
    if is_spreadsheet(content):
        layouts = [arranged_layout(grid, name, spec, others) for grid in spreadsheet_grids(path, content, sheet)]
        layout = _choose_sheet(path, name, layouts)
        for other in layouts:
            if other is not layout and _COVER_SHEET.search(other.grid.sheet):
                covers.append(Layout(other.grid.whole))
    else:
        forms = list(text_forms(path, content))
        text, delimiter = max(forms, key=lambda form: _score_text_form(path, form, name, spec))
        layout = arranged_layout(text_grid(path, text, delimiter), name, spec, others)
    table = _build_table(name, layout, spec, rejected or {})
    return replace(table, covers=covers)


def _score_text_form(path: str, form: tuple[str, str], name: str, spec: TableSpec) -> tuple[bool, int]:
    """Return how well the table is recognised in the first rows of a file, given as a text and a delimiter."""
    text, delimiter = form
    sample = text_grid(path, text, delimiter, first_rows=_SAMPLE_ROWS)
    try:
        return arranged_layout(sample, name, spec).score
    except BadInput:  # The table was recognised, which is all that is asked here.
        return True, 0


def table_in(grid: Grid, name: str, spec: TableSpec, rejected: Mapping[str, str] | None = None) -> Table:
    """Read a table from a grid that holds it alone and needs no rearranging, as a part of a record form does."""
    return _build_table(name, find_layout(grid, spec), spec, rejected or {})


def _choose_sheet(path: str, name: str, layouts: list[Layout]) -> Layout:
    """Return the layout of the sheet that has the table. If none has it, return the one that comes nearest."""
    if not layouts:
        raise BadInput(say("{path}: has no visible sheet", path=path))
    with_readings = [layout for layout in layouts if layout.readings]
    if not with_readings:
        return max(layouts, key=lambda layout: layout.score)
    name_without_bench = name.rpartition("/")[2]
    named_alike = [layout for layout in with_readings if layout.grid.sheet.casefold() == name_without_bench]
    candidates = named_alike or with_readings
    if len(candidates) > 1:
        raise BadInput(
            say(
                "{path}: several sheets could be the table '{name}' ({sheets}); name one, as {path}#SHEET",
                path=path,
                name=name,
                sheets=", ".join(layout.grid.sheet for layout in candidates),
            )
        )
    return candidates[0]


def _build_table(name: str, layout: Layout, spec: TableSpec, rejected_by_job: Mapping[str, str]) -> Table:
    """Check a layout's header, read its rows, and list what was not read."""
    unused = {}
    for column_index, text in layout.best.unused.items():
        if column_index not in reason_columns(layout.best):
            unused[text] = resembled_column(text, spec, layout.best.names)
    _check_header(layout, spec, unused)
    reader = RowReader(layout, spec)
    rows, rejected = reader.read(rejected_by_job)

    unused_slots = [(line, "0") for line in reader.unused_slots]
    lines_by_finding = {
        "rows_skipped": sorted(layout.skipped + unused_slots),
        "rows_doubtful": layout.doubtful,
        "rows_marked": layout.marked,
    }
    listed = {}
    for finding, lines in lines_by_finding.items():
        listed[finding] = [(layout.label(line), text) for line, text in lines]
    gaps = {}
    for column_name, rows_with_gap in _gaps(spec, rows).items():
        if rows_with_gap:
            gaps[column_name] = [layout.label(row.line) for row in rows_with_gap]
    unused |= dict.fromkeys(_unheaded_columns(layout))
    columns = {column_name for row in rows for column_name in row}
    return Table(name, layout.grid.source, spec, rows, columns, layout, unused, listed, gaps, rejected)


def _unheaded_columns(layout: Layout) -> Iterator[str]:
    """Yield a label such as "(H)" for each number that has no header. In a turned table it names the sheet's row."""
    grid = layout.grid
    for row_index, header in layout.readings[:_SAMPLE_ROWS]:
        for column_index, cell in enumerate(grid.rows[row_index]):
            if not header.is_headed(column_index) and is_number(cell):
                sheet_row, sheet_column = grid.place(row_index, column_index)
                label = sheet_row + 1 if grid.turned else column_letters(sheet_column)
                yield f"({label})"


def _gaps(spec: TableSpec, rows: list[Row]) -> dict[str, list[Row]]:
    """Return, by column name, the rows whose empty cell may be an oversight.

    That is so where the same column otherwise has readings. For a fill, they must be readings of the same tank.
    """
    gaps: dict[str, list[Row]] = defaultdict(list)
    for name in spec.decisive:
        is_fill = name in _FILL_COLUMNS
        groups = grouped(rows, "standard") if is_fill else [rows]
        sufficient = _FILL_COLUMNS if is_fill else (name,)
        for group in groups:
            if any(name in row for row in group):
                gaps[name] += [row for row in group if row.keys().isdisjoint(sufficient)]
    return gaps


def _place_of_header(grid: Grid, header: Header, column_index: int) -> str:
    """Return a message that names the header cell of one column."""
    sheet_row, sheet_column = grid.place(header.row, column_index)
    name = header.column(header.first_of_merged(column_index)).name
    if grid.rearranged:
        return joined(", ", [str(place_of_cell(grid, (sheet_row, sheet_column))), name])
    return say(
        "{source}, row {row}, column {letters} ({name})",
        source=grid.source,
        row=sheet_row + 1,
        letters=column_letters(sheet_column),
        name=name,
    )


def _header_problems(layout: Layout) -> Iterator[str]:
    """Yield a message for each column that repeats another, or whose unit is wrong or in doubt."""
    grid = layout.grid
    for header, later, first in layout.doubled_columns():
        if grid.rearranged:
            reason = say("cell {cell} heads the same reading", cell=grid.address(header.row, first))
        else:
            reason = say("column {letters} has the same reading", letters=column_letters(first))
        yield located(_place_of_header(grid, header, later), reason)
    for header in (layout.best, *layout.headers):
        for column_index, problem in header.problems:
            if column_index in header.columns:
                yield located(_place_of_header(grid, header, column_index), problem)


def _check_header(layout: Layout, spec: TableSpec, unused: dict[str, str | None]) -> None:
    """Refuse a table whose header is missing, incomplete or faulty, or that has no rows or too many."""
    source = layout.grid.source
    header = layout.best
    if not header.columns:
        needed = with_column_wordings(", ".join(spec.lacking(set())), spec.columns)
        raise BadInput(
            say("{source}: has no header row, with a column each for {needed}", source=source, needed=needed)
        )
    place = place_of_line(layout, header.row + 1)
    problems = list(dict.fromkeys(_header_problems(layout)))
    for missing in spec.lacking(header.names):
        problem = say("{at}: no column {missing}", at=place, missing=with_column_wordings(missing, spec.columns))
        misspelt = [text for text, resembled in unused.items() if resembled and resembled in missing]
        if misspelt:
            problem = say("{problem}; is '{header}' misspelt?", problem=problem, header=misspelt[0])
        elif unused:
            problem = say("{problem}; other headers: {headers}", problem=problem, headers=", ".join(unused))
        problems.append(problem)
    if layout.complete and not layout.readings:
        problems.append(say("{at}: there are no readings under the header", at=place))
    if len(layout.readings) > spec.most_rows:
        problems.append(
            say("{source}: over the limit of {rows} rows for this table", source=source, rows=spec.most_rows)
        )
    if problems:
        raise BadInput(*problems)
