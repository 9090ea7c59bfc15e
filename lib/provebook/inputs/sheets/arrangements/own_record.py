"""provebook's own `record.xlsx`, of any release: each table stands between two empty rows, under its heading."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import Cell, Grid, cell_text, filled_cells
from provebook.inputs.sheets.headers import header_key
from provebook.inputs.sheets.layout import Layout, find_layout, is_number

from .added_columns import with_added_columns
from .block_reader import block_reader_of
from .sections import title_belongs

_DIGEST = re.compile(r"SHA-256.{0,40}\b[0-9a-f]{64}$")
_TITLE = re.compile(r"(?i)检定记录|record")
_BEFORE_DENSITY = re.compile("压缩系数|compress")
_KEPT = re.compile("剔除原因|reasonforrejection|密度计示值修正值|hydrometercorrection")
_COLUMNS = 60


def is_own_record(grid: Grid) -> bool:
    """By its title across all its narrow columns, or by the digest at its foot."""
    titled = ((0, 0), (0, _COLUMNS - 1)) in grid.marks.merged and _TITLE.search(cell_text(grid.rows[0][0]))
    foot = [cell for cells in grid.rows[-3:] for cell in cells[:1]]
    return bool(titled) or (bool(grid.marks.merged) and any(_DIGEST.search(cell_text(cell)) for cell in foot))


def _parts(grid: Grid) -> Iterator[tuple[str, range]]:
    """The last heading of each, and the rows of its table."""
    for is_filled, group in groupby(range(len(grid.rows)), lambda index: bool(filled_cells(grid.rows[index]))):
        rows = list(group)
        body = next((index for index in rows if len(filled_cells(grid.rows[index])) > 1), None) if is_filled else None
        if body is not None:
            yield cell_text(grid.rows[body - 1][0]) if body > rows[0] else "", range(body, rows[-1] + 1)


def _only(grid: Grid, parts: Sequence[range]) -> Grid:
    empty: list[Cell] = []
    kept = {index for part in parts for index in part}
    return grid.with_rows([cells if index in kept else empty for index, cells in enumerate(grid.rows)])


def _is_working_density(layout: Layout, places: dict[str, int], spec: TableSpec) -> bool:
    """Whether a meter's record has calculated its density.

    Up to 0.2.0, whose symbols have underscores, a measured one stood in the same column; the table's columns decide.
    """
    if "density" not in places or not _BEFORE_DENSITY.match(
        header_key(layout.best.unused.get(places["density"] - 1, ""))
    ):
        return False
    is_early = any("_" in text for text in layout.best.unused.values())
    return not (is_early and "工况密度" in spec.by_name["density"].wordings)


def _clear_calculated(grid: Grid, part: range, spec: TableSpec) -> None:
    """Some are headed like readings: the density at work, and a fill that was found from a level."""
    layout = find_layout(_only(grid, [part]), spec)
    header = layout.best
    places = {column.name: at for at, (column, _) in reversed(header.columns.items())}
    calculated = {*header.twins, *(at for at, text in header.unused.items() if not _KEPT.match(header_key(text)))}
    calculated |= {places["density"]} if _is_working_density(layout, places, spec) else set()
    for index in range(header.row, part.stop):
        by_level = "standard_level" in places and is_number(grid.rows[index][places["standard_level"]])
        cleared = calculated | ({places.get("volume", -1)} if by_level else set())
        grid.rows[index] = ["" if header.echoes.get(at, at) in cleared else c for at, c in enumerate(grid.rows[index])]
    for index in range(part.start, header.row):  # group headings
        grid.rows[index] = []


def own_record_layout(grid: Grid, name: str, spec: TableSpec, others: Sequence[TableSpec]) -> Layout:
    fitting = [
        part
        for title, part in _parts(grid)
        if title_belongs(title, name, spec, others) is not False and find_layout(_only(grid, [part[:3]]), spec).complete
    ]
    table = _only(grid, fitting)
    for part in fitting:
        _clear_calculated(table, part, spec)
    layout = find_layout(table, spec)
    reader = block_reader_of(spec)
    if reader is None:
        return layout
    swung = [reader.beside_own_table(grid, block) for block in reader.blocks_in(grid)]
    counted = sum(header.row == layout.best.row for _, header in layout.readings)  # the rejected runs come after them
    if swung and len(swung) == counted:
        swung += [{}] * (len(layout.readings) - counted)
        layout = with_added_columns(layout, reader.as_columns(swung, spec))
    return layout
