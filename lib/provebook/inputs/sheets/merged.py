"""Cells that several readings share. A merged temperature holds for each row, but a merged count is one count."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from provebook.basis.messages import say

from .columns import Column, TableSpec
from .grids import address
from .layout import Layout
from .metadata.sheet_metadata import Position

# What a run is made to find out. No two runs share such a reading.
_OUTCOMES = ("pulses", "indicated", "master_", "mass", "reading", "swing_", "time_in", "time_out", "error", "end")
# What may be set to the same value in each run, provided that something else is read anew.
_AMOUNTS = ("volume", "standard_level", "level", "time_rig", "time_standard")
# One measurement without switching may serve several with switching, and a neck's scale may start at one mark.
_REUSED = ("mass_single", "pulses_single", "level_low")
_UNITS_OF_CONDITIONS = ("°C", "MPa")

Origins = dict[str, Position]  # By column: the cell of the sheet that holds the reading.


def origins_by_line(layout: Layout) -> dict[int, Origins]:
    """Return, by line, where its numbers and its tank are held. A merged range is held by its first cell."""
    grid = layout.grid
    if not grid.marks.merged:
        return {}
    height = len(grid.whole.rows)
    width = max(map(len, grid.whole.rows), default=0)
    first_cells = {
        (row, column): (top, left)
        for (top, left), (bottom, right) in grid.marks.merged
        for row in range(top, min(bottom + 1, height))
        for column in range(left, min(right + 1, width))
    }
    origins: dict[int, Origins] = {}
    for index, header in layout.readings:
        places = {
            column.name: grid.place(index, at)
            for at, (column, _) in header.columns.items()
            if column.plausible or column.name == "standard"
            if grid.has_place(index, at) and grid.rows[index][at : at + 1] not in ([], [""])
        }
        origins[index + 1] = {name: first_cells.get(place, place) for name, place in places.items()}
    return origins


def shared_cells(origins: Mapping[int, Origins]) -> set[Position]:
    """Return the cells that serve more than one line."""
    lines = defaultdict(set)
    for line, own in origins.items():
        for place in own.values():
            lines[place].add(line)
    return {place for place, served in lines.items() if len(served) > 1}


def counted_twice(
    rows: Mapping[int, Mapping[str, Any]], origins: Mapping[int, Origins], spec: TableSpec
) -> Iterator[tuple[int, str, str]]:
    """Yield the line, the column and the reason for each merged cell whose one reading would count as several.

    Parameters
    ----------
    rows
        The readings that count, by line.
    origins
        What `origins_by_line` returned.
    spec
        The table's columns.
    """
    first_lines: dict[Position, int] = {}
    tanks_of_one_pass = _tanks_of_one_pass(rows, origins) if "direction" in spec.by_name else set()
    for line, row in rows.items() if origins else ():
        own = {name: place for name, place in origins[line].items() if name in row}
        yield from _across_columns(line, own, spec)
        earlier = {name: first_lines.setdefault(place, line) for name, place in own.items()}
        shared = {name: rows[other] for name, other in earlier.items() if other != line}
        name = _repeated_reading(row, [spec.by_name[name] for name in own], shared)
        # Without a reading of its own, a row is a whole fill, and a prover has no nominal volume to show up a second.
        if (
            "standard" in shared
            and own["standard"] in tanks_of_one_pass
            and not {"volume", "standard_level"} & set(row)
        ):
            name = "standard"
        if name:
            reason = say(
                "cell {cell} is merged over several runs or fills, so its one reading would count more than once; "
                "give each run or fill one row, with its own reading",
                cell=address(own[name]),
            )
            yield earlier[name], name, reason


def _tanks_of_one_pass(rows: Mapping[int, Mapping[str, Any]], origins: Mapping[int, Origins]) -> set[Position]:
    """Return the cells that name a tank for one pass alone. A name that is merged over several is only a heading."""
    passes = defaultdict(set)
    for line, row in rows.items():
        if place := origins.get(line, {}).get("standard"):
            passes[place].add((row.get("run"), row.get("direction")))
    return {place for place, served in passes.items() if len(served) == 1}


def _across_columns(line: int, own: Origins, spec: TableSpec) -> Iterator[tuple[int, str, str]]:
    seen = set()
    for name, place in own.items():
        if place in seen and spec.by_name[name].unit not in _UNITS_OF_CONDITIONS:
            yield line, name, say("cell {cell} is merged across two different readings", cell=address(place))
        seen.add(place)


def _repeated_reading(
    row: Mapping[str, Any], columns: Sequence[Column], shared: Mapping[str, Mapping[str, Any]]
) -> str | None:
    """Return the column whose merged cell makes this row a repetition. `shared` gives the earlier row by column."""

    def in_same_run(name: str) -> bool:
        return name in shared and "run" in row and shared[name].get("run") == row["run"]

    # What belongs to a whole run is rightly merged over the run's rows, and does not tell them apart.
    continues_run = any(map(in_same_run, shared))
    own = [column.name for column in columns if column.scope == "row" or not continues_run]
    own = [name for name in own if name not in _REUSED]
    amounts = [name for name in own if name.startswith(_AMOUNTS)]
    outcomes = [name for name in own if name.startswith(_OUTCOMES)]
    for name in outcomes:
        if name in shared:
            return name
    for name in amounts:
        same_pass = in_same_run(name) and shared[name].get("direction") == row.get("direction")
        if same_pass:  # The fills of a pass are added up.
            return name
    of_the_row = [column.name for column in columns if column.scope == "row"]
    deciding = [*outcomes, *amounts] or of_the_row
    return deciding[0] if deciding and all(name in shared for name in deciding) else None
