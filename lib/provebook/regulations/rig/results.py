"""What the record keeps of a rig's tests, for its forms and for the next period."""

import math
from statistics import fmean

from provebook.basis.releases import applies
from provebook.equations import rig
from provebook.inputs.sheets.tables import Row, Table
from provebook.regulations.common.procedure import CalculatedTable, calculated_row
from provebook.regulations.common.steps import label_of_row
from provebook.results.details import BenchDetails, StabilityPoint
from provebook.uncertainty.propagation import FirstOrder

from .build_rules import comparison_symbols, leak_change
from .diverter import Timing, by_flowmeter
from .measure import ExaminedPart, RigMeasurement, measure, stability
from .parts import BenchPart, Test, corrected_reading

_UNITS = {"row_error": "%", "timing": "s", "time_corrected": "s", "run_mass_flow": "kg/s", "normalised_error": ""}
_TRACE_POINTS = 300
_WATER_DENSITY = 998.2  # kg/m3, at 20 °C


def measure_and_record(test: Test) -> RigMeasurement:
    measured = measure(test)
    if isinstance(test.propagation, FirstOrder):  # Monte Carlo needs the numbers alone
        _keep_details(test, measured)
    return measured


def _keep_details(test: Test, measured: RigMeasurement) -> None:
    measured.details["benches"] = {each.part.name: _bench(test, each) for each in measured.examined}
    for each in (each for each in measured.examined if not each.part.flow_range):
        name, scale = each.part.name, each.scale
        for kind, points in (("scale", scale.points), ("scale_steps", scale.steps)) if scale else ():
            loadings = sorted((loading for point in points for loading in point.loadings), key=lambda one: one.row.line)
            if loadings:
                kind = "substitution" if kind == "scale" and each.part.table("substitution") else kind
                measured.sheets[f"{name}/{kind}"] = CalculatedTable(
                    [calculated_row(one.row, row_error=one.error) for one in loadings], _UNITS
                )
        timings = [
            pair
            for one in each.diverters
            for point in one.points
            for pair in zip(point.rows, point.differences, strict=True)
        ]
        if timings:
            measured.sheets[f"{name}/diverter"] = CalculatedTable(
                [calculated_row(row, timing=timing) for row, timing in timings], _UNITS
            )
    for name, table in test.tables.items():
        if name not in measured.sheets and not name.endswith("stability_within"):  # a log is kept as a trace
            measured.sheets[name] = CalculatedTable(
                [calculated_row(row, **_calculated(test, table, row)) for row in table.rows], _UNITS
            )


def _calculated(test: Test, table: Table, row: Row) -> dict[str, float]:
    def corrected(column: str) -> float:
        return corrected_reading(test, table, row, column) if applies("timer_correction") else float(row[column])

    apply, place = test.steps.apply, label_of_row(table, row)
    if "time_rig" in row:
        standard = corrected("time_standard")
        shown = {} if standard == row["time_standard"] else {"time_corrected": standard}
        return shown | {"row_error": apply(rig.timer_error, place, t_m=row["time_rig"], t_s=standard)}
    if "reference_error" in row:
        return {"normalised_error": apply(rig.normalised_error, place, **comparison_symbols(row))}
    if "start" in row:
        return {"row_error": leak_change(row)}
    if "mass" in row:
        return {"run_mass_flow": apply(rig.mass_flow, None, m=corrected("mass"), t=corrected("duration"))}
    return {}


def _trace(flows: list[float]) -> list[list[float]]:
    """[sample number, flow], thinned to each stretch's lowest and highest so that no excursion is lost."""
    stretch = -(-len(flows) // _TRACE_POINTS)
    kept = {
        pick(range(start, min(start + stretch, len(flows))), key=flows.__getitem__)
        for start in range(0, len(flows), stretch)
        for pick in (min, max)
    }
    return [[index + 1, flows[index]] for index in sorted(kept)]


def _shortest_time(part: BenchPart, point: Timing, flow: float | None = None) -> float:
    """In s: as the diverter was evaluated with, but long enough to fill the scale to its lower limit."""
    water, liquid = part.bench.water, part.test.job.liquid
    stated = (water.density if water else None) or liquid.density_20 or liquid.density_15
    density = stated.value if stated else (liquid.api_gravity and liquid.rough_density) or _WATER_DENSITY
    filling = 3600 * part.lower_limit / ((flow or point.flow) * density)
    return max(point.min_time, float(math.ceil(filling - 1e-9))) if applies("shortest_time") else point.min_time


def _bench(test: Test, examined: ExaminedPart) -> BenchDetails:
    part, scale, diverter = examined.part, examined.scale, examined.diverter
    details: BenchDetails = {
        "class": part.accuracy_class,
        "lower_limit": part.lower_limit,
        "upper_limit": part.upper_limit,
        "scale_serial": part.bench.scale.serial,
        "bores": part.bench.bores,
    }
    if scale:
        details |= {"scale": scale.details(), "scale_correction": scale.coefficients}
    if diverter and part.bench.diverter:
        rows = [row for point in diverter.points for row in point.rows]
        low, high = part.flow_limits
        details |= {
            "diverter": [point for each in examined.diverters for point in each.details()],
            "diverter_serial": part.bench.diverter.serial,
            "diverter_type": part.bench.diverter.type,
            "diverter_method": "flowmeter_method" if all(map(by_flowmeter, rows)) else "travel_method",
            "diverter_offset": diverter.offset if part.bench.diverter.correction else None,
            "min_flow": low or diverter.points[-1].flow,
            "max_flow": high or diverter.points[0].flow,
            "min_time": min(_shortest_time(part, point) for point in diverter.points),
            "min_time_at_min_flow": _shortest_time(part, diverter.points[-1], low),
        }
        if not all(map(by_flowmeter, rows)):
            details["travel_time"] = test.job.options.travel_time
    details["stability_within"] = _stabilities(test, examined.flows["stability_within"])
    details["stability_between"] = _stabilities(test, examined.flows["stability_between"])
    return details


def _stabilities(test: Test, points: dict[str, list[float]]) -> list[StabilityPoint]:
    found = []
    for name, flows in points.items():
        found.append(StabilityPoint(point=name, count=len(flows), mean=fmean(flows), trace=_trace(flows)))
        if len(flows) > 1:
            found[-1]["stability"] = stability(test, None, flows, test.job.options)
    return found
