"""This module has the equations of JJG 209-2010, for pipe provers.

Volumes are in L, temperatures in °C, gauge pressures and the modulus E in MPa, the bore D and the wall e in mm,
densities in kg/m3, expansion coefficients in /°C and compressibilities in /MPa. The index s is the standard, p the
prover, r the detector rod, m the meter, w water and l the liquid. The regulation prints the wall thickness as t.
Here it is e, because t is kept for temperatures.
"""

from collections.abc import Sequence

from provebook.basis.messages import say
from provebook.uncertainty.budget import student_t
from provebook.uncertainty.number import Number, magnitude, series, sqrt

EPSILON = 0.00106  # This is the buoyancy correction ε of 7.3.3.4, for when the air's density is not measured.
# Appendix E prints Student's t for 95 %, for 2 to 21 runs.
_APPENDIX_E = (12.71, 4.30, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23,
               2.20, 2.18, 2.16, 2.14, 2.13, 2.12, 2.11, 2.10, 2.09, 2.09)  # fmt: skip


def waterdraw(
    V_s: Number, beta_s: Number, t_s: Number, beta_w: Number, t_p: Number, beta_p: Number,
    p_p: Number, D: Number, E: Number, e: Number, F_w: Number,
) -> Number:  # fmt: skip
    """JJG 209 (1), 7.3.3.3: V_ps in L.

    Return the volume that a ball prover displaced into one fill of a standard tank.

    Parameters
    ----------
    V_s : float
        The volume of the fill in the standard tank, at 20 °C, in L.
    beta_s : float
        The cubical expansion coefficient of the standard tank, in /°C.
    t_s : float
        The temperature of the water in the standard tank, in °C.
    beta_w : float
        The cubical expansion coefficient of water, in /°C.
    t_p : float
        The temperature of the water in the prover, in °C.
    beta_p : float
        The cubical expansion coefficient of the prover's wall, in /°C.
    p_p : float
        The gauge pressure in the prover, in MPa.
    D : float
        The prover's inner diameter, in mm.
    E : float
        The modulus of elasticity of the prover's wall, in MPa.
    e : float
        The thickness of the prover's wall, in mm.
    F_w : float
        The compressibility of water, in /MPa.

    Returns
    -------
    V_ps : float
        The volume that the prover displaced, at 20 °C and 101.325 kPa, in L.

    References
    ----------
    JJG 209-2010, the verification regulation for pipe provers.

    Examples
    --------
    With water and steel at 21 °C, only the two steels differ, which adds 15 ppm. The pressure of 0.2 MPa takes off 30
    ppm for the wall and 90 ppm for the water.

    >>> round(waterdraw(1000, 50e-6, 21, 2e-4, 21, 35e-6, 0.2, 300, 2e5, 10, 4.5e-4), 6)
    999.895
    """
    return V_s * (1 + beta_s * (t_s - 20) + beta_w * (t_p - t_s) - beta_p * (t_p - 20) - p_p * (D / (E * e) + F_w))


def piston_waterdraw(
    V_s: Number, beta_s: Number, t_s: Number, beta_w: Number, t_p: Number, alpha_p: Number, alpha_r: Number,
    t_r: Number, p_p: Number, D: Number, E: Number, e: Number, F_w: Number,
) -> Number:  # fmt: skip
    """JJG 209 (2), 7.3.3.3: V_ps in L.

    Return the volume that a piston prover displaced into one fill of a standard tank. The detectors of such a prover
    sit on a rod, which expands separately.

    Parameters
    ----------
    V_s : float
        The volume of the fill in the standard tank, at 20 °C, in L.
    beta_s : float
        The cubical expansion coefficient of the standard tank, in /°C.
    t_s : float
        The temperature of the water in the standard tank, in °C.
    beta_w : float
        The cubical expansion coefficient of water, in /°C.
    t_p : float
        The temperature of the water in the prover, in °C.
    alpha_p : float
        The linear expansion coefficient of the prover's cylinder, in /°C.
    alpha_r : float
        The linear expansion coefficient of the detector rod, in /°C.
    t_r : float
        The temperature of the detector rod, in °C.
    p_p : float
        The gauge pressure in the prover, in MPa.
    D : float
        The prover's inner diameter, in mm.
    E : float
        The modulus of elasticity of the prover's wall, in MPa.
    e : float
        The thickness of the prover's wall, in mm.
    F_w : float
        The compressibility of water, in /MPa.

    Returns
    -------
    V_ps : float
        The volume that the prover displaced, at 20 °C and 101.325 kPa, in L.

    References
    ----------
    JJG 209-2010, the verification regulation for pipe provers.

    Examples
    --------
    At 21 °C the tank adds 50 ppm, and the cylinder and rod take off 34 and 1 ppm. The pressure takes off 120 ppm.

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
    """JJG 209, 7.3.3.4: epsilon in 1.

    Return the relative correction for the air's buoyancy on water that is weighed against weights.

    Parameters
    ----------
    rho_a : float
        The density of the air, in kg/m3.
    rho_w : float
        The density of the water, in kg/m3.
    rho_we : float
        The density of the weights, in kg/m3.

    Returns
    -------
    epsilon : float
        The correction, which has no unit. The true mass is the indicated mass times 1 + epsilon.

    References
    ----------
    JJG 209-2010, the verification regulation for pipe provers.

    Examples
    --------
    >>> round(buoyancy(1.2, 1000, 8000), 8)
    0.00105
    """
    return rho_a * (1 / rho_w - 1 / rho_we)


def weighing(
    M: Number, rho_w: Number, epsilon: Number, beta_w: Number, t_p: Number, t_s: Number, beta_p: Number,
    p_p: Number, D: Number, E: Number, e: Number, F_w: Number,
) -> Number:  # fmt: skip
    """JJG 209 (3), 7.3.3.4: V_ps in L.

    Return the volume that a ball prover displaced, from one weighing of the water. The printed equation lacks the
    factor 1000, and so gives m3.

    Parameters
    ----------
    M : float
        The mass of the water as the scale indicates it, in kg.
    rho_w : float
        The density of the water in the weighing vessel, in kg/m3.
    epsilon : float
        The relative correction for air buoyancy, from `buoyancy`. It is 0.00106 if the air's density is not measured.
    beta_w : float
        The cubical expansion coefficient of water, in /°C.
    t_p : float
        The temperature of the water in the prover, in °C.
    t_s : float
        The temperature of the water in the weighing vessel, in °C.
    beta_p : float
        The cubical expansion coefficient of the prover's wall, in /°C.
    p_p : float
        The gauge pressure in the prover, in MPa.
    D : float
        The prover's inner diameter, in mm.
    E : float
        The modulus of elasticity of the prover's wall, in MPa.
    e : float
        The thickness of the prover's wall, in mm.
    F_w : float
        The compressibility of water, in /MPa.

    Returns
    -------
    V_ps : float
        The volume that the prover displaced, at 20 °C and 101.325 kPa, in L.

    References
    ----------
    JJG 209-2010, the verification regulation for pipe provers.

    Examples
    --------
    At 20 °C and no gauge pressure, only the buoyancy of 0.1 % is added to 1000 L.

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
    """JJG 209 (4), 7.3.3.4: V_ps in L.

    Return the volume that a piston prover displaced, from one weighing of the water. The printed equation lacks the
    factor 1000, and so gives m3.

    Parameters
    ----------
    M : float
        The mass of the water as the scale indicates it, in kg.
    rho_w : float
        The density of the water in the weighing vessel, in kg/m3.
    epsilon : float
        The relative correction for air buoyancy, from `buoyancy`. It is 0.00106 if the air's density is not measured.
    beta_w : float
        The cubical expansion coefficient of water, in /°C.
    t_p : float
        The temperature of the water in the prover, in °C.
    t_s : float
        The temperature of the water in the weighing vessel, in °C.
    alpha_p : float
        The linear expansion coefficient of the prover's cylinder, in /°C.
    alpha_r : float
        The linear expansion coefficient of the detector rod, in /°C.
    t_r : float
        The temperature of the detector rod, in °C.
    p_p : float
        The gauge pressure in the prover, in MPa.
    D : float
        The prover's inner diameter, in mm.
    E : float
        The modulus of elasticity of the prover's wall, in MPa.
    e : float
        The thickness of the prover's wall, in mm.
    F_w : float
        The compressibility of water, in /MPa.

    Returns
    -------
    V_ps : float
        The volume that the prover displaced, at 20 °C and 101.325 kPa, in L.

    References
    ----------
    JJG 209-2010, the verification regulation for pipe provers.

    Examples
    --------
    At 21 °C, the cylinder and the rod take 34 and 1 ppm off 1000 L.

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
    """JJG 209 (B.1), appendix B: V_ps in L.

    Return the volume that a ball prover displaced in one pass, from the pulses of a master meter.

    With k = 1 the result is the corrected number of pulses. On the master prover, that number divided by the prover's
    known volume is k.

    Parameters
    ----------
    N : float
        The master meter's pulses during the pass.
    k : float
        The master meter's K-factor, in pulses per litre.
    F_l : float
        The compressibility of the liquid, in /MPa.
    p_m : float
        The gauge pressure at the master meter, in MPa.
    p_p : float
        The gauge pressure in the prover, in MPa.
    beta_l : float
        The cubical expansion coefficient of the liquid, in /°C.
    t_p : float
        The temperature of the liquid in the prover, in °C.
    t_m : float
        The temperature of the liquid at the master meter, in °C.
    beta_p : float
        The cubical expansion coefficient of the prover's wall, in /°C.
    D : float
        The prover's inner diameter, in mm.
    E : float
        The modulus of elasticity of the prover's wall, in MPa.
    e : float
        The thickness of the prover's wall, in mm.

    Returns
    -------
    V_ps : float
        The volume that the prover displaced, at 20 °C and 101.325 kPa, in L.

    References
    ----------
    JJG 209-2010, the verification regulation for pipe provers.

    Examples
    --------
    The liquid is 1 °C warmer in the prover, which adds 200 ppm. The wall's temperature and pressure take off 35 and 30
    ppm.

    >>> round(master_meter(20000, 20, 5e-4, 0.2, 0.2, 2e-4, 21, 20, 35e-6, 300, 2e5, 10), 6)
    1000.135
    """
    return N / k * (1 + F_l * (p_m - p_p) + beta_l * (t_p - t_m) - beta_p * (t_p - 20) - p_p * (D / (E * e)))


def piston_master_meter(
    N: Number, k: Number, F_l: Number, p_m: Number, p_p: Number, beta_l: Number, t_p: Number, t_m: Number,
    alpha_p: Number, alpha_r: Number, t_r: Number, D: Number, E: Number, e: Number,
) -> Number:  # fmt: skip
    """JJG 209 (B.1), appendix B: V_ps in L.

    Return the volume that a piston prover displaced in one pass, from the pulses of a master meter. The prover's
    thermal terms are those of equation (2).

    Parameters
    ----------
    N : float
        The master meter's pulses during the pass.
    k : float
        The master meter's K-factor, in pulses per litre.
    F_l : float
        The compressibility of the liquid, in /MPa.
    p_m : float
        The gauge pressure at the master meter, in MPa.
    p_p : float
        The gauge pressure in the prover, in MPa.
    beta_l : float
        The cubical expansion coefficient of the liquid, in /°C.
    t_p : float
        The temperature of the liquid in the prover, in °C.
    t_m : float
        The temperature of the liquid at the master meter, in °C.
    alpha_p : float
        The linear expansion coefficient of the prover's cylinder, in /°C.
    alpha_r : float
        The linear expansion coefficient of the detector rod, in /°C.
    t_r : float
        The temperature of the detector rod, in °C.
    D : float
        The prover's inner diameter, in mm.
    E : float
        The modulus of elasticity of the prover's wall, in MPa.
    e : float
        The thickness of the prover's wall, in mm.

    Returns
    -------
    V_ps : float
        The volume that the prover displaced, at 20 °C and 101.325 kPa, in L.

    References
    ----------
    JJG 209-2010, the verification regulation for pipe provers.

    Examples
    --------
    The liquid is 1 °C warmer in the prover, which adds 200 ppm. The cylinder, the rod and the pressure take off 34, 1
    and 30 ppm.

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
    """JJG 209 (5), 7.3.5: V_bar in L.

    Return the prover's volume as the mean of the runs.

    Parameters
    ----------
    V : sequence of float
        The volume that each run gave, in L.

    Returns
    -------
    V_bar : float
        The mean volume, in L.

    Raises
    ------
    TypeError
        If a whole table is given in place of one series.

    References
    ----------
    JJG 209-2010, the verification regulation for pipe provers.

    Examples
    --------
    >>> mean_volume([999.5, 1000.0, 1000.5])
    1000.0
    """
    V = series(V)
    return sum(V_i for V_i in V) / len(V)


def standard_deviation(V: Sequence[Number], V_bar: Number) -> Number:
    """JJG 209 (6), 7.3.6.1: sigma in L.

    Return the sample standard deviation of the runs' volumes.

    Parameters
    ----------
    V : sequence of float
        The volume that each run gave, in L.
    V_bar : float
        The mean volume of the runs, in L.

    Returns
    -------
    sigma : float
        The standard deviation of one run, with n − 1 in the denominator, in L.

    Raises
    ------
    TypeError
        If a whole table is given in place of one series.

    References
    ----------
    JJG 209-2010, the verification regulation for pipe provers.

    Examples
    --------
    >>> standard_deviation([999.5, 1000.0, 1000.5], 1000.0)
    0.5
    """
    V = series(V)
    return sqrt(sum((V_i - V_bar) ** 2 for V_i in V) / (len(V) - 1))


def repeatability(t_95: Number, sigma: Number, V_bar: Number) -> Number:
    """JJG 209 (7), 7.3.6.2: E_r in %.

    Return the repeatability of the prover's volume.

    Parameters
    ----------
    t_95 : float
        Student's t for 95 % and the number of runs, from `coverage_factor`.
    sigma : float
        The standard deviation of the runs' volumes, in L.
    V_bar : float
        The mean volume of the runs, in L.

    Returns
    -------
    E_r : float
        The repeatability, in % of the mean volume.

    References
    ----------
    JJG 209-2010, the verification regulation for pipe provers.

    Examples
    --------
    For three runs t_95 is 4.30.

    >>> round(repeatability(coverage_factor(3), 0.02, 1000), 6)
    0.0086
    """
    return 100 * t_95 * sigma / V_bar


def reproducibility(V_bar: Number, V_0: Number) -> Number:
    """JJG 209 (8), 7.3.7.1: S in %.

    Return how far the prover's volume lies from the volume on its last certificate.

    Parameters
    ----------
    V_bar : float
        The mean volume of the runs, in L.
    V_0 : float
        The volume on the last certificate, in L.

    Returns
    -------
    S : float
        The change without its sign, in % of `V_0`.

    References
    ----------
    JJG 209-2010, the verification regulation for pipe provers.

    Examples
    --------
    >>> round(reproducibility(999.7, 1000), 6)
    0.03
    """
    return 100 * magnitude(V_bar - V_0) / V_0


def coverage_factor(runs: int) -> float:
    """Return Student's t for 95 %, which `repeatability` needs.

    Parameters
    ----------
    runs : int
        The number of runs, which is at least 2.

    Returns
    -------
    t_95 : float
        The printed value for up to 21 runs. For more runs it is calculated, with `runs` − 1 degrees of freedom.

    Raises
    ------
    ValueError
        If there are fewer than two runs.

    References
    ----------
    JJG 209-2010, equation (7) and appendix E.

    Examples
    --------
    >>> coverage_factor(3)
    4.3
    """
    if runs < 2:
        raise ValueError(say("a repeatability needs at least two runs"))
    dof = runs - 1
    if dof <= len(_APPENDIX_E):
        return _APPENDIX_E[dof - 1]
    return student_t(dof)
