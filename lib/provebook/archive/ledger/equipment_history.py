"""This module finds where a job's equipment departs from its last calibration, or from the recent use of its set-up.

It yields a fact only for a departure that no issued record shares. So a real change is confirmed once, and not in
every job that follows.
"""

import datetime
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from provebook.inputs.jobs.as_read import restored_keys, stored_keys
from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.history import HistoryFact
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.jobs.register import date_in, read_register
from provebook.inputs.jobs.set_up import set_up_path
from provebook.inputs.jobs.workbook import normalised_path
from provebook.inputs.sheets.text import bare_serial
from provebook.regulations.common.queries.last_calibration import CALIBRATED_KEYS, departures
from provebook.results.content import Results

from .entries import Entry, standard_use
from .event_log import UNREADABLE, Ledger
from .item_history import counts_for, entries_of_item, stored_results
from .standing import standard_of

# The ledger has no index of equipment, so only its end is searched. The cost then stays the same in a large archive.
_LINES_SEARCHED = 100
_RECORDS_READ = 10


def _recent_entries(verification: Verification, ledger: Ledger) -> list[Entry]:
    """Return the newest records of the job's procedure up to its day, and then the last one of its item."""
    job = verification.job

    def newest_first(entries: list[Entry]) -> list[Entry]:
        usable = []
        for entry in entries:
            is_comparable = entry.procedure == job.procedure and entry.date <= job.date.isoformat()
            if is_comparable and counts_for(ledger, entry, verification):
                usable.append(entry)
        return sorted(usable, key=lambda entry: entry.date)[::-1]

    first_line = max(len(ledger.chain.lines) - _LINES_SEARCHED, 0)
    recent = newest_first(ledger.entries_since(first_line))[:_RECORDS_READ]
    return recent + newest_first(entries_of_item(ledger, job))[:1]


def _same_set_up(verification: Verification, results: Results) -> bool:
    set_up = verification.job.set_up
    used = results["as_read"]["job"].get("set_up")
    return bool(set_up and used and set_up_path(used) == set_up_path(set_up))


def _other_instrument(verification: Verification, name: str, results: Results) -> tuple[str, str] | None:
    """Return the serial numbers or register files which show that a record had another instrument of this name."""
    entry = verification.job.equipment[name]
    used = results["equipment"][name]
    if entry.serial and used.get("serial"):
        return (entry.serial, used["serial"]) if bare_serial(entry.serial) != bare_serial(used["serial"]) else None
    used_register = results["as_read"]["registers"].get(name)
    if name in verification.registers and used_register:
        files = (verification.registers[name][0], normalised_path(used_register["file"]))
        if files[0].casefold() != files[1].casefold():
            return files[0].rpartition("/")[2].rpartition(".")[0], files[1].rpartition("/")[2].rpartition(".")[0]
    return None


def _as_used(verification: Verification, name: str, results: Results) -> Equipment | None:
    """Return an instrument as a record states it, or None if the record does not state that very instrument."""
    entry = verification.job.equipment[name]
    used = results["equipment"].get(name)
    if not used or used["type"] != entry.type or name in results["chain"]:
        return None
    if _other_instrument(verification, name, results):
        return None
    shares_a_key = any(used.get(key) == value for key, value in _identifying_keys(entry).items() if value)
    if not (shares_a_key or _same_set_up(verification, results)):
        return None
    return restored_keys(Equipment, results["as_read"]["job"]["equipment"][name], {})


def _identifying_keys(entry: Equipment) -> dict[str, str | None]:
    return {"from": entry.source, "serial": entry.serial, "certificate": entry.certificate}


def _calibration_before(verification: Verification, name: str) -> Equipment | None:
    """Return the calibration that an instrument's register file lists before the one that the job uses."""
    calibrated = verification.job.equipment[name].calibrated
    if name not in verification.registers or not calibrated:
        return None
    with suppress(*UNREADABLE, OverflowError):  # Only the calibration that a job uses has to be readable.
        day_before = calibrated - datetime.timedelta(days=1)
        register = read_register(verification.files, verification.registers[name][0], day_before)
        if (date_in(register.data, "calibrated") or calibrated) < calibrated and "from" not in register.data:
            return register.validated(Equipment)
    return None


def _as_certified_here(ledger: Ledger, entry: Equipment) -> Equipment | None:
    """Return a typed standard with the volume on its own record, if its certificate is one of this laboratory's."""
    standard = standard_of(ledger, standard_use("", entry.type, entry.certificate, entry.serial, None))
    results = stored_results(ledger, standard) if standard else None
    if not results or not entry.volume or entry.reference_temperature not in (None, 20):
        return None
    certified = {}
    for key, stored in results["certified"]["quantities"].items():
        if key in CALIBRATED_KEYS:
            certified[key] = Quantity(stored["value"], stored["unit"])
    return entry.model_copy(update=certified)


class _RecentUses:
    """The records that a job's equipment is compared with. They are read only as far as they are needed.

    A test that has a document is compared with its own record alone, since the tests that followed it do not count.
    """

    def __init__(self, verification: Verification, ledger: Ledger, issued: Entry | None) -> None:
        self._entries = [issued] if issued else _recent_entries(verification, ledger)
        self._read = cache(lambda index: stored_results(ledger, self._entries[index]))

    def __iter__(self) -> Iterator[Results]:
        for index in range(len(self._entries)):
            results = self._read(index)
            if results and "as_read" in results:  # Releases before 0.4.0 did not store the job as it was read.
                yield results


def _last_calibration(
    verification: Verification, ledger: Ledger, name: str, uses: _RecentUses, is_issued: bool
) -> Iterator[HistoryFact]:
    """Yield an instrument as it was last calibrated and used, if the job states it very differently."""
    entry = verification.job.equipment[name]
    last = None
    for results in uses:
        used = _as_used(verification, name, results)
        if used and not departures(entry, used):
            return
        if not is_issued:  # Otherwise the difference is a correction, which the amendment lists.
            last = last or used
    if calibration := _calibration_before(verification, name) or _as_certified_here(ledger, entry):
        # A register states constants such as the bore only once, so only a stored record knows what they were.
        keys = [*CALIBRATED_KEYS, "certificate"]
        if calibration.error == entry.error:  # An error limit is often stated only once too.
            keys.remove("error")
        last = (last or entry).model_copy(update={key: getattr(calibration, key) for key in keys})
    if last and departures(entry, last):
        yield HistoryFact(name, "last_calibration", "", "", "", last.certificate or "", values=stored_keys(last))


def _other_standard(verification: Verification, name: str, uses: _RecentUses) -> Iterator[HistoryFact]:
    """Yield a fact if all recent jobs of the set-up had another standard under this identifier."""
    differences = []
    for results in uses:
        if _same_set_up(verification, results) and name in results["equipment"]:
            difference = _other_instrument(verification, name, results)
            if difference is None:
                return
            differences.append(difference)
    if differences:
        now, before = differences[0]
        yield HistoryFact(name, "other_standard", "", "", "", values={"now": now, "before": before})


def _density_by_hydrometer(verification: Verification, uses: _RecentUses) -> Iterator[HistoryFact]:
    """Yield a fact if a job that weighs its liquid types a standard density, where the set-up's jobs read a sample."""
    liquid = verification.job.liquid
    is_weighed = any("mass" in table.columns for table in verification.tables.values())
    if not is_weighed or not (liquid.density_15 or liquid.density_20):
        return
    liquids = [results["liquid"] for results in uses if _same_set_up(verification, results)]
    if liquids and all("hydrometer" in used for used in liquids):
        yield HistoryFact("", "density_by_hydrometer", "", "", "")


def facts_about_equipment(verification: Verification, ledger: Ledger, issued: Entry | None) -> Iterator[HistoryFact]:
    """Yield the departures of a job's equipment. `issued` is the record of this test, if it has a document already."""
    uses = _RecentUses(verification, ledger, issued)
    for name, entry in verification.job.equipment.items():
        if name not in verification.standards:  # Nobody types the values that come from a record.
            yield from _last_calibration(verification, ledger, name, uses, is_issued=bool(issued))
        if entry.type != "sensor" and not issued:
            yield from _other_standard(verification, name, uses)
    if not issued:
        yield from _density_by_hydrometer(verification, uses)
