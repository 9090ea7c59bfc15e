"""The range in which a formula or table holds."""

from provebook.basis.messages import say
from provebook.uncertainty.number import Number, nominal


class OutOfRange(ValueError):
    """A property was asked for where its formula or table does not hold."""


def require(what: str, value: Number, low: float, high: float, unit: str) -> None:
    slack = 1e-12 * max(abs(low), abs(high))  # a limit reached through a change of units is still inside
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
