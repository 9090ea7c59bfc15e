"""The jobs that a command's arguments name."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from .record_form import FORM_ENDINGS, is_form, read_form
from .workbook import LAB_FILE, read_limited


class FoundJobs(NamedTuple):
    jobs: list[Path]
    problems: list[str]  # the targets that have none
    passed_over: list[str]  # the blank forms and other spreadsheets in a folder


def possible_job_files(folder: Path) -> list[Path]:
    """The YAML files and spreadsheets below a folder."""
    inside = sorted(folder.rglob("*"))
    named = [each for each in inside if each.suffix.casefold() in (".yaml", ".yml", *FORM_ENDINGS)]
    return [
        each
        for each in named
        if each.name != LAB_FILE
        and not any(part[0] in ".~" or part in ("outputs", "data", "setups") for part in each.relative_to(folder).parts)
    ]


def why_passed_over(path: Path) -> str:
    """Empty for a job. What is wrong with one is told when its turn comes."""
    if path.suffix.casefold() in FORM_ENDINGS:
        with suppress(BadInput):
            content = read_limited(path, path.name)
            if not is_form(content):
                return say("is no record form, or is damaged, and was left alone")
            if read_form(path.name, content).is_blank:
                return say("this form is not filled in yet")
    return ""


def find_jobs(targets: Iterable[Path]) -> FoundJobs:
    jobs: dict[Path, Path] = {}
    problems: list[str] = []
    passed_over: list[str] = []
    for target in targets:
        if not target.is_dir():
            jobs.setdefault(target.resolve(), target)
            continue
        inside = possible_job_files(target / "params" if (target / "params").is_dir() else target)
        if not inside:
            problems.append(say("{target}: has no job files (*.yaml, or record forms)", target=target))
        for path in inside:
            if reason := why_passed_over(path):
                passed_over.append(f"{path}: {reason}")
            else:
                jobs.setdefault(path.resolve(), path)
    return FoundJobs(list(jobs.values()), problems, passed_over)
