"""This module reads the records that have not been superseded, and keeps only what a review needs of each."""

import datetime
import json
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from provebook.archive.ledger.consistency import misfiled_records
from provebook.archive.ledger.entries import Entry, Withdrawal, maker_key
from provebook.archive.ledger.event_log import UNREADABLE, Ledger
from provebook.archive.ledger.item_history import order_of_events
from provebook.archive.ledger.removals import removed_from_review
from provebook.archive.records.checksums import check_sums, read_record_file
from provebook.inputs.jobs.upstream import link_summary
from provebook.inputs.jobs.workbook import sha256
from provebook.inputs.sheets.text import bare_serial, folded
from provebook.regulations import PROCEDURES
from provebook.regulations.common.review import Followed
from provebook.results.accessors import open_queries, results_as_found
from provebook.results.content import ChainLink, Due, EarlierRecord, Results, StatedKeys, StoredFinding, StoredQuery
from provebook.uncertainty.shared_errors import error_name

from .analyses import AnalysisRecord, analysis_record

ItemKey = tuple[str, str, str, str]  # The parts are the item's family, serial, side and maker.
RecordProblem = tuple[str, str, str]  # The parts are the record or file, the kind of problem, and a detail.
_MOST_DAMAGED_FILES = 5  # No more files than this are listed for one record.


class FollowedResult(NamedTuple):
    """One period's value of a result that the review follows, with its limits.

    Attributes
    ----------
    parts
        Each input's signed contribution to the standard uncertainty, by the input's name. Two periods that used the
        same standard have that standard's names in common.
    """

    value: float
    unit: str
    parts: dict[str, float]
    lower: float | None
    upper: float | None


@dataclass
class StoredTest:
    """What a review needs to know about one record.

    Attributes
    ----------
    breaches
        The findings that failed the test or made it invalid.
    queries
        The queries that are open.
    done
        The checks that the test passed, and the kinds of table that it has.
    mpe
        The item's maximum permissible error, in %.
    observed
        The results that the review follows, by name.
    found
        The same results before the item was adjusted. It is empty if there was no adjustment.
    found_out_of_tolerance
        Whether the item was out of tolerance before its adjustment.
    equipment
        Every name that each piece of equipment goes by, by its identifier.
    certificates
        The certificate number of each piece of equipment, by its identifier.
    inherited
        The names of the instruments further up the test's traceability chain.
    standards
        The record that stands for each standard today, by the standard's identifier.
    previous
        The records that stand today for those which the test was compared with.
    name
        The record's name, such as `NAME/001`.
    """

    path: Path
    entry: Entry
    withdrawal: Withdrawal | None
    summary: ChainLink
    item: StatedKeys
    due: list[Due]
    breaches: list[StoredFinding]
    queries: list[StoredQuery]
    done: frozenset[str]
    mpe: float | None
    observed: dict[str, FollowedResult]
    found: dict[str, FollowedResult]
    found_out_of_tolerance: bool
    equipment: dict[str, set[str]]
    certificates: dict[str, str]
    inherited: set[str]
    standards: dict[str, str]
    previous: list[str]

    def __post_init__(self) -> None:
        self.job = self.entry.job
        self.name = self.entry.record
        self.family = self.entry.family
        self.date = datetime.date.fromisoformat(self.entry.date)
        self.verdict = self.entry.verdict

    @property
    def followed(self) -> Followed:
        return PROCEDURES[self.entry.procedure].review

    @property
    def has_passed(self) -> bool:
        return self.verdict == "pass" and self.entry.issued and not self.is_withdrawn_for_error

    @property
    def benches(self) -> list[str]:
        return self.entry.benches

    @property
    def is_withdrawn_for_error(self) -> bool:
        return self.withdrawal is not None and not self.withdrawal.since

    @property
    def valid_until(self) -> datetime.date | None:
        return datetime.date.fromisoformat(self.summary["valid_until"]) if self.summary["valid_until"] else None


class UnpassedTest(NamedTuple):
    """A test that failed, is invalid or has an open query, or an analysis that did not meet a criterion."""

    entry: Entry
    reasons: list[str]
    followed_by: str  # This is the record that has certified the item since, if there is one.


def _followed_results(results: Results, own_suffix: str = "") -> dict[str, FollowedResult]:
    """Return the results that the review follows. `own_suffix` tells their scatter from that of other runs."""
    followed = {}
    for name, result in PROCEDURES[results["procedure"]].review.results(results):
        parts = {}
        for row in result.get("budget", ()):
            origin = results["inputs"][row["input"]]["origin"]
            error = error_name(row["input"], origin)
            if row["input"].startswith(results["id"]) and row["input"].endswith(".scatter"):
                error += own_suffix
            # Thousands of records repeat the same names, so interning them saves memory.
            parts[sys.intern(error)] = row["contribution"]
        followed[name] = FollowedResult(
            result["value"], result["unit"], parts, lower=result.get("lower_limit"), upper=result.get("limit")
        )
    return followed


def _names_of_equipment(identifier: str, equipment: StatedKeys, link: ChainLink | None) -> set[str]:
    """Return every name that a user may call a piece of equipment by. The `link` is its record, if it has one."""
    names = [identifier, equipment.get("serial"), equipment.get("certificate")]
    if link:
        names += [link["job"], link["serial"]]
    else:
        register_file = Path(equipment.get("from", "").replace("\\", "/"))
        names.append(register_file.stem)
    return {folded(name) for name in names if name}


def _names_in_chain(summary: ChainLink | Results) -> Iterator[str]:
    """Yield the job, serial and certificate number of every record above this one."""
    for link in summary["chain"].values():
        yield link["job"]
        yield link["serial"]
        yield link["certificate"] or ""
        yield from _names_in_chain(link)


def _inherited_names(results: Results) -> set[str]:
    """Return the names of the instruments and records further up a test's traceability chain."""
    names = []
    for input_name, stored_input in results["inputs"].items():
        # An input that a job measured is named JOB@DATE/KEY.
        is_of_a_job = "@" in input_name.partition("/")[0]
        if is_of_a_job and not input_name.startswith(results["id"] + "/"):
            names += [stored_input["instrument"], stored_input["origin"]]
    names += _names_in_chain(results)
    return {sys.intern(folded(name)) for name in names if name}


def _current_record(ledger: Ledger, link: ChainLink | EarlierRecord) -> str:
    """Return the record that stands today for a linked one. A record that the ledger lacks keeps its own name."""
    if entry := ledger.with_digest(link["digest"]):
        return ledger.latest(entry).record
    job_and_revision = link["record"].split("/")[-2:]
    return "/".join(job_and_revision)


def _stored_test(ledger: Ledger, entry: Entry, results: Results) -> StoredTest:
    inherited = _inherited_names(results)
    as_found = results_as_found(results)
    passed_checks = [name for name, outcome in results["checks"].items() if outcome == "pass"]
    table_kinds = [name.rpartition("/")[2] for name in results["tables"]]
    breaches = []
    if results["verdict"] != "pass":
        breaches = [finding for finding in results["findings"] if finding["outcome"] == results["verdict"]]
    names_by_identifier = {}
    certificates = {}
    for identifier, equipment in results["equipment"].items():
        names_by_identifier[identifier] = _names_of_equipment(identifier, equipment, results["chain"].get(identifier))
        certificates[identifier] = equipment.get("certificate", "")
    return StoredTest(
        path=ledger.folder / entry.record,
        entry=entry,
        withdrawal=ledger.withdrawals.get(entry.record),
        summary=link_summary(results),
        item=results["item"],
        due=results["due"],
        breaches=breaches,
        queries=open_queries(results),
        done=frozenset(map(sys.intern, passed_checks + table_kinds)),
        mpe=results["details"].get("mpe"),
        observed=_followed_results(results),
        found=_followed_results(as_found, " as found") if as_found else {},
        found_out_of_tolerance="as_found" in results and results["as_found"]["out_of_tolerance"],
        equipment=names_by_identifier,
        certificates=certificates,
        inherited=inherited,
        standards={identifier: _current_record(ledger, link) for identifier, link in results["chain"].items()},
        previous=[_current_record(ledger, link) for link in results["previous"]],
    )


class Archive:
    """The records of a ledger, checked and read for a review.

    Attributes
    ----------
    tests
        The sound records that are neither superseded nor what-ifs, oldest first.
    analyses
        The same for the records of notebook jobs.
    damaged
        What is wrong with the records that are damaged, missing or out of place.
    """

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.tests: list[StoredTest] = []
        self.analyses: list[AnalysisRecord] = []
        self.damaged: list[RecordProblem] = [*misfiled_records(ledger), *removed_from_review(ledger)]
        for stray in ledger.strays:
            self._add_damage(stray, check_sums(ledger.folder / stray))
        for entry in ledger.entries.values():
            if (ledger.folder / entry.record).is_dir():
                self._read_record(entry)
        self.tests.sort(key=lambda test: (order_of_events(ledger, test.entry), test.name))
        self.analyses.sort(key=lambda analysis: (analysis.date, analysis.entry.record))

    def _add_damage(self, record: str, problems: list[tuple[str, str]]) -> None:
        for kind, file_name in problems[:_MOST_DAMAGED_FILES]:
            self.damaged.append((record, kind, file_name))

    def _read_record(self, entry: Entry) -> None:
        """Add a record to `tests` or to `damaged`. A superseded revision never stands in for a damaged successor."""
        folder = self.ledger.folder / entry.record
        try:
            if problems := check_sums(folder):
                self._add_damage(entry.record, problems)
                return
            content = read_record_file(folder, "results.json")
            if sha256(content) != entry.digest:
                self.damaged.append((entry.record, "record_replaced", "results.json"))
            elif entry.record in self.ledger.successors or entry.what_if:
                return
            elif entry.is_of_a_notebook:
                self.analyses.append(analysis_record(entry, json.loads(content)))
            else:
                self.tests.append(_stored_test(self.ledger, entry, json.loads(content)))
        except UNREADABLE as error:
            self.damaged.append((entry.record, "unreadable", f"{type(error).__name__}: {error}"))


def by_item(tests: Iterable[StoredTest]) -> dict[ItemKey, list[StoredTest]]:
    """Group tests by their item, and keep their order within each group.

    Two makers may use the same serial number. If only one maker is known, a test that names none is of that maker.
    """
    by_serial: dict[tuple[str, str, str], list[StoredTest]] = defaultdict(list)
    for test in tests:
        by_serial[test.family, bare_serial(test.item["serial"]), test.item.get("side", "")].append(test)
    items: dict[ItemKey, list[StoredTest]] = defaultdict(list)
    for (family, serial, side), same_serial in by_serial.items():
        names = sorted({maker_key(test.item.get("maker", "")) for test in same_serial} - {""}, key=len)
        # A maker is known by the shortest of its names.
        maker_by_name = {name: next(short for short in names if short in name) for name in names}
        has_several_makers = len(set(maker_by_name.values())) > 1
        for test in same_serial:
            name = maker_key(test.item.get("maker", ""))
            maker = maker_by_name.get(name, "") if has_several_makers else ""
            items[family, serial, side, maker].append(test)
    return items
