"""This module evaluates the test of a bench's scale, by 7.3.4.3 and appendix A, with the correction of 7.4.2."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

import numpy as np

from provebook.basis.messages import say
from provebook.equations import rig
from provebook.inputs.sheets.tables import Row, Table
from provebook.results.details import ScalePoint
from provebook.uncertainty.number import standard_deviation

from .parts import BenchPart
from .schema import RigOptions
from .terms import Terms, previous_value_at, u_errors, u_repeatability, u_reproducibility

_LARGEST_PLAUSIBLE_ERROR = 20  # This is in %. A larger error shows a wrong unit.
_DEGREE_OF_CORRECTION = {"linear": 1, "quadratic": 2}
_DEFAULT_FIT_PARAMETERS = 2  # This is w of equation (10).

# An error curve takes a load in kg, and returns the scale's error at that load in kg.
_ErrorCurve = Callable[[float], float]


class Loading(NamedTuple):
    """One row of a scale's table, in which the load went from `start` to `start + load`, in kg."""

    row: Row
    start: float
    load: float
    error: float  # The relative error, in %.


class LoadPoint(NamedTuple):
    """The loadings of all the runs at one load."""

    total_load: float  # The load that was reached, in kg.
    loadings: list[Loading]

    @property
    def errors(self) -> list[float]:
        return [loading.error for loading in self.loadings]


@dataclass
class ScaleTest:
    """The test of a scale over the loads of one bench or flow range."""

    # The points of the table `scale` or `substitution`, from the lightest up.
    points: list[LoadPoint]
    # The points of the table `scale_steps`, which tests continuous loading.
    step_points: list[LoadPoint] = field(default_factory=list)
    terms: Terms = field(default_factory=dict)
    # The term `scale_error` as it would be without a correction.
    u_uncorrected: float | None = None
    # The coefficients of the fitted error curve in kg, from the constant up. They are empty without a correction.
    coefficients: list[float] = field(default_factory=list)
    # Each point's error after the correction, in %.
    residuals: list[float] = field(default_factory=list)
    # The last period's error in %, by total load, for the points that have one.
    previous_errors: dict[float, float] = field(default_factory=dict)
    # The test that was made before the scale was adjusted.
    as_found: "ScaleTest | None" = None

    @property
    def compared(self) -> "ScaleTest":
        """Return the test that is compared with the last period, which is the one before any adjustment (7.4.2)."""
        return self.as_found or self

    def changes(self) -> list[tuple[float, float]]:
        """Return the total load of each point that the last period had too, with its change of error in %."""
        changes = []
        for point in self.points:
            if point.total_load in self.previous_errors:
                changes.append((point.total_load, fmean(point.errors) - self.previous_errors[point.total_load]))
        return changes

    def details(self) -> list[ScalePoint]:
        """Return the points as `results.json` stores them."""
        stored_points = []
        for index, point in enumerate(self.points):
            stored = ScalePoint(load=point.total_load, error=fmean(point.errors), runs=len(point.loadings))
            if len(point.loadings) > 1:
                stored["s"] = standard_deviation(point.errors)
            if self.coefficients:
                stored["residual"] = self.residuals[index]
            if point.total_load in self.previous_errors:
                stored["previous"] = self.previous_errors[point.total_load]
            stored_points.append(stored)
        return stored_points


def examine_scale(part: BenchPart, options: RigOptions) -> ScaleTest | None:
    """Return the scale's errors and its terms of uncertainty, or None if no load of the test counts for this part."""
    points = []
    if table := part.table("scale"):
        points = _points_from_zero(part, table)
    elif table := part.table("substitution"):
        points = _points_by_step(part, table, cumulative=options.substitution_error == "cumulative")
    points = [point for point in points if part.includes_load(point.total_load)]
    if not points:
        return None
    scale_test = ScaleTest(_lightest_first(points))
    if steps_table := part.table("scale_steps"):
        scale_test.step_points = _lightest_first(_points_by_step(part, steps_table, cumulative=False))

    terms = scale_test.terms
    _evaluate_errors(part, scale_test)
    repeated_points = [point for point in scale_test.points + scale_test.step_points if len(point.loadings) > 1]
    deviations = [standard_deviation(point.errors) for point in repeated_points]
    terms["scale_repeatability"] = u_repeatability(part, "scale", deviations)
    _evaluate_reproducibility(part, scale_test, options)
    terms["scale_resolution"] = part.evaluation.steps.apply(
        rig.u_resolution, part.step_label("scale"), d=part.bench.scale.resolution, m_min=part.lower_limit
    )
    if substitution_table := part.table("substitution"):
        terms["evaporation"] = _u_evaporation(part, substitution_table, scale_test)
    return scale_test


def _lightest_first(points: list[LoadPoint]) -> list[LoadPoint]:
    return sorted(points, key=lambda point: point.total_load)


def _loading(part: BenchPart, table: Table, row: Row, start_column: str, load: float) -> Loading:
    """Return one row's loading. The indication before it is in `start_column`, which is `zero` or `before`."""
    start = part.reading(table, row, start_column)
    reading = part.reading(table, row, "reading")
    error = part.evaluation.steps.apply(rig.scale_error, part.row_label(table, row), R=reading, R_0=start, m=load)
    if abs(error) > _LARGEST_PLAUSIBLE_ERROR:
        reason = say(
            "a change of {change:g} kg is not plausible for a load of {load:g} kg; check the units",
            change=row["reading"] - row[start_column],
            load=load,
        )
        raise table.refuse(row, "reading", reason)
    start_load = 0.0 if start_column == "zero" else start
    return Loading(row, start_load, load, error)


def _points_from_zero(part: BenchPart, table: Table) -> list[LoadPoint]:
    """Return the points of a table in which every load was put on the empty scale."""
    points = []
    for rows in table.groups("load"):
        loadings = [_loading(part, table, row, "zero", part.reading(table, row, "load")) for row in rows]
        points.append(LoadPoint(rows[0]["load"], loadings))
    return points


def _points_by_step(part: BenchPart, table: Table, cumulative: bool) -> list[LoadPoint]:
    """Return a point for each step of a table in which every load was added to the one before.

    In a substitution each row has its own load. In continuous loading each step is the scale's lower limit, m_min.
    With `cumulative`, a step's error is that of all the run's steps so far, which is the other reading of (A-2).
    """
    loadings_by_step: dict[float, list[Loading]] = defaultdict(list)
    for run in table.groups("run"):
        loadings_so_far = []
        for row in sorted(run, key=lambda row: row["step"]):
            load = part.reading(table, row, "load") if "load" in row else part.bench.scale.lower_limit
            loading = _loading(part, table, row, "before", load)
            loadings_so_far.append(loading)
            loadings_by_step[row["step"]].append(_accumulated(loadings_so_far) if cumulative else loading)
    return [LoadPoint(_load_reached(loadings), loadings) for loadings in loadings_by_step.values()]


def _accumulated(loadings: list[Loading]) -> Loading:
    """Return consecutive steps as one loading from zero, which stands in the row of the last step."""
    total_load = sum(loading.load for loading in loadings)
    error = sum(loading.error * loading.load for loading in loadings) / total_load
    return Loading(loadings[-1].row, 0.0, total_load, error)


def _load_reached(loadings: list[Loading]) -> float:
    """Return the total load in kg after one step, rounded to a twentieth of the step.

    The water that replaces the weights stops only near a round load.
    """
    step_load = fmean(loading.row.get("load", loading.load) for loading in loadings)
    reached = fmean(loading.row["before"] for loading in loadings) + step_load
    interval = step_load / 20
    rounded = round(reached / interval) * interval
    return float(f"{rounded:.6g}")


def _polynomial(coefficients: Sequence[float]) -> _ErrorCurve:
    return lambda load: sum(coefficient * load**power for power, coefficient in enumerate(coefficients))


def _no_error(load: float) -> float:
    """Return the error curve of a scale that is not corrected, which is zero at every load."""
    return 0.0


def _explained_error(point: LoadPoint, curve: _ErrorCurve) -> float:
    """Return the relative error at a point that an error curve accounts for, in %."""
    errors = []
    for loading in point.loadings:
        # An empty scale is tared, so it starts with no error.
        starts_loaded = loading.start > loading.load / 2
        error_at_start = curve(loading.start) if starts_loaded else 0
        error_at_end = curve(loading.start + loading.load)
        errors.append(100 * (error_at_end - error_at_start) / loading.load)
    return fmean(errors)


def _residuals(points: list[LoadPoint], curve: _ErrorCurve) -> list[float]:
    return [fmean(point.errors) - _explained_error(point, curve) for point in points]


def _fit_error_curve(points: list[LoadPoint], degree: int, full_load: float) -> list[float]:
    """Return the coefficients of the error curve, from the constant up.

    The least squares are taken on the points' relative errors, since those are what equation (10) sums.
    """
    # The basis curves are the powers of load / full_load, which keeps the fit well conditioned.
    basis = [_polynomial([0.0] * power + [full_load**-power]) for power in range(degree + 1)]
    design_rows = []
    for point in points:
        design_rows.append([_explained_error(point, curve) for curve in basis])
    mean_errors = [fmean(point.errors) for point in points]
    solution = np.linalg.lstsq(np.array(design_rows), np.array(mean_errors), rcond=1e-9)[0]
    return [float(weight) / full_load**power for power, weight in enumerate(solution)]


def _evaluate_errors(part: BenchPart, scale_test: ScaleTest) -> None:
    """Add the term `scale_error` to the test. With a correction, it comes from the fitted curve's residuals (7.4.2)."""
    scale = part.bench.scale
    stated_parameters = scale.fit_parameters or _DEFAULT_FIT_PARAMETERS
    if not scale.correction:
        scale_test.u_uncorrected = _u_scale_error(part, scale_test, _no_error, stated_parameters)
        scale_test.terms["scale_error"] = scale_test.u_uncorrected
        return
    scale_test.u_uncorrected = _u_scale_error(part, scale_test, _no_error, _DEFAULT_FIT_PARAMETERS, recorded=False)
    degree = _DEGREE_OF_CORRECTION[scale.correction]
    scale_test.coefficients = _fit_error_curve(scale_test.points, degree, scale.upper_limit)
    curve = _polynomial(scale_test.coefficients)
    scale_test.residuals = _residuals(scale_test.points, curve)
    scale_test.terms["scale_error"] = _u_scale_error(part, scale_test, curve, max(stated_parameters, degree + 1))


def _u_scale_error(
    part: BenchPart, scale_test: ScaleTest, curve: _ErrorCurve, fit_parameters: int, recorded: bool = True
) -> float | None:
    """Return the larger of (10) and (11) for the errors about a curve, or None if a table has too few points."""
    terms = []
    for topic, points in (("scale", scale_test.points), ("scale_steps", scale_test.step_points)):
        if points:
            label = part.step_label(topic) if recorded else None
            terms.append(u_errors(part, label, _residuals(points, curve), fit_parameters))
    if None in terms:
        return None
    return max(u or 0.0 for u in terms)


def _previous_points(part: BenchPart) -> list[tuple[float, float]]:
    """Return the last period's loads in kg with their errors in %, from the job or else from the last record."""
    previous = part.bench.previous
    if previous and previous.scale:
        stated_points = [(load, error.value) for load, error in previous.scale.points("kg")]
        if stated_points:
            return stated_points
    if stored := part.previous_details():
        return [(point["load"], point["error"]) for point in stored.get("scale", [])]
    return []


def _evaluate_reproducibility(part: BenchPart, scale_test: ScaleTest, options: RigOptions) -> None:
    """Add the last period's errors and the term `scale_reproducibility` to the test.

    The errors are compared as indicated, since a correction that is made now does not undo a change (7.4.2).
    """
    scale = part.bench.scale
    previous_points = _previous_points(part)
    if found_part := part.as_found("scale", "substitution"):
        scale_test.as_found = examine_scale(found_part, options)
    elif not scale.altered:
        for point in scale_test.points:
            previous_error = previous_value_at(point.total_load, previous_points)
            if previous_error is not None:
                scale_test.previous_errors[point.total_load] = previous_error
    compared = scale_test.compared
    changes = [change for _, change in compared.changes()]
    scale_test.terms["scale_reproducibility"] = u_reproducibility(
        part, "scale", changes, len(compared.points), scale.u_reproducibility, options.scale_reproducibility
    )


def _u_evaporation(part: BenchPart, table: Table, scale_test: ScaleTest) -> float | None:
    """Return the term of the substitution's worst step, by (A-6), or None if evaporation was not tested."""
    evaporation = part.bench.scale.evaporation
    if evaporation is None:
        return None
    loss = {"Delta_m": evaporation.start - evaporation.end, "t_0": evaporation.duration}
    rows = [loading.row for point in scale_test.points for loading in point.loadings]
    terms: list[float] = []
    for row in rows:
        label = part.row_label(table, row)
        terms.append(part.evaluation.steps.apply(rig.u_evaporation, label, t=row["duration"], m=row["load"], **loss))
    return max(terms)
