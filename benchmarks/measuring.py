"""What the benchmarks share. They run on Linux or macOS, with provebook installed in this interpreter."""

import os
import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
PROVEBOOK = [sys.executable, "-m", "provebook"]


class Cost(NamedTuple):
    seconds: float
    cpu: float  # with every child that it waited for
    megabytes: float  # the peak of its largest process


def cost(command: list[str], folder: Path = ROOT, env: dict[str, str] | None = None) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"failed with status {process.returncode}: {' '.join(command)}")
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak)


def best_times(contenders: dict[str, Callable[[], object]], rounds: int = 9) -> dict[str, float]:
    """Seconds a call. The contenders take turns, so that a busy spell falls on all alike."""
    timers = {name: timeit.Timer(each) for name, each in contenders.items()}
    calls = {name: max(1, int(0.05 / min(timer.repeat(2, 1)))) for name, timer in timers.items()}
    times = [{name: timer.timeit(calls[name]) / calls[name] for name, timer in timers.items()} for _ in range(rounds)]
    return {name: min(each[name] for each in times) for name in contenders}


def report(work: str, found: str, ratio: float, relation: str, target: float) -> None:
    met = ratio >= target if relation == ">=" else ratio <= target
    print(f"{work}: {found}; {ratio:.3g} (target {relation} {target:g}: {'met' if met else 'MISSED'})", flush=True)
