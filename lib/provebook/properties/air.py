"""This module gives the density of moist air."""

from provebook.basis.messages import say
from provebook.uncertainty.number import Number, exp, settled

from .ranges import require

_MOLAR_MASS_OF_DRY_AIR = 28.96546e-3  # kg/mol
_MOLAR_MASS_OF_WATER = 18.01528e-3  # kg/mol
_GAS_CONSTANT = 8.314472  # J/(mol·K)


def _require_conditions(
    formula: str, t: Number, pressure: Number, humidity: Number, coldest: float, warmest: float
) -> None:
    require(formula, t, coldest, warmest, "°C")
    require(formula, pressure, 60, 110, "kPa")
    require(formula, humidity, 0, 100, "% humidity")


def density_cipm(t: Number, pressure: Number, humidity: Number) -> Number:
    """Return the density of moist air by the CIPM-2007 formula, with 400 ppm of carbon dioxide.

    Parameters
    ----------
    t : float
        The temperature of the air, from 0 to 40 °C. The formula's own uncertainty is stated for 15 to 27 °C.
    pressure : float
        The absolute pressure, from 60 to 110 kPa.
    humidity : float
        The relative humidity, from 0 to 100 %.

    Returns
    -------
    float
        The density, in kg/m3.

    Raises
    ------
    OutOfRange
        If an argument is outside its range.

    References
    ----------
    Picard et al., Metrologia 45 (2008) 149.

    Examples
    --------
    >>> round(density_cipm(20, 101.325, 50), 5)
    1.19931
    """
    _require_conditions(say("the CIPM-2007 air density"), t, pressure, humidity, 0, 40)
    kelvin = t + 273.15
    p = 1000 * pressure  # The formula takes pascals.
    saturation_pressure = exp(1.2378847e-5 * kelvin**2 - 1.9121316e-2 * kelvin + 33.93711047 - 6.3431645e3 / kelvin)
    enhancement_factor = 1.00062 + 3.14e-8 * p + 5.6e-7 * t**2
    vapour_fraction = settled(humidity / 100 * enhancement_factor * saturation_pressure / p)
    second_virial = (
        1.58123e-6
        - 2.9331e-8 * t
        + 1.1043e-10 * t**2
        + (5.707e-6 - 2.051e-8 * t) * vapour_fraction
        + (1.9898e-4 - 2.376e-6 * t) * vapour_fraction**2
    )
    compressibility_factor = (
        1 - p / kelvin * second_virial + (p / kelvin) ** 2 * (1.83e-11 - 0.765e-8 * vapour_fraction**2)
    )
    dry_density = p * _MOLAR_MASS_OF_DRY_AIR / (compressibility_factor * _GAS_CONSTANT * kelvin)
    return settled(dry_density * (1 - vapour_fraction * (1 - _MOLAR_MASS_OF_WATER / _MOLAR_MASS_OF_DRY_AIR)))


def density_simplified(t: Number, pressure: Number, humidity: Number) -> Number:
    """Return the density of moist air by the simplified formula of JJG 667.

    Parameters
    ----------
    t : float
        The temperature of the air, from −30 to 50 °C.
    pressure : float
        The absolute pressure, from 60 to 110 kPa.
    humidity : float
        The relative humidity, from 0 to 100 %.

    Returns
    -------
    float
        The density, in kg/m3.

    Raises
    ------
    OutOfRange
        If an argument is outside its range.

    References
    ----------
    JJG 667, consultation draft, equation (6). The draft prints the exponent as 0.0620, but it is 0.062·t.

    Examples
    --------
    Dry air at 0 °C and 100 kPa has the density 348.48/273.15 kg/m3.

    >>> round(density_simplified(0, 100, 0), 4)
    1.2758
    """
    _require_conditions(say("the air density formula of JJG 667"), t, pressure, humidity, -30, 50)
    return settled((3.4848 * pressure - 0.009 * humidity * exp(0.062 * t)) / (273.15 + t))
