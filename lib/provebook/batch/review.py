"""This module runs the notebook of `provebook review`, and stores its report under `outputs/reviews/`."""

from html import escape
from pathlib import Path
from typing import Any

from provebook.archive.records.notebooks import Notebook, find_notebook, notebook_bytes
from provebook.archive.records.store import Store
from provebook.basis.errors import BadInput
from provebook.basis.held_files import retry_while_locked
from provebook.basis.messages import user_language

from .calls import Failure, NotebookFailed
from .notebooks import execute_notebook, notebook_call
from .pools import Settings
from .workers import call_in_worker

_NO_TIME_LIMIT = Settings(timeout=0)


def _build_review(notebook: Notebook, parameters: dict[str, Any], folder: Path) -> None:
    """Run the review's notebook in this folder, and write its report there. This runs in a worker."""
    from provebook.reports.html import page
    from provebook.reports.language import Language
    from provebook.reports.report import notebook_body

    words = Language(parameters["language"])
    places = {"workbook": "../../..", "output_dir": "."}
    executed = execute_notebook(notebook, parameters | places, folder, _NO_TIME_LIMIT)
    title = f"{words.text('review')} {parameters['as_of']}"
    body = f"<h1>{escape(title)}</h1>\n{notebook_body(executed, words.code)}"
    (folder / "periodic_review.ipynb").write_bytes(notebook_bytes(executed))
    (folder / "review.html").write_bytes(page(title, words.code, body).encode())


def store_review(workbook: Path, parameters: dict[str, Any]) -> Path:
    """Run and store a periodic review, and return the path of its report. It never replaces an earlier review."""
    notebook = find_notebook("periodic_review", workbook)
    store = Store(workbook)
    # On Windows a folder from `tempfile` would pass on access rights that shut out the owner's colleagues.
    with store.workspace() as workspace:
        call = notebook_call(_build_review, (notebook, parameters, workspace.absolute()), notebook, _NO_TIME_LIMIT)
        answer = call_in_worker(call, user_language())
        if isinstance(answer, Failure):
            if answer.bad_input:
                raise BadInput(answer.message)
            raise NotebookFailed(answer.message)
        reviews = store.folder / "reviews"
        stored = retry_while_locked(lambda: workspace.rename(unused_folder(reviews, parameters["as_of"])))
    return stored / "review.html"


def unused_folder(parent: Path, name: str) -> Path:
    """Make the parent folder, and return the first of `name`, `name_2`, `name_3`... that does not exist in it."""
    parent.mkdir(parents=True, exist_ok=True)
    folder = parent / name
    number = 1
    while folder.exists():
        number += 1
        folder = parent / f"{name}_{number}"
    return folder
