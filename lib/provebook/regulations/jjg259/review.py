"""This module tells the periodic review to follow a tank's volume, always at one level."""

from collections.abc import Mapping

from provebook.equations.jjg259 import volume_at_mark
from provebook.regulations.common.review import Followed, named_results


def _volume_at_later_mark(earlier: Mapping[str, float], later: Mapping[str, float]) -> float:
    """Return the earlier volume at the later mark, since each verification gives a tank another mark."""
    if "neck_factor" not in earlier or "mark" not in earlier or "mark" not in later:
        return earlier["volume"]
    return float(volume_at_mark(earlier["volume"], earlier["neck_factor"], later["mark"], earlier["mark"]))


FOLLOWED = Followed(named_results("volume", "mark", "neck_factor"), "volume", volume_as_now=_volume_at_later_mark)
