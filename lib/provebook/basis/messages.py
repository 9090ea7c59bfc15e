"""This module makes the messages of commands and errors.

A message keeps its wording and its values, so it can be shown in either language.
Nothing that is stored may depend on the user's language, so take stored text from `in_language(message, "en")`.
"""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self

from .catalogue import catalogue

_spoken: ContextVar[str] = ContextVar("spoken", default="")
_PRIMARY_LANGUAGE_BITS = 0x3FF  # These bits of a Windows language identifier (LANGID) give its primary language.
_WINDOWS_CHINESE = 0x04


def _system_language() -> str:
    if sys.platform == "win32":
        import ctypes

        primary_language = ctypes.windll.kernel32.GetUserDefaultUILanguage() & _PRIMARY_LANGUAGE_BITS
        return "zh" if primary_language == _WINDOWS_CHINESE else "en"
    for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if os.environ.get(variable):
            return os.environ[variable]
    return "en"


def user_language() -> str:
    """Return the user's language, which is `zh` or `en`."""
    named = _spoken.get() or os.environ.get("PROVEBOOK_LANGUAGE", "").strip() or _system_language()
    return "zh" if named.casefold().startswith(("zh", "chinese", "中")) else "en"


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Take this language as the user's, within the `with` block."""
    token = _spoken.set(language)
    try:
        yield
    finally:
        _spoken.reset(token)


def chinese_for(english: str) -> str:
    """Return the Chinese wording of a message from the catalogue."""
    return str(catalogue()["message"].get(english, english))


class Message(str):
    """A wording and its values, which may be messages too.

    As a string it is in the user's language, so it can be raised or printed as it is. `in_language` words it in
    another. An f-string or `str.join` would keep only the one language, so use `+`, `joined` or `located` instead.

    Parameters
    ----------
    english
        The English wording, with a `{name}` for each value.
    values
        The values by name.
    chinese
        The Chinese wording. By default it is looked up in the catalogue.
    """

    english: str
    values: Mapping[str, object]
    chinese: str | None

    def __new__(cls, english: str, values: Mapping[str, object], chinese: str | None = None) -> Self:
        message = super().__new__(cls, _worded(english, values, chinese, user_language()))
        message.english = english
        message.values = values
        message.chinese = chinese
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.english, self.values, self.chinese)

    def __str__(self) -> str:
        return self  # So `str(error)` of an error that holds a message is still that message.

    def __add__(self, other: str) -> "Message":
        return joined("", [self, other])

    def __radd__(self, other: str) -> "Message":
        return joined("", [other, self])


def _worded(english: str, values: Mapping[str, object], chinese: str | None, language: str) -> str:
    wording = english
    if language == "zh":
        wording = chinese_for(english) if chinese is None else chinese
    shown = {}
    for name, value in values.items():
        shown[name] = in_language(value, language) if isinstance(value, Message) else value
    return wording.format_map(shown)


def in_language(text: str, language: str) -> str:
    """Return a message as plain text in this language. Any other text is returned as it is."""
    if isinstance(text, Message):
        return _worded(text.english, text.values, text.chinese, language)
    return text


def say(english: str, /, **values: object) -> Message:
    """Return a message from the catalogue.

    Parameters
    ----------
    english
        Its English wording. Write a literal, so that a test can find it, and a whole phrase, so that it can be
        translated.
    values
        Its values. Anything but a number is kept as its text, so that a message can be sent to another process.
    """
    kept = {name: value if isinstance(value, int | float) else str(value) for name, value in values.items()}
    return Message(english, kept)


def in_both_languages(english: str, chinese: str) -> Message:
    """Return a message of two finished texts, such as two wordings of a column's name."""
    return Message("{english}", {"english": english, "chinese": chinese}, "{chinese}")


def joined(separator: str, parts: Iterable[str]) -> Message:
    """Join messages and other texts as `str.join` would, but into a message."""
    values = {f"part_{index}": part for index, part in enumerate(parts)}
    wording = "{separator}".join("{" + name + "}" for name in values)
    return Message(wording, values | {"separator": separator}, wording)


def located(where: object, *reasons: object) -> Message:
    """Return the message `where: reason`."""
    return joined(": ", map(str, (where, *reasons)))
