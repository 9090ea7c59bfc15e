"""This module queries the readings and results of a rig that are not credible.

A query's wording is under its name in this folder's `words.toml`, or in `basis/words/` if regulations share it.
"""

from statistics import median

from provebook.inputs.sheets.tables import Table
from provebook.inputs.sheets.text import last_digit
from provebook.regulations.common import rules
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.queries import discordance, physics
from provebook.regulations.common.queries.discordance import RunValue
from provebook.regulations.common.queries.query import Queries, quantity_text

from .diverter import DiverterTest, FlowPoint, is_by_flowmeter
from .measure import ExaminedPart, RigMeasurement, stability_limit
from .parts import BenchPart
from .scale import LoadPoint, ScaleTest
from .schema import RigJob

# The flow that a run's mass and time give may differ from the flow that is written by this fraction.
_FLOW_APART = 0.2
# The density factor C_ρ of water, and its density in kg/m³, are likely to lie in these ranges.
_LIKELY_DENSITY_FACTOR = (0.999, 1.004)
_LIKELY_WATER_DENSITY = (958, 1005)


def query(evaluation: Evaluation[RigJob], measurement: RigMeasurement, queries: Queries) -> None:
    """Add the queries that only a rig can have. A flow range has no readings of its own, so it gets none."""
    for examined in measurement.whole_benches:
        part = examined.part
        if examined.scale_test:
            _query_scale(queries, part, examined.scale_test)
        for diverter_test in examined.diverter_tests:
            _query_diverter(queries, part, diverter_test)
        _query_stability(queries, examined)
        if table := part.table("scale_rest"):
            _query_scale_at_rest(queries, part, table)
        _query_zero_estimates(queries, part)
        _query_large_terms(queries, examined, measurement)
        _query_water(queries, part)
    for name, table in evaluation.tables.items():
        if name.endswith("timer"):
            _query_timer(evaluation.job, queries, table, measurement)


def _query_scale(queries: Queries, part: BenchPart, scale_test: ScaleTest) -> None:
    """Query the scale's tables, and then its change since the last period if no reading explains that."""
    main_table = part.table("scale") or part.table("substitution")
    for table, points in ((main_table, scale_test.points), (part.table("scale_steps"), scale_test.step_points)):
        if table:
            _query_scale_errors(queries, part, table, points)
            _query_long_steps(queries, table)
            _query_lone_loads(queries, table, points)
    if main_table and not queries.has(main_table, main_table.rows):
        changes = {quantity_text(load, "kg"): change for load, change in scale_test.changes()}
        _query_moved_point(queries, part, "scale", changes)


def _query_scale_errors(queries: Queries, part: BenchPart, table: Table, points: list[LoadPoint]) -> None:
    """Query a loading whose error disagrees with those of the other runs at its load."""
    resolution = max(part.bench.scale.resolution, last_digit(row["reading"] for row in table.rows))
    groups = []
    harmless_differences = []
    for point in points:
        groups.append([RunValue(loading.error, [loading.row]) for loading in point.loadings])
        three_digits_in_percent = 3 * (100 * resolution) / point.loadings[0].load
        harmless_differences.append(max(three_digits_in_percent, part.class_limit / 5))
    usual_scatter = min(harmless_differences) / 10
    discordance.query_runs(queries, table, groups, "reading", ("row_error", "%"), usual_scatter, harmless_differences)


def _query_long_steps(queries: Queries, table: Table) -> None:
    """Query a step that lasted far longer than the others, since the longest step decides the evaporation."""
    if "duration" not in table.columns:
        return
    usual = median(row["duration"] for row in table.rows)
    rows = [row for row in table.rows if row["duration"] > 5 * usual]
    if rows:
        found = quantity_text(rows[0]["duration"], "s")
        queries.on_rows("cell_discordant", table, rows, "duration", found, quantity_text(usual, "s"))


def _query_lone_loads(queries: Queries, table: Table, points: list[LoadPoint]) -> None:
    """Query a load that occurs once in a test with more than the five points needed, since it may be mistyped."""
    if len(points) <= 5:
        return
    for point in points:
        row = point.loadings[0].row
        if len(point.loadings) == 1 and "zero" in row and not queries.has(table, [row]):
            queries.on_rows("point_alone", table, [row], "load", quantity_text(row["load"], "kg"), "")


def _query_moved_point(queries: Queries, part: BenchPart, device: str, changes: dict[str, float]) -> None:
    """Query the point that has moved most since the last period, if it has moved by over twice the class limit.

    `device` is `scale` or `diverter`. `changes` has each point's change in %, by the text of its load or flow.
    """
    if not changes:
        return
    worst_point = max(changes, key=lambda point: abs(changes[point]))
    if abs(changes[worst_point]) > 2 * part.class_limit:
        keys = ("benches", part.bench_name, "previous", device)
        found = f"{quantity_text(changes[worst_point], '%', 3)} ({worst_point})"
        queries.on_key("point_moved", keys, found, quantity_text(part.class_limit, "%"))


def _query_diverter(queries: Queries, part: BenchPart, diverter_test: DiverterTest) -> None:
    """Query the diverter's table, and then its change since the last period if no reading explains that."""
    table = part.evaluation.tables[f"{part.bench_name}/diverter"]
    measured_density = rules.stated_value(part.bench.water.density) if part.bench.water else None
    density = measured_density or 1000.0
    groups = []
    harmless_differences = []
    for point in diverter_test.points:
        _query_differing_min_times(queries, table, point)
        _query_flow_against_mass(queries, table, point, density)
        _query_time_against_scale(queries, part, table, point, density)
        groups.append([RunValue(timing, [row]) for timing, row in zip(point.timings, point.rows, strict=True)])
        # This is a fifth of the class limit, in s.
        harmless_differences.append(part.class_limit / 500 * point.min_time)
    usual_scatter = min(harmless_differences) / 10
    column = "mass_multi" if "mass_multi" in table.columns else "time_in"
    discordance.query_runs(queries, table, groups, column, ("timing", "s"), usual_scatter, harmless_differences)
    if not queries.has(table, table.rows):
        changes = {quantity_text(flow, "m3/h"): change for flow, change in diverter_test.changes()}
        _query_moved_point(queries, part, "diverter", changes)


def _query_differing_min_times(queries: Queries, table: Table, point: FlowPoint) -> None:
    """Query the rows whose shortest measuring time is not that of the other rows at their flow."""
    usual = median(row["min_time"] for row in point.rows)
    rows = [row for row in point.rows if row["min_time"] != usual]
    if rows:
        found = quantity_text(rows[0]["min_time"], "s")
        queries.on_rows("cell_discordant", table, rows, "min_time", found, quantity_text(usual, "s"))


def _query_flow_against_mass(queries: Queries, table: Table, point: FlowPoint, density: float) -> None:
    """Query the rows whose mass and time give another flow than the one that is written."""
    rows = []
    flows = []
    for row in point.rows:
        if is_by_flowmeter(row):
            flow = 3600 * row["mass_single"] / row["time_single"] / density
            if abs(flow / point.flow - 1) > _FLOW_APART:
                rows.append(row)
                flows.append(flow)
    if rows:
        found = quantity_text(flows[0], "m3/h", 3)
        queries.on_rows("flow_against_mass", table, rows, "flow", found, quantity_text(point.flow, "m3/h"))


def _query_time_against_scale(
    queries: Queries, part: BenchPart, table: Table, point: FlowPoint, density: float
) -> None:
    """Query a shortest measuring time in which the flow would overfill the scale."""
    collected_mass = point.flow * point.min_time * density / 3600
    if collected_mass > 1.1 * part.upper_limit and not queries.has(table, point.rows):
        found = quantity_text(collected_mass, "kg", 4)
        limit = quantity_text(part.upper_limit, "kg")
        queries.on_rows("time_against_scale", table, point.rows, "min_time", found, limit)


def _query_stability(queries: Queries, examined: ExaminedPart) -> None:
    """Query a sample or a run whose flow disagrees with the others at its point."""
    for kind, flows_by_point in examined.flows.items():
        table = examined.part.table(kind)
        if table is None:
            continue
        relative_limit = stability_limit(examined.part, kind) / 100
        for rows in table.groups("point"):
            flows = flows_by_point.get(rows[0]["point"])
            if flows is None:
                continue
            runs = [RunValue(flow, [row]) for flow, row in zip(flows, rows, strict=True)]
            limit = relative_limit * median(flows)
            usual_scatter = limit / 8
            if kind == "stability_within":
                column, harmless_difference = "mass_flow", 2 * limit
            else:
                column, harmless_difference = "mass", limit
            result = ("run_mass_flow", "kg/s")
            discordance.query_runs(queries, table, [runs], column, result, usual_scatter, harmless_difference)


def _query_scale_at_rest(queries: Queries, part: BenchPart, table: Table) -> None:
    """Query a reading of the scale at rest that disagrees with the others."""
    runs = [RunValue(row["reading"], [row]) for row in table.rows]
    usual_scatter = part.bench.scale.resolution
    harmless_difference = 5 * usual_scatter
    discordance.query_runs(queries, table, [runs], "reading", ("reading", "kg"), usual_scatter, harmless_difference)


def _query_zero_estimates(queries: Queries, part: BenchPart) -> None:
    for key, device in (("scale", part.bench.scale), ("diverter", part.bench.diverter)):
        if device and device.u_reproducibility == 0:
            queries.on_key("estimate_zero", ("benches", part.bench_name, key, "u_reproducibility"))


def _query_large_terms(queries: Queries, examined: ExaminedPart, measurement: RigMeasurement) -> None:
    """Query the figures for evaporation or for the pipe, if they give a term far above the class limit."""
    part = examined.part
    u_evaporation = examined.scale_test.terms.get("evaporation") if examined.scale_test else None
    pipe_result = measurement.benches[part.name].get("u_pipe")
    u_pipe = pipe_result.number if pipe_result else None
    for keys_in_bench, u in ((("scale", "evaporation"), u_evaporation), (("pipe",), u_pipe)):
        if u and u > 5 * part.class_limit:
            keys = ("benches", part.bench_name, *keys_in_bench)
            queries.on_key("term_unlikely", keys, quantity_text(u, "%", 2), quantity_text(part.class_limit, "%"))


def _query_water(queries: Queries, part: BenchPart) -> None:
    """Query a density that rests on a value without an uncertainty, and constants that are unlikely for water."""
    water = part.bench.water
    if not water:
        return
    job = part.evaluation.job
    keys = ("benches", part.bench_name, "water")
    density_source = water.density or water.temperature
    if density_source and job.item.quantity == "volume" and not density_source.u:
        queries.on_key("no_thermometer", keys, "water")
    if job.liquid.name == "water":
        factor_keys = (*keys, "density_factor")
        physics.query_range(queries, "constant_unlikely", factor_keys, water.density_factor, _LIKELY_DENSITY_FACTOR)
        physics.query_range(queries, "constant_unlikely", (*keys, "density"), water.density, _LIKELY_WATER_DENSITY)


def _query_timer(job: RigJob, queries: Queries, table: Table, measurement: RigMeasurement) -> None:
    """Query a run of the timer whose error disagrees with those of the other runs at its point."""
    error_by_line = {row.line: row["row_error"] for row in measurement.sheets[table.name].rows}
    groups = []
    for rows in table.groups("point"):
        groups.append([RunValue(error_by_line[row.line], [row]) for row in rows])
    error_limit = float(job.item.accuracy_class) / 10  # This is the limit of 6.8.3, in %.
    usual_scatter = error_limit / 5
    discordance.query_runs(queries, table, groups, "time_rig", ("row_error", "%"), usual_scatter, error_limit)
