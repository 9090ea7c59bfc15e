"""This module finds the records that later events have put in doubt."""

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

Doubts = Iterator[tuple[Entry, str]]  # Each pair is a record, and the text that says why the record is in doubt.


def _revision_to_judge(ledger: Ledger, entry: Entry) -> Entry:
    """Return the latest revision of a record if that certifies the same values, or else the record itself."""
    return ledger.latest(entry) if is_reinstated(ledger, entry) else entry


def _objections_to(words: Language, ledger: Ledger, entry: Entry) -> list[str]:
    """Return, in words, what today's ledger holds against a test's own standards and its previous period."""
    facts: list[HistoryFact] = []
    for use in entry.uses:
        standard = standard_of(ledger, use)
        if standard and standard.job != entry.job:
            standard = _revision_to_judge(ledger, standard)
            facts += facts_about_standard(ledger, standard.serial, standard, use.bench, entry.date)
    for previous in previous_of(ledger, entry):
        facts += facts_about_previous(ledger, _revision_to_judge(ledger, previous))
    findings = standing_objections(facts, datetime.date.fromisoformat(entry.date))
    return [words.finding(finding.stored()) for finding in findings]


def records_with_unusable_standard(words: Language, ledger: Ledger, entries: Sequence[Entry]) -> Doubts:
    """Yield each issued record whose standard, or one further up its chain, would not serve if the job ran today."""
    objections_by_record: dict[str, list[str]] = {}

    def cached_objections(entry: Entry) -> list[str]:
        if entry.record not in objections_by_record:
            objections_by_record[entry.record] = _objections_to(words, ledger, entry)
        return objections_by_record[entry.record]

    for entry in entries:
        if not entry.issued:
            continue
        doubtful_ancestors = []
        for ancestor in ancestors_of(ledger, entry):
            latest = ledger.latest(ancestor)
            if cached_objections(latest) or ledger.is_withdrawn_for_error(latest.record):
                doubtful_ancestors.append(latest.record)
        reasons = cached_objections(entry)
        if not reasons:
            reasons = [words.text("rests_on", record=record) for record in doubtful_ancestors]
        if reasons:
            yield entry, "\n".join(reasons)


def documents_not_replaced(ledger: Ledger, entries: Sequence[Entry]) -> Doubts:
    """Yield each document that was superseded by a record with no document, together with that record's name.

    The customer then still holds a document that the laboratory's newest record does not support.
    """
    for entry in entries:
        if entry.issued:
            continue
        revisions = ledger.of_job(entry.job)
        superseded = [earlier for earlier in revisions if earlier.issued and ledger.latest(earlier) is entry]
        if superseded and superseded[-1].record not in ledger.withdrawals:
            yield superseded[-1], entry.record


def records_on_superseded_standard(words: Language, ledger: Ledger, entries: Sequence[Entry]) -> Doubts:
    """Yield each record that used a revision of a standard's record which has been superseded since."""
    for entry in entries:
        for standard in standards_of(ledger, entry):
            if standard.record in ledger.successors:
                remark = words.text("same_values") if is_reinstated(ledger, standard) else ""
                yield entry, f"{standard.record} → {ledger.latest(standard).record}{words.in_brackets(remark)}"
