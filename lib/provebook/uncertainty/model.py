"""This module joins a user's own equation and its inputs into a measurement model."""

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
    """A measurement model: an equation and its input quantities.

    Write the equation as you would for plain numbers. It may use arithmetic, NumPy's elementary functions and those of
    `provebook.uncertainty`, but not those of `math`. If several readings share an error, make that error one input,
    and use it for each of the readings.

    Parameters
    ----------
    equation : callable
        A function that returns one number. Each input is passed to it as the keyword argument of the same name.
    *inputs : Input
        The input quantities, from `stated` or `mean_of`. Unpack the lists of `correlated`, `simultaneous_means` and
        `line_fit` with `*`.
    unit : str, optional
        The unit of the result. Units are only labels, and nothing is converted.

    Attributes
    ----------
    equation, inputs, unit
        The arguments, as they were given.

    Raises
    ------
    ValueError
        If two inputs have the same name.

    Examples
    --------
    Uncertainties of 0.3 L and 0.4 L combine to u = 0.5 L.

    >>> from provebook.uncertainty import stated
    >>> model = Model(lambda a, b: a + b, stated("a", 100, u=0.3), stated("b", 50, u=0.4), unit="L")
    >>> model.budget()
    150.0 L, U = 1.0 L (k = 2)
    """

    def __init__(self, equation: Callable[..., Number], *inputs: Input | Linked, unit: str = "") -> None:
        self.equation = equation
        self.inputs = inputs
        self.unit = unit
        if len({quantity.id for quantity in inputs}) < len(inputs):
            raise ValueError(say("two inputs have the same name"))

    def __call__(self, propagation: Propagation) -> Number:
        """Return the model's result, calculated from the kind of numbers that the propagation gives."""
        runs = propagation.scenario.runs
        numbers = {}
        for quantity in self.inputs:
            assumed = _with_runs(quantity, runs) if runs else quantity
            numbers[quantity.id] = propagation.number(assumed)
        try:
            return evaluate_own_function(self.equation, numbers)
        except TypeError:
            # If an input is missing or has no argument, this raises an error that names the input.
            inspect.signature(self.equation).bind(**numbers)
            raise

    def budget(self) -> Budget:
        """Return the first-order uncertainty budget of the result.

        Returns
        -------
        Budget
            The result's value and uncertainty, and the contribution of each input.

        Raises
        ------
        TypeError
            If the inputs do not match the equation's arguments, if the equation uses a function that cannot carry an
            uncertainty, or if it does not return one real number.
        ValueError
            If the equation drops an input's uncertainty, or has no finite value or no derivative at the estimates.
            `monte_carlo` still works for a model that has no derivative.

        Warns
        -----
        UserWarning
            If second-order terms would raise u by more than 5 %. Use `monte_carlo` then.

        References
        ----------
        JCGM 100 (the GUM), clause 5.
        """
        propagation = FirstOrder()
        budget = Budget(self(propagation), self.unit)
        warn_of_second_order(self, propagation, budget)
        return budget

    def monte_carlo(
        self, trials: int | None = None, *, seed: int = 1, digits: int = 2, coverage: float = COVERAGE
    ) -> MonteCarlo:
        """Propagate the inputs' distributions through the equation by Monte Carlo.

        Parameters
        ----------
        trials : int, optional
            The number of trials, from 1000 to 10 000 000. By default, trials are added until the interval is stable.
        seed : int, default 1
            The seed of the random numbers. The same seed gives the same result.
        digits : int, default 2
            The number of significant digits of u that matter. It sets the numerical tolerance δ, which decides when
            the interval is stable and whether first order is validated.
        coverage : float, default 0.95
            The coverage probability of the intervals, from 0.5 to below 1.

        Returns
        -------
        MonteCarlo
            The distribution of the result, with its coverage intervals.

        Raises
        ------
        ValueError
            If `trials` or `coverage` is out of range, if fewer than ten trials would lie outside the interval, or if
            the model has no finite value for some trials.

        References
        ----------
        JCGM 101, clauses 7 and 8.

        Examples
        --------
        The central 95 % of a rectangular distribution from −1 to 1 ends at ±0.95.

        >>> from provebook.uncertainty import stated
        >>> simulation = Model(lambda x: x, stated("x", 0, mpe=1)).monte_carlo(100_000)
        >>> [round(end, 2) for end in simulation.symmetric]
        [-0.95, 0.95]
        """
        return monte_carlo(self, trials=trials, seed=seed, digits=digits, coverage=coverage)


def _with_runs(quantity: Input | Linked, runs: int) -> Input | Linked:
    """Return a Type A mean as this many runs with the same scatter would give it. Other inputs stay as they are."""

    def rescaled(mean: Input) -> Input:
        return mean._replace(u=mean.u * math.sqrt((mean.dof + 1) / runs), dof=runs - 1)

    if quantity.origin != "Type A":
        return quantity
    if isinstance(quantity, Input):
        return rescaled(quantity)
    sensitivities = tuple((rescaled(factor), slope) for factor, slope in quantity.sensitivities)
    return quantity._replace(sensitivities=sensitivities)
