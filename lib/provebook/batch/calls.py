"""What is asked of a worker, and the worker's own side: `serve_calls` answers one call after another."""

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

BEGUN = b""  # sent when a call's preparation is over, and its time begins to count


class NotebookFailed(Exception):
    """For another reason than bad input."""


class Failure(NamedTuple):
    message: str
    bad_input: bool = False


class Call(NamedTuple):
    """The functions travel by name, and so must stand at the top of a module."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    timeout: float | None = None
    preparation: Callable[[], object] | None = None  # loading, which a warm worker has behind it
    alone: bool = False  # it runs unknown code, so its worker runs nothing before it or after it


def send(pipe: BinaryIO, message: bytes) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def pass_on(pipe: BinaryIO, deliver: Callable[[bytes], object]) -> None:
    """Each message, until the other side is gone."""
    with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            deliver(pickle.load(pipe))


def _listen(pipe: BinaryIO, inbox: SimpleQueue[bytes]) -> None:
    pass_on(pipe, inbox.put)
    # A worker never outlives the process that it works for, even in the middle of a notebook.
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def _take_environment(environment: dict[str, str]) -> None:
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    os.environ.update({name: value for name, value in environment.items() if os.environ.get(name) != value})


def _answer(call: Call, folder: str, pipe: BinaryIO) -> bytes:
    try:
        if call.preparation:
            call.preparation()
        send(pipe, BEGUN)
        with contextlib.chdir(folder):  # and back, since Windows cannot move a folder that a process stands in
            return pickle.dumps(call.function(*call.arguments))
    except BadInput as error:
        return pickle.dumps(Failure(str(error), bad_input=True))
    except NotebookFailed as error:
        return pickle.dumps(Failure(str(error)))
    except Exception as error:  # whatever befalls one job, the batch goes on
        return pickle.dumps(Failure(f"{type(error).__name__}: {error}"))


def serve_calls() -> None:
    """The pipes are taken off the standard streams, so that nothing a notebook or a kernel prints can reach them."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1):
        os.dup2(nowhere, stream)
    inbox = SimpleQueue[bytes]()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    while True:
        match pickle.loads(inbox.get()):
            case call, folder, environment:
                _take_environment(environment)
                send(answers, _answer(call, folder, answers))
            case preparation:
                with contextlib.suppress(Exception):  # the first call that needs it will fail, and say why
                    preparation()
