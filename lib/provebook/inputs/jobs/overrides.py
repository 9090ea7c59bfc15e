"""Changes to a job given beside it, as dotted key → value."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from .quantities import UNCERTAINTY_KEYS, Curve, Quantity, expand_shorthand

_AMOUNTS = ("u", "U", "mpe")


class GivenAsNumber(str):
    """papermill reads the serial number 0071 as 57, so what it was written as is lost."""


def as_typed(value: Any, key: str = "") -> Any:
    """A Python value as it would have been read from a job file."""
    if isinstance(value, Mapping):
        return {str(name): as_typed(each, str(name)) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [as_typed(each) for each in value]
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    return GivenAsNumber(value) if isinstance(value, int | float) and not key.endswith("class") else str(value)


def apply_override(data: dict[str, Any], dotted: str, value: Any) -> None:
    """Set one key. None removes it."""
    section, rest = data, dotted
    while True:
        # An identifier may itself have a dot, so a key that exists wins over splitting.
        known = [key for key in section if rest == key or rest.startswith(f"{key}.")]
        key = max(known, key=len) if known else rest.partition(".")[0]
        rest = rest[len(key) + 1 :]
        if not rest:
            break
        inner = section.get(key)
        if rest in ("value", *UNCERTAINTY_KEYS):
            inner = _without_replaced(_as_keys(inner), [rest] if value is not None else [])
        if isinstance(inner, list | Curve):
            raise BadInput(say("overrides: {dotted}: '{key}' is a list; give it whole", dotted=dotted, key=key))
        if not isinstance(inner, dict | None):
            raise BadInput(
                say(
                    "overrides: {dotted}: '{key}' is a single value, with no key '{rest}'",
                    dotted=dotted,
                    key=key,
                    rest=rest,
                )
            )
        section[key] = section = dict(inner or {})
    if value is None:
        section.pop(key, None)
        return
    typed = as_typed(value, key)
    stated = _as_keys(section.get(key))
    if isinstance(typed, dict) and typed and set(typed) <= set(UNCERTAINTY_KEYS) and isinstance(stated, dict):
        typed = {name: stated[name] for name in stated.keys() & {"value"}} | typed  # It gives only an uncertainty.
    section[key] = typed


def _as_keys(stated: Any) -> Any:
    """Return a quantity that is written in one line, or that a record certified, as a mapping of its keys."""
    if isinstance(stated, Quantity):
        return {"value": f"{stated.value!r} {stated.unit}"}
    with suppress(ValueError):  # It is told of when the job is read.
        stated = expand_shorthand(stated)
    return {"value": stated} if isinstance(stated, str) else stated


def _without_replaced(stated: Any, new_keys: list[str]) -> Any:
    """Drop a quantity's uncertainty if the override states it in another way, as `u: 0` does for `U` and `k`."""
    if not isinstance(stated, dict) or not any(key in _AMOUNTS and key not in stated for key in new_keys):
        return stated
    replaced = {*_AMOUNTS, "distribution"} | (set() if "U" in new_keys else {"k"})
    return {key: value for key, value in stated.items() if key not in replaced}


def _states_uncertainty(value: Any) -> bool:
    with suppress(ValueError):
        value = expand_shorthand(value)
    if isinstance(value, dict):
        return any(key in _AMOUNTS or _states_uncertainty(member) for key, member in value.items())
    return isinstance(value, list) and any(map(_states_uncertainty, value))


def _under(dotted: str, quantities: Iterable[Quantity]) -> list[Quantity]:
    """Return the quantities that an override sets, in whole or in part."""
    section, _, last = dotted.rpartition(".")
    key = section if last in ("value", *UNCERTAINTY_KEYS) else dotted
    return [quantity for quantity in quantities if f"{quantity.key}.".startswith(f"{key}.")]


def left_without_uncertainty(overrides: Mapping[str, Any], quantities: list[Quantity]) -> list[Quantity]:
    """Return the quantities to which the overrides give only a value, and mark those that they make exact.

    Parameters
    ----------
    overrides
        The changes, as dotted key → value.
    quantities
        Every quantity of the changed job, each with its key.
    """
    bare: dict[str, Quantity] = {}
    for dotted, value in overrides.items():
        exact = [quantity for quantity in _under(dotted, quantities) if not quantity.u]
        if dotted.rpartition(".")[2] in _AMOUNTS or _states_uncertainty(value):
            for quantity in exact:
                quantity.assumed_exact = True
        else:
            bare |= {quantity.key: quantity for quantity in exact}
    return [quantity for quantity in bare.values() if not quantity.assumed_exact]


def keep_uncertainty(quantity: Quantity, stated: Iterable[Quantity]) -> bool:
    """Give a quantity the uncertainty that the job stated before an override changed its value.

    Parameters
    ----------
    quantity
        The quantity with the new value. It is changed in place.
    stated
        Every quantity of the job as it was.

    Returns
    -------
    Whether there was an uncertainty to keep.
    """
    stated = [old for old in stated if old.u and old.unit == quantity.unit]
    # A list by flow may have become one value, or a list of another length. It then takes the widest uncertainty.
    same_list = [old for old in stated if _list_key(old.key) == _list_key(quantity.key)]
    same = [old for old in same_list if old.key == quantity.key]
    if not same_list:
        return False
    old = max(same or same_list, key=lambda old: old.u)
    quantity.u = old.u * abs(quantity.value / old.value) if old.relative and old.value else old.u
    quantity.distribution = old.distribution
    quantity.dof = old.dof
    quantity.limit_factor = old.limit_factor
    quantity.relative = old.relative
    if old.linked and (same or not _is_in_list(quantity.key)):
        quantity.linked = old.linked._replace(value=quantity.value)
    return True


def _is_in_list(key: str) -> bool:
    return key.rpartition(".")[2].isdecimal()


def _list_key(key: str) -> str:
    return key.rpartition(".")[0] if _is_in_list(key) else key
