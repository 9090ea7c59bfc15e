"""Moist air. Temperature in °C, absolute pressure in kPa, relative humidity in %, density in kg/m3."""

from provebook.basis.messages import say
from provebook.uncertainty.number import Number, exp, settled

from .ranges import require


def _require(formula: str, t: Number, pressure: Number, humidity: Number, coldest: float, warmest: float) -> None:
    require(formula, t, coldest, warmest, "°C")
    require(formula, pressure, 60, 110, "kPa")
    require(formula, humidity, 0, 100, "% humidity")


def density_cipm(t: Number, pressure: Number, humidity: Number) -> Number:
    """CIPM-2007 (Picard et al., Metrologia 45 (2008) 149) with 400 ppm of CO2, from 0 to 40 °C.

    The formula's own uncertainty is stated for 15 to 27 °C.

    >>> round(density_cipm(20, 101.325, 50), 5)
    1.19931
    """
    _require(say("the CIPM-2007 air density"), t, pressure, humidity, 0, 40)
    kelvin, p = t + 273.15, 1000 * pressure
    saturation = exp(1.2378847e-5 * kelvin**2 - 1.9121316e-2 * kelvin + 33.93711047 - 6.3431645e3 / kelvin)
    enhancement = 1.00062 + 3.14e-8 * p + 5.6e-7 * t**2
    vapour = settled(humidity / 100 * enhancement * saturation / p)
    second_virial = (
        1.58123e-6
        - 2.9331e-8 * t
        + 1.1043e-10 * t**2
        + (5.707e-6 - 2.051e-8 * t) * vapour
        + (1.9898e-4 - 2.376e-6 * t) * vapour**2
    )
    z = 1 - p / kelvin * second_virial + (p / kelvin) ** 2 * (1.83e-11 - 0.765e-8 * vapour**2)
    dry, water, gas_constant = 28.96546e-3, 18.01528e-3, 8.314472
    return settled(p * dry / (z * gas_constant * kelvin) * (1 - vapour * (1 - water / dry)))


def density_simplified(t: Number, pressure: Number, humidity: Number) -> Number:
    """JJG 667 (6), from −30 to 50 °C. The draft prints the exponent as 0.0620; it is 0.062·t."""
    _require(say("the air density formula of JJG 667"), t, pressure, humidity, -30, 50)
    return settled((3.4848 * pressure - 0.009 * humidity * exp(0.062 * t)) / (273.15 + t))
