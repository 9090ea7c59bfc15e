"""The command line. Each command imports only what it needs."""

import io
import os
import sys

import click

from ..basis.errors import BadInput
from ..version import __version__
from . import archive, calculation, oversight, workbook


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="provebook")
def provebook() -> None:
    """Liquid flow and volume verification: JJG 259, JJG 209, JJG 667 and static-weighing rigs."""


for _module in (calculation, archive, oversight, workbook):
    for _command in _module.COMMANDS:
        provebook.add_command(_command)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are tiny, and idle threads make forking unsafe
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would otherwise pipe Chinese in a code page, or fail to
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        provebook(prog_name="provebook")
    except BadInput as error:
        click.echo(error, err=True)
        sys.exit(2)
    except OSError as error:
        click.echo(f"{error.filename or 'provebook'}: {error.strerror or error}", err=True)
        sys.exit(1)
