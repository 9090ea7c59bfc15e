"""How sure a conformity decision is (JCGM 106)."""

import math
from typing import NamedTuple

from provebook.basis.messages import say


class Conformity(NamedTuple):
    probability: float  # that the true value lies within the limits
    test_uncertainty_ratio: float
    decision: str  # accept, reject, or undecided inside a guard band of width U on either side of a limit


def conformity(
    value: float, u: float, lower: float | None = None, upper: float | None = None, dof: float = math.inf
) -> Conformity:
    """Probability of conformance (clause 7), capability (7.6) and the guarded decision with w = U = 2u (8.3).

    The measurand is normal, or Student's t with finite `dof`. The ratio is half the tolerance over U; with one limit
    it is that limit's magnitude over U.
    """
    from scipy.special import stdtr

    if not u > 0:
        raise ValueError(say("conformity needs an uncertainty above zero"))
    low, high = -math.inf if lower is None else lower, math.inf if upper is None else upper
    finite = [limit for limit in (low, high) if math.isfinite(limit)]
    if not finite or low >= high:
        raise ValueError(say("conformity needs a limit, and the lower one below the upper"))
    guard = 2 * u
    tolerance = (high - low) / 2 if len(finite) == 2 else abs(finite[0])
    if low + guard <= value <= high - guard:
        decision = "accept"
    else:
        decision = "undecided" if low - guard <= value <= high + guard else "reject"
    probability = float(stdtr(dof, (high - value) / u) - stdtr(dof, (low - value) / u))
    return Conformity(probability, tolerance / guard, decision)
