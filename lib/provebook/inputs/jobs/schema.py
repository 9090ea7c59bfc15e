"""The keys that every job has. Each regulation adds its own."""

import datetime
import re
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from provebook.basis.messages import say
from provebook.inputs.sheets.plausible import Range
from provebook.inputs.sheets.text import read_text
from provebook.uncertainty.inputs import DISTRIBUTIONS
from provebook.uncertainty.montecarlo import FEWEST_TRIALS, MOST_TRIALS

from . import ranges
from .equipment import Equipment
from .fields import Check, Date, Error, Flag, Language, Reader, Reason, Section, Text, choice, exact, quantity, whole
from .liquid import Liquid
from .quantities import Quantity

KINDS = {"initial": "首次检定", "subsequent": "后续检定", "in_service": "使用中检查 使用中检验"}
_ANY = Range("", -1e15, 1e15)


class Record(Section):
    number: Text | None = None
    """Of the verification record."""
    certificate: Text | None = None
    """Number of the certificate or notice; no two jobs may share one."""
    customer: Text | None = None
    place: Text | None = None
    operator: Text | None = None
    checker: Text | None = None
    approver: Text | None = None
    issued: Date | None = None
    remarks: Text | None = None
    amendment: Text | None = None
    """Why the documents were amended or reissued. Each amendment needs its own."""
    source: Text | None = None
    """Where the readings come from, if not from this laboratory."""
    specimen: Flag = False
    """Marks every page as a specimen."""


class Item(Section):
    serial: Text
    name: Text | None = None
    model: Text | None = None
    maker: Text | None = None


class Ambient(Section):
    temperature: Annotated[Quantity, quantity(Range("°C", -60, 70))] | None = None
    humidity: Annotated[Quantity, quantity(ranges.PERCENTAGE)] | None = None
    pressure: Annotated[Quantity, quantity(Range("kPa", 45, 120))] | None = None
    """Absolute."""


class Checks(Section):
    conditions: Check | None = None
    """The verifier attests the mandatory conditions of the test for which the job has no data."""


class Options(Section):
    language: Language = "zh"
    monte_carlo_trials: Annotated[int, whole(FEWEST_TRIALS, MOST_TRIALS)] | None = None
    """Adds a Monte Carlo check of the main result to the record."""
    interval_months: Annotated[int, whole(1, 36)] | None = None
    """Shortens the regulation's interval."""


class AssumedInput(Section):
    value: Annotated[float, exact(_ANY)] | None = None
    """A bare number, in the unit that the budget shows."""
    u: Annotated[float, exact(_ANY._replace(low=0))] | None = None
    """The standard uncertainty, likewise."""
    distribution: Annotated[str, choice(*DISTRIBUTIONS)] | None = None


class WhatIf(Section):
    runs: Annotated[int, whole(2, 1000)] | None = None
    """The number of runs to assume, with the same scatter."""
    inputs: dict[Text, AssumedInput] = {}
    """By the input's name in the budget."""


class MeasurementStandard(Section):
    """The standard as a whole (计量标准装置), as its certificate of assessment states it. It enters no budget."""

    name: Text
    range: Text | None = None
    uncertainty: Text | None = None
    """Its U, class or permissible error, as text for the documents."""
    certificate: Text | None = None
    """The number of its certificate of assessment (计量标准考核证书)."""
    valid_until: Date | None = None
    """Before the day of the test, the test is invalid."""


class Previous(Section):
    source: Text | None = Field(None, alias="from")
    """The stored record of the last verification, `outputs/NAME`."""


class Job(Section):
    format: Annotated[int, whole(1, 1)]
    procedure: Text
    kind: Annotated[str, choice(**KINDS)]
    date: Date
    """The day of the test."""
    record: Record = Field(default_factory=Record)
    item: Item
    ambient: Ambient = Field(default_factory=Ambient)
    checks: Checks = Field(default_factory=Checks)
    set_up: Text | None = None
    """The name of a file in `setups/`, which gives the keys that the job leaves out."""
    measurement_standard: MeasurementStandard | None = None
    equipment: dict[Text, Equipment] = {}
    tables: dict[Text, Text | None] = {}
    """Table name → CSV or spreadsheet path; `book.xlsx#Sheet` names a sheet."""
    liquid: Liquid = Field(default_factory=Liquid)
    previous: Previous | None = None
    extra: dict[Text, Error] = {}
    """Name → a further uncertainty of the main result."""
    rejected: dict[Text, dict[Text, Reason]] = {}
    """Table → `run 2` or `row 7` → why it is left out of the result."""
    confirmed: dict[Text, Reason] = {}
    """A query's name, as `provebook check` prints it → why the data are right all the same."""
    options: Options = Field(default_factory=Options)
    what_if: WhatIf | None = None
    """A scenario saved by the budget explorer. A job that has one never gets a certificate."""

    @model_validator(mode="after")
    def _issued_after_test(self) -> Self:
        if self.record.issued and self.record.issued < self.date:
            raise ValueError(
                say(
                    "record.issued ({issued}) is before the day of the test ({date})",
                    issued=self.record.issued,
                    date=self.date,
                )
            )
        return self

    def implied_reads(self, identifier: str) -> list[str]:
        """Return the columns that an entry of `equipment` measures without saying so. The only scale reads `mass`."""
        scales = [name for name, entry in self.equipment.items() if entry.type in ("scale", "rig")]
        return ["mass"] if scales == [identifier] else []

    def uses_without_reading(self, entry: Equipment) -> bool:
        """Tell whether the equations take an entry's error although it reads no column."""
        return False

    def is_transfer_standard(self, entry: Equipment) -> bool:
        """Tell whether a standard is itself proved before and after the test, so that it needs no `stability`."""
        return False

    @property
    def near_the_limit(self) -> float:
        """The ratio of U to the permissible error from which a pass says little, and is queried."""
        return 0.75

    def test_days(self) -> list[datetime.date]:
        """Return the days on which the readings may have been taken, for comparing with a sheet's head."""
        return [self.date]

    @property
    def head_states_item_factor(self) -> bool:
        """Whether a factor in a sheet's head, with no word such as "original", can only be the item's own."""
        return False

    def is_label_of_a_standard(self, label: str) -> bool:
        """Tell whether a label in a sheet's head, such as 流量计编号, is about a standard and not about the item."""
        return False

    def table_paths(self) -> dict[str, str]:
        """Table name → path. A table that belongs to a part of the item is named PART/TABLE."""
        return {name: path for name, path in self.tables.items() if path}

    def previous_records(self) -> dict[tuple[str, ...], str]:
        """The keys of each `previous` → the stored record that it names."""
        return {("previous",): self.previous.source} if self.previous and self.previous.source else {}


def _number_pattern(written: object) -> str:
    text = read_text(written)
    if len(re.findall(r"\{n+\}", text)) != 1 or re.search("[{}]", re.sub(r"\{(n+|year)\}", "", text)):
        raise ValueError(say("expected a pattern such as JD{{year}}-{{nnnn}}, with an n for each digit of the count"))
    return text


class NumberPatterns(Section):
    """`{year}` is this year, and `{nnnn}` counts in four digits."""

    record: Annotated[str, Reader(_number_pattern, "pattern")] | None = None
    """From which `new` takes a form's record number, such as `JL{year}-{nnnn}`."""
    certificate: Annotated[str, Reader(_number_pattern, "pattern")] | None = None
    """Likewise."""


class Laboratory(Section):
    """`lab.yaml`."""

    format: Annotated[int, whole(1, 1)] = 1
    name: Text | None = None
    name_en: Text | None = None
    """The name on English documents, if it differs."""
    authorisation: Text | None = None
    """The number of the laboratory's metrological authorisation."""
    address: Text | None = None
    phone: Text | None = None
    country: Text = "CN"
    """ISO 3166 code, for the digital certificate."""
    numbers: NumberPatterns = Field(default_factory=NumberPatterns)
    options: dict[Text, Any] = {}
    """Defaults for the `options` of every job whose procedure has them."""

    @model_validator(mode="before")
    @classmethod
    def _other_spellings(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = {"authorisation" if key == "authorization" else key: value for key, value in data.items()}
        loose = {key: data.pop(key) for key in Options.key_names() if key in data}
        if loose and isinstance(data.get("options") or {}, dict):
            data["options"] = loose | (data.get("options") or {})
        return data
