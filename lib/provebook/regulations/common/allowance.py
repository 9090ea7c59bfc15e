"""This module judges a load or a flow against an exact limit, which in practice it can only come near."""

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
    is_upper_limit = breach.relation.startswith("<")
    factor = 1 + allowance if is_upper_limit else 1 - allowance
    widened = replace(breach, limit=breach.limit * factor)
    if breach.lower_limit is not None:
        widened.lower_limit = breach.lower_limit * (1 - allowance)
    # Older releases showed the widened limits in place of the regulation's own.
    finding = breach if applies("regulation_limits") else widened
    if _is_within_limits(widened):
        values = {} if _is_within_limits(finding) else {"allowance": 100 * allowance}
        finding = replace(finding, outcome="pass", values=values)
    findings.append(finding)


def _is_within_limits(finding: Finding) -> bool:
    assert finding.observed is not None and finding.relation and finding.limit is not None
    if finding.lower_limit is not None and not holds(finding.observed, ">=", finding.lower_limit):
        return False
    return holds(finding.observed, finding.relation, finding.limit)
