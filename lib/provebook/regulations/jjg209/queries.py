"""This module queries the readings and results of a prover that are not credible.

A query's wording is under its name in this folder's `words.toml`, or in `basis/words/` if regulations share it.
"""

from statistics import fmean, median_high, mode

from provebook.inputs.sheets.tables import Table, grouped
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.queries import discordance, physics
from provebook.regulations.common.queries.query import Queries, quantity_text
from provebook.uncertainty.number import nominal

from .measure import REPEATABILITY_LIMIT, REPRODUCIBILITY_LIMIT, ProverMeasurement
from .schema import ProverJob

# These two thresholds are in %. The detectors make the two directions differ by about a tenth of the first one.
_DIRECTIONS_APART = 0.5
_LARGE_MOVE = 5 * REPRODUCIBILITY_LIMIT
# These two thresholds are fractions of the expected value.
_RUN_TOTAL_APART = 0.001
_K_FACTOR_APART = 0.02
# A run's value rests mostly on the first of these columns that its table has.
_MAIN_COLUMNS = ("pulses", "mass", "volume", "standard_level")


def query(evaluation: Evaluation[ProverJob], measurement: ProverMeasurement, queries: Queries) -> None:
    """Add the queries that only a prover can have."""
    item = evaluation.job.item
    pass_volume = None
    if volume := measurement.results.get("volume"):
        passes_per_run = 2 if item.type == "bidirectional" else 1
        pass_volume = nominal(volume.number) / passes_per_run
    physics.query_body(queries, ("item",), item, pass_volume)
    for table_name in measurement.row_amounts:
        _query_runs(queries, evaluation.tables[table_name], measurement)
    if evaluation.job.procedure == "prover_master_meter" and evaluation.tables:
        _query_master_prover_directions(evaluation, queries)
        _query_master_meter(evaluation, queries, measurement)
    _query_large_move(evaluation, queries, measurement)


def _query_runs(queries: Queries, table: Table, measurement: ProverMeasurement) -> None:
    """Query the runs of one table that disagree with the other runs, or whose two directions disagree."""
    if table.name == "runs":
        result_name, result_unit, pass_unit = "run_volume", "L", "L"
    else:
        result_name, result_unit, pass_unit = "run_k_factor", "/L", ""
    value_by_run = {row["run"]: row[result_name] for row in measurement.sheets[table.name].rows}
    runs = [discordance.RunValue(value_by_run[rows[0]["run"]], rows) for rows in table.groups("run")]
    _query_fill_counts(queries, table, runs)

    limit = REPEATABILITY_LIMIT / 100 * median_high(value_by_run.values())
    usual_scatter = limit / 20
    harmless_difference = limit / 3
    column = next((name for name in _MAIN_COLUMNS if name in table.columns), "run")
    result = (result_name, result_unit)
    discordance.query_runs(queries, table, [runs], column, result, usual_scatter, harmless_difference)
    _query_directions(queries, table, measurement.row_amounts[table.name], pass_unit)


def _query_fill_counts(queries: Queries, table: Table, runs: list[discordance.RunValue]) -> None:
    """Query a run with an unusual number of rows.

    The same volume may honestly be drawn in other portions, so the run is queried only if its total differs too.
    """
    usual_count = mode(len(run.rows) for run in runs)
    usual_total = fmean(run.value for run in runs if len(run.rows) == usual_count)
    for run in runs:
        if len(run.rows) == usual_count:
            continue
        if abs(run.value / usual_total - 1) > _RUN_TOTAL_APART and not queries.has(table, run.rows):
            queries.on_rows("fill_count", table, run.rows, "run", str(len(run.rows)), str(usual_count))


def _query_directions(queries: Queries, table: Table, amount_by_line: dict[int, float], unit: str) -> None:
    """Add one query for all the runs whose two directions disagree. It quotes the first such run."""
    queried_rows = []
    disagreeing_passes = []
    for run in table.groups("run"):
        passes = [sum(amount_by_line[row.line] for row in pass_rows) for pass_rows in grouped(run, "direction")]
        difference = 100 * (max(passes) / min(passes) - 1)
        if difference > _DIRECTIONS_APART and not queries.has(table, run):
            queried_rows += run
            disagreeing_passes.append(passes)
    if disagreeing_passes:
        first, second = (quantity_text(amount, unit, 6) for amount in disagreeing_passes[0])
        queries.on_rows("directions_differ", table, queried_rows, "direction", first, second)


def _query_master_prover_directions(evaluation: Evaluation[ProverJob], queries: Queries) -> None:
    """Query a table whose directions do not suit the master prover, since a bidirectional volume is a round trip."""
    tables = [evaluation.tables[stage] for stage in ("before", "after") if stage in evaluation.tables]
    for name in evaluation.equipment_of("ball_prover", "piston_prover"):
        master_record = evaluation.verification.standards.get(name)
        if not master_record:
            continue
        for table in tables:
            is_bidirectional = master_record.results["item"]["type"] == "bidirectional"
            has_both_directions = len(table.groups("direction")) == 2
            if is_bidirectional and not has_both_directions:
                queries.on_rows("master_one_way", table, table.rows, "", name, "")
            elif has_both_directions and not is_bidirectional:
                queries.on_rows("master_both_ways", table, table.rows, "", name, "")


def _query_master_meter(evaluation: Evaluation[ProverJob], queries: Queries, measurement: ProverMeasurement) -> None:
    """Query a K-factor that is far from the stated one, and a stated interpolation where all counts are whole."""
    k_factor = measurement.results.get("k_factor")
    for name, meter in evaluation.equipment_of("master_meter").items():
        if k_factor and meter.k_factor:
            measured = nominal(k_factor.number)
            stated = meter.k_factor.values[0].value
            if abs(measured / stated - 1) > _K_FACTOR_APART:
                keys = ("equipment", name, "k_factor")
                found = quantity_text(measured, "/L", 6)
                queries.on_key("factor_against_stated", keys, found, quantity_text(stated, "/L"))
        if meter.pulse_resolution and _has_only_whole_pulses(evaluation):
            keys = ("equipment", name, "pulse_resolution")
            queries.on_key("pulses_not_interpolated", keys, quantity_text(meter.pulse_resolution))


def _has_only_whole_pulses(evaluation: Evaluation[ProverJob]) -> bool:
    return all(row["pulses"].is_integer() for table in evaluation.tables.values() for row in table.rows)


def _query_large_move(evaluation: Evaluation[ProverJob], queries: Queries, measurement: ProverMeasurement) -> None:
    """Query a volume that is far from the last period's, unless a query on the runs may already explain that."""
    volume = measurement.results.get("volume")
    change = measurement.results.get("volume_change")
    if not (volume and change):
        return
    table = evaluation.tables["runs"]
    if abs(nominal(change.number)) > _LARGE_MOVE and not queries.has(table, table.rows):
        found = quantity_text(nominal(volume.number), "L")
        previous = quantity_text(measurement.details["previous_volume"], "L")
        queries.on_key("large_move", ("previous",), found, previous)
