"""This module has the commands `init`, `new`, `lab` and `schema`."""

import json
import sys
from pathlib import Path

import click

from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say

from .common import PATH, language_option, report_language, short_path, workbook_option


@click.command(help=say("Make a workbook with the examples. Files that are there already are kept."))
@click.argument("folder", metavar="DIR", type=PATH)
def init(folder: Path) -> None:
    from provebook.authoring.templates import make_workbook

    written, kept = make_workbook(folder)
    summary = say("{folder}: {written} files written", folder=folder, written=written)
    if kept:
        summary += say(", {kept} kept as they were", kept=kept)
    click.echo(summary)
    click.echo(say("Put your laboratory's name in lab.yaml there, then: provebook run params"))


@click.command(
    help=say(
        "Write a record form for each NAME, for a set-up in setups/. For a procedure, such as meter_error, "
        "write a commented YAML job and a blank sheet."
    ),
    short_help=say("Write record forms to fill in."),
)
@click.argument("subject", metavar="SET-UP_OR_PROCEDURE")
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
@click.option(
    "--like",
    type=PATH,
    help=say("Take the equipment and the liquid from this job; on a form, the customer, the people and the model."),
)
@click.option(
    "--previous",
    multiple=True,
    metavar="RECORD",
    help=say("Last period's record, by its job, number or serial number. Give it once for each name."),
)
@language_option
@workbook_option
def new(
    subject: str,
    names: tuple[str, ...],
    like: Path | None,
    previous: tuple[str, ...],
    language: str | None,
    workbook: Path,
) -> None:
    from provebook.authoring.forms import known_set_ups, new_forms
    from provebook.authoring.templates import new_job
    from provebook.inputs.jobs.set_up import set_up_path
    from provebook.inputs.jobs.workbook import workbook_of
    from provebook.regulations import PROCEDURES

    root = workbook_of(workbook)
    if subject in PROCEDURES:
        if previous:
            raise BadInput(say("--previous fills in a record form; name a set-up in place of the procedure"))
        for name in names:
            job, sheet = new_job(root, subject, name, like)
            click.echo(
                say(
                    "Fill in {job} and {sheet}, then: provebook run {job}", job=short_path(job), sheet=short_path(sheet)
                )
            )
    elif (root / set_up_path(subject)).is_file() or subject in known_set_ups(root):
        forms = new_forms(root, subject, names, report_language(root, language), previous, like)
        for form in forms:
            click.echo(say("Fill in {form}, then: provebook run {form}", form=short_path(form)))
    else:
        hint = suggestion(subject, [*known_set_ups(root), *PROCEDURES])
        raise BadInput(say("no procedure '{name}', and no set-up of that name{hint}", name=subject, hint=hint))


@click.command(help=say("Open the front page in JupyterLab."), context_settings={"ignore_unknown_options": True})
@workbook_option
@click.argument("arguments", metavar="[JUPYTERLAB OPTIONS]", nargs=-1, type=click.UNPROCESSED)
def lab(workbook: Path, arguments: tuple[str, ...]) -> None:
    from provebook.desk.server import serve_front_page
    from provebook.inputs.jobs.workbook import workbook_of

    sys.exit(serve_front_page(workbook_of(workbook), arguments))


@click.command(help=say("Print the JSON Schema of a job file, or of results.json."))
@click.argument("kind", type=click.Choice(["job", "results"]), default="job")
def schema(kind: str) -> None:
    from provebook.authoring.schemas import job_schema, results_schema

    json_schema = job_schema() if kind == "job" else results_schema()
    click.echo(json.dumps(json_schema, ensure_ascii=False, indent=1))


COMMANDS = (init, new, lab, schema)
