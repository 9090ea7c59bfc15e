"""This module has what the review knows of notebook jobs: the criteria that were not met, and the yearly duties."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from provebook.archive.ledger.entries import Entry
from provebook.archive.ledger.event_log import Ledger
from provebook.inputs.sheets.text import bare_serial
from provebook.reports.worksheet_report import criterion_texts
from provebook.results.worksheet import NotebookResults


class AnalysisRecord(NamedTuple):
    """The record of a notebook job that has not been superseded."""

    entry: Entry
    title: str
    due: datetime.date | None
    not_met: list[str]
    sources: list[str]  # These are the records that it read.

    @property
    def date(self) -> datetime.date:
        return datetime.date.fromisoformat(self.entry.date)

    @property
    def duty(self) -> tuple[str, str, bool]:
        """What the records of one duty have in common: the notebook, the subject, and being a specimen or not."""
        return self.entry.kind, bare_serial(self.entry.serial) or self.entry.job, self.entry.specimen


def analysis_record(entry: Entry, results: NotebookResults) -> AnalysisRecord:
    not_met = []
    for criterion in results["criteria"]:
        if not criterion["met"]:
            observed, demand = criterion_texts(criterion)
            not_met.append(f"{results['title']} · {criterion['label']}: {observed} ({demand})")
    due = datetime.date.fromisoformat(results["due"]) if results["due"] else None
    return AnalysisRecord(entry, results["title"], due, not_met, results["records"])


def latest_of_each_duty(records: Iterable[AnalysisRecord]) -> list[AnalysisRecord]:
    """Return the last record of each periodic duty. The records must be in the order of their dates."""
    return list({record.duty: record for record in records if record.due}.values())


def outdated_sources(ledger: Ledger, records: Iterable[AnalysisRecord]) -> Iterator[tuple[str, str, str]]:
    """Yield each analysis that read a record which has since been withdrawn for error or superseded."""
    for record in records:
        for source in record.sources:
            if ledger.is_withdrawn_for_error(source):
                yield record.entry.record, "source_withdrawn", source
            elif source in ledger.successors:
                yield record.entry.record, "stale", f"{source} → {ledger.successors[source].record}"


def met_since(record: AnalysisRecord, records: Sequence[AnalysisRecord]) -> str:
    """Return the first later record of the same duty that met its criteria, or an empty string."""
    for other in records:
        if other.duty == record.duty and other.date > record.date and other.entry.verdict == "pass":
            return other.entry.record
    return ""
