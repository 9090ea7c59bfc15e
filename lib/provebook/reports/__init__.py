"""Results as tables, figures and documents, in Chinese and English."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .views import Views

__all__ = ["Views"]


def __getattr__(name: str) -> Any:
    """Findings need the catalogue alone, and should not wait for matplotlib."""
    if name != "Views":
        raise AttributeError(f"module 'provebook.reports' has no attribute '{name}'")
    from .views import Views

    return Views
