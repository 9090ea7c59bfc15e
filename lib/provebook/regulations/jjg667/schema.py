"""This module defines the keys and the table of a job under JJG 667."""

from dataclasses import replace
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from provebook.basis.messages import say
from provebook.inputs.jobs import fields, ranges
from provebook.inputs.jobs.adjustment import with_as_found
from provebook.inputs.jobs.fields import Check, Flag, Section, Text, choice, exact
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.jobs.schema import Checks, ItemWithClass, class_of_item
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.plausible import Range
from provebook.inputs.sheets.text import folded
from provebook.properties.petroleum import SIXTY_FAHRENHEIT
from provebook.regulations.common import standards
from provebook.regulations.references.columns import reference_columns, with_field_columns
from provebook.regulations.references.schema import JobWithReference
from provebook.results.content import Results

Flow = Annotated[float, exact(ranges.FLOW)]
Time = Annotated[float, exact(ranges.DURATION)]
Pressure = Annotated[float, exact(ranges.GAUGE_PRESSURE)]
Viscosity = Annotated[float, exact(ranges.VISCOSITY)]


_MASS_FLOW = Range("kg/min", 1e-4, 1e7)
_MASS_K_FACTOR = Range("/kg", 1e-6, 1e8)
# The table of a meter that shows mass has these ranges in place of those of volume.
_MASS_RANGES = {
    "set_flow": _MASS_FLOW,
    "actual_flow": _MASS_FLOW,
    "indicated": ranges.MASS,
    "indicated_start": ranges.REGISTER._replace(unit="kg"),
    "indicated_end": ranges.REGISTER._replace(unit="kg"),
}
_QUANTITY = choice(volume="体积", mass="质量")


class MeterUnits(NamedTuple):
    """The units of what a meter counts, of its flow and of its K-factor."""

    amount: str
    flow: str
    factor: str


class Meter(ItemWithClass):
    ASSUMED_CLASS = "0.5"
    stated_class: Annotated[str, class_of_item("0.15", "0.2", "0.5", "1.0", "1.5")] = Field(alias="class")
    quantity: Annotated[str, _QUANTITY] | None = None
    """Say `mass` to calibrate a meter that shows mass. Its flows, factor and resolution are then in terms of kg."""
    min_flow: Flow | None = None
    max_flow: Flow | None = None
    k_factor: Annotated[Quantity, fields.quantity(ranges.K_FACTOR)] | None = None
    """This is the original factor K0 of a meter with pulse output."""
    resolution: Annotated[float, exact(Range("L", 1e-7, 1e4))] | None = None
    """This is the smallest step of the register."""
    pulse_resolution: Annotated[float, exact(ranges.PULSE_RESOLUTION)] | None = None
    """Interpolation resolves this fraction of a pulse. The default is one pulse (7.1.3.4)."""
    compensated_to: Annotated[float, exact(Range("°C", 15, 20))] | None = None
    """Give this if the meter shows its volume at 15 °C, 20 °C or 60 °F, and not at its own temperature."""
    trade_use: Flag = False
    online: Flag = False
    """The meter is verified where it is installed (7.3.4.2)."""
    bore: Text | None = None
    """This is the nominal bore, such as DN50."""
    pressure_loss: Pressure | None = None
    """This is the meter's pressure loss at its largest flow (7.1.3.9)."""
    working_viscosity: Viscosity | None = None
    """This is the viscosity of the liquid that the meter measures in service (appendix A)."""
    other_working_viscosity: Viscosity | None = None
    """If the meter measures several liquids, this is the other end of their range of viscosity (A.5)."""
    viscosity_correction: Annotated[Quantity, fields.quantity(Range("%", -5, 5))] | None = None
    """This is the error on the working liquid less that on the test liquid, from the maker's manual (A.6)."""

    @property
    def shows_mass(self) -> bool:
        return self.quantity == "mass"

    @property
    def units(self) -> MeterUnits:
        return MeterUnits("kg", "kg/min", "/kg") if self.shows_mass else MeterUnits("L", "L/min", "/L")

    @property
    def mpe(self) -> float:
        """Return the maximum permissible error in %, by table 2."""
        return float(self.accuracy_class)

    @model_validator(mode="after")
    def _flows_in_order(self) -> Self:
        if self.min_flow and self.max_flow and self.min_flow > self.max_flow:
            raise ValueError(say("min_flow is above max_flow"))
        return self

    @field_validator("compensated_to")
    @classmethod
    def _is_a_base_temperature(cls, stated: float) -> float:
        for base in (15.0, 20.0, SIXTY_FAHRENHEIT):
            if abs(stated - base) < 0.05:  # 60 °F may be written as 15.6 °C.
                return base
        raise ValueError(say("expected 15 °C, 20 °C or 60 °F"))


class MassMeter(Meter):
    """A meter that shows mass, such as a Coriolis meter."""

    min_flow: Annotated[float, exact(_MASS_FLOW)] | None = None
    max_flow: Annotated[float, exact(_MASS_FLOW)] | None = None
    k_factor: Annotated[Quantity, fields.quantity(_MASS_K_FACTOR)] | None = None
    resolution: Annotated[float, exact(Range("kg", 1e-7, 1e4))] | None = None


class MeterAsFound(Section):
    """The meter as it was before its adjustment."""

    k_factor: Annotated[Quantity, fields.quantity(ranges.K_FACTOR)] | None = None
    """The meter had this factor during the runs of `tables.as_found`."""


class MassMeterAsFound(MeterAsFound):
    k_factor: Annotated[Quantity, fields.quantity(_MASS_K_FACTOR)] | None = None


class MeterChecks(Checks):
    nameplate: Check | None = None
    appearance: Check | None = None
    leak_tightness: Check | None = None


class MeterConditions(Section):
    back_pressure: Pressure | None = None
    """This is the lowest gauge pressure downstream of the meter (7.1.3.9)."""
    tap_diameter: Annotated[float, exact(ranges.LENGTH)] | None = None
    """This is the bore of the pressure tapping (7.1.3.7)."""
    circulation_flow: Flow | None = None
    """The liquid circulated at this flow before the test (7.3.2.2)."""
    circulation_time: Time | None = None
    leak_test_time: Time | None = None
    """The leak test lasted this long (7.3.3)."""
    viscosity_effect: Annotated[float, exact(ranges.RELATIVE_ERROR)] | None = None
    """This error arises because the test liquid's viscosity is not that of the working liquid (A.1)."""


class MeterJob(JobWithReference):
    item: Meter
    checks: MeterChecks = Field(default_factory=MeterChecks)
    test_conditions: MeterConditions = Field(default_factory=MeterConditions)
    as_found: MeterAsFound | None = None

    @field_validator("item", mode="before")
    @classmethod
    def _read_mass_meter(cls, item: Any) -> Any:
        """Read the keys of a meter that shows mass in their own units."""
        shows_mass = isinstance(item, dict) and folded(str(item.get("quantity"))) in ("mass", "质量")
        return MassMeter.model_validate(item) if shows_mass else item

    @field_validator("as_found", mode="before")
    @classmethod
    def _read_mass_meter_as_found(cls, as_found: Any, validation: ValidationInfo) -> Any:
        shows_mass = isinstance(validation.data.get("item"), MassMeter)
        return MassMeterAsFound.model_validate(as_found) if shows_mass else as_found

    @model_validator(mode="after")
    def _check_mass_meter(self) -> Self:
        if not self.item.shows_mass:
            return self
        if not self.is_calibration:
            raise ValueError(say("item.quantity: JJG 667 verifies no meter that shows mass; use kind: calibration"))
        if self.reference and self.reference_type != "scale":
            raise ValueError(say("reference: a meter that shows mass needs a scale or a rig's bench"))
        if self.item.compensated_to is not None:
            raise ValueError(say("item.compensated_to: a mass does not change with temperature; leave this out"))
        return self

    @model_validator(mode="after")
    def _check_factor_as_found(self) -> Self:
        has_factor = bool(self.as_found and self.as_found.k_factor)
        if has_factor and not self.is_adjusted:
            raise ValueError(say("as_found.k_factor: needs the runs before the adjustment, as tables.as_found"))
        if self.is_adjusted and self.item.k_factor and not has_factor:
            raise ValueError(say("as_found.k_factor: is missing; give the factor before the adjustment"))
        if has_factor and not self.item.k_factor:
            raise ValueError(say("item.k_factor: is missing; give the factor after the adjustment"))
        return self

    def model_of_section(self, key: str) -> type[Section] | None:
        models_of_mass: dict[str, type[Section]] = {"item": MassMeter, "as_found": MassMeterAsFound}
        if self.item.shows_mass and key in models_of_mass:
            return models_of_mass[key]
        return super().model_of_section(key)

    def before_adjustment(self, known: Results | None) -> Self:
        """Return the job with the factor that the meter had before its adjustment."""
        k_factor = self.as_found.k_factor if self.as_found else None
        return self.model_copy(update={"item": self.item.model_copy(update={"k_factor": k_factor})})

    @property
    def head_states_item_factor(self) -> bool:
        """Tell whether a factor in a sheet's head can only be the meter's original one.

        In other jobs it may be the result of this test, or the factor of the master meter.
        """
        return self.procedure == "meter_error" and self.reference_type != "master_meter"


def _in_terms_of_mass(column: Column) -> Column:
    return replace(column, plausible=_MASS_RANGES.get(column.name, column.plausible))


def tables(job: MeterJob) -> dict[str, TableSpec]:
    """Return the table of runs. A factor needs pulses, while an error may also come from the register."""
    by_factor = job.procedure == "meter_k_factor"
    register = Column(
        "indicated",
        ranges.VOLUME,
        "流量计示值 累积流量 示值",
        "Q Q_ij",
        required=False,
        heading=standards.PULSES.heading,
        unless="pulses",
    )
    meter_columns = [standards.PULSES] if by_factor else [standards.PULSES.optional(), register]
    columns = (
        Column("set_flow", ranges.FLOW, "流量 流量点 设定流量 检定流量 检定点", "q q_i", scope="group"),
        standards.DURATION,
        *reference_columns(job),
        *meter_columns,
        standards.T_METER,
        standards.P_METER,
        Column("t_change", ranges.TEMPERATURE_CHANGE, "温度变化", "Δt", required=False),
        Column("p_change", ranges.PRESSURE_CHANGE, "压力变化", "Δp", required=False),
    )
    pulses_or_register = (("pulses",), ("indicated",))
    alternatives = () if by_factor else (pulses_or_register,)
    spec = TableSpec(columns, alternatives, calculated="累积流量 Q_s 工况密度 ρ")
    spec = with_field_columns(spec, job)
    if job.item.shows_mass:
        spec = replace(spec, columns=tuple(map(_in_terms_of_mass, spec.columns)))
    return with_as_found(job, {"runs": spec})
