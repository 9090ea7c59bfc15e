"""This module stores and reads a job's history, which is what the archive knew of its item and its equipment.

A record keeps its history, so that it can be audited without the archive.
"""

import json
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from provebook.basis.errors import BadInput
from provebook.basis.messages import say

HISTORY_FILE = "provebook-standing.json"
PREVIOUS = "(previous)"  # This is the subject of a fact about the record of the item's last verification.
ITEM = "(item)"  # This is the subject of a fact about one of the item's records, whether or not the job names it.
# These kinds of fact only raise queries, and never bar a standard.
FACTS_FOR_QUERIES = (
    "same_readings",
    "last_record",
    "last_verification",
    "last_certificate",
    "later_record",
    "last_calibration",
    "other_standard",
    "density_by_hydrometer",
)


class HistoryFact(NamedTuple):
    """One thing that the archive knew.

    Parameters
    ----------
    subject
        An identifier in `equipment`, `PREVIOUS` or `ITEM`. For `same_readings`, it is the name of a table.
    what
        The kind of fact.
    record
        The record that shows the fact, as `NAME/001`.
    digest
        The digest of that record.
    reason
        For `same_readings`, the column or the rows (from 0) that are the same, if not all are.
        For `moved`, the standard's largest change from one certificate to the next, in %.
        For a record of the item, the kind of its document.
    values
        What the job is compared with: the values of a record of the item, or an instrument's keys as they were.
    """

    subject: str
    what: Literal[
        "withdrawn_for_error",
        "withdrawn",
        "superseded",
        "failed",
        "scale_checked",
        "reverified",
        "ancestor_withdrawn",
        "same_readings",
        "moved",
        "last_record",
        "last_verification",
        "last_certificate",
        "later_record",
        "last_calibration",
        "other_standard",
        "density_by_hydrometer",
    ]
    date: str
    record: str
    digest: str
    number: str = ""
    reason: str = ""
    values: Mapping[str, Any] = {}


def read_history(content: bytes | None) -> list[HistoryFact]:
    """Return the facts in the content of a record's history file."""
    try:
        return [HistoryFact(**stored) for stored in json.loads(content or b"[]")]
    except (ValueError, TypeError, RecursionError):
        raise BadInput(
            say("inputs/{news_file}: not the news of a record's standards", news_file=HISTORY_FILE)
        ) from None


def history_bytes(facts: list[HistoryFact]) -> bytes:
    """Return the content of a record's history file."""
    return json.dumps([fact._asdict() for fact in facts], ensure_ascii=False, indent=1).encode() + b"\n"
