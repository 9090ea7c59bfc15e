"""The equations of the static-weighing draft, reconstructed from its symbol lists and the sibling regulations.

Masses in kg, times in s; errors and standard uncertainties are relative, in %. An argument called `reading` chooses
between the two plausible readings of a lost equation (see RigOptions).
"""

import math
from collections.abc import Iterable, Sequence

from ...uncertainty.number import Number, standard_deviation

SQRT3 = math.sqrt(3)


def relative_error(indicated: float, true: float) -> float:
    """(1) for the timer; (4) to (9), (A-1) and (A-2) for the scale, whose indication is a difference of readings."""
    return 100 * (indicated - true) / true


def u_of_errors(errors: Sequence[float], parameters: int) -> float | None:
    """(10) and (11): √(ΣE²/(k − w))."""
    spare = len(errors) - parameters
    return math.sqrt(math.fsum(error**2 for error in errors) / spare) if spare > 0 else None


def u_reproducibility(changes: Iterable[float], reading: str) -> float:
    """(14), (15), (22) and (23)."""
    return max(map(abs, changes)) / (SQRT3 if reading == "sqrt3" else 2 * SQRT3)


def u_resolution(resolution: float, lower_limit: float) -> float:
    """A term of (16)."""
    return 100 * resolution / (2 * SQRT3 * lower_limit)


def u_evaporation(loss: float, loss_time: float, step_time: float, load: float) -> float:
    """(A-3) to (A-5), for one step."""
    return 100 * loss * step_time / loss_time / (SQRT3 * load)


def timing_by_flowmeter(
    mass_single: float, time_single: float, pulses_single: float, switches: float,
    mass_multi: float, time_multi: float, pulses_multi: float,
) -> float:  # fmt: skip
    """(17): exact when B1 = q1(t1 + Δt), B2 = q2(t2 + m·Δt), and the pulses follow q·t."""
    masses, pulses = mass_single / mass_multi, pulses_single / pulses_multi
    return (pulses - masses) / (switches * masses / time_multi - pulses / time_single)


def timing_by_travel(time_in: float, time_out: float, reading: str) -> float:
    """(18)."""
    return (time_in - time_out) / (1 if reading == "full" else 2)


def u_timing(errors: Sequence[float], reading: str) -> float | None:
    """(21), from each flow's Δt over its shortest measuring time."""
    return u_of_errors(errors, 2) if reading == "rms" else max(map(abs, errors)) / SQRT3


def u_pipe(
    held: float, liquid_expansion: float, pipe_expansion: float, warming: float, lower_limit: float, reading: str
) -> float:
    """(25). `held` is the mass in the intermediate pipe, ρ_w·V_p."""
    effect = 100 * held * abs((liquid_expansion - pipe_expansion) * warming) / lower_limit
    return effect / SQRT3 if reading == "sqrt3" else effect


def line_density(pure: Number, factor: Number, compressibility: Number, pressure: Number) -> Number:
    """(26) and (B.3), in kg/m3. (B.1) holds at atmospheric pressure, so the line's gauge pressure in MPa enters."""
    return factor * pure * (1 + compressibility * pressure)


def stability(flows: Sequence[float], reading: str) -> float:
    """(31) and (33)."""
    return (200 if reading == "2s" else 100) * standard_deviation(flows) * len(flows) / math.fsum(flows)


def normalised_error(value: float, expanded: float, reference: float, reference_expanded: float) -> float:
    """|E_n| of 6.10.1 (JJF 1117)."""
    return abs(value - reference) / math.hypot(expanded, reference_expanded)
