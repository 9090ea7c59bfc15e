"""JJG 259-2005, standard metal tanks.

Volumes are in L, levels in mm, temperatures in °C, expansions in /°C and the neck factor f in mL/mm.
"""

from collections.abc import Sequence

from provebook.uncertainty.number import Number, magnitude, series

BETA_W = 0.0002  # of water in (6)
BETA_D = 0.000025  # of the hydrometer's glass in (3)


def rest_point(l_1: Number, l_2: Number, l_3: Number) -> Number:
    """JJG 259 (1), 7.2.4.6 a: L in 1. The pointer's rest point from three turning points, in divisions.

    >>> rest_point(6, 12, 8)
    9.5
    """
    return (l_1 + 2 * l_2 + l_3) / 4


def division_value(r: Number, L_3: Number, L_2: Number) -> Number:
    """JJG 259 (2), 7.2.4.6 a: S in g. One division of the balance, from the sensitivity weight of r g.

    >>> division_value(0.5, 7.5, 11.5)
    0.125
    """
    return r / magnitude(L_3 - L_2)


def hydrometer_density(rho_20: Number, Delta_rho: Number, t: Number, beta_d: Number = BETA_D) -> Number:
    """JJG 259 (3), 7.2.4.6 a: rho_w in g/cm3. Tap water, from a hydrometer's reading and its correction.

    >>> round(hydrometer_density(0.9998, 0.0002, 24), 8)
    0.9999
    """
    return (rho_20 + Delta_rho) * (1 + beta_d * (20 - t))


def apparent_mass(B: Number, b: Number, L_2: Number, L_1: Number, S: Number) -> Number:
    """JJG 259 (4), 7.2.4.6 a: M in g. The weights B and the trim b, which has its sign, are in g.

    >>> apparent_mass(9970, -0.5, 11.5, 9.5, 0.125)
    9969.75
    """
    return B + b + (L_2 - L_1) * S


def weighed_volume(M: Number, rho_B: Number, rho_a: Number, rho_w: Number, beta: Number, t: Number) -> Number:
    """JJG 259 (5), 7.2.4.6 a: V_20 in L. Here M is in kg, and the densities of weights, air and water in kg/m3.

    >>> round(weighed_volume(9.98, 8000, 0, 998, 50e-6, 22), 8)
    9.999
    """
    return 1000 * M / rho_B * ((rho_B - rho_a) / (rho_w - rho_a)) * (1 + beta * (20 - t))


def transferred_volume(
    V_B: Number, beta_1: Number, t_1: Number, beta_2: Number, t_2: Number, beta_w: Number = BETA_W
) -> Number:
    """JJG 259 (6), 7.2.4.6 b: V_20 in L. One fill V_B from the standard (1) into the tank (2).

    With one steel in both, it is (7):

    >>> round(transferred_volume(200, 50e-6, 20, 50e-6, 21), 8)
    200.03
    """
    return V_B * (1 + beta_1 * (t_1 - 20) + beta_2 * (20 - t_2) + beta_w * (t_2 - t_1))


def nominal_level(h: Number, V_N: Number, V_20: Number, f: Number) -> Number:
    """JJG 259 (8)–(10), 7.2.4.6 b: H in mm. The level of the nominal volume V_N, from the volume V_20 at the level h.

    The text has V_B for V_N, and lacks the 1000 that turns litres into millilitres.

    >>> round(nominal_level(210, 200, 200.08, 8), 8)
    200.0
    """
    return h + 1000 * (V_N - V_20) / f


def mean_level(H: Sequence[Number]) -> Number:
    """JJG 259 (11), 7.2.4.6 b: H_bar in mm. The mark.

    >>> mean_level([199, 200, 204])
    201.0
    """
    H = series(H)
    return sum(H_i for H_i in H) / len(H)


def volume_at_mark(V_20: Number, f: Number, H: Number, h: Number) -> Number:
    """JJG 259, 7.2.4.6: V_H in L. The volume V_20 at the level h, reduced to the mark H: (8), solved for the volume.

    >>> round(volume_at_mark(200.08, 8, 200, 210), 8)
    200.0
    """
    return V_20 + f * (H - h) / 1000


def neck_factor(V: Number, H_b: Number, H_a: Number) -> Number:
    """JJG 259 (12), 7.2.4.7: f in mL/mm. V mL raise the level from H_a to H_b.

    >>> neck_factor(2400, 350, 50)
    8.0
    """
    return V / (H_b - H_a)
