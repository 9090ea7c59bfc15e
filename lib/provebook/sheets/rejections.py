"""The runs that the verifier rejects, each with a reason: in the job, or in a column of the sheet."""

import re
from collections.abc import Mapping

from ..basis.errors import BadInput, quoted
from ..basis.releases import applies
from .columns import TableSpec
from .headers import Header, key_of
from .layout import Layout
from .text import UNPRINTABLE, narrow
from .void_words import is_no_reason

REASON_COLUMN = ("剔除原因", "rejection_reason")
_WORDINGS = {
    key_of(each) for each in (*REASON_COLUMN, "".join(REASON_COLUMN), "舍弃原因", "作废原因", "reason for rejection")
}
_NAMED = re.compile(r"(?i)(run|row)\s*(.+)|第\s*(.+?)\s*([次行])")


def reason_columns(header: Header) -> list[int]:
    return [at for at, text in header.unused.items() if key_of(text) in _WORDINGS and applies("rejection_column")]


def _in_the_sheet(layout: Layout) -> dict[int, str]:
    reasons = {}
    for index, header in layout.readings if reason_columns(layout.best) else ():
        cells = layout.grid.rows[index]
        for cell in (cells[at] for at in reason_columns(header) if at < len(cells)):
            if isinstance(cell, str) and not is_no_reason(cell):
                reasons[index + 1] = UNPRINTABLE.sub(" ", cell)
    return reasons


def rejections(
    layout: Layout, spec: TableSpec, runs: Mapping[int, str | None], asked: Mapping[str, str]
) -> dict[int, str]:
    """Line → reason. `runs` gives each line's run. Where a run is the sum of its rows, one of them takes them all."""
    reasons = _in_the_sheet(layout)
    for name, reason in asked.items():
        found = _NAMED.fullmatch(narrow(name))
        label, by_run = (
            (found[2] or found[3], (found[1] or found[4]).casefold() in ("run", "次")) if found else ("", True)
        )
        lines = [line for line, run in runs.items() if label == (run if by_run else str(line))]
        if not lines or not reason.strip():
            way = "`run 2` or `row 7`" if any(runs.values()) else "`row 7`"
            problem = "gives no reason" if lines else f"is not among its readings; write {way}, by the sheet's numbers"
            raise BadInput(f"{layout.grid.source}: the job rejects {quoted(name)}, which {problem}")
        reasons |= dict.fromkeys(lines, reason)
    if spec.unique in ((), ("run", "direction")):
        whole = {runs[line]: reason for line, reason in reasons.items() if runs[line] is not None}
        reasons = {line: whole[run] for line, run in runs.items() if run in whole} | reasons
    return reasons
