"""This module stores and reads a job's history, which is what the archive knew of its standards and readings.

A record keeps its history, so that it can be audited without the archive.
"""

import json
from typing import Literal, NamedTuple

from provebook.basis.errors import BadInput
from provebook.basis.messages import say

HISTORY_FILE = "provebook-standing.json"
PREVIOUS = "(previous)"  # This is the subject of a fact about the record of the item's last verification.


class HistoryFact(NamedTuple):
    """One thing that the archive knew.

    Parameters
    ----------
    subject
        An identifier in `equipment`, or `PREVIOUS`. For `same_readings`, it is the name of a table.
    what
        The kind of fact.
    record
        The record that shows the fact, as `NAME/001`.
    digest
        The digest of that record.
    reason
        For `same_readings`, the column or the rows (from 0) that are the same, if not all are.
        For `moved`, the standard's largest change from one certificate to the next, in %.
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
    ]
    date: str
    record: str
    digest: str
    number: str = ""
    reason: str = ""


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
