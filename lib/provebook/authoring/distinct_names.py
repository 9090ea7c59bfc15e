"""This module keeps names distinct in a spreadsheet, even if they differ only in case or punctuation."""

import re
from collections.abc import Callable, Iterable
from itertools import count

from provebook.inputs.sheets.headers import header_key

_LONGEST_SHEET_NAME = 31
# This matches a character that a sheet's name cannot safely have, such as the slash in "A/scale".
_FORBIDDEN_IN_SHEET_NAME = re.compile(r"[\[\]:*?/\\']")


def _numbered_apart(
    names: Iterable[str], with_ending: Callable[[str, str], str], key: Callable[[str], str]
) -> list[str]:
    """Return the names, with (2), (3) and so on added to any name whose `key` an earlier name has.

    `with_ending` joins a name and such an ending.
    """
    distinct = []
    taken = set()
    for name in names:
        candidate = with_ending(name, "")
        numbers = count(2)
        while key(candidate) in taken:
            candidate = with_ending(name, f" ({next(numbers)})")
        taken.add(key(candidate))
        distinct.append(candidate)
    return distinct


def _sheet_name(name: str, ending: str) -> str:
    allowed = _FORBIDDEN_IN_SHEET_NAME.sub("-", name)
    room = _LONGEST_SHEET_NAME - len(ending)
    if len(allowed) > room:
        # Both ends are kept, because one names the bench and the other may name its table.
        head_length = room // 3
        tail_length = room - head_length - 1
        allowed = f"{allowed[:head_length]}…{allowed[-tail_length:]}"
    return allowed + ending


def sheet_names(wanted: Iterable[str]) -> list[str]:
    """Return a sheet name for each wanted name. Excel limits their length and characters, and ignores their case."""
    return _numbered_apart(wanted, _sheet_name, str.casefold)


def distinct_titles(titles: Iterable[str]) -> list[str]:
    """Return the titles so that a form's reader, which ignores case and punctuation, can tell them apart."""
    return _numbered_apart(titles, str.__add__, header_key)
