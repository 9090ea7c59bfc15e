"""Changes to a job given beside it, as dotted key → value."""

from collections.abc import Mapping
from typing import Any

from ..basis.errors import BadInput
from ..basis.messages import say
from .quantities import UNCERTAINTY_KEYS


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
        if isinstance(inner, str) and rest in ("value", *UNCERTAINTY_KEYS):
            inner = {"value": inner}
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
    else:
        section[key] = as_typed(value, key)
