"""The columns that each kind of reference brings to a meter's table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from provebook.inputs.jobs import ranges
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.plausible import Range
from provebook.regulations.common import standards

from .schema import JobWithReference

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


def reference_columns(job: JobWithReference) -> tuple[Column, ...]:
    """Return the columns of the readings that the job's reference needs."""
    reference = _REFERENCE_COLUMNS.get(job.reference_type, ())
    measured = any(name.endswith("density") and "air" not in name for e in job.equipment.values() for name in e.reads)
    if measured or not job.liquid.stated_density:
        # Otherwise the form's 工况密度 was calculated from the liquid's density, whose uncertainty must not be lost.
        reference = tuple(
            replace(c, wordings=f"{c.wordings} 工况密度") if c.name == "density" else c for c in reference
        )
    return reference


def with_field_columns(spec: TableSpec, job: JobWithReference) -> TableSpec:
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
