"""This module judges whether a bench's scale, diverter and flow stability were tested as chapter 7 requires.

Each function's docstring names the clauses that it judges. A finding's wording is under its rule's name in this
folder's `words.toml`, or in `basis/words/` if regulations share it. A breach makes the test invalid, unless the call
gives another outcome.
"""

from itertools import pairwise
from statistics import fmean

from provebook.inputs.jobs import accuracy_classes
from provebook.inputs.sheets.tables import Row
from provebook.inputs.sheets.text import folded
from provebook.regulations.common import rules
from provebook.regulations.common.allowance import judge_with_allowance
from provebook.regulations.common.findings import Finding, Findings
from provebook.results.content import Outcome

from .diverter import DiverterTest, is_by_flowmeter
from .measure import ExaminedPart
from .parts import POINT_TOLERANCE, WATER_M3H_PER_KGS, BenchPart
from .scale import ScaleTest
from .schema import Diverter, Scale
from .terms import is_majority


def _judge_estimate(
    part: BenchPart, clause: str, device: Scale | Diverter, compared_count: int, point_count: int, findings: Findings
) -> None:
    """Judge that reproducibility is estimated only for a new or altered device (7.3.4.3 g, 7.3.4.4 j, 7.3.4.5 g).

    `compared_count` is the number of points that have a value from the last period.
    """
    is_estimate_used = device.u_reproducibility is not None and not is_majority(compared_count, point_count)
    is_estimate_allowed = part.evaluation.job.kind in ("initial", "calibration") or device.altered
    if is_estimate_used and not is_estimate_allowed:
        findings.add(clause, "estimate_not_allowed", "invalid", part.name)


def judge_scale(part: BenchPart, scale_test: ScaleTest, findings: Findings) -> None:
    """Judge the test of a scale (7.3.4.3). This function itself judges the preload, the runs and the last period."""
    clause = "7.3.4.3"
    scale = part.bench.scale
    name = part.name
    point_count = len(scale_test.compared.points)
    compared_count = len(scale_test.compared.previous_errors)
    _judge_weights(part, findings)
    findings.compare(clause, "preload", scale.preload, ">=", 0.7 * part.upper_limit, "kg", subject=name)
    findings.compare(clause, "preload_time", scale.preload_time, ">=", 600, "s", "warning", name)
    _judge_loads(part, scale_test, findings)
    _judge_estimate(part, clause, scale, compared_count, point_count, findings)

    fewest_runs = min(len(point.loadings) for point in scale_test.points + scale_test.step_points)
    needed_runs = 5 if part.is_finest_class else 3
    findings.compare(clause, "runs_per_load", part.evaluation.runs(fewest_runs), ">=", needed_runs, subject=name)
    if scale.continuous_loading or scale_test.step_points:
        _judge_continuous_loading(part, scale_test, findings)
    if part.previous_record and not part.previous_details():
        findings.add(clause, "bench_not_in_previous", "warning", name, record=part.previous_record.record)
    if compared_count:
        findings.require(clause, "same_points", compared_count == point_count, "warning", name)
    if part.table("substitution"):
        _judge_substitution(part, scale_test, findings)


def _judge_weights(part: BenchPart, findings: Findings) -> None:
    """Judge the accuracy of the weights that load the scale (7.1.1)."""
    weights_name = part.bench.scale.weights
    accuracy = accuracy_classes.weights_accuracy(part.evaluation.job.equipment[weights_name])
    needed_class = "M2" if part.accuracy_class == "0.15" else "M1"
    limit = accuracy_classes.WEIGHT_MPE[needed_class]
    findings.compare("7.1.1", "weights", accuracy, "<=", limit, "%", subject=f"{part.name}, {weights_name}")


def _judge_loads(part: BenchPart, scale_test: ScaleTest, findings: Findings) -> None:
    """Judge the number of loads, that they reach both limits of the scale, and how they are spaced (7.3.4.3)."""
    clause = "7.3.4.3"
    name = part.name
    loads = [point.total_load for point in scale_test.points]
    findings.compare(clause, "load_count", len(loads), ">=", 5, subject=name)
    reaches_lower_limit = loads[0] <= part.lower_limit * (1 + POINT_TOLERANCE)
    reaches_upper_limit = loads[-1] >= part.upper_limit * (1 - POINT_TOLERANCE)
    findings.require(clause, "loads_cover_range", reaches_lower_limit and reaches_upper_limit, subject=name)
    gaps = [heavier - lighter for lighter, heavier in pairwise(loads)]
    if gaps:
        breach = Finding(clause, "load_spacing", "warning", min(gaps), "<=", part.lower_limit, "kg", name)
        judge_with_allowance(findings, breach, POINT_TOLERANCE)
    if len(gaps) > 1:
        findings.require(clause, "loads_evenly_spread", max(gaps) <= 2 * fmean(gaps), subject=name)


def _judge_continuous_loading(part: BenchPart, scale_test: ScaleTest, findings: Findings) -> None:
    """Judge that a scale which weighs without draining was tested in steps of its lower limit (7.3.4.3)."""
    scale = part.bench.scale
    points = scale_test.step_points or scale_test.points
    # No gap may be a step and a half. The last load added here makes the test end within one step of the upper limit.
    loads = [0.0, *(point.total_load for point in points), scale.upper_limit + scale.lower_limit / 2]
    widest_gap = max(heavier - lighter for lighter, heavier in pairwise(loads))
    has_every_step = widest_gap <= scale.lower_limit * 1.5 - 1e-9
    # A flow range has only some of the loads, so only the whole bench can breach this rule.
    is_met = has_every_step or bool(part.flow_range)
    findings.require("7.3.4.3", "continuous_loading", is_met, subject=part.name)


def _judge_substitution(part: BenchPart, scale_test: ScaleTest, findings: Findings) -> None:
    """Judge that substitution is allowed (7.3.4.3), its weights (appendix A) and its evaporation test (A.6.1)."""
    scale = part.bench.scale
    name = part.name
    findings.compare("7.3.4.3", "substitution_allowed", scale.upper_limit, ">=", 3000, "kg", subject=name)
    heaviest = max(loading.row["load"] for point in scale_test.points for loading in point.loadings)
    findings.compare("A", "substitution_weights", heaviest, ">=", scale.upper_limit / 5, "kg", "warning", name)
    if scale.evaporation:
        findings.compare("A.6.1", "evaporation_time", scale.evaporation.duration, ">=", 1800, "s", "warning", name)


def judge_diverter(part: BenchPart, diverter_tests: list[DiverterTest], findings: Findings) -> None:
    """Judge the tests of a diverter (7.3.4.4) or of the start-stop effect (7.3.4.5)."""
    diverter = part.bench.diverter
    assert diverter
    is_start_stop = diverter.type == "start_stop"
    clause = "7.3.4.5" if is_start_stop else "7.3.4.4"
    rows = []
    for diverter_test in diverter_tests:
        for point in diverter_test.points:
            rows += point.rows
    _judge_flowmeter_method(part, clause, diverter, rows, findings)
    for diverter_test in diverter_tests:
        _judge_diverter_points(part, clause, diverter, diverter_test, findings)
    if is_start_stop:
        _judge_meter_types(part, diverter, diverter_tests, findings)


def _judge_flowmeter_method(
    part: BenchPart, clause: str, diverter: Diverter, rows: list[Row], findings: Findings
) -> None:
    """Judge that the flowmeter method was used where required (7.3.4.4, 7.3.4.5), and its test meter (7.1.2.1)."""
    name = part.name
    _, max_flow = part.flow_limits
    largest_flow = max(max_flow or 0.0, *(row["flow"] for row in rows))
    largest_bore = diverter.max_diameter or part.bench.max_diameter
    # A bench is small up to 800 m³/h, or up to DN300.
    is_small = largest_flow <= 800 or (largest_bore is not None and largest_bore <= 300)
    flowmeter_rows = [row for row in rows if is_by_flowmeter(row)]
    if diverter.type == "start_stop" or (part.is_finest_class and is_small):
        findings.require(clause, "flowmeter_method", len(flowmeter_rows) == len(rows), subject=name)
    if flowmeter_rows:
        switch_counts = [row["switches"] for row in flowmeter_rows]
        findings.compare_all(clause, "switch_count", switch_counts, ">=", 10, subject=name)
        repeatability = diverter.meter_repeatability
        limit = 0.033 if part.is_finest_class else 0.066
        findings.compare("7.1.2.1", "test_meter_repeatability", repeatability, "<=", limit, "%", subject=name)


def _judge_diverter_points(
    part: BenchPart, clause: str, diverter: Diverter, diverter_test: DiverterTest, findings: Findings
) -> None:
    """Judge the flows, measuring times and runs of the test with one type of meter (7.3.4.4, 7.3.4.5)."""
    points = diverter_test.points
    subject = f"{part.name}, {diverter_test.meter_type}" if diverter_test.meter_type else part.name
    findings.compare(clause, "flow_count", len(points), ">=", 3, subject=subject)
    findings.require(clause, "flows_cover_range", _covers_flow_range(part, diverter_test), subject=subject)
    heaviest_collection = max(point.flow * point.min_time / WATER_M3H_PER_KGS for point in points)
    fits_on_scale = heaviest_collection <= 1.5 * part.bench.scale.upper_limit
    findings.require(clause, "min_time_possible", fits_on_scale, subject=subject)
    for point in points:
        is_largest_flow = point is points[0]
        if not all(is_by_flowmeter(row) for row in point.rows):
            needed_runs = 10
        elif is_largest_flow:
            needed_runs = 6
        else:
            needed_runs = 3
        run_count = part.evaluation.runs(len(point.rows))
        findings.compare(clause, "run_count", run_count, ">=", needed_runs, subject=f"{subject}, {point.flow:g} m³/h")
    compared_count = len(diverter_test.compared.previous_timings)
    point_count = len(diverter_test.compared.points)
    _judge_estimate(part, clause, diverter, compared_count, point_count, findings)
    if compared_count:
        findings.require(clause, "same_points", compared_count == point_count, "warning", subject)


def _covers_flow_range(part: BenchPart, diverter_test: DiverterTest) -> bool | None:
    """Tell whether the test's flows reach both ends of the part's range. None means that an end is not stated."""
    min_flow, max_flow = part.flow_limits
    smallest_tested = diverter_test.points[-1].flow
    largest_tested = diverter_test.points[0].flow
    for tested, stated in ((smallest_tested, min_flow), (largest_tested, max_flow)):
        if stated is not None and abs(tested / stated - 1) > POINT_TOLERANCE:
            return False
    return True if min_flow and max_flow else None


def _judge_meter_types(
    part: BenchPart, diverter: Diverter, diverter_tests: list[DiverterTest], findings: Findings
) -> None:
    """Judge with which types of meter the start-stop effect was tested (7.3.4.5)."""
    if not part.is_finest_class:
        # No data can show which type is the most sensitive, so the verifier has to attest it.
        findings.require("7.3.4.5", "most_sensitive_meter", None, subject=part.name)
        return
    tested_types = {folded(diverter_test.meter_type or "") for diverter_test in diverter_tests}
    stated_types = {folded(meter_type) for meter_type in diverter.meter_types}
    are_all_tested = stated_types.issubset(tested_types) if stated_types else None
    findings.require("7.3.4.5", "every_meter_type", are_all_tested, subject=part.name)


def judge_stability(examined: ExaminedPart, findings: Findings) -> None:
    """Judge the tests of flow stability (7.3.5). This function itself judges their number of points (7.3.5.1)."""
    part = examined.part
    for kind, flows_by_point in examined.flows.items():
        table = part.table(kind)
        if table is None:
            continue
        findings.compare("7.3.5.1", f"{kind}_points", len(flows_by_point), ">=", 2, subject=part.name)
        rows = [row for row in table.rows if row["point"] in flows_by_point]
        if not rows:
            continue
        _judge_stability_range(examined, kind, findings)
        counts = [len(flows) for flows in flows_by_point.values()]
        if kind == "stability_within":
            _judge_stability_log(part, rows, counts, findings)
        else:
            _judge_stability_runs(part, rows, counts, findings)


def _judge_stability_range(examined: ExaminedPart, kind: str, findings: Findings) -> None:
    """Judge that the stability was tested near the smallest and the largest flow (7.3.5.1).

    A bench with no stated range is compared with the diverter's flows, and a breach is then only a warning.
    """
    part = examined.part
    flows_as_water = [WATER_M3H_PER_KGS * fmean(flows) for flows in examined.flows[kind].values()]
    measured_density = rules.stated_value(part.bench.water.density) if part.bench.water else None
    density = measured_density or 1000
    smallest_tested = min(flows_as_water) * 1000 / density
    largest_tested = max(flows_as_water) * 1000 / density

    min_flow, max_flow = part.flow_limits
    diverter_flows = [point.flow for diverter_test in examined.diverter_tests for point in diverter_test.points]
    known_flows = diverter_flows or flows_as_water
    reaches_min_flow = smallest_tested <= 1.15 * (min_flow or min(known_flows))
    reaches_max_flow = largest_tested >= 0.85 * (max_flow or max(known_flows))
    breach: Outcome = "invalid" if min_flow and max_flow else "warning"
    findings.require("7.3.5.1", f"{kind}_range", reaches_min_flow and reaches_max_flow, breach, part.name)


def _judge_stability_log(part: BenchPart, rows: list[Row], sample_counts: list[int], findings: Findings) -> None:
    """Judge the samples of the flow within a run (7.3.5.2), and the meter that took them (7.1.2.2)."""
    name = part.name
    findings.compare_all("7.3.5.2", "sample_count", sample_counts, ">=", 60, subject=name)
    intervals = []
    for earlier, later in pairwise(rows):
        if earlier["point"] == later["point"] and "time" in earlier and "time" in later:
            intervals.append(later["time"] - earlier["time"])
    findings.compare_all("7.3.5.2", "sample_interval", intervals, "<=", 1, "s", "warning", name)
    repeatability = part.bench.stability_meter_repeatability
    limit = 0.066 if part.is_finest_class else 0.16
    findings.compare("7.1.2.2", "test_meter_repeatability", repeatability, "<=", limit, "%", subject=name)


def _judge_stability_runs(part: BenchPart, rows: list[Row], run_counts: list[int], findings: Findings) -> None:
    """Judge the number, duration and mass of the runs that test the stability between runs (7.3.5.3)."""
    name = part.name
    scale = part.bench.scale
    findings.compare("7.3.5.3", "run_count", part.evaluation.runs(min(run_counts)), ">=", 6, subject=name)
    durations = [row["duration"] for row in rows]
    findings.compare_all("7.3.5.3", "run_duration", durations, ">=", 30, "s", subject=name)
    are_in_range = all(0.9 * scale.lower_limit <= row["mass"] <= 1.1 * scale.upper_limit for row in rows)
    findings.require("7.3.5.3", "within_scale_range", are_in_range, subject=name)
