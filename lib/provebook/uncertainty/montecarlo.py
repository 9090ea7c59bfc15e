"""This module propagates distributions by Monte Carlo, through the same equations as the first-order budget.

The clause numbers in this module are those of JCGM 101.
"""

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

FEWEST_TRIALS = 1_000
MOST_TRIALS = 10_000_000
BLOCK = 50_000  # A block of this many trials keeps a model's intermediate arrays in the processor's cache.
_BINS = 60
_FEWEST_BLOCKS = 8  # An adaptive run takes at least this many blocks.
_FEWEST_OUTSIDE = 10  # At least this many trials must lie outside the coverage interval.
_MOST_THREADS = 4
_SAMPLE_SIZE = 5000  # About this many trials are sorted to find where the tails begin.
_TAIL_MARGIN = 1.25  # The tails are cut this much wider than needed, since the sample places them only roughly.
Trials = NDArray[np.float64]


class Sampling(Propagation):
    """A propagation that draws one block of trials. Its random stream depends only on the seed and the block."""

    def __init__(self, scenario: Scenario | None, seed: int, block: int, size: int) -> None:
        super().__init__(scenario)
        self._random = np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(block,))))
        self._size = size + 1  # Element 0 holds the estimates.
        self._student_scales: dict[str, Trials] = {}

    def _vary(self, quantity: Input) -> Number:
        trials, scale, offset = self._draw(quantity)
        trials *= scale
        trials += quantity.value + offset
        trials[0] = quantity.value
        return trials

    def _draw(self, quantity: Input) -> tuple[Trials, float, float]:
        """Return standard variates, and the scale and offset that turn them into the input's errors (6.4)."""
        random, size, distribution = self._random, self._size, quantity.distribution
        if distribution in ("normal", "student"):
            variates = random.standard_normal(size)
            if quantity.dof < math.inf:
                variates *= self._student_scale(quantity)
            return variates, quantity.u, 0.0
        limit = quantity.u * half_width(distribution, quantity.beta)
        uniform = random.random(size)
        if distribution == "rectangular":
            return uniform, 2 * limit, -limit
        if distribution == "triangular":
            return uniform + random.random(size), limit, -limit
        if distribution == "trapezoidal":  # This follows 6.4.4.
            return (1 + quantity.beta) * uniform + (1 - quantity.beta) * random.random(size), limit, -limit
        return np.cos(np.pi * uniform), limit, 0.0  # The arcsine distribution is the only one left.

    def _student_scale(self, quantity: Input) -> Trials:
        """Return the factors that turn normal variates into Student's t (6.4.9). An ensemble's inputs share them."""
        group = quantity.ensemble or quantity.id
        if group not in self._student_scales:
            self._student_scales[group] = np.sqrt(quantity.dof / self._random.chisquare(quantity.dof, self._size))
        return self._student_scales[group]


@dataclass(frozen=True)
class MonteCarlo:
    """The distribution of a result, as `Model.monte_carlo` or `Study.monte_carlo` found it.

    A Type A input of fewer than four runs has no variance, so `u` then never settles. Compare the intervals instead.

    Attributes
    ----------
    trials : int
        The number of trials that were made.
    seed : int
        The seed of the random numbers.
    mean, u : float
        The mean and the standard deviation of the trials, in the result's unit.
    symmetric : tuple of float
        The ends of the probabilistically symmetric coverage interval, in the result's unit.
    shortest : tuple of float
        The ends of the shortest coverage interval, in the result's unit.
    first_order : tuple of float
        The ends of the coverage interval from the first-order budget. They are NaN if the model has no derivative.
    tolerance : float
        The numerical tolerance δ of 7.9.2, in the result's unit.
    validated : bool
        Whether both ends of `first_order` lie within δ of those of `symmetric`, as clause 8 requires.
    converged : bool or None
        Whether an adaptive run became stable. It is None if the number of trials was fixed.
    edges : list of float
        The edges of a histogram's bins, in the result's unit. The list is empty if the interval has no width.
    density : list of float
        The probability density in each bin, per unit of the result.
    coverage : float
        The coverage probability of the three intervals.

    References
    ----------
    JCGM 101, clauses 7 and 8.
    """

    trials: int
    seed: int
    mean: float
    u: float
    symmetric: tuple[float, float]
    shortest: tuple[float, float]
    first_order: tuple[float, float]
    tolerance: float
    validated: bool
    converged: bool | None
    edges: list[float] = field(repr=False)
    density: list[float] = field(repr=False)
    coverage: float = COVERAGE


def _tolerance(u: float, digits: int) -> float:
    """Return the numerical tolerance δ of 7.9.2, which is half a unit in the last of these significant digits of u."""
    return 0.5 * 10.0 ** -places_for(u, digits) if u else 0.0


def _tails(values: Trials, coverage: float) -> tuple[Trials, Trials]:
    """Return the lowest and the highest trials, each in rising order.

    Pair by pair, they are the ends of every interval of this coverage (7.7). Sorting all the trials would take longer
    than drawing them, so a sample is sorted first to show roughly where the tails begin.
    """
    count = len(values) - int(coverage * len(values) + 0.5)
    stride = max(len(values) // _SAMPLE_SIZE, 1)
    sample = np.sort(values[::stride])
    cut = int(_TAIL_MARGIN * (1 - coverage) * len(sample))
    low = values[values <= sample[cut]]
    high = values[values >= sample[-cut - 1]]
    # If the sample has cut a tail too short, all the trials must be sorted after all.
    if len(low) < count:
        low = values
    if len(high) < count:
        high = values
    return np.sort(low)[:count], np.sort(high)[-count:]


def _symmetric_interval(low: Trials, high: Trials) -> tuple[float, float]:
    middle = (len(low) + 1) // 2 - 1
    return float(low[middle]), float(high[middle])


def _shortest_interval(low: Trials, high: Trials) -> tuple[float, float]:
    narrowest = int(np.argmin(high - low))
    return float(low[narrowest]), float(high[narrowest])


def _blocks(values: Trials, size: int) -> Iterator[Trials]:
    return (values[start : start + size] for start in range(0, len(values), size))


def _histogram(values: Trials, interval: tuple[float, float]) -> tuple[list[float], list[float]]:
    """Return the edges and probability densities of a histogram that is twice as wide as the interval."""
    low, high = interval
    if low == high:
        return [], []
    start = low - (high - low) / 2
    width = 2 * (high - low) / _BINS
    # An extra bin at each end gathers the trials that lie beyond the histogram, and is then dropped.
    counts = np.zeros(_BINS + 2, dtype=np.intp)
    for part in _blocks(values, BLOCK):
        bins = ((part - start) / width + 1).clip(0, _BINS + 1).astype(np.intp)
        counts += np.bincount(bins, minlength=_BINS + 2)
    edges = [start + index * width for index in range(_BINS + 1)]
    density = counts[1:-1] / len(values) / width
    return edges, density.tolist()


def _is_stable(intervals: list[tuple[float, float]], first_order: tuple[float, float], tolerance: float) -> bool:
    """Tell whether the ends of the blocks' intervals have settled (7.9.4).

    They must be stable to δ. While the validation of first order could go either way, they must be stable to δ/5 (8.2).
    """
    if len(intervals) < _FEWEST_BLOCKS:
        return False
    uncertainty_of_ends = 2 * np.std(intervals, axis=0, ddof=1).max() / math.sqrt(len(intervals))
    distance_from_first_order = np.abs(np.mean(intervals, axis=0) - first_order).max()
    validation_is_clear = abs(distance_from_first_order - tolerance) > 2 * uncertainty_of_ends
    if uncertainty_of_ends <= tolerance / 5:
        return True
    return bool(uncertainty_of_ends <= tolerance and validation_is_clear)


def _check_settings(trials: int | None, coverage: float, block: int) -> None:
    if trials is not None and not FEWEST_TRIALS <= trials <= MOST_TRIALS:
        raise ValueError(
            say(
                "trials must be from {fewest_trials} to {most_trials}, not {trials}",
                fewest_trials=FEWEST_TRIALS,
                most_trials=MOST_TRIALS,
                trials=trials,
            )
        )
    student_t(math.inf, coverage)  # This refuses a coverage probability that is out of range.
    if (trials or block) * (1 - coverage) < _FEWEST_OUTSIDE:
        raise ValueError(
            say(
                "too few trials would lie outside an interval of {coverage}; give a larger number of them",
                coverage=coverage,
            )
        )


def _first_order(measurand: Measurand, scenario: Scenario | None, coverage: float) -> tuple[tuple[float, float], float]:
    """Return the first-order coverage interval and u. A model with no derivative gives NaN for the ends and 0 for u."""
    try:
        budget = Budget(measurand(FirstOrder(scenario)))
    except NoDerivative:
        return (math.nan, math.nan), 0.0
    expanded = budget.expanded(coverage)
    return (budget.value - expanded, budget.value + expanded), budget.u


def _standard_deviation(values: Trials, mean: float) -> float:
    sum_of_squares = math.fsum(np.square(part - mean).sum() for part in _blocks(values, BLOCK))
    return math.sqrt(sum_of_squares / (len(values) - 1))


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
    """Return the distribution of a measurand under a scenario.

    `trials`, `seed`, `digits` and `coverage` are as in `Model.monte_carlo`. `block` is the number of trials that are
    calculated at once. `threads` is the number of blocks that run side by side, if the number of trials is fixed.
    """
    _check_settings(trials, coverage, block)
    first_order, first_order_u = _first_order(measurand, scenario, coverage)
    values = np.empty(int(trials or MOST_TRIALS))  # Pages that are never written take no memory.

    def fill(block_number: int, part: Trials) -> None:
        with np.errstate(all="ignore"):  # A trial that has no value is reported once, below.
            result = measurand(Sampling(scenario, seed, block_number, len(part)))
        part[:] = result[1:] if isinstance(result, np.ndarray) else result
        if not np.isfinite(part).all():
            raise ValueError(say("the model has no finite value for some trials: an input's distribution is too wide"))

    converged = None
    if trials:
        with ThreadPoolExecutor(threads or min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
            tasks = []
            for block_number, part in enumerate(_blocks(values, block)):
                # The model must see the caller's context in every thread.
                tasks.append(pool.submit(copy_context().run, fill, block_number, part))
            for task in tasks:
                task.result()
    else:
        intervals: list[tuple[float, float]] = []
        for block_number, part in enumerate(_blocks(values, block)):
            fill(block_number, part)
            intervals.append(_symmetric_interval(*_tails(part, coverage)))
            block_tolerance = _tolerance(first_order_u or float(part.std()), digits)
            converged = _is_stable(intervals, first_order, block_tolerance)
            if converged:
                values = values[: (block_number + 1) * block]
                break

    tails = _tails(values, coverage)
    mean = float(values.mean())
    u = _standard_deviation(values, mean)
    symmetric = _symmetric_interval(*tails)
    tolerance = _tolerance(first_order_u or u, digits)
    ends = zip(first_order, symmetric, strict=True)
    validated = all(abs(first_order_end - simulated_end) <= tolerance for first_order_end, simulated_end in ends)
    edges, density = _histogram(values, symmetric)
    return MonteCarlo(
        trials=len(values),
        seed=seed,
        mean=mean,
        u=u,
        symmetric=symmetric,
        shortest=_shortest_interval(*tails),
        first_order=first_order,
        tolerance=tolerance,
        validated=validated,
        converged=converged,
        edges=edges,
        density=density,
        coverage=coverage,
    )
