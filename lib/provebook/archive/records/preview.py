"""What `run` would do with a job, found without storing anything."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from provebook.analysis.calculation import judged_results
from provebook.archive.ledger.entries import entry_of
from provebook.archive.ledger.event_log import Ledger
from provebook.archive.ledger.job_history import open_job
from provebook.basis.messages import say
from provebook.inputs.jobs.record_form import RecordForm
from provebook.inputs.jobs.workbook import StoredFiles, files_for
from provebook.results.accessors import replaced_document
from provebook.results.content import ReplacedDocument, Results

from .issuing import Unchanged, decide_issue
from .store import refuse_used_number


class Preview(NamedTuple):
    results: Results
    of_form: bool
    stored: str = ""  # the record that stands for it already
    status: str = ""  # of that record
    replaces: ReplacedDocument | None = None
    cautions: tuple[str, ...] = ()  # what only the ledger and today's date show


def _cautions(results: Results, ledger: Ledger) -> Iterator[str]:
    if (
        results["valid_until"]
        and results["valid_until"] < datetime.date.today().isoformat()
        and not results["record"]["specimen"]
    ):
        yield say("Its certificate would have ended on {day}; check the date of the test.", day=results["valid_until"])
    own = entry_of(results, "")
    for other in ledger.of_item(own):
        same_test = (other.date, other.procedure) == (own.date, own.procedure) and other.job != own.job
        if same_test and other.number and ledger.status(other.record) == "current":
            yield say(
                "This item has {number} from a test of the same day, in {record}.",
                number=other.number,
                record=other.record,
            )


def preview(job: Path, language: str | None = None) -> Preview:
    """Raises BadInput for whatever `run` would refuse."""
    verification = open_job(files_for(job))
    found = Preview(judged_results(verification, language), isinstance(verification.file, RecordForm))
    if isinstance(files := files_for(job), StoredFiles):
        return found
    ledger = Ledger(files.root / "outputs")
    ledger.scan_job_folder(files.name)
    decision = decide_issue(files, ledger, "")
    if revision := decision.results.get("supersedes"):  # which has an amendment's number
        found.results["supersedes"] = revision
    if isinstance(decision, Unchanged):
        return found._replace(stored=decision.entry.record, status=ledger.status(decision.entry.record))
    refuse_used_number(ledger, decision.results)
    return found._replace(
        replaces=replaced_document(decision.results), cautions=tuple(_cautions(decision.results, ledger))
    )
