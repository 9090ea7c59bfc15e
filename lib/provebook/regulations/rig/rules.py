"""This module judges a rig by the draft regulation, and tries whether other readings of its lost equations matter.

Each function's docstring names the clauses that it judges. The rules are in three modules:

- This one judges the results (chapter 5), the inspections and the completeness of the test.
- `build_rules` judges how the rig is built (chapter 6), with the tests that show it.
- `method_rules` judges how the scale, the diverter and the flow stability were tested (chapter 7, appendix A).

A finding is added with its clause and its rule's name. Its wording is under that name in this folder's `words.toml`,
or in `basis/words/` if regulations share it. A breach makes the test invalid, unless the call gives another outcome.

The standards' certificates (7.1) are judged for every regulation alike, by `common.rules.judge_equipment`.
"""

import math

from provebook.regulations.common import capability, rules
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.findings import GENERAL, Finding, Findings, verdict_of
from provebook.regulations.common.procedure import Grant
from provebook.results.details import OtherReading
from provebook.uncertainty.budget import uncertainty_of
from provebook.uncertainty.propagation import FirstOrder

from . import build_rules, method_rules
from .measure import STABILITIES, ExaminedPart, RigMeasurement, measure_with_other_reading, stability_limit
from .schema import EQUATION_READINGS, RigJob
from .tables import split_table_name

_INSPECTION_CLAUSES = {
    "appearance": "6.1",
    "control_system": "6.7",
    "leak_tightness": "6.9",
    "comparison": "6.10.1",
    "interim_comparison": "6.10.2",
}
# Table 3 requires these inspections in each kind of test.
_REQUIRED_INSPECTIONS = {
    "scale_check": (),
    "calibration": (),
    "in_service": ("appearance", "control_system"),
    "initial": ("appearance", "control_system", "leak_tightness", "comparison"),
    "subsequent": ("appearance", "control_system", "leak_tightness", "comparison"),
}
_TIMER_COLUMNS = ("time_single", "time_multi", "time_in", "time_out", "duration", "time_rig", "time_standard")
# These tables need a certified timer. In the others, any clock will do for a `duration`.
_TIMED_TABLES = ("diverter", "stability_between", "timer")
_TEST_METER_COLUMNS = ("pulses_single", "pulses_multi", "mass_flow")
_INTERVAL_MONTHS = 36
_COMPARISON_MONTHS = 18


def judge(evaluation: Evaluation[RigJob], measurement: RigMeasurement, findings: Findings) -> Grant:
    """Add the findings of every rule, and return the interval, class and duties that the rig gets if it passes."""
    job = evaluation.job
    _judge_inspections(evaluation, findings)
    _judge_conditions(evaluation, findings)
    _judge_timers_and_comparisons(evaluation, measurement, findings)
    _judge_previous_records(evaluation, findings)
    _warn_of_unlisted_instruments(evaluation, findings)
    for examined in measurement.examined_parts:
        part = examined.part
        _judge_completeness(examined, findings)
        if examined.scale_test:
            method_rules.judge_scale(part, examined.scale_test, findings)
        if examined.diverter_tests:
            method_rules.judge_diverter(part, examined.diverter_tests, findings)
        method_rules.judge_stability(examined, findings)
        expanded_uncertainty = measurement.benches[part.name].get(f"U_{job.item.quantity}")
        build_rules.judge_bench(part, expanded_uncertainty.number if expanded_uncertainty else None, findings)

    fixed_findings = list(findings)
    findings += _performance_findings(evaluation, measurement)
    if not job.is_calibration:  # A calibration has no verdict that another reading could change.
        _try_other_readings(evaluation, measurement, findings, fixed_findings)
    bench_classes = [examined.part.accuracy_class for examined in measurement.whole_benches]
    poorest_class = max(bench_classes, key=float, default=job.item.accuracy_class)
    return Grant(_INTERVAL_MONTHS, poorest_class, _further_duties(job, measurement))


def _judge_inspections(evaluation: Evaluation[RigJob], findings: Findings) -> None:
    """Judge the inspections (6.1, 6.7, 6.9, 6.10.1, 6.10.2, table 3). A comparison's table stands in for its check."""
    required = _REQUIRED_INSPECTIONS[evaluation.job.kind]
    if any(name.endswith("comparison") for name in evaluation.tables):
        required = tuple(name for name in required if name != "comparison")
    rules.judge_inspections(evaluation, findings, _INSPECTION_CLAUSES, required)


def _judge_conditions(evaluation: Evaluation[RigJob], findings: Findings) -> None:
    """Judge what the job states of the whole rig.

    That covers the ambient conditions (7.1.4), that it has a bench (7.2), the liquid's viscosity (6.2), the timer's
    resolution (6.8.3) and the leak test's duration (7.3.3.1).
    """
    job = evaluation.job
    conditions = job.test_conditions
    rules.judge_ambient(evaluation, findings, "7.1.4", temperature=(10, 35), humidity=(15, 85), pressure=(76, 106))
    if not job.benches:
        findings.add("7.2", "data_missing", "invalid", key="benches")
    findings.compare("6.2", "kinematic_viscosity", conditions.kinematic_viscosity, "<=", 35, "mm2/s", "warning")
    findings.compare("6.8.3", "timer_resolution", conditions.timer_resolution, "<=", 0.001, "s", "fail")
    if job.kind in ("initial", "subsequent"):
        findings.compare("7.3.3.1", "leak_test_time", conditions.leak_test_time, ">=", 600, "s")


def _judge_timers_and_comparisons(
    evaluation: Evaluation[RigJob], measurement: RigMeasurement, findings: Findings
) -> None:
    """Judge each table of a timer (6.8.3) or a comparison (6.10.1) by the finest class that it serves."""
    parts = [examined.part for examined in measurement.examined_parts]
    for name, table in evaluation.tables.items():
        bench_name, kind = split_table_name(name)
        # A table that belongs to no bench serves them all.
        served_limits = [part.class_limit for part in parts if bench_name in ("", part.bench_name)]
        class_limit = min(served_limits, default=float(evaluation.job.item.accuracy_class))
        if kind == "timer":
            build_rules.judge_timer(evaluation, table, class_limit, findings)
        elif kind == "comparison":
            build_rules.judge_comparison(evaluation, table, class_limit, findings)


def _judge_previous_records(evaluation: Evaluation[RigJob], findings: Findings) -> None:
    """Judge that each previous record may be compared with (7.3.4.3), and that a due comparison was made (7.3.6.2)."""
    job = evaluation.job
    is_subsequent = job.kind == "subsequent"
    for previous_record in evaluation.verification.previous.values():
        document = previous_record.results["document"]
        if document == "none" or (is_subsequent and document == "report"):
            findings.add("7.3.4.3", "previous_not_certified", "invalid", record=previous_record.record)
        was_comparison_due = any(duty["what"] == "comparison" for duty in previous_record.results["due"])
        if was_comparison_due and is_subsequent and not job.checks.interim_comparison:
            findings.require("7.3.6.2", "interim_comparison", None)


def _warn_of_unlisted_instruments(evaluation: Evaluation[RigJob], findings: Findings) -> None:
    """Warn if a timer (7.3.2.3) or a test meter (7.1.2) was read, but `equipment` lists none to check."""
    table_kinds = [kind for _, kind in map(split_table_name, evaluation.tables)]
    needs_timer = any(kind in _TIMED_TABLES for kind in table_kinds)
    # Columns that no listed instrument reads come under an empty name.
    timers = [name for name in rules.rows_by_instrument(evaluation, _TIMER_COLUMNS) if name]
    if needs_timer and not timers:
        findings.add("7.3.2.3", "no_timer", "warning")
    meter_readers = rules.rows_by_instrument(evaluation, _TEST_METER_COLUMNS)
    meters = [name for name in meter_readers if name] + list(evaluation.equipment_of("master_meter"))
    if meter_readers and not meters:
        findings.add("7.1.2", "no_test_meter", "warning")


def _judge_completeness(examined: ExaminedPart, findings: Findings) -> None:
    """Judge that a part has all the data that table 3 requires, and note what was carried over (7.2).

    The data are those of 7.3.4.3, 7.3.4.4, 7.3.4.6, 7.3.4.7, 7.3.4.8, 7.3.5.2, 7.3.5.3 and A.6. What enters the budget
    cannot be attested, because without it there is no uncertainty to judge.
    """
    part = examined.part
    bench = part.bench
    job = part.evaluation.job
    is_verification = job.kind in ("initial", "subsequent")
    needs_whole_budget = is_verification or job.is_calibration
    is_start_stop = bench.diverter and bench.diverter.type == "start_stop"
    needs_flow_log = is_verification and job.item.instantaneous_flow and not is_start_stop
    # Each line has the clause, the bench's key, whether the data are required, and the data.
    requirements = (
        ("7.3.4.3", "tables.scale", True, examined.scale_test),
        ("7.3.4.4", "tables.diverter", job.kind != "scale_check", examined.diverter_tests),
        ("7.3.4.6", "pipe", needs_whole_budget, bench.pipe),
        ("7.3.4.7", "water", needs_whole_budget and job.item.quantity == "volume", bench.water),
        ("7.3.4.8", "air_density", needs_whole_budget, bench.air_density),
        ("7.3.5.2", "tables.stability_within", needs_flow_log, part.table("stability_within")),
        ("7.3.5.3", "tables.stability_between", is_verification, part.table("stability_between")),
    )
    for clause, key, is_required, data in requirements:
        if is_required and not data:
            findings.add(clause, "data_missing", "invalid", part.name, key=key)
    for term in examined.lacking_terms:
        findings.add(_clause_of_term(term), "term_missing", "invalid", part.name, terms=[term])
    if examined.carried_components and part.previous_record:
        terms = [f"u_{name}" for name in examined.carried_components]
        findings.add("7.2", "carried_over", "note", part.name, terms=terms, record=part.previous_record.record)


def _clause_of_term(term: str) -> str:
    if term.startswith("diverter"):
        return "7.3.4.4"
    if term == "evaporation":
        return "A.6"
    return "7.3.4.3"


def _performance_findings(evaluation: Evaluation[RigJob], measurement: RigMeasurement) -> Findings:
    """Return the findings that the reconstructed equations decide: the uncertainty (5.1) and the stability (5.2)."""
    findings = Findings(attested=False)
    quantity = evaluation.job.item.quantity
    for examined in measurement.examined_parts:
        part = examined.part
        results = measurement.benches[part.name]
        judged_error = results.get(quantity) or results.get("known_part")
        if judged_error:
            u = uncertainty_of(judged_error.number)
            rule = f"U_{quantity}" if quantity in results else "known_part"
            findings.compare("5.1", rule, 2 * u, "<=", part.class_limit, "%", "fail", part.name)
            _judge_uncorrected(examined, u, findings)
        for kind in STABILITIES:
            if kind in results:
                limit = stability_limit(part, kind)
                findings.compare("5.2", kind, results[kind].number, "<=", limit, "%", "fail", part.name)
    return findings


def _judge_uncorrected(examined: ExaminedPart, u: float, findings: Findings) -> None:
    """Judge that a corrected part meets its class without the corrections too (7.4.1).

    That clause allows a correction only to a rig that has passed. `u` is the part's standard uncertainty with the
    corrections, in %.
    """
    part = examined.part
    is_diverter_corrected = part.bench.diverter and part.bench.diverter.correction
    if not (part.bench.scale.correction or is_diverter_corrected):
        return
    # In the variance, each corrected term is exchanged for the uncorrected one.
    variance = u**2
    if scale_test := examined.scale_test:
        variance += _squared(scale_test.u_uncorrected) - _squared(scale_test.terms["scale_error"])
    worst_test = examined.worst_diverter_test
    if worst_test and math.isfinite(worst_test.u):
        # Without the correction, another type of meter may be the worst.
        uncorrected_variances = []
        for diverter_test in examined.diverter_tests:
            with_both_terms = diverter_test.u**2 + _squared(diverter_test.u_uncorrected)
            uncorrected_variances.append(with_both_terms - _squared(diverter_test.terms["diverter_error"]))
        variance += max(uncorrected_variances) - worst_test.u**2
    expanded_uncertainty = 2 * math.sqrt(max(variance, 0.0))
    findings.compare("7.4.1", "uncorrected", expanded_uncertainty, "<=", part.class_limit, "%", "fail", part.name)


def _squared(term: float | None) -> float:
    """Return the square of a term, or zero if the term is lacking."""
    return (term or 0.0) ** 2


def _option_matters(option: str, examined: ExaminedPart) -> bool:
    """Tell whether this part has the data to which the option's equation applies."""
    diverter_tests = examined.diverter_tests
    rows_at_largest_flow = [row for diverter_test in diverter_tests for row in diverter_test.points[0].rows]
    data_by_option = {
        "substitution_error": examined.part.table("substitution"),
        "scale_reproducibility": examined.scale_test and examined.scale_test.compared.previous_errors,
        "travel_time": any("time_in" in row for row in rows_at_largest_flow),
        "diverter_error": diverter_tests,
        "diverter_reproducibility": any(diverter_test.compared.previous_timings for diverter_test in diverter_tests),
        "pipe_effect": examined.part.bench.pipe,
        "flow_stability": any(examined.flows.values()),
    }
    return bool(data_by_option[option])


def _try_other_readings(
    evaluation: Evaluation[RigJob], measurement: RigMeasurement, findings: Findings, fixed_findings: list[Finding]
) -> None:
    """Take the verdict again under the other reading of each lost equation in turn, and warn if it changes.

    `fixed_findings` are the findings that are kept as they are in every such trial.
    """
    verdict = verdict_of(findings)
    trials = []
    for option, equation_readings in EQUATION_READINGS.items():
        if not any(_option_matters(option, examined) for examined in measurement.examined_parts):
            continue
        used = getattr(evaluation.job.options, option)
        other = next(reading for reading in equation_readings if reading != used)
        trial_evaluation = Evaluation[RigJob](evaluation.verification, FirstOrder(evaluation.propagation.scenario))
        trial_measurement = measure_with_other_reading(trial_evaluation, measurement, option, other)
        if evaluation.job.cmc:
            lacking = capability.shortfalls(trial_evaluation, trial_measurement)
            capability.raise_to_capability(trial_evaluation, trial_measurement, lacking)
        performance = _performance_findings(trial_evaluation, trial_measurement)
        trial_verdict = verdict_of(fixed_findings + performance)
        shares = [(finding.observed or 0.0) / (finding.limit or 1.0) for finding in performance]
        worst_share = max(shares, default=None)
        trial = OtherReading(option=option, used=used, other=other, verdict=trial_verdict, share_of_limit=worst_share)
        trials.append(trial)
        if trial_verdict != verdict:
            findings.add(
                GENERAL, "reading_changes_verdict", "warning", option=option, reading=other, verdict=trial_verdict
            )
    if all(trial["verdict"] == verdict for trial in trials):
        findings.add(GENERAL, "readings_agree", "note")
    measurement.details["other_readings"] = trials


def _further_duties(job: RigJob, measurement: RigMeasurement) -> tuple[tuple[str, int, str], ...]:
    """Return the yearly scale checks (7.6) and the comparisons (6.10.2, 6.10.3) that fall due within the interval.

    A comparison is due after an initial verification, and later for each bench whose reproducibility was not tested.
    """
    duties = [("scale_check", 12, ""), ("scale_check", 24, "")]
    if job.kind == "initial":
        return (*duties, ("comparison", _COMPARISON_MONTHS, ""))
    for examined in measurement.whole_benches:
        is_scale_compared = examined.scale_test and examined.scale_test.compared.previous_errors
        is_diverter_compared = all(diverter_test.compared.previous_timings for diverter_test in examined.diverter_tests)
        if not (is_scale_compared and is_diverter_compared):
            duties.append(("comparison", _COMPARISON_MONTHS, examined.part.name))
    return tuple(duties)
