"""This module says what became of a job, in the user's language, for both the command line and the front page."""

from collections.abc import Iterator, Sequence
from typing import cast

from provebook.basis.messages import in_both_languages, say, user_language
from provebook.reports.blocks import text_width
from provebook.results.accessors import replaced_document, shown_verdict
from provebook.results.content import ReplacedDocument, Results, Supersedes
from provebook.results.worksheet import NotebookResults, is_of_a_notebook

_MOST_CHANGES_NAMED = 3


def state_word(state: str) -> str:
    """Return the user's word for a verdict, for a record's status, or for what `run` did with a job."""
    words = {
        "pass": say("pass"),
        "fail": say("fail"),
        "calibrated": say("calibrated"),
        "invalid": say("invalid"),
        "queried": say("queried"),
        "done": say("done"),
        "compared": say("compared"),
        "what-if": say("what-if"),
        "current": say("current"),
        "superseded": say("superseded"),
        "withdrawn": say("withdrawn"),
        "stored": say("stored"),
        "unchanged": say("unchanged"),
        "bad input": say("bad input"),
        "failed": say("failed"),
        "skipped": say("skipped"),
    }
    return words[state]


def padded(text: str, width: int) -> str:
    """Return a text with spaces added up to a width in columns. A Chinese character takes two columns."""
    return text + " " * (width - text_width(text))


def number_of(replaced: ReplacedDocument) -> str:
    """Return the number of a replaced document, or words for that document if it had no number."""
    return replaced["number"] or say("the earlier document")


def _unexplained_amendment_warning(results: Results, revision: Supersedes) -> str:
    """Return the warning that an amendment gives no reason. The warning names the first few changes."""
    changed = ""
    if revision["changes"]:
        if user_language() == "zh" and results["language"] == "zh":
            names = "；".join(revision.get("said", ())[:_MOST_CHANGES_NAMED])
        else:
            names = ", ".join(revision["changes"][:_MOST_CHANGES_NAMED])
        changed = say("; changed: {keys}", keys=names)
    return say("(warning: record.amendment gives no reason for it{changed})", changed=changed)


def line_verdict(results: Results) -> str:
    """Return the word that starts a job's line. A published example is no verification, and is only compared."""
    if results["document"] == "none" and results.get("example", {}).get("published"):
        return "compared"
    return shown_verdict(results)


def _remarks_on_example(results: Results) -> Iterator[str]:
    from provebook.analysis.phrases import phrases_of
    from provebook.reports.published import published_figures

    for name, ours, theirs in published_figures(phrases_of(results, user_language())):
        yield say("{name}: {ours}, and {theirs} in its source", name=name, ours=ours, theirs=theirs)
    if shows := results["example"].get("shows"):
        chinese, _, english = shows.partition(" · ")
        yield say("(on purpose: {shows})", shows=in_both_languages(english or chinese, chinese))


def _remarks_on_notebook_job(results: NotebookResults, state: str) -> Iterator[str]:
    if state == "unchanged":
        yield say("(unchanged)")
    if results["cautions"]:
        yield say("warnings: {count}", count=len(results["cautions"]))
    if not_met := [criterion["label"] for criterion in results["criteria"] if not criterion["met"]]:
        yield say("not met: {criteria}", criteria="; ".join(not_met))


def remarks(results: Results, state: str, since: Sequence[str]) -> Iterator[str]:
    """Yield the remarks that follow a job's name and verdict.

    Parameters
    ----------
    state
        What `run` did with the job, such as `stored` or `unchanged`.
    since
        What has changed since an unchanged job's record was stored.
    """
    from provebook.analysis.phrases import phrases_of
    from provebook.reports.summary import first_reason

    if is_of_a_notebook(results):
        yield from _remarks_on_notebook_job(cast(NotebookResults, results), state)
        return
    if "example" in results:
        yield from _remarks_on_example(results)
    replaced = replaced_document(results)
    revision = results["supersedes"]
    if state == "unchanged":
        yield say("(unchanged)")
    elif replaced and results["document"] == "none":
        yield say("{number} no longer holds, and nothing replaces it", number=number_of(replaced))
    elif replaced and revision:
        number = revision.get("number") or say("it")
        yield say("{number} replaces {earlier}", number=number, earlier=number_of(replaced))
        if not revision["explained"]:
            yield _unexplained_amendment_warning(results, revision)
    if line_verdict(results) != "compared":
        if warning_count := sum(finding["outcome"] == "warning" for finding in results["findings"]):
            yield say("warnings: {count}", count=warning_count)
        if reason := first_reason(phrases_of(results, user_language())):
            yield reason
    if since:
        yield say("since then: {changes}", changes="; ".join(since))
