"""This module judges a prover and its test by the rules of JJG 209.

Each function's docstring names the clauses that it judges. A finding is added with its clause and its rule's name.
Its wording is under that name in this folder's `words.toml`, or in `basis/words/` if regulations share it. A breach
makes the test invalid, unless the call gives another outcome.

The standards' certificates (7.1.4.1) are judged for every regulation alike, by `common.rules.judge_equipment`.
"""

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

from .measure import REPEATABILITY_LIMIT, REPRODUCIBILITY_LIMIT, ProverMeasurement
from .schema import ProverJob

_LIQUID_TEMPERATURES = ("t_inlet", "t_outlet", "t_prover", "t_standard", "t_meter")
_PRESSURES = ("pressure", "p_meter")
_INSPECTION_CLAUSES = {"appearance": "6.2", "leak_tightness": "6.3"}
# These are the verification intervals of 7.5.
_SHORT_INTERVAL_MONTHS = 12
_LONG_INTERVAL_MONTHS = 36
# These are error limits of table 1, in %.
_GAUGE_LIMIT = 0.4
_TANK_LIMIT = 0.025
_REMAINDER_TANK_LIMIT = 0.1


def judge(evaluation: Evaluation[ProverJob], measurement: ProverMeasurement, findings: Findings) -> Grant:
    """Add the findings of every rule, and return the interval that the prover gets if it passes (7.5).

    This function itself judges the inspections (6.2, 6.3), the ambient conditions (7.1.1), the leak test (7.3.2),
    the presence of the tables (7.2, B.3.2) and the repeatability (5.1).
    """
    job = evaluation.job
    by_master_meter = job.procedure == "prover_master_meter"
    rules.judge_inspections(evaluation, findings, _INSPECTION_CLAUSES, required=_INSPECTION_CLAUSES)
    _judge_prover(evaluation, findings)
    rules.judge_ambient(evaluation, findings, "7.1.1", temperature=(5, 35), humidity=(30, 85), pressure=(86, 106))
    findings.compare("7.3.2", "leak_test_time", job.test_conditions.leak_test_time, ">=", 600, "s")
    if job.kind != "in_service" or evaluation.tables:
        if by_master_meter:
            rules.judge_tables_present(evaluation, findings, "B.3.2", "before", "runs", "after")
        else:
            rules.judge_tables_present(evaluation, findings, "7.2", "runs")
    if "volume" not in measurement.results:
        return Grant(_SHORT_INTERVAL_MONTHS)

    _judge_conditions(evaluation, measurement, findings)
    _judge_instruments(evaluation, measurement, findings)
    if by_master_meter:
        _judge_master_equipment(evaluation, findings)
        _judge_master_meter_runs(evaluation, measurement, findings)
        _judge_master_meter_flow(evaluation, findings)
        _judge_master_meter_stages(evaluation, measurement, findings)
    else:
        _judge_waterdraw_runs(evaluation, findings)
    if "runs" in measurement.repeatabilities:
        # B.3.2 makes scattered runs void, so the master meter method never fails a prover under 5.1.
        breach: Outcome = "invalid" if by_master_meter else "fail"
        repeatability = measurement.repeatabilities["runs"]
        findings.compare("5.1", "repeatability", repeatability, "<", REPEATABILITY_LIMIT, "%", breach)
    is_reproducible = _judge_reproducibility(evaluation, measurement, findings)
    return Grant(_LONG_INTERVAL_MONTHS if is_reproducible else _SHORT_INTERVAL_MONTHS)


def _judge_prover(evaluation: Evaluation[ProverJob], findings: Findings) -> None:
    """Judge the sphere's oversize (4.2.3), that a piston's side is named (7.3.4.3), and the seals (7.4.1)."""
    item = evaluation.job.item
    if item.sphere_diameter and item.diameter:
        oversize = 100 * (item.sphere_diameter / item.diameter.value - 1)
        findings.within("4.2.3", "sphere_oversize", oversize, (2, 4), "%", "warning")
    if item.type == "piston" and not item.side:
        findings.add("7.3.4.3", "side_missing", "warning")
    previous_seal = _previous_seal(evaluation)
    if previous_seal and not item.altered:
        seal_found = item.seal_found or "—"
        is_intact = seal_found == previous_seal
        findings.require("7.4.1", "seal_intact", is_intact, "warning", found=seal_found, sealed=previous_seal)


def _previous_seal(evaluation: Evaluation[ProverJob]) -> str | None:
    """Return the numbers of the seals that were put on last time, from the job or else from the last record."""
    previous = evaluation.job.previous
    if previous and previous.seal:
        return previous.seal
    previous_record = evaluation.verification.previous.get(("previous",))
    return previous_record.results["item"].get("seal") if previous_record else None


def _judge_conditions(evaluation: Evaluation[ProverJob], measurement: ProverMeasurement, findings: Findings) -> None:
    """Judge the liquid (7.1.2.1, 7.1.2.2, 7.1.2.3), the auxiliary line (7.1.3.1) and the back pressure (7.1.3.2)."""
    job = evaluation.job
    conditions = job.test_conditions
    by_master_meter = job.procedure == "prover_master_meter"
    volume = nominal(measurement.results["volume"].number)
    pass_volume = volume / 2 if job.item.type == "bidirectional" else volume
    if not by_master_meter:
        is_liquid_stated = "name" in job.liquid.model_fields_set
        findings.assume("7.1.2.1", "medium_water", job.liquid.name == "water", is_liquid_stated, "warning")
        findings.compare("7.1.2.2", "water_supply", conditions.water_supply, ">=", 2 * pass_volume, "L")
        findings.compare("7.1.3.1", "auxiliary_volume", conditions.auxiliary_volume, "<", volume / 10, "L", "warning")
    for table in evaluation.tables.values():
        if by_master_meter and applies("own_temperature_change"):
            changes = _changes_of_each_thermometer(evaluation, table)
        else:
            changes = _temperature_spans_of_runs(evaluation, table)
        subject = table.name if len(evaluation.tables) > 1 else ""
        findings.compare_all("7.1.2.3", "temperature_change", changes, "<=", 1, "°C", subject=subject)
    pressures = [row["pressure"] for row in evaluation.tables["runs"].rows]
    findings.compare_all("7.1.3.2", "back_pressure", pressures, ">", 0, "MPa", "warning")


def _corrected_temperatures(
    evaluation: Evaluation[ProverJob], table: Table, rows: Sequence[Row], columns: Sequence[str]
) -> list[float]:
    temperatures = []
    for row in rows:
        for column in columns:
            if column in row:
                temperatures.append(nominal(evaluation.corrected(table, row, column)))
    return temperatures


def _span(temperatures: Sequence[float]) -> float:
    return max(temperatures) - min(temperatures)


def _temperature_spans_of_runs(evaluation: Evaluation[ProverJob], table: Table) -> list[float]:
    """Return the highest less the lowest temperature of the liquid in each run, over all the thermometers."""
    runs = table.groups("run")
    return [_span(_corrected_temperatures(evaluation, table, run, _LIQUID_TEMPERATURES)) for run in runs]


def _changes_of_each_thermometer(evaluation: Evaluation[ProverJob], table: Table) -> list[float]:
    """Return each thermometer's change within every run, and from the end of each run to the start of the next.

    A steady difference between the master meter and the prover is no change, and (B.1) corrects for it.
    """
    changes = []
    for column in _LIQUID_TEMPERATURES:
        by_run = [_corrected_temperatures(evaluation, table, run, [column]) for run in table.groups("run")]
        by_run = [readings for readings in by_run if readings]
        changes += [_span(readings) for readings in by_run]
        changes += [abs(later[0] - earlier[-1]) for earlier, later in pairwise(by_run)]
    return changes


def _judge_instruments(evaluation: Evaluation[ProverJob], measurement: ProverMeasurement, findings: Findings) -> None:
    """Judge the instruments' accuracy (7.1.4.2, table 1), and that a scale is listed and in its range (7.1.4.1)."""
    clause = "7.1.4.2"
    of_reading = rules.percent_of_reading
    rules.judge_accuracy(evaluation, findings, clause, "thermometer", (*_LIQUID_TEMPERATURES, "t_rod"), 0.1, "°C")
    rules.judge_accuracy(evaluation, findings, clause, "gauge", _PRESSURES, _GAUGE_LIMIT, "%", of_reading)
    rules.judge_accuracy(evaluation, findings, clause, "densimeter", ("density",), 0.2, "kg/m3")
    rules.judge_accuracy(evaluation, findings, clause, "stopwatch", ("duration",), 0.01, "s")
    rules.judge_accuracy(evaluation, findings, clause, "scale", ("mass",), 0.02, "%", of_reading)
    rules.judge_bench_loads(evaluation, findings, "7.1.4.1")
    _judge_gauge_classes(evaluation, findings)
    has_unnamed_scale = "" in measurement.references
    if has_unnamed_scale and not evaluation.instruments["runs", "mass"]:
        findings.add("7.1.4.1", "standard_missing", "invalid")
    _judge_tanks(evaluation, measurement, findings)
    if evaluation.job.procedure == "prover_gravimetric":
        rules.warn_of_exact_density(evaluation, findings, clause)


def _judge_gauge_classes(evaluation: Evaluation[ProverJob], findings: Findings) -> None:
    """Judge the pressure gauges that state a class and no error (7.1.4.2, table 1).

    A class is a percentage of the full scale, so it can show a breach but cannot show compliance.
    """
    gauge_names = [name for name in rules.rows_by_instrument(evaluation, _PRESSURES) if name]
    for name in gauge_names:
        gauge = evaluation.job.equipment[name]
        if gauge.error:
            continue
        gauge_class = rules.gauge_class(gauge)
        if gauge_class and gauge_class > _GAUGE_LIMIT:
            findings.compare("7.1.4.2", "gauge_class", gauge_class, "<=", _GAUGE_LIMIT, subject=name)


def _judge_tanks(evaluation: Evaluation[ProverJob], measurement: ProverMeasurement, findings: Findings) -> None:
    """Judge the standard tanks' accuracy (7.1.4.2, table 1).

    Poorer tanks are allowed for the remainder of a pass, if all of them together take under a tenth of it.
    """
    job = evaluation.job
    volume = nominal(measurement.results["volume"].number)
    tenth_of_pass = volume / 20 if job.item.type == "bidirectional" else volume / 10
    passes = measurement.tank_volumes_by_pass.values()
    accuracies = {}
    for tank_volumes in passes:
        for name in tank_volumes:
            accuracies[name] = standards.tank_accuracy(evaluation, job.equipment[name])

    def take_only_remainder(tanks: Sequence[str]) -> bool:
        """Tell whether these tanks together take under a tenth of every pass."""
        return all(sum(tank_volumes.get(tank, 0.0) for tank in tanks) < tenth_of_pass for tank_volumes in passes)

    remainder_tanks = [name for name in accuracies if take_only_remainder([name])]
    poorer_tanks = [name for name in remainder_tanks if not holds(accuracies[name] or 0.0, "<=", _TANK_LIMIT)]
    if applies("remainder_sum") and not take_only_remainder(poorer_tanks):
        remainder_tanks = [name for name in remainder_tanks if name not in poorer_tanks]
    for name, accuracy in accuracies.items():
        if name in remainder_tanks:
            findings.compare("7.1.4.2", "remainder_tank", accuracy, "<=", _REMAINDER_TANK_LIMIT, "%", subject=name)
        else:
            findings.compare("7.1.4.2", "tank", accuracy, "<=", _TANK_LIMIT, "%", subject=name)


def _judge_waterdraw_runs(evaluation: Evaluation[ProverJob], findings: Findings) -> None:
    """Judge the travel time and the number of runs in the volumetric and gravimetric methods (7.3.3.2)."""
    table = evaluation.tables["runs"]
    durations = [row.get("duration") for row in table.rows]
    findings.compare_all("7.3.3.2", "pass_duration", durations, ">=", 300, "s")
    findings.compare("7.3.3.2", "run_count", evaluation.runs(len(table.groups("run"))), ">=", 3)


def _judge_master_equipment(evaluation: Evaluation[ProverJob], findings: Findings) -> None:
    """Judge how the master prover was verified (B.1.1), and that a master meter is listed (B.1.2)."""
    for name, master in evaluation.equipment_of("ball_prover", "piston_prover").items():
        is_verified_directly = None
        if master.method:
            is_verified_directly = master.method != "master_meter"
        findings.require("B.1.1", "master_method", is_verified_directly, subject=name)
    # A job names its master meter, but cannot say how that meter is built.
    is_listed = True if evaluation.equipment_of("master_meter") else None
    findings.assume("B.1.2", "master_meter_listed", is_listed, stated=False)


def _judge_master_meter_runs(
    evaluation: Evaluation[ProverJob], measurement: ProverMeasurement, findings: Findings
) -> None:
    """Judge each table's pulses in a run (B.1.2), and its number of runs and its repeatability (B.3.2)."""
    for name, table in evaluation.tables.items():
        runs = table.groups("run")
        pulse_counts = [sum(row["pulses"] for row in run) for run in runs]
        findings.compare_all("B.1.2", "pulse_count", pulse_counts, ">=", 10_000, subject=name)
        findings.compare("B.3.2", "run_count", evaluation.runs(len(runs)), ">=", 5, subject=name)
        if name in measurement.repeatabilities:
            repeatability = measurement.repeatabilities[name]
            findings.compare("B.3.2", "repeatability", repeatability, "<=", REPEATABILITY_LIMIT, "%", subject=name)


def _judge_master_meter_flow(evaluation: Evaluation[ProverJob], findings: Findings) -> None:
    """Judge that the pressure stays above the vapour pressure (B.2.2), and that the flow is steady (B.2.5)."""
    rows = [row for table in evaluation.tables.values() for row in table.rows]
    lowest_pressure = min(min(row["pressure"], row["p_meter"]) for row in rows)
    rules.judge_above_vapour_pressure(evaluation, findings, "B.2.2", lowest_pressure)

    pulse_rates = [row["pulses"] / row["duration"] if "duration" in row else None for row in rows]
    known_rates = [rate for rate in pulse_rates if rate]
    mean_rate = fmean(known_rates) if known_rates else 1.0
    # A row without a duration stays None, which counts as missing data.
    flow_changes = [100 * abs(rate / mean_rate - 1) if rate else rate for rate in pulse_rates]
    findings.compare_all("B.2.5", "flow_change", flow_changes, "<=", 2, "%")


def _judge_master_meter_stages(
    evaluation: Evaluation[ProverJob], measurement: ProverMeasurement, findings: Findings
) -> None:
    """Judge the days of the three stages (B.3.2), and the K-factor's change from the first to the third (B.3.3)."""
    job = evaluation.job
    conditions = job.test_conditions
    first_day = conditions.before_date or job.date
    last_day = conditions.after_date or job.date
    is_in_order = first_day <= job.date <= last_day
    two_share_a_day = job.date in (first_day, last_day)
    are_days_stated = bool(conditions.before_date or conditions.after_date)
    findings.assume("B.3.2", "same_day", is_in_order and two_share_a_day, stated=are_days_stated)
    if change := measurement.results.get("k_factor_change"):
        findings.compare("B.3.3", "k_factor_change", change.number, "<=", REPEATABILITY_LIMIT, "%")


def _judge_reproducibility(
    evaluation: Evaluation[ProverJob], measurement: ProverMeasurement, findings: Findings
) -> bool:
    """Judge the change since the last period (5.2, 7.3.7.1, 7.3.7.2). Tell whether it earns 7.5's long interval."""
    job = evaluation.job
    volume_change = measurement.results.get("volume_change")
    if job.kind == "in_service" and volume_change:
        # Table 2 does not ask for this in an in-service check, so a breach is only a warning.
        change = abs(nominal(volume_change.number))
        findings.compare("5.2", "volume_change", change, "<", REPRODUCIBILITY_LIMIT, "%", "warning")
    if job.kind != "subsequent":
        return False
    if job.is_altered:
        findings.add("7.3.7.2", "altered", "note")
        return False
    reproducibility = measurement.results.get("reproducibility")
    if reproducibility is None:
        findings.add("5.2", "previous_missing", "invalid")
        return False

    previous_record = evaluation.verification.previous.get(("previous",))
    is_volume_from_record = job.previous and not job.previous.volume
    if previous_record and not previous_record.certified and is_volume_from_record:
        findings.add("7.3.7.1", "previous_not_certified", "invalid", record=previous_record.record)
    breach: Outcome = "warning" if job.options.certify_after_drift else "fail"
    if findings.compare("5.2", "reproducibility", reproducibility.number, "<", REPRODUCIBILITY_LIMIT, "%", breach):
        return True
    if job.options.certify_after_drift:
        findings.add("7.5", "certified_after_drift", "warning")
    else:
        findings.add("7.5", "failed_for_drift", "note")
    return False
