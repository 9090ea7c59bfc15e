"""A standard's standing on the day of the test decides whether it may serve."""

import datetime
from collections.abc import Iterable

from provebook.inputs.jobs.history import PREVIOUS, HistoryFact
from provebook.results.content import Outcome

from .findings import Findings
from .validity import last_day

SCALE_CHECK_MONTHS = 12  # rig draft 7.6
_WARNINGS = ("reverified", "ancestor_withdrawn")


def judge_standing(news: Iterable[HistoryFact], day: datetime.date, findings: Findings, clause: str) -> None:
    for each in (each for each in news if each.what not in ("same_readings", "moved")):  # Neither bars a standard.
        document = each.number or each.record
        if each.subject == PREVIOUS:
            findings.add(clause, f"previous_{each.what}", "invalid", document=document, reason=each.reason)
        elif each.what == "scale_checked":
            due = last_day(datetime.date.fromisoformat(each.date), SCALE_CHECK_MONTHS)
            findings.require(clause, "scale_checked", due >= day, subject=each.subject, date=each.date, due=str(due))
        else:
            outcome: Outcome = "warning" if each.what in _WARNINGS else "invalid"
            said = {"document": document, "date": each.date, "reason": each.reason}
            findings.add(clause, f"standard_{each.what}", outcome, each.subject, **said)


def standing_objections(news: Iterable[HistoryFact], day: datetime.date) -> Findings:
    """The findings that would make a test of that day invalid."""
    findings = Findings(attested=False)
    judge_standing(news, day, findings, "")
    findings[:] = [each for each in findings if each.outcome == "invalid"]
    return findings
