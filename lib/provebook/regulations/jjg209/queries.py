"""What is not credible in the verification of a prover."""

from collections import Counter
from statistics import fmean

from provebook.inputs.sheets.tables import Table, grouped
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.queries import discordance, physics
from provebook.regulations.common.queries.query import Queries, quantity_text
from provebook.uncertainty.number import nominal

from .measure import REPEATABILITY, REPRODUCIBILITY, ProverMeasurement
from .schema import ProverJob

Test = Evaluation[ProverJob]
_DIRECTIONS_APART = 0.5  # %; the detectors make the two directions differ, by a tenth of that or so
_LARGE_MOVE = 5 * REPRODUCIBILITY


def _fill_counts(queries: Queries, table: Table, runs: list[discordance.RunValue]) -> None:
    """The same volume may be drawn in other parts, so the totals must differ too."""
    (usual, _), *_ = Counter(len(run.rows) for run in runs).most_common()
    expected = fmean(run.value for run in runs if len(run.rows) == usual)
    for run in (each for each in runs if len(each.rows) != usual and abs(each.value / expected - 1) > 0.001):
        if not queries.has(table, run.rows):
            queries.on_rows("fill_count", table, run.rows, "run", str(len(run.rows)), str(usual))


def _directions(queries: Queries, table: Table, amounts: dict[int, float], unit: str) -> None:
    apart = []
    for rows in table.groups("run"):
        passes = [sum(amounts[row.line] for row in each) for each in grouped(rows, "direction")]
        if 100 * (max(passes) / min(passes) - 1) > _DIRECTIONS_APART and not queries.has(table, rows):
            apart.append((rows, passes))
    if apart:
        rows, (first, second) = [row for each, _ in apart for row in each], apart[0][1]
        queries.on_rows(
            "directions_differ", table, rows, "direction", quantity_text(first, unit, 6), quantity_text(second, unit, 6)
        )


def _series(queries: Queries, table: Table, measured: ProverMeasurement) -> None:
    amounts, what = measured.amounts[table.name], "run_volume" if table.name == "runs" else "run_k_factor"
    values = {row["run"]: row[what] for row in measured.sheets[table.name].rows}
    runs = [discordance.RunValue(values[rows[0]["run"]], rows) for rows in table.groups("run")]
    _fill_counts(queries, table, runs)
    limit = REPEATABILITY / 100 * sorted(values.values())[len(values) // 2]
    column = next((each for each in ("pulses", "mass", "volume", "standard_level") if each in table.columns), "run")
    result = (what, "L" if table.name == "runs" else "/L")
    discordance.query_runs(queries, table, [runs], column, result, limit / 20, limit / 3)
    _directions(queries, table, amounts, "L" if table.name == "runs" else "")


def _master(test: Test, queries: Queries, measured: ProverMeasurement) -> None:
    """A bidirectional prover's volume is that of the round trip."""
    for name in test.equipment_of("ball_prover", "piston_prover"):
        upstream = test.verification.standards.get(name)
        for table in (test.tables[each] for each in ("before", "after") if each in test.tables and upstream):
            assert upstream
            both_ways = upstream.results["item"]["type"] == "bidirectional"
            if both_ways != (len(table.groups("direction")) == 2):
                queries.on_rows("master_one_way" if both_ways else "master_both_ways", table, table.rows, "", name, "")
    found = measured.results.get("k_factor")
    for name, entry in test.equipment_of("master_meter").items():
        if found and entry.k_factor and abs(nominal(found.number) / entry.k_factor.values[0].value - 1) > 0.02:
            keys, stated = ("equipment", name, "k_factor"), quantity_text(entry.k_factor.values[0].value, "/L")
            queries.on_key("factor_against_stated", keys, quantity_text(nominal(found.number), "/L", 6), stated)
        if entry.pulse_resolution and all(
            row["pulses"].is_integer() for each in test.tables.values() for row in each.rows
        ):
            queries.on_key(
                "pulses_not_interpolated",
                ("equipment", name, "pulse_resolution"),
                quantity_text(entry.pulse_resolution),
            )


def query(test: Test, measured: ProverMeasurement, queries: Queries) -> None:
    item, volume = test.job.item, measured.results.get("volume")
    one_way = nominal(volume.number) / (2 if item.type == "bidirectional" else 1) if volume else None
    physics.query_body(queries, ("item",), item, one_way)
    for name in measured.amounts:
        _series(queries, test.tables[name], measured)
    if test.job.procedure == "prover_master_meter" and test.tables:
        _master(test, queries, measured)
    change = measured.results.get("volume_change")
    if (
        volume
        and change
        and abs(nominal(change.number)) > _LARGE_MOVE
        and not queries.has(test.tables["runs"], test.tables["runs"].rows)
    ):
        found, before = (
            quantity_text(nominal(volume.number), "L"),
            quantity_text(measured.details["previous_volume"], "L"),
        )
        queries.on_key("large_move", ("previous",), found, before)
