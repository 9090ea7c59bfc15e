"""The content of `results.json`, format 1. mypy checks each access against it, and the JSON Schema is made from it.

A key that a later release added is not required, since older records lack it.
"""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict  # pydantic needs this one on Python 3.11

from .details import Details

Verdict = Literal["pass", "fail", "invalid"]
Outcome = Literal["pass", "fail", "invalid", "warning", "note"]
Relation = Literal["<=", "<", ">=", ">"]
DocumentKind = Literal["certificate", "notice", "report", "none"]
StatedKeys = dict[str, Any]  # A section of the job, with the keys of its schema and in the units of the reference page.
StoredRow = dict[str, Any]  # A row of a table, by column. The table's `units` names its columns.


class StatedError(TypedDict):
    unit: str
    u: NotRequired[float]
    distribution: NotRequired[str]
    limit: NotRequired[float]
    """The permissible error, or else 2u."""
    is_mpe: NotRequired[bool]


class StatedQuantity(StatedError):
    value: float


class StatedPoint(StatedQuantity):
    at: NotRequired[list[Any]]
    """The reading or flow, and its unit."""


class BudgetRow(TypedDict):
    input: str
    sensitivity: float
    contribution: float
    """Sensitivity times u, with its sign."""
    share: float
    """In % of the variance."""


class InstrumentRow(TypedDict):
    instrument: str
    contribution: float
    share: float


class Decision(TypedDict):
    probability: float
    test_uncertainty_ratio: float
    decision: str
    """accept, undecided or reject."""


class StoredResult(TypedDict):
    """One result. With `u` it has the other keys of a budget too."""

    value: float
    unit: str
    u: NotRequired[float]
    dof: NotRequired[float | None]
    """null is infinite."""
    k: NotRequired[int]
    U: NotRequired[float]
    U95: NotRequired[float]
    budget: NotRequired[list[BudgetRow]]
    by_instrument: NotRequired[list[InstrumentRow]]
    lower_limit: NotRequired[float]
    limit: NotRequired[float]
    U_target: NotRequired[float]
    """The U that its class calls for."""
    conformity: NotRequired[Decision]


class StoredInput(TypedDict):
    value: float
    u: float
    unit: str
    distribution: str
    dof: float | None
    """null is infinite."""
    origin: str
    instrument: str


class StoredStandard(TypedDict):
    value: float
    u: float
    unit: str
    origin: str
    instrument: str


class StoredTable(TypedDict):
    units: dict[str, str]
    readings: list[str]
    """The columns that were read; the others were calculated."""
    rows: list[StoredRow]
    lines: NotRequired[list[int]]
    """Each row's number in its sheet. With `places`, they only tell the rows apart."""
    places: NotRequired[list[str]]
    """Each row's cells, where the sheet has no row to a reading."""
    last_digits: NotRequired[dict[str, list[float | None]]]
    """By column and then by row: one unit of the last digit to which the readings were written."""


class StoredEquation(TypedDict):
    """Every use of one equation on one table. The lists have a member for each use."""

    name: str
    """Under provebook.equations, such as jjg209.waterdraw."""
    table: str
    """Empty for an equation that is not about one row."""
    labels: list[str]
    """The run, flow point or bench."""
    lines: list[int]
    constants: dict[str, float]
    """The arguments that are the same in every use."""
    arguments: dict[str, list[Any]]
    values: list[float]


class CertifiedQuantity(TypedDict):
    value: float
    unit: str
    sensitivities: dict[str, float]


class Certified(TypedDict):
    """What a later job loads from this record."""

    type: str | None
    keys: dict[str, str]
    quantities: dict[str, CertifiedQuantity]


class FindingData(TypedDict):
    """A finding before it is worded."""

    clause: str
    """Of the requirement; a dash if the finding rests on no regulation."""
    outcome: Outcome
    observed: float | None
    limit: float | None
    unit: str
    rule: str
    relation: NotRequired[Relation]
    lower_limit: NotRequired[float]
    subject: NotRequired[str]
    basis: NotRequired[str]
    """inspection, attested, unattested or omitted."""
    values: NotRequired[dict[str, Any]]
    columns: NotRequired[list[str]]


class StoredFinding(FindingData):
    message: str


class QueryData(TypedDict):
    """A query before it is worded."""

    name: str
    """By which the job confirms it."""
    rule: str
    where: str
    """In English."""
    place: NotRequired[dict[str, Any]]
    """The parts of `where`: file, and any of sheet, row, line, cells, column, turned, cell and key."""
    what: str
    found: str
    expected: str
    confirmation: str | None
    status: Literal["open", "confirmed"]


class StoredQuery(QueryData):
    message: str


class RejectedRow(TypedDict):
    row: int | str
    """Its number in the sheet; or its cells, such as C2:C9, where the sheet has no row to a reading."""
    reason: str
    readings: dict[str, Any]


class Rejected(TypedDict):
    units: dict[str, str]
    rows: list[RejectedRow]


class TableSource(TypedDict):
    file: str
    sheet: str
    cells: list[str]
    columns: dict[str, str]
    rejected: NotRequired[Rejected]


class Due(TypedDict):
    what: str
    """scale_check or comparison."""
    date: str
    part: str


class EarlierRecord(TypedDict):
    record: str
    digest: str


class ReplacedDocument(TypedDict):
    number: str
    document: str
    date: str
    digest: str


class Supersedes(TypedDict):
    revision: str
    digest: str
    changes: list[str]
    """Keys of the job, and files of readings."""
    said: NotRequired[list[str]]
    """The changes as the documents word them."""
    replaces: NotRequired[ReplacedDocument | None]
    """The last document that was issued."""
    number: NotRequired[str]
    """Of this document; it takes the place of record.certificate."""
    explained: NotRequired[bool]
    """Whether record.amendment is new."""
    certified_on: NotRequired[str]
    """The day of the first certificate."""


class Simulation(TypedDict):
    trials: int
    seed: int
    mean: float
    u: float
    symmetric: list[float]
    shortest: list[float]
    first_order: list[float]
    tolerance: float
    validated: bool
    converged: bool | None
    edges: list[float]
    density: list[float]


_Granted = TypedDict("_Granted", {"class": str | None})


class ChainLink(_Granted):
    """A verified standard, with the links above it and the standards that were verified elsewhere."""

    record: NotRequired[str]
    digest: NotRequired[str]
    serial: str
    certificate: str | None
    job: str
    procedure: str
    date: str
    verdict: Verdict
    document: DocumentKind
    valid_until: str | None
    headline: dict[str, StoredResult]
    chain: "dict[str, ChainLink]"
    standards_outside: dict[str, StatedKeys]


class Register(TypedDict):
    file: str
    keys: list[str]
    """The keys of the equipment entry that came from this file."""


class AsRead(TypedDict):
    """The job as it was understood. With `tables`, it lets a later release recalculate without reading any sheet."""

    job: dict[str, Any]
    """Every key, in the units of results, with those of the set-up, the register and the defaults filled in."""
    registers: dict[str, Register]
    """By equipment identifier."""


class JobDescription(TypedDict):
    """What is known before any calculation."""

    format: Literal[1]
    version: str
    """Of provebook."""
    regulation: str
    procedure: str
    kind: str
    date: str
    item: StatedKeys
    job: str
    """The job file's name without its ending."""
    id: str
    """JOB@DATE, which starts the identifier of each of the job's own inputs."""
    language: str
    draft: bool
    reconstructed: bool
    record: StatedKeys
    ambient: StatedKeys
    liquid: StatedKeys
    checks: StatedKeys
    setup: StatedKeys
    options: StatedKeys
    extra: dict[str, StatedError]
    measurement_standard: NotRequired[StatedKeys]
    laboratory: dict[str, str]
    reference: str | None
    equipment: dict[str, StatedKeys]
    chain: dict[str, ChainLink]
    """The standards loaded from records, by equipment identifier."""
    previous: list[EarlierRecord]
    overrides: dict[str, Any]
    what_if: StatedKeys | None
    sources: NotRequired[dict[str, TableSource]]
    """By table: the file, sheet and cells that were read, and the rows that were rejected."""
    as_read: NotRequired[AsRead]
    files: dict[str, str]
    """The SHA-256 of every input file, by its place under inputs/."""
    supersedes: Supersedes | None


class MeasuredResults(TypedDict):
    results: dict[str, StoredResult]
    main: list[str]
    """Paths of the main results, such as results.volume."""
    points: NotRequired[list[dict[str, StoredResult]]]
    """A meter's flow points, in order of first appearance."""
    benches: NotRequired[dict[str, dict[str, StoredResult]]]
    """A rig's benches by name, and their flow ranges as BENCH:RANGE."""
    tables: dict[str, StoredTable]
    """Per-run values: the readings as read, beside what was calculated from them."""
    equations: NotRequired[list[StoredEquation]]
    inputs: dict[str, StoredInput]
    """Independent inputs, down the chain. JOB@DATE/KEY is a job's own; FILE#CERTIFICATE/KEY is the register's."""
    standards: dict[str, StoredStandard]
    """The quantities taken from other records, each as a whole."""
    exact_readings: list[str]
    details: Details
    certified: Certified


class Results(JobDescription, MeasuredResults, _Granted):
    """Later versions may add keys. Values are unrounded; a result that cannot be had is absent."""

    verdict: Verdict
    document: DocumentKind
    valid_until: str | None
    findings: list[StoredFinding]
    queries: NotRequired[list[StoredQuery]]
    """While one is open, document is none."""
    due: list[Due]
    """A rig's further due dates."""
    headline: dict[str, StoredResult]
    monte_carlo: NotRequired[dict[str, Simulation]]
