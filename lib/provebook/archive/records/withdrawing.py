"""This module withdraws an issued document. Its record stays as it is, and the withdrawal is stored beside it."""

import datetime
import json
from collections import defaultdict, deque
from pathlib import Path

from provebook.analysis.assembly import laboratory_keys
from provebook.analysis.phrases import phrases_of
from provebook.archive.ledger.entries import Entry, Withdrawal
from provebook.archive.ledger.event_log import UNREADABLE, WITHDRAWAL, WITHDRAWAL_NOTICE, Ledger
from provebook.archive.ledger.removals import why_absent
from provebook.archive.ledger.standing import previous_of, standards_of
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.loading import read_laboratory
from provebook.inputs.jobs.logo import read_logo
from provebook.inputs.jobs.workbook import Files, is_revision, normalised_path, sha256
from provebook.inputs.sheets.text import folded, read_text
from provebook.reports.pdf import MissingGlyph
from provebook.reports.withdrawal import withdrawal_notice

from .checksums import read_record_file
from .store import Store


def entries_at_path(ledger: Ledger, target: str) -> list[Entry]:
    """Return the one revision that a path names, or all the revisions if the path names a job.

    The path may be given with or without `outputs/`, and may be that of any file in the record.
    """
    path = Path(normalised_path(target))
    outputs = ledger.folder.resolve()
    if path.exists() and path.resolve().is_relative_to(outputs):
        parts = path.resolve().relative_to(outputs).parts[:2]
    elif path.parts and path.parts[0] == "outputs":
        parts = path.parts[1:]
    else:
        parts = path.parts
    if len(parts) == 1:
        return ledger.of_job(parts[0])
    if len(parts) == 2:
        job, revision = parts
        return [entry for entry in ledger.of_job(job) if is_revision(revision) and entry.revision == int(revision)]
    return []


def _joined_with_or(names: list[str]) -> str:
    text = names[0]
    for name in names[1:]:
        text = say("{first} or {second}", first=text, second=name)
    return text


def _is_replaced_by_document(ledger: Ledger, entry: Entry) -> bool:
    return entry.record in ledger.successors and ledger.latest(entry).issued


def find_document(ledger: Ledger, target: str) -> Entry:
    """Return the entry of the document that a number or a path names. Raise BadInput unless there is exactly one.

    A number, or a job's name, means the last document that was issued under it.
    """
    by_number = ledger.numbered(target)
    by_path = entries_at_path(ledger, target)
    jobs = sorted({entry.job for entry in by_number + by_path})
    if len(jobs) > 1:
        raise BadInput(
            say(
                "'{target}' may mean {jobs}; name the record, as outputs/{job}/001",
                target=target,
                jobs=_joined_with_or(jobs),
                job=jobs[0],
            )
        )
    candidates = by_number or by_path
    if not candidates:
        raise BadInput(
            say(
                "no record or document '{target}' in {folder}; `provebook list` shows those issued",
                target=target,
                folder=ledger.folder,
            )
        )
    issued = [entry for entry in candidates if entry.issued]
    if not issued:
        raise BadInput(
            say("{record}: no document was issued on it, so there is nothing to withdraw", record=by_path[-1].record)
        )
    not_replaced = [entry for entry in issued if not _is_replaced_by_document(ledger, entry)]
    serials = {folded(entry.serial) for entry in not_replaced}
    if len(serials) > 1:
        raise BadInput(
            say(
                "'{target}' may mean {records}; name the record",
                target=target,
                records=_joined_with_or([entry.record for entry in not_replaced]),
            )
        )
    if not not_replaced:
        latest = ledger.latest(issued[-1])
        raise BadInput(
            say(
                "{record}: has been replaced by {latest} ({number}); withdraw that",
                record=issued[-1].record,
                latest=latest.record,
                number=latest.number,
            )
        )
    return not_replaced[-1]


def _users_by_record(ledger: Ledger, since: str) -> dict[str, list[Entry]]:
    """Return, for the latest revision of each record, the tests from this day on that used the record."""
    users: dict[str, list[Entry]] = defaultdict(list)
    for entry in ledger.entries.values():
        if entry.record in ledger.successors or entry.what_if or entry.date < since:
            continue
        used_entries = standards_of(ledger, entry)
        if not since:  # Only a withdrawal for error spoils a comparison with the previous period.
            used_entries += previous_of(ledger, entry)
        for used in used_entries:
            users[ledger.latest(used).record].append(entry)
    return users


def records_resting_on(ledger: Ledger, withdrawn: Entry, since: str) -> list[tuple[Entry, Entry]]:
    """Return each record in force that depends on a withdrawn one, paired with the record through which it does.

    A standard comes before the records that used it. The day `since` is empty for a withdrawal for error.
    """
    users = _users_by_record(ledger, since)
    dependants: dict[str, tuple[Entry, Entry]] = {}
    waiting = deque([withdrawn])
    while waiting:
        used = waiting.popleft()
        for entry in users[ledger.latest(used).record]:
            if entry.record not in dependants and entry is not withdrawn:
                dependants[entry.record] = entry, used
                waiting.append(entry)
    # The status is tested only now, since the chain leads on through a record that was withdrawn before.
    return [pair for record, pair in dependants.items() if ledger.status(record) == "current"]


def _already_withdrawn_message(earlier: Withdrawal) -> str:
    message = say(
        "{record}: was withdrawn on {on} already ({reason})",
        record=earlier.record,
        on=earlier.on,
        reason=earlier.reason,
    )
    if earlier.since:
        return say("{told}; only an earlier --since, or none, can follow that", told=message)
    return message


def refuse_unusable_reason(reason: str) -> None:
    try:
        if not read_text(reason).strip():
            raise ValueError(say("is empty; the notice must say why"))
    except ValueError as error:
        raise BadInput(f"--reason: {error}") from None


def _new_withdrawal(
    ledger: Ledger, entry: Entry, reason: str, since: datetime.date | None, today: datetime.date
) -> Withdrawal:
    """Return the withdrawal of an entry's document, still without the digest of its notice.

    Raise BadInput if `since` is out of range, or if the document has a withdrawal that is at least as strict.
    """
    if since and not entry.date <= since.isoformat() <= today.isoformat():
        raise BadInput(
            say(
                "--since: found {since}, expected a day from that of the test, {date}, to today",
                since=since,
                date=entry.date,
            )
        )
    first_day = str(since) if since else ""  # The empty text of a withdrawal for error sorts before every day.
    earlier = ledger.withdrawals.get(entry.record)
    if earlier and first_day >= earlier.since:
        raise BadInput(_already_withdrawn_message(earlier))
    turn = earlier.turn + 1 if earlier else 1
    return Withdrawal(entry.record, entry.digest, reason.strip(), since=first_day, on=str(today), notice="", turn=turn)


def _notice_pdf(
    record: Path, withdrawal: Withdrawal, laboratory: dict[str, str], logo: bytes | None, typed_reason: str
) -> bytes:
    """Return the printable notice of a withdrawal, which names the laboratory as it is today."""
    try:
        stored = json.loads(read_record_file(record, "results.json"))
        results = stored | {"laboratory": laboratory}
    except UNREADABLE:
        raise BadInput(
            say("{record}: its results cannot be read; restore it from a backup first", record=withdrawal.record)
        ) from None
    try:
        words = phrases_of(results)
        return withdrawal_notice(words, withdrawal.digest, withdrawal.reason, withdrawal.since, withdrawal.on, logo)
    except MissingGlyph as error:
        source = "--reason" if error.text in typed_reason else "lab.yaml"
        raise BadInput(f"{source}: {error}") from None


def withdraw_document(
    workbook: Path, target: str, reason: str, since: datetime.date | None
) -> tuple[Ledger, Entry, Path]:
    """Withdraw a document, and return the ledger, the document's entry, and the path of the notice.

    Parameters
    ----------
    target
        The document's number, or the path of its job's folder or of its record.
    since
        The first day on which the document no longer holds. Without it, the document is withdrawn for error.
    """
    refuse_unusable_reason(reason)
    store = Store(workbook)
    today = datetime.date.today()
    if not store.folder.is_dir():
        raise BadInput(say("{folder}: has no stored records", folder=store.folder))
    laboratory = laboratory_keys(read_laboratory(Files(workbook, ""))[0])
    logo = read_logo(Files(workbook, ""), laboratory.get("logo"))
    with store.workspace() as workspace, store.locked(thorough=True) as ledger:
        entry = find_document(ledger, target)
        withdrawal = _new_withdrawal(ledger, entry, reason, since, today)
        if fate := why_absent(ledger, entry.record):
            refusal = say("cannot be withdrawn without its record: {fate}", fate=fate)
            removal = ledger.removal_of(entry.record)
            if removal and not removal.moved_to:
                refusal += say("; to replace it, correct its job and name that with --reissue")
            raise BadInput(f"{target}: " + refusal)
        notice = _notice_pdf(store.folder / entry.record, withdrawal, laboratory, logo, reason)
        withdrawal = withdrawal._replace(notice=sha256(notice))
        built = workspace / "withdrawal"
        built.mkdir()
        (built / WITHDRAWAL_NOTICE).write_bytes(notice)
        (built / WITHDRAWAL).write_bytes(json.dumps(withdrawal._asdict(), ensure_ascii=False, indent=1).encode())
        stored_folder = store.commit(ledger, built, withdrawal)
        return ledger, entry, stored_folder / WITHDRAWAL_NOTICE
