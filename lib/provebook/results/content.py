"""This module types the content of `results.json`, format 1.

mypy checks each access against these types, and the JSON Schema is made from them.
A key that a later release added is not required, since older records lack it.
"""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict  # On Python 3.11, pydantic needs this TypedDict and not typing's.

from .details import Details

Verdict = Literal["pass", "fail", "invalid", "calibrated"]
Outcome = Literal["pass", "fail", "invalid", "warning", "note"]
Relation = Literal["<=", "<", ">=", ">"]
DocumentKind = Literal["certificate", "calibration", "notice", "report", "none"]
StatedKeys = dict[str, Any]  # A section of the job, with the keys of its schema and in the units of the reference page.
StoredRow = dict[str, Any]  # A row of a table, by column. The table's `units` names its columns.


class StatedError(TypedDict):
    """An uncertainty that the job states."""

    unit: str
    u: NotRequired[float]
    distribution: NotRequired[str]
    limit: NotRequired[float]
    """The limit is the permissible error if one is stated, and otherwise 2u."""
    is_mpe: NotRequired[bool]


class StatedQuantity(StatedError):
    """A value that the job states, with its uncertainty."""

    value: float


class StatedPoint(StatedQuantity):
    """One point of a list of corrections or factors that the job states."""

    at: NotRequired[list[Any]]
    """This gives the reading or flow at which the value applies, and its unit."""


class BudgetRow(TypedDict):
    """What one input contributes to the uncertainty of a result."""

    input: str
    sensitivity: float
    contribution: float
    """The contribution is the sensitivity times u, with its sign."""
    share: float
    """The share is in % of the variance."""


class InstrumentRow(TypedDict):
    """What the inputs of one instrument contribute together to the uncertainty of a result."""

    instrument: str
    contribution: float
    share: float


class Decision(TypedDict):
    """How a result conforms to its limits when its uncertainty is taken into account."""

    probability: float
    test_uncertainty_ratio: float
    decision: str
    """The decision is accept, undecided or reject."""


class StoredResult(TypedDict):
    """One result. A result that has `u` also has the other keys of a budget."""

    value: float
    unit: str
    u: NotRequired[float]
    dof: NotRequired[float | None]
    """The degrees of freedom are null if they are infinite."""
    k: NotRequired[int]
    U: NotRequired[float]
    U95: NotRequired[float]
    budget: NotRequired[list[BudgetRow]]
    by_instrument: NotRequired[list[InstrumentRow]]
    lower_limit: NotRequired[float]
    limit: NotRequired[float]
    U_target: NotRequired[float]
    """This is the U that the class calls for."""
    conformity: NotRequired[Decision]


class StoredInput(TypedDict):
    """One independent input of the budgets."""

    value: float
    u: float
    unit: str
    distribution: str
    dof: float | None
    """The degrees of freedom are null if they are infinite."""
    origin: str
    instrument: str


class StoredStandard(TypedDict):
    """One quantity that was taken from the record of a standard."""

    value: float
    u: float
    unit: str
    origin: str
    instrument: str


class StoredTable(TypedDict):
    """One table of readings, with what was calculated from each row."""

    units: dict[str, str]
    readings: list[str]
    """These columns were read. The others were calculated."""
    rows: list[StoredRow]
    lines: NotRequired[list[int]]
    """This gives each row's number in its sheet. If the table has `places`, the numbers only tell the rows apart."""
    places: NotRequired[list[str]]
    """This gives each row's cells, if the sheet is not laid out with one row for each reading."""
    last_digits: NotRequired[dict[str, list[float | None]]]
    """This gives one unit of the last digit to which each reading was written, by column and then by row."""


class StoredEquation(TypedDict):
    """Every use of one equation on one table. The lists have a member for each use."""

    name: str
    """This is the equation's name under provebook.equations, such as jjg209.waterdraw."""
    table: str
    """The table is empty for an equation that is not about one row."""
    labels: list[str]
    """Each label names a run, a flow point or a bench."""
    lines: list[int]
    constants: dict[str, float]
    """These arguments are the same in every use."""
    arguments: dict[str, list[Any]]
    values: list[float]


class CertifiedQuantity(TypedDict):
    """One quantity that a record certifies, with its derivative by each input."""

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
    """This is the clause of the requirement, or a dash if the finding rests on no regulation."""
    outcome: Outcome
    observed: float | None
    limit: float | None
    unit: str
    rule: str
    relation: NotRequired[Relation]
    lower_limit: NotRequired[float]
    subject: NotRequired[str]
    basis: NotRequired[str]
    """The basis is inspection, attested, unattested or omitted."""
    values: NotRequired[dict[str, Any]]
    columns: NotRequired[list[str]]
    as_found: NotRequired[bool]
    """This marks a finding about the readings from before an adjustment."""


class StoredFinding(FindingData):
    """A finding with its wording."""

    message: str


class QueryData(TypedDict):
    """A query before it is worded."""

    name: str
    """The job confirms the query by this name."""
    rule: str
    where: str
    """This names the query's place, in English."""
    place: NotRequired[dict[str, Any]]
    """These are the parts of `where`: file, and any of sheet, row, line, cells, column, turned, cell and key."""
    what: str
    found: str
    expected: str
    confirmation: str | None
    status: Literal["open", "confirmed"]


class StoredQuery(QueryData):
    """A query with its wording."""

    message: str


class RejectedRow(TypedDict):
    """A row that was left out of the result, with the reason."""

    row: int | str
    """This is the row's number in the sheet. If the sheet has no row for each reading, it is a range such as C2:C9."""
    reason: str
    readings: dict[str, Any]


class Rejected(TypedDict):
    """The rows of one table that were left out of the result."""

    units: dict[str, str]
    rows: list[RejectedRow]


class TableSource(TypedDict):
    """Where one table was read from."""

    file: str
    sheet: str
    cells: list[str]
    columns: dict[str, str]
    rejected: NotRequired[Rejected]


class Due(TypedDict):
    """The day on which a further check of a rig falls due."""

    what: str
    """What falls due is a scale_check or a comparison."""
    date: str
    part: str


class EarlierRecord(TypedDict):
    """The stored record of an earlier verification of the same item."""

    record: str
    digest: str


class ReplacedDocument(TypedDict):
    """An issued document that a later revision replaces."""

    number: str
    document: str
    date: str
    digest: str


class Supersedes(TypedDict):
    """The earlier revision that this one supersedes, and what has changed since."""

    revision: str
    digest: str
    changes: list[str]
    """These keys of the job and files of readings have changed."""
    said: NotRequired[list[str]]
    """These are the changes as the documents word them."""
    replaces: NotRequired[ReplacedDocument | None]
    """This is the last document that was issued."""
    number: NotRequired[str]
    """This is the number of the new document. It takes the place of record.certificate."""
    explained: NotRequired[bool]
    """This tells whether record.amendment is new."""
    certified_on: NotRequired[str]
    """This is the day of the first certificate."""


class Simulation(TypedDict):
    """The Monte Carlo check of one result."""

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


# `class` is a keyword of Python, so this key cannot be declared in the body of a class.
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
    """The register file from which an equipment entry took keys."""

    file: str
    keys: list[str]
    """These keys of the equipment entry came from this file."""


class AsRead(TypedDict):
    """The job as it was understood. With `tables`, it lets a later release recalculate without reading any sheet."""

    job: dict[str, Any]
    """This has every key, in the units of results. The set-up, the register and the defaults are filled in."""
    registers: dict[str, Register]
    """The register files are listed by equipment identifier."""


class JobDescription(TypedDict):
    """What is known before any calculation."""

    format: Literal[1]
    version: str
    """This is the version of provebook."""
    regulation: str
    procedure: str
    kind: str
    date: str
    item: StatedKeys
    job: str
    """This is the name of the job file, without its ending."""
    id: str
    """This is JOB@DATE. It starts the identifier of each of the job's own inputs."""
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
    example: NotRequired[StatedKeys]
    measurement_standard: NotRequired[StatedKeys]
    laboratory: dict[str, str]
    reference: str | None
    equipment: dict[str, StatedKeys]
    chain: dict[str, ChainLink]
    """These standards were loaded from records. They are listed by equipment identifier."""
    previous: list[EarlierRecord]
    overrides: dict[str, Any]
    what_if: StatedKeys | None
    sources: NotRequired[dict[str, TableSource]]
    """This gives each table's file, sheet and cells that were read, and its rows that were rejected."""
    as_read: NotRequired[AsRead]
    files: dict[str, str]
    """This gives the SHA-256 of every input file, by its place under inputs/."""
    supersedes: Supersedes | None


class MeasuredResults(TypedDict):
    """What the calculation gives, before it is judged."""

    results: dict[str, StoredResult]
    main: list[str]
    """These are the paths of the main results, such as results.volume."""
    points: NotRequired[list[dict[str, StoredResult]]]
    """A meter's flow points are listed in order of first appearance."""
    benches: NotRequired[dict[str, dict[str, StoredResult]]]
    """A rig's benches are listed by name, and their flow ranges as BENCH:RANGE."""
    tables: dict[str, StoredTable]
    """The tables have the readings of each run, beside what was calculated from them."""
    equations: NotRequired[list[StoredEquation]]
    inputs: dict[str, StoredInput]
    """These are the independent inputs of the whole traceability chain.

    A job's own input is named JOB@DATE/KEY, and one from the register is named FILE#CERTIFICATE/KEY.
    """
    standards: dict[str, StoredStandard]
    """These quantities were taken from other records. Each is given as a whole, not split into its inputs."""
    exact_readings: list[str]
    details: Details
    certified: Certified


class JudgedError(TypedDict):
    """One error that a statement of conformity judges. The error and its U are in %."""

    path: str
    error: float
    U: float
    decision: str
    """The decision is accept, undecided or reject."""


class ConformityStatement(TypedDict):
    """The statement of conformity that a calibration's job asked for."""

    limit: float
    """The limit is in %, either side of zero."""
    rule: str
    specification: NotRequired[str]
    nominal: NotRequired[float]
    """A volume's error is taken against this value, in L."""
    errors: list[JudgedError]
    decision: str
    """This is the worst of the errors' decisions."""


class AsFound(TypedDict):
    """The results from before an adjustment. Each key means the same as in the results after it."""

    item: StatedKeys
    results: dict[str, StoredResult]
    main: list[str]
    points: NotRequired[list[dict[str, StoredResult]]]
    benches: NotRequired[dict[str, dict[str, StoredResult]]]
    inputs: dict[str, StoredInput]
    details: Details
    statement: NotRequired[ConformityStatement]
    out_of_tolerance: bool
    """This tells whether the item missed its class, or the limit of the statement of conformity."""


class Results(JobDescription, MeasuredResults, _Granted):
    """The whole of `results.json`.

    Later versions may add keys. Values are unrounded. A result that cannot be calculated is absent.
    """

    verdict: Verdict
    document: DocumentKind
    valid_until: str | None
    findings: list[StoredFinding]
    queries: NotRequired[list[StoredQuery]]
    """While a query is open, `document` is none."""
    due: list[Due]
    """These are a rig's further due dates."""
    headline: dict[str, StoredResult]
    statement: NotRequired[ConformityStatement]
    as_found: NotRequired[AsFound]
    monte_carlo: NotRequired[dict[str, Simulation]]
