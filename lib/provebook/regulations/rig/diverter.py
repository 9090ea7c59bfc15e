"""The diverter or the start-stop effect: 7.3.4.4, 7.3.4.5, and the correction of 7.4.3."""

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

from .parts import BenchPart, corrected_reading
from .readings import TRAVEL_TIME
from .scale import Terms, nearest_previous, reproducibility, u_errors, u_repeatability
from .schema import RigOptions
from .tables import FLOWMETER_METHOD


class Timing(NamedTuple):
    """One flow point."""

    flow: float
    min_time: float
    rows: list[Row]
    differences: list[float]  # Δt of each row, s

    def relative(self, seconds: float) -> float:
        return 100 * seconds / self.min_time


@dataclass
class DiverterTest:
    """With one type of meter."""

    meter_type: str | None
    points: list[Timing]
    terms: Terms = field(default_factory=dict)
    u_uncorrected: float | None = None
    offset: float = 0.0
    previous: dict[float, float] = field(default_factory=dict)

    @property
    def u(self) -> float:
        """(24). A test that lacks a term counts as the worst, so that the lack shows."""
        return float(rig.combined_uncertainty([math.inf if term is None else term for term in self.terms.values()]))

    def details(self) -> list[DiverterPoint]:
        found = []
        for each in self.points:
            timing = fmean(each.differences)
            kept = DiverterPoint(flow=each.flow, min_time=each.min_time, timing=timing, runs=len(each.rows))
            if self.meter_type:
                kept["meter_type"] = self.meter_type
            if len(each.rows) > 1:
                kept["s"] = standard_deviation(each.differences)
            if each.flow in self.previous:
                kept["previous"] = self.previous[each.flow]
            found.append(kept)
        return found


def by_flowmeter(row: Row) -> bool:
    return all(name in row for name in FLOWMETER_METHOD)


def _difference(part: BenchPart, table: Table, row: Row, options: RigOptions) -> float:
    apply, place = part.test.steps.apply, part.row_place(table, row)
    if not by_flowmeter(row):
        time_in, time_out = (corrected_reading(part.test, table, row, column) for column in ("time_in", "time_out"))
        return float(apply(TRAVEL_TIME[options.travel_time], place, t_in=time_in, t_out=time_out))
    readings = (corrected_reading(part.test, table, row, column) for column in FLOWMETER_METHOD)
    symbols = dict(zip(("B_1", "t_1", "N_1", "m", "B_2", "t_2", "N_2"), readings, strict=True))
    try:
        return float(apply(rig.timing_by_flowmeter, place, **symbols))
    except ZeroDivisionError:
        raise BadInput(
            say("{where}: equation (17) has no solution for these times and switchings", where=table.where(row))
        ) from None


def examine_diverter(part: BenchPart, options: RigOptions) -> list[DiverterTest]:
    table = part.table("diverter")
    if table is None:
        return []
    tests = []
    for of_type in grouped((row for row in table.rows if part.holds_flow(row["flow"])), "meter_type"):
        points = [
            Timing(
                rows[0]["flow"],
                min(row["min_time"] for row in rows),
                rows,
                [_difference(part, table, row, options) for row in rows],
            )
            for rows in grouped(of_type, "flow")
        ]
        tests.append(DiverterTest(of_type[0].get("meter_type"), sorted(points, key=lambda each: -each.flow)))
        _evaluate(part, tests[-1], options)
    return tests


def _evaluate(part: BenchPart, test: DiverterTest, options: RigOptions) -> None:
    diverter, points = part.bench.diverter, test.points
    assert diverter
    means = [fmean(each.differences) for each in points]  # (19)

    what = f"diverter {test.meter_type}" if test.meter_type else "diverter"

    def u_timing(offset: float, place: StepLabel | None) -> float | None:
        errors = [each.relative(mean - offset) for each, mean in zip(points, means, strict=True)]
        if options.diverter_error == "rms":
            return u_errors(part, place, errors, 2)
        return float(part.test.steps.apply(rig.u_largest_error, place, E=errors))

    if diverter.correction:  # least squares on the relative errors
        test.offset = fmean(means, [each.min_time**-2 for each in points])
    test.u_uncorrected, test.terms["diverter_error"] = u_timing(0.0, None), u_timing(test.offset, part.place(what))
    spreads = [each.relative(standard_deviation(each.differences)) for each in points if len(each.rows) > 1]
    test.terms["diverter_repeatability"] = u_repeatability(part, what, spreads)
    stated = part.bench.previous.diverter if part.bench.previous else None
    earlier = [(flow, each.value) for flow, each in stated.points("m3/h")] if stated else []
    if not earlier and (stored := part.previous_details()):
        # The last Δt is restated in this period's reading of (18), or a change of reading would look like drift.
        halves = {"full": 1.0, "half": 0.5}
        factor = halves[options.travel_time] / halves[stored.get("travel_time", options.travel_time)]
        of_type = [each for each in stored.get("diverter", []) if each.get("meter_type") == test.meter_type]
        earlier = [(each["flow"], factor * each["timing"]) for each in of_type]
    for each in () if diverter.altered else points:
        if (before := nearest_previous(each.flow, earlier)) is not None:
            test.previous[each.flow] = before
    changes = [
        each.relative(mean - test.previous[each.flow])
        for each, mean in zip(points, means, strict=True)
        if each.flow in test.previous
    ]
    test.terms["diverter_reproducibility"] = reproducibility(
        part, what, changes, len(points), diverter.u_reproducibility, options.diverter_reproducibility
    )
