"""An item's history: drift, agreement between periods, and when it will leave its limit."""

import datetime
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import fmean

from .stored_tests import FollowedResult, StoredTest

YEAR = 365.25
_FURTHEST_YEARS = 30


def _u_of_sum(weighted: Sequence[tuple[float, FollowedResult]]) -> float:
    """What two periods share adds up before it is squared, and so cancels in a difference."""
    parts: dict[str, float] = defaultdict(float)
    for weight, each in weighted:
        for name, contribution in each.parts.items():
            parts[name] += weight * contribution
    return math.hypot(*parts.values())


@dataclass
class DriftHistory:
    quantity: str
    tests: list[StoredTest]
    observed: list[FollowedResult]
    lower: float | None
    upper: float | None

    @property
    def expanded(self) -> list[float]:
        return [2 * _u_of_sum([(1, each)]) for each in self.observed]

    @property
    def normalised_errors(self) -> list[float | None]:
        """En of each period against the one before."""
        pairs = ((new.value - old.value, 2 * _u_of_sum([(1, new), (-1, old)])) for old, new in pairwise(self.observed))
        return [None, *(change / expanded if expanded else None for change, expanded in pairs)]

    @cached_property
    def _years(self) -> list[float]:
        return [(each.date - self.tests[0].date).days / YEAR for each in self.tests]

    @cached_property
    def drift(self) -> tuple[float, float] | None:
        """The least-squares change per year, and its u: propagated, or from the residuals if that is larger."""
        centred = [each - fmean(self._years) for each in self._years]
        squares, middle = math.fsum(each**2 for each in centred), fmean(each.value for each in self.observed)
        if not squares:
            return None
        weighted = [(years / squares, each) for years, each in zip(centred, self.observed, strict=True)]
        rate = math.fsum(weight * (each.value - middle) for weight, each in weighted)
        residuals = math.fsum(
            (each.value - middle - rate * years) ** 2 for years, each in zip(centred, self.observed, strict=True)
        )
        scatter = math.sqrt(residuals / (len(centred) - 2) / squares) if len(centred) > 2 else 0.0
        return rate, max(_u_of_sum(weighted), scatter)

    @property
    def drifting(self) -> bool:
        return self.drift is not None and 0 < 2 * self.drift[1] < abs(self.drift[0])

    @property
    def state(self) -> str:
        leaves, expires = self.leaves_limit, self.tests[-1].valid_until
        if self.drifting:
            return "before_expiry" if leaves and expires and leaves <= expires else "drifting"
        return "steady" if self.drift and self.drift[1] else "drift_unjudged"

    def fitted(self, day: datetime.date) -> float:
        years = (day - self.tests[0].date).days / YEAR - fmean(self._years)
        return fmean(each.value for each in self.observed) + (self.drift[0] if self.drift else 0.0) * years

    @cached_property
    def leaves_limit(self) -> datetime.date | None:
        """When the fitted line crosses the limit it is heading for. It takes three periods."""
        if len(self.tests) < 3 or not self.drift or not self.drift[0]:
            return None
        limit, last = self.upper if self.drift[0] > 0 else self.lower, self.tests[-1].date
        years = math.inf if limit is None else (limit - self.fitted(last)) / self.drift[0]
        return last + datetime.timedelta(days=round(YEAR * years)) if abs(years) <= _FURTHEST_YEARS else None


def _volume_history(tests: list[StoredTest]) -> DriftHistory:
    """The limits lie about the volume that is certified now."""
    tests = tests[max((at for at, each in enumerate(tests) if each.item.get("altered")), default=0) :]
    current = next((each for each in reversed(tests) if each.valid_until), tests[-1])
    now = {name: result.value for name, result in current.observed.items()}
    observed = []
    for test in tests:
        then = {name: result.value for name, result in test.observed.items()}
        observed.append(test.observed["volume"]._replace(value=current.followed.volume_as_now(then, now)))
    band = (current.mpe or current.followed.volume_limit) / 100
    return DriftHistory("volume", tests, observed, now["volume"] * (1 - band), now["volume"] * (1 + band))


def volume_history(tests: list[StoredTest]) -> list[DriftHistory]:
    measured = [each for each in tests if "volume" in each.observed]
    return [_volume_history(measured)] if measured else []


def result_histories(tests: list[StoredTest]) -> list[DriftHistory]:
    found = []
    for name, last in tests[-1].observed.items():
        having = [each for each in tests if name in each.observed]
        found.append(DriftHistory(name, having, [each.observed[name] for each in having], last.lower, last.upper))
    return found


def worst_point_history(tests: list[StoredTest]) -> list[DriftHistory]:
    return [max(result_histories(tests), key=lambda each: abs(each.observed[-1].value))]


def drift_histories(tests: list[StoredTest]) -> list[DriftHistory]:
    """Return the histories of one item, as its regulation asks them to be followed."""
    valid = [test for test in tests if test.entry.issued and test.observed and not test.is_withdrawn_for_error]
    if not valid:
        return []
    trends = {"volume": volume_history, "each": result_histories, "worst": worst_point_history}
    return trends[valid[-1].followed.trend](valid)
