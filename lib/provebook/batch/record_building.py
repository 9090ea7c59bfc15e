"""This module builds one record in a new folder. It runs in a worker."""

import json
import uuid
from pathlib import Path
from typing import NamedTuple

from provebook.archive.records.checksums import write_sums
from provebook.archive.records.environment import ENVIRONMENT, environment_text
from provebook.archive.records.notebooks import Notebook, notebook_bytes, notebook_digest
from provebook.basis.messages import say
from provebook.reports.documents import document_names

from .calls import NotebookFailed
from .notebooks import execute_notebook
from .pools import Settings


class RecordOrder(NamedTuple):
    """Everything that a worker needs to build one record."""

    notebook: Notebook
    inputs: dict[str, bytes]  # The files of the record's `inputs/`, by their paths in that folder.
    job: str  # The path of the job's own file among them.
    settings: Settings


def build_record(order: RecordOrder, workspace: Path) -> Path:
    """Build a whole record in a new folder of the workspace, and return that folder."""
    from provebook.analysis.phrases import phrases_of
    from provebook.reports.report import analysis_report

    # The name is random, so that a second attempt never meets the remains of the first.
    record = workspace / uuid.uuid4().hex[:8]
    record.mkdir()
    for name, content in order.inputs.items():
        path = record / "inputs" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)

    # A kernel imports from its own folder, and inputs are only data. So the notebook runs beside inputs/, not in it.
    parameters = {"job": f"inputs/{order.job}", "output_dir": "."}
    executed = execute_notebook(order.notebook, parameters, record, order.settings)
    if not (record / "results.json").is_file():  # papermill counts sys.exit() as a success.
        raise NotebookFailed(say("the notebook ended without writing results.json"))
    results = json.loads((record / "results.json").read_bytes())
    _refuse_wrong_files(record, {"inputs", "results.json", *document_names(results)})

    (record / "analysis.ipynb").write_bytes(notebook_bytes(executed))
    (record / "report.html").write_bytes(analysis_report(executed, phrases_of(results)).encode())
    (record / ENVIRONMENT).write_bytes(environment_text(notebook_digest(order.notebook)))
    write_sums(record)
    return record


def _refuse_wrong_files(record: Path, expected_names: set[str]) -> None:
    names = {path.name for path in record.iterdir()}
    missing_or_extra = sorted(names.symmetric_difference(expected_names))
    if missing_or_extra:
        raise NotebookFailed(
            say(
                "the notebook must leave results.json and the documents, and nothing else: {names}",
                names=", ".join(missing_or_extra),
            )
        )
