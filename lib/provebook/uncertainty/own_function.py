"""This module calls a function that the user wrote, so that it always means what it means for plain numbers.

On arrays of trials the same text can mean something else: `net -= tare` changes an input, and `np.mean([a, b])`
averages over the trials too. So the result for arrays is checked. If the check fails, the trials are taken one by one.
"""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from uncertainties import UFloat

from provebook.basis.messages import say

from .number import Number, nominal

_FIRST_TRIALS = 6  # This many trials at the start of an array are checked against the plain function.
# A checked trial must agree within this share of the result's spread. The agreement is not exact, because arrays
# interpolate a table in the cell that holds the estimate.
_AGREEMENT = 1e-3
_TRIALS_FOR_SPREAD = 100
_ROUNDING_NOISE = 1e-12  # This is a share of the result.


def evaluate_own_function(function: Callable[..., Number], arguments: Mapping[str, Any]) -> Number:
    """Call the user's function with these keyword arguments, each of which is any kind of number or a list of them."""
    size = _array_size(arguments)
    if not size:
        return _evaluate_once(function, arguments)
    trials = _evaluate_on_arrays(function, arguments, size)
    if trials is not None:
        return trials
    return np.array([_evaluate_trial(function, arguments, index) for index in range(size)])


def _array_size(arguments: Mapping[str, Any]) -> int:
    """Return the length of the first array among the arguments, or 0 if there is none."""
    for argument in arguments.values():
        members = argument if isinstance(argument, list) else [argument]
        for member in members:
            if isinstance(member, np.ndarray):
                return len(member)
    return 0


def _map_arrays(argument: Any, convert: Callable[[Any], Any]) -> Any:
    """Return the argument with `convert` applied to every array in it."""
    if isinstance(argument, list):
        return [_map_arrays(member, convert) for member in argument]
    return convert(argument) if isinstance(argument, np.ndarray) else argument


def _read_only(trials: Any) -> Any:
    view = trials.view()
    view.flags.writeable = False
    return view


def _evaluate_once(function: Callable[..., Number], arguments: Mapping[str, Any]) -> Number:
    """Return the function's result for floats or uncertain numbers, and refuse a function that cannot carry them."""
    try:
        result = function(**arguments)
    except TypeError as error:
        # `uncertainties` and NumPy use these words when an uncertain number reaches a function of plain floats.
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
    """Raise ValueError if the function depends on an argument whose uncertainty has not reached the result."""
    derivatives = result.derivatives if isinstance(result, UFloat) else {}
    for name, argument in arguments.items():
        if not isinstance(argument, UFloat):
            continue
        left_no_trace = derivatives.keys().isdisjoint(argument.derivatives)
        if left_no_trace and argument.std_dev and _depends_on(function, arguments, name):
            raise ValueError(
                say("the model depends on {name}, but drops its uncertainty, as `nominal_value` does", name=name)
            )


def _depends_on(function: Callable[..., Number], arguments: Mapping[str, Any], name: str) -> bool:
    """Tell whether a small step in the named uncertain argument changes the function's result for plain numbers."""
    plain = {key: number.nominal_value if isinstance(number, UFloat) else number for key, number in arguments.items()}
    stepped = plain | {name: arguments[name].nominal_value + arguments[name].std_dev / 1000}
    try:
        return nominal(function(**stepped)) != nominal(function(**plain))
    except AttributeError:  # The function asks a float for its `nominal_value`.
        return True


def _evaluate_trial(function: Callable[..., Number], arguments: Mapping[str, Any], index: int) -> float:
    """Return the function's result for the plain numbers of one trial, or NaN if it has no real value there."""
    plain = {name: _map_arrays(argument, lambda trials: trials.item(index)) for name, argument in arguments.items()}
    try:
        result = function(**plain)
    except (ArithmeticError, ValueError):
        return math.nan
    if isinstance(result, UFloat):
        raise ValueError(say("the model holds an uncertain number of its own, which cannot be drawn; make it an input"))
    return math.nan if isinstance(result, complex) else float(result)


def _evaluate_on_arrays(function: Callable[..., Number], arguments: Mapping[str, Any], size: int) -> Number | None:
    """Return the function's results for all trials at once, or None if they cannot be trusted.

    They are trusted if they agree with the plain function on the first trials, and on the lowest and the highest.
    """
    try:
        results = function(**{name: _map_arrays(argument, _read_only) for name, argument in arguments.items()})
        results = np.broadcast_to(np.asarray(results, dtype=float), size)
    except Exception:  # A function that fails on arrays may still work on plain numbers.
        return None
    lowest = int(results.argmin())
    highest = int(results.argmax())
    tolerance = _AGREEMENT * float(results[:_TRIALS_FOR_SPREAD].std()) + _ROUNDING_NOISE * abs(results[0])
    for index in {*range(min(_FIRST_TRIALS, size)), lowest, highest}:
        plain = _evaluate_trial(function, arguments, index)
        agrees = abs(plain - results[index]) <= tolerance
        if not math.isnan(plain) and not agrees:
            return None
    return results
