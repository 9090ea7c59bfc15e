"""This module separates the readings as found (调整前), before an adjustment, from those as left (调整后)."""

from dataclasses import replace

from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.tables import Table
from provebook.results.accessors import table_after_adjustment
from provebook.results.content import Results

from .loading import Verification
from .schema import Job

_TITLE_BEFORE = r"调整前|\bas[ -]found\b"
_TITLE_AFTER = r"调整后|\bas[ -]left\b"


def with_as_found(job: Job, specs: dict[str, TableSpec]) -> dict[str, TableSpec]:
    """Return a procedure's tables together with `as_found`, which has the columns of `runs`."""
    runs = specs["runs"]
    if not job.is_adjusted:
        return specs | {"as_found": runs}
    # Only their titles can tell the two tables apart where one sheet has both.
    titles_after = "|".join(filter(None, (runs.titles, _TITLE_AFTER)))
    return specs | {"runs": replace(runs, titles=titles_after), "as_found": replace(runs, titles=_TITLE_BEFORE)}


def tables_as_left(verification: Verification) -> dict[str, Table]:
    """Return the tables that give the job's own results, which are all but those from before an adjustment."""
    return {name: table for name, table in verification.tables.items() if not table_after_adjustment(name)}


def as_found(verification: Verification, as_left: Results | None = None) -> Verification | None:
    """Return the verification of the item as it was found, or None if the item was not adjusted.

    Each table from before the adjustment takes the place and the name of the one after it. So the equations, rules
    and queries of every procedure apply to it unchanged. `as_left` has the results after the adjustment.
    """
    replacements = {}
    for name, table in verification.tables.items():
        if name_as_left := table_after_adjustment(name):
            replacements[name_as_left] = replace(table, name=name_as_left)
    if not replacements:
        return None
    # The readings before an adjustment may rightly be those of an earlier job, which the item failed.
    history = [fact for fact in verification.history if fact.what != "same_readings"]
    tables = tables_as_left(verification) | replacements
    previous = verification.previous.get(("previous",))
    job = verification.job.before_adjustment(previous.results if previous else as_left)
    return replace(verification, job=job, tables=tables, history=history, is_as_found=True)
