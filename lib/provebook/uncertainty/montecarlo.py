"""Propagation of distributions (JCGM 101), through the same equations as the first-order budget."""

import math
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from provebook.basis.messages import say

from .budget import COVERAGE, Budget, NoDerivative, student_t
from .inputs import Input, half_width
from .number import Number
from .propagation import FirstOrder, Measurand, Propagation, Scenario
from .rounding import places_for

FEWEST_TRIALS, MOST_TRIALS = 1_000, 10_000_000
BLOCK = 50_000  # small enough for a model's intermediate arrays to stay in the processor's cache
_BINS = 60
Trials = NDArray[np.float64]


class Sampling(Propagation):
    """One block of trials. Its random stream depends only on the seed and the block's number."""

    def __init__(self, scenario: Scenario | None, seed: int, block: int, size: int) -> None:
        super().__init__(scenario)
        self._random = np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(block,))))
        self._size = size + 1  # element 0 holds the estimates
        self._student_scales: dict[str, Trials] = {}

    def _vary(self, quantity: Input) -> Number:
        trials, scale, offset = self._draw(quantity)
        trials *= scale
        trials += quantity.value + offset
        trials[0] = quantity.value
        return trials

    def _draw(self, quantity: Input) -> tuple[Trials, float, float]:
        """Standard variates, and the scale and offset that turn them into the input's errors (6.4)."""
        random, size, shape = self._random, self._size, quantity.distribution
        if shape in ("normal", "student"):
            trials = random.standard_normal(size)
            if quantity.dof < math.inf:  # 6.4.9: Student's t, scaled by u
                group = quantity.ensemble or quantity.id
                if group not in self._student_scales:
                    self._student_scales[group] = np.sqrt(quantity.dof / random.chisquare(quantity.dof, size))
                trials *= self._student_scales[group]
            return trials, quantity.u, 0.0
        reach, trials = quantity.u * half_width(shape, quantity.beta), random.random(size)
        if shape == "rectangular":
            return trials, 2 * reach, -reach
        if shape == "triangular":
            return trials + random.random(size), reach, -reach
        if shape == "trapezoidal":  # 6.4.4
            return (1 + quantity.beta) * trials + (1 - quantity.beta) * random.random(size), reach, -reach
        return np.cos(np.pi * trials), reach, 0.0


@dataclass(frozen=True)
class MonteCarlo:
    """The distribution of a result. Intervals have the probability `coverage`.

    A Type A input of under four runs has no variance, so `u` then never settles: compare the intervals.
    """

    trials: int
    seed: int
    mean: float
    u: float
    symmetric: tuple[float, float]
    shortest: tuple[float, float]
    first_order: tuple[float, float]  # NaN for a model with no derivative
    tolerance: float  # δ of 7.9.2
    validated: bool  # clause 8: both ends of the first-order interval lie within δ of the symmetric one's
    converged: bool | None  # None with a fixed number of trials
    edges: list[float] = field(repr=False)
    density: list[float] = field(repr=False)
    coverage: float = COVERAGE


def _tolerance(u: float, digits: int) -> float:
    return 0.5 * 10.0 ** -places_for(u, digits) if u else 0.0


def _tails(values: Trials, coverage: float) -> tuple[Trials, Trials]:
    """The lowest and highest trials, in order: the ends of every interval of that coverage, pair by pair (7.7).

    Sorting all the trials would take longer than drawing them, so a sample shows roughly where the tails begin.
    """
    count = len(values) - int(coverage * len(values) + 0.5)
    sample = np.sort(values[:: max(len(values) // 5000, 1)])
    cut = int(1.25 * (1 - coverage) * len(sample))
    low, high = values[values <= sample[cut]], values[values >= sample[-cut - 1]]
    return np.sort(low if len(low) >= count else values)[:count], np.sort(high if len(high) >= count else values)[
        -count:
    ]


def _symmetric(low: Trials, high: Trials) -> tuple[float, float]:
    at = (len(low) + 1) // 2 - 1
    return float(low[at]), float(high[at])


def _shortest(low: Trials, high: Trials) -> tuple[float, float]:
    at = int(np.argmin(high - low))
    return float(low[at]), float(high[at])


def _blocks(values: Trials, size: int) -> Iterator[Trials]:
    return (values[start : start + size] for start in range(0, len(values), size))


def _histogram(values: Trials, interval: tuple[float, float]) -> tuple[list[float], list[float]]:
    """Over twice the interval's width. The outermost bins gather what lies beyond, and are dropped."""
    low, high = interval
    if low == high:
        return [], []
    start, width = low - (high - low) / 2, 2 * (high - low) / _BINS
    counts = sum(
        np.bincount(((part - start) / width + 1).clip(0, _BINS + 1).astype(np.intp), minlength=_BINS + 2)
        for part in _blocks(values, BLOCK)
    )
    return [start + n * width for n in range(_BINS + 1)], (np.asarray(counts)[1:-1] / len(values) / width).tolist()


def _stable(intervals: list[tuple[float, float]], linear: tuple[float, float], tolerance: float) -> bool:
    """7.9.4, on the ends of the interval: to δ, and on to the δ/5 of 8.2 while the validation could go either way."""
    if len(intervals) < 8:
        return False
    doubt = 2 * np.std(intervals, axis=0, ddof=1).max() / math.sqrt(len(intervals))
    margin = abs(np.abs(np.mean(intervals, axis=0) - linear).max() - tolerance)
    return bool(doubt <= tolerance / 5 or (doubt <= tolerance and margin > 2 * doubt))


def monte_carlo(
    measurand: Measurand,
    scenario: Scenario | None = None,
    *,
    trials: int | None = None,
    seed: int = 1,
    digits: int = 2,
    coverage: float = COVERAGE,
    block: int = BLOCK,
    threads: int | None = None,
) -> MonteCarlo:
    """Run `trials` trials or, with None, as many as make the interval stable to `digits` digits of u."""
    if trials is not None and not FEWEST_TRIALS <= trials <= MOST_TRIALS:
        raise ValueError(
            say(
                "trials must be from {fewest_trials} to {most_trials}, not {trials}",
                fewest_trials=FEWEST_TRIALS,
                most_trials=MOST_TRIALS,
                trials=trials,
            )
        )
    student_t(math.inf, coverage)  # refuses what is no probability
    if (trials or block) * (1 - coverage) < 10:
        raise ValueError(
            say(
                "too few trials would lie outside an interval of {coverage}; give a larger number of them",
                coverage=coverage,
            )
        )
    try:
        budget = Budget(measurand(FirstOrder(scenario)))
        linear, u_linear = (
            (budget.value - budget.expanded(coverage), budget.value + budget.expanded(coverage)),
            budget.u,
        )
    except NoDerivative:
        linear, u_linear = (math.nan, math.nan), 0.0
    values = np.empty(int(trials or MOST_TRIALS))  # pages that are never written take no memory

    def fill(numbered: tuple[int, Trials]) -> None:
        number, part = numbered
        with np.errstate(all="ignore"):  # reported below, once
            result = measurand(Sampling(scenario, seed, number, len(part)))
        part[:] = result[1:] if isinstance(result, np.ndarray) else result
        if not np.isfinite(part).all():
            raise ValueError(say("the model has no finite value for some trials: an input's distribution is too wide"))

    converged = None
    if trials:
        with ThreadPoolExecutor(threads or min(os.cpu_count() or 1, 4)) as pool:
            # The model sees the caller's context in every thread.
            for task in [pool.submit(copy_context().run, fill, each) for each in enumerate(_blocks(values, block))]:
                task.result()
    else:
        intervals: list[tuple[float, float]] = []
        for number, part in enumerate(_blocks(values, block)):
            fill((number, part))
            intervals.append(_symmetric(*_tails(part, coverage)))
            if converged := _stable(intervals, linear, _tolerance(u_linear or float(part.std()), digits)):
                values = values[: (number + 1) * block]
                break
    tails = _tails(values, coverage)
    centre = float(values.mean())
    u = math.sqrt(math.fsum(np.square(part - centre).sum() for part in _blocks(values, BLOCK)) / (len(values) - 1))
    symmetric = _symmetric(*tails)
    tolerance = _tolerance(u_linear or u, digits)
    validated = all(abs(ours - theirs) <= tolerance for ours, theirs in zip(linear, symmetric, strict=True))
    edges, density = _histogram(values, symmetric)
    return MonteCarlo(
        len(values), seed, centre, u, symmetric, _shortest(*tails), linear, tolerance, validated, converged, edges,
        density, coverage,
    )  # fmt: skip
