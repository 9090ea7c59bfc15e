"""This module adds to a rig's measurement the details that its documents and its next period need."""

import math
from statistics import fmean

from provebook.basis.releases import applies
from provebook.equations import rig
from provebook.inputs.sheets.tables import Row, Table
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.procedure import CalculatedTable, calculated_row
from provebook.regulations.common.steps import label_of_row
from provebook.results.details import BenchDetails, StabilityPoint
from provebook.uncertainty.propagation import FirstOrder

from .build_rules import comparison_symbols, leak_change
from .diverter import FlowPoint, is_by_flowmeter
from .measure import ExaminedPart, RigMeasurement, flow_stability, measure
from .parts import BenchPart, corrected_reading
from .schema import RigJob

_UNITS = {"row_error": "%", "timing": "s", "time_corrected": "s", "run_mass_flow": "kg/s", "normalised_error": ""}
_TRACE_STRETCHES = 300  # A log of flows is cut into at most this many stretches for its chart.
_WATER_DENSITY = 998.2  # This is in kg/m³, at 20 °C.


def measure_with_details(evaluation: Evaluation[RigJob]) -> RigMeasurement:
    """Return the rig's measurement with the details that `results.json` stores. Monte Carlo needs no details."""
    measurement = measure(evaluation)
    if isinstance(evaluation.propagation, FirstOrder):
        measurement.details["benches"] = {
            examined.part.name: _bench_details(examined) for examined in measurement.examined_parts
        }
        for examined in measurement.whole_benches:
            _add_scale_tables(examined, measurement)
            _add_diverter_table(examined, measurement)
        _add_other_tables(evaluation, measurement)
    return measurement


def _add_scale_tables(examined: ExaminedPart, measurement: RigMeasurement) -> None:
    """Add the tables of a bench's scale, with the error of each row."""
    part = examined.part
    scale_test = examined.scale_test
    if not scale_test:
        return
    main_kind = "substitution" if part.table("substitution") else "scale"
    for kind, points in ((main_kind, scale_test.points), ("scale_steps", scale_test.step_points)):
        loadings = [loading for point in points for loading in point.loadings]
        loadings.sort(key=lambda loading: loading.row.line)
        rows = [calculated_row(loading.row, row_error=loading.error) for loading in loadings]
        if rows:
            measurement.sheets[f"{part.name}/{kind}"] = CalculatedTable(rows, _UNITS)


def _add_diverter_table(examined: ExaminedPart, measurement: RigMeasurement) -> None:
    """Add the table of a bench's diverter, with the timing difference of each row."""
    rows = []
    for diverter_test in examined.diverter_tests:
        for point in diverter_test.points:
            for row, timing in zip(point.rows, point.timings, strict=True):
                rows.append(calculated_row(row, timing=timing))
    if rows:
        measurement.sheets[f"{examined.part.name}/diverter"] = CalculatedTable(rows, _UNITS)


def _add_other_tables(evaluation: Evaluation[RigJob], measurement: RigMeasurement) -> None:
    """Add the tables that the measurement does not have yet, except the logs of flow, which are kept as traces."""
    for name, table in evaluation.tables.items():
        if name not in measurement.sheets and not name.endswith("stability_within"):
            rows = [calculated_row(row, **_calculated_columns(evaluation, table, row)) for row in table.rows]
            measurement.sheets[name] = CalculatedTable(rows, _UNITS)


def _calculated_columns(evaluation: Evaluation[RigJob], table: Table, row: Row) -> dict[str, float]:
    """Return the values that the record prints beside a row of a timer, comparison, leak or stability table."""

    def corrected(column: str) -> float:
        if applies("timer_correction"):
            return corrected_reading(evaluation, table, row, column)
        return float(row[column])

    steps = evaluation.steps
    label = label_of_row(table, row)
    columns = {}
    if "time_rig" in row:
        standard_time = corrected("time_standard")
        if standard_time != row["time_standard"]:
            columns["time_corrected"] = standard_time
        columns["row_error"] = steps.apply(rig.timer_error, label, t_m=row["time_rig"], t_s=standard_time)
    elif "reference_error" in row:
        columns["normalised_error"] = steps.apply(rig.normalised_error, label, **comparison_symbols(row))
    elif "start" in row:
        columns["row_error"] = leak_change(row)
    elif "mass" in row:
        columns["run_mass_flow"] = steps.apply(rig.mass_flow, None, m=corrected("mass"), t=corrected("duration"))
    return columns


def _bench_details(examined: ExaminedPart) -> BenchDetails:
    """Return what `results.json` stores of one bench or flow range, beside its results."""
    part = examined.part
    details: BenchDetails = {
        "class": part.accuracy_class,
        "lower_limit": part.lower_limit,
        "upper_limit": part.upper_limit,
        "scale_serial": part.bench.scale.serial,
        "bores": part.bench.bores,
    }
    if examined.scale_test:
        details["scale"] = examined.scale_test.details()
        details["scale_correction"] = examined.scale_test.coefficients
    _add_diverter_details(examined, details)
    details["stability_within"] = _stability_points(part.evaluation, examined.flows["stability_within"])
    details["stability_between"] = _stability_points(part.evaluation, examined.flows["stability_between"])
    return details


def _add_diverter_details(examined: ExaminedPart, details: BenchDetails) -> None:
    """Add the points of all the diverter's tests, and the method, offset, flows and times of the worst test."""
    part = examined.part
    diverter = part.bench.diverter
    worst_test = examined.worst_diverter_test
    if not (worst_test and diverter):
        return
    rows = [row for point in worst_test.points for row in point.rows]
    is_flowmeter_method = all(is_by_flowmeter(row) for row in rows)
    min_flow, max_flow = part.flow_limits
    largest_point = worst_test.points[0]
    smallest_point = worst_test.points[-1]
    details |= {
        "diverter": [point for diverter_test in examined.diverter_tests for point in diverter_test.details()],
        "diverter_serial": diverter.serial,
        "diverter_type": diverter.type,
        "diverter_method": "flowmeter_method" if is_flowmeter_method else "travel_method",
        "diverter_offset": worst_test.offset if diverter.correction else None,
        "min_flow": min_flow or smallest_point.flow,
        "max_flow": max_flow or largest_point.flow,
        "min_time": min(_shortest_time(part, point, point.flow) for point in worst_test.points),
        "min_time_at_min_flow": _shortest_time(part, smallest_point, min_flow or smallest_point.flow),
    }
    if not is_flowmeter_method:
        details["travel_time"] = part.evaluation.job.options.travel_time


def _rough_density(part: BenchPart) -> float:
    """Return the liquid's density in kg/m³, closely enough to turn a flow into a mass."""
    liquid = part.evaluation.job.liquid
    measured = part.bench.water.density if part.bench.water else None
    stated = measured or liquid.density_20 or liquid.density_15
    if stated:
        return stated.value
    if liquid.api_gravity and liquid.rough_density:
        return liquid.rough_density
    return _WATER_DENSITY


def _shortest_time(part: BenchPart, point: FlowPoint, flow: float) -> float:
    """Return the shortest measuring time in s, at a flow in m³/h.

    It is the time with which the diverter's point was evaluated, or the whole seconds that fill the scale to its
    lower limit if that takes longer.
    """
    if not applies("shortest_time"):
        return point.min_time
    filling_time = 3600 * part.lower_limit / (flow * _rough_density(part))
    # Rounding noise must not raise a whole number of seconds to the next one.
    return max(point.min_time, float(math.ceil(filling_time - 1e-9)))


def _stability_points(evaluation: Evaluation[RigJob], flows_by_point: dict[str, list[float]]) -> list[StabilityPoint]:
    """Return the points of a stability table as `results.json` stores them."""
    stored_points = []
    for name, flows in flows_by_point.items():
        stored = StabilityPoint(point=name, count=len(flows), mean=fmean(flows), trace=_trace(flows))
        if len(flows) > 1:
            stored["stability"] = flow_stability(evaluation, None, flows, evaluation.job.options)
        stored_points.append(stored)
    return stored_points


def _trace(flows: list[float]) -> list[list[float]]:
    """Return pairs of a sample's number and its flow, for a chart.

    A long log is thinned to the lowest and the highest sample of each stretch, so that no excursion is lost.
    """
    stretch_length = math.ceil(len(flows) / _TRACE_STRETCHES)
    kept_indices = set()
    for start in range(0, len(flows), stretch_length):
        stretch = flows[start : start + stretch_length]
        kept_indices.add(start + stretch.index(min(stretch)))
        kept_indices.add(start + stretch.index(max(stretch)))
    return [[index + 1, flows[index]] for index in sorted(kept_indices)]
