"""This module compares the numbers of documents and records as a person reads them, however they were typed."""

import re
import unicodedata

# These count as letters in Unicode, but are invisible.
_FILLERS = "\u115f\u1160\u3164\uffa0\u2800"
_INVISIBLE_CATEGORIES = ("Cf", "Mn", "Me")
# These may be seen as a gap or a hyphen, or not be seen at all: the soft hyphen, and the narrow spaces.
_HARDLY_VISIBLE = re.compile("[\u00ad\u2006\u2009\u200a\u202f\u205f]")
# This matches a letter that is typed for a hyphen: the Japanese long vowel, or the Chinese "one" as in JD一001.
_HYPHEN_AS_LETTER = re.compile("\u30fc|(?<=[0-9a-z])\u4e00+(?=[0-9a-z])")
_SEPARATORS = re.compile(r"[\W_]+")
_NEEDLESS_HYPHEN = re.compile(r"(?<!\d)-|-(?!\d)")


def number_key(number: str) -> str:
    """Return a number in a form for comparing, which ignores case, width, invisible marks and the kind of hyphen.

    Punctuation counts only between digits, where it tells 1-11 from 11-1.

    >>> number_key("ＪＤ 2026—0001\u200b")
    'jd2026-0001'
    """
    text = number.casefold()
    if not text.isascii():
        shown = [c for c in text if c not in _FILLERS and unicodedata.category(c) not in _INVISIBLE_CATEGORIES]
        text = unicodedata.normalize("NFKC", "".join(shown)).casefold()
        text = _HYPHEN_AS_LETTER.sub("-", text)
    return _NEEDLESS_HYPHEN.sub("", _SEPARATORS.sub("-", text)) or text


def is_same_number(first: str, second: str) -> bool:
    """Tell whether a reader may take two numbers for one."""
    for mark in ("", "-"):
        if number_key(_HARDLY_VISIBLE.sub(mark, first)) == number_key(_HARDLY_VISIBLE.sub(mark, second)):
            return True
    return False
