"""What the archive knew of a job's standards and readings. A record keeps it, so that it audits alone."""

import json
from typing import Literal, NamedTuple

from provebook.basis.errors import BadInput
from provebook.basis.messages import say

NEWS_FILE = "provebook-standing.json"
PREVIOUS = "(previous)"  # the subject of news about the last period's record


class HistoryFact(NamedTuple):
    subject: str  # an identifier in `equipment`, or PREVIOUS; for `same_readings`, a table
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
    record: str  # NAME/001, which tells of it
    digest: str  # of that record
    number: str = ""
    # For `same_readings`, it is the column or the rows (from 0) that are the same, if not all are.
    # For `moved`, it is the standard's largest change from one certificate to the next, in %.
    reason: str = ""


def read_history(content: bytes | None) -> list[HistoryFact]:
    try:
        return [HistoryFact(**each) for each in json.loads(content or b"[]")]
    except (ValueError, TypeError, RecursionError):
        raise BadInput(say("inputs/{news_file}: not the news of a record's standards", news_file=NEWS_FILE)) from None


def history_bytes(news: list[HistoryFact]) -> bytes:
    return json.dumps([each._asdict() for each in news], ensure_ascii=False, indent=1).encode() + b"\n"
