"""Limits on a load, which the regulation states exactly and which water or weights can only come near."""

from dataclasses import replace

from ...basis.releases import applies
from ..common.findings import Finding, Findings, holds


def judge_with_allowance(findings: Findings, breach: Finding, allowance: float) -> None:
    """Judge a value against the regulation's limit, which it may miss by a little.

    Parameters
    ----------
    breach : Finding
        The value, the relation and the regulation's own limit, with the outcome if the rule is not met.
    allowance : float
        The fraction of the limit by which the value may miss it. A finding that needs the allowance says so.
    """
    observed, relation, limit = breach.observed, breach.relation, breach.limit
    assert observed is not None and relation and limit is not None
    widened = limit * (1 + allowance) if relation.startswith("<") else limit * (1 - allowance)
    met = holds(observed, relation, widened)
    finding = replace(breach, outcome="pass") if met else breach
    if not applies("regulation_limits"):
        finding = replace(finding, limit=widened)
    elif met and not holds(observed, relation, limit):
        finding = replace(finding, values={"allowance": 100 * allowance})
    findings.append(finding)
