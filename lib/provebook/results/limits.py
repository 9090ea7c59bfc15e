"""This module compares a value with a limit, in the same way for a verdict and for its display."""

from .content import Relation

_ROUNDING_NOISE = 1e-10  # This is a fraction of the limit.


def on_limit(observed: float, limit: float) -> bool:
    """Tell whether a value equals a limit, apart from the rounding noise of binary arithmetic."""
    return abs(observed - limit) <= _ROUNDING_NOISE * abs(limit)


def holds(observed: float, relation: Relation, limit: float) -> bool:
    """Tell whether `observed relation limit` is true, as in `0.1 <= 0.2`. The values are compared unrounded."""
    if on_limit(observed, limit):
        return relation.endswith("=")
    if relation.startswith("<"):
        return observed < limit
    return observed > limit
