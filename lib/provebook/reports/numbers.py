"""Numbers for display. No displayed value may seem to contradict its verdict."""

import math
from collections.abc import Iterable

from provebook.results.content import StoredResult
from provebook.results.limits import on_limit
from provebook.uncertainty.rounding import places_for, plain, round_half_even, significant
from provebook.uncertainty.tabulated import tabulated_k95, whole_dof

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _side(value: float, limit: float) -> int:
    return 0 if on_limit(value, limit) else 1 if value > limit else -1


def against_limits(value: float, places: int, limits: Iterable[float | None]) -> tuple[str, list[str]]:
    """The value and its limits, with as many more digits as it takes for the value to stay on its side of each."""
    bounds = [limit for limit in limits if limit is not None]
    for extra in range(12):
        text = round_half_even(value, places + extra)
        texts = [plain(limit, max(4, places + extra - places_for(limit, 1) + 1)) for limit in bounds]
        if all(
            _side(float(text), float(shown)) == _side(value, limit) for shown, limit in zip(texts, bounds, strict=True)
        ):
            break
    return text, texts


def places_of(member: StoredResult) -> int:
    """U has two significant digits and the value ends at the same place. A figure without U goes by its unit."""
    if member.get("U", 0) > 1e-12 * max(abs(member["value"]), 1):
        return places_for(member["U"])
    if member["unit"] == "%":
        return min(places_for(member["value"]), 6) if member["value"] else 3
    return {"mm": 2, "kg/m3": 2, "L/min": places_for(member["value"], 4)}.get(
        member["unit"], places_for(member["value"], 7)
    )


def value_text(member: StoredResult) -> str:
    return against_limits(member["value"], places_of(member), (member.get("lower_limit"), member.get("limit")))[0]


def compact_number(value: float, digits: int = 3) -> str:
    """For a budget's cells, whose sizes range over many decades."""
    if not value or 1e-4 <= abs(value) < 1e7:
        return plain(value, digits) if digits > 3 or not value else significant(value, digits)
    return _scientific(value, digits)


def _scientific(value: float, digits: int) -> str:
    power = -places_for(value, digits) + digits - 1
    mantissa = plain(value / 10.0**power, digits) if digits > 3 else significant(value / 10.0**power, digits)
    return f"{mantissa}×10{str(power).translate(_SUPERSCRIPT)}"


def dof_text(dof: float | None) -> str:
    """Truncated, as GUM G.4.1 has it."""
    if dof is None:
        return "∞"
    return plain(whole_dof(dof), 4) if dof < 10_000 else _scientific(dof, 1)


def printed_k95(member: StoredResult) -> float:
    """Return the coverage factor that a table of Student's t gives for the result's ν as it is printed."""
    return tabulated_k95(member["dof"] or math.inf)


def printed_u95(member: StoredResult) -> float:
    """Return k·u with the printed k. The stored `U95` uses the fractional ν, which no table has."""
    return printed_k95(member) * member["u"]


def decimals_in(values: Iterable[float]) -> int:
    """The decimals that show every reading of a column in full."""
    return max((len(plain(value, 12).partition(".")[2]) for value in values), default=0)


def unit_text(unit: str) -> str:
    return ("1" if unit.startswith("/") else "") + unit.replace("m3", "m³").replace("mm2", "mm²")


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit_text(unit).removeprefix('1')}".rstrip()
