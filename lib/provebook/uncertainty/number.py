"""Arithmetic that works alike on floats, `uncertainties` numbers and arrays of Monte Carlo trials.

Element 0 of an array of trials is calculated from the inputs' estimates. That gives all three kinds a nominal value,
so a choice that depends on one (a table's row, the worst flow point) falls the same way in each.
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


def nominal(x: Number) -> float:
    if isinstance(x, UFloat):
        return float(x.nominal_value)
    return float(x[0] if isinstance(x, np.ndarray) else x)


def settled(x: Number) -> Number:
    """Resolve the derivatives now: `uncertainties` would otherwise walk a reused term again for each use."""
    if isinstance(x, UFloat):
        _ = x.derivatives
    return x


def _for_any_number(name: str) -> Callable[..., Number]:
    on_array, on_uncertain, on_float = getattr(np, _IN_NUMPY.get(name, name)), getattr(umath, name), getattr(math, name)

    def function(*operands: Number) -> Number:
        if all(isinstance(each, int | float) for each in operands):
            return on_float(*operands)
        if all(isinstance(each, int | float | UFloat) for each in operands):
            return on_uncertain(*operands)
        return on_array(*operands)

    function.__name__ = name
    return function


_IN_NUMPY = {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "atan2": "arctan2"}
_exp, _log, _sqrt, _sin, _cos, _atan2 = map(_for_any_number, ("exp", "log", "sqrt", "sin", "cos", "atan2"))


def exp(x: Number) -> Number:
    """Return e to the power of `x`."""
    return _exp(x)


def log(x: Number, base: Number | None = None) -> Number:
    """Return the natural logarithm of `x`, or its logarithm to `base`."""
    return _log(x) if base is None else _log(x) / _log(base)


def sqrt(x: Number) -> Number:
    """Return the square root of `x`."""
    return _sqrt(x)


def sin(x: Number) -> Number:
    """Return the sine of the angle `x`, which is in radians."""
    return _sin(x)


def cos(x: Number) -> Number:
    """Return the cosine of the angle `x`, which is in radians."""
    return _cos(x)


def atan2(y: Number, x: Number) -> Number:
    """Return the angle in radians, from −π to π, between the x axis and the point (`x`, `y`)."""
    return _atan2(y, x)


# np.sqrt(x) calls x.sqrt() on an object that it does not know, and `uncertainties` leaves these methods out.
for _name in (
    *("sqrt", "exp", "expm1", "log", "log10", "log1p", "hypot", "radians", "degrees"),
    *("sin", "cos", "tan", "sinh", "cosh", "tanh", *_IN_NUMPY),
):
    setattr(UFloat, _IN_NUMPY.get(_name, _name), _for_any_number(_name))


def magnitude(x: Number) -> Number:
    """|x|. `abs` is deprecated for uncertain numbers."""
    if isinstance(x, UFloat):
        return x if x.nominal_value >= 0 else -x
    if getattr(x, "dtype", None) == np.dtype(object):
        return np.frompyfunc(magnitude, 1, 1)(x)
    return abs(x)


def largest(values: Iterable[Number]) -> Number:
    """`max`: of uncertain numbers by their estimates, and of arrays element by element."""
    members = list(values)
    if any(isinstance(each, np.ndarray) for each in members):
        return np.maximum.reduce(np.broadcast_arrays(*members))
    return math.nan if any(math.isnan(nominal(each)) for each in members) else max(members, key=nominal)


def series(values: Iterable[Number]) -> list[Number]:
    """Going through a DataFrame gives its labels, which may well be numbers."""
    members = list(values)
    if hasattr(values, "columns") or any(isinstance(each, list) for each in members):
        raise TypeError(say("expected one series of numbers, such as a list or one column; take a table row by row"))
    return members


def as_uncertain(x: Number) -> Number:
    return to_affine_scalar(x)


def total(values: Iterable[Number]) -> Number:
    return settled(sum(values))


def mean(values: Sequence[Number]) -> Number:
    return values[0] if len(values) == 1 else settled(sum(values) / len(values))


def standard_deviation(values: Sequence[float]) -> float:
    """The sample standard deviation s, with n − 1 in the denominator."""
    centre = math.fsum(values) / len(values)
    return math.sqrt(math.fsum((value - centre) ** 2 for value in values) / (len(values) - 1))


def interpolate(x: Number, xs: Sequence[float], ys: Sequence[Number]) -> Number:
    """Linear interpolation in the cell that holds the nominal x. The end values hold beyond the table."""
    at = nominal(x)
    if len(xs) == 1 or at < xs[0]:
        return ys[0]
    if at > xs[-1]:
        return ys[-1]
    upper = min(bisect_right(xs, at), len(xs) - 1)
    slope = (ys[upper] - ys[upper - 1]) / (xs[upper] - xs[upper - 1])
    return ys[upper - 1] + slope * (x - xs[upper - 1])
