"""This module formats numbers for display. No displayed value may seem to contradict its verdict."""

import math
from collections.abc import Iterable

from provebook.results.content import StoredResult
from provebook.results.limits import on_limit
from provebook.uncertainty.rounding import places_for, plain, round_half_even, significant
from provebook.uncertainty.tabulated import tabulated_k95, whole_dof

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_EXTRA_PLACES = 11


def _side_of_limit(value: float, limit: float) -> int:
    """Return -1, 0 or 1 for a value that is below, on or above the limit."""
    if on_limit(value, limit):
        return 0
    return 1 if value > limit else -1


def against_limits(value: float, places: int, limits: Iterable[float | None]) -> tuple[str, list[str]]:
    """Return a value and its limits as text. A limit of None is left out.

    The value has `places` decimals, and more if it needs them to stay on its true side of each printed limit.
    """
    bounds = [limit for limit in limits if limit is not None]
    true_sides = [_side_of_limit(value, limit) for limit in bounds]
    for shown_places in range(places, places + _MOST_EXTRA_PLACES + 1):
        text = round_half_even(value, shown_places)
        limit_texts = [plain(limit, max(4, shown_places - places_for(limit, 1) + 1)) for limit in bounds]
        shown_sides = [_side_of_limit(float(text), float(limit_text)) for limit_text in limit_texts]
        if shown_sides == true_sides:
            break
    return text, limit_texts


def places_of(result: StoredResult) -> int:
    """Return the number of decimals to which a result is printed.

    U has two significant digits, and the value ends at the same place. For a result without U, the unit decides.
    """
    value = result["value"]
    unit = result["unit"]
    has_uncertainty = result.get("U", 0) > 1e-12 * max(abs(value), 1)
    if has_uncertainty:
        return places_for(result["U"])
    if unit == "%":
        return min(places_for(value), 6) if value else 3
    if unit in ("mm", "kg/m3"):
        return 2
    return places_for(value, 4 if unit in ("L/min", "kg/min") else 7)


def value_text(result: StoredResult) -> str:
    """Return a result's value as it is printed, without its unit."""
    limits = (result.get("lower_limit"), result.get("limit"))
    text, _ = against_limits(result["value"], places_of(result), limits)
    return text


def compact_number(value: float, digits: int = 3) -> str:
    """Return a number to these significant digits, with a power of ten if it is very large or very small.

    This suits the cells of a budget, whose sizes range over many decades.
    """
    if not value:
        return plain(value, digits)
    if 1e-4 <= abs(value) < 1e7:
        return _to_digits(value, digits)
    return _scientific(value, digits)


def _to_digits(value: float, digits: int) -> str:
    """Round to these significant digits. Trailing zeros are kept only if there are three digits or fewer."""
    return plain(value, digits) if digits > 3 else significant(value, digits)


def _scientific(value: float, digits: int) -> str:
    power = -places_for(value, digits) + digits - 1
    mantissa = _to_digits(value / 10.0**power, digits)
    return f"{mantissa}×10{str(power).translate(_SUPERSCRIPT)}"


def dof_text(dof: float | None) -> str:
    """Return degrees of freedom as text, truncated as GUM G.4.1 says. None stands for infinity."""
    if dof is None:
        return "∞"
    return plain(whole_dof(dof), 4) if dof < 10_000 else _scientific(dof, 1)


def printed_k95(result: StoredResult) -> float:
    """Return the coverage factor that a table of Student's t gives for the result's ν as it is printed."""
    return tabulated_k95(result["dof"] or math.inf)


def printed_u95(result: StoredResult) -> float:
    """Return k·u with the printed k. The stored `U95` uses the fractional ν, which no table has."""
    return printed_k95(result) * result["u"]


def decimals_in(values: Iterable[float]) -> int:
    """Return the number of decimals that shows every reading of a column in full."""
    fractions = (plain(value, 12).partition(".")[2] for value in values)
    return max(map(len, fractions), default=0)


def unit_text(unit: str) -> str:
    """Return a unit as it is printed alone, such as `m³/h` for `m3/h` and `1/L` for `/L`."""
    text = unit.replace("m3", "m³").replace("mm2", "mm²")
    return "1" + text if unit.startswith("/") else text


def with_unit(text: str, unit: str) -> str:
    """Return a number's text followed by its unit, such as `12.5 /L`."""
    return f"{text} {unit_text(unit).removeprefix('1')}".rstrip()
