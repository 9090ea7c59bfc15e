"""Results as tables, figures and documents, in Chinese and English. Each regulation brings its own pages and words."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from provebook.notebook.views import Views

__all__ = ["Views"]


def __getattr__(name: str) -> Any:
    """Return `Views`, whose public name is here although it asks the regulations. It loads matplotlib, so it waits."""
    if name != "Views":
        raise AttributeError(f"module 'provebook.reports' has no attribute '{name}'")
    return import_module("provebook.notebook.views").Views
