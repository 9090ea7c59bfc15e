"""The draft regulation for static-weighing flow rigs. Its text has lost its equations, so these are reconstructed.

Masses are in kg, times in s, temperatures in °C and densities in kg/m3. Errors and standard uncertainties are
relative, in %. Where a lost equation has two plausible readings, the other one follows it (docs/rigs.md).
Equation (B.1) is in `provebook.properties`.
"""

from collections.abc import Sequence

from provebook.uncertainty.number import Number, largest, magnitude, series, sqrt


def timer_error(t_m: Number, t_s: Number) -> Number:
    """Rig (1), 7.3.2.3: E_t in %. The rig's timer against a standard one.

    >>> round(timer_error(100.002, 100), 8)
    0.002
    """
    return 100 * (t_m - t_s) / t_s


def buoyancy_factor(rho_a: Number, rho_B: Number, rho_w: Number) -> Number:
    """Rig (2), 7.3.4.1: C_b in 1. True mass over a scale's indication, from the densities of air, weights and water.

    >>> round(buoyancy_factor(1.2, 8000, 1000), 6)
    1.001051
    """
    return (1 - rho_a / rho_B) / (1 - rho_a / rho_w)


def scale_error(R: Number, R_0: Number, m: Number) -> Number:
    """Rig (4)–(9), (A-1), 7.3.4.3: E in %. The load m takes the scale's indication from R_0 to R.

    >>> round(scale_error(1000.2, 0.1, 1000), 8)
    0.01
    """
    return 100 * (R - R_0 - m) / m


def u_errors(E: Sequence[Number], w: Number) -> Number:
    """Rig (10), (11), (21), 7.3.4.3: u_E in %. From the n points' mean errors, about a curve of w parameters.

    >>> round(u_errors([0.03, 0.04, 0], 2), 8)
    0.05
    """
    E = series(E)
    return sqrt(sum(E_j**2 for E_j in E) / (len(E) - w))


def u_largest_error(E: Sequence[Number]) -> Number:
    """Rig (21), 7.3.4.4: u_E in %. The other reading: the largest error as a rectangular half-width.

    >>> round(u_largest_error([0.01, -0.03]) ** 2, 8)
    0.0003
    """
    E = series(E)
    return largest(magnitude(E_j) for E_j in E) / sqrt(3)


def u_repeatability(s: Sequence[Number]) -> Number:
    """Rig (12), (13), (20), 7.3.4.3: u_r in %. From each point's standard deviation.

    >>> u_repeatability([0.002, 0.005, 0.003])
    0.005
    """
    s = series(s)
    return largest(s_j for s_j in s)


def u_reproducibility(Delta_E: Sequence[Number]) -> Number:
    """Rig (14), (15), (22), (23), 7.3.4.3: u_S in %. From each point's change since the last period.

    >>> round(u_reproducibility([0.01, -0.03]) ** 2, 8)
    0.0003
    """
    Delta_E = series(Delta_E)
    return largest(magnitude(Delta_E_j) for Delta_E_j in Delta_E) / sqrt(3)


def u_reproducibility_halved(Delta_E: Sequence[Number]) -> Number:
    """Rig (14), (15), (22), (23), 7.3.4.3: u_S in %. The other reading: the change as a full width.

    >>> round(u_reproducibility_halved([0.01, -0.06]) ** 2, 8)
    0.0003
    """
    Delta_E = series(Delta_E)
    return largest(magnitude(Delta_E_j) for Delta_E_j in Delta_E) / (2 * sqrt(3))


def u_resolution(d: Number, m_min: Number) -> Number:
    """Rig (16), 7.3.4.3: u_d in %. The scale's interval at its lower limit.

    >>> round(u_resolution(0.06, 100) ** 2, 8)
    0.0003
    """
    return 100 * d / (2 * sqrt(3) * m_min)


def u_evaporation(Delta_m: Number, t: Number, t_0: Number, m: Number) -> Number:
    """Rig (A-3)–(A-5), A.6: u_v in %. Delta_m evaporates in t_0, and a step of the load m takes t.

    >>> round(u_evaporation(0.6, 300, 600, 1000) ** 2, 8)
    0.0003
    """
    return 100 * Delta_m * t / (sqrt(3) * t_0 * m)


def timing_by_flowmeter(
    B_1: Number, t_1: Number, N_1: Number, m: Number, B_2: Number, t_2: Number, N_2: Number
) -> Number:
    """Rig (17), 7.3.4.4: Delta_t in s. Mass, time and pulses of one long collection (1) and of m short ones (2).

    It is exact when B_1 = q_1·(t_1 + Δt), B_2 = q_2·(t_2 + m·Δt), and the pulses follow q·t. With 10 kg/s and 5 ms:

    >>> round(timing_by_flowmeter(600.05, 60, 6000, 10, 600.5, 60, 6000), 8)
    0.005
    """
    return (N_1 / N_2 - B_1 / B_2) / (m * (B_1 / B_2) / t_2 - (N_1 / N_2) / t_1)


def timing_by_travel(t_in: Number, t_out: Number) -> Number:
    """Rig (18), 7.3.4.4: Delta_t in s. From the diverter's two travel times.

    >>> timing_by_travel(0.25, 0.125)
    0.125
    """
    return t_in - t_out


def timing_by_travel_halved(t_in: Number, t_out: Number) -> Number:
    """Rig (18), 7.3.4.4: Delta_t in s. The other reading.

    >>> timing_by_travel_halved(0.25, 0.125)
    0.0625
    """
    return (t_in - t_out) / 2


def u_pipe(
    rho_w: Number, V_p: Number, beta_w: Number, beta_p: Number, T_a: Number, T_b: Number, m_min: Number
) -> Number:
    """Rig (25), 7.3.4.6: u_p in %. What the intermediate pipe of V_p m3 sheds as it goes from T_a to T_b.

    >>> round(u_pipe(1000, 0.2, 2e-4, 5e-5, 20, 21, 100) ** 2, 8)
    0.0003
    """
    return 100 * rho_w * V_p * magnitude((beta_w - beta_p) * (T_b - T_a)) / (sqrt(3) * m_min)


def u_pipe_whole(
    rho_w: Number, V_p: Number, beta_w: Number, beta_p: Number, T_a: Number, T_b: Number, m_min: Number
) -> Number:
    """Rig (25), 7.3.4.6: u_p in %. The other reading: the whole effect.

    >>> round(u_pipe_whole(1000, 0.2, 2e-4, 5e-5, 20, 21, 100), 8)
    0.03
    """
    return 100 * rho_w * V_p * magnitude((beta_w - beta_p) * (T_b - T_a)) / m_min


def line_density(C_rho: Number, rho: Number, kappa: Number, p: Number) -> Number:
    """Rig (26), (B.3), appendix B: rho_w in kg/m3. rho is pure water's by (B.1), which holds at no gauge pressure p.

    >>> round(line_density(1.0002, 1000, 5e-4, 0.2), 5)
    1000.30002
    """
    return C_rho * rho * (1 + kappa * p)


def combined_uncertainty(u: Sequence[Number]) -> Number:
    """Rig (16), (24), (27)–(30), 7.3.4.8: u_c in %. Of the scale's terms, the diverter's, or a bench's components.

    >>> round(combined_uncertainty([0.03, 0.04]), 8)
    0.05
    """
    u = series(u)
    return sqrt(sum(u_i**2 for u_i in u))


def mass_flow(m: Number, t: Number) -> Number:
    """Rig (32), 7.3.5.3: q in kg/s.

    >>> mass_flow(600, 60)
    10.0
    """
    return m / t


def stability(s: Number, q_bar: Number) -> Number:
    """Rig (31), (33), 7.3.5: S_q in %. From the standard deviation and the mean of one point's flows.

    >>> round(stability(0.01, 10), 8)
    0.2
    """
    return 100 * 2 * s / q_bar


def stability_halved(s: Number, q_bar: Number) -> Number:
    """Rig (31), (33), 7.3.5: S_q in %. The other reading.

    >>> round(stability_halved(0.01, 10), 8)
    0.1
    """
    return 100 * s / q_bar


def normalised_error(y: Number, U: Number, y_0: Number, U_0: Number) -> Number:
    """Rig, 6.10.1: E_n in 1. The rig's result in a comparison against the reference's (JJF 1117), without its sign.

    >>> round(normalised_error(0.02, 0.03, 0.06, 0.04), 8)
    0.8
    """
    return magnitude(y - y_0) / sqrt(U**2 + U_0**2)
