"""The equations of JJG 209. Volumes in L, temperatures in °C, gauge pressures in MPa, densities in kg/m3.

`steel` is the relative growth of the prover from 20 °C and zero pressure: β_p(t_p − 20) + p_p·D/(E·t), with
2α_p(t_p − 20) + α_r(t_r − 20) as its first term for a piston prover.
"""

from collections.abc import Sequence

from ...uncertainty.budget import student_t95
from ...uncertainty.number import Number, standard_deviation

DEFAULT_BUOYANCY = 0.00106
_APPENDIX_E = (12.71, 4.30, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23,
               2.20, 2.18, 2.16, 2.14, 2.13, 2.12, 2.11, 2.10, 2.09, 2.09)  # fmt: skip


def to_standard_conditions(
    expansion: Number, warming: Number, compressibility: Number, squeeze: Number, steel: Number
) -> Number:
    """What the brackets of (1) to (4) and (B.1) have in common, less their leading 1.

    `warming` and `squeeze` are the prover's temperature and pressure less those where the liquid was measured.
    """
    return expansion * warming - compressibility * squeeze - steel


def volumetric(volume: Number, tank_growth: Number, correction: Number) -> Number:
    """(1) and (2), 7.3.3.3. `tank_growth` is β_s(t_s − 20)."""
    return volume * (1 + tank_growth + correction)


def buoyancy(air: Number, water: Number, weights: Number) -> Number:
    """ε of 7.3.3.4."""
    return air * (1 / water - 1 / weights)


def gravimetric(mass: Number, density: Number, epsilon: Number, correction: Number) -> Number:
    """(3) and (4), 7.3.3.4, with the mass in kg. As printed they give m3."""
    return 1000 * mass / density * (1 + epsilon) * (1 + correction)


def corrected_pulses(pulses: Number, correction: Number) -> Number:
    """The product k·V_ps of (B.1). Over k it is a volume; over the master prover's volume it is k."""
    return pulses * (1 + correction)


def repeatability(values: Sequence[float], runs: int) -> float:
    """(6) and (7), 7.3.6, in %. t is from appendix E, and Student's beyond it."""
    t = _APPENDIX_E[runs - 2] if runs - 1 <= len(_APPENDIX_E) else student_t95(runs - 1)
    return 100 * t * standard_deviation(values) * len(values) / sum(values)


def volume_change(volume: Number, previous: Number) -> Number:
    """In %. Its magnitude is the reproducibility (8), 7.3.7.1."""
    return 100 * (volume / previous - 1)
