"""The front page in JupyterLab: widgets over the commands' own functions."""

from typing import Any

__all__ = ["front_page"]


def front_page() -> Any:
    """The widgets, for the workbook in which the notebook lies."""
    from pathlib import Path

    from provebook.inputs.jobs.workbook import workbook_of

    from .page import FrontPage

    return FrontPage(workbook_of(Path.cwd())).view
