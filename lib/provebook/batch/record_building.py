"""Building one record in a folder of its own. This is what a worker does."""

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
    notebook: Notebook
    inputs: dict[str, bytes]  # the record's inputs/
    job: str  # among them
    settings: Settings


def build_record(order: RecordOrder, workspace: Path) -> Path:
    from provebook.analysis.phrases import phrases_of
    from provebook.reports.report import analysis_report

    record = workspace / uuid.uuid4().hex[:8]  # a second attempt never meets the remains of the first
    record.mkdir()
    for name, content in order.inputs.items():
        (record / "inputs" / name).parent.mkdir(parents=True, exist_ok=True)
        (record / "inputs" / name).write_bytes(content)
    # The notebook runs beside inputs/, not in it: a kernel imports from its folder, and inputs are only data.
    executed = execute_notebook(
        order.notebook, {"job": f"inputs/{order.job}", "output_dir": "."}, record, order.settings
    )
    if not (record / "results.json").is_file():  # papermill counts sys.exit() as success
        raise NotebookFailed(say("the notebook ended without writing results.json"))
    results = json.loads((record / "results.json").read_bytes())
    if stray := sorted({each.name for each in record.iterdir()} ^ {"inputs", "results.json", *document_names(results)}):
        raise NotebookFailed(
            say(
                "the notebook must leave results.json and the documents, and nothing else: {names}",
                names=", ".join(stray),
            )
        )
    (record / "analysis.ipynb").write_bytes(notebook_bytes(executed))
    (record / "report.html").write_bytes(analysis_report(executed, phrases_of(results)).encode())
    (record / ENVIRONMENT).write_bytes(environment_text(notebook_digest(order.notebook)))
    write_sums(record)
    return record
