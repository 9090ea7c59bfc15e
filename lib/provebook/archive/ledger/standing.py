"""This module finds what the ledger knows about a test's standards, readings and previous period."""

from collections.abc import Iterator

from provebook.inputs.jobs.fingerprints import column_fingerprint, fingerprints
from provebook.inputs.jobs.history import PREVIOUS, HistoryFact
from provebook.inputs.sheets.tables import Table
from provebook.inputs.sheets.text import bare_serial, folded
from provebook.results.accessors import CERTIFICATES, SOUND_VERDICTS

from .entries import Entry, StandardUse, lookup_fingerprints
from .event_log import Ledger
from .numbers import is_same_number


def standard_of(ledger: Ledger, use: StandardUse) -> Entry | None:
    """Return the record of a standard that a job uses, or None if the ledger has none.

    A standard that the job writes out is found too, if its certificate is one of this laboratory's.
    """
    if use.digest:
        return ledger.with_digest(use.digest)
    for entry in reversed(ledger.numbered(use.number)):
        if entry.family != use.family:
            continue
        same_serial = not use.serial or folded(use.serial) == folded(entry.serial)
        if same_serial and is_same_number(entry.number, use.number):
            return entry
    return None


def standards_of(ledger: Ledger, entry: Entry) -> list[Entry]:
    """Return the records of the standards that a test used, as far as the ledger has them."""
    standards = [standard_of(ledger, use) for use in entry.uses]
    return [standard for standard in standards if standard]


def previous_of(ledger: Ledger, entry: Entry) -> list[Entry]:
    """Return the earlier records that a test was compared with, as far as the ledger has them."""
    compared = [ledger.with_digest(digest) for digest in entry.previous]
    return [previous for previous in compared if previous]


def _fact(subject: str, what: str, date: str, source: Entry, reason: str = "") -> HistoryFact:
    return HistoryFact._make((subject, what, date, source.record, source.digest, source.number, reason, {}))


def _facts_about_document(ledger: Ledger, subject: str, standard: Entry, day: str) -> Iterator[HistoryFact]:
    """Yield whether a standard's document was withdrawn by this day, or was superseded with other values."""
    # The revisions are found by the job's name, so that the facts also reach a copy of the record that lies elsewhere.
    later_revisions = [entry for entry in ledger.of_job(standard.job) if entry.revision > standard.revision]
    withdrawal = ledger.withdrawals.get(standard.record)
    if withdrawal and withdrawal.digest == standard.digest:
        if not withdrawal.since:
            yield _fact(subject, "withdrawn_for_error", withdrawal.on, standard, withdrawal.reason)
        elif withdrawal.since <= day:
            yield _fact(subject, "withdrawn", withdrawal.since, standard, withdrawal.reason)
    amendments = [entry for entry in later_revisions if entry.replaces(standard)]
    if not amendments:
        return
    latest = ledger.latest(amendments[0])
    if latest.certifies != standard.certifies:
        yield _fact(subject, "superseded", latest.date, latest)
    else:
        # The amendment is the same certificate in other words, so what happened to it counts for the original too.
        yield from _facts_about_document(ledger, subject, latest, day)


def _later_tests(ledger: Ledger, standard: Entry, day: str) -> list[Entry]:
    """Return the later tests of the same item up to this day, oldest first.

    A test of the same day as the standard's is later only if it names the standard's record as `previous`.
    """
    tests = []
    for entry in ledger.of_item(standard):
        is_later = standard.date < entry.date or standard.digest in entry.previous
        if not is_later or entry.date > day:
            continue
        if entry.what_if or ledger.is_withdrawn_for_error(entry.record):
            continue
        if entry.specimen and not standard.specimen:
            continue
        tests.append(entry)
    return sorted(tests, key=lambda entry: (entry.date, entry.record))


def _still_counts(ledger: Ledger, entry: Entry) -> bool:
    """Tell whether a test still counts in its item's history.

    A failed test counts even while it is queried. A notice is not lifted by a revision that has no document.
    """
    latest = ledger.latest(entry)
    return latest is entry or (entry.document == "notice" and not latest.issued)


def ancestors_of(ledger: Ledger, standard: Entry) -> list[Entry]:
    """Return every record above a standard in its traceability chain, sorted by name."""
    ancestors: dict[str, Entry] = {}
    waiting = standards_of(ledger, standard)
    while waiting:
        ancestor = waiting.pop()
        if ancestor.record not in ancestors:
            ancestors[ancestor.record] = ancestor
            waiting += standards_of(ledger, ancestor)
    return [ancestors[record] for record in sorted(ancestors)]


def is_reinstated(ledger: Ledger, entry: Entry) -> bool:
    """Tell whether a later revision that is in force certifies the same values as this entry."""
    latest = ledger.latest(entry)
    if latest is entry:
        return False
    return latest.certifies == entry.certifies and not ledger.is_withdrawn_for_error(latest.record)


def _last_scale_check(standard: Entry, later_tests: list[Entry], bench: str) -> Entry:
    """Return the last test that checked a bench's scale. Every kind of test of a rig includes its benches' scales."""
    bench_name = bench.partition(":")[0]
    for entry in reversed(later_tests):
        if entry.verdict in SOUND_VERDICTS and entry.issued and bench_name in entry.benches:
            return entry
    return standard


def facts_about_standard(ledger: Ledger, subject: str, standard: Entry, bench: str, day: str) -> Iterator[HistoryFact]:
    """Yield what the ledger knows about a standard on the day of a test.

    Parameters
    ----------
    subject
        The name that the facts give to the standard.
    standard
        The standard's record, as the test used it.
    bench
        The bench that the test used, if the standard is a rig. Otherwise it is empty.
    day
        The day of the test, as YYYY-MM-DD.
    """
    yield from _facts_about_document(ledger, subject, standard, day)
    later_tests = [entry for entry in _later_tests(ledger, standard, day) if _still_counts(ledger, entry)]
    renewals = [entry for entry in later_tests if entry.document in CERTIFICATES]
    failures = [entry for entry in later_tests if entry.verdict == "fail"]
    for renewal in renewals:
        # Whatever ended a newer certificate has ended this one too.
        withdrawal = ledger.withdrawals.get(renewal.record)
        if withdrawal and withdrawal.since <= day:
            yield _fact(subject, "withdrawn", withdrawal.since, renewal, withdrawal.reason)
    if failures:
        yield _fact(subject, "failed", failures[0].date, failures[0])
    if renewals:
        yield _fact(subject, "reverified", renewals[-1].date, renewals[-1])
    if bench:
        scale_check = _last_scale_check(standard, later_tests, bench)
        yield _fact(subject, "scale_checked", scale_check.date, scale_check)
    for ancestor in ancestors_of(ledger, standard):
        if ledger.is_withdrawn_for_error(ancestor.record) and not is_reinstated(ledger, ancestor):
            withdrawal = ledger.withdrawals[ancestor.record]
            yield _fact(subject, "ancestor_withdrawn", withdrawal.on, ancestor, withdrawal.reason)


def _entries_with_any_readings(ledger: Ledger, keys: list[str]) -> list[Entry]:
    """Return the entries that have any of these fingerprints, sorted by name. An empty fingerprint is skipped."""
    entries = {}
    for key in filter(None, keys):
        for entry in ledger.with_readings(key):
            entries[entry.record] = entry
    return [entries[record] for record in sorted(entries)]


def facts_about_readings(ledger: Ledger, table: Table, same_test: tuple[str, str] | None) -> Iterator[HistoryFact]:
    """Yield a fact for each record in force that has this whole table, two of its rows, or its deciding column.

    Parameters
    ----------
    same_test
        The serial and the day of a test that the job may calculate again. The records of that test are left out.
    """
    table_fingerprints = fingerprints(table.columns, table.rows)
    row_fingerprints = table_fingerprints[1:]  # The first fingerprint is that of the whole table.
    column, deciding_fingerprint = column_fingerprint(table.columns, table.rows) or ("", "")
    keys = [*lookup_fingerprints(table_fingerprints), deciding_fingerprint]
    for entry in _entries_with_any_readings(ledger, keys):
        is_same_test = (bare_serial(entry.serial), entry.date) == same_test
        in_force = ledger.status(entry.record) == "current" and not (entry.what_if or entry.queried)
        if is_same_test or not in_force:
            continue
        stored_fingerprints = set(" ".join(entry.readings).split())
        if table_fingerprints and table_fingerprints[0] in stored_fingerprints:
            yield _fact(table.name, "same_readings", entry.date, entry)
        elif len(stored_fingerprints.intersection(table_fingerprints)) > 1:
            same_rows = [index for index, row in enumerate(row_fingerprints) if row in stored_fingerprints]
            yield _fact(table.name, "same_readings", entry.date, entry, " ".join(map(str, same_rows)))
        elif deciding_fingerprint in stored_fingerprints:
            yield _fact(table.name, "same_readings", entry.date, entry, column)


def facts_about_previous(ledger: Ledger, previous: Entry) -> Iterator[HistoryFact]:
    """Yield what spoils the last period's values for a comparison. Only an error does, and not a dated withdrawal."""
    for fact in _facts_about_document(ledger, PREVIOUS, previous, day=""):
        if fact.what != "withdrawn":
            yield fact
