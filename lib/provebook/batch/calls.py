"""This module defines the calls that a worker process is given, and the loop in which it answers them.

The parent process, which gives the calls, uses `workers.py`.
"""

import contextlib
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, BinaryIO, NamedTuple

from provebook.basis.errors import BadInput

# A worker sends this when a call's preparation is over. The call's time limit counts from then.
CALL_STARTED = b""

_STDIN = 0
_STDOUT = 1


class NotebookFailed(Exception):
    """A notebook failed for a reason other than bad input."""

    raised = ""  # This is the name of the exception that a cell raised, if one did.


class Failure(NamedTuple):
    """The answer to a call that raised an error, ran out of time, or lost its worker."""

    message: str
    bad_input: bool = False


class Call(NamedTuple):
    """A function for a worker to call, with its arguments.

    Functions are sent by name, so they must be defined at the top level of a module.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    timeout: float | None = None  # The time limit in seconds.
    preparation: Callable[[], object] | None = None  # It loads libraries, which a warm worker has done already.
    alone: bool = False  # The call runs unknown code, so its worker must run nothing before it or after it.


def send(pipe: BinaryIO, message: bytes) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def receive_until_closed(pipe: BinaryIO, deliver: Callable[[bytes], object]) -> None:
    """Pass each message from the pipe to `deliver`, until the process at the other end is gone."""
    with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            deliver(pickle.load(pipe))


def _listen_to_parent(pipe: BinaryIO, inbox: SimpleQueue[bytes]) -> None:
    receive_until_closed(pipe, inbox.put)
    # A worker never outlives its parent process, even in the middle of a notebook.
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def _replace_environment(environment: dict[str, str]) -> None:
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    for name, value in environment.items():
        if os.environ.get(name) != value:
            os.environ[name] = value


def _answer(call: Call, folder: str, pipe: BinaryIO) -> bytes:
    """Make the call in this folder, and return its pickled result or `Failure`."""
    try:
        if call.preparation:
            call.preparation()
        send(pipe, CALL_STARTED)
        # The worker must leave the folder afterwards, because Windows cannot move a process's current folder.
        with contextlib.chdir(folder):
            return pickle.dumps(call.function(*call.arguments))
    except BadInput as error:
        return pickle.dumps(Failure(str(error), bad_input=True))
    except NotebookFailed as error:
        return pickle.dumps(Failure(str(error)))
    except Exception as error:  # The batch must go on, whatever happens to one job.
        return pickle.dumps(Failure(f"{type(error).__name__}: {error}"))


def serve_calls() -> None:
    """Answer one call after another, until the parent process is gone. This is a worker's main function."""
    # The pipes are moved off the standard streams, so that nothing that a notebook or a kernel prints can reach them.
    requests = os.fdopen(os.dup(_STDIN), "rb")
    answers = os.fdopen(os.dup(_STDOUT), "wb")
    null_device = os.open(os.devnull, os.O_RDWR)
    for stream in (_STDIN, _STDOUT):
        os.dup2(null_device, stream)
    inbox = SimpleQueue[bytes]()
    threading.Thread(target=_listen_to_parent, args=(requests, inbox), daemon=True).start()
    while True:
        match pickle.loads(inbox.get()):
            case call, folder, environment:
                _replace_environment(environment)
                send(answers, _answer(call, folder, answers))
            case preparation:
                # If the preparation fails, the first call that needs it will fail too, and say why.
                with contextlib.suppress(Exception):
                    preparation()
