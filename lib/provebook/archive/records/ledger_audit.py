"""What the ledger adds to an audit: each record's standing, and those that are missing or out of place."""

from pathlib import Path

from provebook.archive.ledger.consistency import disagreements_with_line, misfiled_records
from provebook.archive.ledger.entries import Withdrawal
from provebook.archive.ledger.event_log import LOG, Ledger
from provebook.basis.messages import say

from .audit import Audit


def ledger_of(target: Path) -> Path | None:
    """The folder of records that a target of the audit is, holds or lies in."""
    path = target.resolve()
    near = (path / "outputs", path, path.parent, path.parent.parent)
    return next((each for each in near if (each / LOG).is_file() or (each.name == "outputs" and each.is_dir())), None)


def _withdrawn(withdrawal: Withdrawal) -> str:
    since, day, reason = withdrawal.since, withdrawal.on, withdrawal.reason
    if since:
        return say("withdrawn from {since} on {day}: {reason}", since=since, day=day, reason=reason)
    return say("withdrawn for error on {day}: {reason}", day=day, reason=reason)


def audit_ledger(folder: Path, targets: list[Path], audits: dict[Path, Audit]) -> Ledger:
    """Add to `audits`, which are by their resolved paths, what the ledger says of all at or below the targets."""
    ledger, asked = Ledger(folder, thorough=True), {each.resolve(): each for each in targets}

    def as_asked(path: Path) -> Path | None:
        return next((asked[each] / path.relative_to(each) for each in (path, *path.parents) if each in asked), None)

    found = [each for each in misfiled_records(ledger) if each.record == LOG or as_asked(folder / each.record)]
    for path, audit in audits.items():
        if path.is_relative_to(folder):
            record = path.relative_to(folder).as_posix()
            audit.standing = ledger.status(record) if record in ledger.entries else ""
            found += disagreements_with_line(ledger, record)
            if withdrawal := ledger.withdrawals.get(record):
                audit.notes.append(_withdrawn(withdrawal))
    for record, kind, detail in found:
        path = folder / record
        audit = audits.setdefault(path, Audit(as_asked(path) or path))
        audit.standing = ledger.status(record) if record in ledger.entries else ""
        audit.add(kind, detail)
    return ledger
