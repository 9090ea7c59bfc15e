"""The job and table of JJG 667."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from ...basis.errors import suggestion
from ...jobs import ranges
from ...jobs.fields import Check, Flag, Section, Text, exact, one_of_classes, quantity
from ...jobs.quantities import Quantity
from ...jobs.schema import Checks, Item, Job
from ...sheets.columns import Column, TableSpec
from ...sheets.plausible import Range
from ..common import standards

Flow = Annotated[float, exact(ranges.FLOW)]
Time = Annotated[float, exact(ranges.DURATION)]
Pressure = Annotated[float, exact(ranges.GAUGE_PRESSURE)]
Viscosity = Annotated[float, exact(ranges.VISCOSITY)]


class Meter(Item):
    accuracy_class: Annotated[str, one_of_classes("0.15", "0.2", "0.5", "1.0", "1.5")] = Field(alias="class")
    min_flow: Flow | None = None
    max_flow: Flow | None = None
    k_factor: Annotated[Quantity, quantity(ranges.K_FACTOR)] | None = None
    """K0, for pulse output."""
    resolution: Annotated[float, exact(Range("L", 1e-7, 1e4))] | None = None
    """The register's smallest step."""
    pulse_resolution: Annotated[float, exact(ranges.PULSE_RESOLUTION)] | None = None
    """The fraction of a pulse that interpolation resolves; one pulse if absent (7.1.3.4)."""
    trade_use: Flag = False
    online: Flag = False
    """Verified where it is installed (7.3.4.2)."""
    bore: Text | None = None
    """Nominal, such as DN50."""
    pressure_loss: Pressure | None = None
    """At the largest flow (7.1.3.9)."""
    working_viscosity: Viscosity | None = None
    """Of the liquid that it measures in service (appendix A)."""
    other_working_viscosity: Viscosity | None = None
    """The other end of the range, for a meter that measures several liquids (A.5)."""
    viscosity_correction: Annotated[Quantity, quantity(Range("%", -5, 5))] | None = None
    """From the maker's manual: the error on the working liquid less that on the test liquid (A.6)."""

    @property
    def mpe(self) -> float:
        """Table 2, in %."""
        return float(self.accuracy_class)

    @model_validator(mode="after")
    def _flows_in_order(self) -> Self:
        if self.min_flow and self.max_flow and self.min_flow > self.max_flow:
            raise ValueError("min_flow is above max_flow")
        return self


class MeterChecks(Checks):
    nameplate: Check | None = None
    appearance: Check | None = None
    leak_tightness: Check | None = None


class MeterSetup(Section):
    back_pressure: Pressure | None = None
    """The lowest gauge pressure downstream of the meter (7.1.3.9)."""
    tap_diameter: Annotated[float, exact(ranges.LENGTH)] | None = None
    """Of the pressure tapping (7.1.3.7)."""
    circulation_flow: Flow | None = None
    """Before the test (7.3.2.2)."""
    circulation_time: Time | None = None
    leak_test_time: Time | None = None
    """7.3.3."""
    viscosity_effect: Annotated[float, exact(ranges.RELATIVE_ERROR)] | None = None
    """The error that the test liquid's other viscosity brings (A.1)."""


class MeterJob(Job):
    item: Meter
    reference: Text | None = None
    """The entry of `equipment` that gives Q_s."""
    checks: MeterChecks = Field(default_factory=MeterChecks)
    setup: MeterSetup = Field(default_factory=MeterSetup)

    @property
    def reference_type(self) -> str:
        """A rig's bench serves as a scale."""
        return self.equipment[self.reference].type.replace("rig", "scale") if self.reference else ""

    @model_validator(mode="after")
    def _has_reference(self) -> Self:
        standard = [name for name, entry in self.equipment.items() if entry.type not in ("sensor", "weights")]
        if self.reference not in standard and (self.reference or self.table_paths()):
            found = f"found '{self.reference}', which is no" if self.reference else "is missing; it names the"
            raise ValueError(f"reference: {found} standard in equipment{suggestion(self.reference or '', standard)}")
        entry = self.equipment[self.reference] if self.reference else None
        if entry and entry.type == "master_meter" and not entry.k_factor and not entry.from_record:
            raise ValueError(f"equipment.{self.reference}: a master meter used as the reference needs k_factor")
        return self


_AT_REFERENCE = "标准装置数据 标准装置 装置 reference standard"
_T_STANDARD = Column(
    "t_standard", ranges.TEMPERATURE, "装置温度 标准器温度 装置处温度 温度", "t_s", heading=_AT_REFERENCE
)
_P_INLET = Column("p_inlet", ranges.GAUGE_PRESSURE, "进口压力 入口压力 压力进口 压力入口", "p_s1 p_in")
_P_OUTLET = Column("p_outlet", ranges.GAUGE_PRESSURE, "出口压力 压力出口", "p_s2 p_out")
_REFERENCE_COLUMNS = {
    "ball_prover": (standards.T_INLET, standards.T_OUTLET, _P_INLET, _P_OUTLET),
    "piston_prover": (
        replace(standards.T_OUTLET, wordings="出口温度 温度", symbols="t_s2 t_s", heading=_AT_REFERENCE),
        replace(_P_OUTLET, wordings="出口压力 压力", symbols="p_s2 p_s", heading=_AT_REFERENCE),
        standards.T_ROD,
        Column(
            "passes", Range("", 1, 1000), "行程数 行程次数 运行次数", required=False, scope="row_or_run", whole=True
        ),
    ),
    "tank": (*standards.FILL_COLUMNS, _T_STANDARD),
    "scale": (_T_STANDARD, standards.MASS, standards.AIR_DENSITY, standards.DENSITY),
    "master_meter": (
        _T_STANDARD,
        Column(
            "p_standard", ranges.GAUGE_PRESSURE, "装置压力 标准表压力 装置处压力 压力", "p_s", heading=_AT_REFERENCE
        ),
        Column("master_pulses", ranges.COUNT, "标准表脉冲数 标准流量计脉冲数 脉冲数", "N_s", heading=_AT_REFERENCE),
    ),
}


def tables(job: MeterJob) -> dict[str, TableSpec]:
    reference = _REFERENCE_COLUMNS.get(job.reference_type, ())
    measured = any(name.endswith("density") and "air" not in name for e in job.equipment.values() for name in e.reads)
    if measured or not (job.liquid.density_15 or job.liquid.density_20 or job.liquid.hydrometer):
        # Otherwise the form's 工况密度 was calculated from the liquid's density, whose uncertainty must not be lost.
        reference = tuple(
            replace(c, wordings=f"{c.wordings} 工况密度") if c.name == "density" else c for c in reference
        )
    by_factor = job.procedure == "meter_k_factor"
    register = Column(
        "indicated",
        ranges.VOLUME,
        "流量计示值 累积流量 示值",
        "Q Q_ij",
        False,
        heading=standards.PULSES.heading,
        unless="pulses",
    )
    columns = (
        Column("set_flow", ranges.FLOW, "流量 流量点 设定流量 检定流量 检定点", "q q_i", scope="group"),
        standards.DURATION,
        *reference,
        *([standards.PULSES] if by_factor else [standards.PULSES.optional(), register]),
        standards.T_METER,
        standards.P_METER,
        Column("t_change", ranges.TEMPERATURE_CHANGE, "温度变化", "Δt", required=False),
        Column("p_change", ranges.PRESSURE_CHANGE, "压力变化", "Δp", required=False),
    )
    alternatives = () if by_factor else ((("pulses",), ("indicated",)),)
    return {"runs": TableSpec(columns, alternatives, calculated="累积流量 Q_s 工况密度 ρ")}
