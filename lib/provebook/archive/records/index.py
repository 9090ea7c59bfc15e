"""This module shows the ledger to people: as `outputs/index.html`, as a spreadsheet, and as documents to print."""

import datetime
import io
import re
from collections.abc import Sequence
from functools import cache
from html import escape
from pathlib import Path
from urllib.parse import quote

from provebook.archive.ledger.consistency import withdrawal_problem
from provebook.archive.ledger.entries import Entry
from provebook.archive.ledger.event_log import WITHDRAWAL_NOTICE, Ledger
from provebook.archive.ledger.removals import removal_text, why_absent
from provebook.basis.errors import BadInput
from provebook.basis.held_files import retry_while_locked
from provebook.basis.messages import in_language, say
from provebook.reports.blocks import Cell, table
from provebook.reports.html import page
from provebook.reports.language import Language
from provebook.reports.xlsx import plain_spreadsheet
from provebook.results.accessors import CERTIFICATES, NUMBERED_DOCUMENTS, document_file
from provebook.version import __version__

from .checksums import check_sums

INDEX = "index.html"
_HEADER = (
    "date",
    "document_number",
    "customer",
    "serial",
    "item_name",
    "conclusion",
    "valid_until",
    "status",
    "record",
)
# This matches the page's stamp, such as `data-ledger="0.4.0 zh 12 DIGEST"`. The stamp gives the release and language
# of the page, the number of the ledger's lines that the page shows, and the head of the chain after those lines.
_STAMP = re.compile(rb'data-ledger="(?P<edition>.*?) (?P<line_count>\d+) (?P<head>\w+)"')
# This script hides the rows that lack any of the words in the page's search box.
_SEARCH_SCRIPT = """
const box = document.querySelector("input"), rows = [...document.querySelectorAll("tbody tr")];
const fold = text => text.normalize("NFKC").toLowerCase();
const texts = rows.map(row => fold([...row.cells].map(cell => cell.textContent).join(" ")));
box.addEventListener("input", () => {
  const words = fold(box.value).split(/\\s+/);
  rows.forEach((row, at) => { row.hidden = !words.every(word => texts[at].includes(word)); });
});
"""


def _status_text(words: Language, ledger: Ledger, entry: Entry) -> str:
    """Return a record's status, with the day and reason of its withdrawal, or the record that superseded it."""
    detail = ""
    if withdrawal := ledger.withdrawals.get(entry.record):
        detail = f"{withdrawal.since or withdrawal.on} {withdrawal.reason}"
    elif successor := ledger.successors.get(entry.record):
        detail = successor.record
    status = words.name(f"status_{ledger.status(entry.record)}") + words.in_brackets(detail)
    if removal := ledger.removal_of(entry.record):
        status += words.in_brackets(in_language(removal_text(removal), words.code))
    return status


def _cell_texts(words: Language, ledger: Ledger, entry: Entry) -> list[str]:
    """Return an entry's text for each column of `_HEADER`."""
    conclusion = words.name(entry.shown_verdict)
    if entry.what_if:
        conclusion += words.in_brackets(words.name("what_if"))
    elif entry.specimen:
        conclusion += words.in_brackets(words.text("specimen"))
    return [
        entry.date,
        entry.number,
        entry.customer,
        entry.serial,
        words.name(entry.family) + words.in_brackets(entry.kind if entry.is_of_a_notebook else ""),
        conclusion,
        entry.valid_until,
        _status_text(words, ledger, entry),
        entry.record,
    ]


@cache
def _links_template(language: str, document: str, is_of_a_notebook: bool) -> str:
    """Return the HTML links to a record's files, with `{0}` in place of the record's folder."""
    words = Language(language)
    labels = {}
    if document in NUMBERED_DOCUMENTS:
        labels[document_file(document)] = words.text(document)
    labels["report.html"] = words.name("report_page")
    if not is_of_a_notebook:
        labels["record.pdf"] = words.name("record")
        labels["record.xlsx"] = "xlsx"
    if document in CERTIFICATES:
        labels["dcc.xml"] = "xml"
    return " ".join(f'<a href="{{0}}/{file}">{label}</a>' for file, label in labels.items())


def _html_row(words: Language, ledger: Ledger, entry: Entry) -> bytes:
    """Return an entry's row as one line of HTML. The row's id starts with the date, so that rows sort by their date."""
    links = _links_template(words.code, entry.document, entry.is_of_a_notebook).format(quote(entry.record))
    if ledger.removal_of(entry.record):
        links = ""
    if entry.record in ledger.withdrawals:
        notice = quote(f"{ledger.withdrawals[entry.record].folder}/{WITHDRAWAL_NOTICE}")
        links = f'<a href="{notice}">{words.text("withdrawal")}</a> {links}'
    # For speed, the cells are escaped together. A NUL can separate them, since a job's text never has one.
    cells = escape("\0".join(_cell_texts(words, ledger, entry))).replace("\0", "<td>")
    row_id = escape(f"{entry.date}/{quote(entry.record)}")
    style = escape(f"{ledger.status(entry.record)} {entry.verdict}")
    return f'<tr id="{row_id}" class="{style}"><td>{cells}<td>{links}'.replace("\n", " ").encode()


def _existing_rows(ledger: Ledger, path: Path, edition: str) -> tuple[int, list[bytes]]:
    """Return how many lines of the ledger the existing page shows, and the page's rows.

    The rows are used again, so that one more record costs only one more row. A page of another release, language or
    ledger counts as empty.
    """
    content = path.read_bytes() if path.is_file() else b""
    above_rows, _, rest = content.partition(b"<tbody>\n")
    stamp = _STAMP.search(above_rows)
    if not stamp or stamp["edition"].decode() != edition:
        return 0, []
    line_count = int(stamp["line_count"])
    heads = ledger.chain.heads
    if not 0 < line_count <= len(heads) or heads[line_count - 1] != stamp["head"].decode():
        return 0, []
    rows, _, _ = rest.rpartition(b"\n</tbody>")
    return line_count, rows.split(b"\n")


def _page_around_rows(words: Language, ledger: Ledger, edition: str) -> tuple[bytes, bytes]:
    """Return the HTML that comes before the table's rows, and the HTML that comes after them."""
    header = "".join(f"<th>{words.name(key)}" for key in (*_HEADER, "files"))
    count = len(ledger.chain.heads)
    head = ledger.chain.head
    # A NUL marks the place of the rows.
    body = (
        f'<h1>{words.text("ledger")}</h1>\n<div class="provebook ledger" data-ledger="{edition} {count} {head}">\n'
        f'<input type="search" autofocus placeholder="{words.text("ledger_search")}">\n'
        f"<table><thead><tr>{header}</thead><tbody>\n\0\n</tbody></table></div>\n"
        f"<footer>{words.text('ledger_head', count=count, digest=head)}</footer>"
    )
    before, after = page(words.text("ledger"), words.code, body, script=_SEARCH_SCRIPT).encode().split(b"\0")
    return before, after


def write_index(ledger: Ledger, language: str) -> Path:
    """Bring `index.html` up to date, newest test first, and return its path. The caller must hold the store's lock."""
    words = Language(language)
    path = ledger.folder / INDEX
    edition = f"{__version__} {language}"
    lines_shown, rows = _existing_rows(ledger, path, edition)
    if lines_shown and lines_shown == len(ledger.chain.heads):
        return path
    changed_jobs = {entry.job for entry in ledger.entries_since(lines_shown)}
    for job in changed_jobs:
        rows += [_html_row(words, ledger, entry) for entry in ledger.of_job(job)]
    # A row's id stands before its class. A new row replaces the existing row that has the same id.
    rows_by_id = {row[: row.find(b" class=")]: row for row in rows}
    before, after = _page_around_rows(words, ledger, edition)
    temporary = path.with_name(f".{INDEX}")
    temporary.write_bytes(before + b"\n".join(sorted(rows_by_id.values(), reverse=True)) + after)
    return retry_while_locked(lambda: temporary.replace(path))


def ledger_spreadsheet(ledger: Ledger, entries: Sequence[Entry], language: str) -> bytes:
    """Return these entries as the content of an xlsx file."""
    words = Language(language)
    rows = []
    for entry in entries:
        texts = [*_cell_texts(words, ledger, entry), entry.digest]
        rows.append([Cell(text) for text in texts])
    grid = table([words.name(key) for key in (*_HEADER, "digest")], rows)
    return plain_spreadsheet(datetime.date.today(), [(words.text("ledger"), grid)])


def printable_documents(ledger: Ledger, entries: Sequence[Entry], superseded_too: bool) -> list[Path]:
    """Return the PDF of each entry's certificate or notice, and raise BadInput if one of them is damaged.

    For a withdrawn document, the notice of withdrawal is returned instead.
    """
    paths = []
    for entry in entries:
        if entry.document not in NUMBERED_DOCUMENTS:
            continue
        status = ledger.status(entry.record)
        if status == "withdrawn":
            withdrawal = ledger.withdrawals[entry.record]
            damaged_file = withdrawal_problem(ledger, withdrawal)
            paths.append(ledger.folder / withdrawal.folder / WITHDRAWAL_NOTICE)
        elif status == "current" or superseded_too:
            if ledger.removal_of(entry.record):
                raise BadInput(why_absent(ledger, entry.record))
            folder = ledger.folder / entry.record
            damaged_file = next((name for _, name in check_sums(folder)), "")
            paths.append(folder / document_file(entry.document))
        else:
            continue
        if damaged_file:
            raise BadInput(
                say(
                    "outputs/{record}: is damaged ({problem}), so nothing was gathered",
                    record=entry.record,
                    problem=damaged_file,
                )
            )
    return paths


def merged_pdf(paths: Sequence[Path]) -> bytes:
    """Return these PDFs as one, with a bookmark for each."""
    from pypdf import PdfWriter

    writer = PdfWriter()
    for path in paths:
        writer.append(path, outline_item=f"{path.parent.parent.name}/{path.parent.name}")
    stream = io.BytesIO()
    writer.write(stream)
    return stream.getvalue()
