"""This module calculates the terms of uncertainty that the scale and the diverter have alike.

Every term is a relative standard uncertainty in %. None stands for a term that is needed but cannot be had.
"""

from provebook.equations import rig
from provebook.regulations.common.steps import StepLabel

from .equation_options import REPRODUCIBILITY
from .parts import POINT_TOLERANCE, BenchPart

Terms = dict[str, float | None]


def u_errors(part: BenchPart, label: StepLabel | None, errors: list[float], fit_parameters: int) -> float | None:
    """Return the term from the points' mean errors, by (10), (11) or (21), or None if the points are too few."""
    if len(errors) <= fit_parameters:
        return None
    u: float = part.evaluation.steps.apply(rig.u_errors, label, E=errors, w=fit_parameters)
    return u


def u_repeatability(part: BenchPart, topic: str, deviations: list[float]) -> float | None:
    """Return the term from the points' standard deviations, by (12), (13) or (20), or None if there are none."""
    if not deviations:
        return None
    u: float = part.evaluation.steps.apply(rig.u_repeatability, part.step_label(topic), s=deviations)
    return u


def u_reproducibility(
    part: BenchPart, topic: str, changes: list[float], point_count: int, estimate: float | None, equation_reading: str
) -> float | None:
    """Return the term from the points' changes since the last period, by (15) or (23).

    Unless most points have a change, the job's estimate is needed too, and the term is at least that estimate.

    Parameters
    ----------
    part
        The bench or flow range.
    topic
        The name under which the step is recorded, such as `scale`.
    changes
        The change in % of each point that the last period had too.
    point_count
        The number of points in this period.
    estimate
        The job's `u_reproducibility`, in %.
    equation_reading
        The job's choice of the divisor, which is a key of `REPRODUCIBILITY`.
    """
    observed = 0.0
    if changes:
        equation = REPRODUCIBILITY[equation_reading]
        observed = part.evaluation.steps.apply(equation, part.step_label(topic), Delta_E=changes)
    if is_majority(len(changes), point_count):
        return observed
    if estimate is None:
        return None
    return max(observed, estimate)


def is_majority(count: int, point_count: int) -> bool:
    """Tell whether `count` is more than half of the points."""
    return 2 * count > point_count


def previous_value_at(load_or_flow: float, previous_points: list[tuple[float, float]]) -> float | None:
    """Return the last period's value at the same load or flow. Each previous point is a load or flow with its value."""
    if not previous_points:
        return None
    nearest, value = min(previous_points, key=lambda point: abs(point[0] - load_or_flow))
    is_same_point = abs(nearest - load_or_flow) <= POINT_TOLERANCE * load_or_flow
    return value if is_same_point else None
