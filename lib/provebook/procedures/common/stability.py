"""Whether a standard's budget allows for how much it has changed since its certificate."""

from ...jobs.equipment import Entry
from ...jobs.loading import Verification
from ...uncertainty.rounding import plain
from .classes import tank_class_mpe
from .findings import GENERAL, Findings, holds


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
    # A prover's master meter only transfers a volume, and is proved before and after on the same day.
    is_transfer = entry.type == "master_meter" and verification.job.procedure == "prover_master_meter"
    if entry.type == "sensor" or is_transfer:
        return
    if not entry.stability and not (entry.type == "tank" and entry.from_record):
        findings.add(GENERAL, "no_stability", "warning", name)
    for news in verification.news:
        if news.subject != name or news.what != "moved":
            continue
        claimed = _claimed_stability(entry)
        change = float(news.reason)
        if claimed is not None and not holds(abs(change), "<=", claimed):
            figures = {"change": plain(change, 3), "claimed": plain(claimed, 3)}
            findings.add(GENERAL, "stability_exceeded", "warning", name, date=news.date, **figures)


def _claimed_stability(entry: Entry) -> float | None:
    """Return the change, in %, that a standard's budget allows for: the stated `mpe`, or 2u."""
    if not entry.stability:
        return tank_class_mpe(entry) if entry.type == "tank" and entry.from_record else None
    certified = entry.volume or (entry.k_factor.values[0] if entry.k_factor else None)
    if certified is None:
        return None
    try:
        limit = entry.stability.limit_factor * entry.stability.at(certified.value, certified.unit)
    except ValueError:  # A wrong unit is refused where the standard is used.
        return None
    return 100 * limit / certified.value
