"""What the class of a tank or of weights permits, and what a standard claims for its stability."""

from provebook.basis.releases import applies
from provebook.uncertainty.inputs import HALF_WIDTH

from .equipment import Equipment
from .fields import class_name
from .quantities import Uncertainty

TANK_MPE = {"1": 0.005, "2": 0.025, "3": 0.1}  # %, JJG 259 table 1
WEIGHT_MPE = {
    "E1": 5e-5,
    "E2": 1.6e-4,
    "F1": 5e-4,
    "F2": 1.6e-3,
    "M1": 5e-3,
    "M12": 1e-2,
    "M2": 1.6e-2,
    "M23": 3e-2,
    "M3": 5e-2,
}
"""In %, for weights of 1 kg and more: JJG 99."""


def tank_class_mpe(entry: Equipment) -> float | None:
    """In %, if the entry has a class."""
    name = class_name(entry.accuracy_class or "")
    return entry.mpe if name == "3" and entry.mpe else TANK_MPE.get(name)


def weights_class_mpe(entry: Equipment) -> float | None:
    return WEIGHT_MPE.get(class_name(entry.accuracy_class or "").replace("-", ""))


def weights_accuracy(entry: Equipment) -> float | None:
    """In %: by class where one is given, else from a relative `error`."""
    error = entry.error
    return weights_class_mpe(entry) or (error.at(100.0, "%") * error.limit_factor if error and error.relative else None)


def rectangular(percent: float) -> Uncertainty:
    return Uncertainty(percent / HALF_WIDTH["rectangular"], "%", "rectangular", limit_factor=HALF_WIDTH["rectangular"])


def class_limit(entry: Equipment) -> Uncertainty | None:
    """For the budget, of a tank or weights that are given by their class alone."""
    mpe = None
    volume = entry.volume
    if entry.type == "tank" and volume and not (volume.u or volume.linked or volume.assumed_exact or entry.error):
        mpe = tank_class_mpe(entry)
    elif entry.type == "weights" and not entry.error:
        mpe = weights_class_mpe(entry)
    return rectangular(mpe) if mpe and applies("class_limits") else None


def claimed_stability(entry: Equipment) -> float | None:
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
