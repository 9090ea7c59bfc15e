"""This module gives the density, expansion and compressibility of pure water at atmospheric pressure."""

from provebook.basis.messages import say
from provebook.uncertainty.number import Number, interpolate, nominal, settled

from . import water_tables as tables
from .ranges import require

# This is the relative half-width of the error of equation (B.1), which lies within 4.7 ppm of IAPWS-95.
WIDE_RANGE_LIMIT = 5e-6
TABLE_RANGE = (tables.DENSITY_AT[0], tables.DENSITY_AT[-1])


def _tanaka(t: Number) -> Number:
    return 999.974950 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))


def _wide_range(t: Number) -> Number:
    x = t / 100
    return 999.84382 * (1 + x * (1.4639386 + x * (-0.015505 - x * 0.0309777))) / (1 + x * (1.4572099 + x * 0.0648931))


def density_tanaka(t: Number) -> Number:
    """Return the density of pure water at atmospheric pressure, by Tanaka's formula.

    Parameters
    ----------
    t : float
        The temperature of the water, from 0 to 40 °C.

    Returns
    -------
    float
        The density, in kg/m3.

    Raises
    ------
    OutOfRange
        If `t` is outside its range.

    References
    ----------
    Tanaka et al., Metrologia 38 (2001) 301.

    Examples
    --------
    >>> round(density_tanaka(20), 4)
    998.2067
    """
    require(say("Tanaka's water density"), t, 0, 40, "°C")
    return settled(_tanaka(t))


def density_wide_range(t: Number) -> Number:
    """Return the density of pure water at atmospheric pressure, by a fit to IAPWS-95 that reaches 95 °C.

    Parameters
    ----------
    t : float
        The temperature of the water, from 0 to 95 °C.

    Returns
    -------
    float
        The density, in kg/m3. It lies within 4.7 ppm of IAPWS-95.

    Raises
    ------
    OutOfRange
        If `t` is outside its range.

    References
    ----------
    The draft regulation for static-weighing flow rigs, equation (B.1).

    Examples
    --------
    IAPWS-95 gives 971.79 kg/m3 at 80 °C.

    >>> round(density_wide_range(80), 2)
    971.79
    """
    require(say("the water density formula (B.1)"), t, 0, 95, "°C")
    return settled(_wide_range(t))


def density(t: Number) -> Number:
    """Return the density of pure water at atmospheric pressure.

    This is `density_tanaka` up to 40 °C, and `density_wide_range` above.

    Parameters
    ----------
    t : float
        The temperature of the water, from 0 to 95 °C.

    Returns
    -------
    float
        The density, in kg/m3.

    Raises
    ------
    OutOfRange
        If `t` is outside its range.

    References
    ----------
    Tanaka et al., Metrologia 38 (2001) 301.

    The draft regulation for static-weighing flow rigs, equation (B.1).

    Examples
    --------
    >>> round(density(4), 4)
    999.9749
    """
    return density_tanaka(t) if nominal(t) <= 40 else density_wide_range(t)


def density_table(t: Number) -> Number:
    """Return the density of pure water from the table of JJG 259, interpolated linearly.

    The table has four decimals, which makes its slope noisy from cell to cell. So the sensitivity to the temperature is
    taken from Tanaka's formula.

    Parameters
    ----------
    t : float
        The temperature of the water, from 17 to 23.09 °C.

    Returns
    -------
    float
        The density, in kg/m3.

    Raises
    ------
    OutOfRange
        If `t` is outside its range.

    References
    ----------
    JJG 259-2005, appendix A.

    Examples
    --------
    >>> round(density_table(20), 4)
    998.2006
    """
    require(say("the water density table of JJG 259"), t, *TABLE_RANGE, "°C")
    nominal_t = nominal(t)
    tabulated = interpolate(nominal_t, tables.DENSITY_AT, tables.DENSITY)
    deviation = _tanaka(t) - _tanaka(nominal_t)  # This is zero at the estimate, and only carries the uncertainty of t.
    return settled(tabulated + deviation)


def expansion(t: Number) -> Number:
    """Return the cubical expansion coefficient of pure water.

    From 5 to 30 °C it is interpolated linearly in the printed table. Elsewhere it comes from the slope of `density`.

    Parameters
    ----------
    t : float
        The temperature of the water, from 0 to 95 °C.

    Returns
    -------
    float
        The expansion coefficient β, in /°C.

    Raises
    ------
    OutOfRange
        If `t` is outside its range.

    References
    ----------
    JJG 209-2010, appendix C. The draft of JJG 667 has the same table as D.1.

    Examples
    --------
    >>> round(1e6 * expansion(20), 1)
    206.8
    """
    require(say("the expansion of water"), t, 0, 95, "°C")
    if 5 <= nominal(t) <= 30:
        return 1e-6 * interpolate(t, tables.EXPANSION_AT, tables.EXPANSION)
    curve = _tanaka if nominal(t) <= 40 else _wide_range
    step = 0.01  # °C
    return settled((curve(t - step) - curve(t + step)) / (2 * step * curve(t)))


def compressibility(t: Number) -> Number:
    """Return the compressibility of pure water, interpolated linearly in the printed table.

    Parameters
    ----------
    t : float
        The temperature of the water, from 0 to 50 °C.

    Returns
    -------
    float
        The compressibility κ, in /MPa.

    Raises
    ------
    OutOfRange
        If `t` is outside its range.

    References
    ----------
    JJG 209-2010, appendix D. The draft of JJG 667 has the same table as D.2.

    Examples
    --------
    >>> round(1e6 * compressibility(20))
    461
    """
    require(say("the compressibility table of water"), t, 0, 50, "°C")
    return compressibility_wide_range(t)


def compressibility_wide_range(t: Number) -> Number:
    """Return the compressibility of pure water up to 95 °C.

    Up to 50 °C it is the same as `compressibility`. Above that, the table is continued with IAPWS-95 at 0.4 MPa.

    Parameters
    ----------
    t : float
        The temperature of the water, from 0 to 95 °C.

    Returns
    -------
    float
        The compressibility κ, in /MPa.

    Raises
    ------
    OutOfRange
        If `t` is outside its range.

    References
    ----------
    JJG 209-2010, appendix D, and IAPWS-95.
    """
    require(say("the compressibility of water"), t, 0, 95, "°C")
    return 1e-6 * interpolate(t, tables.COMPRESSIBILITY_AT, tables.COMPRESSIBILITY)
