"""This module writes a job's results and documents as files in a folder."""

from functools import partial
from pathlib import Path

from provebook.basis.held_files import retry_while_locked
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import lies_in_record
from provebook.results.accessors import CERTIFICATES, NUMBERED_DOCUMENTS, digest_of, document_file, serialised

from . import parts
from .dcc import digital_certificate
from .documents import certificate_or_notice, document_names, verification_record
from .pdf import write_pdf
from .phrases import Phrases
from .xlsx import record_spreadsheet


def build_documents(words: Phrases) -> dict[str, bytes]:
    """Return the content of each document by its file name. The same results always give the same bytes."""
    results = words.results
    digest = digest_of(results)
    record = verification_record(words)
    files = {"record.pdf": write_pdf(words, record, digest), "record.xlsx": record_spreadsheet(words, record, digest)}
    if results["document"] in CERTIFICATES:
        files["dcc.xml"] = digital_certificate(words, digest)
    if results["document"] in NUMBERED_DOCUMENTS:
        document = certificate_or_notice(words)
        pdf = write_pdf(words, document, digest, on_cover=parts.standards(words), dcc=files.get("dcc.xml"))
        files[document_file(results["document"])] = pdf
    return files


def write_outputs(folder: Path, words: Phrases) -> None:
    """Write `results.json` and the documents into a folder, unless the folder lies in a stored record."""
    results = words.results
    if lies_in_record(folder):
        print(say("This is a stored record, which is never changed: nothing was written."))
        return
    documents = build_documents(words)
    folder.mkdir(parents=True, exist_ok=True)
    # An earlier run's certificate must not stand beside these results.
    outdated = {"certificate.pdf", "dcc.xml", "notice.pdf"} - set(document_names(results))
    for name in outdated:
        retry_while_locked(partial((folder / name).unlink, missing_ok=True))
    files = documents | {"results.json": serialised(results)}
    for name, content in files.items():
        (folder / name).write_bytes(content)
