"""Chapter 6. Its requirements are on the rig itself, so a breach is a fail."""

from itertools import pairwise
from statistics import fmean

from provebook.equations import rig
from provebook.inputs.sheets.tables import Row, Table
from provebook.regulations.common import rules
from provebook.regulations.common.allowance import judge_with_allowance
from provebook.regulations.common.findings import Finding, Findings

from .parts import BenchPart, Test, corrected_reading

_LEAK_LOAD_ALLOWANCE = 0.1  # a tank that is filled to nine tenths counts as full


def judge_bench(part: BenchPart, expanded: float | None, findings: Findings) -> None:
    """`expanded` is the bench's evaluated U in %, if it is known."""
    scale, name = part.bench.scale, part.name
    _judge_pipework(part, findings)
    if scale.capacity and scale.container_mass:
        findings.compare(
            "6.5.5",
            "scale_capacity",
            scale.container_mass + scale.upper_limit,
            "<=",
            scale.capacity,
            "kg",
            "fail",
            name,
        )
    _judge_sensors(part, findings)
    if table := part.table("scale_rest"):
        rows = sorted(table.rows, key=lambda row: row["time"])
        readings = [row["reading"] for row in rows]
        findings.compare("6.5.4", "rest_count", len(rows), ">=", 10, subject=name)
        # Each reading stands for one interval.
        watched = (rows[-1]["time"] - rows[0]["time"]) * len(rows) / max(len(rows) - 1, 1)
        findings.compare("6.5.4", "rest_duration", watched, ">=", 10, "s", subject=name)
        jumps = (round(abs(b - a), 9) for a, b in pairwise(readings))  # the difference of two large numbers is noisy
        findings.compare_all(
            "6.5.4", "rest_step", jumps, "<=", scale.verification_interval or scale.resolution, "kg", "fail", name
        )
        spread = 100 * (max(readings) - min(readings)) / fmean(readings)
        if findings.compare("6.5.4", "rest_spread", spread, "<=", part.limit / 3, "%", "fail", name) and expanded:
            findings.compare("6.5.4", "rest_spread_evaluated", spread, "<=", expanded / 3, "%", "warning", name)
    if table := part.table("tank_leak"):
        changes = (abs(leak_change(row)) for row in table.rows)
        findings.compare_all("6.9.2", "tank_leak", changes, "<=", 0.02, "%", "fail", name)
        findings.compare_all(
            "7.3.3.2", "leak_test_time", (row["duration"] for row in table.rows), ">=", 600, "s", subject=name
        )
        lightest = min(row["start"] for row in table.rows)
        load = Finding("7.3.3.2", "leak_load", "invalid", lightest, ">=", scale.upper_limit, "kg", name)
        judge_with_allowance(findings, load, _LEAK_LOAD_ALLOWANCE)


def _judge_pipework(part: BenchPart, findings: Findings) -> None:
    pipes, name = part.bench.pipework, part.name
    if bore := pipes.meter_bore:
        findings.compare("6.4.1", "upstream_length", pipes.upstream_length, ">=", 10 * bore, "mm", "warning", name)
        findings.compare("6.4.1", "downstream_length", pipes.downstream_length, ">=", 2 * bore, "mm", "warning", name)
        mismatch = abs(pipes.pipe_bore - bore) if pipes.pipe_bore else None
        findings.compare("6.4.1", "bore_mismatch", mismatch, "<=", min(0.03 * bore, 5), "mm", "warning", name)
    if pressure := pipes.nominal_pressure:
        findings.compare("6.4.5", "pipe_rating", pipes.pipe_rating, ">=", 1.5 * pressure, "MPa", "fail", name)
        findings.compare("6.4.5", "vessel_rating", pipes.vessel_rating, ">=", pressure, "MPa", "fail", name)


def _judge_sensors(part: BenchPart, findings: Findings) -> None:
    water, test, name = part.bench.water, part.test, part.name
    if water is None:
        return
    for_density = test.job.item.quantity == "volume" and not water.density
    measured = water.density or water.temperature
    if test.job.item.quantity == "volume" and measured and not test.quantity_limit(measured):
        findings.require("7.3.4.7", "density_uncertainty_stated", None, subject=name)
    thermometer = test.quantity_limit(water.temperature) if water.temperature else None
    if for_density:
        findings.compare("6.8.1", "thermometer", thermometer, "<=", 0.2 if part.finest else 0.5, "°C", "fail", name)
        findings.compare("6.8.2", "gauge_class", water.gauge_class, "<=", 0.5, "", "fail", name)
        findings.require("B.2", "density_factor", bool(water.density_factor), "warning", name)
    else:
        findings.compare("6.8.1", "thermometer", thermometer, "<=", 1, "°C", "warning", name)
        findings.compare("6.8.2", "gauge_class", water.gauge_class, "<=", 2.5, "", "warning", name)


def judge_timer(test: Test, table: Table, limit: float, findings: Findings) -> None:
    """`limit` is the U of the finest class that the timer serves."""
    name, points = table.name.rpartition("/")[0], table.groups("point")
    findings.compare("7.3.2.3", "timer_points", len(points), ">=", 3, subject=name)
    findings.compare_all("7.3.2.3", "run_count", map(len, points), ">=", 6, subject=name)
    errors = (
        abs(
            test.steps.apply(
                rig.timer_error, None, t_m=row["time_rig"], t_s=corrected_reading(test, table, row, "time_standard")
            )
        )
        for row in table.rows
    )
    findings.compare_all("6.8.3", "timer_error", errors, "<=", limit / 10, "%", "fail", name)
    rules.judge_accuracy(
        test, findings, "7.1.3", "standard_timer", ("time_standard",), 0.002, "%", rules.percent_of_reading
    )


def leak_change(row: Row) -> float:
    """The change of the full tank's mass, in %."""
    return float(rig.scale_error(R=row["end"], R_0=0.0, m=row["start"]))


def comparison_symbols(row: Row) -> dict[str, float]:
    return {
        "y": row["error"],
        "U": row["uncertainty"],
        "y_0": row["reference_error"],
        "U_0": row["reference_uncertainty"],
    }


def judge_comparison(test: Test, table: Table, limit: float, findings: Findings) -> None:
    name, flows = table.name.rpartition("/")[0], {row["flow"] for row in table.rows}
    for row in table.rows:
        found = test.steps.apply(rig.normalised_error, None, **comparison_symbols(row))
        subject = f"{name}, {row['flow']:g} m³/h".lstrip(", ")
        findings.compare("6.10.1", "normalised_error", found, "<", 1, "", "fail", subject)
    given = [row["repeatability"] for row in table.rows if "repeatability" in row]
    findings.compare_all(
        "6.10.1", "comparison_repeatability", given, "<=", 0.02 if limit == 0.05 else 0.05, "%", "fail", name
    )
    if len(given) < len(table.rows):
        findings.require("6.10.1", "comparison_repeatability", None, subject=name)
    # The transfer meter's share is in it, so only a warning.
    references = (row["reference_uncertainty"] for row in table.rows)
    findings.compare_all("6.10.1", "comparison_reference", references, "<=", limit, "%", "warning", name)
    findings.compare("7.3.6.1", "flow_count", len(flows), ">=", 3, "", "warning", name)
    findings.compare("7.3.6.1", "turndown", max(flows) / min(flows), ">=", 3, "", "warning", name)
