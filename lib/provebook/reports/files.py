"""This module writes a job's results and documents as files in a folder."""

from functools import partial
from pathlib import Path

from provebook.basis.held_files import retry_while_locked
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import lies_in_record
from provebook.results.accessors import digest_of, serialised

from . import parts
from .dcc import digital_certificate
from .documents import certificate_or_notice, document_names, verification_record
from .pdf import write_pdf
from .phrases import Phrases
from .xlsx import record_spreadsheet


def build_pdfs(words: Phrases, digest: str | None, logo: bytes | None, dcc: bytes | None = None) -> dict[str, bytes]:
    """Return the content of each PDF by its file name, with the customer's first. Without a digest they are drafts."""
    pdfs = {}
    for name in document_names(words.results):
        if name in ("certificate.pdf", "notice.pdf"):
            pdfs[name] = write_pdf(words, certificate_or_notice(words), digest, parts.standards(words), dcc, logo)
    pdfs["record.pdf"] = write_pdf(words, verification_record(words), digest, logo=logo)
    return pdfs


def build_documents(words: Phrases, logo: bytes | None = None) -> dict[str, bytes]:
    """Return the content of each document by its file name. The same results and logo always give the same bytes."""
    digest = digest_of(words.results)
    files = {"record.xlsx": record_spreadsheet(words, verification_record(words), digest)}
    if "dcc.xml" in document_names(words.results):
        files["dcc.xml"] = digital_certificate(words, digest)
    return files | build_pdfs(words, digest, logo, files.get("dcc.xml"))


def write_outputs(folder: Path, words: Phrases, logo: bytes | None = None) -> None:
    """Write `results.json` and the documents into a folder, unless the folder lies in a stored record."""
    results = words.results
    if lies_in_record(folder):
        print(say("This is a stored record, which is never changed: nothing was written."))
        return
    documents = build_documents(words, logo)
    folder.mkdir(parents=True, exist_ok=True)
    # An earlier run's certificate must not stand beside these results.
    outdated = {"certificate.pdf", "dcc.xml", "notice.pdf"} - set(document_names(results))
    for name in outdated:
        retry_while_locked(partial((folder / name).unlink, missing_ok=True))
    files = documents | {"results.json": serialised(results)}
    for name, content in files.items():
        (folder / name).write_bytes(content)
