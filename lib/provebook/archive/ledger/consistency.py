"""Do the folders in `outputs/` agree with its ledger?"""

import json
from collections.abc import Iterator
from typing import NamedTuple

from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import read_limited, sha256

from .entries import Entry, Withdrawal, event_from
from .event_log import LOG, UNREADABLE, WITHDRAWAL, WITHDRAWAL_NOTICE, Ledger, stored_entry


class Inconsistency(NamedTuple):
    record: str  # NAME/001, or the ledger's own file
    kind: str  # a name in the catalogue
    detail: str


def withdrawal_problem(ledger: Ledger, withdrawal: Withdrawal) -> str:
    folder = withdrawal.folder
    try:
        written = json.loads(read_limited(ledger.folder / folder / WITHDRAWAL, WITHDRAWAL))
        if event_from(Withdrawal, written) != withdrawal:
            return f"{folder}/{WITHDRAWAL}"
        notice = read_limited(ledger.folder / folder / WITHDRAWAL_NOTICE, WITHDRAWAL_NOTICE)
        return "" if sha256(notice) == withdrawal.notice else f"{folder}/{WITHDRAWAL_NOTICE}"
    except UNREADABLE:
        return folder


def _out_of_place(ledger: Ledger, name: str, entry: Entry) -> Inconsistency:
    if (ledger.folder / entry.record).exists():
        return Inconsistency(
            name, "record_copied", say("it was stored as {record}, which is there too", record=entry.record)
        )
    return Inconsistency(name, "record_renamed", say("it was stored as {record}", record=entry.record))


def misfiled_records(ledger: Ledger) -> Iterator[Inconsistency]:
    """What shows from the folders' names alone."""
    if line := ledger.chain.broken_at:
        yield Inconsistency(
            LOG, "ledger_altered", say("line {line} does not follow from the lines before it", line=line)
        )
    yield from (_out_of_place(ledger, name, entry) for name, entry in ledger.strays.items() if entry)
    moved = {entry.record: name for name, entry in ledger.strays.items() if entry}
    for name in ledger.missing():
        if known := ledger.entries.get(name):
            number = known.number or known.serial
            what = say("{verdict}, {number}, of {date}", verdict=known.verdict, number=number, date=known.date)
        else:
            what = say("a later one amends it")
        if name in moved:
            what = say("{what}; it now lies at {place}", what=what, place=moved[name])
        yield Inconsistency(name, "record_missing", what)


def disagreements_with_line(ledger: Ledger, record: str) -> Iterator[Inconsistency]:
    """Between one record and its line."""
    entered, found = ledger.entries.get(record), stored_entry(ledger.folder / record)
    if entered is None:
        if found and record not in ledger.strays:  # not even named like a revision
            yield _out_of_place(ledger, record, found)
        return
    if found and found.record != entered.record:
        kind = "record_reordered" if found.job == entered.job else "record_replaced"
        yield Inconsistency(record, kind, say("it holds what was stored as {record}", record=found.record))
    elif found and found.digest != entered.digest:
        yield Inconsistency(record, "record_replaced", say("the ledger has the digest {digest}", digest=entered.digest))
    elif found and not ledger.line_agrees_with(found):
        yield Inconsistency(record, "ledger_altered", say("its line does not say what the record says"))
    if record in ledger.withdrawals and (problem := withdrawal_problem(ledger, ledger.withdrawals[record])):
        yield Inconsistency(record, "withdrawal_differs", problem)
    if (ledger.folder / LOG).exists() and not ledger.chain.broken_at:
        for folder in (
            each
            for each in (record, ledger.withdrawals[record].folder if record in ledger.withdrawals else "")
            if each in ledger.unwritten
        ):
            if folder != ledger.pending():
                yield Inconsistency(
                    record,
                    "record_unlisted",
                    say("{folder}; if it belongs here, `provebook list` enters it", folder=folder),
                )
