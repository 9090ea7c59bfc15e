"""The review follows a prover's volume, within the reproducibility of 5.2."""

from provebook.regulations.common.review import Followed, named_results

from .measure import REPRODUCIBILITY

FOLLOWED = Followed(named_results("volume"), "volume", volume_limit=REPRODUCIBILITY)
