"""This module queries a value that stands too far from its fellows, which are the values that should equal it."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

from provebook.inputs.sheets.tables import Row, Table
from provebook.inputs.sheets.text import last_digit

from .query import Queries, quantity_text, span_text

# These are the accepted chances that a table of honest, normally scattered values gets a query.
_FALSE_ALARMS = 0.002
_FALSE_ALARMS_AMONG_MANY_TABLES = 0.0002  # A master meter's job has three tables, and a rig's has a dozen.
_FALSE_ALARMS_BEFORE_A_NOTICE = 0.02  # It is for one of a few runs that would fail the item alone, which is rare.

# The usual scatter counts as this many degrees of freedom. Three runs alone cannot tell a slip from a close pair.
_DOF_OF_USUAL_SCATTER = 2
_LARGEST_VARIANCE_RATIO = 25  # A group whose variance is more times the typical one may hold a slip itself.
_LEAST_STUDENT_RATIO = 4  # No value with a smaller ratio is queried, so scipy need not be loaded for it.

# By unit, conditions may honestly jump this far during a test.
_HONEST_JUMP = {"°C": 1.5, "MPa": 0.1, "kg/m3": 0.5, "g/cm3": 0.0005}
# These columns have their own limits. A piston prover's rod is in the open air, where it follows the sun.
_HONEST_JUMP_BY_COLUMN = {"air_density": 0.03, "t_rod": 5.0}
# By unit, conditions move this far even on a steady bench.
_STEADY_SPREAD = {"°C": 0.1, "MPa": 0.01, "s": 1.0, "mm": 2.0}


class RunValue(NamedTuple):
    """The result of one run, with the rows that it was calculated from."""

    value: float
    rows: Sequence[Row]


def _sum_of_squares(values: Sequence[float]) -> float:
    centre = fmean(values)
    return math.fsum((value - centre) ** 2 for value in values)


def _variance(values: Sequence[float]) -> float:
    return _sum_of_squares(values) / (len(values) - 1)


def _is_discordant(
    value: float, fellows: list[float], other_groups: list[list[float]], usual: float, chance: float
) -> bool:
    """Tell whether a value differs from its fellows, by Student's test at the significance level `chance`.

    The test pools the scatter of the fellows, that of the other groups, and the scatter that is `usual` for the class.
    """
    fellows_variance = _variance(fellows)
    other_variances = [_variance(group) for group in other_groups]
    # A group that scatters far more than the rest is left out, so that a second slip does not hide the first.
    largest_variance = _LARGEST_VARIANCE_RATIO * max(median([fellows_variance, *other_variances]), usual**2)
    pooled = [fellows]
    for group, group_variance in zip(other_groups, other_variances, strict=True):
        if group_variance <= largest_variance:
            pooled.append(group)
    dof = sum(len(group) - 1 for group in pooled) + _DOF_OF_USUAL_SCATTER
    variance = (sum(map(_sum_of_squares, pooled)) + _DOF_OF_USUAL_SCATTER * usual**2) / dof
    if len(pooled) > 1:
        variance = max(variance, fellows_variance)  # One flow or load may scatter more than the rest.
    ratio = abs(value - fmean(fellows)) / math.sqrt(variance * (1 + 1 / len(fellows)))
    if ratio < _LEAST_STUDENT_RATIO:
        return False
    from scipy.special import stdtrit

    return bool(ratio > stdtrit(dof, 1 - chance / 2))


def _discordant_runs(
    groups: Sequence[Sequence[RunValue]], usual: float, least: Sequence[float], false_alarms: float
) -> Iterator[tuple[RunValue, float]]:
    """Yield the run that stands apart in each group that has one, together with the mean of its fellows."""
    values = [[run.value for run in group] for group in groups]
    run_count = sum(map(len, values))
    for index, group in enumerate(groups):
        if len(group) < 3:
            continue
        middle = median(values[index])
        suspect = max(group, key=lambda run: abs(run.value - middle))
        fellows = [run.value for run in group if run is not suspect]
        other_groups = [other for position, other in enumerate(values) if position != index and len(other) > 1]
        distance = abs(suspect.value - fmean(fellows)) / least[index]
        fails_the_item = distance > 3 and not other_groups and false_alarms == _FALSE_ALARMS
        chance = (_FALSE_ALARMS_BEFORE_A_NOTICE if fails_the_item else false_alarms) / run_count
        if distance > 1 and _is_discordant(suspect.value, fellows, other_groups, usual, chance):
            yield suspect, fmean(fellows)


def query_runs(
    queries: Queries,
    table: Table,
    groups: Sequence[Sequence[RunValue]],
    column: str,
    result: tuple[str, str],
    usual: float,
    least: float | Sequence[float],
) -> None:
    """Query a run whose value stands apart from the others of its group.

    Parameters
    ----------
    groups
        The runs that should agree with each other, such as those of one flow point.
    column
        The reading on which the runs' values mostly rest.
    result
        The name and the unit of the runs' values.
    usual
        The standard deviation that is usual for the item's class, in that unit.
    least
        The least distance from the mean of its fellows at which a run does harm. It may be given for each group.
    """
    name, unit = result
    digits = 3 if unit in ("%", "s") else 7
    least_by_group = least if isinstance(least, Sequence) else [least] * len(groups)
    false_alarms = _FALSE_ALARMS_AMONG_MANY_TABLES if len(queries.verification.tables) > 2 else _FALSE_ALARMS
    for run, fellows_mean in _discordant_runs(groups, usual, least_by_group, false_alarms):
        if queries.has(table, run.rows):
            continue
        # The query points at the first row, so the strangest of a run's fills comes first.
        rows = sorted(run.rows, key=lambda row: -_distance_from_median(table, row, column))
        suspect_column = column
        if len(rows) == 1:
            suspect_column = _likeliest_column(table, rows[0], _rows_of_fellows(groups, run), column)
        found = quantity_text(run.value, unit, digits)
        expected = quantity_text(fellows_mean, unit, digits)
        queries.on_rows("run_discordant", table, rows, suspect_column, found, expected, name)


def _rows_of_fellows(groups: Sequence[Sequence[RunValue]], run: RunValue) -> list[Row]:
    rows: list[Row] = []
    for group in groups:
        if run in group:
            rows += [row for fellow in group if fellow is not run for row in fellow.rows]
    return rows


def _likeliest_column(table: Table, row: Row, fellows: Sequence[Row], usual_column: str) -> str:
    """Return the column that most likely holds the slip.

    That is `usual_column`, unless another reading of the row stands much further outside its fellows.
    """
    distances = {}
    for column in table.spec.columns:
        if not column.plausible or column.name not in row:
            continue
        reading = row[column.name]
        others = [fellow[column.name] for fellow in fellows if column.name in fellow]
        if others:
            spread = max(others) - min(others) + last_digit([*others, reading]) / 10
            distances[column.name] = abs(reading - median(others)) / max(spread, _STEADY_SPREAD.get(column.unit, 0.0))
    furthest = max(distances, key=lambda name: distances[name], default=usual_column)
    is_much_further = distances.get(furthest, 0.0) > max(3 * distances.get(usual_column, 0.0), 5)
    return furthest if is_much_further else usual_column


def _distance_from_median(table: Table, row: Row, column: str) -> float:
    """Return how far a row's reading lies from the median of the rows with the same standard."""
    if column not in row:
        return 0.0
    standard = row.get("standard")
    readings = [other[column] for other in table.rows if column in other and other.get("standard") == standard]
    return float(abs(row[column] - median(readings)))


def _jumps(table: Table, column: str) -> Iterator[tuple[list[Row], float, float]]:
    """Yield the lowest and the highest reading of a column, if it lies far outside the others.

    Each is given as its rows, with the lowest and the highest of the other readings.
    """
    spec = table.spec.by_name[column]
    honest_jump = _HONEST_JUMP_BY_COLUMN.get(column, _HONEST_JUMP[spec.unit])
    # A reading that belongs to a whole run counts once, however many rows repeat it.
    belongs_to_run = "run" in table.columns and spec.scope != "row"
    rows_by_reading: dict[object, list[Row]] = {}
    for row in table.rows:
        if column in row:
            key = (row["run"], row[column]) if belongs_to_run else row.line
            rows_by_reading.setdefault(key, []).append(row)
    ordered = sorted(rows_by_reading.values(), key=lambda rows: rows[0][column])
    if len(ordered) < 3:
        return
    values = [rows[0][column] for rows in ordered]
    for rows, others in ((ordered[0], values[1:]), (ordered[-1], values[:-1])):
        value = rows[0][column]
        low, high = others[0], others[-1]
        if max(low - value, value - high) > max(honest_jump, 2 * (high - low)):
            yield rows, low, high


def query_conditions(queries: Queries, table: Table) -> None:
    """Query a temperature, pressure or density that jumps, while the others of its kind in that row do not."""
    units = {
        column.name: column.unit
        for column in table.spec.columns
        if column.unit in _HONEST_JUMP and column.name in table.columns and "change" not in column.name
    }
    medians = {column: median(row[column] for row in table.rows if column in row) for column in units}
    for column, unit in units.items():
        related_columns = []
        if unit in ("°C", "MPa"):
            related_columns = [other for other in units if other != column and units[other] == unit]
        for rows, low, high in _jumps(table, column):
            row = rows[0]
            jump = row[column] - medians[column]
            others_jump_too = any(
                (row[other] - medians[other]) / jump > 0.5 for other in related_columns if other in row
            )
            if not others_jump_too:
                expected = quantity_text(low, unit) if low == high else span_text(low, high, unit)
                queries.on_rows("cell_discordant", table, rows, column, quantity_text(row[column], unit), expected)
