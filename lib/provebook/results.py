"""The content of `results.json`, format 1."""

import dataclasses
import datetime
import json
import math
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from .jobs.loading import Verification
from .jobs.quantities import Curve, Quantity, Uncertainty
from .jobs.schema import Laboratory
from .jobs.stored import Results, open_queries
from .jobs.tables import Table
from .jobs.workbook import sha256
from .procedures.common.evaluation import Evaluation
from .procedures.common.findings import GENERAL, Finding, Findings, verdict_of
from .procedures.common.procedure import Grant, Measurement, Procedure, Result, Sheet
from .procedures.common.validity import last_day
from .procedures.queries.query import Queries, Query
from .reports.language import Language
from .uncertainty import Budget, Input, MonteCarlo, conformity
from .uncertainty.number import nominal
from .version import __version__

FORMAT = 1
_JOB_SECTIONS = ("item", "record", "ambient", "liquid", "checks", "setup", "options", "extra")


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _stated_uncertainty(stated: Quantity | Uncertainty) -> dict[str, Any]:
    limit = {"limit": stated.u * stated.limit_factor, "is_mpe": stated.limit_factor != 2}
    return {"u": stated.u, "distribution": stated.distribution} | limit


def _plain(value: Any) -> Any:
    """A part of the job as JSON."""
    if isinstance(value, Quantity):
        return {"value": value.value, "unit": value.unit} | (_stated_uncertainty(value) if value.u else {})
    if isinstance(value, Uncertainty):
        return {"unit": value.unit} | _stated_uncertainty(value)
    if isinstance(value, Curve):
        return [_plain(each) | ({"at": list(value.at[n])} if value.at else {}) for n, each in enumerate(value.values)]
    if isinstance(value, BaseModel):
        value = {field.alias or name: getattr(value, name) for name, field in type(value).model_fields.items()}
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items() if each is not None}
    return value.isoformat() if isinstance(value, datetime.date) else value


def laboratory_keys(laboratory: Laboratory) -> dict[str, str]:
    return {key: value for key, value in _plain(laboratory).items() if key not in ("format", "options")}


def _rejected(table: Table) -> dict[str, Any]:
    rows = [{"row": row.line, "reason": reason, "readings": row | row.unread} for row, reason in table.rejected]
    units = {
        c.name: c.unit for c in table.spec.columns if any(c.name in each | each.unread for each, _ in table.rejected)
    }
    return {"rejected": {"units": units, "rows": rows}} if rows else {}


def described(verification: Verification, procedure: Procedure, language: str) -> Results:
    """What is known before any calculation."""
    job, files = verification.job, verification.files
    results: Results = {"format": FORMAT, "version": __version__, "regulation": procedure.regulation}
    results |= {"procedure": job.procedure, "kind": job.kind, "date": job.date.isoformat(), "item": _plain(job.item)}
    results |= dict.fromkeys(("verdict", "document", "class", "valid_until")) | {
        "results": {},
        "findings": [],
        "queries": [],
        "due": [],
    }
    results |= {"job": verification.name, "id": verification.id, "language": language}
    results |= {"draft": procedure.draft, "reconstructed": procedure.reconstructed}
    results |= {name: _plain(getattr(job, name, {})) for name in _JOB_SECTIONS}
    results["laboratory"] = laboratory_keys(verification.laboratory)
    results |= {"reference": getattr(job, "reference", None), "equipment": _plain(job.equipment)}
    results["chain"] = {name: each.summary() for name, each in verification.standards.items()}
    earlier = {each.record: each.digest for each in verification.previous.values()}
    results["previous"] = [{"record": record, "digest": digest} for record, digest in earlier.items()]
    results |= {"overrides": verification.overrides, "what_if": _plain(job.what_if)}
    results["sources"] = {name: table.origin() | _rejected(table) for name, table in verification.tables.items()}
    results["files"] = {place: sha256(files.contents[place]) for place in sorted(files.contents)}
    return results | {"supersedes": files.supersedes}


def stored_input(quantity: Input) -> dict[str, Any]:
    fields = quantity._asdict() | {"dof": _finite(quantity.dof)}
    return {key: value for key, value in fields.items() if key not in ("id", "ensemble")}


def _limits(result: Result) -> dict[str, float]:
    limits = {"lower_limit": result.lower, "limit": result.upper, "U_target": result.target}
    return {key: value for key, value in limits.items() if value is not None}


def _member(result: Result) -> dict[str, Any]:
    return (
        budget_member(Budget(result.number, result.unit))
        if result.has_budget
        else {"value": result.number, "unit": result.unit}
    )


def budget_member(budget: Budget) -> dict[str, Any]:
    member: dict[str, Any] = {
        "value": budget.value,
        "unit": budget.unit,
        "u": budget.u,
        "dof": _finite(budget.dof),
        "k": budget.k,
    }
    member |= {"U": budget.U, "U95": budget.U95}
    member["budget"] = [
        {"input": each.id, "sensitivity": slope, "contribution": part, "share": budget.share(part**2)}
        for each, slope, part in budget.stated_components()
    ]
    member["by_instrument"] = [
        {"instrument": name, "contribution": math.sqrt(abs(variance)), "share": budget.share(variance)}
        for name, variance in budget.by_instrument()
    ]
    return member


def _table(name: str, sheet: Sheet, evaluation: Evaluation[Any]) -> dict[str, Any]:
    present = dict.fromkeys(column for row in sheet.rows for column in row)
    read = {column.name: column.unit for column in evaluation.tables[name].spec.columns if column.name in present}
    units = read | {column: sheet.units[column] for column in present if column not in read}
    return {
        "units": units,
        "readings": [column for column in read if column in evaluation.tables[name].columns],
        "rows": sheet.rows,
    }


def measured(evaluation: Evaluation[Any], measurement: Measurement) -> Results:
    def group(results: dict[str, Result]) -> dict[str, Any]:
        return {name: _member(result) | _limits(result) for name, result in results.items()}

    found: Results = {"results": group(measurement.results), "main": measurement.main}
    if measurement.points:
        found["points"] = [group(point) for point in measurement.points]
    if measurement.benches:
        found["benches"] = {name: group(bench) for name, bench in measurement.benches.items()}
    found["tables"] = {name: _table(name, sheet, evaluation) for name, sheet in measurement.sheets.items()}
    found["inputs"] = {name: stored_input(each) for name, each in evaluation.propagation.inputs.items()}
    found["standards"] = {
        name: {
            "value": link.value,
            "u": link.u,
            "unit": link.unit,
            "origin": link.origin,
            "instrument": link.instrument,
        }
        for name, link in evaluation.propagation.links.items()
    }
    found |= {"exact_readings": list(evaluation.exact_columns), "details": measurement.details}
    quantities = {
        name: {"value": nominal(result.number), "unit": result.unit}
        | {"sensitivities": {each.input.id: each.sensitivity for each in Budget(result.number).components}}
        for name, result in measurement.certified.items()
    }
    found["certified"] = {"type": measurement.serves_as, "keys": measurement.certified_keys, "quantities": quantities}
    return found


def members(results: Results) -> Iterator[tuple[str, dict[str, Any]]]:
    """Every result with its path, such as `points.0.error`."""
    groups = {
        "results": results["results"],
        **{f"points.{n}": each for n, each in enumerate(results.get("points", []))},
    }
    groups |= {f"benches.{name}": each for name, each in results.get("benches", {}).items()}
    return ((f"{path}.{name}", member) for path, group in groups.items() for name, member in group.items())


def stated_members(results: Results) -> Iterator[tuple[str, dict[str, Any]]]:
    """Without a bench's relative errors, which are zero and only carry its budget."""
    for path, member in members(results):
        if not (path.startswith("benches.") and path.endswith((".mass", ".volume"))):
            yield path, member


def _finding(finding: Finding, language: Language) -> dict[str, Any]:
    always = {name: getattr(finding, name) for name in ("clause", "outcome", "observed", "limit", "unit", "rule")}
    further = {name: getattr(finding, name) for name in ("relation", "lower_limit", "subject", "basis", "values")}
    entry = always | {key: value for key, value in further.items() if value or value == 0}
    entry |= {"columns": list(finding.columns)} if finding.columns else {}
    return entry | {"message": language.finding(entry)}


def _query(query: Query, language: Language) -> dict[str, Any]:
    entry = dataclasses.asdict(query) | {"status": "confirmed" if query.confirmation else "open"}
    return entry | {"message": language.query(entry)}


def conclude(
    results: Results,
    evaluation: Evaluation[Any],
    measurement: Measurement,
    findings: Findings,
    queries: Queries,
    grant: Grant,
    hypothetical: bool,
) -> None:
    job, verdict = evaluation.job, verdict_of(findings)
    periodic = job.kind in ("initial", "subsequent")
    document = {"pass": "certificate" if periodic else "report", "fail": "notice", "invalid": "none"}[verdict]
    results["queries"] = [_query(each, Language(results["language"])) for each in queries]
    document = "none" if open_queries(results) else document
    results |= {"verdict": verdict, "document": "none" if hypothetical else document}
    results["class"] = grant.accuracy_class if document == "certificate" else None
    if results["document"] == "certificate":
        asked = job.options.interval_months or grant.months
        if asked > grant.months:
            findings.add(GENERAL, "interval_too_long", "warning", asked=str(asked), months=str(grant.months))
        months = min(asked, grant.months)
        results["valid_until"] = last_day(job.date, months).isoformat()
        duties = (
            (what, last_day(job.date, after), part)
            for what, after, part in grant.due
            if after < months or what != "scale_check"
        )
        results["due"] = [{"what": what, "date": date.isoformat(), "part": part} for what, date, part in duties]
    results["findings"] = [_finding(each, Language(results["language"])) for each in findings]
    by_path = dict(members(results))
    for path, result in measurement.by_path().items():
        member = by_path[path]
        member |= _limits(result)  # a downgrade moves them
        if member.get("u") and (result.lower is not None or result.upper is not None):
            judged = conformity(member["value"], member["u"], result.lower, result.upper, member["dof"] or math.inf)
            member["conformity"] = judged._asdict()
    results["headline"] = {
        path: {key: by_path[path][key] for key in ("value", "unit", "U")} for path in measurement.main
    }


def simulated(found: MonteCarlo) -> dict[str, Any]:
    return {key: list(value) if isinstance(value, tuple) else value for key, value in dataclasses.asdict(found).items()}


def serialised(results: Results) -> bytes:
    return json.dumps(results, ensure_ascii=False, allow_nan=False, indent=1).encode() + b"\n"


def digest_of(results: Results) -> str:
    """The SHA-256 of `results.json`, which lists the SHA-256 of every input."""
    return sha256(serialised(results))
