"""This module runs the notebook jobs of `provebook run`. They come after the verifications, which they may read."""

import datetime
import json
from typing import Any

from provebook.archive.ledger.entries import Entry
from provebook.archive.ledger.event_log import UNREADABLE, Ledger
from provebook.archive.records.checksums import read_record_file
from provebook.archive.records.notebook_records import notebook_place, reads_the_same, stored_inputs, stored_notebook
from provebook.archive.records.notebooks import Notebook, declared_parameters, find_notebook, notebook_digest
from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say
from provebook.inputs.jobs.loading import read_laboratory, workbook_language
from provebook.inputs.jobs.notebook_job import NotebookJob, read_notebook_job, typed_parameters
from provebook.inputs.jobs.workbook import Files, packaged_workbook
from provebook.regulations import PROCEDURES

from .notebook_building import Execution, NotebookOrder
from .pools import Settings
from .released import code_digest, is_shipped_worksheet


def checked_job(files: Files) -> tuple[NotebookJob, Notebook, dict[str, Any]]:
    """Return a notebook job with its notebook and its typed parameters, or raise `BadInput`."""
    job, file = read_notebook_job(files)
    folders = (files.root, packaged_workbook())
    if job.notebook in PROCEDURES:
        raise BadInput(file.problem(say("is a procedure; a verification's job names it under `procedure`"), "notebook"))
    if not any((folder / notebook_place(job.notebook)).is_file() for folder in folders):
        names = {path.stem for folder in folders for path in folder.glob("notebooks/*.ipynb")} - PROCEDURES.keys()
        hint = suggestion(job.notebook, sorted(names))
        raise BadInput(file.problem(say("no notebook '{name}'{hint}", name=job.notebook, hint=hint), "notebook"))
    notebook = find_notebook(job.notebook, files.root)
    return job, notebook, typed_parameters(file, job.parameters, declared_parameters(notebook))


def notebook_order(files: Files, ledger: Ledger, settings: Settings) -> NotebookOrder:
    job, notebook, parameters = checked_job(files)
    day = job.date or datetime.date.today()
    execution = Execution(job.notebook, notebook, parameters, day.isoformat(), job.date is not None, settings)
    laboratory, _ = read_laboratory(Files(files.root, ""))
    language = workbook_language(files.root, None)
    is_english = (parameters.get("language") or language) == "en"
    name = (laboratory.name_en if is_english else None) or laboratory.name or ""
    record = {key: value for key, value in job.record if value is not None}
    revision = 1 + max((entry.revision for entry in ledger.of_job(files.name)), default=0)
    content = files.read(files.job)
    return NotebookOrder(execution, files.root.absolute(), files.job, content, record, name, language, revision)


def unchanged_results(order: NotebookOrder, ledger: Ledger, entry: Entry) -> Any:
    """Return the results of a job's last record if running it again would read and do the same, or else None.

    A new release of a notebook that ships with provebook is no change. Any edit of its text is.
    """
    if not reads_the_same(order.workbook, ledger, entry):
        return None
    record = ledger.folder / entry.record
    notebook = order.execution.notebook
    try:
        results = json.loads(read_record_file(record, "results.json"))
        if results["notebook_digest"] == notebook_digest(notebook):
            return results
        earlier = stored_notebook(stored_inputs(record), results)
    except UNREADABLE:
        return None
    is_new_release = is_shipped_worksheet(earlier) and is_shipped_worksheet(notebook)
    is_new_release = is_new_release and code_digest(earlier) != code_digest(notebook)
    return results if is_new_release else None
