"""What a regulation tells the periodic review: the results to follow, and the duties between two verifications."""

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
        """Whether it passed, got its document, and was not withdrawn for error."""

    @property
    def benches(self) -> Sequence[str]: ...

    @property
    def due(self) -> Sequence[Due]: ...

    @property
    def done(self) -> frozenset[str]:
        """The `checks` that it passed, and the kinds of table that it has."""


class InterimDuty(NamedTuple):
    what: str  # It is a key in `words.toml`.
    date: datetime.date
    source: PastTest


def _no_duties(history: Sequence[PastTest], certified: PastTest) -> Iterable[InterimDuty]:
    return ()


def _as_certified(then: Mapping[str, float], now: Mapping[str, float]) -> float:
    return then["volume"]


class Followed(NamedTuple):
    """What the review follows from one verification of an item to the next.

    Parameters
    ----------
    results
        It yields the results of one record that are followed, each with its name.
    trend
        `volume` follows that result between limits about its certified value. `each` follows every result between
        its own limits, and `worst` only the one that is now furthest from zero.
    quantity
        What is followed, where a result's own name is only a flow.
    volume_limit
        How far a volume may move, in %, if its record gives no permissible error.
    volume_as_now
        It takes the values of an earlier and of a later period, and returns the earlier volume on the later terms.
    interim_duties
        It takes an item's tests and the one whose certificate is in force, and yields what is due before that ends.
    """

    results: Callable[[Results], Iterable[tuple[str, StoredResult]]]
    trend: Literal["volume", "each", "worst"]
    quantity: str = ""
    volume_limit: float = 0.0
    volume_as_now: Callable[[Mapping[str, float], Mapping[str, float]], float] = _as_certified
    interim_duties: Callable[[Sequence[PastTest], PastTest], Iterable[InterimDuty]] = _no_duties


def named_results(*names: str) -> Callable[[Results], Iterable[tuple[str, StoredResult]]]:
    """Return a function for `Followed.results` that yields those of these results which a record has."""
    return lambda results: [(name, member) for name, member in results["results"].items() if name in names]


def errors_by_flow(results: Results) -> Iterator[tuple[str, StoredResult]]:
    """Yield a meter's error at each set flow."""
    for point in results.get("points", []):
        yield f"{point['set_flow']['value']:g} L/min", point["error"]
