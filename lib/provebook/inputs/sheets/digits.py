"""This module finds the last digit to which a number was written, which is the resolution of a reading."""

import re
from decimal import Decimal

from .number_formats import FormattedNumber, shown_text

# No instrument shows this many digits. A number that has them comes from a formula.
_DIGITS_OF_A_FORMULA = 10
# Subtracting two large register readings leaves a relative noise of up to this.
_NOISE = 1e-9
# A last digit is kept within this many powers of ten on either side of 1.
_LARGEST_EXPONENT = 30


def last_digit_written(digits: str) -> float:
    """Return one unit of the last digit of a number as text: 0.01 for 452.00, and 1 for 451.9999999998."""
    written = Decimal(digits)
    exponent = int(written.as_tuple().exponent)
    if not _is_calculated(written):
        return 10.0 ** max(min(exponent, _LARGEST_EXPONENT), -_LARGEST_EXPONENT)
    value = float(written)
    for decimals in range(min(-exponent, _LARGEST_EXPONENT)):
        if abs(round(value, decimals) - value) <= _NOISE * abs(value):
            return 10.0**-decimals
    return 10.0 ** max(min(exponent, 0), -_LARGEST_EXPONENT)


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
    """Count the decimals that a cell shows, whichever decimal mark and thousands separator it uses."""
    shown = re.search(r"\d[\d.,]*", shown_text(number))
    if not shown:
        return 0
    groups = re.split("[.,]", shown[0])
    if len(groups) == 1:
        return 0
    without_marks = int("".join(groups))
    marks_separate_thousands = without_marks == round(abs(number)) and without_marks > 0
    return 0 if marks_separate_thousands else len(groups[-1])


def _is_calculated(number: Decimal) -> bool:
    return len(number.normalize().as_tuple().digits) >= _DIGITS_OF_A_FORMULA
