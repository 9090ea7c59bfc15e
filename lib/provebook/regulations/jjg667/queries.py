"""This module queries what is not credible in the verification of a meter."""

import math
from statistics import fmean, median

from provebook.inputs.sheets.tables import Table
from provebook.regulations.common.evaluation import PULSE_RESOLUTION
from provebook.regulations.common.queries import discordance
from provebook.regulations.common.queries.query import Queries, quantity_text, span_text
from provebook.results.accessors import bench_details
from provebook.uncertainty.number import nominal

from .measure import MeterEvaluation, MeterMeasurement, master_steps, relative_step

_BEYOND_THE_RANGE = 0.1  # A bench may be used this fraction beyond its flows and times, as it may beyond its loads.
_FLOW_GLITCH = 0.2  # This is four times what 7.3.4.3 allows.
_WANDER_OF_LEAKAGE = 0.15  # From run to run, what leaks past a worn meter's rotors may differ by this fraction.
_STEEPEST_DROOP = 4  # A worn meter may droop this many times as far as a constant leakage would make it.


def _droop(error_by_flow: dict[float, float], flow: float) -> float:
    """Return how far the error at a flow lies below that at the highest flow, in %, if wear explains it. Else return 0.

    The leakage past the rotors is much the same at every flow, so the error falls in proportion to 1 / flow. The
    higher flows must already show that fall, since a slip at one flow leaves them alone.
    """
    higher_flows = [other for other in error_by_flow if other > flow]
    if len(higher_flows) < 2:
        return 0.0
    highest = max(higher_flows)
    next_higher = min(higher_flows)
    droop = error_by_flow[highest] - error_by_flow[flow]
    droop_before = error_by_flow[highest] - error_by_flow[next_higher]
    expected = droop_before * (highest / flow - 1) / (highest / next_higher - 1)
    return droop if 0 < droop_before < droop <= _STEEPEST_DROOP * expected else 0.0


def _query_errors(evaluation: MeterEvaluation, queries: Queries, table: Table, measurement: MeterMeasurement) -> None:
    """Query a run whose error stands apart from the others at its flow, and a point whose error is not credible."""
    mpe = evaluation.job.item.mpe
    column = "pulses" if "pulses" in table.columns else "indicated"
    errors = {run.row.line: run.shown["run_error"] for run in measurement.runs}
    rows_by_point = table.groups("set_flow")
    runs_by_point = [[discordance.RunValue(errors[row.line], [row]) for row in rows] for rows in rows_by_point]
    usual_scatter = max(mpe / 30, 100 * PULSE_RESOLUTION * relative_step(evaluation, measurement.runs))
    error_by_flow = {rows[0]["set_flow"]: median(errors[row.line] for row in rows) for rows in rows_by_point}
    # Wear excuses only a point at which the meter fails, so it never eases the way to a certificate.
    droops = [_droop(error_by_flow, flow) if error < -mpe else 0.0 for flow, error in error_by_flow.items()]
    harmless = [max(mpe / 6, _WANDER_OF_LEAKAGE * droop) for droop in droops]
    discordance.query_runs(queries, table, runs_by_point, column, ("run_error", "%"), usual_scatter, harmless)

    # Apart from its droop, no meter is further out than this. A wrong factor, unit or column is.
    largest_credible_error = max(5, 10 * mpe)
    far_rows = []
    is_explained = True
    for rows, error, droop in zip(rows_by_point, error_by_flow.values(), droops, strict=True):
        if abs(error) > largest_credible_error:
            far_rows += rows
        if abs(error + droop) > largest_credible_error:
            is_explained = False
    if far_rows and not is_explained:
        found = quantity_text(errors[far_rows[0].line], "%", 3)
        queries.on_rows("error_unlikely", table, far_rows, column, found, quantity_text(mpe, "%"))


def _query_run_flows(queries: Queries, table: Table, measurement: MeterMeasurement) -> None:
    """Name the cell of a flow that is far from its set flow. 7.3.4.3 voids such a test, but does not say where."""
    unit = table.spec.by_name["set_flow"].unit
    for run in measurement.runs:
        flow = run.shown["run_flow"]
        set_flow = run.row["set_flow"]
        if abs(flow / set_flow - 1) > _FLOW_GLITCH and not queries.has(table, [run.row]):
            column = "duration" if "duration" in run.row else "actual_flow"
            found = quantity_text(flow, unit, 4)
            queries.on_rows("flow_unlikely", table, [run.row], column, found, quantity_text(set_flow, unit, 4))
            return


def _query_missing_keys(evaluation: MeterEvaluation, queries: Queries, table: Table) -> None:
    """Query a job that lacks the meter's original factor, its factor before an adjustment, or its resolution."""
    job = evaluation.job
    is_in_use = job.kind not in ("initial", "calibration")
    if job.procedure == "meter_k_factor" and is_in_use and not job.item.k_factor:
        queries.on_key("no_original_factor", ("item", "k_factor"))
    factor_as_found = job.as_found.k_factor if job.as_found else None
    factor_as_left = None if evaluation.verification.is_as_found else job.item.k_factor
    if factor_as_found and factor_as_left and factor_as_found.value == factor_as_left.value:
        found = quantity_text(factor_as_found.value, factor_as_found.unit)
        queries.on_key("factor_not_adjusted", ("as_found", "k_factor"), found)
    if any("pulses" not in row for row in table.rows) and not job.item.resolution:
        queries.on_key("no_resolution", ("item", "resolution"))


def _query_set_flows(
    evaluation: MeterEvaluation, queries: Queries, table: Table, measurement: MeterMeasurement
) -> None:
    """Query a test that was made at only one flow, or wholly outside the meter's range."""
    item = evaluation.job.item
    flows = measurement.set_flows
    lowest = min(flows)
    highest = max(flows)
    is_tested_at_one_flow = highest <= 1.1 * lowest
    is_made_for_one_flow = item.min_flow and item.max_flow and item.max_flow <= 1.1 * item.min_flow
    # A calibration's customer chooses its flows, and the runs before an adjustment decide no verdict.
    is_free_choice = evaluation.job.is_calibration or evaluation.verification.is_as_found
    if is_tested_at_one_flow and not is_made_for_one_flow and not is_free_choice:
        queries.on_rows("one_flow", table, table.rows, "set_flow", quantity_text(flows[0], item.units.flow), "")
    if item.min_flow and item.max_flow and (lowest > 1.1 * item.max_flow or highest < 0.9 * item.min_flow):
        tested = span_text(lowest, highest, item.units.flow)
        stated = span_text(item.min_flow, item.max_flow, item.units.flow)
        queries.on_key("flows_outside_range", ("item", "max_flow"), tested, stated)


def _query_whole_pulses(evaluation: MeterEvaluation, queries: Queries, table: Table) -> None:
    """Query a claim that pulses were interpolated, if every count in the table is a whole number."""
    job = evaluation.job
    reference = job.reference or ""
    counters = (
        (("item",), job.item.pulse_resolution, "pulses"),
        (("equipment", reference), job.equipment[reference].pulse_resolution, "master_pulses"),
    )
    for keys, resolution, column in counters:
        if not resolution or resolution >= 1:
            continue
        if all(column in row and row[column].is_integer() for row in table.rows):
            queries.on_key("pulses_not_interpolated", (*keys, "pulse_resolution"), quantity_text(resolution))


def _digit_in_use(table: Table) -> float | None:
    """Return the last digit of a master meter's readings that is not zero in every run, unless they are presets.

    A template's format shows 452.00 for a register that counts whole litres. A preset is round, as 250 and 1000 are.
    """
    written_digit = table.last_digit("master_volume")
    counts = [str(round(row["master_volume"] / written_digit)) for row in table.rows]
    is_steady = all(len({row["master_volume"] for row in rows}) == 1 for rows in table.groups("set_flow"))
    is_round = all(len(count.rstrip("0")) <= 2 for count in counts)
    if is_steady and is_round:
        return None
    trailing_zeros = min(len(count) - len(count.rstrip("0")) for count in counts)
    return written_digit * 10.0**trailing_zeros


def _query_coarse_master(
    evaluation: MeterEvaluation, queries: Queries, table: Table, measurement: MeterMeasurement
) -> None:
    """Query a master meter that meets 7.1.3.3 only because its resolution is not counted there.

    The resolution is in the budget, but not in the U that 7.1.3.3 is judged on. A preset volume is rightly round.
    """
    mpe = evaluation.job.item.mpe
    runs = measurement.runs
    column = "master_pulses" if "master_pulses" in table.columns else "master_volume"
    steps = master_steps(evaluation, runs)
    digit = _digit_in_use(table) if "master_volume" in table.columns else None
    if digit:
        steps = [max(step, digit / run.row[column]) for step, run in zip(steps, runs, strict=True)]
    coarsest_step = max(steps)
    coarsest_run = runs[steps.index(coarsest_step)]
    if 100 * coarsest_step <= mpe / 10:
        return
    limit = mpe / 3
    without_resolution = coarsest_run.reference_uncertainty
    with_resolution = math.hypot(without_resolution, 200 * PULSE_RESOLUTION * coarsest_step)
    if without_resolution <= limit < with_resolution:
        found = quantity_text(with_resolution, "%", 3)
        queries.on_rows("master_too_coarse", table, [coarsest_run.row], column, found, quantity_text(limit, "%", 3))


def _query_bench(evaluation: MeterEvaluation, queries: Queries, table: Table, measurement: MeterMeasurement) -> None:
    """Query runs outside the flows and the times with which a bench's diverter was tested. Its U holds only there."""
    name = evaluation.job.reference or ""
    upstream = evaluation.verification.standards.get(name)
    bench = bench_details(upstream.results, evaluation.job.equipment[name].bench) if upstream else None
    if not bench or "min_flow" not in bench:
        return

    # A bench's flows are in m3/h, and a meter's are in L/min.
    min_flow = 1000 * bench["min_flow"] / 60
    max_flow = 1000 * bench["max_flow"] / 60
    lowest_allowed = min_flow * (1 - _BEYOND_THE_RANGE)
    highest_allowed = max_flow * (1 + _BEYOND_THE_RANGE)
    flows = {run.row.line: run.shown["run_flow"] for run in measurement.runs}
    if evaluation.job.item.shows_mass:
        flows = {run.row.line: 1000 * flows[run.row.line] / run.shown["working_density"] for run in measurement.runs}
    outside_rows = [row for row in table.rows if not lowest_allowed <= flows[row.line] <= highest_allowed]
    if outside_rows:
        found = quantity_text(flows[outside_rows[0].line], "L/min", 4)
        certified = span_text(min_flow, max_flow, "L/min", 4)
        queries.on_rows("outside_certified_flow", table, outside_rows, "set_flow", found, certified)

    durations = {run.row.line: run.duration for run in measurement.runs}
    short_rows = [row for row in table.rows if durations[row.line] < bench["min_time"] * (1 - _BEYOND_THE_RANGE)]
    if short_rows:
        found = quantity_text(durations[short_rows[0].line], "s")
        certified = quantity_text(bench["min_time"], "s")
        queries.on_rows("outside_certified_time", table, short_rows, "duration", found, certified)


def _response(error: float, factor: float | None, original_factor: float | None) -> float:
    """Return what a meter counts for one litre: its pulses, or for a register the litres that it shows."""
    if factor:
        return factor
    return (original_factor or 1.0) * (1 + error / 100)


def _query_change_since_previous(evaluation: MeterEvaluation, queries: Queries, measurement: MeterMeasurement) -> None:
    """Query a meter that has changed too much since its last verification.

    The factors are compared, and not the errors, since K0 may have been set anew. A register has only its error.
    """
    upstream = evaluation.verification.previous.get(("previous",))
    if not upstream or not upstream.results.get("points") or not measurement.points:
        return
    item = evaluation.job.item
    previous = upstream.results
    previous_original = previous["item"].get("k_factor", {}).get("value")
    counted_pulses_before = bool(previous_original or "k_factor" in previous["results"])
    counts_pulses_now = bool(item.k_factor or "k_factor" in measurement.results)
    if counted_pulses_before != counts_pulses_now:
        return

    responses_before = []
    for stored_point in previous["points"]:
        factor = stored_point["k_factor"]["value"] if "k_factor" in stored_point else None
        responses_before.append(_response(stored_point["error"]["value"], factor, previous_original))
    original = item.k_factor.value if item.k_factor else None
    responses_now = []
    for point in measurement.points:
        factor = nominal(point["k_factor"].number) if "k_factor" in point else None
        responses_now.append(_response(nominal(point["error"].number), factor, original))

    change = 100 * (fmean(responses_now) / fmean(responses_before) - 1)
    unexplained = abs(change)
    if previous["verdict"] != "pass":
        # An adjustment or a repair takes away the error that was found.
        error_before = fmean(point["error"]["value"] for point in previous["points"])
        unexplained = min(unexplained, abs(change * (1 + error_before / 100) + error_before))
    if unexplained > max(5 * item.mpe, 1.0):
        queries.on_key("meter_moved", ("previous",), quantity_text(change, "%", 3), quantity_text(item.mpe, "%"))


def query(evaluation: MeterEvaluation, measurement: MeterMeasurement, queries: Queries) -> None:
    """Add the queries that are particular to a meter."""
    table = evaluation.tables.get("runs")
    if not table:
        return
    _query_errors(evaluation, queries, table, measurement)
    if not queries.has(table, table.rows):
        _query_change_since_previous(evaluation, queries, measurement)
    _query_run_flows(queries, table, measurement)
    if not evaluation.job.is_calibration:  # A calibration only needs the resolution in its U, and has it there.
        _query_coarse_master(evaluation, queries, table, measurement)
    _query_bench(evaluation, queries, table, measurement)
    _query_missing_keys(evaluation, queries, table)
    _query_set_flows(evaluation, queries, table, measurement)
    _query_whole_pulses(evaluation, queries, table)
