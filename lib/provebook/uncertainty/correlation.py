"""Inputs that are correlated: by a stated matrix, by being read together, or by a fit."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from provebook.basis.messages import say

from .inputs import Input, Linked, finite, mean_of


def correlated(inputs: Sequence[Input], correlation: Sequence[Sequence[float]]) -> list[Linked]:
    """Jointly normal inputs with the given correlation matrix (GUM 5.2), or jointly t if their dof is finite."""
    matrix = np.asarray(correlation, dtype=float)
    if matrix.shape != (len(inputs),) * 2 or not np.allclose(matrix, matrix.T) or not np.allclose(matrix.diagonal(), 1):
        raise ValueError(say("the correlation matrix must be symmetric, with a row per input and ones on its diagonal"))
    if len({each.dof for each in inputs}) > 1:
        raise ValueError(say("correlated inputs must have the same degrees of freedom"))
    if any(each.distribution not in ("normal", "student") for each in inputs):
        raise ValueError(
            say("a correlation matrix defines only normal inputs; write a shared error as an input of its own")
        )
    variances, axes = np.linalg.eigh(matrix)
    if variances.min() < -1e-9:
        raise ValueError(say("these correlations are impossible together: the matrix is not positive semi-definite"))
    loadings = axes * np.sqrt(variances.clip(0))
    ensemble = "+".join(each.id for each in inputs)
    factors = [Input(f"{ensemble}#{j}", 0.0, 1.0, dof=inputs[0].dof, ensemble=ensemble) for j in range(len(inputs))]
    linked = []
    for quantity, row in zip(inputs, loadings, strict=True):
        terms = tuple(zip(factors, (quantity.u * row).tolist(), strict=True))
        linked.append(Linked(quantity.id, quantity.value, quantity.unit, terms, quantity.origin, "", quantity.relative))
    return linked


def simultaneous_means(readings: Mapping[str, Sequence[float]]) -> list[Linked]:
    """Type A means of quantities that were read together, with their observed correlation (GUM 5.2.3)."""
    means = [mean_of(name, values) for name, values in readings.items()]
    if len({each.dof for each in means}) > 1:
        raise ValueError(say("quantities that were read together have the same number of readings"))
    with np.errstate(invalid="ignore"):  # a constant series correlates with nothing
        matrix = np.nan_to_num(np.atleast_2d(np.corrcoef(np.array(list(readings.values())))))
    np.fill_diagonal(matrix, 1.0)
    return correlated(means, matrix.tolist())


def line_fit(
    x: Sequence[float], y: Sequence[float], names: tuple[str, str] = ("intercept", "slope"), *, x0: float = 0.0
) -> list[Linked]:
    """The least-squares line y = intercept + slope·(x − x0), as two correlated inputs (GUM H.3).

    Their uncertainties come from the residuals, with n − 2 degrees of freedom. The x are taken as exact.
    """
    if len(x) != len(y) or len(x) < 3 or len(set(x)) < 2:
        raise ValueError(say("a line fit needs at least three pairs of x and y, at two or more values of x"))
    offsets, values = np.array(finite("x", x)) - x0, np.array(finite("y", y))
    centred, dof = offsets - offsets.mean(), len(x) - 2
    slope = float(centred @ values / (centred @ centred))
    intercept = float(values.mean() - slope * offsets.mean())
    residuals = values - intercept - slope * offsets
    u_slope = math.sqrt(residuals @ residuals / dof / (centred @ centred))
    reach = math.sqrt(np.mean(offsets**2))
    fitted = [
        Input(name, value, u, "", "student", dof, "line fit")
        for name, value, u in zip(names, (intercept, slope), (u_slope * reach, u_slope), strict=True)
    ]
    r = float(-offsets.mean() / reach)
    return correlated(fitted, [[1.0, r], [r, 1.0]])
