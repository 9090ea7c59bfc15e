"""A job as its workbook's archive bears on it: the calibrations that its test used, and the news of its standards."""

import datetime
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.accuracy_classes import claimed_stability
from provebook.inputs.jobs.equipment import names_record
from provebook.inputs.jobs.history import NEWS_FILE, HistoryFact, history_bytes
from provebook.inputs.jobs.loading import Verification, load, read_own_keys
from provebook.inputs.jobs.record_form import RecordForm
from provebook.inputs.jobs.register import date_in, read_register, same_calibration
from provebook.inputs.jobs.set_up import has_new_equipment, read_set_up, set_up_path
from provebook.inputs.jobs.upstream import Upstream
from provebook.inputs.jobs.workbook import LAB_FILE, Files, StoredFiles
from provebook.inputs.sheets.text import bare_serial, folded
from provebook.regulations import PROCEDURES

from .entries import Entry, entry_of, standard_use
from .event_log import UNREADABLE, Ledger
from .stability import periods_in_records, periods_in_register, stability_facts
from .standing import facts_about_previous, facts_about_readings, facts_about_standard, standard_of


def last_test(ledger: Ledger, job: str) -> Entry | None:
    """The job's newest revision that is no what-if, or else its newest."""
    entries = ledger.of_job(job)
    return next((each for each in reversed(entries) if not each.what_if), entries[-1] if entries else None)


def _stands_in(files: Files, source: str, used: dict[str, Any], day: datetime.date, by_date: bool) -> bool:
    """Whether the register as it is now may serve the test."""
    trial = Files(files.root, files.job)
    if not trial.has(source):
        return False
    found = read_register(trial, source, day).data
    calibrated = date_in(found, "calibrated")
    return same_calibration(used, found, day) or (by_date and calibrated is not None and calibrated <= day)


def _set_up_serves(files: Files, stored: StoredFiles, name: str, day: datetime.date, issued: bool, asked: bool) -> bool:
    """Whether the set-up as it is now may serve the test. It holds today's liquid, so it amends nothing unasked."""
    trial = Files(files.root, files.job)
    if not trial.has(set_up_path(name)) or (issued and not asked):
        return False
    with suppress(BadInput):  # it is told of when the job is loaded
        return (asked and not issued) or not has_new_equipment(read_set_up(stored, name), read_set_up(trial, name), day)
    return True


def keep_calibrations(files: Files, ledger: Ledger, by_date: bool = False, by_name: bool = False) -> list[str]:
    """Where the register or the set-up has moved on, keep the stored record's copy. Returns those files.

    With `by_date`, and while nothing has been issued, a calibration dated on or before the test takes its place.
    With `by_name`, this very job is to be issued again, and takes a set-up that has been mended.
    """
    test = last_test(ledger, files.name)
    if test is None:
        return []
    job, issued = read_own_keys(files).data, any(each.issued for each in ledger.of_job(files.name))
    day, item = date_in(job, "date"), job.get("item")
    same_item = isinstance(item, dict) and folded(str(item.get("serial"))) == folded(test.serial)
    if day is None or not (day.isoformat() == test.date or (issued and same_item)):
        return []
    copies, standing, name = {}, [], job.get("set_up")
    with suppress(BadInput):  # `run` refuses a record that is lost
        stored = StoredFiles(ledger.folder / test.record / "inputs")
        for source in stored.references():
            if isinstance(name, str) and source == set_up_path(name):
                if not _set_up_serves(files, stored, name, day, issued, by_name):
                    assert source not in files.places, "the set-up was read before it was known which one serves"
                    files.kept[source] = source, stored.read(source)
                    standing.append(source)
            elif not names_record(source) and source not in (stored.job, LAB_FILE):
                used = read_register(stored, source, datetime.date.fromisoformat(test.date))
                copies[source] = used.data, stored.read(source)
    kept = [name for name, (used, _) in copies.items() if not _stands_in(files, name, used, day, by_date or not issued)]
    files.kept |= {source: (source, copies[source][1]) for source in kept}
    return [*standing, *kept]


def _ledger_of(verification: Verification, upstream: Upstream, own: Ledger) -> Ledger:
    """A record in another workbook is in that workbook's ledger."""
    folder = verification.files.found_at.get(upstream.record)
    outputs = folder.resolve().parent.parent if folder else None
    if outputs and outputs.name == "outputs" and outputs != own.folder.resolve():
        return Ledger(outputs)
    return own


def _entry(upstream: Upstream) -> Entry:
    try:
        return entry_of(upstream.results, upstream.digest)
    except UNREADABLE:
        raise BadInput(say("{record}: not the results of a provebook record", record=upstream.record)) from None


def _news(verification: Verification, own: Ledger) -> Iterator[HistoryFact]:
    def is_of_another_job(news: HistoryFact) -> bool:
        return news.record.rpartition("/")[0].casefold() != verification.name.casefold()

    day = verification.job.date.isoformat()
    # A YAML job may calculate a stored test again. A second form with its readings is a copy of the file.
    test = None if isinstance(verification.file, RecordForm) else (bare_serial(verification.job.item.serial), day)
    for table in verification.tables.values() if own.chain.lines and not verification.job.what_if else ():
        if "mass_flow" not in table.columns:  # a record keeps only a trace of a log
            same = facts_about_readings(own, table, test)
            yield from islice(filter(is_of_another_job, same), 1)
    for name, each in verification.job.equipment.items():
        upstream = verification.standards.get(name)
        ledger = _ledger_of(verification, upstream, own) if upstream else own
        typed = standard_use("", each.type, each.certificate, each.serial, None)
        standard = _entry(upstream) if upstream else standard_of(ledger, typed)
        if standard and standard.job != verification.name:
            ledger.require_whole()
            yield from filter(is_of_another_job, facts_about_standard(ledger, name, standard, each.bench or "", day))
        if (claimed := claimed_stability(each)) is None:
            continue
        if standard:
            yield from stability_facts(name, each.type, periods_in_records(ledger, standard, day), claimed)
        elif name in verification.registers:
            periods = periods_in_register(verification.files, verification.registers[name][0], verification.job.date)
            yield from stability_facts(name, each.type, periods, claimed)
    for upstream in verification.previous.values():
        yield from facts_about_previous(_ledger_of(verification, upstream, own), _entry(upstream))


def gather_history(verification: Verification, ledger: Ledger) -> list[HistoryFact]:
    return list(dict.fromkeys(_news(verification, ledger)))


def with_history(verification: Verification, ledger: Ledger) -> Verification:
    verification.news = gather_history(verification, ledger)
    if verification.news:
        verification.files.keep(NEWS_FILE, NEWS_FILE, history_bytes(verification.news))
    return verification


def open_job(files: Files, overrides: Mapping[str, Any] | None = None) -> Verification:
    """A stored record has all this among its inputs."""
    if isinstance(files, StoredFiles):
        return load(files, PROCEDURES, overrides)
    ledger = Ledger(files.root / "outputs")
    keep_calibrations(files, ledger)
    return with_history(load(files, PROCEDURES, overrides), ledger)
