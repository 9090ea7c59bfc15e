"""This module checks the record of a notebook job, and tells whether its job has changed since. It runs no notebook."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from provebook.archive.ledger.entries import Entry
from provebook.archive.ledger.event_log import LEDGER_FILE, UNREADABLE, Ledger
from provebook.archive.ledger.lookups import look_up
from provebook.basis import limits
from provebook.basis.messages import say
from provebook.inputs.jobs.loading import read_laboratory
from provebook.inputs.jobs.workbook import LAB_FILE, MANIFEST, SUMS, Files, is_revision, read_limited, revisions, sha256
from provebook.results.worksheet import NotebookResults, verdict_of_criteria
from provebook.version import __version__

from .checksums import check_sums, files_in, is_clutter, is_plain_file, read_record_file
from .environment import ENVIRONMENT
from .notebooks import Notebook, normalised_notebook, notebook_digest

# This matches a number in printed text, such as -1.5e-3.
_NUMBER = re.compile(r"(-?\d+\.?\d*(?:e[-+]?\d+)?)")
# This matches what differs from run to run or is only layout: an address in memory, a style sheet, a tag.
_INCIDENTAL = re.compile(r"0x[0-9a-fA-F]{6,}|<style.*?</style>|</?[a-z][^<>]*>", re.DOTALL)


def notebook_place(name: str) -> str:
    return f"notebooks/{name}.ipynb"


def stored_inputs(record: Path) -> dict[str, bytes]:
    """Return the files under a record's `inputs/`. A link is never followed."""
    inputs = {}
    for name, path in files_in(record).items():
        if name.startswith("inputs/") and is_plain_file(path) and not is_clutter(name):
            inputs[name.removeprefix("inputs/")] = read_limited(path, name, limits.UNPACKED_BYTES)
    return inputs


def stored_notebook(inputs: dict[str, bytes], results: NotebookResults) -> Notebook:
    return normalised_notebook(json.loads(inputs[notebook_place(results["notebook"])]), executed=False)


def records_among(names: Any) -> list[str]:
    """Return the records, as `NAME/001`, whose results are among these places."""
    parts = [name.split("/") for name in names]
    found = [path[1:3] for path in parts if len(path) > 3 and path[0] == "outputs" and is_revision(path[2])]
    return sorted({"/".join(record) for record in found})


def newest_revisions(workbook: Path, records: list[str]) -> dict[str, str]:
    """Return the newest revision that the job of each of these records has now."""
    newest = {}
    for record in records:
        job = record.partition("/")[0]
        newest[job] = "".join(revision.name for revision in revisions(workbook / "outputs" / job)[-1:])
    return newest


def reads_the_same(workbook: Path, ledger: Ledger, entry: Entry) -> bool:
    """Tell whether a sound record's job would read the same files and records today. Its notebook is left aside."""
    record = ledger.folder / entry.record
    try:
        if check_sums(record):
            return False
        results = json.loads(read_record_file(record, "results.json"))
        manifest = json.loads(read_limited(record / "inputs" / MANIFEST, MANIFEST))
        # The ledger grows with every record, this one included. As for a verification, lab.yaml changes nothing.
        logo = read_laboratory(Files(record / "inputs", ""))[0].logo
        left_aside = (MANIFEST, LAB_FILE, logo, notebook_place(results["notebook"]), f"outputs/{LEDGER_FILE}")
        for name, digest in results["files"].items():
            if name not in left_aside and sha256(read_limited(workbook / name, name, limits.UNPACKED_BYTES)) != digest:
                return False
        if newest_revisions(workbook, results["records"]) != manifest["newest"]:
            return False
        return all(look_up(ledger, question) == answer for question, answer in manifest["lookups"].items())
    except UNREADABLE:
        return False


def problems_of(record: Path, results: NotebookResults, digest: str) -> Iterator[tuple[str, str]]:
    """Yield the kind and the detail of whatever disagrees within a record, even if its checksums were redone."""
    from provebook.reports.worksheet_report import WORD_REPORT

    inputs = stored_inputs(record)
    expected = {"results.json", "analysis.ipynb", "report.html", ENVIRONMENT, SUMS}
    expected |= {f"inputs/{name}" for name in results["files"]} | ({WORD_REPORT} if results["word"] else set())
    present = {name for name in files_in(record) if not is_clutter(name)}
    yield from (("file_missing", name) for name in sorted(expected - present))
    yield from (("file_added", name) for name in sorted(present - expected))
    if expected - present:
        return
    for name, stored_digest in results["files"].items():
        if sha256(inputs.get(name, b"")) != stored_digest:
            yield "results_differ", f"files.{name}"
    if results["verdict"] != verdict_of_criteria(results["criteria"]):
        yield "results_differ", "verdict"

    executed = json.loads(read_record_file(record, "analysis.ipynb"))
    cells = [cell for cell in executed["cells"] if "injected-parameters" not in cell["metadata"].get("tags", ())]
    digests = {notebook_digest(normalised_notebook({"cells": cells}, executed=False)), results["notebook_digest"]}
    if digests != {notebook_digest(stored_notebook(inputs, results))}:
        yield "documents_differ", say("analysis.ipynb: is not the notebook that the results name")
    for name in _reports_that_differ(record, results, executed, digest):
        yield "documents_differ", say("{file}: is not what the results give", file=name)


def _reports_that_differ(record: Path, results: NotebookResults, executed: Notebook, digest: str) -> Iterator[str]:
    """Yield each report that is not the one that the results give. Of another release's, only the digest is read."""
    from provebook.reports.report import notebook_body
    from provebook.reports.word import word_text
    from provebook.reports.worksheet_report import WORD_REPORT, worksheet_page, worksheet_word

    is_of_this_release = results["version"] == __version__
    page = read_record_file(record, "report.html").decode()
    rebuilt = worksheet_page(results, notebook_body(executed, results["language"])) if is_of_this_release else page
    if digest not in page or _plain_text(page) != _plain_text(rebuilt):
        yield "report.html"
    if results["word"]:
        try:
            text = word_text(read_record_file(record, WORD_REPORT))
        except Exception:  # A damaged document fails in any way that its parser can.
            text = ""
        if digest not in text or (is_of_this_release and text != word_text(worksheet_word(results))):
            yield WORD_REPORT


def _plain_text(markup: str) -> str:
    return " ".join(_INCIDENTAL.sub(" ", markup).split())


def _printed_text(cell: dict[str, Any]) -> str:
    texts = []
    for output in cell.get("outputs", ()):
        data = output.get("data", {})
        if not any(kind.startswith("image/") for kind in data):
            shown = data.get("text/html") or data.get("text/markdown") or data.get("text/plain") or output.get("text")
            texts.append("".join(shown or ""))
    return _plain_text(" ".join(texts))


def _says_the_same(stored: str, new: str) -> bool:
    """Tell whether two texts agree, apart from the last digits in which two processors may differ."""
    stored_pieces = _NUMBER.split(stored)
    new_pieces = _NUMBER.split(new)
    if stored_pieces[::2] != new_pieces[::2]:
        return False
    numbers = zip(stored_pieces[1::2], new_pieces[1::2], strict=True)
    return all(a == b or math.isclose(float(a), float(b), rel_tol=1e-9, abs_tol=1e-12) for a, b in numbers)


def first_differing_cell(stored: Notebook, new: Notebook) -> int | None:
    """Return the count of the first cell that prints another text or table in the second run. Pictures are left out."""
    for stored_cell, new_cell in zip(stored["cells"], new["cells"], strict=False):
        if not _says_the_same(_printed_text(stored_cell), _printed_text(new_cell)):
            return int(new_cell.get("execution_count") or 0)
    return None if len(stored["cells"]) == len(new["cells"]) else 0
