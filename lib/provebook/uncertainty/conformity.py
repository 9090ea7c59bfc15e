"""This module tells how sure a conformity decision is, by JCGM 106."""

import math
from typing import NamedTuple

from provebook.basis.messages import say


class Conformity(NamedTuple):
    """How sure it is that a result lies within its limits, as `conformity` found it.

    Attributes
    ----------
    probability : float
        The probability that the true value lies within the limits, from 0 to 1.
    test_uncertainty_ratio : float
        Half the distance between the limits, divided by U = 2u. With one limit, it is that limit's magnitude over U.
    decision : str
        `"undecided"` if the result lies within U of a limit, on either side. Otherwise `"accept"` or `"reject"`.
    """

    probability: float
    test_uncertainty_ratio: float
    decision: str


def conformity(
    value: float, u: float, lower: float | None = None, upper: float | None = None, dof: float = math.inf
) -> Conformity:
    """Judge a result against its tolerance limits, by JCGM 106.

    Parameters
    ----------
    value, u : float
        The result and its standard uncertainty, in one unit.
    lower, upper : float, optional
        The limits, in that unit. Give at least one.
    dof : float, optional
        The degrees of freedom of `u`. If they are finite, the result follows Student's t. By default it is normal.

    Returns
    -------
    Conformity
        The probability of conformance, the test uncertainty ratio, and the decision with a guard band of w = U = 2u.

    Raises
    ------
    ValueError
        If `u` is not above zero, if there is no limit, or if `lower` is not below `upper`.

    References
    ----------
    JCGM 106: clause 7 for the probability, 7.6 for the ratio, and 8.3 for the guarded decision.

    Examples
    --------
    >>> conformity(0.12, 0.016, -0.2, 0.2).decision
    'accept'

    A result that lies on its only limit is as likely to conform as not.

    >>> conformity(0.2, 0.025, upper=0.2)
    Conformity(probability=0.5, test_uncertainty_ratio=4.0, decision='undecided')
    """
    from scipy.special import stdtr

    if not u > 0:
        raise ValueError(say("conformity needs an uncertainty above zero"))
    low = -math.inf if lower is None else lower
    high = math.inf if upper is None else upper
    finite_limits = [limit for limit in (low, high) if math.isfinite(limit)]
    if not finite_limits or low >= high:
        raise ValueError(say("conformity needs a limit, and the lower one below the upper"))
    guard_band = 2 * u
    permitted_error = (high - low) / 2 if len(finite_limits) == 2 else abs(finite_limits[0])
    if low + guard_band <= value <= high - guard_band:
        decision = "accept"
    elif low - guard_band <= value <= high + guard_band:
        decision = "undecided"
    else:
        decision = "reject"
    probability = float(stdtr(dof, (high - value) / u) - stdtr(dof, (low - value) / u))
    return Conformity(probability, permitted_error / guard_band, decision)
