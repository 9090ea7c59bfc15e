"""provebook verifies liquid flow and volume, with uncertainty budgets and auditable records.

The public interface is the names below and those in `__all__` of `provebook.equations`, `provebook.uncertainty`,
`provebook.properties`, `provebook.reports`, `provebook.explorer` and `provebook.desk`. The rest may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__

if TYPE_CHECKING:
    from .archive.ledger.listing import list_records
    from .archive.review.periodic import Review
    from .basis.errors import BadInput
    from .notebook.analysis import Analysis
    from .notebook.calculation import calculate
    from .notebook.records import StoredAnalysis, VerificationResults
    from .notebook.worksheet import Worksheet

__all__ = [
    "Analysis",
    "BadInput",
    "Review",
    "StoredAnalysis",
    "VerificationResults",
    "Worksheet",
    "__version__",
    "calculate",
    "list_records",
]
_DEFINING_MODULES = {
    "Analysis": "notebook.analysis",
    "calculate": "notebook.calculation",
    "StoredAnalysis": "notebook.records",
    "VerificationResults": "notebook.records",
    "Worksheet": "notebook.worksheet",
    "BadInput": "basis.errors",
    "Review": "archive.review.periodic",
    "list_records": "archive.ledger.listing",
}


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that a command loads only what it needs."""
    if name not in _DEFINING_MODULES:
        raise AttributeError(f"module 'provebook' has no attribute '{name}'")
    return getattr(import_module(f".{_DEFINING_MODULES[name]}", __name__), name)
