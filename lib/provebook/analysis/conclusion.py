"""From findings and queries to the verdict, the document and the validity."""

import math
from typing import Any

from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.findings import GENERAL, Findings, verdict_of
from provebook.regulations.common.procedure import Grant, Measurement
from provebook.regulations.common.queries.query import Queries
from provebook.regulations.common.validity import last_day
from provebook.reports.language import Language
from provebook.results.accessors import is_hypothetical, open_queries, results_by_path
from provebook.results.content import DocumentKind, Due, Results, StoredFinding, StoredQuery, Verdict
from provebook.uncertainty import conformity

from .assembly import set_limits, stored_decision


def _document(verdict: Verdict, kind: str) -> DocumentKind:
    if verdict == "pass":
        return "certificate" if kind in ("initial", "subsequent") else "report"
    return "notice" if verdict == "fail" else "none"


def _validity(results: Results, evaluation: Evaluation[Any], findings: Findings, grant: Grant) -> None:
    job = evaluation.job
    asked = job.options.interval_months or grant.months
    if asked > grant.months:
        findings.add(GENERAL, "interval_too_long", "warning", asked=str(asked), months=str(grant.months))
    months = min(asked, grant.months)
    results["valid_until"] = last_day(job.date, months).isoformat()
    results["due"] = [
        Due(what=what, date=last_day(job.date, after).isoformat(), part=part)
        for what, after, part in grant.due
        if after < months or what != "scale_check"
    ]


def _conformity(results: Results, measurement: Measurement) -> None:
    by_path = dict(results_by_path(results))
    for path, result in measurement.by_path().items():
        member = by_path[path]
        set_limits(member, result.lower, result.upper, result.target)  # a downgrade moves them
        if member.get("u") and (result.lower is not None or result.upper is not None):
            found = conformity(member["value"], member["u"], result.lower, result.upper, member["dof"] or math.inf)
            member["conformity"] = stored_decision(found)
    main = {path: by_path[path] for path in measurement.main}
    results["headline"] = {
        path: {"value": each["value"], "unit": each["unit"], "U": each["U"]} for path, each in main.items()
    }


def conclude(
    results: Results,
    evaluation: Evaluation[Any],
    measurement: Measurement,
    findings: Findings,
    queries: Queries,
    grant: Grant,
) -> None:
    words, verdict = Language(results["language"]), verdict_of(findings)
    if record := evaluation.verification.record:
        results["queries"] = record.get("queries", [])  # What a release asked about its sheets is a fact of its record.
    else:
        results["queries"] = [StoredQuery(**query.stored(), message=words.query(query.stored())) for query in queries]
    document = "none" if open_queries(results) else _document(verdict, evaluation.job.kind)
    results["verdict"], results["document"] = verdict, "none" if is_hypothetical(results) else document
    results["class"] = grant.accuracy_class if document == "certificate" else None
    if results["document"] == "certificate":
        _validity(results, evaluation, findings, grant)
    results["findings"] = [StoredFinding(**each.stored(), message=words.finding(each.stored())) for each in findings]
    _conformity(results, measurement)
