"""Stored results against recalculated ones."""

import math
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from provebook.basis.releases import releases_after
from provebook.regulations.common.findings import GENERAL

Json = Mapping[str, Any]  # results or a part of them, which may be anything in a forged record
RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-12  # for what should be zero and is rounding noise
# These tell how a release read the sheets and worded what it found. Another release does not derive them again.
_FACTS_OF_A_RECORD = ("*.message", "as_read.*", "tables.*.places", "tables.*.places.*")
_ABSENT = "(absent)"
_ROW_KEYS = {"budget": "input", "by_instrument": "instrument"}  # rows of equal size may swap places


class Difference(NamedTuple):
    path: str
    stored: Any
    recalculated: Any


def same_number(stored: float, new: float) -> bool:
    return math.isclose(stored, new, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)


def _differences(stored: Any, new: Any, path: str) -> Iterator[Difference]:
    name = path.rpartition(".")[2]
    if name in _ROW_KEYS and isinstance(stored, list) and isinstance(new, list) and len(stored) == len(new):
        stored, new = (
            {row.get(_ROW_KEYS[name]): row for row in rows if isinstance(row, dict)} for rows in (stored, new)
        )
    if isinstance(stored, list) and isinstance(new, list):
        stored, new = dict(enumerate(stored)), dict(enumerate(new))
    if isinstance(stored, dict) and isinstance(new, dict):
        for key in stored | new:
            yield from _differences(stored.get(key, _ABSENT), new.get(key, _ABSENT), f"{path}.{key}".lstrip("."))
        return
    numbers = all(isinstance(each, int | float) and not isinstance(each, bool) for each in (stored, new))
    if not (same_number(stored, new) if numbers else stored == new):
        yield Difference(path, stored, new)


def _is_a_matter_of_versions(found: Difference, version: str) -> bool:
    """Tell whether a difference lies in a fact of the record, or in a key that is known to have come later."""
    patterns = list(_FACTS_OF_A_RECORD)
    if found.stored == _ABSENT:
        patterns += [key for release in releases_after(version) for key in release.keys]
    return any(fnmatchcase(found.path, pattern) for pattern in patterns)


def _under_a_clause(findings: list[Json]) -> list[Json]:
    """Leave out the remarks that rest on no regulation. They decide nothing, and each release has its own."""
    return [finding for finding in findings if finding["clause"] != GENERAL]


def _sampling_differences(stored: Json, new: Json) -> Iterator[Difference]:
    """Another NumPy may draw other random numbers. The intervals must then agree within six standard errors."""
    for path, theirs in stored["monte_carlo"].items():
        ours = new.get("monte_carlo", {}).get(path)
        low, high = theirs["symmetric"]
        slack = 12 * (high - low) / math.sqrt(ours["trials"]) if ours else 0.0
        if not ours or any(abs(a - b) > slack for a, b in zip(theirs["symmetric"], ours["symmetric"], strict=True)):
            yield Difference(
                f"monte_carlo.{path}.symmetric", theirs["symmetric"], ours["symmetric"] if ours else _ABSENT
            )


def _is_one_trial(found: Difference, new: Json) -> bool:
    """The interval's ends lie on edges of the histogram, so rounding decides on which side those two trials count."""
    path, divided, _ = found.path.removeprefix("monte_carlo.").rpartition(".density.")
    simulation = new.get("monte_carlo", {}).get(path) if divided else None
    if not simulation or not isinstance(found.stored, float) or not isinstance(found.recalculated, float):
        return False
    width = simulation["edges"][1] - simulation["edges"][0]
    return bool(abs(found.stored - found.recalculated) * width * simulation["trials"] < 1.5)


def differing_keys(stored: Json, new: Json) -> list[Difference]:
    """Return every difference between two pieces of JSON data, of whatever release."""
    return list(_differences(stored, new, ""))


def differences(stored: Json, new: Json, same_numpy: bool = True) -> list[Difference]:
    by_sampling = not same_numpy and "monte_carlo" in stored
    left_out = ("version", "monte_carlo") if by_sampling else ("version",)
    theirs, ours = ({key: value for key, value in each.items() if key not in left_out} for each in (stored, new))
    if stored["version"] != new["version"] and "findings" in stored:
        theirs["findings"] = _under_a_clause(stored["findings"])
        ours["findings"] = _under_a_clause(new["findings"])
    found = [each for each in _differences(theirs, ours, "") if not _is_one_trial(each, new)]
    if stored["version"] != new["version"]:
        found = [each for each in found if not _is_a_matter_of_versions(each, stored["version"])]
    return found + list(_sampling_differences(stored, new) if by_sampling else ())
