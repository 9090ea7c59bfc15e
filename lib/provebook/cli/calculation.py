"""`calc` and `run`."""

import sys
from collections import Counter
from pathlib import Path
from typing import Any

import click

from ..jobs.errors import BadInput
from .shared import PATH, batch_options, language_option, short, with_progress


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


@click.command()
@click.argument("targets", metavar="JOB_OR_FOLDER...", nargs=-1, required=True, type=PATH)
@batch_options
def run(targets: tuple[Path, ...], **settings: Any) -> None:
    """Run each job's notebook, standards first, and store its record."""
    from ..batch.plan import job_files
    from ..batch.pools import Settings
    from ..batch.run import run_jobs

    jobs, problems = job_files(targets)
    states = Counter(["bad input"] * len(problems))
    for problem in problems:
        click.echo(problem, err=True)
    width = max((len(job.stem) for job in jobs), default=0)
    for outcome in with_progress(run_jobs(jobs, Settings(**settings)), len(jobs), "Running"):
        states[outcome.state] += 1
        if outcome.record:
            notes = "  (unchanged)" * (outcome.state == "unchanged") + f"  warnings: {outcome.warnings}" * bool(
                outcome.warnings
            )
            click.echo(
                f"{outcome.verdict:<8} {outcome.job.stem:<{width}}  {short(outcome.record / 'report.html')}{notes}"
            )
        else:
            click.echo(outcome.message, err=True)
    click.echo(", ".join(f"{count} {state}" for state, count in states.items()))
    sys.exit(2 if states["bad input"] else 1 if states["failed"] else 0)


COMMANDS = (calc, run)
