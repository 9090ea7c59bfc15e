"""This module refuses an amendment that looks like an accident: a file that was overtyped, or came from a backup."""

from provebook.archive.ledger.entries import Entry
from provebook.archive.ledger.event_log import Ledger
from provebook.basis.errors import BadInput
from provebook.basis.messages import say, user_language
from provebook.basis.reasons import is_new_reason
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.sheets.text import folded
from provebook.reports.language import Language

from . import changes
from .stored_record import StoredRecord, open_record

_ENGLISH = Language("en")


def refuse_another_verification(
    current: Verification, issued: Entry, issued_record: StoredRecord | None, explained: bool, insisted: bool
) -> None:
    """Raise BadInput if the job looks like a new test, and not like a correction of the issued one.

    That is so if its serial number has changed, or at least two of its date, readings and certificate number.

    Parameters
    ----------
    explained
        Whether the job gives a new reason. That allows any change but that of both the item and most readings.
    insisted
        Whether the user named this very job with --reissue, which together with a reason allows that too.
    """
    original = issued_record.verification() if issued_record else None
    job = current.job
    advice = say("copy the job to a new name, or give the reason for correcting it in record.amendment")
    is_other_item = folded(job.item.serial) != folded(issued.serial)
    if explained:
        is_other_test = is_other_item and original is not None and not changes.have_same_readings(original, current)
        if insisted or not is_other_test:
            return
        advice = say(
            "the readings differ too, so copy the job to a new name, or name it with --reissue if it is a correction"
        )
    if is_other_item:
        reason = say(
            "found '{serial}', but outputs/{record} was issued for '{issued}'",
            serial=job.item.serial,
            record=issued.record,
            issued=issued.serial,
        )
        raise current.bad_input(f"{reason}; {advice}", "item", "serial")
    changed = []
    if job.date.isoformat() != issued.date:
        changed.append(say("date"))
    if original is not None and any(changes.changes_in_readings(_ENGLISH, original, current)):
        changed.append(say("readings"))
    if issued.certificate not in ("", job.record.certificate):
        changed.append(say("certificate number"))
    if len(changed) > 1:
        raise current.bad_input(
            say(
                "the {named} are not those of outputs/{record}, as in a new test; {advice}",
                named=say(" and ").join(changed),
                record=issued.record,
                advice=advice,
            )
        )


def _changes_of_amendment(words: Language, old: Verification, new: Verification) -> list[changes.AmendedValue]:
    """Return the changes in a job's inputs, apart from its reason. Decisive ones hide the others."""
    found = changes.changes_in_inputs(words, old, new)
    found = [change for change in found if change.key != "record.amendment"]
    return [change for change in found if change.decisive] or found


def _is_meant(record: StoredRecord) -> bool:
    """Tell whether a record has a document or an explained amendment. Any other may be a slip, which can be undone."""
    supersedes = record.results["supersedes"]
    return record.entry.issued or bool(supersedes and supersedes.get("explained"))


def _undone_corrections(
    words: Language, new_values: dict[str, str], amended: StoredRecord, earlier_records: list[StoredRecord]
) -> dict[str, StoredRecord]:
    """Return the label of each new value that `amended` had corrected, with the earlier revision that had it."""
    undone: dict[str, StoredRecord] = {}
    amended_job = amended.verification()
    for earlier in reversed(earlier_records):
        for correction in changes.changes_in_inputs(words, earlier.verification(), amended_job):
            if new_values.get(correction.label) == correction.old:
                undone.setdefault(correction.label, earlier)
    return undone


def refuse_undoing(current: Verification, ledger: Ledger, only_own_files: bool) -> None:
    """Raise BadInput if a job takes a corrected value back to what it was before.

    A new reason allows that, unless other values have changed too. The reason may then be about those alone, as it is
    when someone corrects an old copy of the file.

    Parameters
    ----------
    only_own_files
        Whether a value may go back if it stands in a register, a set-up or another record.
    """
    entries = [entry for entry in ledger.of_job(current.name) if not entry.what_if]
    if len(entries) < 2:
        return
    records = [record for entry in entries if (record := open_record(ledger, entry))]
    used_reasons = [record.results["record"].get("amendment") for record in records if record.entry.issued]
    while records and not _is_meant(records[-1]):
        records.pop()
    if not records:
        return
    words = Language(user_language())
    amended = records.pop()
    found = _changes_of_amendment(words, amended.verification(), current)
    new_values = {change.label: change.new for change in found if change.is_own or not only_own_files}
    undone = _undone_corrections(words, new_values, amended, records) if new_values else {}
    if not undone:
        return
    if not is_new_reason(current.job.record.amendment, used_reasons):
        advice = say("give a new reason in record.amendment")
    elif undone.keys() < new_values.keys():
        advice = say("make that change in an amendment of its own")
    else:
        return
    raise BadInput(
        say(
            "{job}: {what} is again as in outputs/{earlier}, which outputs/{amended} corrected; if an old copy has "
            "come back, restore the file from outputs/{amended}/inputs, or else {advice}",
            job=current.files.job,
            what=words.listed(undone),
            earlier=next(iter(undone.values())).entry.record,
            amended=amended.entry.record,
            advice=advice,
        )
    )
