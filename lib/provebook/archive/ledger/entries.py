"""What the ledger says of one record, and of its withdrawal.

A later release may add a field to `Entry` or `Withdrawal`. Give it a default, which the lines that lack it then have.
"""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

from provebook.basis.releases import applies, as_released
from provebook.inputs.jobs.fingerprints import column_fingerprint, fingerprints
from provebook.inputs.jobs.workbook import sha256
from provebook.inputs.sheets.text import bare_serial, folded
from provebook.regulations import item_of, regulation_of_standard
from provebook.results.accessors import document_number, is_hypothetical, open_queries, verdict_to_show
from provebook.results.content import Results

WITHDRAWALS = "withdrawals"


class StandardUse(NamedTuple):
    """A standard as a job names it: by its record, or else by the number of its certificate."""

    digest: str
    number: str
    family: str
    serial: str
    bench: str


def standard_use(digest: str, kind: str, certificate: str | None, serial: str | None, bench: str | None) -> StandardUse:
    if digest:
        return StandardUse(digest, "", "", "", bench or "")
    regulation = regulation_of_standard(kind)
    return StandardUse("", certificate or "", regulation.item if regulation else kind, serial or "", "")


def lookup_fingerprints(prints: list[str]) -> list[str]:
    """The fingerprints that a table is looked up by. An old sheet that is half typed over keeps one of its ends."""
    return [*prints[:2], *prints[2:][-1:]]


class Entry(NamedTuple):
    record: str  # NAME/001
    digest: str
    procedure: str
    kind: str
    date: str
    serial: str
    maker: str
    side: str
    customer: str
    certificate: str  # as the job gives it
    number: str  # of the document, which an amendment makes unique
    verdict: str
    document: str
    valid_until: str
    specimen: bool
    what_if: bool
    queried: bool  # a query is open
    amends: bool  # it is meant to stand in place of the job's earlier revisions
    certifies: str  # a fingerprint of what later jobs take from it
    benches: list[str]
    standards: list[list[str]]  # each a Use
    previous: list[str]  # digests
    readings: list[str]  # the fingerprints of each table, parted by spaces; and that of its deciding column

    @property
    def job(self) -> str:
        return self.record.rpartition("/")[0]

    @property
    def revision(self) -> int:
        return int(self.record.rpartition("/")[2])

    @property
    def family(self) -> str:
        return item_of(self.procedure)

    @property
    def shown_verdict(self) -> str:
        return verdict_to_show(self.verdict, self.queried)

    @property
    def issued(self) -> bool:
        return self.document != "none"

    @property
    def uses(self) -> list[StandardUse]:
        return [StandardUse(*each) for each in self.standards]

    def keys(self) -> list[str]:
        """What the ledger looks it up by; its job comes first."""
        numbers = (self.certificate, self.number) if self.number else ()
        named = [f"job {self.job.casefold()}", self.digest[:16], f"serial {bare_serial(self.serial)}"]
        named += [key for each in self.readings for key in lookup_fingerprints(each.split())]
        return named + [f"number {folded(each)}" for each in numbers]

    def is_same_item(self, other: "Entry") -> bool:
        """A maker or a piston's side tells two items apart only if both records name one."""
        named = ((self.maker, other.maker), (self.side, other.side))
        return (self.family, bare_serial(self.serial)) == (other.family, bare_serial(other.serial)) and all(
            folded(ours) == folded(theirs) for ours, theirs in named if ours and theirs
        )

    def replaces(self, earlier: "Entry") -> bool:
        """Release 0.1.0 let a what-if, or another verification, be stored over a document. Neither replaces it."""
        if self.what_if:
            return earlier.what_if
        retested = self.date != earlier.date and self.certificate != earlier.certificate
        another = folded(self.serial) != folded(earlier.serial) or retested
        return self.amends or not (earlier.issued and another)


class Withdrawal(NamedTuple):
    record: str
    digest: str
    reason: str
    since: str  # the first day on which the document no longer holds; empty if it was wrong from the start
    on: str
    notice: str  # the SHA-256 of the printable notice
    turn: int  # a withdrawal can be followed by a stricter one

    @property
    def folder(self) -> str:
        return f"{WITHDRAWALS}/{self.record.replace('/', '-')}" + (f"_{self.turn}" if self.turn > 1 else "")


Event = TypeVar("Event", Entry, Withdrawal)


def event_from(kind: type[Event], written: Mapping[str, Any]) -> Event:
    """Return an event from the fields that were written. It ignores those that only a later release knows."""
    return kind(**{name: written[name] for name in kind._fields if name in written})


def _fingerprint(results: Results) -> str:
    """To nine digits, since another processor rounds the last ones otherwise."""
    figures = [f"{name} {each['value']:.9g}" for name, each in results["certified"]["quantities"].items()] + [
        f"{path} {each['U']:.6g}" for path, each in results["headline"].items()
    ]
    stated = [results[key] for key in ("document", "class", "valid_until")]
    return sha256(json.dumps([stated, figures]).encode())[:16]


def _uses(results: Results) -> list[list[str]]:
    uses = []
    for name, each in results["equipment"].items():
        digest = results["chain"][name]["digest"] if name in results["chain"] else ""
        if digest or (each["type"] not in ("sensor", "weights", "scale") and "certificate" in each):
            uses.append(
                list(standard_use(digest, each["type"], each.get("certificate"), each.get("serial"), each.get("bench")))
            )
    return uses


def _readings(results: Results) -> Iterator[str]:
    """An older record's line in the ledger has no fingerprint of a column, and must stay as it was written."""
    with as_released(results["version"]):
        by_column = applies("column_of_another_job")
    for table in results["tables"].values():
        if found := fingerprints(table["readings"], table["rows"]):
            yield " ".join(found)
        if by_column and (deciding := column_fingerprint(table["readings"], table["rows"])):
            yield deciding[1]


def entry_of(results: Results, digest: str) -> Entry:
    """Under the name that the results themselves call for, wherever the folder lies now."""
    item, record = results["item"], results["record"]
    earlier = results["supersedes"]
    return Entry(
        record=f"{results['job']}/{int(earlier['revision']) + 1 if earlier else 1:03d}",
        digest=digest,
        procedure=results["procedure"],
        kind=results["kind"],
        date=results["date"],
        serial=item["serial"],
        maker=item.get("maker", ""),
        side=item.get("side", ""),
        customer=record.get("customer", ""),
        certificate=record.get("certificate", ""),
        number=(document_number(results) or "") if results["document"] in ("certificate", "notice") else "",
        verdict=results["verdict"],
        document=results["document"],
        valid_until=results["valid_until"] or "",
        specimen=record["specimen"],
        what_if=is_hypothetical(results),
        queried=bool(open_queries(results)),
        amends="replaces" in (earlier or {}) or bool(earlier and "amendment" in record),
        certifies=_fingerprint(results),
        benches=list(results.get("benches", {})),
        standards=_uses(results),
        previous=[each["digest"] for each in results["previous"]],
        readings=list(_readings(results)),
    )
