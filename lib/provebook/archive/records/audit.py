"""Does a stored record hold together? Only the installed code runs, and only the record's own files are read."""

import io
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from provebook.analysis.calculation import recalculate, restore_verification
from provebook.analysis.phrases import phrases_of
from provebook.basis.errors import BadInput
from provebook.basis.messages import in_both_languages, joined, say
from provebook.basis.releases import as_released, releases_after, version_number
from provebook.inputs.jobs.loading import load
from provebook.inputs.jobs.restoring import UnstoredTableRefused
from provebook.inputs.jobs.workbook import SUMS, Files, StoredFiles, sha256
from provebook.regulations import PROCEDURES
from provebook.reports.dcc import digital_certificate
from provebook.reports.documents import document_names
from provebook.reports.report import analysis_report
from provebook.results.content import Results
from provebook.version import __version__

from . import current_rules
from .checksums import check_sums, files_in, is_clutter, read_record_file
from .comparison import differences
from .document_content import comparable_content, pdf_text, stamped_digests
from .environment import ENVIRONMENT, installed_versions, read_environment
from .old_documents import missing_statements

NOTEBOOK, REPORT = "analysis.ipynb", "report.html"
_MOST_DIFFERENCES = 20


class Problem(NamedTuple):
    kind: str  # a name in the catalogue
    detail: str
    stored: Any = None
    recalculated: Any = None


@dataclass
class Audit:
    record: Path
    digest: str = ""
    version: str = ""
    procedure: str = ""
    verdict: str = ""
    certificate: str = ""
    upstream: dict[str, str] = field(default_factory=dict)  # outputs/NAME/001 → the digest of the record's copy
    same_environment: bool = False
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    later: list[str] = field(default_factory=list)  # what this release would add, judge otherwise or stop
    corrected: int = 0  # how many of its problems are readings or numbers that a later release corrected
    verified: str = ""  # the note on how far another release's documents were checked
    standing: str = ""  # current, superseded or withdrawn, if its ledger is at hand

    @property
    def status(self) -> str:
        return self.problems[0].kind if self.problems else "reproduced"

    def add(self, kind: str, detail: str, stored: Any = None, recalculated: Any = None) -> None:
        self.problems.append(Problem(kind, detail, stored, recalculated))


def audit_record(record: Path) -> Audit:
    audit = Audit(record)
    try:
        _examine(audit)
    except (BadInput, OSError) as error:
        audit.add("unreadable", str(error))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError) as error:
        raised = f"{type(error).__name__}: {error}"
        audit.add("unreadable", say("results.json: not the results of a provebook record ({error})", error=raised))
    return audit


def _examine(audit: Audit) -> None:
    record = audit.record
    audit.problems += [Problem(*each) for each in check_sums(record)]
    content = read_record_file(record, "results.json")
    audit.digest, stored = sha256(content), json.loads(content)
    audit.version, audit.procedure, audit.verdict = (str(stored[key]) for key in ("version", "procedure", "verdict"))
    audit.certificate = str(stored["record"].get("certificate", ""))
    if stored["format"] != 1:
        newer = say("results.json: is of format {format}; update provebook", format=stored["format"])
        audit.add("unreadable", newer)
        return
    environment = read_environment(record) if (record / ENVIRONMENT).exists() else {}
    audit.same_environment = all(environment.get(name) == version for name, version in installed_versions().items())
    files = _recalculate(audit, stored, environment.get("numpy") == installed_versions()["numpy"])
    _check_documents(audit, stored, files)
    if environment.get("provebook", audit.version) != audit.version:
        detail = say("version, against {file}", file=ENVIRONMENT)
        audit.add("results_differ", detail, audit.version, environment["provebook"])
    if releases_after(audit.version) and not audit.problems:
        _against_today(audit, stored)


def _recalculate(audit: Audit, stored: Results, same_numpy: bool) -> Files | None:
    """Under the rules of the release that stored it. Those of a release that this one does not know cannot be had."""
    own, installed_release = version_number(audit.version), version_number(__version__)
    known = own is not None and installed_release is not None and own <= installed_release
    kind = "results_differ" if known else "version_differs"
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
    audit.upstream = {each["record"]: each["digest"] for each in (*new["chain"].values(), *new["previous"])}
    found = differences(stored, new, same_numpy)
    if versions and any(".trace" in difference.path for difference in found):
        kind = "version_differs"  # A log is not stored, so today's reader has read it, and has found other flows.
    for path, theirs, ours in found[:_MOST_DIFFERENCES]:
        # An input that is not the one the results name is no matter of versions.
        audit.add("results_differ" if path.startswith("files.") else kind, path + versions, theirs, ours)
    if len(found) > _MOST_DIFFERENCES:
        audit.notes.append(say("{count} further differences are not listed", count=len(found) - _MOST_DIFFERENCES))
    return verification.files


def _against_today(audit: Audit, stored: Results) -> None:
    today = current_rules.OldRecord(audit.record, stored)
    for detail, theirs, ours in today.corrections():
        audit.add("version_differs", detail, theirs, ours)
        audit.corrected += 1
    audit.later = list(today.remarks())


def _check_stated(audit: Audit, stored: Results, names: Iterable[str]) -> None:
    """Another version's documents, by the figures that they state."""
    for name in names:
        try:
            lacking = missing_statements(name, read_record_file(audit.record, name), stored)
        except Exception as error:  # a damaged document fails in any way that its parser can
            detail = say("{file}: does not state anything that can be read ({error})", file=name, error=error)
            audit.add("documents_differ", detail)
            continue
        if lacking:
            audit.add("documents_differ", say("{file}: does not state {what}", file=name, what=", ".join(lacking[:5])))


def _note_what_is_verified(audit: Audit, stated: Iterable[str], by_digest: Iterable[str] = ()) -> None:
    """In place of an earlier such note."""
    rest = say(", and the figures in {files} (use --full)", files=", ".join(by_digest)) if by_digest else ""
    names = [say("the head of {file}", file=name) if name == REPORT else name for name in stated]
    audit.notes = [each for each in audit.notes if each != audit.verified]
    audit.verified = say(
        "stored by provebook {version}, whose documents this release cannot rebuild. Verified: that each "
        "carries the digest of these results, and the item, validity, conclusion and certified values in "
        "{files}. Not verified: their other text, tables and charts{rest}",
        version=audit.version,
        files=joined(in_both_languages(", ", "、"), names),
        rest=rest,
    )
    audit.notes.append(audit.verified)


def _check(audit: Audit, name: str, reason: str, matches: Callable[[str, bytes], bool]) -> None:
    try:
        good = matches(name, read_record_file(audit.record, name))
    except Exception as error:  # a damaged document fails in any way that its parser can
        good, reason = False, say("cannot be read ({error})", error=error)
    if not good and not any(
        each.kind == "documents_differ" and each.detail.startswith(name) for each in audit.problems
    ):
        audit.add("documents_differ", joined(in_both_languages(": ", "："), [name, reason]))


def _check_documents(audit: Audit, stored: Results, files: Files | None) -> None:
    """What redone checksums cannot hide: which files there must be, and whose digest each carries."""
    documents, present = [*document_names(stored), REPORT], set(files_in(audit.record))
    expected = {*documents, NOTEBOOK, ENVIRONMENT, SUMS, "results.json"}
    expected |= (
        {f"inputs/{name}" for name in files.snapshot()}
        if files
        else {name for name in present if name.startswith("inputs/")}
    )
    added = {name for name in present - expected if not is_clutter(name)}
    for kind, names in (("file_missing", expected - present), ("file_added", added)):
        audit.problems += [Problem(kind, name) for name in sorted(names) if Problem(kind, name) not in audit.problems]
    for name in (each for each in documents if each in present):
        _check(
            audit,
            name,
            say("carries the digest of other results"),
            lambda name, content: audit.digest in stamped_digests(name, content),
        )
    if audit.problems:
        return
    if audit.version != __version__:
        readable = [each for each in documents if each.endswith((".xml", ".html"))]
        _check_stated(audit, stored, readable)
        _note_what_is_verified(audit, readable, [each for each in documents if each not in readable])
        return
    if "dcc.xml" in present:
        _check(
            audit,
            "dcc.xml",
            say("is not what the results give"),
            lambda _, content: content == digital_certificate(phrases_of(stored), audit.digest),
        )

    def page_matches(name: str, content: bytes) -> bool:
        return _same(
            audit,
            name,
            content,
            analysis_report(json.loads(read_record_file(audit.record, NOTEBOOK)), phrases_of(stored)).encode(),
            stored["language"],
        )

    _check(audit, REPORT, say("is not what the results and {file} give", file=NOTEBOOK), page_matches)


def _same(audit: Audit, name: str, stored: bytes, rebuilt: bytes, language: str) -> bool:
    if stored == rebuilt or audit.same_environment:
        return stored == rebuilt
    return comparable_content(name, stored, language) == comparable_content(name, rebuilt, language)


def read_documents_in_full(audit: Audit) -> None:
    """The full audit of another version's record, whose notebook cannot give the same documents again."""
    stored = json.loads(read_record_file(audit.record, "results.json"))
    _check_stated(audit, stored, (each for each in document_names(stored) if each.endswith((".pdf", ".xlsx"))))
    if stored["document"] == "certificate":
        attached = {"dcc.xml": [read_record_file(audit.record, "dcc.xml")]}
        _check(
            audit,
            "certificate.pdf",
            say("has another dcc.xml"),
            lambda _, pdf: pdf_text(io.BytesIO(pdf))[1] == attached,
        )
    _note_what_is_verified(audit, [*document_names(stored), REPORT])


def compare_rebuilt(audit: Audit, rebuilt: Path) -> None:
    """Against the record that the installed notebook has just made from the same inputs."""
    from provebook.reports.files import build_documents  # slow to load, and a quick audit makes no document

    new = read_record_file(rebuilt, "results.json")
    stored = json.loads(read_record_file(audit.record, "results.json"))
    if not audit.same_environment:
        audit.notes.append(
            say("stored with other library versions, so documents are compared by their text, not their bytes")
        )
    fresh = {name: read_record_file(rebuilt, name) for name in (*document_names(json.loads(new)), NOTEBOOK)}
    if sha256(new) != audit.digest:
        # Another processor or Python rounds the last digits otherwise, and the documents print the stored digest.
        fresh |= build_documents(phrases_of(stored))
        audit.same_environment = False
    try:
        own_notebook = _sources(read_record_file(audit.record, NOTEBOOK)) != _sources(fresh[NOTEBOOK])
    except (ValueError, LookupError, TypeError):
        own_notebook = False
    if own_notebook:
        del fresh[NOTEBOOK]
        audit.notes.append(
            say(
                "made with a workbook's own notebook, which is never run: only the head of {file} is verified",
                file=REPORT,
            )
        )
    for name in fresh:
        _check(
            audit,
            name,
            say("differs from the one rebuilt"),
            lambda name, found: _same(audit, name, found, fresh[name], stored["language"]),
        )


def _sources(notebook: bytes) -> list[str]:
    return ["".join(cell["source"]) for cell in json.loads(notebook)["cells"]]
