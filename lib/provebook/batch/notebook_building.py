"""This module builds the record of a notebook job, and runs such a record again for an audit. It runs in a worker."""

import datetime
import json
import shutil
import tempfile
import uuid
from pathlib import Path
from typing import Any, NamedTuple

from provebook.archive.records.audit import Audit
from provebook.archive.records.checksums import files_in, read_record_file, write_sums
from provebook.archive.records.comparison import differing_keys
from provebook.archive.records.environment import ENVIRONMENT, environment_text
from provebook.archive.records.notebook_records import (
    first_differing_cell,
    newest_revisions,
    notebook_place,
    records_among,
    stored_inputs,
    stored_notebook,
)
from provebook.archive.records.notebooks import (
    Notebook,
    declared_parameters,
    normalised_notebook,
    notebook_bytes,
    notebook_digest,
)
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import MANIFEST, sha256
from provebook.notebook import recording
from provebook.results.worksheet import NOTEBOOK_PROCEDURE, NotebookResults, Recorded, verdict_of_criteria
from provebook.version import __version__

from .calls import NotebookFailed
from .notebooks import execute_notebook
from .pools import Settings
from .released import is_shipped_worksheet

_MOST_DIFFERENCES = 20
# Of another release's record, only these are compared. Its wording may have changed since.
_NUMERIC_KEYS = ("date", "due", "results", "criteria")


class Execution(NamedTuple):
    """How a notebook is run. The record's manifest keeps what an audit needs of it."""

    name: str
    notebook: Notebook
    parameters: dict[str, Any]
    date: str
    is_date_stated: bool
    settings: Settings
    in_workbook_folder: bool = False  # Otherwise it runs in its own folder, as it does in JupyterLab.


class NotebookOrder(NamedTuple):
    """Everything that a worker needs to build the record of a notebook job."""

    execution: Execution
    workbook: Path
    job: str  # The path of the job's file within the workbook.
    job_content: bytes
    record: dict[str, Any]  # The job's section of that name.
    laboratory: str
    language: str
    revision: int


class _Run(NamedTuple):
    executed: Notebook
    recorded: Recorded | None  # It is None if the notebook has no `Worksheet`.
    lookups: dict[str, Any]


def _code_cell(source: str) -> dict[str, Any]:
    return {"cell_type": "code", "metadata": {}, "source": source, "outputs": [], "execution_count": None}


def _run(execution: Execution, root: Path, folder: Path) -> _Run:
    """Run a notebook on the files of `root`, and copy those that it reads to `inputs/` of `folder`."""
    root = root.resolve()
    own_folder = (root / notebook_place(execution.name)).parent
    working_folder = own_folder if own_folder.is_dir() and not execution.in_workbook_folder else root
    module_folder = str(own_folder)
    if is_shipped_worksheet(execution.notebook):
        # A kernel imports from the folder that it runs in. A shipped notebook needs no module, so it gets none.
        working_folder = folder
        module_folder = ""
    module = f"__import__('importlib').import_module({recording.__name__!r})"
    arguments = (str(root), execution.date, execution.is_date_stated, module_folder)
    cells = [_code_cell(f"{module}.start{arguments!r}"), *execution.notebook["cells"]]
    cells.append(_code_cell(f"{module}.finish({str(folder.resolve())!r})"))
    parameters = dict(execution.parameters)
    if "output_dir" in declared_parameters(execution.notebook):
        parameters["output_dir"] = ""
    try:
        framed = normalised_notebook({"cells": cells}, executed=False)
        executed = execute_notebook(framed, parameters, working_folder, execution.settings, hidden_cells=1)
    finally:
        recording.stop()
    if not (folder / recording.RECORDED).is_file():  # papermill counts sys.exit() as a success.
        raise NotebookFailed(say("the notebook ended before its last cell"))
    noted = json.loads((folder / recording.RECORDED).read_bytes())
    (folder / recording.RECORDED).unlink()
    return _Run(_without_frame(executed), noted["worksheet"], noted["lookups"])


def _without_frame(executed: Notebook) -> Notebook:
    """Return an executed notebook without the two cells that started and finished its recording."""
    cells = executed["cells"][1:-1]
    for cell in cells:
        for counted in (cell, *cell.get("outputs", ())):
            if counted.get("execution_count"):
                counted["execution_count"] -= 1
    return normalised_notebook({"cells": cells}, executed=True)


def _write_files(folder: Path, contents: dict[str, bytes]) -> None:
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _run_on_copy(execution: Execution, inputs: dict[str, bytes]) -> _Run:
    """Run a notebook on a copy of a record's inputs, with nothing of the workbook at hand."""
    with tempfile.TemporaryDirectory(prefix="provebook-", ignore_cleanup_errors=True) as temporary:
        _write_files(Path(temporary, "workbook"), inputs)
        Path(temporary, "run").mkdir()
        return _run(execution, Path(temporary, "workbook"), Path(temporary, "run"))


def _first_run(order: NotebookOrder, record: Path) -> tuple[Execution, _Run]:
    """Run a notebook in its own folder. If it misses a file there, run it in the workbook's, as papermill would."""
    try:
        return order.execution, _run(order.execution, order.workbook, record)
    except NotebookFailed as error:
        if error.raised != "FileNotFoundError" or is_shipped_worksheet(order.execution.notebook):
            raise
    execution = order.execution._replace(in_workbook_folder=True)
    return execution, _run(execution, order.workbook, record)


def _refuse_if_not_reproducible(execution: Execution, first: _Run, inputs: dict[str, bytes]) -> None:
    """Run a laboratory's own notebook again, on the copies. A record that could never be audited is not stored."""
    try:
        second = _run_on_copy(execution, inputs)
    except (BadInput, NotebookFailed) as error:
        raise NotebookFailed(
            say("the notebook fails on the copies of what it read, so it could not be audited: {error}", error=error)
        ) from None
    differences = differing_keys(first.recorded or {}, second.recorded or {})
    cell = first_differing_cell(first.executed, second.executed)
    if differences or cell is not None:
        where = differences[0].path if cell is None else say("cell {cell}", cell=cell)
        raise NotebookFailed(
            say(
                "{where} differs in a second run, so the notebook could not be audited; give random numbers a seed, "
                "and print no time or absolute path",
                where=where,
            )
        )


def _nothing_recorded(order: NotebookOrder) -> Recorded:
    return Recorded(
        title=order.execution.name,
        language=order.language,
        subject="",
        date=order.execution.date,
        due=None,
        specimen=False,
        results={},
        criteria=[],
        cautions=[],
        blocks=[],
        word=False,
    )


def build_notebook_record(order: NotebookOrder, workspace: Path) -> Path:
    """Build the whole record of a notebook job in a new folder of the workspace, and return that folder."""
    from provebook.reports.report import notebook_body
    from provebook.reports.worksheet_report import WORD_REPORT, results_bytes, worksheet_page, worksheet_word

    record = workspace / uuid.uuid4().hex[:8]
    record.mkdir()
    execution, run = _first_run(order, record)
    inputs = {name: path.read_bytes() for name, path in files_in(record / "inputs").items()}
    inputs |= {order.job: order.job_content, notebook_place(execution.name): notebook_bytes(execution.notebook)}
    records = records_among(inputs)
    manifest = {
        "job": order.job,
        "files": {name: name for name in sorted(inputs)},
        "supersedes": None,
        "date": execution.date,
        "is_date_stated": execution.is_date_stated,
        "in_workbook_folder": execution.in_workbook_folder,
        "lookups": run.lookups,
        "newest": newest_revisions(order.workbook, records),
    }
    inputs[MANIFEST] = results_bytes(manifest)
    if not is_shipped_worksheet(execution.notebook):
        _refuse_if_not_reproducible(execution, run, inputs)

    recorded = run.recorded or _nothing_recorded(order)
    recorded["specimen"] |= order.record["specimen"]
    if not recorded["specimen"] and recorded["date"] > datetime.date.today().isoformat():
        raise BadInput(say("its date, {date}, is still to come", date=recorded["date"]))
    results = NotebookResults(
        format=1,
        version=__version__,
        procedure=NOTEBOOK_PROCEDURE,
        document="none",
        verdict=verdict_of_criteria(recorded["criteria"]),
        job=Path(order.job).stem,
        revision=order.revision,
        notebook=execution.name,
        notebook_digest=notebook_digest(execution.notebook),
        parameters=execution.parameters,
        record=order.record,
        laboratory=order.laboratory,
        records=records,
        files={name: sha256(inputs[name]) for name in sorted(inputs)},
        **recorded,
    )
    outputs = {
        "results.json": results_bytes(results),
        "analysis.ipynb": notebook_bytes(run.executed),
        "report.html": worksheet_page(results, notebook_body(run.executed, results["language"])).encode(),
        ENVIRONMENT: environment_text(results["notebook_digest"]),
    }
    if results["word"]:
        outputs[WORD_REPORT] = worksheet_word(results)
    shutil.rmtree(record / "inputs", ignore_errors=True)
    _write_files(record / "inputs", inputs)
    _write_files(record, outputs)
    write_sums(record)
    return record


def run_again(audit: Audit, settings: Settings) -> Audit:
    """Run a record's notebook on its own inputs, and return its audit with any differences added."""
    stored = json.loads(read_record_file(audit.record, "results.json"))
    inputs = stored_inputs(audit.record)
    manifest = json.loads(inputs[MANIFEST])
    execution = Execution(
        stored["notebook"],
        stored_notebook(inputs, stored),
        stored["parameters"],
        manifest["date"],
        manifest["is_date_stated"],
        settings,
        manifest["in_workbook_folder"],
    )
    run = _run_on_copy(execution, inputs)
    audit.is_unverified = False
    recalculated: dict[str, Any] = dict(run.recorded or {"results": {}, "criteria": []})
    if run.recorded:
        recalculated["specimen"] |= stored["record"]["specimen"]
    is_of_this_release = audit.version == __version__
    keys = [key for key in recalculated if is_of_this_release or key in _NUMERIC_KEYS]
    differences = differing_keys({key: stored.get(key) for key in keys}, {key: recalculated[key] for key in keys})
    kind = "results_differ" if is_of_this_release else "version_differs"
    for path, then, now in differences[:_MOST_DIFFERENCES]:
        if is_of_this_release or not path.endswith(".label"):
            audit.add(kind, path, then, now)

    if is_of_this_release or not run.recorded:
        cell = first_differing_cell(json.loads(read_record_file(audit.record, "analysis.ipynb")), run.executed)
        if cell is not None and not audit.problems:
            audit.add(kind, say("analysis.ipynb: cell {cell} prints something else", cell=cell))
        if notebook_bytes(run.executed) != read_record_file(audit.record, "analysis.ipynb"):
            audit.notes.append(say("its notebook was run again. Not verified: its charts"))
    else:
        audit.notes.append(say("its notebook was run again. Not verified: the text, tables and charts of its reports"))
    return audit
