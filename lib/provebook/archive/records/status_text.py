"""This module says what became of a job, in the user's language, for both the command line and the front page."""

from collections.abc import Iterator, Sequence

from provebook.basis.messages import say, user_language
from provebook.reports.blocks import text_width
from provebook.results.accessors import replaced_document
from provebook.results.content import ReplacedDocument, Results, Supersedes

_MOST_CHANGES_NAMED = 3


def state_word(state: str) -> str:
    """Return the user's word for a verdict, for a record's status, or for what `run` did with a job."""
    words = {
        "pass": say("pass"),
        "fail": say("fail"),
        "invalid": say("invalid"),
        "queried": say("queried"),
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
    if warning_count := sum(finding["outcome"] == "warning" for finding in results["findings"]):
        yield say("warnings: {count}", count=warning_count)
    if reason := first_reason(phrases_of(results, user_language())):
        yield reason
    if since:
        yield say("since then: {changes}", changes="; ".join(since))
