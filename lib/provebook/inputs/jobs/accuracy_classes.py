"""This module gives the error that the class of a tank or of weights permits, and a standard's claimed stability."""

from provebook.basis.releases import applies
from provebook.uncertainty.inputs import HALF_WIDTH

from .equipment import Equipment
from .fields import class_name
from .quantities import Uncertainty

# JJG 259 table 1 gives the maximum permissible error of a tank by class, in %.
TANK_MPE = {"1": 0.005, "2": 0.025, "3": 0.1}
# JJG 99 gives the maximum permissible error of weights of 1 kg and more by class, in %.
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


def tank_class_mpe(entry: Equipment) -> float | None:
    """Return the maximum permissible error of a tank's class in %, or None if the entry has no class."""
    name = class_name(entry.accuracy_class or "")
    if name == "3" and entry.mpe:
        return entry.mpe
    return TANK_MPE.get(name)


def weights_class_mpe(entry: Equipment) -> float | None:
    """Return the maximum permissible error of the weights' class in %, or None if the entry has no known class."""
    name = class_name(entry.accuracy_class or "").replace("-", "")
    return WEIGHT_MPE.get(name)


def weights_accuracy(entry: Equipment) -> float | None:
    """Return the accuracy of weights in %, from their class or else from a relative `error`."""
    if mpe := weights_class_mpe(entry):
        return mpe
    error = entry.error
    if error and error.relative:
        return error.at(100.0, "%") * error.limit_factor
    return None


def rectangular(percent: float) -> Uncertainty:
    """Return the uncertainty of a rectangular distribution with this half-width, in %."""
    divisor = HALF_WIDTH["rectangular"]
    return Uncertainty(percent / divisor, "%", "rectangular", limit_factor=divisor)


def class_limit(entry: Equipment) -> Uncertainty | None:
    """Return the uncertainty that the budget takes for a tank or weights that are given by their class alone."""
    if entry.error:
        return None
    mpe = None
    volume = entry.volume
    if entry.type == "tank" and volume and not (volume.u or volume.linked or volume.assumed_exact):
        mpe = tank_class_mpe(entry)
    elif entry.type == "weights":
        mpe = weights_class_mpe(entry)
    if mpe and applies("class_limits"):
        return rectangular(mpe)
    return None


def claimed_stability(entry: Equipment) -> float | None:
    """Return the change, in %, that a standard's budget allows for: the stated `mpe`, or 2u."""
    if not entry.stability:
        if entry.type == "tank" and entry.from_record:
            return tank_class_mpe(entry)
        return None
    if entry.volume:
        certified = entry.volume
    elif entry.k_factor:
        certified = entry.k_factor.values[0]
    else:
        return None
    try:
        limit = entry.stability.limit_factor * entry.stability.at(certified.value, certified.unit)
    except ValueError:  # A wrong unit is refused where the standard is used.
        return None
    return 100 * limit / certified.value
