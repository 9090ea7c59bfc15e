"""`calc` and `run`."""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..jobs.errors import BadInput
from .shared import PATH, batch_options, keep_index, language_option, short, with_progress

if TYPE_CHECKING:
    from ..batch.run import Outcome
    from ..records.store import Store


@click.command()
@click.argument("job", type=PATH)
@click.option(
    "--set", "changes", multiple=True, metavar="KEY=VALUE", help="Override a dotted key; no certificate is then due."
)
@language_option
def calc(job: Path, changes: tuple[str, ...], language: str | None) -> None:
    """Print the results.json of a job, and write nothing."""
    from ..analysis import calculate
    from ..jobs.yamlfile import read_yaml
    from ..results import serialised

    overrides = {}
    for change in changes:
        key, equals, value = change.partition("=")
        if not equals or not key.strip():
            raise BadInput(f"--set: found '{change}', expected KEY=VALUE")
        overrides[key.strip()] = read_yaml(f"--set {key}", f"value: {value}".encode()).data["value"]
    sys.stdout.buffer.write(serialised(calculate(job, overrides, language)))
    sys.stdout.flush()


def _remarks(outcome: "Outcome", results: dict[str, Any]) -> Iterator[str]:
    replaced = (results["supersedes"] or {}).get("replaces")
    if outcome.state == "unchanged":
        yield "(unchanged)"
    elif replaced and results["document"] == "none":
        yield f"{replaced['number'] or 'the earlier document'} no longer holds, and nothing replaces it"
    elif replaced:
        yield f"{results['supersedes'].get('number', 'it')} replaces {replaced['number'] or 'the earlier document'}"
        if not results["supersedes"]["explained"]:
            yield "(warning: record.amendment gives no reason for it)"
    if warnings := sum(each["outcome"] == "warning" for each in results["findings"]):
        yield f"warnings: {warnings}"
    if outcome.since:
        yield f"since then: {'; '.join(outcome.since)}"


@click.command()
@click.argument("targets", metavar="JOB_OR_FOLDER...", nargs=-1, required=True, type=PATH)
@click.option("--reissue", is_flag=True, help="Issue again, as an amendment, even if the verification is unchanged.")
@batch_options
def run(targets: tuple[Path, ...], reissue: bool, **settings: Any) -> None:
    """Run each job's notebook, standards first, and store its record."""
    from ..batch.plan import job_files
    from ..batch.pools import Settings
    from ..batch.run import run_jobs

    jobs, problems = job_files(targets)
    states = Counter(["bad input"] * len(problems))
    for problem in problems:
        click.echo(problem, err=True)
    width = max((len(job.stem) for job in jobs), default=0)
    stores: dict[Path, Store] = {}
    for outcome in with_progress(run_jobs(jobs, Settings(**settings), stores, reissue), len(jobs), "Running"):
        states[outcome.state] += 1
        if outcome.record and outcome.results:
            verdict = "withdrawn" if outcome.withdrawn else outcome.results["verdict"]
            line = f"{verdict:<8} {outcome.job.stem:<{width}}  {short(outcome.record / 'report.html')}"
            click.echo("  ".join([line, *_remarks(outcome, outcome.results)]))
        else:
            click.echo(outcome.message, err=True)
    click.echo(", ".join(f"{count} {state}" for state, count in states.items()))
    for store in stores.values():
        keep_index(store)
    sys.exit(2 if states["bad input"] else 1 if states["failed"] else 0)


COMMANDS = (calc, run)
