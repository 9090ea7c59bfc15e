"""This module warns if the terms that a first-order budget leaves out would matter (GUM 5.1.2, note)."""

import math
import warnings
from collections.abc import Mapping
from itertools import combinations

from provebook.basis.messages import say

from .budget import Budget
from .inputs import Input
from .number import Number, nominal
from .propagation import Measurand, Propagation, Scenario

_WARNING_RATIO = 1.05  # Second-order terms matter if they raise u by more than this factor.
_FLAT_SHARE = 1e-6  # An input that contributes less than this share of u has no slope.
_ROUNDING_NOISE = 1e-12  # This share of the result is the noise of a difference of differences.


class _Shifted(Propagation):
    """A propagation of plain numbers, in which some inputs are moved by a multiple of their standard uncertainty."""

    def __init__(self, scenario: Scenario, shifts: Mapping[str, int]) -> None:
        super().__init__(scenario)
        self.shifts = shifts

    def _vary(self, quantity: Input) -> Number:
        return quantity.value + self.shifts.get(quantity.id, 0) * quantity.u


def warn_of_second_order(measurand: Measurand, propagation: Propagation, budget: Budget) -> None:
    """Give a Python warning if first order misses a term that matters, as it does for L·cos(a) at a = 0.

    Parameters
    ----------
    measurand
        The model.
    propagation
        The first-order propagation that the model has been given.
    budget
        The budget that this propagation gave.
    """
    try:
        variances = _second_order_variances(measurand, propagation, budget)
    except (ArithmeticError, ValueError, TypeError, AttributeError):  # The model has no value beside its estimates.
        return
    left_out = math.fsum(variances.values())
    second_order_u = math.sqrt(budget.u**2 + left_out)
    if second_order_u > _WARNING_RATIO * budget.u and second_order_u > _ROUNDING_NOISE * abs(budget.value):
        names_of_largest = max(variances, key=variances.__getitem__)
        message = say(
            "first order gives u = {first:.2g}, but the second-order terms of {names} raise it to about {second:.2g}; "
            "use Monte Carlo",
            first=budget.u,
            names=", ".join(names_of_largest),
            second=second_order_u,
        )
        warnings.warn(message, stacklevel=3)


def _second_order_variances(
    measurand: Measurand, propagation: Propagation, budget: Budget
) -> dict[tuple[str, ...], float]:
    """Return the variance that each input's curvature adds, and that of each pair in which one has no slope."""

    def change(shifts: Mapping[str, int]) -> float:
        return nominal(measurand(_Shifted(propagation.scenario, shifts))) - budget.value

    uncertain = [name for name, quantity in propagation.inputs.items() if quantity.u]
    negligible = _FLAT_SHARE * budget.u
    sloping = {component.input.id for component in budget.components if abs(component.contribution) > negligible}
    change_when_raised = {name: change({name: 1}) for name in uncertain}
    variances: dict[tuple[str, ...], float] = {}
    for name in uncertain:
        curvature = change_when_raised[name] + change({name: -1})
        variances[name,] = curvature**2 / 2
    for one, other in combinations(uncertain, 2):
        if one not in sloping or other not in sloping:
            cross_term = change({one: 1, other: 1}) - change_when_raised[one] - change_when_raised[other]
            variances[one, other] = cross_term**2
    return variances
