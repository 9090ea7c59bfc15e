"""This module gives the density, expansion and compressibility of crude oil and refined products.

It follows JJG 667 appendix C, and the density conversion of GB/T 1885. Temperatures are in °C, gauge pressures in MPa
and densities in kg/m3.
"""

from typing import NamedTuple

from provebook.basis.messages import say
from provebook.uncertainty.number import Number, exp, nominal, settled

from .ranges import OutOfRange, require


class Oil(NamedTuple):
    """One row of table C.1 of JJG 667, which gives the expansion coefficient β15 = (k0 + k1·ρ15)/ρ15².

    The dictionary `TABLE_C1` holds the rows by the oil's name.

    Attributes
    ----------
    lightest, heaviest : float
        The range of densities at 15 °C for which the row holds, in kg/m3.
    k0 : float
        The constant K0, in (kg/m3)²/°C.
    k1 : float
        The constant K1, in (kg/m3)/°C.
    """

    lightest: float
    heaviest: float
    k0: float
    k1: float


TABLE_C1 = {
    "gasoline": Oil(654, 779, 346.42278, 0.43884),
    "jet_fuel": Oil(779, 839, 594.54180, 0.0),
    "fuel_oil": Oil(839, 1075, 186.9696, 0.48618),
    "crude_oil": Oil(610.6, 1163.5, 613.972226, 0.0),
}
OILS = (*TABLE_C1, "product")
SIXTY_FAHRENHEIT = (60 - 32) / 1.8  # °C
_BISECTIONS = 55  # This many halvings reach the precision of a float.


def _expansion_15(row: str, density_15: Number) -> Number:
    """Return the expansion coefficient at 15 °C by equation (C.3), in /°C, without checking any range."""
    return (TABLE_C1[row].k0 + TABLE_C1[row].k1 * density_15) / density_15**2


def _thermal_factor(beta_15: Number, t: Number) -> Number:
    """Return the density at `t` divided by the density at 15 °C, which is the exponential of equation (C.2)."""
    swelling = beta_15 * (t - 15)
    return exp(-swelling * (1 + 0.8 * swelling))


def compressibility(density_15: Number, t: Number) -> Number:
    """Return the compressibility of an oil.

    Parameters
    ----------
    density_15 : float
        The density at 15 °C, from 638 to 1074 kg/m3.
    t : float
        The temperature of the oil, from −30 to 90 °C.

    Returns
    -------
    float
        The compressibility κ, in /MPa.

    Raises
    ------
    OutOfRange
        If an argument is outside its range.

    References
    ----------
    JJG 667, consultation draft, appendix C, equation (C.1).

    Examples
    --------
    An example of API MPMS 11.1 gives 0.000705 /MPa for this oil.

    >>> round(compressibility(868.426, 20), 6)
    0.000705
    """
    require("JJG 667 (C.1)", t, -30, 90, "°C")
    require("JJG 667 (C.1)", density_15, 638, 1074, "kg/m3")
    return _compressibility(density_15, t)


def _compressibility(density_15: Number, t: Number) -> Number:
    return settled(1e-3 * exp(-1.62080 + 0.00021592 * t + 1e6 / density_15**2 * (0.87096 + 0.0042092 * t)))


def _product_row(density_15: float) -> str:
    """Return the name of the row of table C.1 that holds a refined product of this density."""
    if density_15 < TABLE_C1["gasoline"].heaviest:
        return "gasoline"
    if density_15 < TABLE_C1["jet_fuel"].heaviest:
        return "jet_fuel"
    return "fuel_oil"


def expansion_15(oil: str, density_15: Number) -> Number:
    """Return the cubical expansion coefficient of an oil at 15 °C.

    Parameters
    ----------
    oil : str
        The row of table C.1: `"gasoline"`, `"jet_fuel"`, `"fuel_oil"` or `"crude_oil"`. `"product"` stands for the
        refined product whose row holds the density.
    density_15 : float
        The density at 15 °C, in kg/m3. The rows hold from 654 to 779 for gasoline, from 779 to 839 for jet fuel, from
        839 to 1075 for fuel oil, and from 610.6 to 1163.5 for crude oil.

    Returns
    -------
    float
        The expansion coefficient β15, in /°C.

    Raises
    ------
    OutOfRange
        If the density is outside the oil's row, or the result is outside 0.000414 to 0.00167 /°C.

    References
    ----------
    JJG 667, consultation draft, appendix C, equation (C.3) and table C.1.

    Examples
    --------
    For jet fuel the coefficient is 594.5418/ρ15².

    >>> round(expansion_15("jet_fuel", 800), 6)
    0.000929
    """
    if oil == "product":
        oil = _product_row(nominal(density_15))
    row = TABLE_C1[oil]
    require(
        say("the {oil} row of JJG 667 table C.1", oil=oil), density_15, row.lightest, row.heaviest, "kg/m3 at 15 °C"
    )
    beta_15 = settled(_expansion_15(oil, density_15))
    require("JJG 667 (C.2)", beta_15, 4.14e-4, 1.67e-3, "/°C")
    return beta_15


def expansion(oil: str, density_15: Number, t: Number, p: Number) -> Number:
    """Return the cubical expansion coefficient of an oil at its temperature and pressure.

    Parameters
    ----------
    oil : str
        The row of table C.1: `"gasoline"`, `"jet_fuel"`, `"fuel_oil"` or `"crude_oil"`. `"product"` stands for the
        refined product whose row holds the density.
    density_15 : float
        The density at 15 °C, in kg/m3. It must lie in the ranges of both `expansion_15` and `compressibility`.
    t : float
        The temperature of the oil, from −30 to 90 °C.
    p : float
        The gauge pressure, from 0 to 10.34 MPa.

    Returns
    -------
    float
        The expansion coefficient β, in /°C.

    Raises
    ------
    OutOfRange
        If an argument is outside its range.

    References
    ----------
    JJG 667, consultation draft, appendix C, equation (C.4) with Δt = 1 °C and the densities of (C.2).

    Examples
    --------
    At 15 °C and no gauge pressure, the result is close to 594.5418/ρ15² for jet fuel.

    >>> round(expansion("jet_fuel", 800, 15, 0), 5)
    0.00093
    """
    require("JJG 667 (C.2)", p, 0, 10.34, "MPa")
    beta_15 = expansion_15(oil, density_15)
    warmer = t + 1
    density_ratio = _thermal_factor(beta_15, t) * (1 + compressibility(density_15, t) * p)
    warmer_density_ratio = _thermal_factor(beta_15, warmer) * (1 + _compressibility(density_15, warmer) * p)
    return settled(density_ratio / warmer_density_ratio - 1)


def _density_at(oil: str, density_15: Number, t: Number) -> Number:
    """Return the density at `t` as GB/T 1885 converts it, without checking any range."""
    nominal_density = nominal(density_15)
    if oil == "crude_oil":
        beta_15 = _expansion_15(oil, density_15)
    elif nominal_density < 770.5:
        beta_15 = _expansion_15("gasoline", density_15)
    elif nominal_density < 787.5:
        # GB/T 1885 has a transition zone between gasoline and jet fuel, which table C.1 lacks.
        beta_15 = 2680.3206 / density_15**2 - 0.00336312
    elif nominal_density < 838.5:
        beta_15 = _expansion_15("jet_fuel", density_15)
    else:
        beta_15 = _expansion_15("fuel_oil", density_15)
    return settled(density_15 * _thermal_factor(beta_15, t))


def _require_conversion(oil: str, density_15: Number, t: Number) -> None:
    if oil not in OILS:
        raise OutOfRange(say("the oil must be one of {oils}, not {oil!r}", oils=", ".join(OILS), oil=oil))
    require("JJG 667 (C.2)", t, -50, 150, "°C")
    require("JJG 667 (C.2)", density_15, 610.6, 1163.5, "kg/m3 at 15 °C")


def density(oil: str, density_15: Number, t: Number) -> Number:
    """Return the density of an oil at a temperature, at no gauge pressure.

    Parameters
    ----------
    oil : str
        `"crude_oil"`, or one of the refined products `"product"`, `"gasoline"`, `"jet_fuel"` and `"fuel_oil"`. All
        refined products give the same result, because their constants are chosen by density.
    density_15 : float
        The density at 15 °C, from 610.6 to 1163.5 kg/m3.
    t : float
        The temperature of the oil, from −50 to 150 °C.

    Returns
    -------
    float
        The density at `t`, in kg/m3.

    Raises
    ------
    OutOfRange
        If the oil is unknown, or an argument is outside its range.

    References
    ----------
    JJG 667, consultation draft, appendix C, equation (C.2). The constants are chosen by density, as in GB/T 1885.

    Examples
    --------
    An example of API MPMS 11.1 has this crude oil at 823.7 kg/m3.

    >>> round(density("crude_oil", 832.434, 26.8), 1)
    823.7
    """
    _require_conversion(oil, density_15, t)
    return _density_at(oil, density_15, t)


def density_15_from(oil: str, observed: Number, t: Number) -> Number:
    """Return the density of an oil at 15 °C, from its density at another temperature.

    This is the inverse of `density`.

    Parameters
    ----------
    oil : str
        `"crude_oil"`, or one of the refined products `"product"`, `"gasoline"`, `"jet_fuel"` and `"fuel_oil"`. All
        refined products give the same result, because their constants are chosen by density.
    observed : float
        The density at `t` and no gauge pressure, in kg/m3. Pass a glass hydrometer's reading through `from_hydrometer`
        first.
    t : float
        The temperature of the oil, from −50 to 150 °C.

    Returns
    -------
    float
        The density at 15 °C, in kg/m3.

    Raises
    ------
    OutOfRange
        If the oil is unknown, `t` is outside its range, or the result is outside 610.6 to 1163.5 kg/m3.

    References
    ----------
    JJG 667, consultation draft, appendix C, equation (C.2), and GB/T 1885.

    Examples
    --------
    Table 59B turns a hydrometer reading of 780 kg/m3 at 30 °C into 787.4 kg/m3 at 20 °C.

    >>> density_15 = density_15_from("product", from_hydrometer(780, 30), 30)
    >>> round(density("product", density_15, 20), 1)
    787.4
    """
    nominal_observed = nominal(observed)
    nominal_t = nominal(t)
    # The root is found by bisection, because the constants jump between products.
    low, high = 500.0, 1300.0  # kg/m3
    for _ in range(_BISECTIONS):
        root = (low + high) / 2
        if _density_at(oil, root, nominal_t) < nominal_observed:
            low = root
        else:
            high = root
    _require_conversion(oil, root, t)
    # Iterating on uncertain numbers takes exponential time, so one Newton step from the root carries the uncertainty.
    density_at_root = _density_at(oil, root, nominal_t)
    step = 1e-4  # kg/m3
    slope_above = (_density_at(oil, root + step, nominal_t) - density_at_root) / step
    slope_below = (density_at_root - _density_at(oil, root - step, nominal_t)) / step
    # The true slope is near 1. One side may cross a jump in the constants, and is then far from it.
    slope = min(slope_above, slope_below, key=lambda candidate: abs(candidate - 1))
    observed_deviation = observed - nominal_observed
    temperature_effect = _density_at(oil, root, t) - density_at_root
    return settled(root + (observed_deviation - temperature_effect) / slope)


def from_hydrometer(reading: Number, t: Number) -> Number:
    """Return the density of an oil from a glass hydrometer's reading, corrected for the expansion of the glass.

    Parameters
    ----------
    reading : float
        The reading of a hydrometer that is graduated at 20 °C, in kg/m3.
    t : float
        The temperature of the oil, in °C.

    Returns
    -------
    float
        The density at `t`, in kg/m3.

    References
    ----------
    GB/T 1885.

    Examples
    --------
    At 30 °C, the correction takes off 230 + 2 ppm.

    >>> round(from_hydrometer(1000, 30), 3)
    999.768
    """
    return reading * (1 - 23e-6 * (t - 20) - 2e-8 * (t - 20) ** 2)


def density_from_api(gravity: Number) -> Number:
    """Return the density of an oil at 60 °F from its API gravity.

    Parameters
    ----------
    gravity : float
        The API gravity at 60 °F, in degrees API.

    Returns
    -------
    float
        The density at 60 °F, which is 15.56 °C, in kg/m3.

    References
    ----------
    API MPMS 11.1, which takes the density of water at 60 °F as 999.016 kg/m3.

    Examples
    --------
    An oil of 10 degrees API is as dense as water.

    >>> round(density_from_api(10), 3)
    999.016
    """
    return 141.5 / (131.5 + gravity) * 999.016
