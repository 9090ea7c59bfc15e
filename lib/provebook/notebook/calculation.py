"""This module calculates a job's results in one call."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from provebook.analysis.calculation import Calculation
from provebook.archive.opening import JobPath, open_job_or_record
from provebook.results.content import Results


def calculate(job: JobPath, overrides: Mapping[str, Any] | None = None, language: str | None = None) -> Results:
    """Calculate a job's results, without storing or issuing anything.

    Parameters
    ----------
    job : str or path
        A job file, or the folder of a stored record, which is then recalculated. A relative path starts from the
        current folder.
    overrides : mapping, optional
        Values to use in place of the job's own, by dotted key, such as `{"equipment.BP-1.volume": "1000.4 L"}`.
        A job with overrides never gets a certificate or notice.
    language : {"zh", "en"}, optional
        The language of the results and documents. The default is the job's `options.language`.

    Returns
    -------
    dict
        The content of `results.json`, with keys such as `verdict`, `results` and `findings`. Each result has its
        unrounded `value` and its `unit`. docs/results.schema.json describes every key.

    Raises
    ------
    BadInput
        If the job, its tables or an argument cannot be used. The message says where the problem is.

    Examples
    --------
    The report of this field proving gives a meter factor of 1.04234, which is an error of −4.062 %.

    >>> error = calculate("params/published-meter-ball-prover.yaml")["results"]["error"]
    >>> round(error["value"], 3), error["unit"]
    (-4.062, '%')
    """
    verification = open_job_or_record(Path(job), overrides)
    return Calculation(verification, language).judge().simulate().results
