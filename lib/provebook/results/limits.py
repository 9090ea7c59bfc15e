"""How a value is compared with a limit, in a verdict and in its display alike."""

from .content import Relation


def on_limit(observed: float, limit: float) -> bool:
    """A value within binary noise of the limit counts as on it, in the verdict and in its display alike."""
    return abs(observed - limit) <= 1e-10 * abs(limit)


def holds(observed: float, relation: Relation, limit: float) -> bool:
    """Compare unrounded values."""
    if on_limit(observed, limit):
        return relation.endswith("=")
    return observed < limit if relation.startswith("<") else observed > limit
