"""This module has the columns and the values of the standards that several regulations use.

Those standards are tanks, provers and scales.
"""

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

# These are the conventional densities of weights and of air, in kg/m3.
CONVENTIONAL_WEIGHTS = 8000.0
CONVENTIONAL_AIR = 1.2

# A plausible fill lies between these fractions of the tank's volume.
_SMALLEST_FILL = 0.01
_LARGEST_FILL = 1.5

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
    required=False,
    scope="row_or_run",
)
AIR_DENSITY = Column(
    "air_density",
    ranges.AIR_DENSITY,
    "空气密度 大气密度 实验室空气密度",
    "ρ_a ρ_空 rho_a",
    required=False,
    scope="row_or_run",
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
    required=False,
    unless="t_inlet t_outlet",
    instead_of="t_inlet t_outlet",
)
_METER_HEADINGS = "流量计数据 流量计 被检流量计 meter"
T_METER = Column("t_meter", ranges.TEMPERATURE, "流量计温度 流量计处温度 温度", "t_m", heading=_METER_HEADINGS)
P_METER = Column("p_meter", ranges.GAUGE_PRESSURE, "流量计压力 流量计处压力 压力", "p_m", heading=_METER_HEADINGS)
PULSES = Column("pulses", ranges.COUNT, "脉冲数 累积脉冲数 流量计脉冲数", "N N_ij N_tp", heading=_METER_HEADINGS)
DURATION = Column("duration", ranges.DURATION, "检定时间 运行时间 测量时间 时间", "t t_ij time")


def for_run(column: Column, required: bool = True) -> Column:
    """Return the column as one whose reading belongs to a whole run, and not to one row."""
    return replace(column, scope="run", required=required)


def tank_accuracy(evaluation: Evaluation[Any], entry: Equipment) -> float | None:
    """Return a tank's accuracy in %. It comes from the class if one is given, or else from the volume's uncertainty."""
    if mpe := tank_class_mpe(entry):
        return mpe
    if not entry.volume:
        return None
    limit = evaluation.quantity_limit(entry.volume)
    return 100 * limit / entry.volume.value if limit else None


def with_class_and_stability(evaluation: Evaluation[Any], identifier: str, certified: Number, unit: str) -> Number:
    """Return a standard's certified volume or factor, with the uncertainty of its class and of its change since."""
    entry: Equipment = evaluation.job.equipment[identifier]
    if class_error := class_limit(entry):
        certified = evaluation.with_error(certified, unit, f"equipment.{identifier}.class", class_error, identifier)
    stability = entry.stability
    if stability is None and entry.from_record and entry.type == "tank":
        mpe = tank_class_mpe(entry)
        if mpe:
            stability = rectangular(mpe)
    if stability is None:
        return certified
    return settled(evaluation.with_error(certified, unit, f"equipment.{identifier}.stability", stability, identifier))


def factor_to_20(entry: Equipment, number: Callable[[Any], Number]) -> Number:
    """Return the factor that restates a tank's or prover's volume at 20 °C, as the regulations' equations need it.

    `number` turns a stated quantity into a number, with or without its uncertainty.
    """
    if entry.reference_temperature is None:
        return 1.0
    if entry.rod_expansion:
        expansion = 2 * number(entry.linear_expansion) + number(entry.rod_expansion)
    else:
        expansion = number(entry.expansion)
    return 1 + expansion * (20 - entry.reference_temperature)


class Fill(NamedTuple):
    """One fill of a standard tank."""

    tank: str
    volume: Number  # V_s, in L at 20 °C.
    as_certified: Number  # The volume in L at the tank's reference temperature, like a `volume` reading.
    expansion: Number  # The tank's coefficient of expansion, in /°C.


class Tanks:
    """The standard tanks of a job. A tank's error is common to all its fills.

    `default` is the tank of a row that names none. If the job has only one tank, that is the default.
    """

    def __init__(self, evaluation: Evaluation[Any], default: str | None = None) -> None:
        self.evaluation = evaluation
        self.entries = evaluation.equipment_of("tank")
        only_tank = next(iter(self.entries)) if len(self.entries) == 1 else None
        self.default = default or only_tank
        self.volumes: dict[str, Number] = {}
        if not self.entries:
            raise evaluation.verification.bad_input(say("this procedure needs an entry of type tank"), "equipment")

    def _tank_of_row(self, table: Table, row: Row) -> str:
        written = row.get("standard", self.default)
        if written is None:
            reason = say("name the tank that was filled ({tanks})", tanks=", ".join(self.entries))
            raise table.refuse(row, "standard", reason)
        matches = [name for name in self.entries if name == written]
        if not matches:
            matches = [name for name in self.entries if folded(name) == folded(written)]
        if len(matches) != 1:
            hint = suggestion(written, self.entries)
            reason = say("found {found}: no such tank in equipment{hint}", found=quoted(written), hint=hint)
            raise table.refuse(row, "standard", reason)
        return matches[0]

    def fill(self, table: Table, row: Row) -> Fill:
        """Return the fill that a row records. A row with neither a volume nor a level is a fill to the mark."""
        evaluation = self.evaluation
        name = self._tank_of_row(table, row)
        entry = self.entries[name]
        assert entry.volume
        if name not in self.volumes:
            self.volumes[name] = with_class_and_stability(evaluation, name, evaluation.quantity(entry.volume), "L")
        volume = self.volumes[name]
        if "volume" in row:
            volume = evaluation.reading(table, row, "volume") * volume / entry.volume.value
        elif "standard_level" in row:
            if not (entry.mark and entry.neck_factor):
                raise evaluation.verification.bad_input(
                    say("a standard_level reading needs mark and neck_factor"), "equipment", name
                )
            above_mark = evaluation.reading(table, row, "standard_level") - evaluation.quantity(entry.mark)
            volume = volume + evaluation.quantity(entry.neck_factor) * above_mark / 1000
        if not _SMALLEST_FILL <= nominal(volume) / entry.volume.value <= _LARGEST_FILL:
            reason = say(
                "a fill of {fill:g} L is not plausible for {tank}, which holds {volume:g} L; "
                "check the unit and the tank",
                fill=nominal(volume),
                tank=name,
                volume=entry.volume.value,
            )
            raise table.refuse(row, "volume" if "volume" in row else "standard_level", reason)
        evaluation.fills.append((row, name, nominal(volume)))
        volume = settled(volume)
        volume_at_20 = volume
        if entry.reference_temperature is not None:
            volume_at_20 = settled(volume * factor_to_20(entry, evaluation.quantity))
        return Fill(name, volume_at_20, volume, evaluation.quantity(entry.expansion))


def thermal_growth(expansion: Number, t: Number) -> float:
    """Return the factor by which a vessel has grown from 20 °C, for the comparison with the exact physics."""
    return 1 + nominal(expansion) * (nominal(t) - 20)


class ProverDimensions(Protocol):
    """The keys that describe a prover, whether it is the item or a standard."""

    diameter: Quantity | None
    wall_thickness: Quantity | None
    modulus: Quantity | None
    expansion: Quantity | None
    linear_expansion: Quantity | None
    rod_expansion: Quantity | None


class ProverBody:
    """A prover's bore, wall and steel, as numbers to calculate with."""

    def __init__(self, evaluation: Evaluation[Any], stated: ProverDimensions) -> None:
        self.diameter = evaluation.quantity(stated.diameter)
        self.modulus = evaluation.quantity(stated.modulus)
        self.wall = evaluation.quantity(stated.wall_thickness)
        self.expansion = evaluation.quantity(stated.expansion)
        self.linear_expansion = evaluation.quantity(stated.linear_expansion)
        self.rod_expansion = evaluation.quantity(stated.rod_expansion)
        self.has_rod = self.rod_expansion is not None


def weights_density(evaluation: Evaluation[Any], scale: Equipment | None) -> Number:
    """Return the density of a scale's weights in kg/m3. It is the conventional one unless the job states another."""
    if scale and scale.weights_density:
        return evaluation.quantity(scale.weights_density)
    return CONVENTIONAL_WEIGHTS


def ambient_air(evaluation: Evaluation[Any], formula: Callable[[Number, Number, Number], Number]) -> Number:
    """Return the density of the air in kg/m3, by a formula of the ambient temperature, pressure and humidity."""
    ambient = evaluation.job.ambient
    if not (ambient.temperature and ambient.pressure and ambient.humidity):
        raise evaluation.verification.bad_input(
            say("with no air_density column, give temperature, humidity and pressure"), "ambient"
        )
    with evaluation.blaming_keys("ambient"):
        temperature = evaluation.quantity(ambient.temperature)
        pressure = evaluation.quantity(ambient.pressure)
        humidity = evaluation.quantity(ambient.humidity)
        return formula(temperature, pressure, humidity)
