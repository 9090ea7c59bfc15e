"""This package has the front page in JupyterLab. Its widgets call the same functions as the commands."""

from typing import Any

__all__ = ["front_page"]


def front_page() -> Any:
    """Return the front page of the workbook that holds the current folder.

    On this page a verifier gets blank record forms, hands them in, issues their documents and searches the ledger.
    In a notebook, the current folder is normally the notebook's own.

    Returns
    -------
    ipywidgets.VBox
        The page, in the user's language. Jupyter shows it if it is the last value of a cell. If an action on the
        page fails, the error is shown on the page and is not raised.
    """
    from pathlib import Path

    from provebook.inputs.jobs.workbook import workbook_of

    from .page import FrontPage

    return FrontPage(workbook_of(Path.cwd())).view
