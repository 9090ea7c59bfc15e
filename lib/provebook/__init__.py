"""provebook: liquid flow and volume verification, with uncertainty budgets and auditable records.

The public interface is the names below and those in `__all__` of `provebook.equations`, `provebook.uncertainty`,
`provebook.properties`, `provebook.reports`, `provebook.explorer` and `provebook.desk`. The rest may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__

if TYPE_CHECKING:
    from .analysis.calculation import calculate
    from .analysis.worked import Analysis
    from .basis.errors import BadInput
    from .ledger.listing import list_records
    from .review.periodic import Review

__all__ = ["Analysis", "BadInput", "Review", "__version__", "calculate", "list_records"]
_HOMES = {
    "Analysis": "analysis.worked",
    "calculate": "analysis.calculation",
    "BadInput": "basis.errors",
    "Review": "review.periodic",
    "list_records": "ledger.listing",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a command loads only what it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module 'provebook' has no attribute '{name}'")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
