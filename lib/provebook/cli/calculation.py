"""`calc` and `run`."""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from provebook.archive.records.status_text import number_of, padded, remarks, state_word
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.results.accessors import shown_verdict

from .common import PATH, batch_options, language_option, short_path, update_index, with_progress

if TYPE_CHECKING:
    from provebook.archive.records.issuing import Reissue
    from provebook.archive.records.store import Store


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
        overrides[key.strip()] = read_yaml(f"--set {key}", f"value: {value}".encode()).data["value"]
    sys.stdout.buffer.write(serialised(calculate(job, overrides, language)))
    sys.stdout.flush()


def _checked(job: Path, language: str | None) -> Iterator[str]:
    """The summary, and what `run` would do with it."""
    from provebook.analysis.phrases import phrases_of
    from provebook.archive.records.preview import preview
    from provebook.reports.summary import summary

    found = preview(job, language)
    yield from summary(phrases_of(found.results), found.of_form)
    if found.stored:
        status = state_word(found.status)
        yield say("# outputs/{record} is {status}; run would store nothing", record=found.stored, status=status)
    elif found.replaces:
        yield say("# run would supersede {number}", number=number_of(found.replaces))
    yield from (f"# {each}" for each in found.cautions)


@click.command(help=say("Sum up each job for a person, and write nothing."))
@click.argument("targets", metavar="JOB...", nargs=-1, required=True, type=PATH)
@language_option
def check(targets: tuple[Path, ...], language: str | None) -> None:
    from provebook.inputs.jobs.job_files import find_jobs

    jobs, problems, passed_over = find_jobs(targets)
    for job in jobs:
        try:
            for line in _checked(job, language):
                click.echo(line)
        except BadInput as error:
            problems.append(str(error))
    for problem in (*passed_over, *problems):
        click.echo(problem, err=True)
    sys.exit(2 if problems else 0)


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
    from provebook.reports.blocks import text_width

    jobs, problems, passed_over = find_jobs(targets)
    states = Counter(["bad input"] * len(problems))
    for problem in (*passed_over, *problems):
        click.echo(problem, err=True)
    width = max((text_width(job.stem) for job in jobs), default=0)
    stores: dict[Path, Store] = {}
    again: dict[Path, Reissue] = {job: "this job" if job in targets else "its folder" for job in jobs if reissue}
    for outcome in with_progress(run_jobs(jobs, Settings(**settings), stores, again), len(jobs), say("Running")):
        states[outcome.state] += 1
        if outcome.record and outcome.results:
            verdict = state_word("withdrawn" if outcome.withdrawn else shown_verdict(outcome.results))
            line = (
                f"{padded(verdict, 8)} {padded(outcome.job.stem, width)}  {short_path(outcome.record / 'report.html')}"
            )
            click.echo("  ".join([line, *remarks(outcome.results, outcome.state, outcome.since)]))
        else:
            click.echo(outcome.message, err=True)
    click.echo(", ".join(say("{count} {state}", count=n, state=state_word(state)) for state, n in states.items()))
    for store in stores.values():
        update_index(store)
    sys.exit(2 if states["bad input"] else 1 if states["failed"] else 0)


COMMANDS = (calc, check, run)
