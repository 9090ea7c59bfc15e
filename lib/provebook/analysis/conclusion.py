"""This module draws the verdict, the kind of document and the validity from the findings and queries."""

import math
from typing import Any

from provebook.inputs.jobs.schema import Job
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


def verdict_of_job(job: Job, findings: Findings) -> Verdict:
    """Return the verdict of the findings. A sound calibration does not pass, but is `calibrated`."""
    verdict = verdict_of(findings)
    return "calibrated" if job.is_calibration and verdict == "pass" else verdict


def _document_kind(verdict: Verdict, job_kind: str) -> DocumentKind:
    if verdict == "calibrated":
        return "calibration"
    if verdict == "pass":
        return "certificate" if job_kind in ("initial", "subsequent") else "report"
    return "notice" if verdict == "fail" else "none"


def _add_validity(results: Results, evaluation: Evaluation[Any], findings: Findings, grant: Grant) -> None:
    """Add the certificate's last day and the further duties. A job may shorten the interval, but not extend it."""
    job = evaluation.job
    asked_months = job.options.interval_months or grant.months
    if asked_months > grant.months:
        findings.add(GENERAL, "interval_too_long", "warning", asked=str(asked_months), months=str(grant.months))
    months = min(asked_months, grant.months)
    results["valid_until"] = last_day(job.date, months).isoformat()
    duties = []
    for duty, after_months, part in grant.due:
        if duty == "scale_check" and after_months >= months:
            continue  # The next verification is due by then.
        duties.append(Due(what=duty, date=last_day(job.date, after_months).isoformat(), part=part))
    results["due"] = duties


def _add_conformity(results: Results, measurement: Measurement) -> None:
    """Add to each stored result its final limits, and its decision on conformity."""
    stored_by_path = dict(results_by_path(results))
    for path, result in measurement.by_path().items():
        stored = stored_by_path[path]
        set_limits(stored, result.lower, result.upper, result.target)  # A downgrade to a lower class moves the limits.
        has_limit = result.lower is not None or result.upper is not None
        if stored.get("u") and has_limit:
            decision = conformity(stored["value"], stored["u"], result.lower, result.upper, stored["dof"] or math.inf)
            stored["conformity"] = stored_decision(decision)


def _add_headline(results: Results, measurement: Measurement) -> None:
    stored_by_path = dict(results_by_path(results))
    results["headline"] = {}
    for path in measurement.main:
        stored = stored_by_path[path]
        results["headline"][path] = {"value": stored["value"], "unit": stored["unit"], "U": stored["U"]}


def conclude(
    results: Results,
    evaluation: Evaluation[Any],
    measurement: Measurement,
    findings: Findings,
    queries: Queries,
    grant: Grant,
) -> None:
    """Complete `results` with the queries, the verdict, the document, its validity, the findings and the headline."""
    words = Language(results["language"], evaluation.job.is_calibration)
    verdict = verdict_of_job(evaluation.job, findings)
    if record := evaluation.verification.record:
        results["queries"] = record.get("queries", [])  # What a release asked about its sheets is a fact of its record.
    else:
        results["queries"] = [StoredQuery(**query.stored(), message=words.query(query.stored())) for query in queries]
    document = "none" if open_queries(results) else _document_kind(verdict, evaluation.job.kind)
    results["verdict"] = verdict
    # A hypothetical result gets no document, but still shows the class that it would get.
    results["document"] = "none" if is_hypothetical(results) else document
    results["class"] = grant.accuracy_class if document == "certificate" else None
    if results["document"] == "certificate":
        _add_validity(results, evaluation, findings, grant)
    results["findings"] = [
        StoredFinding(**finding.stored(), message=words.finding(finding.stored())) for finding in findings
    ]
    if not evaluation.job.is_calibration:
        _add_conformity(results, measurement)
    _add_headline(results, measurement)
