"""What a value may be: its unit and range, or one of a few words."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from provebook.basis.messages import say

from .text import split_number, to_halfwidth
from .units import convert


class Range(NamedTuple):
    """A unit, and the values that are physically plausible in it."""

    unit: str
    low: float
    high: float
    difference: bool = False  # of temperatures, which converts without an offset

    def check(self, value: float) -> float:
        if not self.low <= value <= self.high:
            found, high = (f"{each:g} {self.unit}".strip() for each in (value, self.high))
            raise ValueError(
                say(
                    "{found} is not plausible: expected {low:g} to {high}; check the value and its unit",
                    found=found,
                    low=self.low,
                    high=high,
                )
            )
        return value

    def read(self, written: object) -> float:
        amount, unit = amount_and_unit(written)
        return self.check(convert(amount, unit, self.unit))


def amount_and_unit(written: object) -> tuple[float, str]:
    if not isinstance(written, str):
        raise ValueError(say("expected a number with its unit"))
    return split_number(to_halfwidth(written).lstrip("±ΦφØø⌀ "))


class Choices(Protocol):
    form: str  # as the manual lists them
    read: Callable[[Any], Any]
