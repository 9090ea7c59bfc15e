"""This module defines the kinds of value in a job as pydantic types. Each type reads the text that the user typed."""

import datetime
import re
import typing
from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, GetJsonSchemaHandler, model_validator
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, core_schema

from provebook.basis.errors import suggestion
from provebook.basis.messages import in_both_languages, in_language, say
from provebook.inputs.sheets.plausible import Range, amount_and_unit
from provebook.inputs.sheets.text import folded, read_text, to_halfwidth
from provebook.uncertainty.inputs import HALF_WIDTH

from .overrides import GivenAsNumber
from .quantities import Curve, Quantity, Uncertainty

# These pieces of JSON Schema tell an editor how a value may be written.
_SCALAR = {"type": ["string", "number"]}
_UNCERTAINTY = dict.fromkeys(("u", "U", "k", "mpe", "dof"), _SCALAR) | {"distribution": {"enum": list(HALF_WIDTH)}}
_QUANTITY = {
    "type": "object",
    "properties": {"value": _SCALAR, **_UNCERTAINTY},
    "required": ["value"],
    "additionalProperties": False,
}

# This matches what surrounds the name of a class, as in `class 2` or `二等标准金属量器`.
_WORDS_AROUND_CLASS = re.compile(r"\s|_|class|标准|金属|量器|等级|等|级")
_CLASS_DIGITS = str.maketrans("一二三₁₂₃", "123123")
_CLASS_SYNONYMS = {"i": "1", "ii": "2", "iii": "3", "工作": "3"}

# This matches the time at the end of `2026-03-12 08:30` or `2026-03-12T08:30:00`.
_TIME_OF_DAY = re.compile(r"[T ]+\d\d?:\d\d(:\d\d)?$")
# This matches `2026-03-12`, `2026年3月12日` or `25/03/2026`.
_SEPARATED_DATE = re.compile(r"(\d{1,4})\s*[-/.年]\s*(\d{1,2})\s*[-/.月]\s*(\d{1,4})\s*日?")
# This matches `20260312`.
_COMPACT_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)")


class Reader:
    """An annotation that says how a value is read, and how editors and the manual describe it.

    Parameters
    ----------
    read
        The function that turns what the user wrote into the value. It raises `ValueError` for bad input.
    form
        The manual's description of how the value is written, such as `quantity (mm)`.
    schema
        The value's JSON Schema, for editors.
    unit
        The unit of a quantity. It is None for any other kind of value.
    choices
        The Chinese word for each choice.
    """

    def __init__(
        self,
        read: Callable[[Any], Any],
        form: str,
        schema: Mapping[str, Any] = _SCALAR,
        unit: str | None = None,
        choices: Mapping[str, str] = {},
    ) -> None:
        self.read = read
        self.form = form
        self.schema = schema
        self.unit = unit
        self.choices = choices

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return {**self.schema, "x-form": self.form}


def reader_of(field: FieldInfo) -> Reader | None:
    """Return the reader with which a field is annotated, even inside a type such as `Annotated[T, reader] | None`."""
    annotations = list(field.metadata)
    for member in typing.get_args(field.annotation):
        annotations += getattr(member, "__metadata__", ())
    for annotation in annotations:
        if isinstance(annotation, Reader):
            return annotation
    return None


def form_of(field: FieldInfo) -> str:
    """Return the description of how a key's value is written. It is empty if the field has no reader."""
    reader = reader_of(field)
    return reader.form if reader else ""


def quantity(plausible: Range) -> Reader:
    """Return the reader of a value that may carry an uncertainty."""

    def read(written: object) -> Quantity:
        return Quantity.read(written, plausible)

    form = f"quantity ({plausible.unit or 'no unit'})"
    return Reader(read, form, {"anyOf": [_SCALAR, _QUANTITY]}, plausible.unit)


def exact(plausible: Range) -> Reader:
    """Return the reader of a nominal value, a limit or a condition.

    Such a value enters no budget, so any uncertainty that is written with it is set aside.
    """

    def read(written: object) -> float:
        return Quantity.read(written, plausible).value

    form = f"value ({plausible.unit or 'no unit'})"
    return Reader(read, form, {"anyOf": [_SCALAR, _QUANTITY]}, plausible.unit)


def curve(plausible: Range | None, by: str) -> Reader:
    """Return the reader of one quantity or a list of them. `by` names what the list varies with, such as `flow`."""

    def read(written: object) -> Curve:
        return Curve.read(written, plausible)

    schema = {"type": ["string", "number", "object", "array"]}
    unit = plausible.unit if plausible else None
    return Reader(read, f"quantity, or a list by {by}", schema, unit)


def whole_number(low: int, high: int) -> Reader:
    """Return the reader of a whole number from `low` to `high`, both included."""

    def read(written: object) -> int:
        amount, unit = amount_and_unit(written)
        if not unit and amount == int(amount) and low <= amount <= high:
            return int(amount)
        if low < high:
            raise ValueError(say("expected a whole number from {low} to {high}", low=low, high=high))
        raise ValueError(say("expected {low}", low=low))

    return Reader(read, f"whole number, {low} to {high}" if low < high else str(low))


def choice(*names: str, **synonyms: str) -> Reader:
    """Return the reader of one word out of several.

    Parameters
    ----------
    names
        The choices that have no other spelling.
    synonyms
        The further choices, each with its other spellings separated by spaces, as in `en="英文 english"`.
    """
    known = [*names, *synonyms]
    by_spelling = {}
    chinese = {}
    for name in known:
        other_spellings = synonyms.get(name, "").split()
        for spelling in (name, *other_spellings):
            by_spelling[folded(spelling)] = name
        chinese_spellings = [spelling for spelling in other_spellings if not spelling.isascii()]
        chinese[name] = chinese_spellings[0] if chinese_spellings else name

    def read(written: object) -> str:
        if isinstance(written, str) and folded(written) in by_spelling:
            return by_spelling[folded(written)]
        english_hint = in_language(suggestion(str(written), known), "en")
        chinese_hint = in_language(suggestion(str(written), chinese.values()), "zh")
        raise ValueError(say("not a known choice{hint}", hint=in_both_languages(english_hint, chinese_hint)))

    all_spellings = list(dict.fromkeys([*known, *by_spelling]))
    return Reader(read, " / ".join(known), {"enum": all_spellings}, choices=chinese)


def class_name(written: str) -> str:
    """Return an accuracy class in its standard spelling: 二等 is 2, 0.20级 is 0.2, and f₂ is F2."""
    name = _WORDS_AROUND_CLASS.sub("", to_halfwidth(written).casefold())
    name = name.translate(_CLASS_DIGITS)
    name = _CLASS_SYNONYMS.get(name, name)
    if re.fullmatch(r"\d+([.,]\d+)?", name):
        number = float(name.replace(",", "."))
        return f"{number:g}"
    return name.upper()


def one_of_classes(*names: str) -> Reader:
    """Return the reader of one of these accuracy classes, in any spelling that `class_name` knows."""

    def read(written: object) -> str:
        for name in names:
            if class_name(name) == class_name(str(written)):
                return name
        raise ValueError(say("expected one of the classes {names}", names=", ".join(names)))

    return Reader(read, " / ".join(names), choices={name: name for name in names})


def read_date(written: object) -> datetime.date:
    """Return the date that the user wrote, without any time of day.

    The year may come last only if the day and the month cannot be mistaken for each other.
    """
    text = _TIME_OF_DAY.sub("", to_halfwidth(str(written)))
    match = _SEPARATED_DATE.fullmatch(text) or _COMPACT_DATE.fullmatch(text)
    if not match or 4 not in (len(match[1]), len(match[3])):
        raise ValueError(say("expected a date with the year first, such as 2026-03-12"))
    year_is_last = len(match[3]) == 4
    if year_is_last:
        year = int(match[3])
        month, day = sorted([int(match[1]), int(match[2])])
        if day <= 12 and day != month:
            raise ValueError(
                say("ambiguous: day and month could be either way round; write the year first, as 2026-03-12")
            )
    else:
        year, month, day = map(int, match.groups())
    if not 1900 <= year <= 2200:
        raise ValueError(say("expected a year from 1900 to 2200"))
    try:
        return datetime.date(year, month, day)
    except ValueError:
        raise ValueError(say("there is no such date")) from None


_YES_OR_NO = choice(true="yes on y 是", false="no off n 否")


def _read_flag(written: object) -> bool:
    return bool(_YES_OR_NO.read(written) == "true")


def _read_job_text(written: object) -> str:
    if isinstance(written, GivenAsNumber):
        raise ValueError(say("is a number, whose leading and trailing zeros may be lost; give the text in quotes"))
    return read_text(written)


def _read_reason(written: object) -> str:
    return "" if written is None else read_text(written)


Text = Annotated[str, Reader(_read_job_text, "text")]
Reason = Annotated[str, Reader(_read_reason, "text")]
Date = Annotated[datetime.date, Reader(read_date, "date")]
Flag = Annotated[
    bool, Reader(_read_flag, "true / false", {"type": ["boolean", "string"]}, choices={"yes": "是", "no": "否"})
]
Check = Annotated[str, choice(**{"pass": "合格 符合 passed √ ✓", "fail": "不合格 不符合 failed × ✗"})]
Language = Annotated[str, choice(zh="中文 zh_cn chinese", en="英文 english")]
Error = Annotated[
    Uncertainty,
    Reader(
        Uncertainty.read,
        "uncertainty",
        {"type": ["object", "string"], "properties": _UNCERTAINTY, "additionalProperties": False},
    ),
]


class Section(BaseModel):
    """A block of keys in a job."""

    model_config = ConfigDict(extra="forbid", defer_build=True, use_attribute_docstrings=True)

    @classmethod
    def key_names(cls) -> list[str]:
        """Return the keys of this block as a job writes them."""
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="before")
    @classmethod
    def _blank_is_absent(cls, data: Any) -> Any:
        """Drop the known keys that were left blank, so that they count as absent."""
        if not isinstance(data, dict):
            return data
        known = cls.key_names()
        kept = {}
        for key, value in data.items():
            if key not in known:
                # An unknown key carries its hint as its value, for the error that pydantic is about to raise.
                kept[key] = suggestion(key, known)
            elif value is not None:
                kept[key] = value
        return kept


def section_of(annotation: Any) -> type[Section] | None:
    """Return the block of keys in a field's type, which may be `Block`, `Block | None` or `dict[Text, Block]`."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    for member in typing.get_args(annotation):
        if section := section_of(member):
            return section
    return None
