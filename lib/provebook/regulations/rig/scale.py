"""The scale: 7.3.4.3, appendix A, and the correction of 7.4.2."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

import numpy as np

from provebook.basis.messages import say
from provebook.equations import rig
from provebook.inputs.sheets.tables import Row, Table
from provebook.regulations.common.steps import StepLabel
from provebook.results.details import ScalePoint
from provebook.uncertainty.number import standard_deviation

from .parts import SLACK, BenchPart, corrected_reading
from .readings import REPRODUCIBILITY
from .schema import RigOptions

Terms = dict[str, float | None]
"""Standard uncertainties in %. None is a term that is needed and cannot be had."""


class Loading(NamedTuple):
    """One row: the scale went from `start` to `start + load`."""

    row: Row
    start: float
    load: float
    error: float  # %


class LoadPoint(NamedTuple):
    at: float  # the total load, kg
    loadings: list[Loading]

    @property
    def errors(self) -> list[float]:
        return [each.error for each in self.loadings]


@dataclass
class ScaleTest:
    points: list[LoadPoint] = field(default_factory=list)
    steps: list[LoadPoint] = field(default_factory=list)
    terms: Terms = field(default_factory=dict)
    u_uncorrected: float | None = None
    coefficients: list[float] = field(default_factory=list)  # of the error in kg, from the constant up
    residuals: list[float] = field(default_factory=list)
    previous: dict[float, float] = field(default_factory=dict)  # by `at`, where there is one

    def details(self) -> list[ScalePoint]:
        found = []
        for index, point in enumerate(self.points):
            kept = ScalePoint(load=point.at, error=fmean(point.errors), runs=len(point.loadings))
            if len(point.loadings) > 1:
                kept["s"] = standard_deviation(point.errors)
            if self.coefficients:
                kept["residual"] = self.residuals[index]
            if point.at in self.previous:
                kept["previous"] = self.previous[point.at]
            found.append(kept)
        return found


def _loading(part: BenchPart, table: Table, row: Row, base: str, load: float) -> Loading:
    start = corrected_reading(part.test, table, row, base)
    reading = corrected_reading(part.test, table, row, "reading")
    error = part.test.steps.apply(rig.scale_error, part.row_place(table, row), R=reading, R_0=start, m=load)
    if abs(error) > 20:
        reason = say(
            "a change of {change:g} kg is not plausible for a load of {load:g} kg; check the units",
            change=row["reading"] - row[base],
            load=load,
        )
        raise table.refuse(row, "reading", reason)
    return Loading(row, 0.0 if base == "zero" else start, load, error)


def _full_range(part: BenchPart, table: Table) -> list[LoadPoint]:
    return [
        LoadPoint(
            rows[0]["load"],
            [_loading(part, table, row, "zero", corrected_reading(part.test, table, row, "load")) for row in rows],
        )
        for rows in table.groups("load")
    ]


def _in_steps(part: BenchPart, table: Table, cumulative: bool) -> list[LoadPoint]:
    """Continuous loading by m_min, or substitution with each row's own load."""
    by_step: dict[float, list[Loading]] = defaultdict(list)
    for run in table.groups("run"):
        so_far: list[Loading] = []
        for row in sorted(run, key=lambda each: each["step"]):
            load = corrected_reading(part.test, table, row, "load") if "load" in row else part.bench.scale.lower_limit
            so_far.append(_loading(part, table, row, "before", load))
            total = sum(each.load for each in so_far)
            summed = Loading(row, 0.0, total, sum(each.error * each.load for each in so_far) / total)
            by_step[row["step"]].append(summed if cumulative else so_far[-1])
    points = []
    for loadings in by_step.values():
        load = fmean(each.row.get("load", each.load) for each in loadings)
        reached, grain = fmean(each.row["before"] for each in loadings) + load, load / 20
        points.append(
            LoadPoint(float(f"{round(reached / grain) * grain:.6g}"), loadings)
        )  # water stops near a round load
    return points


def _explained(point: LoadPoint, fitted: Callable[[float], float]) -> float:
    """The relative error at a point that a curve of error in kg against load accounts for. Zero is set by taring."""
    return fmean(
        100 * (fitted(each.start + each.load) - (fitted(each.start) if each.start > each.load / 2 else 0)) / each.load
        for each in point.loadings
    )


def _residuals(points: list[LoadPoint], fitted: Callable[[float], float]) -> list[float]:
    return [fmean(point.errors) - _explained(point, fitted) for point in points]


def _polynomial(coefficients: Sequence[float]) -> Callable[[float], float]:
    return lambda mass: sum(each * mass**power for power, each in enumerate(coefficients))


def _fit(points: list[LoadPoint], degree: int, full_load: float) -> list[float]:
    """Least squares on the points' relative errors, since those are what (10) sums."""
    basis = [_polynomial([0.0] * power + [full_load**-power]) for power in range(degree + 1)]
    design = np.array([[_explained(point, curve) for curve in basis] for point in points])
    solution = np.linalg.lstsq(design, np.array([fmean(point.errors) for point in points]), rcond=1e-9)[0]
    return [float(each) / full_load**power for power, each in enumerate(solution)]


def nearest_previous(at: float, earlier: list[tuple[float, float]]) -> float | None:
    """The last period's value at the same load or flow."""
    place, value = min(earlier, key=lambda pair: abs(pair[0] - at), default=(0.0, None))
    return value if abs(place - at) <= SLACK * at else None


def u_errors(part: BenchPart, place: StepLabel | None, errors: list[float], parameters: int) -> float | None:
    """None where the points are too few."""
    return part.test.steps.apply(rig.u_errors, place, E=errors, w=parameters) if len(errors) > parameters else None


def u_repeatability(part: BenchPart, what: str, spreads: list[float]) -> float | None:
    return part.test.steps.apply(rig.u_repeatability, part.place(what), s=spreads) if spreads else None


def reproducibility(
    part: BenchPart, what: str, changes: list[float], points: int, estimate: float | None, reading: str
) -> float | None:
    """From the changes since the last period. Where most points have none, the estimate is needed, and is the least."""
    observed: float = (
        part.test.steps.apply(REPRODUCIBILITY[reading], part.place(what), Delta_E=changes) if changes else 0.0
    )
    if 2 * len(changes) > points:
        return observed
    return None if estimate is None else max(observed, estimate)


def examine_scale(part: BenchPart, options: RigOptions) -> ScaleTest | None:
    scale, test = part.bench.scale, ScaleTest()
    if table := part.table("scale"):
        test.points = _full_range(part, table)
    elif table := part.table("substitution"):
        test.points = _in_steps(part, table, options.substitution_error == "cumulative")
    test.points = sorted((each for each in test.points if part.holds_load(each.at)), key=lambda each: each.at)
    if not test.points:
        return None
    if steps := part.table("scale_steps"):
        test.steps = sorted(_in_steps(part, steps, cumulative=False), key=lambda each: each.at)
    degree = {None: 0, "linear": 1, "quadratic": 2}[scale.correction]
    parameters = 2 if degree else scale.fit_parameters or 2
    test.u_uncorrected = _u_error(part, test, lambda mass: 0.0, parameters, recorded=not degree)
    test.terms["scale_error"] = test.u_uncorrected
    if degree:
        test.coefficients = _fit(test.points, degree, scale.upper_limit)
        fitted = _polynomial(test.coefficients)
        test.residuals = _residuals(test.points, fitted)
        test.terms["scale_error"] = _u_error(part, test, fitted, max(scale.fit_parameters or 2, degree + 1))
    spreads = [standard_deviation(each.errors) for each in test.points + test.steps if len(each.loadings) > 1]
    test.terms["scale_repeatability"] = u_repeatability(part, "scale", spreads)
    test.terms["scale_reproducibility"] = _reproducibility(part, test, options)
    test.terms["scale_resolution"] = part.test.steps.apply(
        rig.u_resolution, part.place("scale"), d=scale.resolution, m_min=part.lower_limit
    )
    if part.table("substitution"):
        test.terms["evaporation"] = _evaporation(part, test)
    return test


def _u_error(
    part: BenchPart, test: ScaleTest, fitted: Callable[[float], float], parameters: int, recorded: bool = True
) -> float | None:
    """The larger of (10) and (11)."""
    found = [
        u_errors(part, part.place(what) if recorded else None, _residuals(points, fitted), parameters)
        for what, points in (("scale", test.points), ("scale_steps", test.steps))
        if points
    ]
    return None if None in found else max(each or 0.0 for each in found)


def _reproducibility(part: BenchPart, test: ScaleTest, options: RigOptions) -> float | None:
    """On the errors as indicated: a correction made now does not undo a change since the last period (7.4.2)."""
    stated = part.bench.previous.scale if part.bench.previous else None
    earlier = [(load, each.value) for load, each in stated.points("kg")] if stated else []
    if not earlier and (stored := part.previous_details()):
        earlier = [(each["load"], each["error"]) for each in stored.get("scale", [])]
    for point in () if part.bench.scale.altered else test.points:
        if (before := nearest_previous(point.at, earlier)) is not None:
            test.previous[point.at] = before
    changes = [fmean(point.errors) - test.previous[point.at] for point in test.points if point.at in test.previous]
    estimate = part.bench.scale.u_reproducibility
    return reproducibility(part, "scale", changes, len(test.points), estimate, options.scale_reproducibility)


def _evaporation(part: BenchPart, test: ScaleTest) -> float | None:
    """(A-6): the worst step."""
    trial, rows = part.bench.scale.evaporation, [each.row for point in test.points for each in point.loadings]
    if trial is None:
        return None
    table, loss = (
        part.test.tables[f"{part.bench_name}/substitution"],
        {"Delta_m": trial.start - trial.end, "t_0": trial.duration},
    )
    terms: list[float] = [
        part.test.steps.apply(rig.u_evaporation, part.row_place(table, row), t=row["duration"], m=row["load"], **loss)
        for row in rows
    ]
    return max(terms)
