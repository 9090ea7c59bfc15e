"""Text and numbers as people and their programs save them."""

import codecs
import math
import re
from collections import Counter
from collections.abc import Iterable

from provebook.basis.messages import say

UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Not NFKC, which would read 10² as 102.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {
    **dict.fromkeys(map(ord, "\u3000\u00a0\u202f\u2009"), ord(" ")),
    **dict.fromkeys(map(ord, "\u2212\u2013"), ord("-")),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f")),
    ord("【"): ord("["),
    ord("】"): ord("]"),
}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_LEADING = re.compile(
    r"(?P<digits>[+-]?(?:\d{1,3}(?:[ ']\d{3})+(?!\d)[\d.,]*|[.,]?\d[\d.,]*)(?:(?<=[. ]\d{3}) \d{1,3}(?![\d/]))*)"
    r"(?:[eE](?P<e>[+-]?\d+)|\s*[×xX*]\s*10(?:(?:\^\(?|(?=-))(?P<power>[+-]?\d+)\)?|(?P<raised>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)))?"
    r"\s*(?P<rest>.*)",
    re.ASCII | re.DOTALL,
)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def decodings(data: bytes) -> list[str]:
    """The texts that these bytes can be, the likeliest first. Detectors guess badly on small GB18030 files."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:400]:
        encodings = ["utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"]
    texts = {}
    for encoding in encodings or ("utf-8", "gb18030", "cp1252"):
        try:
            texts[encoding] = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
        except UnicodeDecodeError:
            continue
    if "gb18030" in texts and not _everyday_chinese(texts["gb18030"]):
        texts["gb18030"] = texts.pop("gb18030")  # cp1252's "°C" is also a rare Chinese character
    elif "gb18030" in texts and "utf-8" in texts and _accidental_utf8(texts["utf-8"]):
        texts = {"gb18030": texts["gb18030"]} | texts
    return list(dict.fromkeys(texts.values()))


def _accidental_utf8(text: str) -> bool:
    """A few Chinese characters in GBK can also be valid UTF-8, of scripts that no job is written in."""
    return bool(re.search("[\u0180-\u02d9\u0460-\u07ff]", text)) and not re.search("[°\u0800-\uffff]", text)


def _everyday_chinese(text: str) -> bool:
    wide = re.sub(r"[\x00-\x7f]+", "", text[:200_000])
    return len(wide.encode("gb2312", "ignore")) >= len(wide)  # half of them or more, at two bytes each


def to_halfwidth(text: str) -> str:
    """Full-width digits, letters and brackets as ASCII, without surrounding space."""
    return (text if text.isascii() else text.translate(_NARROW)).strip()


def folded(text: str) -> str:
    return re.sub(r"[\s-]+", "_", to_halfwidth(text)).casefold()


def bare_serial(serial: str) -> str:
    """P-400, P 400 and p400 are one item."""
    return folded(serial).replace("_", "")


def is_plain_number(text: str) -> bool:
    return _PLAIN.fullmatch(text) is not None


def last_digit(values: Iterable[float]) -> float:
    """What one unit of the finest digit that any of them has amounts to."""
    return float(10.0 ** -max((len(f"{each:.10f}".rstrip("0").partition(".")[2]) for each in values), default=0))


def decimal_mark(texts: list[str]) -> str | None:
    """The decimal mark that a table's numbers show beyond doubt: ".", ",", "mixed" or None."""
    seen: Counter[str] = Counter()
    for text in texts:
        match = _LEADING.match(text)
        digits = match["digits"] if match and not re.match(r"[OoIl]\b|[OoIl]?\d", match["rest"]) else ""  # not a typo
        marks = [character for character in digits if character in ".,"]
        if marks and not _COULD_BE_THOUSANDS.fullmatch(digits) and marks.count(marks[-1]) == 1:
            seen[marks[-1]] += 1
    return next(iter(seen)) if len(seen) == 1 else "mixed" if seen else None


def split_number(text: str, mark: str | None = None) -> tuple[float, str]:
    """A leading number and the text after it. `mark` is what `decimal_mark` found in the same table."""
    digits, rest = split_digits(text, mark)
    return float(digits), rest


def split_digits(text: str, mark: str | None = None) -> tuple[str, str]:
    """Return what `split_number` does, but with the number as text that keeps its trailing zeros."""
    match = _LEADING.fullmatch(text.replace("。", "."))
    if not match or match["rest"].isdigit():
        raise ValueError(say("expected a number"))
    digits = match["digits"]
    doubtful = _COULD_BE_THOUSANDS.fullmatch(digits)
    if doubtful and (mark != "," if doubtful[1] == "," else mark in (",", "mixed")):
        whole, fraction = digits.split(doubtful[1])
        one, other = whole + fraction, f"{whole}.{fraction}"
        if doubtful[1] == ",":
            raise ValueError(
                say(
                    "ambiguous between {one} and {other}; use a decimal point throughout and no thousands separator",
                    one=one,
                    other=other,
                )
            )
        raise ValueError(
            say(
                "ambiguous between {one} and {other}, since other numbers here have a decimal comma; "
                "use a decimal point throughout and no thousands separator",
                one=one,
                other=other,
            )
        )
    digits = digits.replace(" ", "").replace("'", "")
    for separator, pattern in _GROUPED.items():
        if digits.count(",") + digits.count(".") > 1 and pattern.fullmatch(digits):
            digits = digits.replace(separator, "")
    exponent = match["e"] or match["power"] or (match["raised"] or "0").translate(_SUPERSCRIPTS)
    written = f"{digits.replace(',', '.')}e{exponent}"
    if not is_plain_number(written) or not math.isfinite(float(written)):
        raise ValueError(say("expected a number"))
    return written, match["rest"]


def read_text(written: object) -> str:
    if not isinstance(written, str):
        raise ValueError(say("expected text; put it in quotes if it has a colon or brackets"))
    if found := UNPRINTABLE.search(written):
        raise ValueError(say("has the unprintable character U+{code:04X}", code=ord(found[0])))
    return written


def shortened_text(text: object) -> str:
    """A cell as a query quotes it."""
    return " ".join(UNPRINTABLE.sub(" ", str(text)).split())[:60]
