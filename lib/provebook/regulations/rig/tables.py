"""This module defines the tables of a static-weighing rig, and their columns."""

from dataclasses import replace

from provebook.basis import limits
from provebook.inputs.jobs import ranges
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.plausible import Range
from provebook.regulations.common.standards import RUN

from .schema import RigJob

# A row of the diverter's table is of the flowmeter method if it has all of these columns.
FLOWMETER_COLUMNS = (
    "mass_single",
    "time_single",
    "pulses_single",
    "switches",
    "mass_multi",
    "time_multi",
    "pulses_multi",
)
_INDICATION = Range("kg", -1e4, 1e6)
_SHORT_TIME = Range("s", 0, 60)
_FLOW = Range("m3/h", 1e-5, 1e6)
_ERROR = Range("%", -50, 50)
_UNCERTAINTY = Range("%", 1e-6, 10)

_LOAD = Column("load", ranges.MASS, "砝码质量 标准砝码质量 载荷 检定点", "m_s")
_READING = Column("reading", _INDICATION, "衡器示值 衡器读数 示值", "R_m")
_BEFORE = Column("before", _INDICATION, "加载前示值 加载前读数 水替代示值", "R_p R_w")
_STEP = Column("step", Range("", 0, 1000), "测量段 段号", "j", whole=True)
_POINT = Column("point", None, "检定点 流量点", scope="group")
_DURATION = Column("duration", ranges.DURATION, "测量时长 测量时间 时长 时间", "t_Q t_p t")
_FLOW_POINT = Column("flow", _FLOW, "流量 检定流量 流量点", "q", scope="group")
_CLOCK = Column("time", Range("s", 0, 1e10), "时刻 采样时刻", required=False)

_UNTITLED_TABLES = {
    "scale": TableSpec(
        (RUN, _LOAD, Column("zero", _INDICATION, "零点示值 零点读数 零点 空载示值", "R_0"), _READING),
        unique=("run", "load"),
    ),
    "scale_steps": TableSpec((RUN, _STEP, _BEFORE, _READING), unique=("run", "step")),
    "substitution": TableSpec((RUN, _STEP, _LOAD, _BEFORE, _READING, _DURATION), unique=("run", "step")),
    "diverter": TableSpec(
        (
            Column("meter_type", None, "流量计类型", required=False, scope="group"),
            _FLOW_POINT,
            Column("min_time", Range("s", 0.5, 1e5), "最短测量时间", "t_min t_qmin"),
            Column("mass_single", ranges.MASS, "单次衡器示值 单次质量", "B_1", required=False),
            Column("time_single", ranges.DURATION, "单次测量时间", "t_1", required=False),
            Column("pulses_single", ranges.COUNT, "单次脉冲数", "N_1", required=False),
            Column("switches", Range("", 2, 1000), "换向次数", "m", required=False, whole=True),
            Column("mass_multi", ranges.MASS, "累积衡器示值 累积质量", "B_2", required=False),
            Column("time_multi", ranges.DURATION, "累积测量时间", "t_2", required=False),
            Column("pulses_multi", ranges.COUNT, "累积脉冲数", "N_2", required=False),
            Column("time_in", _SHORT_TIME, "换入时长 换入时间", "t_f", required=False),
            Column("time_out", _SHORT_TIME, "换出时长 换出时间", "t_b", required=False),
        ),
        alternatives=((FLOWMETER_COLUMNS, ("time_in", "time_out")),),
    ),
    "stability_within": TableSpec(
        (_POINT, Column("mass_flow", Range("kg/s", 1e-7, 1e5), "瞬时流量 质量流量", "q_a"), _CLOCK),
        most_rows=limits.SHEET_ROWS,
    ),
    "stability_between": TableSpec(
        (_POINT, Column("mass", ranges.MASS, "累积质量流量 累积质量 质量", "Q_m"), _DURATION)
    ),
    "timer": TableSpec(
        (
            _POINT,
            Column("time_rig", ranges.DURATION, "被检计时器示值", "t_m"),
            Column("time_standard", ranges.DURATION, "标准计时器示值", "t_s"),
        )
    ),
    "scale_rest": TableSpec((replace(_CLOCK, required=True), replace(_READING, plausible=ranges.MASS))),
    "tank_leak": TableSpec(
        (
            Column("start", ranges.MASS, "开始示值"),
            Column("end", ranges.MASS, "结束示值"),
            replace(_DURATION, wordings="静置时间"),
        )
    ),
    "comparison": TableSpec(
        (
            _FLOW_POINT,
            Column("error", _ERROR, "本装置结果", "y"),
            Column("uncertainty", _UNCERTAINTY, "本装置扩展不确定度", "U"),
            Column("reference_error", _ERROR, "参考值", "y_ref"),
            Column("reference_uncertainty", _UNCERTAINTY, "参考值扩展不确定度", "U_ref"),
            Column("repeatability", Range("%", 0, 10), "核查重复性", "E_r", required=False),
        )
    ),
}


# These patterns match each table's title on a sheet that has several. The longest match decides.
_TITLES = {
    "scale": "衡器|scale",
    "scale_steps": "(衡器)?连续加载|(scale, )?continuous loading",
    "substitution": "(衡器)?替代法|(scale, by )?substitution",
    "diverter": "换向器|diverter",
    "stability_within": "累积时间内流量稳定性|stability within",
    "stability_between": "累积时间之间流量稳定性|stability between",
    "timer": "计时器|timer",
    "scale_rest": "衡器静态|scale at rest",
    "tank_leak": "称重容器静置|weighing tank at rest",
    "comparison": "量值核查|comparison",
}
_TABLES = {name: replace(spec, titles=_TITLES[name]) for name, spec in _UNTITLED_TABLES.items()}


def _as_found(name: str) -> TableSpec:
    """Return the table of a test that was made before an adjustment (7.4.2, 7.4.3). Only its title differs."""
    title = _TITLES[name]
    return replace(_TABLES[name], titles=rf"({title})\W*(调整前|as found)|调整前\W*({title})")


_TABLES |= {f"{name}_as_found": _as_found(name) for name in ("scale", "substitution", "diverter")}


def tables(job: RigJob) -> dict[str, TableSpec]:
    """Return the kinds of table that a rig or a bench may have, which are the same for every job."""
    return _TABLES


def split_table_name(name: str) -> tuple[str, str]:
    """Return the bench and the kind of a table, such as `A/scale`. The bench is empty for a table of the whole rig."""
    bench_name, _, kind = name.rpartition("/")
    return bench_name, kind
