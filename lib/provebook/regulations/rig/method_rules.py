"""Whether the scale, the diverter and the flow stability of a bench were tested as chapter 7 requires."""

from itertools import pairwise
from statistics import fmean

from provebook.inputs.jobs import accuracy_classes
from provebook.inputs.sheets.text import folded
from provebook.regulations.common import rules
from provebook.regulations.common.allowance import judge_with_allowance
from provebook.regulations.common.findings import Finding, Findings

from .diverter import DiverterTest, by_flowmeter
from .measure import ExaminedPart
from .parts import SLACK, BenchPart
from .scale import ScaleTest
from .schema import Diverter, Scale


def _reaches(observed: float, end: float | None) -> bool:
    return end is None or abs(observed / end - 1) <= SLACK


def _judge_estimate(
    part: BenchPart, clause: str, stated: Scale | Diverter, known: int, points: int, findings: Findings
) -> None:
    """7.3.4.3 g, 7.3.4.4 j and 7.3.4.5 g. `known` of the points have a value from the last period."""
    estimated = stated.u_reproducibility is not None and 2 * known <= points
    if estimated and part.test.job.kind != "initial" and not stated.altered:
        findings.add(clause, "estimate_not_allowed", "invalid", part.name)


def judge_scale(part: BenchPart, test: ScaleTest, findings: Findings) -> None:
    scale, name, clause = part.bench.scale, part.name, "7.3.4.3"
    entry, loads = part.test.job.equipment[scale.weights], [point.at for point in test.points]
    permitted = accuracy_classes.weights_accuracy(entry)
    needed = accuracy_classes.WEIGHT_MPE["M2" if part.accuracy_class == "0.15" else "M1"]
    findings.compare("7.1.1", "weights", permitted, "<=", needed, "%", subject=f"{name}, {scale.weights}")
    findings.compare(clause, "preload", scale.preload, ">=", 0.7 * part.upper_limit, "kg", subject=name)
    findings.compare(clause, "preload_time", scale.preload_time, ">=", 600, "s", "warning", name)
    findings.compare(clause, "load_count", len(loads), ">=", 5, subject=name)
    covered = loads[0] <= part.lower_limit * (1 + SLACK) and loads[-1] >= part.upper_limit * (1 - SLACK)
    findings.require(clause, "loads_cover_range", covered, subject=name)
    gaps = [high - low for low, high in pairwise(loads)]
    if gaps:
        spacing = Finding(clause, "load_spacing", "warning", min(gaps), "<=", part.lower_limit, "kg", name)
        judge_with_allowance(findings, spacing, SLACK)
    if len(gaps) > 1:
        findings.require(clause, "loads_evenly_spread", max(gaps) <= 2 * fmean(gaps), subject=name)
    _judge_estimate(part, clause, scale, len(test.previous), len(loads), findings)
    fewest = min(len(point.loadings) for point in test.points + test.steps)
    findings.compare(clause, "runs_per_load", part.test.runs(fewest), ">=", 5 if part.finest else 3, subject=name)
    if scale.continuous_loading or test.steps:
        reached = [0.0, *(point.at for point in test.steps or test.points), scale.upper_limit + scale.lower_limit / 2]
        in_steps = max(high - low for low, high in pairwise(reached)) <= scale.lower_limit * 1.5 - 1e-9
        findings.require(clause, "continuous_loading", in_steps or bool(part.flow_range), subject=name)
    if part.previous and not part.previous_details():
        findings.add(clause, "bench_not_in_previous", "warning", name, record=part.previous.record)
    if test.previous:
        findings.require(clause, "same_points", len(test.previous) == len(loads), "warning", name)
    if part.table("substitution"):
        findings.compare(clause, "substitution_allowed", scale.upper_limit, ">=", 3000, "kg", subject=name)
        heaviest = max(each.row["load"] for point in test.points for each in point.loadings)
        findings.compare("A", "substitution_weights", heaviest, ">=", scale.upper_limit / 5, "kg", "warning", name)
        if scale.evaporation:
            findings.compare("A.6.1", "evaporation_time", scale.evaporation.duration, ">=", 1800, "s", "warning", name)


def judge_diverter(part: BenchPart, tests: list[DiverterTest], findings: Findings) -> None:
    diverter, name = part.bench.diverter, part.name
    assert diverter
    start_stop = diverter.type == "start_stop"
    clause = "7.3.4.5" if start_stop else "7.3.4.4"
    rows = [row for test in tests for point in test.points for row in point.rows]
    low, high = part.flow_limits
    largest, bore = max(high or 0.0, *(row["flow"] for row in rows)), diverter.max_diameter or part.bench.max_diameter
    if start_stop or (part.finest and (largest <= 800 or (bore is not None and bore <= 300))):
        findings.require(clause, "flowmeter_method", all(map(by_flowmeter, rows)), subject=name)
    if metered := [row for row in rows if by_flowmeter(row)]:
        findings.compare_all(clause, "switch_count", (row["switches"] for row in metered), ">=", 10, subject=name)
        limit = 0.033 if part.finest else 0.066
        findings.compare(
            "7.1.2.1", "test_meter_repeatability", diverter.meter_repeatability, "<=", limit, "%", subject=name
        )
    for test in tests:
        subject = f"{name}, {test.meter_type}" if test.meter_type else name
        findings.compare(clause, "flow_count", len(test.points), ">=", 3, subject=subject)
        ends = _reaches(test.points[-1].flow, low) and _reaches(test.points[0].flow, high)
        findings.require(clause, "flows_cover_range", None if ends and not (low and high) else ends, subject=subject)
        heaviest = max(point.flow * point.min_time / 3.6 for point in test.points)  # as water
        findings.require(clause, "min_time_possible", heaviest <= 1.5 * part.bench.scale.upper_limit, subject=subject)
        for point in test.points:
            needed = (6 if point is test.points[0] else 3) if all(map(by_flowmeter, point.rows)) else 10
            findings.compare(
                clause,
                "run_count",
                part.test.runs(len(point.rows)),
                ">=",
                needed,
                subject=f"{subject}, {point.flow:g} m³/h",
            )
        _judge_estimate(part, clause, diverter, len(test.previous), len(test.points), findings)
        if test.previous:
            findings.require(clause, "same_points", len(test.previous) == len(test.points), "warning", subject)
    if start_stop:
        tested, offered = (
            {folded(test.meter_type or "") for test in tests},
            {folded(each) for each in diverter.meter_types},
        )
        if part.finest:
            findings.require(clause, "every_meter_type", offered <= tested if offered else None, subject=name)
        else:
            findings.require(clause, "most_sensitive_meter", None, subject=name)


def _judge_stability_flows(examined: ExaminedPart, kind: str, flows: list[float], findings: Findings) -> None:
    """7.3.5.1. A bench with no stated range is compared with the diverter's flows, which earns only a warning."""
    part, (low, high) = examined.part, examined.part.flow_limits
    tested = [point.flow for test in examined.diverters for point in test.points] or flows
    density = rules.stated_value(part.bench.water.density) if part.bench.water else None
    lowest, highest = (each * 1000 / (density or 1000) for each in (min(flows), max(flows)))
    covered = lowest <= 1.15 * (low or min(tested)) and highest >= 0.85 * (high or max(tested))
    findings.require("7.3.5.1", f"{kind}_range", covered, "invalid" if low and high else "warning", part.name)


def judge_stability(examined: ExaminedPart, findings: Findings) -> None:
    part, name = examined.part, examined.part.name
    for kind, points in examined.flows.items():
        table = part.table(kind)
        if table is None:
            continue
        rows = [row for row in table.rows if row["point"] in points]
        findings.compare("7.3.5.1", f"{kind}_points", len(points), ">=", 2, subject=name)
        if not rows:
            continue
        _judge_stability_flows(examined, kind, [3.6 * fmean(flows) for flows in points.values()], findings)
        if kind == "stability_within":
            findings.compare_all("7.3.5.2", "sample_count", map(len, points.values()), ">=", 60, subject=name)
            timed = [(a, b) for a, b in pairwise(rows) if a["point"] == b["point"] and "time" in a and "time" in b]
            findings.compare_all(
                "7.3.5.2", "sample_interval", (b["time"] - a["time"] for a, b in timed), "<=", 1, "s", "warning", name
            )
            repeatability, limit = part.bench.stability_meter_repeatability, 0.066 if part.finest else 0.16
            findings.compare("7.1.2.2", "test_meter_repeatability", repeatability, "<=", limit, "%", subject=name)
        else:
            findings.compare(
                "7.3.5.3", "run_count", part.test.runs(min(map(len, points.values()))), ">=", 6, subject=name
            )
            findings.compare_all(
                "7.3.5.3", "run_duration", (row["duration"] for row in rows), ">=", 30, "s", subject=name
            )
            scale = part.bench.scale
            inside = all(0.9 * scale.lower_limit <= row["mass"] <= 1.1 * scale.upper_limit for row in rows)
            findings.require("7.3.5.3", "within_scale_range", inside, subject=name)
