"""Two statistics that are easy to get wrong: a pooled standard deviation, and the normalised error E_n."""

import math
from collections.abc import Iterable
from statistics import variance

from provebook.basis.messages import say

from .budget import uncertainty_of
from .inputs import Input, Linked, finite_readings
from .number import Number, nominal
from .propagation import FirstOrder

_ROUNDING_NOISE = 1e-9  # What is left of an uncertainty that has cancelled, as a share of it.


def pooled_sd(groups: Iterable[Iterable[float]]) -> tuple[float, int]:
    """Return the pooled standard deviation of several groups of readings, and its degrees of freedom.

    Each group's variance is weighted by its own degrees of freedom, so the groups may differ in size and in mean.

    Parameters
    ----------
    groups : sequence of sequences of float
        The readings of each group, all in one unit. A group with one reading adds nothing.

    Returns
    -------
    s : float
        The standard deviation of one reading, in that unit.
    dof : int
        The sum of n − 1 over the groups.

    Raises
    ------
    ValueError
        If no group has two readings, or a reading is not finite.

    References
    ----------
    JCGM 100:2008 (GUM), 4.2.4 and the note to H.3.6.

    Examples
    --------
    >>> pooled_sd([[1, 2, 3], [11, 12, 13]])
    (1.0, 4)
    """
    squares = []
    dof = 0
    for number, group in enumerate(groups, 1):
        readings = finite_readings(say("group {number}", number=number), group)
        if len(readings) > 1:
            squares.append((len(readings) - 1) * variance(readings))
            dof += len(readings) - 1
    if not dof:
        raise ValueError(say("a pooled standard deviation needs a group with at least two readings"))
    return math.sqrt(math.fsum(squares) / dof), dof


def en_number(a: Number, b: Number) -> float:
    """Return the normalised error E_n = (a − b) / U(a − b), with k = 2.

    Whatever the two results share cancels in their difference, such as a common standard, or a's own part in a mean b.
    For independent results this is (a − b) / √(U_a² + U_b²). They agree if E_n lies between −1 and 1.

    Parameters
    ----------
    a, b : uncertain numbers
        The two results, in one unit. Each may also be an input from `stated` or `from_record`.

    Returns
    -------
    float
        E_n with its sign, which is positive if a is the larger.

    Raises
    ------
    ValueError
        If the difference has no uncertainty.

    References
    ----------
    ISO 13528:2022, 9.7.

    Examples
    --------
    >>> from provebook.uncertainty import stated
    >>> round(en_number(stated("here", 10.5, U=0.6, k=2), stated("there", 10.0, U=0.8, k=2)), 3)
    0.5
    """
    propagation = FirstOrder()
    numbers = []
    for side, result in (("a", a), ("b", b)):
        if isinstance(result, Input | Linked):
            named = result if a == b else result._replace(id=side)  # Two inputs may have been given one name.
            result = propagation.number(named)
        numbers.append(result)
    difference = numbers[0] - numbers[1]
    u = uncertainty_of(difference)
    if u <= _ROUNDING_NOISE * max(map(uncertainty_of, numbers)):
        raise ValueError(say("the difference has no uncertainty, so it has no E_n"))
    return float(nominal(difference) / (2 * u))
