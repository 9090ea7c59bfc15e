"""One value against its fellows."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

from provebook.inputs.sheets.tables import Row, Table
from provebook.inputs.sheets.text import last_digit

from .query import Queries, quantity_text

# The chance that a table of honest, normally scattered values gets a query.
_FALSE_ALARMS = 0.002
_AMONG_MANY_TABLES = 0.0002  # a master meter's job has three, and a rig's a dozen
_BEFORE_A_NOTICE = 0.02  # for one of a few runs that is far enough out to fail the item alone, which is rare
_WEIGHT_OF_THE_USUAL = 2  # in degrees of freedom; three runs alone cannot tell a slip from a close pair
_APART = {"°C": 1.5, "MPa": 0.1, "kg/m3": 0.5, "g/cm3": 0.0005}  # how far conditions may honestly jump in a test
_STEADY = {"°C": 0.1, "MPa": 0.01, "s": 1.0, "mm": 2.0}  # what conditions move by on a steady bench
_AIR_APART = 0.03  # kg/m3


class RunValue(NamedTuple):
    value: float
    rows: Sequence[Row]


def _squares(values: Sequence[float]) -> float:
    centre = fmean(values)
    return math.fsum((each - centre) ** 2 for each in values)


def _is_discordant(
    value: float, fellows: list[float], elsewhere: list[list[float]], usual: float, chance: float
) -> bool:
    """Student's test of one value, on the scatter of all the others and a scatter that is `usual` for the class."""
    own = _squares(fellows) / (len(fellows) - 1)
    variances = [_squares(each) / (len(each) - 1) for each in elsewhere]
    # A second slip must not hide the first.
    most = 25 * max(median([own, *variances]), usual**2)
    pooled = [fellows, *(each for each, variance in zip(elsewhere, variances, strict=True) if variance <= most)]
    dof = sum(len(each) - 1 for each in pooled) + _WEIGHT_OF_THE_USUAL
    variance = (sum(map(_squares, pooled)) + _WEIGHT_OF_THE_USUAL * usual**2) / dof
    variance = max(variance, own) if pooled[1:] else variance  # one flow or load may scatter more than the rest
    ratio = abs(value - fmean(fellows)) / math.sqrt(variance * (1 + 1 / len(fellows)))
    if ratio < 4:  # and scipy need not be loaded
        return False
    from scipy.special import stdtrit

    return bool(ratio > stdtrit(dof, 1 - chance / 2))


def _discordant(
    groups: Sequence[Sequence[RunValue]], usual: float, least: Sequence[float], false_alarms: float
) -> Iterator[tuple[RunValue, float]]:
    """In each group, the run that stands apart, with the mean of its fellows. One within `least` of it does no harm."""
    values = [[run.value for run in group] for group in groups]
    for at, group in enumerate(groups):
        if len(group) >= 3:
            middle = median(values[at])
            run = max(group, key=lambda each: abs(each.value - middle))
            fellows = [each.value for each in group if each is not run]
            elsewhere = [each for other, each in enumerate(values) if other != at and len(each) > 1]
            apart = abs(run.value - fmean(fellows)) / least[at]
            fails = apart > 3 and not elsewhere and false_alarms == _FALSE_ALARMS
            chance = (_BEFORE_A_NOTICE if fails else false_alarms) / sum(map(len, values))
            if apart > 1 and _is_discordant(run.value, fellows, elsewhere, usual, chance):
                yield run, fmean(fellows)


def query_runs(
    queries: Queries,
    table: Table,
    groups: Sequence[Sequence[RunValue]],
    column: str,
    result: tuple[str, str],
    usual: float,
    least: float | Sequence[float],
) -> None:
    """`result` is the name and unit of the runs' values, and `column` the reading that they mostly rest on."""
    what, unit = result
    least = least if isinstance(least, Sequence) else [least] * len(groups)
    false_alarms = _AMONG_MANY_TABLES if len(queries.verification.tables) > 2 else _FALSE_ALARMS
    for run, expected in _discordant(groups, usual, least, false_alarms):
        if not queries.has(table, run.rows):
            found, usual_value = (
                quantity_text(each, unit, 3 if unit in ("%", "s") else 7) for each in (run.value, expected)
            )
            rows = sorted(run.rows, key=lambda row: -_strangeness(table, row, column))
            fellows = [
                row for group in groups if run in group for each in group if each is not run for row in each.rows
            ]
            cell = _likeliest_column(table, rows[0], fellows, column) if len(rows) == 1 else column
            queries.on_rows("run_discordant", table, rows, cell, found, usual_value, what)


def _likeliest_column(table: Table, row: Row, fellows: Sequence[Row], usual: str) -> str:
    """The usual one, unless another reading stands much further outside its fellows."""
    apart = {}
    for column in (each.name for each in table.spec.columns if each.plausible and each.name in row):
        if others := [each[column] for each in fellows if column in each]:
            width = max(others) - min(others) + last_digit([*others, row[column]]) / 10
            apart[column] = abs(row[column] - median(others)) / max(
                width, _STEADY.get(table.spec.by_name[column].unit, 0.0)
            )
    worst = max(apart, key=lambda each: apart[each], default=usual)
    return worst if apart.get(worst, 0.0) > max(3 * apart.get(usual, 0.0), 5) else usual


def _strangeness(table: Table, row: Row, column: str) -> float:
    """Which of a run's fills to point at."""
    same = [each[column] for each in table.rows if column in each and each.get("standard") == row.get("standard")]
    return abs(row[column] - median(same)) if column in row else 0.0


def _jumps(table: Table, column: str) -> Iterator[tuple[list[Row], float, float]]:
    """The rows of the highest or lowest value if it lies far outside the others, and the ends of those."""
    spec = table.spec.by_name[column]
    apart = _AIR_APART if column == "air_density" else _APART[spec.unit]
    by_run = "run" in table.columns and spec.scope != "row"
    readings: dict[object, list[Row]] = {}
    for row in (each for each in table.rows if column in each):
        readings.setdefault((row["run"], row[column]) if by_run else row.line, []).append(row)
    ordered = sorted(readings.values(), key=lambda rows: rows[0][column])
    for rows, others in ((ordered[0], ordered[1:]), (ordered[-1], ordered[:-1])) if len(ordered) >= 3 else ():
        low, high = others[0][0][column], others[-1][0][column]
        if max(low - rows[0][column], rows[0][column] - high) > max(apart, 2 * (high - low)):
            yield rows, low, high


def query_conditions(queries: Queries, table: Table) -> None:
    """A temperature, pressure or density that jumps, while the others of its kind in that row do not."""
    columns = [c for c in table.spec.columns if c.unit in _APART and c.name in table.columns and "change" not in c.name]
    middle = {c.name: median(row[c.name] for row in table.rows if c.name in row) for c in columns}
    for column in columns:
        kin = [c.name for c in columns if c is not column and c.unit == column.unit and c.unit in ("°C", "MPa")]
        for rows, low, high in _jumps(table, column.name):
            row, jump = rows[0], rows[0][column.name] - middle[column.name]
            if not any((row[name] - middle[name]) / jump > 0.5 for name in kin if name in row):
                span = (
                    quantity_text(low, column.unit)
                    if low == high
                    else f"{quantity_text(low)} … {quantity_text(high, column.unit)}"
                )
                queries.on_rows(
                    "cell_discordant", table, rows, column.name, quantity_text(row[column.name], column.unit), span
                )
