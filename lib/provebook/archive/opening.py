"""A job file or a stored record, opened with what the laboratory's archive knows of it."""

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
    """A notebook runs in its own folder, so also try the workbook above it and, for an example, the package."""
    path, here = Path(job), Path.cwd()
    examples = [packaged_workbook()] if path.name.startswith("example-") else []
    return next((base / path for base in (here, workbook_of(here), *examples) if (base / path).exists()), path)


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
