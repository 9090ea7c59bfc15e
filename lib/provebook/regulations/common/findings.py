"""Rules as data, and the one function that turns them into a verdict."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from provebook.basis.releases import applies
from provebook.results.content import FindingData, Outcome, Relation, Verdict
from provebook.results.limits import holds

GENERAL = "—"  # the clause of a finding that rests on no regulation
INSPECTION = "inspection"


@dataclass
class Finding:
    clause: str
    rule: str  # its key in the catalogue
    outcome: Outcome
    observed: float | None = None
    relation: Relation | None = None
    limit: float | None = None
    unit: str = ""
    subject: str = ""  # an instrument, a flow point, a bench
    columns: Sequence[str] = ()
    lower_limit: float | None = None
    basis: str = ""  # INSPECTION; or, for a rule with no data, "attested" or "unattested"
    values: dict[str, Any] = field(default_factory=dict)  # for the message

    def stored(self) -> FindingData:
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
        return entry

    def order(self) -> tuple[tuple[bool, int, str], ...]:
        """By clause: 5.2 before 6.10, and the appendices last."""
        return tuple((not part.isdigit(), int(part) if part.isdigit() else 0, part) for part in self.clause.split("."))


class Findings(list[Finding]):
    """`breach` is the outcome if a rule is not met: `fail` for the item, `invalid` for the test, or `warning`."""

    def __init__(self, attested: bool) -> None:
        super().__init__()
        self.attested = attested

    def append(self, finding: Finding) -> None:
        if applies(finding.rule):
            super().append(finding)

    def add(self, clause: str, rule: str, outcome: Outcome, subject: str = "", **values: Any) -> None:
        self.append(Finding(clause, rule, outcome, subject=subject, values=values))

    def _judge(self, finding: Finding, met: bool | None) -> bool:
        """With no data, a rule on the test needs the verifier's word; one on the item rests on its inspection."""
        if met is None:
            if finding.outcome == "invalid":
                finding.outcome, finding.basis = ("note", "attested") if self.attested else ("invalid", "unattested")
                self.append(finding)
            return False
        finding.outcome = "pass" if met else finding.outcome
        self.append(finding)
        return met

    def require(
        self, clause: str, rule: str, met: bool | None, breach: Outcome = "invalid", subject: str = "", **values: Any
    ) -> bool:
        return self._judge(Finding(clause, rule, breach, subject=subject, values=values), met)

    def assume(self, clause: str, rule: str, met: bool | None, stated: bool, breach: Outcome = "invalid") -> None:
        """A rule that a silent job meets by its defaults. It is then noted, and never shown as passed."""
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
        finding = Finding(clause, rule, breach, observed, "<=", span[1], unit, subject, lower_limit=span[0])
        met = None if observed is None else holds(observed, ">=", span[0]) and holds(observed, "<=", span[1])
        return self._judge(finding, met)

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
        if len(given) < max(len(values), 1):
            self.compare(clause, rule, None, relation, limit, unit, breach, subject)


def verdict_of(findings: Sequence[Finding]) -> Verdict:
    """A failed inspection ends the test, so what was then left undone does not make it invalid."""
    if any(each.outcome == "fail" and each.basis == INSPECTION for each in findings):
        return "fail"
    outcomes = {each.outcome for each in findings}
    return "invalid" if "invalid" in outcomes else "fail" if "fail" in outcomes else "pass"
