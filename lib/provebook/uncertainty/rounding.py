"""Decimal rounding for display, half to even (GB/T 8170). Calculations and limits never use rounded values."""

from decimal import ROUND_HALF_EVEN, Context, Decimal

_CONTEXT = Context(prec=700, rounding=ROUND_HALF_EVEN)  # room for any float


def _decimal(value: float) -> Decimal:
    # Thirteen digits drop binary noise, so that a calculated 0.12500000000000003 is the tie it stands for.
    return Decimal(f"{value:.13g}")


def round_half_even(value: float, places: int) -> str:
    """`value` to `places` decimals; a negative number of places rounds to tens, hundreds and so on.

    >>> round_half_even(2.675, 2), round_half_even(2.665, 2), round_half_even(-0.0004, 3)
    ('2.68', '2.66', '0.000')
    """
    rounded = _decimal(value).quantize(Decimal(1).scaleb(-places), context=_CONTEXT)
    return f"{rounded.copy_abs() if rounded == 0 else rounded:f}"


def places_for(value: float, digits: int = 2) -> int:
    """The decimal place of the last of `digits` significant digits, allowing for 0.0996 becoming 0.10."""
    if not value:
        return 0
    return digits - 1 - Context(prec=digits, rounding=ROUND_HALF_EVEN).plus(_decimal(value)).adjusted()


def significant(value: float, digits: int = 2) -> str:
    return round_half_even(value, places_for(value, digits))


def plain(value: float, digits: int = 10) -> str:
    """Up to `digits` significant digits, with no trailing zeros and no exponent."""
    text = significant(value, digits)
    return text.rstrip("0").rstrip(".") if "." in text else text


def round_result(value: float, U: float) -> tuple[str, str]:
    """U to two significant digits and the value to the same place (GUM 7.2.6).

    >>> round_result(1000.37487, 0.2914)
    ('1000.37', '0.29')
    """
    if not U:
        return plain(value, 8), "0"
    places = places_for(U)
    return round_half_even(value, places), round_half_even(U, places)
