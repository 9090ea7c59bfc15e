"""This module has the command `draft`."""

import sys
from collections.abc import Iterator
from pathlib import Path

import click

from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from . import EXIT_BAD_INPUT, EXIT_FAILED
from .common import PATH, language_option, short_path


def _draft_lines(job: Path, folder: Path | None, language: str | None) -> Iterator[str]:
    """Write a job's drafts, and yield the lines that give its conclusion, their paths and any caution."""
    from provebook.analysis.phrases import phrases_of
    from provebook.archive.records.drafts import write_drafts
    from provebook.reports.summary import first_reason

    job_preview, paths = write_drafts(job, folder, language)
    words = phrases_of(job_preview.results)
    yield f"{job.stem}  {words.conclusion()}  {first_reason(words)}".rstrip()
    for path in paths:
        yield f"  {short_path(path)}"
    yield from job_preview.remarks()


@click.command(help=say("Write drafts of each job's documents for the checker, and store nothing."))
@click.argument("targets", metavar="JOB...", nargs=-1, required=True, type=PATH)
@click.option(
    "--to",
    "folder",
    metavar="DIR",
    type=click.Path(path_type=Path, file_okay=False),
    help=say("Each job gets a folder in here. [default: the workbook's drafts/]"),
)
@language_option
def draft(targets: tuple[Path, ...], folder: Path | None, language: str | None) -> None:
    from provebook.inputs.jobs.job_files import find_jobs
    from provebook.inputs.jobs.notebook_job import notebook_job_file

    jobs, problems, passed_over = find_jobs(targets)
    unwritten = []
    jobs_by_name: dict[str, Path] = {}
    for job in jobs:
        namesake = jobs_by_name.setdefault(job.stem.casefold(), job)
        if namesake != job:
            problems.append(say("{job}: has the name of {other}; rename one of the two", job=job, other=namesake))
        elif notebook_job_file(job):
            messages = problems if job in targets else passed_over
            messages.append(say("{job}: is a notebook job, which issues no document and has no draft", job=job))
        else:
            try:
                for line in _draft_lines(job, folder, language):
                    click.echo(line)
            except BadInput as error:
                problems.append(str(error))
            except OSError as error:  # On Windows, a draft that is open in a viewer cannot be replaced.
                unwritten.append(f"{error.filename or job}: {error.strerror or error}")
    for problem in (*passed_over, *dict.fromkeys(problems), *unwritten):
        click.echo(problem, err=True)
    if problems:
        sys.exit(EXIT_BAD_INPUT)
    sys.exit(EXIT_FAILED if unwritten else 0)


COMMANDS = (draft,)
