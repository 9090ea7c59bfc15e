"""This module finds the jobs that a command's arguments name."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from .record_form import FORM_ENDINGS, is_form, read_form
from .workbook import LAB_FILE, read_limited

JOB_ENDINGS = (".yaml", ".yml", *FORM_ENDINGS)
_FOLDERS_WITHOUT_JOBS = ("outputs", "data", "setups")


class FoundJobs(NamedTuple):
    """The jobs that were found, and messages about what else was met."""

    jobs: list[Path]
    problems: list[str]  # There is a message for each folder that has no job files.
    passed_over: list[str]  # There is a message for each blank form or other spreadsheet in a folder.


def _is_left_out(name: str) -> bool:
    """Tell whether a file or folder is hidden, is temporary, or is one of a workbook's folders that hold no jobs."""
    return name.startswith((".", "~")) or name in _FOLDERS_WITHOUT_JOBS


def possible_job_files(folder: Path) -> list[Path]:
    """Return the YAML files and spreadsheets below a folder that may be jobs."""
    paths = []
    for path in sorted(folder.rglob("*")):
        if path.suffix.casefold() not in JOB_ENDINGS or path.name == LAB_FILE:
            continue
        if not any(_is_left_out(part) for part in path.relative_to(folder).parts):
            paths.append(path)
    return paths


def why_passed_over(path: Path) -> str:
    """Return the reason why a file is not taken as a job, or an empty text if it is a job.

    A job with bad input is still a job. Its problems are reported when it is read.
    """
    if path.suffix.casefold() in FORM_ENDINGS:
        with suppress(BadInput):
            content = read_limited(path, path.name)
            if not is_form(content):
                return say("is no record form, or is damaged, and was left alone")
            if read_form(path.name, content).is_blank:
                return say("this form is not filled in yet")
    return ""


def find_jobs(targets: Iterable[Path]) -> FoundJobs:
    """Return the jobs that these files and folders hold. In a workbook, only `params/` is searched."""
    jobs: dict[Path, Path] = {}  # The key is the resolved path, so that a job that is named twice is taken once.
    problems: list[str] = []
    passed_over: list[str] = []
    for target in targets:
        if not target.is_dir():
            jobs.setdefault(target.resolve(), target)
            continue
        folder = target / "params" if (target / "params").is_dir() else target
        paths = possible_job_files(folder)
        if not paths:
            problems.append(say("{target}: has no job files (*.yaml, or record forms)", target=target))
        for path in paths:
            if reason := why_passed_over(path):
                passed_over.append(f"{path}: {reason}")
            else:
                jobs.setdefault(path.resolve(), path)
    return FoundJobs(list(jobs.values()), problems, passed_over)
