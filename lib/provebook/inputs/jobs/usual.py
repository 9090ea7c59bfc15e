"""This module defines the key `usual`, under which a set-up confirms once what every test at its site would show."""

from typing import Annotated

from pydantic import field_validator

from provebook.basis.messages import say
from provebook.basis.reasons import is_reason
from provebook.inputs.sheets.plausible import Range

from .fields import Section, Text, exact


class Usual(Section):
    """What is usual at the site. A query that stays within it is confirmed with its reason, and no result changes."""

    reason: Text
    """This says why the differences are real. The record prints it as the confirmation."""
    temperature_difference: Annotated[float, exact(Range("°C", 0, 15, difference=True))] | None = None
    """Two thermometers on the line may differ by this much in one run."""
    pressure_difference: Annotated[float, exact(Range("MPa", 0, 2))] | None = None
    """Two gauges on the line may differ by this much in one run."""

    @field_validator("reason")
    @classmethod
    def _gives_a_reason(cls, reason: str) -> str:
        if not is_reason(reason):
            raise ValueError(say("gives no reason; say why these differences are usual"))
        return reason.strip()

    def covers(self, difference: float, unit: str) -> bool:
        """Tell whether a difference between two readings is usual. `unit` is `°C` or `MPa`."""
        largest = self.temperature_difference if unit == "°C" else self.pressure_difference
        return largest is not None and round(abs(difference), 9) <= largest
