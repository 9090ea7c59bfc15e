"""The standards that several regulations use: tanks, provers and scales."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

from provebook.basis.errors import quoted, suggestion
from provebook.basis.messages import say
from provebook.inputs.jobs import ranges
from provebook.inputs.jobs.accuracy_classes import class_limit, rectangular, tank_class_mpe
from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.sheets.columns import Column
from provebook.inputs.sheets.tables import Row, Table
from provebook.inputs.sheets.text import folded
from provebook.uncertainty.number import Number, nominal, settled

from .evaluation import Evaluation

CONVENTIONAL_WEIGHTS, CONVENTIONAL_AIR = 8000.0, 1.2  # kg/m3

RUN = Column("run", None, "序号 次数 检定次数 测量次数 试验次数 序", "no i", scope="group")
FILL_COLUMNS = (
    Column("standard", None, "标准器 标准器编号 量器编号 标准量器 标准金属量器编号", required=False),
    Column(
        "volume",
        ranges.VOLUME,
        "标准器指示值 标准器示值 标准金属量器容积 量器示值 量器容积 容积 标准器读数 量器读数 标准量器读数 标准量器示值",
        "V_s V_B",
        required=False,
    ),
    Column("standard_level", ranges.LEVEL, "标准器液位 标准器标尺读数 标准金属量器标尺读数", "h_s", required=False),
)
MASS = Column("mass", ranges.MASS, "称重示值 秤的示值 秤示值 电子秤示值 衡器示值 质量", "m m_ij")
DENSITY = Column(
    "density",
    ranges.LIQUID_DENSITY,
    "密度 水密度 水的密度 介质密度 实测密度 液体密度",
    "ρ ρ_w rho",
    False,
    "row_or_run",
)
AIR_DENSITY = Column(
    "air_density", ranges.AIR_DENSITY, "空气密度 大气密度 实验室空气密度", "ρ_a ρ_空 rho_a", False, "row_or_run"
)
T_INLET = Column(
    "t_inlet", ranges.TEMPERATURE, "进口温度 进口水温 入口水温 入口温度 体积管进口温度 温度进口 温度入口", "t_s1 t_in"
)
T_OUTLET = Column("t_outlet", ranges.TEMPERATURE, "出口温度 出口水温 体积管出口温度 温度出口", "t_s2 t_out")
T_ROD = Column("t_rod", ranges.TEMPERATURE, "测量杆温度 杆温", "t_r t_t")
T_PROVER = Column(
    "t_prover",
    ranges.TEMPERATURE,
    "体积管温度 体积管平均温度 体积管水温",
    "t_p",
    False,
    unless="t_inlet t_outlet",
    instead_of="t_inlet t_outlet",
)
_AT_METER = "流量计数据 流量计 被检流量计 meter"
T_METER = Column("t_meter", ranges.TEMPERATURE, "流量计温度 流量计处温度 温度", "t_m", heading=_AT_METER)
P_METER = Column("p_meter", ranges.GAUGE_PRESSURE, "流量计压力 流量计处压力 压力", "p_m", heading=_AT_METER)
PULSES = Column("pulses", ranges.COUNT, "脉冲数 累积脉冲数 流量计脉冲数", "N N_ij N_tp", heading=_AT_METER)
DURATION = Column("duration", ranges.DURATION, "检定时间 运行时间 测量时间 时间", "t t_ij time")


def for_run(column: Column, required: bool = True) -> Column:
    return replace(column, scope="run", required=required)


def tank_accuracy(evaluation: Evaluation[Any], entry: Equipment) -> float | None:
    """In %: by class where one is given, else from the volume's own uncertainty."""
    limit = evaluation.quantity_limit(entry.volume) if entry.volume else None
    return tank_class_mpe(entry) or (100 * limit / entry.volume.value if limit and entry.volume else None)


def in_service(evaluation: Evaluation[Any], identifier: str, certified: Number, unit: str) -> Number:
    """A certified volume or factor, with what it may have changed since."""
    entry: Equipment = evaluation.job.equipment[identifier]
    if by_class := class_limit(entry):
        certified = evaluation.deviated(certified, unit, f"equipment.{identifier}.class", by_class, identifier)
    stability = entry.stability
    if stability is None and entry.from_record and entry.type == "tank" and (mpe := tank_class_mpe(entry)):
        stability = rectangular(mpe)
    if stability is None:
        return certified
    return settled(evaluation.deviated(certified, unit, f"equipment.{identifier}.stability", stability, identifier))


def factor_to_20(entry: Equipment, number: Callable[[Any], Number]) -> Number:
    """The factor that restates a tank's or prover's volume at 20 °C, where the regulations' equations take it."""
    if entry.reference_temperature is None:
        return 1.0
    if entry.rod_expansion:
        expansion = 2 * number(entry.linear_expansion) + number(entry.rod_expansion)
    else:
        expansion = number(entry.expansion)
    return 1 + expansion * (20 - entry.reference_temperature)


class Fill(NamedTuple):
    tank: str
    volume: Number  # V_s, L at 20 °C
    as_certified: Number  # L at the tank's reference temperature, as a `volume` reading is
    expansion: Number  # of the tank, /°C


class Tanks:
    """The standard tanks of a job. A tank's error is common to all its fills."""

    def __init__(self, evaluation: Evaluation[Any], default: str | None = None) -> None:
        self.evaluation, self.entries = evaluation, evaluation.equipment_of("tank")
        self.default = default or (next(iter(self.entries)) if len(self.entries) == 1 else None)
        self.volumes: dict[str, Number] = {}
        if not self.entries:
            raise evaluation.verification.bad(say("this procedure needs an entry of type tank"), "equipment")

    def _named(self, table: Table, row: Row) -> str:
        written = row.get("standard", self.default)
        if written is None:
            reason = say("name the tank that was filled ({tanks})", tanks=", ".join(self.entries))
            raise table.refuse(row, "standard", reason)
        same = [name for name in self.entries if name == written]
        same = same or [name for name in self.entries if folded(name) == folded(written)]
        if len(same) != 1:
            hint = suggestion(written, self.entries)
            reason = say("found {found}: no such tank in equipment{hint}", found=quoted(written), hint=hint)
            raise table.refuse(row, "standard", reason)
        return same[0]

    def fill(self, table: Table, row: Row) -> Fill:
        evaluation, name = self.evaluation, self._named(table, row)
        entry = self.entries[name]
        assert entry.volume
        if name not in self.volumes:
            self.volumes[name] = in_service(evaluation, name, evaluation.quantity(entry.volume), "L")
        volume, column = self.volumes[name], "volume" if "volume" in row else "standard_level"
        if "volume" in row:
            volume = evaluation.reading(table, row, "volume") * volume / entry.volume.value
        elif "standard_level" in row:
            if not (entry.mark and entry.neck_factor):
                raise evaluation.verification.bad(
                    say("a standard_level reading needs mark and neck_factor"), "equipment", name
                )
            above_mark = evaluation.reading(table, row, "standard_level") - evaluation.quantity(entry.mark)
            volume = volume + evaluation.quantity(entry.neck_factor) * above_mark / 1000
        if not 0.01 <= nominal(volume) / entry.volume.value <= 1.5:
            reason = say(
                "a fill of {fill:g} L is not plausible for {tank}, which holds {volume:g} L; "
                "check the unit and the tank",
                fill=nominal(volume),
                tank=name,
                volume=entry.volume.value,
            )
            raise table.refuse(row, column, reason)
        evaluation.fills.append((row, name, nominal(volume)))
        volume = settled(volume)
        at_20 = (
            volume
            if entry.reference_temperature is None
            else settled(volume * factor_to_20(entry, evaluation.quantity))
        )
        return Fill(name, at_20, volume, evaluation.quantity(entry.expansion))


def thermal_growth(expansion: Number, t: Number) -> float:
    """The factor by which a vessel has grown from 20 °C, for the comparison with the exact physics."""
    return 1 + nominal(expansion) * (nominal(t) - 20)


class ProverDimensions(Protocol):
    diameter: Quantity | None
    wall_thickness: Quantity | None
    modulus: Quantity | None
    expansion: Quantity | None
    linear_expansion: Quantity | None
    rod_expansion: Quantity | None


class ProverBody:
    """A prover's bore, wall and steel."""

    def __init__(self, evaluation: Evaluation[Any], stated: ProverDimensions) -> None:
        number = evaluation.quantity
        self.diameter, self.modulus = number(stated.diameter), number(stated.modulus)
        self.wall, self.expansion = number(stated.wall_thickness), number(stated.expansion)
        self.linear_expansion, self.rod_expansion = number(stated.linear_expansion), number(stated.rod_expansion)
        self.has_rod = self.rod_expansion is not None


def weights_density(evaluation: Evaluation[Any], scale: Equipment | None) -> Number:
    return evaluation.quantity(scale.weights_density) if scale and scale.weights_density else CONVENTIONAL_WEIGHTS


def ambient_air(evaluation: Evaluation[Any], formula: Callable[[Number, Number, Number], Number]) -> Number:
    """The density of the air, from `ambient`."""
    ambient = evaluation.job.ambient
    if not (ambient.temperature and ambient.pressure and ambient.humidity):
        raise evaluation.verification.bad(
            say("with no air_density column, give temperature, humidity and pressure"), "ambient"
        )
    with evaluation.stating("ambient"):
        return formula(*map(evaluation.quantity, (ambient.temperature, ambient.pressure, ambient.humidity)))
