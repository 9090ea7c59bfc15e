"""What a document says, for comparing two that other library versions wrote as other bytes."""

import html
import io
import json
import logging
import re
import zipfile

from provebook.inputs.sheets.grids import spreadsheet_grids
from provebook.reports.report import notebook_body


def _visible(page: str) -> str:
    """Charts are left out: their ticks and layout belong to matplotlib."""
    return "".join(html.unescape(re.sub(r"<[^>]*>", "", re.sub(r"(?s)<svg.*?</svg>", "", page))).split())


def pdf_text(stream: io.BytesIO) -> tuple[str, dict[str, list[bytes]]]:
    """And its attachments."""
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.ERROR)
    reader = PdfReader(stream)
    return "\n".join(page.extract_text() for page in reader.pages), dict(reader.attachments)


def comparable_content(name: str, content: bytes, language: str) -> object:
    if name.endswith(".pdf"):
        text, attachments = pdf_text(io.BytesIO(content))
        return "".join(text.split()), attachments
    if name.endswith(".xlsx"):
        return [grid.rows for grid in spreadsheet_grids(name, content, "")]
    if name.endswith(".ipynb"):
        return _visible(notebook_body(json.loads(content), language))
    return _visible(content.decode()) if name.endswith(".html") else content


def stamped_digests(name: str, content: bytes) -> set[str]:
    """The digests that a PDF, spreadsheet or page carries in its metadata."""
    if name.endswith(".xlsx"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open("docProps/core.xml") as stream:
            content = stream.read(100_000)
    # A digital certificate's own digest is an identification, unlike that of the one which it replaces.
    before = rb"</dcc:issuer>\s*<dcc:value>" if name.endswith(".xml") else rb"provebook-digest:"
    pattern = before + rb"([0-9a-f]{64})"
    return {each.decode() for each in re.findall(pattern, content)}
