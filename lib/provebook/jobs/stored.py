"""What every reader of a stored record asks of its results."""

from typing import Any

Results = dict[str, Any]
"""The content of `results.json`."""


def document_number(results: Results) -> str | None:
    """As the job gives it, or as an amendment has made it unique."""
    number: str | None = (results["supersedes"] or {}).get("number") or results["record"].get("certificate")
    return number


def is_hypothetical(results: Results) -> bool:
    return bool(results["overrides"]) or results["what_if"] is not None


def open_queries(results: Results) -> list[dict[str, Any]]:
    """Release 0.1.0 had none."""
    return [each for each in results.get("queries", ()) if each["status"] == "open"]


def certified_on(results: Results) -> str:
    """An amendment does not move the day from which the item was certified."""
    first = (results["supersedes"] or {}).get("certified_on")
    return str(min(filter(None, (first, results["record"].get("issued") or results["date"]))))
