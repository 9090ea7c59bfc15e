"""This module has the options and displays that several commands share."""

import datetime
import signal
import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from provebook.basis.errors import BadInput
from provebook.basis.messages import say, speaking

from . import EXIT_INTERRUPTED

if TYPE_CHECKING:
    from provebook.archive.records.store import Store

Command = TypeVar("Command", bound=Callable[..., Any])
Step = TypeVar("Step")
PATH = click.Path(path_type=Path)


def _use_language(context: click.Context, option: click.Parameter, language: str | None) -> str | None:
    """Put every message into the language asked for, until the command has ended and its error has been shown."""
    if language:
        context.ensure_object(ExitStack).enter_context(speaking(language))
    return language


language_option = click.option(
    "--language",
    type=click.Choice(["zh", "en"]),
    callback=_use_language,
    is_eager=True,  # A fault in another option is then reported in this language too.
    help=say("Of messages and reports."),
)
workbook_option = click.option(
    "--workbook",
    type=click.Path(path_type=Path, exists=True, file_okay=False),
    default=".",
    help=say("A folder of the workbook."),
)


def batch_options(command: Command) -> Command:
    """Give a command the options that say how notebooks are run. They are the fields of `Settings`."""
    options = (
        click.option("--workers", type=click.IntRange(min=1), help=say("Notebooks at a time. [default: all cores]")),
        click.option(
            "--engine",
            type=click.Choice(["auto", "fork", "kernel"]),
            default="auto",
            help=say("auto and fork keep workers warm; kernel starts a Jupyter kernel for each notebook."),
        ),
        click.option(
            "--timeout",
            type=click.FloatRange(min=1),
            default=600,
            show_default=True,
            help=say("Seconds for one notebook."),
        ),
        click.option(
            "--scheduler", metavar="ADDRESS", help=say("Run on this Dask cluster, which shares the file system.")
        ),
    )
    for option in reversed(options):
        command = option(command)
    return command


def date_option(name: str, written: str | None) -> datetime.date | None:
    """Return the date that was written for the option of this name, or None if the option was not given."""
    from provebook.inputs.jobs.fields import read_date

    try:
        return read_date(written) if written else None
    except ValueError as error:
        raise BadInput(say("{name}: found '{written}': {error}", name=name, written=written, error=error)) from None


def report_language(workbook: Path, requested: str | None) -> str:
    """Return the language that the user requested, or else the one in lab.yaml. The default is Chinese."""
    from provebook.inputs.jobs.loading import workbook_language

    return workbook_language(workbook, requested)


def update_index(store: "Store") -> None:
    """Write `outputs/index.html` and print its path. A failure is only reported, since the records do not need it."""
    from provebook.archive.records.index import write_index

    try:
        language = "zh"
        with suppress(BadInput):  # Each job that needs lab.yaml has already reported its fault.
            language = report_language(store.folder.parent, None)
        with store.locked() as ledger:
            index = write_index(ledger, language)
            click.echo(say("index: {path}", path=short_path(index)))
    except (BadInput, OSError) as error:
        click.echo(
            say("{folder}: the index could not be written: {error}", folder=short_path(store.folder), error=error),
            err=True,
        )


def with_progress(steps: Iterator[Step], total: int, title: str) -> Iterator[Step]:
    """Yield the steps, and show a progress bar while each is awaited.

    Ctrl-C, or a request to terminate, stops the workers and exits with status 130.
    """
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    assert isinstance(steps, Generator)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    console = Console(stderr=True)
    columns = (title, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    bar = Progress(
        *columns,
        console=console,
        refresh_per_second=2,
        transient=console.is_terminal,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = bar.add_task(title, total=total)
    try:
        with closing(steps):
            while True:
                if console.is_terminal:
                    bar.start()
                step = next(steps, None)
                if step is None:
                    break
                done = bar.tasks[0].completed + 1
                # The total may grow, because a full audit adds upstream records.
                bar.update(task, completed=done, total=max(total, done))
                if console.is_terminal:
                    bar.stop()
                yield step
    except KeyboardInterrupt:
        bar.stop()
        click.echo(say("Stopped. What was stored is whole, and the next run carries on from there."), err=True)
        sys.exit(EXIT_INTERRUPTED)
    if console.is_terminal:
        bar.stop()
    else:
        console.print(bar.get_renderable())


def short_path(path: Path) -> str:
    """Return a path for display. It is relative to the current folder if it lies inside that folder."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
