"""This module converts the units that a job states.

Release 0.1.0 converted them differently in two cases. Its records hold their job only as text, so they are audited with
the conversions that made them.
"""

import re
from contextlib import suppress

from provebook.basis.releases import applies
from provebook.inputs.sheets.units import convert, pint_factor

_OIL_BARREL_IN_EVERY_RELEASE = ("bbl", "bbl/h", "/bbl", "1/bbl", "bbl-1")


def convert_stated(amount: float, written: str, unit: str, *, difference: bool = False) -> float:
    """Return an amount that a job states, in another unit.

    Parameters
    ----------
    amount
        The number as it was written.
    written
        The unit as it was written.
    unit
        The unit that is wanted.
    difference
        Whether the amount is a difference of temperatures, which is converted without an offset.
    """
    is_barrel = re.search(r"(?i)\b(bbls?|barrels?)\b", written)
    if is_barrel and written.casefold() not in _OIL_BARREL_IN_EVERY_RELEASE and not applies("oil_barrel"):
        return _converted_by_pint(amount, written, unit)
    try:
        return convert(amount, written, unit, difference=difference)
    except ValueError:
        if applies("certain_units"):
            raise
    # A spelling such as ML or ton can mean two things. Release 0.1.0 matched it in any letter case, or left it to pint.
    with suppress(ValueError):
        return convert(amount, written.casefold(), unit, difference=difference)
    return _converted_by_pint(amount, written, unit)


def _converted_by_pint(amount: float, written: str, unit: str) -> float:
    """Return an amount in another unit by pint's own definitions, to 14 significant digits."""
    return float(f"{amount * pint_factor(written, unit):.14g}")
