"""The job and tables of JJG 259."""

import re
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from provebook.basis.messages import say
from provebook.inputs.jobs import accuracy_classes, ranges
from provebook.inputs.jobs.fields import Check, Flag, Section, choice, exact, one_of_classes, quantity
from provebook.inputs.jobs.liquid import Liquid
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.jobs.schema import KINDS, Checks, Item, Job, Options
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.plausible import Range
from provebook.regulations.common import standards

from . import appendix_b

MATERIAL_EXPANSION = {"stainless": 50e-6, "carbon_steel": 33e-6}  # /°C, 7.2.4.6 a ⑧
_SOURCE = choice(distilled="蒸馏水", tap="自来水")
Length = Annotated[float, exact(ranges.LENGTH)]
Time = Annotated[float, exact(ranges.DURATION)]


class Tank(Item):
    accuracy_class: Annotated[str, one_of_classes("1", "2", "3")] = Field(alias="class")
    nominal_volume: Annotated[float, exact(ranges.VOLUME)]
    expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """Cubical; or give `material`."""
    material: (
        Annotated[str, choice(stainless="不锈钢 stainless_steel 1Cr18Ni9Ti", carbon_steel="碳素钢 碳钢")] | None
    ) = None
    scale_length: Length | None = None
    """Of the neck's scale, whose zero is at the bottom."""
    mpe: Annotated[float, exact(Range("%", 0.05, 0.1))] = 0.1
    """In class 3."""
    wall_thickness: Annotated[float, exact(ranges.WALL)] | None = None
    neck_factor: Annotated[Quantity, quantity(ranges.NECK_FACTOR)] | None = None
    """Used if there is no neck table; the test is then invalid."""
    vehicle_mounted: Flag = False
    level_compensated: Flag = False
    """It has three level tubes, and all three must be read."""
    cone_angle: Annotated[float, exact(Range("°", 1, 180))] | None = None
    """The wider of the upper and lower cones (6.1.5)."""
    spirit_level: Annotated[float, exact(ranges.PERCENTAGE)] | None = None
    """Its division, such as 0.05 mm/m (6.1.6)."""
    tube_bore: Length | None = None
    """Of the level tube (6.2.2)."""
    line_width: Length | None = None
    """Of the scale's and the vernier's lines (6.2.3)."""
    ring_line_width: Length | None = None
    """Of the line on the vernier's ring (6.2.4)."""

    def permitted(self, accuracy_class: str) -> float:
        """Table 1, in %."""
        return self.mpe if accuracy_class == "3" else accuracy_classes.TANK_MPE[accuracy_class]

    @model_validator(mode="after")
    def _expansion_of_material(self) -> Self:
        if self.material and not self.expansion:
            self.expansion = Quantity(MATERIAL_EXPANSION[self.material], "/°C")
        return self


class TankChecks(Checks):
    appearance: Check | None = None
    leak_tightness: Check | None = None
    venting_draining: Check | None = None
    material_wall: Check | None = None
    mechanical_strength: Check | None = None
    """Type evaluation only."""


class TankWater(Liquid):
    source: Annotated[str, _SOURCE] | None = None
    """By default distilled below 20 L and tap water from there."""
    conductivity: Annotated[float, exact(Range("mS/m", 0, 1000))] | None = None
    """Of distilled water at 20 °C (7.2.2.1 a)."""

    @model_validator(mode="before")
    @classmethod
    def _source_from_name(cls, data: Any) -> Any:
        called = str(data.get("name")).casefold() if isinstance(data, dict) else ""
        source = (
            "distilled" if re.search("蒸馏|distilled", called) else "tap" if re.search("自来|tap", called) else None
        )
        if source and data.get("source") and _SOURCE.read(data["source"]) != source:
            raise ValueError(say("name and source are different waters"))
        return data | {"source": source} if source else data

    @model_validator(mode="after")
    def _is_water(self) -> Self:
        if self.name != "water":
            raise ValueError(say("JJG 259 verifies with water"))
        return self


class TankConditions(Section):
    soak_time: Time | None = None
    """How long the tank stood filled before the test (7.2.2.1 f, 7.2.4.2)."""
    water_standing_time: Time | None = None
    """How long the water stood in the room (7.2.2.1 g)."""
    drip_time: Time | None = None
    """7.2.4.6."""
    venting_level_change: Annotated[float, exact(ranges.LEVEL)] | None = None
    """When the filled tank is tapped (6.5)."""
    test_pressure: Annotated[float, exact(Range("kPa", 0, 5000))] | None = None
    """Type evaluation (7.2.4.5)."""
    test_pressure_time: Time | None = None


class TankOptions(Options):
    allow_downgrade: Flag = False
    """Grant the best lower class that is met (7.2.5.3)."""
    water_density: Annotated[Literal["table", "tanaka"], choice("table", "tanaka")] = "table"
    """Of distilled water: appendix A, or Tanaka's formula."""


class TankJob(Job):
    kind: Annotated[str, choice(**KINDS, type_evaluation="型式评价")]
    item: Tank
    checks: TankChecks = Field(default_factory=TankChecks)
    liquid: TankWater = Field(default_factory=TankWater)
    test_conditions: TankConditions = Field(default_factory=TankConditions)
    options: TankOptions = Field(default_factory=TankOptions)

    @property
    def distilled(self) -> bool:
        return self.liquid.source == "distilled" if self.liquid.source else self.item.nominal_volume < 20

    def implied_reads(self, identifier: str) -> list[str]:
        """The only set of weights is what the water is weighed against, if it is given by its class."""
        weights = [name for name, entry in self.equipment.items() if entry.type == "weights"]
        if (
            self.procedure == "tank_gravimetric"
            and weights == [identifier]
            and accuracy_classes.class_limit(self.equipment[identifier])
        ):
            return ["mass", "weights"]
        return super().implied_reads(identifier)

    @property
    def near_the_limit(self) -> float:
        """An honest class 1 tank's U is about its permissible error."""
        return 1.5 if self.procedure == "tank_gravimetric" else super().near_the_limit

    @model_validator(mode="after")
    def _has_expansion(self) -> Self:
        if "runs" in self.table_paths() and not self.item.expansion:
            raise ValueError(say("the calculation needs item.expansion or item.material"))
        return self


TUBES = ("level_1", "level_2", "level_3")
SWINGS = tuple(f"swing_{weighing}{turn}" for weighing in "123" for turn in "abc")
_LEVELS = (
    Column(
        "level", ranges.LEVEL, "标尺读数 被检金属量器标尺读数 液位 液位高度", "h h_i", False, "run", unless="level_1"
    ),
    *(
        Column(f"level_{n}", ranges.LEVEL, f"标尺读数{n} 液位{n} 液位高度{n}", f"h_{n} h_i{n}", False, "run")
        for n in "123"
    ),
)
_ANY_LEVEL = (("level",), TUBES)
_NECK = TableSpec(
    (
        standards.RUN.optional(),
        Column("volume_added", Range("mL", 0.01, 1e7), "注入水体积 计量颈注入水体积", "V"),
        Column("level_low", ranges.LEVEL, "起始标尺读数 标尺读数 计量颈标尺读数", "H_a"),
        Column("level_high", ranges.LEVEL, "终止标尺读数 标尺读数 计量颈标尺读数", "H_b"),
    )
)
_GRAVIMETRIC = TableSpec(
    (
        standards.RUN.optional(),
        Column("t_water", Range("°C", 0, 100), "水温度 水温", "t t_w"),
        standards.AIR_DENSITY,
        *_LEVELS,
        Column("hydrometer", Range("g/cm3", 0.9, 1.1), "密度计读数 密度计示值", "ρ_20", False, "row_or_run"),
        replace(standards.MASS, wordings="天平示值 水质量 表观质量 质量", required=False, unless="weights"),
        Column("weights", Range("g", 1, 1e7), "砝码质量 标准砝码质量", "B", False),
        Column("trim", Range("g", -1e5, 1e5), "补加砝码 平衡补加砝码 添加的砝码", "b", False),
        Column("sensitivity_weight", Range("g", 1e-5, 1e4), "感量砝码 分度值砝码", "r g", False),
        *(
            Column(
                name, Range("", -1000, 1000), f"天平读数{name[-2:]}", f"l_{name[-2]}{'abc'.index(name[-1]) + 1}", False
            )
            for name in SWINGS
        ),
    ),
    alternatives=(_ANY_LEVEL, (("mass",), ("weights", "trim", "sensitivity_weight", *SWINGS))),
    unique=("run",),
    calculated="密度计示值修正值 相差质量 水密度",
    block_reader=appendix_b,
)
_COMPARISON = TableSpec(
    (
        standards.RUN,
        *standards.FILL_COLUMNS,
        Column("t_standard", Range("°C", 0, 100), "标准金属量器水温 标准器水温 标准器温度", "t_1 t_s"),
        Column("t_tank", Range("°C", 0, 100), "被检金属量器水温 被检量器水温", "t_2", scope="run"),
        *_LEVELS,
    ),
    alternatives=(_ANY_LEVEL,),
    calculated="被检金属量器 H_f H_i V_20 平均值",
)


def tables(job: TankJob) -> dict[str, TableSpec]:
    return {"neck": _NECK, "runs": _GRAVIMETRIC if job.procedure == "tank_gravimetric" else _COMPARISON}
