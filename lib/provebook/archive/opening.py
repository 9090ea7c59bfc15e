"""This module opens a job file or a stored record, together with its history from the laboratory's archive."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from provebook.analysis.calculation import restore_verification
from provebook.basis.errors import BadInput
from provebook.basis.releases import as_released, releases_after
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.workbook import StoredFiles, files_for, packaged_workbook, read_limited, workbook_of

from .ledger.event_log import UNREADABLE
from .ledger.job_history import open_job

JobPath = str | os.PathLike[str]


def locate_job(job: JobPath) -> Path:
    """Return the path at which a job file exists, or the path as given if the file is not found.

    A notebook runs in its own folder, so the workbook above that folder is searched too. An example is also looked
    for in the package.
    """
    path = Path(job)
    current_folder = Path.cwd()
    folders = [current_folder, workbook_of(current_folder)]
    if path.name.startswith("example-"):
        folders.append(packaged_workbook())
    for folder in folders:
        if (folder / path).exists():
            return folder / path
    return path


def open_job_or_record(job: Path, overrides: Mapping[str, Any] | None = None) -> Verification:
    """Read a job file or a stored record. An older record opens even where today's reader refuses its files."""
    files = files_for(job)
    try:
        return open_job(files, overrides)
    except BadInput as error:
        if overrides or not isinstance(files, StoredFiles):
            raise
        with suppress(*UNREADABLE):
            record = files.root.parent
            results = json.loads(read_limited(record / "results.json", "results.json"))
            if releases_after(results["version"]):
                with as_released(results["version"]):
                    verification = restore_verification(record, results)
                verification.refusal = error.problems[0]
                return verification
        raise
