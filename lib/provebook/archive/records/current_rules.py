"""What this release would make of a record that an earlier one stored."""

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

_NUMBERS = ("results", "points", "benches", "tables", "certified", "details")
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
            self.then = restore_verification(folder, stored)
            self.keys_read_otherwise = self._keys_read_otherwise()
        self.tables = self.then.tables
        self.sheets_refused = False

    def corrections(self) -> Iterator[Difference]:
        """Yield what makes the record's numbers doubtful today. Each `path` is a sentence that says why."""
        yield from self._readings_corrected()
        yield from self._numbers_corrected()
        if self.keys_read_otherwise:
            yield from self._job_corrected()

    def remarks(self) -> Iterator[str]:
        """Yield what this release would add, judge otherwise or stop."""
        for key, old, new in self.keys_read_otherwise:
            yield say("{key} would be {new}, not {stored}", key=key, new=new, stored=old)
        if self.sheets_refused:
            return
        try:
            today = recalculate(self._loaded_today())
        except BadInput as error:
            for problem in error.problems[:_MOST_REFUSALS]:
                yield say("would be refused: {problem}", problem=problem)
            return
        yield from _judged_otherwise(self.stored, today)

    def _loaded_today(self) -> Verification:
        return load(StoredFiles(self.folder / "inputs"), PROCEDURES)

    def _keys_read_otherwise(self) -> list[Difference]:
        files = StoredFiles(self.folder / "inputs")
        with suppress(BadInput):  # `remarks` tells of a refusal.
            today = load_job(files, read_own_keys(files), PROCEDURES)
            found = differing_keys(stored_keys(self.then.job), stored_keys(today.job))
            return [difference for difference in found if "(defaults)" not in difference.path]
        return []

    def _readings_corrected(self) -> Iterator[Difference]:
        try:
            today = read_tables(self.then, PROCEDURES[self.then.job.procedure])
        except BadInput as error:
            self.sheets_refused = True
            for problem in error.problems[:_MOST_REFUSALS]:
                detail = say("read by {version}, but refused now: {problem}", version=self.version, problem=problem)
                yield Difference(detail, None, None)
            return
        found = [cell for name, table in today.items() for cell in differing_readings(self.then.tables[name], table)]
        for place, old, new in found[:_MOST_CELLS]:
            detail = say("read otherwise than by {version}: {place}", version=self.version, place=place)
            yield Difference(detail, old, new)
        if not found:
            self.tables = today  # These also have their last digits, which a release before 0.4.0 did not store.

    def _recalculated(self, *corrections: str) -> Results:
        with as_released(self.version, *corrections):
            verification = restore_verification(self.folder, self.stored)
            verification.tables = self.tables
            return recalculate(verification)

    def _moved_by(self, *corrections: str) -> list[Difference]:
        try:
            return _moved(self.stored, self._recalculated(*corrections))
        except BadInput as error:
            problem = error.problems[0]
            return [Difference(say("its readings, read rightly, are refused ({problem})", problem=problem), None, None)]

    def _numbers_corrected(self) -> Iterator[Difference]:
        """Yield each later correction that moves one of the numbers, with the first number that it moves."""
        corrections = corrections_after(self.version)
        if not corrections or not self._moved_by(*corrections):
            return
        for name, what in corrections.items():
            if moved := self._moved_by(name):
                yield self._corrected(f"{name} ({what})", moved)

    def _job_corrected(self) -> Iterator[Difference]:
        """Yield the first number that moves because a key of the job is now read otherwise."""
        with suppress(BadInput), as_released(self.version):
            verification = self._loaded_today()
            verification.tables = self.then.tables
            verification.record = self.stored
            if moved := _moved(self.stored, recalculate(verification)):
                yield self._corrected(", ".join(key for key, _, _ in self.keys_read_otherwise), moved)

    def _corrected(self, what: str, moved: list[Difference]) -> Difference:
        path, old, new = moved[0]
        detail = say("corrected since {version}: {what}: {path}", version=self.version, what=what, path=path)
        return Difference(detail, old, new)


def _moved(stored: Results, new: Results) -> list[Difference]:
    """Return the differences in the calculated part of two results, with those between two numbers first."""
    theirs, ours = ({key: results.get(key) for key in (*_NUMBERS, "version")} for results in (stored, new))

    def is_numeric(difference: Difference) -> bool:
        return isinstance(difference.stored, float) and isinstance(difference.recalculated, float)

    return sorted(differences(theirs, ours), key=is_numeric, reverse=True)


def _key(finding: StoredFinding) -> tuple[Any, ...]:
    return finding["clause"], finding["rule"], finding["outcome"], finding.get("subject"), *finding.get("columns", ())


def _asked(query: StoredQuery) -> str:
    text = in_both_languages(Language("en").query(query), Language("zh").query(query))
    return say("query at {where}: {query}", where=query["where"], query=text)


def _found(finding: StoredFinding) -> str:
    outcome = in_both_languages(finding["outcome"], Language("zh").name(finding["outcome"]))
    text = in_both_languages(Language("en").finding(finding), Language("zh").finding(finding))
    if finding["clause"] == GENERAL:
        return say("{outcome}: {finding}", outcome=outcome, finding=text)
    return say("{outcome} under {clause}: {finding}", outcome=outcome, clause=finding["clause"], finding=text)


def _judged_otherwise(stored: Results, new: Results) -> Iterator[str]:
    for key in ("verdict", "document", "class", "valid_until"):
        if new[key] != stored[key]:
            yield say("{key} would be {new}, not {stored}", key=key, new=new[key], stored=stored[key])
    asked = {each["name"] for each in stored.get("queries", ())}
    yield from (_asked(each) for each in open_queries(new) if each["name"] not in asked)
    known = set(map(_key, stored["findings"]))
    for each in new["findings"]:
        if _key(each) not in known and each["outcome"] not in ("pass", "note"):
            yield _found(each)
