"""This module reads the full scale (满量程) of an instrument, for an error that is stated as in `±0.05%FS`."""

import re
from typing import NamedTuple

from provebook.basis.errors import quoted
from provebook.basis.messages import say
from provebook.inputs.sheets.plausible import amount_and_unit
from provebook.inputs.sheets.text import to_halfwidth
from provebook.inputs.sheets.units import RELATIVE, convert

# This matches a unit such as `%FS`, `% F.S.`, `%(FS)`, `% of full scale` or `%满量程`. Its group is the `%`.
FULL_SCALE_UNIT = re.compile(r"(?i)(%|‰|ppm)[\s(·*×]*(?:of\s+)?(?:F[\s.·]*S\.?|full[\s-]scale|span|满?量程)\)?")

_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_UNIT = r"[^\s\d()~〜∼—.,;、+-][^\s()~〜∼—,;、至到-]*"
# This matches `(0 ~ 2.5) MPa`, `-50℃至150℃`, `0-600 kPa`, `±100 kPa` or `2.5 MPa`.
_RANGE = re.compile(
    rf"\(?\s*(?:(?P<low>{_NUMBER})\s*(?P<low_unit>{_UNIT})??\s*(?:[~〜∼—…至到-]|\.{{2,}}|to)|(?P<both_ways>±)|≤)?"
    rf"\s*(?P<high>{_NUMBER}\s*\)?\s*{_UNIT})\)?"
)


class MeasuringRange(NamedTuple):
    """The lowest and the highest reading of an instrument."""

    low: float
    high: float
    unit: str

    @property
    def full_scale(self) -> float:
        """Return the span (量程), which is the upper limit less the lower one."""
        return self.high - self.low


def measuring_range(written: str | None) -> MeasuringRange:
    """Return the one range that an instrument's `range` states, or raise `ValueError`. A single value starts at 0."""
    if not written:
        raise ValueError(say("a share of full scale needs the instrument's range; add a key such as range: 0~2.5 MPa"))
    if match := _RANGE.fullmatch(to_halfwidth(written)):
        high, unit = amount_and_unit(match["high"].replace(")", ""))
        low = -high if match["both_ways"] else convert(float(match["low"] or 0), match["low_unit"] or unit, unit)
        # An error in the unit % would be taken as a share of the reading.
        if low < high and unit not in RELATIVE:
            return MeasuringRange(low, high, unit)
    raise ValueError(
        say(
            "a share of full scale needs one range with its unit, such as 0~2.5 MPa, but range is {found}",
            found=quoted(written),
        )
    )
