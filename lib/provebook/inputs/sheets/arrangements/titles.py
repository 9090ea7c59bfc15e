"""This module reads the titles that give a block's flow, run, direction or load: 流量点：500 L/min, 第 2 次, 反向."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from provebook.basis.messages import say
from provebook.inputs.sheets.cells import run_number_in
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.grids import Cell, Grid, cell_or_empty, cell_text, filled_cells
from provebook.inputs.sheets.headers import LONGEST_HEADER, Header, column_under, header_key, header_keys, is_unit
from provebook.inputs.sheets.layout import Layout, is_number
from provebook.inputs.sheets.metadata.sheet_metadata import UnreadableCell
from provebook.inputs.sheets.text import is_plain_number
from provebook.inputs.sheets.units import is_common_unit

from .added_columns import AddedCell, with_added_columns

# This captures a number and the word after it, which may be a unit, as in "500 L/min" or "30(m3/h)".
_AMOUNT_AND_UNIT = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)*)\s*\(?(?=([^\W\d][^\s,;:()、]*))")
# This matches a sign that a flow is no flow point, such as 流量范围, "nominal flow" or the range "50~500".
_NOT_A_FLOW_POINT = re.compile(r"(?i)范围|循环|公称|额定|上限|下限|[~～至]|\d\s*-\s*\d|range|circulat|nominal|rated")
# This matches the numbering around a label, as in "(1) 流量点", "二、流量点", "第一个流量点" or "流量点 2".
_NUMBERING = re.compile(r"^(\(?[\d一二三四五六七八九十]{1,2}[).、]|第.{1,2}个?)\s*|\s*\d{1,2}$")
# This splits a label such as "流量点(L/min):" into its name, any unit and any colon.
_LABEL = re.compile(r"(?P<name>.+?)\s*(?:[/(\[]\s*\(?(?P<unit>[^()\[\]]+)[)\]]*)?\s*(?P<colon>[:=])?\s*")
# These split a text into a label and a value, as in "流量点: 大" and "载荷 500 kg".
_LABEL_COLON_VALUE = re.compile(r"(.+?[:=])\s*(.+)")
_LABEL_NUMBER = re.compile(r"(\D+?)\s*(\d.*)")
# This matches a direction of flow, such as 正向 or "reverse".
_DIRECTION = re.compile(r"(?i)正向|反向|逆向|[正反]行程|forward|reverse")

_LONGEST_TITLE = 80  # A text with more characters is a note.
_MOST_ROWS = 5000
_CELLS_OF_A_TITLE = 3  # A title may have a cell each for its label, its value and its unit.
_MOST_CELLS = 100 * _CELLS_OF_A_TITLE  # A row has at most a hundred titles.
_ROWS_ABOVE_HEADER = 3  # Unless its row is known as a note, a title stands at most this many rows above the header.
_MOST_ROWS_OF_TITLES = 8


class Title(NamedTuple):
    """A value that a title gives for one column, and the column indices of the title's cells."""

    column: Column
    value: str
    value_index: int
    first_index: int
    last_index: int


def titled_columns(spec: TableSpec) -> list[Column]:
    """Return the columns whose value a title may give."""
    return [column for column in spec.columns if column.scope == "group" or column.name in ("load", "min_time")]


def _value_after_label(label: str, value: str, column: Column) -> str | None:
    """Return the value that a label and a value give for a column, such as "500 L/min" for 流量点(L/min) and 500.

    Return None if they give none.
    """
    if column.plausible and not is_number(value):
        return None
    if not column.plausible and (not value or column.name not in ("point", "meter_type")):
        return None
    parts = _LABEL.fullmatch(label)
    if not parts or not _names_column(parts["name"], column):
        return None
    if not column.plausible or not is_plain_number(value.replace(",", ".")):
        return value
    if parts["unit"]:
        return f"{value} {parts['unit']}"
    # Without a unit or a colon, a number might be the point's number, and not its flow.
    return value if parts["colon"] and column.name == "set_flow" else None


def _names_column(name: str, column: Column) -> bool:
    """Tell whether the name in a label, with or without its numbering, is that of this column."""
    keys = {header_key(column.name), *header_keys(column.wordings), *header_keys(column.symbols)}
    return header_key(name) in keys or header_key(_NUMBERING.sub("", name)) in keys


def _value_in_text(text: str, column: Column) -> str | None:
    """Return the value that one cell's text gives for a column, or None."""
    if column.name == "run":
        return run_number_in(text)
    if column.name == "direction":
        directions = {word.casefold() for word in _DIRECTION.findall(text)}
        return directions.pop() if len(directions) == 1 else None
    if column.name in ("set_flow", "flow") and not _NOT_A_FLOW_POINT.search(text):
        amounts = _AMOUNT_AND_UNIT.findall(text)
        flows = {f"{amount} {unit}" for amount, unit in amounts if is_common_unit(unit, column.unit)}
        if len(flows) == 1:
            return flows.pop()
    parts = _LABEL_COLON_VALUE.fullmatch(text) or _LABEL_NUMBER.fullmatch(text)
    return _value_after_label(parts[1], parts[2], column) if parts else None


def titles_in(cells: Sequence[Cell], spec: TableSpec) -> list[Title]:
    """Return the titles in a row. Each stands in one cell, or has cells for its label, value and perhaps unit."""
    texts = [(column_index, cell_text(cell)) for column_index, cell in filled_cells(cells)[:_MOST_CELLS]]
    columns = titled_columns(spec)
    titles: list[Title] = []
    for number, (column_index, text) in enumerate(texts):
        if isinstance(cells[column_index], float) or len(text) > _LONGEST_TITLE:
            continue
        if titles and column_index <= titles[-1].last_index:  # The cell is a part of the last title.
            continue
        text_before = texts[number - 1][1] if number > 0 else ""
        if _NOT_A_FLOW_POINT.search(text_before) and is_number(text):
            continue
        # If this cell is a label, its value is in the next cell, and its unit may be in the one after that.
        value_cells = texts[number + 1 : number + _CELLS_OF_A_TITLE]
        if len(value_cells) == 2 and not is_unit(value_cells[1][1]):
            value_cells.pop()
        value_text = " ".join(part for _, part in value_cells)
        for column in columns:
            may_be_label = column.plausible or text.endswith(":")
            if value := _value_in_text(text, column):
                titles.append(Title(column, value, column_index, column_index, column_index))
            elif may_be_label and (value := _value_after_label(text, value_text, column)):
                value_index = value_cells[0][0]
                last_index = value_cells[-1][0]
                titles.append(Title(column, value, value_index, column_index, last_index))
    return titles


def _is_title_row(cells: Sequence[Cell], spec: TableSpec) -> bool:
    """Tell whether a row has titles, and is neither a header nor a row of readings.

    Any number outside its titles must follow a label, as 20 does in 温度 20, or the row may be one of readings.
    """
    filled = filled_cells(cells)
    if not filled or len(filled) > _MOST_CELLS:
        return False
    unlabelled = set()  # These are the indices of the numbers that start the row or follow another number.
    for number, (column_index, cell) in enumerate(filled):
        if isinstance(cell, UnreadableCell):
            return False
        if is_number(cell) and (number == 0 or is_number(filled[number - 1][1])):
            if isinstance(cell, float):  # A number with its unit, which is a text, may still be a title.
                return False
            unlabelled.add(column_index)
    titles = titles_in(cells, spec)
    if not titles:
        return False

    in_titles = {index for title in titles for index in range(title.first_index, title.last_index + 1)}
    other_texts = []
    for number, (column_index, cell) in enumerate(filled):
        if column_index in in_titles:
            continue
        if is_number(cell) and (column_index in unlabelled or filled[number - 1][0] in in_titles):
            return False
        other_texts.append(cell_text(cell)[:LONGEST_HEADER])
    column_names = [text for text in other_texts if column_under([text], spec)]
    return len(column_names) < 2  # A row that names more columns is a header.


def title_rows(grid: Grid, spec: TableSpec) -> list[int]:
    """Return the indices of the rows of titles."""
    return [row_index for row_index, cells in enumerate(grid.rows[:_MOST_ROWS]) if _is_title_row(cells, spec)]


def has_optional_titles(layout: Layout, spec: TableSpec) -> bool:
    """Tell whether titles among the readings of a complete table give an optional column that it lacks."""
    lacking = {column.name for column in titled_columns(spec)} - layout.best.names
    if not lacking:
        return False
    first = layout.readings[0][0]
    last = layout.readings[-1][0]
    for cells in layout.grid.rows[first : min(last, first + _MOST_ROWS)]:
        if len(filled_cells(cells)) > _CELLS_OF_A_TITLE or not _is_title_row(cells, spec):
            continue
        if any(title.column.name in lacking for title in titles_in(cells, spec)):
            return True
    return False


def with_titles(layout: Layout, spec: TableSpec) -> Layout:
    """Return a layout with an added column for each lacking column that titles give.

    A title holds for the readings under it, up to any other text. It may also stand beside the first of them.
    """
    grid = layout.grid
    lacking = [column for column in titled_columns(spec) if column.name not in layout.best.names]
    if not lacking:
        return layout
    added: dict[Column, list[AddedCell]] = {column: [] for column in lacking}
    in_force: dict[str, AddedCell] = {}
    previous_index = -1
    for row_index, header in layout.readings:
        text_rows = _text_rows_between(grid, header, previous_index, row_index)
        new_values = _values_from_titles(grid, header, text_rows, row_index, spec)
        if text_rows and not new_values:
            in_force = {}
        in_force |= new_values
        previous_index = row_index
        for column in lacking:
            if column.name in in_force:
                added[column].append(in_force[column.name])
            else:
                reason = say("no title says which {column} these readings belong to", column=column.name)
                first_cell = grid.place(row_index, min(header.columns))
                added[column].append(AddedCell(UnreadableCell(reason), first_cell))

    with_any_title: dict[Column | str, list[AddedCell]] = {}
    for column, cells in added.items():
        if any(isinstance(added_cell.cell, str) for added_cell in cells):
            with_any_title[column] = cells
    return with_added_columns(layout, with_any_title)


def _text_rows_between(grid: Grid, header: Header, previous_index: int, row_index: int) -> list[int]:
    """Return the indices of the last few rows between two rows of readings that may hold titles."""
    text_rows = []
    for between in range(previous_index + 1, row_index):
        is_near = between >= header.row - _ROWS_ABOVE_HEADER
        if between in grid.notes or (is_near and between not in grid.covered and filled_cells(grid.rows[between])):
            text_rows.append(between)
    return text_rows[-_MOST_ROWS_OF_TITLES:]


def _values_from_titles(
    grid: Grid, header: Header, text_rows: Sequence[int], row_index: int, spec: TableSpec
) -> dict[str, AddedCell]:
    """Return, by column name, what the titles above a row of readings and beside it give. The nearer title wins."""
    values: dict[str, AddedCell] = {}
    for above in text_rows:
        if above == header.row:
            titles = titles_in(_unread_cells(grid.rows[above], header), spec)
            values |= _by_column_name(grid, above, titles)
        elif _is_title_row(grid.rows[above], spec):
            values |= _by_column_name(grid, above, titles_in(grid.rows[above], spec))
    beside = titles_in(_unread_cells(grid.rows[row_index], header), spec)
    in_one_cell = [title for title in beside if title.first_index == title.last_index]
    return values | _by_column_name(grid, row_index, in_one_cell)


def _unread_cells(cells: Sequence[Cell], header: Header) -> list[Cell]:
    """Return a row with the cells of the recognised columns emptied."""
    return ["" if header.is_recognised(column_index) else cell for column_index, cell in enumerate(cells)]


def _by_column_name(grid: Grid, row_index: int, titles: Iterable[Title]) -> dict[str, AddedCell]:
    """Return the values of one row's titles by column name. Titles that disagree give an unreadable cell."""
    values: dict[str, AddedCell] = {}
    for title in titles:
        name = title.column.name
        position = grid.place(row_index, title.value_index)
        if name not in values:
            values[name] = AddedCell(title.value, position)
        elif values[name].cell != title.value:
            reason = say("the row has more than one title, and which of them is this block's is not clear")
            values[name] = AddedCell(UnreadableCell(reason), position)
    return values


def with_flow_as_actual(layout: Layout, spec: TableSpec) -> Layout | None:
    """Return a layout whose column 流量 is `actual_flow` and not `set_flow`, so that titles may give the flow points.

    Return None unless hardly any two runs agree in that column.
    """
    flow_indices = [index for index, (column, _) in layout.best.columns.items() if column.name == "set_flow"]
    if not flow_indices or "actual_flow" not in spec.by_name or "actual_flow" in layout.best.names:
        return None
    flows = {cell_or_empty(layout.grid.rows[row_index], flow_indices[0]) for row_index, _ in layout.readings} - {""}
    if len(flows) <= len(layout.readings) / 2 + 1:
        return None
    new_headers = {}  # The key is the identity of the old header.
    for header in layout.headers:
        columns = dict(header.columns)
        for column_index, (column, unit) in header.columns.items():
            if column.name == "set_flow":
                columns[column_index] = (spec.by_name["actual_flow"], unit)
        new_headers[id(header)] = replace(header, columns=columns)
    readings = [(row_index, new_headers[id(header)]) for row_index, header in layout.readings]
    return replace(layout, best=readings[0][1], readings=readings)
