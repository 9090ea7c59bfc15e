"""The ways in which laboratories lay a table out. Each is brought to one reading to a row, and keeps its addresses."""

from collections.abc import Sequence

from provebook.basis import limits
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import Grid
from provebook.inputs.sheets.layout import Layout, find_layout

from . import own_record
from .block_reader import block_reader_of
from .sections import own_sections
from .side_by_side import stacked_grid, with_run_labels
from .titles import flows_as_read, has_optional_titles, title_rows, titled_columns, with_titles
from .transposed import transposed_grid


def arranged_layout(grid: Grid, name: str, spec: TableSpec, others: Sequence[TableSpec] = ()) -> Layout:
    """If no arrangement fits, the one that comes nearest, so that the error says what it lacks."""
    if sum(map(len, grid.rows)) > limits.REARRANGED_CELLS:
        return find_layout(grid, spec, others)
    if own_record.is_own_record(grid):
        return own_record.own_record_layout(grid, name, spec, others)
    reader = block_reader_of(spec, *others)
    if reader and (blocks := reader.blocks_in(grid)):
        if spec.block_reader:
            return reader.layout_of(grid, blocks, spec)
        grid = grid.with_rows(grid.rows, notes=(row for block in blocks for row in block))
    plain = find_layout(grid, spec, others)
    labelled = bool(plain.best.columns) and with_run_labels(grid)[1]
    if _is_usable(plain) and not labelled and not has_optional_titles(plain, spec):
        return own_sections(_with_points_from_titles(plain, spec), name, spec, others)
    upright = grid if len(plain.best.columns) > 1 else None
    tried = [_in_blocks(each, spec, others) for each in (upright, transposed_grid(grid, spec)) if each]
    usable = [each for each in tried if _is_usable(each)]
    if len(usable) > 1:
        raise BadInput(say("{source}: could be read by rows or by columns; keep one table on it", source=grid.source))
    if usable:
        return own_sections(usable[0], name, spec, others)
    if _is_usable(plain) and labelled:  # read plainly, it would lose all runs but the first
        raise BadInput(say("{source}: has a column for each run, but not under every reading", source=grid.source))
    return max([plain, *tried], key=lambda each: len(each.best.names))


def _is_usable(layout: Layout) -> bool:
    return layout.complete and bool(layout.readings) and not any(layout.doubled())


def _with_points_from_titles(layout: Layout, spec: TableSpec) -> Layout:
    """Only if every block has its title."""
    read = flows_as_read(layout, spec)
    titled = with_titles(read, spec) if read else layout
    points = [titled.grid.rows[index][-1] for index, _ in titled.readings[:1000]]
    return titled if "set_flow" in titled.best.names and all(isinstance(each, str) for each in points) else layout


def _in_blocks(grid: Grid, spec: TableSpec, others: Sequence[TableSpec]) -> Layout:
    """Blocks under each other or side by side, whose titles may give what their columns do not."""
    untitled = spec.relaxed([column.name for column in titled_columns(spec)])
    grid, labelled = with_run_labels(grid)
    layout = find_layout(grid.with_rows(grid.rows, title_rows(grid, spec)), untitled, others)
    if one_under_another := stacked_grid(layout, spec, labelled):
        layout = find_layout(one_under_another, untitled, others)
    layout = with_titles(_with_points_from_titles(layout, spec), spec)
    layout.complete = not spec.lacking(layout.best.names)
    if not layout.complete:
        layout.readings = []
    return layout
