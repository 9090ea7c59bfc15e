"""This module defines the keys that every job has. Each regulation adds its own keys."""

import datetime
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from provebook.basis.messages import say
from provebook.inputs.sheets.plausible import Range
from provebook.inputs.sheets.text import folded
from provebook.results.accessors import table_after_adjustment
from provebook.results.content import Results
from provebook.uncertainty.inputs import DISTRIBUTIONS
from provebook.uncertainty.montecarlo import FEWEST_TRIALS, MOST_TRIALS

from . import ranges
from .equipment import Equipment
from .fields import (
    Check,
    Date,
    Error,
    Flag,
    Language,
    Reader,
    Reason,
    Section,
    Text,
    choice,
    curve,
    exact,
    one_of_classes,
    quantity,
    reader_of,
    section_of,
    whole_number,
)
from .liquid import Liquid
from .quantities import Curve, Quantity
from .usual import Usual

# Each kind of verification may also be written with these Chinese words, which are separated by spaces.
KINDS = {
    "initial": "首次检定",
    "subsequent": "后续检定",
    "in_service": "使用中检查 使用中检验",
    "calibration": "校准",
}
CALIBRATION_SPELLINGS = ("calibration", KINDS["calibration"])
_ANY_NUMBER = Range("", -1e15, 1e15)
_NO_CLASS = object()  # This stands in for the class of a calibrated item. No file can state it.


class Record(Section):
    """The numbers, names and remarks that the documents carry."""

    number: Text | None = None
    """This is the number of the verification record."""
    certificate: Text | None = None
    """This is the number of the certificate or notice. No two jobs may share one."""
    customer: Text | None = None
    customer_address: Text | None = None
    received: Date | None = None
    """This is the day on which the laboratory received the item."""
    basis: Text | None = None
    """This names the method of a calibration, such as the laboratory's own specification."""
    place: Text | None = None
    operator: Text | None = None
    checker: Text | None = None
    approver: Text | None = None
    issued: Date | None = None
    remarks: Text | None = None
    amendment: Text | None = None
    """This says why the documents were amended or reissued. Each amendment needs its own reason."""
    source: Text | None = None
    """This says where the readings come from, if not from this laboratory."""
    specimen: Flag = False
    """This marks every page as a specimen."""


class Item(Section):
    """The instrument that is verified."""

    serial: Text
    name: Text | None = None
    model: Text | None = None
    maker: Text | None = None


class ItemWithClass(Item):
    """An instrument that is verified to an accuracy class, and that needs none to be calibrated."""

    # A calibration of an item with no class is held to the conditions of this class, and queried on its scale.
    ASSUMED_CLASS: ClassVar[str]
    stated_class: str = Field(alias="class")

    @property
    def accuracy_class(self) -> str:
        """Return the class that the job states, or else the one that a calibration assumes."""
        return self.stated_class or self.ASSUMED_CLASS


def class_of_item(*names: str) -> Reader:
    """Return the reader of an item's class, which gives an empty text for a calibrated item that has none."""
    reader = one_of_classes(*names)

    def read(written: object) -> str:
        return "" if written is _NO_CLASS else reader.read(written)

    return Reader(read, reader.form, choices=reader.choices)


class Ambient(Section):
    """The ambient conditions during the test."""

    temperature: Annotated[Quantity, quantity(Range("°C", -60, 70))] | None = None
    humidity: Annotated[Quantity, quantity(ranges.PERCENTAGE)] | None = None
    pressure: Annotated[Quantity, quantity(Range("kPa", 45, 120))] | None = None
    """The pressure is absolute."""


class Checks(Section):
    """What the verifier inspects or attests."""

    conditions: Check | None = None
    """The verifier attests the mandatory conditions of the test for which the job has no data."""


class Options(Section):
    """The choices about how a job is calculated and documented."""

    language: Language = "zh"
    monte_carlo_trials: Annotated[int, whole_number(FEWEST_TRIALS, MOST_TRIALS)] | None = None
    """This adds a Monte Carlo check of the main result to the record."""
    interval_months: Annotated[int, whole_number(1, 36)] | None = None
    """This shortens the regulation's interval between verifications."""


class AssumedInput(Section):
    """What a what-if assumes for one input of the budget."""

    value: Annotated[float, exact(_ANY_NUMBER)] | None = None
    """The value is a bare number, in the unit that the budget shows."""
    u: Annotated[float, exact(_ANY_NUMBER._replace(low=0))] | None = None
    """The standard uncertainty is a bare number, in the unit that the budget shows."""
    distribution: Annotated[str, choice(*DISTRIBUTIONS)] | None = None


class WhatIf(Section):
    """A scenario in which inputs or the number of runs are assumed to be different."""

    runs: Annotated[int, whole_number(2, 1000)] | None = None
    """This number of runs is assumed, with the same scatter."""
    inputs: dict[Text, AssumedInput] = {}
    """Each input is listed under its name in the budget."""


class MeasurementStandard(Section):
    """The standard as a whole (计量标准装置), as its certificate of assessment states it. It enters no budget."""

    name: Text
    range: Text | None = None
    uncertainty: Text | None = None
    """The documents print this text as the standard's U, class or permissible error."""
    certificate: Text | None = None
    """This is the number of the standard's certificate of assessment (计量标准考核证书)."""
    valid_until: Date | None = None
    """If this day is before the day of the test, the test is invalid."""


class Previous(Section):
    """The item's last verification."""

    source: Text | None = Field(None, alias="from")
    """This names the stored record of the last verification, as `outputs/NAME`."""


def _either_side(reader: Reader) -> Reader:
    """Return a reader that also takes its value after a ±, which a form hands over as `{mpe: value}`."""

    def read(written: object) -> float:
        if isinstance(written, dict) and set(written) == {"mpe"}:
            written = written["mpe"]
        return float(reader.read(written))

    return Reader(read, reader.form, reader.schema, reader.unit)


def _capability() -> Reader:
    """Return the reader of a best capability. Its message shows both ways in which one can be written."""
    reader = curve(Range("%", 1e-5, 50), "flow or volume")

    def read(written: object) -> Curve:
        try:
            capability: Curve = reader.read(written)
        except ValueError:
            raise ValueError(
                say("expected a relative U for k = 2, such as 0.05 %, or {{100 L/min: 0.08 %, 500 L/min: 0.05 %}}")
            ) from None
        return capability

    return Reader(read, reader.form, reader.schema, reader.unit)


class Conformity(Section):
    """The statement of conformity that a calibration's customer asks for."""

    limit: Annotated[float, _either_side(exact(Range("%", 1e-5, 50)))]
    """The error must lie within ± this limit."""
    rule: Annotated[str, choice(jjf1094="JJF1094", guarded="保护带", simple="简单接受")] = "jjf1094"
    """This is the decision rule."""
    specification: Text | None = None
    """This names the document that sets the limit."""
    nominal: Annotated[float, exact(ranges.VOLUME)] | None = None
    """A volume's error is taken against this value. The default is the item's nominal volume."""


class Example(Section):
    """What an example says of itself. It changes no result."""

    shows: Text | None = None
    """This names the fault that the example is there to show, as `Chinese · English`. `run` prints it."""
    published: dict[Text, Annotated[float, exact(_ANY_NUMBER)]] = {}
    """These are its source's figures by path, in the results' units. A path that ends in `.u` is an uncertainty."""


class Job(Section):
    """One verification, as its job file states it."""

    format: Annotated[int, whole_number(1, 1)]
    procedure: Text
    kind: Annotated[str, choice(**KINDS)]
    date: Date
    """This is the day of the test."""
    record: Record = Field(default_factory=Record)
    item: Item
    ambient: Ambient = Field(default_factory=Ambient)
    checks: Checks = Field(default_factory=Checks)
    set_up: Text | None = None
    """This names a file in `setups/`, which gives the keys that the job leaves out."""
    measurement_standard: MeasurementStandard | None = None
    equipment: dict[Text, Equipment] = {}
    tables: dict[Text, Text | None] = {}
    """Under each table's name, give the path of a CSV file or spreadsheet. `book.xlsx#Sheet` names a sheet."""
    liquid: Liquid = Field(default_factory=Liquid)
    previous: Previous | None = None
    conformity: Conformity | None = None
    cmc: Annotated[Curve, _capability()] | None = None
    """This is the set-up's best capability, as a relative U with k = 2. No result is given a smaller U."""
    extra: dict[Text, Error] = {}
    """Each entry names and states a further uncertainty of the main result."""
    rejected: dict[Text, dict[Text, Reason]] = {}
    """Under a table's name, give `run 2` or `row 7` with the reason why it is left out of the result."""
    confirmed: dict[Text, Reason] = {}
    """Under a query's name, as `provebook check` prints it, say why the data are right all the same."""
    usual: Usual | None = None
    options: Options = Field(default_factory=Options)
    what_if: WhatIf | None = None
    """The budget explorer saves a scenario here. A job that has one never gets a certificate."""
    example: Example | None = None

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
        if self.record.received and self.record.received > self.date:
            reason = say(
                "record.received ({received}) is after the day of the test ({date})",
                received=self.record.received,
                date=self.date,
            )
            raise ValueError(reason)
        return self

    @model_validator(mode="before")
    @classmethod
    def _calibration_needs_no_class(cls, data: Any) -> Any:
        """Let a calibrated item have no class, or one that the regulation does not know, such as a turbine meter's."""
        item_model = section_of(cls.model_fields["item"].annotation)
        if not (isinstance(data, dict) and item_model and issubclass(item_model, ItemWithClass)):
            return data
        item = data.get("item")
        is_calibration = folded(str(data.get("kind"))) in CALIBRATION_SPELLINGS
        class_reader = reader_of(item_model.model_fields["stated_class"])
        if not (is_calibration and isinstance(item, dict) and class_reader):
            return data
        try:
            class_reader.read(item.get("class"))
        except ValueError:
            return data | {"item": item | {"class": _NO_CLASS}}
        return data

    @model_validator(mode="after")
    def _check_keys_of_calibration(self) -> Self:
        if self.is_calibration and not (self.record.basis or "").strip():
            raise ValueError(say("record.basis: is missing; a calibration must name its method"))
        if self.conformity and not self.is_calibration:
            raise ValueError(say("conformity: is only for a calibration; a verification has the regulation's verdict"))
        return self

    @model_validator(mode="after")
    def _check_tables_before_adjustment(self) -> Self:
        paths = self.table_paths()
        for name in paths:
            as_left = table_after_adjustment(name)
            if as_left and as_left not in paths:
                reason = say(
                    "the table {name} needs the table {as_left}, with the readings after the adjustment",
                    name=name,
                    as_left=as_left,
                )
                raise ValueError(reason)
        return self

    @property
    def is_calibration(self) -> bool:
        return self.kind == "calibration"

    @property
    def is_adjusted(self) -> bool:
        """Tell whether the job has readings from before an adjustment."""
        return any(map(table_after_adjustment, self.table_paths()))

    def before_adjustment(self, known: Results | None) -> Self:
        """Return the job as it would describe the item before its adjustment. Its tables are chosen elsewhere.

        `known` has the results of the item's previous record or, if the job names none, those after the adjustment.
        """
        return self

    def model_of_section(self, key: str) -> type[Section] | None:
        """Return the model by which this job reads one of its top keys, or None if that key is no block of keys."""
        return section_of(type(self).model_fields[key].annotation)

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
        """Return the ratio of U to the permissible error from which a pass says little, and is queried."""
        return 0.75

    def test_days(self) -> list[datetime.date]:
        """Return the days on which the readings may have been taken, for comparing with a sheet's head."""
        return [self.date]

    @property
    def head_states_item_factor(self) -> bool:
        """Tell whether a factor in a sheet's head, with no word such as "original", can only be the item's own."""
        return False

    def is_label_of_a_standard(self, label: str) -> bool:
        """Tell whether a label in a sheet's head, such as 流量计编号, is about a standard and not about the item."""
        return False

    def table_paths(self) -> dict[str, str]:
        """Return each table's path by its name. A table that belongs to a part of the item is named PART/TABLE."""
        return {name: path for name, path in self.tables.items() if path}

    def previous_records(self) -> dict[tuple[str, ...], str]:
        """Return the stored record that each `previous` block names, by the path of keys to that block."""
        if self.previous and self.previous.source:
            return {("previous",): self.previous.source}
        return {}
