"""This module has the two pools that answer calls: workers on this machine, and a Dask cluster."""

import contextlib
import logging
import os
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import partial
from typing import Any, NamedTuple

from provebook.basis.errors import BadInput
from provebook.basis.messages import say, speaking, user_language

from .calls import Call, Failure
from .workers import (
    POLL_SECONDS,
    STILL_WORKING,
    Worker,
    call_in_worker,
    start_call,
    stop_idle_workers,
    wait_for_any,
    warm_up,
)

# Each pair is the key of a call, and its result or a `Failure`.
Finished = list[tuple[Any, Any]]

_CONNECT_SECONDS = 15
_CALLS_PER_CLUSTER_THREAD = 2


class Settings(NamedTuple):
    """How notebooks are run."""

    workers: int | None = None  # The number of notebooks at a time. The default is one for each core.
    engine: str = "auto"  # Either `auto` or `kernel`. `fork` is another name for `auto`.
    timeout: float = 600  # The time limit for one notebook, in seconds.
    scheduler: str | None = None  # The address of a Dask cluster.


def core_count() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return count or 1


class LocalPool:
    """A pool of worker processes on this machine. Its length is the number of calls that are running.

    A worker has one call at a time, so a call that hangs or dies does not harm any other.
    """

    def __init__(self, settings: Settings) -> None:
        self.capacity = settings.workers or core_count()
        self._running: dict[Hashable, Worker] = {}

    def __len__(self) -> int:
        return len(self._running)

    def prepare_workers(self, call_count: int, preparation: Callable[[], object]) -> None:
        """Start the workers that this many calls will need, so that they can load their libraries early."""
        warm_up(min(call_count, self.capacity), preparation)

    def submit(self, key: Hashable, call: Call) -> None:
        self._running[key] = start_call(call, user_language())

    def finished(self) -> Finished:
        """Wait a moment, and return the calls that have ended."""
        wait_for_any(list(self._running.values()))
        ended: Finished = []
        for key, worker in list(self._running.items()):
            answer = worker.poll()
            if answer is not STILL_WORKING:
                del self._running[key]
                ended.append((key, answer))
        return ended

    def close(self) -> None:
        while self._running:
            _, worker = self._running.popitem()
            worker.stop()
        stop_idle_workers()


def _answer_on_cluster(call: Call, language: str) -> Any:
    """Answer a call in a child of the Dask worker. The child holds none of Dask's sockets, and dies with its parent."""
    with speaking(language):
        return call_in_worker(call, language)


class ClusterPool:
    """A pool on a Dask cluster. Its length is the number of calls that are running.

    If a worker dies, Dask gives its call to another. Every worker must see the workbook under the same path.
    """

    def __init__(self, settings: Settings) -> None:
        try:
            import distributed
        except ImportError:
            raise BadInput(say("--scheduler needs Dask: install provebook with its extra, as .[cluster]")) from None
        self._dask: Any = distributed
        self._settings = settings
        try:
            self._client = self._dask.Client(settings.scheduler, timeout=_CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise BadInput(
                say("--scheduler {address}: cannot connect: {error}", address=settings.scheduler, error=error)
            ) from None
        self._running: dict[Hashable, Any] = {}
        self._without_workers_since: float | None = None
        self._update_capacity()

    def __len__(self) -> int:
        return len(self._running)

    def _update_capacity(self) -> int:
        """Set the pool's capacity from the cluster's present size, and return the cluster's number of threads."""
        try:
            threads = sum(self._client.nthreads().values())
        except Exception:  # The scheduler is gone. Dask has many different errors for that.
            threads = 0
        self.capacity = self._settings.workers or _CALLS_PER_CLUSTER_THREAD * max(threads, 1)
        return threads

    def _waited_too_long_for_workers(self) -> bool:
        """Tell whether the cluster has had no workers for longer than a notebook may take.

        Until then, a cluster that grows on demand may still start some.
        """
        threads = self._update_capacity()
        if threads:
            self._without_workers_since = None
            return False
        if self._without_workers_since is None:
            self._without_workers_since = time.monotonic()
            logging.getLogger(__name__).warning(
                say("The cluster has no workers; waiting up to {seconds:g} s for one.", seconds=self._settings.timeout)
            )
        return time.monotonic() - self._without_workers_since > self._settings.timeout

    def prepare_workers(self, call_count: int, preparation: Callable[[], object]) -> None:
        """Do nothing, because a cluster's workers stay warm from one batch to the next."""

    def submit(self, key: Hashable, call: Call) -> None:
        task = partial(_answer_on_cluster, call, user_language())
        self._running[key] = self._client.submit(task, pure=False)

    def finished(self) -> Finished:
        """Wait a moment, and return the calls that have ended."""
        with contextlib.suppress(TimeoutError, CancelledError):
            self._dask.wait(list(self._running.values()), timeout=POLL_SECONDS, return_when="FIRST_COMPLETED")
        done_keys = [key for key, future in self._running.items() if future.done()]
        ended: Finished = []
        for key in done_keys:
            try:
                answer = self._running.pop(key).result()
            except Exception as error:  # The cluster has given up on this call.
                answer = Failure(f"{type(error).__name__}: {error}")
            ended.append((key, answer))
        if not ended and self._waited_too_long_for_workers():
            failure = Failure(say("the cluster has had no workers for {seconds:g} s", seconds=self._settings.timeout))
            ended = [(key, failure) for key in self._running]
            self._running.clear()  # Dask drops a task when nothing refers to its future any more.
        return ended

    def close(self) -> None:
        self._client.close()


Pool = LocalPool | ClusterPool


def open_pool(settings: Settings) -> contextlib.closing[Pool]:
    return contextlib.closing(ClusterPool(settings) if settings.scheduler else LocalPool(settings))


def run_calls(pool: Pool, calls: Iterable[tuple[Hashable, Call]]) -> Iterator[tuple[Any, Any]]:
    """Yield the key of each call with its result or a `Failure`, in the order in which the calls end."""
    for key, call in calls:
        while len(pool) >= pool.capacity:
            yield from pool.finished()
        pool.submit(key, call)
    while len(pool):
        yield from pool.finished()
