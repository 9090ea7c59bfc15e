"""This module is where papermill finds the engine `provebook_fork`.

Nothing is forked. The engine keeps that name because it has been released.
"""

from typing import Any

ENGINE_NAME = "provebook_fork"


def __getattr__(name: str) -> Any:
    """Import the engine's class only when it is asked for.

    papermill asks for the class while papermill itself is being imported, and the class in turn needs papermill.
    """
    if name != "ForkEngine":
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    import papermill  # noqa: F401

    from .shell_engine import ShellEngine

    return ShellEngine
