"""Names that stay apart in a spreadsheet, although they come from names that differ only in case or punctuation."""

import re
from collections.abc import Callable, Iterable
from itertools import count

from provebook.inputs.sheets.headers import header_key

_LONGEST_SHEET_NAME = 31


def _numbered_apart(
    names: Iterable[str], with_ending: Callable[[str, str], str], key: Callable[[str], str]
) -> list[str]:
    """Return the names, with (2), (3) and so on added to each whose `key` an earlier one has."""
    distinct, taken = [], set()
    for name in names:
        candidate, numbers = with_ending(name, ""), count(2)
        while key(candidate) in taken:
            candidate = with_ending(name, f" ({next(numbers)})")
        taken.add(key(candidate))
        distinct.append(candidate)
    return distinct


def _sheet_name(name: str, ending: str) -> str:
    allowed = re.sub(r"[\[\]:*?/\\']", "-", name)
    room = _LONGEST_SHEET_NAME - len(ending)
    if len(allowed) > room:  # both ends are kept, since one names the bench and the other may name its table
        start = room // 3
        allowed = f"{allowed[:start]}…{allowed[start + 1 - room :]}"
    return allowed + ending


def sheet_names(wanted: Iterable[str]) -> list[str]:
    """Return a sheet name for each wanted name. Excel limits their length and characters, and ignores their case."""
    return _numbered_apart(wanted, _sheet_name, str.casefold)


def distinct_titles(titles: Iterable[str]) -> list[str]:
    """Return the titles so that a form's reader, which ignores case and punctuation, can tell them apart."""
    return _numbered_apart(titles, str.__add__, header_key)
