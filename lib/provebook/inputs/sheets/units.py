"""This module converts units as they are written in input. After that, numbers are plain and in the units of results.

The everyday units are listed here, so that they match in any letter case and in Chinese, convert without binary
noise, and spare most commands the half second that pint takes to start. Pint converts the others, but only
those whose meaning is certain: its own barrel, ton and gr are not what a laboratory means.
"""

import re
import unicodedata
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from provebook.basis.messages import say

_BARREL = Fraction("158.987294928")  # This is the oil barrel in L. Pint's barrel is 31.5 gallons.
_GALLON = Fraction("3.785411784")  # This is the US gallon in L.
_KGF_PER_CM2 = Fraction("0.0980665")  # This is in MPa.

# A family has the units of one dimension, and is named after its base unit. Each key within a family lists the
# spellings of one unit, separated by spaces. Its value is the size of that unit in the base unit.
_VOLUMES: dict[str, Fraction | int] = {
    "L 升 dm3 litre liter litres liters": 1,
    "mL 毫升 cm3 cc": Fraction(1, 1000),
    "m3 立方米": 1000,
    "bbl": _BARREL,
}
FAMILIES: dict[str, dict[str, Fraction | int]] = {
    "L": _VOLUMES,
    "mm": {"mm 毫米": 1, "cm 厘米": 10, "m 米": 1000, "in inch": Fraction("25.4")},
    "kg": {"kg 千克 公斤": 1, "g 克": Fraction(1, 1000), "mg 毫克": Fraction(1, 10**6), "t 吨 Mg": 1000},
    "s": {"s sec 秒": 1, "ms 毫秒": Fraction(1, 1000), "min 分 分钟": 60, "h hr 小时": 3600},
    "MPa": {
        "MPa 兆帕 MPag N/mm2": 1,
        "kPa 千帕 kPag": Fraction(1, 1000),
        "Pa 帕": Fraction(1, 10**6),
        "GPa": 1000,
        "bar barg": Fraction(1, 10),
        "hPa mbar 百帕": Fraction(1, 10**4),
        "psi psig": Fraction("0.006894757293168361"),
        "mmHg": Fraction("0.000133322387415"),
    },
    "kg/m3": {"kg/m3 g/L kg·m-3 千克/立方米": 1, "g/cm3 g/mL kg/L kg/dm3 t/m3 g·cm-3": 1000},
    "L/min": {
        "L/min L·min-1 升/分 升/分钟": 1,
        "m3/h m3·h-1 立方米/小时": Fraction(50, 3),
        "L/s": 60,
        "L/h": Fraction(1, 60),
        "bbl/h": _BARREL / 60,
    },
    "kg/s": {"kg/s kg·s-1": 1, "kg/min": Fraction(1, 60), "kg/h": Fraction(1, 3600), "t/h": Fraction(5, 18)},
    "mL/mm": {"mL/mm mL·mm-1": 1, "L/mm": 1000},
    "/L": {"/L pulses/L pulse/L p/L imp/L 脉冲/升": 1, "/m3 pulses/m3": Fraction(1, 1000), "/bbl": 1 / _BARREL},
    "/kg": {"/kg pulses/kg pulse/kg p/kg imp/kg 脉冲/kg 脉冲/千克": 1, "/t pulses/t": Fraction(1, 1000), "/g": 1000},
    "/°C": {"/°C /K /degC /C": 1, "ppm/°C ppm/K": Fraction(1, 10**6), "/°F /degF": Fraction(9, 5)},
    "/MPa": {"/MPa": 1, "/kPa": 1000, "/Pa": 10**6, "/GPa": Fraction(1, 1000), "/bar": 10},
    "mPa·s": {"mPa·s mPas cP": 1, "Pa·s Pas": 1000},
    "mm2/s": {"mm2/s cSt": 1, "m2/s": 10**6},
    "mS/m": {"mS/m": 1, "μS/cm uS/cm": Fraction(1, 10)},
    "%": {"% percent %RH RH%": 1, "ppm": Fraction(1, 10**4), "‰": Fraction(1, 10), "mm/m": Fraction(1, 10)},
    "°": {"° deg degree degrees": 1},
    "": {"1 - pulses pulse count counts 个 次 格 div": 1},
}
# A temperature scale has the size of its degree in °C, and its reading at 0 °C.
_TEMPERATURES = {"°C degC C 摄氏度 度 celsius": (1, 0.0), "K kelvin": (1, 273.15), "°F degF F": (Fraction(5, 9), 32.0)}
# These are further units and spellings that are met in the field, by family.
_FIELD_UNITS: dict[str, dict[str, Any]] = {
    "L": {"gal gallon gallons gals USgal US·gal 加仑 美加仑": _GALLON, "bbls barrel barrels 桶": _BARREL},
    "L/min": {"gal/min gpm gallons/min USgpm 加仑/分": _GALLON, "lpm": 1, "bph": _BARREL / 60, "bbl/min": _BARREL},
    "MPa": {"kgf/cm2 kg/cm2 kgf·cm-2 公斤力/平方厘米 公斤/平方厘米": _KGF_PER_CM2},
    "s": {"mm:ss m:ss min:s min:sec 分:秒 secs seconds": 1},
    "/L": {
        "N/L P/L 次/升 个/升 次/L 个/L 脉冲/L": 1,
        "N/m3 p/m3 imp/m3 脉冲/m3 脉冲/立方米": Fraction(1, 1000),
        "N/bbl p/bbl pulses/bbl pulse/bbl": 1 / _BARREL,
        "/gal /gallon N/gal N/gallon p/gal pulses/gal pulse/gal pulses/gallon imp/gal": 1 / _GALLON,
    },
    "/°C": {"/oC": 1, "/oF /F": Fraction(9, 5), "ppm/°F": Fraction(9, 5 * 10**6)},
    "°C": {"oC 。C": (1, 0.0), "oF 华氏度 fahrenheit": (Fraction(5, 9), 32.0)},
}
_BASE_UNITS = ("°C", *FAMILIES)
# These units state a fraction of another value.
RELATIVE = {"%": 1e-2, "percent": 1e-2, "ppm": 1e-6, "‰": 1e-3}
# These spellings are refused. Each has the two units that the message offers in its place.
_AMBIGUOUS_UNITS = {
    "ML Ml": ("mL", "m3"),
    "MG": ("mg", "t"),
    "mPa": ("MPa", "Pa"),
    "ton tons Ton TON": ("t", "kg"),
    "gr": ("g", "kg"),
    "oz": ("g", "mL"),
}
# This matches "bbl", "bbls", "barrel" or "barrels".
_BARRELS = re.compile(r"(?i)\b(bbls?|barrels?)\b")
# Pint may convert only these units, which are listed by its own names. Its gallon is the US one.
_CERTAIN_IN_PINT = {
    *("liter", "microliter", "milliliter", "centiliter", "deciliter", "hectoliter", "kiloliter", "cubic_centimeter"),
    *("gallon", "imperial_gallon", "oil_barrel", "cubic_foot", "cubic_inch"),
    *("meter", "micrometer", "micron", "millimeter", "centimeter", "decimeter", "kilometer", "inch", "foot"),
    *("gram", "microgram", "milligram", "kilogram", "metric_ton", "pound"),
    *("second", "microsecond", "millisecond", "minute", "hour", "day"),
    *("pascal", "hectopascal", "kilopascal", "megapascal", "gigapascal", "bar", "millibar", "standard_atmosphere"),
    *("torr", "millimeter_Hg", "inch_Hg", "pound_force_per_square_inch", "kip_per_square_inch"),
    *("newton", "kilonewton", "force_kilogram", "force_pound", "poise", "centipoise", "stokes", "centistokes"),
    *("kelvin", "millikelvin", "delta_degree_Celsius", "degree_Celsius", "degree_Rankine"),
    *("siemens", "millisiemens", "microsiemens", "radian", "degree", "ppm", "percent", "count"),
}
# This matches up to five names with small powers, such as "lb/ft3" or "/psi". Pint would evaluate any expression.
_SAFE_FOR_PINT = re.compile(r"/?[^\W\d]+(-?[1-4])?([/·][^\W\d]+(-?[1-4])?){0,4}")
# This matches the markup around a power, as in "m**3", "m^{3}" or "$m^(3)$".
_MARKUP = re.compile(r"\*\*|[\^{}$()]")
# This matches a sign of multiplication, as in "mPa*s", "mPa.s" or "mPa s".
_PRODUCT_SIGN = re.compile(r"\s*[*.⋅•]\s*|(?<=[A-Za-z])\s+(?=[A-Za-z])")
# This matches one unit to the power of -1, such as "MPa-1".
_RECIPROCAL = re.compile(r"^([^/·]+)-1$")


class AmbiguousUnit(ValueError):
    """A unit was written in a way that can mean more than one thing."""


@lru_cache(maxsize=4096)
def _spelling(written: str) -> str:
    """Return a unit in the form in which the tables spell it, such as kg·m-3 for "kg m⁻³", or /°C for "1/℃"."""
    text = unicodedata.normalize("NFKC", written.replace("º", "°").replace("˚", "°")).replace("−", "-")
    text = _MARKUP.sub("", text).strip()
    text = _PRODUCT_SIGN.sub("·", text)
    text = re.sub(r"\s+", "", text)
    text = re.sub(r"^1/", "/", text)
    text = text.replace("deg·", "deg")
    return _RECIPROCAL.sub(r"/\1", text)


def _look_up(family: dict[str, Any], spelling: str) -> Any:
    """Return a family's entry for a spelling, or None. The exact case comes first: Mg is not mg, but KPA is kPa."""
    for spellings, entry in family.items():
        if spelling in spellings.split():
            return entry
    for spellings, entry in family.items():
        if spelling.casefold() in spellings.casefold().split():
            return entry
    return None


@cache
def _family(unit: str) -> dict[str, Any]:
    """Return all the listed units that have the same dimension as this one."""
    if unit == "°C":
        return _TEMPERATURES | _FIELD_UNITS["°C"]
    base_unit: str | None = unit
    if unit not in FAMILIES:
        base_unit = next((name for name, family in FAMILIES.items() if _look_up(family, unit)), None)
    if base_unit is None:  # Only a notebook can ask for such a unit.
        raise ValueError(say("cannot be converted to {unit}; choose a more common unit", unit=unit))
    return FAMILIES[base_unit] | _FIELD_UNITS.get(base_unit, {})


def is_common_unit(written: str, unit: str) -> bool:
    """Tell whether `written` is a listed spelling of a unit of the same dimension as `unit`."""
    return _spelling(written).casefold() in _listed_spellings((unit,))


def is_listed_unit(written: str) -> bool:
    """Tell whether a text is a listed spelling of a unit of any dimension."""
    return _spelling(written).casefold() in _listed_spellings(_BASE_UNITS)


@cache
def _listed_spellings(units: tuple[str, ...]) -> frozenset[str]:
    """Return every spelling in the families of these units, in lower case."""
    listed: set[str] = set()
    for unit in units:
        for spellings in _family(unit):
            listed.update(spellings.casefold().split())
    return frozenset(listed)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _for_pint(spelling: str) -> str:
    """Return a spelling as an expression that pint reads, such as kg*m**-3 for kg·m-3."""
    expression = re.sub(r"(-?\d)", r"**\1", spelling)
    expression = re.sub(r"^/", "1/", expression)
    return expression.replace("·", "*").replace("°C", "delta_degC")


def _refuse_ambiguous(written: str, spelling: str) -> None:
    if spelling.startswith("mPa·"):  # In a viscosity, mPa is no slip for MPa.
        return
    for part in re.split("[/·]", spelling):
        for spellings, (one, other) in _AMBIGUOUS_UNITS.items():
            if part in spellings.split():
                raise AmbiguousUnit(
                    say(
                        "the unit '{written}' can mean more than one thing; for {part}, write {one}, or {other}",
                        written=written,
                        part=part,
                        one=one,
                        other=other,
                    )
                )


def pint_factor(written: str, unit: str) -> float:
    """Return how many of `unit` make one of `written`, as pint defines the two. Pint's barrel is 31.5 gallons."""
    import pint

    spelling = _spelling(written)
    if _SAFE_FOR_PINT.fullmatch(spelling):
        with suppress(pint.PintError, ValueError, TypeError):
            quantity = _registry().Quantity(1.0, _for_pint(spelling))
            return float(quantity.to(_for_pint(unit)).magnitude)
    raise ValueError(say("the unit '{written}' cannot be converted to {unit}", written=written, unit=unit))


@cache
def _scale(written: str, unit: str) -> tuple[float, float, float]:
    """Return the numerator and denominator of the factor from `written` to `unit`, and the reading at `unit`'s zero."""
    spelling = _spelling(written)
    family = _family(unit)
    if spelling != unit.upper():  # Where mL is asked for, ML has only lost its letter case.
        _refuse_ambiguous(written, spelling)
    entry = _look_up(family, spelling)
    if entry and unit == "°C":
        degree, zero = entry
        return degree.numerator, degree.denominator, zero
    if entry:
        ratio = Fraction(entry) / (_look_up(family, unit) or 1)
        return ratio.numerator, ratio.denominator, 0.0
    if unit not in ("", "%") and _SAFE_FOR_PINT.fullmatch(spelling):
        import pint

        with suppress(pint.PintError, ValueError, TypeError):
            expression = _for_pint(_BARRELS.sub("oil_barrel", spelling))
            quantity = _registry().Quantity(1.0, expression)
            if all(name in _CERTAIN_IN_PINT for name, _ in quantity.unit_items()):
                factor = float(quantity.to(_for_pint(unit)).magnitude)
                zero = 273.15 / factor if unit == "°C" else 0.0
                return factor, 1.0, zero
    if not unit:
        raise ValueError(say("expected no unit"))
    raise ValueError(say("the unit '{written}' cannot be converted to {unit}", written=written, unit=unit))


def convert(amount: float, written: str, unit: str, *, difference: bool = False) -> float:
    """Convert an amount from the unit `written` to `unit`, or raise ValueError if that cannot be done.

    A `difference` of temperatures is only scaled, so that 0.1 K is 0.1 °C.
    """
    if written == unit:
        return amount
    if not written:
        raise ValueError(say("expected a unit, such as {unit}", unit=unit))
    numerator, denominator, zero = _scale(written, unit)
    # Rounding to fourteen digits keeps 293.15 K from becoming 19.999999999999977 °C.
    shifted = round(amount - zero, 11) if zero and not difference else amount
    return float(f"{shifted * numerator / denominator:.14g}")
