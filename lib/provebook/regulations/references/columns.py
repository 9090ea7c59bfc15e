"""This module defines the columns that each kind of reference brings to a meter's table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from provebook.inputs.jobs import ranges
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.plausible import Range
from provebook.regulations.common import standards

from .schema import JobWithReference

_REFERENCE_HEADINGS = "标准装置数据 标准装置 装置 reference standard"
_T_STANDARD = Column(
    "t_standard", ranges.TEMPERATURE, "装置温度 标准器温度 装置处温度 温度", "t_s", heading=_REFERENCE_HEADINGS
)
_P_INLET = Column("p_inlet", ranges.GAUGE_PRESSURE, "进口压力 入口压力 压力进口 压力入口", "p_s1 p_in")
_P_OUTLET = Column("p_outlet", ranges.GAUGE_PRESSURE, "出口压力 压力出口", "p_s2 p_out")
_REFERENCE_COLUMNS = {
    "ball_prover": (standards.T_INLET, standards.T_OUTLET, _P_INLET, _P_OUTLET),
    "piston_prover": (
        replace(standards.T_OUTLET, wordings="出口温度 温度", symbols="t_s2 t_s", heading=_REFERENCE_HEADINGS),
        replace(_P_OUTLET, wordings="出口压力 压力", symbols="p_s2 p_s", heading=_REFERENCE_HEADINGS),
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
            "p_standard",
            ranges.GAUGE_PRESSURE,
            "装置压力 标准表压力 装置处压力 压力",
            "p_s",
            heading=_REFERENCE_HEADINGS,
        ),
        Column(
            "master_pulses", ranges.COUNT, "标准表脉冲数 标准流量计脉冲数 脉冲数", "N_s", heading=_REFERENCE_HEADINGS
        ),
    ),
}

# A field sheet may have one temperature and one pressure for a prover, in place of its inlet's and outlet's.
_PROVER_MEANS = (
    standards.T_PROVER,
    Column(
        "p_prover",
        ranges.GAUGE_PRESSURE,
        "体积管压力 体积管平均压力",
        "p_p",
        required=False,
        unless="p_inlet p_outlet",
        instead_of="p_inlet p_outlet",
    ),
)
_ACTUAL_FLOW = Column(
    "actual_flow",
    ranges.FLOW,
    "实际流量 实测流量 瞬时流量 平均流量",
    "q_ij",
    required=False,
    unless="duration",
    instead_of="duration",
)
_MASTER_HEADINGS = f"{_REFERENCE_HEADINGS} 标准表 标准流量计 master"
_MASTER_VOLUME = Column(
    "master_volume",
    ranges.VOLUME,
    "标准表示值 标准表读数 标准表累积流量 标准流量计示值 标准器示值",
    "V_s",
    heading=_MASTER_HEADINGS,
)

# These words and symbols make up the header of a register's reading, such as 流量计起始示值Q_1.
_START_AND_END = {"start": "起始 初始 开始 初 始 起", "end": "终止 结束 最终 终 末 止"}
_REGISTER_SYMBOLS = ("Q", "Q_0", "Q_1", "Q_2", "V_1", "V_2")


def _register_columns(prefix: str, meter_names: Sequence[str], heading: str, unless: str = "") -> Iterator[Column]:
    """Yield the two columns of a register that is read at the start and at the end of a run.

    The register's name may also stand as one heading over 起始 and 终止.
    """
    for end, end_words in _START_AND_END.items():
        pairs = list(product(meter_names, end_words.split()))
        wordings = [f"{meter}{when}{reading}" for meter, when in pairs for reading in ("示值", "读数", "值")]
        wordings += [f"{meter}{reading}{when}" for meter, when in pairs for reading in ("示值", "读数")]
        wordings += [f"{wording}{symbol}" for wording in wordings for symbol in _REGISTER_SYMBOLS]
        yield Column(
            f"{prefix}_{end}",
            ranges.REGISTER,
            " ".join(wordings[:2]),
            required=False,
            heading=heading,
            unless=unless,
            also=" ".join(wordings),
        )


def _has_densimeter(job: JobWithReference) -> bool:
    """Tell whether some instrument reads the density of the liquid."""
    columns_read = [name for entry in job.equipment.values() for name in entry.reads]
    return any(name.endswith("density") and "air" not in name for name in columns_read)


def reference_columns(job: JobWithReference) -> tuple[Column, ...]:
    """Return the columns of the readings that the job's reference needs."""
    columns = _REFERENCE_COLUMNS.get(job.reference_type, ())
    if job.liquid.stated_density and not _has_densimeter(job):
        # The form's 工况密度 was then calculated from the liquid's density. To take it as a reading would lose
        # the uncertainty of that density.
        return columns
    density = replace(standards.DENSITY, wordings=f"{standards.DENSITY.wordings} 工况密度")
    return tuple(density if column.name == "density" else column for column in columns)


def _columns_of_master_in_litres(master_pulses: Column) -> list[Column]:
    """Return the columns that take the place of `master_pulses` if the master meter shows litres."""
    # The pulses are recognised only so that they can be refused. A bare 脉冲数 then belongs to the meter under test.
    refused_pulses = replace(
        master_pulses,
        wordings="标准表脉冲数 标准流量计脉冲数",
        required=False,
        unless="master_volume",
        instead_of="master_volume",
    )
    register = _register_columns("master", ("标准表", "标准流量计", "标准器"), _MASTER_HEADINGS)
    return [_MASTER_VOLUME, *register, refused_pulses]


def with_field_columns(spec: TableSpec, job: JobWithReference) -> TableSpec:
    """Return the table with the further columns that field sheets have in place of the regulation's.

    Each new column follows the one that it stands in for.
    """
    following: dict[str, list[Column]] = {"duration": [_ACTUAL_FLOW]}
    differences = []
    if job.reference_type.endswith("prover"):
        following["p_outlet"] = list(_PROVER_MEANS)
    if "indicated" in spec.by_name:
        meter_names = ("", "流量计", "被检表", "被检流量计")
        following["indicated"] = list(_register_columns("indicated", meter_names, standards.PULSES.heading, "pulses"))
        differences.append(("indicated", "indicated_start", "indicated_end"))
    columns = []
    for column in spec.columns:
        if column.name == "master_pulses" and job.master_shows_litres:
            columns += _columns_of_master_in_litres(column)
        else:
            columns += [column, *following.get(column.name, ())]
    if job.master_shows_litres:
        differences.append(("master_volume", "master_start", "master_end"))
    elif job.reference_type == "master_meter":
        columns.append(replace(_MASTER_VOLUME, required=False, unless="master_pulses", instead_of="master_pulses"))
    return replace(spec, columns=tuple(columns), differences=tuple(differences))
