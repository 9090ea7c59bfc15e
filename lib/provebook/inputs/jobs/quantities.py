"""Quantities and uncertainties as a job states them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from provebook.basis.errors import suggestion
from provebook.basis.messages import say
from provebook.basis.releases import applies
from provebook.inputs.sheets.plausible import Range, amount_and_unit
from provebook.inputs.sheets.text import to_halfwidth
from provebook.inputs.sheets.units import RELATIVE
from provebook.uncertainty.inputs import HALF_WIDTH, Linked, standard_uncertainty

from .old_units import convert_stated

UNCERTAINTY_KEYS = ("u", "U", "k", "mpe", "dof", "distribution")


_IN_A_LINE = re.compile(
    r"(?P<value>.*?)[\s,;(]*(?:(?:MPE[\s:=]*)?(?:±|\+/-)(?P<mpe>.+?)|(?P<kind>[Uu])\s*=(?P<amount>.+?)"
    r"(?:[\s,;(]+k\s*=(?P<k>[\s\d.]+))?)\)*"
)


def _with_unit(text: str, unit: str) -> str:
    try:
        return text if amount_and_unit(text)[1] else f"{text} {unit}".strip()
    except ValueError:  # it is told of when it is read
        return text


def expand_shorthand(written: object, unit: str = "") -> Any:
    """`254.5 mm ± 0.5` or `500 L, U = 0.03 %, k = 2` as keys; ± is a permissible error. A bare value is in `unit`."""
    if not isinstance(written, str):
        return written
    found = _IN_A_LINE.fullmatch(to_halfwidth(written))
    if not found:
        return _with_unit(written, unit) if unit else written
    keys = {}
    if found["value"]:
        keys["value"] = _with_unit(found["value"], unit)
        unit = amount_and_unit(keys["value"])[1]
    keys[found["kind"] or "mpe"] = _with_unit((found["amount"] or found["mpe"]).strip(), unit)
    return keys | ({"k": found["k"].strip()} if found["k"] else {})


def _bare(written: object, key: str) -> float:
    if key == "dof" and str(written).casefold().lstrip(".") in ("inf", "infinite", "infinity", "∞"):
        return math.inf
    amount, rest = amount_and_unit(written)
    if rest or not (1 <= amount <= 20 if key == "k" else amount >= 1):
        raise ValueError(
            say("k must be a bare number of at least 1 and at most 20")
            if key == "k"
            else say("dof must be a bare number of at least 1")
        )
    return amount


def _check_keys(written: Mapping[str, Any], *further: str) -> None:
    known = (*further, *UNCERTAINTY_KEYS)
    for key in (each for each in written if each not in known):
        if key[:1].isdigit():
            raise ValueError(say("a comma ends a value inside {{ }}; use a decimal point and no thousands separator"))
        raise ValueError(
            say("unknown key '{key}'", key=key)
            + (say("; put a space after the colon") if ":" in key else suggestion(key, known))
        )


@dataclass(frozen=True)
class Uncertainty:
    """An uncertainty without a value, still in the unit it was written in: what it applies to is known later."""

    u: float
    unit: str
    distribution: str = "normal"
    dof: float = math.inf
    limit_factor: float = 2.0  # the limit that accuracy demands are compared with, over u

    @classmethod
    def read(cls, written: object) -> "Uncertainty":
        written = expand_shorthand(written)
        if not isinstance(written, Mapping):
            raise ValueError(
                say("expected an uncertainty such as {{mpe: 0.1 °C}}, {{u: 5 ppm}} or {{U: 0.03 %, k: 2}}")
            )
        _check_keys(written)
        given = {key: amount_and_unit(written[key]) for key in ("u", "U", "mpe") if key in written}
        if not given:
            raise ValueError(say("expected one of u, U with k, and mpe"))
        amounts = {key: given[key][0] if key in given else None for key in ("u", "U", "mpe")}
        k = _bare(written["k"], "k") if "k" in written else None
        shape = str(written["distribution"]).casefold() if "distribution" in written else None
        u, distribution = standard_uncertainty(k=k, distribution=shape, **amounts)
        dof = _bare(written["dof"], "dof") if "dof" in written else math.inf
        factor = HALF_WIDTH[distribution] if "mpe" in given else 2.0
        return cls(u, next(iter(given.values()))[1], distribution, dof, factor)

    @property
    def relative(self) -> bool:
        return self.unit in RELATIVE

    def at(self, value: float, unit: str) -> float:
        """The standard uncertainty of `value`, in `unit`."""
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
    limit_factor: float = 2.0
    linked: Linked | None = None
    key: str = ""
    relative: bool = False  # Its uncertainty was stated as a share of its value.
    assumed_exact: bool = False  # An override has given it `u: 0`, so its class does not stand in either.

    @classmethod
    def read(cls, written: object, plausible: Range | None) -> "Quantity":
        """With no range, the quantity keeps the unit it was written in."""
        if isinstance(written, Quantity):
            return written
        if isinstance(written, str) and not written.lstrip().startswith("±"):  # ±0.1 % alone is a limit's own value
            written = expand_shorthand(written)
        stated = dict(written) if isinstance(written, Mapping) else {"value": written}
        _check_keys(stated, "value")
        if "value" not in stated:
            raise ValueError(say("expected a quantity such as 304.8 mm or {{value: 304.8 mm, mpe: 0.5 mm}}"))
        text = stated.pop("value")
        value, unit = amount_and_unit(text)
        if plausible:
            value = plausible.check(convert_stated(value, unit, plausible.unit))
            unit = plausible.unit
        if not stated:
            return cls(value, unit)
        uncertainty = Uncertainty.read(stated)
        is_correction = plausible is None or (plausible.low < 0 and applies("percent_correction"))
        relative = uncertainty.relative
        if is_correction and unit in RELATIVE and relative:
            relative = False
            # A correction of 0.1 % known to 0.02 % is meant in the same terms, as certificates print it.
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
    """One quantity, or several to interpolate between. Each is at an (amount, unit) as written."""

    values: list[Quantity]
    at: list[tuple[float, str]]

    @classmethod
    def read(cls, written: object, plausible: Range | None) -> "Curve":
        if isinstance(written, Curve):
            return written
        if isinstance(written, Mapping) and "value" not in written:
            pairs = list(written.items())
        elif isinstance(written, list):
            pairs = [_point(each) for each in written]
        else:
            return cls([Quantity.read(written, plausible)], [])
        if not pairs:
            raise ValueError(say("expected a value, or a list of points"))
        return cls([Quantity.read(value, plausible) for _, value in pairs], [amount_and_unit(at) for at, _ in pairs])

    def points(self, unit: str) -> list[tuple[float, Quantity]]:
        """In rising order of the reading or flow, which is converted to `unit`."""
        places = [convert_stated(amount, written, unit) for amount, written in self.at] or [0.0]
        if len(set(places)) < len(places):
            raise ValueError(say("two points of the list are at the same place"))
        return sorted(zip(places, self.values, strict=True), key=lambda point: point[0])


def _point(written: object) -> tuple[Any, Any]:
    if isinstance(written, list) and len(written) == 2:
        return written[0], written[1]
    if isinstance(written, Mapping):
        rest = dict(written)
        if len(rest) == 1:
            return rest.popitem()
        if place := next((key for key in ("reading", "flow", "at") if key in rest), None):
            at = rest.pop(place)
            name = next((key for key in ("correction", "k_factor") if key in rest), "value")
            value = rest.pop(name, None)
            return at, {"value": value, **rest} if rest else value
    raise ValueError(
        say("expected points such as {{reading: 20 °C, correction: 0.02 °C}} or {{flow: 60 L/min, k_factor: …}}")
    )
