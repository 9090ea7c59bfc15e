"""This module queries the range of an instrument whose error is a share of full scale.

A slip in that range, such as kPa for MPa, would make the instrument seem better than it is.
"""

from typing import Any

from provebook.inputs.jobs.full_scale import measuring_range
from provebook.inputs.sheets.units import convert
from provebook.regulations.common.evaluation import Evaluation

from .query import Queries, quantity_text, span_text

_ALLOWANCE = 0.1  # A reading may lie this share of full scale outside the range.


def query_full_scale(evaluation: Evaluation[Any], queries: Queries, name: str) -> None:
    """Query a reading outside this instrument's range, and a range that replaces that of its register or set-up."""
    entry = evaluation.job.equipment[name]
    if not (entry.error and entry.error.percent_of_full_scale):
        return
    if replaced := evaluation.verification.replaced.get((name, "range")):
        queries.on_key("certificate_overridden", ("equipment", name, "range"), entry.range, str(replaced))
    stated = measuring_range(entry.range)
    for (table_name, column), instruments in evaluation.instruments.items():
        if name not in instruments:
            continue
        table = evaluation.tables[table_name]
        unit = table.spec.by_name[column].unit
        low = convert(stated.low, stated.unit, unit)
        high = convert(stated.high, stated.unit, unit)
        margin = _ALLOWANCE * (high - low)
        rows = [row for row in table.rows if column in row and not low - margin <= row[column] <= high + margin]
        if rows and not queries.has(table, rows):
            found = quantity_text(rows[0][column], unit)
            queries.on_rows("beyond_full_scale", table, rows, column, found, f"{name}, {span_text(low, high, unit)}")
