"""This module decides whether a job needs a new record.

An issued document stays issued unless the verification itself has changed.
"""

import datetime
from typing import Literal, NamedTuple

from provebook.analysis.calculation import judged_results
from provebook.archive.ledger.consistency import not_entered
from provebook.archive.ledger.entries import Entry, Withdrawal
from provebook.archive.ledger.event_log import Ledger, stored_entry
from provebook.archive.ledger.job_history import keep_calibrations, last_test, with_history
from provebook.archive.ledger.removals import allow_for_absent_records, why_absent
from provebook.basis.errors import BadInput
from provebook.basis.file_names import portable_name
from provebook.basis.messages import say
from provebook.basis.reasons import is_new_reason
from provebook.inputs.jobs.loading import Verification, load, read_own_keys
from provebook.inputs.jobs.workbook import Files
from provebook.regulations import PROCEDURES
from provebook.reports.language import Language
from provebook.results.accessors import CERTIFICATES, NUMBERED_DOCUMENTS, certified_on
from provebook.results.content import ReplacedDocument, Results, Supersedes
from provebook.version import __version__

from . import changes
from .copies import refuse_copy
from .reused_files import refuse_another_verification, refuse_undoing
from .stored_record import (
    StoredRecord,
    changes_since,
    has_changed,
    has_same_files,
    is_no_longer_held_back,
    load_for_comparison,
    open_record,
)

Reissue = Literal["", "its folder", "this job"]  # This says what the user named together with --reissue.


class Unchanged(NamedTuple):
    """The decision that the job's stored record stands, and that nothing new is stored."""

    entry: Entry
    results: Results
    since: list[str]  # These remarks say what has changed since then, without being a reason for a new record.


class NewRevision(NamedTuple):
    """The decision that the job gets a new record."""

    verification: Verification
    results: Results


def _refuse_misfiled(files: Files, ledger: Ledger) -> None:
    """Raise BadInput if the job's folder holds a record that is damaged, or was stored under another name."""
    for stray in ledger.strays:
        stray_job = stray.rpartition("/")[0]
        if stray_job.casefold() == files.name.casefold():
            if stray in ledger.conflicts:
                raise BadInput(f"{files.job}: outputs/{stray}: " + not_entered(ledger.conflicts[stray]))
            raise BadInput(
                say(
                    "{job}: outputs/{strays} is damaged, or was not stored under that name; `provebook audit "
                    "outputs` says which, and nothing is stored beside it until it is put right",
                    job=files.job,
                    strays=stray,
                )
            )


def _refuse_conflicting_source(current: Verification, ledger: Ledger) -> None:
    """Raise BadInput if a job rests on a record that lies in `outputs/` but contradicts the ledger."""
    for upstream in (*current.standards.values(), *current.previous.values()):
        folder = current.files.record_folders.get(upstream.record)
        if folder is None or ledger.with_digest(upstream.digest) or folder.parent.parent != ledger.folder:
            continue
        entry = stored_entry(folder)
        if entry and (conflict := ledger.conflict_with(entry)):
            raise BadInput(f"{current.files.job}: {upstream.record}: " + not_entered(conflict))


def _refuse_absent_record(
    files: Files, ledger: Ledger, last_entry: Entry, has_document: bool, reissue: Reissue
) -> None:
    """Raise BadInput unless a job may be stored again although its last record cannot be opened."""
    removal = ledger.removal_of(last_entry.record)
    if removal and (removal.moved_to or reissue != "this job"):
        advice = say(", or take the job out of params/")
        if not removal.moved_to:
            advice = say("; take the job out of params/, or name it with --reissue to replace the record")
        raise BadInput(f"{files.job}: " + why_absent(ledger, last_entry.record) + advice)
    if has_document and not reissue:
        raise BadInput(
            say(
                "{job}: its record outputs/{record} is missing or damaged; restore it from a backup, or use "
                "--reissue to replace it",
                job=files.job,
                record=last_entry.record,
            )
        )


def _refuse_what_if_over_test(files: Files, last_entry: Entry | None) -> None:
    """Raise BadInput if the job has become a what-if, although it has the record of a real test."""
    if last_entry is None or last_entry.what_if:
        return
    job_file = read_own_keys(files)
    if job_file.data.get("what_if") is not None:
        raise BadInput(
            say(
                "{where}: this job has the record outputs/{record}, which a what-if must not replace; save "
                "the scenario under another name",
                where=job_file.where("what_if"),
                record=last_entry.record,
            )
        )


def _refuse_name_unfit_for_windows(files: Files) -> None:
    for name in (files.name, *files.job.split("/")):
        if portable_name(name) != name:
            raise BadInput(
                say(
                    "{job}: Windows allows no file or folder called '{name}', so its record could not be opened "
                    "there; rename it, for instance to '{better}'",
                    job=files.job,
                    name=name,
                    better=portable_name(name),
                )
            )


def _refuse_namesake(files: Files, stored: StoredRecord) -> None:
    """Raise BadInput if the record is that of a job with the same name in another folder.

    That job is another verification, and neither of the two may supersede the other.
    """
    stored_job = stored.files.job
    if stored_job == files.job or not files.has(stored_job):
        return
    if not (files.root / stored_job).samefile(files.root / files.job):
        raise BadInput(
            say(
                "{job}: outputs/{name} is the record of {other}; rename one of the two",
                job=files.job,
                name=stored.entry.job,
                other=stored_job,
            )
        )


def _refuse_future_dates(current: Verification, results: Results) -> None:
    """Raise BadInput if a real document would be issued with a day of test, or of issue, that lies after today."""
    job = current.job
    if results["document"] == "none" or job.record.specimen:
        return
    today = datetime.date.today()
    days_by_keys = {("date",): job.date, ("record", "issued"): job.record.issued}
    for keys, day in days_by_keys.items():
        if day and day > today:
            reason = say(
                "found {day}, which is after today, {today}; nothing is issued ahead of its day", day=day, today=today
            )
            raise current.bad_input(reason, *keys)


def _unused_number(ledger: Ledger, typed_number: str) -> str:
    """Return the typed number if no document has it, or else the first free one of NUMBER-A1, NUMBER-A2 and so on."""
    number = typed_number
    amendment = 0
    while ledger.numbered(number):
        amendment += 1
        number = f"{typed_number}-A{amendment}"
    return number


def _describe_revision(current: Verification, ledger: Ledger, issued: Entry | None, explained: bool) -> Supersedes:
    """Return the new record's `supersedes`: the revision before it, what changed, and the document that it replaces.

    Parameters
    ----------
    issued
        The job's last record that has a document.
    explained
        Whether the job gives a new reason for the amendment.
    """
    newest = ledger.of_job(current.name)[-1]
    results = judged_results(current)
    words = Language(results["language"])
    earlier = open_record(ledger, issued or newest)
    revision = Supersedes(revision=f"{newest.revision:03d}", digest=newest.digest, changes=[])
    revision["said"] = [words.text("change_unknown")]
    revision["replaces"] = None
    revision["explained"] = explained
    if earlier:
        input_changes = changes.changes_in_inputs(words, earlier.verification(), current)
        outcome_changes = changes.changes_in_outcome(earlier.results, results)
        revision["changes"] = list(dict.fromkeys(change.key for change in input_changes))
        revision["said"] = changes.describe_changes(words, input_changes, outcome_changes)
    if issued:
        revision["replaces"] = ReplacedDocument(
            number=issued.number, document=issued.document, date=issued.date, digest=issued.digest
        )
        if earlier and issued.document in CERTIFICATES and issued.date == results["date"]:
            revision["certified_on"] = certified_on(earlier.results)
    if results["document"] in NUMBERED_DOCUMENTS and current.job.record.certificate:
        revision["number"] = _unused_number(ledger, current.job.record.certificate)
    return revision


def _last_issued(ledger: Ledger, job: str) -> Entry | None:
    """Return the job's newest revision that has a document."""
    for entry in reversed(ledger.of_job(job)):
        if entry.issued:
            return entry
    return None


def _keep_if_unchanged(files: Files, ledger: Ledger, stored: StoredRecord, kept_sources: list[str]) -> Unchanged | None:
    """Return the decision that the stored record stands, or None if there is a reason for a new one."""
    try:
        current = load_for_comparison(files, stored)
    except BadInput:
        if stored.results["version"] == __version__ or not has_same_files(files, stored):
            raise
        remark = say("this release refuses its files; `provebook audit` names the cells")
        return Unchanged(stored.entry, stored.results, [remark])
    if has_changed(current, stored) or is_no_longer_held_back(current, stored, ledger):
        return None
    return Unchanged(stored.entry, stored.results, changes_since(current, stored, ledger, kept_sources))


def _gives_new_reason(current: Verification, issued_record: StoredRecord | None) -> bool:
    """Tell whether the job explains its amendment. A reason left over from the last amendment explains nothing."""
    old_reason = issued_record.results["record"].get("amendment") if issued_record else None
    return is_new_reason(current.job.record.amendment, [old_reason])


def _needed_to_replace(withdrawal: Withdrawal | None, explained: bool, reissue: Reissue) -> str | None:
    """Return what the user must still give before a withdrawn document is replaced, or None if nothing is needed."""
    if withdrawal is None:
        return None
    if withdrawal.since:
        return say("a withdrawal for error first")
    if explained or reissue == "this job":
        return None
    return say("a reason in record.amendment")


def decide_issue(files: Files, ledger: Ledger, reissue: Reissue) -> Unchanged | NewRevision:
    """Decide whether a job's stored record stands, or the job gets a new one. Raise BadInput if neither is allowed."""
    last_entry = last_test(ledger, files.name)
    _refuse_misfiled(files, ledger)
    _refuse_what_if_over_test(files, last_entry)
    if not ledger.of_job(files.name):  # A job that already has records keeps its name.
        _refuse_name_unfit_for_windows(files)
    kept_sources = keep_calibrations(files, ledger, by_date=bool(reissue), by_name=reissue == "this job")
    allow_for_absent_records(files, ledger)
    issued = _last_issued(ledger, files.name)
    stored = open_record(ledger, last_entry) if last_entry else None
    if last_entry and not stored:
        _refuse_absent_record(files, ledger, last_entry, issued is not None, reissue)
    if stored:
        _refuse_namesake(files, stored)
    if stored and not reissue:
        unchanged = _keep_if_unchanged(files, ledger, stored, kept_sources)
        if unchanged is not None:
            return unchanged

    current = with_history(load(files, PROCEDURES), ledger)
    issued_record = open_record(ledger, issued) if issued else None
    explained = _gives_new_reason(current, issued_record)
    _refuse_conflicting_source(current, ledger)
    if issued:
        refuse_another_verification(current, issued, issued_record, explained, insisted=reissue == "this job")
    if issued and stored:
        needed = _needed_to_replace(ledger.withdrawals.get(issued.record), explained, reissue)
        if needed is not None:
            remark = say("nothing is issued in its place without {way}", way=needed)
            return Unchanged(stored.entry, stored.results, [remark])
    if issued and reissue != "this job":
        refuse_undoing(current, ledger, only_own_files=bool(reissue))
    if last_entry:
        files.supersedes = _describe_revision(current, ledger, issued, explained)
    results = judged_results(current)
    _refuse_future_dates(current, results)
    if not issued and results["document"] != "none":
        refuse_copy(current, ledger)
    return NewRevision(current, results)
