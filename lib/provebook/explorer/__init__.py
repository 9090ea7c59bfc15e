"""Exploring a budget: what dominates, what if, how much may an input be off, and can first order be trusted."""

from typing import TYPE_CHECKING, Any

from .study import Allowance, Study

if TYPE_CHECKING:
    from .panel import explore

__all__ = ["Allowance", "Study", "explore"]


def __getattr__(name: str) -> Any:
    """A script that only calculates should not wait for the widgets."""
    if name != "explore":
        raise AttributeError(f"module 'provebook.explorer' has no attribute '{name}'")
    from .panel import explore

    return explore
