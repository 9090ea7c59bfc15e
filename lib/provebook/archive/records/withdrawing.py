"""Withdrawing an issued document. Its record stays as it is, and the withdrawal is stored beside it."""

import datetime
import json
from collections import defaultdict
from functools import reduce
from pathlib import Path

from provebook.analysis.assembly import laboratory_keys
from provebook.analysis.phrases import phrases_of
from provebook.archive.ledger.entries import Entry, Withdrawal
from provebook.archive.ledger.event_log import UNREADABLE, WITHDRAWAL, WITHDRAWAL_NOTICE, Ledger
from provebook.archive.ledger.standing import previous_of, standards_of
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.loading import read_laboratory
from provebook.inputs.jobs.workbook import Files, is_revision, normalised_path, sha256
from provebook.inputs.sheets.text import folded, read_text
from provebook.reports.pdf import MissingGlyph
from provebook.reports.withdrawal import withdrawal_notice

from .checksums import read_record_file
from .store import Store


def _by_path(ledger: Ledger, target: str) -> list[Entry]:
    """A revision, or all of a job's: with or without `outputs/`, or by any file in the record."""
    path, outputs = Path(normalised_path(target)), ledger.folder.resolve()
    if path.exists() and path.resolve().is_relative_to(outputs):
        parts = path.resolve().relative_to(outputs).parts[:2]
    else:
        parts = path.parts[1:] if path.parts[:1] == ("outputs",) else path.parts
    entries = ledger.of_job(parts[0]) if 0 < len(parts) < 3 else []
    if len(parts) == 2:
        return [each for each in entries if is_revision(parts[1]) and each.revision == int(parts[1])]
    return entries


def _one_of(names: list[str]) -> str:
    return reduce(lambda first, second: say("{first} or {second}", first=first, second=second), names)


def find_document(ledger: Ledger, target: str) -> Entry:
    """A number, or a job's name, means the last document that was issued under it."""
    by_number, by_path = ledger.numbered(target), _by_path(ledger, target)
    if len(jobs := sorted({each.job for each in by_number + by_path})) > 1:
        raise BadInput(
            say(
                "'{target}' may mean {jobs}; name the record, as outputs/{job}/001",
                target=target,
                jobs=_one_of(jobs),
                job=jobs[0],
            )
        )
    if not by_number and not by_path:
        raise BadInput(
            say(
                "no record or document '{target}' in {folder}; `provebook list` shows those issued",
                target=target,
                folder=ledger.folder,
            )
        )
    issued = [each for each in by_number or by_path if each.issued]
    if not issued:
        raise BadInput(
            say("{record}: no document was issued on it, so there is nothing to withdraw", record=by_path[-1].record)
        )
    standing = [each for each in issued if not (each.record in ledger.successors and ledger.latest(each).issued)]
    if len({folded(each.serial) for each in standing}) > 1:
        raise BadInput(
            say(
                "'{target}' may mean {records}; name the record",
                target=target,
                records=_one_of([each.record for each in standing]),
            )
        )
    if not standing:
        latest = ledger.latest(issued[-1])
        raise BadInput(
            say(
                "{record}: has been replaced by {latest} ({number}); withdraw that",
                record=issued[-1].record,
                latest=latest.record,
                number=latest.number,
            )
        )
    return standing[-1]


def records_resting_on(ledger: Ledger, withdrawn: Entry, since: str) -> list[tuple[Entry, Entry]]:
    """Each record in force that depends on it, with the record through which it does; standards first."""
    users: dict[str, list[Entry]] = defaultdict(list)
    for entry in (each for each in ledger.entries.values() if each.record not in ledger.successors):
        compared = [] if since else previous_of(ledger, entry)
        for used in (*standards_of(ledger, entry), *compared) if not entry.what_if and entry.date >= since else ():
            users[ledger.latest(used).record].append(entry)
    found, reached = dict[str, tuple[Entry, Entry]](), [withdrawn]
    for above in reached:
        for entry in users[ledger.latest(above).record]:
            if entry.record not in found and entry is not withdrawn:
                found[entry.record] = entry, above
                reached.append(entry)
    # The chain leads on through a record that was withdrawn before.
    return [pair for record, pair in found.items() if ledger.status(record) == "current"]


def _withdrawn_already(earlier: Withdrawal) -> str:
    told = say(
        "{record}: was withdrawn on {on} already ({reason})",
        record=earlier.record,
        on=earlier.on,
        reason=earlier.reason,
    )
    return say("{told}; only an earlier --since, or none, can follow that", told=told) if earlier.since else told


def withdraw_document(
    workbook: Path, target: str, reason: str, since: datetime.date | None
) -> tuple[Ledger, Entry, Path]:
    """Without `since` it is withdrawn for error. Returns the ledger, the document's entry, and the notice."""
    try:
        if not read_text(reason).strip():
            raise ValueError(say("is empty; the notice must say why"))
    except ValueError as error:
        raise BadInput(f"--reason: {error}") from None
    store, today = Store(workbook), datetime.date.today()
    if not store.folder.is_dir():
        raise BadInput(say("{folder}: has no stored records", folder=store.folder))
    laboratory = laboratory_keys(read_laboratory(Files(workbook, ""))[0])
    with store.workspace() as workspace, store.locked(thorough=True) as ledger:
        entry = find_document(ledger, target)
        if since and not entry.date <= since.isoformat() <= today.isoformat():
            raise BadInput(
                say(
                    "--since: found {since}, expected a day from that of the test, {date}, to today",
                    since=since,
                    date=entry.date,
                )
            )
        earlier, start = ledger.withdrawals.get(entry.record), str(since or "")
        if earlier and start >= earlier.since:
            raise BadInput(_withdrawn_already(earlier))
        turn = earlier.turn + 1 if earlier else 1
        withdrawal = Withdrawal(entry.record, entry.digest, reason.strip(), start, str(today), "", turn)
        try:
            results = json.loads(read_record_file(store.folder / entry.record, "results.json")) | {
                "laboratory": laboratory
            }
        except UNREADABLE:
            raise BadInput(
                say("{record}: its results cannot be read; restore it from a backup first", record=entry.record)
            ) from None
        try:
            notice = withdrawal_notice(
                phrases_of(results), entry.digest, withdrawal.reason, withdrawal.since, withdrawal.on
            )
        except MissingGlyph as error:
            raise BadInput(f"{'--reason' if error.text in reason else 'lab.yaml'}: {error}") from None
        withdrawal, built = withdrawal._replace(notice=sha256(notice)), workspace / "withdrawal"
        built.mkdir()
        (built / WITHDRAWAL_NOTICE).write_bytes(notice)
        (built / WITHDRAWAL).write_bytes(json.dumps(withdrawal._asdict(), ensure_ascii=False, indent=1).encode())
        return ledger, entry, store.commit(ledger, built, withdrawal) / WITHDRAWAL_NOTICE
