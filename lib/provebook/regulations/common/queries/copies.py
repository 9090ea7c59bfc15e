"""This module queries readings that were pasted, and not read.

Honest readings coincide too, so each check weighs the chance of that. A row's fellows are the rows that should
give the same result, such as those of one flow point.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import combinations, compress, groupby, pairwise
from statistics import fmean
from typing import Any, NamedTuple

from provebook.inputs.jobs.fingerprints import free_columns, is_distinctive
from provebook.inputs.jobs.history import HistoryFact
from provebook.inputs.sheets.tables import Row, Table, grouped
from provebook.inputs.sheets.text import last_digit

from .query import Queries, quantity_text

_CHANCE = 0.002  # A coincidence that is less likely than this is queried.
_CHANCE_IN_A_LOG = 1e-6  # This takes the place of `_CHANCE` in a log of the flow.

# By unit, readings wander this far between runs, even on a very steady bench.
_WANDER = {"°C": 0.1, "MPa": 0.004, "mm": 0.5, "kg/m3": 0.02, "g/cm3": 2e-5}
_RELATIVE_WANDER = {"s": 5e-3, "L/min": 5e-3, "kg/min": 5e-3, "": 1e-4, "L": 1e-4, "kg": 1e-4, "g": 1e-4}
_LOW_LEVEL_WANDER = 2.0  # mm
_SWING_WANDER = 0.5

_LOG_WINDOW = 10  # This many readings in a row are compared at a time in a log.
_MOST_ROWS_COUNTED = 50
_MOST_ROWS_LISTED = 12
_FINE_COUNT = 5000  # So many pulses do not come out the same at every flow.
_MOST_SHARED_IN_SERIES = 2 / 3  # Two meters in series agree in no greater share of their runs.
_SCALE_OR_TIMER_COLUMNS = {"reading", "time_rig", "time_in"}


def _chance_by_digits(table: Table, column: str) -> float:
    """Return the chance that two honest readings of a column agree, judged by their last digit."""
    values = [row[column] for row in table.rows if column in row]
    unit = table.spec.by_name[column].unit
    if column == "level_low":
        wander = _LOW_LEVEL_WANDER
    elif column.startswith("swing"):
        wander = _SWING_WANDER
    elif unit in _WANDER:
        wander = _WANDER[unit]
    else:
        wander = _RELATIVE_WANDER.get(unit, 0.0) * abs(values[0])
    return min(last_digit(values) / wander, 1.0) if wander else 1.0


def _chance_of_equal_rows(table: Table, groups: Sequence[Sequence[Row]], columns: Sequence[str]) -> float:
    """Return the chance that two honest fellows agree in all these columns.

    It is estimated from the readings' digits, and from how often the other rows agree in each column.
    """
    pairs: list[tuple[Row, Row]] = []
    for group in groups:
        distinct_rows = list({_readings(row, columns): row for row in group}.values())
        pairs += combinations(distinct_rows[:_MOST_ROWS_COUNTED], 2)
    chances_by_unit: dict[str, list[float]] = {}
    for column in columns:
        # Two rows that differ only in this column teach nothing, since that difference is why they are counted.
        other_columns = [other for other in columns if other != column]
        useful_pairs = [(first, second) for first, second in pairs if _differ(first, second, other_columns)]
        agreeing = sum(first.get(column) == second.get(column) for first, second in useful_pairs)
        # The estimate from the digits counts as two more pairs.
        chance = (agreeing + 2 * _chance_by_digits(table, column)) / (len(useful_pairs) + 2)
        chances_by_unit.setdefault(table.spec.by_name[column].unit, []).append(chance)
    return math.prod(_joint_chance(chances) for chances in chances_by_unit.values())


def _chance_of_equal_fills(table: Table, columns: Sequence[str]) -> float:
    """Return the chance that two honest fills of one run agree, judged by how close the unequal ones lie.

    Fills that follow each other may lie much closer than those of different runs. Without unequal fills, return 0.
    """
    pairs: list[tuple[Row, Row]] = []
    for fills in table.groups("run", "direction", "standard"):
        pairs += [pair for pair in pairwise(fills) if _differ(*pair, columns)]
    chances = []
    for column in columns:
        gaps = [abs(first[column] - second[column]) for first, second in pairs if column in first and column in second]
        if gaps:
            step = last_digit([row[column] for row in table.rows if column in row])
            chances.append(step / (2 * fmean(gaps) + step))
    return math.prod(chances) if chances else 0.0


def _joint_chance(chances: list[float]) -> float:
    """Return the chance that several readings of one kind all agree.

    Such readings move together, so the second counts for half and the rest count for nothing.
    """
    second_smallest = sorted([*chances, 1.0])[1]
    return min(chances) * math.sqrt(second_smallest)


def _readings(row: Row, columns: Sequence[str]) -> tuple[Any, ...]:
    return tuple(map(row.get, columns))


def _differ(first: Row, second: Row, columns: Sequence[str]) -> bool:
    return any(first.get(column) != second.get(column) for column in columns)


def _groups_of_fellows(table: Table) -> list[list[Row]]:
    group_columns = [column.name for column in table.spec.columns if column.name != "run" and column.scope == "group"]
    return table.groups(*group_columns, "standard")


def _count_pairs(groups: Sequence[Sequence[Row]]) -> int:
    return sum(math.comb(len(group), 2) for group in groups)


def _row_labels(table: Table, rows: Sequence[Row]) -> str:
    return ", ".join(str(table.label(row)) for row in rows[:_MOST_ROWS_LISTED])


class _Copy(NamedTuple):
    """Rows that repeat the readings of earlier rows."""

    rows: list[Row]
    original: Row  # It is the first of the earlier rows.


def _repeated_runs(runs: Sequence[list[Row]], columns: Sequence[str]) -> list[_Copy]:
    """Return each run that has the same readings as an earlier run."""
    first_runs: dict[object, list[Row]] = {}
    copies = []
    for run in runs:
        readings = tuple(_readings(row, columns) for row in run)
        first_run = first_runs.setdefault(readings, run)
        if first_run is not run:
            copies.append(_Copy(run, first_run[0]))
    return copies


def _repeated_fills(runs: Sequence[list[Row]], columns: Sequence[str]) -> list[_Copy]:
    """Return each row that has the same readings as an earlier row of its own run."""
    copies = []
    for run in runs:
        for original, *repeats in grouped(run, "direction", "standard", *columns):
            copies += [_Copy([row], original) for row in repeats]
    return copies


def _query_copied_rows(queries: Queries, table: Table, columns: Sequence[str]) -> None:
    """Query runs that agree in all these columns, or else fills that agree within one run."""
    rows_are_summed = "run" in table.columns and table.spec.unique in ((), ("run", "direction"))
    runs = table.groups("run") if rows_are_summed else [[row] for row in table.rows]
    groups = _groups_of_fellows(table)
    chance_of_a_row = _chance_of_equal_rows(table, groups, columns)
    # Within a run, only the readings that each row has for itself can show a copy.
    row_columns = [column for column in columns if table.spec.by_name[column].scope in ("row", "row_or_run")]
    chance_of_a_fill = _chance_of_equal_rows(table, groups, row_columns) if row_columns and rows_are_summed else 1.0

    copies = _repeated_runs(runs, columns)
    chance = math.prod(chance_of_a_row * chance_of_a_fill ** (len(copy.rows) - 1) for copy in copies)
    pair_count = _count_pairs(groups) or 1
    if not copies and rows_are_summed:
        copies = _repeated_fills(runs, columns)
        chance = max(chance_of_a_fill, _chance_of_equal_fills(table, row_columns)) ** len(copies)
        pair_count = _count_pairs(table.groups("run", "direction", "standard"))
    if not copies:
        return

    # As many coincidences as these could have happened anywhere among the pairs.
    ways = math.comb(max(pair_count, len(copies)), min(len(copies), _MOST_ROWS_COUNTED))
    if ways * chance < _CHANCE:
        rows = [row for copy in copies for row in copy.rows]
        lines = _row_labels(table, rows)
        if len(rows) > _MOST_ROWS_LISTED:
            lines += " …"
        queries.on_rows("rows_copied", table, rows, "", lines, str(table.label(copies[0].original)))


def _start_of_second_set(table: Table) -> list[Row]:
    """Return the rows with which a second set of runs starts under the same numbers, or no rows if there is none."""
    keys = ("run", "direction", "standard")
    stretches = [list(rows) for _, rows in groupby(table.rows, lambda row: _readings(row, keys))]
    labels = [_readings(rows[0], keys) for rows in stretches]
    restart = next((index for index in range(1, len(labels)) if labels[index] == labels[0]), 0)
    first_set = labels[:restart]
    second_set = labels[restart : 2 * restart]
    run_numbers = {run for run, _, _ in first_set}
    return stretches[restart] if len(run_numbers) > 1 and second_set == first_set else []


def _query_second_set(queries: Queries, table: Table, start: list[Row]) -> None:
    """Query a second set of runs. Rows with one run's number are added up, so such a set doubles the result."""
    start_lines = {row.line for row in start}
    rows = start + [row for row in table.rows if row.line not in start_lines]
    queries.on_rows("runs_again", table, rows, "run", str(start[0]["run"]), str(table.label(table.rows[0])))


def _chance_of_a_mean(last: Row, above: Sequence[Row], columns: Sequence[str], group_count: int) -> float | None:
    """Return the chance that an honest last row is the mean of the rows above, or None if the row is not suspect."""
    chance = 1.0
    finer_columns = 0  # These have more digits in the last row than were read in the rows above.
    for column in columns:
        values = [row[column] for row in above if column in row]
        if column not in last or not values:
            continue
        step = last_digit(values)
        is_the_mean = abs(last[column] - math.fsum(values) / len(values)) <= 0.501 * step
        if not is_the_mean:
            return None
        # An honest reading falls on the mean about once in as many steps as its fellows span.
        chance *= min(1.5 * step / (max(values) - min(values) + step), 1)
        if last_digit([last[column]]) < step / 50:
            finer_columns += 1
    # Of just three runs, the last often lies between the other two.
    if len(above) <= 2 and not finer_columns and group_count <= 2:
        return None
    return float(chance / 100**finer_columns)


def _query_unlabelled_means(queries: Queries, table: Table, columns: Sequence[str]) -> None:
    """Query the last row of a group, or of the table, if it looks like the mean of the rows above it."""
    groups = _groups_of_fellows(table)
    suspects = {}
    chances = []
    for group in [*groups, table.rows]:
        if len(group) <= 2:
            continue
        *above, last = group
        chance = _chance_of_a_mean(last, above, columns, len(groups))
        if chance is not None:
            suspects[last.line] = last
            chances.append(chance)
    if chances and math.comb(len(groups) + 1, len(chances)) * math.prod(chances) < _CHANCE / 4:
        rows = list(suspects.values())
        queries.on_rows("unlabelled_mean", table, rows, "", _row_labels(table, rows), "")


def _query_filled_down(queries: Queries, table: Table) -> None:
    """Query a meter that gives the same fine count at every flow, or exactly the tank's volume in every run."""
    if len(table.groups("set_flow")) < 3 or len(table.rows) < 9:
        return
    counts = {row.get("pulses", 0.0) for row in table.rows}
    if len(counts) == 1 and max(counts) >= _FINE_COUNT:
        queries.on_rows("filled_down", table, table.rows, "pulses", quantity_text(max(counts)), "")
    elif all(row.get("indicated", 0.0) == row.get("volume") for row in table.rows):
        queries.on_rows("column_copied", table, table.rows, "indicated", "", "", "indicated volume")


def _frozen_stretch(rows: list[Row]) -> list[Row]:
    """Return the rows in which a log stays on one flow for too long to be honest, or no rows if it never does."""
    stretches = [list(stretch) for _, stretch in groupby(rows, lambda row: row["mass_flow"])]
    longest = max(stretches, key=len)
    if len(longest) > len(rows) / 2:
        return longest
    # How often the rest of the log stays on a value shows how coarse the log is.
    other_count = len(rows) - len(longest)
    chance_of_staying = (other_count - len(stretches) + 2) / (other_count + 2)
    if len(longest) >= _LOG_WINDOW and len(rows) * chance_of_staying ** len(longest) < _CHANCE_IN_A_LOG:
        return longest
    return []


def _query_repeated_stretch(queries: Queries, table: Table, rows: list[Row]) -> None:
    """Query the first place where a log repeats an earlier stretch of varied flows."""
    flows = [row["mass_flow"] for row in rows]
    chance_of_equal_flows = sum(count**2 for count in Counter(flows).values()) / len(flows) ** 2
    if len(flows) ** 2 * chance_of_equal_flows**_LOG_WINDOW >= _CHANCE_IN_A_LOG:
        return  # The log is so coarse that a stretch may honestly repeat.
    first_starts: dict[tuple[float, ...], int] = {}
    for start in range(len(flows) - _LOG_WINDOW + 1):
        window = tuple(flows[start : start + _LOG_WINDOW])
        first_start = first_starts.setdefault(window, start)
        if first_start != start and len(set(window)) > _LOG_WINDOW / 2:
            lines = f"{table.label(rows[start])} …"
            queries.on_rows("rows_copied", table, rows[start:], "", lines, str(table.label(rows[first_start])))
            return


def _query_log(queries: Queries, table: Table) -> None:
    """Query a log of the mass flow that is frozen on one value, or that repeats itself."""
    for rows in table.groups("point"):
        if len(rows) < 2 * _LOG_WINDOW:
            continue
        if frozen := _frozen_stretch(rows):
            queries.on_rows("log_frozen", table, frozen, "mass_flow", str(len(frozen)), "")
        else:
            _query_repeated_stretch(queries, table, rows)


def query_copies(queries: Queries, table: Table) -> None:
    """Query the rows of a table that look copied, filled down, or calculated from its other rows."""
    if "mass_flow" in table.columns:
        _query_log(queries, table)
        return
    if table.columns & _SCALE_OR_TIMER_COLUMNS:
        return  # A good scale or timer does read the same again.
    second_set = _start_of_second_set(table) if "run" in table.columns else []
    if second_set:
        _query_second_set(queries, table, second_set)
        return
    columns = free_columns(table.columns, table.rows)
    _query_copied_rows(queries, table, columns)
    if "set_flow" in table.columns and not queries.has(table, table.rows):
        # A row that was copied to another flow has a new time, but the same other readings.
        untimed_columns = [column for column in columns if column not in ("duration", "actual_flow")]
        _query_copied_rows(queries, table, untimed_columns)
        _query_filled_down(queries, table)
    has_one_row_per_run = "run" not in table.columns or len(table.groups("run", "direction")) == len(table.rows)
    if has_one_row_per_run and not queries.has(table, table.rows):
        _query_unlabelled_means(queries, table, columns)


def query_copied_tables(queries: Queries, tables: Sequence[Table]) -> None:
    """Query a table that repeats all of an earlier table of the job, or a distinctive part of one."""
    for original, table in combinations(tables, 2):
        if table.columns != original.columns or not is_distinctive(table.columns, table.rows):
            continue
        columns = free_columns(table.columns, table.rows)
        original_readings = {_readings(row, columns) for row in original.rows}
        rows = [row for row in table.rows if _readings(row, columns) in original_readings]
        is_whole_copy = len(rows) == len(table.rows)
        has_many_readings = len(rows) > 2 and len(columns) > 3
        if is_whole_copy or (has_many_readings and is_distinctive(table.columns, rows)):
            original_name = f"{original.source} ({original.name})"
            queries.on_rows("table_copied", table, rows, "", quantity_text(len(rows)), original_name)


def _may_be_in_series(table: Table, is_shared: Sequence[bool]) -> bool:
    """Tell whether the rows that a meter shares with another test of that day may agree by chance.

    Meters in series share every reading but their own, which agrees here and there. A copy that was only partly
    overtyped keeps most of its rows, or a whole stretch of them.
    """
    if "set_flow" not in table.columns or fmean(is_shared) > _MOST_SHARED_IN_SERIES:
        return False
    longest = max(len(list(stretch)) for shared, stretch in groupby(is_shared) if shared)
    # The rows outside that stretch show how often the two meters agree.
    chance_of_a_row = (sum(is_shared) - longest + 0.5) / (len(is_shared) - longest + 1)
    # Overtyping that was broken off leaves the last rows. Any other stretch could have lain anywhere in the table.
    places = 1 if all(is_shared[-longest:]) else len(is_shared)
    return places * chance_of_a_row**longest >= _CHANCE


def query_readings_of_other_jobs(queries: Queries, table: Table, facts: Sequence[HistoryFact]) -> None:
    """Query the first stored record whose readings the table seems to have been copied from."""
    day = queries.verification.job.date.isoformat()
    for fact in facts:
        if fact.what != "same_readings" or fact.subject != table.name:
            continue
        # The fact's reason names the column or the rows that are the same. It is empty if the whole table is.
        shared_indices = fact.reason.split()
        is_shared = [str(index) in shared_indices for index in range(len(table.rows))]
        if fact.date == day and any(is_shared) and _may_be_in_series(table, is_shared):
            continue
        rows = list(compress(table.rows, is_shared)) or table.rows
        column = fact.reason if fact.reason in table.columns else ""
        queries.on_rows("readings_of_another_job", table, rows, column, fact.record, fact.date)
        return
