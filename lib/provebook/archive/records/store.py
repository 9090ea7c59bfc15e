"""A workbook's `outputs/`. A record is built aside and moved in by one rename, so it appears whole or not at all."""

import datetime
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from provebook.archive.ledger.entries import WITHDRAWALS, Entry, Withdrawal
from provebook.archive.ledger.event_log import PENDING, WITHDRAWAL, Ledger
from provebook.basis.errors import BadInput
from provebook.basis.held_files import retry_while_locked
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import SUMS, keep_line_endings
from provebook.results.accessors import document_number
from provebook.results.content import Results

from .checksums import files_in

_SEALS = (SUMS, WITHDRAWAL)  # a folder is not taken for a record, or for a withdrawal, until it has this file


class Store:
    def __init__(self, workbook: Path) -> None:
        self.folder = workbook / "outputs"
        self._ledger: Ledger | None = None

    @contextmanager
    def locked(self, thorough: bool = False) -> Iterator[Ledger]:
        """The ledger as it is now, with the records that it lacked entered. No other run changes it meanwhile."""
        self.folder.mkdir(exist_ok=True)
        with FileLock(self.folder / ".lock"):
            self._ledger = self._ledger.refreshed() if self._ledger else Ledger(self.folder, thorough)
            if unfinished := _unfinished_copy(self._ledger):
                retry_while_locked(lambda: shutil.rmtree(unfinished))
                self._ledger = Ledger(self.folder, thorough)
            self._ledger.write()
            yield self._ledger

    @contextmanager
    def workspace(self) -> Iterator[Path]:
        """A private folder on the same disk. Those of runs that were killed are cleared first."""
        staging = self.folder / ".staging"
        staging.mkdir(parents=True, exist_ok=True)
        own = staging / uuid.uuid4().hex[:12]
        held = FileLock(f"{own}.lock")
        with FileLock(self.folder / ".lock"):
            for left in {each.with_suffix("") for each in staging.iterdir()}:
                with suppress(Timeout):
                    FileLock(f"{left}.lock", timeout=0).acquire().lock.release()
                    _discard(left)
            held.acquire()
        try:
            own.mkdir()
            yield own
        finally:
            held.release()
            _discard(own)

    def commit(self, ledger: Ledger, built: Path, event: Entry | Withdrawal) -> Path:
        """Within `locked`."""
        name = event.record if isinstance(event, Entry) else event.folder
        keep_line_endings(self.folder)
        retry_while_locked(lambda: (self.folder / PENDING).write_text(name, "utf-8"))
        _flush([self.folder / PENDING, *files_in(built).values()])
        (self.folder / name).parent.mkdir(exist_ok=True)
        try:
            retry_while_locked(lambda: built.rename(self.folder / name))
        except PermissionError:  # a file that is still held cannot be moved, but it can be read
            _copy(built, self.folder / name)
        if isinstance(event, Entry):
            ledger.add_record(event, datetime.date.today().isoformat())
        else:
            ledger.add_withdrawal(event)
        with suppress(OSError):  # it is stored all the same, and the marker has the next run enter it
            ledger.write()
        return self.folder / name


def _flush(paths: list[Path]) -> None:
    """To the disk. A file that another program holds is left to the system to write."""
    for path in paths:
        with suppress(PermissionError), path.open("rb+") as stream:
            os.fsync(stream.fileno())


def _copy(built: Path, place: Path) -> None:
    place.mkdir()
    try:
        for name, path in sorted(files_in(built).items(), key=lambda each: each[0] in _SEALS):
            (place / name).parent.mkdir(parents=True, exist_ok=True)
            retry_while_locked(partial(shutil.copyfile, path, place / name))
            _flush([place / name])
    except BaseException:
        shutil.rmtree(place, ignore_errors=True)
        raise


def _unfinished_copy(ledger: Ledger) -> Path | None:
    """The folder that a run was copying into place when it was killed. Nothing was issued on it."""
    name = ledger.pending()
    if not name:
        return None
    known = {each.folder for each in ledger.withdrawals.values()}
    withdrawals = {f"{WITHDRAWALS}/{each.name}" for each in (ledger.folder / WITHDRAWALS).glob("*")}
    sealed = any((ledger.folder / name / each).exists() for each in _SEALS)
    return ledger.folder / name if not sealed and name in {*ledger.strays, *withdrawals} - known else None


def load_ledger(workbook: Path) -> Ledger:
    """For a command that only reads: the whole ledger, written to the disk too where that is allowed."""
    ledger = Ledger(workbook / "outputs", thorough=True)
    if ledger.unwritten:
        with suppress(OSError, BadInput), FileLock(ledger.folder / ".lock"):
            ledger = ledger if ledger.chain.is_up_to_date() else Ledger(ledger.folder, thorough=True)
            ledger.write()
    return ledger


def issued_number(results: Results) -> str:
    return (document_number(results) or "") if results["document"] in ("certificate", "notice") else ""


def refuse_used_number(ledger: Ledger, results: Results) -> None:
    for number in (results["record"]["certificate"], issued_number(results)) if issued_number(results) else ():
        if others := [each.job for each in ledger.numbered(number) if each.job.casefold() != results["job"].casefold()]:
            raise BadInput(
                say(
                    "{job}: record.certificate: found '{number}', which the job {other} has used; a new test needs "
                    "its own number, and a copy of that job needs no record",
                    job=results["job"],
                    number=number,
                    other=others[0],
                )
            )


def _discard(workspace: Path) -> None:
    shutil.rmtree(workspace, ignore_errors=True)
    with suppress(OSError):
        Path(f"{workspace}.lock").unlink()
