"""This package explores an uncertainty budget.

It shows which input dominates, what a change would do, how uncertain an input may be, and whether first order can
be trusted.
"""

from typing import TYPE_CHECKING, Any

from .study import Allowance, Study

if TYPE_CHECKING:
    from .panel import explore

__all__ = ["Allowance", "Study", "explore"]


def __getattr__(name: str) -> Any:
    """Import `explore` on first use, so that a script that only calculates does not wait for the widgets."""
    if name != "explore":
        raise AttributeError(f"module 'provebook.explorer' has no attribute '{name}'")
    from .panel import explore

    return explore
