"""What the ledger knows of a standard on the day of a test."""

from collections.abc import Iterator

from ..jobs.news import PREVIOUS, News
from ..jobs.text import folded
from .entries import Entry, Use
from .log import Ledger


def standard_of(ledger: Ledger, use: Use) -> Entry | None:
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


def _news(subject: str, what: str, date: str, entry: Entry, reason: str = "") -> News:
    return News._make((subject, what, date, entry.record, entry.digest, entry.number, reason))


def _of_the_document(ledger: Ledger, subject: str, standard: Entry, day: str) -> Iterator[News]:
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
        and each.issued
        and each.record not in ledger.successors
        and not ledger.in_error(each.record)
        and (standard.specimen or not each.specimen)
    ]
    return sorted(found, key=lambda each: (each.date, each.record))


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
    return latest is not entry and latest.certifies == entry.certifies and not ledger.in_error(latest.record)


def news_of_standard(ledger: Ledger, subject: str, standard: Entry, bench: str, day: str) -> Iterator[News]:
    yield from _of_the_document(ledger, subject, standard, day)
    since = _tests_since(ledger, standard, day)
    if failed := [each for each in since if each.verdict == "fail"]:
        yield _news(subject, "failed", failed[0].date, failed[0])
    if renewed := [each for each in since if each.document == "certificate"]:
        yield _news(subject, "reverified", renewed[-1].date, renewed[-1])
    if standard.family == "rig":  # every kind of test of a rig includes the scales of its benches
        weighed = [each for each in since if each.verdict == "pass" and bench.partition(":")[0] in each.benches]
        last = weighed[-1] if weighed else standard
        yield _news(subject, "scale_checked", last.date, last)
    for ancestor in ancestors_of(ledger, standard):
        if ledger.in_error(ancestor.record) and not is_reinstated(ledger, ancestor):
            withdrawal = ledger.withdrawals[ancestor.record]
            yield _news(subject, "ancestor_withdrawn", withdrawal.on, ancestor, withdrawal.reason)


def news_of_previous(ledger: Ledger, previous: Entry) -> Iterator[News]:
    """Only an error spoils the last period's values for a comparison."""
    return (each for each in _of_the_document(ledger, PREVIOUS, previous, "") if each.what != "withdrawn")
