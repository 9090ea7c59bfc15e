"""This module applies overrides, which are changes to a job that are given beside it as dotted key → value."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from .quantities import UNCERTAINTY_KEYS, Curve, Quantity, expand_shorthand

_AMOUNT_KEYS = ("u", "U", "mpe")  # Each of these states the size of an uncertainty.
_QUANTITY_KEYS = ("value", *UNCERTAINTY_KEYS)


class GivenAsNumber(str):
    """The text of an override that arrived as a number, so that its original spelling is lost.

    For example, papermill reads the serial number 0071 as 57.
    """


def as_typed(value: Any, key: str = "") -> Any:
    """Return a Python value as it would have been read from a job file, with text in place of each single value."""
    if isinstance(value, Mapping):
        return {str(name): as_typed(member, str(name)) for name, member in value.items()}
    if isinstance(value, list | tuple):
        return [as_typed(member) for member in value]
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float) and not key.endswith("class"):  # A class such as 0.2 loses nothing as a number.
        return GivenAsNumber(value)
    return str(value)


def apply_override(data: dict[str, Any], dotted: str, value: Any) -> None:
    """Set one dotted key in a job's data, or remove the key if the value is None."""
    section = data
    key, rest = _split_first_key(dotted, section)
    while rest:
        inner = section.get(key)
        if rest in _QUANTITY_KEYS:
            inner = _as_keys(inner)
            if value is not None:
                inner = _without_replaced_uncertainty(inner, rest)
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
        section[key] = dict(inner or {})
        section = section[key]
        key, rest = _split_first_key(rest, section)
    if value is None:
        section.pop(key, None)
        return
    typed = as_typed(value, key)
    stated = _as_keys(section.get(key))
    gives_only_uncertainty = isinstance(typed, dict) and typed and set(typed) <= set(UNCERTAINTY_KEYS)
    if gives_only_uncertainty and isinstance(stated, dict) and "value" in stated:
        typed = {"value": stated["value"]} | typed
    section[key] = typed


def _split_first_key(dotted: str, section: Mapping[str, Any]) -> tuple[str, str]:
    """Return the first key of a dotted path into a section, and the rest of the path."""
    # An identifier may itself have a dot, so a key that exists wins over splitting at the first dot.
    existing = [key for key in section if dotted == key or dotted.startswith(f"{key}.")]
    key = max(existing, key=len) if existing else dotted.partition(".")[0]
    return key, dotted[len(key) + 1 :]


def _as_keys(stated: Any) -> Any:
    """Return a quantity that is written in one line, or that a record certified, as a mapping of its keys."""
    if isinstance(stated, Quantity):
        return {"value": f"{stated.value!r} {stated.unit}"}
    with suppress(ValueError):  # A bad value is reported later, when the job is validated.
        stated = expand_shorthand(stated)
    return {"value": stated} if isinstance(stated, str) else stated


def _without_replaced_uncertainty(stated: Any, new_key: str) -> Any:
    """Drop a quantity's uncertainty if the override states it in another way, as `u: 0` does for `U` and `k`."""
    if not isinstance(stated, dict) or new_key not in _AMOUNT_KEYS or new_key in stated:
        return stated
    replaced = {*_AMOUNT_KEYS, "distribution"}
    if new_key != "U":
        replaced.add("k")
    return {key: value for key, value in stated.items() if key not in replaced}


def _states_uncertainty(value: Any) -> bool:
    """Tell whether the value of an override has a `u`, a `U` or an `mpe` anywhere within it."""
    with suppress(ValueError):
        value = expand_shorthand(value)
    if isinstance(value, dict):
        return any(key in _AMOUNT_KEYS or _states_uncertainty(member) for key, member in value.items())
    return isinstance(value, list) and any(map(_states_uncertainty, value))


def _quantities_set_by(dotted: str, quantities: Iterable[Quantity]) -> list[Quantity]:
    """Return the quantities that an override sets, in whole or in part."""
    section, _, last = dotted.rpartition(".")
    key = section if last in _QUANTITY_KEYS else dotted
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
        exact = [quantity for quantity in _quantities_set_by(dotted, quantities) if not quantity.u]
        last_key = dotted.rpartition(".")[2]
        if last_key in _AMOUNT_KEYS or _states_uncertainty(value):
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
    uncertain = [old for old in stated if old.u and old.unit == quantity.unit]
    # A list by flow may have become one value, or a list of another length. It then takes the widest uncertainty.
    in_same_list = [old for old in uncertain if _list_key(old.key) == _list_key(quantity.key)]
    if not in_same_list:
        return False
    at_same_key = [old for old in in_same_list if old.key == quantity.key]
    old = max(at_same_key or in_same_list, key=lambda candidate: candidate.u)
    if old.relative and old.value:
        quantity.u = old.u * abs(quantity.value / old.value)
    else:
        quantity.u = old.u
    quantity.distribution = old.distribution
    quantity.dof = old.dof
    quantity.limit_factor = old.limit_factor
    quantity.relative = old.relative
    if old.linked and (at_same_key or not _is_in_list(quantity.key)):
        quantity.linked = old.linked._replace(value=quantity.value)
    return True


def _is_in_list(key: str) -> bool:
    """Tell whether a key names one point of a list, as `equipment.master.k_factor.2` does."""
    return key.rpartition(".")[2].isdecimal()


def _list_key(key: str) -> str:
    """Return the key of the list that a point belongs to. Any other key is returned as it is."""
    return key.rpartition(".")[0] if _is_in_list(key) else key
