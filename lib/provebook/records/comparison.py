"""Stored results against recalculated ones."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..jobs.upstream import Results

RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-12  # for what should be zero and is rounding noise
_ABSENT = "(absent)"
_ROW_KEYS = {"budget": "input", "by_instrument": "instrument"}  # rows of equal size may swap places


class Difference(NamedTuple):
    path: str
    stored: Any
    recalculated: Any


def _differences(stored: Any, new: Any, path: str, same_version: bool) -> Iterator[Difference]:
    name = path.rpartition(".")[2]
    if name in _ROW_KEYS and isinstance(stored, list) and isinstance(new, list) and len(stored) == len(new):
        stored, new = (
            {row.get(_ROW_KEYS[name]): row for row in rows if isinstance(row, dict)} for rows in (stored, new)
        )
    if isinstance(stored, list) and isinstance(new, list):
        stored, new = dict(enumerate(stored)), dict(enumerate(new))
        keys = list(stored | new)
    elif isinstance(stored, dict) and isinstance(new, dict):
        # Another version may add keys and word a message differently.
        keys = list(stored | new) if same_version else [key for key in stored if key != "message"]
    else:
        numbers = all(isinstance(each, int | float) and not isinstance(each, bool) for each in (stored, new))
        if not (
            math.isclose(stored, new, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)
            if numbers
            else stored == new
        ):
            yield Difference(path, stored, new)
        return
    for key in keys:
        yield from _differences(
            stored.get(key, _ABSENT), new.get(key, _ABSENT), f"{path}.{key}".lstrip("."), same_version
        )


def _sampling_differences(stored: Results, new: Results) -> Iterator[Difference]:
    """Another NumPy may draw other random numbers. The intervals must then agree within six standard errors."""
    for path, theirs in stored["monte_carlo"].items():
        ours = new.get("monte_carlo", {}).get(path)
        low, high = theirs["symmetric"]
        slack = 12 * (high - low) / math.sqrt(ours["trials"]) if ours else 0.0
        if not ours or any(abs(a - b) > slack for a, b in zip(theirs["symmetric"], ours["symmetric"], strict=True)):
            yield Difference(
                f"monte_carlo.{path}.symmetric", theirs["symmetric"], ours["symmetric"] if ours else _ABSENT
            )


def differences(stored: Results, new: Results, same_numpy: bool = True) -> list[Difference]:
    by_sampling = not same_numpy and "monte_carlo" in stored
    left_out = ("version", "monte_carlo") if by_sampling else ("version",)
    theirs, ours = ({key: value for key, value in each.items() if key not in left_out} for each in (stored, new))
    found = list(_differences(theirs, ours, "", stored["version"] == new["version"]))
    return found + list(_sampling_differences(stored, new) if by_sampling else ())
