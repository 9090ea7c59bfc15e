"""What is not credible in the verification of a rig."""

from statistics import fmean, median

from provebook.inputs.sheets.tables import Table
from provebook.inputs.sheets.text import last_digit
from provebook.regulations.common import rules
from provebook.regulations.common.queries import discordance, physics
from provebook.regulations.common.queries.discordance import RunValue
from provebook.regulations.common.queries.query import Queries, quantity_text

from .diverter import DiverterTest, by_flowmeter
from .measure import ExaminedPart, RigMeasurement, stability_limit
from .parts import BenchPart, Test
from .scale import LoadPoint

_FLOW_APART = 0.2  # a run's own flow against its label


def _loadings(queries: Queries, part: BenchPart, table: Table, points: list[LoadPoint]) -> None:
    step = 100 * max(part.bench.scale.resolution, last_digit(row["reading"] for row in table.rows))  # over a load, in %
    groups = [[RunValue(each.error, [each.row]) for each in point.loadings] for point in points]
    least = [max(3 * step / point.loadings[0].load, part.limit / 5) for point in points]
    discordance.query_runs(queries, table, groups, "reading", ("row_error", "%"), min(least) / 10, least)
    if "duration" in table.columns:  # the longest step decides the evaporation
        usual = median(row["duration"] for row in table.rows)
        if rows := [row for row in table.rows if row["duration"] > 5 * usual]:
            queries.on_rows(
                "cell_discordant",
                table,
                rows,
                "duration",
                quantity_text(rows[0]["duration"], "s"),
                quantity_text(usual, "s"),
            )
    for point in (each for each in points if len(each.loadings) == 1 and len(points) > 5):
        row = point.loadings[0].row
        if "zero" in row and not queries.has(table, [row]):  # a mistyped load makes a point of its own
            queries.on_rows("point_alone", table, [row], "load", quantity_text(row["load"], "kg"), "")


def _moved(queries: Queries, part: BenchPart, key: str, changes: dict[str, float]) -> None:
    """`changes` are in %, by point."""
    point = max(changes, key=lambda each: abs(changes[each]), default=None)
    if point and abs(changes[point]) > 2 * part.limit:
        keys = ("benches", part.bench_name, "previous", key)
        queries.on_key(
            "point_moved", keys, f"{quantity_text(changes[point], '%', 3)} ({point})", quantity_text(part.limit, "%")
        )


def _diverter(queries: Queries, part: BenchPart, table: Table, test: DiverterTest) -> None:
    water = part.bench.water
    density = (rules.stated_value(water.density) if water else None) or 1000.0
    for point in test.points:
        if others := [row for row in point.rows if row["min_time"] != median(each["min_time"] for each in point.rows)]:
            usual = quantity_text(median(row["min_time"] for row in point.rows), "s")
            queries.on_rows(
                "cell_discordant", table, others, "min_time", quantity_text(others[0]["min_time"], "s"), usual
            )
        metered = [row for row in point.rows if by_flowmeter(row)]
        flows = {row.line: 3600 * row["mass_single"] / row["time_single"] / density for row in metered}
        if rows := [row for row in metered if abs(flows[row.line] / point.flow - 1) > _FLOW_APART]:
            found = quantity_text(flows[rows[0].line], "m3/h", 3)
            queries.on_rows("flow_against_mass", table, rows, "flow", found, quantity_text(point.flow, "m3/h"))
        collected = point.flow * point.min_time * density / 3600
        if collected > 1.1 * part.upper_limit and not queries.has(table, point.rows):
            found, limit = quantity_text(collected, "kg", 4), quantity_text(part.upper_limit, "kg")
            queries.on_rows("time_against_scale", table, point.rows, "min_time", found, limit)
    groups = [[RunValue(each, [row]) for each, row in zip(p.differences, p.rows, strict=True)] for p in test.points]
    least = [part.limit / 500 * point.min_time for point in test.points]
    column = "mass_multi" if "mass_multi" in table.columns else "time_in"
    discordance.query_runs(queries, table, groups, column, ("timing", "s"), min(least) / 10, least)
    if not queries.has(table, table.rows):
        points = [each for each in test.points if each.flow in test.previous]
        changes = {
            quantity_text(p.flow, "m3/h"): p.relative(fmean(p.differences) - test.previous[p.flow]) for p in points
        }
        _moved(queries, part, "diverter", changes)


def _stability(queries: Queries, examined: ExaminedPart) -> None:
    for kind, points in examined.flows.items():
        if table := examined.part.table(kind):
            limit, within = stability_limit(examined.part, kind) / 100, kind == "stability_within"
            for rows in (each for each in table.groups("point") if each[0]["point"] in points):
                flows = points[rows[0]["point"]]
                runs, permitted = (
                    [RunValue(flow, [row]) for flow, row in zip(flows, rows, strict=True)],
                    limit * median(flows),
                )
                column, least = ("mass_flow", 2 * permitted) if within else ("mass", permitted)
                discordance.query_runs(queries, table, [runs], column, ("run_mass_flow", "kg/s"), permitted / 8, least)


def _bench(queries: Queries, examined: ExaminedPart, u_pipe: float | None) -> None:
    part, scale, keys = examined.part, examined.scale, ("benches", examined.part.bench_name)
    main = part.table("scale") or part.table("substitution")
    for table, points in ((main, scale.points), (part.table("scale_steps"), scale.steps)) if scale else ():
        if table:
            _loadings(queries, part, table, points)
    if scale and main and not queries.has(main, main.rows):
        known = [each for each in scale.points if each.at in scale.previous]
        _moved(
            queries, part, "scale", {quantity_text(p.at, "kg"): fmean(p.errors) - scale.previous[p.at] for p in known}
        )
    for test in examined.diverters:
        _diverter(queries, part, part.test.tables[f"{part.bench_name}/diverter"], test)
    _stability(queries, examined)
    if table := part.table("scale_rest"):
        runs, step = [RunValue(row["reading"], [row]) for row in table.rows], part.bench.scale.resolution
        discordance.query_runs(queries, table, [runs], "reading", ("reading", "kg"), step, 5 * step)
    for key, stated in (("scale", part.bench.scale), ("diverter", part.bench.diverter)):
        if stated and stated.u_reproducibility == 0:
            queries.on_key("estimate_zero", (*keys, key, "u_reproducibility"))
    terms = {("scale", "evaporation"): scale.terms.get("evaporation") if scale else None, ("pipe",): u_pipe}
    for place, u in terms.items():
        if u and u > 5 * part.limit:
            queries.on_key("term_unlikely", (*keys, *place), quantity_text(u, "%", 2), quantity_text(part.limit, "%"))
    water = part.bench.water
    measured = water and (water.density or water.temperature)
    if measured and part.test.job.item.quantity == "volume" and not measured.u:
        queries.on_key("no_thermometer", (*keys, "water"), "water")
    if water and part.test.job.liquid.name == "water":
        physics.query_range(
            queries, "constant_unlikely", (*keys, "water", "density_factor"), water.density_factor, (0.999, 1.004)
        )
        physics.query_range(queries, "constant_unlikely", (*keys, "water", "density"), water.density, (958, 1005))


def query(test: Test, measured: RigMeasurement, queries: Queries) -> None:
    for examined in (each for each in measured.examined if not each.part.flow_range):
        pipe = measured.benches[examined.part.name].get("u_pipe")
        _bench(queries, examined, pipe.number if pipe else None)
    for name, table in test.tables.items():
        if name.endswith("timer"):
            errors = {
                row.line: each["row_error"] for row, each in zip(table.rows, measured.sheets[name].rows, strict=True)
            }
            groups = [[RunValue(errors[row.line], [row]) for row in rows] for rows in table.groups("point")]
            limit = float(test.job.item.accuracy_class) / 10
            discordance.query_runs(queries, table, groups, "time_rig", ("row_error", "%"), limit / 5, limit)
