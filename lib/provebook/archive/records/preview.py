"""This module finds what `run` would do with a job, without storing anything."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from provebook.analysis.calculation import judged_results
from provebook.archive.ledger.entries import entry_of
from provebook.archive.ledger.event_log import Ledger
from provebook.archive.ledger.job_history import open_job
from provebook.basis.messages import say
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.record_form import RecordForm
from provebook.inputs.jobs.workbook import StoredFiles, files_for
from provebook.results.accessors import replaced_document
from provebook.results.content import ReplacedDocument, Results

from .characters import refuse_missing_characters
from .issuing import Unchanged, decide_issue
from .status_text import number_of, state_word
from .store import refuse_used_number


class Preview(NamedTuple):
    """What `run` would do with a job.

    Attributes
    ----------
    verification
        The job as `run` would take it.
    of_form
        Whether the job is a record form, and not a YAML file.
    stored, status
        The record that already stands for the job, and that record's status. Both are empty if `run` would store one.
    replaces
        The document that the new record would replace.
    cautions
        Warnings that only the ledger and today's date can give.
    """

    results: Results
    verification: Verification
    of_form: bool
    stored: str = ""
    status: str = ""
    replaces: ReplacedDocument | None = None
    cautions: tuple[str, ...] = ()

    def remarks(self) -> Iterator[str]:
        """Yield the lines in which a command says what `run` would do."""
        if self.stored:
            status = state_word(self.status)
            yield say("# outputs/{record} is {status}; run would store nothing", record=self.stored, status=status)
        elif self.replaces:
            yield say("# run would supersede {number}", number=number_of(self.replaces))
        for caution in self.cautions:
            yield f"# {caution}"


def _cautions(results: Results, ledger: Ledger) -> Iterator[str]:
    """Yield a warning if the certificate would have ended already, or if the item has a document of the same day."""
    valid_until = results["valid_until"]
    if valid_until and valid_until < datetime.date.today().isoformat() and not results["record"]["specimen"]:
        yield say("Its certificate would have ended on {day}; check the date of the test.", day=valid_until)
    entry = entry_of(results, digest="")
    for other in ledger.of_item(entry):
        same_test = other.date == entry.date and other.procedure == entry.procedure and other.job != entry.job
        if same_test and other.number and ledger.status(other.record) == "current":
            yield say(
                "This item has {number} from a test of the same day, in {record}.",
                number=other.number,
                record=other.record,
            )


def preview(job: Path, language: str | None = None) -> Preview:
    """Return what `run` would do with a job. Raise BadInput for whatever `run` would refuse."""
    verification = open_job(files_for(job))
    results = judged_results(verification, language)
    of_form = isinstance(verification.file, RecordForm)
    files = files_for(job)  # The decision needs files that have not been read yet.
    if isinstance(files, StoredFiles):
        return Preview(results, verification, of_form)
    ledger = Ledger(files.root / "outputs")
    ledger.scan_job_folder(files.name)
    decision = decide_issue(files, ledger, reissue="")
    if supersedes := decision.results.get("supersedes"):
        results["supersedes"] = supersedes  # This holds the number of an amendment.
    if isinstance(decision, Unchanged):
        record = decision.entry.record
        verification.files.supersedes = supersedes
        return Preview(results, verification, of_form, stored=record, status=ledger.status(record))
    refuse_used_number(ledger, decision.results)
    refuse_missing_characters(decision.verification, decision.results)
    replaces = replaced_document(decision.results)
    cautions = tuple(_cautions(decision.results, ledger))
    return Preview(results, decision.verification, of_form, replaces=replaces, cautions=cautions)
