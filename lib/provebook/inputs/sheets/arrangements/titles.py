"""Titles that give a block's flow, run, direction or load: 流量点：500 L/min, 第 2 次, 反向."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from provebook.basis.messages import say
from provebook.inputs.sheets.cells import run_named
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.grids import Cell, Grid, cell_text, filled_cells
from provebook.inputs.sheets.headers import column_under, header_key, is_unit
from provebook.inputs.sheets.layout import Layout, is_number
from provebook.inputs.sheets.metadata.sheet_metadata import UnreadableCell
from provebook.inputs.sheets.text import is_plain_number
from provebook.inputs.sheets.units import is_common_unit

from .added_columns import AddedCell, with_added_columns

_AMOUNT = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)*)\s*\(?(?=([^\W\d][^\s,;:()、]*))")
_NO_POINT = re.compile(r"(?i)范围|循环|公称|额定|上限|下限|[~～至]|\d\s*-\s*\d|range|circulat|nominal|rated")
_NUMBERING = re.compile(r"^(\(?[\d一二三四五六七八九十]{1,2}[).、]|第.{1,2}个?)\s*|\s*\d{1,2}$")
_LABEL = re.compile(r"(?P<name>.+?)\s*(?:[/(\[]\s*\(?(?P<unit>[^()\[\]]+)[)\]]*)?\s*(?P<colon>[:=])?\s*")
_LONGEST = 80  # a longer text is a note
_MOST_ROWS = 5000
_MOST_TITLES = 100  # in a row


class Title(NamedTuple):
    column: Column
    value: str
    at: int  # the position of the value's cell
    first: int  # and of the title's first and last
    last: int


def titled_columns(spec: TableSpec) -> list[Column]:
    return [each for each in spec.columns if each.scope == "group" or each.name in ("load", "min_time")]


def _labelled(label: str, value: str, column: Column) -> str | None:
    """The value of 流量点(L/min)：500. Without a unit or a colon, a number may only count the points."""
    if not value or not (is_number(value) if column.plausible else column.name in ("point", "meter_type")):
        return None
    parts = _LABEL.fullmatch(label)
    names = {header_key(each) for each in (column.name, *column.wordings.split(), *column.symbols.split())}
    if not parts or names.isdisjoint(map(header_key, (parts["name"], _NUMBERING.sub("", parts["name"])))):
        return None
    if not column.plausible or not is_plain_number(value.replace(",", ".")):
        return value
    return (
        f"{value} {parts['unit']}" if parts["unit"] else value if parts["colon"] and column.name == "set_flow" else None
    )


def _stated(text: str, column: Column) -> str | None:
    if column.name == "run":
        return run_named(text)
    if column.name == "direction":
        ways = {word.casefold() for word in re.findall(r"(?i)正向|反向|逆向|[正反]行程|forward|reverse", text)}
        return ways.pop() if len(ways) == 1 else None
    if column.name in ("set_flow", "flow") and not _NO_POINT.search(text):
        flows = {f"{amount} {unit}" for amount, unit in _AMOUNT.findall(text) if is_common_unit(unit, column.unit)}
        if len(flows) == 1:
            return flows.pop()
    parts = re.fullmatch(r"(.+?[:=])\s*(.+)", text) or re.fullmatch(r"(\D+?)\s*(\d.*)", text)
    return _labelled(parts[1], parts[2], column) if parts else None


def titles_in(cells: Sequence[Cell], spec: TableSpec) -> list[Title]:
    """Each stands in one cell, or in a label's, a value's and perhaps a unit's."""
    texts, titles = [(at, cell_text(cell)) for at, cell in filled_cells(cells)[: 3 * _MOST_TITLES]], list[Title]()
    columns = titled_columns(spec)
    for number, (at, text) in enumerate(texts):
        if isinstance(cells[at], float) or len(text) > _LONGEST or (titles and at <= titles[-1].last):
            continue
        if number and _NO_POINT.search(texts[number - 1][1]) and is_number(text):
            continue
        following = texts[number + 1 : number + 3]
        following = following if following[1:] and is_unit(following[1][1]) else following[:1]
        after = " ".join(each for _, each in following)
        for column in columns:
            if value := _stated(text, column):
                titles.append(Title(column, value, at, at, at))
            elif value := _labelled(text, after if column.plausible or text.endswith(":") else "", column):
                titles.append(Title(column, value, following[0][0], at, following[-1][0]))
    return titles


def _is_title_row(cells: Sequence[Cell], spec: TableSpec) -> bool:
    """Any other number in it must follow a label, as 温度 20 does, or the row may be one of readings."""
    filled = filled_cells(cells)
    if not filled or len(filled) > 3 * _MOST_TITLES:
        return False
    unlabelled = [
        at
        for number, (at, cell) in enumerate(filled)
        if isinstance(cell, UnreadableCell) or (is_number(cell) and (not number or is_number(filled[number - 1][1])))
    ]
    if any(isinstance(cells[at], float | UnreadableCell) for at in unlabelled) or not (
        titles := titles_in(cells, spec)
    ):
        return False
    own = {at for each in titles for at in range(each.first, each.last + 1)}
    rest = [(number, at, cell) for number, (at, cell) in enumerate(filled) if at not in own]
    if any(is_number(cell) and (at in unlabelled or filled[number - 1][0] in own) for number, at, cell in rest):
        return False
    return sum(1 for _, _, cell in rest if column_under([cell_text(cell)[:100]], spec)) < 2  # or it is a header


def title_rows(grid: Grid, spec: TableSpec) -> list[int]:
    return [index for index, cells in enumerate(grid.rows[:_MOST_ROWS]) if _is_title_row(cells, spec)]


def has_optional_titles(layout: Layout, spec: TableSpec) -> bool:
    """Whether a table that lacks no needed column has titles among its readings, which then belong to them."""
    lacking = {column.name for column in titled_columns(spec)} - layout.best.names
    if not lacking:
        return False
    rows = [layout.grid.rows[index] for index in range(layout.readings[0][0], layout.readings[-1][0])[:_MOST_ROWS]]
    titled = (cells for cells in rows if len(filled_cells(cells)) <= 3 and _is_title_row(cells, spec))
    return any(each.column.name in lacking for cells in titled for each in titles_in(cells, spec))


def _given(grid: Grid, index: int, titles: Iterable[Title]) -> dict[str, AddedCell]:
    given: dict[str, AddedCell] = {}
    for title in titles:
        found = AddedCell(title.value, grid.place(index, title.at))
        if given.setdefault(title.column.name, found).cell != title.value:
            reason = say("the row has more than one title, and which of them is this block's is not clear")
            given[title.column.name] = found._replace(cell=UnreadableCell(reason))
    return given


def with_titles(layout: Layout, spec: TableSpec) -> Layout:
    """A title holds for the readings under it, up to any other text. It may also stand beside the first of them."""
    grid, lacking = layout.grid, [each for each in titled_columns(spec) if each.name not in layout.best.names]
    found: dict[Column, list[AddedCell]] = {each: [] for each in lacking}
    current, last = dict[str, AddedCell](), -1
    for index, header in layout.readings if lacking else ():
        between = [row for row in range(max(last + 1, header.row - 3), index) if row not in grid.covered]
        between = [row for row in between if filled_cells(grid.rows[row])]
        above = [row for row in range(last + 1, index) if row in grid.notes or row in between][-8:]
        given: dict[str, AddedCell] = {}
        for row in above:
            cells = grid.rows[row]
            if row == header.row:
                cells = ["" if at in header.columns or at in header.echoes else c for at, c in enumerate(cells)]
            if row == header.row or _is_title_row(cells, spec):
                given |= _given(grid, row, titles_in(cells, spec))
        unread = [
            "" if at in header.columns or at in header.echoes else cell for at, cell in enumerate(grid.rows[index])
        ]
        given |= _given(grid, index, (each for each in titles_in(unread, spec) if each.first == each.last))
        current, last = given if above and not given else current | given, index
        for column in lacking:
            untitled = UnreadableCell(say("no title says which {column} these readings belong to", column=column.name))
            found[column].append(current.get(column.name, AddedCell(untitled, grid.place(index, min(header.columns)))))
    return with_added_columns(
        layout, {c: cells for c, cells in found.items() if any(isinstance(f.cell, str) for f in cells)}
    )


def flows_as_read(layout: Layout, spec: TableSpec) -> Layout | None:
    """With its column 流量 taken as `actual_flow`, if hardly two runs agree in it: titles may then give the points."""
    at = next((at for at, (column, _) in layout.best.columns.items() if column.name == "set_flow"), None)
    if at is None or "actual_flow" not in spec.by_name or "actual_flow" in layout.best.names:
        return None
    flows = {cell for index, _ in layout.readings for cell in layout.grid.rows[index][at : at + 1]} - {""}
    if len(flows) <= len(layout.readings) / 2 + 1:
        return None
    actual = spec.by_name["actual_flow"]
    headers = {
        id(header): replace(
            header,
            columns={at: (actual if c.name == "set_flow" else c, unit) for at, (c, unit) in header.columns.items()},
        )
        for header in layout.headers
    }
    readings = [(index, headers[id(header)]) for index, header in layout.readings]
    return replace(layout, best=readings[0][1], readings=readings)
