"""Whether a standard's budget allows for how much it has changed since its certificate."""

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
    if not entry.stability and not (entry.type == "tank" and entry.from_record):
        findings.add(GENERAL, "no_stability", "warning", name)
    for news in verification.news:
        if news.subject != name or news.what != "moved":
            continue
        claimed = claimed_stability(entry)
        change = float(news.reason)
        if claimed is not None and not holds(abs(change), "<=", claimed):
            figures = {"change": plain(change, 3), "claimed": plain(claimed, 3)}
            findings.add(GENERAL, "stability_exceeded", "warning", name, date=news.date, **figures)
