"""A job's results and documents as files in a folder."""

from pathlib import Path

from ..jobs.stored import Results
from ..reports.documents import build_documents, document_names
from ..results import serialised
from .checksums import lies_in_record


def write_outputs(folder: Path, results: Results) -> None:
    if lies_in_record(folder):
        print("This is a stored record, which is never changed: nothing was written.")
        return
    documents = build_documents(results)
    folder.mkdir(parents=True, exist_ok=True)
    for name in {"certificate.pdf", "dcc.xml", "notice.pdf"} - set(document_names(results)):
        (folder / name).unlink(missing_ok=True)  # an earlier run's certificate must not stand beside these results
    for name, content in (documents | {"results.json": serialised(results)}).items():
        (folder / name).write_bytes(content)
