"""A measurement model of the user's own."""

import inspect
import math
from collections.abc import Callable

from provebook.basis.messages import say

from .budget import COVERAGE, Budget
from .inputs import Input, Linked
from .montecarlo import MonteCarlo, monte_carlo
from .number import Number
from .own_function import evaluate_own_function
from .propagation import FirstOrder, Propagation
from .second_order import warn_of_second_order


class Model:
    """An equation and its inputs, matched by name. Write it as for plain numbers, with NumPy's functions or ours.

    An error shared between readings is one input that the equation uses for each of them.
    """

    def __init__(self, equation: Callable[..., Number], *inputs: Input | Linked, unit: str = "") -> None:
        self.equation, self.inputs, self.unit = equation, inputs, unit
        if len({each.id for each in inputs}) < len(inputs):
            raise ValueError(say("two inputs have the same name"))

    def __call__(self, propagation: Propagation) -> Number:
        runs = propagation.scenario.runs
        numbers = {each.id: propagation.number(_repeated(each, runs) if runs else each) for each in self.inputs}
        try:
            return evaluate_own_function(self.equation, numbers)
        except TypeError:
            inspect.signature(self.equation).bind(**numbers)  # names the missing or stray input
            raise

    def budget(self) -> Budget:
        """Return the first-order budget. A Python warning says so if second-order terms call for Monte Carlo."""
        propagation = FirstOrder()
        budget = Budget(self(propagation), self.unit)
        warn_of_second_order(self, propagation, budget)
        return budget

    def monte_carlo(
        self, trials: int | None = None, *, seed: int = 1, digits: int = 2, coverage: float = COVERAGE
    ) -> MonteCarlo:
        """Propagate the distributions, with an adaptive number of trials unless one is given."""
        return monte_carlo(self, trials=trials, seed=seed, digits=digits, coverage=coverage)


def _repeated(quantity: Input | Linked, runs: int) -> Input | Linked:
    """A Type A mean as that many runs with the same scatter would give it."""

    def of_more_runs(mean: Input) -> Input:
        return mean._replace(u=mean.u * math.sqrt((mean.dof + 1) / runs), dof=runs - 1)

    if quantity.origin != "Type A":
        return quantity
    if isinstance(quantity, Input):
        return of_more_runs(quantity)
    return quantity._replace(sensitivities=tuple((of_more_runs(each), slope) for each, slope in quantity.sensitivities))
