"""The input quantities of a measurement model."""

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, NamedTuple

from provebook.basis.messages import located, say

from .number import standard_deviation

# Half-width over standard uncertainty. A limit called normal is read as two standard uncertainties.
HALF_WIDTH = {"normal": 2.0, "rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
DISTRIBUTIONS = (*HALF_WIDTH, "student")
_RELATIVE = {"%": 1e-2, "ppm": 1e-6}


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
    beta: float = 0.0  # of a trapezoidal distribution: the width of its top over that of its base
    relative: bool = False  # Its uncertainty was stated as a share of its value, and follows that value in a what-if.


class Restated(NamedTuple):
    """An input that is the same error as `original`, but has another value or uncertainty in one analysis."""

    input: Input
    original: Input


class Linked(NamedTuple):
    """A quantity that depends on elementary inputs: a certified result, or one of several correlated inputs."""

    id: str
    value: float
    unit: str
    sensitivities: tuple[tuple[Input, float], ...]
    origin: str = ""
    instrument: str = ""
    relative: bool = False

    @property
    def u(self) -> float:
        return math.hypot(*(sensitivity * each.u for each, sensitivity in self.sensitivities))

    @property
    def in_ensemble(self) -> bool:
        """Whether it is one of several correlated inputs, and not a certified result."""
        return bool(self.sensitivities and self.sensitivities[0][0].ensemble)

    def as_input(self) -> Input:
        """As a whole, with what it depends on left out."""
        dof = self.sensitivities[0][0].dof if self.in_ensemble else math.inf
        shape = "normal" if dof == math.inf else "student"
        return Input(
            self.id, self.value, self.u, self.unit, shape, dof, self.origin, self.instrument, relative=self.relative
        )


class Change(NamedTuple):
    """A what-if on one input. What is None stays as it is; `u` is the standard uncertainty."""

    value: float | None = None
    u: float | None = None
    distribution: str | None = None
    relative: bool | None = None  # Whether that `u` was given as a share of the value.

    def given(self) -> dict[str, Any]:
        return {key: new for key, new in self._asdict().items() if new is not None}

    def followed_by(self, later: "Change") -> "Change":
        earlier = self if later.u is None else self._replace(relative=None)
        return earlier._replace(**later.given())

    def applied_to(self, original: Input) -> Input:
        if self.u is not None and not 0 <= self.u < math.inf:
            raise ValueError(say("{id}: a standard uncertainty cannot be {u}", id=original.id, u=self.u))
        if self.value is not None and not math.isfinite(self.value):
            raise ValueError(say("{id}: a value cannot be {value}", id=original.id, value=self.value))
        if self.distribution not in (None, original.distribution, *DISTRIBUTIONS):
            raise ValueError(
                say(
                    "{id}: the distribution must be one of {distributions}",
                    id=original.id,
                    distributions=", ".join(DISTRIBUTIONS),
                )
            )
        changed = original._replace(**self.given())
        if self.u is not None:
            return changed._replace(relative=bool(self.relative))
        if original.relative and original.value:
            return changed._replace(u=original.u * abs(changed.value / original.value))
        return changed


def half_width(distribution: str, beta: float = 0.0) -> float:
    """Over the standard uncertainty. The trapezoid's is from GUM 4.3.9."""
    return math.sqrt(6 / (1 + beta**2)) if distribution == "trapezoidal" else HALF_WIDTH[distribution]


def finite(name: str, readings: Iterable[float]) -> list[float]:
    numbers = [float(each) for each in readings]
    for position, each in enumerate(numbers, 1):
        if not math.isfinite(each):
            raise ValueError(
                say(
                    "{name}: reading {position} is {each}, and not a finite number",
                    name=name,
                    position=position,
                    each=each,
                )
            )
    return numbers


def absolute(amount: float | str | None, value: float, unit: str) -> float | None:
    """An uncertainty in the input's unit. As text it may be relative to the value, in % or ppm."""
    if not isinstance(amount, str):
        return amount
    found = re.fullmatch(r"\s*±?\s*(\d*\.?\d+(?:[eE][+-]?\d+)?)\s*(.*?)\s*", amount)
    if found and found[2] in ("", unit):
        return float(found[1])
    if not found or found[2] not in _RELATIVE:
        raise ValueError(
            say("'{amount}' must be a number in the input's own unit, or in % or ppm of its value", amount=amount)
        )
    if not value:
        raise ValueError(
            say("'{amount}' is relative, but the value is zero; give it in the input's own unit", amount=amount)
        )
    return float(found[1]) * _RELATIVE[found[2]] * abs(value)


def is_relative(unit: str, *amounts: float | str | None) -> bool:
    """Tell whether one of the amounts that `absolute` takes is a share of the value of an input in this unit."""
    shares = tuple(name for name in _RELATIVE if name != unit)
    return any(isinstance(amount, str) and amount.strip().endswith(shares) for amount in amounts)


def standard_uncertainty(
    u: float | None,
    U: float | None,
    k: float | None,
    mpe: float | None,
    distribution: str | None,
    beta: float | None = None,
) -> tuple[float, str]:
    """u and its distribution, from whichever way the uncertainty was stated (GUM 4.3)."""
    if distribution not in (None, *HALF_WIDTH) and (distribution != "trapezoidal" or beta is None):
        raise ValueError(say("the distribution must be one of {half_width}", half_width=", ".join(HALF_WIDTH)))
    given = [amount for amount in (u, U, mpe) if amount is not None]
    if len(given) > 1:
        raise ValueError(say("give only one of u, U and mpe"))
    if (U is None) != (k is None):
        raise ValueError(say("U and k go together"))
    if given and not 0 <= given[0] < math.inf:
        raise ValueError(say("an uncertainty must be finite and not negative"))
    if mpe is not None:
        distribution = distribution or "rectangular"
        return mpe / half_width(distribution, beta or 0.0), distribution
    if U is not None and k is not None:
        if not k > 0:
            raise ValueError(say("k must be above zero"))
        return U / k, distribution or "normal"
    return u or 0.0, distribution or "normal"


def stated(
    name: str,
    value: float,
    *,
    u: float | str | None = None,
    U: float | str | None = None,
    k: float | None = None,
    mpe: float | str | None = None,
    distribution: str | None = None,
    beta: float | None = None,
    dof: float = math.inf,
    unit: str = "",
    origin: str = "",
) -> Input:
    """A Type B input with `u`, or `U` and `k`, or the half-width `mpe`. With none of them it is exact.

    Each may be relative, as `"0.025 %"`. A `trapezoidal` distribution needs `beta`, its top's width over its base's.
    """
    try:
        if not isinstance(value, Real) or not math.isfinite(value):
            raise ValueError(say("the value must be a finite number, not {value!r}", value=value))
        if not dof > 0:
            raise ValueError(say("dof must be above zero"))
        if (distribution == "trapezoidal") != (beta is not None) or not 0 <= (beta or 0) <= 1:
            raise ValueError(say("a trapezoidal distribution, and no other, needs a beta from 0 to 1"))
        relative = is_relative(unit, u, U, mpe)
        u, U, mpe = (absolute(each, value, unit) for each in (u, U, mpe))
        u, distribution = standard_uncertainty(u, U, k, mpe, distribution, beta)
    except ValueError as error:
        raise ValueError(located(name, error)) from None
    return Input(name, value, u, unit, distribution, dof, origin, beta=beta or 0.0, relative=relative)


def mean_of(name: str, readings: Sequence[float], *, unit: str = "") -> Input:
    """A Type A input: the mean, with s/√n and n − 1 degrees of freedom (GUM 4.2)."""
    readings = finite(name, readings)
    n = len(readings)
    if n < 2:
        raise ValueError(say("{name}: a Type A evaluation needs at least two readings", name=name))
    u = standard_deviation(readings) / math.sqrt(n)
    return Input(name, math.fsum(readings) / n, u, unit, "student", n - 1, "Type A")
