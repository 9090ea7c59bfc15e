"""A measurement model of the user's own."""

import inspect
import math
from collections.abc import Callable

from .budget import Budget
from .inputs import Input, Linked
from .montecarlo import MonteCarlo, monte_carlo
from .number import Number
from .propagation import FirstOrder, Propagation


class Model:
    """An equation and its inputs, matched by name. Write it with operators and this package's `exp`, `sqrt` and so on.

    An error shared between readings is one input that the equation uses for each of them.
    """

    def __init__(self, equation: Callable[..., Number], *inputs: Input | Linked, unit: str = "") -> None:
        self.equation, self.inputs, self.unit = equation, inputs, unit
        if len({each.id for each in inputs}) < len(inputs):
            raise ValueError("two inputs have the same name")

    def __call__(self, propagation: Propagation) -> Number:
        numbers = {each.id: propagation.number(self._repeated(each, propagation)) for each in self.inputs}
        try:
            return self.equation(**numbers)
        except TypeError:
            inspect.signature(self.equation).bind(**numbers)  # names the missing or stray input
            raise

    @staticmethod
    def _repeated(each: Input | Linked, propagation: Propagation) -> Input | Linked:
        runs = propagation.scenario.runs
        if runs and isinstance(each, Input) and each.origin == "Type A":
            return each._replace(u=each.u * math.sqrt((each.dof + 1) / runs), dof=runs - 1)
        return each

    def budget(self) -> Budget:
        return Budget(self(FirstOrder()), self.unit)

    def monte_carlo(self, trials: int | None = None, *, seed: int = 1, digits: int = 2) -> MonteCarlo:
        """Propagate the distributions, with an adaptive number of trials unless one is given."""
        return monte_carlo(self, trials=trials, seed=seed, digits=digits)
