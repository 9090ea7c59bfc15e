"""This module tells several like tables on one sheet apart by their titles, such as 检定前 and 检定后, or by bench."""

import re
from collections.abc import Sequence
from dataclasses import replace

from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import cell_text, filled_cells
from provebook.inputs.sheets.layout import Layout
from provebook.inputs.sheets.text import folded

# This captures the name of a rig's bench in a title.
_BENCH = re.compile(
    r"(?i)([^\s:]+) · "  # For example, "DN50 · Diverter".
    r"|(?:台位|\bbench)\s*:?\s*([a-z\d][a-z\d_-]*)"  # For example, "台位:DN50" or "Bench 2".
    r"|([a-z\d]+)\s*[号#]?\s*台位"  # For example, "2号台位".
)
_ROWS_ABOVE_HEADER = 3  # A title stands at most this many rows above its header.


def title_belongs(title: str, name: str, spec: TableSpec, others: Sequence[TableSpec]) -> bool | None:
    """Tell whether a title is that of the table `name`, and not of one of the `others`. Return None if it does not say.

    The name of a table of one bench is BENCH/TABLE.
    """
    bench = name.rpartition("/")[0]
    match = _BENCH.search(title)
    if bench and match:
        bench_in_title = match[1] or match[2] or match[3]
        if folded(bench_in_title) != folded(bench):
            return False
    length = _matched_length(title, spec)
    best_of_others = max((_matched_length(title, other) for other in others), default=0)
    if length == best_of_others:
        return None
    return length > best_of_others


def _matched_length(title: str, spec: TableSpec) -> int:
    """Return how many characters of a title the pattern of a table's titles matches."""
    match = re.search(spec.titles, title, re.IGNORECASE) if spec.titles else None
    return len(match[0]) if match else 0


def without_other_sections(layout: Layout, name: str, spec: TableSpec, others: Sequence[TableSpec]) -> Layout:
    """Return a layout without the sections whose titles give them to another table.

    A section without a title continues the one before.
    """
    if "/" not in name and not any(table.titles for table in (spec, *others)):
        return layout
    sections = layout.sections()
    kept = []
    belongs: bool | None = None
    previous_index = -1
    for readings in sections:
        header = readings[0][1]
        first_index = max(previous_index + 1, header.row - _ROWS_ABOVE_HEADER)
        rows_above = [filled_cells(layout.grid.rows[row_index]) for row_index in range(first_index, header.row)]
        titles = [cell_text(filled[0][1]) for filled in rows_above if len(filled) == 1]
        if titles:  # Of those that say anything, the nearest to the header decides.
            answers = [title_belongs(title, name, spec, others) for title in titles]
            belongs = next((answer for answer in reversed(answers) if answer is not None), None)
        if belongs is not False:
            kept += readings
        previous_index = readings[-1][0]
    # A single section is the table that the job says it is, whatever its title.
    if len(sections) == 1 or len(kept) == len(layout.readings):
        return layout
    if not kept:
        return replace(layout, readings=[])
    first_header = kept[0][1]
    return replace(layout, readings=kept, best=first_header, header_row=first_header.row + 1)
