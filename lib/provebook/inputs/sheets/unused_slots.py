"""This module recognises an unused slot: a template's row for a run that was not made, where its formulas show 0."""

import re
from collections.abc import Collection, Mapping

from .columns import Column, TableSpec
from .grids import Cell
from .metadata.sheet_metadata import UnreadableCell

# A template has these filled in for every run, used or not.
_SETTINGS = ("load", "step", "min_time", "switches", "time")
# This matches a zero with or without a unit, such as "0", "0.00 °C", "0e-2 kg" or "0:00:00".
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
    if spec.zeros_are_readings:
        return False
    readings = [cell for name, cell in cells.items() if name not in shared and _is_read_anew(spec.by_name[name], spec)]
    # A formula that divides by the zeros shows an error beside them.
    if not all(is_zero(cell) or isinstance(cell, UnreadableCell) for cell in readings):
        return False
    # An unreadable cell that holds something may be a formula that would give a reading if it were calculated.
    unreadable = [cell for cell in readings if isinstance(cell, UnreadableCell)]
    if any(map(is_zero, readings)):
        return all(cell.held is None for cell in unreadable) or _lacks_a_cell(cells, spec)
    has_only_placeholders = bool(unreadable) and all(cell.held == 0 for cell in unreadable)
    return has_only_placeholders and _lacks_a_cell(cells, spec)


def _lacks_a_cell(cells: Mapping[str, Cell], spec: TableSpec) -> bool:
    """Tell whether a needed reading is missing or zero, so that no calculation of formulas could make a run of it."""
    # A gauge pressure of zero is a real reading.
    present = {name for name, cell in cells.items() if not is_zero(cell) or spec.by_name[name].unit == "MPa"}
    from_other_rows = {column.name for column in spec.columns if column.scope != "row"}
    return bool(spec.lacking(present | from_other_rows))


def _is_read_anew(column: Column, spec: TableSpec) -> bool:
    """Tell whether a column has a new reading in each run, which a template cannot have filled in beforehand."""
    if column.plausible is None or column.scope in ("group", "row_or_run") or column.name in _SETTINGS:
        return False
    # A template for meters shows the tank's own volume in every run. Where fills are added up, none may be dropped.
    return column.name != "volume" or "run" in spec.by_name
