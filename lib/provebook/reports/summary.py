"""A job's outcome in a few lines of text, for the person who is about to issue it."""

from collections.abc import Iterator

from ..results.content import Results
from ..results.reading import document_number, is_hypothetical, open_queries
from .phrases import Phrases, with_clause


def first_reason(results: Results) -> str:
    """Why a job is no plain pass; empty if it is one."""
    words = Phrases(results | {"language": "en"})
    said = [words.labelled(each["where"], words.query(each)) for each in open_queries(results)]
    against = [each for each in results["findings"] if each["outcome"] == results["verdict"] != "pass"]
    breaches = [with_clause(each | {"message": words.finding(each)}) for each in against]
    said = breaches + said if results["verdict"] == "invalid" else said + breaches
    if is_hypothetical(results):
        said.append(words.text("hypothetical"))
    return " ".join(said[0].split()) + (f" (and {len(said) - 1} more)" if said[1:] else "") if said else ""


def summary(results: Results) -> Iterator[str]:
    words, waiting = Phrases(results), open_queries(results)
    document = words.text(results["document"])
    if results["document"] in ("certificate", "notice"):
        document = f"{document} {document_number(results) or ''}".strip()
    yield f"{results['job']}  {results['item']['serial']}  {results['date']}  {words.conclusion()}"
    stated = [
        (words.name("document"), document),
        (words.name("valid_until"), results["valid_until"]),
        *words.headline(),
    ]
    yield from (f"  {words.labelled(name, text)}" for name, text in stated if text)
    for outcome in ("fail", "invalid", "warning"):
        yield from (f"  [{words.name(outcome)}] {each}" for each in words.findings(outcome))
    for each in results["queries"]:
        yield f"  [{words.name('query_' + each['status'])}] {each['where']}"
        yield f"      {each['message']}{words.aside(each['confirmation'] or '')}"
    if waiting:
        yield from (f"  {words.text('how_to_confirm')}", "confirmed:")
        yield from (f"  {each['name']}: " for each in waiting)
