"""This module follows an item over time: its drift, the agreement of its periods, and when it leaves its limit."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from .stored_tests import FollowedResult, StoredTest

DAYS_PER_YEAR = 365.25
_FURTHEST_YEARS = 30  # The fitted line is not followed further than this from the last test.
_FEWEST_PERIODS_TO_EXTRAPOLATE = 3


def _weighted_sum(terms: Sequence[tuple[float, FollowedResult]]) -> FollowedResult:
    """Return a sum of results, each of which is given with its weight.

    An input that two periods share has its contributions added before they are squared. So they cancel in a difference.
    """
    contributions: dict[str, float] = defaultdict(float)
    for weight, result in terms:
        for name, contribution in result.parts.items():
            contributions[name] += weight * contribution
    value = math.fsum(weight * result.value for weight, result in terms)
    _, first = terms[0]
    return first._replace(value=value, parts=contributions)


def _u_of_weighted_sum(terms: Sequence[tuple[float, FollowedResult]]) -> float:
    return math.hypot(*_weighted_sum(terms).parts.values())


class Drift(NamedTuple):
    """A result's change per year and the standard uncertainty of that change, both in the result's unit."""

    per_year: float
    u: float


class Period(NamedTuple):
    """One test's result with its U, and its E_n against the period before."""

    test: StoredTest
    result: FollowedResult
    expanded: float
    normalised_error: float | None
    is_as_found: bool = False


@dataclass
class DriftHistory:
    """One result of one item, over the periods in which the item was verified.

    Attributes
    ----------
    quantity
        The name of the result.
    tests, observed
        Each period's test and that test's result, oldest first.
    lower, upper
        The limits of the result, where it has any.
    found
        Each period's result before the item was adjusted, or None for a period without an adjustment.
    """

    quantity: str
    tests: list[StoredTest]
    observed: list[FollowedResult]
    lower: float | None
    upper: float | None
    found: list[FollowedResult | None] = field(default_factory=list)

    @cached_property
    def without_adjustments(self) -> list[FollowedResult]:
        """Each period's result as it would have been with today's adjustment.

        The change from one period to the next is then the one from its as-left result to the next as-found result.
        """
        restated = list(self.observed)
        for index, found in enumerate(self.found):
            if found:
                adjustment = [(1.0, self.observed[index]), (-1.0, found)]
                restated[:index] = [_weighted_sum([(1.0, earlier), *adjustment]) for earlier in restated[:index]]
        return restated

    @property
    def expanded(self) -> list[float]:
        """The expanded uncertainty U (k = 2) of each period's result."""
        return [2 * _u_of_weighted_sum([(1, result)]) for result in self.observed]

    @property
    def normalised_errors(self) -> list[float | None]:
        """Each period's E_n against the period before. It is None for the first period, and where there is no U."""
        errors: list[float | None] = [None]
        for old, new in pairwise(self.without_adjustments):
            change = new.value - old.value
            expanded = 2 * _u_of_weighted_sum([(1, new), (-1, old)])
            errors.append(change / expanded if expanded else None)
        return errors

    def periods(self) -> Iterator[Period]:
        """Yield each period's result. That of an adjusted item follows its result as found, which has the E_n."""
        found_results = self.found or [None] * len(self.tests)
        columns = (self.tests, found_results, self.observed, self.expanded, self.normalised_errors)
        for test, found, result, expanded, normalised_error in zip(*columns, strict=True):
            if found:
                yield Period(test, found, 2 * _u_of_weighted_sum([(1, found)]), normalised_error, is_as_found=True)
            yield Period(test, result, expanded, None if found else normalised_error)

    @cached_property
    def _years(self) -> list[float]:
        """The time of each test, in years since the first."""
        return [(test.date - self.tests[0].date).days / DAYS_PER_YEAR for test in self.tests]

    @cached_property
    def drift(self) -> Drift | None:
        """The least-squares change per year, or None if all the tests are of one day.

        Its uncertainty is propagated from the periods' inputs, or taken from the residuals if that gives more.
        """
        mean_years = fmean(self._years)
        centred_years = [years - mean_years for years in self._years]
        sum_of_squares = math.fsum(years**2 for years in centred_years)
        mean_value = fmean(result.value for result in self.without_adjustments)
        if not sum_of_squares:
            return None
        points = list(zip(centred_years, self.without_adjustments, strict=True))
        # The slope is a weighted sum of the results, so its uncertainty is propagated with the same weights.
        terms = [(years / sum_of_squares, result) for years, result in points]
        slope = math.fsum(weight * (result.value - mean_value) for weight, result in terms)
        squared_residuals = math.fsum((result.value - mean_value - slope * years) ** 2 for years, result in points)
        degrees_of_freedom = len(points) - 2
        u_from_residuals = 0.0
        if degrees_of_freedom > 0:
            u_from_residuals = math.sqrt(squared_residuals / degrees_of_freedom / sum_of_squares)
        return Drift(slope, max(_u_of_weighted_sum(terms), u_from_residuals))

    @property
    def drifting(self) -> bool:
        """Whether the drift has an uncertainty, and is larger than its U."""
        return self.drift is not None and 0 < 2 * self.drift.u < abs(self.drift.per_year)

    @property
    def state(self) -> str:
        """The judgement of the drift: `before_expiry`, `drifting`, `steady` or `drift_unjudged`.

        `before_expiry` means that the result drifts out of its limit before the item's certificate ends.
        """
        if self.drifting:
            valid_until = self.tests[-1].valid_until
            if self.leaves_limit and valid_until and self.leaves_limit <= valid_until:
                return "before_expiry"
            return "drifting"
        if self.drift and self.drift.u:
            return "steady"
        return "drift_unjudged"

    def fitted(self, day: datetime.date) -> float:
        """Return the value of the fitted line on a day."""
        centred_years = (day - self.tests[0].date).days / DAYS_PER_YEAR - fmean(self._years)
        slope = self.drift.per_year if self.drift else 0.0
        return fmean(result.value for result in self.without_adjustments) + slope * centred_years

    @cached_property
    def leaves_limit(self) -> datetime.date | None:
        """The day on which the fitted line crosses the limit that it is heading for, or None if that is not known.

        A line whose slope is within its uncertainty is heading nowhere, and so gives no day.
        """
        if len(self.tests) < _FEWEST_PERIODS_TO_EXTRAPOLATE or not self.drift or not self.drifting:
            return None
        limit = self.upper if self.drift.per_year > 0 else self.lower
        if limit is None:
            return None
        last_day = self.tests[-1].date
        years = (limit - self.fitted(last_day)) / self.drift.per_year
        if abs(years) <= _FURTHEST_YEARS:
            return last_day + datetime.timedelta(days=round(DAYS_PER_YEAR * years))
        return None


def _since_last_alteration(tests: list[StoredTest]) -> list[StoredTest]:
    """Return the tests from the last one that found the item altered, or all the tests if none did."""
    start = 0
    for index, test in enumerate(tests):
        if test.item.get("altered") and not test.found:
            start = index
    return tests[start:]


def _values_by_name(results: dict[str, FollowedResult]) -> dict[str, float]:
    return {name: result.value for name, result in results.items()}


def volume_history(tests: list[StoredTest]) -> list[DriftHistory]:
    """Return the history of an item's volume, if it has one. Its limits lie about the volume that is certified now."""
    measured = [test for test in tests if "volume" in test.observed]
    if not measured:
        return []
    measured = _since_last_alteration(measured)
    certified = [test for test in measured if test.valid_until]
    current = certified[-1] if certified else measured[-1]
    current_values = _values_by_name(current.observed)

    def volume_as_now(results: dict[str, FollowedResult]) -> FollowedResult:
        volume = current.followed.volume_as_now(_values_by_name(results), current_values)
        return results["volume"]._replace(value=volume)

    observed = [volume_as_now(test.observed) for test in measured]
    found = [volume_as_now(test.found) if "volume" in test.found else None for test in measured]
    relative_limit = (current.mpe or current.followed.volume_limit) / 100
    if not relative_limit:  # A tank that was only calibrated has no permissible error.
        return [DriftHistory("volume", measured, observed, None, None, found)]
    lower = current_values["volume"] * (1 - relative_limit)
    upper = current_values["volume"] * (1 + relative_limit)
    return [DriftHistory("volume", measured, observed, lower, upper, found)]


def result_histories(tests: list[StoredTest]) -> list[DriftHistory]:
    """Return a history for each result of the last test, with the limits of that test."""
    histories = []
    for name, last_result in tests[-1].observed.items():
        tests_with_result = [test for test in tests if name in test.observed]
        observed = [test.observed[name] for test in tests_with_result]
        found = [test.found.get(name) for test in tests_with_result]
        histories.append(DriftHistory(name, tests_with_result, observed, last_result.lower, last_result.upper, found))
    return histories


def worst_point_history(tests: list[StoredTest]) -> list[DriftHistory]:
    """Return only the history of the result that is now furthest from zero."""
    return [max(result_histories(tests), key=lambda history: abs(history.observed[-1].value))]


def drift_histories(tests: list[StoredTest]) -> list[DriftHistory]:
    """Return the histories of one item, as its regulation asks them to be followed."""
    valid = [test for test in tests if test.entry.issued and test.observed and not test.is_withdrawn_for_error]
    if not valid:
        return []
    functions_by_trend = {"volume": volume_history, "each": result_histories, "worst": worst_point_history}
    histories_of = functions_by_trend[valid[-1].followed.trend]
    return histories_of(valid)
