"""The review follows a tank's volume at one level."""

from collections.abc import Mapping

from provebook.equations.jjg259 import volume_at_mark
from provebook.regulations.common.review import Followed, named_results


def _volume_at_later_mark(then: Mapping[str, float], now: Mapping[str, float]) -> float:
    """Return an earlier volume at the later mark, since each verification gives a tank another one."""
    if "neck_factor" not in then or "mark" not in then or "mark" not in now:
        return then["volume"]
    return float(volume_at_mark(then["volume"], then["neck_factor"], now["mark"], then["mark"]))


FOLLOWED = Followed(named_results("volume", "mark", "neck_factor"), "volume", volume_as_now=_volume_at_later_mark)
