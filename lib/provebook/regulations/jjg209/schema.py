"""This module defines the keys of a prover's job and the columns of its tables, under JJG 209."""

import datetime
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from provebook.basis.messages import say
from provebook.inputs.jobs import ranges
from provebook.inputs.jobs.adjustment import with_as_found
from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.fields import Check, Date, Flag, Section, Text, choice, exact, quantity
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.jobs.schema import Checks, Item, Job, Options, Previous
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.regulations.common import standards
from provebook.regulations.common.standards import for_run
from provebook.results.content import Results

# Each of these keys belongs to one kind of prover only.
_BALL_PROVER_KEYS = ("expansion", "sphere_diameter")
_PISTON_PROVER_KEYS = ("linear_expansion", "rod_expansion", "side")


class Prover(Item):
    type: Annotated[str, choice(unidirectional="单向 单向型", bidirectional="双向 双向型", piston="活塞 活塞式")]
    side: Annotated[str, choice(upstream="上游", downstream="下游")] | None = None
    """For a piston prover, say which of its two volumes is verified (7.3.4.3)."""
    diameter: Annotated[Quantity, quantity(ranges.DIAMETER)] | None = None
    """Give the inner diameter of the standard volume section."""
    wall_thickness: Annotated[Quantity, quantity(ranges.WALL)] | None = None
    modulus: Annotated[Quantity, quantity(ranges.MODULUS)] | None = None
    expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """For a ball prover, give the cubical expansion coefficient."""
    linear_expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """For a piston prover, give the tube's linear expansion coefficient."""
    rod_expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """For a piston prover, give the detector rod's linear expansion coefficient."""
    altered: Flag = False
    """Set this if work since the last verification may have changed the volume (7.3.7.2)."""
    displacer: Text | None = None
    """Give the displacer's number."""
    sphere_diameter: Annotated[float, exact(ranges.DIAMETER)] | None = None
    """Give the diameter of the filled sphere (4.2.3)."""
    seal: Text | None = None
    """Give the numbers of the seals put on the detector switches (7.4.1)."""
    seal_found: Text | None = None
    """Give the numbers of the seals found on arrival."""

    def needed_dimensions(self) -> tuple[str, ...]:
        """Return the keys of the dimensions and steel constants that the equations need for this type of prover."""
        thermal = ("linear_expansion", "rod_expansion") if self.type == "piston" else ("expansion",)
        return ("diameter", "wall_thickness", "modulus", *thermal)

    @model_validator(mode="after")
    def _check_keys_suit_type(self) -> Self:
        foreign_keys = _BALL_PROVER_KEYS if self.type == "piston" else _PISTON_PROVER_KEYS
        stray = [key for key in foreign_keys if getattr(self, key)]
        if stray:
            raise ValueError(
                say(
                    "a {type} prover has no {stray}; it takes {needed}",
                    type=self.type,
                    stray=", ".join(stray),
                    needed=", ".join(self.needed_dimensions()),
                )
            )
        return self


class ProverChecks(Checks):
    appearance: Check | None = None
    """This inspection covers the documents too (6.1, 6.2)."""
    leak_tightness: Check | None = None


class ProverConditions(Section):
    water_supply: Annotated[float, exact(ranges.VOLUME._replace(high=1e9))] | None = None
    """Give the volume of circulating water at hand (7.1.2.2)."""
    auxiliary_volume: Annotated[float, exact(ranges.VOLUME)] | None = None
    """Give the volume of the line from the prover to the standard (7.1.3.1)."""
    leak_test_time: Annotated[float, exact(ranges.DURATION)] | None = None
    """Say how long the leak test lasted (7.3.2)."""
    before_date: Date | None = None
    """In the master meter method, give the day of the first step (B.3.2)."""
    after_date: Date | None = None
    """In the master meter method, give the day of the third step (B.3.2)."""


class PreviousVolume(Previous):
    volume: Annotated[Quantity, quantity(ranges.VOLUME)] | None = None
    """Give the volume V0 from the last certificate."""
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
    def _check_dimensions_given(self) -> Self:
        lacking = [f"item.{key}" for key in self.item.needed_dimensions() if not getattr(self.item, key)]
        if lacking and self.table_paths():
            raise ValueError(say("the calculation needs {lacking}", lacking=", ".join(lacking)))
        return self

    @property
    def is_altered(self) -> bool:
        """Tell whether work since the last verification may have changed the volume, as an adjustment does."""
        return self.item.altered or self.is_adjusted

    def before_adjustment(self, known: Results | None) -> Self:
        """Return the job of the prover as it was found, whose volume can still be compared with the last period's."""
        tables = {name: path for name, path in self.tables.items() if name != "as_found"}
        return self.model_copy(update={"tables": tables})

    def is_transfer_standard(self, entry: Equipment) -> bool:
        """Tell whether this entry is the master meter, whose K-factor the test itself finds."""
        return self.procedure == "prover_master_meter" and entry.type == "master_meter"

    def test_days(self) -> list[datetime.date]:
        """Return the job's date, and any other day stated for a step of the master meter method."""
        step_days = (self.test_conditions.before_date, self.test_conditions.after_date)
        return [self.date, *(day for day in step_days if day)]

    def is_label_of_a_standard(self, label: str) -> bool:
        """Tell whether a label on a sheet names a meter (流量计 or 表), which here is a standard and not the item."""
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


def _prover_table(
    is_piston: bool, is_bidirectional: bool, *method_columns: Column, unique: tuple[str, ...] = ()
) -> TableSpec:
    """Return a table that has the columns of one method, among those that every prover's table has."""
    rod_columns = [for_run(standards.T_ROD)] if is_piston else []
    columns = (
        standards.RUN,
        _DIRECTION if is_bidirectional else _DIRECTION.optional(),
        *method_columns,
        for_run(standards.T_INLET, required=False),
        for_run(standards.T_OUTLET, required=False),
        for_run(standards.T_PROVER, required=False),
        replace(_PRESSURE, symbols="p_p p_prover"),
        *rod_columns,
        replace(standards.DURATION, scope="pass", required=False),
    )
    inlet_or_outlet = (("t_inlet",), ("t_outlet",))
    return TableSpec(columns, alternatives=(inlet_or_outlet,), unique=unique, calculated="V_ps 体积管标准容积 换算容积")


def tables(job: ProverJob) -> dict[str, TableSpec]:
    """Return the tables that this job may have, by name."""
    return with_as_found(job, _tables_of_method(job))


def _tables_of_method(job: ProverJob) -> dict[str, TableSpec]:
    is_piston = job.item.type == "piston"
    is_bidirectional = job.item.type == "bidirectional"
    if job.procedure == "prover_volumetric":
        return {"runs": _prover_table(is_piston, is_bidirectional, *standards.FILL_COLUMNS, _T_STANDARD)}
    if job.procedure == "prover_gravimetric":
        weighing_columns = (standards.MASS, standards.DENSITY, standards.AIR_DENSITY, _T_STANDARD)
        return {"runs": _prover_table(is_piston, is_bidirectional, *weighing_columns)}

    meter_columns = (standards.PULSES, for_run(standards.T_METER), for_run(standards.P_METER))
    one_row_per_pass = ("run", "direction")
    is_master_piston = any(entry.type == "piston_prover" for entry in job.equipment.values())
    # The master prover may have one direction or two, so its column of directions is optional.
    on_master = _prover_table(is_master_piston, False, *meter_columns, unique=one_row_per_pass)
    on_item = _prover_table(is_piston, is_bidirectional, *meter_columns, unique=one_row_per_pass)
    return {
        "before": replace(on_master, titles=r"检定前|第一步|\bbefore\b"),
        "runs": replace(on_item, titles=r"检定数据|被检体积管|第二步|\bruns\b"),
        "after": replace(on_master, titles=r"检定后|第三步|\bafter\b"),
    }
