"""What `run` would do with a job, found without storing anything."""

from pathlib import Path
from typing import NamedTuple

from ..analysis.calculation import judged
from ..jobs.record_form import RecordForm
from ..jobs.workbook import StoredFiles, files_for
from ..ledger.log import Ledger
from ..ledger.opening import open_job
from ..procedures import PROCEDURES
from ..results.content import Replaced, Results
from ..results.reading import replaced_document
from .issuing import Unchanged, decide
from .store import refuse_used_number


class Preview(NamedTuple):
    results: Results
    of_form: bool
    stored: str = ""  # the record that stands for it already
    status: str = ""  # of that record
    replaces: Replaced | None = None


def preview(job: Path, language: str | None = None) -> Preview:
    """Raises BadInput for whatever `run` would refuse."""
    verification = open_job(files_for(job), PROCEDURES)
    found = Preview(judged(verification, language), isinstance(verification.file, RecordForm))
    if isinstance(files := files_for(job), StoredFiles):
        return found
    ledger = Ledger(files.root / "outputs")
    ledger.look_into(files.name)
    decision = decide(files, ledger, "")
    if isinstance(decision, Unchanged):
        return found._replace(stored=decision.entry.record, status=ledger.status(decision.entry.record))
    refuse_used_number(ledger, decision.results)
    return found._replace(replaces=replaced_document(decision.results))
