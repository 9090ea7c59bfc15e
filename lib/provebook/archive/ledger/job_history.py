"""This module opens a job with its history: the calibrations that its test used, and what the archive knows of it."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.accuracy_classes import claimed_stability
from provebook.inputs.jobs.equipment import names_record
from provebook.inputs.jobs.history import HISTORY_FILE, HistoryFact, history_bytes, read_history
from provebook.inputs.jobs.loading import Verification, load, read_own_keys
from provebook.inputs.jobs.record_form import RecordForm
from provebook.inputs.jobs.register import date_in, read_register, same_calibration
from provebook.inputs.jobs.set_up import has_new_equipment, read_set_up, set_up_path
from provebook.inputs.jobs.upstream import Upstream
from provebook.inputs.jobs.workbook import LAB_FILE, Files, StoredFiles
from provebook.inputs.sheets.text import bare_serial, folded
from provebook.regulations import PROCEDURES

from .entries import Entry, entry_of, standard_use
from .equipment_history import facts_about_equipment
from .event_log import UNREADABLE, Ledger
from .item_history import facts_about_item
from .removals import allow_for_absent_records
from .stability import periods_in_records, periods_in_register, stability_facts
from .standing import facts_about_previous, facts_about_readings, facts_about_standard, standard_of

# These facts would lapse as further records arrive. An issued test keeps them, and so keeps its confirmations.
_KEPT_ONCE_ISSUED = ("later_record", "last_calibration", "other_standard", "density_by_hydrometer")


def last_test(ledger: Ledger, job: str) -> Entry | None:
    """Return the job's newest revision that is not a what-if, or else its newest revision, or None if it has none."""
    entries = ledger.of_job(job)
    for entry in reversed(entries):
        if not entry.what_if:
            return entry
    return entries[-1] if entries else None


def _current_register_serves(
    files: Files, source: str, used_calibration: dict[str, Any], day: datetime.date, by_date: bool
) -> bool:
    """Tell whether a register file, as it is now, may serve the test of this day.

    It may if it still has the calibration that the test used. With `by_date`, any calibration up to that day will do.
    """
    current_files = Files(files.root, files.job)
    if not current_files.has(source):
        return False
    calibration = read_register(current_files, source, day).data
    calibrated = date_in(calibration, "calibrated")
    if same_calibration(used_calibration, calibration, day):
        return True
    return by_date and calibrated is not None and calibrated <= day


def _current_set_up_serves(
    files: Files, stored: StoredFiles, set_up: str, day: datetime.date, issued: bool, by_name: bool
) -> bool:
    """Tell whether a set-up, as it is now, may serve the test of this day.

    A set-up holds today's liquid, so it amends an issued document only if the job is reissued `by_name`.
    """
    current_files = Files(files.root, files.job)
    if not current_files.has(set_up_path(set_up)):
        return False
    if issued and not by_name:
        return False
    if by_name and not issued:
        return True
    with suppress(BadInput):  # A fault in the set-up is reported when the job is loaded.
        return not has_new_equipment(read_set_up(stored, set_up), read_set_up(current_files, set_up), day)
    return True


def keep_calibrations(files: Files, ledger: Ledger, by_date: bool = False, by_name: bool = False) -> list[str]:
    """Make `files` use the stored record's copy of each register file or set-up that no longer fits the test.

    Parameters
    ----------
    by_date
        Whether a calibration that is dated on or before the test may replace the one that the test used. It always
        may while the job has no issued document.
    by_name
        Whether this very job is to be issued again. It then takes a set-up that has been corrected.

    Returns
    -------
    list of str
        The files for which the record's copy is used.
    """
    last_entry = last_test(ledger, files.name)
    if last_entry is None:
        return []
    job_keys = read_own_keys(files).data
    issued = any(entry.issued for entry in ledger.of_job(files.name))
    day = date_in(job_keys, "date")
    if day is None:
        return []
    item = job_keys.get("item")
    same_item = isinstance(item, dict) and folded(str(item.get("serial"))) == folded(last_entry.serial)
    is_same_test = day.isoformat() == last_entry.date or (issued and same_item)
    if not is_same_test:
        return []

    set_up = job_keys.get("set_up")
    kept_sources = []
    stored_registers = {}
    with suppress(BadInput):  # `run` refuses a job whose record is lost.
        stored = StoredFiles(ledger.folder / last_entry.record / "inputs")
        for source in stored.references():
            if isinstance(set_up, str) and source == set_up_path(set_up):
                if not _current_set_up_serves(files, stored, set_up, day, issued, by_name):
                    assert source not in files.places, "the set-up was read before it was known which one serves"
                    files.kept[source] = source, stored.read(source)
                    kept_sources.append(source)
            elif not names_record(source) and source not in (stored.job, LAB_FILE):
                used_calibration = read_register(stored, source, datetime.date.fromisoformat(last_entry.date)).data
                stored_registers[source] = used_calibration, stored.read(source)

    for source, (used_calibration, content) in stored_registers.items():
        if not _current_register_serves(files, source, used_calibration, day, by_date or not issued):
            files.kept[source] = source, content
            kept_sources.append(source)
    return kept_sources


def _ledger_holding(verification: Verification, upstream: Upstream, local_ledger: Ledger) -> Ledger:
    """Return the ledger that holds an upstream record. A record in another workbook is in that workbook's ledger."""
    record_folder = verification.files.record_folders.get(upstream.record)
    if record_folder:
        outputs = record_folder.resolve().parent.parent
        if outputs.name == "outputs" and outputs != local_ledger.folder.resolve():
            return Ledger(outputs)
    return local_ledger


def _entry_of_upstream(upstream: Upstream) -> Entry:
    try:
        return entry_of(upstream.results, upstream.digest)
    except UNREADABLE:
        raise BadInput(say("{record}: not the results of a provebook record", record=upstream.record)) from None


def _from_other_jobs(facts: Iterable[HistoryFact], job: str) -> Iterator[HistoryFact]:
    """Yield the facts that do not come from one of this job's own records."""
    for fact in facts:
        source_job = fact.record.rpartition("/")[0]
        if source_job.casefold() != job.casefold():
            yield fact


def _history_of_readings(verification: Verification, ledger: Ledger) -> Iterator[HistoryFact]:
    """Yield, for each table, the records of other jobs that have the same readings."""
    if not ledger.chain.lines or verification.job.what_if:
        return
    # A YAML job may calculate a stored test again. A second form with the same readings is a copy of the file.
    same_test = None
    if not isinstance(verification.file, RecordForm):
        same_test = bare_serial(verification.job.item.serial), verification.job.date.isoformat()
    for table in verification.tables.values():
        if "mass_flow" in table.columns:  # This table is a log, of which a record keeps only a trace.
            continue
        facts = facts_about_readings(ledger, table, same_test)
        yield from _from_other_jobs(facts, verification.name)


def _history_of_equipment(verification: Verification, local_ledger: Ledger) -> Iterator[HistoryFact]:
    """Yield the facts about the standing and the stability of each standard."""
    day = verification.job.date.isoformat()
    for name, equipment in verification.job.equipment.items():
        standard: Entry | None
        if upstream := verification.standards.get(name):
            ledger = _ledger_holding(verification, upstream, local_ledger)
            standard = _entry_of_upstream(upstream)
        else:
            ledger = local_ledger
            use = standard_use("", equipment.type, equipment.certificate, equipment.serial, None)
            standard = standard_of(ledger, use)
        if standard and standard.job != verification.name:
            ledger.require_unbroken()
            facts = facts_about_standard(ledger, name, standard, equipment.bench or "", day)
            yield from _from_other_jobs(facts, verification.name)

        claimed = claimed_stability(equipment)
        if claimed is None:
            continue
        if standard:
            periods = periods_in_records(ledger, standard, day)
            yield from stability_facts(name, equipment.type, periods, claimed)
        elif name in verification.registers:
            register_file = verification.registers[name][0]
            periods = periods_in_register(verification.files, register_file, verification.job.date)
            yield from stability_facts(name, equipment.type, periods, claimed)


def _issued_record(verification: Verification, ledger: Ledger) -> Entry | None:
    """Return the job's last record with a document, if that is of the same item and day as the job now is."""
    job = verification.job
    for entry in reversed(ledger.of_job(verification.name)):
        if entry.issued:
            is_same_test = entry.date == job.date.isoformat() and folded(entry.serial) == folded(job.item.serial)
            return entry if is_same_test else None
    return None


def _history_of_typed_values(verification: Verification, ledger: Ledger) -> list[HistoryFact]:
    """Return the facts with which the typed values of the item and of the equipment are compared."""
    if verification.job.what_if:
        return []
    issued = _issued_record(verification, ledger)
    facts = list(facts_about_item(verification, ledger, is_issued=bool(issued)))
    facts += facts_about_equipment(verification, ledger, issued)
    if issued:
        with suppress(BadInput):  # The record may have no history.
            content = StoredFiles(ledger.folder / issued.record / "inputs").read(HISTORY_FILE)
            facts += [fact for fact in read_history(content) if fact.what in _KEPT_ONCE_ISSUED]
    return facts


def gather_history(verification: Verification, ledger: Ledger) -> list[HistoryFact]:
    """Return the distinct facts that the archive has about a job's readings, equipment, item and previous period."""
    facts = list(_history_of_readings(verification, ledger))
    facts += _history_of_equipment(verification, ledger)
    for upstream in verification.previous.values():
        facts += facts_about_previous(_ledger_holding(verification, upstream, ledger), _entry_of_upstream(upstream))
    facts += _history_of_typed_values(verification, ledger)
    return [fact for index, fact in enumerate(facts) if fact not in facts[:index]]


def with_history(verification: Verification, ledger: Ledger) -> Verification:
    """Give a verification its history and return it. The history also joins the files that its record will keep."""
    verification.history = gather_history(verification, ledger)
    if verification.history:
        verification.files.keep(HISTORY_FILE, HISTORY_FILE, history_bytes(verification.history))
    return verification


def open_job(files: Files, overrides: Mapping[str, Any] | None = None) -> Verification:
    """Load a job with its history and the calibrations that its test used."""
    if isinstance(files, StoredFiles):  # A stored record has both among its inputs.
        return load(files, PROCEDURES, overrides)
    ledger = Ledger(files.root / "outputs")
    keep_calibrations(files, ledger)
    allow_for_absent_records(files, ledger)
    return with_history(load(files, PROCEDURES, overrides), ledger)
