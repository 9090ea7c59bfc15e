"""This module puts records into a workbook's `outputs/`.

A record is built in another folder and moved in by one rename, so it appears whole or not at all.
"""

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
from provebook.results.accessors import NUMBERED_DOCUMENTS, document_number
from provebook.results.content import Results

from .checksums import files_in

_SEALS = (SUMS, WITHDRAWAL)  # A folder is not taken for a record, or for a withdrawal, until it has one of these.


class Store:
    """A workbook's `outputs/`, which several runs may write to at the same time."""

    def __init__(self, workbook: Path) -> None:
        self.folder = workbook / "outputs"
        self._ledger: Ledger | None = None

    @contextmanager
    def locked(self, thorough: bool = False) -> Iterator[Ledger]:
        """Lock the store against other runs, and yield its current ledger with any unlisted records entered."""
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
        """Yield a private folder on the same disk as the store, and delete that folder afterwards."""
        staging = self.folder / ".staging"
        staging.mkdir(parents=True, exist_ok=True)
        workspace = staging / uuid.uuid4().hex[:12]
        workspace_lock = FileLock(f"{workspace}.lock")
        with FileLock(self.folder / ".lock"):
            _discard_abandoned_workspaces(staging)
            workspace_lock.acquire()
        try:
            workspace.mkdir()
            yield workspace
        finally:
            workspace_lock.release()
            _discard_workspace(workspace)

    def commit(self, ledger: Ledger, built: Path, event: Entry | Withdrawal) -> Path:
        """Move the folder `built` into the store, enter it in the ledger, and return its new path.

        Call this only within `locked`.
        """
        name = event.record if isinstance(event, Entry) else event.folder
        destination = self.folder / name
        marker = self.folder / PENDING
        keep_line_endings(self.folder)
        retry_while_locked(lambda: marker.write_text(name, "utf-8"))
        _flush_to_disk([marker, *files_in(built).values()])
        destination.parent.mkdir(exist_ok=True)
        try:
            retry_while_locked(lambda: built.rename(destination))
        except PermissionError:  # A file that another program still holds cannot be moved, but it can be read.
            copy_folder(built, destination)
        if isinstance(event, Entry):
            ledger.add_record(event, datetime.date.today().isoformat())
        else:
            ledger.add_withdrawal(event)
        with suppress(OSError):  # The folder is stored all the same, and the marker makes the next run enter it.
            ledger.write()
        return destination


def _flush_to_disk(paths: list[Path]) -> None:
    for path in paths:
        # A file that another program holds is left for the system to write.
        with suppress(PermissionError), path.open("rb+") as stream:
            os.fsync(stream.fileno())


def copy_folder(source: Path, destination: Path) -> None:
    """Copy a built folder with its seal last, so that an unfinished copy is never taken for a whole one."""
    destination.mkdir()
    try:
        paths = files_in(source)
        for name in sorted(paths, key=lambda name: name in _SEALS):
            target = destination / name
            target.parent.mkdir(parents=True, exist_ok=True)
            retry_while_locked(partial(shutil.copyfile, paths[name], target))
            _flush_to_disk([target])
    except BaseException:
        shutil.rmtree(destination, ignore_errors=True)
        raise


def _unfinished_copy(ledger: Ledger) -> Path | None:
    """Return the folder that a run was copying into place when it was killed. Nothing was issued on that folder."""
    name = ledger.pending()
    if not name:
        return None
    folder = ledger.folder / name
    entered_withdrawals = {withdrawal.folder for withdrawal in ledger.withdrawals.values()}
    withdrawal_folders = {f"{WITHDRAWALS}/{path.name}" for path in (ledger.folder / WITHDRAWALS).glob("*")}
    not_entered = {*ledger.strays, *withdrawal_folders} - entered_withdrawals
    is_sealed = any((folder / seal).exists() for seal in _SEALS)
    if name in not_entered and not is_sealed:
        return folder
    return None


def load_ledger(workbook: Path) -> Ledger:
    """Return the whole ledger for a command that only reads. Unlisted records are entered, if writing is allowed."""
    ledger = Ledger(workbook / "outputs", thorough=True)
    if ledger.unwritten:
        with suppress(OSError, BadInput), FileLock(ledger.folder / ".lock"):
            if not ledger.chain.is_up_to_date():
                ledger = Ledger(ledger.folder, thorough=True)
            ledger.write()
    return ledger


def issued_number(results: Results) -> str:
    """Return the number of the certificate or notice, or an empty text if the results give neither."""
    if results["document"] not in NUMBERED_DOCUMENTS:
        return ""
    return document_number(results) or ""


def refuse_used_number(ledger: Ledger, results: Results) -> None:
    """Raise BadInput if another job has used the typed certificate number, or the number that would be issued."""
    number_to_issue = issued_number(results)
    if not number_to_issue:
        return
    for number in (results["record"]["certificate"], number_to_issue):
        for entry in ledger.numbered(number):
            if entry.job.casefold() != results["job"].casefold():
                raise BadInput(
                    say(
                        "{job}: record.certificate: found '{number}', which the job {other} has used; a new test needs "
                        "its own number, and a copy of that job needs no record",
                        job=results["job"],
                        number=number,
                        other=entry.job,
                    )
                )


def _discard_abandoned_workspaces(staging: Path) -> None:
    """Delete the workspaces of runs that were killed. A run that is still alive holds its workspace's lock."""
    workspaces = {path.with_suffix("") for path in staging.iterdir()}
    for workspace in workspaces:
        with suppress(Timeout):
            lock = FileLock(f"{workspace}.lock", timeout=0)
            lock.acquire()
            lock.release()
            _discard_workspace(workspace)


def _discard_workspace(workspace: Path) -> None:
    shutil.rmtree(workspace, ignore_errors=True)
    with suppress(OSError):
        Path(f"{workspace}.lock").unlink()
