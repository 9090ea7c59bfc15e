"""This module makes inputs that are correlated: by a stated matrix, by being read together, or by a fit."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from provebook.basis.messages import say

from .inputs import Input, Linked, finite_readings, mean_of

_ROUNDING_NOISE = 1e-9  # An eigenvalue may lie this far below zero through rounding alone.


def correlated(inputs: Sequence[Input], correlation: Sequence[Sequence[float]]) -> list[Linked]:
    """Return the same inputs with the given correlations between them.

    The inputs are jointly normal, or jointly Student's t if their degrees of freedom are finite.

    Parameters
    ----------
    inputs : sequence of Input
        Normal or Type A inputs, which all have the same degrees of freedom.
    correlation : sequence of sequence of float
        The matrix of correlation coefficients, with a row and a column for each input, in the same order.

    Returns
    -------
    list
        The correlated inputs, in the same order. Pass them to `Model` in place of `inputs`.

    Raises
    ------
    ValueError
        If the matrix is not a possible correlation matrix of these inputs, if their degrees of freedom differ, or if
        one of them has another distribution. For such an input, write the shared error as an input of its own.

    References
    ----------
    JCGM 100 (the GUM), 5.2.

    Examples
    --------
    Fully correlated uncertainties add up linearly.

    >>> from provebook.uncertainty import Model, stated
    >>> pair = correlated([stated("a", 100, u=0.3), stated("b", 50, u=0.4)], [[1, 1], [1, 1]])
    >>> round(Model(lambda a, b: a + b, *pair).budget().u, 6)
    0.7
    """
    matrix = np.asarray(correlation, dtype=float)
    has_row_per_input = matrix.shape == (len(inputs), len(inputs))
    if not has_row_per_input or not np.allclose(matrix, matrix.T) or not np.allclose(matrix.diagonal(), 1):
        raise ValueError(say("the correlation matrix must be symmetric, with a row per input and ones on its diagonal"))
    if len({quantity.dof for quantity in inputs}) > 1:
        raise ValueError(say("correlated inputs must have the same degrees of freedom"))
    if any(quantity.distribution not in ("normal", "student") for quantity in inputs):
        raise ValueError(
            say("a correlation matrix defines only normal inputs; write a shared error as an input of its own")
        )
    # Each input is written as a weighted sum of independent factors, which are the matrix's principal components.
    variances, axes = np.linalg.eigh(matrix)
    if variances.min() < -_ROUNDING_NOISE:
        raise ValueError(say("these correlations are impossible together: the matrix is not positive semi-definite"))
    loadings = axes * np.sqrt(variances.clip(0))
    ensemble = "+".join(quantity.id for quantity in inputs)
    factors = [Input(f"{ensemble}#{j}", 0.0, 1.0, dof=inputs[0].dof, ensemble=ensemble) for j in range(len(inputs))]
    linked = []
    for quantity, row in zip(inputs, loadings, strict=True):
        terms = tuple(zip(factors, (quantity.u * row).tolist(), strict=True))
        linked.append(Linked(quantity.id, quantity.value, quantity.unit, terms, quantity.origin, "", quantity.relative))
    return linked


def simultaneous_means(readings: Mapping[str, Sequence[float]]) -> list[Linked]:
    """Return the Type A means of quantities that were read together, with their observed correlation.

    Parameters
    ----------
    readings : mapping of str to sequence of float
        The readings of each quantity, by the input's name. The n-th readings of all quantities were taken together.

    Returns
    -------
    list
        One correlated input for each name, in the same order. Pass them to `Model`.

    Raises
    ------
    ValueError
        If the series differ in length, have fewer than two readings, or hold a reading that is not finite.

    References
    ----------
    JCGM 100 (the GUM), 5.2.3.

    Examples
    --------
    GUM H.2 finds an impedance of 254.260 Ω with u = 0.236 Ω from these voltages and currents.

    >>> from provebook.uncertainty import Model
    >>> volts = [5.007, 4.994, 5.005, 4.990, 4.999]
    >>> milliamperes = [19.663, 19.639, 19.640, 19.685, 19.678]
    >>> means = simultaneous_means({"V": volts, "I": milliamperes})
    >>> impedance = Model(lambda V, I: 1000 * V / I, *means).budget()
    >>> round(impedance.value, 3), round(impedance.u, 3)
    (254.26, 0.236)
    """
    means = [mean_of(name, values) for name, values in readings.items()]
    if len({mean.dof for mean in means}) > 1:
        raise ValueError(say("quantities that were read together have the same number of readings"))
    rows = np.array(list(readings.values()))
    with np.errstate(invalid="ignore"):
        coefficients = np.atleast_2d(np.corrcoef(rows))
    matrix = np.nan_to_num(coefficients)  # A constant series gives NaN, and correlates with nothing.
    np.fill_diagonal(matrix, 1.0)
    return correlated(means, matrix.tolist())


def line_fit(
    x: Sequence[float], y: Sequence[float], names: tuple[str, str] = ("intercept", "slope"), *, x0: float = 0.0
) -> list[Linked]:
    """Fit the line y = intercept + slope·(x − x0) by least squares, and return its two parameters as inputs.

    Their uncertainties come from the residuals, with n − 2 degrees of freedom.

    Parameters
    ----------
    x : sequence of float
        The values of the independent variable, which are taken as exact.
    y : sequence of float
        The value that was observed at each `x`.
    names : tuple of str, default ("intercept", "slope")
        The names of the two inputs.
    x0 : float, default 0
        The value of x at which the intercept is taken, in the unit of `x`.

    Returns
    -------
    list
        The intercept, in the unit of `y`, and the slope, in the unit of `y` per unit of `x`. They are correlated
        inputs to pass to `Model`.

    Raises
    ------
    ValueError
        If `x` and `y` differ in length, there are fewer than three points, all `x` are equal, or a value is not finite.

    References
    ----------
    JCGM 100 (the GUM), H.3.

    Examples
    --------
    GUM H.3 finds a thermometer's correction at 30 °C to be −0.1494 °C, with u = 0.0041 °C.

    >>> from provebook.uncertainty import Model
    >>> t = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
    >>> b = [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]
    >>> correction = Model(lambda intercept, slope: intercept + slope * (30 - 20), *line_fit(t, b, x0=20)).budget()
    >>> round(correction.value, 4), round(correction.u, 4)
    (-0.1494, 0.0041)
    """
    if len(x) != len(y) or len(x) < 3 or len(set(x)) < 2:
        raise ValueError(say("a line fit needs at least three pairs of x and y, at two or more values of x"))
    offsets = np.array(finite_readings("x", x)) - x0
    values = np.array(finite_readings("y", y))
    centred = offsets - offsets.mean()
    dof = len(x) - 2
    slope = float(centred @ values / (centred @ centred))
    intercept = float(values.mean() - slope * offsets.mean())
    residuals = values - intercept - slope * offsets
    u_slope = math.sqrt(residuals @ residuals / dof / (centred @ centred))
    rms_offset = math.sqrt(np.mean(offsets**2))
    u_intercept = u_slope * rms_offset
    fitted = [
        Input(name, value, u, "", "student", dof, "line fit")
        for name, value, u in zip(names, (intercept, slope), (u_intercept, u_slope), strict=True)
    ]
    r = float(-offsets.mean() / rms_offset)
    return correlated(fitted, [[1.0, r], [r, 1.0]])
