"""Pure water. Temperatures are in °C, densities in kg/m3 at atmospheric pressure."""

from provebook.basis.messages import say
from provebook.uncertainty.number import Number, interpolate, nominal, settled

from . import water_tables as tables
from .ranges import require

WIDE_RANGE_LIMIT = 5e-6  # half-width, relative: (B.1) lies within 4.7 ppm of IAPWS-95
TABLE_RANGE = (tables.DENSITY_AT[0], tables.DENSITY_AT[-1])


def _tanaka(t: Number) -> Number:
    return 999.974950 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))


def _wide_range(t: Number) -> Number:
    x = t / 100
    return 999.84382 * (1 + x * (1.4639386 + x * (-0.015505 - x * 0.0309777))) / (1 + x * (1.4572099 + x * 0.0648931))


def density_tanaka(t: Number) -> Number:
    """Tanaka et al., Metrologia 38 (2001) 301, from 0 to 40 °C.

    >>> round(density_tanaka(20), 4)
    998.2067
    """
    require(say("Tanaka's water density"), t, 0, 40, "°C")
    return settled(_tanaka(t))


def density_wide_range(t: Number) -> Number:
    """Equation (B.1) of the static-weighing draft, a fit to IAPWS-95, from 0 to 95 °C."""
    require(say("the water density formula (B.1)"), t, 0, 95, "°C")
    return settled(_wide_range(t))


def density(t: Number) -> Number:
    """Tanaka to 40 °C and (B.1) above."""
    return density_tanaka(t) if nominal(t) <= 40 else density_wide_range(t)


def density_table(t: Number) -> Number:
    """JJG 259 appendix A, from 17 to 23.09 °C.

    Its four decimals make the slope from cell to cell noisy, so the sensitivity is that of Tanaka's curve.
    """
    require(say("the water density table of JJG 259"), t, *TABLE_RANGE, "°C")
    at = nominal(t)
    return settled(interpolate(at, tables.DENSITY_AT, tables.DENSITY) + (_tanaka(t) - _tanaka(at)))


def expansion(t: Number) -> Number:
    """β in /°C: JJG 209 appendix C (JJG 667 D.1) from 5 to 30 °C, elsewhere the slope of `density`."""
    require(say("the expansion of water"), t, 0, 95, "°C")
    if 5 <= nominal(t) <= 30:
        return 1e-6 * interpolate(t, tables.EXPANSION_AT, tables.EXPANSION)
    curve, step = _tanaka if nominal(t) <= 40 else _wide_range, 0.01
    return settled((curve(t - step) - curve(t + step)) / (2 * step * curve(t)))


def compressibility(t: Number) -> Number:
    """κ in /MPa: JJG 209 appendix D (JJG 667 D.2), from 0 to 50 °C."""
    require(say("the compressibility table of water"), t, 0, 50, "°C")
    return compressibility_wide_range(t)


def compressibility_wide_range(t: Number) -> Number:
    """κ in /MPa to 95 °C: the same table, continued with IAPWS-95."""
    require(say("the compressibility of water"), t, 0, 95, "°C")
    return 1e-6 * interpolate(t, tables.COMPRESSIBILITY_AT, tables.COMPRESSIBILITY)
