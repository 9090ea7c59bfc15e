"""This module reads what a document says, since other library versions may write the same document as other bytes."""

import html
import io
import json
import logging
import re
import zipfile

from provebook.inputs.sheets.grids import spreadsheet_grids
from provebook.reports.report import notebook_body

_CHART = re.compile(r"(?s)<svg.*?</svg>")  # This matches a whole chart, from `<svg` to `</svg>`.
_TAG = re.compile(r"<[^>]*>")  # This matches a tag such as `<td class="pass">`.
# This matches `provebook-digest:DIGEST` in a document's metadata.
_DIGEST_IN_METADATA = re.compile(rb"provebook-digest:([0-9a-f]{64})")
# This matches `</dcc:issuer><dcc:value>DIGEST`. A digital certificate gives its own digest as an identification, which
# has an issuer. It gives the digest of a certificate that it replaces in another way.
_DIGEST_IN_XML = re.compile(rb"</dcc:issuer>\s*<dcc:value>([0-9a-f]{64})")
_MOST_METADATA_BYTES = 100_000


def without_whitespace(text: str) -> str:
    return "".join(text.split())


def _visible_text(page: str) -> str:
    """Return a page's text without whitespace. Charts are left out, since matplotlib decides their ticks and layout."""
    without_charts = _CHART.sub("", page)
    without_tags = _TAG.sub("", without_charts)
    return without_whitespace(html.unescape(without_tags))


def pdf_text(stream: io.BytesIO) -> tuple[str, dict[str, list[bytes]]]:
    """Return the text of a PDF, and its attachments by name."""
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.ERROR)
    reader = PdfReader(stream)
    text = "\n".join(page.extract_text() for page in reader.pages)
    return text, dict(reader.attachments)


def comparable_content(name: str, content: bytes, language: str) -> object:
    """Return a value that is equal for two files of this name if they say the same."""
    if name.endswith(".pdf"):
        text, attachments = pdf_text(io.BytesIO(content))
        return without_whitespace(text), attachments
    if name.endswith(".xlsx"):
        return [grid.rows for grid in spreadsheet_grids(name, content, "")]
    if name.endswith(".ipynb"):
        return _visible_text(notebook_body(json.loads(content), language))
    if name.endswith(".html"):
        return _visible_text(content.decode())
    return content


def stamped_digests(name: str, content: bytes) -> set[str]:
    """Return the digests of results that a PDF, spreadsheet, page or digital certificate carries in its metadata."""
    if name.endswith(".xlsx"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open("docProps/core.xml") as stream:
            content = stream.read(_MOST_METADATA_BYTES)
    pattern = _DIGEST_IN_XML if name.endswith(".xml") else _DIGEST_IN_METADATA
    return {digest.decode() for digest in pattern.findall(content)}
