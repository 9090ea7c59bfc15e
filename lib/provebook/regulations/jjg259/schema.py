"""This module defines the keys of a tank's job and the columns of its tables, under JJG 259."""

import re
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from provebook.basis.messages import say
from provebook.inputs.jobs import accuracy_classes, ranges
from provebook.inputs.jobs.adjustment import with_as_found
from provebook.inputs.jobs.fields import Check, Flag, Section, choice, exact, quantity
from provebook.inputs.jobs.liquid import Liquid
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.jobs.schema import KINDS, Checks, ItemWithClass, Job, Options, class_of_item
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.plausible import Range
from provebook.regulations.common import standards
from provebook.results.content import Results

from . import appendix_b

# These cubical expansion coefficients are in /°C, from 7.2.4.6 a ⑧.
_MATERIAL_EXPANSION = {"stainless": 50e-6, "carbon_steel": 33e-6}
_WATER_SOURCE = choice(distilled="蒸馏水", tap="自来水")
Length = Annotated[float, exact(ranges.LENGTH)]
Level = Annotated[float, exact(ranges.LEVEL)]
Time = Annotated[float, exact(ranges.DURATION)]


class Tank(ItemWithClass):
    ASSUMED_CLASS = "3"
    stated_class: Annotated[str, class_of_item("1", "2", "3")] = Field(alias="class")
    nominal_volume: Annotated[float, exact(ranges.VOLUME)]
    expansion: Annotated[Quantity, quantity(ranges.SOLID_EXPANSION)] | None = None
    """Give the cubical expansion coefficient, or give `material`."""
    material: (
        Annotated[str, choice(stainless="不锈钢 stainless_steel 1Cr18Ni9Ti", carbon_steel="碳素钢 碳钢")] | None
    ) = None
    scale_length: Length | None = None
    """Give the length of the neck's scale, whose zero is at the bottom."""
    mark: Level | None = None
    """A calibration states the volume at this level of the scale. By default the test finds the mark."""
    mpe: Annotated[float, exact(Range("%", 0.05, 0.1))] = 0.1
    """This permissible error applies in class 3 only."""
    wall_thickness: Annotated[float, exact(ranges.WALL)] | None = None
    neck_factor: Annotated[Quantity, quantity(ranges.NECK_FACTOR)] | None = None
    """This value is used if there is no neck table, but the test is then invalid."""
    vehicle_mounted: Flag = False
    level_compensated: Flag = False
    """Set this if the tank has three level tubes. All three must then be read."""
    cone_angle: Annotated[float, exact(Range("°", 1, 180))] | None = None
    """Give the wider angle of the upper and lower cones (6.1.5)."""
    spirit_level: Annotated[float, exact(ranges.PERCENTAGE)] | None = None
    """Give the spirit level's division, such as 0.05 mm/m (6.1.6)."""
    tube_bore: Length | None = None
    """Give the bore of the level tube (6.2.2)."""
    line_width: Length | None = None
    """Give the width of the lines on the scale and the vernier (6.2.3)."""
    ring_line_width: Length | None = None
    """Give the width of the line on the vernier's ring (6.2.4)."""

    def mpe_of_class(self, accuracy_class: str) -> float:
        """Return the permissible error that table 1 gives this tank in that class, in %."""
        return self.mpe if accuracy_class == "3" else accuracy_classes.TANK_MPE[accuracy_class]

    @model_validator(mode="after")
    def _take_expansion_from_material(self) -> Self:
        if self.material and not self.expansion:
            self.expansion = Quantity(_MATERIAL_EXPANSION[self.material], "/°C")
        return self


class TankAsFound(Section):
    """The tank as its last certificate gave it. The default is the previous record, or else the tank as left."""

    mark: Level
    """The runs before the adjustment are reduced to this level."""
    volume: Annotated[float, exact(ranges.VOLUME)] | None = None
    """This volume was certified at that mark. The default is the nominal volume."""


class TankChecks(Checks):
    appearance: Check | None = None
    leak_tightness: Check | None = None
    venting_draining: Check | None = None
    material_wall: Check | None = None
    mechanical_strength: Check | None = None
    """Only a type evaluation needs this inspection."""


class TankWater(Liquid):
    source: Annotated[str, _WATER_SOURCE] | None = None
    """The default is distilled water below 20 L, and tap water from 20 L up."""
    conductivity: Annotated[float, exact(Range("mS/m", 0, 1000))] | None = None
    """Give the conductivity of the distilled water at 20 °C (7.2.2.1 a)."""

    @model_validator(mode="before")
    @classmethod
    def _take_source_from_name(cls, data: Any) -> Any:
        """Set `source` if the liquid's name tells it, as "distilled water" does."""
        if not isinstance(data, dict):
            return data
        name = str(data.get("name")).casefold()
        if re.search("蒸馏|distilled", name):
            source = "distilled"
        elif re.search("自来|tap", name):
            source = "tap"
        else:
            return data
        if data.get("source") and _WATER_SOURCE.read(data["source"]) != source:
            raise ValueError(say("name and source are different waters"))
        return data | {"source": source}

    @model_validator(mode="after")
    def _check_is_water(self) -> Self:
        if self.name != "water":
            raise ValueError(say("JJG 259 verifies with water"))
        return self


class TankConditions(Section):
    soak_time: Time | None = None
    """Say how long the tank stood filled before the test (7.2.2.1 f, 7.2.4.2)."""
    water_standing_time: Time | None = None
    """Say how long the water stood in the room (7.2.2.1 g)."""
    drip_time: Time | None = None
    """Say how long the emptied tank was left to drip (7.2.4.6)."""
    venting_level_change: Annotated[float, exact(ranges.LEVEL)] | None = None
    """Say how far the level moved when the filled tank was tapped (6.5)."""
    test_pressure: Annotated[float, exact(Range("kPa", 0, 5000))] | None = None
    """In a type evaluation, give the pressure of the strength test (7.2.4.5)."""
    test_pressure_time: Time | None = None


class TankOptions(Options):
    allow_downgrade: Flag = False
    """Grant the best lower class that is met (7.2.5.3)."""
    water_density: Annotated[Literal["table", "tanaka"], choice("table", "tanaka")] = "table"
    """Take the density of distilled water from appendix A, or from Tanaka's formula."""


class TankJob(Job):
    kind: Annotated[str, choice(**KINDS, type_evaluation="型式评价")]
    item: Tank
    checks: TankChecks = Field(default_factory=TankChecks)
    liquid: TankWater = Field(default_factory=TankWater)
    test_conditions: TankConditions = Field(default_factory=TankConditions)
    options: TankOptions = Field(default_factory=TankOptions)
    as_found: TankAsFound | None = None

    def before_adjustment(self, known: Results | None) -> Self:
        """Return the job with the mark at which the tank was used, since a new mark would hide any error."""
        as_found = self.as_found
        if not as_found and known and "mark" in known["results"]:
            certified = {name: known["results"][name]["value"] for name in ("mark", "volume")}
            as_found = TankAsFound.model_construct(None, **certified)
        if not as_found:
            return self
        return self.model_copy(
            update={"as_found": as_found, "item": self.item.model_copy(update={"mark": as_found.mark})}
        )

    @model_validator(mode="after")
    def _check_marks(self) -> Self:
        if self.item.mark is not None and not self.is_calibration:
            raise ValueError(say("item.mark: is only for a calibration; a verification finds the mark"))
        if self.as_found and not self.is_adjusted:
            raise ValueError(say("as_found.mark: needs the runs before the adjustment, as tables.as_found"))
        if self.conformity and self.procedure == "tank_comparison" and self.item.mark is None:
            raise ValueError(say("item.mark: is missing; a statement of conformity needs the mark that the tank bears"))
        return self

    @property
    def uses_distilled_water(self) -> bool:
        """Tell whether the water is distilled. If the job does not say, it is distilled for a tank below 20 L."""
        if self.liquid.source:
            return self.liquid.source == "distilled"
        return self.item.nominal_volume < 20

    def implied_reads(self, identifier: str) -> list[str]:
        """Return the columns that an entry of `equipment` reads although it has no `reads`.

        If the job has only one set of weights and gives it by its class, the water is weighed against that set.
        """
        weights = [name for name, entry in self.equipment.items() if entry.type == "weights"]
        is_weighed_against = self.procedure == "tank_gravimetric" and weights == [identifier]
        if is_weighed_against and accuracy_classes.class_limit(self.equipment[identifier]):
            return ["mass", "weights"]
        return super().implied_reads(identifier)

    @property
    def near_the_limit(self) -> float:
        """Return the ratio of U to the permissible error from which U is queried.

        It is higher for a weighed tank, since an honest U in class 1 is about the permissible error.
        """
        return 1.5 if self.procedure == "tank_gravimetric" else super().near_the_limit

    @model_validator(mode="after")
    def _check_expansion_given(self) -> Self:
        if "runs" in self.table_paths() and not self.item.expansion:
            raise ValueError(say("the calculation needs item.expansion or item.material"))
        return self


LEVEL_TUBES = ("level_1", "level_2", "level_3")
_LEVELS = (
    Column(
        "level",
        ranges.LEVEL,
        "标尺读数 被检金属量器标尺读数 液位 液位高度",
        "h h_i",
        required=False,
        scope="run",
        unless="level_1",
    ),
    Column("level_1", ranges.LEVEL, "标尺读数1 液位1 液位高度1", "h_1 h_i1", required=False, scope="run"),
    Column("level_2", ranges.LEVEL, "标尺读数2 液位2 液位高度2", "h_2 h_i2", required=False, scope="run"),
    Column("level_3", ranges.LEVEL, "标尺读数3 液位3 液位高度3", "h_3 h_i3", required=False, scope="run"),
)
_ONE_LEVEL_OR_TUBES = (("level",), LEVEL_TUBES)


def _swing_columns() -> list[Column]:
    """Return the nine columns of a swinging-pointer balance: turning points a to c in each of weighings 1 to 3."""
    columns = []
    for weighing in "123":
        for turn_number, turn in enumerate("abc", 1):
            name = f"swing_{weighing}{turn}"
            wording = f"天平读数{weighing}{turn}"
            symbol = f"l_{weighing}{turn_number}"
            columns.append(Column(name, Range("", -1000, 1000), wording, symbol, required=False))
    return columns


_SWINGS = _swing_columns()
_MASS_OR_SWINGS = (("mass",), ("weights", "trim", "sensitivity_weight", *(column.name for column in _SWINGS)))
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
        Column(
            "hydrometer", Range("g/cm3", 0.9, 1.1), "密度计读数 密度计示值", "ρ_20", required=False, scope="row_or_run"
        ),
        replace(standards.MASS, wordings="天平示值 水质量 表观质量 质量", required=False, unless="weights"),
        Column("weights", Range("g", 1, 1e7), "砝码质量 标准砝码质量", "B", required=False),
        Column("trim", Range("g", -1e5, 1e5), "补加砝码 平衡补加砝码 添加的砝码", "b", required=False),
        Column("sensitivity_weight", Range("g", 1e-5, 1e4), "感量砝码 分度值砝码", "r g", required=False),
        *_SWINGS,
    ),
    alternatives=(_ONE_LEVEL_OR_TUBES, _MASS_OR_SWINGS),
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
    alternatives=(_ONE_LEVEL_OR_TUBES,),
    calculated="被检金属量器 H_f H_i V_20 平均值",
)


def tables(job: TankJob) -> dict[str, TableSpec]:
    """Return the tables that this job may have, by name."""
    runs = _GRAVIMETRIC if job.procedure == "tank_gravimetric" else _COMPARISON
    return with_as_found(job, {"neck": _NECK, "runs": runs})
