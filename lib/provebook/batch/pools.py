"""Where calls are answered: by workers on this machine, or on a Dask cluster."""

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
from .workers import Worker, call_in_worker, start_call, stop_idle_workers, wait_for_any, warm_up

Finished = list[tuple[Any, Any]]  # each call's key, and its answer or a Failure


class Settings(NamedTuple):
    workers: int | None = None
    engine: str = "auto"  # or kernel; fork is another name of auto
    timeout: float = 600
    scheduler: str | None = None


def core_count() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return count or 1


class LocalPool:
    """A worker has one call at a time, so that one which hangs or dies takes no other with it."""

    def __init__(self, settings: Settings) -> None:
        self.capacity = settings.workers or core_count()
        self._running: dict[Hashable, Worker] = {}

    def __len__(self) -> int:
        return len(self._running)

    def expect(self, calls: int, preparation: Callable[[], object]) -> None:
        warm_up(min(calls, self.capacity), preparation)

    def submit(self, key: Hashable, call: Call) -> None:
        self._running[key] = start_call(call, user_language())

    def finished(self) -> Finished:
        """Waits a moment, and returns whatever has ended."""
        wait_for_any(list(self._running.values()))
        ended: Finished = []
        for key, worker in list(self._running.items()):
            for answer in worker.answer():
                del self._running[key]
                ended.append((key, answer))
        return ended

    def close(self) -> None:
        while self._running:
            self._running.popitem()[1].end()
        stop_idle_workers()


def _answer_on_cluster(call: Call, language: str) -> Any:
    """In a worker of the Dask worker's own, which holds none of its sockets, and dies with it."""
    with speaking(language):
        return call_in_worker(call, language)


class ClusterPool:
    """Dask hands a call whose worker died to another. Every worker must see the workbook under the same path."""

    def __init__(self, settings: Settings) -> None:
        try:
            import distributed
        except ImportError:
            raise BadInput(say("--scheduler needs Dask: install provebook with its extra, as .[cluster]")) from None
        self._dask: Any = distributed
        self._settings = settings
        try:
            self._client = self._dask.Client(settings.scheduler, timeout=15)
        except (OSError, ValueError) as error:
            raise BadInput(
                say("--scheduler {address}: cannot connect: {error}", address=settings.scheduler, error=error)
            ) from None
        self._running: dict[Hashable, Any] = {}
        self._deserted_since: float | None = None
        self._count_workers()

    def __len__(self) -> int:
        return len(self._running)

    def _count_workers(self) -> int:
        try:
            threads = sum(self._client.nthreads().values())
        except Exception:  # the scheduler is gone, which Dask tells in many ways
            threads = 0
        self.capacity = self._settings.workers or 2 * max(threads, 1)
        return threads

    def _is_deserted(self) -> bool:
        """For longer than a notebook may take. Until then a cluster that grows on demand may yet start workers."""
        if self._count_workers():
            self._deserted_since = None
            return False
        if self._deserted_since is None:
            self._deserted_since = time.monotonic()
            logging.getLogger(__name__).warning(
                say("The cluster has no workers; waiting up to {seconds:g} s for one.", seconds=self._settings.timeout)
            )
        return time.monotonic() - self._deserted_since > self._settings.timeout

    def expect(self, calls: int, preparation: Callable[[], object]) -> None:
        """A cluster's workers stay warm from one batch to the next."""

    def submit(self, key: Hashable, call: Call) -> None:
        self._running[key] = self._client.submit(partial(_answer_on_cluster, call, user_language()), pure=False)

    def finished(self) -> Finished:
        with contextlib.suppress(TimeoutError, CancelledError):
            self._dask.wait(list(self._running.values()), timeout=0.25, return_when="FIRST_COMPLETED")
        ended: Finished = []
        for key in [key for key, future in self._running.items() if future.done()]:
            try:
                ended.append((key, self._running.pop(key).result()))
            except Exception as error:  # the cluster gave up on it
                ended.append((key, Failure(f"{type(error).__name__}: {error}")))
        if not ended and self._is_deserted():
            deserted = Failure(say("the cluster has had no workers for {seconds:g} s", seconds=self._settings.timeout))
            ended = [(key, deserted) for key in self._running]
            self._running.clear()  # Dask drops a task when its future is let go
        return ended

    def close(self) -> None:
        self._client.close()


Pool = LocalPool | ClusterPool


def open_pool(settings: Settings) -> contextlib.closing[Pool]:
    return contextlib.closing(ClusterPool(settings) if settings.scheduler else LocalPool(settings))


def run_calls(pool: Pool, calls: Iterable[tuple[Hashable, Call]]) -> Iterator[tuple[Any, Any]]:
    """Each key with its answer or a Failure, as they come."""
    for key, call in calls:
        while len(pool) >= pool.capacity:
            yield from pool.finished()
        pool.submit(key, call)
    while len(pool):
        yield from pool.finished()
