"""A laboratory's stored records, each job by its newest revision, reduced to what a review needs."""

import datetime
import json
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..jobs.errors import BadInput
from ..jobs.fields import folded
from ..jobs.upstream import Results, link_summary
from ..jobs.workbook import revisions
from ..results import members
from .checksums import check_sums, read_own

ItemKey = tuple[str, str, str, str]  # family, serial, side, maker


class Observed(NamedTuple):
    value: float
    unit: str
    parts: dict[str, float]  # input → its contribution; two periods that used one standard have its key in common
    lower: float | None
    upper: float | None


@dataclass
class Entry:
    path: Path
    summary: dict[str, Any]  # as in a traceability chain
    item: dict[str, Any]
    customer: str
    due: list[dict[str, str]]
    breaches: list[dict[str, Any]]  # the findings that failed it or made it invalid
    compared: bool
    mpe: float | None
    observed: dict[str, Observed]
    equipment: dict[str, set[str]]  # identifier → every name that it goes by
    certificates: dict[str, str]  # by equipment identifier
    inherited: set[str]  # the names of the instruments further up its chain
    previous: list[str]  # the jobs that it was compared with

    def __post_init__(self) -> None:
        self.job: str = self.path.parent.name
        self.name = f"{self.job}/{self.path.name}"
        self.date = datetime.date.fromisoformat(self.summary["date"])
        self.family: str = self.summary["procedure"].partition("_")[0]
        self.verdict: str = self.summary["verdict"]
        self.standards: dict[str, str] = {name: each["job"] for name, each in self.summary["chain"].items()}

    @property
    def valid_until(self) -> datetime.date | None:
        return datetime.date.fromisoformat(self.summary["valid_until"]) if self.summary["valid_until"] else None


def _shared_key(identifier: str, stored: dict[str, Any]) -> str:
    """A standard written out in two jobs is the same standard if it has the same name and certificate."""
    key = identifier.partition("/")[2]
    if key.startswith("equipment.") and stored["origin"] and not key.endswith((".error", ".stability")):
        return sys.intern(f"{stored['origin']}/{key}")
    return sys.intern(identifier)


def _observed(results: Results) -> Iterator[tuple[str, Observed]]:
    for path, member in members(results):
        group, _, name = path.partition(".")
        if group == "points" and name.endswith(".error"):
            name = f"{results['points'][int(name.partition('.')[0])]['set_flow']['value']:g} L/min"
        elif name not in ("volume", "mark", "neck_factor") and not (
            group == "benches" and ".U_" in name and "limit" in member
        ):
            continue
        parts = {
            _shared_key(row["input"], results["inputs"][row["input"]]): row["contribution"]
            for row in member.get("budget", ())
        }
        yield name, Observed(member["value"], member["unit"], parts, member.get("lower_limit"), member.get("limit"))


def _names(identifier: str, entry: dict[str, Any], link: dict[str, Any]) -> set[str]:
    register = Path(entry.get("from", "").replace("\\", "/")).stem if not link else ""
    names = (identifier, register, entry.get("serial"), entry.get("certificate"), link.get("job"), link.get("serial"))
    return {folded(name) for name in names if name}


def _ancestors(summary: dict[str, Any]) -> Iterator[str]:
    for link in summary["chain"].values():
        yield from (link["job"], link["serial"], link["certificate"] or "", *_ancestors(link))


def _entry(path: Path, results: Results) -> Entry:
    foreign = [
        each
        for name, each in results["inputs"].items()
        if "@" in name.partition("/")[0] and not name.startswith(results["id"] + "/")
    ]
    inherited = [*(each[key] for each in foreign for key in ("instrument", "origin")), *_ancestors(results)]
    checks = results["checks"]
    compared = "pass" in (checks.get("comparison"), checks.get("interim_comparison"))
    return Entry(
        path=path,
        summary=link_summary(results),
        item=results["item"],
        customer=results["record"].get("customer", ""),
        due=results["due"],
        breaches=[each for each in results["findings"] if each["outcome"] == results["verdict"] != "pass"],
        compared=compared or any(name.endswith("comparison") for name in results["tables"]),
        mpe=results["details"].get("mpe"),
        observed=dict(_observed(results)),
        equipment={
            name: _names(name, each, results["chain"].get(name, {})) for name, each in results["equipment"].items()
        },
        certificates={name: each.get("certificate", "") for name, each in results["equipment"].items()},
        inherited={sys.intern(folded(name)) for name in inherited if name},
        previous=[each["record"].split("/")[-2] for each in results["previous"]],
    )


@dataclass
class Ledger:
    entries: list[Entry] = field(default_factory=list)  # oldest test first
    damaged: list[tuple[str, str, str]] = field(default_factory=list)  # record, kind of problem, detail

    @classmethod
    def read(cls, workbook: Path) -> "Ledger":
        ledger, outputs = cls(), workbook / "outputs"
        for folder in sorted(outputs.iterdir()) if outputs.is_dir() else ():
            stored = revisions(folder)
            for record in stored:
                ledger._admit(record, newest=record is stored[-1])
        ledger.entries.sort(key=lambda each: (each.date, each.job))
        return ledger

    def _admit(self, record: Path, newest: bool) -> None:
        """A damaged revision is named. The one it superseded does not stand in for it."""
        name = f"{record.parent.name}/{record.name}"
        try:
            if problems := check_sums(record):
                self.damaged += [(name, *each) for each in problems[:5]]
            elif newest:
                results = json.loads(read_own(record, "results.json"))
                if not results["overrides"] and results["what_if"] is None:
                    self.entries.append(_entry(record, results))
        except (BadInput, OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            self.damaged.append((name, "unreadable", f"{type(error).__name__}: {error}"))


def by_item(entries: Iterable[Entry]) -> dict[ItemKey, list[Entry]]:
    """Two makers may use one serial number. A job that names no maker belongs to the only one known."""
    by_serial: dict[tuple[str, str, str], list[Entry]] = defaultdict(list)
    for each in entries:
        by_serial[each.family, folded(each.item["serial"]), each.item.get("side", "")].append(each)
    items: dict[ItemKey, list[Entry]] = defaultdict(list)
    for key, same in by_serial.items():
        several = len({folded(each.item["maker"]) for each in same if "maker" in each.item}) > 1
        for each in same:
            items[*key, folded(each.item.get("maker", "")) if several else ""].append(each)
    return items
