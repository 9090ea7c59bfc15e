"""The job of a static-weighing rig."""

import datetime
import re
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from provebook.basis.errors import suggestion
from provebook.basis.messages import say
from provebook.inputs.jobs import ranges
from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.fields import (
    Check,
    Flag,
    Section,
    Text,
    choice,
    curve,
    exact,
    one_of_classes,
    quantity,
    whole,
)
from provebook.inputs.jobs.quantities import Curve, Quantity
from provebook.inputs.jobs.schema import KINDS, Checks, Item, Job, Options, Previous
from provebook.inputs.sheets.plausible import Range

RigClass = Annotated[str, one_of_classes("0.05", "0.1", "0.15")]
Mass = Annotated[float, exact(ranges.MASS)]
Time = Annotated[float, exact(ranges.DURATION)]
Flow = Annotated[float, exact(Range("m3/h", 1e-5, 1e6))]
Percentage = Annotated[float, exact(Range("%", 0, 10))]
Temperature = Annotated[float, exact(ranges.TEMPERATURE)]
Length = Annotated[float, exact(ranges.LENGTH)]
Pressure = Annotated[float, exact(Range("MPa", 0, 100))]
Bore = Annotated[
    Length, BeforeValidator(lambda x: re.sub(r"(?i)^DN\s*(\d+)$", r"\1 mm", x) if isinstance(x, str) else x)
]


class Rig(Item):
    accuracy_class: RigClass = Field(alias="class")
    quantity: Annotated[str, choice(mass="质量", volume="体积")]
    """Which accumulated flow the class is for."""
    instantaneous_flow: Flag = True
    """Whether it tests meters' instantaneous output; if not, 7.3.5.2 is not required."""


class RigChecks(Checks):
    appearance: Check | None = None
    control_system: Check | None = None
    leak_tightness: Check | None = None
    comparison: Check | None = None
    """A `comparison` table stands in for it."""
    interim_comparison: Check | None = None
    """The report of the comparison that fell due in the last period (7.3.6.2, 7.3.6.3)."""


class Evaporation(Section):
    start: Mass
    end: Mass
    duration: Time

    @model_validator(mode="after")
    def _loses_mass(self) -> Self:
        if self.end > self.start:
            raise ValueError(say("end is above start, but evaporation loses mass"))
        return self


class Scale(Section):
    lower_limit: Mass
    """m_min, the least that is weighed in use."""
    upper_limit: Mass
    resolution: Annotated[float, exact(Range("kg", 1e-9, 1000))]
    weights: Text
    """The entry of `equipment` that loads it."""
    serial: Text | None = None
    fit_parameters: Annotated[int, whole(2, 10)] | None = None
    """w of (10): 2, or 3 with a quadratic correction."""
    correction: Annotated[str, choice(linear="线性", quadratic="二次")] | None = None
    """Fit the errors and evaluate on the residuals (7.4.2)."""
    u_reproducibility: Percentage | None = None
    """The estimate of 7.3.4.3 g, needed without `previous`."""
    altered: Flag = False
    """Repaired or changed in the last period, so the estimate applies."""
    evaporation: Evaporation | None = None
    """Needed with `substitution` (A.6)."""
    continuous_loading: Flag = False
    """It weighs again without draining (7.3.4.3 b 3)."""
    verification_interval: Annotated[float, exact(Range("kg", 1e-9, 1000))] | None = None
    """e of 6.5.4; the resolution if absent."""
    capacity: Mass | None = None
    """6.5.5."""
    container_mass: Mass | None = None
    preload: Mass | None = None
    """7.3.4.3 a."""
    preload_time: Time | None = None

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        if self.lower_limit >= self.upper_limit:
            raise ValueError(say("lower_limit must be below upper_limit"))
        return self


class Diverter(Section):
    type: Annotated[str, choice(diverter="换向器 换向器法", start_stop="启停 启停法")]
    serial: Text | None = None
    u_reproducibility: Percentage | None = None
    """The estimate of 7.3.4.4 j, needed without `previous`."""
    altered: Flag = False
    correction: Annotated[str, choice(offset="常数")] | None = None
    """Subtract one timing offset and evaluate on the residuals (7.4.3)."""
    max_diameter: Bore | None = None
    """Of the test pipes (7.3.4.4 b)."""
    meter_repeatability: Percentage | None = None
    """Of the meter used in the test (7.1.2.1)."""
    meter_types: list[Text] = []
    """Start-stop: the types of meter that the rig tests (7.3.4.5 b)."""


class Pipe(Section):
    volume: Annotated[float, exact(ranges.VOLUME)]
    expansion: Annotated[float, exact(ranges.SOLID_EXPANSION)]
    """Cubical."""
    t_start: Temperature
    t_end: Temperature


class Water(Section):
    temperature: Annotated[Quantity, quantity(Range("°C", 0, 100))] | None = None
    pressure: Annotated[Quantity, quantity(ranges.GAUGE_PRESSURE)] | None = None
    """Gauge."""
    density_factor: Annotated[Quantity, quantity(Range("", 0.95, 1.1))] | None = None
    """C_ρ of (B.2)."""
    density: Annotated[Quantity, quantity(ranges.LIQUID_DENSITY)] | None = None
    """Measured, in place of the formula."""
    gauge_class: Annotated[float, exact(Range("", 0.001, 10))] | None = None
    """Of the pressure gauge (6.8.2)."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if not self.density and not (self.temperature and self.pressure):
            raise ValueError(say("give temperature and pressure, or a measured density"))
        if self.density and self.density_factor:
            raise ValueError(say("a measured density takes no density_factor"))
        return self


class Pipework(Section):
    meter_bore: Bore | None = None
    """D of 6.4.1."""
    pipe_bore: Bore | None = None
    upstream_length: Length | None = None
    """Of straight pipe."""
    downstream_length: Length | None = None
    nominal_pressure: Pressure | None = None
    """6.4.5."""
    pipe_rating: Pressure | None = None
    vessel_rating: Pressure | None = None


class PreviousErrors(Previous):
    scale: Annotated[Curve, curve(Range("%", -10, 10), "load")] | None = None
    """Load → relative error."""
    diverter: Annotated[Curve, curve(Range("s", -10, 10), "flow")] | None = None
    """Flow → Δt."""

    @model_validator(mode="after")
    def _by_point(self) -> Self:
        for name, unit in (("scale", "kg"), ("diverter", "m3/h")):
            if (stated := getattr(self, name)) and not (stated.at and stated.points(unit)):
                raise ValueError(
                    say("{name} needs a value for each point, such as {{200 {unit}: …}}", name=name, unit=unit)
                )
        return self


class FlowRange(Section):
    accuracy_class: RigClass = Field(alias="class")
    min_flow: Flow | None = None
    max_flow: Flow | None = None
    lower_limit: Mass | None = None
    upper_limit: Mass | None = None


class Bench(Section):
    accuracy_class: RigClass | None = Field(None, alias="class")
    """If it differs from the rig's (note 1 to table 1)."""
    flow_ranges: dict[Text, FlowRange] = {}
    """Parts of its range that get a class of their own, each from the points that lie in it."""
    min_flow: Flow | None = None
    max_flow: Flow | None = None
    bores: Text | None = None
    """The range of pipe sizes, as text for the certificate."""
    max_diameter: Bore | None = None
    """The same as `diverter.max_diameter`."""
    scale: Scale
    diverter: Diverter | None = None
    pipe: Pipe | None = None
    water: Water | None = None
    air_density: Annotated[Quantity, quantity(ranges.AIR_DENSITY)] | None = None
    pipework: Pipework = Field(default_factory=Pipework)
    stability_meter_repeatability: Percentage | None = None
    """7.1.2.2."""
    tables: dict[Text, Text | None] = {}
    previous: PreviousErrors | None = None

    @model_validator(mode="after")
    def _tables_fit(self) -> Self:
        if self.tables.get("scale") and self.tables.get("substitution"):
            raise ValueError(say("the table substitution stands in place of scale; give one of them"))
        if self.tables.get("diverter") and not self.diverter:
            raise ValueError(say("the table diverter needs the key diverter, with its type"))
        return self


class RigConditions(Section):
    leak_test_time: Time | None = None
    """7.3.3.1."""
    timer_resolution: Annotated[float, exact(Range("s", 1e-12, 10))] | None = None
    """6.8.3."""
    kinematic_viscosity: Annotated[float, exact(Range("mm2/s", 0.01, 1e6))] | None = None
    """6.2."""


READINGS = {
    "substitution_error": ("step", "cumulative"),
    "scale_reproducibility": ("sqrt3", "2sqrt3"),
    "travel_time": ("full", "half"),
    "diverter_error": ("rms", "max"),
    "diverter_reproducibility": ("sqrt3", "2sqrt3"),
    "pipe_effect": ("sqrt3", "whole"),
    "flow_stability": ("2s", "s"),
}


class RigOptions(Options):
    """The first choice of each is the default; the second is the other plausible reading of a lost equation."""

    substitution_error: Annotated[str, choice(*READINGS["substitution_error"])] = "step"
    """(A-2): each step's error over its own load, or the sum of the errors so far over the sum of the loads."""
    scale_reproducibility: Annotated[str, choice(*READINGS["scale_reproducibility"])] = "sqrt3"
    """(15): the divisor."""
    travel_time: Annotated[str, choice(*READINGS["travel_time"])] = "full"
    """(18): time_in − time_out, or half of it."""
    diverter_error: Annotated[str, choice(*READINGS["diverter_error"])] = "rms"
    """(21): like (10), or the largest over √3."""
    diverter_reproducibility: Annotated[str, choice(*READINGS["diverter_reproducibility"])] = "sqrt3"
    """(23): the divisor."""
    pipe_effect: Annotated[str, choice(*READINGS["pipe_effect"])] = "sqrt3"
    """(25): over √3, or not."""
    flow_stability: Annotated[str, choice(*READINGS["flow_stability"])] = "2s"
    """(31) and (33): over the mean."""


class RigJob(Job):
    kind: Annotated[str, choice(**KINDS, scale_check="衡器检查")]
    item: Rig
    checks: RigChecks = Field(default_factory=RigChecks)
    test_conditions: RigConditions = Field(default_factory=RigConditions)
    benches: dict[Text, Bench] = {}
    options: RigOptions = Field(default_factory=RigOptions)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        weights = [name for name, entry in self.equipment.items() if entry.type == "weights"]
        for name, bench in self.benches.items():
            if bench.scale.weights not in weights:
                found = say("found '{weights}', which is no entry of type weights", weights=bench.scale.weights)
                raise ValueError(
                    say(
                        "benches.{name}.scale.weights: {found}{hint}",
                        name=name,
                        found=found,
                        hint=suggestion(bench.scale.weights, weights),
                    )
                )
            if self.liquid.name != "water" and bench.water and not bench.water.density:
                raise ValueError(
                    say("benches.{name}.water: a liquid other than water needs a measured density", name=name)
                )
        if stray := [name for name in self.tables if name not in ("timer", "comparison")]:
            raise ValueError(
                say(
                    "tables: only timer and comparison belong to the whole rig; put {stray} under its bench",
                    stray=stray[0],
                )
            )
        if absolute := [name for name, each in self.extra.items() if not each.relative]:
            raise ValueError(
                say("extra.{absolute}: a rig's uncertainties are relative; give it in % or ppm", absolute=absolute[0])
            )
        return self

    def uses_without_reading(self, entry: Equipment) -> bool:
        """The error of a bench's weights is a term of its scale's uncertainty."""
        return entry.type == "weights"

    def test_days(self) -> list[datetime.date]:
        """A rig's tables are not taken in one day, but within two weeks of it."""
        return [self.date + datetime.timedelta(days) for days in range(-14, 15)]

    def table_paths(self) -> dict[str, str]:
        own = {
            f"{name}/{kind}": path
            for name, bench in self.benches.items()
            for kind, path in bench.tables.items()
            if path
        }
        return super().table_paths() | own

    def previous_records(self) -> dict[tuple[str, ...], str]:
        sources = {name: bench.previous.source for name, bench in self.benches.items() if bench.previous}
        return super().previous_records() | {("benches", name, "previous"): s for name, s in sources.items() if s}
