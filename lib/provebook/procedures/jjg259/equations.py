"""The equations of JJG 259, 7.2.4.6 and 7.2.4.7. Volumes in L, levels in mm, temperatures in °C."""

from ...uncertainty.number import Number
from ..common.standards import buoyancy_factor, thermal_growth

WATER_EXPANSION = 0.0002  # β_w of (6), /°C
HYDROMETER_EXPANSION = 0.000025  # β_d of (3), /°C


def rest_point(first: Number, second: Number, third: Number) -> Number:
    """(1): the pointer's rest point from three turning points."""
    return (first + 2 * second + third) / 4


def division_value(sensitivity_weight: Number, deflection: Number) -> Number:
    """(2): S in g per division. `deflection` is |L3 − L2|."""
    return sensitivity_weight / deflection


def hydrometer_density(corrected_reading: Number, t: Number) -> Number:
    """(3), in the unit of the reading ρ20 + Δρ."""
    return corrected_reading * (1 - thermal_growth(HYDROMETER_EXPANSION, t))


def apparent_mass(weights: Number, trim: Number, drift: Number, division: Number) -> Number:
    """(4), in g. `trim` has its sign; `drift` is L2 − L1."""
    return weights + trim + drift * division


def weighed_volume(mass: Number, water: Number, air: Number, weights: Number, expansion: Number, t: Number) -> Number:
    """(5), with the mass in kg and the three densities in kg/m3."""
    return 1000 * mass / water * buoyancy_factor(air, water, weights) * (1 - thermal_growth(expansion, t))


def transferred_volume(
    volume: Number, standard_expansion: Number, t_standard: Number, expansion: Number, t: Number, water: Number
) -> Number:
    """(6). `water` is β_w."""
    steel = thermal_growth(standard_expansion, t_standard) - thermal_growth(expansion, t)
    return volume * (1 + steel + water * (t - t_standard))


def nominal_level(level: Number, nominal_volume: float, volume: Number, neck_factor: Number) -> Number:
    """(8) to (10). The text's V_B is the verified tank's nominal volume, and its litres must become millilitres."""
    return level + 1000 * (nominal_volume - volume) / neck_factor


def volume_at(mark: Number, level: Number, volume: Number, neck_factor: Number) -> Number:
    """A volume found at `level`, reduced to the mark."""
    return volume + neck_factor * (mark - level) / 1000


def neck_factor(volume_added: Number, low: Number, high: Number) -> Number:
    """(12), in mL/mm from mL."""
    return volume_added / (high - low)
