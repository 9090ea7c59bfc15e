"""This module finds what the ledger knows about a job's item, and in which order the item's tests happened."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from provebook.inputs.jobs.history import ITEM, HistoryFact
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.schema import Job
from provebook.inputs.jobs.workbook import read_limited, sha256
from provebook.inputs.sheets.text import bare_serial
from provebook.regulations.common.queries.last_record import remembered_values
from provebook.results.content import Results

from .entries import Entry, entry_of
from .event_log import UNREADABLE, Ledger

_NO_SERIAL = ("", "/", "—", "无", "无编号", "none")  # What is written for an item that has no serial number.


def order_of_events(ledger: Ledger, entry: Entry) -> tuple[str, list[int]]:
    """Return a key that sorts the tests of one item into the order in which they happened.

    Within one day, a test comes after the one that it names as `previous`. Otherwise the job that was stored first
    comes first, however often it was amended afterwards.
    """
    same_day = [other for other in ledger.with_serial(entry.serial) if other.date == entry.date]
    jobs = list(dict.fromkeys(other.job for other in [*same_day, entry]))
    own_turn = [jobs.index(entry.job)]
    turns = [own_turn]
    for other in same_day:
        if other.digest in entry.previous:
            _, previous_turn = order_of_events(ledger, other)
            turns.append(previous_turn + own_turn)
    return entry.date, max(turns)


def stored_results(ledger: Ledger, entry: Entry) -> Results | None:
    """Return a record's results, or None if they are damaged or were moved away. The audit reports such a record."""
    with suppress(*UNREADABLE):
        content = read_limited(ledger.folder / entry.record / "results.json", "results.json")
        if sha256(content) == entry.digest:
            results: Results = json.loads(content)
            return results
    return None


def counts_for(ledger: Ledger, entry: Entry, verification: Verification) -> bool:
    """Tell whether a job may be compared with a record. That must be another job's, and have a sound document."""
    if entry.job.casefold() == verification.name.casefold() or not entry.issued or entry.what_if:
        return False
    if entry.specimen and not verification.job.record.specimen:
        return False
    return entry.record not in ledger.successors and not ledger.is_withdrawn_for_error(entry.record)


def entries_of_item(ledger: Ledger, job: Job) -> list[Entry]:
    """Return every entry of the item that a job tests, in the order of the ledger."""
    item = job.item
    identity: dict[str, Any] = {
        "procedure": job.procedure,
        "maker": item.maker or "",
        "side": getattr(item, "side", None) or "",
    }
    return [entry for entry in ledger.with_serial(item.serial) if entry.is_same_item(entry._replace(**identity))]


def _values_of(ledger: Ledger, entry: Entry, results: Results | None) -> Mapping[str, Any]:
    """Return what a job is compared with, from a record's results or else from the ledger's note of its move."""
    if results:
        return remembered_values(results)
    removal = ledger.removals.get(entry.record)
    return removal.remembered if removal else {}


def _known_when_issued(entries: list[Entry], job_name: str) -> list[Entry]:
    """Return the entries of the jobs that were in the ledger before this job's first document, and the job's own."""
    earlier_jobs = set()
    for entry in entries:
        earlier_jobs.add(entry.job)
        if entry.job.casefold() == job_name.casefold() and entry.issued:
            break
    return [entry for entry in entries if entry.job in earlier_jobs]


def _fact(what: str, entry: Entry, values: Mapping[str, Any]) -> HistoryFact:
    return HistoryFact._make((ITEM, what, entry.date, entry.record, entry.digest, entry.number, entry.document, values))


def facts_about_item(verification: Verification, ledger: Ledger, is_issued: bool) -> Iterator[HistoryFact]:
    """Yield the item's last record, last verification and last certificate, and any record that is dated after the job.

    Parameters
    ----------
    is_issued
        Whether this test has a document already. The tests that were stored after it then put nothing in doubt.
    """
    job = verification.job
    day = job.date.isoformat()
    entries = [] if bare_serial(job.item.serial) in _NO_SERIAL else entries_of_item(ledger, job)
    if is_issued:
        entries = _known_when_issued(entries, verification.name)
    entries.sort(key=lambda entry: order_of_events(ledger, entry))
    earlier = []
    for entry in entries:
        is_this_test = entry.job.casefold() == verification.name.casefold() and entry.date == day
        if is_this_test or entry.date > day:
            break
        if counts_for(ledger, entry, verification):
            earlier.append(entry)

    # `previous` may name a record that was not found, such as one in another workbook or under another maker.
    results_by_digest: dict[str, Results | None] = {}
    for upstream in verification.previous.values():
        results_by_digest[upstream.digest] = upstream.results
        linked = ledger.with_digest(upstream.digest)
        if linked and linked not in earlier and linked.date <= day and counts_for(ledger, linked, verification):
            earlier.append(linked)
        elif not linked and upstream.results["document"] != "none":
            earlier.append(entry_of(upstream.results, upstream.digest))
    earlier.sort(key=lambda entry: entry.date)

    # A certificate of the same day comes from the same visit, and is not that of the last period.
    certificates = [entry for entry in earlier if entry.document == "certificate" and entry.date < day]
    records_by_fact = {
        "last_record": earlier,
        "last_verification": [entry for entry in earlier if entry.document != "calibration"],
        "last_certificate": certificates,
    }
    for what, records in records_by_fact.items():
        if records:
            last = records[-1]
            if last.digest not in results_by_digest:
                results_by_digest[last.digest] = stored_results(ledger, last)
            yield _fact(what, last, _values_of(ledger, last, results_by_digest[last.digest]))
    later = [entry for entry in entries if entry.date > day and counts_for(ledger, entry, verification)]
    if later and not is_issued:
        yield _fact("later_record", later[-1], {})
