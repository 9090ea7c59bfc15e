"""This module writes the drafts of a job's documents, for a checker to read before anything is issued.

A draft is only ever a PDF. A spreadsheet or a digital certificate could not keep the mark that says what it is.
"""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from provebook.analysis.calculation import judged_results
from provebook.analysis.phrases import phrases_of
from provebook.basis.errors import BadInput
from provebook.basis.held_files import retry_while_locked
from provebook.basis.messages import located, say
from provebook.basis.places import Place
from provebook.inputs.jobs.logo import read_logo
from provebook.inputs.jobs.workbook import lies_in_record, workbook_of
from provebook.reports.files import build_pdfs
from provebook.reports.pdf import MissingGlyph, write_pdf

from .preview import Preview, preview
from .read_back import read_back

PREFIX = "DRAFT-"  # The name of every draft starts with this, so a draft never takes the place of another file.
READ_BACK = "read-back.pdf"


class Drafts(NamedTuple):
    """What `run` would do with a job, and the paths of the drafts that show it."""

    preview: Preview
    paths: list[Path]


def _refuse_archive(folder: Path, workbook: Path) -> None:
    """Raise BadInput if a folder lies in a record, or in the `outputs/` of this workbook or of another."""
    resolved = folder.resolve()
    in_outputs = resolved.is_relative_to((workbook / "outputs").resolve())
    for candidate in (resolved, *resolved.parents):
        if candidate.name.casefold() == "outputs" and (candidate.parent / "params").is_dir():
            in_outputs = True
    if in_outputs or lies_in_record(resolved):
        raise BadInput(say("{folder}: lies among the stored records; choose another folder for drafts", folder=folder))


def write_drafts(job: Path, parent: Path | None = None, language: str | None = None) -> Drafts:
    """Write the drafts of the PDFs that `run` would store for a job, and its read-back.

    They go into a folder with the job's name, under `parent` or else under the workbook's `drafts/`.
    """
    workbook = workbook_of(job)
    folder = (parent or workbook / "drafts") / job.stem
    _refuse_archive(folder, workbook)
    # The old drafts go first, so that none is left to be read if the job now has bad input or gets another document.
    for old_draft in folder.glob(f"{PREFIX}*.pdf"):
        retry_while_locked(partial(old_draft.unlink, missing_ok=True))

    job_preview = preview(job, language)
    verification = job_preview.verification
    results = judged_results(verification, language)
    logo = read_logo(verification.files, verification.laboratory.logo)
    try:
        pdfs = build_pdfs(phrases_of(results), None, logo)
        # The read-back saves the room of the cautions about the regulation, which the other drafts have.
        words = phrases_of(results | {"draft": False, "reconstructed": False})
        pdfs[READ_BACK] = write_pdf(words, read_back(words, verification), None)
    except MissingGlyph as error:
        places = verification.places_with(error.text) or [Place(verification.files.job)]
        raise BadInput(*(located(place, error) for place in places)) from None

    folder.mkdir(parents=True, exist_ok=True)
    contents = {folder / f"{PREFIX}{name}": content for name, content in pdfs.items()}
    for path, content in contents.items():
        path.write_bytes(content)
    return Drafts(job_preview, list(contents))
