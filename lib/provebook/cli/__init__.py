"""This package has the commands of `provebook`.

Each command imports only what it needs, and no library is loaded before the handler of Ctrl-C is in place.
"""

import io
import os
import signal
import sys
from contextlib import ExitStack

# These are the exit statuses, besides 0 for success.
EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130


def _run_command() -> None:
    import click

    from provebook.basis.errors import BadInput

    from .click_words import translate_click

    translate_click()
    from .group import provebook

    # An error is shown after Click has closed its context, so --language is held on a stack that outlasts it.
    with ExitStack() as language_stack:
        try:
            provebook(prog_name="provebook", obj=language_stack)
        except BadInput as error:
            click.echo(error, err=True)
            sys.exit(EXIT_BAD_INPUT)
        except OSError as error:
            click.echo(f"{error.filename or 'provebook'}: {error.strerror or error}", err=True)
            sys.exit(EXIT_FAILED)


def _print_in_utf8() -> None:
    """Make the output UTF-8. Windows would otherwise pipe Chinese in a code page, or fail to encode it."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def main() -> None:
    """Run the command that the program's arguments name, and exit with its status."""
    interrupted = False

    def interrupt(*unused: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    # A command that was started in the background ignores Ctrl-C, and must go on doing so.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, interrupt)
    # The matrices are tiny, and the idle threads of OpenBLAS would only waste processor time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _print_in_utf8()
    try:
        _run_command()
    except BaseException as error:
        # Click turns a KeyboardInterrupt into exit status 1, and a library that is loading may turn it into any error.
        succeeded = isinstance(error, SystemExit) and not error.code
        if interrupted and not succeeded:
            sys.exit(EXIT_INTERRUPTED)
        raise
