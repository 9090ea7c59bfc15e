"""This module lists what each release changed, so that an older record is audited under the rules that it applied.

A new rule under a clause needs only its name here. A corrected number and a changed verdict also ask `applies(name)`
where the old way and the new one differ. Readers, queries and remarks have no entry: an older record is recalculated
from the readings that it stored, and its queries and remarks are not derived again.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Release(NamedTuple):
    """What one release changed.

    Parameters
    ----------
    rules
        The names of its new rules and changed verdicts.
    corrections
        The name of each wrong number that it corrected, with what was wrong.
    keys
        Patterns of the paths that it added to `results.json`.
    """

    rules: tuple[str, ...]
    corrections: Mapping[str, str]
    keys: tuple[str, ...]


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
    (0, 6, 0): Release(rules=(), corrections={}, keys=()),
    (0, 7, 0): Release(
        rules=("suggested_factor", "suggested_multiplier", "could_pass_adjusted", "cannot_pass_adjusted"),
        corrections={},
        keys=(),
    ),
}
# These are the names of the changes that are switched off while an older record is recalculated.
_left_out: ContextVar[frozenset[str]] = ContextVar("left_out", default=frozenset())


def version_number(version: str) -> tuple[int, ...] | None:
    """Return a version such as `0.4.0` as three numbers, or None if it cannot be the number of a release."""
    if not re.fullmatch(r"\d{1,4}\.\d{1,4}\.\d{1,4}", version):
        return None
    number = tuple(map(int, version.split(".")))
    return number if number >= FIRST else None


def releases_after(version: str) -> list[Release]:
    """Return the releases that came after a version.

    A version that cannot be a release's has none, so it is held to today's rules.
    """
    given_number = version_number(version)
    if given_number is None:
        return []
    return [release for number, release in RELEASES.items() if number > given_number]


def corrections_after(version: str) -> dict[str, str]:
    """Return the name of each number that was corrected after a version, with what was wrong."""
    corrections: dict[str, str] = {}
    for release in releases_after(version):
        corrections.update(release.corrections)
    return corrections


def applies(change: str) -> bool:
    """Tell whether the rule or correction of this name is in force. Only `as_released` switches one off."""
    return change not in _left_out.get()


@contextmanager
def as_released(version: str, *corrections: str) -> Iterator[None]:
    """Calculate and judge as an older release did, within the `with` block.

    `corrections` names the later corrections that are to apply all the same.
    """
    later_changes: set[str] = set()
    for release in releases_after(version):
        later_changes.update(release.rules, release.corrections)
    token = _left_out.set(frozenset(later_changes - set(corrections)))
    try:
        yield
    finally:
        _left_out.reset(token)
