"""The content of `results.json` for a notebook job, which is a metrologist's analysis and no verification."""

from collections.abc import Mapping
from typing import Any, Final, Literal

from typing_extensions import TypedDict

from .content import Relation

NOTEBOOK_PROCEDURE: Final = "notebook"


class NamedResult(TypedDict):
    label: str
    value: float
    unit: str
    U: float | None
    """The expanded uncertainty for k = 2, or null if the result has none."""


class Criterion(TypedDict):
    label: str
    observed: float
    relation: Relation
    limit: float
    unit: str
    met: bool


class Recorded(TypedDict):
    """What a notebook recorded through its `Worksheet`."""

    title: str
    language: str
    subject: str
    """The standard or set-up that the analysis is about."""
    date: str
    due: str | None
    """The last day for doing it again, if it is a periodic duty."""
    specimen: bool
    results: dict[str, NamedResult]
    criteria: list[Criterion]
    cautions: list[str]
    """What is doubtful about the tables and records that were read."""
    blocks: list[dict[str, Any]]
    """The headings, paragraphs and tables that it showed, from which a Word file is made."""
    word: bool
    """Whether the record has `report.docx`."""


class NotebookResults(Recorded):
    """Later versions may add keys."""

    format: Literal[1]
    version: str
    procedure: Literal["notebook"]
    document: Literal["none"]
    verdict: Literal["pass", "fail", "done"]
    """It is `done` if the notebook has no criterion."""
    job: str
    notebook: str
    notebook_digest: str
    parameters: dict[str, Any]
    record: dict[str, Any]
    laboratory: str
    records: list[str]
    """The stored records that were read, as NAME/001."""
    files: dict[str, str]
    """The SHA-256 of every input file, by its place under inputs/."""
    revision: int


def is_of_a_notebook(results: Mapping[str, Any]) -> bool:
    """Tell whether the content of a `results.json` is that of a notebook job."""
    return bool(results["procedure"] == NOTEBOOK_PROCEDURE)


def verdict_of_criteria(criteria: list[Criterion]) -> Literal["pass", "fail", "done"]:
    if not criteria:
        return "done"
    return "pass" if all(criterion["met"] for criterion in criteria) else "fail"
