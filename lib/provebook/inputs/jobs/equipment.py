"""An entry of `equipment`: a standard or an instrument."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from provebook.basis.messages import say
from provebook.inputs.sheets.plausible import Range

from . import ranges
from .fields import Date, Error, Section, Text, choice, class_name, curve, exact, quantity
from .quantities import Curve, Quantity

_PROVER = ("volume", "diameter", "wall_thickness", "modulus")
NEEDED = {
    "tank": ("volume", "expansion"),
    "weights": ("density",),
    "scale": (),
    "ball_prover": (*_PROVER, "expansion"),
    "piston_prover": (*_PROVER, "linear_expansion", "rod_expansion"),
    "master_meter": (),
    "rig": ("source", "bench"),
    "sensor": (),
}
_TYPES = {
    "tank": "标准金属量器 量器",
    "weights": "砝码",
    "scale": "衡器 秤 天平",
    "ball_prover": "球式体积管",
    "piston_prover": "活塞式体积管",
    "master_meter": "标准流量计 标准表",
    "rig": "流量装置",
    "sensor": "测量仪表 仪表",
}
_OPTIONAL = {
    "tank": ("mark", "neck_factor", "mpe", "reference_temperature"),
    "scale": ("weights_density",),
    "ball_prover": ("method", "reference_temperature"),
    "piston_prover": ("method", "reference_temperature"),
    "master_meter": ("k_factor", "pulse_resolution"),
    "rig": ("weights_density",),
}
_BY_TYPE = {key for keys in (*NEEDED.values(), *_OPTIONAL.values()) for key in keys} - {"source"}


def _as_list(written: Any) -> Any:
    """Chinese commas part names too."""
    listed = [written] if isinstance(written, str) else written
    if isinstance(listed, list) and all(isinstance(each, str) for each in listed):
        return [name.strip() for each in listed for name in re.split("[,，、]", each)]
    return written


class Equipment(Section):
    source: Text | None = Field(None, alias="from")
    """A register file (`data/equipment/ID.yaml`) or a stored record (`outputs/NAME`) that gives the other keys."""
    type: Annotated[str, choice(**_TYPES)]
    name: Text | None = None
    model: Text | None = None
    serial: Text | None = None
    maker: Text | None = None
    range: Text | None = None
    """Measuring range, as text for the documents."""
    certificate: Text | None = None
    issuer: Text | None = None
    """The body that issued the certificate."""
    calibrated: Date | None = None
    """The day of its calibration. After the day of the test, the test is invalid."""
    valid_until: Date | None = None
    """Without it, or before the day of the test, the test is invalid."""
    accuracy_class: Text | None = Field(None, alias="class")
    reads: Annotated[list[Text], BeforeValidator(_as_list)] = []
    """The columns it measures, in every table or in one (`before.t_inlet`)."""
    correction: Annotated[Curve, curve(None, "reading")] | None = None
    """Added to each reading; in % it scales the reading."""
    error: Error | None = None
    """One variable for the whole job, shared by all those readings."""
    stability: Error | None = None
    """The change since the certificate: in its volume or factor, or else in its readings."""
    volume: Annotated[Quantity, quantity(ranges.VOLUME)] | None = None
    """Tank or prover, at `reference_temperature`."""
    reference_temperature: Annotated[float, exact(Range("°C", 0, 35))] | None = None
    """Tank or prover: the one that its certificate states its volume at, such as 15 °C or 60 °F; 20 °C if absent."""
    expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """Tank or ball prover: cubical."""
    mark: Annotated[Quantity, quantity(ranges.LEVEL)] | None = None
    """Tank: the level at which it holds `volume`."""
    neck_factor: Annotated[Quantity, quantity(ranges.NECK_FACTOR)] | None = None
    mpe: Annotated[float, exact(ranges.PERCENTAGE)] | None = None
    """Class 3 tank: its maximum permissible error, if not 0.1 %."""
    density: Annotated[Quantity, quantity(ranges.WEIGHTS_DENSITY)] | None = None
    """Weights."""
    weights_density: Annotated[Quantity, quantity(ranges.WEIGHTS_DENSITY)] | None = None
    """Scale: of the weights it was adjusted with; 8000 kg/m3 if absent."""
    diameter: Annotated[Quantity, quantity(ranges.DIAMETER)] | None = None
    wall_thickness: Annotated[Quantity, quantity(ranges.WALL)] | None = None
    modulus: Annotated[Quantity, quantity(ranges.MODULUS)] | None = None
    linear_expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """Piston prover: of the tube."""
    rod_expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """Piston prover: of the detector rod, linear."""
    method: Annotated[str, choice("volumetric", "gravimetric", "master_meter")] | None = None
    """Prover: how its volume was determined (JJG 209 B.1.1)."""
    k_factor: Annotated[Curve, curve(ranges.K_FACTOR, "flow")] | None = None
    """Master meter whose pulses are counted. One that shows litres has none, but an `error` and a `correction`."""
    pulse_resolution: Annotated[float, exact(ranges.PULSE_RESOLUTION)] | None = None
    """Master meter: the fraction of a pulse that interpolation resolves; one pulse if absent."""
    bench: Text | None = None
    """Rig: the bench that weighs."""

    @property
    def lacking(self) -> list[str]:
        return [key for key in NEEDED[self.type] if getattr(self, key) is None]

    @property
    def from_record(self) -> bool:
        return self.source is not None and names_record(self.source)

    @model_validator(mode="after")
    def _keys_suit_type(self) -> Self:
        stray = sorted(self.model_fields_set & _BY_TYPE - {*NEEDED[self.type], *_OPTIONAL.get(self.type, ())})
        if stray:
            raise ValueError(say("a {type} has no {stray}", type=self.type, stray=", ".join(stray)))
        if self.type == "rig" and not (self.from_record and self.bench):
            raise ValueError(say("a rig needs `from: outputs/NAME` and `bench`"))
        # A record of a failed test may lack them. That makes the job invalid, which is not bad input.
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
            self.k_factor.points("L/min")
        return self


def suggested(key: str, entry: Mapping[str, Any]) -> bool:
    """Whether a new job should offer this key for an entry like this one."""
    kind = entry.get("type")
    suits = key not in _BY_TYPE or key in (*NEEDED.get(kind or "", ()), *_OPTIONAL.get(kind or "", ()))
    return key in entry or (kind is not None and suits and key not in ("from", "maker", "range"))


def names_record(source: str) -> bool:
    return not source.strip().casefold().endswith((".yaml", ".yml"))
