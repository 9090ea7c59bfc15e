"""This module says what a value may be: a number within a range in some unit, or one of a few words."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from provebook.basis.messages import say

from .text import split_number, to_halfwidth
from .units import convert

# A value may start with a sign for a tolerance or a diameter, as in "±0.2 %" or "Φ50 mm".
_PREFIXES = "±ΦφØø⌀ "


class Range(NamedTuple):
    """A unit, and the values that are physically plausible in it."""

    unit: str
    low: float
    high: float
    difference: bool = False  # Whether it is a difference of temperatures, which converts without an offset.

    def check(self, value: float) -> float:
        """Return the value, or raise ValueError if it is outside the range."""
        if not self.low <= value <= self.high:
            raise ValueError(
                say(
                    "{found} is not plausible: expected {low:g} to {high}; check the value and its unit",
                    found=f"{value:g} {self.unit}".strip(),
                    low=self.low,
                    high=f"{self.high:g} {self.unit}".strip(),
                )
            )
        return value

    def read(self, written: object) -> float:
        """Return a text such as "350 kPa" as a checked number in the range's unit."""
        amount, unit = amount_and_unit(written)
        return self.check(convert(amount, unit, self.unit))


def amount_and_unit(written: object) -> tuple[float, str]:
    """Return the number and the unit of a text such as "350 kPa"."""
    if not isinstance(written, str):
        raise ValueError(say("expected a number with its unit"))
    return split_number(to_halfwidth(written).lstrip(_PREFIXES))


class Choices(Protocol):
    """The few words that a column of text may hold."""

    form: str  # The choices, as the manual lists them.
    read: Callable[[Any], Any]  # This returns the choice that a text means, or raises ValueError.
