"""This module checks that a stored record's files, results and documents agree with each other.

Only the installed code runs, and only the record's own files are read.
"""

import io
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from provebook.analysis.calculation import recalculate, restore_verification
from provebook.analysis.phrases import phrases_of
from provebook.basis.errors import BadInput
from provebook.basis.messages import in_both_languages, joined, say
from provebook.basis.releases import as_released, releases_after, version_number
from provebook.inputs.jobs.loading import load
from provebook.inputs.jobs.logo import read_logo
from provebook.inputs.jobs.restoring import UnstoredTableRefused
from provebook.inputs.jobs.workbook import SUMS, Files, StoredFiles, sha256
from provebook.regulations import PROCEDURES
from provebook.reports.dcc import digital_certificate
from provebook.reports.documents import document_names
from provebook.reports.report import analysis_report
from provebook.results.accessors import CERTIFICATES
from provebook.results.content import Results
from provebook.results.worksheet import NotebookResults, is_of_a_notebook
from provebook.version import __version__

from . import current_rules
from .checksums import check_sums, files_in, is_clutter, read_record_file
from .comparison import differences
from .document_content import comparable_content, pdf_text, stamped_digests
from .environment import ENVIRONMENT, installed_versions, read_environment
from .notebook_records import problems_of
from .old_documents import missing_statements

NOTEBOOK = "analysis.ipynb"
REPORT = "report.html"
_MOST_DIFFERENCES = 20
_MOST_MISSING_STATEMENTS = 5


class Problem(NamedTuple):
    """One thing that an audit found wrong."""

    kind: str  # This is a key in the catalogue of words.
    detail: str
    stored: Any = None
    recalculated: Any = None


@dataclass
class Audit:
    """What the audit of one record has found.

    Attributes
    ----------
    upstream
        For each record that this one rests on, such as `outputs/NAME/001`, the digest of this record's copy of it.
    same_environment
        Whether the installed libraries are those that made the record, so that documents must agree byte for byte.
    later
        Remarks on what this release would add, judge differently or refuse.
    corrected
        How many of the problems are readings or numbers that a later release corrected.
    verified
        The note that says how far the documents of another release were checked.
    standing
        The record's status, if its ledger is at hand: `current`, `superseded` or `withdrawn`.
    is_unverified
        Whether it is the record of a notebook job whose notebook has not been run again.
    removed
        It is `moved` or `lost` if the ledger says so of a record that is not there, and is otherwise empty.
    """

    record: Path
    digest: str = ""
    version: str = ""
    procedure: str = ""
    verdict: str = ""
    certificate: str = ""
    upstream: dict[str, str] = field(default_factory=dict)
    same_environment: bool = False
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    later: list[str] = field(default_factory=list)
    corrected: int = 0
    verified: str = ""
    standing: str = ""
    is_unverified: bool = False
    removed: str = ""

    @property
    def status(self) -> str:
        """The kind of the first problem. With none it is `reproduced`, `intact` (unverified), `moved` or `lost`."""
        if self.problems:
            return self.problems[0].kind
        if self.removed:
            return self.removed
        return "intact" if self.is_unverified else "reproduced"

    def add(self, kind: str, detail: str, stored: Any = None, recalculated: Any = None) -> None:
        """Add a problem."""
        self.problems.append(Problem(kind, detail, stored, recalculated))


def audit_record(record: Path) -> Audit:
    """Return the quick audit of a record, which recalculates its results but does not run its notebook."""
    audit = Audit(record)
    try:
        _examine(audit)
    except (BadInput, OSError) as error:
        audit.add("unreadable", str(error))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError) as error:
        raised = f"{type(error).__name__}: {error}"
        audit.add("unreadable", say("results.json: not the results of a provebook record ({error})", error=raised))
    return audit


def _examine_notebook_record(audit: Audit, stored: NotebookResults) -> None:
    """Check what can be checked of a notebook job's record without running its notebook."""
    audit.is_unverified = True
    for kind, detail in problems_of(audit.record, stored, audit.digest):
        if Problem(kind, detail) not in audit.problems:
            audit.add(kind, detail)
    if not audit.problems and (version := read_environment(audit.record).get("provebook")) != audit.version:
        audit.add("results_differ", say("version, against {file}", file=ENVIRONMENT), audit.version, version)
    for name in stored["records"]:
        if digest := stored["files"].get(f"outputs/{name}/results.json"):
            audit.upstream[f"outputs/{name}"] = digest


def _examine(audit: Audit) -> None:
    """Check the record's checksums, results and documents, and add what is wrong to the audit."""
    record = audit.record
    for kind, file_name in check_sums(record):
        audit.add(kind, file_name)
    content = read_record_file(record, "results.json")
    stored = json.loads(content)
    audit.digest = sha256(content)
    # The three are set together, so that none is set if one of them is missing.
    audit.version, audit.procedure, audit.verdict = (str(stored[key]) for key in ("version", "procedure", "verdict"))
    audit.certificate = str(stored["record"].get("certificate", ""))
    if stored["format"] != 1:
        detail = say("results.json: is of format {format}; update provebook", format=stored["format"])
        audit.add("unreadable", detail)
        return
    if is_of_a_notebook(stored):
        _examine_notebook_record(audit, stored)
        return
    environment = read_environment(record) if (record / ENVIRONMENT).exists() else {}
    audit.same_environment = all(environment.get(name) == version for name, version in installed_versions().items())
    same_numpy = environment.get("numpy") == installed_versions()["numpy"]
    input_files = _check_results(audit, stored, same_numpy)
    _check_files_and_digests(audit, stored, input_files)
    if not audit.problems:
        _check_documents(audit, stored)
    if environment.get("provebook", audit.version) != audit.version:
        detail = say("version, against {file}", file=ENVIRONMENT)
        audit.add("results_differ", detail, audit.version, environment["provebook"])
    if releases_after(audit.version) and not audit.problems:
        _check_under_current_rules(audit, stored)


def _is_known_release(version: str) -> bool:
    """Tell whether a version is the installed release or an earlier one, so that its rules are known here."""
    stored_release = version_number(version)
    installed_release = version_number(__version__)
    return stored_release is not None and installed_release is not None and stored_release <= installed_release


def _check_results(audit: Audit, stored: Results, same_numpy: bool) -> Files | None:
    """Recalculate a record under the rules of the release that stored it, and add each difference to the audit.

    Return the input files that were read, or None if the inputs cannot be calculated.
    """
    kind = "results_differ" if _is_known_release(audit.version) else "version_differs"
    versions = ""
    if audit.version != __version__:
        versions = say(
            " (stored by {stored}, recalculated by {installed})", stored=audit.version, installed=__version__
        )

    try:
        with as_released(audit.version):
            if releases_after(audit.version):
                verification = restore_verification(audit.record, stored)
            else:
                verification = load(StoredFiles(audit.record / "inputs"), PROCEDURES)
            new = recalculate(verification, simulate=True)
    except BadInput as error:
        if isinstance(error, UnstoredTableRefused):
            kind = "version_differs"
        audit.add(kind, say("the inputs cannot be calculated{versions}: {error}", versions=versions, error=error))
        return None
    audit.upstream = {link["record"]: link["digest"] for link in (*new["chain"].values(), *new["previous"])}
    all_differences = differences(stored, new, same_numpy)
    if versions and any(".trace" in difference.path for difference in all_differences):
        kind = "version_differs"  # A log is not stored, so today's reader has read it, and has found other flows.
    for path, stored_value, new_value in all_differences[:_MOST_DIFFERENCES]:
        # Another version cannot explain an input file that is not the one which the results name.
        path_kind = "results_differ" if path.startswith("files.") else kind
        audit.add(path_kind, path + versions, stored_value, new_value)
    unlisted = len(all_differences) - _MOST_DIFFERENCES
    if unlisted > 0:
        audit.notes.append(say("{count} further differences are not listed", count=unlisted))
    return verification.files


def _check_under_current_rules(audit: Audit, stored: Results) -> None:
    """Add what this release would correct or judge differently in the record of an earlier release."""
    old_record = current_rules.OldRecord(audit.record, stored)
    for detail, stored_value, new_value in old_record.corrections():
        audit.add("version_differs", detail, stored_value, new_value)
        audit.corrected += 1
    audit.later = list(old_record.remarks())


def _check_statements(audit: Audit, stored: Results, names: Iterable[str]) -> None:
    """Check that these documents, which another version made, state the stored results."""
    for name in names:
        try:
            missing = missing_statements(name, read_record_file(audit.record, name), stored)
        except Exception as error:  # A damaged document can make its parser raise any error.
            detail = say("{file}: does not state anything that can be read ({error})", file=name, error=error)
            audit.add("documents_differ", detail)
            continue
        if missing:
            what = ", ".join(missing[:_MOST_MISSING_STATEMENTS])
            audit.add("documents_differ", say("{file}: does not state {what}", file=name, what=what))


def _note_what_is_verified(audit: Audit, read_documents: Iterable[str], unread_documents: Sequence[str] = ()) -> None:
    """Note how far another release's documents were checked, in place of any earlier such note.

    The `unread_documents` were checked only by the digest that they carry.
    """
    rest = ""
    if unread_documents:
        rest = say(", and the figures in {files} (use --full)", files=", ".join(unread_documents))
    names = [say("the head of {file}", file=name) if name == REPORT else name for name in read_documents]
    audit.notes = [note for note in audit.notes if note != audit.verified]
    audit.verified = say(
        "stored by provebook {version}, whose documents this release cannot rebuild. Verified: that each "
        "carries the digest of these results, and the item, validity, conclusion and certified values in "
        "{files}. Not verified: their other text, tables and charts{rest}",
        version=audit.version,
        files=joined(in_both_languages(", ", "、"), names),
        rest=rest,
    )
    audit.notes.append(audit.verified)


def _check_document(audit: Audit, name: str, reason: str, is_right: Callable[[str, bytes], bool]) -> None:
    """Add a problem with this reason unless `is_right` accepts the document's name and content.

    A document that already has such a problem gets no second one.
    """
    try:
        if is_right(name, read_record_file(audit.record, name)):
            return
    except Exception as error:  # A damaged document can make its parser raise any error.
        reason = say("cannot be read ({error})", error=error)
    for problem in audit.problems:
        if problem.kind == "documents_differ" and problem.detail.startswith(name):
            return
    audit.add("documents_differ", joined(in_both_languages(": ", "："), [name, reason]))


def _documents_of(stored: Results) -> list[str]:
    return [*document_names(stored), REPORT]


def _check_files_and_digests(audit: Audit, stored: Results, input_files: Files | None) -> None:
    """Check which files the record has, and which digest each document carries. Rewritten checksums hide neither."""
    documents = _documents_of(stored)
    present = set(files_in(audit.record))
    expected = {*documents, NOTEBOOK, ENVIRONMENT, SUMS, "results.json"}
    if input_files:
        expected |= {f"inputs/{name}" for name in input_files.snapshot()}
    else:
        expected |= {name for name in present if name.startswith("inputs/")}
    added = {name for name in present - expected if not is_clutter(name)}
    for kind, names in (("file_missing", expected - present), ("file_added", added)):
        for name in sorted(names):
            if Problem(kind, name) not in audit.problems:
                audit.add(kind, name)

    def carries_digest(name: str, content: bytes) -> bool:
        return audit.digest in stamped_digests(name, content)

    for name in documents:
        if name in present:
            _check_document(audit, name, say("carries the digest of other results"), carries_digest)


def _check_documents(audit: Audit, stored: Results) -> None:
    """Check the digital certificate and the report against the results. The PDFs and spreadsheet need a full audit."""
    documents = _documents_of(stored)
    if audit.version != __version__:
        read_documents = [name for name in documents if name.endswith((".xml", ".html"))]
        unread_documents = [name for name in documents if name not in read_documents]
        _check_statements(audit, stored, read_documents)
        _note_what_is_verified(audit, read_documents, unread_documents)
        return

    def is_rebuilt_certificate(name: str, content: bytes) -> bool:
        return content == digital_certificate(phrases_of(stored), audit.digest)

    def is_rebuilt_report(name: str, content: bytes) -> bool:
        notebook = json.loads(read_record_file(audit.record, NOTEBOOK))
        rebuilt = analysis_report(notebook, phrases_of(stored)).encode()
        return _same_document(audit, name, content, rebuilt, stored["language"])

    if "dcc.xml" in documents:
        _check_document(audit, "dcc.xml", say("is not what the results give"), is_rebuilt_certificate)
    _check_document(audit, REPORT, say("is not what the results and {file} give", file=NOTEBOOK), is_rebuilt_report)


def _same_document(audit: Audit, name: str, stored: bytes, rebuilt: bytes, language: str) -> bool:
    """Tell whether two documents agree: in their bytes, or in their text if other library versions stored one."""
    if stored == rebuilt:
        return True
    if audit.same_environment:
        return False
    return comparable_content(name, stored, language) == comparable_content(name, rebuilt, language)


def read_documents_in_full(audit: Audit) -> None:
    """Complete the full audit of another version's record, whose notebook cannot give the same documents again."""
    stored = json.loads(read_record_file(audit.record, "results.json"))
    unread_documents = [name for name in document_names(stored) if name.endswith((".pdf", ".xlsx"))]
    _check_statements(audit, stored, unread_documents)
    if stored["document"] in CERTIFICATES:
        expected_attachments = {"dcc.xml": [read_record_file(audit.record, "dcc.xml")]}

        def has_expected_attachments(name: str, content: bytes) -> bool:
            _, attachments = pdf_text(io.BytesIO(content))
            return attachments == expected_attachments

        _check_document(audit, "certificate.pdf", say("has another dcc.xml"), has_expected_attachments)
    _note_what_is_verified(audit, _documents_of(stored))


def compare_rebuilt(audit: Audit, rebuilt: Path) -> None:
    """Compare a record's documents with those in `rebuilt`, which the installed notebook made from the same inputs."""
    from provebook.reports.files import build_documents  # It is slow to load, and a quick audit makes no document.

    rebuilt_results = read_record_file(rebuilt, "results.json")
    stored = json.loads(read_record_file(audit.record, "results.json"))
    if not audit.same_environment:
        audit.notes.append(
            say("stored with other library versions, so documents are compared by their text, not their bytes")
        )
    names = [*document_names(json.loads(rebuilt_results)), NOTEBOOK]
    rebuilt_files = {name: read_record_file(rebuilt, name) for name in names}
    if sha256(rebuilt_results) != audit.digest:
        # Another processor or Python rounds the last digits differently, and the documents print the stored digest.
        logo = read_logo(StoredFiles(audit.record / "inputs"), stored["laboratory"].get("logo"))
        rebuilt_files |= build_documents(phrases_of(stored), logo)
        audit.same_environment = False
    if _has_other_notebook(audit.record, rebuilt_files[NOTEBOOK]):
        del rebuilt_files[NOTEBOOK]
        audit.notes.append(
            say(
                "made with a workbook's own notebook, which is never run: only the head of {file} is verified",
                file=REPORT,
            )
        )

    def is_as_rebuilt(name: str, content: bytes) -> bool:
        return _same_document(audit, name, content, rebuilt_files[name], stored["language"])

    for name in rebuilt_files:
        _check_document(audit, name, say("differs from the one rebuilt"), is_as_rebuilt)


def _has_other_notebook(record: Path, installed_notebook: bytes) -> bool:
    """Tell whether a record's notebook can be read and has other cells than the installed one."""
    try:
        return _cell_sources(read_record_file(record, NOTEBOOK)) != _cell_sources(installed_notebook)
    except (ValueError, LookupError, TypeError):
        return False


def _cell_sources(notebook: bytes) -> list[str]:
    return ["".join(cell["source"]) for cell in json.loads(notebook)["cells"]]
