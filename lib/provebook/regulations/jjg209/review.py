"""This module tells the periodic review to follow a prover's volume, within the reproducibility of 5.2."""

from provebook.regulations.common.review import Followed, named_results

from .measure import REPRODUCIBILITY_LIMIT

FOLLOWED = Followed(named_results("volume"), "volume", volume_limit=REPRODUCIBILITY_LIMIT)
