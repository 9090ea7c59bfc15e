"""A function that the user wrote. What it means is what it gives for plain numbers.

On arrays of trials the same text can mean something else: `net -= tare` changes an input, and `np.mean([a, b])`
averages over the trials too. So the arrays' result is checked, and where it fails the trials are taken one by one.
"""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from uncertainties import UFloat

from provebook.basis.messages import say

from .number import Number, nominal

_FIRST_TRIALS = 6
_AGREEMENT = 1e-3  # of the result's spread; a table is interpolated in the estimate's cell, which is that near


def _members(argument: Any) -> list[Any]:
    return argument if isinstance(argument, list) else [argument]


def _with_arrays(argument: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(argument, list):
        return [_with_arrays(each, change) for each in argument]
    return change(argument) if isinstance(argument, np.ndarray) else argument


def _read_only(trials: Any) -> Any:
    view = trials.view()
    view.flags.writeable = False
    return view


def _once(function: Callable[..., Number], arguments: Mapping[str, Any]) -> Number:
    try:
        result = function(**arguments)
    except TypeError as error:
        if "affine function" in str(error) or "loop of ufunc" in str(error):
            raise TypeError(
                say(
                    "the model uses a function that cannot carry an uncertainty, such as float, np.std, "
                    "np.interp or one of `math`; use arithmetic, and NumPy's elementary functions such as "
                    "np.sqrt and np.exp"
                )
            ) from error
        raise
    if isinstance(result, np.ndarray) and result.ndim == 0:
        result = result.item()
    if not isinstance(result, Real | UFloat):
        raise TypeError(say("the model must return one real number, not {name}", name=type(result).__name__))
    _refuse_dropped_uncertainty(function, arguments, result)
    return result


def _refuse_dropped_uncertainty(function: Callable[..., Number], arguments: Mapping[str, Any], result: Number) -> None:
    """An argument that has left no trace in the result must not move the plain function."""
    traced = result.derivatives if isinstance(result, UFloat) else {}
    for name, each in arguments.items():
        if isinstance(each, UFloat) and traced.keys().isdisjoint(each.derivatives) and each.std_dev:
            plain = {
                key: other.nominal_value if isinstance(other, UFloat) else other for key, other in arguments.items()
            }
            try:
                moved = function(**plain | {name: each.nominal_value + each.std_dev / 1000})
                drops = nominal(moved) != nominal(function(**plain))
            except AttributeError:  # it asks for `.nominal_value`
                drops = True
            if drops:
                raise ValueError(
                    say("the model depends on {name}, but drops its uncertainty, as `nominal_value` does", name=name)
                )


def _one_trial(function: Callable[..., Number], arguments: Mapping[str, Any], at: int) -> float:
    """NaN where the function has no value."""
    plain = {name: _with_arrays(each, lambda trials: trials.item(at)) for name, each in arguments.items()}
    try:
        result = function(**plain)
    except (ArithmeticError, ValueError):
        return math.nan
    if isinstance(result, UFloat):
        raise ValueError(say("the model holds an uncertain number of its own, which cannot be drawn; make it an input"))
    return math.nan if isinstance(result, complex) else float(result)


def _all_at_once(function: Callable[..., Number], arguments: Mapping[str, Any], size: int) -> Number | None:
    """None unless it agrees with the plain function on the first trials, and on the lowest and highest."""
    try:
        found = function(**{name: _with_arrays(each, _read_only) for name, each in arguments.items()})
        found = np.broadcast_to(np.asarray(found, dtype=float), size)
    except Exception:  # whatever arrays cannot do, plain numbers may
        return None
    lowest, highest = int(found.argmin()), int(found.argmax())
    slack = _AGREEMENT * float(found[:100].std()) + 1e-12 * abs(found[0])
    for at in {*range(min(_FIRST_TRIALS, size)), lowest, highest}:
        plain = _one_trial(function, arguments, at)
        if not math.isnan(plain) and not abs(plain - found[at]) <= slack:
            return None
    return found


def evaluate_own_function(function: Callable[..., Number], arguments: Mapping[str, Any]) -> Number:
    """An argument is a number of any kind, or a list of them."""
    arrays = (each for argument in arguments.values() for each in _members(argument) if isinstance(each, np.ndarray))
    size = len(next(arrays, ()))
    if not size:
        return _once(function, arguments)
    found = _all_at_once(function, arguments, size)
    return np.array([_one_trial(function, arguments, at) for at in range(size)]) if found is None else found
