"""A trial is a test with assumed readings. A set-up is checked by judging its regulation's trials like real tests."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from provebook.inputs.jobs.approval import approved_spans
from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.full_scale import measuring_range
from provebook.inputs.jobs.schema import Job
from provebook.inputs.sheets.units import convert

Readings = dict[str, float | str]  # This is one row, in the units of the columns.


class Trial(NamedTuple):
    """One assumed test.

    Parameters
    ----------
    keys
        The job's keys about the item.
    tables
        By table, its rows. A row may leave out temperatures and pressures, and may have columns that the table lacks.
    conditions
        The size or pressure that is assumed, such as `500 L`, where a demand on an instrument depends on it.
    largest_uncertainty
        The largest U in % that the class allows, if the trial's few readings give no result that says so.
    """

    keys: Mapping[str, Any]
    tables: Mapping[str, Sequence[Readings]]
    conditions: str = ""
    largest_uncertainty: float | None = None


def approved_ends(job: Job, unit: str) -> list[float]:
    """Return the ends of the set-up's approved range in rising order, without zero. The list may be empty."""
    standard = job.measurement_standard
    spans = approved_spans(standard.range or "", unit) if standard else []
    ends = [end for span in spans for end in span if end]
    return sorted({min(ends), max(ends)}) if ends else []


def highest_reading(job: Job, column: str, unit: str) -> float | None:
    """Return the top of the `range` of the instruments that read a column, or None if none of them states one."""
    limits = []
    for name, entry in job.equipment.items():
        if not any(read.endswith(column) for read in entry.reads or job.implied_reads(name)):
            continue
        with suppress(ValueError):  # A range may be any text.
            stated = measuring_range(entry.range)
            limits.append(convert(stated.high, stated.unit, unit))
    return min(limits, default=None)


def standard_volume(entry: Equipment) -> float:
    """Return the volume of a tank or prover in L. Any other standard is assumed to deliver 1000 L in a run."""
    return entry.volume.value if entry.volume else 1000.0


def tank_fills(job: Job) -> list[Readings]:
    """Return one fill of each standard tank, with the largest first."""
    volumes = {name: standard_volume(entry) for name, entry in job.equipment.items() if entry.type == "tank"}
    fills: list[Readings] = []
    for name in sorted(volumes, key=lambda name: -volumes[name]):
        mark = job.equipment[name].mark
        fills.append({"standard": name, "volume": volumes[name], "standard_level": mark.value if mark else 0.0})
    return fills or [{}]  # The calculation then says that a tank is needed.


def weighing(job: Job, volume: float) -> Readings:
    """Return the readings of a scale that holds this many litres of the job's liquid."""
    density = job.liquid.rough_density or 998.2
    return {"mass": volume * density / 1000, "density": density, "air_density": 1.2}
