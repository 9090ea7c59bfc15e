"""This module applies the corrections on a rig's certificate. The U of a mass on its bench assumes them."""

from provebook.inputs.jobs.liquid import Liquid
from provebook.inputs.sheets.tables import Row, Table
from provebook.results.details import BenchDetails

_WATER_DENSITY = 998.2  # kg/m3


def true_load(bench: BenchDetails, reading: float) -> float:
    """Return the load, in kg, at which a bench's scale shows `reading`. The error was fitted against the load."""
    coefficients = bench.get("scale_correction") or []
    load = reading
    for _ in range(3):  # The error is a small part of the load, so this settles at once.
        load = reading - sum(coefficient * load**power for power, coefficient in enumerate(coefficients))
    return load


def collection_time(table: Table, row: Row, liquid: Liquid) -> float | None:
    """Return how long, in s, the liquid of one weighing took to flow, or None if the table does not tell."""
    if "duration" not in row and "actual_flow" in row:
        # The time only scales a small correction, so a rough density serves.
        litres = 1000 * row["mass"] / (row.get("density") or liquid.rough_density or _WATER_DENSITY)
        return float(60 * litres / row["actual_flow"])
    if "duration" not in row:
        return None
    if "run" not in row:
        return float(row["duration"])
    # A prover's pass may take several weighings, and is timed as a whole.
    same_pass = (row["run"], row.get("direction"))
    masses = [other["mass"] for other in table.rows if (other["run"], other.get("direction")) == same_pass]
    return float(row["duration"] * row["mass"] / sum(masses))


def mass_in_time(collected: float, seconds: float, offset: float) -> float:
    """Return the mass, in kg, that flowed in the time measured. By rig equation (17), B = q·(t + Δt) is collected."""
    return collected * seconds / (seconds + offset)
