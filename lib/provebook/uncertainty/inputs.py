"""This module describes the input quantities of a measurement model."""

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, NamedTuple

from provebook.basis.messages import located, say

from .number import standard_deviation

# This is each distribution's half-width divided by its standard uncertainty.
# A limit that is called normal is read as two standard uncertainties.
HALF_WIDTH = {"normal": 2.0, "rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
DISTRIBUTIONS = (*HALF_WIDTH, "student")
_RELATIVE_UNITS = {"%": 1e-2, "ppm": 1e-6}
# This matches an uncertainty that is written as text, such as "0.025 %", "±5e-3 L" or "0.1".
_AMOUNT_WITH_UNIT = re.compile(r"\s*±?\s*(?P<number>\d*\.?\d+(?:[eE][+-]?\d+)?)\s*(?P<unit>.*?)\s*")


class Input(NamedTuple):
    """An elementary input quantity, which is independent of every other input.

    Make one with `stated` or `mean_of`, which check their arguments. Two uses of the same `id` share one error.

    Attributes
    ----------
    id : str
        The input's name. In a `Model`, it is the name of the equation's argument.
    value : float
        The best estimate, in `unit`.
    u : float
        The standard uncertainty, in `unit`. It is zero for an exact input.
    unit : str
        The unit, which is only a label.
    distribution : str
        One of `"normal"`, `"student"`, `"rectangular"`, `"triangular"`, `"trapezoidal"` and `"arcsine"`.
    dof : float
        The degrees of freedom of `u`. They are infinite by default.
    origin : str
        Where the uncertainty comes from, such as a certificate, a clause or `"Type A"`.
    instrument : str
        The name under which a budget by instrument groups this input.
    ensemble : str
        The name of the set of observations, if several inputs were estimated from one set. Such inputs share their
        degrees of freedom.
    beta : float
        For a trapezoidal distribution, the width of its top divided by the width of its base.
    relative : bool
        Whether the uncertainty was stated as a share of the value. If so, it follows the value in a what-if.
    """

    id: str
    value: float
    u: float = 0.0
    unit: str = ""
    distribution: str = "normal"
    dof: float = math.inf
    origin: str = ""
    instrument: str = ""
    ensemble: str = ""
    beta: float = 0.0
    relative: bool = False


class Restated(NamedTuple):
    """An input that is the same error as `original`, but has another value or uncertainty in one analysis."""

    input: Input
    original: Input


class Linked(NamedTuple):
    """A quantity that depends on elementary inputs: a certified result, or one of several correlated inputs.

    `sensitivities` pairs each of those inputs with the quantity's derivative by it. The other fields are as in `Input`.
    """

    id: str
    value: float
    unit: str
    sensitivities: tuple[tuple[Input, float], ...]
    origin: str = ""
    instrument: str = ""
    relative: bool = False

    @property
    def u(self) -> float:
        return math.hypot(*(sensitivity * ancestor.u for ancestor, sensitivity in self.sensitivities))

    @property
    def in_ensemble(self) -> bool:
        """Tell whether this is one of several correlated inputs, and not a certified result."""
        return bool(self.sensitivities and self.sensitivities[0][0].ensemble)

    def as_input(self) -> Input:
        """Return the quantity as one independent input, without the inputs that it depends on."""
        dof = self.sensitivities[0][0].dof if self.in_ensemble else math.inf
        distribution = "normal" if dof == math.inf else "student"
        return Input(
            self.id,
            self.value,
            self.u,
            self.unit,
            distribution,
            dof,
            self.origin,
            self.instrument,
            relative=self.relative,
        )


class Change(NamedTuple):
    """A what-if on one input. A field that is None leaves the input as it is.

    `u` is the new standard uncertainty, and `relative` tells whether it was given as a share of the value.
    """

    value: float | None = None
    u: float | None = None
    distribution: str | None = None
    relative: bool | None = None

    def given(self) -> dict[str, Any]:
        """Return the fields that are set, by their names."""
        return {field: setting for field, setting in self._asdict().items() if setting is not None}

    def followed_by(self, later: "Change") -> "Change":
        """Return the one change that does the same as this change and then the later one."""
        earlier = self if later.u is None else self._replace(relative=None)
        return earlier._replace(**later.given())

    def applied_to(self, original: Input) -> Input:
        """Return the changed input. Raise ValueError if its value, uncertainty or distribution is impossible."""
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
    """Return the half-width divided by the standard uncertainty. The trapezoid's ratio is from GUM 4.3.9."""
    return math.sqrt(6 / (1 + beta**2)) if distribution == "trapezoidal" else HALF_WIDTH[distribution]


def finite_readings(name: str, readings: Iterable[float]) -> list[float]:
    """Return the readings as floats. Raise ValueError, with `name` in its message, if one is not finite."""
    numbers = [float(reading) for reading in readings]
    for position, reading in enumerate(numbers, 1):
        if not math.isfinite(reading):
            raise ValueError(
                say(
                    "{name}: reading {position} is {each}, and not a finite number",
                    name=name,
                    position=position,
                    each=reading,
                )
            )
    return numbers


def absolute(amount: float | str | None, value: float, unit: str) -> float | None:
    """Return an uncertainty in the input's unit. An amount that is text may be in % or ppm of the value."""
    if not isinstance(amount, str):
        return amount
    match = _AMOUNT_WITH_UNIT.fullmatch(amount)
    if match and match["unit"] in ("", unit):
        return float(match["number"])
    if not match or match["unit"] not in _RELATIVE_UNITS:
        raise ValueError(
            say("'{amount}' must be a number in the input's own unit, or in % or ppm of its value", amount=amount)
        )
    if not value:
        raise ValueError(
            say("'{amount}' is relative, but the value is zero; give it in the input's own unit", amount=amount)
        )
    return float(match["number"]) * _RELATIVE_UNITS[match["unit"]] * abs(value)


def is_relative(unit: str, *amounts: float | str | None) -> bool:
    """Tell whether one of the amounts that `absolute` takes is a share of the value of an input in this unit."""
    relative_units = tuple(name for name in _RELATIVE_UNITS if name != unit)
    return any(isinstance(amount, str) and amount.strip().endswith(relative_units) for amount in amounts)


def standard_uncertainty(
    u: float | None,
    U: float | None,
    k: float | None,
    mpe: float | None,
    distribution: str | None,
    beta: float | None = None,
) -> tuple[float, str]:
    """Return the standard uncertainty and its distribution, however the uncertainty was stated (GUM 4.3)."""
    is_trapezoid_with_beta = distribution == "trapezoidal" and beta is not None
    if distribution not in (None, *HALF_WIDTH) and not is_trapezoid_with_beta:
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
    """Return a Type B input, whose uncertainty is stated by a certificate or a specification.

    Give the uncertainty in one of three ways: as `u`, as `U` with `k`, or as `mpe`. With none of them, the input is
    exact. Each may be a number in the input's unit, or text in % or ppm of the value, such as `"0.025 %"`. If `unit` is
    itself `"%"` or `"ppm"`, text in that unit is absolute.

    Parameters
    ----------
    name : str
        The input's name, which is the name of the equation's argument.
    value : float
        The best estimate, in `unit`.
    u : float or str, optional
        The standard uncertainty.
    U : float or str, optional
        The expanded uncertainty.
    k : float, optional
        The coverage factor of `U`. It must be given with `U`, and only then.
    mpe : float or str, optional
        The maximum permissible error, which is the half-width of the distribution.
    distribution : str, optional
        One of `"normal"`, `"rectangular"`, `"triangular"`, `"trapezoidal"` and `"arcsine"`. The default is rectangular
        for `mpe`, and normal otherwise. A normal `mpe` is read as two standard uncertainties.
    beta : float, optional
        The width of a trapezoid's top divided by the width of its base, from 0 to 1. Only a trapezoid takes it.
    dof : float, optional
        The degrees of freedom of the uncertainty. They are infinite by default.
    unit : str, optional
        The unit of the value. It is only a label, and nothing is converted.
    origin : str, optional
        Where the uncertainty comes from, such as a certificate's number. The budget's table shows it.

    Returns
    -------
    Input
        The input, with its standard uncertainty.

    Raises
    ------
    ValueError
        If the value is not finite, an uncertainty is negative or cannot be read, or the arguments do not go together.

    References
    ----------
    JCGM 100 (the GUM), 4.3.

    Examples
    --------
    >>> stated("mass", 99.82, U=0.01, k=2, unit="kg").u
    0.005

    A limit of 0.025 % of 200 L is 0.05 L, which is divided by √3.

    >>> round(stated("volume", 200, mpe="0.025 %", unit="L").u, 4)
    0.0289
    """
    try:
        if not isinstance(value, Real) or not math.isfinite(value):
            raise ValueError(say("the value must be a finite number, not {value!r}", value=value))
        if not dof > 0:
            raise ValueError(say("dof must be above zero"))
        needs_beta = distribution == "trapezoidal"
        has_beta = beta is not None
        if needs_beta != has_beta or not 0 <= (beta or 0) <= 1:
            raise ValueError(say("a trapezoidal distribution, and no other, needs a beta from 0 to 1"))
        relative = is_relative(unit, u, U, mpe)
        u, U, mpe = (absolute(amount, value, unit) for amount in (u, U, mpe))
        u, distribution = standard_uncertainty(u, U, k, mpe, distribution, beta)
    except ValueError as error:
        raise ValueError(located(name, error)) from None
    return Input(name, value, u, unit, distribution, dof, origin, beta=beta or 0.0, relative=relative)


def mean_of(name: str, readings: Sequence[float], *, unit: str = "") -> Input:
    """Return a Type A input, which is the mean of repeated readings.

    Parameters
    ----------
    name : str
        The input's name, which is the name of the equation's argument.
    readings : sequence of float
        Two or more readings, in `unit`.
    unit : str, optional
        The unit of the readings. It is only a label, and nothing is converted.

    Returns
    -------
    Input
        The mean, with the standard uncertainty s/√n and n − 1 degrees of freedom.

    Raises
    ------
    ValueError
        If there are fewer than two readings, or a reading is not finite.

    References
    ----------
    JCGM 100 (the GUM), 4.2.

    Examples
    --------
    These readings have s = 1, so u is 1/√3.

    >>> mass = mean_of("mass", [99, 100, 101], unit="kg")
    >>> mass.value, round(mass.u, 3), mass.dof
    (100.0, 0.577, 2)
    """
    readings = finite_readings(name, readings)
    n = len(readings)
    if n < 2:
        raise ValueError(say("{name}: a Type A evaluation needs at least two readings", name=name))
    u = standard_deviation(readings) / math.sqrt(n)
    return Input(name, math.fsum(readings) / n, u, unit, "student", n - 1, "Type A")
