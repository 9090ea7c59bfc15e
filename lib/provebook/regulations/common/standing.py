"""A standard's standing on the day of the test decides whether it may serve."""

import datetime
from collections.abc import Iterable

from provebook.inputs.jobs.history import FACTS_FOR_QUERIES, PREVIOUS, HistoryFact
from provebook.results.content import Outcome

from .findings import Findings
from .validity import last_day

SCALE_CHECK_MONTHS = 12  # Clause 7.6 of the rig draft sets this interval.
_FACTS_THAT_WARN = ("reverified", "ancestor_withdrawn")
_FACTS_JUDGED_ELSEWHERE = (*FACTS_FOR_QUERIES, "moved")  # None of these bars a standard.


def judge_standing(history: Iterable[HistoryFact], day: datetime.date, findings: Findings, clause: str) -> None:
    """Add a finding for each fact of history that bears on a standard, or on the last period's record."""
    for fact in history:
        if fact.what in _FACTS_JUDGED_ELSEWHERE:
            continue
        document = fact.number or fact.record
        if fact.subject == PREVIOUS:
            findings.add(clause, f"previous_{fact.what}", "invalid", document=document, reason=fact.reason)
        elif fact.what == "scale_checked":
            due = last_day(datetime.date.fromisoformat(fact.date), SCALE_CHECK_MONTHS)
            findings.require(clause, "scale_checked", due >= day, subject=fact.subject, date=fact.date, due=str(due))
        else:
            outcome: Outcome = "warning" if fact.what in _FACTS_THAT_WARN else "invalid"
            values = {"document": document, "date": fact.date, "reason": fact.reason}
            findings.add(clause, f"standard_{fact.what}", outcome, fact.subject, **values)


def standing_objections(history: Iterable[HistoryFact], day: datetime.date) -> Findings:
    """Return the findings on the standards' history that would make a test on that day invalid."""
    findings = Findings(attested=False)
    judge_standing(history, day, findings, clause="")
    findings[:] = [finding for finding in findings if finding.outcome == "invalid"]
    return findings
