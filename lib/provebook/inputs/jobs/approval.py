"""The range and the U for which a set-up is approved, as far as its free text states them."""

import re
from contextlib import suppress
from typing import NamedTuple

from provebook.inputs.sheets.text import split_number, to_halfwidth
from provebook.inputs.sheets.units import RELATIVE, convert, is_common_unit

_NUMBER = r"\d+(?:\.\d+)?"
_UNIT = r"[^\W\d][\w/·³⁻¹]*"
_TO = r"\s*(?:[~〜∼—…-]+|\.{2,}|至|到|to)\s*"
_SPAN = re.compile(rf"(?<![\w.,])\(?({_NUMBER})\s*({_UNIT})??{_TO}({_NUMBER})\s*\)?\s*({_UNIT})", re.ASCII)
_UP_TO = re.compile(rf"(?i)(?:≤|<=|up to|不大于|不超过)\s*({_NUMBER})\s*({_UNIT})", re.ASCII)
_BORES = re.compile(rf"(?i)DN\s*\(?(\d+){_TO}(?:DN\s*)?(\d+)")
_CHINESE_UNITS = {"立方米/小时": "m3/h", "立方米": "m3", "升/分钟": "L/min", "升/分": "L/min", "毫升": "mL", "升": "L"}
_SYMBOL = r"(?<![A-Za-z])U(?:_?r(?:el)?)?(?:\s*\(k ?= ?[\d.]+\))?\s*[=:≤]"
_EXPANDED = re.compile(rf"(?:.*?(?:{_SYMBOL}|不确定度\s*[=:≤为]?))?\s*(\d.*)")

Span = tuple[float, float]


class ApprovedSpan(NamedTuple):
    """An expanded uncertainty for k = 2."""

    amount: float
    unit: str  # It is % for a relative one.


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
    if re.search(r"\d[, ]\d{3}(?!\d)|\d\s*[×x*]\s*10", text):  # It may have a thousands separator or a power of ten.
        return []
    for chinese, symbol in _CHINESE_UNITS.items():
        text = text.replace(chinese, symbol)
    written = [*_SPAN.findall(text), *(("0", "", high, own) for high, own in _UP_TO.findall(text))]
    spans = []
    for low, low_unit, high, high_unit in written:
        if is_common_unit(high_unit, unit):
            with suppress(ValueError):
                ends = convert(float(low), low_unit or high_unit, unit), convert(float(high), high_unit, unit)
                spans.append((min(ends), max(ends)))
    return spans


def approved_uncertainty(text: str) -> ApprovedSpan | None:
    """Return the U in a text such as `U = 0.05 % (k = 2)`, or None for a class, a permissible error or a range."""
    text = to_halfwidth(text)
    found = _EXPANDED.fullmatch(text)
    if not found or re.search(rf"\d\s*%?{_TO}\d(?<!10-\d)", found[1]):
        return None
    try:
        amount, rest = split_number(found[1])
    except ValueError:
        return None
    unit = re.split(r"[\s(,;]", rest)[0]
    if stated_k := re.search(rf"k\s*=\s*({_NUMBER})", text):
        amount *= 2 / (float(stated_k[1]) or 2)
    if unit in RELATIVE:
        return ApprovedSpan(100 * amount * RELATIVE[unit], "%")
    if not unit:  # 5×10⁻⁴ is relative, but a bare 0.05 may be a class.
        return ApprovedSpan(100 * amount, "%") if re.search(r"10\^?\(?[-⁻]|[eE]-", found[1]) else None
    return ApprovedSpan(amount, unit) if is_common_unit(unit, "L") else None
