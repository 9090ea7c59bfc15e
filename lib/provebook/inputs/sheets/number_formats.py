"""What a spreadsheet shows of a number, under the number format of its cell."""

import re
from functools import lru_cache

# Spreadsheet files name these by number alone (ECMA-376, part 1, 18.8.30). 32, 34 and 55 are Chinese.
BUILT_IN = {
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
# A part of a format: quoted text, an escaped character, padding or a colour, or else one character.
_PART = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|(?P<ignored>[_*].|\[(?![hms]+\])[^\]]*\])|(?P<code>.)', re.DOTALL
)
_PLACEHOLDERS = ("0", "#", "?")


class FormattedNumber(float):
    """A number whose cell has a format, and so may show other digits than it holds."""

    __slots__ = ("number_format",)
    number_format: str


class FormattedTime(str):
    """A time as hours:minutes:seconds, whose cell shows only some of the three."""

    __slots__ = ("number_format",)
    number_format: str


@lru_cache(maxsize=1024)
def _parts(number_format: str) -> list[tuple[str, bool]]:
    """Return each part of the format for positive numbers, and whether it is a code and not plain text."""
    parts = []
    for part in _PART.finditer(number_format):
        if part["code"] == ";":
            break
        if part["ignored"] is None:
            parts.append((part["code"] or part["escaped"] or part["quoted"], part["code"] is not None))
    return parts


def _codes(number_format: str) -> str:
    codes = "".join(text for text, is_code in _parts(number_format) if is_code)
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
    if re.search(r"[a-z%@]|[#?0]/[#?0]|,(?![#?0])", codes) or "general" in number_format.casefold():
        return None
    parts = _parts(number_format)
    point = parts.index((".", True)) if (".", True) in parts else len(parts)
    decimals = [text for text, is_code in parts[point:] if is_code and text in _PLACEHOLDERS]
    whole, _, fraction = f"{abs(value):.{len(decimals)}f}".partition(".")
    fraction = fraction.rstrip("0").ljust(decimals.count("0"), "0")
    after = "".join(text for text, is_code in parts[point + 1 :] if not (is_code and text in _PLACEHOLDERS))
    sign = "-" if value < 0 and codes else ""
    before = _whole_part(whole, parts[:point])
    return f"{sign}{before}{'.' if fraction else ''}{fraction}{after}".strip()


def _whole_part(digits: str, parts: list[tuple[str, bool]]) -> str:
    """Fill the places before the point from the right. The first of them takes all the digits that are left."""
    pieces = [text if text != "," or not is_code else "" for text, is_code in parts]
    places = [index for index, (text, is_code) in enumerate(parts) if is_code and text in _PLACEHOLDERS]
    if (",", True) in parts:
        digits = f"{int(digits):,}"
    for index in reversed(places):
        count = len(digits) if index == places[0] else 1
        padding = "0" if pieces[index] == "0" else ""
        pieces[index] = digits[-count:] or padding
        digits = digits[:-count]
    return "".join(pieces)


def shown_text(number: float) -> str:
    """Return a number as the person saw it in its cell."""
    shown = shown_as(number, number.number_format) if isinstance(number, FormattedNumber) else None
    return shown or f"{number:.15g}"


def hides_digits(number: float) -> bool:
    """Tell whether a cell's format rounds its number, so that it shows another one than it holds."""
    held = re.sub(r"\D", "", f"{number:.15g}").strip("0")
    return held not in re.sub(r"\D", "", shown_text(number))
