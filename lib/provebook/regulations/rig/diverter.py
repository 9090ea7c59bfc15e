"""This module evaluates the test of a bench's diverter (7.3.4.4) or of its start-stop effect (7.3.4.5).

Either test gives a timing difference Δt at each flow. The correction of 7.4.3 takes one offset out of them all.
"""

import math
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.equations import rig
from provebook.inputs.sheets.tables import Row, Table, grouped
from provebook.regulations.common.steps import StepLabel
from provebook.results.details import DiverterPoint
from provebook.uncertainty.number import standard_deviation

from .equation_options import TRAVEL_TIME
from .parts import BenchPart
from .schema import RigOptions
from .tables import FLOWMETER_COLUMNS
from .terms import Terms, previous_value_at, u_errors, u_repeatability, u_reproducibility

# These are the symbols in equation (17) of `FLOWMETER_COLUMNS`, in the same order.
_FLOWMETER_SYMBOLS = ("B_1", "t_1", "N_1", "m", "B_2", "t_2", "N_2")
# Each reading of equation (18) takes this share of the difference between the travel times.
_TRAVEL_TIME_SHARE = {"full": 1.0, "half": 0.5}


class FlowPoint(NamedTuple):
    """The runs of a diverter's test at one flow."""

    flow: float  # The flow, in m³/h.
    min_time: float  # The shortest measuring time at this flow, in s.
    rows: list[Row]
    timings: list[float]  # The timing difference Δt of each row, in s.

    @property
    def mean_timing(self) -> float:
        """Return the mean Δt in s, by equation (19)."""
        return fmean(self.timings)

    def percent_of_min_time(self, seconds: float) -> float:
        return 100 * seconds / self.min_time


@dataclass
class DiverterTest:
    """The test of a diverter with one type of meter."""

    meter_type: str | None
    # The points, from the largest flow down.
    points: list[FlowPoint]
    terms: Terms = field(default_factory=dict)
    # The term `diverter_error` as it would be without a correction.
    u_uncorrected: float | None = None
    # The correction in s, which is taken off every Δt.
    offset: float = 0.0
    # The last period's Δt in s, by flow, for the points that have one.
    previous_timings: dict[float, float] = field(default_factory=dict)
    # The test that was made before the diverter was adjusted.
    as_found: "DiverterTest | None" = None

    @property
    def compared(self) -> "DiverterTest":
        """Return the test that is compared with the last period, which is the one before any adjustment (7.4.3)."""
        return self.as_found or self

    @property
    def u(self) -> float:
        """Return the combined standard uncertainty in %, by equation (24).

        It is infinite if a term is lacking. The test then counts as the worst, so that the lack shows.
        """
        terms = [math.inf if term is None else term for term in self.terms.values()]
        return float(rig.combined_uncertainty(terms))

    def changes(self) -> list[tuple[float, float]]:
        """Return the flow of each point that the last period had too, with its change of Δt in % of its `min_time`."""
        changes = []
        for point in self.points:
            if point.flow in self.previous_timings:
                seconds = point.mean_timing - self.previous_timings[point.flow]
                changes.append((point.flow, point.percent_of_min_time(seconds)))
        return changes

    def details(self) -> list[DiverterPoint]:
        """Return the points as `results.json` stores them."""
        stored_points = []
        for point in self.points:
            run_count = len(point.rows)
            stored = DiverterPoint(flow=point.flow, min_time=point.min_time, timing=point.mean_timing, runs=run_count)
            if self.meter_type:
                stored["meter_type"] = self.meter_type
            if run_count > 1:
                stored["s"] = standard_deviation(point.timings)
            if point.flow in self.previous_timings:
                stored["previous"] = self.previous_timings[point.flow]
            stored_points.append(stored)
        return stored_points


def is_by_flowmeter(row: Row) -> bool:
    """Tell whether a row is of the flowmeter method. Any other row is of the travel-time method."""
    return all(column in row for column in FLOWMETER_COLUMNS)


def examine_diverter(part: BenchPart, options: RigOptions) -> list[DiverterTest]:
    """Return the diverter's timings and terms of uncertainty, as one test for each type of meter."""
    table = part.table("diverter")
    if table is None:
        return []
    rows_of_part = [row for row in table.rows if part.includes_flow(row["flow"])]
    diverter_tests = []
    for rows_of_type in grouped(rows_of_part, "meter_type"):
        points = []
        for rows in grouped(rows_of_type, "flow"):
            min_time = min(row["min_time"] for row in rows)
            timings = [_timing(part, table, row, options) for row in rows]
            points.append(FlowPoint(rows[0]["flow"], min_time, rows, timings))
        points.sort(key=lambda point: point.flow, reverse=True)
        diverter_test = DiverterTest(rows_of_type[0].get("meter_type"), points)
        _evaluate_terms(part, diverter_test, options)
        diverter_tests.append(diverter_test)
    return diverter_tests


def _timing(part: BenchPart, table: Table, row: Row, options: RigOptions) -> float:
    """Return one row's timing difference Δt in s, by equation (17) or (18)."""
    steps = part.evaluation.steps
    label = part.row_label(table, row)
    if not is_by_flowmeter(row):
        time_in = part.reading(table, row, "time_in")
        time_out = part.reading(table, row, "time_out")
        return float(steps.apply(TRAVEL_TIME[options.travel_time], label, t_in=time_in, t_out=time_out))
    readings = [part.reading(table, row, column) for column in FLOWMETER_COLUMNS]
    symbols = dict(zip(_FLOWMETER_SYMBOLS, readings, strict=True))
    try:
        return float(steps.apply(rig.timing_by_flowmeter, label, **symbols))
    except ZeroDivisionError:
        raise BadInput(
            say("{where}: equation (17) has no solution for these times and switchings", where=table.where(row))
        ) from None


def _evaluate_terms(part: BenchPart, diverter_test: DiverterTest, options: RigOptions) -> None:
    """Add the offset, the last period's timings and the three terms of uncertainty to the test."""
    diverter = part.bench.diverter
    assert diverter
    points = diverter_test.points
    terms = diverter_test.terms
    topic = f"diverter {diverter_test.meter_type}" if diverter_test.meter_type else "diverter"

    if diverter.correction:
        # These weights give the offset that has the least squares of the relative errors.
        weights = [point.min_time**-2 for point in points]
        diverter_test.offset = fmean([point.mean_timing for point in points], weights)
    diverter_test.u_uncorrected = _u_timing(part, None, points, 0.0, options)
    terms["diverter_error"] = _u_timing(part, part.step_label(topic), points, diverter_test.offset, options)

    repeated_points = [point for point in points if len(point.rows) > 1]
    deviations = [point.percent_of_min_time(standard_deviation(point.timings)) for point in repeated_points]
    terms["diverter_repeatability"] = u_repeatability(part, topic, deviations)

    previous_points = _previous_points(part, diverter_test.meter_type, options)
    if found_part := part.as_found("diverter"):
        found_tests = {found.meter_type: found for found in examine_diverter(found_part, options)}
        diverter_test.as_found = found_tests.get(diverter_test.meter_type)
    elif not diverter.altered:
        for point in points:
            previous_timing = previous_value_at(point.flow, previous_points)
            if previous_timing is not None:
                diverter_test.previous_timings[point.flow] = previous_timing
    compared = diverter_test.compared
    changes = [change for _, change in compared.changes()]
    terms["diverter_reproducibility"] = u_reproducibility(
        part, topic, changes, len(compared.points), diverter.u_reproducibility, options.diverter_reproducibility
    )


def _u_timing(
    part: BenchPart, label: StepLabel | None, points: list[FlowPoint], offset: float, options: RigOptions
) -> float | None:
    """Return the term of equation (21) in %, after `offset` seconds are taken off every Δt."""
    errors = [point.percent_of_min_time(point.mean_timing - offset) for point in points]
    if options.diverter_error == "rms":
        return u_errors(part, label, errors, fit_parameters=2)
    return float(part.evaluation.steps.apply(rig.u_largest_error, label, E=errors))


def _previous_points(part: BenchPart, meter_type: str | None, options: RigOptions) -> list[tuple[float, float]]:
    """Return the last period's flows in m³/h with their Δt in s, from the job or else from the last record."""
    previous = part.bench.previous
    if previous and previous.diverter:
        stated_points = [(flow, timing.value) for flow, timing in previous.diverter.points("m3/h")]
        if stated_points:
            return stated_points
    stored = part.previous_details()
    if not stored:
        return []
    # The last Δt is restated in this period's reading of (18). Otherwise a change of reading would look like drift.
    previous_reading = stored.get("travel_time", options.travel_time)
    factor = _TRAVEL_TIME_SHARE[options.travel_time] / _TRAVEL_TIME_SHARE[previous_reading]
    points_of_type = [point for point in stored.get("diverter", []) if point.get("meter_type") == meter_type]
    return [(point["flow"], factor * point["timing"]) for point in points_of_type]
