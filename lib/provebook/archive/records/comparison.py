"""This module compares a record's stored results with recalculated ones."""

import math
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from provebook.basis.releases import releases_after
from provebook.regulations.common.findings import GENERAL

Json = Mapping[str, Any]  # These are results or a part of them. In a forged record they may hold anything.
RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-12  # This allows for rounding noise in a number that should be zero.
# These paths tell how a release read the sheets and worded what it found. Another release does not derive them again.
_FACTS_OF_A_RECORD = ("*.message", "as_read.*", "tables.*.places", "tables.*.places.*")
_ABSENT = "(absent)"
# In these lists, rows of equal size may swap places. So each row is found by this key, and not by its position.
_ROW_KEYS = {"budget": "input", "by_instrument": "instrument"}
_ONE_TRIAL_WITH_MARGIN = 1.5  # A histogram's count that differs by less than this differs by one trial at most.


class Difference(NamedTuple):
    """A value that differs from the stored one. Its `path` is a place in the results, such as `results.volume.U`."""

    path: str
    stored: Any
    recalculated: Any


def same_number(stored: float, new: float) -> bool:
    """Tell whether two numbers agree within the audit's tolerance."""
    return math.isclose(stored, new, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _rows_by_key(rows: list[Any], key: str) -> dict[Any, Any]:
    return {row.get(key): row for row in rows if isinstance(row, dict)}


def _differences_below(stored: Any, new: Any, path: str) -> Iterator[Difference]:
    """Yield each difference between two pieces of JSON data, which lie at this path in the results."""
    if isinstance(stored, list) and isinstance(new, list):
        name = path.rpartition(".")[2]
        if name in _ROW_KEYS and len(stored) == len(new):
            stored = _rows_by_key(stored, _ROW_KEYS[name])
            new = _rows_by_key(new, _ROW_KEYS[name])
        else:
            stored = dict(enumerate(stored))
            new = dict(enumerate(new))
    if isinstance(stored, dict) and isinstance(new, dict):
        for key in stored | new:
            inner_path = f"{path}.{key}".lstrip(".")
            yield from _differences_below(stored.get(key, _ABSENT), new.get(key, _ABSENT), inner_path)
        return
    are_numbers = _is_number(stored) and _is_number(new)
    agree = same_number(stored, new) if are_numbers else stored == new
    if not agree:
        yield Difference(path, stored, new)


def _is_explained_by_version(difference: Difference, version: str) -> bool:
    """Tell whether a difference lies in a fact of the record, or in a key that is known to have come later."""
    patterns = list(_FACTS_OF_A_RECORD)
    if difference.stored == _ABSENT:
        for release in releases_after(version):
            patterns += release.keys
    return any(fnmatchcase(difference.path, pattern) for pattern in patterns)


def _under_a_clause(findings: list[Json]) -> list[Json]:
    """Return the findings that rest on a regulation. The others decide nothing, and each release has its own."""
    return [finding for finding in findings if finding["clause"] != GENERAL]


def _sampling_differences(stored: Json, new: Json) -> Iterator[Difference]:
    """Yield each Monte Carlo interval that is missing, or whose ends have moved by more than six standard errors.

    This looser comparison is for another version of NumPy, which may draw other random numbers.
    """
    for result_path, stored_simulation in stored["monte_carlo"].items():
        new_simulation = new.get("monte_carlo", {}).get(result_path)
        path = f"monte_carlo.{result_path}.symmetric"
        stored_interval = stored_simulation["symmetric"]
        low, high = stored_interval
        if not new_simulation:
            yield Difference(path, stored_interval, _ABSENT)
            continue
        tolerance = 12 * (high - low) / math.sqrt(new_simulation["trials"])
        new_interval = new_simulation["symmetric"]
        ends = zip(stored_interval, new_interval, strict=True)
        if any(abs(stored_end - new_end) > tolerance for stored_end, new_end in ends):
            yield Difference(path, stored_interval, new_interval)


def _is_one_trial(difference: Difference, new: Json) -> bool:
    """Tell whether a difference is only one trial in a bar of a Monte Carlo histogram.

    The interval's ends lie on edges of the histogram, so rounding decides on which side those two trials count.
    """
    result_path, separator, _ = difference.path.removeprefix("monte_carlo.").rpartition(".density.")
    if not separator:
        return False
    simulation = new.get("monte_carlo", {}).get(result_path)
    if not simulation or not isinstance(difference.stored, float) or not isinstance(difference.recalculated, float):
        return False
    bar_width = simulation["edges"][1] - simulation["edges"][0]
    moved_trials = abs(difference.stored - difference.recalculated) * bar_width * simulation["trials"]
    return bool(moved_trials < _ONE_TRIAL_WITH_MARGIN)


def differing_keys(stored: Json, new: Json) -> list[Difference]:
    """Return every difference between two pieces of JSON data, with no allowance for their releases."""
    return list(_differences_below(stored, new, ""))


def differences(stored: Json, new: Json, same_numpy: bool = True) -> list[Difference]:
    """Return the differences between stored and recalculated results that neither rounding nor a release explains.

    Parameters
    ----------
    same_numpy
        Whether the same version of NumPy made both. If not, Monte Carlo is compared only by its intervals.
    """
    has_other_samples = not same_numpy and "monte_carlo" in stored
    left_out = ("version", "monte_carlo") if has_other_samples else ("version",)
    stored_part = {key: value for key, value in stored.items() if key not in left_out}
    new_part = {key: value for key, value in new.items() if key not in left_out}
    is_other_version = stored["version"] != new["version"]
    if is_other_version and "findings" in stored:
        stored_part["findings"] = _under_a_clause(stored["findings"])
        new_part["findings"] = _under_a_clause(new["findings"])
    unexplained = []
    for difference in _differences_below(stored_part, new_part, ""):
        if _is_one_trial(difference, new):
            continue
        if is_other_version and _is_explained_by_version(difference, stored["version"]):
            continue
        unexplained.append(difference)
    if has_other_samples:
        unexplained += _sampling_differences(stored, new)
    return unexplained
