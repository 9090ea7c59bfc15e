"""The rules of JJG 209."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from provebook.basis.releases import applies
from provebook.inputs.sheets.tables import Row, Table
from provebook.regulations.common import rules, standards
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.findings import Findings
from provebook.regulations.common.procedure import Grant
from provebook.results.content import Outcome
from provebook.results.limits import holds
from provebook.uncertainty.number import nominal

from .measure import REPEATABILITY, REPRODUCIBILITY, ProverMeasurement
from .schema import ProverJob

Test = Evaluation[ProverJob]
_LIQUID_TEMPERATURES = ("t_inlet", "t_outlet", "t_prover", "t_standard", "t_meter")
_INSPECTIONS = {"appearance": "6.2", "leak_tightness": "6.3"}


def judge(test: Test, measured: ProverMeasurement, findings: Findings) -> Grant:
    job, by_meter = test.job, test.job.procedure == "prover_master_meter"
    rules.judge_inspections(test, findings, _INSPECTIONS, required=_INSPECTIONS)
    _judge_prover(test, findings)
    rules.judge_ambient(test, findings, "7.1.1", temperature=(5, 35), humidity=(30, 85), pressure=(86, 106))
    findings.compare("7.3.2", "leak_test_time", job.test_conditions.leak_test_time, ">=", 600, "s")
    if job.kind != "in_service" or test.tables:
        names = ("before", "runs", "after") if by_meter else ("runs",)
        rules.judge_tables_present(test, findings, "B.3.2" if by_meter else "7.2", *names)
    if "volume" not in measured.results:
        return Grant(12)
    _judge_conditions(test, measured, findings)
    _judge_instruments(test, measured, findings)
    if by_meter:
        _judge_appendix_b(test, measured, findings)
    else:
        table = test.tables["runs"]
        findings.compare_all("7.3.3.2", "pass_duration", (row.get("duration") for row in table.rows), ">=", 300, "s")
        findings.compare("7.3.3.2", "run_count", test.runs(len(table.groups("run"))), ">=", 3)
    if "runs" in measured.repeatabilities:  # B.3.2 voids scattered runs, so that method never fails 5.1
        breach: Outcome = "invalid" if by_meter else "fail"
        findings.compare("5.1", "repeatability", measured.repeatabilities["runs"], "<", REPEATABILITY, "%", breach)
    return Grant(36 if _judge_reproducibility(test, measured, findings) else 12)


def _judge_prover(test: Test, findings: Findings) -> None:
    item, previous, upstream = test.job.item, test.job.previous, test.verification.previous.get(("previous",))
    if item.sphere_diameter and item.diameter:
        oversize = 100 * (item.sphere_diameter / item.diameter.value - 1)
        findings.within("4.2.3", "sphere_oversize", oversize, (2, 4), "%", "warning")
    if item.type == "piston" and not item.side:
        findings.add("7.3.4.3", "side_missing", "warning")
    sealed = (previous.seal if previous else None) or (upstream.results["item"].get("seal") if upstream else None)
    if sealed and not item.altered:
        found = item.seal_found or "—"
        findings.require("7.4.1", "seal_intact", found == sealed, "warning", found=found, sealed=sealed)


def _judge_conditions(test: Test, measured: ProverMeasurement, findings: Findings) -> None:
    job, volume = test.job, nominal(measured.results["volume"].number)
    one_way = volume / 2 if job.item.type == "bidirectional" else volume
    if job.procedure != "prover_master_meter":
        findings.assume(
            "7.1.2.1", "medium_water", job.liquid.name == "water", "name" in job.liquid.model_fields_set, "warning"
        )
        findings.compare("7.1.2.2", "water_supply", job.test_conditions.water_supply, ">=", 2 * one_way, "L")
        findings.compare(
            "7.1.3.1", "auxiliary_volume", job.test_conditions.auxiliary_volume, "<", volume / 10, "L", "warning"
        )
    for table in test.tables.values():
        if job.procedure == "prover_master_meter" and applies("own_temperature_change"):
            spans = _changes_of_each_thermometer(test, table)
        else:
            spans = [_span(_temperatures(test, table, run, _LIQUID_TEMPERATURES)) for run in table.groups("run")]
        findings.compare_all("7.1.2.3", "temperature_change", spans, "<=", 1, "°C", subject=_stage(test, table))
    pressures = (row["pressure"] for row in test.tables["runs"].rows)
    findings.compare_all("7.1.3.2", "back_pressure", pressures, ">", 0, "MPa", "warning")


def _temperatures(test: Test, table: Table, rows: Sequence[Row], columns: Sequence[str]) -> list[float]:
    return [nominal(test.corrected(table, row, column)) for row in rows for column in columns if column in row]


def _span(temperatures: Sequence[float]) -> float:
    return max(temperatures) - min(temperatures)


def _changes_of_each_thermometer(test: Test, table: Table) -> list[float]:
    """Return each thermometer's change within every run, and from the end of each run to the start of the next.

    A steady difference between the master meter and the prover is no change, and (B.1) corrects for it.
    """
    changes = []
    for column in _LIQUID_TEMPERATURES:
        by_run = [_temperatures(test, table, run, [column]) for run in table.groups("run")]
        by_run = [readings for readings in by_run if readings]
        changes += [_span(readings) for readings in by_run]
        changes += [abs(later[0] - earlier[-1]) for earlier, later in pairwise(by_run)]
    return changes


def _stage(test: Test, table: Table) -> str:
    return table.name if len(test.tables) > 1 else ""


def _judge_instruments(test: Test, measured: ProverMeasurement, findings: Findings) -> None:
    """Table 1."""
    clause, relative = "7.1.4.2", rules.percent_of_reading
    rules.judge_accuracy(test, findings, clause, "thermometer", (*_LIQUID_TEMPERATURES, "t_rod"), 0.1, "°C")
    rules.judge_accuracy(test, findings, clause, "gauge", ("pressure", "p_meter"), 0.4, "%", relative)
    rules.judge_accuracy(test, findings, clause, "densimeter", ("density",), 0.2, "kg/m3")
    rules.judge_accuracy(test, findings, clause, "stopwatch", ("duration",), 0.01, "s")
    rules.judge_accuracy(test, findings, clause, "scale", ("mass",), 0.02, "%", relative)
    rules.judge_bench_loads(test, findings, "7.1.4.1")
    for name in filter(None, rules.instruments_reading(test, ("pressure", "p_meter"))):
        entry = test.job.equipment[name]  # a class is of the full scale, so it can show a breach but not compliance
        if not entry.error and (rank := rules.gauge_class(entry)) and rank > 0.4:
            findings.compare(clause, "gauge_class", rank, "<=", 0.4, subject=name)
    if "" in measured.references and not test.instruments["runs", "mass"]:
        findings.add("7.1.4.1", "standard_missing", "invalid")
    _judge_tanks(test, measured, findings)
    if test.job.procedure == "prover_gravimetric":
        rules.warn_of_exact_density(test, findings, clause)


def _judge_tanks(test: Test, measured: ProverMeasurement, findings: Findings) -> None:
    """Table 1 allows poorer tanks for the remainder, which all together take under a tenth of a pass."""
    tenth = nominal(measured.results["volume"].number) / (20 if test.job.item.type == "bidirectional" else 10)
    passes = measured.drawn.values()
    accuracy = {name: standards.tank_accuracy(test, test.job.equipment[name]) for each in passes for name in each}
    small = [name for name in accuracy if all(each.get(name, 0.0) < tenth for each in passes)]
    poor = [name for name in small if not holds(accuracy[name] or 0.0, "<=", 0.025)]
    if applies("remainder_sum") and any(sum(each.get(name, 0.0) for name in poor) >= tenth for each in passes):
        small = [name for name in small if name not in poor]
    for name, limit in accuracy.items():
        rule, permitted = ("remainder_tank", 0.1) if name in small else ("tank", 0.025)
        findings.compare("7.1.4.2", rule, limit, "<=", permitted, "%", subject=name)


def _judge_appendix_b(test: Test, measured: ProverMeasurement, findings: Findings) -> None:
    job = test.job
    for name, master in test.equipment_of("ball_prover", "piston_prover").items():
        findings.require(
            "B.1.1", "master_method", master.method != "master_meter" if master.method else None, subject=name
        )
    # A job names its master meter, and cannot say how that is built.
    findings.assume("B.1.2", "master_meter_listed", bool(test.equipment_of("master_meter")) or None, stated=False)
    for name, table in test.tables.items():
        runs = table.groups("run")
        counts = (sum(row["pulses"] for row in run) for run in runs)
        findings.compare_all("B.1.2", "pulse_count", counts, ">=", 10_000, subject=name)
        findings.compare("B.3.2", "run_count", test.runs(len(runs)), ">=", 5, subject=name)
        if name in measured.repeatabilities:
            findings.compare(
                "B.3.2", "repeatability", measured.repeatabilities[name], "<=", REPEATABILITY, "%", subject=name
            )
    rows = [row for table in test.tables.values() for row in table.rows]
    lowest = min(min(row["pressure"], row["p_meter"]) for row in rows)
    rules.judge_above_vapour_pressure(test, findings, "B.2.2", lowest)
    rates = [row["pulses"] / row["duration"] if "duration" in row else None for row in rows]
    middle = fmean([rate for rate in rates if rate] or [1.0])
    findings.compare_all(
        "B.2.5", "flow_change", (rate and 100 * abs(rate / middle - 1) for rate in rates), "<=", 2, "%"
    )
    before, after = job.test_conditions.before_date or job.date, job.test_conditions.after_date or job.date
    in_order = before <= job.date <= after and job.date in (before, after)
    findings.assume(
        "B.3.2", "same_day", in_order, stated=bool(job.test_conditions.before_date or job.test_conditions.after_date)
    )
    if change := measured.results.get("k_factor_change"):
        findings.compare("B.3.3", "k_factor_change", change.number, "<=", REPEATABILITY, "%")


def _judge_reproducibility(test: Test, measured: ProverMeasurement, findings: Findings) -> bool:
    """Whether the prover has earned the long interval of 7.5."""
    job, upstream = test.job, test.verification.previous.get(("previous",))
    result = measured.results.get("reproducibility")
    if job.kind == "in_service" and (change := measured.results.get("volume_change")):  # table 2 does not ask for it
        findings.compare("5.2", "volume_change", abs(nominal(change.number)), "<", REPRODUCIBILITY, "%", "warning")
    if job.kind != "subsequent":
        return False
    if job.item.altered:
        findings.add("7.3.7.2", "altered", "note")
        return False
    if result is None:
        findings.add("5.2", "previous_missing", "invalid")
        return False
    if upstream and not upstream.certified and job.previous and not job.previous.volume:
        findings.add("7.3.7.1", "previous_not_certified", "invalid", record=upstream.record)
    lenient = job.options.certify_after_drift
    met = findings.compare(
        "5.2", "reproducibility", result.number, "<", REPRODUCIBILITY, "%", "warning" if lenient else "fail"
    )
    if not met:
        findings.add(
            "7.5", "certified_after_drift" if lenient else "failed_for_drift", "warning" if lenient else "note"
        )
    return met
