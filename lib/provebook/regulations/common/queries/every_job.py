"""These queries, and these warnings about paperwork, apply to a job of any procedure."""

import re
from typing import Any

from provebook.inputs.sheets.marks import sheet_doubts, unstated_units
from provebook.inputs.sheets.tables import Table, grouped
from provebook.inputs.sheets.text import folded
from provebook.inputs.sheets.units import is_common_unit
from provebook.regulations.common import rules
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.findings import GENERAL, Findings, has_failed_inspection, verdict_of
from provebook.regulations.common.procedure import Measurement
from provebook.results.limits import holds
from provebook.uncertainty.budget import Budget, uncertainty_of
from provebook.uncertainty.number import Number
from provebook.uncertainty.tabulated import tabulated_k95

from . import copies, discordance, physics
from .approval import note_approved_uncertainty, query_approved_range
from .objections import objections_in_job, query_objections
from .query import Queries, names_query, quantity_text
from .sheet_heads import query_heads
from .standards import query_standards

# By kind of instrument, these are the columns that it reads and their unit.
_INSTRUMENT_COLUMNS = {
    "thermometer": ("t_inlet", "t_outlet", "t_prover", "t_standard", "t_meter", "t_tank", "t_water"),
    "gauge": ("pressure", "p_meter", "p_inlet", "p_outlet", "p_prover", "p_standard"),
    "balance": ("mass", "weights"),
}
_INSTRUMENT_UNITS = {"thermometer": "°C", "gauge": "MPa", "balance": "kg"}
_POINT_COLUMNS = ("set_flow", "flow", "load", "point")
_MOST_ROWS_LISTED = 30
_BRACKETED = re.compile(r"[(（].*?[)）]")  # It matches the remark in 张三（实习）.
_NAME_SEPARATOR = re.compile("[、,，;；/]")


def _query_rejected_points(queries: Queries, table: Table) -> None:
    """Query a point whose runs were all rejected. Runs that agree with each other show the item's behaviour."""
    for column in _POINT_COLUMNS:
        if column not in table.columns:
            continue
        kept_points = {row.get(column) for row in table.rows}
        rejected = [row for row, _ in table.rejected if column in row and row[column] not in kept_points]
        for rows in grouped(rejected, column):
            if len(rows) > 1:
                queries.on_rows("point_rejected", table, rows, column, str(len(rows)), "")


def _people(text: str | None) -> set[str]:
    """Return the names in a list of people, in a form in which they can be compared."""
    names = _NAME_SEPARATOR.split(_BRACKETED.sub("", text or ""))
    return {folded(name).replace("_", "") for name in names} - {""}


def query_readings(evaluation: Evaluation[Any], queries: Queries, findings: Findings) -> None:
    """Query the readings in every table.

    Call this before the procedure's own `query`. These checks can name the cell, while that one judges whole runs.
    """
    tables = list(evaluation.tables.values())
    for table in tables:
        for doubt in sheet_doubts(table, tables):
            queries.add(doubt.rule, doubt.place, [table.name, doubt.found, doubt.rows], found=doubt.found)
        _query_rejected_points(queries, table)
        copies.query_copies(queries, table)
        discordance.query_conditions(queries, table)
        physics.query_pairs(queries, table)
        physics.query_densities(evaluation, queries, table)
    copies.query_copied_tables(queries, tables)
    if has_failed_inspection(findings):
        return  # The item fails whatever its readings are.
    for table in tables:
        copies.query_readings_of_other_jobs(queries, table, evaluation.verification.history)


def _query_missing_instruments(evaluation: Evaluation[Any], queries: Queries) -> None:
    """Query a job that has temperatures, pressures or masses, but lists no instrument that reads them."""
    for kind, columns in _INSTRUMENT_COLUMNS.items():
        readers = rules.rows_by_instrument(evaluation, columns)
        has_instrument = any(name and evaluation.job.equipment[name].type != "weights" for name in readers)
        if readers and not has_instrument:
            columns_read = next(iter(readers.values()))
            queries.on_key(f"no_{kind}", ("equipment",), ", ".join(columns_read))


def _query_unused_corrections(evaluation: Evaluation[Any], queries: Queries) -> None:
    """Query a correction that misses its readings, while a column of its kind has no instrument.

    For example, an instrument's `reads` may name t_inlet and t_outlet, where the sheet has one t_prover.
    """
    equipment = evaluation.job.equipment
    attached = {name for names in evaluation.instruments.values() for name in names}
    unattached = {name for name, _ in evaluation.unread} | (equipment.keys() - attached)
    for name, entry in equipment.items():
        if name not in unattached or not entry.correction:
            continue
        if not any(correction.value for correction in entry.correction.values):
            continue
        unit = entry.correction.values[0].unit
        for kind, columns in _INSTRUMENT_COLUMNS.items():
            names_such_a_column = any(column in columns for column in entry.reads or ())
            if not (is_common_unit(unit, _INSTRUMENT_UNITS[kind]) or names_such_a_column):
                continue
            columns_without_instrument = rules.rows_by_instrument(evaluation, columns).get("")
            if columns_without_instrument:
                queries.on_key("correction_unused", ("equipment", name, "reads"), ", ".join(columns_without_instrument))


def _widest_interval(number: Number) -> float:
    """Return U for k = 2, or U95 as the certificate prints it where few runs make that the larger."""
    budget = Budget(number)
    return max(budget.U, tabulated_k95(budget.dof) * budget.u)


def _query_large_uncertainty(
    evaluation: Evaluation[Any], measurement: Measurement, queries: Queries, findings: Findings
) -> None:
    """Warn of a pass whose U is over a third of the permissible error, and query one whose U comes near that error."""
    if not measurement.permitted or verdict_of(findings) != "pass":
        return
    most_uncertain, permitted = max(measurement.permitted, key=lambda pair: uncertainty_of(pair[0].number))
    unit = most_uncertain.unit
    expanded = 2 * uncertainty_of(most_uncertain.number)
    expanded_text = quantity_text(expanded, unit, 2)
    limit_text = quantity_text(permitted, unit, 2)
    if not holds(expanded, "<=", permitted / 3):
        findings.add(GENERAL, "uncertainty_large", "warning", U=expanded_text, limit=limit_text)
    widest = max(_widest_interval(result.number) for result, _ in measurement.permitted)
    if widest >= evaluation.job.near_the_limit * permitted:
        keys = ("item", "class")
        # The digest takes U and not U95, so that the query keeps the name that a job has confirmed.
        about = [keys, expanded_text, limit_text]
        place = evaluation.verification.file.where(*keys)
        queries.add("uncertainty_near_limit", place, about, "", quantity_text(widest, unit, 2), limit_text)


def query_job(evaluation: Evaluation[Any], measurement: Measurement, queries: Queries, findings: Findings) -> None:
    """Query the job's liquid, equipment, set-up, sheet heads, uncertainty and checker."""
    job = evaluation.job
    physics.query_liquid(evaluation, queries)
    for name, entry in job.equipment.items():
        physics.query_body(queries, ("equipment", name), entry, rules.stated_value(entry.volume))
    if "runs" in evaluation.tables:
        physics.query_fills(evaluation, queries, evaluation.tables["runs"])
        _query_missing_instruments(evaluation, queries)
        _query_unused_corrections(evaluation, queries)
    query_standards(evaluation, queries)
    query_approved_range(evaluation, measurement, queries)
    note_approved_uncertainty(evaluation, measurement, findings)
    passes = verdict_of(findings) == "pass"
    query_heads(evaluation, queries, passes)
    if passes:
        query_objections(queries, objections_in_job(evaluation.verification.file, job.record.remarks))
    _query_large_uncertainty(evaluation, measurement, queries, findings)
    checkers = _people(job.record.checker)
    if checkers and checkers.issubset(_people(job.record.operator)):
        queries.on_key("own_checker", ("record", "checker"), job.record.checker)


def note_paperwork(evaluation: Evaluation[Any], queries: Queries, findings: Findings) -> None:
    """Warn of what the job or its tables leave unstated, of rejected runs, and of confirmations that fit no query."""
    _note_missing_particulars(evaluation, findings)
    if "runs" in evaluation.tables:
        _note_columns_without_instrument(evaluation, findings)
    for table in evaluation.tables.values():
        _note_assumed_pressure_units(table, findings)
        if table.rejected:
            lines = ", ".join(str(table.label(row)) for row, _ in table.rejected[:_MOST_ROWS_LISTED])
            findings.add(GENERAL, "runs_rejected", "warning", table.name, rows=lines)
    for confirmed_name in evaluation.job.confirmed:
        if not any(names_query(query.name, confirmed_name) for query in queries):
            findings.add(GENERAL, "confirmation_lapsed", "warning", name=confirmed_name)


def _note_missing_particulars(evaluation: Evaluation[Any], findings: Findings) -> None:
    job = evaluation.job
    laboratory = evaluation.verification.laboratory
    particulars = {
        "record_number": job.record.number,
        "customer": job.record.customer,
    }
    if not job.record.specimen:  # The examples run before a laboratory has filled in lab.yaml.
        particulars["laboratory"] = laboratory.name or laboratory.name_en
    verdict = verdict_of(findings)
    gets_certificate = verdict == "pass" and job.kind in ("initial", "subsequent", "calibration")
    if gets_certificate or verdict == "fail":  # A notice has a number too.
        particulars["certificate"] = job.record.certificate
        if not job.record.specimen:  # Nobody signs an example.
            particulars |= {role: getattr(job.record, role) for role in ("operator", "checker", "approver")}
    if job.is_calibration and not job.record.specimen:  # ISO/IEC 17025 asks for both addresses.
        particulars["customer_address"] = job.record.customer_address
        particulars["laboratory_address"] = laboratory.address
    missing = [key for key, text in particulars.items() if not (text or "").strip()]
    if missing:
        findings.add(GENERAL, "paperwork_missing", "warning", terms=missing)
    for name, entry in job.equipment.items():
        if not entry.certificate:
            findings.add(GENERAL, "no_certificate_number", "warning", name)


def _note_columns_without_instrument(evaluation: Evaluation[Any], findings: Findings) -> None:
    for columns in _INSTRUMENT_COLUMNS.values():
        readers = rules.rows_by_instrument(evaluation, columns)
        # If no column of this kind has an instrument, the job gets a query instead.
        if len(readers) > 1 and "" in readers:
            findings.add(GENERAL, "column_without_instrument", "warning", terms=list(readers[""]))


def _note_assumed_pressure_units(table: Table, findings: Findings) -> None:
    for column, rows, _ in unstated_units(table):
        if table.spec.by_name[column].unit == "MPa" and any(row.get(column) for row in rows):
            findings.add(GENERAL, "unit_assumed", "warning", table.name, column=column)
