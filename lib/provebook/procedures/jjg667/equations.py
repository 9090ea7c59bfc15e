"""The equations of JJG 667, 7.4 and 7.5. Volumes in L, temperatures in °C, gauge pressures in MPa, errors in %."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ...uncertainty.number import Number

_TABLE_6 = (1.13, 1.69, 2.06, 2.33, 2.53, 2.70, 2.85, 2.97, 3.08)


def error(indicated: Number, true: Number) -> Number:
    """(1), and (16) with K and K0."""
    return 100 * (indicated / true - 1)


def prover_volume(volume: Number, elastic: Number, thermal: Number) -> Number:
    """The first three factors of (2) and (3): what a prover displaces at its own conditions."""
    return volume * (1 + elastic) * (1 + thermal)


def tank_volume(volume: Number, thermal: Number) -> Number:
    """The first two factors of (4)."""
    return volume * (1 + thermal)


def weighed_volume(mass: Number, density: Number, air: Number) -> Number:
    """The first factors of (5), from kg and kg/m3."""
    return 999.85 * mass / (density - air)


def counted_volume(pulses: Number, k_factor: Number) -> Number:
    """(10), and the first factor of (7)."""
    return pulses / k_factor


def at_meter(volume: Number, expansion: Number, warming: Number, compressibility: Number, squeeze: Number) -> Number:
    """The last two factors of (2) to (5) and (7): Q_s. `warming` is t_m − t_s, `squeeze` is p_m − p_s."""
    return volume * (1 + expansion * warming) * (1 - compressibility * squeeze)


def flow(volume: float, duration: float) -> float:
    """(8), in L/min from seconds."""
    return 60 * volume / duration


@cache
def range_coefficient(n: int) -> float:
    """d_n: table 6 and, beyond it, the expected range of n standard normal values."""
    if n - 2 < len(_TABLE_6):
        return _TABLE_6[n - 2]
    from scipy.special import ndtr

    x = np.linspace(-10, 10, 4001)
    return float(np.trapezoid(1 - ndtr(x) ** n - ndtr(-x) ** n, x))


def repeatability(values: Sequence[float]) -> float:
    """(12); over K_i it is (15)."""
    return (max(values) - min(values)) / range_coefficient(len(values))


def k_factor(largest: Number, smallest: Number) -> Number:
    """(17)."""
    return (largest + smallest) / 2


def linearity(largest: Number, smallest: Number) -> Number:
    """(18)."""
    return 100 * (largest - smallest) / (largest + smallest)
