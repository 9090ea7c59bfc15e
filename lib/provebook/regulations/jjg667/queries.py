"""What is not credible in the verification of a meter."""

import math
from statistics import fmean, median

from provebook.inputs.sheets.tables import Table
from provebook.regulations.common.evaluation import PULSE_RESOLUTION
from provebook.regulations.common.queries import discordance
from provebook.regulations.common.queries.query import Queries, quantity_text
from provebook.results.accessors import bench_details
from provebook.uncertainty.number import nominal

from .measure import MeterMeasurement, Test, master_steps, relative_step

_BEYOND_THE_RANGE = 0.1  # as for a bench's loads
_FLOW_GLITCH = 0.2  # This is four times what 7.3.4.3 allows.


def _runs(test: Test, queries: Queries, table: Table, measured: MeterMeasurement) -> None:
    mpe, column = test.job.item.mpe, "pulses" if "pulses" in table.columns else "indicated"
    errors = {run.row.line: run.shown["run_error"] for run in measured.runs}
    points = [[discordance.RunValue(errors[row.line], [row]) for row in rows] for rows in table.groups("set_flow")]
    usual = max(mpe / 30, 100 * PULSE_RESOLUTION * relative_step(test, measured.runs))
    discordance.query_runs(queries, table, points, column, ("run_error", "%"), usual, mpe / 6)
    # No meter in working order is this far out; a wrong factor, unit or column is.
    far = [
        run.rows[0] for runs in points if abs(median(each.value for each in runs)) > max(5, 10 * mpe) for run in runs
    ]
    if far:
        queries.on_rows(
            "error_unlikely", table, far, column, quantity_text(errors[far[0].line], "%", 3), quantity_text(mpe, "%")
        )


def _flows(queries: Queries, table: Table, measured: MeterMeasurement) -> None:
    """Name the cell of a flow that is far from its set flow. 7.3.4.3 voids such a test, but does not say where."""
    for run in measured.runs:
        flow, wanted = run.shown["run_flow"], run.row["set_flow"]
        if abs(flow / wanted - 1) > _FLOW_GLITCH and not queries.has(table, [run.row]):
            column = "duration" if "duration" in run.row else "actual_flow"
            found, expected = (quantity_text(value, "L/min", 4) for value in (flow, wanted))
            queries.on_rows("flow_unlikely", table, [run.row], column, found, expected)
            return


def _left_out(test: Test, queries: Queries, table: Table, measured: MeterMeasurement) -> None:
    job, item = test.job, test.job.item
    if job.procedure == "meter_k_factor" and job.kind != "initial" and not item.k_factor:
        queries.on_key("no_original_factor", ("item", "k_factor"))
    if any("pulses" not in row for row in table.rows) and not item.resolution:
        queries.on_key("no_resolution", ("item", "resolution"))
    flows = [point["set_flow"].number for point in measured.points]
    if max(flows) <= 1.1 * min(flows) and not (
        item.min_flow and item.max_flow and item.max_flow <= 1.1 * item.min_flow
    ):
        queries.on_rows("one_flow", table, table.rows, "set_flow", quantity_text(flows[0], "L/min"), "")
    if item.min_flow and item.max_flow and (min(flows) > 1.1 * item.max_flow or max(flows) < 0.9 * item.min_flow):
        tested, stated = (
            f"{quantity_text(low)} … {quantity_text(high, 'L/min')}"
            for low, high in ((min(flows), max(flows)), (item.min_flow, item.max_flow))
        )
        queries.on_key("flows_outside_range", ("item", "max_flow"), tested, stated)
    master = job.equipment[job.reference or ""]
    interpolated = {
        ("item",): (item.pulse_resolution, "pulses"),
        ("equipment", job.reference or ""): (master.pulse_resolution, "master_pulses"),
    }
    for keys, (resolution, column) in interpolated.items():
        if resolution and resolution < 1 and all(row.get(column, 0.5).is_integer() for row in table.rows):
            queries.on_key("pulses_not_interpolated", (*keys, "pulse_resolution"), quantity_text(resolution))


def _digit_in_use(table: Table) -> float | None:
    """Return the last digit of a master meter's readings that is not zero in every run, unless they are presets.

    A template's format shows 452.00 for a register that counts whole litres. A preset is round, as 250 and 1000 are.
    """
    written = table.last_digit("master_volume")
    counts = [str(round(row["master_volume"] / written)) for row in table.rows]
    is_steady = all(len({row["master_volume"] for row in rows}) == 1 for rows in table.groups("set_flow"))
    if is_steady and all(len(count.rstrip("0")) <= 2 for count in counts):
        return None
    zeros = min(len(count) - len(count.rstrip("0")) for count in counts)
    return written * 10.0**zeros


def _coarse_master(test: Test, queries: Queries, table: Table, measured: MeterMeasurement) -> None:
    """Its reading is in the budget, but not in the U that 7.1.3.3 is judged on. A preset volume is rightly round."""
    mpe, column = test.job.item.mpe, "master_pulses" if "master_pulses" in table.columns else "master_volume"
    steps = master_steps(test, measured.runs)
    if "master_volume" in table.columns and (digit := _digit_in_use(table)):
        steps = [max(step, digit / run.row[column]) for step, run in zip(steps, measured.runs, strict=True)]
    step, run = max(zip(steps, measured.runs, strict=True), key=lambda pair: pair[0])
    if 100 * step > mpe / 10:
        judged = run.reference_uncertainty
        expanded = math.hypot(judged, 200 * PULSE_RESOLUTION * step)
        if judged <= mpe / 3 < expanded:
            found, limit = quantity_text(expanded, "%", 3), quantity_text(mpe / 3, "%", 3)
            queries.on_rows("master_too_coarse", table, [run.row], column, found, limit)


def _bench(test: Test, queries: Queries, table: Table, measured: MeterMeasurement) -> None:
    """A bench's U holds for the flows and the times that its diverter was tested with."""
    name = test.job.reference or ""
    upstream = test.verification.standards.get(name)
    bench = bench_details(upstream.results, test.job.equipment[name].bench) if upstream else None
    if not bench or "min_flow" not in bench:
        return
    low, high = 1000 * bench["min_flow"] / 60, 1000 * bench["max_flow"] / 60
    flows = {run.row.line: run.shown["run_flow"] for run in measured.runs}
    if rows := [
        r for r in table.rows if not low * (1 - _BEYOND_THE_RANGE) <= flows[r.line] <= high * (1 + _BEYOND_THE_RANGE)
    ]:
        span = f"{quantity_text(low, '', 4)} … {quantity_text(high, 'L/min', 4)}"
        queries.on_rows(
            "outside_certified_flow", table, rows, "set_flow", quantity_text(flows[rows[0].line], "L/min", 4), span
        )
    times = {run.row.line: run.duration for run in measured.runs}
    if rows := [row for row in table.rows if times[row.line] < bench["min_time"] * (1 - _BEYOND_THE_RANGE)]:
        found, least = quantity_text(times[rows[0].line], "s"), quantity_text(bench["min_time"], "s")
        queries.on_rows("outside_certified_time", table, rows, "duration", found, least)


def _against_previous(test: Test, queries: Queries, measured: MeterMeasurement) -> None:
    """By the factor, since K0 may have been set anew; a register's error stands for it."""
    upstream, item = test.verification.previous.get(("previous",)), test.job.item
    if not upstream or not upstream.results.get("points") or not measured.points:
        return

    def response(error: float, factor: float | None, original: float | None) -> float:
        return factor or (original or 1.0) * (1 + error / 100)

    original = upstream.results["item"].get("k_factor", {}).get("value")
    if bool(original or "k_factor" in upstream.results["results"]) != bool(
        item.k_factor or "k_factor" in measured.results
    ):
        return
    before = fmean(
        response(each["error"]["value"], each["k_factor"]["value"] if "k_factor" in each else None, original)
        for each in upstream.results["points"]
    )
    now = fmean(
        response(
            nominal(each["error"].number),
            nominal(each["k_factor"].number) if "k_factor" in each else None,
            item.k_factor.value if item.k_factor else None,
        )
        for each in measured.points
    )
    if abs(change := 100 * (now / before - 1)) > max(5 * item.mpe, 1.0):
        queries.on_key("meter_moved", ("previous",), quantity_text(change, "%", 3), quantity_text(item.mpe, "%"))


def query(test: Test, measured: MeterMeasurement, queries: Queries) -> None:
    if table := test.tables.get("runs"):
        _runs(test, queries, table, measured)
        if not queries.has(table, table.rows):
            _against_previous(test, queries, measured)
        _flows(queries, table, measured)
        _coarse_master(test, queries, table, measured)
        _bench(test, queries, table, measured)
        _left_out(test, queries, table, measured)
