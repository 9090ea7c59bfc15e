"""`provebook review`: the review's notebook through papermill, stored under `outputs/`."""

import itertools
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

_UNHURRIED = Settings(timeout=0)


def _build(notebook: Notebook, parameters: dict[str, Any], folder: Path) -> None:
    from provebook.reports.html import page
    from provebook.reports.language import Language
    from provebook.reports.report import notebook_body

    words = Language(parameters["language"])
    executed = execute_notebook(notebook, parameters | {"workbook": "../../..", "output_dir": "."}, folder, _UNHURRIED)
    title = f"{words.text('review')} {parameters['as_of']}"
    body = f"<h1>{escape(title)}</h1>\n{notebook_body(executed, words.code)}"
    (folder / "periodic_review.ipynb").write_bytes(notebook_bytes(executed))
    (folder / "review.html").write_bytes(page(title, words.code, body).encode())


def store_review(workbook: Path, parameters: dict[str, Any]) -> Path:
    """Returns the report. A review never replaces an earlier one."""
    notebook, store = find_notebook("periodic_review", workbook), Store(workbook)
    # Not in a folder of `tempfile`'s, which on Windows hands down rights that shut the owner's colleagues out.
    with store.workspace() as built:
        call = notebook_call(_build, (notebook, parameters, built.absolute()), notebook, _UNHURRIED)
        if isinstance(failure := call_in_worker(call, user_language()), Failure):
            raise (BadInput if failure.bad_input else NotebookFailed)(failure.message)
        stored = retry_while_locked(lambda: built.rename(unused_folder(store.folder / "reviews", parameters["as_of"])))
    return stored / "review.html"


def unused_folder(parent: Path, name: str) -> Path:
    parent.mkdir(parents=True, exist_ok=True)
    names = itertools.chain([name], (f"{name}_{count}" for count in itertools.count(2)))
    return next(parent / each for each in names if not (parent / each).exists())
