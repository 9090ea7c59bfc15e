"""This module gives the 95 % coverage factor as a printed table of Student's t has it, such as GUM table G.2."""

import math

from .budget import student_t


def whole_dof(dof: float) -> float:
    """Return the degrees of freedom truncated to a whole number, by GUM G.4.1.

    A number below 1 is kept as it is, since Student's t has no value at 0.
    """
    if dof == math.inf:
        return dof
    truncated = math.floor(dof + 1e-9)  # A calculated 2.9999999999999996 stands for 3.
    return truncated or dof


def tabulated_k95(dof: float) -> float:
    """Return Student's t for 95 % at the truncated degrees of freedom, to two decimals.

    >>> tabulated_k95(3.9)
    3.18
    """
    return round(student_t(whole_dof(dof)), 2)
