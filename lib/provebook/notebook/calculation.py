"""A job's results in one call."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from provebook.analysis.calculation import Calculation
from provebook.archive.opening import JobPath, open_job_or_record
from provebook.results.content import Results


def calculate(job: JobPath, overrides: Mapping[str, Any] | None = None, language: str | None = None) -> Results:
    """The content of `results.json` for a job file, or recalculated from a stored record. Raises BadInput."""
    return Calculation(open_job_or_record(Path(job), overrides), language).judge().simulate().results
