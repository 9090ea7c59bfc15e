"""This module defines the keys of a static-weighing rig's job."""

import datetime
import re
from typing import Annotated, Any, Self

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
    whole_number,
)
from provebook.inputs.jobs.quantities import Curve, Quantity
from provebook.inputs.jobs.schema import KINDS, Checks, ItemWithClass, Job, Options, Previous, class_of_item
from provebook.inputs.sheets.plausible import Range

_CLASSES = ("0.05", "0.1", "0.15")
RigClass = Annotated[str, one_of_classes(*_CLASSES)]
Mass = Annotated[float, exact(ranges.MASS)]
Time = Annotated[float, exact(ranges.DURATION)]
Flow = Annotated[float, exact(Range("m3/h", 1e-5, 1e6))]
Percentage = Annotated[float, exact(Range("%", 0, 10))]
Temperature = Annotated[float, exact(ranges.TEMPERATURE)]
Length = Annotated[float, exact(ranges.LENGTH)]
Pressure = Annotated[float, exact(Range("MPa", 0, 100))]


def _nominal_size_in_mm(written: Any) -> Any:
    """Turn a nominal pipe size such as `DN50` into `50 mm`, and leave anything else as it is."""
    if isinstance(written, str):
        return re.sub(r"(?i)^DN\s*(\d+)$", r"\1 mm", written)
    return written


Bore = Annotated[Length, BeforeValidator(_nominal_size_in_mm)]


class Rig(ItemWithClass):
    ASSUMED_CLASS = "0.15"
    stated_class: Annotated[str, class_of_item(*_CLASSES)] = Field(alias="class")
    quantity: Annotated[str, choice(mass="质量", volume="体积")]
    """Say which accumulated flow the class is for."""
    instantaneous_flow: Flag = True
    """Say whether the rig tests meters' instantaneous output. If not, 7.3.5.2 is not required."""


class RigChecks(Checks):
    appearance: Check | None = None
    control_system: Check | None = None
    leak_tightness: Check | None = None
    comparison: Check | None = None
    """A `comparison` table can stand in for this inspection."""
    interim_comparison: Check | None = None
    """Give the outcome of the comparison that fell due in the last period, from its report (7.3.6.2, 7.3.6.3)."""


class Evaporation(Section):
    start: Mass
    end: Mass
    duration: Time

    @model_validator(mode="after")
    def _check_mass_is_lost(self) -> Self:
        if self.end > self.start:
            raise ValueError(say("end is above start, but evaporation loses mass"))
        return self


class Scale(Section):
    lower_limit: Mass
    """Give m_min, the least mass that is weighed in use."""
    upper_limit: Mass
    resolution: Annotated[float, exact(Range("kg", 1e-9, 1000))]
    weights: Text
    """Name the entry of `equipment` whose weights load the scale."""
    serial: Text | None = None
    fit_parameters: Annotated[int, whole_number(2, 10)] | None = None
    """This is w of equation (10). It is 2, or 3 with a quadratic correction."""
    correction: Annotated[str, choice(linear="线性", quadratic="二次")] | None = None
    """Fit a curve to the errors, and evaluate the scale on the residuals (7.4.2)."""
    u_reproducibility: Percentage | None = None
    """Without `previous`, give an estimate of the scale's reproducibility (7.3.4.3 g)."""
    altered: Flag = False
    """Set this if the scale was repaired or changed in the last period. The estimate then applies."""
    evaporation: Evaporation | None = None
    """The table `substitution` needs this test of evaporation (A.6)."""
    continuous_loading: Flag = False
    """Set this if the bench weighs again without draining (7.3.4.3 b 3)."""
    verification_interval: Annotated[float, exact(Range("kg", 1e-9, 1000))] | None = None
    """This is e of 6.5.4. The default is the resolution."""
    capacity: Mass | None = None
    """The capacity must carry the container and the largest load together (6.5.5)."""
    container_mass: Mass | None = None
    preload: Mass | None = None
    """Give the load that was put on the scale before the test (7.3.4.3 a)."""
    preload_time: Time | None = None

    @model_validator(mode="after")
    def _check_limits_in_order(self) -> Self:
        if self.lower_limit >= self.upper_limit:
            raise ValueError(say("lower_limit must be below upper_limit"))
        return self


class Diverter(Section):
    type: Annotated[str, choice(diverter="换向器 换向器法", start_stop="启停 启停法")]
    serial: Text | None = None
    u_reproducibility: Percentage | None = None
    """Without `previous`, give an estimate of the diverter's reproducibility (7.3.4.4 j)."""
    altered: Flag = False
    correction: Annotated[str, choice(offset="常数")] | None = None
    """Subtract one timing offset, and evaluate the diverter on the residuals (7.4.3)."""
    max_diameter: Bore | None = None
    """Give the largest diameter of the test pipes (7.3.4.4 b)."""
    meter_repeatability: Percentage | None = None
    """Give the repeatability of the meter used in the diverter's test (7.1.2.1)."""
    meter_types: list[Text] = []
    """For the start-stop method, list the types of meter that the rig tests (7.3.4.5 b)."""


class Pipe(Section):
    volume: Annotated[float, exact(ranges.VOLUME)]
    expansion: Annotated[float, exact(ranges.SOLID_EXPANSION)]
    """Give the pipe's cubical expansion coefficient."""
    t_start: Temperature
    t_end: Temperature


class Water(Section):
    temperature: Annotated[Quantity, quantity(Range("°C", 0, 100))] | None = None
    pressure: Annotated[Quantity, quantity(ranges.GAUGE_PRESSURE)] | None = None
    """Give the gauge pressure."""
    density_factor: Annotated[Quantity, quantity(Range("", 0.95, 1.1))] | None = None
    """This is C_ρ of equation (B.2)."""
    density: Annotated[Quantity, quantity(ranges.LIQUID_DENSITY)] | None = None
    """A measured density takes the place of the formula."""
    gauge_class: Annotated[float, exact(Range("", 0.001, 10))] | None = None
    """Give the class of the pressure gauge (6.8.2)."""

    @model_validator(mode="after")
    def _check_one_source_of_density(self) -> Self:
        if not self.density and not (self.temperature and self.pressure):
            raise ValueError(say("give temperature and pressure, or a measured density"))
        if self.density and self.density_factor:
            raise ValueError(say("a measured density takes no density_factor"))
        return self


class Pipework(Section):
    meter_bore: Bore | None = None
    """This is D of 6.4.1."""
    pipe_bore: Bore | None = None
    upstream_length: Length | None = None
    """Give the length of straight pipe before the meter."""
    downstream_length: Length | None = None
    nominal_pressure: Pressure | None = None
    """The ratings of the pipes and vessels are judged against this pressure (6.4.5)."""
    pipe_rating: Pressure | None = None
    vessel_rating: Pressure | None = None


class PreviousErrors(Previous):
    scale: Annotated[Curve, curve(Range("%", -10, 10), "load")] | None = None
    """Give the last period's relative error at each load."""
    diverter: Annotated[Curve, curve(Range("s", -10, 10), "flow")] | None = None
    """Give the last period's timing difference Δt at each flow."""

    @model_validator(mode="after")
    def _check_given_by_point(self) -> Self:
        for name, unit in (("scale", "kg"), ("diverter", "m3/h")):
            stated = getattr(self, name)
            if stated and not (stated.at and stated.points(unit)):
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
    """Give the bench's class if it differs from the rig's (note 1 to table 1)."""
    flow_ranges: dict[Text, FlowRange] = {}
    """Each part of the range named here gets its own class, from the points that lie in it."""
    min_flow: Flow | None = None
    max_flow: Flow | None = None
    bores: Text | None = None
    """Give the range of pipe sizes, as text for the certificate."""
    max_diameter: Bore | None = None
    """This key means the same as `diverter.max_diameter`."""
    scale: Scale
    diverter: Diverter | None = None
    pipe: Pipe | None = None
    water: Water | None = None
    air_density: Annotated[Quantity, quantity(ranges.AIR_DENSITY)] | None = None
    pipework: Pipework = Field(default_factory=Pipework)
    stability_meter_repeatability: Percentage | None = None
    """Give the repeatability of the meter that logged the flow stability (7.1.2.2)."""
    tables: dict[Text, Text | None] = {}
    previous: PreviousErrors | None = None

    @model_validator(mode="after")
    def _check_tables_fit(self) -> Self:
        if self.tables.get("scale") and self.tables.get("substitution"):
            raise ValueError(say("the table substitution stands in place of scale; give one of them"))
        if self.tables.get("diverter") and not self.diverter:
            raise ValueError(say("the table diverter needs the key diverter, with its type"))
        return self


class RigConditions(Section):
    leak_test_time: Time | None = None
    """Say how long the leak test lasted (7.3.3.1)."""
    timer_resolution: Annotated[float, exact(Range("s", 1e-12, 10))] | None = None
    """Give the resolution of the rig's timer (6.8.3)."""
    kinematic_viscosity: Annotated[float, exact(Range("mm2/s", 0.01, 1e6))] | None = None
    """Give the liquid's kinematic viscosity (6.2)."""


# Each of these options chooses between two readings of a lost equation, that is, two ways to reconstruct it.
EQUATION_READINGS = {
    "substitution_error": ("step", "cumulative"),
    "scale_reproducibility": ("sqrt3", "2sqrt3"),
    "travel_time": ("full", "half"),
    "diverter_error": ("rms", "max"),
    "diverter_reproducibility": ("sqrt3", "2sqrt3"),
    "pipe_effect": ("sqrt3", "whole"),
    "flow_stability": ("2s", "s"),
}


class RigOptions(Options):
    """Each option has two choices. The first is the default, and the second is another reading of a lost equation."""

    substitution_error: Annotated[str, choice(*EQUATION_READINGS["substitution_error"])] = "step"
    """Equation (A-2) divides each step's error by its own load, or the errors so far by the loads so far."""
    scale_reproducibility: Annotated[str, choice(*EQUATION_READINGS["scale_reproducibility"])] = "sqrt3"
    """Equation (15) divides by √3, or by 2√3."""
    travel_time: Annotated[str, choice(*EQUATION_READINGS["travel_time"])] = "full"
    """Equation (18) takes time_in − time_out, or half of that."""
    diverter_error: Annotated[str, choice(*EQUATION_READINGS["diverter_error"])] = "rms"
    """Equation (21) has the form of (10), or divides the largest error by √3."""
    diverter_reproducibility: Annotated[str, choice(*EQUATION_READINGS["diverter_reproducibility"])] = "sqrt3"
    """Equation (23) divides by √3, or by 2√3."""
    pipe_effect: Annotated[str, choice(*EQUATION_READINGS["pipe_effect"])] = "sqrt3"
    """Equation (25) divides the pipe's effect by √3, or takes it whole."""
    flow_stability: Annotated[str, choice(*EQUATION_READINGS["flow_stability"])] = "2s"
    """Equations (31) and (33) divide two standard deviations by the mean, or only one."""


class RigJob(Job):
    kind: Annotated[str, choice(**KINDS, scale_check="衡器检查")]
    item: Rig
    checks: RigChecks = Field(default_factory=RigChecks)
    test_conditions: RigConditions = Field(default_factory=RigConditions)
    benches: dict[Text, Bench] = {}
    options: RigOptions = Field(default_factory=RigOptions)

    @model_validator(mode="after")
    def _check_benches(self) -> Self:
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
        return self

    @model_validator(mode="after")
    def _check_tables_of_whole_rig(self) -> Self:
        stray = [name for name in self.tables if name not in ("timer", "comparison")]
        if stray:
            raise ValueError(
                say(
                    "tables: only timer and comparison belong to the whole rig; put {stray} under its bench",
                    stray=stray[0],
                )
            )
        return self

    @model_validator(mode="after")
    def _check_extra_is_relative(self) -> Self:
        absolute = [name for name, uncertainty in self.extra.items() if not uncertainty.relative]
        if absolute:
            raise ValueError(
                say("extra.{absolute}: a rig's uncertainties are relative; give it in % or ppm", absolute=absolute[0])
            )
        return self

    def uses_without_reading(self, entry: Equipment) -> bool:
        """Tell whether an entry's error is used without any reading. The weights' error enters the scale's term."""
        return entry.type == "weights"

    def test_days(self) -> list[datetime.date]:
        """Return the days within two weeks of the job's date, since a rig's tables are not all taken in one day."""
        return [self.date + datetime.timedelta(days) for days in range(-14, 15)]

    def table_paths(self) -> dict[str, str]:
        """Return the path of each table by its name. A bench's table is named like `A/scale`."""
        bench_paths = {}
        for name, bench in self.benches.items():
            for kind, path in bench.tables.items():
                if path:
                    bench_paths[f"{name}/{kind}"] = path
        return super().table_paths() | bench_paths

    def previous_records(self) -> dict[tuple[str, ...], str]:
        """Return the last period's records that the rig and its benches name, by the keys that name them."""
        bench_records: dict[tuple[str, ...], str] = {}
        for name, bench in self.benches.items():
            if bench.previous and bench.previous.source:
                bench_records["benches", name, "previous"] = bench.previous.source
        return super().previous_records() | bench_records
