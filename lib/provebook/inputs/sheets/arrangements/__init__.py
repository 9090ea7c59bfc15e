"""This package reads the many ways in which laboratories lay a table out.

Each arrangement is brought to one row for each set of readings, and every cell keeps its address in the sheet.
"""

from collections.abc import Sequence

from provebook.basis import limits
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import Grid
from provebook.inputs.sheets.layout import Layout
from provebook.inputs.sheets.scanning import find_layout

from .block_reader import block_reader_of
from .own_record import is_own_record, own_record_layout
from .sections import without_other_sections
from .side_by_side import stacked_grid, with_run_labels
from .titles import has_optional_titles, title_rows, titled_columns, with_flow_as_actual, with_titles
from .transposed import transposed_grid

_MOST_ROWS_CHECKED = 1000


def arranged_layout(grid: Grid, name: str, spec: TableSpec, others: Sequence[TableSpec] = ()) -> Layout:
    """Return the layout of a table under the arrangement that fits it.

    If none fits, return the layout that comes nearest, so that the error can say what it lacks.

    Parameters
    ----------
    grid
        The sheet as it was saved.
    name
        The table's name in the job.
    spec
        What the procedure expects of the table.
    others
        The procedure's other tables, which may stand on the same sheet.
    """
    if sum(map(len, grid.rows)) > limits.REARRANGED_CELLS:
        return find_layout(grid, spec, others)
    if is_own_record(grid):
        return own_record_layout(grid, name, spec, others)
    reader = block_reader_of(spec, *others)
    if reader and (blocks := reader.blocks_in(grid)):
        if spec.block_reader:
            return reader.layout_of(grid, blocks, spec)
        rows_of_other_table = [row_index for block in blocks for row_index in block]
        grid = grid.with_rows(grid.rows, notes=rows_of_other_table)

    plain = find_layout(grid, spec, others)
    has_run_labels = False
    if plain.best.columns:
        _, has_run_labels = with_run_labels(grid)
    if _is_usable(plain) and not has_run_labels and not has_optional_titles(plain, spec):
        return without_other_sections(_with_points_from_titles(plain, spec), name, spec, others)

    grids_to_try = []
    if len(plain.best.columns) > 1:
        grids_to_try.append(grid)
    if turned := transposed_grid(grid, spec):
        grids_to_try.append(turned)
    tried = [_layout_in_blocks(candidate, spec, others) for candidate in grids_to_try]
    usable = [layout for layout in tried if _is_usable(layout)]
    if len(usable) > 1:
        raise BadInput(say("{source}: could be read by rows or by columns; keep one table on it", source=grid.source))
    if usable:
        return without_other_sections(usable[0], name, spec, others)
    if _is_usable(plain) and has_run_labels:  # The plain layout would lose all runs but the first.
        raise BadInput(say("{source}: has a column for each run, but not under every reading", source=grid.source))
    return max([plain, *tried], key=lambda layout: len(layout.best.names))


def _is_usable(layout: Layout) -> bool:
    return layout.complete and bool(layout.readings) and not any(layout.doubled_columns())


def _with_points_from_titles(layout: Layout, spec: TableSpec) -> Layout:
    """Take the flow points from the titles, if the column of flows holds actual flows and every block has a title."""
    with_actual_flow = with_flow_as_actual(layout, spec)
    if with_actual_flow is None:
        return layout
    titled = with_titles(with_actual_flow, spec)
    # A column from titles is added at the end of each row. Its cell is unreadable where a block has no title.
    last_cells = [titled.grid.rows[row_index][-1] for row_index, _ in titled.readings[:_MOST_ROWS_CHECKED]]
    if "set_flow" in titled.best.names and all(isinstance(cell, str) for cell in last_cells):
        return titled
    return layout


def _layout_in_blocks(grid: Grid, spec: TableSpec, others: Sequence[TableSpec]) -> Layout:
    """Return the layout of blocks under each other or side by side, whose titles may give what their columns do not."""
    relaxed_spec = spec.with_optional([column.name for column in titled_columns(spec)])
    grid, has_run_labels = with_run_labels(grid)
    grid = grid.with_rows(grid.rows, notes=title_rows(grid, spec))
    layout = find_layout(grid, relaxed_spec, others)
    if stacked := stacked_grid(layout, spec, has_run_labels):
        layout = find_layout(stacked, relaxed_spec, others)
    layout = _with_points_from_titles(layout, spec)
    layout = with_titles(layout, spec)
    layout.complete = not spec.lacking(layout.best.names)
    if not layout.complete:
        layout.readings = []
    return layout
