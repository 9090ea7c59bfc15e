"""This module assumes a prover's test at both ends of a set-up's range, so that the set-up can be checked."""

from provebook.inputs.jobs import ranges
from provebook.regulations.common import trial
from provebook.regulations.common.trial import Readings, Trial

from .schema import ProverJob

_PROVER = {
    "type": "piston",
    "diameter": "254.5 mm",
    "wall_thickness": "9.3 mm",
    "modulus": "206 GPa",
    "linear_expansion": "11e-6 /°C",
    "rod_expansion": "1.4e-6 /°C",
}
_MOST_FILLS = 30


def _rows(job: ProverJob, volume: float) -> list[Readings]:
    """Return the rows of one run. Every tank is filled, and the largest again until they make up about the volume."""
    if job.procedure != "prover_volumetric":
        return [trial.weighing(job, volume) | {"pulses": 100_000}]
    fills = trial.tank_fills(job)
    largest = fills[0]
    count = int(volume / float(largest.get("volume", volume)))
    return [largest] * min(count - 1, _MOST_FILLS) + fills


def trials(job: ProverJob) -> list[Trial]:
    """Return a small prover at a low pressure, and a large one at the highest pressure that the gauges read.

    Table 1 limits the errors of the scale and the gauge relative to their readings.
    """
    volumes = trial.approved_ends(job, "L") or [trial.highest_reading(job, "mass", "kg") or 1000.0]
    highest_pressure = min(trial.highest_reading(job, "pressure", "MPa") or 1.0, ranges.GAUGE_PRESSURE.high)
    tables = ("before", "runs", "after") if job.procedure == "prover_master_meter" else ("runs",)
    assumed = []
    for volume, pressure in ((volumes[0], min(0.1, highest_pressure)), (volumes[-1], highest_pressure)):
        line: Readings = {"run": 1, "pressure": pressure, "p_meter": pressure, "duration": 400}
        rows = [line | row for row in _rows(job, volume)]
        assumed.append(Trial({"item": _PROVER}, dict.fromkeys(tables, rows), f"{volume:g} L, {pressure:g} MPa"))
    return assumed
