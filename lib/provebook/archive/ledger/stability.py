"""This module finds how far a standard has moved between certificates, from its records or its register file."""

import datetime
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from provebook.basis import limits
from provebook.inputs.jobs import ranges
from provebook.inputs.jobs.history import HistoryFact
from provebook.inputs.jobs.quantities import Curve, Quantity
from provebook.inputs.jobs.register import date_in
from provebook.inputs.jobs.workbook import Files, read_limited
from provebook.inputs.jobs.yamlfile import read_yaml
from provebook.regulations import regulation_of_standard
from provebook.regulations.common.review import Followed
from provebook.results.accessors import CERTIFICATES

from .entries import Entry
from .event_log import UNREADABLE, Ledger


class Period(NamedTuple):
    """What one certificate of a standard states."""

    date: str
    number: str
    values: dict[str, float]  # The names are `volume`, `mark` and `neck_factor`, or `k_factor.` and a flow.


def periods_in_records(ledger: Ledger, standard: Entry, day: str) -> list[Period]:
    """Return the standard's certificates up to a day, oldest first, since the standard was last altered."""
    periods: list[Period] = []
    for entry in sorted(ledger.of_item(standard), key=lambda entry: entry.date):
        if entry.record in ledger.successors or ledger.is_withdrawn_for_error(entry.record):
            continue
        if entry.document not in CERTIFICATES or entry.date > day or entry.specimen != standard.specimen:
            continue
        with suppress(*UNREADABLE):  # The audit and the review report a damaged record.
            results = json.loads(read_limited(ledger.folder / entry.record / "results.json", "results.json"))
            if results["item"].get("altered") or "as_found" in results:
                periods = []
            certified = results["certified"]["quantities"]
            values = {name: certified[name]["value"] for name in certified}
            periods.append(Period(entry.date, entry.number, values))
    return periods


def periods_in_register(files: Files, register: str, day: datetime.date) -> list[Period]:
    """Return the calibrations that a register file lists up to a day, oldest first."""
    periods = []
    keys = read_yaml(register, files.read(register, limits.JOB_BYTES)).data
    for calibration in keys.get("calibrations") or ():
        calibrated = date_in(calibration, "calibrated")
        if calibrated and calibrated <= day:
            with suppress(ValueError):  # Only the calibration that a job uses has to be readable.
                values = dict(_certified_values(keys | calibration))
                number = str(calibration.get("certificate") or "")
                periods.append(Period(calibrated.isoformat(), number, values))
    return sorted(periods, key=lambda period: period.date)


def _certified_values(keys: dict[str, object]) -> Iterator[tuple[str, float]]:
    """Yield the values that one calibration in a register file states, named as in `Period.values`."""
    plausible_ranges = {"volume": ranges.VOLUME, "mark": ranges.LEVEL, "neck_factor": ranges.NECK_FACTOR}
    for name, plausible in plausible_ranges.items():
        if keys.get(name):
            yield name, Quantity.read(keys[name], plausible).value
    if keys.get("k_factor"):
        for flow, factor in Curve.read(keys["k_factor"], ranges.K_FACTOR).points("L/min"):
            yield f"k_factor.{flow:.12g} L/min", factor.value


def stability_facts(
    subject: str, equipment_type: str, periods: Sequence[Period], claimed: float
) -> Iterator[HistoryFact]:
    """Yield the largest change between two successive periods, if it is over the `claimed` stability, in %."""
    regulation = regulation_of_standard(equipment_type)
    if not regulation:
        return
    changes = []
    for old, new in pairwise(periods):
        for change in _relative_changes(regulation.review, old.values, new.values):
            changes.append((change, new))
    if any(abs(change) > claimed for change, _ in changes):
        change, period = max(changes, key=lambda pair: abs(pair[0]))
        yield HistoryFact(
            subject, "moved", period.date, record="", digest="", number=period.number, reason=f"{change:.6g}"
        )


def _relative_changes(followed: Followed, old: dict[str, float], new: dict[str, float]) -> Iterator[float]:
    """Yield the relative change, in %, of the volume or of the factor at each flow."""
    for name in sorted(old.keys() & new.keys()):
        if name == "volume":
            yield 100 * (new[name] / followed.volume_as_now(old, new) - 1)
        elif name.startswith("k_factor."):
            yield 100 * (new[name] / old[name] - 1)
