"""What a command or an error says, in the user's language. `messages.toml` has the Chinese for each English wording.

Nothing that is stored may depend on the user's language: build such text within `speaking("en")`.
"""

import os
import sys
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

_spoken: ContextVar[str] = ContextVar("spoken", default="")
_WINDOWS_CHINESE = 0x04  # the primary language of a LANGID


@cache
def chinese() -> dict[str, str]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def _system_language() -> str:
    if sys.platform == "win32":
        import ctypes

        return "zh" if ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == _WINDOWS_CHINESE else "en"
    return next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "en")


def user_language() -> str:
    """zh or en."""
    named = _spoken.get() or os.environ.get("PROVEBOOK_LANGUAGE", "").strip() or _system_language()
    return "zh" if named.casefold().startswith(("zh", "chinese", "中")) else "en"


@contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _spoken.set(language)
    try:
        yield
    finally:
        _spoken.reset(token)


def say(english: str, /, **values: object) -> str:
    """`english` must be a literal, so that a test can find it, and a whole phrase, so that it can be translated."""
    wording = chinese().get(english, english) if user_language() == "zh" else english
    return wording.format(**values)
