"""This module enforces the range in which a formula or table holds."""

from provebook.basis.messages import say
from provebook.uncertainty.number import Number, nominal


class OutOfRange(ValueError):
    """A property was asked for outside the range in which its formula or table holds.

    This is a kind of `ValueError`. Its message names the formula, its range and the value that was given.
    """


def require(what: str, value: Number, low: float, high: float, unit: str) -> None:
    """Raise `OutOfRange` unless the value lies from `low` to `high`. `what` names the formula in the message."""
    slack = 1e-12 * max(abs(low), abs(high))  # A limit that is reached through a change of units is still inside.
    if not low - slack <= nominal(value) <= high + slack:
        raise OutOfRange(
            say(
                "{what} holds from {low:g} to {high:g} {unit}, not at {value:g} {unit}",
                what=what,
                low=low,
                high=high,
                unit=unit,
                value=nominal(value),
            )
        )
