"""The ledger for people: `outputs/index.html`, a spreadsheet, and the documents gathered for printing."""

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
from provebook.basis.errors import BadInput
from provebook.basis.held_files import retry_while_locked
from provebook.basis.messages import say
from provebook.reports.blocks import Cell, table
from provebook.reports.html import page
from provebook.reports.language import Language
from provebook.reports.xlsx import plain_workbook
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
_SEARCH = """
const box = document.querySelector("input"), rows = [...document.querySelectorAll("tbody tr")];
const fold = text => text.normalize("NFKC").toLowerCase();
const texts = rows.map(row => fold([...row.cells].map(cell => cell.textContent).join(" ")));
box.addEventListener("input", () => {
  const words = fold(box.value).split(/\\s+/);
  rows.forEach((row, at) => { row.hidden = !words.every(word => texts[at].includes(word)); });
});
"""


def _status(words: Language, ledger: Ledger, entry: Entry) -> str:
    withdrawal, successor = ledger.withdrawals.get(entry.record), ledger.successors.get(entry.record)
    said = f"{withdrawal.since or withdrawal.on} {withdrawal.reason}" if withdrawal else ""
    return words.name(f"status_{ledger.status(entry.record)}") + words.aside(
        said or (successor.record if successor else "")
    )


def _texts(words: Language, ledger: Ledger, entry: Entry) -> list[str]:
    """Under `_HEADER`."""
    conclusion = words.name(entry.shown_verdict)
    conclusion += words.aside(
        words.name("what_if") if entry.what_if else words.text("specimen") if entry.specimen else ""
    )
    named = [entry.date, entry.number, entry.customer, entry.serial, words.name(entry.family), conclusion]
    return [*named, entry.valid_until, _status(words, ledger, entry), entry.record]


@cache
def _links(language: str, document: str) -> str:
    """With `{0}` for the record's folder."""
    words = Language(language)
    files = {f"{document}.pdf": words.text(document)} if document in ("certificate", "notice") else {}
    files |= {"report.html": words.name("report_page"), "record.pdf": words.name("record"), "record.xlsx": "xlsx"}
    files |= {"dcc.xml": "xml"} if document == "certificate" else {}
    return " ".join(f'<a href="{{0}}/{name}">{text}</a>' for name, text in files.items())


def _row(words: Language, ledger: Ledger, entry: Entry) -> bytes:
    links = _links(words.code, entry.document).format(quote(entry.record))
    if entry.record in ledger.withdrawals:
        notice = quote(f"{ledger.withdrawals[entry.record].folder}/{WITHDRAWAL_NOTICE}")
        links = f'<a href="{notice}">{words.text("withdrawal")}</a> {links}'
    cells = escape("\0".join(_texts(words, ledger, entry))).replace("\0", "<td>")  # a job's text never has a NUL
    key, style = escape(f"{entry.date}/{quote(entry.record)}"), escape(f"{ledger.status(entry.record)} {entry.verdict}")
    return f'<tr id="{key}" class="{style}"><td>{cells}<td>{links}'.replace("\n", " ").encode()


def _rows_there(ledger: Ledger, path: Path, edition: str) -> tuple[int, list[bytes]]:
    """How many lines of the ledger the page has taken in, and its rows; so that one more record costs one more row."""
    head, _, rest = (path.read_bytes() if path.is_file() else b"").partition(b"<tbody>\n")
    stamp = re.search(rb'data-ledger="(.*?) (\d+) (\w+)"', head)
    count = int(stamp[2]) if stamp and stamp[1].decode() == edition else 0
    if stamp and count and ledger.chain.heads[count - 1 : count] == [stamp[3].decode()]:
        return count, rest.rpartition(b"\n</tbody>")[0].split(b"\n")
    return 0, []


def write_index(ledger: Ledger, language: str) -> Path:
    """Newest test first. The caller holds the store's lock."""
    words, path, edition = Language(language), ledger.folder / INDEX, f"{__version__} {language}"
    count, there = _rows_there(ledger, path, edition)
    if count and count == len(ledger.chain.heads):
        return path
    jobs = {each.job for each in ledger.entries_since(count)}
    fresh = [_row(words, ledger, each) for job in jobs for each in ledger.of_job(job)]
    rows = {row[: row.find(b" class=")]: row for row in there + fresh}
    header = "".join(f"<th>{words.name(key)}" for key in (*_HEADER, "files"))
    count, head = len(ledger.chain.heads), ledger.chain.head
    body = (
        f'<h1>{words.text("ledger")}</h1>\n<div class="provebook ledger" data-ledger="{edition} {count} {head}">\n'
        f'<input type="search" autofocus placeholder="{words.text("ledger_search")}">\n'
        f"<table><thead><tr>{header}</thead><tbody>\n\0\n</tbody></table></div>\n"
        f"<footer>{words.text('ledger_head', count=count, digest=head)}</footer>"
    )
    above, below = page(words.text("ledger"), language, body, script=_SEARCH).encode().split(b"\0")
    written = path.with_name(f".{INDEX}")
    written.write_bytes(above + b"\n".join(sorted(rows.values(), reverse=True)) + below)
    return retry_while_locked(lambda: written.replace(path))


def ledger_spreadsheet(ledger: Ledger, entries: Sequence[Entry], language: str) -> bytes:
    words = Language(language)
    rows = [[Cell(text) for text in (*_texts(words, ledger, each), each.digest)] for each in entries]
    grid = table([words.name(key) for key in (*_HEADER, "digest")], rows)
    return plain_workbook(datetime.date.today(), [(words.text("ledger"), grid)])


def printable_documents(ledger: Ledger, entries: Sequence[Entry], superseded_too: bool) -> list[Path]:
    """Each certificate or notice. A withdrawn one gives its notice of withdrawal in its place."""
    paths = []
    for entry in (each for each in entries if each.document in ("certificate", "notice")):
        status, folder = ledger.status(entry.record), ledger.folder / entry.record
        if status == "withdrawn":
            problem = withdrawal_problem(ledger, ledger.withdrawals[entry.record])
            paths.append(ledger.folder / ledger.withdrawals[entry.record].folder / WITHDRAWAL_NOTICE)
        elif status == "current" or superseded_too:
            problem = next((name for _, name in check_sums(folder)), "")
            paths.append(folder / f"{entry.document}.pdf")
        else:
            continue
        if problem:
            raise BadInput(
                say(
                    "outputs/{record}: is damaged ({problem}), so nothing was gathered",
                    record=entry.record,
                    problem=problem,
                )
            )
    return paths


def merged_pdf(paths: Sequence[Path]) -> bytes:
    from pypdf import PdfWriter

    writer, stream = PdfWriter(), io.BytesIO()
    for path in paths:
        writer.append(path, outline_item=f"{path.parent.parent.name}/{path.parent.name}")
    writer.write(stream)
    return stream.getvalue()
