"""This module has the equations of the consultation draft of JJG 667, for displacement meters.

Volumes are in L, temperatures in °C, gauge pressures and the modulus E_s in MPa, the bore D and the wall e in mm,
densities in kg/m3, expansion coefficients in /°C, the compressibility kappa in /MPa, and K-factors in pulses per
litre. The index s is the reference standard, r its detector rod and m the meter under test. Equation (6) and the
liquid's properties of appendix C are in `provebook.properties`.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from provebook.basis.messages import say
from provebook.uncertainty.number import Number, series

# Table 6 prints the range coefficient d_n for 2 to 10 runs.
_TABLE_6 = (1.13, 1.69, 2.06, 2.33, 2.53, 2.70, 2.85, 2.97, 3.08)


def error(Q: Number, Q_s: Number) -> Number:
    """JJG 667 (1), 7.4.1: E in %.

    Return the meter's relative indication error in one run.

    Parameters
    ----------
    Q : float
        The volume that the meter indicated, in L.
    Q_s : float
        The reference volume, at the meter's temperature and pressure, in L.

    Returns
    -------
    E : float
        The error, in %. It is positive if the meter indicates too much.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    >>> round(error(500.5, 500), 8)
    0.1
    """
    return 100 * (Q - Q_s) / Q_s


def compensated_volume(Q_s: Number, C_t: Number) -> Number:
    """JJG 667 appendix C: Q_b in L.

    Return the volume that a temperature-compensated meter should indicate.

    Parameters
    ----------
    Q_s : float
        The reference volume, at the meter's temperature and pressure, in L.
    C_t : float
        The liquid's density at the meter's temperature, divided by its density at the base temperature.

    Returns
    -------
    Q_b : float
        The reference volume at the meter's base temperature, in L.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    >>> round(compensated_volume(1000, 0.9958), 8)
    995.8
    """
    return Q_s * C_t


def ball_prover(
    V_s: Number, D: Number, E_s: Number, e: Number, p_s: Number, beta_s: Number, t_s: Number,
    beta: Number, t_m: Number, kappa: Number, p_m: Number,
) -> Number:  # fmt: skip
    """JJG 667 (2), 7.4.1: Q_s in L.

    Return the volume that a ball prover displaces, brought to the meter's temperature and pressure.

    Parameters
    ----------
    V_s : float
        The prover's certified volume, at 20 °C and no gauge pressure, in L.
    D : float
        The prover's inner diameter, in mm.
    E_s : float
        The modulus of elasticity of the prover's wall, in MPa.
    e : float
        The thickness of the prover's wall, in mm.
    p_s : float
        The gauge pressure in the prover, in MPa.
    beta_s : float
        The cubical expansion coefficient of the prover's wall, in /°C.
    t_s : float
        The temperature of the liquid in the prover, in °C.
    beta : float
        The cubical expansion coefficient of the liquid, in /°C.
    t_m : float
        The temperature of the liquid at the meter under test, in °C.
    kappa : float
        The compressibility of the liquid, in /MPa.
    p_m : float
        The gauge pressure at the meter under test, in MPa.

    Returns
    -------
    Q_s : float
        The reference volume, at the meter's temperature and pressure, in L.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    Everything is at 20 °C and 0.2 MPa, so the only correction is 30 ppm for the stretching of the wall.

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
    """JJG 667 (3), 7.4.1: Q_s in L.

    Return the volume that a piston prover displaces, brought to the meter's temperature and pressure.

    Parameters
    ----------
    V_s : float
        The prover's certified volume times the number of passes, at 20 °C and no gauge pressure, in L.
    D : float
        The prover's inner diameter, in mm.
    E_s : float
        The modulus of elasticity of the prover's wall, in MPa.
    e : float
        The thickness of the prover's wall, in mm.
    p_s : float
        The gauge pressure in the prover, in MPa.
    alpha_s : float
        The linear expansion coefficient of the prover's cylinder, in /°C.
    t_s : float
        The temperature of the liquid in the prover, in °C.
    alpha_r : float
        The linear expansion coefficient of the detector rod, in /°C.
    t_r : float
        The temperature of the detector rod, in °C.
    beta : float
        The cubical expansion coefficient of the liquid, in /°C.
    t_m : float
        The temperature of the liquid at the meter under test, in °C.
    kappa : float
        The compressibility of the liquid, in /MPa.
    p_m : float
        The gauge pressure at the meter under test, in MPa.

    Returns
    -------
    Q_s : float
        The reference volume, at the meter's temperature and pressure, in L.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    At 21 °C and no gauge pressure, the cylinder adds 34 ppm and the rod 1 ppm.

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
    """JJG 667 (4), 7.4.1: Q_s in L.

    Return the volume that an open standard tank holds, brought to the meter's temperature and pressure.

    Parameters
    ----------
    V_s : float
        The volume that was read on the tank, at 20 °C, in L.
    beta_s : float
        The cubical expansion coefficient of the tank, in /°C.
    t_s : float
        The temperature of the liquid in the tank, in °C.
    beta : float
        The cubical expansion coefficient of the liquid, in /°C.
    t_m : float
        The temperature of the liquid at the meter under test, in °C.
    kappa : float
        The compressibility of the liquid, in /MPa.
    p_m : float
        The gauge pressure at the meter under test, in MPa.

    Returns
    -------
    Q_s : float
        The reference volume, at the meter's temperature and pressure, in L.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    At 0.25 MPa, the liquid in the meter is compressed by 200 ppm.

    >>> round(tank(500, 50e-6, 20, 8e-4, 20, 8e-4, 0.25), 8)
    499.9
    """
    return V_s * (1 + beta_s * (t_s - 20)) * (1 + beta * (t_m - t_s)) * (1 - kappa * p_m)


def scale(
    m: Number, rho: Number, rho_a: Number, beta: Number, t_m: Number, t_s: Number, kappa: Number, p_m: Number
) -> Number:
    """JJG 667 (5), 7.4.1: Q_s in L.

    Return the volume of the liquid on a scale, brought to the meter's temperature and pressure. The constant 999.85 is
    1000·(1 − 1.2/8000). It turns m3 into litres, and allows for the air's buoyancy on the weights.

    Parameters
    ----------
    m : float
        The mass that the scale indicates, in kg.
    rho : float
        The density of the liquid in the weighing vessel, in kg/m3.
    rho_a : float
        The density of the air, in kg/m3.
    beta : float
        The cubical expansion coefficient of the liquid, in /°C.
    t_m : float
        The temperature of the liquid at the meter under test, in °C.
    t_s : float
        The temperature of the liquid in the weighing vessel, in °C.
    kappa : float
        The compressibility of the liquid, in /MPa.
    p_m : float
        The gauge pressure at the meter under test, in MPa.

    Returns
    -------
    Q_s : float
        The reference volume, at the meter's temperature and pressure, in L.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    >>> round(scale(840, 841.2, 1.2, 8e-4, 20, 20, 8e-4, 0), 8)
    999.85
    """
    return 999.85 / (rho - rho_a) * m * (1 + beta * (t_m - t_s)) * (1 - kappa * p_m)


def master_meter(
    N_s: Number, K_s: Number, beta: Number, t_m: Number, t_s: Number, kappa: Number, p_m: Number, p_s: Number
) -> Number:
    """JJG 667 (7), 7.4.1: Q_s in L.

    Return the volume that a master meter measures, brought to the temperature and pressure of the meter under test.

    Parameters
    ----------
    N_s : float
        The master meter's pulses during the run.
    K_s : float
        The master meter's K-factor at this flow, in pulses per litre.
    beta : float
        The cubical expansion coefficient of the liquid, in /°C.
    t_m : float
        The temperature of the liquid at the meter under test, in °C.
    t_s : float
        The temperature of the liquid at the master meter, in °C.
    kappa : float
        The compressibility of the liquid, in /MPa.
    p_m : float
        The gauge pressure at the meter under test, in MPa.
    p_s : float
        The gauge pressure at the master meter, in MPa.

    Returns
    -------
    Q_s : float
        The reference volume, at the meter's temperature and pressure, in L.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    The liquid is 1 °C warmer at the meter under test, which adds 800 ppm to 500 L.

    >>> round(master_meter(50000, 100, 8e-4, 21, 20, 8e-4, 0.2, 0.2), 8)
    500.4
    """
    return N_s / K_s * (1 + beta * (t_m - t_s)) * (1 - kappa * (p_m - p_s))


def flow(Q_s: Number, t: Number) -> Number:
    """JJG 667 (8), 7.4.1: q in L/min.

    Return the flow during one run.

    Parameters
    ----------
    Q_s : float
        The reference volume, at the meter's temperature and pressure, in L.
    t : float
        The duration of the run, in s.

    Returns
    -------
    q : float
        The flow, in L/min.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    >>> flow(500, 100)
    300.0
    """
    return 60 * Q_s / t


def mean_flow(q: Sequence[Number]) -> Number:
    """JJG 667 (9), 7.4.1: q_i in L/min.

    Return the mean flow of the runs at one flow point.

    Parameters
    ----------
    q : sequence of float
        The flow of each run, in L/min.

    Returns
    -------
    q_i : float
        The mean flow, in L/min.

    Raises
    ------
    TypeError
        If a whole table is given in place of one series.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    >>> mean_flow([299, 300, 304])
    301.0
    """
    q = series(q)
    return sum(q_j for q_j in q) / len(q)


def indicated_volume(N: Number, K_0: Number) -> Number:
    """JJG 667 (10), 7.4.1: Q in L.

    Return the volume that the meter indicates by its pulses.

    Parameters
    ----------
    N : float
        The meter's pulses during the run.
    K_0 : float
        The meter's original K-factor, in pulses per litre.

    Returns
    -------
    Q : float
        The indicated volume, in L.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    >>> indicated_volume(25025, 50)
    500.5
    """
    return N / K_0


def mean_error(E: Sequence[Number]) -> Number:
    """JJG 667 (11), 7.4.2: E_i in %.

    Return the mean error of the runs at one flow point.

    Parameters
    ----------
    E : sequence of float
        The error of each run, in %.

    Returns
    -------
    E_i : float
        The flow point's error, in %.

    Raises
    ------
    TypeError
        If a whole table is given in place of one series.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    >>> mean_error([0.125, 0.25, 0.375])
    0.25
    """
    E = series(E)
    return sum(E_j for E_j in E) / len(E)


def repeatability(E_max: Number, E_min: Number, d_n: Number) -> Number:
    """JJG 667 (12), 7.4.3: E_r in %.

    Return the repeatability at one flow point, from the range of its runs' errors.

    Parameters
    ----------
    E_max : float
        The largest error of the runs, in %.
    E_min : float
        The smallest error of the runs, in %.
    d_n : float
        The range coefficient for the number of runs, from `range_coefficient`.

    Returns
    -------
    E_r : float
        The repeatability, in %.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    For three runs d_n is 1.69.

    >>> round(repeatability(0.169, 0, range_coefficient(3)), 8)
    0.1
    """
    return (E_max - E_min) / d_n


def run_factor(N: Number, Q_s: Number) -> Number:
    """JJG 667 (13), 7.5.1: K in /L.

    Return the meter's K-factor in one run.

    Parameters
    ----------
    N : float
        The meter's pulses during the run.
    Q_s : float
        The reference volume, at the meter's temperature and pressure, in L.

    Returns
    -------
    K : float
        The K-factor, in pulses per litre.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    >>> run_factor(25000, 500)
    50.0
    """
    return N / Q_s


def mean_factor(K: Sequence[Number]) -> Number:
    """JJG 667 (14), 7.5.2: K_i in /L.

    Return the mean K-factor of the runs at one flow point.

    Parameters
    ----------
    K : sequence of float
        The K-factor of each run, in pulses per litre.

    Returns
    -------
    K_i : float
        The flow point's K-factor, in pulses per litre.

    Raises
    ------
    TypeError
        If a whole table is given in place of one series.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    >>> mean_factor([49.5, 50, 50.5])
    50.0
    """
    K = series(K)
    return sum(K_j for K_j in K) / len(K)


def factor_repeatability(K_max: Number, K_min: Number, K_i: Number, d_n: Number) -> Number:
    """JJG 667 (15), 7.5.3: E_r in %.

    Return the repeatability at one flow point, from the range of its runs' K-factors.

    Parameters
    ----------
    K_max : float
        The largest K-factor of the runs, in pulses per litre.
    K_min : float
        The smallest K-factor of the runs, in pulses per litre.
    K_i : float
        The mean K-factor of the runs, in pulses per litre.
    d_n : float
        The range coefficient for the number of runs, from `range_coefficient`.

    Returns
    -------
    E_r : float
        The repeatability, in %.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    For three runs d_n is 1.69.

    >>> round(factor_repeatability(100.1, 99.931, 100, range_coefficient(3)), 8)
    0.1
    """
    return 100 * (K_max - K_min) / (K_i * d_n)


def factor_error(K: Number, K_0: Number) -> Number:
    """JJG 667 (16), 7.5.4: E in %.

    Return the meter's relative indication error, from its measured and its original K-factor.

    Parameters
    ----------
    K : float
        The measured K-factor, in pulses per litre.
    K_0 : float
        The meter's original K-factor, in pulses per litre.

    Returns
    -------
    E : float
        The error, in %. It is positive if the meter indicates too much.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    >>> round(factor_error(50.05, 50), 8)
    0.1
    """
    return 100 * (K - K_0) / K_0


def meter_factor(K_max: Number, K_min: Number) -> Number:
    """JJG 667 (17), 7.5.8: K in /L.

    Return the K-factor of the meter as a whole, which lies midway between the extremes of its flow points.

    Parameters
    ----------
    K_max : float
        The largest of the flow points' mean K-factors, in pulses per litre.
    K_min : float
        The smallest of the flow points' mean K-factors, in pulses per litre.

    Returns
    -------
    K : float
        The meter's K-factor, in pulses per litre.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    >>> meter_factor(50.5, 49.5)
    50.0
    """
    return (K_max + K_min) / 2


def linearity(K_max: Number, K_min: Number) -> Number:
    """JJG 667 (18), 7.5.9: E_l in %.

    Return the meter's linearity, which is half the range of its flow points' K-factors.

    Parameters
    ----------
    K_max : float
        The largest of the flow points' mean K-factors, in pulses per litre.
    K_min : float
        The smallest of the flow points' mean K-factors, in pulses per litre.

    Returns
    -------
    E_l : float
        The linearity, in % of the meter's K-factor.

    References
    ----------
    JJG 667, the consultation draft of the verification regulation for liquid displacement meters.

    Examples
    --------
    >>> linearity(50.5, 49.5)
    1.0
    """
    return 100 * (K_max - K_min) / (K_max + K_min)


@cache
def range_coefficient(runs: int) -> float:
    """Return the coefficient that turns the range of several runs into a standard deviation.

    Parameters
    ----------
    runs : int
        The number of runs, which is at least 2.

    Returns
    -------
    d_n : float
        The printed value for up to ten runs. For more, it is the expected range of that many standard normal values.

    Raises
    ------
    ValueError
        If there are fewer than two runs.

    References
    ----------
    JJG 667, consultation draft, table 6.

    Examples
    --------
    >>> range_coefficient(3)
    1.69
    """
    if runs < 2:
        raise ValueError(say("a repeatability needs at least two runs"))
    if runs - 2 < len(_TABLE_6):
        return _TABLE_6[runs - 2]
    from scipy.special import ndtr

    # The expected range is the integral over x of the probability that x lies between the smallest and largest value.
    x = np.linspace(-10, 10, 4001)
    return float(np.trapezoid(1 - ndtr(x) ** runs - ndtr(-x) ** runs, x))
