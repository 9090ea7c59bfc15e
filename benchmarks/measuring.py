"""This module has what the benchmarks share. They run on Linux or macOS, with provebook installed in this Python."""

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

_SECONDS_PER_TIMING = 0.05  # A quick function is called again and again for about this long.


class Cost(NamedTuple):
    """What a command took."""

    seconds: float  # The wall time.
    cpu: float  # The processor time in seconds, with that of every child that it waited for.
    megabytes: float  # The peak memory of its largest process.


def run_measured(command: list[str], folder: Path = ROOT, env: dict[str, str] | None = None) -> Cost:
    """Run a command in this folder, and return its cost. Exit if the command fails."""
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"failed with status {process.returncode}: {' '.join(command)}")
    # macOS counts the peak in bytes, and Linux counts it in units of 1024 bytes.
    units_per_megabyte = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / units_per_megabyte)


def best_times(contenders: dict[str, Callable[[], object]], rounds: int = 9) -> dict[str, float]:
    """Return each function's shortest time for one call, in seconds.

    The functions take turns, so that a busy spell of the machine affects them all alike.
    """
    timers = {name: timeit.Timer(function) for name, function in contenders.items()}
    calls = {}
    for name, timer in timers.items():
        rough_time = min(timer.repeat(repeat=2, number=1))
        calls[name] = max(1, int(_SECONDS_PER_TIMING / rough_time))
    times: dict[str, list[float]] = {name: [] for name in timers}
    for _ in range(rounds):
        for name, timer in timers.items():
            times[name].append(timer.timeit(calls[name]) / calls[name])
    return {name: min(seconds) for name, seconds in times.items()}


def report(title: str, detail: str, figure: float, relation: str, target: float) -> None:
    """Print a figure, and whether it meets its target. The relation is `>=` or `<=`."""
    met = figure >= target if relation == ">=" else figure <= target
    print(f"{title}: {detail}; {figure:.3g} (target {relation} {target:g}: {'met' if met else 'MISSED'})", flush=True)
