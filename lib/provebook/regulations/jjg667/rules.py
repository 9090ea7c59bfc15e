"""The rules of JJG 667."""

import math
from itertools import pairwise

from provebook.inputs.jobs import accuracy_classes
from provebook.inputs.sheets.tables import Row
from provebook.properties.petroleum import SIXTY_FAHRENHEIT
from provebook.regulations.common import rules
from provebook.regulations.common.findings import GENERAL, Findings
from provebook.regulations.common.procedure import Grant
from provebook.results.content import Outcome
from provebook.uncertainty.number import nominal

from .measure import MeterMeasurement, Test

_INSPECTIONS = {"nameplate": "6.2", "appearance": "6.3", "leak_tightness": "6.4"}
_TEMPERATURES = ("t_meter", "t_standard", "t_inlet", "t_outlet", "t_prover")
_PRESSURES = ("p_meter", "p_standard", "p_inlet", "p_outlet", "p_prover")
_FLOW_TOLERANCE = 5  # %, 7.3.4.3


def judge(test: Test, measured: MeterMeasurement, findings: Findings) -> Grant:
    job, item = test.job, test.job.item
    rules.judge_inspections(test, findings, _INSPECTIONS, required=_INSPECTIONS)
    rules.judge_ambient(test, findings, "7.1.1.1", temperature=(5, 35), humidity=(15, 85), pressure=(86, 106))
    findings.compare("7.3.3", "leak_test_time", job.test_conditions.leak_test_time, ">=", 300, "s")
    if job.kind != "in_service":
        rules.judge_tables_present(test, findings, "7.2", "runs")
    if item.compensated_to is not None:
        base = "60 °F" if item.compensated_to == SIXTY_FAHRENHEIT else f"{item.compensated_to:g} °C"
        findings.add(GENERAL, "compensated", "note", base=base)
    if measured.runs:
        _judge_liquid(test, measured, findings)
        _judge_instruments(test, measured, findings)
        _judge_reference(test, measured, findings)
        _judge_points(test, measured, findings)
        _judge_viscosity(test, findings)
        _judge_results(test, measured, findings)
    return Grant(6 if item.mpe <= 0.2 or item.trade_use else 12, item.accuracy_class)


def _judge_liquid(test: Test, measured: MeterMeasurement, findings: Findings) -> None:
    job, rows = test.job, [run.row for run in measured.runs]
    changes = {name: [abs(row[name]) if name in row else None for row in rows] for name in ("t_change", "p_change")}
    findings.compare_all(
        "7.1.2.3", "temperature_change", changes["t_change"], "<=", 0.5 if job.item.mpe <= 0.2 else 1, "°C"
    )
    findings.compare_all("7.1.2.4", "pressure_change", changes["p_change"], "<=", 0.01, "MPa")
    vapour, loss = job.liquid.vapour_pressure, job.item.pressure_loss
    if job.reference_type in ("tank", "scale") and job.liquid.name != "water":
        findings.compare("7.1.3.8", "open_vessel", vapour, "<=", rules.atmospheric_pressure(test), "MPa")
    downstream = job.test_conditions.back_pressure
    if downstream is None:  # the meter's gauge is at its inlet (7.1.3.7)
        downstream = min(row["p_meter"] for row in rows) - (loss or 0.0)
    lowest = min(downstream, *(row[name] for row in rows for name in _PRESSURES if name in row))
    rules.judge_above_vapour_pressure(test, findings, "7.1.3.9", lowest)
    if vapour is not None and loss is not None:
        findings.compare("7.1.3.9", "back_pressure", downstream, ">=", 2 * loss + 1.25 * vapour, "MPa", "warning")
    findings.compare("7.3.2.2", "circulation_time", job.test_conditions.circulation_time, ">=", 600, "s")
    largest = job.item.max_flow or max(row["set_flow"] for row in rows)
    findings.compare("7.3.2.2", "circulation_flow", job.test_conditions.circulation_flow, ">=", 0.7 * largest, "L/min")


def _judge_instruments(test: Test, measured: MeterMeasurement, findings: Findings) -> None:
    job, clause, fifth = test.job, "7.1.3.2", test.job.item.mpe / 5
    rules.judge_accuracy(test, findings, clause, "thermometer", (*_TEMPERATURES, "t_rod"), 0.2, "°C")
    for name, columns in rules.instruments_reading(test, _PRESSURES).items():
        entry = job.equipment.get(name)
        relative = entry and entry.error and entry.error.relative  # a class cannot be told from an absolute error
        observed = rules.gauge_class(entry) or (test.error_limit(name, 100.0, "MPa") if relative else None)
        findings.compare(clause, "gauge_class", observed, "<=", 0.2, subject=name, columns=list(columns))
    rules.judge_accuracy(test, findings, clause, "densimeter", ("density",), 0.5, "kg/m3")
    if job.liquid.hydrometer:
        findings.compare(clause, "densimeter", test.quantity_limit(job.liquid.hydrometer), "<=", 0.5, "kg/m3")
    if viscosity := job.liquid.viscosity:
        limit = test.quantity_limit(viscosity)
        findings.compare(clause, "viscometer", limit and 100 * limit / viscosity.value, "<=", 5, "%")
    shown = {run.row.line: run.shown for run in measured.runs}

    def effect(row: Row, column: str) -> float:
        return 100 * abs(float(shown[row.line]["liquid_expansion" if column in _TEMPERATURES else "compressibility"]))

    rules.judge_accuracy(test, findings, "7.1.3.6", "thermometer_effect", _TEMPERATURES, fifth, "%", effect)
    rules.judge_accuracy(test, findings, "7.1.3.7", "gauge_effect", _PRESSURES, fifth, "%", effect)
    findings.within("7.1.3.7", "tap_diameter", job.test_conditions.tap_diameter, (6, 10), "mm")


def _judge_reference(test: Test, measured: MeterMeasurement, findings: Findings) -> None:
    job, item, name = test.job, test.job.item, test.job.reference or ""
    expanded = max(run.reference_uncertainty for run in measured.runs)
    exact = [job.equipment[each] for each, number in measured.references.items() if rules.is_exact(number)]
    by_class = [accuracy_classes.tank_class_mpe(each) if each.type == "tank" else None for each in exact]
    complete = all(by_class)  # a tank stated without an uncertainty is judged by its class
    expanded = math.hypot(expanded, 2 * max(filter(None, by_class), default=0.0) / math.sqrt(3))
    if job.reference_type == "scale":
        complete = complete and not rules.has_exact_density(test)
        rules.warn_of_exact_density(test, findings, "7.1.3.2")
    # What is known may already be too much; if not, the rule still lacks the part that was left out.
    observed = expanded if complete or expanded > item.mpe / 3 else None
    findings.compare("7.1.3.3", "reference_uncertainty", observed, "<=", item.mpe / 3, "%", subject=name)
    entry = job.equipment[name]
    if entry.k_factor and entry.k_factor.at:
        flows = [flow for flow, _ in entry.k_factor.points("L/min")]
        run_flows = [run.shown["run_flow"] for run in measured.runs]
        rules.judge_range(findings, "7.1.3.1", "master_flow", run_flows, (flows[0], flows[-1]), "L/min", name)
    rules.judge_bench_loads(test, findings, "7.1.3.1")
    counted = [100 * (item.pulse_resolution or 1) / run.row["pulses"] for run in measured.runs if "pulses" in run.row]
    if counted:
        findings.compare_all("7.1.3.4", "one_pulse", counted, "<=", item.mpe / 10, "%")
    registered = [run for run in measured.runs if "pulses" not in run.row]
    if registered and not job.reference_type.endswith("prover"):
        findings.compare_all("7.1.3.5", "run_duration", (run.duration for run in registered), ">=", 30, "s")
        steps = (nominal(run.volume) / item.resolution if item.resolution else None for run in registered)
        findings.compare_all("7.1.3.5", "register_steps", steps, ">=", 1000)


def _judge_points(test: Test, measured: MeterMeasurement, findings: Findings) -> None:
    item, flows = test.job.item, [point["set_flow"].number for point in measured.points]
    clause = "7.3.4.2" if item.online else "7.3.4.1"
    findings.compare(clause, "point_count", len(flows), ">=", 3 if item.online else 5, breach="warning")
    if not item.online:
        ends = ((item.min_flow, min(flows)), (item.max_flow, max(flows)))
        covered = all(end and abs(flow / end - 1) <= _FLOW_TOLERANCE / 100 for end, flow in ends)
        findings.require(clause, "range_covered", covered, "warning")
    if len(flows) > 2:
        gaps = [high - low for low, high in pairwise(sorted(flows))]
        findings.require(clause, "evenly_spread", max(gaps) <= 2 * sum(gaps) / len(gaps), "warning")
    by_point: dict[float, list[float]] = {flow: [] for flow in flows}
    for run in measured.runs:
        by_point[run.row["set_flow"]].append(100 * abs(run.shown["run_flow"] / run.row["set_flow"] - 1))
    worst, fewest = max(flows, key=lambda f: max(by_point[f])), min(flows, key=lambda f: len(by_point[f]))
    findings.compare(
        "7.3.4.3", "flow_deviation", max(by_point[worst]), "<=", _FLOW_TOLERANCE, "%", subject=f"{worst:g} L/min"
    )
    findings.compare("7.3.4.4", "run_count", test.runs(len(by_point[fewest])), ">=", 3, subject=f"{fewest:g} L/min")
    findings.require("7.3.4.5", "falling_flow", flows == sorted(flows, reverse=True), "warning")


def _judge_viscosity(test: Test, findings: Findings) -> None:
    """Appendix A. With the maker's correction (A.6), a liquid that misses A.2 to A.4 is only warned of."""
    job, item = test.job, test.job.item
    working, tested = item.working_viscosity, rules.stated_value(job.liquid.viscosity)
    effect = job.test_conditions.viscosity_effect
    findings.compare("A.1", "viscosity_effect", effect and abs(effect), "<=", item.mpe / 3, "%", "warning")
    if item.other_working_viscosity:
        findings.add("A.5", "several_viscosities", "warning", other=f"{item.other_working_viscosity:g}")
    if item.viscosity_correction:
        findings.add("A.6", "viscosity_corrected", "note", correction=f"{item.viscosity_correction.value:g}")
    if working is None:
        findings.require("A.1", "viscosity_suits", None)
        return
    breach: Outcome = "warning" if item.viscosity_correction else "invalid"
    if job.liquid.name == "water":
        findings.compare("A.2", "water_as_medium", working, "<=", 5 if item.mpe >= 0.5 else 2, "mPa·s", breach)
    elif working > 50:
        findings.compare("A.4", "test_viscosity", tested, ">=", 50, "mPa·s", breach)
    elif tested is None:
        findings.require("A.3" if working >= 5 else "A.1", "viscosity_suits", None)
    else:
        if working >= 5:
            findings.compare("A.3", "test_viscosity", tested, ">=", 5, "mPa·s", breach)
        findings.compare(
            "A.3" if working >= 5 else "A.1", "viscosity_difference", abs(tested - working), "<=", 9, "mPa·s", "warning"
        )


def _judge_results(test: Test, measured: MeterMeasurement, findings: Findings) -> None:
    mpe = test.job.item.mpe
    for point in measured.points:
        error, subject = nominal(point["error"].number), f"{point['set_flow'].number:g} L/min"
        findings.within("5.1", "indication_error", error, (-mpe, mpe), "%", "fail", subject)
    if linearity := measured.results.get("linearity"):
        findings.compare("5.1", "linearity", nominal(linearity.number), "<=", mpe, "%", "fail")
        if not test.job.item.k_factor:
            findings.add("7.5.4", "no_original_factor", "note")
    if repeatability := measured.results.get("repeatability"):
        findings.compare("5.2", "repeatability", repeatability.number, "<=", mpe / 3, "%", "fail")
