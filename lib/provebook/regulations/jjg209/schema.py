"""The job and tables of JJG 209."""

import datetime
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from provebook.basis.messages import say
from provebook.inputs.jobs import ranges
from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.fields import Check, Date, Flag, Section, Text, choice, exact, quantity
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.jobs.schema import Checks, Item, Job, Options, Previous
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.regulations.common import standards
from provebook.regulations.common.standards import for_run


class Prover(Item):
    type: Annotated[str, choice(unidirectional="单向 单向型", bidirectional="双向 双向型", piston="活塞 活塞式")]
    side: Annotated[str, choice(upstream="上游", downstream="下游")] | None = None
    """Piston prover: which of its two volumes (7.3.4.3)."""
    diameter: Annotated[Quantity, quantity(ranges.DIAMETER)] | None = None
    """Inner, of the standard volume section."""
    wall_thickness: Annotated[Quantity, quantity(ranges.WALL)] | None = None
    modulus: Annotated[Quantity, quantity(ranges.MODULUS)] | None = None
    expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """Ball prover: cubical."""
    linear_expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """Piston prover: of the tube."""
    rod_expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """Piston prover: of the detector rod, linear."""
    altered: Flag = False
    """Work since the last verification may have changed its volume (7.3.7.2)."""
    displacer: Text | None = None
    """The displacer's number."""
    sphere_diameter: Annotated[float, exact(ranges.DIAMETER)] | None = None
    """Of the filled sphere (4.2.3)."""
    seal: Text | None = None
    """The numbers of the seals put on the detector switches (7.4.1)."""
    seal_found: Text | None = None
    """The numbers of the seals found on arrival."""

    def needed(self) -> tuple[str, ...]:
        thermal = ("linear_expansion", "rod_expansion") if self.type == "piston" else ("expansion",)
        return ("diameter", "wall_thickness", "modulus", *thermal)

    @model_validator(mode="after")
    def _suits_type(self) -> Self:
        foreign = (
            ("expansion", "sphere_diameter") if self.type == "piston" else ("linear_expansion", "rod_expansion", "side")
        )
        if stray := [key for key in foreign if getattr(self, key)]:
            raise ValueError(
                say(
                    "a {type} prover has no {stray}; it takes {needed}",
                    type=self.type,
                    stray=", ".join(stray),
                    needed=", ".join(self.needed()),
                )
            )
        return self


class ProverChecks(Checks):
    appearance: Check | None = None
    """With the documents (6.1, 6.2)."""
    leak_tightness: Check | None = None


class ProverConditions(Section):
    water_supply: Annotated[float, exact(ranges.VOLUME._replace(high=1e9))] | None = None
    """The circulating water at hand (7.1.2.2)."""
    auxiliary_volume: Annotated[float, exact(ranges.VOLUME)] | None = None
    """Of the line from the prover to the standard (7.1.3.1)."""
    leak_test_time: Annotated[float, exact(ranges.DURATION)] | None = None
    """7.3.2."""
    before_date: Date | None = None
    """Master meter method: the day of the first step (B.3.2)."""
    after_date: Date | None = None
    """And of the third."""


class PreviousVolume(Previous):
    volume: Annotated[Quantity, quantity(ranges.VOLUME)] | None = None
    """V0, from the last certificate."""
    seal: Text | None = None


class ProverOptions(Options):
    certify_after_drift: Flag = False
    """Certify for 12 months a prover that misses the reproducibility of 5.2, as 7.5 allows."""


class ProverJob(Job):
    item: Prover
    checks: ProverChecks = Field(default_factory=ProverChecks)
    test_conditions: ProverConditions = Field(default_factory=ProverConditions)
    previous: PreviousVolume | None = None
    options: ProverOptions = Field(default_factory=ProverOptions)

    @model_validator(mode="after")
    def _dimensioned(self) -> Self:
        lacking = [f"item.{key}" for key in self.item.needed() if not getattr(self.item, key)]
        if lacking and self.table_paths():
            raise ValueError(say("the calculation needs {lacking}", lacking=", ".join(lacking)))
        return self

    def is_transfer_standard(self, entry: Equipment) -> bool:
        return self.procedure == "prover_master_meter" and entry.type == "master_meter"

    def test_days(self) -> list[datetime.date]:
        steps = (self.test_conditions.before_date, self.test_conditions.after_date)
        return [self.date, *filter(None, steps)]

    def is_label_of_a_standard(self, label: str) -> bool:
        return self.procedure == "prover_master_meter" and ("流量计" in label or "表" in label)


_DIRECTION = Column(
    "direction",
    None,
    "方向 运行方向 行程",
    scope="group",
    choices=choice(forward="正向 正 正行程 fwd", reverse="反向 反 逆向 反行程 rev"),
)
_PRESSURE = Column(
    "pressure",
    ranges.GAUGE_PRESSURE,
    "体积管压力 介质压力 出口压力 表压力 压力",
    "p_p",
    scope="run",
    heading="体积管 prover",
)
_T_STANDARD = Column(
    "t_standard", ranges.TEMPERATURE, "标准器温度 标准器水温 量器温度 量器水温 标准量器水温 容器水温", "t_s"
)


def _prover_table(piston: bool, bidirectional: bool, *readings: Column, unique: tuple[str, ...] = ()) -> TableSpec:
    columns = (
        standards.RUN,
        _DIRECTION if bidirectional else _DIRECTION.optional(),
        *readings,
        for_run(standards.T_INLET, required=False),
        for_run(standards.T_OUTLET, required=False),
        for_run(standards.T_PROVER, required=False),
        replace(_PRESSURE, symbols="p_p p_prover"),
        *([for_run(standards.T_ROD)] if piston else []),
        replace(standards.DURATION, scope="pass", required=False),
    )
    return TableSpec(
        columns, alternatives=((("t_inlet",), ("t_outlet",)),), unique=unique, calculated="V_ps 体积管标准容积 换算容积"
    )


def tables(job: ProverJob) -> dict[str, TableSpec]:
    piston, bidirectional = job.item.type == "piston", job.item.type == "bidirectional"
    if job.procedure == "prover_volumetric":
        return {"runs": _prover_table(piston, bidirectional, *standards.FILL_COLUMNS, _T_STANDARD)}
    if job.procedure == "prover_gravimetric":
        weighing = (standards.MASS, standards.DENSITY, standards.AIR_DENSITY, _T_STANDARD)
        return {"runs": _prover_table(piston, bidirectional, *weighing)}
    meter, once = (standards.PULSES, for_run(standards.T_METER), for_run(standards.P_METER)), ("run", "direction")
    master = _prover_table(
        any(each.type == "piston_prover" for each in job.equipment.values()), False, *meter, unique=once
    )
    return {
        "before": replace(master, titles=r"检定前|第一步|\bbefore\b"),
        "runs": replace(
            _prover_table(piston, bidirectional, *meter, unique=once), titles=r"检定数据|被检体积管|第二步|\bruns\b"
        ),
        "after": replace(master, titles=r"检定后|第三步|\bafter\b"),
    }
