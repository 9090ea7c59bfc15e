"""The range in which a formula or table holds."""

from ..uncertainty.number import Number, nominal


class OutOfRange(ValueError):
    """A property was asked for where its formula or table does not hold."""


def require(what: str, value: Number, low: float, high: float, unit: str) -> None:
    slack = 1e-12 * max(abs(low), abs(high))  # a limit reached through a change of units is still inside
    if not low - slack <= nominal(value) <= high + slack:
        raise OutOfRange(f"{what} holds from {low:g} to {high:g} {unit}, not at {nominal(value):g} {unit}")
