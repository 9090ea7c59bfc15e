"""A finding is the outcome of one rule. `verdict_of` is the one function that turns findings into a verdict."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from provebook.basis.releases import applies
from provebook.results.content import FindingData, Outcome, Relation, Verdict
from provebook.results.limits import holds

GENERAL = "—"  # This is the clause of a finding that rests on no regulation.
INSPECTION = "inspection"


@dataclass
class Finding:
    """The outcome of one rule, with the value and the limits that it was judged on.

    Parameters
    ----------
    rule
        The rule's key in the catalogue.
    subject
        What the finding is about, such as an instrument, a flow point or a bench.
    basis
        `INSPECTION` for an inspection. For a rule with no data it is `attested`, `unattested` or `omitted`.
    values
        The values that the finding's message needs.
    as_found
        Whether the finding is about the readings from before an adjustment.
    """

    clause: str
    rule: str
    outcome: Outcome
    observed: float | None = None
    relation: Relation | None = None
    limit: float | None = None
    unit: str = ""
    subject: str = ""
    columns: Sequence[str] = ()
    lower_limit: float | None = None
    basis: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    as_found: bool = False

    def stored(self) -> FindingData:
        """Return the finding as `results.json` stores it, but without its message."""
        entry = FindingData(
            clause=self.clause,
            outcome=self.outcome,
            observed=self.observed,
            limit=self.limit,
            unit=self.unit,
            rule=self.rule,
        )
        if self.relation:
            entry["relation"] = self.relation
        if self.lower_limit is not None:
            entry["lower_limit"] = self.lower_limit
        if self.subject:
            entry["subject"] = self.subject
        if self.basis:
            entry["basis"] = self.basis
        if self.values:
            entry["values"] = self.values
        if self.columns:
            entry["columns"] = list(self.columns)
        if self.as_found:
            entry["as_found"] = True
        return entry

    def order(self) -> tuple[tuple[bool, int, str], ...]:
        """Return a key that sorts findings by clause, with 5.2 before 6.10 and the appendices last."""
        key = []
        for part in self.clause.split("."):
            is_appendix = not part.isdigit()
            key.append((is_appendix, 0 if is_appendix else int(part), part))
        return tuple(key)


class Findings(list[Finding]):
    """The findings of one job, with methods that judge a rule and add its finding.

    In those methods, `breach` is the outcome if the rule is not met. It is `fail` for a rule on the item, `invalid`
    for a rule on the test, or `warning`. A `met` or `observed` of None means that the job has no data for the rule.

    Parameters
    ----------
    attested
        Whether the verifier attests that the test's conditions were met.
    """

    def __init__(self, attested: bool) -> None:
        super().__init__()
        self.attested = attested

    def append(self, finding: Finding) -> None:
        """Add a finding, unless its rule is newer than the release whose rules are being applied."""
        if applies(finding.rule):
            super().append(finding)

    def add(self, clause: str, rule: str, outcome: Outcome, subject: str = "", **values: Any) -> None:
        """Add a finding whose outcome is already known."""
        self.append(Finding(clause, rule, outcome, subject=subject, values=values))

    def _judge(self, finding: Finding, met: bool | None) -> bool:
        """Add a finding, which comes with the outcome of a breach, and tell whether its rule is met."""
        if met is None:
            self._judge_without_data(finding)
            return False
        if met:
            finding.outcome = "pass"
        self.append(finding)
        return met

    def _judge_without_data(self, finding: Finding) -> None:
        """Let a rule on the test rest on the verifier's word. A rule on the item rests on its inspection instead."""
        if finding.outcome != "invalid":
            return
        if self.attested:
            finding.outcome = "note"
            finding.basis = "attested"
        else:
            finding.basis = "unattested"
        self.append(finding)

    def require(
        self, clause: str, rule: str, met: bool | None, breach: Outcome = "invalid", subject: str = "", **values: Any
    ) -> bool:
        """Judge a rule that has no numerical limit, and tell whether it is met."""
        return self._judge(Finding(clause, rule, breach, subject=subject, values=values), met)

    def assume(self, clause: str, rule: str, met: bool | None, stated: bool, breach: Outcome = "invalid") -> None:
        """Judge a rule that a job may meet by its defaults alone.

        If the job has not `stated` the data, such a rule is only noted, and is never shown as passed.
        """
        if met and not stated and applies("unstated_conditions"):
            self.append(Finding(clause, rule, "note", basis="attested" if self.attested else "omitted"))
        else:
            self.require(clause, rule, met, breach)

    def compare(
        self,
        clause: str,
        rule: str,
        observed: float | None,
        relation: Relation,
        limit: float,
        unit: str = "",
        breach: Outcome = "invalid",
        subject: str = "",
        columns: Sequence[str] = (),
    ) -> bool:
        """Judge a value against one limit, and tell whether the rule is met."""
        finding = Finding(clause, rule, breach, observed, relation, limit, unit, subject, columns)
        return self._judge(finding, None if observed is None else holds(observed, relation, limit))

    def within(
        self,
        clause: str,
        rule: str,
        observed: float | None,
        span: tuple[float, float],
        unit: str = "",
        breach: Outcome = "invalid",
        subject: str = "",
    ) -> bool:
        """Judge a value against a lower and an upper limit, and tell whether the rule is met."""
        low, high = span
        finding = Finding(clause, rule, breach, observed, "<=", high, unit, subject, lower_limit=low)
        if observed is None:
            return self._judge(finding, None)
        return self._judge(finding, holds(observed, ">=", low) and holds(observed, "<=", high))

    def compare_all(
        self,
        clause: str,
        rule: str,
        observed: Iterable[float | None],
        relation: Relation,
        limit: float,
        unit: str = "",
        breach: Outcome = "invalid",
        subject: str = "",
    ) -> None:
        """Judge the worst of several values. Those that are missing count as a rule with no data."""
        values = list(observed)
        given = [value for value in values if value is not None]
        if given:
            worst = max(given) if relation.startswith("<") else min(given)
            self.compare(clause, rule, worst, relation, limit, unit, breach, subject)
        if not given or len(given) < len(values):
            self.compare(clause, rule, None, relation, limit, unit, breach, subject)


def has_failed_inspection(findings: Sequence[Finding]) -> bool:
    return any(finding.outcome == "fail" and finding.basis == INSPECTION for finding in findings)


def verdict_of(findings: Sequence[Finding]) -> Verdict:
    """Return the verdict that follows from the findings, which is `pass`, `fail` or `invalid`."""
    # A failed inspection ends the test, so what was then left undone does not make the test invalid.
    if has_failed_inspection(findings):
        return "fail"
    outcomes = {finding.outcome for finding in findings}
    if "invalid" in outcomes:
        return "invalid"
    if "fail" in outcomes:
        return "fail"
    return "pass"
