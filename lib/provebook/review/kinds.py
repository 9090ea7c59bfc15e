"""What the review asks of each kind of item: its histories, and its duties between verifications."""

import datetime
from collections.abc import Callable, Iterable
from typing import NamedTuple

from . import drift, due
from .archive import Test


class Kind(NamedTuple):
    histories: Callable[[list[Test]], Iterable[drift.History]]  # from its tests that have values
    interim_duties: Callable[[list[Test], Test], Iterable[due.Duty]] = lambda history, certified: ()
    quantity: str = ""  # what a history follows, where its own name is only a flow


KINDS = {
    "tank": Kind(drift.of_the_volume),
    "prover": Kind(drift.of_the_volume),
    "meter": Kind(drift.of_the_worst_point, quantity="error"),
    "rig": Kind(drift.of_each_result, due.checks_of_a_rig),
}


def histories(tests: list[Test]) -> list[drift.History]:
    """Of one item."""
    valid = [each for each in tests if each.entry.issued and each.observed and not each.in_error]
    return list(KINDS[valid[-1].family].histories(valid)) if valid else []


def duties(tests: list[Test], as_of: datetime.date) -> list[due.Duty]:
    """Of one item."""
    verification = due.next_verification(tests, as_of)
    if verification is None or verification.ended:
        return [verification] if verification else []
    assert isinstance(verification.source, Test)
    return [verification, *KINDS[verification.kind].interim_duties(tests, verification.source)]
