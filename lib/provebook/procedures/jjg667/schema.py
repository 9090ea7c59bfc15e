"""The job and table of JJG 667."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from ...basis.errors import suggestion
from ...basis.messages import say
from ...jobs import ranges
from ...jobs.fields import Check, Flag, Section, Text, exact, one_of_classes, quantity
from ...jobs.quantities import Quantity
from ...jobs.schema import Checks, Item, Job
from ...properties.petroleum import SIXTY_FAHRENHEIT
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
    compensated_to: Annotated[float, exact(Range("°C", 15, 20))] | None = None
    """For a meter that shows its volume at 15 °C, 20 °C or 60 °F, and not at its own temperature."""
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
            raise ValueError(say("min_flow is above max_flow"))
        return self

    @field_validator("compensated_to")
    @classmethod
    def _is_a_base_temperature(cls, stated: float) -> float:
        for base in (15.0, 20.0, SIXTY_FAHRENHEIT):
            if abs(stated - base) < 0.05:  # 60 °F may be written as 15.6 °C.
                return base
        raise ValueError(say("expected 15 °C, 20 °C or 60 °F"))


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
        hint = suggestion(self.reference or "", standard)
        if self.reference and self.reference not in standard:
            raise ValueError(
                say(
                    "reference: found '{name}', which is no standard in equipment{hint}", name=self.reference, hint=hint
                )
            )
        if not self.reference and self.table_paths():
            raise ValueError(say("reference: is missing; it names the standard in equipment{hint}", hint=hint))
        return self

    @property
    def master_shows_litres(self) -> bool:
        entry = self.equipment.get(self.reference or "")
        return entry is not None and entry.type == "master_meter" and not (entry.k_factor or entry.from_record)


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


_FIELD_PROVER = (
    standards.T_PROVER,
    Column(
        "p_prover",
        ranges.GAUGE_PRESSURE,
        "体积管压力 体积管平均压力",
        "p_p",
        False,
        unless="p_inlet p_outlet",
        instead_of="p_inlet p_outlet",
    ),
)
_ACTUAL_FLOW = Column(
    "actual_flow",
    ranges.FLOW,
    "实际流量 实测流量 瞬时流量 平均流量",
    "q_ij",
    False,
    unless="duration",
    instead_of="duration",
)
_AT_MASTER = f"{_AT_REFERENCE} 标准表 标准流量计 master"
_MASTER_VOLUME = Column(
    "master_volume",
    ranges.VOLUME,
    "标准表示值 标准表读数 标准表累积流量 标准流量计示值 标准器示值",
    "V_s",
    heading=_AT_MASTER,
)


def _register_ends(prefix: str, whose: Sequence[str], heading: str, unless: str = "") -> Iterator[Column]:
    """A register that is read at the start and at the end of a run. Its name may also head 起始 and 终止 together."""
    for end, ways in (("start", "起始 初始 开始 初 始 起"), ("end", "终止 结束 最终 终 末 止")):
        wordings = [f"{who}{way}{what}" for who in whose for way in ways.split() for what in ("示值", "读数", "值")]
        wordings += [f"{who}{what}{way}" for who in whose for way in ways.split() for what in ("示值", "读数")]
        wordings += [f"{each}{symbol}" for each in wordings for symbol in ("Q", "Q_0", "Q_1", "Q_2", "V_1", "V_2")]
        yield Column(
            f"{prefix}_{end}",
            ranges.REGISTER,
            " ".join(wordings[:2]),
            "",
            False,
            heading=heading,
            unless=unless,
            also=" ".join(wordings),
        )


def _with_field_columns(spec: TableSpec, job: MeterJob) -> TableSpec:
    """What field sheets have in place of the regulation's columns. Each follows the column that it stands in for."""
    following: dict[str, list[Column]] = {"duration": [_ACTUAL_FLOW]}
    differences = []
    if job.reference_type.endswith("prover"):
        following["p_outlet"] = list(_FIELD_PROVER)
    if "indicated" in spec.by_name:
        following["indicated"] = list(
            _register_ends("indicated", ("", "流量计", "被检表", "被检流量计"), standards.PULSES.heading, "pulses")
        )
        differences.append(("indicated", "indicated_start", "indicated_end"))
    columns = [each for column in spec.columns for each in (column, *following.get(column.name, ()))]
    if job.master_shows_litres:
        at = columns.index(spec.by_name["master_pulses"])
        # It is known only to be refused. A bare 脉冲数 is then the meter's.
        pulses = replace(columns[at], wordings="标准表脉冲数 标准流量计脉冲数", required=False)
        pulses = replace(pulses, unless="master_volume", instead_of="master_volume")
        columns[at : at + 1] = [
            _MASTER_VOLUME,
            *_register_ends("master", ("标准表", "标准流量计", "标准器"), _AT_MASTER),
            pulses,
        ]
        differences.append(("master_volume", "master_start", "master_end"))
    elif job.reference_type == "master_meter":
        columns.append(replace(_MASTER_VOLUME, required=False, unless="master_pulses", instead_of="master_pulses"))
    return replace(spec, columns=tuple(columns), differences=tuple(differences))


def tables(job: MeterJob) -> dict[str, TableSpec]:
    reference = _REFERENCE_COLUMNS.get(job.reference_type, ())
    measured = any(name.endswith("density") and "air" not in name for e in job.equipment.values() for name in e.reads)
    if measured or not job.liquid.stated_density:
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
    spec = TableSpec(columns, alternatives, calculated="累积流量 Q_s 工况密度 ρ")
    return {"runs": _with_field_columns(spec, job)}
