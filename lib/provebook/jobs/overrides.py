"""Changes to a job given beside it, as dotted key → value."""

from collections.abc import Mapping
from typing import Any

from .errors import BadInput
from .quantities import UNCERTAINTY_KEYS


def as_typed(value: Any) -> Any:
    """A Python value as it would have been read from a job file."""
    if isinstance(value, Mapping):
        return {str(key): as_typed(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [as_typed(each) for each in value]
    return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)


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
            raise BadInput(f"overrides: {dotted}: '{key}' is a single value, with no key '{rest}'")
        section[key] = section = dict(inner or {})
    if value is None:
        section.pop(key, None)
    else:
        section[key] = as_typed(value)
