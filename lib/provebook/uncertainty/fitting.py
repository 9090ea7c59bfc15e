"""A polynomial that is fitted by least squares, and whose values are uncertain numbers."""

import hashlib
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from uncertainties import UFloat

from provebook.basis.messages import say

from .correlation import correlated
from .inputs import Input, Linked, finite_readings
from .number import Number, as_uncertain, nominal, total
from .propagation import FirstOrder
from .shared_errors import with_shared_errors


class Polynomial:
    """The curve that `polynomial_fit` returns. Call it with an x to get an uncertain number.

    Attributes
    ----------
    coefficients : list of uncertain numbers
        The coefficients of 1, x, x² and so on. They are correlated, so do not round them and use them apart.
    residuals : list of uncertain numbers
        Each y less the curve at its x. For plain y they are plain numbers.
    s : float
        The standard deviation of the residuals, in the unit of y. It is NaN if there are no degrees of freedom.
    dof : int
        The number of points less the number of coefficients.
    """

    def __init__(self, centre: float, half_range: float, scaled_coefficients: list[Number]) -> None:
        # The fit is made in (x − centre) / half_range, since the powers of a large x would lose digits.
        self._centre = centre
        self._half_range = half_range
        self._scaled_coefficients = scaled_coefficients
        self.residuals: list[Number] = []
        self.s = math.nan
        self.dof = 0

    def __call__(self, x: Any) -> Any:
        """Return the curve at x as an uncertain number, or a list of them for several x."""
        if np.ndim(x):
            return [self(one) for one in x]
        scaled = (x - self._centre) / self._half_range
        terms = [coefficient * scaled**power for power, coefficient in enumerate(self._scaled_coefficients)]
        return as_uncertain(total(terms))

    @property
    def coefficients(self) -> list[Number]:
        expanded: list[list[Number]] = [[] for _ in self._scaled_coefficients]
        for power, coefficient in enumerate(self._scaled_coefficients):
            for lower in range(power + 1):
                binomial_term = math.comb(power, lower) * (-self._centre) ** (power - lower)
                expanded[lower].append(coefficient * binomial_term / self._half_range**power)
        return [as_uncertain(total(terms)) for terms in expanded]

    def __repr__(self) -> str:
        return f"<Polynomial of degree {len(self._scaled_coefficients) - 1}>"


def polynomial_fit(x: Iterable[float], y: Iterable[Number], degree: int) -> Polynomial:
    """Fit a polynomial by ordinary least squares, and return it as a curve of uncertain numbers.

    Parameters
    ----------
    x : sequence of float
        The points' positions, such as flows. They are taken as exact.
    y : sequence of float or of uncertain numbers
        The points' values. Uncertain numbers pass their own uncertainty to the curve, with their correlations, and
        the residuals then add nothing. For plain numbers the uncertainty comes from the residuals alone.
    degree : int
        0 for a constant, 1 for a line, 2 for a parabola, and so on.

    Returns
    -------
    curve
        `curve(x)` is an uncertain number in the unit of y. Beyond the range of the points, it says nothing about the
        real quantity. `curve.coefficients` are those of 1, x, x² and so on, and are correlated. `curve.residuals` are
        each y less the curve. `curve.s` is their standard deviation, with `curve.dof` degrees of freedom.

    Raises
    ------
    ValueError
        If there are too few points for the degree, or if x and y do not match.

    References
    ----------
    JCGM 100:2008 (GUM), H.3.

    Examples
    --------
    An error that all the points share does not average down.

    >>> from uncertainties import ufloat
    >>> shared = ufloat(0, 0.015)
    >>> curve = polynomial_fit([100, 200, 300], [0.1 + shared, 0.2 + shared, 0.3 + shared], 1)
    >>> print(f"{curve(250):.3f}")
    0.250+/-0.015
    """
    positions = list(x)
    if any(isinstance(position, UFloat) for position in positions):
        raise ValueError(say("x is taken as exact, so give plain numbers"))
    positions = finite_readings("x", positions)
    propagation = FirstOrder()
    values = [propagation.number(value) if isinstance(value, Input | Linked) else value for value in y]
    estimates = np.array(finite_readings("y", map(nominal, values)))
    is_uncertain = any(isinstance(value, UFloat) for value in values)
    _check_points(positions, len(values), degree, is_uncertain)

    centre = (max(positions) + min(positions)) / 2
    half_range = (max(positions) - min(positions)) / 2 or 1.0
    design = np.vander((np.array(positions) - centre) / half_range, degree + 1, increasing=True)
    weights = np.linalg.pinv(design)  # Each coefficient is one row of these times y.
    residuals = estimates - design @ weights @ estimates
    dof = len(values) - degree - 1
    s = math.sqrt(residuals @ residuals / dof) if dof else math.nan

    if is_uncertain:
        curve = Polynomial(centre, half_range, [_weighted_sum(row, values) for row in weights])
        curve.residuals = [value - curve(position) for position, value in zip(positions, values, strict=True)]
    else:
        curve = Polynomial(centre, half_range, _coefficients_from_scatter(weights, estimates, s, dof))
        curve.residuals = residuals.tolist()
    curve.s = s
    curve.dof = dof
    return curve


def _check_points(positions: list[float], count: int, degree: int, is_uncertain: bool) -> None:
    if len(positions) != count:
        raise ValueError(say("x has {x} values and y has {y}", x=len(positions), y=count))
    if not isinstance(degree, int | np.integer) or degree < 0:
        raise ValueError(say("the degree must be a whole number from 0, not {degree}", degree=degree))
    needed = degree + 1 if is_uncertain else degree + 2  # Plain numbers need a residual to show their scatter.
    if count < needed or len(set(positions)) <= degree:
        raise ValueError(
            say(
                "a polynomial of degree {degree} needs at least {needed} points, at {distinct} or more values of x",
                degree=degree,
                needed=needed,
                distinct=degree + 1,
            )
        )


def _weighted_sum(weights: NDArray[np.float64], values: list[Number]) -> Number:
    return total(float(weight) * value for weight, value in zip(weights, values, strict=True))


def _coefficients_from_scatter(
    weights: NDArray[np.float64], estimates: NDArray[np.float64], s: float, dof: int
) -> list[Number]:
    """Return the coefficients with the covariance s²·(XᵀX)⁻¹, as one ensemble with `dof` degrees of freedom."""
    unscaled_covariance = weights @ weights.T
    spreads = np.sqrt(unscaled_covariance.diagonal())
    correlation = unscaled_covariance / np.outer(spreads, spreads)
    # A budget knows an input by its name, so two fits to different points must not share one.
    fit = hashlib.sha256(weights.tobytes() + estimates.tobytes()).hexdigest()[:8]
    inputs = []
    for power, value in enumerate(weights @ estimates):
        u = float(s * spreads[power])
        inputs.append(Input(f"fit {fit} a{power}", float(value), u, "", "student", dof, "polynomial fit"))
    propagation = FirstOrder()
    numbers = [propagation.number(linked) for linked in correlated(inputs, correlation.tolist())]
    return [with_shared_errors(number, lambda factor: factor.id) for number in numbers]
