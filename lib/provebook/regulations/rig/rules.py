"""The verdict on a rig, and whether another reading of the lost equations would change it."""

import math

from provebook.regulations.common import rules
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.findings import GENERAL, Finding, Findings, verdict_of
from provebook.regulations.common.procedure import Grant
from provebook.results.details import OtherReading
from provebook.uncertainty.budget import uncertainty_of
from provebook.uncertainty.propagation import FirstOrder

from . import build_rules, method_rules
from .measure import STABILITIES, ExaminedPart, RigMeasurement, stability_limit, with_other_reading
from .parts import Test
from .schema import READINGS, RigJob

_INSPECTIONS = {
    "appearance": "6.1",
    "control_system": "6.7",
    "leak_tightness": "6.9",
    "comparison": "6.10.1",
    "interim_comparison": "6.10.2",
}
_INSPECTIONS_REQUIRED = {"scale_check": 0, "in_service": 2, "initial": 4, "subsequent": 4}  # table 3: the first n
_TIMER_COLUMNS = ("time_single", "time_multi", "time_in", "time_out", "duration", "time_rig", "time_standard")
_TIMED_TABLES = ("diverter", "stability_between", "timer")  # in the others, any clock will do for a `duration`
_TEST_METER_COLUMNS = ("pulses_single", "pulses_multi", "mass_flow")


def judge(test: Test, measured: RigMeasurement, findings: Findings) -> Grant:
    job = test.job
    compared = any(name.endswith("comparison") for name in test.tables)
    required = [
        name
        for name in list(_INSPECTIONS)[: _INSPECTIONS_REQUIRED[job.kind]]
        if not (name == "comparison" and compared)
    ]
    rules.judge_inspections(test, findings, _INSPECTIONS, required)
    rules.judge_ambient(test, findings, "7.1.4", temperature=(10, 35), humidity=(15, 85), pressure=(76, 106))
    _judge_whole_rig(test, measured, findings)
    _warn_of_unlisted_instruments(test, findings)
    for examined in measured.examined:
        _judge_completeness(examined, findings)
        if examined.scale:
            method_rules.judge_scale(examined.part, examined.scale, findings)
        if examined.diverters:
            method_rules.judge_diverter(examined.part, examined.diverters, findings)
        method_rules.judge_stability(examined, findings)
        expanded = measured.benches[examined.part.name].get(f"U_{job.item.quantity}")
        build_rules.judge_bench(examined.part, expanded.number if expanded else None, findings)
    others = list(findings)
    findings += _performance(test, measured)
    _try_other_readings(test, measured, findings, others)
    classes = [each.part.accuracy_class for each in measured.examined if not each.part.flow_range]
    return Grant(36, max(classes, key=float, default=job.item.accuracy_class), _further_duties(test, measured))


def _judge_whole_rig(test: Test, measured: RigMeasurement, findings: Findings) -> None:
    job, conditions = test.job, test.job.test_conditions
    if not job.benches:
        findings.add("7.2", "data_missing", "invalid", key="benches")
    findings.compare("6.2", "kinematic_viscosity", conditions.kinematic_viscosity, "<=", 35, "mm2/s", "warning")
    findings.compare("6.8.3", "timer_resolution", conditions.timer_resolution, "<=", 0.001, "s", "fail")
    if job.kind in ("initial", "subsequent"):
        findings.compare("7.3.3.1", "leak_test_time", conditions.leak_test_time, ">=", 600, "s")
    for name, table in test.tables.items():
        bench, _, kind = name.rpartition("/")
        served = [each.part.limit for each in measured.examined if bench in ("", each.part.bench_name)]
        limit = min(served, default=float(job.item.accuracy_class))
        if kind == "timer":
            build_rules.judge_timer(test, table, limit, findings)
        elif kind == "comparison":
            build_rules.judge_comparison(test, table, limit, findings)
    for upstream in test.verification.previous.values():
        if upstream.results["document"] == "none" or (
            job.kind == "subsequent" and upstream.results["document"] == "report"
        ):
            findings.add("7.3.4.3", "previous_not_certified", "invalid", record=upstream.record)
        was_due = any(each["what"] == "comparison" for each in upstream.results["due"])
        if was_due and job.kind == "subsequent" and not job.checks.interim_comparison:
            findings.require("7.3.6.2", "interim_comparison", None)


def _warn_of_unlisted_instruments(test: Test, findings: Findings) -> None:
    """Warn if readings were taken with a timer or a test meter, and `equipment` has none whose certificate to check."""
    timed = any(name.rpartition("/")[2] in _TIMED_TABLES for name in test.tables)
    timers = [name for name in rules.instruments_reading(test, _TIMER_COLUMNS) if name]
    if timed and not timers:
        findings.add("7.3.2.3", "no_timer", "warning")
    readers = rules.instruments_reading(test, _TEST_METER_COLUMNS)
    meters = [name for name in readers if name] + list(test.equipment_of("master_meter"))
    if readers and not meters:
        findings.add("7.1.2", "no_test_meter", "warning")


def _judge_completeness(examined: ExaminedPart, findings: Findings) -> None:
    """Table 3. What enters the budget cannot be attested: without it there is no uncertainty to judge."""
    part, job = examined.part, examined.part.test.job
    bench, full = part.bench, job.kind in ("initial", "subsequent")
    flying = job.item.instantaneous_flow and not (bench.diverter and bench.diverter.type == "start_stop")
    needed = (
        ("7.3.4.3", "tables.scale", True, examined.scale),
        ("7.3.4.4", "tables.diverter", job.kind != "scale_check", examined.diverters),
        ("7.3.4.6", "pipe", full, bench.pipe),
        ("7.3.4.7", "water", full and job.item.quantity == "volume", bench.water),
        ("7.3.4.8", "air_density", full, bench.air_density),
        ("7.3.5.2", "tables.stability_within", full and flying, part.table("stability_within")),
        ("7.3.5.3", "tables.stability_between", full, part.table("stability_between")),
    )
    for clause, key, required, given in needed:
        if required and not given:
            findings.add(clause, "data_missing", "invalid", part.name, key=key)
    for term in examined.lacking:
        clause = "7.3.4.4" if term.startswith("diverter") else "A.6" if term == "evaporation" else "7.3.4.3"
        findings.add(clause, "term_missing", "invalid", part.name, terms=[term])
    if examined.carried and part.previous:
        findings.add(
            "7.2",
            "carried_over",
            "note",
            part.name,
            terms=[f"u_{name}" for name in examined.carried],
            record=part.previous.record,
        )


def _performance(test: Test, measured: RigMeasurement) -> Findings:
    """The findings that the reconstructed equations decide."""
    findings, quantity = Findings(attested=False), test.job.item.quantity
    for examined in measured.examined:
        part, results = examined.part, measured.benches[examined.part.name]
        judged = results.get(quantity) or results.get("known_part")
        if judged:
            u = uncertainty_of(judged.number)
            rule = f"U_{quantity}" if quantity in results else "known_part"
            findings.compare("5.1", rule, 2 * u, "<=", part.limit, "%", "fail", part.name)
            _judge_uncorrected(examined, u, findings)
        for kind in (name for name in STABILITIES if name in results):
            findings.compare(
                "5.2", kind, results[kind].number, "<=", stability_limit(part, kind), "%", "fail", part.name
            )
    return findings


def _judge_uncorrected(examined: ExaminedPart, u: float, findings: Findings) -> None:
    """7.4.1 allows a correction only to a rig that has passed, so it must meet its class without."""
    part, scale, diverters = examined.part, examined.scale, examined.diverters
    if not (part.bench.scale.correction or (part.bench.diverter and part.bench.diverter.correction)):
        return
    variance = u**2
    if scale:
        variance += (scale.u_uncorrected or 0.0) ** 2 - (scale.terms["scale_error"] or 0.0) ** 2
    if examined.diverter and math.isfinite(examined.diverter.u):
        restored = (
            each.u**2 + (each.u_uncorrected or 0.0) ** 2 - (each.terms["diverter_error"] or 0.0) ** 2
            for each in diverters
        )
        variance += max(restored) - examined.diverter.u**2
    findings.compare(
        "7.4.1", "uncorrected", 2 * math.sqrt(max(variance, 0.0)), "<=", part.limit, "%", "fail", part.name
    )


def _applies(option: str, examined: ExaminedPart) -> bool:
    return bool(
        {
            "substitution_error": examined.part.table("substitution"),
            "scale_reproducibility": examined.scale and examined.scale.previous,
            "travel_time": any("time_in" in row for each in examined.diverters for row in each.points[0].rows),
            "diverter_error": examined.diverters,
            "diverter_reproducibility": any(each.previous for each in examined.diverters),
            "pipe_effect": examined.part.bench.pipe,
            "flow_stability": any(examined.flows.values()),
        }[option]
    )


def _try_other_readings(test: Test, measured: RigMeasurement, findings: Findings, others: list[Finding]) -> None:
    verdict, options, tried = verdict_of(findings), test.job.options, list[OtherReading]()
    for option, readings in READINGS.items():
        if any(_applies(option, examined) for examined in measured.examined):
            other = next(reading for reading in readings if reading != getattr(options, option))
            again = Evaluation[RigJob](test.verification, FirstOrder(test.propagation.scenario))
            performance = _performance(again, with_other_reading(again, measured, option, other))
            outcome = verdict_of(others + performance)
            worst = max((each.observed or 0.0) / (each.limit or 1.0) for each in performance) if performance else None
            tried.append(
                {
                    "option": option,
                    "used": getattr(options, option),
                    "other": other,
                    "verdict": outcome,
                    "share_of_limit": worst,
                }
            )
            if outcome != verdict:
                findings.add(
                    GENERAL, "reading_changes_verdict", "warning", option=option, reading=other, verdict=outcome
                )
    if all(each["verdict"] == verdict for each in tried):
        findings.add(GENERAL, "readings_agree", "note")
    measured.details["other_readings"] = tried


def _further_duties(test: Test, measured: RigMeasurement) -> tuple[tuple[str, int, str], ...]:
    """7.6, 6.10.2 and 6.10.3."""
    duties = [("scale_check", 12, ""), ("scale_check", 24, "")]
    if test.job.kind == "initial":
        return (*duties, ("comparison", 18, ""))
    for each in (each for each in measured.examined if not each.part.flow_range):
        if not (each.scale and each.scale.previous and all(diverter.previous for diverter in each.diverters)):
            duties.append(("comparison", 18, each.part.name))
    return tuple(duties)
