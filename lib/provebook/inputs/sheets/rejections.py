"""The runs that the verifier rejects, each with a reason: in the job, or in a column of the sheet."""

import re
from collections.abc import Mapping

from provebook.basis.errors import BadInput, quoted
from provebook.basis.messages import say

from .columns import TableSpec, one_or_other
from .grids import address, column_letters
from .headers import Header, header_key
from .layout import Layout
from .metadata.sheet_metadata import Position
from .text import UNPRINTABLE, to_halfwidth
from .void_words import is_no_reason

REASON_COLUMN = ("剔除原因", "rejection_reason")
_WORDINGS = {
    header_key(each)
    for each in (*REASON_COLUMN, "".join(REASON_COLUMN), "舍弃原因", "作废原因", "reason for rejection")
}
_NAMED = {
    "run": re.compile(r"(?i)run\s*(.+)|第\s*(.+?)\s*次"),
    "row": re.compile(r"(?i)row\s*(.+)|第\s*(.+?)\s*行"),
    "column": re.compile(r"(?i)column\s*([a-z]+)|第?\s*([a-z]+)\s*列"),
    "cell": re.compile(r"(?i)(?:cell|单元格)\s*([a-z]+\d+)|([a-z]+\d+)\s*单元格"),
}


def reason_columns(header: Header) -> list[int]:
    return [at for at, text in header.unused.items() if header_key(text) in _WORDINGS]


def _in_the_sheet(layout: Layout) -> dict[int, str]:
    reasons = {}
    for index, header in layout.readings if any(map(reason_columns, layout.headers)) else ():
        cells = layout.grid.rows[index]
        for cell in (cells[at] for at in reason_columns(header) if at < len(cells)):
            if isinstance(cell, str) and not is_no_reason(cell):
                reasons[index + 1] = UNPRINTABLE.sub(" ", cell)
    return reasons


def _lines_named(layout: Layout, runs: Mapping[int, str | None], name: str) -> list[int]:
    """A row, a column or a cell of the sheet must hold one line's readings only."""
    for way, pattern in _NAMED.items():
        if found := pattern.fullmatch(to_halfwidth(name)):
            label = found[1] or found[2]
            if way == "run":
                return [line for line, run in runs.items() if run == label]
            if way == "row" and not layout.grid.rearranged:
                return [line for line in runs if str(line) == label]
            lines = [line for line in runs if label.upper() in (_called(way, each) for each in layout.cells_of(line))]
            return lines if len(lines) == 1 else []
    return []


def _called(way: str, place: Position) -> str:
    return {"row": str(place[0] + 1), "column": column_letters(place[1]), "cell": address(place)}[way]


def rejections(
    layout: Layout, spec: TableSpec, runs: Mapping[int, str | None], asked: Mapping[str, str]
) -> dict[int, str]:
    """Line → reason. `runs` gives each line's run. Where a run is the sum of its rows, one of them takes them all."""
    reasons = _in_the_sheet(layout)
    for name, reason in asked.items():
        lines, source = _lines_named(layout, runs, name), layout.grid.source
        if not lines:
            by_place = f"`cell {address(layout.cells_of(min(runs))[0])}`" if layout.grid.rearranged else "`row 7`"
            raise BadInput(
                say(
                    "{source}: the job rejects {name}, which is not among its readings; "
                    "write {way}, by the sheet's numbers",
                    source=source,
                    name=quoted(name),
                    way=one_or_other(["`run 2`", by_place]) if any(runs.values()) else by_place,
                )
            )
        if not reason.strip():
            raise BadInput(
                say("{source}: the job rejects {name}, which gives no reason", source=source, name=quoted(name))
            )
        reasons |= dict.fromkeys(lines, reason)
    if spec.unique in ((), ("run", "direction")):
        whole = {runs[line]: reason for line, reason in reasons.items() if runs[line] is not None}
        reasons = {line: whole[run] for line, run in runs.items() if run in whole} | reasons
    return reasons
