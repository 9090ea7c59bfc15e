"""This module has the equations of the draft regulation for static-weighing flow rigs.

The available text of the draft has lost its equations, so these are reconstructed (docs/rigs.md). Where a lost
equation has two plausible readings, the default reading comes first and the other reading follows it.

Masses are in kg, times in s, temperatures in °C and densities in kg/m3. Errors and standard uncertainties are
relative, in %. Equation (B.1) is in `provebook.properties`.
"""

from collections.abc import Sequence

from provebook.uncertainty.number import Number, largest, magnitude, series, sqrt


def timer_error(t_m: Number, t_s: Number) -> Number:
    """Rig (1), 7.3.2.3: E_t in %.

    Return the relative error of the rig's timer against a standard timer.

    Parameters
    ----------
    t_m : float
        The time that the rig's timer shows, in s.
    t_s : float
        The time that the standard timer shows, in s.

    Returns
    -------
    E_t : float
        The error, in %.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> round(timer_error(100.002, 100), 8)
    0.002
    """
    return 100 * (t_m - t_s) / t_s


def accumulated_mass(m_c: Number, C_b: Number) -> Number:
    """Rig (2), 7.3.4.1: Q_m in kg.

    Return the true mass of the liquid on a scale. The other terms of (2) are zero, and carry only uncertainty.

    Parameters
    ----------
    m_c : float
        The mass that the scale indicates, in kg.
    C_b : float
        The buoyancy factor, from `buoyancy_factor`.

    Returns
    -------
    Q_m : float
        The true mass, in kg.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> round(accumulated_mass(500, 1.001051), 4)
    500.5255
    """
    return m_c * C_b


def buoyancy_factor(rho_a: Number, rho_B: Number, rho_w: Number) -> Number:
    """Rig (2), 7.3.4.1: C_b in 1.

    Return the factor that corrects a scale's indication for air buoyancy.

    Parameters
    ----------
    rho_a : float
        The density of the air, in kg/m3.
    rho_B : float
        The density of the weights, in kg/m3.
    rho_w : float
        The density of the water, in kg/m3.

    Returns
    -------
    C_b : float
        The true mass divided by the indicated mass.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> round(buoyancy_factor(1.2, 8000, 1000), 6)
    1.001051
    """
    return (1 - rho_a / rho_B) / (1 - rho_a / rho_w)


def scale_error(R: Number, R_0: Number, m: Number) -> Number:
    """Rig (4)–(9), (A-1), 7.3.4.3: E in %.

    Return the scale's relative error for one load.

    Parameters
    ----------
    R : float
        The scale's indication with the load, in kg.
    R_0 : float
        The scale's indication before the load was added, in kg.
    m : float
        The load, in kg.

    Returns
    -------
    E : float
        The error, in % of the load.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> round(scale_error(1000.2, 0.1, 1000), 8)
    0.01
    """
    return 100 * (R - R_0 - m) / m


def u_errors(E: Sequence[Number], w: Number) -> Number:
    """Rig (10), (11), (21), 7.3.4.3: u_E in %.

    Return the uncertainty that the errors of a scale or a diverter cause, from their scatter about a curve.

    Parameters
    ----------
    E : sequence of float
        The mean error at each test point, in %.
    w : float
        The number of the curve's parameters: 2 for a line, or 3 for a parabola. There must be more points than this.

    Returns
    -------
    u_E : float
        The relative standard uncertainty, in %.

    Raises
    ------
    TypeError
        If a whole table is given in place of one series.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> round(u_errors([0.03, 0.04, 0], 2), 8)
    0.05
    """
    E = series(E)
    return sqrt(sum(E_j**2 for E_j in E) / (len(E) - w))


def u_largest_error(E: Sequence[Number]) -> Number:
    """Rig (21), 7.3.4.4: u_E in %.

    Return the uncertainty that a diverter's errors cause, with the largest error as a rectangular half-width. This is
    the other reading of the equation in `u_errors`.

    Parameters
    ----------
    E : sequence of float
        The mean error at each test point, in %.

    Returns
    -------
    u_E : float
        The relative standard uncertainty, in %.

    Raises
    ------
    TypeError
        If a whole table is given in place of one series.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    The half-width is 0.03 %, so the variance is 0.03²/3.

    >>> round(u_largest_error([0.01, -0.03]) ** 2, 8)
    0.0003
    """
    E = series(E)
    return largest(magnitude(E_j) for E_j in E) / sqrt(3)


def u_repeatability(s: Sequence[Number]) -> Number:
    """Rig (12), (13), (20), 7.3.4.3: u_r in %.

    Return the uncertainty that the repeatability of a scale or a diverter causes, which is the largest standard
    deviation of any test point.

    Parameters
    ----------
    s : sequence of float
        The standard deviation of the errors at each test point, in %.

    Returns
    -------
    u_r : float
        The relative standard uncertainty, in %.

    Raises
    ------
    TypeError
        If a whole table is given in place of one series.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> u_repeatability([0.002, 0.005, 0.003])
    0.005
    """
    s = series(s)
    return largest(s_j for s_j in s)


def u_reproducibility(Delta_E: Sequence[Number]) -> Number:
    """Rig (14), (15), (22), (23), 7.3.4.3: u_S in %.

    Return the uncertainty that the change of a scale or a diverter since the last period causes. The largest change is
    taken as a rectangular half-width.

    Parameters
    ----------
    Delta_E : sequence of float
        The change in each test point's error since the last period, in %.

    Returns
    -------
    u_S : float
        The relative standard uncertainty, in %.

    Raises
    ------
    TypeError
        If a whole table is given in place of one series.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    The half-width is 0.03 %, so the variance is 0.03²/3.

    >>> round(u_reproducibility([0.01, -0.03]) ** 2, 8)
    0.0003
    """
    Delta_E = series(Delta_E)
    return largest(magnitude(Delta_E_j) for Delta_E_j in Delta_E) / sqrt(3)


def u_reproducibility_halved(Delta_E: Sequence[Number]) -> Number:
    """Rig (14), (15), (22), (23), 7.3.4.3: u_S in %.

    Return the uncertainty that the change of a scale or a diverter since the last period causes. The largest change is
    taken as a rectangular full width. This is the other reading of the equation in `u_reproducibility`.

    Parameters
    ----------
    Delta_E : sequence of float
        The change in each test point's error since the last period, in %.

    Returns
    -------
    u_S : float
        The relative standard uncertainty, in %.

    Raises
    ------
    TypeError
        If a whole table is given in place of one series.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    The half-width is 0.03 %, so the variance is 0.03²/3.

    >>> round(u_reproducibility_halved([0.01, -0.06]) ** 2, 8)
    0.0003
    """
    Delta_E = series(Delta_E)
    return largest(magnitude(Delta_E_j) for Delta_E_j in Delta_E) / (2 * sqrt(3))


def u_resolution(d: Number, m_min: Number) -> Number:
    """Rig (16), 7.3.4.3: u_d in %.

    Return the uncertainty that the scale's resolution causes at the lower limit of its range.

    Parameters
    ----------
    d : float
        The scale interval, in kg.
    m_min : float
        The lower limit of the scale's range, in kg.

    Returns
    -------
    u_d : float
        The relative standard uncertainty, in %.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    The half-width is 0.03 %, so the variance is 0.03²/3.

    >>> round(u_resolution(0.06, 100) ** 2, 8)
    0.0003
    """
    return 100 * d / (2 * sqrt(3) * m_min)


def u_evaporation(Delta_m: Number, t: Number, t_0: Number, m: Number) -> Number:
    """Rig (A-3)–(A-5), A.6: u_v in %.

    Return the uncertainty that evaporation causes during one step of a scale test by substitution.

    Parameters
    ----------
    Delta_m : float
        The mass that evaporated during the evaporation test, in kg.
    t : float
        The duration of the loading step, in s.
    t_0 : float
        The duration of the evaporation test, in s.
    m : float
        The load of the step, in kg.

    Returns
    -------
    u_v : float
        The relative standard uncertainty, in %.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    The half-width is 0.03 %, so the variance is 0.03²/3.

    >>> round(u_evaporation(0.6, 300, 600, 1000) ** 2, 8)
    0.0003
    """
    return 100 * Delta_m * t / (sqrt(3) * t_0 * m)


def timing_by_flowmeter(
    B_1: Number, t_1: Number, N_1: Number, m: Number, B_2: Number, t_2: Number, N_2: Number
) -> Number:
    """Rig (17), 7.3.4.4: Delta_t in s.

    Return the diverter's timing error by the flowmeter method, which compares one long collection with several short
    ones.

    The result is exact if B_1 = q_1·(t_1 + Δt) and B_2 = q_2·(t_2 + m·Δt) for the flows q_1 and q_2, and if the pulses
    are proportional to q·t.

    Parameters
    ----------
    B_1 : float
        The mass of the long collection, in kg.
    t_1 : float
        The time of the long collection, in s.
    N_1 : float
        The flowmeter's pulses during the long collection.
    m : float
        The number of short collections.
    B_2 : float
        The total mass of the short collections, in kg.
    t_2 : float
        The total time of the short collections, in s.
    N_2 : float
        The flowmeter's total pulses during the short collections.

    Returns
    -------
    Delta_t : float
        The time by which one collection lasts longer than the timer shows, in s.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    At 10 kg/s, a timing error of 5 ms adds 0.05 kg to each collection.

    >>> round(timing_by_flowmeter(600.05, 60, 6000, 10, 600.5, 60, 6000), 8)
    0.005
    """
    return (N_1 / N_2 - B_1 / B_2) / (m * (B_1 / B_2) / t_2 - (N_1 / N_2) / t_1)


def timing_by_travel(t_in: Number, t_out: Number) -> Number:
    """Rig (18), 7.3.4.4: Delta_t in s.

    Return the diverter's timing error as the difference of its two travel times.

    Parameters
    ----------
    t_in : float
        The diverter's travel time into the weighing vessel, in s.
    t_out : float
        The diverter's travel time out of the weighing vessel, in s.

    Returns
    -------
    Delta_t : float
        The timing error, in s.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> timing_by_travel(0.25, 0.125)
    0.125
    """
    return t_in - t_out


def timing_by_travel_halved(t_in: Number, t_out: Number) -> Number:
    """Rig (18), 7.3.4.4: Delta_t in s.

    Return the diverter's timing error as half the difference of its two travel times. This is the other reading of the
    equation in `timing_by_travel`.

    Parameters
    ----------
    t_in : float
        The diverter's travel time into the weighing vessel, in s.
    t_out : float
        The diverter's travel time out of the weighing vessel, in s.

    Returns
    -------
    Delta_t : float
        The timing error, in s.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> timing_by_travel_halved(0.25, 0.125)
    0.0625
    """
    return (t_in - t_out) / 2


def u_pipe(
    rho_w: Number, V_p: Number, beta_w: Number, beta_p: Number, T_a: Number, T_b: Number, m_min: Number
) -> Number:
    """Rig (25), 7.3.4.6: u_p in %.

    Return the uncertainty that a change of temperature in the intermediate pipe causes. The mass that the pipe sheds or
    takes up is taken as a rectangular half-width.

    Parameters
    ----------
    rho_w : float
        The density of the water, in kg/m3.
    V_p : float
        The volume of the intermediate pipe, in m3.
    beta_w : float
        The cubical expansion coefficient of the water, in /°C.
    beta_p : float
        The cubical expansion coefficient of the pipe, in /°C.
    T_a : float
        The temperature in the pipe at the start, in °C.
    T_b : float
        The temperature in the pipe at the end, in °C.
    m_min : float
        The lower limit of the scale's range, in kg.

    Returns
    -------
    u_p : float
        The relative standard uncertainty, in %.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    The pipe sheds 0.03 kg. The half-width is 0.03 %, so the variance is 0.03²/3.

    >>> round(u_pipe(1000, 0.2, 2e-4, 5e-5, 20, 21, 100) ** 2, 8)
    0.0003
    """
    return 100 * rho_w * V_p * magnitude((beta_w - beta_p) * (T_b - T_a)) / (sqrt(3) * m_min)


def u_pipe_whole(
    rho_w: Number, V_p: Number, beta_w: Number, beta_p: Number, T_a: Number, T_b: Number, m_min: Number
) -> Number:
    """Rig (25), 7.3.4.6: u_p in %.

    Return the uncertainty that a change of temperature in the intermediate pipe causes. The whole mass that the pipe
    sheds or takes up is taken as the standard uncertainty. This is the other reading of the equation in `u_pipe`.

    Parameters
    ----------
    rho_w : float
        The density of the water, in kg/m3.
    V_p : float
        The volume of the intermediate pipe, in m3.
    beta_w : float
        The cubical expansion coefficient of the water, in /°C.
    beta_p : float
        The cubical expansion coefficient of the pipe, in /°C.
    T_a : float
        The temperature in the pipe at the start, in °C.
    T_b : float
        The temperature in the pipe at the end, in °C.
    m_min : float
        The lower limit of the scale's range, in kg.

    Returns
    -------
    u_p : float
        The relative standard uncertainty, in %.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    The pipe sheds 0.03 kg, which is 0.03 % of 100 kg.

    >>> round(u_pipe_whole(1000, 0.2, 2e-4, 5e-5, 20, 21, 100), 8)
    0.03
    """
    return 100 * rho_w * V_p * magnitude((beta_w - beta_p) * (T_b - T_a)) / m_min


def line_density(C_rho: Number, rho: Number, kappa: Number, p: Number) -> Number:
    """Rig (26), (B.3), appendix B: rho_w in kg/m3.

    Return the density of the rig's water at the pressure in the line.

    Parameters
    ----------
    C_rho : float
        The density of the rig's water divided by that of pure water.
    rho : float
        The density of pure water at no gauge pressure, in kg/m3. Equation (B.1) gives it, as
        `provebook.properties.water.density_wide_range`.
    kappa : float
        The compressibility of the water, in /MPa.
    p : float
        The gauge pressure in the line, in MPa.

    Returns
    -------
    rho_w : float
        The density in the line, in kg/m3.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> round(line_density(1.0002, 1000, 5e-4, 0.2), 5)
    1000.30002
    """
    return C_rho * rho * (1 + kappa * p)


def combined_uncertainty(u: Sequence[Number]) -> Number:
    """Rig (16), (24), (27)–(30), 7.3.4.8: u_c in %.

    Return the root sum of squares of independent uncertainties. These are the scale's terms, the diverter's terms, or a
    bench's components.

    Parameters
    ----------
    u : sequence of float
        The relative standard uncertainties, in %.

    Returns
    -------
    u_c : float
        The combined relative standard uncertainty, in %.

    Raises
    ------
    TypeError
        If a whole table is given in place of one series.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> round(combined_uncertainty([0.03, 0.04]), 8)
    0.05
    """
    u = series(u)
    return sqrt(sum(u_i**2 for u_i in u))


def mass_flow(m: Number, t: Number) -> Number:
    """Rig (32), 7.3.5.3: q in kg/s.

    Return the mass flow during one collection.

    Parameters
    ----------
    m : float
        The mass that was collected, in kg.
    t : float
        The duration of the collection, in s.

    Returns
    -------
    q : float
        The mass flow, in kg/s.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> mass_flow(600, 60)
    10.0
    """
    return m / t


def stability(s: Number, q_bar: Number) -> Number:
    """Rig (31), (33), 7.3.5: S_q in %.

    Return the flow stability at one flow point, as two standard deviations.

    Parameters
    ----------
    s : float
        The standard deviation of the flows at one flow point, in kg/s.
    q_bar : float
        The mean of those flows, in kg/s.

    Returns
    -------
    S_q : float
        The stability, in % of the mean flow.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> round(stability(0.01, 10), 8)
    0.2
    """
    return 100 * 2 * s / q_bar


def stability_halved(s: Number, q_bar: Number) -> Number:
    """Rig (31), (33), 7.3.5: S_q in %.

    Return the flow stability at one flow point, as one standard deviation. This is the other reading of the equation in
    `stability`.

    Parameters
    ----------
    s : float
        The standard deviation of the flows at one flow point, in kg/s.
    q_bar : float
        The mean of those flows, in kg/s.

    Returns
    -------
    S_q : float
        The stability, in % of the mean flow.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> round(stability_halved(0.01, 10), 8)
    0.1
    """
    return 100 * s / q_bar


def normalised_error(y: Number, U: Number, y_0: Number, U_0: Number) -> Number:
    """Rig, 6.10.1: E_n in 1.

    Return the normalised error of the rig's result in a comparison with a reference, as JJF 1117 defines it.

    Parameters
    ----------
    y : float
        The rig's result, in any unit.
    U : float
        The expanded uncertainty of `y`, in the same unit.
    y_0 : float
        The reference's result, in the same unit.
    U_0 : float
        The expanded uncertainty of `y_0`, in the same unit.

    Returns
    -------
    E_n : float
        The normalised error, without its sign. The results agree if it is below 1.

    References
    ----------
    The draft regulation for static-weighing flow rigs. The equation is reconstructed, as docs/rigs.md explains.

    Examples
    --------
    >>> round(normalised_error(0.02, 0.03, 0.06, 0.04), 8)
    0.8
    """
    return magnitude(y - y_0) / sqrt(U**2 + U_0**2)
