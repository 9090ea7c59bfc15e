"""Units as they are written, converted where input is read. Inside, numbers are plain and in the units of results.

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

_F = Fraction
_BARREL = _F("158.987294928")  # the oil barrel; pint's is 31.5 gallons
_VOLUMES: dict[str, Fraction | int] = {
    "L 升 dm3 litre liter litres liters": 1,
    "mL 毫升 cm3 cc": _F(1, 1000),
    "m3 立方米": 1000,
    "bbl": _BARREL,
}
FAMILIES: dict[str, dict[str, Fraction | int]] = {
    "L": _VOLUMES,
    "mm": {"mm 毫米": 1, "cm 厘米": 10, "m 米": 1000, "in inch": _F("25.4")},
    "kg": {"kg 千克 公斤": 1, "g 克": _F(1, 1000), "mg 毫克": _F(1, 10**6), "t 吨 Mg": 1000},
    "s": {"s sec 秒": 1, "ms 毫秒": _F(1, 1000), "min 分 分钟": 60, "h hr 小时": 3600},
    "MPa": {
        "MPa 兆帕 MPag N/mm2": 1,
        "kPa 千帕 kPag": _F(1, 1000),
        "Pa 帕": _F(1, 10**6),
        "GPa": 1000,
        "bar barg": _F(1, 10),
        "hPa mbar 百帕": _F(1, 10**4),
        "psi psig": _F("0.006894757293168361"),
        "mmHg": _F("0.000133322387415"),
    },
    "kg/m3": {"kg/m3 g/L kg·m-3 千克/立方米": 1, "g/cm3 g/mL kg/L kg/dm3 t/m3 g·cm-3": 1000},
    "L/min": {
        "L/min L·min-1 升/分 升/分钟": 1,
        "m3/h m3·h-1 立方米/小时": _F(50, 3),
        "L/s": 60,
        "L/h": _F(1, 60),
        "bbl/h": _BARREL / 60,
    },
    "kg/s": {"kg/s kg·s-1": 1, "kg/min": _F(1, 60), "kg/h": _F(1, 3600), "t/h": _F(5, 18)},
    "mL/mm": {"mL/mm mL·mm-1": 1, "L/mm": 1000},
    "/L": {"/L pulses/L pulse/L p/L imp/L 脉冲/升": 1, "/m3 pulses/m3": _F(1, 1000), "/bbl": 1 / _BARREL},
    "/°C": {"/°C /K /degC /C": 1, "ppm/°C ppm/K": _F(1, 10**6), "/°F /degF": _F(9, 5)},
    "/MPa": {"/MPa": 1, "/kPa": 1000, "/Pa": 10**6, "/GPa": _F(1, 1000), "/bar": 10},
    "mPa·s": {"mPa·s mPas cP": 1, "Pa·s Pas": 1000},
    "mm2/s": {"mm2/s cSt": 1, "m2/s": 10**6},
    "mS/m": {"mS/m": 1, "μS/cm uS/cm": _F(1, 10)},
    "%": {"% percent %RH RH%": 1, "ppm": _F(1, 10**4), "‰": _F(1, 10), "mm/m": _F(1, 10)},
    "°": {"° deg degree degrees": 1},
    "": {"1 - pulses pulse count counts 个 次 格 div": 1},
}
_TEMPERATURES = {"°C degC C 摄氏度 度 celsius": (1, 0.0), "K kelvin": (1, 273.15), "°F degF F": (_F(5, 9), 32.0)}
_GALLON, _KGF = _F("3.785411784"), _F("0.0980665")  # the US gallon in L; kgf/cm2 in MPa
_FIELD_UNITS: dict[str, dict[str, Any]] = {  # further spellings, by family
    "L": {"gal gallon gallons gals USgal US·gal 加仑 美加仑": _GALLON, "bbls barrel barrels 桶": _BARREL},
    "L/min": {"gal/min gpm gallons/min USgpm 加仑/分": _GALLON, "lpm": 1, "bph": _BARREL / 60, "bbl/min": _BARREL},
    "MPa": {"kgf/cm2 kg/cm2 kgf·cm-2 公斤力/平方厘米 公斤/平方厘米": _KGF},
    "s": {"mm:ss m:ss min:s min:sec 分:秒 secs seconds": 1},
    "/L": {
        "N/L P/L 次/升 个/升 次/L 个/L 脉冲/L": 1,
        "N/m3 p/m3 imp/m3 脉冲/m3 脉冲/立方米": _F(1, 1000),
        "N/bbl p/bbl pulses/bbl pulse/bbl": 1 / _BARREL,
        "/gal /gallon N/gal N/gallon p/gal pulses/gal pulse/gal pulses/gallon imp/gal": 1 / _GALLON,
    },
    "/°C": {"/oC": 1, "/oF /F": _F(9, 5), "ppm/°F": _F(9, 5 * 10**6)},
    "°C": {"oC 。C": (1, 0.0), "oF 华氏度 fahrenheit": (_F(5, 9), 32.0)},
}
_ALL = ("°C", *FAMILIES)
RELATIVE = {"%": 1e-2, "percent": 1e-2, "ppm": 1e-6, "‰": 1e-3}
_UNCERTAIN = {  # with what may be meant
    "ML Ml": ("mL", "m3"),
    "MG": ("mg", "t"),
    "mPa": ("MPa", "Pa"),
    "ton tons Ton TON": ("t", "kg"),
    "gr": ("g", "kg"),
    "oz": ("g", "mL"),
}
_BARRELS = re.compile(r"(?i)\b(bbls?|barrels?)\b")
_CERTAIN = {  # as pint names them; its gallon is the US one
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
_SAFE_FOR_PINT = re.compile(r"/?[^\W\d]+(-?[1-4])?([/·][^\W\d]+(-?[1-4])?){0,4}")


@lru_cache(maxsize=4096)
def _spelling(written: str) -> str:
    text = unicodedata.normalize("NFKC", written.replace("º", "°").replace("˚", "°")).replace("−", "-")
    text = re.sub(r"\*\*|[\^{}$()]", "", text).strip()
    text = re.sub(r"\s*[*.⋅•]\s*|(?<=[A-Za-z])\s+(?=[A-Za-z])", "·", text)
    text = re.sub(r"^1/", "/", re.sub(r"\s+", "", text)).replace("deg·", "deg")
    return re.sub(r"^([^/·]+)-1$", r"/\1", text)


def _find(table: dict[str, Any], spelling: str) -> Any:
    for fold in (str, str.casefold):  # Mg is not mg, but KPA is kPa
        for spellings, entry in table.items():
            if fold(spelling) in fold(spellings).split():
                return entry
    return None


@cache
def _family(unit: str) -> dict[str, Any]:
    if unit == "°C":
        name, listed = unit, dict[str, Any](_TEMPERATURES)
    else:
        name = unit if unit in FAMILIES else next(each for each in FAMILIES if _find(FAMILIES[each], unit))
        listed = FAMILIES[name]
    return listed | _FIELD_UNITS.get(name, {})


def is_common_unit(written: str, unit: str) -> bool:
    """Whether `written` is a listed spelling of a unit of the same dimension as `unit`."""
    return _spelling(written).casefold() in _listed((unit,))


def is_listed(written: str) -> bool:
    """Whether it is that of any unit."""
    return _spelling(written).casefold() in _listed(_ALL)


@cache
def _listed(units: tuple[str, ...]) -> frozenset[str]:
    return frozenset(" ".join(each for unit in units for each in _family(unit)).casefold().split())


class UncertainUnit(ValueError):
    """It can mean more than one thing."""


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _for_pint(spelling: str) -> str:
    return re.sub(r"^/", "1/", re.sub(r"(-?\d)", r"**\1", spelling)).replace("·", "*").replace("°C", "delta_degC")


def _refuse_uncertain(written: str, spelling: str) -> None:
    for part in re.split("[/·]", spelling):
        advice = next((advice for spellings, advice in _UNCERTAIN.items() if part in spellings.split()), None)
        if advice and not spelling.startswith("mPa·"):
            raise UncertainUnit(
                say(
                    "the unit '{written}' can mean more than one thing; for {part}, write {one}, or {other}",
                    written=written,
                    part=part,
                    one=advice[0],
                    other=advice[1],
                )
            )


def pint_factor(written: str, unit: str) -> float:
    """Return how many of `unit` make one of `written`, as pint defines the two. Its barrel is 31.5 gallons."""
    import pint

    spelling = _spelling(written)
    if _SAFE_FOR_PINT.fullmatch(spelling):
        with suppress(pint.PintError, ValueError, TypeError):
            return float(_registry().Quantity(1.0, _for_pint(spelling)).to(_for_pint(unit)).magnitude)
    raise ValueError(say("the unit '{written}' cannot be converted to {unit}", written=written, unit=unit))


@cache
def _scale(written: str, unit: str) -> tuple[float, float, float]:
    """Numerator, denominator, and the reading at the target's zero."""
    spelling, family = _spelling(written), _family(unit)
    if spelling != unit.upper():  # ML, where mL is asked for, has only lost its case
        _refuse_uncertain(written, spelling)
    if unit == "°C":
        if found := _find(family, spelling):
            return found[0].numerator, found[0].denominator, found[1]
    elif found := _find(family, spelling):
        factor = _F(found) / (_find(family, unit) or 1)
        return factor.numerator, factor.denominator, 0.0
    if unit not in ("", "%") and _SAFE_FOR_PINT.fullmatch(spelling):
        import pint

        try:
            expression = _for_pint(_BARRELS.sub("oil_barrel", spelling))
            one = _registry().Quantity(1.0, expression)
            if all(name in _CERTAIN for name, _ in one.unit_items()):
                factor = one.to(_for_pint(unit)).magnitude
                return float(factor), 1.0, 273.15 / float(factor) if unit == "°C" else 0.0
        except (pint.PintError, ValueError, TypeError):
            pass
    if not unit:
        raise ValueError(say("expected no unit"))
    raise ValueError(say("the unit '{written}' cannot be converted to {unit}", written=written, unit=unit))


def convert(amount: float, written: str, unit: str, *, difference: bool = False) -> float:
    """`amount` in `unit`. A `difference` of temperatures is only scaled: 0.1 K is 0.1 °C."""
    if written == unit:
        return amount
    if not written:
        raise ValueError(say("expected a unit, such as {unit}", unit=unit))
    numerator, denominator, zero = _scale(written, unit)
    # Fourteen digits keep 293.15 K from becoming 19.999999999999977 °C.
    shifted = round(amount - zero, 11) if zero and not difference else amount
    return float(f"{shifted * numerator / denominator:.14g}")
