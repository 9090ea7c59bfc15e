"""`init`, `new`, `lab` and `schema`."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import click

from ..basis.errors import BadInput, suggestion
from .shared import PATH, short, workbook_option


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
def init(folder: Path) -> None:
    """Make a workbook with the examples. Files that are there already are kept."""
    from ..authoring.templates import make_workbook

    written, kept = make_workbook(folder)
    click.echo(f"{folder}: {written} files written" + (f", {kept} kept as they were" if kept else ""))
    click.echo("Put your laboratory's name in lab.yaml there, then: provebook run params")


def _known(procedure: str) -> str:
    from ..procedures import PACKAGE_OF

    if procedure not in PACKAGE_OF:
        raise BadInput(f"no procedure '{procedure}'{suggestion(procedure, PACKAGE_OF)}")
    return procedure


@click.command()
@click.argument("procedure")
@click.argument("name")
@click.option("--like", type=PATH, help="Take the equipment and the kind of item or reference from this job.")
@workbook_option
def new(procedure: str, name: str, like: Path | None, workbook: Path) -> None:
    """Write a commented job and a blank record sheet."""
    from ..authoring.templates import new_job
    from ..jobs.workbook import workbook_of

    job, sheet = new_job(workbook_of(workbook), _known(procedure), name, like)
    click.echo(f"Fill in {short(job)} and {short(sheet)}, then: provebook run {short(job)}")


@click.command(context_settings={"ignore_unknown_options": True})
@workbook_option
@click.argument("arguments", metavar="[JUPYTERLAB OPTIONS]", nargs=-1, type=click.UNPROCESSED)
def lab(workbook: Path, arguments: tuple[str, ...]) -> None:
    """Open the budget explorer in JupyterLab."""
    from ..authoring.templates import copy_missing
    from ..jobs.workbook import workbook_of

    root = workbook_of(workbook)
    copy_missing(root, "notebooks/budget_explorer.ipynb", "notebooks/custom_budget.ipynb")
    first_page = "--LabApp.default_url=/lab/tree/notebooks/budget_explorer.ipynb"
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", first_page, *arguments], cwd=root) as server:
        while server.returncode is None:
            with suppress(KeyboardInterrupt):  # JupyterLab gets it too, and asks whether to stop
                server.wait()
    sys.exit(server.returncode)


@click.command()
@click.argument("kind", type=click.Choice(["job", "results"]), default="job")
def schema(kind: str) -> None:
    """Print the JSON Schema of a job file, or of results.json."""
    from ..authoring.schemas import job_schema, results_schema

    click.echo(json.dumps(job_schema() if kind == "job" else results_schema(), ensure_ascii=False, indent=1))


COMMANDS = (init, new, lab, schema)
