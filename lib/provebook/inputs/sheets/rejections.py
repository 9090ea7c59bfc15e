"""This module finds the runs that the verifier rejects, each with a reason, in the job or in a column of the sheet."""

import re
from collections.abc import Mapping

from provebook.basis.errors import BadInput, quoted
from provebook.basis.messages import say

from .columns import TableSpec, one_or_other
from .grids import address, cell_or_empty, column_letters
from .headers import Header, header_key
from .layout import Layout
from .metadata.sheet_metadata import Position
from .text import UNPRINTABLE, to_halfwidth

# These are the Chinese and the English header of the column that holds the reasons.
REASON_COLUMN = ("剔除原因", "rejection_reason")
_REASON_HEADERS = (*REASON_COLUMN, "".join(REASON_COLUMN), "舍弃原因", "作废原因", "reason for rejection")
_REASON_HEADER_KEYS = {header_key(text) for text in _REASON_HEADERS}
# These match the ways in which a job may name what it rejects.
_WAYS_OF_NAMING = {
    "run": re.compile(r"(?i)run\s*(.+)|第\s*(.+?)\s*次"),  # For example, "run 2" or "第2次".
    "row": re.compile(r"(?i)row\s*(.+)|第\s*(.+?)\s*行"),  # For example, "row 7" or "第7行".
    "column": re.compile(r"(?i)column\s*([a-z]+)|第?\s*([a-z]+)\s*列"),  # For example, "column D" or "D列".
    "cell": re.compile(r"(?i)(?:cell|单元格)\s*([a-z]+\d+)|([a-z]+\d+)\s*单元格"),  # For example, "cell D7".
}
# This matches what is written in place of a reason for a run that is kept, such as "-", 正常 (normal) or "ok".
_KEPT = re.compile(r"(?i)[-—/0]?|[无否]|正常|有效|保留|采用|合格|no|none|n/a|false|ok|valid|kept|keep|normal")
# This matches a denial that the run is rejected, such as 无异常 (nothing abnormal) or "no outliers".
_DENIAL = re.compile(
    r"(?i)[无未没]有?(?!效).{0,3}(作废|剔除|舍去|舍弃|异常)|不予?[需必用]?(作废|剔除|舍去|舍弃)|忽略不计"
    r"|\b(no|none|not)\b.{0,12}\b(reject|discard|exclu|outlier|void)"
)
_LONGEST_DENIAL = 20  # A text with more characters may give a reason as well.


def _is_no_reason(text: str) -> bool:
    """Tell whether a text in the column of reasons for rejection says that the run is kept."""
    if _KEPT.fullmatch(text.strip("。. ")):
        return True
    return bool(_DENIAL.search(text)) and len(text) <= _LONGEST_DENIAL


def reason_columns(header: Header) -> list[int]:
    """Return the indices of the columns that hold reasons for rejection."""
    return [index for index, text in header.unused.items() if header_key(text) in _REASON_HEADER_KEYS]


def rejection_reasons(
    layout: Layout, spec: TableSpec, run_by_line: Mapping[int, str | None], rejected_by_job: Mapping[str, str]
) -> dict[int, str]:
    """Return the reason for each rejected line. Where a run is the sum of its rows, one rejected row rejects them all.

    Parameters
    ----------
    layout, spec
        The table's layout and its columns.
    run_by_line
        The run of each line of readings, or None where it has none.
    rejected_by_job
        The reason for each run or row that the job rejects, by a name such as `run 2`.
    """
    reasons = _reasons_in_sheet(layout)
    source = layout.grid.source
    for name, reason in rejected_by_job.items():
        lines = _lines_named(layout, run_by_line, name)
        if not lines:
            raise BadInput(
                say(
                    "{source}: the job rejects {name}, which is not among its readings; "
                    "write {way}, by the sheet's numbers",
                    source=source,
                    name=quoted(name),
                    way=_example_names(layout, run_by_line),
                )
            )
        if not reason.strip():
            raise BadInput(
                say("{source}: the job rejects {name}, which gives no reason", source=source, name=quoted(name))
            )
        reasons |= dict.fromkeys(lines, reason)

    run_is_sum_of_rows = spec.unique in ((), ("run", "direction"))
    if not run_is_sum_of_rows:
        return reasons
    reason_by_run = {run_by_line[line]: reason for line, reason in reasons.items() if run_by_line[line] is not None}
    of_whole_runs = {line: reason_by_run[run] for line, run in run_by_line.items() if run in reason_by_run}
    return of_whole_runs | reasons


def _reasons_in_sheet(layout: Layout) -> dict[int, str]:
    """Return the reasons that the sheet's own column of reasons gives, by line."""
    if not any(map(reason_columns, layout.headers)):
        return {}
    reasons = {}
    for row_index, header in layout.readings:
        for column_index in reason_columns(header):
            cell = cell_or_empty(layout.grid.rows[row_index], column_index)
            if isinstance(cell, str) and not _is_no_reason(cell):
                reasons[row_index + 1] = UNPRINTABLE.sub(" ", cell)
    return reasons


def _lines_named(layout: Layout, run_by_line: Mapping[int, str | None], name: str) -> list[int]:
    """Return the lines that a name such as `run 2` means. A row, column or cell must hold one line's readings only."""
    for way, pattern in _WAYS_OF_NAMING.items():
        match = pattern.fullmatch(to_halfwidth(name))
        if not match:
            continue
        label = match[1] or match[2]
        if way == "run":
            return [line for line, run in run_by_line.items() if run == label]
        if way == "row" and not layout.grid.rearranged:
            return [line for line in run_by_line if str(line) == label]
        lines = []
        for line in run_by_line:
            if any(_label_of(position, way) == label.upper() for position in layout.cells_of(line)):
                lines.append(line)
        return lines if len(lines) == 1 else []
    return []


def _label_of(position: Position, way: str) -> str:
    """Return what the sheet calls a position's row, column or cell, such as 7, D or D7."""
    row_index, column_index = position
    if way == "row":
        return str(row_index + 1)
    if way == "column":
        return column_letters(column_index)
    return address(position)


def _example_names(layout: Layout, run_by_line: Mapping[int, str | None]) -> str:
    """Return examples of how a job may name a line of this table."""
    by_place = "`row 7`"
    if layout.grid.rearranged:
        first_cell = layout.cells_of(min(run_by_line))[0]
        by_place = f"`cell {address(first_cell)}`"
    return one_or_other(["`run 2`", by_place]) if any(run_by_line.values()) else by_place
