"""This module assumes a tank's test in each class that its method serves, so that a set-up can be checked."""

from provebook.regulations.common import trial
from provebook.regulations.common.trial import Readings, Trial

from .schema import LEVEL_TUBES, TankJob


def _trial(accuracy_class: str, volume: float, rows: list[Readings], conditions: str = "") -> Trial:
    item = {"class": accuracy_class, "nominal_volume": f"{volume} L", "material": "stainless"}
    levels: Readings = dict.fromkeys(("level", *LEVEL_TUBES), 100.0)
    rows = [{"run": 1} | row for row in rows]
    rows[-1] |= levels
    neck: Readings = {"run": 1, "volume_added": 2 * volume, "level_low": 50.0, "level_high": 150.0}
    return Trial({"item": item}, {"runs": rows, "neck": [neck]}, conditions)


def _weighed(job: TankJob, volume: float) -> Trial:
    """Return a weighing of this many litres. A balance with a pointer rests where it did for the weights."""
    row = trial.weighing(job, volume)
    row |= {"hydrometer": 0.9982, "weights": 1000 * float(row["mass"]), "trim": 0, "sensitivity_weight": 0.1}
    for turn in "abc":
        row |= {f"swing_1{turn}": 10, f"swing_2{turn}": 10, f"swing_3{turn}": 5}
    return _trial("1", volume, [row], f"{volume:g} L")


def trials(job: TankJob) -> list[Trial]:
    """Return class 1 at both ends of the range for a weighing, and classes 2 and 3 for a comparison."""
    if job.procedure == "tank_gravimetric":
        return [_weighed(job, volume) for volume in trial.approved_ends(job, "L") or [10.0, 1000.0]]
    fills = trial.tank_fills(job)
    volume = sum(float(fill.get("volume", 1)) for fill in fills)
    return [_trial(accuracy_class, volume, fills) for accuracy_class in ("2", "3")]
