"""This module adds what the ledger knows to an audit: each record's status, and the missing or misplaced records."""

from pathlib import Path

from provebook.archive.ledger.consistency import disagreements_with_line, misfiled_records
from provebook.archive.ledger.entries import Withdrawal
from provebook.archive.ledger.event_log import LEDGER_FILE, Ledger
from provebook.archive.ledger.removals import removal_text
from provebook.basis.messages import say

from .audit import Audit


def ledger_folder_of(target: Path) -> Path | None:
    """Return the folder of records that a target of the audit is, holds or lies in, or None if there is none."""
    path = target.resolve()
    for folder in (path / "outputs", path, path.parent, path.parent.parent):
        if (folder / LEDGER_FILE).is_file() or (folder.name == "outputs" and folder.is_dir()):
            return folder
    return None


def _withdrawal_note(withdrawal: Withdrawal) -> str:
    day = withdrawal.on
    reason = withdrawal.reason
    if withdrawal.since:
        return say("withdrawn from {since} on {day}: {reason}", since=withdrawal.since, day=day, reason=reason)
    return say("withdrawn for error on {day}: {reason}", day=day, reason=reason)


def _standing(ledger: Ledger, record: str) -> str:
    return ledger.status(record) if record in ledger.entries else ""


def _path_as_typed(path: Path, typed_targets: dict[Path, Path]) -> Path | None:
    """Return a resolved path as the user would write it, or None if it is not at or below any target."""
    for folder in (path, *path.parents):
        if folder in typed_targets:
            return typed_targets[folder] / path.relative_to(folder)
    return None


def audit_ledger(folder: Path, targets: list[Path], audits: dict[Path, Audit]) -> Ledger:
    """Add to `audits` what the ledger says about everything at or below the targets, and return the ledger.

    Parameters
    ----------
    folder
        The folder of records that holds the ledger.
    targets
        The paths that the user asked to audit.
    audits
        The audits so far, by the resolved paths of their records. A record that is not there gets a new audit.
    """
    ledger = Ledger(folder, thorough=True)
    typed_targets = {target.resolve(): target for target in targets}
    inconsistencies = []
    for inconsistency in misfiled_records(ledger):
        if inconsistency.record == LEDGER_FILE or _path_as_typed(folder / inconsistency.record, typed_targets):
            inconsistencies.append(inconsistency)
    for path, audit in audits.items():
        if path.is_relative_to(folder):
            record = path.relative_to(folder).as_posix()
            audit.standing = _standing(ledger, record)
            inconsistencies += disagreements_with_line(ledger, record)
            if withdrawal := ledger.withdrawals.get(record):
                audit.notes.append(_withdrawal_note(withdrawal))
    for record in ledger.removals:
        removal = ledger.removal_of(record)
        typed_path = _path_as_typed(folder / record, typed_targets)
        if removal and typed_path:
            audit = Audit(typed_path, notes=[removal_text(removal)], removed=removal.kind)
            audit.standing = _standing(ledger, record)
            if entry := ledger.entries.get(record):
                audit.digest, audit.certificate, audit.verdict = entry.digest, entry.number, entry.verdict
            audits[folder / record] = audit
    for record, kind, detail in inconsistencies:
        path = folder / record
        audit = audits.setdefault(path, Audit(_path_as_typed(path, typed_targets) or path))
        audit.standing = _standing(ledger, record)
        audit.add(kind, detail)
    return ledger
