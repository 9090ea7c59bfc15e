"""The rules that every regulation has, each under its own clause."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.fields import class_name
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.sheets.tables import Row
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


def stated_value(stated: Quantity | None) -> float | None:
    return stated.value if stated else None


def judge_inspections(
    evaluation: Evaluation[Any], findings: Findings, clauses: Mapping[str, str], required: Collection[str]
) -> None:
    """`clauses` gives the clause of each key of `checks`."""
    for name, clause in clauses.items():
        if outcome := getattr(evaluation.job.checks, name):
            findings.append(Finding(clause, name, outcome, basis=INSPECTION))
        elif name in required:
            findings.append(Finding(clause, name, "invalid", basis="omitted"))


def judge_ambient(evaluation: Evaluation[Any], findings: Findings, clause: str, **spans: tuple[float, float]) -> None:
    """Conditions that the regulation asks for "generally"."""
    for name, span in spans.items():
        if stated := getattr(evaluation.job.ambient, name):
            findings.within(clause, f"ambient_{name}", stated.value, span, stated.unit, "warning")
        else:
            findings.append(Finding(clause, f"ambient_{name}", "warning", basis="omitted"))


def judge_equipment(evaluation: Evaluation[Any], findings: Findings, clause: str) -> None:
    """Every entry has a certificate in force on the day of the test."""
    job, standards = evaluation.job, evaluation.verification.standards
    if job.checks.conditions == "fail":
        findings.add(clause.rpartition(".")[0] if clause.count(".") > 1 else clause, "conditions_not_met", "invalid")
    if job.measurement_standard and (ends := job.measurement_standard.valid_until):
        findings.require(clause, "standard_in_force", ends >= job.date, date=str(ends))
    for name, entry in job.equipment.items():
        upstream = standards.get(name)
        if upstream and not upstream.certified:
            findings.add(clause, "standard_not_certified", "invalid", name, record=upstream.record)
        elif upstream and upstream.certified_on > job.date:
            findings.add(clause, "standard_not_yet_certified", "invalid", name, date=str(upstream.certified_on))
        elif entry.calibrated and entry.calibrated > job.date:
            findings.add(clause, "calibrated_after_test", "invalid", name, date=str(entry.calibrated))
        elif entry.valid_until is None:
            findings.add(clause, "no_validity", "invalid", name)
        else:
            findings.require(
                clause, "valid_until", entry.valid_until >= job.date, subject=name, date=str(entry.valid_until)
            )
            if upstream and str(entry.valid_until) > (upstream.results["valid_until"] or "9999"):
                findings.add(clause, "validity_extended", "warning", name, date=upstream.results["valid_until"])
        note_stability(evaluation.verification, name, findings)
    judge_standing(evaluation.verification.news, job.date, findings, clause)


def judge_tables_present(evaluation: Evaluation[Any], findings: Findings, clause: str, *names: str) -> None:
    for name in names:
        if name not in evaluation.tables:
            findings.add(clause, "table_missing", "invalid", name)


def instruments_reading(evaluation: Evaluation[Any], columns: Sequence[str]) -> dict[str, dict[str, list[Row]]]:
    """Instrument → column → the rows that it read. Columns that no instrument reads come under ""."""
    found: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for table in evaluation.tables.values():
        for column in (name for name in columns if name in table.columns):
            for instrument in evaluation.instruments.get((table.name, column)) or [""]:
                found[instrument][column] += [row for row in table.rows if column in row]
    return found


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
    """Each instrument that reads the columns: its `mpe` or 2u, at the worst reading, against `limit`.

    `effect` turns an error in the column's unit into `unit`, where that is more than a change of units.
    """
    read, equipment = instruments_reading(evaluation, columns), evaluation.job.equipment
    units = {name: column.unit for table in evaluation.tables.values() for name, column in table.spec.by_name.items()}
    judged = {name: each for name, each in read.items() if not name or equipment[name].type != "weights"}
    if read and not judged:  # only weights read them, and those go by their class
        judged = {"": next(iter(read.values()))}
    for name, by_column in judged.items():
        errors = []
        if name and equipment[name].type == "rig" and unit == "%" and (bench := evaluation.bench_error(name)):
            errors.append(2 * bench.u)
        for column, rows in by_column.items() if name else ():
            for row in rows:
                if (error := evaluation.error_limit(name, row[column], units[column])) is not None:
                    factor = effect(row, column) if effect else convert(1, units[column], unit, difference=True)
                    errors.append(error * factor)
        findings.compare(clause, rule, max(errors, default=None), "<=", limit, unit, "invalid", name, list(by_column))


def gauge_class(entry: Equipment | None) -> float | None:
    rank = class_name(entry.accuracy_class or "") if entry else ""
    return float(rank) if is_plain_number(rank) else None


def percent_of_reading(row: Row, column: str) -> float:
    """An `effect`. No relative error can be had at a reading of zero."""
    return 100 / abs(row[column]) if row[column] else 0.0


def atmospheric_pressure(evaluation: Evaluation[Any]) -> float:
    """In MPa."""
    return (stated_value(evaluation.job.ambient.pressure) or 101.325) / 1000


def judge_above_vapour_pressure(evaluation: Evaluation[Any], findings: Findings, clause: str, gauge: float) -> None:
    vapour = evaluation.job.liquid.vapour_pressure
    if vapour is None:
        findings.require(clause, "above_vapour_pressure", None)
    else:
        findings.compare(clause, "line_pressure", gauge + atmospheric_pressure(evaluation), ">", vapour, "MPa")


def _some(texts: list[str]) -> str:
    return ", ".join([*texts[:30], "…"] if len(texts) > 30 else texts)


def note_reading(evaluation: Evaluation[Any], findings: Findings) -> None:
    """Tell what was left alone in the tables, and what the equipment names in vain."""
    for table in evaluation.tables.values():
        for header, meant in table.unused.items():
            if meant:
                findings.add(GENERAL, "column_misspelt", "warning", table.name, header=header, meant=meant)
        if unused := [header for header, meant in table.unused.items() if not meant]:
            findings.add(GENERAL, "columns_unused", "note", table.name, headers=", ".join(unused))
        for rule, rows in table.listed.items():
            if rows:
                listed = _some([f"{line} ({text})" for line, text in rows])
                findings.add(GENERAL, rule, "note" if rule == "rows_skipped" else "warning", table.name, rows=listed)
        for column, lines in table.gaps.items():
            findings.add(
                GENERAL, "column_gaps", "warning", table.name, column=column, rows=_some(list(map(str, lines)))
            )
    for name, column in evaluation.unread if evaluation.tables else ():
        findings.add(GENERAL, "reads_nothing", "warning", name, column=column)
    for name, entry in evaluation.job.equipment.items():
        reading = entry.reads or any(name in each for each in evaluation.instruments.values())
        idle = not reading and evaluation.tables and not evaluation.job.uses_without_reading(entry)
        if idle and (entry.error or entry.correction):
            findings.add(GENERAL, "error_unused", "warning", name)
    for name, entry in evaluation.job.equipment.items():
        if entry.volume and entry.reference_temperature not in (None, 20):
            restated = entry.volume.value * factor_to_20(entry, lambda stated: stated.value)
            findings.add(
                GENERAL,
                "volume_restated",
                "note",
                name,
                t=f"{entry.reference_temperature:.4g}",
                volume=f"{restated:.8g}",
            )
    for name, corrections in evaluation.bench_corrections.items():
        low, high = (f"{correction:+.4g}" for correction in (min(corrections), max(corrections)))
        findings.add(GENERAL, "bench_corrected", "note", name, low=low, high=high)
    for name in evaluation.untimed_benches:
        findings.add(GENERAL, "diverter_uncorrected", "warning", name)
    for name in evaluation.beyond_corrections:
        findings.add(GENERAL, "beyond_corrections", "warning", name)


def is_exact(standard: Number) -> bool:
    """A stability does not make up for a certified uncertainty that was left out."""
    return all(each.input.id.endswith(".stability") for each in Budget(standard).components)


def has_exact_density(evaluation: Evaluation[Any]) -> bool:
    """Whether the density of the liquid that is weighed comes with no uncertainty."""
    stated = evaluation.job.liquid.stated_density
    if "density" in evaluation.tables["runs"].columns:
        return "density" in evaluation.exact_columns
    return bool(stated and not evaluation.quantity_limit(stated))


def warn_of_exact_density(evaluation: Evaluation[Any], findings: Findings, clause: str) -> None:
    """Where the regulation lists a densimeter."""
    if not {"water_density", "hydrometer"}.isdisjoint(evaluation.exact_columns) or has_exact_density(evaluation):
        findings.add(clause, "density_exact", "warning")


def judge_range(
    findings: Findings, clause: str, rule: str, values: list[float], span: tuple[float, float], unit: str, name: str
) -> None:
    """A standard's certificate speaks only of the range in which it was verified, give or take a tenth."""
    low, high = span
    allowance = 0.1
    observed = min(values) if min(values) < (1 - allowance) * low else max(values)
    breach = Finding(clause, rule, "invalid", observed, "<=", high, unit, name, lower_limit=low)
    judge_with_allowance(findings, breach, allowance)


def judge_bench_loads(evaluation: Evaluation[Any], findings: Findings, clause: str) -> None:
    table = evaluation.tables["runs"]
    for name, entry in evaluation.equipment_of("rig").items():
        bench = bench_details(evaluation.verification.standards[name].results, entry.bench)
        if bench and name in evaluation.instruments[table.name, "mass"]:
            span = (bench["lower_limit"], bench["upper_limit"])
            judge_range(findings, clause, "bench_load", [row["mass"] for row in table.rows], span, "kg", name)


def note_uncertainty(measurement: Measurement, findings: Findings) -> None:
    for name, number in measurement.references.items():
        if is_exact(number):
            findings.add(GENERAL, "reference_exact", "warning", name)
    results = measurement.by_path() if measurement.physical else {}
    for path, physical in measurement.physical.items():
        value, expanded = nominal(results[path].number), 2 * uncertainty_of(results[path].number)
        if abs(value - physical) > max(expanded / 3, 1e-9 * max(abs(value), 1)):
            index = path.split(".")[1]
            subject = f"{measurement.points[int(index)]['set_flow'].number:g} L/min" if index.isdigit() else ""
            values = {"value": value, "physical": physical, "U": expanded, "unit": results[path].unit}
            findings.add(GENERAL, "approximation", "warning", subject, **values)
