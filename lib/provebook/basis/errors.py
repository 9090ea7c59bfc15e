"""This module reports bad input in such a way that the user can find and mend it."""

from collections.abc import Iterable
from difflib import get_close_matches

from .messages import joined, say

MOST_PROBLEMS_SHOWN = 60
_MOST_NAMES_LISTED = 40
_LONGEST_NAME_COMPARED = 200  # characters
_LONGEST_QUOTE = 80  # characters


class BadInput(Exception):
    """Something in a job or its files cannot be used.

    The text of the error has one line for each of the first 60 problems, and then says how many more there are.

    Parameters
    ----------
    *problems : str
        One message for each problem. It says where the problem is, and why the input cannot be used.

    Attributes
    ----------
    problems : list of str
        All the messages, in the order given and without repeats.

    Examples
    --------
    >>> try:
    ...     raise BadInput("job.yaml: date: is required", "runs.csv: no such file")
    ... except BadInput as error:
    ...     print(error.problems)
    ['job.yaml: date: is required', 'runs.csv: no such file']
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(dict.fromkeys(problems))

    def __str__(self) -> str:
        hidden = len(self.problems) - MOST_PROBLEMS_SHOWN
        shown = joined("\n", self.problems[:MOST_PROBLEMS_SHOWN])
        if hidden > 0:
            return say("{shown}\n… and {hidden} more", shown=shown, hidden=hidden)
        return shown


def nearest_name(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the known name that is most like `name` in any letter case, or None if none is alike enough.

    `cutoff` is the least similarity that counts, from 0 to 1.
    """
    by_folded_name = {known_name.casefold(): known_name for known_name in known}
    matches = get_close_matches(name.casefold()[:_LONGEST_NAME_COMPARED], by_folded_name, n=1, cutoff=cutoff)
    return by_folded_name[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown name. It offers the nearest known name, or else lists them."""
    names = list(known)
    if nearest := nearest_name(name, names):
        return say("; did you mean '{close}'?", close=nearest)
    if names:
        return say("; expected one of {names}", names=", ".join(names[:_MOST_NAMES_LISTED]))
    return ""


def quoted(value: object) -> str:
    """Return a value in quotes for a message. A long value is cut short."""
    text = str(value)
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "…"
    return repr(text)
