"""Issued documents that later news has reached. Each function gives the record, and what to say of it."""

import datetime
from collections.abc import Iterator, Sequence

from provebook.archive.ledger.entries import Entry
from provebook.archive.ledger.event_log import Ledger
from provebook.archive.ledger.standing import (
    ancestors_of,
    facts_about_previous,
    facts_about_standard,
    is_reinstated,
    previous_of,
    standard_of,
    standards_of,
)
from provebook.inputs.jobs.history import HistoryFact
from provebook.regulations.common.standing import standing_objections
from provebook.reports.language import Language

Doubts = Iterator[tuple[Entry, str]]


def _against(words: Language, ledger: Ledger, entry: Entry) -> list[str]:
    news: list[HistoryFact] = []
    for use in entry.uses:
        if (standard := standard_of(ledger, use)) and standard.job != entry.job:
            standard = ledger.latest(standard) if is_reinstated(ledger, standard) else standard
            news += facts_about_standard(ledger, standard.serial, standard, use.bench, entry.date)
    for previous in previous_of(ledger, entry):
        news += facts_about_previous(ledger, ledger.latest(previous) if is_reinstated(ledger, previous) else previous)
    return [words.finding(each.stored()) for each in standing_objections(news, datetime.date.fromisoformat(entry.date))]


def records_with_unusable_standard(words: Language, ledger: Ledger, entries: Sequence[Entry]) -> Doubts:
    """Its standard, or one further up, would not serve if the job were run today."""
    known: dict[str, list[str]] = {}

    def against(entry: Entry) -> list[str]:
        if entry.record not in known:
            known[entry.record] = _against(words, ledger, entry)
        return known[entry.record]

    for entry in (each for each in entries if each.issued):
        above = (ledger.latest(each) for each in ancestors_of(ledger, entry))
        doubtful = [each.record for each in above if against(each) or ledger.is_withdrawn_for_error(each.record)]
        if said := against(entry) or [words.text("rests_on", record=each) for each in doubtful]:
            yield entry, "\n".join(said)


def documents_not_replaced(ledger: Ledger, entries: Sequence[Entry]) -> Doubts:
    """The customer holds a document that the laboratory's newest record no longer bears out."""
    for entry in (each for each in entries if not each.issued):
        issued = [each for each in ledger.of_job(entry.job) if each.issued and ledger.latest(each) is entry]
        if issued and issued[-1].record not in ledger.withdrawals:
            yield issued[-1], entry.record


def records_on_superseded_standard(words: Language, ledger: Ledger, entries: Sequence[Entry]) -> Doubts:
    for entry in entries:
        for standard in (each for each in standards_of(ledger, entry) if each.record in ledger.successors):
            same = words.text("same_values") if is_reinstated(ledger, standard) else ""
            yield entry, f"{standard.record} → {ledger.latest(standard).record}{words.aside(same)}"
