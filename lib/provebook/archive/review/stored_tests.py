"""A laboratory's records that have not been superseded, reduced to what a review needs."""

import datetime
import json
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from provebook.archive.ledger.consistency import misfiled_records
from provebook.archive.ledger.entries import Entry, Withdrawal
from provebook.archive.ledger.event_log import UNREADABLE, Ledger
from provebook.archive.records.checksums import check_sums, read_record_file
from provebook.inputs.jobs.upstream import link_summary
from provebook.inputs.jobs.workbook import sha256
from provebook.inputs.sheets.text import bare_serial, folded
from provebook.regulations import PROCEDURES
from provebook.regulations.common.review import Followed
from provebook.results.accessors import open_queries
from provebook.results.content import ChainLink, Due, EarlierRecord, Results, StatedKeys, StoredFinding, StoredQuery
from provebook.uncertainty.shared_errors import error_name

ItemKey = tuple[str, str, str, str]  # family, serial, side, maker


class FollowedResult(NamedTuple):
    value: float
    unit: str
    parts: dict[str, float]  # input → its contribution; two periods that used one standard have its key in common
    lower: float | None
    upper: float | None


@dataclass
class StoredTest:
    path: Path
    entry: Entry
    withdrawal: Withdrawal | None
    summary: ChainLink
    item: StatedKeys
    due: list[Due]
    breaches: list[StoredFinding]  # the findings that failed it or made it invalid
    queries: list[StoredQuery]  # the open ones
    done: frozenset[str]  # The checks that it passed, and the kinds of table that it has.
    mpe: float | None
    observed: dict[str, FollowedResult]
    equipment: dict[str, set[str]]  # identifier → every name that it goes by
    certificates: dict[str, str]  # by equipment identifier
    inherited: set[str]  # the names of the instruments further up its chain
    standards: dict[str, str]  # equipment identifier → the record that stands for it today
    previous: list[str]  # likewise, the records that it was compared with

    def __post_init__(self) -> None:
        self.job, self.name, self.family = self.entry.job, self.entry.record, self.entry.family
        self.date, self.verdict = datetime.date.fromisoformat(self.entry.date), self.entry.verdict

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


def _observed(results: Results) -> Iterator[tuple[str, FollowedResult]]:
    for name, member in PROCEDURES[results["procedure"]].review.results(results):
        parts = {
            sys.intern(error_name(row["input"], results["inputs"][row["input"]]["origin"])): row["contribution"]
            for row in member.get("budget", ())
        }
        yield (
            name,
            FollowedResult(member["value"], member["unit"], parts, member.get("lower_limit"), member.get("limit")),
        )


def _names(identifier: str, entry: StatedKeys, link: ChainLink | None) -> set[str]:
    register = Path(entry.get("from", "").replace("\\", "/")).stem if not link else ""
    names = [identifier, register, entry.get("serial"), entry.get("certificate")]
    names += [link["job"], link["serial"]] if link else []
    return {folded(name) for name in names if name}


def _ancestors(summary: ChainLink | Results) -> Iterator[str]:
    for link in summary["chain"].values():
        yield from (link["job"], link["serial"], link["certificate"] or "", *_ancestors(link))


def _standing_for(ledger: Ledger, link: ChainLink | EarlierRecord) -> str:
    entry = ledger.with_digest(link["digest"])
    return ledger.latest(entry).record if entry else "/".join(link["record"].split("/")[-2:])


def _test(ledger: Ledger, entry: Entry, results: Results) -> StoredTest:
    foreign = [
        each
        for name, each in results["inputs"].items()
        if "@" in name.partition("/")[0] and not name.startswith(results["id"] + "/")
    ]
    inherited = [*(each[key] for each in foreign for key in ("instrument", "origin")), *_ancestors(results)]
    passed = [name for name, outcome in results["checks"].items() if outcome == "pass"]
    tables = [name.rpartition("/")[2] for name in results["tables"]]
    return StoredTest(
        path=ledger.folder / entry.record,
        entry=entry,
        withdrawal=ledger.withdrawals.get(entry.record),
        summary=link_summary(results),
        item=results["item"],
        due=results["due"],
        breaches=[each for each in results["findings"] if each["outcome"] == results["verdict"] != "pass"],
        queries=open_queries(results),
        done=frozenset(map(sys.intern, [*passed, *tables])),
        mpe=results["details"].get("mpe"),
        observed=dict(_observed(results)),
        equipment={name: _names(name, each, results["chain"].get(name)) for name, each in results["equipment"].items()},
        certificates={name: each.get("certificate", "") for name, each in results["equipment"].items()},
        inherited={sys.intern(folded(name)) for name in inherited if name},
        standards={name: _standing_for(ledger, each) for name, each in results["chain"].items()},
        previous=[_standing_for(ledger, each) for each in results["previous"]],
    )


class Archive:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.tests: list[StoredTest] = []  # oldest first
        self.damaged: list[tuple[str, str, str]] = [*misfiled_records(ledger)]  # record, kind of problem, detail
        self.damaged += [(name, *each) for name in ledger.strays for each in check_sums(ledger.folder / name)[:5]]
        for entry in ledger.entries.values():
            if (ledger.folder / entry.record).is_dir():
                self._admit(entry)
        self.tests.sort(key=lambda each: (each.date, each.name))

    def _admit(self, entry: Entry) -> None:
        """A damaged revision is named. The one it superseded does not stand in for it."""
        record = self.ledger.folder / entry.record
        try:
            if problems := check_sums(record):
                self.damaged += [(entry.record, *each) for each in problems[:5]]
            elif sha256(content := read_record_file(record, "results.json")) != entry.digest:
                self.damaged.append((entry.record, "record_replaced", "results.json"))
            elif entry.record not in self.ledger.successors and not entry.what_if:
                self.tests.append(_test(self.ledger, entry, json.loads(content)))
        except UNREADABLE as error:
            self.damaged.append((entry.record, "unreadable", f"{type(error).__name__}: {error}"))


def by_item(tests: Iterable[StoredTest]) -> dict[ItemKey, list[StoredTest]]:
    """Two makers may use one serial number. A job that names no maker belongs to the only one known."""
    by_serial: dict[tuple[str, str, str], list[StoredTest]] = defaultdict(list)
    for each in tests:
        by_serial[each.family, bare_serial(each.item["serial"]), each.item.get("side", "")].append(each)
    items: dict[ItemKey, list[StoredTest]] = defaultdict(list)
    for key, same in by_serial.items():
        several = len({folded(each.item["maker"]) for each in same if "maker" in each.item}) > 1
        for each in same:
            items[*key, folded(each.item.get("maker", "")) if several else ""].append(each)
    return items
