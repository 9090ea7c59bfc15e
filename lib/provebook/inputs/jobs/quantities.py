"""This module reads quantities and uncertainties as a job states them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from provebook.basis.errors import suggestion
from provebook.basis.messages import say
from provebook.basis.releases import applies
from provebook.inputs.sheets.plausible import Range, amount_and_unit
from provebook.inputs.sheets.text import to_halfwidth
from provebook.inputs.sheets.units import RELATIVE
from provebook.uncertainty.inputs import HALF_WIDTH, Linked, standard_uncertainty

from .full_scale import FULL_SCALE_UNIT, measuring_range
from .old_units import convert_stated

UNCERTAINTY_KEYS = ("u", "U", "k", "mpe", "dof", "distribution")

# This matches a quantity in one line, such as `254.5 mm ± 0.5`, `MPE: ±0.1 °C` or `500 L (U = 0.03 %, k = 2)`.
_SHORTHAND = re.compile(
    r"(?P<value>.*?)[\s,;(]*"  # The value may be empty.
    r"(?:(?:MPE[\s:=]*)?(?:±|\+/-)(?P<mpe>.+?)"  # Either a permissible error follows,
    r"|(?P<kind>[Uu])\s*=(?P<amount>.+?)(?:[\s,;(]+k\s*=(?P<k>[\s\d.]+))?)"  # or a U or u, perhaps with k.
    r"\)*"
)
_WORDS_FOR_INFINITY = ("inf", "infinite", "infinity", "∞")


def _with_unit(text: str, default_unit: str) -> str:
    """Return the text of an amount, with the default unit added if the text has no unit."""
    try:
        _, unit = amount_and_unit(text)
    except ValueError:  # A bad amount is reported later, when it is read.
        return text
    return text if unit else f"{text} {default_unit}".strip()


def expand_shorthand(written: object, unit: str = "") -> Any:
    """Turn a quantity that is written in one line with its uncertainty into a mapping of its keys.

    Parameters
    ----------
    written
        A text such as `254.5 mm ± 0.5` or `500 L, U = 0.03 %, k = 2`, where ± gives a permissible error.
        A text without an uncertainty stays a text, and anything that is not text is returned as it is.
    unit
        The unit of a value that is written without one. An uncertainty without a unit takes that of the value.
    """
    if not isinstance(written, str):
        return written
    match = _SHORTHAND.fullmatch(to_halfwidth(written))
    if not match:
        return _with_unit(written, unit) if unit else written
    keys = {}
    if match["value"]:
        keys["value"] = _with_unit(match["value"], unit)
        _, unit = amount_and_unit(keys["value"])
    if match["kind"]:
        keys[match["kind"]] = _with_unit(match["amount"].strip(), unit)
    else:
        keys["mpe"] = _with_unit(match["mpe"].strip(), unit)
    if match["k"]:
        keys["k"] = match["k"].strip()
    return keys


def _read_coverage_factor(written: object) -> float:
    k, unit = amount_and_unit(written)
    if not unit and 1 <= k <= 20:
        return k
    raise ValueError(say("k must be a bare number of at least 1 and at most 20"))


def _read_degrees_of_freedom(written: object) -> float:
    if str(written).casefold().lstrip(".") in _WORDS_FOR_INFINITY:  # YAML writes infinity as `.inf`.
        return math.inf
    dof, unit = amount_and_unit(written)
    if not unit and dof >= 1:
        return dof
    raise ValueError(say("dof must be a bare number of at least 1"))


def _check_keys(written: Mapping[str, Any], *further_keys: str) -> None:
    """Raise `ValueError` for a key that is neither one of an uncertainty nor one of the further keys."""
    known = (*further_keys, *UNCERTAINTY_KEYS)
    for key in written:
        if key in known:
            continue
        if key[:1].isdigit():  # YAML reads `{value: 1,5 mm}` as having a second key, `5 mm`.
            raise ValueError(say("a comma ends a value inside {{ }}; use a decimal point and no thousands separator"))
        hint = say("; put a space after the colon") if ":" in key else suggestion(key, known)
        raise ValueError(say("unknown key '{key}'", key=key) + hint)


@dataclass(frozen=True)
class Uncertainty:
    """An uncertainty without a value. It stays in its written unit, since what it applies to is known only later."""

    u: float
    unit: str
    distribution: str = "normal"
    dof: float = math.inf
    limit_factor: float = 2.0  # This times u is the limit that demands on accuracy are compared with.
    percent_of_full_scale: float | None = None  # This is that limit, if the job stated it as a share of full scale.

    @classmethod
    def read(cls, written: object) -> "Uncertainty":
        """Return the uncertainty that a job states as keys or in one line, or raise `ValueError`."""
        if isinstance(written, Uncertainty):
            return written
        stated = cls._as_written(written)
        if FULL_SCALE_UNIT.fullmatch(stated.unit):
            raise ValueError(
                say(
                    "only an instrument's error or stability may be a share of full scale; "
                    "multiply it by the range, and give it with a unit"
                )
            )
        return stated

    @classmethod
    def of_instrument(cls, written: object, instrument_range: str | None) -> "Uncertainty":
        """Return an instrument's uncertainty. A share of full scale is turned into the unit of its `range`."""
        stated = cls._as_written(written)
        match = FULL_SCALE_UNIT.fullmatch(stated.unit)
        if not match:
            return stated
        share = stated.u * RELATIVE[match[1].lower()]
        span = measuring_range(instrument_range)
        percent = 100 * share * stated.limit_factor
        return replace(stated, u=share * span.full_scale, unit=span.unit, percent_of_full_scale=percent)

    @classmethod
    def _as_written(cls, written: object) -> "Uncertainty":
        written = expand_shorthand(written)
        if not isinstance(written, Mapping):
            raise ValueError(
                say("expected an uncertainty such as {{mpe: 0.1 °C}}, {{u: 5 ppm}} or {{U: 0.03 %, k: 2}}")
            )
        _check_keys(written)
        amounts = {}
        units = []
        for key in ("u", "U", "mpe"):
            if key in written:
                amount, unit = amount_and_unit(written[key])
                amounts[key] = amount
                units.append(unit)
        if not amounts:
            raise ValueError(say("expected one of u, U with k, and mpe"))
        k = _read_coverage_factor(written["k"]) if "k" in written else None
        stated_distribution = str(written["distribution"]).casefold() if "distribution" in written else None
        u, distribution = standard_uncertainty(
            u=amounts.get("u"), U=amounts.get("U"), k=k, mpe=amounts.get("mpe"), distribution=stated_distribution
        )
        dof = _read_degrees_of_freedom(written["dof"]) if "dof" in written else math.inf
        limit_factor = HALF_WIDTH[distribution] if "mpe" in amounts else 2.0
        return cls(u, units[0], distribution, dof, limit_factor)

    @property
    def relative(self) -> bool:
        """Tell whether the uncertainty is a share of the value, such as one in % or ppm."""
        return self.unit in RELATIVE

    def at(self, value: float, unit: str) -> float:
        """Return the standard uncertainty of `value`. Both are in `unit`."""
        if not self.u and not self.unit:  # `u: 0` needs no unit.
            return 0.0
        if self.relative:
            return self.u * RELATIVE[self.unit] * abs(value)
        return convert_stated(self.u, self.unit, unit, difference=True)


@dataclass
class Quantity:
    """A value in the unit of results, with its uncertainty. `key` is where the job states it."""

    value: float
    unit: str
    u: float = 0.0
    distribution: str = "normal"
    dof: float = math.inf
    limit_factor: float = 2.0  # This times u is the limit that demands on accuracy are compared with.
    linked: Linked | None = None  # A quantity from a stored record is linked to that record's inputs.
    key: str = ""
    relative: bool = False  # Its uncertainty was stated as a share of its value.
    assumed_exact: bool = False  # An override has given it `u: 0`, so its class does not stand in either.

    @classmethod
    def read(cls, written: object, plausible: Range | None) -> "Quantity":
        """Return the quantity that a job states, in the unit of its plausible range, or raise `ValueError`.

        If `plausible` is None, the quantity keeps the unit in which it was written.
        """
        if isinstance(written, Quantity):
            return written
        # A text such as `±0.1 %` is itself the value of a limit, and not an uncertainty.
        if isinstance(written, str) and not written.lstrip().startswith("±"):
            written = expand_shorthand(written)
        stated = dict(written) if isinstance(written, Mapping) else {"value": written}
        _check_keys(stated, "value")
        if "value" not in stated:
            raise ValueError(say("expected a quantity such as 304.8 mm or {{value: 304.8 mm, mpe: 0.5 mm}}"))
        value, unit = amount_and_unit(stated.pop("value"))
        if plausible:
            value = plausible.check(convert_stated(value, unit, plausible.unit, difference=plausible.difference))
            unit = plausible.unit
        if not stated:
            return cls(value, unit)
        uncertainty = Uncertainty.read(stated)
        is_correction = plausible is None or (plausible.low < 0 and applies("percent_correction"))
        relative = uncertainty.relative
        if is_correction and unit in RELATIVE and relative:
            # Certificates print a correction of 0.1 % ± 0.02 % to mean 0.08 % to 0.12 %, not a share of the 0.1 %.
            relative = False
            u = convert_stated(uncertainty.u, uncertainty.unit, unit)
        else:
            u = uncertainty.at(value, unit)
        if plausible and u > plausible.high - plausible.low:
            raise ValueError(say("the uncertainty is wider than the whole plausible range; check its unit"))
        return cls(
            value, unit, u, uncertainty.distribution, uncertainty.dof, uncertainty.limit_factor, relative=relative
        )


@dataclass
class Curve:
    """One quantity, or several to interpolate between.

    Parameters
    ----------
    values
        The quantities.
    at
        The reading or flow at which each quantity applies, as the amount and unit that were written.
        It is empty for one quantity that applies everywhere.
    """

    values: list[Quantity]
    at: list[tuple[float, str]]

    @classmethod
    def read(cls, written: object, plausible: Range | None) -> "Curve":
        """Return the curve that a job states as one quantity, a mapping or a list, or raise `ValueError`."""
        if isinstance(written, Curve):
            return written
        if isinstance(written, Mapping) and "value" not in written:
            pairs = list(written.items())
        elif isinstance(written, list):
            pairs = [_position_and_value(point) for point in written]
        else:
            return cls([Quantity.read(written, plausible)], [])
        if not pairs:
            raise ValueError(say("expected a value, or a list of points"))
        values = [Quantity.read(value, plausible) for _, value in pairs]
        positions = [amount_and_unit(position) for position, _ in pairs]
        return cls(values, positions)

    def points(self, unit: str) -> list[tuple[float, Quantity]]:
        """Return each reading or flow in `unit` with its quantity, in rising order. A single quantity is put at 0."""
        positions = [convert_stated(amount, written_unit, unit) for amount, written_unit in self.at] or [0.0]
        if len(set(positions)) < len(positions):
            raise ValueError(say("two points of the list are at the same place"))
        return sorted(zip(positions, self.values, strict=True), key=lambda point: point[0])


def _first_key_in(keys: Mapping[str, Any], *candidates: str) -> str | None:
    return next((key for key in candidates if key in keys), None)


def _position_and_value(written: object) -> tuple[Any, Any]:
    """Return the reading or flow of one point of a list, and the point's quantity, both still as they were written.

    A point is written as `[20 °C, 0.02 °C]`, as `{20 °C: 0.02 °C}`, or as `{reading: 20 °C, correction: 0.02 °C}`.
    The last form may also have the keys of an uncertainty.
    """
    if isinstance(written, list) and len(written) == 2:
        return written[0], written[1]
    if isinstance(written, Mapping):
        keys = dict(written)
        if len(keys) == 1:
            return keys.popitem()
        if position_key := _first_key_in(keys, "reading", "flow", "at"):
            position = keys.pop(position_key)
            value_key = _first_key_in(keys, "correction", "k_factor") or "value"
            value = keys.pop(value_key, None)
            if keys:
                return position, {"value": value, **keys}
            return position, value
    raise ValueError(
        say("expected points such as {{reading: 20 °C, correction: 0.02 °C}} or {{flow: 60 L/min, k_factor: …}}")
    )
