"""The command line. Each command imports only what it needs, and nothing is loaded before Ctrl-C is seen to."""

import io
import os
import signal
import sys
from contextlib import ExitStack

INTERRUPTED = 130


def _run_command() -> None:
    import click

    from provebook.basis.errors import BadInput

    from .click_words import translate_click

    translate_click()
    from .group import provebook

    # An error is shown after Click has closed its context, so --language is held on a stack that outlasts it.
    with ExitStack() as asked_language:
        try:
            provebook(prog_name="provebook", obj=asked_language)
        except BadInput as error:
            click.echo(error, err=True)
            sys.exit(2)
        except OSError as error:
            click.echo(f"{error.filename or 'provebook'}: {error.strerror or error}", err=True)
            sys.exit(1)


def main() -> None:
    interrupted = False

    def interrupt(*unused: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is for a command in the background
        signal.signal(signal.SIGINT, interrupt)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are tiny, and its idle threads spin
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would otherwise pipe Chinese in a code page, or fail to
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        _run_command()
    except BaseException as error:
        # Click makes exit status 1 of a KeyboardInterrupt, and a library that is loading may make any error of it.
        if interrupted and not (isinstance(error, SystemExit) and not error.code):
            sys.exit(INTERRUPTED)
        raise
