"""Bad input, told so that the user can find and mend it."""

from collections.abc import Iterable
from difflib import get_close_matches

from .messages import joined, say

MOST_PROBLEMS_SHOWN = 60


class BadInput(Exception):
    """Something in a job or its files cannot be used. `problems` has one message for each, saying where and why."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(dict.fromkeys(problems))

    def __str__(self) -> str:
        hidden = len(self.problems) - MOST_PROBLEMS_SHOWN
        shown = joined("\n", self.problems[:MOST_PROBLEMS_SHOWN])
        return say("{shown}\n… and {hidden} more", shown=shown, hidden=hidden) if hidden > 0 else shown


def nearest_name(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {each.casefold(): each for each in known}
    close = get_close_matches(name.casefold()[:200], by_folded, n=1, cutoff=cutoff)
    return by_folded[close[0]] if close else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """The tail of a message about an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    if close := nearest_name(name, names):
        return say("; did you mean '{close}'?", close=close)
    return say("; expected one of {names}", names=", ".join(names[:40])) if names else ""


def quoted(value: object) -> str:
    text = str(value)
    return repr(text if len(text) <= 80 else text[:80] + "…")
