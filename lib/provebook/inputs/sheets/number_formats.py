"""This module works out what a spreadsheet shows of a number, under the number format of its cell."""

import re
from functools import lru_cache
from typing import NamedTuple

# Spreadsheet files name these formats by number alone (ECMA-376, part 1, 18.8.30). Formats 32, 34 and 55 are Chinese.
BUILT_IN_FORMATS = {
    1: "0",
    2: "0.00",
    3: "#,##0",
    4: "#,##0.00",
    9: "0%",
    10: "0.00%",
    18: "h:mm AM/PM",
    20: "h:mm",
    32: "h:mm",
    34: "h:mm",
    37: "#,##0",
    38: "#,##0",
    39: "#,##0.00",
    40: "#,##0.00",
    45: "mm:ss",
    47: "mm:ss.0",
    55: "h:mm",
}
# This matches one part of a number format.
_FORMAT_PART = re.compile(
    r'"(?P<quoted>[^"]*)"'  # Quoted text, such as "kPa".
    r"|\\(?P<escaped>.)"  # An escaped character, such as \L.
    r"|(?P<ignored>[_*].|\[(?![hms]+\])[^\]]*\])"  # Padding such as _), or a colour such as [Red], but not [h].
    r"|(?P<code>.)",  # Any other character, such as 0, # or h.
    re.DOTALL,
)
# This matches a code that does more than place digits: "yyyy", "%", "@", the fraction "?/?", or the scaling "0,".
_SPECIAL_CODE = re.compile(r"[a-z%@]|[#?0]/[#?0]|,(?![#?0])")
_DIGIT_PLACEHOLDERS = ("0", "#", "?")


class FormattedNumber(float):
    """A number whose cell has a format, and so may show other digits than it holds."""

    __slots__ = ("number_format",)
    number_format: str


class FormattedTime(str):
    """A time as hours:minutes:seconds, whose cell shows only some of the three."""

    __slots__ = ("number_format",)
    number_format: str


class _Part(NamedTuple):
    """One part of a number format."""

    text: str
    is_code: bool  # If false, the part is plain text that is shown as it is.

    @property
    def is_digit(self) -> bool:
        return self.is_code and self.text in _DIGIT_PLACEHOLDERS


_DECIMAL_POINT = _Part(".", is_code=True)
_THOUSANDS_SEPARATOR = _Part(",", is_code=True)


@lru_cache(maxsize=1024)
def _parts(number_format: str) -> list[_Part]:
    """Return the parts of the format for positive numbers, which ends at the first semicolon."""
    parts = []
    for match in _FORMAT_PART.finditer(number_format):
        if match["code"] == ";":
            break
        if match["ignored"] is None:
            text = match["code"] or match["escaped"] or match["quoted"]
            parts.append(_Part(text, is_code=match["code"] is not None))
    return parts


def _codes(number_format: str) -> str:
    """Return the codes of a format in lower case, without its plain text and the words General and AM/PM."""
    codes = "".join(part.text for part in _parts(number_format) if part.is_code)
    return codes.casefold().replace("general", "").replace("am/pm", "")


def hides_seconds(number_format: str) -> bool:
    """Tell whether a format shows a time as hours and minutes alone, as Excel does when 1:28 is typed."""
    codes = _codes(number_format)
    return "h" in codes and not re.search("[syd]", codes)


def hides_hours(number_format: str) -> bool:
    """Tell whether a format shows a time as minutes and seconds, and leaves its whole hours out."""
    codes = _codes(number_format)
    return "s" in codes and "m" in codes and not re.search(r"[hyd\[]", codes)


def shown_as(value: float, number_format: str) -> str | None:
    """Return the text that a number shows, such as 007 for 7 under `000`.

    Parameters
    ----------
    value
        The number that the cell holds.
    number_format
        The cell's format code.

    Returns
    -------
    The text, or None for a format that is more than digits and plain text, such as a date or a fraction.
    """
    codes = _codes(number_format)
    if _SPECIAL_CODE.search(codes) or "general" in number_format.casefold():
        return None
    parts = _parts(number_format)
    point_index = parts.index(_DECIMAL_POINT) if _DECIMAL_POINT in parts else len(parts)
    after_point = parts[point_index + 1 :]
    decimals = [part.text for part in after_point if part.is_digit]
    whole, _, fraction = f"{abs(value):.{len(decimals)}f}".partition(".")
    fraction = fraction.rstrip("0").ljust(decimals.count("0"), "0")  # Only the code 0 shows a trailing zero.
    sign = "-" if value < 0 and codes else ""
    whole = _whole_part(whole, parts[:point_index])
    point = "." if fraction else ""
    suffix = "".join(part.text for part in after_point if not part.is_digit)
    return f"{sign}{whole}{point}{fraction}{suffix}".strip()


def _whole_part(digits: str, parts: list[_Part]) -> str:
    """Return the text before the decimal point, given the parts of the format that stand before it.

    The placeholders are filled from the right, and the leftmost takes all the digits that remain.
    """
    pieces = ["" if part == _THOUSANDS_SEPARATOR else part.text for part in parts]
    placeholders = [index for index, part in enumerate(parts) if part.is_digit]
    if _THOUSANDS_SEPARATOR in parts:
        digits = f"{int(digits):,}"
    for index in reversed(placeholders):
        count = len(digits) if index == placeholders[0] else 1
        padding = "0" if pieces[index] == "0" else ""
        pieces[index] = digits[-count:] or padding
        digits = digits[:-count]
    return "".join(pieces)


def shown_text(number: float) -> str:
    """Return a number as the person saw it in its cell."""
    shown = shown_as(number, number.number_format) if isinstance(number, FormattedNumber) else None
    return shown or f"{number:.15g}"


def hides_digits(number: float) -> bool:
    """Tell whether a cell's format rounds its number, so that the cell shows another number than it holds."""
    held_digits = re.sub(r"\D", "", f"{number:.15g}").strip("0")
    shown_digits = re.sub(r"\D", "", shown_text(number))
    return held_digits not in shown_digits
