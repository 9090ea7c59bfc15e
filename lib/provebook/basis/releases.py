"""What each release changed in the calculation, so that an older record is audited under the rules that it applied.

A new rule under a clause needs only its name here. A corrected number and a changed verdict also ask `applies(name)`
where the old way and the new one part. Readers, queries and remarks have no entry: an older record is recalculated
from the readings that it stored, and what it asked and remarked is not derived again.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Release(NamedTuple):
    rules: tuple[str, ...]
    corrections: Mapping[str, str]  # of a wrong number: its name, and what was wrong
    keys: tuple[str, ...]  # patterns of the paths that it added to results.json


FIRST = (0, 1, 0)
RELEASES = {
    (0, 2, 0): Release(
        rules=(
            "certain_units",
            "nominal_level",
            "remainder_sum",
            "loads_evenly_spread",
            "estimate_not_allowed",
            "density_exact",
        ),
        corrections={
            "timer_correction": "a rig's timer table and flows between runs left out the instruments' corrections",
            "shortest_time": "a rig's shortest measuring time was too short to fill its scale to the lower limit",
            "bench_density": "water weighed on a rig's bench was taken as pure, without the rig's density factor",
            "class_limits": "a tank or weights given only by class were taken as exact",
            "oil_barrel": "a barrel, unless written bbl or bbl/h, was taken as 31.5 gallons",
            "what_if_correlation": "a what-if on a standard's uncertainty dropped its correlation with other standards",
        },
        keys=("queries", "sources", "equations", "tables.*.lines"),
    ),
    (0, 3, 0): Release(
        rules=("unstated_conditions", "column_of_another_job"),
        corrections={
            "percent_correction": "the uncertainty of a meter's viscosity correction was taken as a share of it",
        },
        keys=(),
    ),
    (0, 4, 0): Release(
        rules=("regulation_limits", "no_timer", "no_test_meter", "own_temperature_change"),
        corrections={
            "written_resolution": "a master meter's last digit was taken from its readings after conversion to litres",
            "level_floor": "a tank's scatter could be smaller than the last digit of its levels allows",
            "bench_correction": "a mass weighed on a rig's bench lacked the corrections on the rig's certificate",
            "relative_what_if": "a relative uncertainty did not follow its value through a what-if",
        },
        keys=("as_read", "tables.*.last_digits"),
    ),
    (0, 5, 0): Release(rules=(), corrections={}, keys=("queries.*.place",)),
}
_left_out: ContextVar[frozenset[str]] = ContextVar("left_out", default=frozenset())


def version_number(version: str) -> tuple[int, ...] | None:
    """None for what was never a release's number."""
    parts = tuple(map(int, version.split("."))) if re.fullmatch(r"\d{1,4}\.\d{1,4}\.\d{1,4}", version) else None
    return parts if parts and parts >= FIRST else None


def releases_after(version: str) -> list[Release]:
    """A version that was never released is held to today's rules."""
    own = version_number(version)
    return [release for number, release in RELEASES.items() if own and number > own]


def corrections_after(version: str) -> dict[str, str]:
    return {name: what for release in releases_after(version) for name, what in release.corrections.items()}


def applies(change: str) -> bool:
    return change not in _left_out.get()


@contextmanager
def as_released(version: str, *corrections: str) -> Iterator[None]:
    """Calculate and judge as that release did, but with these later corrections."""
    later = {name for release in releases_after(version) for name in (*release.rules, *release.corrections)}
    token = _left_out.set(frozenset(later - set(corrections)))
    try:
        yield
    finally:
        _left_out.reset(token)
