"""What the ledger knows of a standard on the day of a test."""

from collections.abc import Iterator

from provebook.inputs.jobs.fingerprints import column_fingerprint, fingerprints
from provebook.inputs.jobs.history import PREVIOUS, HistoryFact
from provebook.inputs.sheets.tables import Table
from provebook.inputs.sheets.text import bare_serial, folded

from .entries import Entry, StandardUse, lookup_fingerprints
from .event_log import Ledger


def standard_of(ledger: Ledger, use: StandardUse) -> Entry | None:
    """A standard that is written out counts too, if its certificate is one of this laboratory's."""
    if use.digest:
        return ledger.with_digest(use.digest)
    for entry in reversed(ledger.numbered(use.number)):
        same_item = entry.family == use.family and folded(use.serial or entry.serial) == folded(entry.serial)
        if same_item and folded(entry.number) == folded(use.number):
            return entry
    return None


def standards_of(ledger: Ledger, entry: Entry) -> list[Entry]:
    return [standard for use in entry.uses if (standard := standard_of(ledger, use))]


def previous_of(ledger: Ledger, entry: Entry) -> list[Entry]:
    return [previous for digest in entry.previous if (previous := ledger.with_digest(digest))]


def _news(subject: str, what: str, date: str, entry: Entry, reason: str = "") -> HistoryFact:
    return HistoryFact._make((subject, what, date, entry.record, entry.digest, entry.number, reason))


def _of_the_document(ledger: Ledger, subject: str, standard: Entry, day: str) -> Iterator[HistoryFact]:
    # By the job's name, so that the news also reaches a copy of the record that lies elsewhere.
    later = [each for each in ledger.of_job(standard.job) if each.revision > standard.revision]
    withdrawal = ledger.withdrawals.get(standard.record)
    if withdrawal and withdrawal.digest == standard.digest:
        if not withdrawal.since:
            yield _news(subject, "withdrawn_for_error", withdrawal.on, standard, withdrawal.reason)
        elif withdrawal.since <= day:
            yield _news(subject, "withdrawn", withdrawal.since, standard, withdrawal.reason)
    if amended := [each for each in later if each.replaces(standard)]:
        latest = ledger.latest(amended[0])
        if latest.certifies != standard.certifies:
            yield _news(subject, "superseded", latest.date, latest)
        else:  # the same certificate in other words, whose fate it shares
            yield from _of_the_document(ledger, subject, latest, day)


def _tests_since(ledger: Ledger, standard: Entry, day: str) -> list[Entry]:
    """The item's later tests up to that day. One of the same day is later only if it names this one as `previous`."""
    found = [
        each
        for each in ledger.of_item(standard)
        if (standard.date < each.date or standard.digest in each.previous)
        and each.date <= day
        and not (each.what_if or ledger.is_withdrawn_for_error(each.record))
        and (standard.specimen or not each.specimen)
    ]
    return sorted(found, key=lambda each: (each.date, each.record))


def _stands(ledger: Ledger, test: Entry) -> bool:
    """A notice is not lifted by a revision that has no document. A fail counts while it is queried, too."""
    latest = ledger.latest(test)
    return latest is test or (test.document == "notice" and not latest.issued)


def ancestors_of(ledger: Ledger, standard: Entry) -> list[Entry]:
    found, waiting = dict[str, Entry](), standards_of(ledger, standard)
    while waiting:
        if (ancestor := waiting.pop()).record not in found:
            found[ancestor.record] = ancestor
            waiting += standards_of(ledger, ancestor)
    return [found[record] for record in sorted(found)]


def is_reinstated(ledger: Ledger, entry: Entry) -> bool:
    """Whether a later revision that is in force certifies the same values."""
    latest = ledger.latest(entry)
    return (
        latest is not entry and latest.certifies == entry.certifies and not ledger.is_withdrawn_for_error(latest.record)
    )


def facts_about_standard(ledger: Ledger, subject: str, standard: Entry, bench: str, day: str) -> Iterator[HistoryFact]:
    yield from _of_the_document(ledger, subject, standard, day)
    since = [each for each in _tests_since(ledger, standard, day) if _stands(ledger, each)]
    for newer in (each for each in since if each.document == "certificate" and each.record in ledger.withdrawals):
        if (withdrawal := ledger.withdrawals[newer.record]).since <= day:  # what ended that one ended this one
            yield _news(subject, "withdrawn", withdrawal.since, newer, withdrawal.reason)
    if failed := [each for each in since if each.verdict == "fail"]:
        yield _news(subject, "failed", failed[0].date, failed[0])
    if renewed := [each for each in since if each.document == "certificate"]:
        yield _news(subject, "reverified", renewed[-1].date, renewed[-1])
    if bench:  # every kind of test of a rig includes the scales of its benches
        weighed = [
            each for each in since if each.verdict == "pass" and each.issued and bench.partition(":")[0] in each.benches
        ]
        last = weighed[-1] if weighed else standard
        yield _news(subject, "scale_checked", last.date, last)
    for ancestor in ancestors_of(ledger, standard):
        if ledger.is_withdrawn_for_error(ancestor.record) and not is_reinstated(ledger, ancestor):
            withdrawal = ledger.withdrawals[ancestor.record]
            yield _news(subject, "ancestor_withdrawn", withdrawal.on, ancestor, withdrawal.reason)


def facts_about_readings(ledger: Ledger, table: Table, test: tuple[str, str] | None) -> Iterator[HistoryFact]:
    """The records in force with this table, two of its rows or its deciding column, but not `test`'s serial and day."""
    prints = fingerprints(table.columns, table.rows)
    column, of_column = column_fingerprint(table.columns, table.rows) or ("", "")
    keys = filter(None, [*lookup_fingerprints(prints), of_column])
    candidates = {each.record: each for key in keys for each in ledger.with_readings(key)}
    for _, entry in sorted(candidates.items()):
        known = {each for text in entry.readings for each in text.split()}
        recalculated = (bare_serial(entry.serial), entry.date) == test
        in_force = ledger.status(entry.record) == "current" and not (entry.what_if or entry.queried)
        if recalculated or not in_force:
            continue
        if known.intersection(prints[:1]):
            yield _news(table.name, "same_readings", entry.date, entry)
        elif len(known.intersection(prints)) > 1:
            rows = " ".join(str(number) for number, each in enumerate(prints[1:]) if each in known)
            yield _news(table.name, "same_readings", entry.date, entry, rows)
        elif of_column in known:
            yield _news(table.name, "same_readings", entry.date, entry, column)


def facts_about_previous(ledger: Ledger, previous: Entry) -> Iterator[HistoryFact]:
    """Only an error spoils the last period's values for a comparison."""
    return (each for each in _of_the_document(ledger, PREVIOUS, previous, "") if each.what != "withdrawn")
