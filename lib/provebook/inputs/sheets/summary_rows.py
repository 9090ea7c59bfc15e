"""This module recognises a row that sums up the readings above it, such as a mean, a total or a maximum."""

import math
import re
from collections.abc import Sequence

from .grids import Cell, cell_or_empty
from .headers import Header, header_key
from .layout import Layout, is_number, plain_amount
from .text import last_digit

# This matches the label of a mean, a median, a total or an example row.
_MEAN_LABEL = re.compile(
    r".{0,8}(平均|均值|中位数|[合总小]计).{0,12}"  # For example, "三次平均值" or "合计".
    r"|.{0,8}\b(means?|averages?|avg|median|(sub)?totals?|sum)\b.{0,10}"  # For example, "Mean of 3" or "Subtotal".
    r"|x̄|示例|example",
    re.IGNORECASE,
)
_BARE_MEAN_LABELS = ("平均", "平均值", "mean", "average")
_EXAMPLE_LABELS = ("示例", "example")
# This matches the header key of a measure of spread, such as 标准偏差 or "repeatability".
_SPREAD_LABEL = re.compile(r"标准偏?差|极差|重复性|复现性|stdev|stddev|standarddeviation|range|repeatability")
_EXTREMES = {"max": max, "最大值": max, "maximum": max, "min": min, "最小值": min, "minimum": min}
# This matches a remark on how one reading was taken, such as 温度取平均值 or "mean temp used".
_REMARK_ON_A_READING = re.compile(
    r"(?i)[取为用按是].*[均值计]|温度|压力|密度|液位|读数|temp|pressure|density|level|used|taken"
)
# This matches the unit at the end of a label, such as "(%)" or "/L".
_TRAILING_UNIT = re.compile(r"[(\[/].*")
# These columns hold names, and a name such as "max" is no statistic.
_COLUMNS_OF_NAMES = ("point", "standard", "meter_type")
_LONGEST_LABEL = 30
_MOST_ROWS_IN_A_MEAN = 60
_MOST_ROWS_IN_AN_EXTREME = 200


def is_summary_row(layout: Layout, row_index: int, header: Header, is_complete: bool) -> bool:
    """Tell whether a row sums up other rows. If that is in doubt, also list the row in the layout.

    The label of a mean makes a summary. The name of another statistic may also label a row of readings, but such a row
    is complete.

    Parameters
    ----------
    layout
        The layout so far, with the rows of readings above this one.
    row_index
        The index of the row.
    header
        The header in force.
    is_complete
        Whether the row has as many numbers as a row of readings needs.
    """
    cells = layout.grid.rows[row_index]
    for column_index, label in enumerate(cells):
        if not isinstance(label, str) or not label or len(label) > _LONGEST_LABEL or is_number(label):
            continue
        column = header.column(column_index) if column_index in header.columns else None
        if column and column.name in _COLUMNS_OF_NAMES and not _MEAN_LABEL.fullmatch(label):
            continue
        key = header_key(_TRAILING_UNIT.sub("", label))
        if column_index > max(header.columns):  # Among the remarks to the right, only the bare word counts.
            if key in _BARE_MEAN_LABELS:
                layout.doubtful.append((row_index + 1, label))
                return not is_complete or _drops_as_mean(layout, row_index, header, label, may_be_remark=False)
        elif _MEAN_LABEL.fullmatch(label) or key == "平均值":
            if not is_complete or _drops_as_mean(layout, row_index, header, label, may_be_remark=column is None):
                return True
        elif key in _EXTREMES or _SPREAD_LABEL.fullmatch(key):
            is_certain = column is not None or not is_complete
            if is_certain or _holds_extremes(layout, cells, header, key):
                return True
    return False


def _drops_as_mean(layout: Layout, row_index: int, header: Header, label: str, may_be_remark: bool) -> bool:
    """Tell whether a complete row with the label of a mean or a total is to be dropped.

    It is dropped if its numbers are means or totals. If they are not, it is kept where the label is a remark on a
    reading. Otherwise it is dropped on the word of its label, and listed as left out unless it is an example.
    """
    if _holds_means(layout, layout.grid.rows[row_index], header):
        return True
    if may_be_remark and _REMARK_ON_A_READING.search(label):
        return False
    if label.casefold() not in _EXAMPLE_LABELS:
        layout.left_out.append((row_index + 1, label))
    return True


def _holds_means(layout: Layout, cells: Sequence[Cell], header: Header) -> bool:
    """Tell whether each number of a row is the mean or the total of the last two or more rows of readings."""
    amounts = {}
    for column_index in header.read_always:
        column = header.column(column_index)
        amount = plain_amount(cell_or_empty(cells, column_index))
        if column.scope != "group" and column.plausible and amount is not None:
            amounts[column_index] = amount
    earlier_rows = _last_rows(layout, _MOST_ROWS_IN_A_MEAN)
    for count in range(2, len(earlier_rows) + 1):
        rows = earlier_rows[-count:]
        if all(_is_mean_or_total(amount, _amounts_in(rows, index)) for index, amount in amounts.items()):
            return True
    return False


def _is_mean_or_total(value: float, values: Sequence[float]) -> bool:
    """Tell whether `value` is the mean or the total of `values`, to the digits that they have."""
    if not values:
        return False
    total = math.fsum(values)
    mean = total / len(values)
    tolerance = 0.501 * last_digit(values)  # This is half of the last digit, with a margin for binary noise.
    return abs(value - mean) <= tolerance or abs(value - total) <= tolerance


def _holds_extremes(layout: Layout, cells: Sequence[Cell], header: Header, key: str) -> bool:
    """Tell whether each number of a row is the largest, or the smallest, of those above it, as its label `key` says."""
    earlier_rows = _last_rows(layout, _MOST_ROWS_IN_AN_EXTREME)
    if key not in _EXTREMES or len(earlier_rows) < 2:
        return False
    for column_index in header.columns:
        amount = plain_amount(cell_or_empty(cells, column_index))
        values = _amounts_in(earlier_rows, column_index)
        if amount is not None and values and amount != _EXTREMES[key](values):
            return False
    return True


def _last_rows(layout: Layout, count: int) -> list[list[Cell]]:
    """Return the cells of the last rows of readings that have been found so far."""
    return [layout.grid.rows[row_index] for row_index, _ in layout.readings[-count:]]


def _amounts_in(rows: Sequence[Sequence[Cell]], column_index: int) -> list[float]:
    """Return the plain numbers that these rows have in one column."""
    amounts = [plain_amount(cells[column_index]) for cells in rows if column_index < len(cells)]
    return [amount for amount in amounts if amount is not None]
