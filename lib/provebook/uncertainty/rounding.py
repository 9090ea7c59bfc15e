"""This module rounds numbers for display, decimally and half to even (GB/T 8170).

Calculations and limits never use rounded values.
"""

from decimal import ROUND_HALF_EVEN, Context, Decimal

_CONTEXT = Context(prec=700, rounding=ROUND_HALF_EVEN)  # This precision has room for any float.


def _decimal(value: float) -> Decimal:
    # Thirteen digits drop binary noise, so that a calculated 0.12500000000000003 is the tie it stands for.
    return Decimal(f"{value:.13g}")


def round_half_even(value: float, places: int) -> str:
    """Round a number to a decimal place, with a tie going to the even digit.

    Unlike Python's `round`, this takes 2.675 as the tie that it is in decimal digits.

    Parameters
    ----------
    value : float
        The number to round.
    places : int
        The number of decimals. A negative number rounds to tens, hundreds and so on.

    Returns
    -------
    str
        The rounded number, with its trailing zeros and no exponent.

    References
    ----------
    GB/T 8170.

    Examples
    --------
    >>> round_half_even(2.675, 2), round_half_even(2.665, 2), round_half_even(-0.0004, 3)
    ('2.68', '2.66', '0.000')
    """
    rounded = _decimal(value).quantize(Decimal(1).scaleb(-places), context=_CONTEXT)
    if rounded == 0:
        rounded = rounded.copy_abs()  # Zero is never written with a minus sign.
    return f"{rounded:f}"


def places_for(value: float, digits: int = 2) -> int:
    """Return the decimal place of the last of `digits` significant digits, allowing for 0.0996 becoming 0.10."""
    if not value:
        return 0
    rounded = Context(prec=digits, rounding=ROUND_HALF_EVEN).plus(_decimal(value))
    leading_exponent = rounded.adjusted()
    return digits - 1 - leading_exponent


def significant(value: float, digits: int = 2) -> str:
    """Return the value with `digits` significant digits, with its trailing zeros and no exponent."""
    return round_half_even(value, places_for(value, digits))


def plain(value: float, digits: int = 10) -> str:
    """Return the value with up to `digits` significant digits, with no trailing zeros and no exponent."""
    text = significant(value, digits)
    return text.rstrip("0").rstrip(".") if "." in text else text


def round_result(value: float, U: float) -> tuple[str, str]:
    """Round an expanded uncertainty to two significant digits, and its value to the same decimal place.

    Parameters
    ----------
    value : float
        The result, in any unit.
    U : float
        The expanded uncertainty, in the same unit. If it is zero, the value keeps up to eight significant digits.

    Returns
    -------
    value, U : str
        The two rounded numbers. A tie goes to the even digit.

    References
    ----------
    JCGM 100 (the GUM), 7.2.6, and GB/T 8170.

    Examples
    --------
    >>> round_result(1000.37487, 0.2914)
    ('1000.37', '0.29')
    """
    if not U:
        return plain(value, 8), "0"
    places = places_for(U)
    return round_half_even(value, places), round_half_even(U, places)
