"""What every reader of a stored record asks of its results."""

import hashlib
import json
from collections.abc import Iterator

from .content import ReplacedDocument, Results, StoredQuery, StoredResult
from .details import BenchDetails


def document_number(results: Results) -> str | None:
    """As the job gives it, or as an amendment has made it unique."""
    earlier = results["supersedes"]
    return (earlier.get("number") if earlier else None) or results["record"].get("certificate")


def replaced_document(results: Results) -> ReplacedDocument | None:
    earlier = results["supersedes"]
    return earlier.get("replaces") if earlier else None


def is_hypothetical(results: Results) -> bool:
    return bool(results["overrides"]) or results["what_if"] is not None


def own_equations(results: Results) -> list[str]:
    """The names of those that a what-if replaced."""
    return results["what_if"].get("equations", []) if results["what_if"] else []


def open_queries(results: Results) -> list[StoredQuery]:
    """Release 0.1.0 had none."""
    return [each for each in results.get("queries", []) if each["status"] == "open"]


def verdict_to_show(verdict: str, has_open_query: bool) -> str:
    """Return `queried` in place of a pass or a fail that waits for an answer. No answer saves an invalid test."""
    return "queried" if has_open_query and verdict != "invalid" else verdict


def shown_verdict(results: Results) -> str:
    """Return the `verdict_to_show` of these results."""
    return verdict_to_show(results["verdict"], bool(open_queries(results)))


def certified_on(results: Results) -> str:
    """An amendment does not move the day from which the item was certified."""
    earlier, issued = results["supersedes"], str(results["record"].get("issued") or results["date"])
    return min(earlier.get("certified_on", issued), issued) if earlier else issued


def bench_details(results: Results, bench: str | None) -> BenchDetails | None:
    return results["details"].get("benches", {}).get(bench or "")


def results_by_path(results: Results) -> Iterator[tuple[str, StoredResult]]:
    """Every result with its path, such as `points.0.error`."""
    groups = {"results": results["results"]}
    groups |= {f"points.{index}": each for index, each in enumerate(results.get("points", []))}
    groups |= {f"benches.{name}": each for name, each in results.get("benches", {}).items()}
    return ((f"{path}.{name}", member) for path, group in groups.items() for name, member in group.items())


def stated_results(results: Results) -> Iterator[tuple[str, StoredResult]]:
    """Without a bench's relative errors, which are zero and only carry its budget."""
    for path, member in results_by_path(results):
        if not (path.startswith("benches.") and path.endswith((".mass", ".volume"))):
            yield path, member


def serialised(results: Results) -> bytes:
    return json.dumps(results, ensure_ascii=False, allow_nan=False, indent=1).encode() + b"\n"


def digest_of(results: Results) -> str:
    """The SHA-256 of `results.json`, which lists the SHA-256 of every input."""
    return hashlib.sha256(serialised(results)).hexdigest()
