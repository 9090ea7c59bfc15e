"""A certificate never states a U below the set-up's best capability (CMC, ILAC P14).

Where the evaluated U is smaller, one more input makes up the difference. So the budget still adds up to the stated U,
and a later job that uses the item as its standard inherits that U.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from provebook.uncertainty.budget import uncertainty_of
from provebook.uncertainty.inputs import Input
from provebook.uncertainty.number import nominal
from provebook.uncertainty.rounding import places_for

from .evaluation import Evaluation
from .findings import GENERAL, Findings
from .procedure import Measurement, Result, exact_result

# A meter's overall error is not among these, because it is that of one of its points.
_RESULTS_OF_THE_ITEM = ("volume", "neck_factor", "k_factor", "linearity")
_POINT_TOLERANCE = 0.05  # A flow or a volume within this fraction of a point of the table counts as that point.
_ROUNDING_NOISE = 1e-9
# This keeps U from ending a last bit below the capability. It is too little to break a limit that equals it.
_JUST_ABOVE = 1 + 1e-12


class _StatedResult(NamedTuple):
    """A result that a certificate states with its U, and the flow or volume at which it holds, if there is one."""

    path: str
    result: Result
    position: Result | None


def _stated_results(measurement: Measurement) -> Iterator[_StatedResult]:
    for index, point in enumerate(measurement.points):
        for name, result in point.items():
            if result.has_budget:
                yield _StatedResult(f"points.{index}.{name}", result, point["set_flow"])
    for name, bench in measurement.benches.items():
        for quantity, result in bench.items():
            if result.has_budget:
                yield _StatedResult(f"benches.{name}.{quantity}", result, None)
    volume = measurement.results.get("volume")
    for name, result in measurement.results.items():
        # A prover's K-factor is that of the master meter, which no certificate states.
        is_of_a_standard = name == "k_factor" and volume is not None
        if name in _RESULTS_OF_THE_ITEM and not is_of_a_standard:
            yield _StatedResult(f"results.{name}", result, volume)


def _capability_at(evaluation: Evaluation[Any], position: Result | None) -> tuple[float, bool]:
    """Return the best capability in % at a flow or a volume, and whether the table covers that position.

    Between two points of the table the larger U holds. Without a position, and outside the table, the largest holds.
    """
    cmc = evaluation.job.cmc
    largest = max(capability.value for capability in cmc.values)
    if position is None or not cmc.at:
        return largest, True
    with evaluation.blaming_keys("cmc"):
        points = cmc.points(position.unit)
    place = nominal(position.number)
    nearest_place, nearest = min(points, key=lambda point: abs(point[0] - place))
    if abs(nearest_place - place) <= _POINT_TOLERANCE * place:
        return nearest.value, True
    below = [capability.value for point, capability in points if point < place]
    above = [capability.value for point, capability in points if point > place]
    if not below or not above:
        return largest, False
    return max(below[-1], above[0]), True


def _rounded_up(expanded: float) -> float:
    """Return U rounded up to the two digits that a certificate prints, so that printing cannot make it smaller."""
    step = 10.0 ** -places_for(expanded, 2)
    return step * math.ceil(expanded / step - _ROUNDING_NOISE) * _JUST_ABOVE


def shortfalls(evaluation: Evaluation[Any], measurement: Measurement) -> dict[str, float]:
    """Return, by path, the standard uncertainty that a result lacks of the capability. It needs first-order numbers."""
    lacking = {}
    for path, result, position in _stated_results(measurement):
        percent, _ = _capability_at(evaluation, position)
        expanded = percent if result.unit == "%" else percent / 100 * abs(nominal(result.number))
        least_u = _rounded_up(expanded) / 2
        u = uncertainty_of(result.number)
        if u < least_u:
            lacking[path] = math.sqrt(least_u**2 - u**2)
    return lacking


def raise_to_capability(evaluation: Evaluation[Any], measurement: Measurement, lacking: dict[str, float]) -> None:
    """Add to each result the uncertainty that `shortfalls` found it to lack, wherever the measurement holds it."""
    by_path = measurement.by_path()
    for path, u in lacking.items():
        old = by_path[path].number
        # The path makes the name unique. Its last part would otherwise be taken for a key of the job.
        name = evaluation.own(f"{path.replace('.', '-')}.cmc")
        new = old + evaluation.propagation.number(Input(name, 0.0, u, by_path[path].unit, instrument="(cmc)"))
        for results in (*measurement.groups(), measurement.certified):
            for key, result in results.items():
                if result.number is not old:
                    continue
                results[key] = result._replace(number=new)
                if expanded := results.get(f"U_{key}"):  # A bench states its U as a result of its own.
                    results[f"U_{key}"] = exact_result(2 * uncertainty_of(new), expanded.unit, expanded.upper)
        measurement.permitted = [
            (result._replace(number=new) if result.number is old else result, limit)
            for result, limit in measurement.permitted
        ]


def note_capability(evaluation: Evaluation[Any], measurement: Measurement, findings: Findings) -> None:
    """Note that a U was raised to the capability, and warn of a result that the capability's table does not cover."""
    if not evaluation.job.cmc:
        return
    if any(quantity.instrument == "(cmc)" for quantity in evaluation.propagation.inputs.values()):
        findings.add(GENERAL, "raised_to_cmc", "note")
    uncovered = []
    for _, _, position in _stated_results(measurement):
        _, is_covered = _capability_at(evaluation, position)
        if position and not is_covered:
            uncovered.append(f"{nominal(position.number):g} {position.unit}")
    if uncovered:
        findings.add(GENERAL, "beyond_cmc", "warning", ", ".join(dict.fromkeys(uncovered)))
