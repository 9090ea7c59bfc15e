"""This module queries readings and constants that are not physically credible."""

import math
import re
from collections.abc import Sequence
from typing import Any

from provebook.inputs.jobs import accuracy_classes
from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.sheets.tables import Row, Table
from provebook.properties import air, petroleum, water
from provebook.regulations.common.evaluation import Evaluation

from .query import Queries, quantity_text, span_text

# Each member has two columns, and how far apart their readings may honestly lie.
_PAIRS = (
    ("t_inlet", "t_outlet", 1.5),
    ("t_standard", "t_tank", 3.0),
    ("t_meter", "t_outlet", 5.0),
    ("t_meter", "t_prover", 5.0),
    ("t_meter", "t_standard", 5.0),
    ("p_inlet", "p_outlet", 0.15),
)
# These gauges are on one line. Their readings lie far apart only if one of them has a wrong unit.
_GAUGES_ON_ONE_LINE = (
    ("p_meter", "p_outlet"),
    ("p_meter", "p_prover"),
    ("p_meter", "p_standard"),
    ("p_meter", "pressure"),
)

# These are the credible ranges of constants, in the units of results. A steel's expansion is the cubical one.
_STEEL_EXPANSION = {"stainless": (38e-6, 56e-6), "carbon_steel": (30e-6, 40e-6), None: (28e-6, 58e-6)}
_SOLID_CONSTANTS = {
    "linear_expansion": (9e-6, 19.5e-6),
    "rod_expansion": (0.3e-6, 24e-6),  # This runs from Invar to aluminium.
    "modulus": (150e3, 230e3),
    "density": (7000.0, 8700.0),  # Only weights have this key.
    "weights_density": (7000.0, 8700.0),
}
_WATER_CONSTANTS = {"expansion": (-1e-4, 7e-4), "compressibility": (4e-4, 5.3e-4)}
_OIL_CONSTANTS = {"expansion": (4e-4, 1.7e-3), "compressibility": (4e-4, 3e-3)}
_LEAST_GLASS_EXPANSION = 9e-6
_LARGEST_GLASS_TANK = 20  # L
_BORE_TO_WALL = (4, 150)
_PROVER_LENGTH = (0.05, 400)  # m

# Each member has a pattern for a liquid's description, such as 0#柴油 or "diesel". Then come the values of
# `liquid.name` that fit that description, and its range of density in kg/m3. The first match counts.
_LIQUIDS = (
    ("柴油|diesel|gas ?oil|^-?(0|5|10|20|35) ?[#号]", ("fuel_oil", "jet_fuel", "product", "other"), (780, 900)),
    ("汽油|gasoline|petrol\\b|^(89|9[02358]) ?[#号]", ("gasoline", "product", "other"), (680, 800)),
    ("煤油|航煤|喷气|kerosene|jet|\\brp-?\\d", ("jet_fuel", "product", "other"), (760, 850)),
    ("原油|crude", ("crude_oil", "other"), (700, 1050)),
    ("油|醇|液化|\\boil|fuel|naphtha|anol|glycol|lpg", (*petroleum.OILS, "other"), (400, 1300)),
    ("水|water", ("water", "other"), (950, 1250)),
)
_NOT_AN_OIL = re.compile("无油|除油|油田|(?i:oil.free)")  # These words have "oil" in them, but name no oil.


def query_range(
    queries: Queries, rule: str, keys: Sequence[str], stated: Quantity | None, span: tuple[float, float]
) -> None:
    """Query a quantity that the job states outside `span`. One that another record certified is left alone."""
    low, high = span
    if stated and not stated.linked and not low <= stated.value <= high:
        queries.on_key(rule, keys, quantity_text(stated.value, stated.unit), span_text(low, high, stated.unit))


def _unqueried_rows(queries: Queries, table: Table, first: str, second: str) -> list[Row]:
    """Return the rows that have both columns and no query yet."""
    return [row for row in table.rows if first in row and second in row and not queries.has(table, [row])]


def _query_pair(queries: Queries, table: Table, rows: list[Row], first: str, second: str) -> None:
    """Query the rows in which two readings lie apart. If that is usual at the site, the query is confirmed."""
    if not rows:
        return
    usual = queries.verification.job.usual
    unit = table.spec.by_name[first].unit
    unusual_rows = [row for row in rows if not (usual and usual.covers(row[first] - row[second], unit))]
    quoted_row = (unusual_rows or rows)[0]
    found = quantity_text(quoted_row[first], unit)
    other = quantity_text(quoted_row[second], unit)
    what = f"{first} {second}"
    if unusual_rows:
        queries.on_rows("pair_apart", table, unusual_rows, first, found, other, what)
    elif usual:
        # These rows do not count as queried, so every other check still looks for a slip in them.
        queries.add("pair_apart", table.cell(quoted_row, first), [table.name, rows], what, found, other, usual.reason)


def _are_pressures_apart(first: float, second: float) -> bool:
    """Tell whether two pressures differ by over 0.3 MPa, and by over 70 % of the higher one."""
    return abs(first - second) > max(0.3, 0.7 * max(first, second))


def query_pairs(queries: Queries, table: Table) -> None:
    """Query two temperatures or pressures that lie too far apart. All the rows of one pair make one query."""
    for first, second, tolerance in _PAIRS:
        rows = _unqueried_rows(queries, table, first, second)
        rows_apart = [row for row in rows if abs(row[first] - row[second]) > tolerance]
        _query_pair(queries, table, rows_apart, first, second)
    for first, second in _GAUGES_ON_ONE_LINE:
        rows = _unqueried_rows(queries, table, first, second)
        rows_apart = [row for row in rows if _are_pressures_apart(row[first], row[second])]
        _query_pair(queries, table, rows_apart, first, second)


def _expected_densities(evaluation: Evaluation[Any], table: Table) -> dict[str, tuple[float, float]]:
    """Return, by column, the density that is expected and how far a reading may lie from it."""
    liquid = evaluation.job.liquid
    ambient = evaluation.job.ambient
    stated_density = liquid.rough_density
    expected = {}
    if ambient.temperature and ambient.pressure and 0 <= ambient.temperature.value <= 40:
        humidity = ambient.humidity.value if ambient.humidity else 50.0
        air_density = air.density_simplified(ambient.temperature.value, ambient.pressure.value, humidity)
        expected["air_density"] = (air_density, 0.06)
    if liquid.name == "water":
        temperatures = [row[column] for row in table.rows for column in ("t_standard", "t_water") if column in row]
        mean_temperature = sum(temperatures) / len(temperatures) if temperatures else 20.0
        pure_density = water.density(min(max(mean_temperature, 0), 95))
        expected["density"] = (stated_density or pure_density, 4.0)
        expected["hydrometer"] = (pure_density / 1000, 0.003)  # A hydrometer reads in g/cm3.
    elif stated_density:
        expected["density"] = (stated_density, 40.0)
    return expected


def query_densities(evaluation: Evaluation[Any], queries: Queries, table: Table) -> None:
    """Query a density of the air or of the liquid that is far from what the job's other data give."""
    for column, (density, tolerance) in _expected_densities(evaluation, table).items():
        far_rows = [row for row in table.rows if column in row and abs(row[column] - density) > tolerance]
        rows = [row for row in far_rows if not queries.has(table, [row])]
        if rows:
            unit = table.spec.by_name[column].unit
            found = quantity_text(rows[0][column], unit)
            queries.on_rows("density_unlikely", table, rows, column, found, quantity_text(density, unit, 4))


def query_body(queries: Queries, keys: Sequence[str], body: Any, volume: float | None) -> None:
    """Query the material constants and the dimensions of a prover, a tank or weights.

    Parameters
    ----------
    keys
        The path of `body` in the job.
    body
        The item, or an entry of `equipment`.
    volume
        Its volume in L, if that is known.
    """
    for key, span in _SOLID_CONSTANTS.items():
        query_range(queries, "constant_unlikely", (*keys, key), getattr(body, key, None), span)
    low, high = _STEEL_EXPANSION[getattr(body, "material", None)]
    may_be_glass = getattr(body, "type", "") == "tank" and volume is not None and volume <= _LARGEST_GLASS_TANK
    if may_be_glass:
        low = _LEAST_GLASS_EXPANSION
    query_range(queries, "constant_unlikely", (*keys, "expansion"), body.expansion, (low, high))
    bore = getattr(body, "diameter", None)
    wall = getattr(body, "wall_thickness", None)
    if bore and wall and not bore.linked:
        _query_bore(queries, (*keys, "diameter"), bore.value, wall.value, volume)


def _query_bore(queries: Queries, keys: Sequence[str], bore: float, wall: float, volume: float | None) -> None:
    """Query a prover's bore that does not fit its wall or its volume. Lengths are in mm, and the volume is in L."""
    least_ratio, largest_ratio = _BORE_TO_WALL
    shortest, longest = _PROVER_LENGTH
    if not least_ratio <= bore / wall <= largest_ratio:
        queries.on_key("bore_against_wall", keys, quantity_text(bore, "mm"), quantity_text(wall, "mm"))
    elif volume:
        length = 1000 * volume / (math.pi / 4 * bore**2)
        if not shortest <= length <= longest:
            queries.on_key("bore_against_volume", keys, quantity_text(bore, "mm"), quantity_text(length, "m", 3))


def query_liquid(evaluation: Evaluation[Any], queries: Queries) -> None:
    """Query a liquid whose name or density does not fit its description, or whose constants are not credible."""
    liquid = evaluation.job.liquid
    density = liquid.rough_density
    description = _NOT_AN_OIL.sub("", liquid.description or "")
    for pattern, names, (lightest, heaviest) in _LIQUIDS:
        if re.search(pattern, description, re.IGNORECASE):
            if liquid.name not in names or (density and not lightest <= density <= heaviest):
                taken_as = f"{liquid.name}, {quantity_text(density, 'kg/m3')}" if density else liquid.name
                queries.on_key("liquid_against_description", ("liquid", "description"), liquid.description, taken_as)
            break
    if liquid.name == "other":
        return
    spans = _WATER_CONSTANTS if liquid.name == "water" else _OIL_CONSTANTS
    for key, span in spans.items():
        query_range(queries, "constant_unlikely", ("liquid", key), getattr(liquid, key), span)


def query_fills(evaluation: Evaluation[Any], queries: Queries, table: Table) -> None:
    """Query fills that a standard tank cannot hold, and fills that were written as its nominal volume."""
    fills_by_tank: dict[str, list[tuple[Row, float]]] = {}
    for row, tank, volume in evaluation.fills:
        fills_by_tank.setdefault(tank, []).append((row, volume))
    for tank, fills in fills_by_tank.items():
        entry = evaluation.job.equipment[tank]
        _query_overfull(queries, table, entry, fills)
        _query_nominal_fills(queries, table, entry.volume, [row for row, _ in fills])


def _query_overfull(queries: Queries, table: Table, tank: Equipment, fills: list[tuple[Row, float]]) -> None:
    assert tank.volume
    certified = tank.volume.value
    mpe = accuracy_classes.tank_class_mpe(tank) or 0.1
    # Only the neck lies above the mark. It holds at most 500 mm of the finest division that JJG 259 5.2 allows.
    capacity = certified * (1.025 if mpe < 0.05 else 1.1)
    overfull = [(row, volume) for row, volume in fills if volume > capacity]
    if overfull:
        first_row, first_volume = overfull[0]
        column = "volume" if "volume" in first_row else "standard_level"
        rows = [row for row, _ in overfull]
        found = quantity_text(first_volume, "L")
        queries.on_rows("tank_overfull", table, rows, column, found, quantity_text(certified, "L"))


def _query_nominal_fills(queries: Queries, table: Table, volume: Quantity, rows: list[Row]) -> None:
    """Query a tank whose fills are nearly all written as its round size, although its certified `volume` differs."""
    certified = volume.value
    nominal = float(f"{certified:.2g}")
    nominal_rows = [row for row in rows if row.get("volume") == nominal]
    negligible = max(volume.u / 3, 1e-5 * certified)
    differs_slightly = negligible < abs(nominal - certified) < 0.01 * certified
    if differs_slightly and len(nominal_rows) > 1 and len(nominal_rows) > 0.8 * len(rows):
        found = quantity_text(nominal, "L")
        queries.on_rows("fill_as_nominal", table, nominal_rows, "volume", found, quantity_text(certified, "L"))
