"""Where records are built: in processes on this machine, or on a Dask cluster."""

import contextlib
import multiprocessing
import os
import signal
import time
from collections.abc import Hashable
from concurrent.futures import CancelledError
from functools import partial
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, NamedTuple

from ..basis.errors import BadInput
from .engine import forking_is_safe
from .production import Failure, Order, preload, produce

Finished = list[tuple[Any, Path | Failure]]
_GRACE = 15  # seconds past the notebook's own limit, for a kernel to start and the record to be written


class Settings(NamedTuple):
    workers: int | None = None
    engine: str = "auto"
    timeout: float = 600
    scheduler: str | None = None

    @property
    def chosen_engine(self) -> str:
        return "fork" if self.engine != "kernel" and forking_is_safe() else "kernel"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _work(order: Order, pipe: Connection) -> None:
    if hasattr(os, "setsid"):
        os.setsid()  # Ctrl-C is for the scheduler, which then ends this whole group
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nowhere, stream)
    pipe.send(produce(order))


class LocalPool:
    """A process for each order, so that one which hangs or dies takes no other with it."""

    def __init__(self, settings: Settings) -> None:
        self.capacity, self._forks = settings.workers or cores(), settings.chosen_engine == "fork"
        self._context: Any = multiprocessing.get_context("fork" if self._forks else "spawn")
        self._running: dict[Hashable, tuple[Any, Any, float]] = {}

    def __len__(self) -> int:
        return len(self._running)

    def submit(self, key: Hashable, order: Order) -> None:
        if self._forks:
            preload(order.notebook)
        receiver, sender = self._context.Pipe(duplex=False)
        process = self._context.Process(target=_work, args=(order, sender))
        process.start()
        self._running[key] = (process, receiver, time.monotonic() + order.timeout + _GRACE)
        sender.close()

    def finished(self) -> Finished:
        """Waits a moment, and returns whatever has ended."""
        wait([receiver for _, receiver, _ in self._running.values()], timeout=0.25)
        ended: Finished = []
        for key, (process, receiver, deadline) in list(self._running.items()):
            alive = process.is_alive()
            if receiver.poll() or not alive or time.monotonic() > deadline:
                try:
                    outcome = (
                        receiver.recv()
                        if receiver.poll()
                        else Failure("it passed its time limit" if alive else "its worker died")
                    )
                except (EOFError, OSError):
                    outcome = Failure("its worker died")
                self._stop(key, patience=2 if isinstance(outcome, Path) else 0)
                ended.append((key, outcome))
        return ended

    def _stop(self, key: Hashable, patience: float = 0) -> None:
        process, receiver, _ = self._running.pop(key)
        process.join(patience)
        if process.is_alive():
            process.terminate()  # lets nbclient shut its kernel down
            process.join(2)
        if hasattr(os, "killpg"):
            with contextlib.suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.join()
        receiver.close()

    def close(self) -> None:
        for key in list(self._running):
            self._stop(key)


def _produce_on_cluster(order: Order) -> Path | Failure:
    if order.engine == "fork" and forking_is_safe():
        preload(order.notebook)
        return produce(order)
    return produce(order._replace(engine="kernel"))


class ClusterPool:
    """Dask hands an order whose worker died to another. Every worker must see the workbook under the same path."""

    def __init__(self, settings: Settings) -> None:
        try:
            import distributed
        except ImportError:
            raise BadInput("--scheduler needs Dask: install provebook with its extra, as .[cluster]") from None
        self._dask: Any = distributed
        try:
            self._client = self._dask.Client(settings.scheduler, timeout=15)
        except (OSError, ValueError) as error:
            raise BadInput(f"--scheduler {settings.scheduler}: cannot connect: {error}") from None
        self.capacity = settings.workers or 2 * max(sum(self._client.nthreads().values()), 1)
        self._running: dict[Hashable, Any] = {}

    def __len__(self) -> int:
        return len(self._running)

    def submit(self, key: Hashable, order: Order) -> None:
        self._running[key] = self._client.submit(partial(_produce_on_cluster, order), pure=False)

    def finished(self) -> Finished:
        with contextlib.suppress(TimeoutError, CancelledError):
            self._dask.wait(list(self._running.values()), timeout=0.25, return_when="FIRST_COMPLETED")
        ended: Finished = []
        for key in [key for key, future in self._running.items() if future.done()]:
            try:
                ended.append((key, self._running.pop(key).result()))
            except Exception as error:  # the cluster gave up on it
                ended.append((key, Failure(f"{type(error).__name__}: {error}")))
        return ended

    def close(self) -> None:
        self._client.close()


def open_pool(settings: Settings) -> contextlib.closing[LocalPool | ClusterPool]:
    return contextlib.closing(ClusterPool(settings) if settings.scheduler else LocalPool(settings))
