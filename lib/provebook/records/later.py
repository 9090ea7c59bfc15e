"""What this release would make of a record that an earlier one stored."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..analysis.calculation import recalculate
from ..basis.errors import BadInput
from ..basis.releases import as_released, corrections_after
from ..jobs.workbook import StoredFiles
from ..reports.language import Language
from ..results.content import Results, StoredFinding
from ..results.reading import open_queries, serialised
from .comparison import Difference, differences

_NUMBERS = ("results", "points", "benches", "tables", "certified", "details")


def _recalculated(record: Path) -> Results:
    as_stored: Results = json.loads(serialised(recalculate(StoredFiles(record / "inputs"), simulate=False)))
    return as_stored


def _moved(record: Path, stored: Results, *corrections: str) -> list[Difference]:
    try:
        with as_released(stored["version"], *corrections):
            new = _recalculated(record)
    except BadInput as error:
        return [Difference(f"its readings, read rightly, are refused ({error.problems[0]})", None, None)]
    theirs, ours = ({key: each.get(key) for key in (*_NUMBERS, "version")} for each in (stored, new))
    return differences(theirs, ours)


def corrected(record: Path, stored: Results) -> Iterator[tuple[str, Difference]]:
    """Each later correction that moves one of its numbers, with the first number that it moves."""
    corrections = corrections_after(stored["version"])
    for name, what in corrections.items() if corrections and _moved(record, stored, *corrections) else ():
        found = _moved(record, stored, name)
        numeric = [each for each in found if isinstance(each.stored, float) and isinstance(each.recalculated, float)]
        if found:
            yield f"{name} ({what})", (numeric or found)[0]


def _key(finding: StoredFinding) -> tuple[Any, ...]:
    return finding["clause"], finding["rule"], finding["outcome"], finding.get("subject"), *finding.get("columns", ())


def judged_today(record: Path, stored: Results) -> Iterator[str]:
    try:
        new = _recalculated(record)
    except BadInput as error:
        yield from (f"would be refused: {problem}" for problem in error.problems[:5])
        return
    for key in ("verdict", "document", "class", "valid_until"):
        if new[key] != stored[key]:
            yield f"{key} would be {new[key]}, not {stored[key]}"
    for query in open_queries(new):
        if query["name"] not in {each["name"] for each in stored.get("queries", ())}:
            yield f"query at {query['where']}: {Language('en').query(query)}"
    known, words = set(map(_key, stored["findings"])), Language("en")
    for each in new["findings"]:
        if _key(each) not in known and each["outcome"] not in ("pass", "note"):
            yield f"{each['outcome']} under {each['clause']}: {words.finding(each)}".replace(" under —", "")
