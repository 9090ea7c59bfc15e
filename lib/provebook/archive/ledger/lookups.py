"""This module answers what a notebook asks of the ledger. A record stores the answers, so it audits without one."""

from provebook.basis.errors import BadInput, nearest_name
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import is_revision, normalised_path

from .entries import Entry
from .event_log import Ledger

Answer = list[dict[str, str]]  # Each member has a record's name, its digest and its status.


def job_and_revision(name: str) -> tuple[str, str]:
    """Split a record's name, such as `outputs/NAME/001` or just `NAME`. The revision is empty if none is named."""
    path = normalised_path(name).removeprefix("outputs/").removesuffix("/results.json")
    job, _, revision = path.rpartition("/")
    return (job, revision) if job and is_revision(revision) else (path, "")


def look_up(ledger: Ledger, question: str) -> Answer:
    """Return the records that a question asks for, oldest first.

    Parameters
    ----------
    question
        `record NAME` asks for one record. `history SERIAL` asks for the tests of an item that still count.
    """
    kind, _, name = question.partition(" ")
    entries = [_named_record(ledger, name)] if kind == "record" else _history(ledger, name)
    return [{"record": entry.record, "digest": entry.digest, "status": _status(ledger, entry)} for entry in entries]


def _status(ledger: Ledger, entry: Entry) -> str:
    return "void" if ledger.is_withdrawn_for_error(entry.record) else ledger.status(entry.record)


def _named_record(ledger: Ledger, name: str) -> Entry:
    job, revision = job_and_revision(name)
    entries = ledger.of_job(job)
    if revision:
        entries = [entry for entry in entries if entry.revision == int(revision)]
    if not entries:
        jobs = [folder.name for folder in ledger.folder.glob("[!.]*") if folder.is_dir() and folder.name != job]
        close = nearest_name(job, jobs)
        hint = say("; did you mean '{close}'?", close=close) if close else ""
        raise BadInput(say("{name}: no such stored record, so run its job first{hint}", name=name, hint=hint))
    tests = [entry for entry in entries if not entry.what_if]
    return (tests or entries)[-1]


def _history(ledger: Ledger, name: str) -> list[Entry]:
    """Return the tests of the item that has this serial number, or that the job of this name tested."""
    named = ledger.with_serial(name)
    named = [entry for entry in named if not entry.is_of_a_notebook]
    if not named and (of_job := ledger.of_job(job_and_revision(name)[0])):
        named = ledger.of_item(of_job[-1])
    tests = [entry for entry in named if _counts(ledger, entry)]
    tests.sort(key=lambda entry: (entry.date, entry.record))
    if not tests:
        raise BadInput(say("{name}: no stored record tests an item with this serial number", name=name))
    real_tests = [entry for entry in tests if not entry.specimen]
    tests = real_tests or tests
    if others := [entry for entry in tests if not entry.is_same_item(tests[-1])]:
        raise BadInput(
            say(
                "{name}: {one} and {other} test different items with this serial number; name one of those jobs",
                name=name,
                one=others[-1].job,
                other=tests[-1].job,
            )
        )
    return tests


def _counts(ledger: Ledger, entry: Entry) -> bool:
    """Tell whether a test has a document that was neither superseded nor withdrawn for error. A fail counts too."""
    if entry.record in ledger.successors or ledger.is_withdrawn_for_error(entry.record):
        return False
    return entry.issued and not entry.what_if
