"""This module checks that the folders in `outputs/` agree with the ledger."""

import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import read_limited, sha256

from .entries import Entry, Withdrawal, event_from
from .event_log import LEDGER_FILE, UNREADABLE, WITHDRAWAL, WITHDRAWAL_NOTICE, Ledger, stored_entry
from .numbers import number_key


class Inconsistency(NamedTuple):
    """One way in which a folder and the ledger disagree."""

    record: str  # This is NAME/001, or the name of the ledger's own file.
    kind: str  # This is a key in the catalogue of words.
    detail: str


def withdrawal_problem(ledger: Ledger, withdrawal: Withdrawal) -> str:
    """Return the file or folder of a withdrawal that is changed or unreadable, or an empty text if all is well."""
    folder = withdrawal.folder
    try:
        written = json.loads(read_limited(ledger.folder / folder / WITHDRAWAL, WITHDRAWAL))
        if event_from(Withdrawal, written) != withdrawal:
            return f"{folder}/{WITHDRAWAL}"
        notice = read_limited(ledger.folder / folder / WITHDRAWAL_NOTICE, WITHDRAWAL_NOTICE)
        if sha256(notice) != withdrawal.notice:
            return f"{folder}/{WITHDRAWAL_NOTICE}"
    except UNREADABLE:
        return folder
    return ""


def not_entered(conflict: str) -> str:
    """Return the message about a record that contradicts the ledger, with what to do about it."""
    return say(
        "{conflict}, so it is not entered and not in force; take it out of outputs/, and run its job in this workbook",
        conflict=conflict,
    )


def _copied_or_renamed(ledger: Ledger, folder: str, entry: Entry) -> Inconsistency:
    """Describe a folder that holds a record which was stored under another name."""
    if (ledger.folder / entry.record).exists():
        detail = say("it was stored as {record}, which is there too", record=entry.record)
        return Inconsistency(folder, "record_copied", detail)
    return Inconsistency(folder, "record_renamed", say("it was stored as {record}", record=entry.record))


def _conflicts_within(ledger: Ledger) -> Iterator[Inconsistency]:
    """Yield each entered document in force that has another job's number, or that revives a withdrawn one.

    Such a record was entered by an earlier release, or when the ledger was made anew or came from another workbook.
    """
    entries_by_number = defaultdict(list)
    for entry in ledger.entries.values():
        if entry.number:
            entries_by_number[number_key(entry.number)].append(entry)
    for entries in entries_by_number.values():
        for entry, other in permutations(entries, 2):
            if entry.job == other.job or ledger.status(entry.record) != "current":
                continue
            if ledger.status(other.record) == "current" or ledger.is_entered_before(other, entry):
                detail = say(
                    "its number {number} is that of outputs/{record}", number=entry.number, record=other.record
                )
                yield Inconsistency(
                    entry.record, "record_conflicts", detail + say("; withdraw it, or amend its number")
                )
    for record in ledger.withdrawals.keys() & ledger.successors.keys():
        withdrawn = ledger.entries[record]
        latest = ledger.latest(withdrawn)
        if latest.issued and ledger.status(latest.record) == "current" and ledger.was_stored_unaware(latest, record):
            detail = say(
                "it would replace {number} (outputs/{record}), which was withdrawn here",
                number=withdrawn.number or withdrawn.serial,
                record=record,
            )
            yield Inconsistency(latest.record, "record_conflicts", detail + say("; withdraw it too"))


def misfiled_records(ledger: Ledger) -> Iterator[Inconsistency]:
    """Yield a break in the chain, and the records that are copied, renamed, missing or in conflict with others."""
    if line := ledger.chain.broken_at:
        detail = say("line {line} does not follow from the lines before it", line=line)
        yield Inconsistency(LEDGER_FILE, "ledger_altered", detail)
    moved_to = {}
    for folder, entry in ledger.strays.items():
        if folder in ledger.conflicts:
            yield Inconsistency(folder, "record_conflicts", not_entered(ledger.conflicts[folder]))
        elif entry:
            moved_to[entry.record] = folder
            yield _copied_or_renamed(ledger, folder, entry)
    yield from _conflicts_within(ledger)
    for record in ledger.missing():
        if entry := ledger.entries.get(record):
            number = entry.number or entry.serial
            detail = say("{verdict}, {number}, of {date}", verdict=entry.verdict, number=number, date=entry.date)
        else:
            detail = say("a later one amends it")
        if record in moved_to:
            detail = say("{what}; it now lies at {place}", what=detail, place=moved_to[record])
        yield Inconsistency(record, "record_missing", detail)


def disagreements_with_line(ledger: Ledger, record: str) -> Iterator[Inconsistency]:
    """Yield each way in which one record, or its withdrawal, disagrees with its line in the ledger."""
    in_ledger = ledger.entries.get(record)
    in_folder = stored_entry(ledger.folder / record)
    if in_ledger is None:
        # A folder that is neither entered nor a stray is not even named like a revision.
        if in_folder and record not in ledger.strays:
            yield _copied_or_renamed(ledger, record, in_folder)
        return
    if in_folder:
        yield from _differences_of_entries(ledger, record, in_ledger, in_folder)
    folders = [record]
    if withdrawal := ledger.withdrawals.get(record):
        folders.append(withdrawal.folder)
        if problem := withdrawal_problem(ledger, withdrawal):
            yield Inconsistency(record, "withdrawal_differs", problem)
    if not (ledger.folder / LEDGER_FILE).exists() or ledger.chain.broken_at:
        return
    for folder in folders:
        if folder in ledger.unwritten and folder != ledger.pending():
            detail = say("{folder}; if it belongs here, `provebook list` enters it", folder=folder)
            yield Inconsistency(record, "record_unlisted", detail)


def _differences_of_entries(ledger: Ledger, record: str, in_ledger: Entry, in_folder: Entry) -> Iterator[Inconsistency]:
    """Yield the first difference, if any, between the ledger's entry and the entry that the record's folder gives."""
    if in_folder.record != in_ledger.record:
        kind = "record_reordered" if in_folder.job == in_ledger.job else "record_replaced"
        yield Inconsistency(record, kind, say("it holds what was stored as {record}", record=in_folder.record))
    elif in_folder.digest != in_ledger.digest:
        detail = say("the ledger has the digest {digest}", digest=in_ledger.digest)
        yield Inconsistency(record, "record_replaced", detail)
    elif not ledger.line_agrees_with(in_folder):
        yield Inconsistency(record, "ledger_altered", say("its line does not say what the record says"))
