"""This module finds what the installed release would make of a record that an earlier release stored."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from provebook.analysis.calculation import recalculate, restore_verification
from provebook.basis.errors import BadInput
from provebook.basis.messages import in_both_languages, say
from provebook.basis.releases import as_released, corrections_after
from provebook.inputs.jobs.as_read import stored_keys
from provebook.inputs.jobs.loading import Verification, load, load_job, read_own_keys, read_tables
from provebook.inputs.jobs.workbook import StoredFiles
from provebook.regulations import PROCEDURES
from provebook.regulations.common.findings import GENERAL
from provebook.reports.language import Language
from provebook.results.accessors import open_queries
from provebook.results.content import Results, StoredFinding, StoredQuery

from .comparison import Difference, differences, differing_keys
from .rereading import differing_readings

_CALCULATED_KEYS = ("results", "points", "benches", "tables", "certified", "details")
_MOST_CELLS = 20
_MOST_REFUSALS = 5


class OldRecord:
    """A record of an earlier release, which has been found to follow from its own readings.

    Parameters
    ----------
    folder
        The record's folder.
    stored
        Its `results.json`.
    """

    def __init__(self, folder: Path, stored: Results) -> None:
        self.folder = folder
        self.stored = stored
        self.version = stored["version"]
        with as_released(self.version):
            self.original = restore_verification(folder, stored)
            self.keys_read_differently = self._find_keys_read_differently()
        self.tables = self.original.tables
        self.sheets_refused = False

    def corrections(self) -> Iterator[Difference]:
        """Yield what makes the record's numbers doubtful today. Each `path` is a sentence that says why."""
        yield from self._corrected_readings()
        yield from self._corrected_numbers()
        if self.keys_read_differently:
            yield from self._corrected_job_keys()

    def remarks(self) -> Iterator[str]:
        """Yield what this release would add, judge differently or refuse. Call this after `corrections`."""
        for key, old, new in self.keys_read_differently:
            yield say("{key} would be {new}, not {stored}", key=key, new=new, stored=old)
        if self.sheets_refused:
            return
        try:
            todays_results = recalculate(self._load_with_todays_readers())
        except BadInput as error:
            for problem in error.problems[:_MOST_REFUSALS]:
                yield say("would be refused: {problem}", problem=problem)
            return
        yield from _changes_in_judgement(self.stored, todays_results)

    def _load_with_todays_readers(self) -> Verification:
        return load(StoredFiles(self.folder / "inputs"), PROCEDURES)

    def _find_keys_read_differently(self) -> list[Difference]:
        """Return the keys of the job for which today's reader finds another value than the record stored."""
        files = StoredFiles(self.folder / "inputs")
        with suppress(BadInput):  # `remarks` reports a refusal.
            today = load_job(files, read_own_keys(files), PROCEDURES)
            key_differences = differing_keys(stored_keys(self.original.job), stored_keys(today.job))
            return [difference for difference in key_differences if "(defaults)" not in difference.path]
        return []

    def _corrected_readings(self) -> Iterator[Difference]:
        """Yield the readings that today's reader refuses, or reads differently."""
        try:
            todays_tables = read_tables(self.original, PROCEDURES[self.original.job.procedure])
        except BadInput as error:
            self.sheets_refused = True
            for problem in error.problems[:_MOST_REFUSALS]:
                detail = say("read by {version}, but refused now: {problem}", version=self.version, problem=problem)
                yield Difference(detail, None, None)
            return
        cells: list[Difference] = []
        for name, table in todays_tables.items():
            cells += differing_readings(self.original.tables[name], table)
        for place, old, new in cells[:_MOST_CELLS]:
            detail = say("read otherwise than by {version}: {place}", version=self.version, place=place)
            yield Difference(detail, old, new)
        if not cells:
            # Today's tables also have their last digits, which a release before 0.4.0 did not store.
            self.tables = todays_tables

    def _recalculate_with(self, *corrections: str) -> Results:
        """Return the record's results under its own release's rules, but with these later corrections."""
        with as_released(self.version, *corrections):
            verification = restore_verification(self.folder, self.stored)
            verification.tables = self.tables
            return recalculate(verification)

    def _numbers_moved_by(self, *corrections: str) -> list[Difference]:
        try:
            return _moved_numbers(self.stored, self._recalculate_with(*corrections))
        except BadInput as error:
            detail = say("its readings, read rightly, are refused ({problem})", problem=error.problems[0])
            return [Difference(detail, None, None)]

    def _corrected_numbers(self) -> Iterator[Difference]:
        """Yield each later correction that moves one of the numbers, with the first number that it moves."""
        corrections = corrections_after(self.version)
        if not corrections or not self._numbers_moved_by(*corrections):
            return
        for name, description in corrections.items():
            if moved := self._numbers_moved_by(name):
                yield self._describe_correction(f"{name} ({description})", moved)

    def _corrected_job_keys(self) -> Iterator[Difference]:
        """Yield the first number that moves because a key of the job is now read differently."""
        with suppress(BadInput), as_released(self.version):
            verification = self._load_with_todays_readers()
            verification.tables = self.original.tables
            verification.record = self.stored
            if moved := _moved_numbers(self.stored, recalculate(verification)):
                keys = ", ".join(difference.path for difference in self.keys_read_differently)
                yield self._describe_correction(keys, moved)

    def _describe_correction(self, cause: str, moved: list[Difference]) -> Difference:
        path, old, new = moved[0]
        detail = say("corrected since {version}: {what}: {path}", version=self.version, what=cause, path=path)
        return Difference(detail, old, new)


def _calculated_part(results: Results) -> dict[str, Any]:
    return {key: results.get(key) for key in (*_CALCULATED_KEYS, "version")}


def _is_between_numbers(difference: Difference) -> bool:
    return isinstance(difference.stored, float) and isinstance(difference.recalculated, float)


def _moved_numbers(stored: Results, new: Results) -> list[Difference]:
    """Return the differences in the calculated part of two results, with those between two numbers first."""
    moved = differences(_calculated_part(stored), _calculated_part(new))
    return sorted(moved, key=_is_between_numbers, reverse=True)


def _finding_identity(finding: StoredFinding) -> tuple[Any, ...]:
    """Return what makes two findings the same, whatever their wording and numbers."""
    return finding["clause"], finding["rule"], finding["outcome"], finding.get("subject"), *finding.get("columns", ())


def _query_message(query: StoredQuery) -> str:
    text = in_both_languages(Language("en").query(query), Language("zh").query(query))
    return say("query at {where}: {query}", where=query["where"], query=text)


def _finding_message(finding: StoredFinding) -> str:
    outcome = in_both_languages(finding["outcome"], Language("zh").name(finding["outcome"]))
    text = in_both_languages(Language("en").finding(finding), Language("zh").finding(finding))
    if finding["clause"] == GENERAL:
        return say("{outcome}: {finding}", outcome=outcome, finding=text)
    return say("{outcome} under {clause}: {finding}", outcome=outcome, clause=finding["clause"], finding=text)


def _changes_in_judgement(stored: Results, new: Results) -> Iterator[str]:
    """Yield each change in the conclusion, each new open query, and each new finding that is not a pass or a note."""
    for key in ("verdict", "document", "class", "valid_until"):
        if new[key] != stored[key]:
            yield say("{key} would be {new}, not {stored}", key=key, new=new[key], stored=stored[key])
    stored_queries = {query["name"] for query in stored.get("queries", ())}
    for query in open_queries(new):
        if query["name"] not in stored_queries:
            yield _query_message(query)
    stored_findings = {_finding_identity(finding) for finding in stored["findings"]}
    for finding in new["findings"]:
        if _finding_identity(finding) not in stored_findings and finding["outcome"] not in ("pass", "note"):
            yield _finding_message(finding)
