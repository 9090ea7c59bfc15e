"""This module judges how a rig is built, by chapter 6, together with the tests that show it.

Chapter 6 is about the rig itself, so a breach of a firm requirement is a fail. A breach for which the call gives no
outcome is a fault of the test, and makes the test invalid.

Each function's docstring names the clauses that it judges. A finding's wording is under its rule's name in this
folder's `words.toml`, or in `basis/words/` if regulations share it.
"""

from itertools import pairwise
from statistics import fmean

from provebook.equations import rig
from provebook.inputs.sheets.tables import Row, Table
from provebook.regulations.common import rules
from provebook.regulations.common.allowance import judge_with_allowance
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.findings import Finding, Findings

from .parts import BenchPart, corrected_reading
from .schema import RigJob
from .tables import split_table_name

_LEAK_LOAD_ALLOWANCE = 0.1  # A tank that is filled to nine tenths counts as full.


def judge_bench(part: BenchPart, expanded_uncertainty: float | None, findings: Findings) -> None:
    """Judge the construction of one bench or flow range. This function itself judges the scale's capacity (6.5.5).

    `expanded_uncertainty` is the part's evaluated U in %, if that is known.
    """
    scale = part.bench.scale
    _judge_pipework(part, findings)
    if scale.capacity and scale.container_mass:
        full_load = scale.container_mass + scale.upper_limit
        findings.compare("6.5.5", "scale_capacity", full_load, "<=", scale.capacity, "kg", "fail", part.name)
    _judge_sensors(part, findings)
    if table := part.table("scale_rest"):
        _judge_scale_at_rest(part, table, expanded_uncertainty, findings)
    if table := part.table("tank_leak"):
        _judge_tank_leak(part, table, findings)


def _judge_pipework(part: BenchPart, findings: Findings) -> None:
    """Judge the straight lengths and the bore beside the meter (6.4.1), and the pressure ratings (6.4.5)."""
    pipes = part.bench.pipework
    name = part.name
    if bore := pipes.meter_bore:
        findings.compare("6.4.1", "upstream_length", pipes.upstream_length, ">=", 10 * bore, "mm", "warning", name)
        findings.compare("6.4.1", "downstream_length", pipes.downstream_length, ">=", 2 * bore, "mm", "warning", name)
        mismatch = abs(pipes.pipe_bore - bore) if pipes.pipe_bore else None
        findings.compare("6.4.1", "bore_mismatch", mismatch, "<=", min(0.03 * bore, 5), "mm", "warning", name)
    if pressure := pipes.nominal_pressure:
        findings.compare("6.4.5", "pipe_rating", pipes.pipe_rating, ">=", 1.5 * pressure, "MPa", "fail", name)
        findings.compare("6.4.5", "vessel_rating", pipes.vessel_rating, ">=", pressure, "MPa", "fail", name)


def _judge_sensors(part: BenchPart, findings: Findings) -> None:
    """Judge the thermometer (6.8.1), the pressure gauge (6.8.2), and the data for the density (7.3.4.7, B.2)."""
    water = part.bench.water
    if water is None:
        return
    evaluation = part.evaluation
    name = part.name
    gives_volume = evaluation.job.item.quantity == "volume"
    density_source = water.density or water.temperature
    if gives_volume and density_source and not evaluation.quantity_limit(density_source):
        findings.require("7.3.4.7", "density_uncertainty_stated", None, subject=name)
    thermometer_error = evaluation.quantity_limit(water.temperature) if water.temperature else None
    is_density_calculated = gives_volume and not water.density
    if is_density_calculated:
        thermometer_limit = 0.2 if part.is_finest_class else 0.5
        findings.compare("6.8.1", "thermometer", thermometer_error, "<=", thermometer_limit, "°C", "fail", name)
        findings.compare("6.8.2", "gauge_class", water.gauge_class, "<=", 0.5, "", "fail", name)
        findings.require("B.2", "density_factor", bool(water.density_factor), "warning", name)
    else:
        findings.compare("6.8.1", "thermometer", thermometer_error, "<=", 1, "°C", "warning", name)
        findings.compare("6.8.2", "gauge_class", water.gauge_class, "<=", 2.5, "", "warning", name)


def _judge_scale_at_rest(part: BenchPart, table: Table, expanded_uncertainty: float | None, findings: Findings) -> None:
    """Judge how steady the scale's indication is under a constant load, and how long it was watched (6.5.4)."""
    scale = part.bench.scale
    name = part.name
    rows = sorted(table.rows, key=lambda row: row["time"])
    findings.compare("6.5.4", "rest_count", len(rows), ">=", 10, subject=name)
    # Each reading stands for one interval, so the duration is one interval more than from the first to the last.
    first_to_last = rows[-1]["time"] - rows[0]["time"]
    duration = first_to_last * len(rows) / max(len(rows) - 1, 1)
    findings.compare("6.5.4", "rest_duration", duration, ">=", 10, "s", subject=name)

    readings = [row["reading"] for row in rows]
    # The difference of two large numbers is noisy, so it is rounded.
    jumps = [round(abs(later - earlier), 9) for earlier, later in pairwise(readings)]
    scale_interval = scale.verification_interval or scale.resolution
    findings.compare_all("6.5.4", "rest_step", jumps, "<=", scale_interval, "kg", "fail", name)
    spread = 100 * (max(readings) - min(readings)) / fmean(readings)
    is_met = findings.compare("6.5.4", "rest_spread", spread, "<=", part.class_limit / 3, "%", "fail", name)
    if is_met and expanded_uncertainty:
        findings.compare("6.5.4", "rest_spread_evaluated", spread, "<=", expanded_uncertainty / 3, "%", "warning", name)


def leak_change(row: Row) -> float:
    """Return the change of the full tank's mass during a leak test, in %."""
    return float(rig.scale_error(R=row["end"], R_0=0.0, m=row["start"]))


def _judge_tank_leak(part: BenchPart, table: Table, findings: Findings) -> None:
    """Judge the weighing tank's leak-tightness (6.9.2), and the duration and load of its test (7.3.3.2)."""
    name = part.name
    changes = [abs(leak_change(row)) for row in table.rows]
    findings.compare_all("6.9.2", "tank_leak", changes, "<=", 0.02, "%", "fail", name)
    durations = [row["duration"] for row in table.rows]
    findings.compare_all("7.3.3.2", "leak_test_time", durations, ">=", 600, "s", subject=name)
    lightest = min(row["start"] for row in table.rows)
    breach = Finding("7.3.3.2", "leak_load", "invalid", lightest, ">=", part.bench.scale.upper_limit, "kg", name)
    judge_with_allowance(findings, breach, _LEAK_LOAD_ALLOWANCE)


def judge_timer(evaluation: Evaluation[RigJob], table: Table, class_limit: float, findings: Findings) -> None:
    """Judge the timer's error (6.8.3), the points and runs of its test (7.3.2.3), and the standard timer (7.1.3).

    `class_limit` is the U in % of the finest class that the timer serves.
    """
    bench_name, _ = split_table_name(table.name)
    run_counts = [len(rows) for rows in table.groups("point")]
    findings.compare("7.3.2.3", "timer_points", len(run_counts), ">=", 3, subject=bench_name)
    findings.compare_all("7.3.2.3", "run_count", run_counts, ">=", 6, subject=bench_name)
    errors = []
    for row in table.rows:
        standard_time = corrected_reading(evaluation, table, row, "time_standard")
        error = evaluation.steps.apply(rig.timer_error, None, t_m=row["time_rig"], t_s=standard_time)
        errors.append(abs(error))
    findings.compare_all("6.8.3", "timer_error", errors, "<=", class_limit / 10, "%", "fail", bench_name)
    of_reading = rules.percent_of_reading
    rules.judge_accuracy(evaluation, findings, "7.1.3", "standard_timer", ("time_standard",), 0.002, "%", of_reading)


def comparison_symbols(row: Row) -> dict[str, float]:
    """Return a row of a comparison as the arguments of `rig.normalised_error`."""
    return {
        "y": row["error"],
        "U": row["uncertainty"],
        "y_0": row["reference_error"],
        "U_0": row["reference_uncertainty"],
    }


def judge_comparison(evaluation: Evaluation[RigJob], table: Table, class_limit: float, findings: Findings) -> None:
    """Judge a comparison's normalised errors, repeatability and reference (6.10.1), and its flows (7.3.6.1).

    `class_limit` is the U in % of the finest class that the comparison serves.
    """
    bench_name, _ = split_table_name(table.name)
    for row in table.rows:
        normalised_error = evaluation.steps.apply(rig.normalised_error, None, **comparison_symbols(row))
        # A comparison of the whole rig has no bench's name to stand before the comma.
        subject = f"{bench_name}, {row['flow']:g} m³/h".lstrip(", ")
        findings.compare("6.10.1", "normalised_error", normalised_error, "<", 1, "", "fail", subject)

    repeatabilities = [row["repeatability"] for row in table.rows if "repeatability" in row]
    limit = 0.02 if class_limit == 0.05 else 0.05
    findings.compare_all("6.10.1", "comparison_repeatability", repeatabilities, "<=", limit, "%", "fail", bench_name)
    if len(repeatabilities) < len(table.rows):
        findings.require("6.10.1", "comparison_repeatability", None, subject=bench_name)
    # The reference's uncertainty includes the transfer meter's share, so a breach is only a warning.
    uncertainties = [row["reference_uncertainty"] for row in table.rows]
    findings.compare_all("6.10.1", "comparison_reference", uncertainties, "<=", class_limit, "%", "warning", bench_name)

    flows = {row["flow"] for row in table.rows}
    findings.compare("7.3.6.1", "flow_count", len(flows), ">=", 3, "", "warning", bench_name)
    findings.compare("7.3.6.1", "turndown", max(flows) / min(flows), ">=", 3, "", "warning", bench_name)
