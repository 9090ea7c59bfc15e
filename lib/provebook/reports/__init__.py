"""This package turns results into tables, figures and documents, in Chinese and English.

Each regulation brings its own pages and words.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from provebook.notebook.views import Views

__all__ = ["Views"]


def __getattr__(name: str) -> Any:
    """Import `Views` when it is first asked for, because it loads matplotlib.

    Its public name is in this package, but it is defined in `notebook`, because it needs the regulations.
    """
    if name != "Views":
        raise AttributeError(f"module 'provebook.reports' has no attribute '{name}'")
    return import_module("provebook.notebook.views").Views
