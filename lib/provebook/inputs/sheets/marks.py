"""This module finds what a sheet itself says against the way that it was read.

Each doubt becomes a query. No row is dropped because of one.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from provebook.basis.places import Place

from .cells import is_empty
from .grids import Cell, Grid, cell_text
from .headers import Header, is_unit
from .layout import is_number
from .places import place_of_cell, place_of_line
from .rejections import reason_columns
from .remarks import asks_if_void, says_void, voids_row
from .tables import Row, Table
from .text import folded, shortened_text, split_number
from .units import convert

_MOST_ROWS = 2000
_MOST_HEADERS = 50
_MOST_SERIALS_QUOTED = 5
# A column whose numbers are all within this fraction of a reading may be another version of that reading.
_SIMILAR = 0.1

# These answer yes or no in a column such as 是否剔除 (rejected?). There, a cross is a tick in the box.
_YES = ("是", "√", "✓", "×", "✗", "x", "y", "yes", "true", "1")
_NO = ("否", "n", "no", "false", "0")
# This matches the header of a column that says whether a row is valid, such as 是否有效 or "Used?".
_VALIDITY_HEADER = re.compile(r"(?i)是否(有效|采用)|^有效|^(valid|used?)\??$")
# This matches 压力均为绝压 or "pressures are absolute", unless it is said of the atmosphere or of a vapour.
_ABSOLUTE_PRESSURE = re.compile(
    r"(?i)(?<!大气)(?<!汽)(?<!气)压力(值|读数)?均?[为是]绝对?压|pressures? (is|are) absolute"
)

# This matches the label of an item's serial number, such as 出厂编号, "Serial no." or "S/N".
_SERIAL_LABEL = (
    r"(?:表号|器号|出厂编号|仪表编号|被检\w{0,6}编号|(?<!标准)流量计编号|serial(?: n\w*\.?)?|s/n|meter (?:no\.?|id))"
)
# This captures that label and any serial number after it, as in "型号:LC 出厂编号:M-203".
_LABEL_AND_SERIAL = re.compile(rf"(?i)(?:.*\s)??({_SERIAL_LABEL})\s*[:#]?\s*(\S*)")
# This matches 调整前, "as found" or "before repair".
_BEFORE_ADJUSTMENT = re.compile(r"(?i)(调整|调修|调校|修理|维修|调|修)前|as[ -]found|before (adjust|repair)")
# This matches 调整后, "as left" or "after repair".
_AFTER_ADJUSTMENT = re.compile(r"(?i)(调整|调修|调校|修理|维修|调|修)后|as[ -]left|after (adjust|repair)")
# This matches a mention of some of the runs, such as 前三次 (the first three) or 第4次.
_SOME_RUNS = re.compile("[前后第].{1,2}次")

# This matches the start of the name of a later version, such as 复测 (retest) or "final".
_NEWER_PREFIX = r"复测|重测|复检|调整后|更正|最终|retest|corrected|final"
# This matches the end of the name of a later version, such as " (2)", "-副本", "_new", " v2" or " 2".
_NEWER_SUFFIX = (
    r"[\s_-]*(\(\d+\)|\(?(副本|新|改|修改|修正|更正|最终|复测|重测|copy|new|final|corrected|rev\w*|v\d+)\)?.*)|[\s_]+\d"
)
# This matches the header of a later version of a column, such as "脉冲数(复测)" or "Corrected pulses".
_NEWER_HEADER = re.compile(f".+?(?:{_NEWER_SUFFIX})|(?:{_NEWER_PREFIX}).+", re.IGNORECASE)


class SheetDoubt(NamedTuple):
    """One thing in a sheet that casts doubt on the way that it was read."""

    rule: str  # The name of the query.
    place: Place
    found: str  # The text that the query quotes.
    rows: list[Row]  # The rows that the doubt is about. A confirmation lapses if they change.


def sheet_doubts(table: Table, other_tables: list[Table]) -> Iterator[SheetDoubt]:
    """Yield every doubt about a table. The sheets of `other_tables`, which the job reads too, raise none."""
    yield from _marked_rows(table)
    yield from _void_comments(table)
    yield from _doubts_from_notes(table)
    yield from _rows_left_out(table)
    yield from _several_tests(table)
    yield from _hidden_readings(table)
    yield from _rival_columns(table)
    yield from _units_in_single_cells(table)
    yield from _newer_sheets(table, other_tables)


def _place(table: Table, line: int, column_index: int) -> Place:
    """Return the place in the sheet of one cell of a table's grid."""
    grid = table.layout.grid
    return place_of_cell(grid, grid.place(line - 1, column_index))


def _marked_rows(table: Table) -> Iterator[SheetDoubt]:
    """Yield a doubt for each row that was used though it is hidden, struck through or remarked on as void."""
    grid = table.layout.grid
    used_rows = {row.line: row for row in table.rows}
    for row_index, header in table.layout.readings:
        row = used_rows.get(row_index + 1)
        if row is None:
            continue
        cells = grid.rows[row_index]
        if _is_hidden(table, row):
            yield SheetDoubt("row_hidden", table.where(row), "", [row])
        for column_index, cell in enumerate(cells):
            is_reading = cell != "" and column_index in header.columns
            if is_reading and grid.place(row_index, column_index) in grid.marks.struck:
                yield SheetDoubt("row_struck", _place(table, row.line, column_index), "", [row])
                break
        for column_index, remark in _void_remarks(cells, header):
            yield SheetDoubt("row_remarked", _place(table, row.line, column_index), shortened_text(remark), [row])


def _is_hidden(table: Table, row: Row) -> bool:
    grid = table.layout.grid
    if not grid.rearranged:
        return row.line - 1 in grid.marks.hidden
    positions = table.layout.cells_of(row.line)
    if grid.turned:
        return any(column_index in grid.marks.hidden_columns for _, column_index in positions)
    return any(row_index in grid.marks.hidden for row_index, _ in positions)


def _void_remarks(cells: list[Cell], header: Header) -> Iterator[tuple[int, str]]:
    """Yield the column index and the text of each cell that calls its row void, in words or by an answer."""
    for column_index, cell in enumerate(cells):
        if column_index in header.columns and header.column(column_index).name != "run":
            continue
        if _continues_merged_cell(cells, header, column_index):
            continue
        title = header.unused.get(column_index, "")
        text = f"{cell:g}" if isinstance(cell, float) else cell_text(cell)
        affirms_void = asks_if_void(title) and text.casefold() in _YES and column_index not in reason_columns(header)
        denies_valid = _VALIDITY_HEADER.search(title) and text.casefold() in _NO
        if affirms_void or denies_valid:
            yield column_index, f"{title}: {text}"
        elif voids_row(cell):
            yield column_index, text


def _continues_merged_cell(cells: list[Cell], header: Header, column_index: int) -> bool:
    if column_index in header.continuations:
        return True
    if column_index == 0 or cells[column_index] != cells[column_index - 1]:
        return False
    return header.unused.get(column_index) == header.unused.get(column_index - 1)


def _void_comments(table: Table) -> Iterator[SheetDoubt]:
    """Yield a doubt for each comment that says "void" on a row that was used, or on a title or note of the table."""
    grid = table.layout.grid
    if not grid.marks.comments:
        return
    used_rows = {row.line: row for row in table.rows}
    moved_to = defaultdict(list)  # For a position in the sheet, this has the grid's rows that hold its cell.
    for (row_index, _), position in grid.places.items():
        moved_to[position].append(row_index)
    for position, comment in grid.marks.comments.items():
        if not voids_row(comment):
            continue
        row_indices = moved_to.get(position, [])
        if not row_indices and not grid.rearranged:
            row_indices = [position[0]]
        commented_rows = [used_rows[index + 1] for index in row_indices if index + 1 in used_rows]
        is_on_a_note = not set(row_indices).isdisjoint(table.layout.other_rows)
        if commented_rows or (is_on_a_note and says_void(comment)):
            place = place_of_cell(grid, position)
            yield SheetDoubt("row_remarked", place, shortened_text(comment), commented_rows or table.rows)


def _notes(table: Table) -> Iterator[tuple[int, int, str]]:
    """Yield the line, the column index and the text of each cell of the titles, headings and footnotes."""
    headers = table.layout.headers[:_MOST_HEADERS]
    header_texts = {text for header in headers for text in header.unused.values()}
    for row_index in table.layout.other_rows[:_MOST_ROWS]:
        cells = table.layout.grid.rows[row_index]
        for column_index, cell in enumerate(cells):
            if not isinstance(cell, str) or not cell or cell in cells[:column_index]:
                continue
            if " ".join(cell.split()) not in header_texts:
                yield row_index + 1, column_index, cell


def _doubts_from_notes(table: Table) -> Iterator[SheetDoubt]:
    """Yield a doubt where a note or the sheet's name says "void", or a note says that pressures are absolute."""
    for line, column_index, text in _notes(table):
        if says_void(text) and not _is_obeyed(table, text):
            yield SheetDoubt("note_says_void", _place(table, line, column_index), shortened_text(text), table.rows)
        if _ABSOLUTE_PRESSURE.search(text) and any(table.spec.by_name[name].unit == "MPa" for name in table.columns):
            yield SheetDoubt("absolute_pressure", _place(table, line, column_index), shortened_text(text), table.rows)
    sheet_name = table.layout.grid.sheet
    if voids_row(sheet_name):
        yield SheetDoubt("note_says_void", table.place, shortened_text(sheet_name), table.rows)


def _is_obeyed(table: Table, note: str) -> bool:
    """Tell whether a note names runs, and all of them have been rejected."""
    named_runs = set(re.findall(r"\d+", note))
    rejected_runs = {row.get("run") for row, _ in table.rejected}
    return bool(named_runs) and named_runs <= rejected_runs


def _rows_left_out(table: Table) -> Iterator[SheetDoubt]:
    layout = table.layout
    label_by_line = dict(layout.left_out)
    if layout.grid.turned:  # In a turned table, a run that lacks a cell may look like a remark.
        label_by_line.update(layout.doubtful)
    for line, label in label_by_line.items():
        yield SheetDoubt("row_left_out", place_of_line(layout, line), shortened_text(label), table.rows)


def _several_tests(table: Table) -> Iterator[SheetDoubt]:
    """Yield one doubt if a table seems to hold several items, tests before and after an adjustment, or a retest."""
    if serials := _differing_serials(table):
        yield SheetDoubt("two_items", table.place, ", ".join(serials[:_MOST_SERIALS_QUOTED]), table.rows)
    elif words := _words_of_adjustment(table):
        yield SheetDoubt("before_and_after", table.place, words, table.rows)
    elif first_row := _start_of_second_test(table):
        yield SheetDoubt("second_test", table.where(first_row), "", table.rows)


def _differing_serials(table: Table) -> list[str]:
    """Return the serial numbers under the first label that has more than one. If no label has, the list is empty."""
    serials_by_label: dict[str, dict[str, str]] = defaultdict(dict)
    for label, serial in _serials(table):
        if re.search(r"\d", serial):  # A text without a digit is a blank, or the next label.
            serials_by_label[label].setdefault(folded(serial), serial)
    for serials in serials_by_label.values():
        if len(serials) > 1:
            return list(serials.values())
    return []


def _serials(table: Table) -> Iterator[tuple[str, str]]:
    """Yield each label of a serial number, with the number in its own cell, in the next one, or down its column."""
    grid_rows = table.layout.grid.rows
    for line, column_index, text in _notes(table):
        if match := _LABEL_AND_SERIAL.match(text):
            label, serial = match.groups()
            if not serial:
                next_cells = grid_rows[line - 1][column_index + 1 : column_index + 4]
                next_value = next((cell for cell in next_cells if cell not in ("", text)), "")
                serial = shortened_text(next_value)
            yield f"{column_index} {label}", serial  # The same label in another column may be a standard's.
    for column_index, text in table.layout.best.unused.items():
        if re.fullmatch(_SERIAL_LABEL, text, re.IGNORECASE):
            for row in table.rows:
                cells = grid_rows[row.line - 1]
                if column_index < len(cells):
                    yield text, shortened_text(cells[column_index])


def _words_of_adjustment(table: Table) -> str | None:
    """Return the sheet's words for "after adjustment" if it seems to have runs from before that too, or else None."""
    first_line = table.rows[0].line
    last_line = table.rows[-1].line
    notes = [(line, text) for line, _, text in _notes(table)]
    if _BEFORE_ADJUSTMENT.search(table.spec.titles) or _AFTER_ADJUSTMENT.search(table.spec.titles):
        # The job has a table for each, so such words above the runs are only the two tables' titles.
        notes = [(line, text) for line, text in notes if line > first_line]
    # A footnote counts only if it speaks of some of the runs.
    texts = [text for line, text in notes if line < last_line or _SOME_RUNS.search(text)]
    for row in table.rows[:_MOST_ROWS]:
        cells = table.layout.grid.rows[row.line - 1]
        texts += [cell for cell in cells if isinstance(cell, str) and not is_number(cell)]
    after = next((match for match in map(_AFTER_ADJUSTMENT.search, texts) if match), None)
    if after is None:
        return None
    says_before = any(map(_BEFORE_ADJUSTMENT.search, texts))
    adjusted_midway = any(first_line < line < last_line and _AFTER_ADJUSTMENT.search(text) for line, text in notes)
    return after[0] if says_before or adjusted_midway else None


def _start_of_second_test(table: Table) -> Row | None:
    """Return the first row of a block that has a heading of its own and is the whole test once more, or None."""
    names = [column.name for column in table.spec.columns if column.scope == "group" or column.name == "standard"]
    points_of_earlier_tests = []
    for block in _blocks_between_headings(table):
        rows_per_point = Counter(tuple(map(row.get, names)) for row in block)
        is_whole_test = len(rows_per_point) > 1 and ("run" in table.columns or min(rows_per_point.values()) >= 3)
        if is_whole_test:
            if set(rows_per_point) in points_of_earlier_tests:
                return block[0]
            points_of_earlier_tests.append(set(rows_per_point))
    return None


def _blocks_between_headings(table: Table) -> list[list[Row]]:
    """Return a table's rows in blocks. A new block starts after any filled row that holds no readings."""
    headings = set(table.layout.other_rows)
    blocks: list[list[Row]] = []
    previous_line = 0
    for row in table.rows:
        indices_between = range(previous_line, row.line - 1)
        if not blocks or not headings.isdisjoint(indices_between):
            blocks.append([])
        blocks[-1].append(row)
        previous_line = row.line
    return blocks


def _hidden_tracks(grid: Grid) -> set[int]:
    """Return the indices of the hidden tracks. A track is a column of the sheet, or its row if the table is turned."""
    return grid.marks.hidden if grid.turned else grid.marks.hidden_columns


def _track_of(grid: Grid, row_index: int, column_index: int) -> int:
    """Return the index of the sheet's column that holds a cell, or of the sheet's row if the table is turned."""
    sheet_row, sheet_column = grid.place(row_index, column_index)
    return sheet_row if grid.turned else sheet_column


def _hidden_readings(table: Table) -> Iterator[SheetDoubt]:
    """Yield a doubt for each hidden column whose readings were used. In a turned table it is a hidden row."""
    grid = table.layout.grid
    unreported = set(_hidden_tracks(grid))
    if not unreported:
        return
    # Unless the sheet was rearranged, the first row shows where every column stands.
    readings = table.layout.readings if grid.rearranged else table.layout.readings[:1]
    for row_index, header in readings:
        for column_index in sorted(header.columns):
            name = header.column(column_index).name
            track = _track_of(grid, row_index, column_index)
            if name in table.columns and grid.has_place(row_index, column_index) and track in unreported:
                unreported.remove(track)
                has_header_cell = grid.has_place(header.row, column_index) and column_index < header.width
                line = header.row + 1 if has_header_cell else row_index + 1
                yield SheetDoubt("column_hidden", _place(table, line, column_index), name, table.rows)


def _rival_columns(table: Table) -> Iterator[SheetDoubt]:
    """Yield a doubt for each unread column that looks like another version of a column that was read.

    It has similar numbers, and it is either headed as a later version, or hidden right beside the other.
    """
    grid = table.layout.grid
    header = table.layout.best
    numeric_columns = {
        index: column
        for index, (column, _) in header.columns.items()
        if column.plausible and column.name in table.columns
    }
    for column_index in range(header.width):
        if header.is_recognised(column_index):
            continue
        title = header.unused.get(column_index, "")
        if (
            _NEWER_HEADER.fullmatch(title) and "修正值" not in title
        ):  # 修正值 is a correction, and no corrected reading.
            compared = list(numeric_columns)
        elif _track_of(grid, header.row, column_index) in _hidden_tracks(grid):
            compared = [index for index in (column_index - 1, column_index + 1) if index in numeric_columns]
        else:
            continue
        for read_index in compared:
            if _differs_slightly(table, column_index, read_index):
                place = _place(table, table.layout.header_row, column_index)
                yield SheetDoubt("column_beside", place, numeric_columns[read_index].name, table.rows)
                break


def _differs_slightly(table: Table, unread_index: int, read_index: int) -> bool:
    """Tell whether the numbers in two columns are similar in every row, but not all equal."""
    pairs = []
    for row in table.rows:
        cells = table.layout.grid.rows[row.line - 1]
        if len(cells) > max(unread_index, read_index):
            unread, read = cells[unread_index], cells[read_index]
            if isinstance(unread, float) and isinstance(read, float):
                pairs.append((unread, read))
    are_similar = all(abs(unread - read) <= _SIMILAR * abs(read) for unread, read in pairs)
    return are_similar and any(unread != read for unread, read in pairs)


def _unit_in_cell(cell: Cell) -> str:
    """Return the unit that follows a cell's number, or an empty text."""
    if not isinstance(cell, str):
        return ""
    try:
        _, unit = split_number(cell, ",")
    except ValueError:
        return ""
    return unit if is_unit(unit) else ""


def unstated_units(table: Table) -> Iterator[tuple[str, list[Row], dict[str, Row]]]:
    """Yield each column that has cells whose unit was assumed.

    Yields
    ------
    The column's name, the rows whose unit was assumed, and the first row with each unit that its other cells state.
    """
    header = table.layout.readings[0][1]
    for column_index, (column, header_unit) in header.columns.items():
        if not column.unit or column.name not in table.columns or header_unit or column_index in header.unit_cells:
            continue
        rows_without_unit = []
        first_row_by_unit: dict[str, Row] = {}
        for row in table.rows:
            cells = table.layout.grid.rows[row.line - 1]
            if column_index >= len(cells):
                continue
            if unit := _unit_in_cell(cells[column_index]):
                first_row_by_unit.setdefault(unit, row)
            elif not is_empty(cells[column_index], column):
                rows_without_unit.append(row)
        if rows_without_unit:
            yield column.name, rows_without_unit, first_row_by_unit


def _units_in_single_cells(table: Table) -> Iterator[SheetDoubt]:
    """Yield a doubt where a cell states another unit than the one that was assumed for the rest of its column."""
    for name, _, first_row_by_unit in unstated_units(table):
        for unit, row in first_row_by_unit.items():
            if convert(1.0, unit, table.spec.by_name[name].unit) != 1:
                yield SheetDoubt("unit_in_one_cell", table.cell(row, name), unit, table.rows)


def _newer_sheets(table: Table, other_tables: list[Table]) -> Iterator[SheetDoubt]:
    """Yield a doubt for each unread sheet that is named as a later version, such as "Sheet1 (2)" or 复测数据."""
    grid = table.layout.grid
    sheets_in_use = {other.layout.grid.sheet for other in other_tables if other.place.file == table.place.file}
    newer_name = f"{re.escape(grid.sheet.strip())}(?:{_NEWER_SUFFIX})|(?:{_NEWER_PREFIX})(?:数据|记录)?"
    for sheet in grid.other_sheets:
        if sheet not in sheets_in_use and re.fullmatch(newer_name, sheet.strip(), re.IGNORECASE):
            yield SheetDoubt("newer_sheet", table.place, shortened_text(sheet), table.rows)
