"""The last digit to which a number was written, which is the resolution of a reading."""

import re
from decimal import Decimal

from .number_formats import FormattedNumber, shown_text

# No instrument shows this many digits. A number that has them comes from a formula.
_DIGITS_OF_A_FORMULA = 10
# Subtracting two large register readings leaves a relative noise of up to this.
_NOISE = 1e-9


def last_digit_written(digits: str) -> float:
    """Return one unit of the last digit of a number as text: 0.01 for 452.00, and 1 for 451.9999999998."""
    written = Decimal(digits)
    exponent = int(written.as_tuple().exponent)
    if not _is_calculated(written):
        return 10.0 ** max(min(exponent, 30), -30)
    value = float(written)
    for decimals in range(min(-exponent, 30)):
        if abs(round(value, decimals) - value) <= _NOISE * abs(value):
            return 10.0**-decimals
    return 10.0 ** max(min(exponent, 0), -30)


def last_digit_shown(number: float) -> float:
    """Return one unit of the last digit of a spreadsheet's number, which keeps trailing zeros only in its format."""
    digits = repr(float(number)).removesuffix(".0")
    held = min(last_digit_written(digits), 1.0)
    if not isinstance(number, FormattedNumber):
        return held
    shown = 10.0 ** -_decimals_shown(number)
    if _is_calculated(Decimal(digits)) and held < shown:
        return shown  # The digits that a formula's format hides were never read off an instrument.
    return min(shown, held)


def _decimals_shown(number: float) -> int:
    """Count the digits after those of the whole part, whichever marks part the decimals and the thousands."""
    shown = re.search(r"\d[\d.,]*", shown_text(number))
    if not shown:
        return 0
    groups = re.split("[.,]", shown[0])
    is_whole = len(groups) == 1 or int("".join(groups)) == round(abs(number)) > 0
    return 0 if is_whole else len(groups[-1])


def _is_calculated(number: Decimal) -> bool:
    return len(number.normalize().as_tuple().digits) >= _DIGITS_OF_A_FORMULA
