"""This module judges a meter and its test by the rules of JJG 667."""

import math
from itertools import pairwise

from provebook.inputs.jobs import accuracy_classes
from provebook.inputs.sheets.tables import Row
from provebook.properties.petroleum import SIXTY_FAHRENHEIT
from provebook.regulations.common import rules
from provebook.regulations.common.findings import GENERAL, Findings
from provebook.regulations.common.procedure import Grant
from provebook.results.content import Outcome
from provebook.results.limits import holds
from provebook.uncertainty.number import nominal
from provebook.uncertainty.rounding import plain, round_half_even, significant

from .measure import MeterEvaluation, MeterMeasurement

_INSPECTIONS = {"nameplate": "6.2", "appearance": "6.3", "leak_tightness": "6.4"}
_TEMPERATURES = ("t_meter", "t_standard", "t_inlet", "t_outlet", "t_prover")
_PRESSURES = ("p_meter", "p_standard", "p_inlet", "p_outlet", "p_prover")
_FLOW_TOLERANCE = 5  # A run's flow may differ from its set flow by this many % (7.3.4.3).


def judge(evaluation: MeterEvaluation, measurement: MeterMeasurement, findings: Findings) -> Grant:
    """Add the findings of every rule, and return the months and the class that the meter gets if it passes."""
    job = evaluation.job
    item = job.item
    rules.judge_inspections(evaluation, findings, _INSPECTIONS, required=_INSPECTIONS)
    rules.judge_ambient(evaluation, findings, "7.1.1.1", temperature=(5, 35), humidity=(15, 85), pressure=(86, 106))
    findings.compare("7.3.3", "leak_test_time", job.test_conditions.leak_test_time, ">=", 300, "s")
    if job.kind != "in_service":
        rules.judge_tables_present(evaluation, findings, "7.2", "runs")
    if item.compensated_to is not None:
        base = "60 °F" if item.compensated_to == SIXTY_FAHRENHEIT else f"{item.compensated_to:g} °C"
        findings.add(GENERAL, "compensated", "note", base=base)
    if measurement.runs:
        _judge_liquid(evaluation, measurement, findings)
        _judge_instruments(evaluation, measurement, findings)
        _judge_reference_uncertainty(evaluation, measurement, findings)
        _judge_reference_range(evaluation, measurement, findings)
        _judge_run_size(evaluation, measurement, findings)
        _judge_points(evaluation, measurement, findings)
        _judge_runs_at_points(evaluation, measurement, findings)
        _judge_viscosity(evaluation, findings)
        _judge_results(evaluation, measurement, findings)
        _suggest_adjustment(evaluation, measurement, findings)
    months = 6 if item.mpe <= 0.2 or item.trade_use else 12
    return Grant(months, item.accuracy_class)


def _changes(rows: list[Row], column: str) -> list[float | None]:
    """Return the size of the change during each run, or None for a run that does not record it."""
    return [abs(row[column]) if column in row else None for row in rows]


def _judge_liquid(evaluation: MeterEvaluation, measurement: MeterMeasurement, findings: Findings) -> None:
    """Judge the liquid's steadiness, its pressure and its circulation before the test."""
    job = evaluation.job
    conditions = job.test_conditions
    rows = [run.row for run in measurement.runs]
    temperature_limit = 0.5 if job.item.mpe <= 0.2 else 1
    findings.compare_all("7.1.2.3", "temperature_change", _changes(rows, "t_change"), "<=", temperature_limit, "°C")
    findings.compare_all("7.1.2.4", "pressure_change", _changes(rows, "p_change"), "<=", 0.01, "MPa")

    vapour_pressure = job.liquid.vapour_pressure
    pressure_loss = job.item.pressure_loss
    if job.reference_type in ("tank", "scale") and job.liquid.name != "water":
        findings.compare("7.1.3.8", "open_vessel", vapour_pressure, "<=", rules.atmospheric_pressure(evaluation), "MPa")
    back_pressure = conditions.back_pressure
    if back_pressure is None:
        # The meter's gauge is at its inlet (7.1.3.7), so the loss in the meter is taken off.
        back_pressure = min(row["p_meter"] for row in rows) - (pressure_loss or 0.0)
    pressures = [row[column] for row in rows for column in _PRESSURES if column in row]
    rules.judge_above_vapour_pressure(evaluation, findings, "7.1.3.9", min(back_pressure, *pressures))
    if vapour_pressure is not None and pressure_loss is not None:
        least_back_pressure = 2 * pressure_loss + 1.25 * vapour_pressure
        findings.compare("7.1.3.9", "back_pressure", back_pressure, ">=", least_back_pressure, "MPa", "warning")

    findings.compare("7.3.2.2", "circulation_time", conditions.circulation_time, ">=", 600, "s")
    largest_flow = job.item.max_flow or max(row["set_flow"] for row in rows)
    if not job.item.shows_mass:  # The flow of the circulation is one of volume.
        findings.compare("7.3.2.2", "circulation_flow", conditions.circulation_flow, ">=", 0.7 * largest_flow, "L/min")


def _gauge_class(evaluation: MeterEvaluation, name: str) -> float | None:
    """Return a gauge's class, or else its relative error in %. A class cannot be told from an absolute error."""
    entry = evaluation.job.equipment.get(name)
    if entry and entry.error and entry.error.percent_of_full_scale:  # A class is such a percentage too.
        return max(entry.error.percent_of_full_scale, rules.gauge_class(entry) or 0.0)
    if stated_class := rules.gauge_class(entry):
        return stated_class
    if entry and entry.error and entry.error.relative:
        return evaluation.error_limit(name, 100.0, "MPa")  # The error at a reading of 100 is the error in %.
    return None


def _judge_instruments(evaluation: MeterEvaluation, measurement: MeterMeasurement, findings: Findings) -> None:
    """Judge the accuracy of the thermometers, gauges, densimeter and viscometer, and the pressure tapping."""
    job = evaluation.job
    clause = "7.1.3.2"
    rules.judge_accuracy(evaluation, findings, clause, "thermometer", (*_TEMPERATURES, "t_rod"), 0.2, "°C")
    for name, columns in rules.rows_by_instrument(evaluation, _PRESSURES).items():
        gauge_class = _gauge_class(evaluation, name)
        findings.compare(clause, "gauge_class", gauge_class, "<=", 0.2, subject=name, columns=list(columns))
    rules.judge_accuracy(evaluation, findings, clause, "densimeter", ("density",), 0.5, "kg/m3")
    if job.liquid.hydrometer:
        findings.compare(clause, "densimeter", evaluation.quantity_limit(job.liquid.hydrometer), "<=", 0.5, "kg/m3")
    if viscosity := job.liquid.viscosity:
        error = evaluation.quantity_limit(viscosity)
        relative_error = 100 * error / viscosity.value if error else None
        findings.compare(clause, "viscometer", relative_error, "<=", 5, "%")

    if not job.is_calibration:
        _judge_instrument_effects(evaluation, measurement, findings)
    findings.within("7.1.3.7", "tap_diameter", job.test_conditions.tap_diameter, (6, 10), "mm")


def _judge_instrument_effects(evaluation: MeterEvaluation, measurement: MeterMeasurement, findings: Findings) -> None:
    """Require that no thermometer or gauge moves the result by over a fifth of the permissible error."""
    shown_by_line = {run.row.line: run.shown for run in measurement.runs}

    def effect(row: Row, column: str) -> float:
        """Return the change of volume, in %, for 1 °C or 1 MPa."""
        coefficient = "liquid_expansion" if column in _TEMPERATURES else "compressibility"
        return 100 * abs(float(shown_by_line[row.line][coefficient]))

    limit = evaluation.job.item.mpe / 5
    rules.judge_accuracy(evaluation, findings, "7.1.3.6", "thermometer_effect", _TEMPERATURES, limit, "%", effect)
    rules.judge_accuracy(evaluation, findings, "7.1.3.7", "gauge_effect", _PRESSURES, limit, "%", effect)


def _judge_reference_uncertainty(
    evaluation: MeterEvaluation, measurement: MeterMeasurement, findings: Findings
) -> None:
    """Require that the reference's U is within a third of the meter's permissible error (7.1.3.3)."""
    job = evaluation.job
    is_complete = True  # It tells whether every part of the reference's U is known.
    class_mpe = 0.0
    for name, number in measurement.references.items():
        if not rules.is_exact(number):
            continue
        # A tank that is stated without an uncertainty is judged by its class.
        entry = job.equipment[name]
        tank_mpe = accuracy_classes.tank_class_mpe(entry) if entry.type == "tank" else None
        if tank_mpe:
            class_mpe = max(class_mpe, tank_mpe)
        else:
            is_complete = False
    if job.reference_type == "scale":
        is_complete = is_complete and not rules.has_exact_density(evaluation)
        rules.warn_of_exact_density(evaluation, findings, "7.1.3.2")
    stated_part = max(run.reference_uncertainty for run in measurement.runs)
    expanded = math.hypot(stated_part, 2 * class_mpe / math.sqrt(3))
    limit = job.item.mpe / 3
    # The known part may already be too much. If it is not, the rule still lacks the part that was left out.
    observed = expanded if is_complete or expanded > limit else None
    findings.compare("7.1.3.3", "reference_uncertainty", observed, "<=", limit, "%", subject=job.reference or "")


def _judge_reference_range(evaluation: MeterEvaluation, measurement: MeterMeasurement, findings: Findings) -> None:
    """Require that a master meter or a bench is used in the range for which it was verified (7.1.3.1)."""
    name = evaluation.job.reference or ""
    k_factor = evaluation.job.equipment[name].k_factor
    if k_factor and k_factor.at:
        certified_flows = [flow for flow, _ in k_factor.points("L/min")]
        span = (certified_flows[0], certified_flows[-1])
        run_flows = [run.shown["run_flow"] for run in measurement.runs]
        rules.judge_range(findings, "7.1.3.1", "master_flow", run_flows, span, "L/min", name)
    rules.judge_bench_loads(evaluation, findings, "7.1.3.1")


def _judge_run_size(evaluation: MeterEvaluation, measurement: MeterMeasurement, findings: Findings) -> None:
    """Require runs so long that one pulse or one step of the register hardly matters (7.1.3.4, 7.1.3.5)."""
    item = evaluation.job.item
    pulse_runs = [run for run in measurement.runs if "pulses" in run.row]
    if pulse_runs:
        one_pulse = [100 * (item.pulse_resolution or 1) / run.row["pulses"] for run in pulse_runs]
        findings.compare_all("7.1.3.4", "one_pulse", one_pulse, "<=", item.mpe / 10, "%")
    register_runs = [run for run in measurement.runs if "pulses" not in run.row]
    if register_runs and not evaluation.job.reference_type.endswith("prover"):
        findings.compare_all("7.1.3.5", "run_duration", [run.duration for run in register_runs], ">=", 30, "s")
        steps = [nominal(run.volume) / item.resolution if item.resolution else None for run in register_runs]
        findings.compare_all("7.1.3.5", "register_steps", steps, ">=", 1000)


def _is_near(flow: float, end_of_range: float | None) -> bool:
    if not end_of_range:
        return False
    return abs(flow / end_of_range - 1) <= _FLOW_TOLERANCE / 100


def _judge_points(evaluation: MeterEvaluation, measurement: MeterMeasurement, findings: Findings) -> None:
    """Judge the number of flow points, and how they cover the meter's range."""
    item = evaluation.job.item
    flows = measurement.set_flows
    clause = "7.3.4.2" if item.online else "7.3.4.1"
    findings.compare(clause, "point_count", len(flows), ">=", 3 if item.online else 5, breach="warning")
    has_no_range_to_cover = evaluation.job.is_calibration and not (item.min_flow or item.max_flow)
    if not item.online and not has_no_range_to_cover:
        is_covered = _is_near(min(flows), item.min_flow) and _is_near(max(flows), item.max_flow)
        findings.require(clause, "range_covered", is_covered, "warning")
    if len(flows) > 2:
        gaps = [high - low for low, high in pairwise(sorted(flows))]
        findings.require(clause, "evenly_spread", max(gaps) <= 2 * sum(gaps) / len(gaps), "warning")


def _judge_runs_at_points(evaluation: MeterEvaluation, measurement: MeterMeasurement, findings: Findings) -> None:
    """Judge how near the runs came to their set flows, how many runs each point has, and the order of the points."""
    flows = measurement.set_flows
    unit = evaluation.job.item.units.flow
    deviations: dict[float, list[float]] = {flow: [] for flow in flows}
    for run in measurement.runs:
        set_flow = run.row["set_flow"]
        deviations[set_flow].append(100 * abs(run.shown["run_flow"] / set_flow - 1))

    worst_flow = max(flows, key=lambda flow: max(deviations[flow]))
    deviation = max(deviations[worst_flow])
    findings.compare(
        "7.3.4.3", "flow_deviation", deviation, "<=", _FLOW_TOLERANCE, "%", subject=f"{worst_flow:g} {unit}"
    )

    flow_with_fewest_runs = min(flows, key=lambda flow: len(deviations[flow]))
    run_count = evaluation.runs(len(deviations[flow_with_fewest_runs]))
    findings.compare("7.3.4.4", "run_count", run_count, ">=", 3, subject=f"{flow_with_fewest_runs:g} {unit}")
    findings.require("7.3.4.5", "falling_flow", flows == sorted(flows, reverse=True), "warning")


def _judge_viscosity(evaluation: MeterEvaluation, findings: Findings) -> None:
    """Judge whether the test liquid's viscosity suits that of the working liquid (appendix A)."""
    job = evaluation.job
    item = job.item
    effect = job.test_conditions.viscosity_effect
    effect_size = abs(effect) if effect else effect
    findings.compare("A.1", "viscosity_effect", effect_size, "<=", item.mpe / 3, "%", "warning")
    if item.other_working_viscosity:
        findings.add("A.5", "several_viscosities", "warning", other=f"{item.other_working_viscosity:g}")
    if item.viscosity_correction:
        findings.add("A.6", "viscosity_corrected", "note", correction=f"{item.viscosity_correction.value:g}")

    working_viscosity = item.working_viscosity
    test_viscosity = rules.stated_value(job.liquid.viscosity)
    if working_viscosity is None:
        findings.require("A.1", "viscosity_suits", None)
        return
    # With the maker's correction (A.6), a liquid that misses A.2 to A.4 gets only a warning.
    breach: Outcome = "warning" if item.viscosity_correction else "invalid"
    clause = "A.3" if working_viscosity >= 5 else "A.1"
    if job.liquid.name == "water":
        findings.compare(
            "A.2", "water_as_medium", working_viscosity, "<=", 5 if item.mpe >= 0.5 else 2, "mPa·s", breach
        )
    elif working_viscosity > 50:
        findings.compare("A.4", "test_viscosity", test_viscosity, ">=", 50, "mPa·s", breach)
    elif test_viscosity is None:
        findings.require(clause, "viscosity_suits", None)
    else:
        if working_viscosity >= 5:
            findings.compare("A.3", "test_viscosity", test_viscosity, ">=", 5, "mPa·s", breach)
        difference = abs(test_viscosity - working_viscosity)
        findings.compare(clause, "viscosity_difference", difference, "<=", 9, "mPa·s", "warning")


def _judge_results(evaluation: MeterEvaluation, measurement: MeterMeasurement, findings: Findings) -> None:
    """Judge the meter itself, by its errors, its linearity and its repeatability."""
    mpe = evaluation.job.item.mpe
    for point in measurement.points:
        error = nominal(point["error"].number)
        subject = f"{point['set_flow'].number:g} {point['set_flow'].unit}"
        findings.within("5.1", "indication_error", error, (-mpe, mpe), "%", "fail", subject)
    if linearity := measurement.results.get("linearity"):
        findings.compare("5.1", "linearity", nominal(linearity.number), "<=", mpe, "%", "fail")
        if not evaluation.job.item.k_factor:
            findings.add("7.5.4", "no_original_factor", "note")
    if repeatability := measurement.results.get("repeatability"):
        findings.compare("5.2", "repeatability", repeatability.number, "<=", mpe / 3, "%", "fail")


def _suggest_adjustment(evaluation: MeterEvaluation, measurement: MeterMeasurement, findings: Findings) -> None:
    """Note the factor that would centre the errors of a meter that fails on them alone, and whether that would do."""
    item = evaluation.job.item
    breached_rules = {finding.rule for finding in findings if finding.outcome in ("fail", "invalid")}
    if breached_rules - {"linearity"} != {"indication_error"}:
        return
    # The correction for viscosity is added to an error, so a new factor does not scale it.
    correction = rules.stated_value(item.viscosity_correction) or 0.0
    indications = [100 + nominal(point["error"].number) - correction for point in measurement.points]
    ratio = (max(indications) + min(indications)) / 2 / (100 - correction)
    remaining_error = (max(indications) - min(indications)) / 2 / ratio
    if item.k_factor:
        rule = "suggested_factor"
        factor = f"{plain(item.k_factor.value * ratio, 6)} {item.units.factor}"
    else:
        rule = "suggested_multiplier"
        factor = round_half_even(1 / ratio, 5)
    findings.add(GENERAL, rule, "note", factor=factor, error=significant(remaining_error, 3))
    could_pass = holds(remaining_error, "<=", item.mpe)
    findings.add(GENERAL, "could_pass_adjusted" if could_pass else "cannot_pass_adjusted", "note", mpe=f"{item.mpe:g}")
