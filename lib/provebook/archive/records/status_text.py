"""What became of a job, in the user's language, for the command line and the front page alike."""

from collections.abc import Iterator, Sequence

from provebook.basis.messages import say, user_language
from provebook.reports.blocks import text_width
from provebook.results.accessors import replaced_document
from provebook.results.content import ReplacedDocument, Results


def state_word(state: str) -> str:
    """A verdict, a record's status, or what `run` did with a job."""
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
    return text + " " * (width - text_width(text))


def number_of(replaced: ReplacedDocument) -> str:
    return replaced["number"] or say("the earlier document")


def remarks(results: Results, state: str, since: Sequence[str]) -> Iterator[str]:
    from provebook.analysis.phrases import phrases_of
    from provebook.reports.summary import first_reason

    replaced, revision = replaced_document(results), results["supersedes"]
    if state == "unchanged":
        yield say("(unchanged)")
    elif replaced and results["document"] == "none":
        yield say("{number} no longer holds, and nothing replaces it", number=number_of(replaced))
    elif replaced and revision:
        yield say(
            "{number} replaces {earlier}", number=revision.get("number") or say("it"), earlier=number_of(replaced)
        )
        if not revision["explained"]:
            keys = ", ".join(revision["changes"][:3])
            if user_language() == results["language"] == "zh":
                keys = "；".join(revision.get("said", ())[:3])
            changed = say("; changed: {keys}", keys=keys) if revision["changes"] else ""
            yield say("(warning: record.amendment gives no reason for it{changed})", changed=changed)
    if warnings := sum(each["outcome"] == "warning" for each in results["findings"]):
        yield say("warnings: {count}", count=warnings)
    if reason := first_reason(phrases_of(results, user_language())):
        yield reason
    if since:
        yield say("since then: {changes}", changes="; ".join(since))
