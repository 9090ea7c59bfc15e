"""The review follows a flask's volume."""

from provebook.regulations.common.review import Followed, named_results

FOLLOWED = Followed(named_results("volume"), "volume", volume_limit=0.1)
