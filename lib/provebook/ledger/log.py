"""`outputs/ledger.jsonl`: a line of JSON for each event, which carries the SHA-256 of the line before it.

A folder is moved into place first, and entered then. A marker names it in between, so that a kill leaves no doubt.
"""

import json
import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..jobs.errors import BadInput
from ..jobs.text import folded
from ..jobs.workbook import is_revision, read_limited, sha256
from .entries import Entry, Withdrawal, entry_of

LOG, PENDING = "ledger.jsonl", ".pending"
WITHDRAWALS, WITHDRAWAL, WITHDRAWAL_NOTICE = "withdrawals", "withdrawal.json", "withdrawal.pdf"
STATUSES = ("current", "superseded", "withdrawn")
UNREADABLE = (BadInput, OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)
_BEGINNING = "0" * 64


def withdrawal_folder(record: str) -> str:
    return f"{WITHDRAWALS}/{record.replace('/', '-')}"


def _names_in(folder: Path | str) -> list[str]:
    try:
        return sorted(os.listdir(folder))  # noqa: PTH208 (three times as fast as Path.iterdir, over 20 000 folders)
    except (FileNotFoundError, NotADirectoryError):
        return []


def stored_entry(record: Path) -> Entry | None:
    """None if its results are damaged."""
    with suppress(*UNREADABLE):
        content = read_limited(record / "results.json", "results.json")
        if f"{sha256(content)}  results.json".encode() in read_limited(record / "SHA256SUMS", "SHA256SUMS"):
            return entry_of(json.loads(content), sha256(content))
    return None


class Ledger:
    """The log of a folder of records, and after it the records that lie there and have not been entered yet.

    Reading writes nothing. Only the store, which holds the lock, calls `write`.
    """

    def __init__(self, folder: Path, thorough: bool = False) -> None:
        """Only a `thorough` reading looks into the folder of every job that the log knows."""
        self.folder = folder
        self.entries: dict[str, Entry] = {}  # by record, in the order of storing
        self.by_digest: dict[str, Entry] = {}
        self.successors: dict[str, Entry] = {}  # by the record that each superseded
        self.withdrawals: dict[str, Withdrawal] = {}  # by record
        self.strays: dict[str, Entry | None] = {}  # folders that cannot be entered, and what they hold
        self.unwritten: dict[str, bytes] = {}  # lines, by the folder that each tells of
        self.broken_at = 0  # the first line that does not follow from those before it
        self.heads: list[str] = []  # after each line
        self._size, self._open_line = 0, False
        self._jobs: dict[str, list[Entry]] = defaultdict(list)
        self._serials: dict[str, list[Entry]] = defaultdict(list)
        self._numbers: dict[str, list[Entry]] = defaultdict(list)
        self._read_on()
        for job in _names_in(folder):
            if job[0] != "." and (thorough or job.casefold() not in self._jobs):
                self.look_into(job)
        self._find_withdrawals()

    @property
    def head(self) -> str:
        return self.heads[-1] if self.heads else _BEGINNING

    def of_job(self, job: str) -> list[Entry]:
        return sorted(self._jobs.get(job.casefold(), ()), key=lambda each: each.revision)  # Windows folds case

    def of_item(self, entry: Entry) -> list[Entry]:
        return [each for each in self._serials.get(folded(entry.serial), ()) if each.is_same_item(entry)]

    def numbered(self, number: str) -> list[Entry]:
        """The certificates and notices that bear this number, and their amendments."""
        return list(self._numbers.get(folded(number), ()))

    def status(self, record: str) -> str:
        return "withdrawn" if record in self.withdrawals else "superseded" if record in self.successors else "current"

    def latest(self, entry: Entry) -> Entry:
        """The revision that stands in its place today."""
        while entry.record in self.successors:
            entry = self.successors[entry.record]
        return entry

    def in_error(self, record: str) -> bool:
        return record in self.withdrawals and not self.withdrawals[record].since

    def require_whole(self) -> None:
        if self.broken_at:
            raise BadInput(
                f"{self.folder / LOG}, line {self.broken_at}: does not follow from the lines before it, so the ledger "
                "was altered; restore it from a backup, or move it away to have one made from the records"
            )

    def _read_on(self) -> None:
        """From where the last reading ended. A last line that a kill cut short was never written."""
        try:
            with (self.folder / LOG).open("rb") as stream:
                stream.seek(self._size)
                lines = stream.readlines()
        except (FileNotFoundError, NotADirectoryError):
            return
        for whole in lines:
            if line := whole.strip():
                try:
                    self._take(json.loads(line), line)
                except UNREADABLE:
                    self.broken_at = len(self.heads) + 1 if whole.endswith(b"\n") else 0
                    return
            self._size, self._open_line = self._size + len(whole), not whole.endswith(b"\n")

    def _take(self, event: dict[str, Any], line: bytes) -> None:
        if event["after"] != self.head:
            raise ValueError("the chain is broken")
        if event["event"] == "withdrawn":
            self.withdrawals[event["record"]] = Withdrawal._make(map(event.__getitem__, Withdrawal._fields))
        elif event["event"] == "stored":
            entry = Entry._make(map(event.__getitem__, Entry._fields))
            self.entries[entry.record] = self.by_digest[entry.digest] = entry
            self._jobs[entry.job.casefold()].append(entry)
            self._serials[folded(entry.serial)].append(entry)
            if entry.document in ("certificate", "notice") and entry.number:
                for number in {entry.certificate, entry.number}:
                    self._numbers[folded(number)].append(entry)
            for earlier in event["supersedes"]:
                self.successors[earlier] = entry
        self.heads.append(sha256(line))

    def _add(self, folder: str, event: dict[str, Any]) -> None:
        event["after"] = self.head
        self.unwritten[folder] = json.dumps(event, ensure_ascii=False, separators=(",", ":")).encode()
        self._take(event, self.unwritten[folder])

    def add_record(self, entry: Entry, on: str = "") -> None:
        """`on` is the day of storing, which is not known of a record that was found."""
        standing = (each for each in self.of_job(entry.job) if each.record not in self.successors)
        earlier = [each.record for each in standing if each.revision < entry.revision and entry.replaces(each)]
        self._add(entry.record, {"event": "stored", "on": on, "supersedes": earlier, **entry._asdict()})

    def add_withdrawal(self, withdrawal: Withdrawal) -> None:
        self._add(withdrawal_folder(withdrawal.record), {"event": "withdrawn", **withdrawal._asdict()})

    def look_into(self, job: str) -> None:
        """Add the job's records that the log lacks, if each lies where it was stored."""
        known = {each.revision for each in self._jobs.get(job.casefold(), ())}
        names = [each for each in _names_in(f"{self.folder}/{job}") if is_revision(each)]
        for name in sorted(names, key=int):
            if int(name) not in known or name != f"{int(name):03d}":
                entry = stored_entry(self.folder / job / name)
                if entry and entry.record.casefold() == f"{job}/{name}".casefold():
                    self.add_record(entry)
                else:
                    self.strays[f"{job}/{name}"] = entry

    def _find_withdrawals(self) -> None:
        known = {withdrawal_folder(record) for record in self.withdrawals}
        for name in (each for each in _names_in(self.folder / WITHDRAWALS) if f"{WITHDRAWALS}/{each}" not in known):
            with suppress(*UNREADABLE):
                found = Withdrawal(**json.loads(read_limited(self.folder / WITHDRAWALS / name / WITHDRAWAL, name)))
                if self.entries[found.record].digest == found.digest and found.record not in self.withdrawals:
                    self.add_withdrawal(found)

    def missing(self) -> Iterator[str]:
        """The records that were stored, by the log or by a later revision's word, and whose folder is gone."""
        for entries in self._jobs.values():
            job, present = entries[0].job, _names_in(f"{self.folder}/{entries[0].job}")
            for revision in range(1, max(each.revision for each in entries) + 1):
                if f"{revision:03d}" not in present:
                    yield f"{job}/{revision:03d}"

    def pending(self) -> str:
        """The folder that was being moved into place when a run was killed."""
        with suppress(OSError, ValueError):
            return (self.folder / PENDING).read_text("utf-8")
        return ""

    def is_up_to_date(self) -> bool:
        return self._size == ((self.folder / LOG).stat().st_size if (self.folder / LOG).exists() else 0)

    def caught_up(self) -> "Ledger":
        """With what other runs have done since."""
        if self.unwritten or self.pending():
            return Ledger(self.folder, thorough=bool(self.pending()))
        self._read_on()
        return self

    def write(self) -> None:
        self.require_whole()
        if self.unwritten:
            added = b"\n" * self._open_line + b"".join(line + b"\n" for line in self.unwritten.values())
            with (self.folder / LOG).open("ab") as stream:
                stream.truncate(self._size)
                stream.write(added)
                stream.flush()
                os.fsync(stream.fileno())
            self._size, self._open_line, self.unwritten = self._size + len(added), False, {}
        (self.folder / PENDING).unlink(missing_ok=True)
