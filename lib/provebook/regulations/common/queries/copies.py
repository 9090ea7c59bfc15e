"""Readings that were pasted, not read. Honest readings coincide too, so each check weighs the chance of that."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import combinations, groupby
from typing import Any

from provebook.inputs.jobs.fingerprints import free_columns, is_distinctive
from provebook.inputs.sheets.tables import Row, Table, grouped
from provebook.inputs.sheets.text import last_digit

from .query import Queries, quantity_text

_CHANCE = 0.002  # a coincidence less likely than this is queried
_WANDER = {"°C": 0.1, "MPa": 0.004, "mm": 0.5, "kg/m3": 0.02, "g/cm3": 2e-5}  # between runs, on a very steady bench
_RELATIVE_WANDER = {"s": 5e-3, "L/min": 5e-3, "": 1e-4, "L": 1e-4, "kg": 1e-4, "g": 1e-4}
_LOG_WINDOW = 10


def _chance_by_digits(table: Table, column: str) -> float:
    values, unit = [row[column] for row in table.rows if column in row], table.spec.by_name[column].unit
    wander = _WANDER.get(unit) or _RELATIVE_WANDER.get(unit, 0.0) * abs(values[0])
    wander = 2.0 if column == "level_low" else 0.5 if column.startswith("swing") else wander
    return min(last_digit(values) / wander, 1.0) if wander else 1.0


def _chance_of_a_row(table: Table, groups: Sequence[Sequence[Row]], columns: Sequence[str]) -> float:
    """That two fellow rows agree throughout: from their digits, and from how often the other rows agree in each."""
    distinct = [list({_readings(row, columns): row for row in group}.values())[:50] for group in groups]
    pairs = [pair for group in distinct for pair in combinations(group, 2)]
    by_unit: dict[str, list[float]] = {}
    for column in columns:
        # Of two rows that differ only here, nothing can be learnt: that they differ is why they are counted.
        told = [(a, b) for a, b in pairs if any(a.get(each) != b.get(each) for each in columns if each != column)]
        agreeing = sum(first.get(column) == second.get(column) for first, second in told)
        chance = (agreeing + 2 * _chance_by_digits(table, column)) / (len(told) + 2)
        by_unit.setdefault(table.spec.by_name[column].unit, []).append(chance)
    # Readings of one kind move together, so the second counts for half and the rest for nothing.
    return math.prod(min(each) * math.sqrt(sorted([*each, 1.0])[1]) for each in by_unit.values())


def _readings(row: Row, columns: Sequence[str]) -> tuple[Any, ...]:
    return tuple(map(row.get, columns))


def _fellows(table: Table) -> list[list[Row]]:
    return table.groups(*(c.name for c in table.spec.columns if c.name != "run" and c.scope == "group"), "standard")


def _copied_rows(queries: Queries, table: Table, columns: Sequence[str]) -> None:
    """Runs that are the same throughout. Within a run, only the readings that each row has for itself tell."""
    summed = "run" in table.columns and table.spec.unique in ((), ("run", "direction"))
    runs = table.groups("run") if summed else [[row] for row in table.rows]
    chance = _chance_of_a_row(table, _fellows(table), columns)
    pairs = sum(math.comb(len(group), 2) for group in _fellows(table)) or 1
    own = [each for each in columns if table.spec.by_name[each].scope in ("row", "row_or_run")]
    chance_of_a_fill = _chance_of_a_row(table, _fellows(table), own) if own and summed else 1.0
    first: dict[object, list[Row]] = {}
    copies = [
        (run, first[key])
        for run in runs
        if first.setdefault(key := tuple(_readings(r, columns) for r in run), run) is not run
    ]
    likely = math.prod(chance * chance_of_a_fill ** (len(run) - 1) for run, _ in copies)
    if not copies and summed:
        doubles = [same for run in runs for same in grouped(run, "direction", "standard", *columns) if same[1:]]
        copies = [([row], same) for same in doubles for row in same[1:]]
        likely, pairs = (
            chance_of_a_fill ** len(copies),
            sum(math.comb(len(each), 2) for each in table.groups("run", "direction", "standard")),
        )
    # As many coincidences as these, anywhere among the pairs.
    if copies and math.comb(max(pairs, len(copies)), min(len(copies), 50)) * likely < _CHANCE:
        rows = [row for run, _ in copies for row in run]
        lines = ", ".join(str(table.label(row)) for row in rows[:12]) + (" …" if len(rows) > 12 else "")
        queries.on_rows("rows_copied", table, rows, "", lines, str(table.label(copies[0][1][0])))


def _runs_again(queries: Queries, table: Table) -> bool:
    """Rows with one run's number are added up, so a second set of runs under the same numbers doubles the result."""
    keys = ("run", "direction", "standard")
    stretches = [list(rows) for _, rows in groupby(table.rows, lambda row: _readings(row, keys))]
    labels = [_readings(rows[0], keys) for rows in stretches]
    length = next((at for at in range(1, len(labels)) if labels[at] == labels[0]), 0)
    again = len({label[0] for label in labels[:length]}) > 1 and labels[length : 2 * length] == labels[:length]
    if again:
        rows = stretches[length] + [
            row for row in table.rows if row.line not in {each.line for each in stretches[length]}
        ]
        queries.on_rows(
            "runs_again", table, rows, "run", str(stretches[length][0]["run"]), str(table.label(table.rows[0]))
        )
    return again


def _unlabelled_means(queries: Queries, table: Table, columns: Sequence[str]) -> None:
    found, fellows = [], _fellows(table)
    for *above, last in (group for group in [*fellows, table.rows] if len(group) > 2):
        values = {c: [row[c] for row in above if c in row] for c in columns if c in last}
        values = {c: each for c, each in values.items() if each}
        steps = {c: last_digit(each) for c, each in values.items()}
        if all(abs(last[c] - math.fsum(each) / len(each)) <= 0.501 * steps[c] for c, each in values.items()):
            # An honest reading falls on the mean about once in as many steps as its fellows span.
            chance = math.prod(
                min(1.5 * steps[c] / (max(each) - min(each) + steps[c]), 1) for c, each in values.items()
            )
            finer = sum(last_digit([last[c]]) < steps[c] / 50 for c in values)
            if len(above) > 2 or finer or len(fellows) > 2:  # of just three runs, the last often lies between
                found.append((last, chance / 100**finer))
    if found and math.comb(len(fellows) + 1, len(found)) * math.prod(chance for _, chance in found) < _CHANCE / 4:
        rows = list({row.line: row for row, _ in found}.values())
        queries.on_rows("unlabelled_mean", table, rows, "", ", ".join(str(table.label(row)) for row in rows[:12]), "")


def _filled_down(queries: Queries, table: Table) -> None:
    """No meter gives one fine count at every flow, or exactly the tank's volume in every run."""
    if len(table.groups("set_flow")) >= 3 and len(table.rows) >= 9:
        counts = {row.get("pulses", 0.0) for row in table.rows}
        if len(counts) == 1 and (count := counts.pop()) >= 5000:
            queries.on_rows("filled_down", table, table.rows, "pulses", quantity_text(count), "")
        elif all(row.get("indicated", 0.0) == row.get("volume") for row in table.rows):
            queries.on_rows("column_copied", table, table.rows, "indicated", "", "", "indicated volume")


def _frozen_log(queries: Queries, table: Table) -> None:
    for rows in (each for each in table.groups("point") if len(each) >= 2 * _LOG_WINDOW):
        flows = [row["mass_flow"] for row in rows]
        stretches = [list(same) for _, same in groupby(rows, lambda row: row["mass_flow"])]
        longest = max(stretches, key=len)
        # How often the rest of the log stays on a value shows how coarse it is.
        staying = (len(rows) - len(longest) - len(stretches) + 2) / (len(rows) - len(longest) + 2)
        if len(longest) > len(rows) / 2 or (len(longest) >= _LOG_WINDOW and len(rows) * staying ** len(longest) < 1e-6):
            queries.on_rows("log_frozen", table, longest, "mass_flow", str(len(longest)), "")
            continue
        agreeing = sum(count**2 for count in Counter(flows).values()) / len(flows) ** 2
        seen: dict[tuple[float, ...], int] = {}
        for at in range(len(flows) - _LOG_WINDOW + 1) if len(flows) ** 2 * agreeing**_LOG_WINDOW < 1e-6 else ():
            window = tuple(flows[at : at + _LOG_WINDOW])
            if seen.setdefault(window, at) != at and len(set(window)) > _LOG_WINDOW / 2:
                lines = f"{table.label(rows[at])} …"
                queries.on_rows("rows_copied", table, rows[at:], "", lines, str(table.label(rows[seen[window]])))
                break


def query_copies(queries: Queries, table: Table) -> None:
    columns = free_columns(table.columns, table.rows)
    if "mass_flow" in table.columns:
        _frozen_log(queries, table)
    elif table.columns & {"reading", "time_rig", "time_in"}:  # a good scale or timer does read the same again
        return
    elif not ("run" in table.columns and _runs_again(queries, table)):
        _copied_rows(queries, table, columns)
        if "set_flow" in table.columns and not queries.has(table, table.rows):
            untimed = [each for each in columns if each not in ("duration", "actual_flow")]
            _copied_rows(queries, table, untimed)  # to another flow
            _filled_down(queries, table)
        one_row_a_run = "run" not in table.columns or len(table.groups("run", "direction")) == len(table.rows)
        if one_row_a_run and not queries.has(table, table.rows):
            _unlabelled_means(queries, table, columns)


def query_copied_tables(queries: Queries, tables: Sequence[Table]) -> None:
    for original, table in combinations(tables, 2):
        columns = free_columns(table.columns, table.rows)
        if table.columns == original.columns and is_distinctive(table.columns, table.rows):
            known = {_readings(row, columns) for row in original.rows}
            rows = [row for row in table.rows if _readings(row, columns) in known]
            if len(rows) == len(table.rows) or (
                len(rows) > 2 and len(columns) > 3 and is_distinctive(table.columns, rows)
            ):
                queries.on_rows(
                    "table_copied", table, rows, "", quantity_text(len(rows)), f"{original.source} ({original.name})"
                )
