"""This module says what became of a record that is no longer in `outputs/`, to the jobs and reviews that need it."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import Files, StoredFiles

from .entries import Entry, Removal
from .event_log import Ledger
from .lookups import job_and_revision
from .standing import standards_of


def removal_text(removal: Removal) -> str:
    """Return the words that say where a record went, or why it is lost."""
    if removal.moved_to:
        return say("moved to {place} on {day}", place=removal.moved_to, day=removal.on)
    return say("recorded as lost on {day}: {reason}", day=removal.on, reason=removal.reason)


def why_absent(ledger: Ledger, reference: str) -> str:
    """Return what the ledger knows of a record that is not there, or an empty text if it knows of no such record.

    The `reference` names a job or a revision, as `outputs/NAME` or `NAME/001` do.
    """
    job, revision = job_and_revision(reference)
    entries = [entry for entry in ledger.of_job(job) if not revision or entry.revision == int(revision)]
    if not entries or (ledger.folder / entries[-1].record).exists():
        return ""
    record = entries[-1].record
    removal = ledger.removal_of(record)
    if removal is None:
        return say("outputs/{record} is missing; restore it from a backup", record=record)
    what = removal_text(removal)
    if removal.moved_to:
        return say("outputs/{record} was {what}; copy it back to use it here", record=record, what=what)
    return say("outputs/{record} was {what}", record=record, what=what)


def allow_for_absent_records(files: Files, ledger: Ledger) -> None:
    """Let a stored job keep its own copy of each record that it rests on and that was moved or lost.

    A job that has no such copy is told what became of the record.
    """
    files.why_absent = partial(why_absent, ledger)
    entries = ledger.of_job(files.name)
    if not entries:
        return
    with suppress(BadInput):  # `run` refuses a job whose own record is lost.
        stored = StoredFiles(ledger.folder / entries[-1].record / "inputs")
        for reference in stored.references():
            job, revision = job_and_revision(reference)
            named = [entry for entry in ledger.of_job(job) if not revision or entry.revision == int(revision)]
            is_removed = bool(named) and ledger.removal_of(named[-1].record) is not None
            if is_removed and reference.startswith("outputs/"):
                files.kept[reference] = stored.read_record(reference)


def _is_needed_for_due_dates(ledger: Ledger, entry: Entry) -> bool:
    """Tell whether a removed document is its item's last, and is still valid or has an older one standing in for it."""
    if not entry.issued or entry.record in ledger.successors:
        return False
    documents = [other for other in ledger.of_item(entry) if other.issued and other.record not in ledger.successors]
    if any(other.date > entry.date for other in documents):
        return False
    is_valid = entry.valid_until >= datetime.date.today().isoformat()
    return is_valid or any(not ledger.removal_of(other.record) for other in documents)


def removed_from_review(ledger: Ledger) -> Iterator[tuple[str, str, str]]:
    """Yield what a review must say of removed records, each as a name, a kind and a detail.

    There is one row for each place of storage, and one for each removed record that the review would have needed.
    """
    removals = {record: removal for record in ledger.removals if (removal := ledger.removal_of(record))}
    if not removals:
        return
    dates_by_place = defaultdict(list)
    users_by_standard = defaultdict(list)
    for entry in ledger.entries.values():
        if removal := removals.get(entry.record):
            dates_by_place[removal.moved_to].append(entry.date)
        elif ledger.status(entry.record) == "current":
            for standard in standards_of(ledger, entry):
                users_by_standard[standard.record].append(entry.record)
    for place, dates in dates_by_place.items():
        detail = say(
            "records that are not read here: {count}, of tests from {first} to {last}",
            count=len(dates),
            first=min(dates),
            last=max(dates),
        )
        yield place or "outputs", "moved" if place else "lost", detail
    for record, removal in removals.items():
        what = removal_text(removal)
        if record in ledger.entries and _is_needed_for_due_dates(ledger, ledger.entries[record]):
            detail = say("{what}; it is its item's last test, so what is due of that item is not known", what=what)
            yield record, removal.kind, detail
        if users := users_by_standard.get(record):
            detail = say(
                "{what}; it is the standard of {count} records here, such as {user}",
                what=what,
                count=len(users),
                user=users[-1],
            )
            yield record, removal.kind, detail
