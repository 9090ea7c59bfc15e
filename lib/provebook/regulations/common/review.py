"""A regulation tells the periodic review which results to follow, and what is due between verifications."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, Protocol

from provebook.results.content import Due, Results, StoredResult


class PastTest(Protocol):
    """A stored test of an item, as the review knows it."""

    @property
    def date(self) -> datetime.date: ...

    @property
    def valid_until(self) -> datetime.date | None: ...

    @property
    def has_passed(self) -> bool:
        """Tell whether the test passed, got its document, and was not withdrawn for error."""

    @property
    def benches(self) -> Sequence[str]: ...

    @property
    def due(self) -> Sequence[Due]: ...

    @property
    def done(self) -> frozenset[str]:
        """Return the `checks` that the test passed, and the kinds of table that it has."""


class InterimDuty(NamedTuple):
    """A check that is due between two verifications, with its last day and the test that gave rise to it."""

    what: str  # It is a key in `words.toml`.
    date: datetime.date
    source: PastTest


def _no_duties(history: Sequence[PastTest], certified: PastTest) -> Iterable[InterimDuty]:
    return ()


def _volume_as_certified(earlier: Mapping[str, float], later: Mapping[str, float]) -> float:
    return earlier["volume"]


class Followed(NamedTuple):
    """What the review follows from one verification of an item to the next.

    Parameters
    ----------
    results
        A function that yields the followed results of one record, each with its name.
    trend
        `volume` follows that result between limits about its certified value. `each` follows every result between
        its own limits, and `worst` only the one that is now furthest from zero.
    quantity
        The name of the followed quantity, if the results are named only by their flows.
    volume_limit
        How far a volume may move, in %, if its record gives no permissible error.
    volume_as_now
        A function that takes the values of an earlier and of a later period. It returns the earlier volume,
        restated so that it can be compared with the later one.
    interim_duties
        A function that takes an item's tests, and the test whose certificate is in force. It yields what is due
        before that certificate ends.
    """

    results: Callable[[Results], Iterable[tuple[str, StoredResult]]]
    trend: Literal["volume", "each", "worst"]
    quantity: str = ""
    volume_limit: float = 0.0
    volume_as_now: Callable[[Mapping[str, float], Mapping[str, float]], float] = _volume_as_certified
    interim_duties: Callable[[Sequence[PastTest], PastTest], Iterable[InterimDuty]] = _no_duties


def named_results(*names: str) -> Callable[[Results], Iterable[tuple[str, StoredResult]]]:
    """Return a function for `Followed.results` that picks the results with these names from a record."""
    return lambda results: [(name, result) for name, result in results["results"].items() if name in names]


def errors_by_flow(results: Results) -> Iterator[tuple[str, StoredResult]]:
    """Yield a meter's error at each set flow."""
    for point in results.get("points", []):
        yield f"{point['set_flow']['value']:g} {point['set_flow']['unit']}", point["error"]
