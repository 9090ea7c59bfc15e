"""JJG 667, consultation draft: displacement meters.

Volumes are in L, temperatures in °C, gauge pressures and the modulus E_s in MPa, the bore D and the wall e in mm,
densities in kg/m3, expansions in /°C, the compressibility kappa in /MPa, and factors in /L. The index s is the
reference, r its detector rod and m the meter. Equation (6) and appendix C are in `provebook.properties`.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from provebook.basis.messages import say
from provebook.uncertainty.number import Number, series

_TABLE_6 = (1.13, 1.69, 2.06, 2.33, 2.53, 2.70, 2.85, 2.97, 3.08)


def error(Q: Number, Q_s: Number) -> Number:
    """JJG 667 (1), 7.4.1: E in %. The error of one run.

    >>> round(error(500.5, 500), 8)
    0.1
    """
    return 100 * (Q - Q_s) / Q_s


def compensated_volume(Q_s: Number, C_t: Number) -> Number:
    """JJG 667 appendix C: Q_b in L. What a compensated meter should show: Q_s at the meter's base temperature.

    C_t is the liquid's density at the meter over its density at the base temperature.

    >>> round(compensated_volume(1000, 0.9958), 8)
    995.8
    """
    return Q_s * C_t


def ball_prover(
    V_s: Number, D: Number, E_s: Number, e: Number, p_s: Number, beta_s: Number, t_s: Number,
    beta: Number, t_m: Number, kappa: Number, p_m: Number,
) -> Number:  # fmt: skip
    """JJG 667 (2), 7.4.1: Q_s in L. What a ball prover displaces, at the meter's temperature and pressure.

    >>> round(ball_prover(1000, 300, 2e5, 10, 0.2, 35e-6, 20, 8e-4, 20, 8e-4, 0.2), 8)
    1000.03
    """
    return (
        V_s
        * (1 + D / (E_s * e) * p_s)
        * (1 + beta_s * (t_s - 20))
        * (1 + beta * (t_m - t_s))
        * (1 - kappa * (p_m - p_s))
    )


def piston_prover(
    V_s: Number, D: Number, E_s: Number, e: Number, p_s: Number, alpha_s: Number, t_s: Number, alpha_r: Number,
    t_r: Number, beta: Number, t_m: Number, kappa: Number, p_m: Number,
) -> Number:  # fmt: skip
    """JJG 667 (3), 7.4.1: Q_s in L. The same for a piston prover; V_s is that of all the passes.

    >>> round(piston_prover(1000, 300, 2e5, 10, 0, 17e-6, 21, 1e-6, 21, 8e-4, 21, 8e-4, 0), 8)
    1000.035
    """
    return (
        V_s
        * (1 + D / (E_s * e) * p_s)
        * (1 + 2 * alpha_s * (t_s - 20) + alpha_r * (t_r - 20))
        * (1 + beta * (t_m - t_s))
        * (1 - kappa * (p_m - p_s))
    )


def tank(V_s: Number, beta_s: Number, t_s: Number, beta: Number, t_m: Number, kappa: Number, p_m: Number) -> Number:
    """JJG 667 (4), 7.4.1: Q_s in L. What an open tank holds, at the meter's temperature and pressure.

    >>> round(tank(500, 50e-6, 20, 8e-4, 20, 8e-4, 0.25), 8)
    499.9
    """
    return V_s * (1 + beta_s * (t_s - 20)) * (1 + beta * (t_m - t_s)) * (1 - kappa * p_m)


def scale(
    m: Number, rho: Number, rho_a: Number, beta: Number, t_m: Number, t_s: Number, kappa: Number, p_m: Number
) -> Number:
    """JJG 667 (5), 7.4.1: Q_s in L. What a scale shows as m kg; 999.85 is 1000·(1 − 1.2/8000).

    >>> round(scale(840, 841.2, 1.2, 8e-4, 20, 20, 8e-4, 0), 8)
    999.85
    """
    return 999.85 / (rho - rho_a) * m * (1 + beta * (t_m - t_s)) * (1 - kappa * p_m)


def master_meter(
    N_s: Number, K_s: Number, beta: Number, t_m: Number, t_s: Number, kappa: Number, p_m: Number, p_s: Number
) -> Number:
    """JJG 667 (7), 7.4.1: Q_s in L. From a master meter's pulses.

    >>> round(master_meter(50000, 100, 8e-4, 21, 20, 8e-4, 0.2, 0.2), 8)
    500.4
    """
    return N_s / K_s * (1 + beta * (t_m - t_s)) * (1 - kappa * (p_m - p_s))


def flow(Q_s: Number, t: Number) -> Number:
    """JJG 667 (8), 7.4.1: q in L/min. The run takes t seconds.

    >>> flow(500, 100)
    300.0
    """
    return 60 * Q_s / t


def mean_flow(q: Sequence[Number]) -> Number:
    """JJG 667 (9), 7.4.1: q_i in L/min. Of one flow point.

    >>> mean_flow([299, 300, 304])
    301.0
    """
    q = series(q)
    return sum(q_j for q_j in q) / len(q)


def indicated_volume(N: Number, K_0: Number) -> Number:
    """JJG 667 (10), 7.4.1: Q in L. From the meter's pulses and its original factor.

    >>> indicated_volume(25025, 50)
    500.5
    """
    return N / K_0


def mean_error(E: Sequence[Number]) -> Number:
    """JJG 667 (11), 7.4.2: E_i in %. Of one flow point.

    >>> mean_error([0.125, 0.25, 0.375])
    0.25
    """
    E = series(E)
    return sum(E_j for E_j in E) / len(E)


def repeatability(E_max: Number, E_min: Number, d_n: Number) -> Number:
    """JJG 667 (12), 7.4.3: E_r in %. Of one flow point.

    >>> round(repeatability(0.169, 0, range_coefficient(3)), 8)
    0.1
    """
    return (E_max - E_min) / d_n


def run_factor(N: Number, Q_s: Number) -> Number:
    """JJG 667 (13), 7.5.1: K in /L. Of one run.

    >>> run_factor(25000, 500)
    50.0
    """
    return N / Q_s


def mean_factor(K: Sequence[Number]) -> Number:
    """JJG 667 (14), 7.5.2: K_i in /L. Of one flow point.

    >>> mean_factor([49.5, 50, 50.5])
    50.0
    """
    K = series(K)
    return sum(K_j for K_j in K) / len(K)


def factor_repeatability(K_max: Number, K_min: Number, K_i: Number, d_n: Number) -> Number:
    """JJG 667 (15), 7.5.3: E_r in %. From the largest and smallest factor of one flow point's runs.

    >>> round(factor_repeatability(100.1, 99.931, 100, range_coefficient(3)), 8)
    0.1
    """
    return 100 * (K_max - K_min) / (K_i * d_n)


def factor_error(K: Number, K_0: Number) -> Number:
    """JJG 667 (16), 7.5.4: E in %.

    >>> round(factor_error(50.05, 50), 8)
    0.1
    """
    return 100 * (K - K_0) / K_0


def meter_factor(K_max: Number, K_min: Number) -> Number:
    """JJG 667 (17), 7.5.8: K in /L. From the flow points with the largest and the smallest factor.

    >>> meter_factor(50.5, 49.5)
    50.0
    """
    return (K_max + K_min) / 2


def linearity(K_max: Number, K_min: Number) -> Number:
    """JJG 667 (18), 7.5.9: E_l in %. From the same two.

    >>> linearity(50.5, 49.5)
    1.0
    """
    return 100 * (K_max - K_min) / (K_max + K_min)


@cache
def range_coefficient(runs: int) -> float:
    """d_n: table 6 and, beyond its ten runs, the expected range of that many standard normal values."""
    if runs < 2:
        raise ValueError(say("a repeatability needs at least two runs"))
    if runs - 2 < len(_TABLE_6):
        return _TABLE_6[runs - 2]
    from scipy.special import ndtr

    x = np.linspace(-10, 10, 4001)
    return float(np.trapezoid(1 - ndtr(x) ** runs - ndtr(-x) ** runs, x))
