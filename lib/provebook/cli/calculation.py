"""This module has the commands `calc`, `check` and `run`."""

import datetime
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from provebook.archive.records.status_text import line_verdict, padded, remarks, state_word
from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from . import EXIT_BAD_INPUT, EXIT_FAILED
from .common import PATH, batch_options, language_option, short_path, update_index, with_progress

if TYPE_CHECKING:
    from provebook.archive.records.issuing import Reissue
    from provebook.archive.records.store import Store
    from provebook.batch.run import JobOutcome

_VERDICT_WIDTH = 8


@click.command(help=say("Print the results.json of a job, and write nothing."))
@click.argument("job", type=PATH)
@click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="KEY=VALUE",
    help=say("Override a dotted key; no certificate is then due."),
)
@language_option
def calc(job: Path, changes: tuple[str, ...], language: str | None) -> None:
    from provebook.inputs.jobs.yamlfile import read_yaml
    from provebook.notebook.calculation import calculate
    from provebook.results.accessors import serialised

    overrides = {}
    for change in changes:
        key, equals, value = change.partition("=")
        if not equals or not key.strip():
            raise BadInput(say("--set: found '{change}', expected KEY=VALUE", change=change))
        # The value is read as it would be in a job file.
        parsed = read_yaml(f"--set {key}", f"value: {value}".encode())
        if parsed.problems:
            raise BadInput(*parsed.problems)
        overrides[key.strip()] = parsed.data["value"]
    results = calculate(job, overrides, language)
    sys.stdout.buffer.write(serialised(results))
    sys.stdout.flush()


def _check_lines(job: Path, language: str | None) -> Iterator[str]:
    """Yield the lines of a job's summary, and then those that say what `run` would do with the job."""
    from provebook.analysis.phrases import phrases_of
    from provebook.archive.records.preview import preview
    from provebook.inputs.jobs.notebook_job import notebook_job_file
    from provebook.inputs.jobs.set_up import is_set_up
    from provebook.inputs.jobs.workbook import files_for
    from provebook.reports.summary import summary

    if is_set_up(job):
        from provebook.authoring.set_up_check import check_set_up

        yield from check_set_up(job, language, datetime.date.today())
        return
    if notebook_job_file(job):
        from provebook.batch.notebook_jobs import checked_job

        notebook_job, _, _ = checked_job(files_for(job))
        yield say(
            "{job}: a job for the notebook {notebook}; `run` calculates it", job=job, notebook=notebook_job.notebook
        )
        return
    job_preview = preview(job, language)
    yield from summary(phrases_of(job_preview.results), job_preview.of_form)
    yield from job_preview.remarks()


@click.command(help=say("Sum up each job for a person, or check a set-up in setups/, and write nothing."))
@click.argument("targets", metavar="JOB...", nargs=-1, required=True, type=PATH)
@language_option
def check(targets: tuple[Path, ...], language: str | None) -> None:
    from provebook.inputs.jobs.job_files import find_jobs

    jobs, problems, passed_over = find_jobs(targets)
    for job in jobs:
        try:
            for line in _check_lines(job, language):
                click.echo(line)
        except BadInput as error:
            problems.append(str(error))
    for problem in (*passed_over, *problems):
        click.echo(problem, err=True)
    sys.exit(EXIT_BAD_INPUT if problems else 0)


def _warn_of_unnamed_laboratory(workbook: Path) -> None:
    """Say it once for a run, since a specimen's own findings do not."""
    from provebook.inputs.jobs.loading import read_laboratory
    from provebook.inputs.jobs.workbook import Files

    with suppress(BadInput):  # Each job has said what is wrong with the file.
        laboratory, _ = read_laboratory(Files(workbook, ""))
        if not (laboratory.name or laboratory.name_en):
            click.echo(say("warning: lab.yaml does not name the laboratory; fill it in before real work"), err=True)


def _print_outcome(outcome: "JobOutcome", name_width: int) -> None:
    if not outcome.record or not outcome.results:
        click.echo(outcome.message, err=True)
        return
    verdict = "withdrawn" if outcome.withdrawn else line_verdict(outcome.results)
    verdict_column = padded(state_word(verdict), _VERDICT_WIDTH)
    name_column = padded(outcome.job.stem, name_width)
    line = f"{verdict_column} {name_column}  {short_path(outcome.record / 'report.html')}"
    click.echo("  ".join([line, *remarks(outcome.results, outcome.state, outcome.since)]))


@click.command(help=say("Run each job's notebook, standards first, and store its record."))
@click.argument("targets", metavar="JOB_OR_FOLDER...", nargs=-1, required=True, type=PATH)
@click.option(
    "--reissue", is_flag=True, help=say("Issue again, as an amendment, even if the verification is unchanged.")
)
@batch_options
def run(targets: tuple[Path, ...], reissue: bool, **settings: Any) -> None:
    from provebook.batch.pools import Settings
    from provebook.batch.run import run_jobs
    from provebook.inputs.jobs.job_files import find_jobs
    from provebook.inputs.jobs.set_up import is_set_up
    from provebook.reports.blocks import text_width

    jobs, problems, passed_over = find_jobs(targets)
    for path in list(filter(is_set_up, jobs)):
        jobs.remove(path)
        problems.append(
            say(
                "{path}: is a set-up, and no job; `provebook check` checks it, and `provebook new` writes its forms",
                path=path,
            )
        )
    state_counts = Counter(["bad input"] * len(problems))
    for problem in (*passed_over, *problems):
        click.echo(problem, err=True)
    reissued_jobs: dict[Path, Reissue] = {}
    if reissue:
        for job in jobs:
            reissued_jobs[job] = "this job" if job in targets else "its folder"

    name_width = max((text_width(job.stem) for job in jobs), default=0)
    stores: dict[Path, Store] = {}
    outcomes = run_jobs(jobs, Settings(**settings), stores, reissued_jobs)
    for outcome in with_progress(outcomes, len(jobs), say("Running")):
        state_counts[outcome.state] += 1
        _print_outcome(outcome, name_width)
    totals = [say("{count} {state}", count=count, state=state_word(state)) for state, count in state_counts.items()]
    click.echo(", ".join(totals))
    for store in stores.values():
        update_index(store)
        _warn_of_unnamed_laboratory(store.folder.parent)
    if state_counts["bad input"]:
        sys.exit(EXIT_BAD_INPUT)
    sys.exit(EXIT_FAILED if state_counts["failed"] else 0)


COMMANDS = (calc, check, run)
