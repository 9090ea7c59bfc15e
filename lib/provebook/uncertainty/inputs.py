"""The input quantities of a measurement model."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .number import standard_deviation

# Half-width over standard uncertainty. A limit called normal is read as two standard uncertainties.
HALF_WIDTH = {"normal": 2.0, "rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
DISTRIBUTIONS = (*HALF_WIDTH, "student")


class Input(NamedTuple):
    """An elementary input, independent of every other. Using one `id` twice shares its error between the uses."""

    id: str
    value: float
    u: float = 0.0
    unit: str = ""
    distribution: str = "normal"
    dof: float = math.inf
    origin: str = ""  # a certificate, "Type A", a clause
    instrument: str = ""  # what the budget groups it under
    ensemble: str = ""  # inputs estimated from one set of observations share their degrees of freedom


class Linked(NamedTuple):
    """A quantity that depends on elementary inputs: a certified result, or one of several correlated inputs."""

    id: str
    value: float
    unit: str
    sensitivities: tuple[tuple[Input, float], ...]
    origin: str = ""
    instrument: str = ""

    @property
    def u(self) -> float:
        return math.hypot(*(sensitivity * each.u for each, sensitivity in self.sensitivities))


class Change(NamedTuple):
    """A what-if on one input. What is None stays as it is; `u` is the standard uncertainty."""

    value: float | None = None
    u: float | None = None
    distribution: str | None = None

    def _given(self) -> dict[str, Any]:
        return {key: new for key, new in self._asdict().items() if new is not None}

    def followed_by(self, later: "Change") -> "Change":
        return self._replace(**later._given())

    def applied_to(self, original: Input) -> Input:
        if self.u is not None and not 0 <= self.u < math.inf:
            raise ValueError(f"{original.id}: a standard uncertainty cannot be {self.u}")
        if self.value is not None and not math.isfinite(self.value):
            raise ValueError(f"{original.id}: a value cannot be {self.value}")
        if self.distribution not in (None, *DISTRIBUTIONS):
            raise ValueError(f"{original.id}: the distribution must be one of {', '.join(DISTRIBUTIONS)}")
        return original._replace(**self._given())


def standard_uncertainty(
    u: float | None, U: float | None, k: float | None, mpe: float | None, distribution: str | None
) -> tuple[float, str]:
    """u and its distribution, from whichever way the uncertainty was stated (GUM 4.3)."""
    if distribution is not None and distribution not in HALF_WIDTH:
        raise ValueError(f"the distribution must be one of {', '.join(HALF_WIDTH)}")
    given = [amount for amount in (u, U, mpe) if amount is not None]
    if len(given) > 1:
        raise ValueError("give only one of u, U and mpe")
    if (U is None) != (k is None):
        raise ValueError("U and k go together")
    if given and not 0 <= given[0] < math.inf:
        raise ValueError("an uncertainty must be finite and not negative")
    if mpe is not None:
        distribution = distribution or "rectangular"
        return mpe / HALF_WIDTH[distribution], distribution
    if U is not None and k is not None:
        if not k > 0:
            raise ValueError("k must be above zero")
        return U / k, distribution or "normal"
    return u or 0.0, distribution or "normal"


def stated(
    name: str,
    value: float,
    *,
    u: float | None = None,
    U: float | None = None,
    k: float | None = None,
    mpe: float | None = None,
    distribution: str | None = None,
    dof: float = math.inf,
    unit: str = "",
    origin: str = "",
) -> Input:
    """A Type B input with `u`, or `U` and `k`, or the half-width `mpe`. With none of them it is exact."""
    if not dof > 0:
        raise ValueError("dof must be above zero")
    u, distribution = standard_uncertainty(u, U, k, mpe, distribution)
    return Input(name, value, u, unit, distribution, dof, origin)


def mean_of(name: str, readings: Sequence[float], *, unit: str = "") -> Input:
    """A Type A input: the mean, with s/√n and n − 1 degrees of freedom (GUM 4.2)."""
    n = len(readings)
    if n < 2:
        raise ValueError(f"{name}: a Type A evaluation needs at least two readings")
    u = standard_deviation(readings) / math.sqrt(n)
    return Input(name, math.fsum(readings) / n, u, unit, "student", n - 1, "Type A")


def correlated(inputs: Sequence[Input], correlation: Sequence[Sequence[float]]) -> list[Linked]:
    """Jointly normal inputs with the given correlation matrix (GUM 5.2), or jointly t if their dof is finite."""
    matrix = np.asarray(correlation, dtype=float)
    if matrix.shape != (len(inputs),) * 2 or not np.allclose(matrix, matrix.T) or not np.allclose(matrix.diagonal(), 1):
        raise ValueError("the correlation matrix must be symmetric, with a row per input and ones on its diagonal")
    if len({each.dof for each in inputs}) > 1:
        raise ValueError("correlated inputs must have the same degrees of freedom")
    if any(each.distribution not in ("normal", "student") for each in inputs):
        raise ValueError("a correlation matrix defines only normal inputs; write a shared error as an input of its own")
    variances, axes = np.linalg.eigh(matrix)
    if variances.min() < -1e-9:
        raise ValueError("these correlations are impossible together: the matrix is not positive semi-definite")
    loadings = axes * np.sqrt(variances.clip(0))
    ensemble = "+".join(each.id for each in inputs)
    factors = [Input(f"{ensemble}#{j}", 0.0, 1.0, dof=inputs[0].dof, ensemble=ensemble) for j in range(len(inputs))]
    return [
        Linked(each.id, each.value, each.unit, tuple(zip(factors, (each.u * row).tolist(), strict=True)), each.origin)
        for each, row in zip(inputs, loadings, strict=True)
    ]


def simultaneous_means(readings: Mapping[str, Sequence[float]]) -> list[Linked]:
    """Type A means of quantities that were read together, with their observed correlation (GUM 5.2.3)."""
    means = [mean_of(name, values) for name, values in readings.items()]
    with np.errstate(invalid="ignore"):  # a constant series correlates with nothing
        matrix = np.nan_to_num(np.atleast_2d(np.corrcoef(np.array(list(readings.values())))))
    np.fill_diagonal(matrix, 1.0)
    return correlated(means, matrix.tolist())
