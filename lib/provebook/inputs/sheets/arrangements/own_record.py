"""This module reads the tables of provebook's own `record.xlsx`, of any release.

There, each table stands under its heading, between two empty rows.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import Cell, Grid, cell_text, filled_cells
from provebook.inputs.sheets.headers import Header, header_key
from provebook.inputs.sheets.layout import Layout, is_number
from provebook.inputs.sheets.scanning import find_layout

from .added_columns import with_added_columns
from .block_reader import block_reader_of
from .sections import title_belongs

# This matches the line at the foot of a record, which has "SHA-256" and ends with 64 hexadecimal digits.
_DIGEST = re.compile(r"SHA-256.{0,40}\b[0-9a-f]{64}$")
# This matches a record's title, such as "Verification record".
_RECORD_TITLE = re.compile(r"(?i)检定记录|record")
# This matches the header of the compressibility, which stands just before a calculated density.
_COMPRESSIBILITY = re.compile("压缩系数|compress")
# This matches the keys of the unused headers that are not calculated: the reason for rejection, and a correction.
_NOT_CALCULATED = re.compile("剔除原因|reasonforrejection|密度计示值修正值|hydrometercorrection")
# A record has 60 narrow columns, and its title is merged across all of them.
_TITLE_RANGE = ((0, 0), (0, 59))


def is_own_record(grid: Grid) -> bool:
    """Tell whether a sheet is one of provebook's records, by its title or by the digest at its foot."""
    if not grid.marks.merged:
        return False
    if _TITLE_RANGE in grid.marks.merged and _RECORD_TITLE.search(cell_text(grid.rows[0][0])):
        return True
    return any(_DIGEST.search(cell_text(cells[0])) for cells in grid.rows[-3:] if cells)


def own_record_layout(grid: Grid, name: str, spec: TableSpec, others: Sequence[TableSpec]) -> Layout:
    """Return the layout of one table of a record, without the columns that provebook calculated."""
    parts = []
    for heading, rows in _printed_tables(grid):
        if title_belongs(heading, name, spec, others) is False:
            continue
        first_rows = _with_only(grid, [rows[:3]])
        if find_layout(first_rows, spec).complete:
            parts.append(rows)
    table_grid = _with_only(grid, parts)
    for rows in parts:
        _clear_calculated(table_grid, rows, spec)
    layout = find_layout(table_grid, spec)

    reader = block_reader_of(spec)
    if reader is None:
        return layout
    block_readings = [reader.beside_own_table(grid, block) for block in reader.blocks_in(grid)]
    # The runs that count stand under the first header. The rejected runs come after them, and have no blocks.
    counted_runs = sum(header.row == layout.best.row for _, header in layout.readings)
    if block_readings and len(block_readings) == counted_runs:
        block_readings += [{}] * (len(layout.readings) - counted_runs)
        layout = with_added_columns(layout, reader.as_columns(block_readings, spec))
    return layout


def _printed_tables(grid: Grid) -> Iterator[tuple[str, range]]:
    """Yield the heading just above each table of a record, and the indices of the table's rows."""
    cell_counts = [len(filled_cells(cells)) for cells in grid.rows]
    for _, stretch in groupby(range(len(grid.rows)), key=lambda row_index: cell_counts[row_index] > 0):
        row_indices = list(stretch)
        # A heading fills one cell, so the table starts at the first row that has more.
        start = next((row_index for row_index in row_indices if cell_counts[row_index] > 1), None)
        if start is not None:
            heading = cell_text(grid.rows[start - 1][0]) if start > row_indices[0] else ""
            yield heading, range(start, row_indices[-1] + 1)


def _with_only(grid: Grid, parts: Sequence[range]) -> Grid:
    """Return a grid in which every row outside these ranges is empty."""
    empty_row: list[Cell] = []
    kept = {row_index for rows in parts for row_index in rows}
    return grid.with_rows([cells if row_index in kept else empty_row for row_index, cells in enumerate(grid.rows)])


def _clear_calculated(grid: Grid, rows: range, spec: TableSpec) -> None:
    """Empty the calculated columns of one table, and the group headings above its header.

    Some of them are headed like readings: the density at working conditions, and a fill that was found from a level.
    """
    header = find_layout(_with_only(grid, [rows]), spec).best
    first_indices: dict[str, int] = {}
    for column_index, (column, _) in header.columns.items():
        first_indices.setdefault(column.name, column_index)
    calculated = set(header.duplicates)
    calculated.update(index for index, text in header.unused.items() if not _NOT_CALCULATED.match(header_key(text)))
    if "density" in first_indices and _is_working_density(header, first_indices["density"], spec):
        calculated.add(first_indices["density"])

    for row_index in range(header.row, rows.stop):
        cells = grid.rows[row_index]
        cleared = set(calculated)
        has_level = "standard_level" in first_indices and is_number(cells[first_indices["standard_level"]])
        if has_level and "volume" in first_indices:
            cleared.add(first_indices["volume"])
        grid.rows[row_index] = [
            "" if header.first_of_merged(index) in cleared else cell for index, cell in enumerate(cells)
        ]
    for row_index in range(rows.start, header.row):
        grid.rows[row_index] = []


def _is_working_density(header: Header, column_index: int, spec: TableSpec) -> bool:
    """Tell whether the density in this column of a meter's record was calculated for the working conditions.

    Up to release 0.2.0, a measured density stood in the same column, so there the table's specification decides. Those
    releases are known by the underscores in their symbols.
    """
    header_before = header.unused.get(column_index - 1, "")
    if not _COMPRESSIBILITY.match(header_key(header_before)):
        return False
    is_early_release = any("_" in text for text in header.unused.values())
    is_measured = is_early_release and "工况密度" in spec.by_name["density"].wordings
    return not is_measured
