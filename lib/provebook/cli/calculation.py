"""`calc` and `run`."""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..basis.errors import BadInput
from ..results.content import Results
from ..results.reading import open_queries, replaced_document
from .shared import PATH, batch_options, keep_index, language_option, short, with_progress

if TYPE_CHECKING:
    from ..batch.run import Outcome
    from ..records.issuing import Reissue
    from ..records.store import Store


@click.command()
@click.argument("job", type=PATH)
@click.option(
    "--set", "changes", multiple=True, metavar="KEY=VALUE", help="Override a dotted key; no certificate is then due."
)
@language_option
def calc(job: Path, changes: tuple[str, ...], language: str | None) -> None:
    """Print the results.json of a job, and write nothing."""
    from ..analysis.calculation import calculate
    from ..jobs.yamlfile import read_yaml
    from ..results.reading import serialised

    overrides = {}
    for change in changes:
        key, equals, value = change.partition("=")
        if not equals or not key.strip():
            raise BadInput(f"--set: found '{change}', expected KEY=VALUE")
        overrides[key.strip()] = read_yaml(f"--set {key}", f"value: {value}".encode()).data["value"]
    sys.stdout.buffer.write(serialised(calculate(job, overrides, language)))
    sys.stdout.flush()


def _checked(job: Path, language: str | None) -> Iterator[str]:
    """The summary, and what `run` would do with it."""
    from ..analysis.calculation import judged
    from ..jobs.workbook import StoredFiles, files_for
    from ..ledger.log import Ledger
    from ..ledger.opening import open_job
    from ..procedures import PROCEDURES
    from ..records.issuing import Unchanged, decide
    from ..records.store import refuse_used_number
    from ..reports.summary import summary

    lines = list(summary(judged(open_job(files_for(job), PROCEDURES), language)))
    if not isinstance(files := files_for(job), StoredFiles):
        ledger = Ledger(files.root / "outputs")
        ledger.look_into(files.name)
        decision = decide(files, ledger, "")
        if isinstance(decision, Unchanged):
            record = decision.entry.record
            lines.append(f"# outputs/{record} is {ledger.status(record)}; run would store nothing")
        else:
            refuse_used_number(ledger, decision.results)
            if replaced := replaced_document(decision.results):
                lines.append(f"# run would supersede {replaced['number'] or 'the earlier document'}")
    yield from lines  # only now, so that no document is announced that `run` would refuse


@click.command()
@click.argument("targets", metavar="JOB...", nargs=-1, required=True, type=PATH)
@language_option
def check(targets: tuple[Path, ...], language: str | None) -> None:
    """Sum up each job for a person, and write nothing."""
    from ..jobs.workbook import job_files

    jobs, problems = job_files(targets)
    for job in jobs:
        try:
            for line in _checked(job, language):
                click.echo(line)
        except BadInput as error:
            problems.append(str(error))
    for problem in problems:
        click.echo(problem, err=True)
    sys.exit(2 if problems else 0)


def _remarks(outcome: "Outcome", results: Results) -> Iterator[str]:
    from ..reports.summary import first_reason

    replaced, revision = replaced_document(results), results["supersedes"]
    if outcome.state == "unchanged":
        yield "(unchanged)"
    elif replaced and results["document"] == "none":
        yield f"{replaced['number'] or 'the earlier document'} no longer holds, and nothing replaces it"
    elif replaced and revision:
        yield f"{revision.get('number', 'it')} replaces {replaced['number'] or 'the earlier document'}"
        if not revision["explained"]:
            changed = ", ".join(revision["changes"][:3])
            yield f"(warning: record.amendment gives no reason for it{f'; changed: {changed}' if changed else ''})"
    if warnings := sum(each["outcome"] == "warning" for each in results["findings"]):
        yield f"warnings: {warnings}"
    if reason := first_reason(results):
        yield reason
    if outcome.since:
        yield f"since then: {'; '.join(outcome.since)}"


@click.command()
@click.argument("targets", metavar="JOB_OR_FOLDER...", nargs=-1, required=True, type=PATH)
@click.option("--reissue", is_flag=True, help="Issue again, as an amendment, even if the verification is unchanged.")
@batch_options
def run(targets: tuple[Path, ...], reissue: bool, **settings: Any) -> None:
    """Run each job's notebook, standards first, and store its record."""
    from ..batch.pools import Settings
    from ..batch.run import run_jobs
    from ..jobs.workbook import job_files

    jobs, problems = job_files(targets)
    states = Counter(["bad input"] * len(problems))
    for problem in problems:
        click.echo(problem, err=True)
    width = max((len(job.stem) for job in jobs), default=0)
    stores: dict[Path, Store] = {}
    again: dict[Path, Reissue] = {job: "this job" if job in targets else "its folder" for job in jobs if reissue}
    for outcome in with_progress(run_jobs(jobs, Settings(**settings), stores, again), len(jobs), "Running"):
        states[outcome.state] += 1
        if outcome.record and outcome.results:
            queried = open_queries(outcome.results) and outcome.results["verdict"] != "invalid"
            verdict = "withdrawn" if outcome.withdrawn else "queried" if queried else outcome.results["verdict"]
            line = f"{verdict:<8} {outcome.job.stem:<{width}}  {short(outcome.record / 'report.html')}"
            click.echo("  ".join([line, *_remarks(outcome, outcome.results)]))
        else:
            click.echo(outcome.message, err=True)
    click.echo(", ".join(f"{count} {state}" for state, count in states.items()))
    for store in stores.values():
        keep_index(store)
    sys.exit(2 if states["bad input"] else 1 if states["failed"] else 0)


COMMANDS = (calc, check, run)
