"""This module defines what the ledger holds about one record, about its withdrawal and about its removal.

A later release may add a field to any of these events. Give the field a default, for the lines that lack it.
"""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeVar, cast

from provebook.basis.releases import applies, as_released
from provebook.inputs.jobs.fingerprints import column_fingerprint, fingerprints
from provebook.inputs.jobs.workbook import sha256
from provebook.inputs.sheets.text import bare_serial, folded
from provebook.regulations import item_of, regulation_of_standard
from provebook.results.accessors import (
    NUMBERED_DOCUMENTS,
    document_number,
    is_hypothetical,
    open_queries,
    verdict_to_show,
)
from provebook.results.content import Results
from provebook.results.worksheet import NOTEBOOK_PROCEDURE, NotebookResults, is_of_a_notebook

WITHDRAWALS = "withdrawals"
SHORT_DIGEST_LENGTH = 16  # The ledger looks a record up by this many hexadecimal digits of its digest.
# Equipment of these types is looked up in the ledger only if the job names its record.
_NOT_LOOKED_UP_BY_CERTIFICATE = ("sensor", "weights", "scale")


class StandardUse(NamedTuple):
    """A standard as a job names it: by the digest of its record, or else by the number of its certificate."""

    digest: str
    number: str
    family: str
    serial: str
    bench: str


def standard_use(
    digest: str, equipment_type: str, certificate: str | None, serial: str | None, bench: str | None
) -> StandardUse:
    """Describe a job's use of a standard. The `digest` is empty if the job names no record of the standard."""
    if digest:
        return StandardUse(digest=digest, number="", family="", serial="", bench=bench or "")
    regulation = regulation_of_standard(equipment_type)
    family = regulation.item if regulation else equipment_type
    return StandardUse(digest="", number=certificate or "", family=family, serial=serial or "", bench="")


def lookup_fingerprints(table_fingerprints: list[str]) -> list[str]:
    """Return the fingerprints that a table is looked up by: those of the whole table, its first row and its last.

    The two rows are enough, because a partly overwritten sheet usually keeps its first or its last row.
    """
    whole_and_first_row = table_fingerprints[:2]
    further_rows = table_fingerprints[2:]
    return whole_and_first_row + further_rows[-1:]


def maker_key(maker: str) -> str:
    """Return a maker's name in a form for comparing. It is empty for what only fills the box, such as 无 or /."""
    key = bare_serial(maker)
    return "" if key in ("无", "不详", "未知", "na", "none", "unknown") else key


def are_other_makers(first: str, second: str) -> bool:
    """Tell whether two names are of different makers. A name may be written with or without its 有限公司."""
    return maker_key(first) not in maker_key(second) and maker_key(second) not in maker_key(first)


class Entry(NamedTuple):
    """What the ledger holds about one stored record.

    Attributes
    ----------
    record
        The job's name and the revision, as in `NAME/001`.
    digest
        The SHA-256 of the record's `results.json`.
    certificate
        The certificate number as the job gives it.
    number
        The number of the document. An amendment has a number of its own.
    queried
        Whether a query is open.
    amends
        Whether the record is meant to replace the job's earlier revisions.
    certifies
        A fingerprint of the values that later jobs take from the record.
    standards
        The standards that the test used, each as the fields of a `StandardUse`.
    previous
        The digests of the earlier records that the test was compared with.
    readings
        For each table, its fingerprints separated by spaces, and then the fingerprint of its deciding column.
    record_number
        The number of the verification record. It is None in a line of a release before 0.7.0.
    follows
        The start of the digest of the job's revision before this one.
    """

    record: str
    digest: str
    procedure: str
    kind: str
    date: str
    serial: str
    maker: str
    side: str
    customer: str
    certificate: str
    number: str
    verdict: str
    document: str
    valid_until: str
    specimen: bool
    what_if: bool
    queried: bool
    amends: bool
    certifies: str
    benches: list[str]
    standards: list[list[str]]
    previous: list[str]
    readings: list[str]
    record_number: str | None = None
    follows: str = ""

    @property
    def job(self) -> str:
        return self.record.rpartition("/")[0]

    @property
    def revision(self) -> int:
        return int(self.record.rpartition("/")[2])

    @property
    def family(self) -> str:
        """The kind of item that was tested, such as a tank or a meter."""
        return item_of(self.procedure)

    @property
    def is_of_a_notebook(self) -> bool:
        return self.procedure == NOTEBOOK_PROCEDURE

    @property
    def shown_verdict(self) -> str:
        return verdict_to_show(self.verdict, self.queried)

    @property
    def issued(self) -> bool:
        return self.document != "none"

    @property
    def uses(self) -> list[StandardUse]:
        return [StandardUse(*fields) for fields in self.standards]

    def keys(self) -> list[str]:
        """Return the keys that the ledger looks this record up by. The key of its job comes first."""
        keys = [f"job {self.job.casefold()}", self.digest[:SHORT_DIGEST_LENGTH], f"serial {bare_serial(self.serial)}"]
        for table_fingerprints in self.readings:
            keys += lookup_fingerprints(table_fingerprints.split())
        if self.number:
            keys += [f"number {folded(self.certificate)}", f"number {folded(self.number)}"]
        return keys

    def is_same_item(self, other: "Entry") -> bool:
        """Tell whether two records are of the same item.

        The maker, or the side of a piston, tells two items apart only if both records name one.
        """
        if self.family != other.family or bare_serial(self.serial) != bare_serial(other.serial):
            return False
        if are_other_makers(self.maker, other.maker):
            return False
        return not (self.side and other.side) or self.side == other.side

    def replaces(self, earlier: "Entry") -> bool:
        """Tell whether this record supersedes an earlier revision of the same job.

        Release 0.1.0 let a what-if, or another verification, be stored over a document. Neither replaces the document.
        """
        if self.what_if:
            return earlier.what_if
        is_retest = self.date != earlier.date and self.certificate != earlier.certificate
        is_another_verification = folded(self.serial) != folded(earlier.serial) or is_retest
        return self.amends or not (earlier.issued and is_another_verification)


class Withdrawal(NamedTuple):
    """What the ledger holds about the withdrawal of one document.

    Attributes
    ----------
    since
        The first day on which the document no longer holds. It is empty if the document was wrong from the start,
        which is called a withdrawal for error.
    on
        The day on which the withdrawal was made.
    notice
        The SHA-256 of the printable notice.
    turn
        The number of this withdrawal among those of the document, from 1. A stricter one can follow the first.
    """

    record: str
    digest: str
    reason: str
    since: str
    on: str
    notice: str
    turn: int

    @property
    def folder(self) -> str:
        """The withdrawal's folder, such as `withdrawals/NAME-001`, or `withdrawals/NAME-001_2` for a second one."""
        suffix = f"_{self.turn}" if self.turn > 1 else ""
        return f"{WITHDRAWALS}/{self.record.replace('/', '-')}{suffix}"


class Removal(NamedTuple):
    """What the ledger holds about a record that was moved to other storage, or that is lost.

    Attributes
    ----------
    record_number
        The number of the verification record, which a line of an earlier release lacks.
    moved_to
        The folder of storage. It is empty if the record is lost.
    reason
        How the record was lost.
    on
        The day on which this was entered.
    remembered
        The values of a moved record with which its item's next job is compared.
    """

    record: str
    record_number: str | None
    moved_to: str
    reason: str
    on: str
    remembered: Mapping[str, Any] = {}

    @property
    def kind(self) -> str:
        return "moved" if self.moved_to else "lost"


Event = TypeVar("Event", Entry, Withdrawal, Removal)


def event_from(kind: type[Event], written: Mapping[str, Any]) -> Event:
    """Return an event from the fields that were written, and ignore those that only a later release knows."""
    return kind(**{name: written[name] for name in kind._fields if name in written})


def _certified_fingerprint(results: Results) -> str:
    """Return a fingerprint of what a record certifies.

    Values are taken to nine digits, since another processor rounds the last digits differently.
    """
    values = [f"{name} {quantity['value']:.9g}" for name, quantity in results["certified"]["quantities"].items()]
    uncertainties = [f"{path} {result['U']:.6g}" for path, result in results["headline"].items()]
    conclusion = [results["document"], results["class"], results["valid_until"]]
    return sha256(json.dumps([conclusion, values + uncertainties]).encode())[:16]


def _standards_used(results: Results) -> list[list[str]]:
    uses = []
    for name, equipment in results["equipment"].items():
        digest = results["chain"][name]["digest"] if name in results["chain"] else ""
        if digest or (equipment["type"] not in _NOT_LOOKED_UP_BY_CERTIFICATE and "certificate" in equipment):
            use = standard_use(
                digest, equipment["type"], equipment.get("certificate"), equipment.get("serial"), equipment.get("bench")
            )
            uses.append(list(use))
    return uses


def _fingerprints_of_readings(results: Results) -> Iterator[str]:
    """Yield the texts that `Entry.readings` holds."""
    # An older record's line in the ledger has no fingerprint of a column, and must stay as it was written.
    with as_released(results["version"]):
        has_column_fingerprints = applies("column_of_another_job")
    for table in results["tables"].values():
        if table_fingerprints := fingerprints(table["readings"], table["rows"]):
            yield " ".join(table_fingerprints)
        if not has_column_fingerprints:
            continue
        if deciding_column := column_fingerprint(table["readings"], table["rows"]):
            _, fingerprint = deciding_column
            yield fingerprint


def _notebook_entry(results: NotebookResults, digest: str) -> Entry:
    """Return the entry of a notebook job's record. Its kind is the notebook, and its serial number is the subject."""
    return Entry(
        record=f"{results['job']}/{results['revision']:03d}",
        digest=digest,
        procedure=results["procedure"],
        kind=results["notebook"],
        date=results["date"],
        serial=results["subject"],
        maker="",
        side="",
        customer="",
        certificate="",
        number="",
        verdict=results["verdict"],
        document="none",
        valid_until="",
        specimen=results["specimen"],
        what_if=False,
        queried=False,
        amends=False,
        certifies="",
        benches=[],
        standards=[],
        previous=[],
        readings=[],
        record_number=str(results["record"].get("number", "")),
    )


def entry_of(results: Results, digest: str) -> Entry:
    """Return a record's entry for the ledger. Its name comes from the results, wherever the folder lies now."""
    if is_of_a_notebook(results):
        return _notebook_entry(cast(NotebookResults, results), digest)
    item = results["item"]
    record = results["record"]
    supersedes = results["supersedes"]
    revision = 1
    amends = False
    if supersedes:
        revision = int(supersedes["revision"]) + 1
        amends = "replaces" in supersedes or "amendment" in record
    number = ""
    if results["document"] in NUMBERED_DOCUMENTS:
        number = document_number(results) or ""
    return Entry(
        record=f"{results['job']}/{revision:03d}",
        digest=digest,
        procedure=results["procedure"],
        kind=results["kind"],
        date=results["date"],
        serial=item["serial"],
        maker=item.get("maker", ""),
        side=item.get("side", ""),
        customer=record.get("customer", ""),
        certificate=record.get("certificate", ""),
        number=number,
        verdict=results["verdict"],
        document=results["document"],
        valid_until=results["valid_until"] or "",
        specimen=record["specimen"],
        what_if=is_hypothetical(results),
        queried=bool(open_queries(results)),
        amends=amends,
        certifies=_certified_fingerprint(results),
        benches=list(results.get("benches", {})),
        standards=_standards_used(results),
        previous=[earlier["digest"] for earlier in results["previous"]],
        readings=list(_fingerprints_of_readings(results)),
        record_number=record.get("number", ""),
        follows=supersedes["digest"][:SHORT_DIGEST_LENGTH] if supersedes else "",
    )
