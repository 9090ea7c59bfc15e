"""JJG 209-2010, pipe provers.

Volumes are in L, temperatures in °C, gauge pressures and the modulus E in MPa, the bore D and the wall e in mm,
densities in kg/m3, expansions in /°C and compressibilities in /MPa. The index s is the standard, p the prover, r the
detector rod, m the meter, w water and l the liquid. The wall is printed as t, which is here kept for temperatures.
"""

from collections.abc import Sequence

from provebook.basis.messages import say
from provebook.uncertainty.budget import student_t
from provebook.uncertainty.number import Number, magnitude, series, sqrt

EPSILON = 0.00106  # ε of 7.3.3.4, where the air's density is not measured
_APPENDIX_E = (12.71, 4.30, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23,
               2.20, 2.18, 2.16, 2.14, 2.13, 2.12, 2.11, 2.10, 2.09, 2.09)  # fmt: skip


def waterdraw(
    V_s: Number, beta_s: Number, t_s: Number, beta_w: Number, t_p: Number, beta_p: Number,
    p_p: Number, D: Number, E: Number, e: Number, F_w: Number,
) -> Number:  # fmt: skip
    """JJG 209 (1), 7.3.3.3: V_ps in L. One fill, as the prover's volume at 20 °C and 101.325 kPa.

    With water and steel at 21 °C, only the two steels differ, by 15 ppm; and 0.2 MPa takes 30 + 90 ppm:

    >>> round(waterdraw(1000, 50e-6, 21, 2e-4, 21, 35e-6, 0.2, 300, 2e5, 10, 4.5e-4), 6)
    999.895
    """
    return V_s * (1 + beta_s * (t_s - 20) + beta_w * (t_p - t_s) - beta_p * (t_p - 20) - p_p * (D / (E * e) + F_w))


def piston_waterdraw(
    V_s: Number, beta_s: Number, t_s: Number, beta_w: Number, t_p: Number, alpha_p: Number, alpha_r: Number,
    t_r: Number, p_p: Number, D: Number, E: Number, e: Number, F_w: Number,
) -> Number:  # fmt: skip
    """JJG 209 (2), 7.3.3.3: V_ps in L. The same for a piston prover, whose detectors sit on a rod.

    >>> round(piston_waterdraw(1000, 50e-6, 21, 2e-4, 21, 17e-6, 1e-6, 21, 0.2, 300, 2e5, 10, 4.5e-4), 6)
    999.895
    """
    return V_s * (
        1
        + beta_s * (t_s - 20)
        + beta_w * (t_p - t_s)
        - 2 * alpha_p * (t_p - 20)
        - alpha_r * (t_r - 20)
        - p_p * (D / (E * e) + F_w)
    )


def buoyancy(rho_a: Number, rho_w: Number, rho_we: Number) -> Number:
    """JJG 209, 7.3.3.4: epsilon in 1. The air's buoyancy on water that is weighed against weights of density rho_we.

    >>> round(buoyancy(1.2, 1000, 8000), 8)
    0.00105
    """
    return rho_a * (1 / rho_w - 1 / rho_we)


def weighing(
    M: Number, rho_w: Number, epsilon: Number, beta_w: Number, t_p: Number, t_s: Number, beta_p: Number,
    p_p: Number, D: Number, E: Number, e: Number, F_w: Number,
) -> Number:  # fmt: skip
    """JJG 209 (3), 7.3.3.4: V_ps in L. One weighing of M kg. As printed, without the 1000, it gives m3.

    >>> round(weighing(998, 998, 0.001, 2e-4, 20, 20, 35e-6, 0, 300, 2e5, 10, 4.5e-4), 6)
    1001.0
    """
    return (
        1000 * M / rho_w * (1 + epsilon) * (1 + beta_w * (t_p - t_s) - beta_p * (t_p - 20) - p_p * (D / (E * e) + F_w))
    )


def piston_weighing(
    M: Number, rho_w: Number, epsilon: Number, beta_w: Number, t_p: Number, t_s: Number, alpha_p: Number,
    alpha_r: Number, t_r: Number, p_p: Number, D: Number, E: Number, e: Number, F_w: Number,
) -> Number:  # fmt: skip
    """JJG 209 (4), 7.3.3.4: V_ps in L. The same for a piston prover.

    >>> round(piston_weighing(998, 998, 0, 2e-4, 21, 21, 17e-6, 1e-6, 21, 0, 300, 2e5, 10, 4.5e-4), 6)
    999.965
    """
    return (
        1000
        * M
        / rho_w
        * (1 + epsilon)
        * (1 + beta_w * (t_p - t_s) - 2 * alpha_p * (t_p - 20) - alpha_r * (t_r - 20) - p_p * (D / (E * e) + F_w))
    )


def master_meter(
    N: Number, k: Number, F_l: Number, p_m: Number, p_p: Number, beta_l: Number, t_p: Number, t_m: Number,
    beta_p: Number, D: Number, E: Number, e: Number,
) -> Number:  # fmt: skip
    """JJG 209 (B.1), appendix B: V_ps in L. One pass, from the N pulses of a master meter that gives k to the litre.

    With k = 1 it gives the corrected pulses. On the master prover, those over its volume are k.

    >>> round(master_meter(20000, 20, 5e-4, 0.2, 0.2, 2e-4, 21, 20, 35e-6, 300, 2e5, 10), 6)
    1000.135
    """
    return N / k * (1 + F_l * (p_m - p_p) + beta_l * (t_p - t_m) - beta_p * (t_p - 20) - p_p * (D / (E * e)))


def piston_master_meter(
    N: Number, k: Number, F_l: Number, p_m: Number, p_p: Number, beta_l: Number, t_p: Number, t_m: Number,
    alpha_p: Number, alpha_r: Number, t_r: Number, D: Number, E: Number, e: Number,
) -> Number:  # fmt: skip
    """JJG 209 (B.1), appendix B: V_ps in L. The same for a piston prover, with the thermal terms of (2).

    >>> round(piston_master_meter(20000, 20, 5e-4, 0.2, 0.2, 2e-4, 21, 20, 17e-6, 1e-6, 21, 300, 2e5, 10), 6)
    1000.135
    """
    return (
        N
        / k
        * (
            1
            + F_l * (p_m - p_p)
            + beta_l * (t_p - t_m)
            - 2 * alpha_p * (t_p - 20)
            - alpha_r * (t_r - 20)
            - p_p * (D / (E * e))
        )
    )


def mean_volume(V: Sequence[Number]) -> Number:
    """JJG 209 (5), 7.3.5: V_bar in L. The mean of the runs.

    >>> mean_volume([999.5, 1000.0, 1000.5])
    1000.0
    """
    V = series(V)
    return sum(V_i for V_i in V) / len(V)


def standard_deviation(V: Sequence[Number], V_bar: Number) -> Number:
    """JJG 209 (6), 7.3.6.1: sigma in L.

    >>> standard_deviation([999.5, 1000.0, 1000.5], 1000.0)
    0.5
    """
    V = series(V)
    return sqrt(sum((V_i - V_bar) ** 2 for V_i in V) / (len(V) - 1))


def repeatability(t_95: Number, sigma: Number, V_bar: Number) -> Number:
    """JJG 209 (7), 7.3.6.2: E_r in %.

    >>> round(repeatability(coverage_factor(3), 0.02, 1000), 6)
    0.0086
    """
    return 100 * t_95 * sigma / V_bar


def reproducibility(V_bar: Number, V_0: Number) -> Number:
    """JJG 209 (8), 7.3.7.1: S in %. V_0 is the volume on the last certificate.

    >>> round(reproducibility(999.7, 1000), 6)
    0.03
    """
    return 100 * magnitude(V_bar - V_0) / V_0


def coverage_factor(runs: int) -> float:
    """t_95 for (7): appendix E, and Student's t beyond its 21 runs."""
    if runs < 2:
        raise ValueError(say("a repeatability needs at least two runs"))
    return _APPENDIX_E[runs - 2] if runs - 1 <= len(_APPENDIX_E) else student_t(runs - 1)
