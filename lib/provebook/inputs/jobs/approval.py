"""This module reads the range and the U for which a set-up is approved, as far as its free text states them."""

import re
from contextlib import suppress
from typing import NamedTuple

from provebook.inputs.sheets.text import split_number, to_halfwidth
from provebook.inputs.sheets.units import RELATIVE, convert, is_common_unit

_NUMBER = r"\d+(?:\.\d+)?"
_UNIT = r"[^\W\d][\w/·³⁻¹]*"
# This is what stands between the two ends of a range, such as `~`, `至` or `to`.
_TO = r"\s*(?:[~〜∼—…-]+|\.{2,}|至|到|to)\s*"
# This matches `(100 ~ 500) L/min` or `5 L to 2 m3`. Each end gives a number and a unit, but the first may lack a unit.
_SPAN = re.compile(rf"(?<![\w.,])\(?({_NUMBER})\s*({_UNIT})??{_TO}({_NUMBER})\s*\)?\s*({_UNIT})", re.ASCII)
# This matches `≤ 500 L` or `不大于 500 L`.
_UP_TO = re.compile(rf"(?i)(?:≤|<=|up to|不大于|不超过)\s*({_NUMBER})\s*({_UNIT})", re.ASCII)
# This matches `DN25~DN50` or `DN(25~50)`.
_BORES = re.compile(rf"(?i)DN\s*\(?(\d+){_TO}(?:DN\s*)?(\d+)")
# This matches a thousands separator or a power of ten, as in `1,000`, `1 000` or `2×10`.
_SEPARATOR_OR_POWER = re.compile(r"\d[, ]\d{3}(?!\d)|\d\s*[×x*]\s*10")
# The longer words come first, because they contain the shorter ones.
_CHINESE_UNITS = {"立方米/小时": "m3/h", "立方米": "m3", "升/分钟": "L/min", "升/分": "L/min", "毫升": "mL", "升": "L"}

# This matches `U =`, `Urel:` or `U (k=2) ≤`.
_SYMBOL = r"(?<![A-Za-z])U(?:_?r(?:el)?)?(?:\s*\(k ?= ?[\d.]+\))?\s*[=:≤]"
# This matches `U = 0.05 %`, `不确定度为 0.05 %` or a bare `0.05 %`. Its group is the text from the number on.
_EXPANDED = re.compile(rf"(?:.*?(?:{_SYMBOL}|不确定度\s*[=:≤为]?))?\s*(\d.*)")
# This matches two numbers that form a range, as in `0.05 % ~ 0.1 %`, but not the power of ten in `5×10-4`.
_RANGE_OF_NUMBERS = re.compile(rf"\d\s*%?{_TO}\d(?<!10-\d)")
# This matches `k = 2`.
_COVERAGE_FACTOR = re.compile(rf"k\s*=\s*({_NUMBER})")
# This matches the negative exponent in `5×10⁻⁴`, `5×10^-4` or `5e-4`.
_NEGATIVE_EXPONENT = re.compile(r"10\^?\(?[-⁻]|[eE]-")

Span = tuple[float, float]


class ApprovedUncertainty(NamedTuple):
    """An expanded uncertainty for k = 2."""

    amount: float
    unit: str  # The unit of a relative uncertainty is %.


def approved_spans(text: str, unit: str) -> list[Span]:
    """Return the ranges in a text such as `(100 ~ 500) L/min; DN25~DN50` that are of one kind of quantity.

    Parameters
    ----------
    text
        The set-up's `range`.
    unit
        The unit in which the ranges are wanted, or `DN` for nominal bores.

    Returns
    -------
    The lower and upper end of each range. The list is empty if the text has none that can be read with certainty.
    """
    text = to_halfwidth(text)
    if unit == "DN":
        return [(float(low), float(high)) for low, high in _BORES.findall(text)]
    if _SEPARATOR_OR_POWER.search(text):
        return []
    for chinese, symbol in _CHINESE_UNITS.items():
        text = text.replace(chinese, symbol)
    written = _SPAN.findall(text)
    for high, high_unit in _UP_TO.findall(text):
        written.append(("0", "", high, high_unit))
    spans = []
    for low, low_unit, high, high_unit in written:
        if is_common_unit(high_unit, unit):
            with suppress(ValueError):
                first = convert(float(low), low_unit or high_unit, unit)
                second = convert(float(high), high_unit, unit)
                spans.append((min(first, second), max(first, second)))
    return spans


def approved_uncertainty(text: str) -> ApprovedUncertainty | None:
    """Return the U in a text such as `U = 0.05 % (k = 2)`, or None for a class, a permissible error or a range."""
    text = to_halfwidth(text)
    match = _EXPANDED.fullmatch(text)
    if not match:
        return None
    written = match[1]
    if _RANGE_OF_NUMBERS.search(written):
        return None
    try:
        amount, rest = split_number(written)
    except ValueError:
        return None
    unit = re.split(r"[\s(,;]", rest)[0]
    if stated_k := _COVERAGE_FACTOR.search(text):
        k = float(stated_k[1]) or 2
        amount *= 2 / k
    if unit in RELATIVE:
        return ApprovedUncertainty(100 * amount * RELATIVE[unit], "%")
    if not unit:  # 5×10⁻⁴ is relative, but a bare 0.05 may be a class.
        return ApprovedUncertainty(100 * amount, "%") if _NEGATIVE_EXPONENT.search(written) else None
    return ApprovedUncertainty(amount, unit) if is_common_unit(unit, "L") else None
