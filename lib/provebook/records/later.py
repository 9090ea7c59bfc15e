"""What this release would make of a record that an earlier one stored."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..analysis.calculation import recalculate
from ..basis.errors import BadInput
from ..basis.messages import user_language
from ..basis.releases import as_released, corrections_after
from ..jobs.workbook import StoredFiles
from ..procedures.common.findings import GENERAL
from ..reports.language import Language
from ..results.content import Results, StoredFinding, StoredQuery
from ..results.reading import open_queries, serialised
from .bilingual import in_both, paired, refusals, say
from .comparison import Difference, differences

_NUMBERS = ("results", "points", "benches", "tables", "certified", "details")


def _recalculated(record: Path) -> Results:
    as_stored: Results = json.loads(serialised(recalculate(StoredFiles(record / "inputs"), simulate=False)))
    return as_stored


def _moved(record: Path, stored: Results, *corrections: str) -> list[Difference]:
    def recalculated() -> Results:
        with as_released(stored["version"], *corrections):
            return _recalculated(record)

    try:
        new = recalculated()
    except BadInput:
        refused = say("its readings, read rightly, are refused ({problem})", problem=refusals(recalculated)[0])
        return [Difference(refused, None, None)]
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


def _asked(query: StoredQuery) -> str:
    return say("query at {where}: {query}", where=query["where"], query=in_both(lambda: _words().query(query)))


def _found(finding: StoredFinding) -> str:
    outcome = paired(finding["outcome"], Language("zh").name(finding["outcome"]))
    text = in_both(lambda: _words().finding(finding))
    if finding["clause"] == GENERAL:
        return say("{outcome}: {finding}", outcome=outcome, finding=text)
    return say("{outcome} under {clause}: {finding}", outcome=outcome, clause=finding["clause"], finding=text)


def _words() -> Language:
    return Language(user_language())


def judged_today(record: Path, stored: Results) -> Iterator[str]:
    try:
        new = _recalculated(record)
    except BadInput:
        problems = refusals(lambda: _recalculated(record))
        yield from (say("would be refused: {problem}", problem=each) for each in problems[:5])
        return
    for key in ("verdict", "document", "class", "valid_until"):
        if new[key] != stored[key]:
            yield say("{key} would be {new}, not {stored}", key=key, new=new[key], stored=stored[key])
    asked = {each["name"] for each in stored.get("queries", ())}
    yield from (_asked(each) for each in open_queries(new) if each["name"] not in asked)
    known = set(map(_key, stored["findings"]))
    for each in new["findings"]:
        if _key(each) not in known and each["outcome"] not in ("pass", "note"):
            yield _found(each)
