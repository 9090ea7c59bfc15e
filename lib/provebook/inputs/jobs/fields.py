"""The kinds of value in a job, as pydantic types. Each reads the text that the user typed."""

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

_SCALAR = {"type": ["string", "number"]}
_UNCERTAINTY = dict.fromkeys(("u", "U", "k", "mpe", "dof"), _SCALAR) | {"distribution": {"enum": list(HALF_WIDTH)}}
_QUANTITY = {
    "type": "object",
    "properties": {"value": _SCALAR, **_UNCERTAINTY},
    "required": ["value"],
    "additionalProperties": False,
}


class Reader:
    """An annotation: the function that reads a value, and how editors and the manual describe it."""

    def __init__(
        self,
        read: Callable[[Any], Any],
        form: str,
        schema: Mapping[str, Any] = _SCALAR,
        unit: str | None = None,
        choices: Mapping[str, str] = {},
    ) -> None:
        """`unit` is None unless it is a quantity. `choices` gives each choice its Chinese word."""
        self.read, self.form, self.schema, self.unit, self.choices = read, form, schema, unit, choices

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return {**self.schema, "x-form": self.form}


def reader_of(field: FieldInfo) -> Reader | None:
    inner = [each for member in typing.get_args(field.annotation) for each in getattr(member, "__metadata__", ())]
    return next((each for each in (*field.metadata, *inner) if isinstance(each, Reader)), None)


def form_of(field: FieldInfo) -> str:
    """How a key's value is written."""
    return reader.form if (reader := reader_of(field)) else ""


def quantity(plausible: Range) -> Reader:
    """A value that may carry an uncertainty."""
    form = f"quantity ({plausible.unit or 'no unit'})"
    return Reader(
        lambda written: Quantity.read(written, plausible), form, {"anyOf": [_SCALAR, _QUANTITY]}, plausible.unit
    )


def exact(plausible: Range) -> Reader:
    """A nominal value, a limit or a condition: it enters no budget, so an uncertainty on it is set aside."""
    form = f"value ({plausible.unit or 'no unit'})"
    return Reader(
        lambda written: Quantity.read(written, plausible).value, form, {"anyOf": [_SCALAR, _QUANTITY]}, plausible.unit
    )


def curve(plausible: Range | None, by: str) -> Reader:
    schema = {"type": ["string", "number", "object", "array"]}
    return Reader(
        lambda written: Curve.read(written, plausible),
        f"quantity, or a list by {by}",
        schema,
        plausible and plausible.unit,
    )


def whole(low: int, high: int) -> Reader:
    def read(written: object) -> int:
        amount, rest = amount_and_unit(written)
        if rest or amount != int(amount) or not low <= amount <= high:
            raise ValueError(
                say("expected a whole number from {low} to {high}", low=low, high=high)
                if low < high
                else say("expected {low}", low=low)
            )
        return int(amount)

    return Reader(read, f"whole number, {low} to {high}" if low < high else str(low))


def choice(*names: str, **synonyms: str) -> Reader:
    """One of `names`, or of the keywords, whose values are other spellings separated by spaces."""
    known = [*names, *synonyms]
    meaning = {folded(word): name for name in known for word in (name, *synonyms.get(name, "").split())}

    chinese = {
        name: next((word for word in synonyms.get(name, "").split() if not word.isascii()), name) for name in known
    }

    def read(written: object) -> str:
        if isinstance(written, str) and folded(written) in meaning:
            return meaning[folded(written)]
        english_hint = in_language(suggestion(str(written), known), "en")
        chinese_hint = in_language(suggestion(str(written), chinese.values()), "zh")
        raise ValueError(say("not a known choice{hint}", hint=in_both_languages(english_hint, chinese_hint)))

    return Reader(read, " / ".join(known), {"enum": list(dict.fromkeys([*known, *meaning]))}, choices=chinese)


def class_name(written: str) -> str:
    """An accuracy class in one spelling: 二等 is 2, 0.20级 is 0.2, f₂ is F2."""
    name = re.sub(r"\s|_|class|标准|金属|量器|等级|等|级", "", to_halfwidth(written).casefold()).translate(
        str.maketrans("一二三₁₂₃", "123123")
    )
    name = {"i": "1", "ii": "2", "iii": "3", "工作": "3"}.get(name, name)
    return f"{float(name.replace(',', '.')):g}" if re.fullmatch(r"\d+([.,]\d+)?", name) else name.upper()


def one_of_classes(*names: str) -> Reader:
    def read(written: object) -> str:
        for name in names:
            if class_name(name) == class_name(str(written)):
                return name
        raise ValueError(say("expected one of the classes {names}", names=", ".join(names)))

    return Reader(read, " / ".join(names), choices={name: name for name in names})


def read_date(written: object) -> datetime.date:
    text = re.sub(r"[T ]+\d\d?:\d\d(:\d\d)?$", "", to_halfwidth(str(written)))
    parts = re.fullmatch(r"(\d{1,4})\s*[-/.年]\s*(\d{1,2})\s*[-/.月]\s*(\d{1,4})\s*日?", text)
    parts = parts or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text)
    if not parts or 4 not in (len(parts[1]), len(parts[3])):
        raise ValueError(say("expected a date with the year first, such as 2026-03-12"))
    year, month, day = map(int, parts.groups())
    if len(parts[3]) == 4:
        if max(year, month) <= 12 and year != month:
            raise ValueError(
                say("ambiguous: day and month could be either way round; write the year first, as 2026-03-12")
            )
        year, month, day = day, min(year, month), max(year, month)
    if not 1900 <= year <= 2200:
        raise ValueError(say("expected a year from 1900 to 2200"))
    try:
        return datetime.date(year, month, day)
    except ValueError:
        raise ValueError(say("there is no such date")) from None


_yes_or_no = choice(true="yes on y 是", false="no off n 否")


def _text(written: object) -> str:
    if isinstance(written, GivenAsNumber):
        raise ValueError(say("is a number, whose leading and trailing zeros may be lost; give the text in quotes"))
    return read_text(written)


Text = Annotated[str, Reader(_text, "text")]
Reason = Annotated[str, Reader(lambda written: "" if written is None else read_text(written), "text")]
Date = Annotated[datetime.date, Reader(read_date, "date")]
Flag = Annotated[
    bool,
    Reader(
        lambda written: _yes_or_no.read(written) == "true",
        "true / false",
        {"type": ["boolean", "string"]},
        choices={"yes": "是", "no": "否"},
    ),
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
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="before")
    @classmethod
    def _blank_is_absent(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = cls.key_names()
        # An unknown key carries its hint as its value, for the error that pydantic is about to raise.
        return {
            key: value if key in known else suggestion(key, known)
            for key, value in data.items()
            if value is not None or key not in known
        }


def section_of(annotation: Any) -> type[Section] | None:
    """The block of keys that a field holds: itself, if present, or by name."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_of, typing.get_args(annotation))), None)
