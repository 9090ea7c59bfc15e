"""A workbook's `outputs/`. A record is built aside and moved in by one rename, so it appears whole or not at all."""

import datetime
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ..basis.errors import BadInput
from ..ledger.entries import Entry, Withdrawal
from ..ledger.log import PENDING, Ledger
from ..results.content import Results
from ..results.reading import document_number
from .checksums import files_in


class Store:
    def __init__(self, workbook: Path) -> None:
        self.folder = workbook / "outputs"
        self._ledger: Ledger | None = None

    @contextmanager
    def locked(self, thorough: bool = False) -> Iterator[Ledger]:
        """The ledger as it is now, with the records that it lacked entered. No other run changes it meanwhile."""
        self.folder.mkdir(exist_ok=True)
        with FileLock(self.folder / ".lock"):
            self._ledger = self._ledger.caught_up() if self._ledger else Ledger(self.folder, thorough)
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
        (self.folder / PENDING).write_text(name, "utf-8")
        for path in (*files_in(built).values(), self.folder / PENDING):
            with path.open("rb+") as stream:
                os.fsync(stream.fileno())
        (self.folder / name).parent.mkdir(exist_ok=True)
        built.rename(self.folder / name)
        if isinstance(event, Entry):
            ledger.add_record(event, datetime.date.today().isoformat())
        else:
            ledger.add_withdrawal(event)
        with suppress(OSError):  # it is stored all the same, and the marker has the next run enter it
            ledger.write()
        return self.folder / name


def entered(workbook: Path) -> Ledger:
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
                f"{results['job']}: record.certificate: found '{number}', which the job {others[0]} has used"
            )


def _discard(workspace: Path) -> None:
    shutil.rmtree(workspace, ignore_errors=True)
    with suppress(OSError):
        Path(f"{workspace}.lock").unlink()
