"""Whether a job is due a new record. An issued document stays issued unless the verification itself has changed."""

import datetime
import itertools
import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

from provebook.analysis.calculation import judged_results, restore_verification
from provebook.archive.ledger.entries import Entry
from provebook.archive.ledger.event_log import UNREADABLE, Ledger
from provebook.archive.ledger.job_history import gather_history, keep_calibrations, last_test, with_history
from provebook.basis.errors import BadInput
from provebook.basis.file_names import portable_name
from provebook.basis.messages import say, user_language
from provebook.basis.releases import as_released
from provebook.inputs.jobs.history import NEWS_FILE, HistoryFact
from provebook.inputs.jobs.loading import Verification, load, load_job, read_own_keys
from provebook.inputs.jobs.workbook import LAB_FILE, Files, StoredFiles, sha256
from provebook.inputs.sheets.text import folded
from provebook.regulations import PROCEDURES
from provebook.regulations.common.standing import standing_objections
from provebook.reports.language import Language
from provebook.results.accessors import certified_on, open_queries, results_by_path
from provebook.results.content import ReplacedDocument, Results, Supersedes
from provebook.version import __version__

from . import changes
from .checksums import check_sums, read_record_file
from .comparison import same_number
from .environment import read_environment
from .notebooks import find_notebook, notebook_digest

_ENGLISH = Language("en")
Reissue = Literal["", "its folder", "this job"]  # what was named with --reissue


class Unchanged(NamedTuple):
    entry: Entry
    results: Results
    since: list[str]  # what has changed all the same


class NewRevision(NamedTuple):
    verification: Verification
    results: Results


class _Stored(NamedTuple):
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


def _stored(ledger: Ledger, entry: Entry) -> _Stored | None:
    """None if its results or inputs are lost, or not those that were stored."""
    folder = ledger.folder / entry.record
    with suppress(*UNREADABLE):
        content, files = read_record_file(folder, "results.json"), StoredFiles(folder / "inputs")
        for reference in files.references():
            files.read(reference)
        results = json.loads(content)
        if sha256(content) == entry.digest and _checksums(files) == results["files"]:
            return _Stored(entry, folder, results, files)
    return None


def _checksums(files: Files) -> dict[str, str]:
    return {place: sha256(content) for place, content in files.contents.items()}


def _as_then(files: Files, stored: _Stored) -> Verification:
    """The job as it is now, with what must not issue anything held as it was: the release, lab.yaml and the news."""

    def copy(reference: str) -> tuple[str, bytes] | None:
        return (stored.files.places[reference], stored.files.read(reference)) if stored.files.has(reference) else None

    def loaded(*held: str) -> Verification:
        trial = Files(files.root, files.job)
        trial.kept = files.kept | {reference: copy(reference) for reference in (LAB_FILE, NEWS_FILE, *held)}
        with as_released(stored.results["version"]):
            return load(trial, PROCEDURES)

    now = loaded()
    # A record that has lost its certificate has no amended values. That is news, which the review lists.
    lost = {f"{each.record}/results.json" for each in (*now.standards.values(), *now.previous.values()) if each.void}
    held = [reference for reference, place in now.files.places.items() if place in lost and copy(reference)]
    return loaded(*held) if held and stored.entry.issued else now


def _same_outcome(old: Results, new: Results) -> bool:
    before, after = dict(results_by_path(old)), dict(results_by_path(new))
    decided = [(each["verdict"], [query["name"] for query in open_queries(each)]) for each in (old, new)]
    return (decided[0], before.keys()) == (decided[1], after.keys()) and all(
        same_number(each["value"], after[path]["value"]) and same_number(each.get("U", 0), after[path].get("U", 0))
        for path, each in before.items()
    )


def _has_changed(now: Verification, stored: _Stored) -> bool:
    if _checksums(now.files) == stored.results["files"]:
        return False
    # A file that was only saved again must issue nothing, even if today's reader finds other readings in it.
    with suppress(BadInput):
        if not _differs(stored.read_again(), now, stored.results["version"]):
            return False
    return _differs(stored.verification(), now, stored.results["version"])


def _differs(then: Verification, now: Verification, version: str) -> bool:
    if any(change.decisive for change in changes.changes_in_inputs(_ENGLISH, then, now)):
        return True
    with as_released(version):  # A bench and the last period hand on more than an entry's keys.
        return not _same_outcome(judged_results(then), judged_results(now))


def _has_same_files(files: Files, stored: _Stored) -> bool:
    """Tell whether the job and its tables are still, byte for byte, those of its record."""
    trial = Files(files.root, files.job)
    trial.kept = dict(files.kept)
    for reference, place in stored.files.places.items():
        if reference in (LAB_FILE, NEWS_FILE) or place.endswith("/results.json"):
            continue
        if not trial.has(reference) or trial.read(reference) != stored.files.read(reference):
            return False
    return True


def _since(now: Verification, stored: _Stored, ledger: Ledger, kept: list[str]) -> Iterator[str]:
    if stored.results["version"] != __version__:
        yield f"provebook {stored.results['version']} → {__version__}"
    else:
        with suppress(BadInput):
            if read_environment(stored.folder).get("notebook") != notebook_digest(
                find_notebook(now.job.procedure, now.files.root)
            ):
                yield say("the notebook was edited")
    laboratory = now.files.root / LAB_FILE
    if (sha256(laboratory.read_bytes()) if laboratory.is_file() else None) != stored.results["files"].get(LAB_FILE):
        yield say("{lab_file} changed", lab_file=LAB_FILE)
    for source in (each for each in kept if each in now.files.places):
        if not now.file.set_up or source != now.file.set_up.name:
            yield say("{stem} no longer has the calibration that the test used", stem=Path(source).stem)
        elif not (path := now.files.root / source).is_file() or path.read_bytes() != now.files.read(source):
            yield say("the set-up {name} has changed; the test keeps it as it was", name=path.stem)
    for place, checksum in _checksums(now.files).items():
        if checksum != stored.results["files"].get(place):
            record = place.removesuffix("/results.json")
            yield (
                say("{place} was written anew, to the same effect", place=place)
                if record == place
                else say("{record} amends no value", record=record)
            )
    for each in standing_objections(gather_history(now, ledger), now.job.date) if stored.entry.issued else ():
        yield Language(user_language()).finding(each.stored()).rstrip(".。")
    if damage := check_sums(stored.folder):
        yield say("the record is DAMAGED ({damage}); restore it from a backup", damage=damage[0][1])


def _is_cleared(now: Verification, stored: _Stored, ledger: Ledger) -> bool:
    """Whether the news that kept a job from its document no longer stands."""

    def bars(news: list[HistoryFact]) -> bool:
        return bool(standing_objections(news, now.job.date)) or any(each.what == "same_readings" for each in news)

    return not stored.entry.issued and bars(now.news) and not bars(gather_history(now, ledger))


def _refuse_misfiled(files: Files, ledger: Ledger, test: Entry | None) -> None:
    if strays := [each for each in ledger.strays if each.rpartition("/")[0].casefold() == files.name.casefold()]:
        raise BadInput(
            say(
                "{job}: outputs/{strays} is damaged, or was not stored under that name; `provebook audit "
                "outputs` says which, and nothing is stored beside it until it is put right",
                job=files.job,
                strays=strays[0],
            )
        )
    if test and not test.what_if and read_own_keys(files).data.get("what_if") is not None:
        raise BadInput(
            say(
                "{where}: this job has the record outputs/{record}, which a what-if must not replace; save "
                "the scenario under another name",
                where=read_own_keys(files).where("what_if"),
                record=test.record,
            )
        )


def _refuse_name_unfit_for_windows(files: Files) -> None:
    for name in (each for each in (files.name, *files.job.split("/")) if portable_name(each) != each):
        raise BadInput(
            say(
                "{job}: Windows allows no file or folder called '{name}', so its record could not be opened there; "
                "rename it, for instance to '{better}'",
                job=files.job,
                name=name,
                better=portable_name(name),
            )
        )


def _refuse_namesake(files: Files, stored: _Stored) -> None:
    """A job of the same name in another folder is another verification, and must not supersede this one."""
    other = stored.files.job
    if other != files.job and files.has(other) and not (files.root / other).samefile(files.root / files.job):
        raise BadInput(
            say(
                "{job}: outputs/{name} is the record of {other}; rename one of the two",
                job=files.job,
                name=stored.entry.job,
                other=other,
            )
        )


def _refuse_another_verification(now: Verification, issued: Entry, then: Verification | None) -> None:
    job, advice = now.job, say("copy the job to a new name, or give the reason for correcting it in record.amendment")
    if folded(job.item.serial) != folded(issued.serial):
        reason = say(
            "found '{serial}', but outputs/{record} was issued for '{issued}'",
            serial=job.item.serial,
            record=issued.record,
            issued=issued.serial,
        )
        raise now.bad(f"{reason}; {advice}", "item", "serial")
    other = {
        say("date"): job.date.isoformat() != issued.date,
        say("readings"): then is not None and any(changes.changes_in_readings(_ENGLISH, then, now)),
        say("certificate number"): issued.certificate not in ("", job.record.certificate),
    }
    if sum(other.values()) > 1:
        named = say(" and ").join(name for name, differs in other.items() if differs)
        raise now.bad(
            say(
                "the {named} are not those of outputs/{record}, as in a new test; {advice}",
                named=named,
                record=issued.record,
                advice=advice,
            )
        )


def _refuse_future(now: Verification, results: Results) -> None:
    job, today = now.job, datetime.date.today()
    for keys, day in ((("date",), job.date), (("record", "issued"), job.record.issued)):
        if day and day > today and results["document"] != "none" and not job.record.specimen:
            raise now.bad(
                say(
                    "found {day}, which is after today, {today}; nothing is issued ahead of its day",
                    day=day,
                    today=today,
                ),
                *keys,
            )


def _unique_number(ledger: Ledger, typed: str) -> str:
    numbers = itertools.chain([typed], (f"{typed}-A{count}" for count in itertools.count(1)))
    return next(each for each in numbers if not ledger.numbered(each))


def _revision(now: Verification, ledger: Ledger, issued: Entry | None, explained: bool) -> Supersedes:
    """`supersedes` of the new record: the revision before it, and the document that it replaces."""
    newest, results = ledger.of_job(now.name)[-1], judged_results(now)
    words, earlier = Language(results["language"]), _stored(ledger, issued or newest)
    revision = Supersedes(revision=f"{newest.revision:03d}", digest=newest.digest, changes=[])
    revision["said"], revision["replaces"], revision["explained"] = [words.text("change_unknown")], None, explained
    if earlier:
        found = changes.changes_in_inputs(words, earlier.verification(), now)
        revision["changes"] = list(dict.fromkeys(each.key for each in found))
        revision["said"] = changes.describe_changes(words, found, changes.changes_in_outcome(earlier.results, results))
    if issued:
        revision["replaces"] = ReplacedDocument(
            number=issued.number, document=issued.document, date=issued.date, digest=issued.digest
        )
        if earlier and issued.document == "certificate" and issued.date == results["date"]:
            revision["certified_on"] = certified_on(earlier.results)
    if results["document"] in ("certificate", "notice") and now.job.record.certificate:
        revision["number"] = _unique_number(ledger, now.job.record.certificate)
    return revision


def decide_issue(files: Files, ledger: Ledger, reissue: Reissue) -> Unchanged | NewRevision:
    test = last_test(ledger, files.name)
    _refuse_misfiled(files, ledger, test)
    if not ledger.of_job(files.name):  # a job that has records keeps its name
        _refuse_name_unfit_for_windows(files)
    kept = keep_calibrations(files, ledger, by_date=bool(reissue), by_name=reissue == "this job")
    issued = next((each for each in reversed(ledger.of_job(files.name)) if each.issued), None)
    stored = _stored(ledger, test) if test else None
    if test and issued and not stored and not reissue:
        raise BadInput(
            say(
                "{job}: its record outputs/{record} is missing or damaged; restore it from a backup, or use "
                "--reissue to replace it",
                job=files.job,
                record=test.record,
            )
        )
    if stored:
        _refuse_namesake(files, stored)
    if stored and not reissue:
        try:
            held = _as_then(files, stored)
        except BadInput:
            if stored.results["version"] == __version__ or not _has_same_files(files, stored):
                raise
            remark = say("this release refuses its files; `provebook audit` names the cells")
            return Unchanged(stored.entry, stored.results, [remark])
        if not _has_changed(held, stored) and not _is_cleared(held, stored, ledger):
            return Unchanged(stored.entry, stored.results, list(_since(held, stored, ledger, kept)))
    now = with_history(load(files, PROCEDURES), ledger)
    original = _stored(ledger, issued) if issued else None
    # A reason left over from the last amendment explains nothing.
    explained = now.job.record.amendment not in (None, original and original.results["record"].get("amendment"))
    if issued and not explained:
        _refuse_another_verification(now, issued, original.verification() if original else None)
    withdrawal = ledger.withdrawals.get(issued.record) if issued else None
    if withdrawal and stored and (withdrawal.since or not (explained or reissue == "this job")):
        way = say("a withdrawal for error first") if withdrawal.since else say("a reason in record.amendment")
        return Unchanged(stored.entry, stored.results, [say("nothing is issued in its place without {way}", way=way)])
    if test:
        files.supersedes = _revision(now, ledger, issued, explained)
    results = judged_results(now)
    _refuse_future(now, results)
    return NewRevision(now, results)
