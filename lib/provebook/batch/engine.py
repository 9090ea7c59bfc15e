"""Where papermill finds the engine `provebook_fork`. The name is a released one: nothing is forked."""

from typing import Any

NAME = "provebook_fork"


def __getattr__(name: str) -> Any:
    """papermill asks for the engine while it is being imported, and the engine's class needs papermill."""
    if name != "ForkEngine":
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    import papermill  # noqa: F401

    from .shell_engine import ShellEngine

    return ShellEngine
