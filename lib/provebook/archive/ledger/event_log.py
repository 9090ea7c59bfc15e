"""The events of a folder of records, and the standing of each record that follows from them.

A folder is moved into place first, and entered then. A marker names it in between, so that a kill leaves no doubt.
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

from .entries import WITHDRAWALS, Entry, Withdrawal, entry_of, event_from
from .hash_chain import HashChain

LOG, PENDING = "ledger.jsonl", ".pending"
WITHDRAWAL, WITHDRAWAL_NOTICE = "withdrawal.json", "withdrawal.pdf"
STATUSES = ("current", "superseded", "withdrawn")
UNREADABLE = (BadInput, OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)


def _names_in(folder: Path | str) -> list[str]:
    try:
        return sorted(os.listdir(folder))  # noqa: PTH208 (three times as fast as Path.iterdir, over 20 000 folders)
    except OSError:  # what is raised for a file differs from one system to another
        if Path(folder).is_dir():
            raise
        return []


def stored_entry(record: Path) -> Entry | None:
    """None if its results are damaged."""
    with suppress(*UNREADABLE):
        content = read_limited(record / "results.json", "results.json")
        if f"{sha256(content)}  results.json".encode() in read_limited(record / SUMS, SUMS):
            return entry_of(json.loads(content), sha256(content))
    return None


class Ledger:
    """The chain of a folder of records, and after it the records that lie there and have not been entered yet.

    A job's events are taken in when it is first looked up, so the dictionaries hold every record only if the reading
    is `thorough`. That also looks into the folder of each job that the chain knows. Reading writes nothing.
    """

    def __init__(self, folder: Path, thorough: bool = False) -> None:
        self.folder, self.chain = folder, HashChain(folder / LOG)
        self.entries: dict[str, Entry] = {}  # by record
        self.successors: dict[str, Entry] = {}  # by the record that each superseded
        self.withdrawals: dict[str, Withdrawal] = {}  # by record
        self.strays: dict[str, Entry | None] = {}  # folders that cannot be entered, and what they hold
        self.unwritten: list[str] = []  # the folders that were found
        self._jobs: dict[str, list[Entry]] = {}  # by the name in lower case, as Windows folds it
        self._taken: dict[int, str] = {}  # line → its record
        self._line_numbers: dict[str, int] = {}  # record → the line that stored it
        self._folders: dict[str, list[str]] = {}  # job → the names in its folder
        if thorough:
            self.entries_since(0)
        for job in _names_in(folder):
            if job[0] != "." and (thorough or not self.chain.numbers(f"job {job.casefold()}")):
                self.scan_job_folder(job)
        if pending := self.pending():
            self.scan_job_folder(pending.partition("/")[0])
        self._find_withdrawals()

    def _take(self, number: int) -> None:
        try:
            event = json.loads(self.chain.lines[number].decode())
            if event["event"] == "withdrawn":
                self.withdrawals[event["record"]] = event_from(Withdrawal, event)
            elif event["event"] == "stored":
                entry = self.entries[event["record"]] = event_from(Entry, event)
                self._line_numbers[entry.record] = number
                self._jobs.setdefault(entry.job.casefold(), []).append(entry)
                for earlier in event["supersedes"]:
                    self.successors[earlier] = entry
            self._taken[number] = event["record"]
        except UNREADABLE:
            self.chain.broken_at, self._taken[number] = number + 1, ""

    def _look_up(self, numbers: Iterable[int]) -> list[Entry]:
        """The records of these lines, once every event of their jobs has been taken in."""
        records = []
        for number in numbers:
            if number not in self._taken:
                with suppress(*UNREADABLE):
                    job = json.loads(self.chain.lines[number].decode())["keys"][0]
                    for each in (each for each in self.chain.numbers(job) if each not in self._taken):
                        self._take(each)
            records.append(self._taken.get(number, ""))
        return [self.entries[each] for each in dict.fromkeys(records) if each in self.entries]

    def entries_since(self, line: int) -> list[Entry]:
        """The records that the events from that line on tell of."""
        if line == 0:  # in their order, there is no need to look each job up
            for number in (each for each in range(len(self.chain.lines)) if each not in self._taken):
                self._take(number)
        return self._look_up(range(line, len(self.chain.lines)))

    def of_job(self, job: str) -> list[Entry]:
        return sorted(self._look_up(self.chain.numbers(f"job {job.casefold()}")), key=lambda each: each.revision)

    def of_item(self, entry: Entry) -> list[Entry]:
        same_serial = self._look_up(self.chain.numbers(f"serial {bare_serial(entry.serial)}"))
        return [each for each in same_serial if each.is_same_item(entry)]

    def numbered(self, number: str) -> list[Entry]:
        """The certificates and notices that bear this number, and their amendments."""
        return self._look_up(self.chain.numbers(f"number {folded(number)}"))

    def with_readings(self, fingerprint: str) -> list[Entry]:
        """The first and the last ten, since one of them is enough for a query however often they were copied."""
        numbers = list(self.chain.numbers(fingerprint))
        return self._look_up([*numbers[:10], *numbers[10:][-10:]])

    def with_digest(self, digest: str) -> Entry | None:
        found = self._look_up(self.chain.numbers(digest[:16]))
        return next((each for each in found if each.digest == digest), None)

    def line_agrees_with(self, entry: Entry) -> bool:
        """Tell whether a record's line says the same as this entry, in every field that the line was written with."""
        written = json.loads(self.chain.lines[self._line_numbers[entry.record]].decode())
        return all(written[name] == value for name, value in entry._asdict().items() if name in written)

    def status(self, record: str) -> str:
        return "withdrawn" if record in self.withdrawals else "superseded" if record in self.successors else "current"

    def latest(self, entry: Entry) -> Entry:
        """The revision that stands in its place today."""
        while entry.record in self.successors:
            entry = self.successors[entry.record]
        return entry

    def is_withdrawn_for_error(self, record: str) -> bool:
        return record in self.withdrawals and not self.withdrawals[record].since

    def require_whole(self) -> None:
        if self.chain.broken_at:
            raise BadInput(
                say(
                    "{path}, line {line}: does not follow from the lines before it, so the ledger was altered; "
                    "restore it from a backup, or move it away to have one made from the records",
                    path=self.chain.path,
                    line=self.chain.broken_at,
                )
            )

    def add_record(self, entry: Entry, on: str = "") -> None:
        """`on` is the day of storing, which is not known of a record that was found."""
        standing = (each for each in self.of_job(entry.job) if each.record not in self.successors)
        earlier = [each.record for each in standing if each.revision < entry.revision and entry.replaces(each)]
        self.chain.add(entry.keys(), {"event": "stored", "on": on, "supersedes": earlier, **entry._asdict()})
        self._take(len(self.chain.lines) - 1)
        self.unwritten.append(entry.record)

    def add_withdrawal(self, withdrawal: Withdrawal) -> None:
        self.chain.add(self.entries[withdrawal.record].keys()[:1], {"event": "withdrawn", **withdrawal._asdict()})
        self._take(len(self.chain.lines) - 1)
        self.unwritten.append(withdrawal.folder)

    def scan_job_folder(self, job: str) -> None:
        """Add the job's records that the chain lacks, if each lies where it was stored."""
        self._folders[job.casefold()] = names = _names_in(f"{self.folder}/{job}")
        unknown = [each for each in names if f"{job}/{each}" not in self.entries and is_revision(each)]
        known = {each.record.casefold() for each in self.of_job(job)} if unknown else set()
        for name in (f"{job}/{each}" for each in sorted(unknown, key=int)):
            if name.casefold() not in known:
                entry = stored_entry(self.folder / name)
                if entry and entry.record.casefold() == name.casefold():
                    self.add_record(entry)
                else:
                    self.strays[name] = entry

    def _find_withdrawals(self) -> None:
        for name in _names_in(self.folder / WITHDRAWALS):
            job, _, rest = name.rpartition("-")
            revision, _, turn = rest.partition("_")
            known = self.withdrawals.get(f"{job}/{revision}") if self.of_job(job) else None
            with suppress(*UNREADABLE):
                if int(turn or 1) > (known.turn if known else 0):
                    content = read_limited(self.folder / WITHDRAWALS / name / WITHDRAWAL, name)
                    found = event_from(Withdrawal, json.loads(content))
                    if self.entries[found.record].digest == found.digest and found.folder == f"{WITHDRAWALS}/{name}":
                        self.add_withdrawal(found)

    def missing(self) -> Iterator[str]:
        """The records that were stored, by the chain or by a later revision's word, and whose folder is gone."""
        for job, entries in self._jobs.items():
            for revision in range(1, max(each.revision for each in entries) + 1):
                if f"{revision:03d}" not in self._folders.get(job, ()):
                    yield f"{entries[0].job}/{revision:03d}"

    def pending(self) -> str:
        """The folder that was being moved into place when a run was killed."""
        with suppress(OSError, ValueError):
            return (self.folder / PENDING).read_text("utf-8")
        return ""

    def refreshed(self) -> "Ledger":
        """With what other runs have done since."""
        if self.unwritten or self.pending():
            return Ledger(self.folder)
        known = len(self.chain.lines)
        self.chain.read_on()
        self.entries_since(known)
        return self

    def write(self) -> None:
        """Only under the store's lock."""
        self.require_whole()
        self.chain.write()
        self.unwritten = []
        with suppress(PermissionError):  # a marker that stays names a folder that is entered, and does no harm
            retry_while_locked(lambda: (self.folder / PENDING).unlink(missing_ok=True))
