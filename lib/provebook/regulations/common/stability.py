"""This module warns if a standard's budget does not allow for its change since its certificate."""

from provebook.inputs.jobs.accuracy_classes import claimed_stability
from provebook.inputs.jobs.loading import Verification
from provebook.results.limits import holds
from provebook.uncertainty.rounding import plain

from .findings import GENERAL, Findings


def note_stability(verification: Verification, name: str, findings: Findings) -> None:
    """Warn if a standard states no stability, or a smaller one than its own history shows.

    Parameters
    ----------
    verification
        The job, with what the archive knows of its standards.
    name
        The standard's identifier in `equipment`.
    findings
        The list that the warning is added to.
    """
    entry = verification.job.equipment[name]
    if entry.type == "sensor" or verification.job.is_transfer_standard(entry):
        return
    has_stability_by_class = entry.type == "tank" and entry.from_record
    if not entry.stability and not has_stability_by_class:
        findings.add(GENERAL, "no_stability", "warning", name)
    for fact in verification.history:
        if fact.subject != name or fact.what != "moved":
            continue
        claimed = claimed_stability(entry)
        change = float(fact.reason)  # It is the largest change from one certificate to the next, in %.
        if claimed is not None and not holds(abs(change), "<=", claimed):
            figures = {"change": plain(change, 3), "claimed": plain(claimed, 3)}
            findings.add(GENERAL, "stability_exceeded", "warning", name, date=fact.date, **figures)
