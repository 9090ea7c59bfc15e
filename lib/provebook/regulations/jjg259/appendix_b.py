"""This module reads a sheet that is laid out like appendix B of JJG 259, and turns it into a table of runs.

That form has a block of rows for each run. A block has a small table of the balance's swings, and its other readings
stand beside or under their labels. The four public functions are those of `BlockReader`.

A row or a column is always given by its index in the grid, from 0.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from provebook.basis.messages import say
from provebook.inputs.sheets.arrangements.added_columns import AddedCell, with_added_columns
from provebook.inputs.sheets.cells import run_number_in
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.grids import Cell, Grid, cell_at_offset, cell_text, filled_cells
from provebook.inputs.sheets.headers import Header, header_key, is_unit
from provebook.inputs.sheets.layout import Layout, is_number
from provebook.inputs.sheets.metadata.sheet_metadata import UnreadableCell
from provebook.inputs.sheets.text import split_number

_MOST_ROWS_SEARCHED = 2000

# These patterns match the headers of the table of swings, as `header_key` writes them.
_SWINGS_HEADER = "天平读数|turningpoint"
_ADDED_WEIGHT_HEADER = "添加的?砝码|weightadded"
_PANS = {"左盘": "left", "右盘": "right"}
# These patterns match the loads of the three weighings: "B", "A" and "A + r".
_WEIGHTS_LOAD = "b"
_WATER_LOAD = "a"
_SENSITIVITY_LOAD = r"a\+."
# This matches the title of a part that follows the blocks, such as "检定结果" (results) or "计量颈" (neck).
_NEXT_PART_TITLE = re.compile(r"检定结果|计量颈|结果处理")

# These patterns match the label of each reading, by the name of its column.
_LABELS = {
    "weights": r"砝码质量|^砝码 ?B|^Weights",
    "mass": r"^水质量|^Mass of water",
    "t_water": r"水温度?",
    "hydrometer": r"密度计(?:读数|示值)(?!修正)",
    "hydrometer_correction": r"密度计(?:示值)?修正值",
    "air_density": r"空气密度",
}
_OPTIONAL_COLUMNS = ("air_density", "hydrometer", "hydrometer_correction", "water_mass")
# This matches what follows a label: its unit or symbol, the value, and perhaps the unit. An example is " t = 20.1 °C".
_VALUE_AFTER_LABEL = (
    r"(?:\s*(?:\((?P<unit>[^()]*)\)|[:=_]|[A-Za-zρΔ][\w]{0,3}(?=\s*[=(:])))*"
    r"\s*(?P<value>[-+]?\.?\d[^\s;_]*)[\s_]*(?P<after>[^\s;,]*)"
)
# This matches a formula that ends in its value, such as "B (kg) = 9.97".
_FORMULA_WITH_VALUE = re.compile(rf"\D{{0,20}}={_VALUE_AFTER_LABEL}")
# The level stands inside a sentence, such as "在 152.3 mm 刻度处" (at the line of 152.3 mm).
_AT_THE_LINE = "刻度处"
_LEVEL = re.compile(rf"(?P<value>[-+]?\d[\d.,]*)[\s_]*mm\s*{_AT_THE_LINE}")
# This matches the symbol before a sensitivity weight, such as "r = ".
_WEIGHT_SYMBOL = re.compile(r"^[gr]\s*=[\s_]*")
_IN_BRACKETS = re.compile(r"\(([^()]*)\)")
_CHINESE_CHARACTER = re.compile(r"[\u4e00-\u9fff]")
_NO_WEIGHT = ("", "/", "-", "—")


def blocks_in(grid: Grid) -> list[range]:
    """Return the rows of each block, from its title to the next block's title or to the form's next part."""
    searched_rows = range(min(len(grid.rows), _MOST_ROWS_SEARCHED))
    header_rows = [row for row in searched_rows if _is_swings_header(grid, row)]
    # A header that is merged downwards appears in several rows, and only the first of them counts.
    first_header_rows = [row for row in header_rows if row - 1 not in header_rows]
    starts = [_start_of_block(grid, row) for row in first_header_rows]
    blocks = []
    for start, next_start in pairwise([*starts, len(grid.rows)]):
        next_parts = (row for row in range(start + 1, next_start) if _starts_next_part(grid.rows[row]))
        blocks.append(range(start, next(next_parts, next_start)))
    return blocks


def layout_of(grid: Grid, blocks: Sequence[range], spec: TableSpec) -> Layout:
    """Return the blocks as a table with a row for each run. A block that was left blank is no run."""
    # The new grid keeps the sheet's rows as notes, and gets a further row for each run.
    table_grid = grid.emptied()
    for row in range(len(grid.rows)):
        table_grid.append(grid.placed(row), is_note=True)
    layout = Layout(table_grid, header_row=blocks[0].start + 1, complete=True)
    layout.other_rows = [row for row, cells in enumerate(grid.rows) if filled_cells(cells)]
    layout.best = Header({0: (spec.by_name["run"], "")}, width=1, row=blocks[0].start)

    rows_above_blocks = range(blocks[0].start)
    runs = []
    for position, block in enumerate(blocks, 1):
        readings = _readings_of_block(grid, block, rows_above_blocks)
        # The air's density may come from above the blocks, so even a blank block can have it.
        is_filled_in = any(reading.cell != "" for name, reading in readings.items() if name != "air_density")
        if is_filled_in:
            layout.readings.append((len(table_grid.rows), layout.best))
            title_column, title = filled_cells(grid.rows[block.start])[0]
            run_name = run_number_in(cell_text(title)) or str(position)
            table_grid.append([(run_name, (block.start, title_column))])
            runs.append(readings)
    return with_added_columns(layout, as_columns(runs, spec))


def beside_own_table(grid: Grid, block: range) -> dict[str, AddedCell]:
    """Return the readings of the swinging-pointer balance by column, or nothing if that balance was not used."""
    swings = _SwingsTable(grid, block)
    readings = swings.readings()
    if readings:
        rows_below = range(max(swings.weighing_rows) + 1, block.stop)
        readings["weights"] = _labelled_value(grid, rows_below, _LABELS["weights"])
    return readings


def as_columns(blocks: Sequence[dict[str, AddedCell]], spec: TableSpec) -> dict[Column | str, list[AddedCell]]:
    """Return the readings of several blocks by column.

    A needed column is returned even if it is empty throughout, so that the error can name its cells.
    """
    names = []
    for readings in blocks:
        for name, reading in readings.items():
            is_wanted = reading.cell != "" or name not in _OPTIONAL_COLUMNS
            if is_wanted and name not in names:
                names.append(name)
    columns: dict[Column | str, list[AddedCell]] = {}
    for name in names:
        column = spec.by_name.get(name, name)
        columns[column] = [readings.get(name, AddedCell()) for readings in blocks]
    return columns


def _find_column(cells: Sequence[Cell], pattern: str) -> int | None:
    """Return the first column whose cell, written as a header's key, starts with this pattern."""
    for column, cell in filled_cells(cells):
        if re.match(pattern, header_key(cell_text(cell)[:100])):
            return column
    return None


def _row_text(cells: Sequence[Cell]) -> str:
    """Return the filled cells of a row as one text, with `?` for a cell that cannot be read."""
    return " ".join("?" if isinstance(cell, UnreadableCell) else cell_text(cell) for _, cell in filled_cells(cells))


def _is_swings_header(grid: Grid, row: int) -> bool:
    """Tell whether this row heads a table of swings, which has the weighing "A + r" within the next six rows."""
    cells = grid.rows[row]
    if row in grid.covered:
        return False
    if _find_column(cells, _SWINGS_HEADER) is None or _find_column(cells, _ADDED_WEIGHT_HEADER) is None:
        return False
    rows_below = grid.rows[row + 1 : row + 7]
    return any(_find_column(below, _SENSITIVITY_LOAD) is not None for below in rows_below)


def _start_of_block(grid: Grid, header_row: int) -> int:
    """Return the row above the header if that is a title which names the run, and otherwise the header's row."""
    if header_row > 0:
        above = grid.rows[header_row - 1]
        if len(filled_cells(above)) == 1 and run_number_in(_row_text(above)):
            return header_row - 1
    return header_row


def _starts_next_part(cells: Sequence[Cell]) -> bool:
    beginning = _row_text(cells)[:12]
    return bool(_NEXT_PART_TITLE.search(beginning))


def _readings_of_block(grid: Grid, block: range, rows_above_blocks: range) -> dict[str, AddedCell]:
    """Return all the readings of one run, by the name of their column."""
    readings = {name: _labelled_value(grid, block, label) for name, label in _LABELS.items() if name != "weights"}
    if readings["air_density"].cell == "":
        readings["air_density"] = _labelled_value(grid, rows_above_blocks, _LABELS["air_density"])
    readings["level"] = _level(grid, block)
    balance_readings = beside_own_table(grid, block)
    if balance_readings:
        # The mass is then calculated from the swings, and the sheet's figure is only compared with it.
        readings["water_mass"] = readings.pop("mass")
    return readings | balance_readings


def _level(grid: Grid, block: range) -> AddedCell:
    """Return the block's level. If it was left blank, return an empty cell at the sentence that should hold it."""
    for row in block:
        if level := _value_in_row(grid, row, _LEVEL):
            return level
    for row in block:
        if _AT_THE_LINE in _row_text(grid.rows[row]):
            first_column, _ = filled_cells(grid.rows[row])[0]
            return AddedCell("", (row, first_column))
    return AddedCell("", None)


def _unit_in_brackets(cell: Cell) -> str:
    """Return the first unit that stands in brackets in this cell, or an empty text."""
    for text in _IN_BRACKETS.findall(cell_text(cell)):
        if is_unit(text):
            return str(text)
    return ""


def _with_unit(cell: Cell, unit: str) -> Cell:
    """Return the cell with the unit after it, unless the cell does not end in a digit."""
    ends_in_digit = cell_text(cell)[-1:].isdigit()
    return f"{cell_text(cell)} {unit}" if unit and ends_in_digit else cell


def _value_in_row(grid: Grid, row: int, pattern: re.Pattern[str]) -> AddedCell | None:
    """Return the value that the pattern finds in a row. The value may share a cell with its label, or have its own."""
    match = pattern.search(_row_text(grid.rows[row]))
    if not match:
        return None
    cells = filled_cells(grid.rows[row])
    cell_texts = (_row_text([cell]) for _, cell in cells)
    column, _ = cells[cell_at_offset(cell_texts, match.start("value"))]
    # A unit after the value goes before a unit in the label.
    groups = match.groupdict()
    possible_units = (groups.get("after"), groups.get("unit"))
    unit = next((text for text in possible_units if text and is_unit(text)), "")
    value = match["value"]
    if unit and value[-1].isdigit():
        value = f"{value} {unit}"
    return AddedCell(value, (row, column))


def _labelled_value(grid: Grid, rows: Sequence[int], label: str) -> AddedCell:
    """Return the value of the first cell in these rows that matches the pattern `label`."""
    for row in rows:
        for column, cell in filled_cells(grid.rows[row]):
            if re.search(label, cell_text(cell)):
                value = _value_after_label(grid, row, column, label)
                return value or _value_under_label(grid, rows, row, column, label)
    return AddedCell()


def _value_after_label(grid: Grid, row: int, label_column: int, label: str) -> AddedCell | None:
    """Return the value that follows a label in the label's own row, or an unreadable cell that stands there."""
    # A label may be anchored to the start of its cell, but here it is sought in the text of the whole row.
    unanchored_label = label.replace("^", "")
    if value := _value_in_row(grid, row, re.compile(f"(?:{unanchored_label}){_VALUE_AFTER_LABEL}")):
        return value
    cells_after = [(column, cell) for column, cell in filled_cells(grid.rows[row]) if column > label_column]
    if cells_after:
        column, cell = cells_after[0]
        if isinstance(cell, UnreadableCell):
            return AddedCell(cell, (row, column))
    return None


def _value_under_label(grid: Grid, rows: Sequence[int], label_row: int, column: int, label: str) -> AddedCell:
    """Return the value within two rows under a label, since a formula may stand between them.

    If there is no value, return an empty cell at the label.
    """
    unit = ""
    for row in range(label_row, label_row + 3):
        if row not in rows or column >= len(grid.rows[row]):
            continue
        if _AT_THE_LINE in _row_text(grid.rows[row]):
            break
        cell = grid.rows[row][column]
        if isinstance(cell, UnreadableCell) or is_number(cell):
            return AddedCell(_with_unit(cell, unit), (row, column))
        unit = _unit_in_brackets(cell) or unit
        if row == label_row:
            continue
        text = cell_text(cell)
        if formula := _FORMULA_WITH_VALUE.fullmatch(text):
            value = f"{formula['value']} {formula['after']}".strip()
            return AddedCell(_with_unit(value, unit), (row, column))
        is_another_label = _CHINESE_CHARACTER.search(text) and not re.search(label, text)
        if is_another_label:
            break
    return AddedCell("", (label_row, column))


class _SwingsTable:
    """The three weighings of a block: of the weights B, of the water A, and of the water with the sensitivity weight.

    A weighing that the block lacks is given the header's row, in which no reading is taken.
    """

    def __init__(self, grid: Grid, block: range) -> None:
        self.grid = grid
        top = next(row for row in block if _is_swings_header(grid, row))
        self.weights_row = self._row_of_load(_WEIGHTS_LOAD, top, block.stop)
        self.water_row = self._row_of_load(_WATER_LOAD, top, block.stop)
        self.sensitivity_row = self._row_of_load(_SENSITIVITY_LOAD, top, block.stop)
        self.weighing_rows = (self.weights_row, self.water_row, self.sensitivity_row)
        first_weighing_row = min((row for row in self.weighing_rows if row > top), default=top + 1)
        self.header_rows = range(top, first_weighing_row)

        self.first_added_column = _find_column(grid.rows[top], _ADDED_WEIGHT_HEADER) or 0
        self.added_unit = _unit_in_brackets(grid.rows[top][self.first_added_column])
        self.pan_by_column: dict[int, str] = {}
        for row in self.header_rows:
            for column, cell in enumerate(grid.rows[row]):
                if pan := _PANS.get(header_key(cell_text(cell))):
                    self.pan_by_column[column] = pan

    def _row_of_load(self, load: str, top: int, stop: int) -> int:
        for row in range(top + 1, stop):
            if _find_column(self.grid.rows[row], f"{load}$") is not None:
                return row
        return top

    def _column_of_turning_point(self, number: int) -> int | None:
        """Return the column whose header is l1, l2 or l3."""
        for row in self.header_rows:
            column = _find_column(self.grid.rows[row], f"({_SWINGS_HEADER})?l{number}$")
            if column is not None:
                return column
        return None

    def _reading(self, row: int, column: int | None) -> AddedCell:
        if column is None or row in self.header_rows:
            return AddedCell()
        cells = self.grid.rows[row]
        cell = cells[column] if column < len(cells) else ""
        return AddedCell(cell, (row, column))

    def readings(self) -> dict[str, AddedCell]:
        """Return the swings, the trim and the sensitivity weight. An electronic balance leaves none of them."""
        swings = {}
        for number, turn in enumerate("abc", 1):
            column = self._column_of_turning_point(number)
            for weighing, row in enumerate(self.weighing_rows, 1):
                swings[f"swing_{weighing}{turn}"] = self._reading(row, column)
        if all(swing.cell == "" for swing in swings.values()):
            return {}
        return swings | {"trim": self._trim(), "sensitivity_weight": self._sensitivity_weight()}

    def _added_weights(self, row: int) -> list[tuple[int, Cell]]:
        """Return the column and the cell of each weight that was added in this weighing.

        A merged cell counts once, but the same weight on both pans counts twice.
        """
        cells = self.grid.rows[row]
        columns = {column for column, _ in filled_cells(cells) if column >= self.first_added_column}
        for column in range(self.first_added_column, len(cells)):
            starts_another_pan = self.pan_by_column.get(column) != self.pan_by_column.get(column - 1)
            if starts_another_pan:
                columns.add(column)
        weights = []
        for column in sorted(columns):
            cell = cells[column]
            if isinstance(cell, str):
                cell = _WEIGHT_SYMBOL.sub("", cell)
            if cell not in _NO_WEIGHT:
                weights.append((column, cell))
        return weights

    def _trim(self) -> AddedCell:
        """Return the trim b of equation (4), with its sign."""
        added = []
        for row in (self.weights_row, self.water_row):
            added += [(row, column, cell) for column, cell in self._added_weights(row)]
        if added:
            first_row, first_column, first_cell = added[0]
            place = (first_row, first_column)
        else:
            place = (self.water_row, self.first_added_column)
        if self.pan_by_column:
            return self._trim_from_pans(added, place)
        # A form without pans has one column, whose one figure carries the sign.
        if len(added) == 1:
            return AddedCell(_with_unit(first_cell, self.added_unit), place)
        return AddedCell("", place)

    def _trim_from_pans(self, added: list[tuple[int, int, Cell]], place: tuple[int, int]) -> AddedCell:
        """Return the sum of the added weights, each with the sign that its weighing and its pan give it.

        A weight beside the water makes up for what the water lacks, so it is negative. It is positive on the other
        pan. In the weighing of the weights B, both signs are the opposite.
        """
        water_column = _find_column(self.grid.rows[self.water_row], f"{_WATER_LOAD}$") or 0
        loaded_pan = self.pan_by_column.get(water_column)
        trim = 0.0
        for row, column, cell in added:
            try:
                amount, unit = split_number(cell_text(cell))
            except ValueError:
                return AddedCell(cell, (row, column))
            pan = self.pan_by_column.get(column)
            if amount < 0 or not pan or not loaded_pan or unit not in ("", self.added_unit):
                reason = say("expected the weight, without sign or unit, under the pan that it was put on")
                return AddedCell(UnreadableCell(reason), (row, column))
            is_beside_load = pan == loaded_pan
            is_positive = is_beside_load if row == self.weights_row else not is_beside_load
            trim += amount if is_positive else -amount
        return AddedCell(_with_unit(round(trim, 9), self.added_unit), place)

    def _sensitivity_weight(self) -> AddedCell:
        """Return the one weight that was added in the third weighing."""
        row = self.sensitivity_row
        added = self._added_weights(row)
        if len(added) > 1:
            # The trim of the second weighing may be written again beside the sensitivity weight.
            trim_weights = self._added_weights(self.water_row)
            added = [weight for weight in added if weight not in trim_weights]
        if not added:
            return AddedCell("", (row, self.first_added_column))
        column, cell = added[0]
        if len(added) > 1:
            return AddedCell(UnreadableCell(say("expected one sensitivity weight")), (row, column))
        return AddedCell(_with_unit(cell, self.added_unit), (row, column))
