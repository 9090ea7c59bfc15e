"""This module starts, watches and stops worker processes, from the side of their parent.

Workers are plain subprocesses. Those of `multiprocessing` would run the user's script again, and a Dask worker is not
allowed to start any of that kind. A worker is called warm when it has loaded its libraries.
"""

import atexit
import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO, cast

from provebook.basis.messages import say, user_language

from .calls import CALL_STARTED, Call, Failure, receive_until_closed, send, serve_calls

# `Worker.poll` returns this while there is no answer. None could not serve, because it is a possible answer.
STILL_WORKING = object()
# No wait is longer than this, because time limits must be watched, and Windows takes no Ctrl-C during a wait.
POLL_SECONDS = 0.25

# A worker gets its parent's import path as its arguments.
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {serve_calls.__module__} import serve_calls; serve_calls()"
# The jobs are small and each core has a worker, so more threads would gain nothing.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "RAYON_NUM_THREADS": "1"}
# A preparation may be this slow at the first start after installing, under a virus scanner.
_PREPARATION_SECONDS = 300
_TERMINATION_SECONDS = 2
# This many idle workers wait for the program's next batch.
_WORKERS_KEPT_WARM = 2
# A worker is replaced after this many calls, so that no library's cache grows without end.
_MOST_CALLS = 1000

_idle: list["Worker"] = []
_idle_lock = threading.Lock()
# This is notified whenever a worker sends a message or dies.
_message_arrived = threading.Condition()


def _environment(language: str) -> dict[str, str]:
    return _ONE_THREAD | dict(os.environ) | {"PROVEBOOK_LANGUAGE": language}


class Worker:
    """One worker process, which answers one call at a time."""

    def __init__(self) -> None:
        # Ctrl-C must reach only the parent, which then stops its workers.
        isolation: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            isolation = {"creationflags": subprocess.CREATE_NO_WINDOW}
        import_path = [str(Path(folder).absolute()) for folder in sys.path]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, *import_path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=sys.prefix,
            env=_environment(user_language()),
            **isolation,
        )
        self.call_count = 0
        self._call: Call | None = None
        self._deadline: float | None = None
        self._inbox = SimpleQueue[bytes | None]()  # A message of None means that the worker has died.
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        receive_until_closed(cast(BinaryIO, self._process.stdout), self._deliver)
        self._deliver(None)

    def _deliver(self, message: bytes | None) -> None:
        with _message_arrived:
            self._inbox.put(message)
            _message_arrived.notify_all()

    def _send(self, request: object) -> None:
        with contextlib.suppress(OSError):  # The worker has died, which `poll` will report.
            send(cast(BinaryIO, self._process.stdin), pickle.dumps(request))

    @property
    def has_message(self) -> bool:
        return not self._inbox.empty()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def prepare(self, preparation: Callable[[], object]) -> None:
        """Have the worker load its libraries before its first call."""
        self._send(preparation)

    def begin(self, call: Call, language: str) -> None:
        """Send a call to the worker, which makes it with this process's current folder and environment."""
        self.call_count += 1
        self._call = call
        self._deadline = None
        if call.timeout:
            self._deadline = time.monotonic() + _PREPARATION_SECONDS + call.timeout
        self._send((call, str(Path.cwd()), _environment(language)))

    def poll(self) -> Any:
        """Return the call's result, a `Failure`, or `STILL_WORKING`.

        Once the call has ended, the worker is idle or stopped, and the caller must not use it again.
        """
        call = self._call
        assert call
        # The pipe alone would not show a death, because it may stay open in a process that the notebook forked.
        alive = self.is_alive
        while self.has_message:
            message = self._inbox.get()
            if message is None:
                alive = False
            elif message == CALL_STARTED:
                if call.timeout:
                    self._deadline = time.monotonic() + call.timeout
            else:
                answer = pickle.loads(message)
                has_fault = isinstance(answer, Failure) and not answer.bad_input
                self._release(reusable=not call.alone and not has_fault)
                return answer
        if not alive:
            self._release(reusable=False)
            return Failure(say("its worker died"))
        if self._deadline and time.monotonic() > self._deadline:
            self._release(reusable=False)
            return Failure(say("the notebook passed its time limit of {seconds:g} s", seconds=call.timeout))
        return STILL_WORKING

    def _release(self, reusable: bool) -> None:
        """Put the worker among the idle ones if it may take another call, and otherwise stop it."""
        self._call = None
        if reusable and self.call_count < _MOST_CALLS:
            with _idle_lock:
                _idle.append(self)
        else:
            self.stop()

    def stop(self) -> None:
        """Stop the worker and any process that its notebook started."""
        if self._call:
            self._process.terminate()  # This lets nbclient shut its kernel down.
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(_TERMINATION_SECONDS)
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            cast(BinaryIO, self._process.stdin).close()


def _take_idle_worker(call: Call) -> Worker | None:
    """Remove and return an idle worker that may take this call, if there is one."""
    with _idle_lock:
        _idle[:] = [worker for worker in _idle if worker.is_alive]
        for worker in reversed(_idle):
            if not call.alone or worker.call_count == 0:
                _idle.remove(worker)
                return worker
    return None


def start_call(call: Call, language: str) -> Worker:
    """Give a call to an idle worker, or else to a new one, and return that worker."""
    worker = _take_idle_worker(call) or Worker()
    worker.begin(call, language)
    return worker


def wait_for_any(workers: list[Worker]) -> None:
    """Wait until one of these workers has a message, but no longer than `POLL_SECONDS`."""
    with _message_arrived:
        _message_arrived.wait_for(lambda: any(worker.has_message for worker in workers), timeout=POLL_SECONDS)


def call_in_worker(call: Call, language: str) -> Any:
    """Make one call in a worker, wait for it, and return its result or a `Failure`."""
    worker = start_call(call, language)
    try:
        answer = worker.poll()
        while answer is STILL_WORKING:
            wait_for_any([worker])
            answer = worker.poll()
    except BaseException:
        worker.stop()
        raise
    return answer


def warm_up(count: int, preparation: Callable[[], object]) -> None:
    """Start workers until this many are idle. They load their libraries while this process gets their calls ready."""
    with _idle_lock:
        while len(_idle) < count:
            worker = Worker()
            _idle.insert(0, worker)
            worker.prepare(preparation)


def stop_idle_workers(keep: int = _WORKERS_KEPT_WARM) -> None:
    with _idle_lock:
        while len(_idle) > keep:
            _idle.pop(0).stop()


atexit.register(stop_idle_workers, 0)
