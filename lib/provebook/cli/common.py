"""Options and displays that several commands have."""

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

if TYPE_CHECKING:
    from provebook.archive.records.store import Store

Command = TypeVar("Command", bound=Callable[..., Any])
Step = TypeVar("Step")
PATH = click.Path(path_type=Path)


def _speak(context: click.Context, option: click.Parameter, language: str | None) -> str | None:
    """Put every message into the language asked for, until the command has ended and its error has been shown."""
    if language:
        context.ensure_object(ExitStack).enter_context(speaking(language))
    return language


language_option = click.option(
    "--language",
    type=click.Choice(["zh", "en"]),
    callback=_speak,
    is_eager=True,  # so that a fault in another option is told in this language too
    help=say("Of messages and reports."),
)
workbook_option = click.option(
    "--workbook",
    type=click.Path(path_type=Path, exists=True, file_okay=False),
    default=".",
    help=say("A folder of the workbook."),
)


def batch_options(command: Command) -> Command:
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
    from provebook.inputs.jobs.fields import read_date

    try:
        return read_date(written) if written else None
    except ValueError as error:
        raise BadInput(say("{name}: found '{written}': {error}", name=name, written=written, error=error)) from None


def report_language(workbook: Path, asked: str | None) -> str:
    """As asked, or the default of lab.yaml."""
    from provebook.inputs.jobs.loading import read_laboratory
    from provebook.inputs.jobs.workbook import Files

    stated = read_laboratory(Files(workbook, ""))[0].options.get("language", "")
    return asked or ("en" if str(stated).casefold().startswith(("en", "英")) else "zh")


def update_index(store: "Store") -> None:
    """Write `outputs/index.html` and name it. What was stored is whole without it."""
    from provebook.archive.records.index import write_index

    try:
        language = "zh"
        with suppress(BadInput):  # each job that needs lab.yaml has told of it
            language = report_language(store.folder.parent, None)
        with store.locked() as ledger:
            click.echo(say("index: {path}", path=short_path(write_index(ledger, language))))
    except (BadInput, OSError) as error:
        click.echo(
            say("{folder}: the index could not be written: {error}", folder=short_path(store.folder), error=error),
            err=True,
        )


def with_progress(steps: Iterator[Step], total: int, title: str) -> Iterator[Step]:
    """The steps under a progress bar. Ctrl-C, or a request to terminate, stops the workers and exits with 130."""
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
                bar.update(task, completed=done, total=max(total, done))  # a full audit adds upstream records
                if console.is_terminal:
                    bar.stop()
                yield step
    except KeyboardInterrupt:
        bar.stop()
        click.echo(say("Stopped. What was stored is whole, and the next run carries on from there."), err=True)
        sys.exit(130)
    if console.is_terminal:
        bar.stop()
    else:
        console.print(bar.get_renderable())


def short_path(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
