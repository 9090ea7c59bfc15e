"""This module opens a job's stored record, and finds whether the job has changed since that record was stored."""

import datetime
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from provebook.analysis.calculation import judged_results, restore_verification
from provebook.archive.ledger.entries import Entry
from provebook.archive.ledger.event_log import UNREADABLE, Ledger
from provebook.archive.ledger.job_history import gather_history
from provebook.basis.errors import BadInput
from provebook.basis.messages import say, user_language
from provebook.basis.releases import as_released
from provebook.inputs.jobs.history import HISTORY_FILE, HistoryFact
from provebook.inputs.jobs.loading import Verification, load, load_job, read_own_keys
from provebook.inputs.jobs.workbook import LAB_FILE, Files, StoredFiles, sha256
from provebook.regulations import PROCEDURES
from provebook.regulations.common.standing import standing_objections
from provebook.reports.language import Language
from provebook.results.accessors import open_queries, results_by_path
from provebook.results.content import Results
from provebook.version import __version__

from . import changes
from .checksums import check_sums, read_record_file
from .comparison import same_number
from .environment import read_environment
from .notebooks import find_notebook, notebook_digest

_ENGLISH = Language("en")


class StoredRecord(NamedTuple):
    """A record whose results and inputs are still those that were stored."""

    entry: Entry
    folder: Path
    results: Results
    files: StoredFiles

    def verification(self) -> Verification:
        """Return the verification as it was understood when the record was stored."""
        with as_released(self.results["version"]):
            verification = restore_verification(self.folder, self.results)
            with suppress(BadInput):  # An amendment quotes the old values as they were typed, where it can.
                files = StoredFiles(self.folder / "inputs")
                verification.file = load_job(files, read_own_keys(files), PROCEDURES).file
        return verification

    def read_again(self) -> Verification:
        """Return the verification as today's readers find it in the record's files."""
        with as_released(self.results["version"]):
            return load(StoredFiles(self.folder / "inputs"), PROCEDURES)

    def copy_of(self, reference: str) -> tuple[str, bytes] | None:
        """Return the place and content of the record's copy of an input file, or None if the record has no copy."""
        if not self.files.has(reference):
            return None
        return self.files.places[reference], self.files.read(reference)


def open_record(ledger: Ledger, entry: Entry) -> StoredRecord | None:
    """Return an entry's record, or None if its results or inputs are lost or are not those that were stored."""
    folder = ledger.folder / entry.record
    with suppress(*UNREADABLE):
        content = read_record_file(folder, "results.json")
        files = StoredFiles(folder / "inputs")
        for reference in files.references():
            files.read(reference)
        results = json.loads(content)
        if sha256(content) == entry.digest and _checksums(files) == results["files"]:
            return StoredRecord(entry, folder, results, files)
    return None


def _checksums(files: Files) -> dict[str, str]:
    return {place: sha256(content) for place, content in files.contents.items()}


def _load_with_stored_copies(files: Files, stored: StoredRecord, references: list[str]) -> Verification:
    """Load the current job under the record's release, and with the record's copies of these files."""
    trial_files = Files(files.root, files.job)
    if logo := stored.results["laboratory"].get("logo"):  # The record's logo goes with its lab.yaml.
        references = [*references, logo]
    trial_files.why_absent = files.why_absent
    trial_files.kept = files.kept | {reference: stored.copy_of(reference) for reference in references}
    with as_released(stored.results["version"]):
        return load(trial_files, PROCEDURES)


def load_for_comparison(files: Files, stored: StoredRecord) -> Verification:
    """Load the current job with the record's release, lab.yaml and history, since a change in those issues nothing."""
    current = _load_with_stored_copies(files, stored, [LAB_FILE, HISTORY_FILE])
    # An upstream record that has lost its certificate has no amended values, so an issued job keeps its own copy of
    # that record. The loss is a fact of the history, which the review lists.
    upstreams = [*current.standards.values(), *current.previous.values()]
    void_places = {f"{upstream.record}/results.json" for upstream in upstreams if upstream.void}
    void_references = []
    for reference, place in current.files.places.items():
        if place in void_places and stored.copy_of(reference):
            void_references.append(reference)
    if void_references and stored.entry.issued:
        return _load_with_stored_copies(files, stored, [LAB_FILE, HISTORY_FILE, *void_references])
    return current


def _open_query_names(results: Results) -> list[str]:
    return [query["name"] for query in open_queries(results)]


def _same_outcome(old: Results, new: Results) -> bool:
    """Tell whether two calculations have the same verdict, open queries, values and expanded uncertainties."""
    if old["verdict"] != new["verdict"] or _open_query_names(old) != _open_query_names(new):
        return False
    old_by_path = dict(results_by_path(old))
    new_by_path = dict(results_by_path(new))
    if old_by_path.keys() != new_by_path.keys():
        return False
    for path, old_result in old_by_path.items():
        new_result = new_by_path[path]
        if not same_number(old_result["value"], new_result["value"]):
            return False
        if not same_number(old_result.get("U", 0), new_result.get("U", 0)):
            return False
    return True


def has_changed(current: Verification, stored: StoredRecord) -> bool:
    """Tell whether the verification itself has changed since its record was stored."""
    if _checksums(current.files) == stored.results["files"]:
        return False
    # A file that was only saved again must issue nothing, even if today's reader finds other readings in it.
    with suppress(BadInput):
        if not _differs(stored.read_again(), current, stored.results["version"]):
            return False
    return _differs(stored.verification(), current, stored.results["version"])


def _differs(old: Verification, new: Verification, version: str) -> bool:
    """Tell whether two verifications differ in a decisive input, or in their outcome under the rules of `version`."""
    if any(change.decisive for change in changes.changes_in_inputs(_ENGLISH, old, new)):
        return True
    # The outcomes are compared too, since a bench and the previous period hand on more than the job's keys show.
    with as_released(version):
        return not _same_outcome(judged_results(old), judged_results(new))


def has_same_files(files: Files, stored: StoredRecord) -> bool:
    """Tell whether the job and its tables are still, byte for byte, those of its record."""
    trial_files = Files(files.root, files.job)
    trial_files.kept = dict(files.kept)
    logo = stored.results["laboratory"].get("logo")
    for reference, place in stored.files.places.items():
        if reference in (LAB_FILE, HISTORY_FILE, logo) or place.endswith("/results.json"):
            continue
        if not trial_files.has(reference) or trial_files.read(reference) != stored.files.read(reference):
            return False
    return True


def _remarks_on_software(current: Verification, stored: StoredRecord) -> Iterator[str]:
    """Yield a remark if the release, or else the notebook, is not the one that made the record."""
    if stored.results["version"] != __version__:
        yield f"provebook {stored.results['version']} → {__version__}"
        return
    with suppress(BadInput):
        stored_digest = read_environment(stored.folder).get("notebook")
        notebook = find_notebook(current.job.procedure, current.files.root)
        if stored_digest != notebook_digest(notebook):
            yield say("the notebook was edited")


def _remarks_on_files(current: Verification, stored: StoredRecord, kept_sources: list[str]) -> Iterator[str]:
    """Yield a remark for each input file that has changed without changing the verification."""
    lab_file = current.files.root / LAB_FILE
    lab_checksum = sha256(lab_file.read_bytes()) if lab_file.is_file() else None
    if lab_checksum != stored.results["files"].get(LAB_FILE):
        yield say("{lab_file} changed", lab_file=LAB_FILE)
    elif logo := current.laboratory.logo:
        logo_file = current.files.root / logo
        if not logo_file.is_file() or logo_file.read_bytes() != current.files.read(logo):
            yield say("{lab_file} changed", lab_file=logo)

    for source in kept_sources:
        if source not in current.files.places:
            continue
        path = current.files.root / source
        is_set_up = current.file.set_up and source == current.file.set_up.name
        if not is_set_up:
            yield say("{stem} no longer has the calibration that the test used", stem=Path(source).stem)
        elif not path.is_file() or path.read_bytes() != current.files.read(source):
            yield say("the set-up {name} has changed; the test keeps it as it was", name=path.stem)

    for place, checksum in _checksums(current.files).items():
        if checksum == stored.results["files"].get(place):
            continue
        if place.endswith("/results.json"):
            yield say("{record} amends no value", record=place.removesuffix("/results.json"))
        else:
            yield say("{place} was written anew, to the same effect", place=place)


def changes_since(current: Verification, stored: StoredRecord, ledger: Ledger, kept_sources: list[str]) -> list[str]:
    """Return remarks on what has changed since the record was stored, although none of it calls for a new record."""
    remarks = list(_remarks_on_software(current, stored))
    remarks += _remarks_on_files(current, stored, kept_sources)
    if stored.entry.issued:
        history = gather_history(current, ledger)
        for finding in standing_objections(history, current.job.date):
            sentence = Language(user_language()).finding(finding.stored())
            remarks.append(sentence.rstrip(".。"))
    if problems := check_sums(stored.folder):
        _, damaged_file = problems[0]
        remarks.append(say("the record is DAMAGED ({damage}); restore it from a backup", damage=damaged_file))
    return remarks


def _holds_back_document(history: list[HistoryFact], day: datetime.date) -> bool:
    return bool(standing_objections(history, day)) or any(fact.what == "same_readings" for fact in history)


def is_no_longer_held_back(current: Verification, stored: StoredRecord, ledger: Ledger) -> bool:
    """Tell whether the stored history kept the job from its document, and today's history does not."""
    if stored.entry.issued:
        return False
    if _holds_back_document(current.history, current.job.date):
        return not _holds_back_document(gather_history(current, ledger), current.job.date)
    if not (stored.entry.queried and current.history):
        return False
    # The record or the calibration that a query compared the job with may have been corrected or withdrawn since.
    today = replace(current, history=gather_history(current, ledger))
    return set(_open_query_names(judged_results(today))) < set(_open_query_names(judged_results(current)))
