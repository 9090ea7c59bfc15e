"""This module defines the keys of `lab.yaml`, which describes the laboratory."""

import re
from typing import Annotated, Any

from pydantic import Field, model_validator

from provebook.basis.messages import say
from provebook.inputs.sheets.text import read_text

from .fields import Reader, Section, Text, whole_number
from .schema import Options
from .workbook import normalised_path


def _read_number_pattern(written: object) -> str:
    """Return a pattern for numbers, which must have one counter such as `{nnnn}` and no other field but `{year}`."""
    text = read_text(written)
    counters = re.findall(r"\{n+\}", text)
    fixed_text = re.sub(r"\{(n+|year)\}", "", text)
    if len(counters) != 1 or "{" in fixed_text or "}" in fixed_text:
        raise ValueError(say("expected a pattern such as JD{{year}}-{{nnnn}}, with an n for each digit of the count"))
    return text


def _read_path(written: object) -> str:
    return normalised_path(read_text(written))


class NumberPatterns(Section):
    """The patterns of the numbers on new forms. `{year}` is this year, and `{nnnn}` counts in four digits."""

    record: Annotated[str, Reader(_read_number_pattern, "pattern")] | None = None
    """`provebook new` makes a form's record number from this pattern, such as `JL{year}-{nnnn}`."""
    certificate: Annotated[str, Reader(_read_number_pattern, "pattern")] | None = None
    """`provebook new` makes a form's certificate number from this pattern."""


class Laboratory(Section):
    """The laboratory, as `lab.yaml` describes it."""

    format: Annotated[int, whole_number(1, 1)] = 1
    name: Text | None = None
    name_en: Text | None = None
    """English documents print this name, if it differs from `name`."""
    authorisation: Text | None = None
    """This is the number of the laboratory's metrological authorisation."""
    address: Text | None = None
    phone: Text | None = None
    logo: Annotated[str, Reader(_read_path, "path")] | None = None
    """The PDF documents print this picture. It is a PNG or JPEG file of at most 1 MB, such as `logo.png`."""
    country: Text = "CN"
    """The digital certificate carries this ISO 3166 code."""
    numbers: NumberPatterns = Field(default_factory=NumberPatterns)
    options: dict[Text, Any] = {}
    """These are the defaults for the `options` of every job whose procedure has them."""

    @model_validator(mode="before")
    @classmethod
    def _accept_other_spellings(cls, data: Any) -> Any:
        """Accept the spelling `authorization`, and options that are written outside the block `options`."""
        if not isinstance(data, dict):
            return data
        data = {"authorisation" if key == "authorization" else key: value for key, value in data.items()}
        loose_options = {}
        for key in Options.key_names():
            if key in data:
                loose_options[key] = data.pop(key)
        options = data.get("options") or {}
        if loose_options and isinstance(options, dict):
            data["options"] = loose_options | options
        return data
