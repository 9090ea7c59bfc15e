"""These rules are common to all regulations. Each regulation passes in the number of its own clause."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.fields import class_name
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.jobs.upstream import Upstream
from provebook.inputs.sheets.tables import Row, Table
from provebook.inputs.sheets.text import is_plain_number
from provebook.inputs.sheets.units import convert
from provebook.results.accessors import bench_details
from provebook.uncertainty.budget import Budget, uncertainty_of
from provebook.uncertainty.number import Number, nominal

from .allowance import judge_with_allowance
from .evaluation import Evaluation
from .findings import GENERAL, INSPECTION, Finding, Findings
from .procedure import Measurement
from .stability import note_stability
from .standards import factor_to_20
from .standing import judge_standing

_STANDARD_ATMOSPHERE = 101.325  # kPa
_MOST_ROWS_LISTED = 30
_RANGE_ALLOWANCE = 0.1  # A standard may be used this fraction beyond its verified range.
_ROUNDING_NOISE = 1e-9
_NO_END = "9999"  # As text, this year comes after any real date.


def stated_value(stated: Quantity | None) -> float | None:
    return stated.value if stated else None


def judge_inspections(
    evaluation: Evaluation[Any], findings: Findings, clauses: Mapping[str, str], required: Collection[str]
) -> None:
    """Add a finding for each inspection that the job records, and for each required one that it omits.

    Parameters
    ----------
    clauses
        By key of `checks`, the clause of that inspection.
    required
        The keys of `checks` without which the test is invalid.
    """
    for name, clause in clauses.items():
        if outcome := getattr(evaluation.job.checks, name):
            findings.append(Finding(clause, name, outcome, basis=INSPECTION))
        elif name in required:
            findings.append(Finding(clause, name, "invalid", basis="omitted"))


def judge_ambient(evaluation: Evaluation[Any], findings: Findings, clause: str, **spans: tuple[float, float]) -> None:
    """Judge each key of `ambient` against its span. A breach only warns, since the regulations say "generally"."""
    for name, span in spans.items():
        if stated := getattr(evaluation.job.ambient, name):
            findings.within(clause, f"ambient_{name}", stated.value, span, stated.unit, "warning")
        else:
            findings.append(Finding(clause, f"ambient_{name}", "warning", basis="omitted"))


def judge_equipment(evaluation: Evaluation[Any], findings: Findings, clause: str) -> None:
    """Require that the set-up and every entry of `equipment` have a certificate in force on the day of the test."""
    job = evaluation.job
    verification = evaluation.verification
    if job.checks.conditions == "fail":
        # The conditions as a whole come under the parent clause, such as 7.1.3 for 7.1.3.1.
        parent_clause = clause.rpartition(".")[0] if clause.count(".") > 1 else clause
        findings.add(parent_clause, "conditions_not_met", "invalid")
    set_up = job.measurement_standard
    if set_up and set_up.valid_until:
        findings.require(clause, "standard_in_force", set_up.valid_until >= job.date, date=str(set_up.valid_until))
    for name, entry in job.equipment.items():
        _judge_certificate(findings, clause, name, entry, verification.standards.get(name), job.date)
        upstream = verification.standards.get(name)
        if upstream and upstream.results["document"] == "calibration" and entry.accuracy_class:
            findings.add(clause, "class_not_certified", "invalid", name)
        note_stability(verification, name, findings)
    judge_standing(verification.history, job.date, findings, clause)


def _judge_certificate(
    findings: Findings, clause: str, name: str, entry: Equipment, upstream: Upstream | None, day: datetime.date
) -> None:
    """Judge the dates of one entry's certificate. `upstream` is the record that certified the entry, if any."""
    if upstream and not upstream.certified:
        findings.add(clause, "standard_not_certified", "invalid", name, record=upstream.record)
    elif upstream and upstream.certified_on > day:
        findings.add(clause, "standard_not_yet_certified", "invalid", name, date=str(upstream.certified_on))
    elif entry.calibrated and entry.calibrated > day:
        findings.add(clause, "calibrated_after_test", "invalid", name, date=str(entry.calibrated))
    elif entry.valid_until is None:
        findings.add(clause, "no_validity", "invalid", name)
    else:
        findings.require(clause, "valid_until", entry.valid_until >= day, subject=name, date=str(entry.valid_until))
        if upstream and str(entry.valid_until) > (upstream.results["valid_until"] or _NO_END):
            findings.add(clause, "validity_extended", "warning", name, date=upstream.results["valid_until"])


def judge_tables_present(evaluation: Evaluation[Any], findings: Findings, clause: str, *names: str) -> None:
    """Make the test invalid if it lacks one of the named tables."""
    for name in names:
        if name not in evaluation.tables:
            findings.add(clause, "table_missing", "invalid", name)


def rows_by_instrument(evaluation: Evaluation[Any], columns: Sequence[str]) -> dict[str, dict[str, list[Row]]]:
    """Return the rows that were read, by instrument and then by column.

    A column that no instrument reads comes under the empty name.
    """
    rows_read: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for table in evaluation.tables.values():
        for column in columns:
            if column not in table.columns:
                continue
            instruments = evaluation.instruments.get((table.name, column)) or [""]
            for instrument in instruments:
                rows_read[instrument][column] += [row for row in table.rows if column in row]
    return rows_read


def judge_accuracy(
    evaluation: Evaluation[Any],
    findings: Findings,
    clause: str,
    rule: str,
    columns: Sequence[str],
    limit: float,
    unit: str,
    effect: Callable[[Row, str], float] | None = None,
) -> None:
    """Judge each instrument that reads these columns. Its `mpe` or 2u, at the worst reading, must be within `limit`.

    Parameters
    ----------
    unit
        The unit of `limit`.
    effect
        A function of a row and a column. It returns the factor that turns an error in the column's unit into
        `unit`. It is needed only where that is more than a change of units.
    """
    rows_read = rows_by_instrument(evaluation, columns)
    equipment = evaluation.job.equipment
    # Weights are judged by their class. If only weights read the columns, the columns have no instrument.
    judged = {name: rows for name, rows in rows_read.items() if not name or equipment[name].type != "weights"}
    if rows_read and not judged:
        judged = {"": next(iter(rows_read.values()))}
    for name, rows_by_column in judged.items():
        error = _largest_error(evaluation, name, rows_by_column, unit, effect) if name else None
        findings.compare(clause, rule, error, "<=", limit, unit, "invalid", name, list(rows_by_column))


def _largest_error(
    evaluation: Evaluation[Any],
    instrument: str,
    rows_by_column: Mapping[str, list[Row]],
    unit: str,
    effect: Callable[[Row, str], float] | None,
) -> float | None:
    """Return an instrument's largest `mpe` or 2u among these readings, in `unit`, or None if it states none."""
    units = {name: column.unit for table in evaluation.tables.values() for name, column in table.spec.by_name.items()}
    errors = []
    if evaluation.job.equipment[instrument].type == "rig" and unit == "%":
        bench_error = evaluation.bench_error(instrument)
        if bench_error:
            errors.append(2 * bench_error.u)
    for column, rows in rows_by_column.items():
        for row in rows:
            error = evaluation.error_limit(instrument, row[column], units[column])
            if error is not None:
                factor = effect(row, column) if effect else convert(1, units[column], unit, difference=True)
                errors.append(error * factor)
    return max(errors, default=None)


def gauge_class(entry: Equipment | None) -> float | None:
    """Return an instrument's accuracy class as a number, or None if it has no class that is a number."""
    name = class_name(entry.accuracy_class or "") if entry else ""
    return float(name) if is_plain_number(name) else None


def percent_of_reading(row: Row, column: str) -> float:
    """Return the factor that turns an error into a percentage of the reading, as an `effect` for `judge_accuracy`.

    A reading of zero has no relative error, so its factor is zero.
    """
    return 100 / abs(row[column]) if row[column] else 0.0


def atmospheric_pressure(evaluation: Evaluation[Any]) -> float:
    """Return the ambient pressure in MPa, or the standard atmosphere if the job states none."""
    return (stated_value(evaluation.job.ambient.pressure) or _STANDARD_ATMOSPHERE) / 1000


def judge_above_vapour_pressure(evaluation: Evaluation[Any], findings: Findings, clause: str, gauge: float) -> None:
    """Require that the line, at a gauge pressure of `gauge` MPa, is above the liquid's vapour pressure."""
    vapour_pressure = evaluation.job.liquid.vapour_pressure
    if vapour_pressure is None:
        findings.require(clause, "above_vapour_pressure", None)
    else:
        absolute_pressure = gauge + atmospheric_pressure(evaluation)
        findings.compare(clause, "line_pressure", absolute_pressure, ">", vapour_pressure, "MPa")


def _shortened_list(texts: list[str]) -> str:
    if len(texts) > _MOST_ROWS_LISTED:
        texts = [*texts[:_MOST_ROWS_LISTED], "…"]
    return ", ".join(texts)


def note_reading(evaluation: Evaluation[Any], findings: Findings) -> None:
    """Add the notes and warnings on what was not used in the tables and the equipment, and on what was corrected."""
    for table in evaluation.tables.values():
        _note_unused_cells(table, findings)
    if evaluation.tables:
        _note_unused_equipment(evaluation, findings)
    _note_corrections(evaluation, findings)


def _note_unused_cells(table: Table, findings: Findings) -> None:
    for header, meant in table.unused.items():
        if meant:
            findings.add(GENERAL, "column_misspelt", "warning", table.name, header=header, meant=meant)
    unused_headers = [header for header, meant in table.unused.items() if not meant]
    if unused_headers:
        findings.add(GENERAL, "columns_unused", "note", table.name, headers=", ".join(unused_headers))
    for rule, rows in table.listed.items():
        if rows:
            listed = _shortened_list([f"{line} ({text})" for line, text in rows])
            findings.add(GENERAL, rule, "note" if rule == "rows_skipped" else "warning", table.name, rows=listed)
    for column, lines in table.gaps.items():
        listed = _shortened_list([str(line) for line in lines])
        findings.add(GENERAL, "column_gaps", "warning", table.name, column=column, rows=listed)


def _note_unused_equipment(evaluation: Evaluation[Any], findings: Findings) -> None:
    for name, column in evaluation.unread:
        findings.add(GENERAL, "reads_nothing", "warning", name, column=column)
    for name, entry in evaluation.job.equipment.items():
        reads_a_column = entry.reads or any(name in readers for readers in evaluation.instruments.values())
        is_idle = not reads_a_column and not evaluation.job.uses_without_reading(entry)
        if is_idle and (entry.error or entry.correction):
            findings.add(GENERAL, "error_unused", "warning", name)


def _note_corrections(evaluation: Evaluation[Any], findings: Findings) -> None:
    for name, entry in evaluation.job.equipment.items():
        if entry.volume and entry.reference_temperature not in (None, 20):
            volume_at_20 = entry.volume.value * factor_to_20(entry, lambda stated: stated.value)
            temperature = f"{entry.reference_temperature:.4g}"
            findings.add(GENERAL, "volume_restated", "note", name, t=temperature, volume=f"{volume_at_20:.8g}")
    for name, corrections in evaluation.bench_corrections.items():
        low = f"{min(corrections):+.4g}"
        high = f"{max(corrections):+.4g}"
        findings.add(GENERAL, "bench_corrected", "note", name, low=low, high=high)
    for name in evaluation.untimed_benches:
        findings.add(GENERAL, "diverter_uncorrected", "warning", name)
    for name in evaluation.beyond_corrections:
        findings.add(GENERAL, "beyond_corrections", "warning", name)


def is_exact(standard: Number) -> bool:
    """Tell whether a standard's value lacks a certified uncertainty. A stability does not make up for that."""
    return all(component.input.id.endswith(".stability") for component in Budget(standard).components)


def has_exact_density(evaluation: Evaluation[Any]) -> bool:
    """Tell whether the density of the liquid that is weighed comes with no uncertainty."""
    stated = evaluation.job.liquid.stated_density
    if "density" in evaluation.tables["runs"].columns:
        return "density" in evaluation.exact_columns
    return bool(stated and not evaluation.quantity_limit(stated))


def warn_of_exact_density(evaluation: Evaluation[Any], findings: Findings, clause: str) -> None:
    """Warn if a density has no uncertainty. Call this only where the regulation lists a densimeter."""
    exact_columns = evaluation.exact_columns
    if "water_density" in exact_columns or "hydrometer" in exact_columns or has_exact_density(evaluation):
        findings.add(clause, "density_exact", "warning")


def judge_range(
    findings: Findings, clause: str, rule: str, values: list[float], span: tuple[float, float], unit: str, name: str
) -> None:
    """Require that the standard `name` is used within `span`, give or take a tenth.

    Its certificate speaks only of the range in which it was verified.
    """
    low, high = span
    is_too_low = min(values) < (1 - _RANGE_ALLOWANCE) * low
    observed = min(values) if is_too_low else max(values)
    breach = Finding(clause, rule, "invalid", observed, "<=", high, unit, name, lower_limit=low)
    judge_with_allowance(findings, breach, _RANGE_ALLOWANCE)


def judge_bench_loads(evaluation: Evaluation[Any], findings: Findings, clause: str) -> None:
    """Require that the masses weighed on a rig's bench lie in the range for which the bench was verified."""
    table = evaluation.tables["runs"]
    for name, entry in evaluation.equipment_of("rig").items():
        bench = bench_details(evaluation.verification.standards[name].results, entry.bench)
        if bench and name in evaluation.instruments[table.name, "mass"]:
            span = (bench["lower_limit"], bench["upper_limit"])
            judge_range(findings, clause, "bench_load", [row["mass"] for row in table.rows], span, "kg", name)


def note_uncertainty(measurement: Measurement, findings: Findings) -> None:
    """Warn of a reference with no uncertainty, and of a result that approximations move by more than a third of U."""
    for name, number in measurement.references.items():
        if is_exact(number):
            findings.add(GENERAL, "reference_exact", "warning", name)
    if not measurement.physical:
        return
    results = measurement.by_path()
    for path, physical in measurement.physical.items():
        result = results[path]
        value = nominal(result.number)
        expanded = 2 * uncertainty_of(result.number)
        if abs(value - physical) > max(expanded / 3, _ROUNDING_NOISE * max(abs(value), 1)):
            index = path.split(".")[1]  # A flow point's path is like `points.2.error`.
            subject = ""
            if index.isdigit():
                set_flow = measurement.points[int(index)]["set_flow"]
                subject = f"{set_flow.number:g} {set_flow.unit}"
            values = {"value": value, "physical": physical, "U": expanded, "unit": result.unit}
            findings.add(GENERAL, "approximation", "warning", subject, **values)
