"""This module sums up a job's outcome in a few lines of text, for the person who is about to issue it."""

from collections.abc import Iterator

from provebook.basis.catalogue import has_trait
from provebook.results.accessors import NUMBERED_DOCUMENTS, document_number, is_hypothetical, open_queries

from .calibration import statement_lines
from .phrases import Phrases, with_clause
from .printed_findings import query_code

# The code page of a Chinese console has no subscripts.
_WITHOUT_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def first_reason(words: Phrases) -> str:
    """Return the first reason why a job is not a plain pass, or an empty string if it is a plain pass."""
    results = words.results
    verdict = results["verdict"]
    queries = [words.labelled(words.place(query), words.query(query)) for query in open_queries(results)]
    breaches = []
    for finding in results["findings"]:
        if verdict != "pass" and finding["outcome"] == verdict:
            breaches.append(with_clause(finding | {"message": words.finding(finding)}))
    reasons = breaches + queries if verdict == "invalid" else queries + breaches
    if is_hypothetical(results):
        reasons.append(words.text("hypothetical"))
    if not reasons:
        return ""
    line = " ".join(reasons[0].split())
    if len(reasons) > 1:
        line += words.text("and_more", count=len(reasons) - 1)
    return line


def summary(words: Phrases, of_form: bool = False) -> Iterator[str]:
    """Yield the lines of a job's summary.

    `of_form` tells that the job is a record form, which has its own place in which to confirm a query.
    """
    results = words.results
    document = words.text(results["document"])
    if results["document"] in NUMBERED_DOCUMENTS:
        document = f"{document} {document_number(results) or ''}".strip()
    yield f"{results['job']}  {results['item']['serial']}  {results['date']}  {words.conclusion()}"
    details = [
        (words.name("document"), document),
        (words.name("valid_until"), results["valid_until"]),
        *words.headline(),
    ]
    for name, text in details:
        if text:
            yield f"  {words.labelled(name, text).translate(_WITHOUT_SUBSCRIPTS)}"
    if found := words.as_found():
        for name, text in found.headline():
            yield f"  {words.labelled(name + found.stage(), text or '').translate(_WITHOUT_SUBSCRIPTS)}"
    if "statement" in results:
        decision, _ = statement_lines(words, results["statement"])
        yield f"  {decision}"
    for outcome in ("fail", "invalid", "warning"):
        for finding in words.findings(outcome):
            yield f"  [{words.name(outcome)}] {finding}"
    for note in results["findings"]:
        if has_trait(note["rule"], "advice"):
            yield f"  [{words.name('note')}] {note['message']}"
    for query in results["queries"]:
        yield f"  [{words.name('query_' + query['status'])}] {words.place(query)}"
        yield f"      {query['message']}{words.in_brackets(query['confirmation'] or '')}"
    yield from _how_to_confirm(words, of_form)


def _how_to_confirm(words: Phrases, of_form: bool) -> Iterator[str]:
    """Yield the lines that tell the verifier how to confirm the open queries."""
    queries = open_queries(words.results)
    if not queries:
        return
    if of_form:
        yield f"  {words.text('how_to_confirm_on_form')}"
        for query in queries:
            yield f"      {query_code(query['name'])}  {words.place(query)}"
    else:
        yield f"  {words.text('how_to_confirm')}"
        yield "confirmed:"
        for query in queries:
            yield f"  {query['name']}: "
