"""JJG 259 appendix B: a block for each weighing, with the balance's swings in a small table of its own."""

import re
from collections.abc import Sequence

from provebook.basis.messages import say
from provebook.inputs.sheets.arrangements.added_columns import AddedCell, with_added_columns
from provebook.inputs.sheets.cells import run_named
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.grids import Cell, Grid, cell_at_offset, cell_text, filled_cells
from provebook.inputs.sheets.headers import Header, header_key, is_unit
from provebook.inputs.sheets.layout import Layout, is_number
from provebook.inputs.sheets.metadata.sheet_metadata import UnreadableCell
from provebook.inputs.sheets.text import split_number

_SWINGS, _ADDED = "天平读数|turningpoint", "添加的?砝码|weightadded"
_PANS = {"左盘": "left", "右盘": "right"}
_LOADS = ("b", "a", r"a\+.")
_END = re.compile(r"检定结果|计量颈|结果处理")
_LABELS = {
    "weights": r"砝码质量|^砝码 ?B|^Weights",
    "mass": r"^水质量|^Mass of water",
    "t_water": r"水温度?",
    "hydrometer": r"密度计(?:读数|示值)(?!修正)",
    "hydrometer_correction": r"密度计(?:示值)?修正值",
    "air_density": r"空气密度",
}
# After a label: its unit or symbol, then the value, then perhaps the unit.
_VALUE = (
    r"(?:\s*(?:\((?P<unit>[^()]*)\)|[:=_]|[A-Za-zρΔ][\w]{0,3}(?=\s*[=(:])))*"
    r"\s*(?P<value>[-+]?\.?\d[^\s;_]*)[\s_]*(?P<after>[^\s;,]*)"
)
_OPTIONAL = ("air_density", "hydrometer", "hydrometer_correction", "water_mass")
_LEVEL = re.compile(r"(?P<value>[-+]?\d[\d.,]*)[\s_]*mm\s*刻度处")


def _first(cells: Sequence[Cell], pattern: str) -> int | None:
    return next((at for at, cell in filled_cells(cells) if re.match(pattern, header_key(cell_text(cell)[:100]))), None)


def _starts_block(grid: Grid, index: int) -> bool:
    cells = grid.rows[index]
    if index in grid.covered or _first(cells, _SWINGS) is None or _first(cells, _ADDED) is None:
        return False
    return any(_first(below, _LOADS[2]) is not None for below in grid.rows[index + 1 : index + 7])


def blocks_in(grid: Grid) -> list[range]:
    """The rows of each, from its title to the next title, or to the form's next part."""
    rows = range(min(len(grid.rows), 2000))
    starts = [index for index in rows if _starts_block(grid, index)]
    starts = [index for index in starts if index - 1 not in starts]  # a header that is merged down
    tops = [index - 1 if index and len(filled_cells(grid.rows[index - 1])) == 1 else index for index in starts]
    tops = [top if run_named(_joined(grid.rows[top])) else start for top, start in zip(tops, starts, strict=True)]
    blocks = []
    for top, following in zip(tops, [*tops[1:], len(grid.rows)][: len(tops)], strict=True):
        ends = (index for index in range(top + 1, following) if _END.search(_joined(grid.rows[index])[:12]))
        blocks.append(range(top, next(ends, following)))
    return blocks


def _joined(cells: Sequence[Cell]) -> str:
    return " ".join("?" if isinstance(cell, UnreadableCell) else cell_text(cell) for _, cell in filled_cells(cells))


def _in_row(grid: Grid, index: int, pattern: re.Pattern[str]) -> AddedCell | None:
    """A value that may share a cell with its label, or have one of its own."""
    cells = filled_cells(grid.rows[index])
    if not (found := pattern.search(_joined(grid.rows[index]))):
        return None
    at, _ = cells[cell_at_offset((_joined([cell]) for _, cell in cells), found.start("value"))]
    stated = found.groupdict()
    unit = next((each for each in (stated.get("after"), stated.get("unit")) if each and is_unit(each)), "")
    return AddedCell(
        f"{found['value']} {unit}" if unit and found["value"][-1].isdigit() else found["value"], (index, at)
    )


def _labelled(grid: Grid, rows: Sequence[int], label: str) -> AddedCell:
    """The value stands after its label, or under it and its formula."""
    for index in rows:
        named = [at for at, cell in filled_cells(grid.rows[index]) if re.search(label, cell_text(cell))]
        if not named:
            continue
        if found := _in_row(grid, index, re.compile(f"(?:{label.replace('^', '')}){_VALUE}")):
            return found
        at, unit = named[0], ""
        beside = [(other, cell) for other, cell in filled_cells(grid.rows[index]) if other > at][:1]
        if beside and isinstance(beside[0][1], UnreadableCell):
            return AddedCell(beside[0][1], (index, beside[0][0]))
        for below in (each for each in range(index, index + 3) if each in rows and at < len(grid.rows[each])):
            cell = grid.rows[below][at]
            if "刻度处" in _joined(grid.rows[below]):
                break
            if isinstance(cell, UnreadableCell) or is_number(cell):
                return AddedCell(_in_unit(cell, unit), (below, at))
            unit = next(filter(is_unit, re.findall(r"\(([^()]*)\)", cell_text(cell))), unit)
            worked = re.fullmatch(rf"\D{{0,20}}={_VALUE}", cell_text(cell))  # B (kg) = 9.97
            if worked and below > index:
                return AddedCell(_in_unit(f"{worked['value']} {worked['after']}".strip(), unit), (below, at))
            if (
                below > index
                and cell != ""
                and re.search(r"[\u4e00-\u9fff]", cell_text(cell))
                and not re.search(label, cell_text(cell))
            ):
                break  # another label
        return AddedCell("", (index, at))
    return AddedCell()


def _in_unit(cell: Cell, unit: str) -> Cell:
    return f"{cell_text(cell)} {unit}" if unit and cell_text(cell)[-1:].isdigit() else cell


class _Swings:
    """The three weighings of a block: with the weights B, with the water A, and with the sensitivity weight too."""

    def __init__(self, grid: Grid, block: range) -> None:
        self.grid = grid
        top = next(index for index in block if _starts_block(grid, index))
        self.rows = [
            next((row for row in range(top + 1, block.stop) if _first(grid.rows[row], f"{load}$") is not None), top)
            for load in _LOADS
        ]
        self.header = range(top, min((row for row in self.rows if row > top), default=top + 1))
        self.first_added = _first(grid.rows[top], _ADDED) or 0
        self.unit = next(filter(is_unit, re.findall(r"\(([^()]*)\)", cell_text(grid.rows[top][self.first_added]))), "")
        self.pans = {
            at: _PANS[key]
            for row in self.header
            for at, cell in enumerate(grid.rows[row])
            if (key := header_key(cell_text(cell))) in _PANS
        }

    def _cell(self, row: int, at: int | None) -> AddedCell:
        cells = self.grid.rows[row]
        return (
            AddedCell()
            if at is None or row in self.header
            else AddedCell(cells[at] if at < len(cells) else "", (row, at))
        )

    def readings(self) -> dict[str, AddedCell]:
        found: dict[str, AddedCell] = {}
        for number, turn in enumerate("abc", 1):
            heads = (_first(self.grid.rows[row], f"({_SWINGS})?l{number}$") for row in self.header)
            at = next((each for each in heads if each is not None), None)
            found |= {f"swing_{n}{turn}": self._cell(row, at) for n, row in enumerate(self.rows, 1)}
        if all(each.cell == "" for each in found.values()):
            return {}  # an electronic balance
        return found | {"trim": self._trim(), "sensitivity_weight": self._sensitivity_weight()}

    def _added(self, row: int) -> list[tuple[int, Cell]]:
        """A merged cell counts once, but the same weight on both pans counts twice."""
        cells = self.grid.rows[row]
        starts = [at for at in range(self.first_added, len(cells)) if self.pans.get(at) != self.pans.get(at - 1)]
        filled = sorted({*starts, *(at for at, _ in filled_cells(cells) if at >= self.first_added)})
        bare = [(at, re.sub(r"^[gr]\s*=[\s_]*", "", c) if isinstance(c := cells[at], str) else c) for at in filled]
        return [(at, cell) for at, cell in bare if cell not in ("", "/", "-", "—")]

    def _trim(self) -> AddedCell:
        """b of equation (4). Beside the water it makes up for what the water lacks; on the other pan, the reverse."""
        with_weights, with_water = self.rows[:2]
        added = [(row, at, cell) for row in (with_weights, with_water) for at, cell in self._added(row)]
        place = added[0][:2] if added else (with_water, self.first_added)
        if not self.pans:  # one column, whose figure has its sign
            return AddedCell(_in_unit(added[0][2], self.unit) if len(added) == 1 else "", place)
        loaded, total = self.pans.get(_first(self.grid.rows[with_water], f"{_LOADS[1]}$") or 0), 0.0
        for row, at, cell in added:
            try:
                amount, unit = split_number(cell_text(cell))
            except ValueError:
                return AddedCell(cell, (row, at))
            if amount < 0 or at not in self.pans or not loaded or unit not in ("", self.unit):
                reason = say("expected the weight, without sign or unit, under the pan that it was put on")
                return AddedCell(UnreadableCell(reason), (row, at))
            total += amount if (self.pans[at] == loaded) == (row == with_weights) else -amount
        return AddedCell(_in_unit(round(total, 9), self.unit), place)

    def _sensitivity_weight(self) -> AddedCell:
        """The trim may be written again beside it."""
        row = self.rows[2]
        added = self._added(row)
        if len(added) > 1:
            added = [each for each in added if each not in self._added(self.rows[1])]
        if len(added) > 1:
            return AddedCell(UnreadableCell(say("expected one sensitivity weight")), (row, added[0][0]))
        return (
            AddedCell(_in_unit(added[0][1], self.unit), (row, added[0][0]))
            if added
            else AddedCell("", (row, self.first_added))
        )


def beside_own_table(grid: Grid, block: range) -> dict[str, AddedCell]:
    """Return, by column, what the swinging-pointer balance gave, if it was used."""
    swings = _Swings(grid, block)
    below, found = range(max(swings.rows) + 1, block.stop), swings.readings()
    return found | {"weights": _labelled(grid, below, _LABELS["weights"])} if found else {}


def _weighing(grid: Grid, block: range, head: range) -> dict[str, AddedCell]:
    found = {name: _labelled(grid, block, label) for name, label in _LABELS.items() if name != "weights"}
    if found["air_density"].cell == "":
        found["air_density"] = _labelled(grid, head, _LABELS["air_density"])
    levels = (_in_row(grid, index, _LEVEL) for index in block)
    stated = [index for index in block if "刻度处" in _joined(grid.rows[index])]
    found["level"] = next(
        filter(None, levels), AddedCell("", (stated[0], filled_cells(grid.rows[stated[0]])[0][0]) if stated else None)
    )
    if balance := beside_own_table(grid, block):
        found["water_mass"] = found.pop("mass")
    return found | balance


def as_columns(blocks: Sequence[dict[str, AddedCell]], spec: TableSpec) -> dict[Column | str, list[AddedCell]]:
    """A needed column is there even if it is empty throughout, so that the error can name its cells."""
    cells = [(name, found.cell) for each in blocks for name, found in each.items()]
    names = dict.fromkeys(name for name, cell in cells if cell != "" or name not in _OPTIONAL)
    return {spec.by_name.get(name, name): [each.get(name, AddedCell()) for each in blocks] for name in names}


def layout_of(grid: Grid, blocks: Sequence[range], spec: TableSpec) -> Layout:
    """A block that was left blank is no weighing."""
    view, weighings = grid.emptied(), []
    for index in range(len(grid.rows)):
        view.append(grid.placed(index), is_note=True)
    layout = Layout(view, header_row=blocks[0].start + 1, complete=True)
    layout.other_rows = [index for index, cells in enumerate(grid.rows) if filled_cells(cells)]
    layout.best = Header({0: (spec.by_name["run"], "")}, width=1, row=blocks[0].start)
    for number, block in enumerate(blocks, 1):
        found = _weighing(grid, block, range(blocks[0].start))
        if any(each.cell != "" for name, each in found.items() if name != "air_density"):
            layout.readings.append((len(view.rows), layout.best))
            title = filled_cells(grid.rows[block.start])[0]
            view.append([(run_named(cell_text(title[1])) or str(number), (block.start, title[0]))])
            weighings.append(found)
    return with_added_columns(layout, as_columns(weighings, spec))
