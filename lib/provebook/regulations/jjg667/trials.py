"""This module assumes a meter's test in each class, so that a set-up can be checked."""

from provebook.regulations.common.trial import Readings, Trial, highest_reading, standard_volume, weighing

from .schema import MeterJob

_CLASSES = ("0.15", "0.2", "0.5", "1.0", "1.5")
_PULSES = 100_000


def trials(job: MeterJob) -> list[Trial]:
    """Return one run of a meter without error, for each class. A scale is assumed to be nine tenths full."""
    reference = job.equipment[job.reference or ""]
    volume = standard_volume(reference)
    if job.reference_type == "scale" and (capacity := highest_reading(job, "mass", "kg")):
        volume = 0.9 * capacity
    flow, master_factor = 100.0, 1.0
    if reference.k_factor:
        certified_flow, k_factor = reference.k_factor.points("L/min")[-1]
        flow, master_factor = certified_flow or flow, k_factor.value

    run: Readings = {"set_flow": flow, "actual_flow": flow, "duration": 60 * volume / flow}
    run |= {"pulses": _PULSES, "indicated": volume, "indicated_start": 0, "indicated_end": volume}
    run |= {"master_volume": volume, "master_start": 0, "master_end": volume}
    run |= {"master_pulses": max(round(master_factor * volume), 1)}
    run |= {"volume": volume, "standard_level": reference.mark.value if reference.mark else 0.0}
    run |= weighing(job, volume)
    item = {"k_factor": f"{_PULSES / volume} {job.item.units.factor}"}
    size_matters = reference.error and not reference.error.relative
    conditions = f"{volume:g} L" if size_matters else ""
    return [Trial({"item": item | {"class": name}}, {"runs": [run]}, conditions) for name in _CLASSES]
