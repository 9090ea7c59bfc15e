"""`provebook review`: the review's notebook through papermill, stored under `outputs/`."""

import itertools
import tempfile
from html import escape
from pathlib import Path
from typing import Any

from ..records.notebooks import as_bytes, find_notebook
from ..reports.html import page
from ..reports.language import Language
from ..reports.report import notebook_body
from .notebooks import execute
from .pools import Settings


def store_review(workbook: Path, parameters: dict[str, Any]) -> Path:
    """Returns the report. A review never replaces an earlier one."""
    words, outputs = Language(parameters["language"]), workbook / "outputs"
    outputs.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".review-", dir=outputs) as workspace:
        built = Path(workspace, "review")
        built.mkdir()
        given = parameters | {"workbook": "../../..", "output_dir": "."}
        executed = execute(find_notebook("periodic_review", workbook), given, built, Settings().chosen_engine, None)
        title = f"{words.text('review')} {parameters['as_of']}"
        body = f"<h1>{escape(title)}</h1>\n{notebook_body(executed, words.code)}"
        (built / "periodic_review.ipynb").write_bytes(as_bytes(executed))
        (built / "review.html").write_bytes(page(title, words.code, body).encode())
        return built.rename(unused_folder(outputs / "reviews", parameters["as_of"])) / "review.html"


def unused_folder(parent: Path, name: str) -> Path:
    parent.mkdir(parents=True, exist_ok=True)
    names = itertools.chain([name], (f"{name}_{count}" for count in itertools.count(2)))
    return next(parent / each for each in names if not (parent / each).exists())
