"""Limits that a regulation or a certificate states exactly, and that a load or a flow can only come near."""

from dataclasses import replace

from provebook.basis.releases import applies
from provebook.results.limits import holds

from .findings import Finding, Findings


def judge_with_allowance(findings: Findings, breach: Finding, allowance: float) -> None:
    """Judge a value against the regulation's limit, which it may miss by a little.

    Parameters
    ----------
    breach : Finding
        The value, the relation and the regulation's own limit or limits, with the outcome if the rule is not met.
    allowance : float
        The fraction of the limit by which the value may miss it. A finding that needs the allowance says so.
    """
    assert breach.relation and breach.limit is not None
    widened = replace(
        breach, limit=breach.limit * (1 + allowance if breach.relation.startswith("<") else 1 - allowance)
    )
    if breach.lower_limit is not None:
        widened.lower_limit = breach.lower_limit * (1 - allowance)
    finding = breach if applies("regulation_limits") else widened
    if _is_within_limits(widened):
        needs_allowance = not _is_within_limits(finding)
        finding = replace(finding, outcome="pass", values={"allowance": 100 * allowance} if needs_allowance else {})
    findings.append(finding)


def _is_within_limits(finding: Finding) -> bool:
    assert finding.observed is not None and finding.relation and finding.limit is not None
    if finding.lower_limit is not None and not holds(finding.observed, ">=", finding.lower_limit):
        return False
    return holds(finding.observed, finding.relation, finding.limit)
