"""This module has arithmetic that works alike on floats, `uncertainties` numbers and arrays of Monte Carlo trials.

Element 0 of an array of trials is calculated from the inputs' estimates. That gives all three kinds a nominal value,
so a choice that depends on a value, such as a table's row or the worst flow point, falls the same way for all three.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from uncertainties import UFloat, umath
from uncertainties.core import to_affine_scalar

from provebook.basis.messages import say

Number: TypeAlias = Any
"""A float, an `uncertainties` number or a NumPy array."""

# NumPy spells these functions of `math` differently.
_NUMPY_NAMES = {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "atan2": "arctan2"}


def nominal(x: Number) -> float:
    """Return the estimate that any kind of number stands for, as a float."""
    if isinstance(x, UFloat):
        return float(x.nominal_value)
    return float(x[0] if isinstance(x, np.ndarray) else x)


def settled(x: Number) -> Number:
    """Return the same number, with its derivatives worked out now.

    `uncertainties` would otherwise go through a reused term again each time that the term is used.
    """
    if isinstance(x, UFloat):
        _ = x.derivatives
    return x


def _for_any_number(name: str) -> Callable[..., Number]:
    """Return a version of the `math` function with this name that takes any kind of number."""
    on_array = getattr(np, _NUMPY_NAMES.get(name, name))
    on_uncertain = getattr(umath, name)
    on_float = getattr(math, name)

    def function(*operands: Number) -> Number:
        if all(isinstance(operand, int | float) for operand in operands):
            return on_float(*operands)
        if all(isinstance(operand, int | float | UFloat) for operand in operands):
            return on_uncertain(*operands)
        return on_array(*operands)

    function.__name__ = name
    return function


_exp, _log, _sqrt, _sin, _cos, _atan2 = map(_for_any_number, ("exp", "log", "sqrt", "sin", "cos", "atan2"))


def exp(x: Number) -> Number:
    """Return e to the power of `x`.

    Unlike the function in `math`, this one can be used in a `Model`.

    Parameters
    ----------
    x : float, uncertain number or array
        The exponent, which has no unit.

    Returns
    -------
    float, uncertain number or array
        The power.

    Examples
    --------
    >>> exp(0)
    1.0
    """
    return _exp(x)


def log(x: Number, base: Number | None = None) -> Number:
    """Return the natural logarithm of `x`, or its logarithm to `base`.

    Unlike the function in `math`, this one can be used in a `Model`.

    Parameters
    ----------
    x : float, uncertain number or array
        A number above zero.
    base : float, optional
        The base of the logarithm. The default is e.

    Returns
    -------
    float, uncertain number or array
        The logarithm.

    Raises
    ------
    ValueError
        If `x` is not above zero. An array gives NaN there instead.

    Examples
    --------
    >>> round(log(1000, 10), 9)
    3.0
    """
    return _log(x) if base is None else _log(x) / _log(base)


def sqrt(x: Number) -> Number:
    """Return the square root of `x`.

    Unlike the function in `math`, this one can be used in a `Model`.

    Parameters
    ----------
    x : float, uncertain number or array
        A number that is not negative.

    Returns
    -------
    float, uncertain number or array
        The square root.

    Raises
    ------
    ValueError
        If `x` is negative. An array gives NaN there instead.

    Examples
    --------
    >>> sqrt(9)
    3.0
    """
    return _sqrt(x)


def sin(x: Number) -> Number:
    """Return the sine of an angle.

    Unlike the function in `math`, this one can be used in a `Model`.

    Parameters
    ----------
    x : float, uncertain number or array
        The angle, in radians.

    Returns
    -------
    float, uncertain number or array
        The sine.

    Examples
    --------
    >>> sin(0)
    0.0
    """
    return _sin(x)


def cos(x: Number) -> Number:
    """Return the cosine of an angle.

    Unlike the function in `math`, this one can be used in a `Model`.

    Parameters
    ----------
    x : float, uncertain number or array
        The angle, in radians.

    Returns
    -------
    float, uncertain number or array
        The cosine.

    Examples
    --------
    >>> cos(0)
    1.0
    """
    return _cos(x)


def atan2(y: Number, x: Number) -> Number:
    """Return the angle between the x axis and the point (`x`, `y`).

    Unlike the function in `math`, this one can be used in a `Model`.

    Parameters
    ----------
    y, x : float, uncertain number or array
        The point's coordinates, in one unit. Note that `y` comes first.

    Returns
    -------
    float, uncertain number or array
        The angle, in radians from −π to π.

    Examples
    --------
    The point (1, 1) lies at π/4.

    >>> round(atan2(1, 1), 4)
    0.7854
    """
    return _atan2(y, x)


# np.sqrt(x) calls x.sqrt() on an object that it does not know, and `uncertainties` leaves these methods out.
for _name in (
    *("sqrt", "exp", "expm1", "log", "log10", "log1p", "hypot", "radians", "degrees"),
    *("sin", "cos", "tan", "sinh", "cosh", "tanh", *_NUMPY_NAMES),
):
    setattr(UFloat, _NUMPY_NAMES.get(_name, _name), _for_any_number(_name))


def magnitude(x: Number) -> Number:
    """Return the absolute value of any kind of number. `abs` is deprecated for uncertain numbers."""
    if isinstance(x, UFloat):
        return x if x.nominal_value >= 0 else -x
    if getattr(x, "dtype", None) == np.dtype(object):
        return np.frompyfunc(magnitude, 1, 1)(x)
    return abs(x)


def largest(values: Iterable[Number]) -> Number:
    """Return the largest value. Uncertain numbers are compared by their estimates, and arrays element by element."""
    members = list(values)
    if any(isinstance(member, np.ndarray) for member in members):
        return np.maximum.reduce(np.broadcast_arrays(*members))
    if any(math.isnan(nominal(member)) for member in members):
        return math.nan
    return max(members, key=nominal)


def series(values: Iterable[Number]) -> list[Number]:
    """Return the values as a list, and refuse a table.

    Going through a DataFrame gives its column labels. Those may well be numbers, so the mistake could go unnoticed.
    """
    members = list(values)
    if hasattr(values, "columns") or any(isinstance(member, list) for member in members):
        raise TypeError(say("expected one series of numbers, such as a list or one column; take a table row by row"))
    return members


def as_uncertain(x: Number) -> Number:
    """Return `x` as an `uncertainties` number. A float becomes one that has no uncertainty."""
    return to_affine_scalar(x)


def total(values: Iterable[Number]) -> Number:
    return settled(sum(values))


def mean(values: Sequence[Number]) -> Number:
    return values[0] if len(values) == 1 else settled(sum(values) / len(values))


def standard_deviation(values: Sequence[float]) -> float:
    """Return the sample standard deviation s, with n − 1 in the denominator."""
    centre = math.fsum(values) / len(values)
    return math.sqrt(math.fsum((value - centre) ** 2 for value in values) / (len(values) - 1))


def interpolate(x: Number, xs: Sequence[float], ys: Sequence[Number]) -> Number:
    """Interpolate linearly in the cell of the table that holds the nominal `x`.

    `xs` must be in rising order. Beyond either end of the table, the value at that end is returned.
    """
    nominal_x = nominal(x)
    if len(xs) == 1 or nominal_x < xs[0]:
        return ys[0]
    if nominal_x > xs[-1]:
        return ys[-1]
    upper = min(bisect_right(xs, nominal_x), len(xs) - 1)
    slope = (ys[upper] - ys[upper - 1]) / (xs[upper] - xs[upper - 1])
    return ys[upper - 1] + slope * (x - xs[upper - 1])
