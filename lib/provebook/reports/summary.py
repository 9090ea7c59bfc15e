"""A job's outcome in a few lines of text, for the person who is about to issue it."""

from collections.abc import Iterator

from provebook.results.accessors import document_number, is_hypothetical, open_queries

from .phrases import Phrases, with_clause
from .printed_findings import query_code

_WITHOUT_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")  # a Chinese console's code page has none


def first_reason(words: Phrases) -> str:
    """Why a job is no plain pass; empty if it is one."""
    results = words.results
    said = [words.labelled(words.place(each), words.query(each)) for each in open_queries(results)]
    against = [each for each in results["findings"] if each["outcome"] == results["verdict"] != "pass"]
    breaches = [with_clause(each | {"message": words.finding(each)}) for each in against]
    said = breaches + said if results["verdict"] == "invalid" else said + breaches
    if is_hypothetical(results):
        said.append(words.text("hypothetical"))
    if not said:
        return ""
    return " ".join(said[0].split()) + (words.text("and_more", count=len(said) - 1) if said[1:] else "")


def summary(words: Phrases, of_form: bool = False) -> Iterator[str]:
    """`of_form`: the job is a record form, which has its own place to confirm a query."""
    results = words.results
    waiting = open_queries(results)
    document = words.text(results["document"])
    if results["document"] in ("certificate", "notice"):
        document = f"{document} {document_number(results) or ''}".strip()
    yield f"{results['job']}  {results['item']['serial']}  {results['date']}  {words.conclusion()}"
    stated = [
        (words.name("document"), document),
        (words.name("valid_until"), results["valid_until"]),
        *words.headline(),
    ]
    yield from (f"  {words.labelled(name, text).translate(_WITHOUT_SUBSCRIPTS)}" for name, text in stated if text)
    for outcome in ("fail", "invalid", "warning"):
        yield from (f"  [{words.name(outcome)}] {each}" for each in words.findings(outcome))
    for each in results["queries"]:
        yield f"  [{words.name('query_' + each['status'])}] {words.place(each)}"
        yield f"      {each['message']}{words.aside(each['confirmation'] or '')}"
    if waiting and of_form:
        yield f"  {words.text('how_to_confirm_on_form')}"
        yield from (f"      {query_code(each['name'])}  {words.place(each)}" for each in waiting)
    elif waiting:
        yield from (f"  {words.text('how_to_confirm')}", "confirmed:")
        yield from (f"  {each['name']}: " for each in waiting)
