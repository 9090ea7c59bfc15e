"""This module keeps the events of a folder of records, and gives each record the status that follows from them.

A new folder is first moved into place, and then entered in the ledger. In between, a marker file names the folder, so
that a run which is killed leaves no doubt about it.
"""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from provebook.basis.errors import BadInput
from provebook.basis.held_files import retry_while_locked
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import SUMS, is_revision, read_limited, sha256
from provebook.inputs.sheets.text import bare_serial, folded

from .entries import SHORT_DIGEST_LENGTH, WITHDRAWALS, Entry, Removal, Withdrawal, entry_of, event_from
from .hash_chain import HashChain
from .numbers import is_same_number, number_key

LEDGER_FILE = "ledger.jsonl"
PENDING = ".pending"  # This marker file names the folder that is being moved into place.
WITHDRAWAL = "withdrawal.json"
WITHDRAWAL_NOTICE = "withdrawal.pdf"
STATUSES = ("current", "superseded", "withdrawn")
# Reading a damaged or forged file may raise any of these errors.
UNREADABLE = (BadInput, OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)
_COPIES_AT_EACH_END = 10


def _names_in(folder: Path | str) -> list[str]:
    """Return the sorted names in a folder, or an empty list if the path is not a folder."""
    try:
        # Over 20 000 folders, this is three times as fast as Path.iterdir.
        return sorted(os.listdir(folder))  # noqa: PTH208
    except OSError:  # The error that is raised for a file differs from one system to another.
        if Path(folder).is_dir():
            raise
        return []


def stored_entry(record: Path) -> Entry | None:
    """Return the entry that a record's folder gives, or None if its results are damaged."""
    with suppress(*UNREADABLE):
        content = read_limited(record / "results.json", "results.json")
        digest = sha256(content)
        if f"{digest}  results.json".encode() in read_limited(record / SUMS, SUMS):
            return entry_of(json.loads(content), digest)
    return None


class Ledger:
    """The events in a folder's hash chain, followed by the records that lie in the folder and are not entered yet.

    Reading the ledger writes nothing.

    Parameters
    ----------
    folder
        The folder of records, which is a workbook's `outputs/`.
    thorough
        Whether to load every event now, and also to look into the folder of each job that the chain knows. Otherwise
        a job's events are loaded when the job is first looked up, so the dictionaries do not hold every record.

    Attributes
    ----------
    entries
        The entry of each record, by the record's name, such as `NAME/001`.
    successors
        The entry that superseded each record, by the name of the superseded record.
    withdrawals
        The last withdrawal of each record, by the record's name.
    removals
        The last move or loss of each record, by the record's name. See also `removal_of`.
    strays
        The folders that cannot be entered, each with the entry that it holds, or None if it is damaged.
    conflicts
        For each stray that seems to come from a copy of the workbook, how it contradicts this ledger.
    unwritten
        The folders that have been added here, and whose lines are not in the ledger's file yet.
    """

    def __init__(self, folder: Path, thorough: bool = False) -> None:
        self.folder = folder
        self.chain = HashChain(folder / LEDGER_FILE)
        self.entries: dict[str, Entry] = {}
        self.successors: dict[str, Entry] = {}
        self.withdrawals: dict[str, Withdrawal] = {}
        self.removals: dict[str, Removal] = {}
        self.strays: dict[str, Entry | None] = {}
        self.conflicts: dict[str, str] = {}
        self.unwritten: list[str] = []
        self._record_by_line: dict[int, str] = {}  # Only the lines that have been loaded are here.
        self._storing_line_by_record: dict[str, int] = {}
        self._withdrawing_line_by_record: dict[str, int] = {}  # This is the line of the first withdrawal.
        # These two are keyed by the job's name in lower case, since Windows ignores the case of a folder's name.
        self._entries_by_job: dict[str, list[Entry]] = {}
        self._folder_names_by_job: dict[str, list[str]] = {}
        if thorough:
            self.entries_since(0)
        for job in _names_in(folder):
            if job[0] == ".":
                continue
            if thorough or not self.chain.line_numbers(f"job {job.casefold()}"):
                self.scan_job_folder(job)
        if pending := self.pending():
            pending_job = pending.partition("/")[0]
            self.scan_job_folder(pending_job)
        self._scan_withdrawals()

    def _load_line(self, number: int) -> None:
        """Parse one line of the chain into the dictionaries. A line that cannot be read breaks the chain."""
        try:
            event = json.loads(self.chain.lines[number].decode())
            if event["event"] == "withdrawn":
                self.withdrawals[event["record"]] = event_from(Withdrawal, event)
                self._withdrawing_line_by_record.setdefault(event["record"], number)
            elif event["event"] == "removed":
                self.removals[event["record"]] = event_from(Removal, event)
            elif event["event"] == "stored":
                entry = event_from(Entry, event)
                self.entries[entry.record] = entry
                self._storing_line_by_record[entry.record] = number
                self._entries_by_job.setdefault(entry.job.casefold(), []).append(entry)
                for earlier in event["supersedes"]:
                    self.successors[earlier] = entry
            self._record_by_line[number] = event["record"]
        except UNREADABLE:
            self.chain.broken_at = number + 1
            self._record_by_line[number] = ""

    def _load_new_lines(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            if number not in self._record_by_line:
                self._load_line(number)

    def _entries_on_lines(self, numbers: Iterable[int]) -> list[Entry]:
        """Return the entries that these lines concern, after loading every event of their jobs."""
        records = []
        for number in numbers:
            if number not in self._record_by_line:
                with suppress(*UNREADABLE):
                    job_key = json.loads(self.chain.lines[number].decode())["keys"][0]
                    self._load_new_lines(self.chain.line_numbers(job_key))
            records.append(self._record_by_line.get(number, ""))
        return [self.entries[record] for record in dict.fromkeys(records) if record in self.entries]

    def _entries_with_key(self, key: str) -> list[Entry]:
        return self._entries_on_lines(self.chain.line_numbers(key))

    def entries_since(self, line: int) -> list[Entry]:
        """Return the entries that the events from this line on concern. Lines are counted from 0."""
        numbers = range(line, len(self.chain.lines))
        if line == 0:  # When every line is loaded in order, no job needs to be looked up.
            self._load_new_lines(numbers)
        return self._entries_on_lines(numbers)

    def of_job(self, job: str) -> list[Entry]:
        """Return the entries of a job, oldest revision first."""
        return sorted(self._entries_with_key(f"job {job.casefold()}"), key=lambda entry: entry.revision)

    def of_item(self, entry: Entry) -> list[Entry]:
        """Return every entry of the item that this entry is about."""
        return [other for other in self.with_serial(entry.serial) if other.is_same_item(entry)]

    def with_serial(self, serial: str) -> list[Entry]:
        """Return every entry with this serial number, whatever its case and punctuation."""
        # Releases before 0.7.0 kept all punctuation but the hyphen in a line's key.
        spellings = {bare_serial(serial), folded(serial).replace("_", "")}
        lines = [line for spelling in spellings for line in self.chain.line_numbers(f"serial {spelling}")]
        return self._entries_on_lines(sorted(lines))

    def numbered(self, number: str) -> list[Entry]:
        """Return the certificates and notices that bear this number, however it is typed, and their amendments."""
        lines = set()
        for used in self.chain.numbers_with_digits_of(number_key(number)):
            if is_same_number(used, number):
                lines.update(self.chain.line_numbers(f"number {used}"))
        return self._entries_on_lines(sorted(lines))

    def with_readings(self, fingerprint: str) -> list[Entry]:
        """Return the first ten and the last ten entries whose readings have this fingerprint.

        One such entry is enough for a query, however often the readings were copied.
        """
        numbers = self.chain.line_numbers(fingerprint)
        first = numbers[:_COPIES_AT_EACH_END]
        rest = numbers[_COPIES_AT_EACH_END:]
        return self._entries_on_lines(first + rest[-_COPIES_AT_EACH_END:])

    def with_digest(self, digest: str) -> Entry | None:
        for entry in self._entries_with_key(digest[:SHORT_DIGEST_LENGTH]):
            if entry.digest == digest:
                return entry
        return None

    def line_agrees_with(self, entry: Entry) -> bool:
        """Tell whether a record's line says the same as this entry, in every field that the line was written with."""
        number = self._storing_line_by_record[entry.record]
        written = json.loads(self.chain.lines[number].decode())
        return all(written[name] == value for name, value in entry._asdict().items() if name in written)

    def status(self, record: str) -> str:
        """Return the record's status, which is one of `STATUSES`."""
        if record in self.withdrawals:
            return "withdrawn"
        if record in self.successors:
            return "superseded"
        return "current"

    def latest(self, entry: Entry) -> Entry:
        """Return the revision that stands for this entry today. That is the entry itself unless it was superseded."""
        while entry.record in self.successors:
            entry = self.successors[entry.record]
        return entry

    def is_withdrawn_for_error(self, record: str) -> bool:
        """Tell whether the record's document was withdrawn because it was wrong from the start."""
        return record in self.withdrawals and not self.withdrawals[record].since

    def removal_of(self, record: str) -> Removal | None:
        """Return the move or loss of a record, unless the record has come back since."""
        if record in self.removals and not (self.folder / record).exists():
            return self.removals[record]
        return None

    def is_entered_before(self, first: Entry, second: Entry) -> bool:
        return self._storing_line_by_record[first.record] < self._storing_line_by_record[second.record]

    def was_stored_unaware(self, replacement: Entry, withdrawn: str) -> bool:
        """Tell whether `run` stored a record in a ledger that did not yet have the withdrawal of the one it replaces.

        A replaced document cannot be withdrawn, so the two events are then from two copies of the workbook.
        """
        line = self._storing_line_by_record[replacement.record]
        was_only_found = not json.loads(self.chain.lines[line].decode()).get("on")
        return line < self._withdrawing_line_by_record[withdrawn] and not was_only_found

    def conflict_with(self, entry: Entry) -> str:
        """Return how a record that is not in the ledger contradicts it, or an empty text if it may be entered."""
        if not self.chain.written or entry.record == self.pending():
            return ""  # A ledger that is made from the records takes them all.
        for number in filter(None, (entry.number, entry.number and entry.certificate)):
            for other in self.numbered(number):
                if other.job.casefold() != entry.job.casefold():
                    return say("its number {number} is that of outputs/{record}", number=number, record=other.record)
        earlier = [other for other in self.of_job(entry.job) if other.revision < entry.revision]
        issued = [other for other in earlier if other.issued]
        if issued and issued[-1].record in self.withdrawals:
            return say(
                "it would replace {number} (outputs/{record}), which was withdrawn here",
                number=issued[-1].number or issued[-1].serial,
                record=issued[-1].record,
            )
        predecessor = f"{entry.job}/{entry.revision - 1:03d}"
        is_other_record = predecessor in self.entries and not self.entries[predecessor].digest.startswith(entry.follows)
        if is_other_record or predecessor in self.conflicts:
            return say("it amends another record than this workbook's outputs/{record}", record=predecessor)
        return ""

    def require_unbroken(self) -> None:
        """Raise BadInput if a line of the ledger does not follow from the lines before it."""
        if self.chain.broken_at:
            raise BadInput(
                say(
                    "{path}, line {line}: does not follow from the lines before it, so the ledger was altered; "
                    "restore it from a backup, or move it away to have one made from the records",
                    path=self.chain.path,
                    line=self.chain.broken_at,
                )
            )

    def add_record(self, entry: Entry, stored_on: str = "") -> None:
        """Add a record to the ledger. The day `stored_on` is empty for a record that was only found in the folder."""
        superseded = []
        for earlier in self.of_job(entry.job):
            if earlier.record in self.successors:
                continue
            if earlier.revision < entry.revision and entry.replaces(earlier):
                superseded.append(earlier.record)
        self.chain.add(entry.keys(), {"event": "stored", "on": stored_on, "supersedes": superseded, **entry._asdict()})
        self._load_line(len(self.chain.lines) - 1)
        self.unwritten.append(entry.record)

    def add_withdrawal(self, withdrawal: Withdrawal) -> None:
        job_key = self.entries[withdrawal.record].keys()[0]
        self.chain.add([job_key], {"event": "withdrawn", **withdrawal._asdict()})
        self._load_line(len(self.chain.lines) - 1)
        self.unwritten.append(withdrawal.folder)

    def add_removal(self, removal: Removal) -> None:
        job = removal.record.rpartition("/")[0]
        self.chain.add([f"job {job.casefold()}"], {"event": "removed", **removal._asdict()})
        self._load_line(len(self.chain.lines) - 1)

    def scan_job_folder(self, job: str) -> None:
        """Add the job's records that the chain lacks. One that is damaged, misplaced or in conflict becomes a stray."""
        names = _names_in(f"{self.folder}/{job}")
        self._folder_names_by_job[job.casefold()] = names
        new_revisions = [name for name in names if f"{job}/{name}" not in self.entries and is_revision(name)]
        if not new_revisions:
            return
        known_records = {entry.record.casefold() for entry in self.of_job(job)}
        for revision in sorted(new_revisions, key=int):
            record = f"{job}/{revision}"
            if record.casefold() in known_records:
                continue
            entry = stored_entry(self.folder / record)
            if not entry or entry.record.casefold() != record.casefold():
                self.strays[record] = entry
            elif conflict := self.conflict_with(entry):
                self.strays[record] = entry
                self.conflicts[record] = conflict
            else:
                self.add_record(entry)

    def _scan_withdrawals(self) -> None:
        """Add the withdrawals that have a folder but no line in the chain."""
        for name in _names_in(self.folder / WITHDRAWALS):
            # The name is JOB-001, or JOB-001_2 for a second withdrawal.
            job, _, revision_and_turn = name.rpartition("-")
            revision, _, turn = revision_and_turn.partition("_")
            entered = None
            if self.of_job(job):  # The look-up also loads the job's withdrawals.
                entered = self.withdrawals.get(f"{job}/{revision}")
            entered_turn = entered.turn if entered else 0
            with suppress(*UNREADABLE):
                if int(turn or 1) <= entered_turn:
                    continue
                content = read_limited(self.folder / WITHDRAWALS / name / WITHDRAWAL, name)
                withdrawal = event_from(Withdrawal, json.loads(content))
                matches_record = self.entries[withdrawal.record].digest == withdrawal.digest
                if matches_record and withdrawal.folder == f"{WITHDRAWALS}/{name}":
                    self.add_withdrawal(withdrawal)

    def missing(self) -> Iterator[str]:
        """Yield each record that is gone unexplained, although the chain or a later revision shows that it existed."""
        for job, entries in self._entries_by_job.items():
            last_revision = max(entry.revision for entry in entries)
            for revision in range(1, last_revision + 1):
                if f"{revision:03d}" not in self._folder_names_by_job.get(job, ()):
                    record = f"{entries[0].job}/{revision:03d}"
                    if record not in self.removals:
                        yield record

    def pending(self) -> str:
        """Return the folder that was being moved into place when a run was killed, or an empty text."""
        with suppress(OSError, ValueError):
            return (self.folder / PENDING).read_text("utf-8")
        return ""

    def refreshed(self) -> "Ledger":
        """Return a ledger that also has what other runs have entered since this one was read."""
        if self.unwritten or self.pending():
            return Ledger(self.folder)
        known_lines = len(self.chain.lines)
        self.chain.read_new_lines()
        self.entries_since(known_lines)
        return self

    def write(self) -> None:
        """Write the added lines to the ledger's file, and remove the marker. The caller must hold the store's lock."""
        self.require_unbroken()
        self.chain.write()
        self.unwritten = []
        with suppress(PermissionError):  # A marker that stays does no harm, since its folder is entered.
            retry_while_locked(lambda: (self.folder / PENDING).unlink(missing_ok=True))
