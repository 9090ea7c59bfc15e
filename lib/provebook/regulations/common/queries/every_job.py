"""The queries, and the warnings about paperwork, that do not depend on the procedure."""

import re
from typing import Any

from provebook.inputs.jobs.history import HistoryFact
from provebook.inputs.sheets.marks import sheet_doubts, unstated_units
from provebook.inputs.sheets.tables import Table, grouped
from provebook.inputs.sheets.text import folded
from provebook.inputs.sheets.units import is_common_unit
from provebook.regulations.common import rules
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.findings import GENERAL, INSPECTION, Findings, verdict_of
from provebook.regulations.common.procedure import Measurement
from provebook.results.limits import holds
from provebook.uncertainty.budget import Budget, uncertainty_of
from provebook.uncertainty.number import Number
from provebook.uncertainty.tabulated import tabulated_k95

from . import copies, discordance, physics
from .approval import note_approved_uncertainty, query_approved_range
from .objections import objections_on_form, query_objections
from .query import Queries, names_query, quantity_text
from .sheet_heads import query_heads
from .standards import query_standards

_INSTRUMENTS = {
    "thermometer": ("t_inlet", "t_outlet", "t_prover", "t_standard", "t_meter", "t_tank", "t_water"),
    "gauge": ("pressure", "p_meter", "p_inlet", "p_outlet", "p_prover", "p_standard"),
    "balance": ("mass", "weights"),
}
_UNIT_OF = {"thermometer": "°C", "gauge": "MPa", "balance": "kg"}


def _point_rejected(queries: Queries, table: Table) -> None:
    """Runs that agree with each other are the item's behaviour, and no slip."""
    for column in (each for each in ("set_flow", "flow", "load", "point") if each in table.columns):
        kept = {row.get(column) for row in table.rows}
        for rows in grouped((row for row, _ in table.rejected if column in row and row[column] not in kept), column):
            if len(rows) > 1:
                queries.on_rows("point_rejected", table, rows, column, str(len(rows)), "")


def _people(text: str | None) -> set[str]:
    names = re.split("[、,，;；/]", re.sub(r"[(（].*?[)）]", "", text or ""))
    return {folded(name).replace("_", "") for name in names} - {""}


def _readings_of_another_job(queries: Queries, table: Table, news: HistoryFact) -> None:
    shared = news.reason.split()
    rows = [row for number, row in enumerate(table.rows) if str(number) in shared] or table.rows
    column = news.reason if news.reason in table.columns else ""
    queries.on_rows("readings_of_another_job", table, rows, column, news.record, news.date)


def query_readings(test: Evaluation[Any], queries: Queries, findings: Findings) -> None:
    """Before the procedure's own, which judge whole runs: these can name the cell."""
    tables = list(test.tables.values())
    for table in tables:
        for doubt in sheet_doubts(table, tables):
            queries.add(doubt.rule, doubt.place, [table.name, doubt.found, doubt.rows], found=doubt.found)
        _point_rejected(queries, table)
        copies.query_copies(queries, table)
        discordance.query_conditions(queries, table)
        physics.query_pairs(queries, table)
        physics.query_densities(test, queries, table)
    copies.query_copied_tables(queries, tables)
    if not any(each.outcome == "fail" and each.basis == INSPECTION for each in findings):  # or no reading matters
        for each in (
            each for each in test.verification.news if each.what == "same_readings" and each.subject in test.tables
        ):
            _readings_of_another_job(queries, test.tables[each.subject], each)


def _missing_instruments(test: Evaluation[Any], queries: Queries) -> None:
    for kind, columns in _INSTRUMENTS.items():
        readers = rules.instruments_reading(test, columns)
        if readers and all(not name or test.job.equipment[name].type == "weights" for name in readers):
            queries.on_key(f"no_{kind}", ("equipment",), ", ".join(next(iter(readers.values()))))


def _corrections_unused(test: Evaluation[Any], queries: Queries) -> None:
    """An instrument's `reads` may name t_inlet and t_outlet, where the sheet has one t_prover."""
    attached = {name for names in test.instruments.values() for name in names}
    astray = {name for name, _ in test.unread} | (test.job.equipment.keys() - attached)
    for name, entry in test.job.equipment.items():
        if name not in astray or not entry.correction or not any(each.value for each in entry.correction.values):
            continue
        unit = entry.correction.values[0].unit
        for kind, columns in _INSTRUMENTS.items():
            suits = is_common_unit(unit, _UNIT_OF[kind]) or not set(entry.reads or ()).isdisjoint(columns)
            if suits and (bare := rules.instruments_reading(test, columns).get("")):
                queries.on_key("correction_unused", ("equipment", name, "reads"), ", ".join(bare))


def _widest_interval(number: Number) -> float:
    """Return U for k = 2, or U95 as the certificate prints it where few runs make that the larger."""
    budget = Budget(number)
    return max(budget.U, tabulated_k95(budget.dof) * budget.u)


def _uncertainty_against_limit(
    test: Evaluation[Any], measured: Measurement, queries: Queries, findings: Findings
) -> None:
    if measured.permitted and verdict_of(findings) == "pass":
        result, permitted = max(measured.permitted, key=lambda pair: uncertainty_of(pair[0].number))
        expanded = 2 * uncertainty_of(result.number)
        found, limit = (quantity_text(each, result.unit, 2) for each in (expanded, permitted))
        if not holds(expanded, "<=", permitted / 3):
            findings.add(GENERAL, "uncertainty_large", "warning", U=found, limit=limit)
        widest = max(_widest_interval(result.number) for result, _ in measured.permitted)
        if widest >= test.job.near_the_limit * permitted:
            keys = ("item", "class")
            about = [keys, found, limit]  # With U and not U95, the query keeps the name that a job has confirmed.
            where = test.verification.file.where(*keys)
            queries.add("uncertainty_near_limit", where, about, "", quantity_text(widest, result.unit, 2), limit)


def query_job(test: Evaluation[Any], measured: Measurement, queries: Queries, findings: Findings) -> None:
    job = test.job
    physics.query_liquid(test, queries)
    for name, entry in job.equipment.items():
        physics.query_body(queries, ("equipment", name), entry, entry.volume.value if entry.volume else None)
    if "runs" in test.tables:
        physics.query_fills(test, queries, test.tables["runs"], test.fills)
        _missing_instruments(test, queries)
        _corrections_unused(test, queries)
    query_standards(test, queries)
    query_approved_range(test, measured, queries)
    note_approved_uncertainty(test, measured, findings)
    query_heads(test, queries, verdict_of(findings) == "pass")
    if verdict_of(findings) == "pass":
        query_objections(queries, objections_on_form(test.verification.file))
    _uncertainty_against_limit(test, measured, queries, findings)
    operators, checkers = _people(job.record.operator), _people(job.record.checker)
    if checkers and checkers <= operators:
        queries.on_key("own_checker", ("record", "checker"), job.record.checker)


def note_paperwork(test: Evaluation[Any], queries: Queries, findings: Findings) -> None:
    job, laboratory, verdict = test.job, test.verification.laboratory, verdict_of(findings)
    numbered = verdict == "fail" or (verdict == "pass" and job.kind in ("initial", "subsequent"))
    stated = {"record_number": job.record.number, "customer": job.record.customer}
    stated |= {"laboratory": laboratory.name or laboratory.name_en}
    stated |= {"certificate": job.record.certificate} if numbered else {}
    if lacking := [key for key, text in stated.items() if not (text or "").strip()]:
        findings.add(GENERAL, "paperwork_missing", "warning", terms=lacking)
    for name in (name for name, entry in job.equipment.items() if not entry.certificate):
        findings.add(GENERAL, "no_certificate_number", "warning", name)
    for columns in _INSTRUMENTS.values() if "runs" in test.tables else ():
        readers = rules.instruments_reading(test, columns)
        if len(readers) > 1 and "" in readers:  # with none at all it is a query
            findings.add(GENERAL, "column_without_instrument", "warning", terms=list(readers[""]))
    for table in test.tables.values():
        for column, rows, _ in unstated_units(table):
            if table.spec.by_name[column].unit == "MPa" and any(row.get(column) for row in rows):
                findings.add(GENERAL, "unit_assumed", "warning", table.name, column=column)
        if table.rejected:
            lines = ", ".join(str(table.label(row)) for row, _ in table.rejected[:30])
            findings.add(GENERAL, "runs_rejected", "warning", table.name, rows=lines)
    for name in (each for each in job.confirmed if not any(names_query(query.name, each) for query in queries)):
        findings.add(GENERAL, "confirmation_lapsed", "warning", name=name)
