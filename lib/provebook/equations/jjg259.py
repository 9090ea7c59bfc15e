"""This module has the equations of JJG 259-2005, for standard metal tanks.

Volumes are in L, levels in mm, temperatures in °C, expansion coefficients in /°C and the neck factor f in mL/mm,
unless a function says otherwise.
"""

from collections.abc import Sequence

from provebook.uncertainty.number import Number, magnitude, series

BETA_W = 0.0002  # This is the expansion coefficient of water in equation (6), in /°C.
BETA_D = 0.000025  # This is the expansion coefficient of the hydrometer's glass in equation (3), in /°C.


def rest_point(l_1: Number, l_2: Number, l_3: Number) -> Number:
    """JJG 259 (1), 7.2.4.6 a: L in 1.

    The unit 1 stands for a division of the pointer's scale.

    Return the rest point of a balance's swinging pointer, from three successive turning points.

    Parameters
    ----------
    l_1 : float
        The first turning point, in divisions.
    l_2 : float
        The second turning point, which is on the other side, in divisions.
    l_3 : float
        The third turning point, in divisions.

    Returns
    -------
    L : float
        The rest point, in divisions of the balance's scale.

    References
    ----------
    JJG 259-2005, the verification regulation for standard metal tanks.

    Examples
    --------
    >>> rest_point(6, 12, 8)
    9.5
    """
    return (l_1 + 2 * l_2 + l_3) / 4


def division_value(r: Number, L_3: Number, L_2: Number) -> Number:
    """JJG 259 (2), 7.2.4.6 a: S in g.

    Return the mass that moves a balance's pointer by one division.

    Parameters
    ----------
    r : float
        The mass of the sensitivity weight, in g.
    L_3 : float
        The rest point after the sensitivity weight is added to the second weighing, in divisions.
    L_2 : float
        The rest point of the second weighing, in divisions.

    Returns
    -------
    S : float
        The value of one division, in g. It is always positive.

    References
    ----------
    JJG 259-2005, the verification regulation for standard metal tanks.

    Examples
    --------
    >>> division_value(0.5, 7.5, 11.5)
    0.125
    """
    return r / magnitude(L_3 - L_2)


def hydrometer_density(rho_20: Number, Delta_rho: Number, t: Number, beta_d: Number = BETA_D) -> Number:
    """JJG 259 (3), 7.2.4.6 a: rho_w in g/cm3.

    Return the density of tap water from a hydrometer's reading.

    Parameters
    ----------
    rho_20 : float
        The reading of the hydrometer, which is graduated at 20 °C, in g/cm3.
    Delta_rho : float
        The correction from the hydrometer's certificate, in g/cm3.
    t : float
        The temperature of the water, in °C.
    beta_d : float, optional
        The cubical expansion coefficient of the hydrometer's glass, in /°C. The default is 0.000025.

    Returns
    -------
    rho_w : float
        The density of the water at `t`, in g/cm3.

    References
    ----------
    JJG 259-2005, the verification regulation for standard metal tanks.

    Examples
    --------
    At 24 °C, the expansion of the glass takes off 100 ppm.

    >>> round(hydrometer_density(0.9998, 0.0002, 24), 8)
    0.9999
    """
    return (rho_20 + Delta_rho) * (1 + beta_d * (20 - t))


def apparent_mass(B: Number, b: Number, L_2: Number, L_1: Number, S: Number) -> Number:
    """JJG 259 (4), 7.2.4.6 a: M in g.

    Return the apparent mass of the water on a swinging-pointer balance. The equation holds only if more water raises
    the pointer's reading.

    Parameters
    ----------
    B : float
        The mass of the weights, in g.
    b : float
        The mass of the small trim weights, with its sign, in g.
    L_2 : float
        The rest point of the second weighing, in divisions.
    L_1 : float
        The rest point of the first weighing, in divisions.
    S : float
        The value of one division, from `division_value`, in g.

    Returns
    -------
    M : float
        The mass before any correction for air buoyancy, in g.

    References
    ----------
    JJG 259-2005, the verification regulation for standard metal tanks.

    Examples
    --------
    >>> apparent_mass(9970, -0.5, 11.5, 9.5, 0.125)
    9969.75
    """
    return B + b + (L_2 - L_1) * S


def weighed_volume(M: Number, rho_B: Number, rho_a: Number, rho_w: Number, beta: Number, t: Number) -> Number:
    """JJG 259 (5), 7.2.4.6 a: V_20 in L.

    Return a tank's volume at 20 °C from the apparent mass of the water that it holds.

    Parameters
    ----------
    M : float
        The apparent mass of the water, in kg. Note that `apparent_mass` gives g.
    rho_B : float
        The density of the weights, in kg/m3.
    rho_a : float
        The density of the air, in kg/m3.
    rho_w : float
        The density of the water, in kg/m3.
    beta : float
        The cubical expansion coefficient of the tank, in /°C.
    t : float
        The temperature of the water, in °C.

    Returns
    -------
    V_20 : float
        The volume at 20 °C, in L.

    References
    ----------
    JJG 259-2005, the verification regulation for standard metal tanks.

    Examples
    --------
    With no air, the water takes up 10 L. The tank is 100 ppm smaller at 20 °C than at 22 °C.

    >>> round(weighed_volume(9.98, 8000, 0, 998, 50e-6, 22), 8)
    9.999
    """
    return 1000 * M / rho_B * ((rho_B - rho_a) / (rho_w - rho_a)) * (1 + beta * (20 - t))


def transferred_volume(
    V_B: Number, beta_1: Number, t_1: Number, beta_2: Number, t_2: Number, beta_w: Number = BETA_W
) -> Number:
    """JJG 259 (6), 7.2.4.6 b: V_20 in L.

    Return the volume that one fill of the standard tank takes up in the tank under test. If both tanks are of the same
    steel, this is equation (7).

    Parameters
    ----------
    V_B : float
        The volume of the fill in the standard tank, at 20 °C, in L.
    beta_1 : float
        The cubical expansion coefficient of the standard tank, in /°C.
    t_1 : float
        The temperature of the water in the standard tank, in °C.
    beta_2 : float
        The cubical expansion coefficient of the tank under test, in /°C.
    t_2 : float
        The temperature of the water in the tank under test, in °C.
    beta_w : float, optional
        The cubical expansion coefficient of water, in /°C. The default is 0.0002.

    Returns
    -------
    V_20 : float
        The volume in the tank under test, at 20 °C, in L.

    References
    ----------
    JJG 259-2005, the verification regulation for standard metal tanks.

    Examples
    --------
    The water warms by 1 °C, which adds 200 ppm. The warmer steel takes off 50 ppm.

    >>> round(transferred_volume(200, 50e-6, 20, 50e-6, 21), 8)
    200.03
    """
    return V_B * (1 + beta_1 * (t_1 - 20) + beta_2 * (20 - t_2) + beta_w * (t_2 - t_1))


def nominal_level(h: Number, V_N: Number, V_20: Number, f: Number) -> Number:
    """JJG 259 (8)–(10), 7.2.4.6 b: H in mm.

    Return the level on the neck scale at which the tank holds its nominal volume. The printed text has V_B for V_N, and
    lacks the 1000 that turns litres into millilitres.

    Parameters
    ----------
    h : float
        The level that was read on the neck scale, in mm.
    V_N : float
        The nominal volume, in L.
    V_20 : float
        The volume at the level `h`, at 20 °C, in L.
    f : float
        The neck factor, which is the volume for each millimetre of level, in mL/mm.

    Returns
    -------
    H : float
        The level of the nominal volume, in mm.

    References
    ----------
    JJG 259-2005, the verification regulation for standard metal tanks.

    Examples
    --------
    The tank holds 80 mL too much, which is 10 mm of its neck.

    >>> round(nominal_level(210, 200, 200.08, 8), 8)
    200.0
    """
    return h + 1000 * (V_N - V_20) / f


def mean_level(H: Sequence[Number]) -> Number:
    """JJG 259 (11), 7.2.4.6 b: H_bar in mm.

    Return the tank's mark, which is the mean of the runs' levels.

    Parameters
    ----------
    H : sequence of float
        The level that each run gave, in mm.

    Returns
    -------
    H_bar : float
        The level of the mark, in mm.

    Raises
    ------
    TypeError
        If a whole table is given in place of one series.

    References
    ----------
    JJG 259-2005, the verification regulation for standard metal tanks.

    Examples
    --------
    >>> mean_level([199, 200, 204])
    201.0
    """
    H = series(H)
    return sum(H_i for H_i in H) / len(H)


def volume_at_mark(V_20: Number, f: Number, H: Number, h: Number) -> Number:
    """JJG 259, 7.2.4.6: V_H in L.

    Return the tank's volume at its mark, from the volume at another level. This is equation (8), solved for the volume.

    Parameters
    ----------
    V_20 : float
        The volume at the level `h`, at 20 °C, in L.
    f : float
        The neck factor, which is the volume for each millimetre of level, in mL/mm.
    H : float
        The level of the mark, in mm.
    h : float
        The level that was read on the neck scale, in mm.

    Returns
    -------
    V_H : float
        The volume at the mark, at 20 °C, in L.

    References
    ----------
    JJG 259-2005, the verification regulation for standard metal tanks.

    Examples
    --------
    The mark is 10 mm below the level that was read, which takes off 80 mL.

    >>> round(volume_at_mark(200.08, 8, 200, 210), 8)
    200.0
    """
    return V_20 + f * (H - h) / 1000


def neck_factor(V: Number, H_b: Number, H_a: Number) -> Number:
    """JJG 259 (12), 7.2.4.7: f in mL/mm.

    Return the volume that one millimetre of the tank's neck holds.

    Parameters
    ----------
    V : float
        The volume of water that was added, in mL.
    H_b : float
        The level after the water was added, in mm.
    H_a : float
        The level before the water was added, in mm.

    Returns
    -------
    f : float
        The neck factor, in mL/mm.

    References
    ----------
    JJG 259-2005, the verification regulation for standard metal tanks.

    Examples
    --------
    >>> neck_factor(2400, 350, 50)
    8.0
    """
    return V / (H_b - H_a)
