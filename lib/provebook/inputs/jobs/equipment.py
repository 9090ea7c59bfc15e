"""This module defines an entry of a job's `equipment`, which is a standard or an instrument."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from provebook.basis.messages import say
from provebook.inputs.sheets.plausible import Range

from . import ranges
from .fields import Date, Error, Section, Text, choice, class_name, curve, exact, quantity
from .quantities import Curve, Quantity, Uncertainty

_PROVER_KEYS = ("volume", "diameter", "wall_thickness", "modulus")
# Each type of equipment must have these keys.
_REQUIRED_KEYS = {
    "tank": ("volume", "expansion"),
    "weights": ("density",),
    "scale": (),
    "ball_prover": (*_PROVER_KEYS, "expansion"),
    "piston_prover": (*_PROVER_KEYS, "linear_expansion", "rod_expansion"),
    "master_meter": (),
    "rig": ("source", "bench"),
    "sensor": (),
}
# A job may write a type with any of these words, which are separated by spaces.
_CHINESE_TYPES = {
    "tank": "标准金属量器 量器",
    "weights": "砝码",
    "scale": "衡器 秤 天平",
    "ball_prover": "球式体积管",
    "piston_prover": "活塞式体积管",
    "master_meter": "标准流量计 标准表",
    "rig": "流量装置",
    "sensor": "测量仪表 仪表",
}
# Each type of equipment may also have these keys.
_OPTIONAL_KEYS = {
    "tank": ("mark", "neck_factor", "mpe", "reference_temperature"),
    "scale": ("weights_density",),
    "ball_prover": ("method", "reference_temperature"),
    "piston_prover": ("method", "reference_temperature"),
    "master_meter": ("k_factor", "pulse_resolution"),
    "rig": ("weights_density",),
}


def _keys_of_type(equipment_type: str) -> set[str]:
    """Return the required and optional keys of one type of equipment. An unknown type has none."""
    return {*_REQUIRED_KEYS.get(equipment_type, ()), *_OPTIONAL_KEYS.get(equipment_type, ())}


# Only some types may have these keys. Any type may have a `source`, although only a rig requires one.
_TYPE_SPECIFIC_KEYS = {key for equipment_type in _REQUIRED_KEYS for key in _keys_of_type(equipment_type)} - {"source"}


def _split_names(written: Any) -> Any:
    """Return a text, or a list of texts, as a list of names. English and Chinese commas both separate names."""
    texts = [written] if isinstance(written, str) else written
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        return written
    return [name.strip() for text in texts for name in re.split("[,，、]", text)]


class Equipment(Section):
    """A standard or an instrument that the test uses."""

    source: Text | None = Field(None, alias="from")
    """The other keys come from this register file (`data/equipment/ID.yaml`) or stored record (`outputs/NAME`)."""
    type: Annotated[str, choice(**_CHINESE_TYPES)]
    name: Text | None = None
    model: Text | None = None
    serial: Text | None = None
    maker: Text | None = None
    range: Text | None = None
    """The documents print this text as the measuring range. An error in %FS needs it, as in `(0 ~ 2.5) MPa`."""
    certificate: Text | None = None
    issuer: Text | None = None
    """This body issued the certificate."""
    calibrated: Date | None = None
    """This is the day of calibration. If it is after the day of the test, the test is invalid."""
    valid_until: Date | None = None
    """If this day is missing, or is before the day of the test, the test is invalid."""
    accuracy_class: Text | None = Field(None, alias="class")
    reads: Annotated[list[Text], BeforeValidator(_split_names)] = []
    """The instrument measures these columns, in every table or in one (`before.t_inlet`)."""
    correction: Annotated[Curve, curve(None, "reading")] | None = None
    """The correction is added to each reading. A correction in % scales the reading."""
    error: Error | None = None
    """The error is one variable for the whole job, which all the instrument's readings share. It may be in %FS."""
    stability: Error | None = None
    """This allows for a change since the certificate: in the volume or factor, or else in the readings."""
    volume: Annotated[Quantity, quantity(ranges.VOLUME)] | None = None
    """A tank or a prover has this volume at `reference_temperature`."""
    reference_temperature: Annotated[float, exact(Range("°C", 0, 35))] | None = None
    """A tank's or prover's volume is certified at this temperature, such as 15 °C or 60 °F. The default is 20 °C."""
    expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """This is the cubical expansion coefficient of a tank or a ball prover."""
    mark: Annotated[Quantity, quantity(ranges.LEVEL)] | None = None
    """A tank holds `volume` at this level."""
    neck_factor: Annotated[Quantity, quantity(ranges.NECK_FACTOR)] | None = None
    mpe: Annotated[float, exact(ranges.PERCENTAGE)] | None = None
    """This is the maximum permissible error of a class 3 tank. The default is 0.1 %."""
    density: Annotated[Quantity, quantity(ranges.WEIGHTS_DENSITY)] | None = None
    """This is the density of weights."""
    weights_density: Annotated[Quantity, quantity(ranges.WEIGHTS_DENSITY)] | None = None
    """A scale was adjusted with weights of this density. The default is 8000 kg/m3."""
    diameter: Annotated[Quantity, quantity(ranges.DIAMETER)] | None = None
    wall_thickness: Annotated[Quantity, quantity(ranges.WALL)] | None = None
    modulus: Annotated[Quantity, quantity(ranges.MODULUS)] | None = None
    linear_expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """This is the linear expansion coefficient of a piston prover's tube."""
    rod_expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """This is the linear expansion coefficient of a piston prover's detector rod."""
    method: Annotated[str, choice("volumetric", "gravimetric", "master_meter")] | None = None
    """A prover's volume was determined by this method (JJG 209 B.1.1)."""
    k_factor: Annotated[Curve, curve(ranges.K_FACTOR, "flow")] | None = None
    """A master meter has this if its pulses are counted. If it shows litres, give `error` and `correction` instead."""
    pulse_resolution: Annotated[float, exact(ranges.PULSE_RESOLUTION)] | None = None
    """Interpolation resolves this fraction of a master meter's pulse. The default is one pulse."""
    bench: Text | None = None
    """This bench of a rig does the weighing."""

    @property
    def lacking(self) -> list[str]:
        """Return the keys that this type of equipment requires and that the entry does not have."""
        return [key for key in _REQUIRED_KEYS[self.type] if getattr(self, key) is None]

    @property
    def from_record(self) -> bool:
        """Tell whether the entry takes its keys from a stored record."""
        return self.source is not None and names_record(self.source)

    @field_validator("error", "stability", mode="before")
    @classmethod
    def _read_with_range(cls, written: object, info: ValidationInfo) -> Uncertainty:
        return Uncertainty.of_instrument(written, info.data.get("range"))

    @model_validator(mode="after")
    def _keys_suit_type(self) -> Self:
        keys_of_other_types = _TYPE_SPECIFIC_KEYS - _keys_of_type(self.type)
        stray = sorted(self.model_fields_set & keys_of_other_types)
        if stray:
            raise ValueError(say("a {type} has no {stray}", type=self.type, stray=", ".join(stray)))
        if self.type == "rig" and not (self.from_record and self.bench):
            raise ValueError(say("a rig needs `from: outputs/NAME` and `bench`"))
        # A record of a failed test may lack required keys. That makes the job invalid, which is not bad input.
        if self.lacking and not self.from_record:
            raise ValueError(say("a {type} needs {lacking}", type=self.type, lacking=", ".join(self.lacking)))
        if self.type == "tank" and self.accuracy_class and class_name(self.accuracy_class) not in ("1", "2", "3"):
            raise ValueError(
                say("found the class '{accuracy_class}', but a tank's is 1, 2 or 3", accuracy_class=self.accuracy_class)
            )
        if self.calibrated and self.valid_until and self.calibrated > self.valid_until:
            raise ValueError(
                say(
                    "calibrated ({calibrated}) is after valid_until ({valid_until})",
                    calibrated=self.calibrated,
                    valid_until=self.valid_until,
                )
            )
        if self.from_record and self.reference_temperature not in (None, 20):
            raise ValueError(say("a stored record gives the volume at 20 °C, so it takes no reference_temperature"))
        if self.k_factor:
            self.k_factor.points("L/min")  # This refuses a point that is not at a flow, and two at the same flow.
        return self


def is_offered_key(key: str, entry: Mapping[str, Any]) -> bool:
    """Tell whether a new job should offer this key for an entry like the given one."""
    if key in entry:
        return True
    equipment_type = entry.get("type")
    if equipment_type is None or key in ("from", "maker"):
        return False
    return key not in _TYPE_SPECIFIC_KEYS or key in _keys_of_type(equipment_type)


def names_record(source: str) -> bool:
    """Tell whether the value of a `from` names a stored record, and not a register file."""
    return not source.strip().casefold().endswith((".yaml", ".yml"))
