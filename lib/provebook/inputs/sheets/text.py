"""This module reads text and numbers in the many forms in which people and their programs save them."""

import codecs
import math
import re
from collections.abc import Iterable

from provebook.basis.messages import say

# This matches a control character other than a tab or a line break, or a code point that is no character.
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# These two patterns are slow to compile, so they stay text until they are needed.
# This matches a letter of a script that no job is written in, such as Armenian, Hebrew or a phonetic alphabet.
_UNLIKELY_LETTER = "[\u0180-\u02d9\u0460-\u07ff]"
# This matches a sign of real UTF-8: the degree sign, or a character of three bytes such as 温.
_SIGN_OF_UTF8 = "[°\u0800-\uffff]"

# Unicode's normal form NFKC is not used for this, because it would read 10² as 102.
_HALFWIDTH = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # These are the full-width forms of ASCII.
    **dict.fromkeys(map(ord, "\u3000\u00a0\u202f\u2009"), ord(" ")),  # These are other kinds of space.
    **dict.fromkeys(map(ord, "\u2212\u2013"), ord("-")),  # These are the minus sign and the en dash.
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f")),  # These are invisible, and are removed.
    ord("【"): ord("["),
    ord("】"): ord("]"),
}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")

# This matches a number as a program writes it, such as "12", "-.5" or "1.2e-3".
_PLAIN_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)

# The next patterns are the parts of a number as a person writes it.
_SPACED_THOUSANDS = r"\d{1,3}(?:[ ']\d{3})+(?!\d)[\d.,]*"  # For example, "12 345.6" or "12'345,6".
_UNSPACED_DIGITS = r"[.,]?\d[\d.,]*"  # For example, "12345.6", "12,345.6" or ",5".
_SPACED_DECIMALS = r"(?:(?<=[. ]\d{3}) \d{1,3}(?![\d/]))*"  # For example, " 456 7" in "0.123 456 7".
_E_EXPONENT = r"[eE](?P<e>[+-]?\d+)"  # For example, "e-6".
_TYPED_POWER = r"(?:\^\(?|(?=-))(?P<power>[+-]?\d+)\)?"  # For example, "^-6", "^(-6)" or "-6", after "×10".
_RAISED_POWER = r"(?P<raised>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"  # For example, "⁻⁶", after "×10".
# This matches a number and the rest of the text, such as "1 250.5 kPa" or "50×10⁻⁶ /°C".
_NUMBER_AND_REST = re.compile(
    rf"(?P<digits>[+-]?(?:{_SPACED_THOUSANDS}|{_UNSPACED_DIGITS}){_SPACED_DECIMALS})"
    rf"(?:{_E_EXPONENT}|\s*[×xX*]\s*10(?:{_TYPED_POWER}|{_RAISED_POWER}))?"
    r"\s*(?P<rest>.*)",
    re.ASCII | re.DOTALL,
)
# This matches what follows the first digits of a mistyped number, such as "O5" in "1,2O5", which has a letter O.
_REST_OF_A_TYPO = re.compile(r"[OoIl]\b|[OoIl]?\d")
# This matches a number whose one mark may be a decimal mark or a thousands separator, such as "1,250" or "1.250".
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
# By thousands separator, these match a number that uses it, such as "1,250,000.5" and "1.250.000,5".
_GROUPED_BY = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def decodings(data: bytes) -> list[str]:
    """Return the texts that these bytes can be, the likeliest first. Detectors guess badly on small GB18030 files."""
    texts = {}
    for encoding in _possible_encodings(data):
        try:
            texts[encoding] = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
        except UnicodeDecodeError:
            continue
    if "gb18030" in texts and not _is_everyday_chinese(texts["gb18030"]):
        # Move it to the end, because the bytes of "°C" in cp1252 are also a rare Chinese character.
        texts["gb18030"] = texts.pop("gb18030")
    elif "gb18030" in texts and "utf-8" in texts and _is_accidental_utf8(texts["utf-8"]):
        texts = {"gb18030": texts["gb18030"]} | texts  # Move it to the front.
    return list(dict.fromkeys(texts.values()))


def _possible_encodings(data: bytes) -> list[str]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return [encoding]
    start = data[:400]
    if b"\0" in start:  # In UTF-16, one of the two bytes of an ASCII character is zero.
        zero_comes_second = start[1::2].count(0) > start[::2].count(0)
        return ["utf-16-le" if zero_comes_second else "utf-16-be"]
    return ["utf-8", "gb18030", "cp1252"]


def _is_accidental_utf8(text: str) -> bool:
    """Tell whether a text looks like Chinese in GBK whose bytes happen to be valid UTF-8 too."""
    return bool(re.search(_UNLIKELY_LETTER, text)) and not re.search(_SIGN_OF_UTF8, text)


def _is_everyday_chinese(text: str) -> bool:
    """Tell whether at least half of a text's characters outside ASCII are common ones, which GB2312 has."""
    non_ascii = re.sub(r"[\x00-\x7f]+", "", text[:200_000])
    return len(non_ascii.encode("gb2312", "ignore")) >= len(non_ascii)  # Each common character gives two bytes.


def to_halfwidth(text: str) -> str:
    """Return a text with its full-width digits, letters and brackets as ASCII, and without surrounding space."""
    if not text.isascii():
        text = text.translate(_HALFWIDTH)
    return text.strip()


def folded(text: str) -> str:
    """Return a text in a form for comparing: half-width, in lower case, and with `_` for spaces and hyphens."""
    return re.sub(r"[\s-]+", "_", to_halfwidth(text)).casefold()


def bare_serial(serial: str) -> str:
    """Return a serial number in a form for comparing, in which P-400, P.400, P 400 and p400 are equal."""
    return re.sub(r"[\W_]", "", folded(serial))


def is_plain_number(text: str) -> bool:
    """Tell whether a text is only a number, with no unit, decimal comma or thousands separator."""
    return _PLAIN_NUMBER.fullmatch(text) is not None


def last_digit(values: Iterable[float]) -> float:
    """Return one unit of the finest digit that any of the values has, such as 0.01 for 20.5 and 20.25."""
    most_decimals = 0
    for value in values:
        decimals = f"{value:.10f}".rstrip("0").partition(".")[2]
        most_decimals = max(most_decimals, len(decimals))
    return float(10.0**-most_decimals)


def decimal_mark(texts: list[str]) -> str | None:
    """Return the decimal mark that a table's numbers show beyond doubt: ".", ",", "mixed" for both, or None."""
    certain_marks = set()
    for text in texts:
        number = _NUMBER_AND_REST.match(text)
        if not number or _REST_OF_A_TYPO.match(number["rest"]):
            continue
        digits = number["digits"]
        marks = [character for character in digits if character in ".,"]
        if marks and not _COULD_BE_THOUSANDS.fullmatch(digits) and marks.count(marks[-1]) == 1:
            certain_marks.add(marks[-1])
    if len(certain_marks) > 1:
        return "mixed"
    return certain_marks.pop() if certain_marks else None


def split_number(text: str, mark: str | None = None) -> tuple[float, str]:
    """Return the number that a text starts with, and the text after it.

    `mark` is what `decimal_mark` returned for the same table. A missing or ambiguous number raises ValueError.
    """
    digits, rest = split_digits(text, mark)
    return float(digits), rest


def split_digits(text: str, mark: str | None = None) -> tuple[str, str]:
    """Return what `split_number` does, but with the number as text that keeps its trailing zeros."""
    number = _NUMBER_AND_REST.fullmatch(text.replace("。", "."))
    if not number or number["rest"].isdigit():
        raise ValueError(say("expected a number"))
    _refuse_ambiguous(number["digits"], mark)
    digits = number["digits"].replace(" ", "").replace("'", "")
    for separator, pattern in _GROUPED_BY.items():
        if digits.count(",") + digits.count(".") > 1 and pattern.fullmatch(digits):
            digits = digits.replace(separator, "")
    exponent = number["e"] or number["power"] or number["raised"] or "0"
    plain = f"{digits.replace(',', '.')}e{exponent.translate(_SUPERSCRIPTS)}"
    if not is_plain_number(plain) or not math.isfinite(float(plain)):
        raise ValueError(say("expected a number"))
    return plain, number["rest"]


def _refuse_ambiguous(digits: str, mark: str | None) -> None:
    """Refuse digits such as 1,250 or 1.250, unless the table's decimal mark settles what they mean."""
    doubtful = _COULD_BE_THOUSANDS.fullmatch(digits)
    if not doubtful:
        return
    separator = doubtful[1]
    whole, fraction = digits.split(separator)
    if separator == "," and mark != ",":
        raise ValueError(
            say(
                "ambiguous between {one} and {other}; use a decimal point throughout and no thousands separator",
                one=whole + fraction,
                other=f"{whole}.{fraction}",
            )
        )
    if separator == "." and mark in (",", "mixed"):
        raise ValueError(
            say(
                "ambiguous between {one} and {other}, since other numbers here have a decimal comma; "
                "use a decimal point throughout and no thousands separator",
                one=whole + fraction,
                other=f"{whole}.{fraction}",
            )
        )


def read_text(written: object) -> str:
    """Return a value that is printable text, and raise ValueError for any other."""
    if not isinstance(written, str):
        raise ValueError(say("expected text; put it in quotes if it has a colon or brackets"))
    if unprintable := UNPRINTABLE.search(written):
        raise ValueError(say("has the unprintable character U+{code:04X}", code=ord(unprintable[0])))
    return written


def shortened_text(text: object) -> str:
    """Return a cell's text as a query quotes it: printable, on one line, and at most 60 characters long."""
    words = UNPRINTABLE.sub(" ", str(text)).split()
    return " ".join(words)[:60]
