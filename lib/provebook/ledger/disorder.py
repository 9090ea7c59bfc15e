"""Do the folders in `outputs/` agree with its ledger?"""

import json
from collections.abc import Iterator
from typing import NamedTuple

from ..jobs.workbook import read_limited, sha256
from .entries import Entry, Withdrawal
from .log import LOG, UNREADABLE, WITHDRAWAL, WITHDRAWAL_NOTICE, Ledger, stored_entry


class Disorder(NamedTuple):
    record: str  # NAME/001, or the ledger's own file
    kind: str  # a name in the catalogue
    detail: str


def withdrawal_problem(ledger: Ledger, withdrawal: Withdrawal) -> str:
    folder = withdrawal.folder
    try:
        if json.loads(read_limited(ledger.folder / folder / WITHDRAWAL, WITHDRAWAL)) != withdrawal._asdict():
            return f"{folder}/{WITHDRAWAL}"
        notice = read_limited(ledger.folder / folder / WITHDRAWAL_NOTICE, WITHDRAWAL_NOTICE)
        return "" if sha256(notice) == withdrawal.notice else f"{folder}/{WITHDRAWAL_NOTICE}"
    except UNREADABLE:
        return folder


def _out_of_place(ledger: Ledger, name: str, entry: Entry) -> Disorder:
    if (ledger.folder / entry.record).exists():
        return Disorder(name, "record_copied", f"it was stored as {entry.record}, which is there too")
    return Disorder(name, "record_renamed", f"it was stored as {entry.record}")


def misfiled(ledger: Ledger) -> Iterator[Disorder]:
    """What shows from the folders' names alone."""
    if ledger.chain.broken_at:
        yield Disorder(LOG, "ledger_altered", f"line {ledger.chain.broken_at} does not follow from the lines before it")
    yield from (_out_of_place(ledger, name, entry) for name, entry in ledger.strays.items() if entry)
    moved = {entry.record: name for name, entry in ledger.strays.items() if entry}
    for name in ledger.missing():
        known = ledger.entries.get(name)
        what = f"{known.verdict}, {known.number or known.serial}, of {known.date}" if known else "a later one amends it"
        yield Disorder(name, "record_missing", what + (f"; it now lies at {moved[name]}" if name in moved else ""))


def disagreements(ledger: Ledger, record: str) -> Iterator[Disorder]:
    """Between one record and its line."""
    entered, found = ledger.entries.get(record), stored_entry(ledger.folder / record)
    if entered is None:
        if found and record not in ledger.strays:  # not even named like a revision
            yield _out_of_place(ledger, record, found)
        return
    if found and found.record != entered.record:
        kind = "record_reordered" if found.job == entered.job else "record_replaced"
        yield Disorder(record, kind, f"it holds what was stored as {found.record}")
    elif found and found.digest != entered.digest:
        yield Disorder(record, "record_replaced", f"the ledger has the digest {entered.digest}")
    elif found and found != entered:
        yield Disorder(record, "ledger_altered", "its line does not say what the record says")
    if record in ledger.withdrawals and (problem := withdrawal_problem(ledger, ledger.withdrawals[record])):
        yield Disorder(record, "withdrawal_differs", problem)
    if (ledger.folder / LOG).exists() and not ledger.chain.broken_at:
        for folder in (
            each
            for each in (record, ledger.withdrawals[record].folder if record in ledger.withdrawals else "")
            if each in ledger.unwritten
        ):
            if folder != ledger.pending():
                yield Disorder(record, "record_unlisted", f"{folder}; if it belongs here, `provebook list` enters it")
