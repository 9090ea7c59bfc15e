"""The runs of a template that were not used, and in which its formulas show 0."""

import re
from collections.abc import Collection, Mapping

from .columns import Column, TableSpec
from .grids import Cell
from .metadata.sheet_metadata import UnreadableCell

# A template has these filled in for every run, used or not.
_SETTINGS = ("load", "step", "min_time", "switches", "time")
_ZERO = re.compile(r"[+-]?0[0.,:]*(e[+-]?\d+)?( [^\d\s]\S*)?")


def is_zero(cell: Cell) -> bool:
    """Tell whether a cell shows zero, as 0, 0.00 °C and 0:00:00 do."""
    if not isinstance(cell, str):
        return cell == 0
    return _ZERO.fullmatch(cell) is not None


def is_unused_slot(cells: Mapping[str, Cell], shared: Collection[str], spec: TableSpec) -> bool:
    """Tell whether a row shows nothing but zeros where a run would have its own readings.

    Parameters
    ----------
    cells
        The row's cells that are not empty, by column.
    shared
        The columns whose cell is merged with those of other rows.
    spec
        The table's columns.
    """
    own = [cell for name, cell in cells.items() if name not in shared and _is_read_anew(spec.by_name[name], spec)]
    if not all(is_zero(cell) or isinstance(cell, UnreadableCell) for cell in own):
        return False
    if any(map(is_zero, own)):  # A formula that divides by the zeros shows an error beside them.
        return not any(isinstance(cell, UnreadableCell) and cell.held is not None for cell in own) or _lacks_a_cell(
            cells, spec
        )
    only_placeholders = bool(own) and all(isinstance(cell, UnreadableCell) and cell.held == 0 for cell in own)
    return only_placeholders and _lacks_a_cell(cells, spec)


def _lacks_a_cell(cells: Mapping[str, Cell], spec: TableSpec) -> bool:
    """Tell whether a needed reading is missing or zero, so that no calculation of formulas could make a run of it."""
    present = {name for name, cell in cells.items() if not is_zero(cell) or spec.by_name[name].unit == "MPa"}
    return bool(spec.lacking(present | {column.name for column in spec.columns if column.scope != "row"}))


def _is_read_anew(column: Column, spec: TableSpec) -> bool:
    if column.plausible is None or column.scope in ("group", "row_or_run") or column.name in _SETTINGS:
        return False
    # A template for meters shows the tank's own volume in every run. Where fills are added up, none may be dropped.
    return column.name != "volume" or "run" in spec.by_name
