"""Crude oil and refined products: JJG 667 appendix C, and the density conversion of GB/T 1885.

Temperatures are in °C, gauge pressures in MPa, densities in kg/m3. `oil` is a key of TABLE_C1, or "product" for the
refined product whose row holds the density.
"""

from typing import NamedTuple

from provebook.basis.messages import say
from provebook.uncertainty.number import Number, exp, nominal, settled

from .ranges import OutOfRange, require


class Oil(NamedTuple):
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


def _expansion_15(row: str, density_15: Number) -> Number:
    """(C.3), in /°C."""
    return (TABLE_C1[row].k0 + TABLE_C1[row].k1 * density_15) / density_15**2


def _thermal_factor(expansion_15: Number, t: Number) -> Number:
    """The density at t over that at 15 °C: the exponential of (C.2)."""
    swelling = expansion_15 * (t - 15)
    return exp(-swelling * (1 + 0.8 * swelling))


def compressibility(density_15: Number, t: Number) -> Number:
    """κ in /MPa, by (C.1)."""
    require("JJG 667 (C.1)", t, -30, 90, "°C")
    require("JJG 667 (C.1)", density_15, 638, 1074, "kg/m3")
    return _compressibility(density_15, t)


def _compressibility(density_15: Number, t: Number) -> Number:
    return settled(1e-3 * exp(-1.62080 + 0.00021592 * t + 1e6 / density_15**2 * (0.87096 + 0.0042092 * t)))


def expansion_15(oil: str, density_15: Number) -> Number:
    """β15 in /°C, by (C.3) and table C.1."""
    if oil == "product":
        at = nominal(density_15)
        oil = "gasoline" if at < 779 else "jet_fuel" if at < 839 else "fuel_oil"
    row = TABLE_C1[oil]
    require(
        say("the {oil} row of JJG 667 table C.1", oil=oil), density_15, row.lightest, row.heaviest, "kg/m3 at 15 °C"
    )
    result = settled(_expansion_15(oil, density_15))
    require("JJG 667 (C.2)", result, 4.14e-4, 1.67e-3, "/°C")
    return result


def expansion(oil: str, density_15: Number, t: Number, p: Number) -> Number:
    """β in /°C, by (C.4) with Δt = 1 °C and the densities of (C.2)."""
    require("JJG 667 (C.2)", p, 0, 10.34, "MPa")
    slope, warmer = expansion_15(oil, density_15), t + 1
    here = _thermal_factor(slope, t) * (1 + compressibility(density_15, t) * p)
    there = _thermal_factor(slope, warmer) * (1 + _compressibility(density_15, warmer) * p)
    return settled(here / there - 1)


def _converted(oil: str, density_15: Number, t: Number) -> Number:
    at = nominal(density_15)
    if oil == "crude_oil":
        slope = _expansion_15(oil, density_15)
    elif 770.5 <= at < 787.5:
        slope = 2680.3206 / density_15**2 - 0.00336312
    else:
        slope = _expansion_15("gasoline" if at < 770.5 else "jet_fuel" if at < 838.5 else "fuel_oil", density_15)
    return settled(density_15 * _thermal_factor(slope, t))


def _require_conversion(oil: str, density_15: Number, t: Number) -> None:
    if oil not in OILS:
        raise OutOfRange(say("the oil must be one of {oils}, not {oil!r}", oils=", ".join(OILS), oil=oil))
    require("JJG 667 (C.2)", t, -50, 150, "°C")
    require("JJG 667 (C.2)", density_15, 610.6, 1163.5, "kg/m3 at 15 °C")


def density(oil: str, density_15: Number, t: Number) -> Number:
    """(C.2) at zero pressure. Refined products take their constants by density, as GB/T 1885 does."""
    _require_conversion(oil, density_15, t)
    return _converted(oil, density_15, t)


def density_15_from(oil: str, observed: Number, t: Number) -> Number:
    """The density at 15 °C of an oil that has the density `observed` at t.

    >>> round(density("product", density_15_from("product", from_hydrometer(780, 30), 30), 20), 1)
    787.4
    """
    target, at = nominal(observed), nominal(t)
    low, high = 500.0, 1300.0
    for _ in range(55):  # bisection, because the constants jump between products
        root = (low + high) / 2
        low, high = (root, high) if _converted(oil, root, at) < target else (low, root)
    _require_conversion(oil, root, t)
    # Iterating on uncertain numbers takes exponential time, so one Newton step from the root carries the uncertainty.
    here, step = _converted(oil, root, at), 1e-4
    sides = ((_converted(oil, root + step, at) - here) / step, (here - _converted(oil, root - step, at)) / step)
    slope = min(sides, key=lambda side: abs(side - 1))  # the side with no jump
    return settled(root + (observed - target - (_converted(oil, root, t) - here)) / slope)


def from_hydrometer(reading: Number, t: Number) -> Number:
    """The density at t from the reading of a glass hydrometer graduated at 20 °C (GB/T 1885)."""
    return reading * (1 - 23e-6 * (t - 20) - 2e-8 * (t - 20) ** 2)


def density_from_api(gravity: Number) -> Number:
    """The density at 60 °F of an oil of so many degrees API. Water has 999.016 kg/m3 there (API MPMS 11.1).

    >>> round(density_from_api(10), 3)
    999.016
    """
    return 141.5 / (131.5 + gravity) * 999.016
