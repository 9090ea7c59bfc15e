"""This module answers the questions that every reader of a stored record asks of its results."""

import hashlib
import json
from collections.abc import Iterator
from typing import cast

from .content import ReplacedDocument, Results, StoredQuery, StoredResult
from .details import BenchDetails

# A standard with one of these documents may serve in a later job.
CERTIFICATES = ("certificate", "calibration")
# These documents go to the customer, and each has a number.
NUMBERED_DOCUMENTS = (*CERTIFICATES, "notice")
# These verdicts leave nothing to put right.
SOUND_VERDICTS = ("pass", "calibrated")


def document_file(document: str) -> str:
    """Return the file name of one of the `NUMBERED_DOCUMENTS`."""
    return "certificate.pdf" if document in CERTIFICATES else "notice.pdf"


def table_after_adjustment(name: str) -> str | None:
    """Return the table that repeats this one after an adjustment, or None if this is no table from before one.

    >>> table_after_adjustment("as_found"), table_after_adjustment("A/scale_as_found"), table_after_adjustment("runs")
    ('runs', 'A/scale', None)
    """
    if name == "as_found":
        return "runs"
    return name.removesuffix("_as_found") if name.endswith("_as_found") else None


def results_as_found(results: Results) -> Results | None:
    """Return the results with the values and readings from before the adjustment, or None if there was none."""
    if "as_found" not in results:
        return None
    tables = {}
    for name, table in results["tables"].items():
        if as_left := table_after_adjustment(name):
            tables[as_left] = table
    kept = {key: value for key, value in results.items() if key not in ("as_found", "statement")}
    return cast(Results, {**kept, **results["as_found"], "tables": tables})


def document_number(results: Results) -> str | None:
    """Return the number of the certificate or notice: the one that an amendment made unique, or else the job's."""
    supersedes = results["supersedes"]
    if supersedes and supersedes.get("number"):
        return supersedes["number"]
    return results["record"].get("certificate")


def replaced_document(results: Results) -> ReplacedDocument | None:
    """Return the issued document that these results replace, if there is one."""
    supersedes = results["supersedes"]
    return supersedes.get("replaces") if supersedes else None


def is_hypothetical(results: Results) -> bool:
    """Tell whether the results were calculated with overrides or as a what-if."""
    return bool(results["overrides"]) or results["what_if"] is not None


def own_equations(results: Results) -> list[str]:
    """Return the names of the equations that a what-if replaced with the user's own."""
    return results["what_if"].get("equations", []) if results["what_if"] else []


def open_queries(results: Results) -> list[StoredQuery]:
    """Return the queries that the job has not confirmed. A record of release 0.1.0 has no queries."""
    return [query for query in results.get("queries", []) if query["status"] == "open"]


def verdict_to_show(verdict: str, has_open_query: bool) -> str:
    """Return `queried` in place of a pass or a fail that waits for an answer. No answer saves an invalid test."""
    return "queried" if has_open_query and verdict != "invalid" else verdict


def shown_verdict(results: Results) -> str:
    """Return the `verdict_to_show` of these results."""
    return verdict_to_show(results["verdict"], bool(open_queries(results)))


def certified_on(results: Results) -> str:
    """Return the day from which the item was certified, as YYYY-MM-DD. An amendment does not move that day."""
    issued = str(results["record"].get("issued") or results["date"])
    supersedes = results["supersedes"]
    if not supersedes:
        return issued
    return min(supersedes.get("certified_on", issued), issued)


def bench_details(results: Results, bench: str | None) -> BenchDetails | None:
    """Return the details of one bench of a rig, or None if the results have no bench of that name."""
    return results["details"].get("benches", {}).get(bench or "")


def results_by_path(results: Results) -> Iterator[tuple[str, StoredResult]]:
    """Yield every result with its path, such as `points.0.error`."""
    groups = {"results": results["results"]}
    for index, point in enumerate(results.get("points", [])):
        groups[f"points.{index}"] = point
    for bench_name, bench in results.get("benches", {}).items():
        groups[f"benches.{bench_name}"] = bench
    for group_path, group in groups.items():
        for name, result in group.items():
            yield f"{group_path}.{name}", result


def stated_results(results: Results) -> Iterator[tuple[str, StoredResult]]:
    """Yield every result with its path, except a bench's relative errors, which are zero and only carry its budget."""
    for path, result in results_by_path(results):
        only_carries_budget = path.startswith("benches.") and path.endswith((".mass", ".volume"))
        if not only_carries_budget:
            yield path, result


def serialised(results: Results) -> bytes:
    """Return the bytes of `results.json`."""
    return json.dumps(results, ensure_ascii=False, allow_nan=False, indent=1).encode() + b"\n"


def digest_of(results: Results) -> str:
    """Return the SHA-256 of `results.json`, which itself lists the SHA-256 of every input."""
    return hashlib.sha256(serialised(results)).hexdigest()
