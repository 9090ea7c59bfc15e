"""This module moves old records to other storage, and records that a record is lost. Their lines stay in the ledger."""

import datetime
import json
import shutil
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from provebook.archive.ledger.entries import Entry, Removal
from provebook.archive.ledger.event_log import Ledger, stored_entry
from provebook.archive.ledger.job_history import keep_calibrations
from provebook.archive.ledger.removals import allow_for_absent_records
from provebook.basis.errors import BadInput
from provebook.basis.held_files import retry_while_locked, write_whole
from provebook.basis.messages import say
from provebook.basis.reasons import is_reason
from provebook.inputs.jobs.job_files import possible_job_files
from provebook.inputs.jobs.workbook import files_for, lies_in_record, normalised_path
from provebook.regulations.common.queries.last_record import remembered_values

from .checksums import check_sums, read_record_file
from .store import Store, copy_folder
from .stored_record import has_changed, load_for_comparison, open_record
from .withdrawing import entries_at_path, refuse_unusable_reason


def _entries_named(ledger: Ledger, target: str) -> list[Entry]:
    """Return the entries that a path, a job's name or a document's number means. They are all of one job."""
    entries = entries_at_path(ledger, target) or ledger.numbered(target)
    if len({entry.job for entry in entries}) != 1:
        raise BadInput(say("'{target}' does not name one job's records; `provebook list` shows them", target=target))
    return entries


def _jobs_ended_before(ledger: Ledger, day: datetime.date) -> list[str]:
    """Return the jobs that were tested before a day, and whose certificate is no longer in force."""
    today = datetime.date.today().isoformat()
    jobs = {entry.job for entry in ledger.entries.values()}
    for entry in ledger.entries.values():
        is_in_force = entry.valid_until >= today and ledger.status(entry.record) == "current"
        if is_in_force or entry.date >= day.isoformat():
            jobs.discard(entry.job)
    return sorted(jobs)


def _refuse_unfit_storage(workbook: Path, storage: Path) -> None:
    # A folder called outputs would be taken for another workbook's, which knows of no withdrawal here.
    is_in_use = any(storage.is_relative_to((workbook / name).resolve()) for name in ("outputs", "params"))
    if is_in_use or storage.name.casefold() == "outputs" or lies_in_record(storage):
        raise BadInput(
            say("--to: {folder} is, or lies in, outputs/ or params/; choose a folder of its own", folder=storage)
        )


def _is_whole(folder: Path, entry: Entry) -> bool:
    """Tell whether a folder holds the very record that the ledger has, with every file as it was stored."""
    found = stored_entry(folder)
    return found is not None and found.digest == entry.digest and not check_sums(folder)


def _copy_to_storage(ledger: Ledger, entry: Entry, storage: Path) -> None:
    """Copy a record, unless it lies in the storage already. Raise BadInput unless the copy there is whole."""
    source = ledger.folder / entry.record
    copy = storage / entry.record
    if not copy.exists():
        if not _is_whole(source, entry):
            raise BadInput(
                say(
                    "outputs/{record}: is missing or damaged, so its job was not moved; restore it, or use "
                    "`provebook lost`",
                    record=entry.record,
                )
            )
        unfinished = copy.with_name(f".{copy.name}")
        shutil.rmtree(unfinished, ignore_errors=True)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy_folder(source, unfinished)
        retry_while_locked(lambda: unfinished.rename(copy))
    if copy.resolve() == source.resolve() or not _is_whole(copy, entry):
        raise BadInput(
            say(
                "{copy}: is not a whole copy of outputs/{record}, so its job was not moved",
                copy=copy,
                record=entry.record,
            )
        )


def _move_job_file(path: Path, folder: Path) -> None:
    """Move a job's file beside its records, since `run` could no longer compare the file with them."""
    content = path.read_bytes()
    copy = folder / path.name
    if copy.exists() and copy.read_bytes() != content:
        raise BadInput(say("{path}: exists already, and is left as it is; choose another name", path=copy))
    write_whole({copy: content})
    retry_while_locked(path.unlink)


def _refuse_unstored_work(ledger: Ledger, newest: Entry, path: Path) -> None:
    """Raise BadInput if a job's file was edited after its newest record, since that work would be hidden."""
    stored = None if newest.is_of_a_notebook else open_record(ledger, newest)
    if stored is None or path.read_bytes() == stored.files.read(stored.files.job):
        return
    with suppress(BadInput):  # A file that was only saved again has other bytes, but holds the same.
        files = files_for(path)
        keep_calibrations(files, ledger)
        allow_for_absent_records(files, ledger)
        if not has_changed(load_for_comparison(files, stored), stored):
            return
    raise BadInput(
        say(
            "{path}: differs from its record, so its job was not moved; run it, or restore it from "
            "outputs/{record}/inputs",
            path=path,
            record=newest.record,
        )
    )


def _remembered(record: Path) -> dict[str, Any]:
    """Return what the item's next job is compared with, so that the ledger has it when the record has gone."""
    results = json.loads(read_record_file(record, "results.json"))
    return remembered_values(results) if results["document"] != "none" else {}


def _move_job(ledger: Ledger, job: str, job_files: list[Path], storage: Path, discarded: Path) -> list[Removal]:
    """Move a job's records and its file. Nothing leaves `outputs/` before its copy is checked and in the ledger."""
    entries = [entry for entry in ledger.of_job(job) if not ledger.removal_of(entry.record)]
    if not entries:
        return []
    for path in job_files:
        _refuse_unstored_work(ledger, entries[-1], path)
    for entry in entries:
        _copy_to_storage(ledger, entry, storage)
    for path in job_files:
        _move_job_file(path, storage / job)
    removals = []
    for entry in entries:
        # A line of an earlier release lacks the record's number, which must stay used.
        number = (stored_entry(storage / entry.record) or entry).record_number
        today = datetime.date.today().isoformat()
        removals.append(Removal(entry.record, number, str(storage), "", today, _remembered(storage / entry.record)))
        ledger.add_removal(removals[-1])
    ledger.write()
    for entry in entries:
        source = ledger.folder / entry.record
        if source.exists():  # One rename takes it away whole, which deleting its files would not.
            retry_while_locked(partial(source.rename, discarded / entry.record.replace("/", "-")))
    folder = ledger.folder / job
    if folder.is_dir() and not any(folder.iterdir()):
        folder.rmdir()
    return removals


def _store_of(workbook: Path) -> Store:
    store = Store(workbook)
    if not store.folder.is_dir():
        raise BadInput(say("{folder}: has no stored records", folder=store.folder))
    return store


def move_records(
    workbook: Path, targets: Sequence[str], before: datetime.date | None, storage: Path
) -> Iterator[Removal | BadInput]:
    """Move whole jobs into `storage`. Yield each record that was moved, and the error of each job that was not.

    Parameters
    ----------
    targets
        Jobs, records' paths or documents' numbers.
    before
        Every job that was tested before this day is moved too, unless its certificate is still in force.
    """
    storage = storage.resolve()
    _refuse_unfit_storage(workbook, storage)
    store = _store_of(workbook)
    job_files = defaultdict(list)
    for path in possible_job_files(workbook / "params"):
        job_files[path.stem.casefold()].append(path)
    with store.workspace() as discarded, store.locked(thorough=True) as ledger:
        jobs = [_entries_named(ledger, target)[0].job for target in targets]
        if before:
            jobs += _jobs_ended_before(ledger, before)
        for job in jobs:
            try:
                yield from _move_job(ledger, job, job_files[job.casefold()], storage, discarded)
            except BadInput as error:
                yield error


def record_loss(workbook: Path, target: str, reason: str) -> list[Removal]:
    """Enter in the ledger that a record is lost, or that every absent record of a job is. Return the new events."""
    refuse_unusable_reason(reason)
    if not is_reason(reason):
        raise BadInput(say("--reason: found '{reason}', which does not say what happened", reason=reason))
    with _store_of(workbook).locked(thorough=True) as ledger:
        # A revision that was gone before the ledger was made has no entry. Only a later revision shows that it existed.
        path = normalised_path(target).removeprefix("outputs/")
        records = [record for record in ledger.missing() if record == path]
        records = records or [entry.record for entry in _entries_named(ledger, target)]
        absent = [record for record in records if not (ledger.folder / record).exists()]
        if not absent:
            raise BadInput(
                say(
                    "outputs/{record}: is still there; if it is damaged beyond repair, take its folder out first",
                    record=records[-1],
                )
            )
        losses = []
        for record in absent:
            earlier = ledger.removals.get(record)
            number = earlier.record_number if earlier else ""
            losses.append(Removal(record, number, "", reason.strip(), datetime.date.today().isoformat()))
            ledger.add_removal(losses[-1])
        ledger.write()
        return losses
