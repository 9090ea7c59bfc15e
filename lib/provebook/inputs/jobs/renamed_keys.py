"""This module handles the keys of a job that have a new name.

Every reader still takes the old name, and `results.json` keeps it.
"""

from collections.abc import Mapping
from typing import Any

from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from .keyfile import KeyFile

OLD_NAMES = {"test_conditions": "setup"}  # The old name was too like `set_up`.


def stored_name(key: str) -> str:
    """Return the name under which `results.json` holds one of a job's top keys."""
    return OLD_NAMES.get(key, key)


def with_new_names(file: KeyFile) -> KeyFile:
    """Rename the old keys of a job or a set-up, and return the same file."""
    if isinstance(file.data.get("setup"), str):
        raise BadInput(file.problem(say("holds the conditions of a test; to name a set-up, write `set_up:`"), "setup"))
    for new, old in OLD_NAMES.items():
        if old in file.data and new in file.data:
            raise BadInput(file.problem(say("is the old name of `{new}`; give only one of them", new=new), old))
        file.rename(old, new)
    return file


def overrides_with_new_names(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return overrides with each dotted key under its new name."""
    new_names = {old: new for new, old in OLD_NAMES.items()}
    renamed = {}
    for dotted, value in overrides.items():
        top, dot, rest = dotted.partition(".")
        renamed[new_names.get(top, top) + dot + rest] = value
    return renamed
