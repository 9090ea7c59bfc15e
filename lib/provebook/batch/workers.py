"""Worker processes, as the process that they work for sees them.

They are plain subprocesses. Those of `multiprocessing` would run the user's script again, and Dask's workers may
have none.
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

from .calls import BEGUN, Call, Failure, pass_on, send, serve_calls

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {serve_calls.__module__} import serve_calls; serve_calls()"
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "RAYON_NUM_THREADS": "1"}  # the jobs are small, and a core has a worker
_LOADING = 300  # seconds allowed for a preparation: the first start after installing, under a virus scanner
_KEPT_WARM = 2  # idle workers that wait for a program's next batch
_MOST_CALLS = 1000  # before a worker is replaced, so that no library's cache grows without end

_idle: list["Worker"] = []
_idle_lock = threading.Lock()
_news = threading.Condition()  # some worker has spoken, or died


def _environment(language: str) -> dict[str, str]:
    return _ONE_THREAD | dict(os.environ) | {"PROVEBOOK_LANGUAGE": language}


class Worker:
    def __init__(self) -> None:
        apart: dict[str, Any] = {"start_new_session": True}  # Ctrl-C is for this process, which then ends its workers
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NO_WINDOW}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, *(str(Path(each).absolute()) for each in sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=sys.prefix,
            env=_environment(user_language()),
            **apart,
        )
        self.calls = 0
        self._call: Call | None = None
        self._deadline: float | None = None
        self._inbox = SimpleQueue[bytes | None]()  # None when it has died
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        pass_on(cast(BinaryIO, self._process.stdout), self._deliver)
        self._deliver(None)

    def _deliver(self, message: bytes | None) -> None:
        with _news:
            self._inbox.put(message)
            _news.notify_all()

    def _send(self, request: object) -> None:
        with contextlib.suppress(OSError):  # it has died, which `answer` will tell
            send(cast(BinaryIO, self._process.stdin), pickle.dumps(request))

    @property
    def has_answer(self) -> bool:
        return not self._inbox.empty()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def prepare(self, preparation: Callable[[], object]) -> None:
        self._send(preparation)

    def begin(self, call: Call, language: str) -> None:
        self.calls, self._call = self.calls + 1, call
        self._deadline = call.timeout and time.monotonic() + _LOADING + call.timeout
        self._send((call, str(Path.cwd()), _environment(language)))

    def answer(self) -> list[Any]:
        """Empty while it works. With its answer or a Failure it is given up: to the idle ones, or for good."""
        assert self._call
        alive = self.is_alive  # its pipe may stay open in a process that its notebook forked
        while self.has_answer:
            message = self._inbox.get()
            if message is None:
                alive = False
            elif message == BEGUN:
                self._deadline = self._call.timeout and time.monotonic() + self._call.timeout
            else:
                return [self._released(pickle.loads(message), reusable=not self._call.alone)]
        if not alive:
            return [self._released(Failure(say("its worker died")), reusable=False)]
        if self._deadline and time.monotonic() > self._deadline:
            late = say("the notebook passed its time limit of {seconds:g} s", seconds=self._call.timeout)
            return [self._released(Failure(late), reusable=False)]
        return []

    def _released(self, answer: Any, reusable: bool) -> Any:
        self._call = None
        faulty = isinstance(answer, Failure) and not answer.bad_input
        if reusable and not faulty and self.calls < _MOST_CALLS:
            with _idle_lock:
                _idle.append(self)
        else:
            self.end()
        return answer

    def end(self) -> None:
        """And whatever its notebook has started."""
        if self._call:
            self._process.terminate()  # lets nbclient shut its kernel down
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(2)
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            cast(BinaryIO, self._process.stdin).close()


def start_call(call: Call, language: str) -> Worker:
    """A worker at work on the call: a warm one, if one is idle and may be used."""
    with _idle_lock:
        _idle[:] = [each for each in _idle if each.is_alive]
        worker = next((each for each in reversed(_idle) if not (call.alone and each.calls)), None)
        if worker:
            _idle.remove(worker)
    worker = worker or Worker()
    worker.begin(call, language)
    return worker


def wait_for_any(workers: list[Worker]) -> None:
    """For a moment at most, since time limits must be watched, and Windows takes no Ctrl-C during a wait."""
    with _news:
        _news.wait_for(lambda: any(each.has_answer for each in workers), timeout=0.25)


def call_in_worker(call: Call, language: str) -> Any:
    """What the call returns, or a Failure."""
    worker = start_call(call, language)
    try:
        while not (answer := worker.answer()):
            wait_for_any([worker])
    except BaseException:
        worker.end()
        raise
    return answer[0]


def warm_up(count: int, preparation: Callable[[], object]) -> None:
    """Have that many workers idle, the new ones loading while this process gets their calls ready."""
    with _idle_lock:
        while len(_idle) < count:
            _idle.insert(0, Worker())
            _idle[0].prepare(preparation)


def stop_idle_workers(keep: int = _KEPT_WARM) -> None:
    with _idle_lock:
        while len(_idle) > keep:
            _idle.pop(0).end()


atexit.register(stop_idle_workers, 0)
