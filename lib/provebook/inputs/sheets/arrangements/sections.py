"""Several tables of one kind on a sheet, told apart by their titles: 检定前 and 检定后, or a rig's benches."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import cell_text, filled_cells
from provebook.inputs.sheets.layout import Layout
from provebook.inputs.sheets.text import folded

_BENCH = re.compile(r"(?i)([^\s:]+) · |(?:台位|\bbench)\s*:?\s*([a-z\d][a-z\d_-]*)|([a-z\d]+)\s*[号#]?\s*台位")


def title_belongs(title: str, name: str, spec: TableSpec, others: Sequence[TableSpec]) -> bool | None:
    """Whether a title is that of the table `name`. None if it does not say."""
    bench, named = name.rpartition("/")[0], _BENCH.search(title)
    if bench and named and folded(next(filter(None, named.groups()))) != folded(bench):
        return False

    def fit(table: TableSpec) -> int:
        found = re.search(table.titles, title, re.IGNORECASE) if table.titles else None
        return len(found[0]) if found else 0

    own, best = fit(spec), max(map(fit, others), default=0)
    return own > best if own != best else None


def own_sections(layout: Layout, name: str, spec: TableSpec, others: Sequence[TableSpec]) -> Layout:
    """Without the blocks whose titles give them to another table. A block without a title continues the one before."""
    if not ("/" in name or any(each.titles for each in (spec, *others))):
        return layout
    grid, blocks, last = layout.grid, [], -1
    said: bool | None = None
    for _, group in groupby(layout.readings, lambda each: id(each[1])):
        readings = list(group)
        header = readings[0][1]
        above = [filled_cells(grid.rows[row]) for row in range(max(last + 1, header.row - 3), header.row)]
        if titles := [cell_text(cells[0][1]) for cells in above if len(cells) == 1]:
            verdicts = [title_belongs(title, name, spec, others) for title in titles]
            said = next((each for each in reversed(verdicts) if each is not None), None)
        blocks.append((said, readings))
        last = readings[-1][0]
    kept = [reading for said, readings in blocks if said is not False for reading in readings]
    if len(kept) == len(layout.readings) or len(blocks) == 1:  # a single block is the table that the job says it is
        return layout
    if not kept:
        return replace(layout, readings=[])
    return replace(layout, readings=kept, best=kept[0][1], header_row=kept[0][1].row + 1)
