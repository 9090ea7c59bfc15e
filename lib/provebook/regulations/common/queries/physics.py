"""Readings and constants against what is physically credible."""

import math
import re
from collections.abc import Sequence
from typing import Any

from provebook.inputs.jobs import accuracy_classes
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.sheets.tables import Table
from provebook.properties import air, petroleum, water
from provebook.regulations.common.evaluation import Evaluation

from .query import Queries, quantity_text

# Two columns, and how far apart they may honestly lie.
_PAIRS = (
    ("t_inlet", "t_outlet", 1.5),
    ("t_standard", "t_tank", 3.0),
    ("t_meter", "t_outlet", 5.0),
    ("t_meter", "t_prover", 5.0),
    ("t_meter", "t_standard", 5.0),
    ("p_inlet", "p_outlet", 0.15),
)
_IN_ONE_LINE = (("p_meter", "p_outlet"), ("p_meter", "p_prover"), ("p_meter", "p_standard"), ("p_meter", "pressure"))
STEEL = {"stainless": (38e-6, 56e-6), "carbon_steel": (30e-6, 40e-6), None: (28e-6, 58e-6)}  # cubical, /°C
_SOLIDS = {
    "linear_expansion": (9e-6, 19.5e-6),
    "rod_expansion": (0.3e-6, 24e-6),  # Invar to aluminium
    "modulus": (150e3, 230e3),
    "density": (7000.0, 8700.0),  # of weights
    "weights_density": (7000.0, 8700.0),
}
# What a description may call a liquid: the names that go with it, and its density in kg/m3.
_LIQUIDS = (
    ("柴油|diesel|gas ?oil|^-?(0|5|10|20|35) ?[#号]", ("fuel_oil", "jet_fuel", "product", "other"), (780, 900)),
    ("汽油|gasoline|petrol\\b|^(89|9[02358]) ?[#号]", ("gasoline", "product", "other"), (680, 800)),
    ("煤油|航煤|喷气|kerosene|jet|\\brp-?\\d", ("jet_fuel", "product", "other"), (760, 850)),
    ("原油|crude", ("crude_oil", "other"), (700, 1050)),
    ("油|醇|液化|\\boil|fuel|naphtha|anol|glycol|lpg", (*petroleum.OILS, "other"), (400, 1300)),
    ("水|water", ("water", "other"), (950, 1250)),
)
_WATER = {"expansion": (-1e-4, 7e-4), "compressibility": (4e-4, 5.3e-4)}
_OIL = {"expansion": (4e-4, 1.7e-3), "compressibility": (4e-4, 3e-3)}


def query_range(
    queries: Queries, rule: str, keys: Sequence[str], stated: Quantity | None, span: tuple[float, float]
) -> None:
    if stated and not stated.linked and not span[0] <= stated.value <= span[1]:
        queries.on_key(
            rule,
            keys,
            quantity_text(stated.value, stated.unit),
            f"{quantity_text(span[0])} … {quantity_text(span[1], stated.unit)}",
        )


def query_pairs(queries: Queries, table: Table) -> None:
    """A pair that lies apart in many rows is one query."""
    for first, second, apart in (*_PAIRS, *((*pair, 0.0) for pair in _IN_ONE_LINE)):
        rows = [row for row in table.rows if first in row and second in row and not queries.has(table, [row])]
        if apart:
            rows = [row for row in rows if abs(row[first] - row[second]) > apart]
        else:  # a wrong unit in one of two gauges
            rows = [r for r in rows if abs(r[first] - r[second]) > max(0.3, 0.7 * max(r[first], r[second]))]
        if rows:
            found, other = (quantity_text(rows[0][each], table.spec.by_name[each].unit) for each in (first, second))
            queries.on_rows("pair_apart", table, rows, first, found, other, f"{first} {second}")


def query_densities(test: Evaluation[Any], queries: Queries, table: Table) -> None:
    liquid, ambient = test.job.liquid, test.job.ambient
    stated = liquid.rough_density
    expected = {}
    if ambient.temperature and ambient.pressure and 0 <= ambient.temperature.value <= 40:
        humidity = ambient.humidity.value if ambient.humidity else 50.0
        expected["air_density"] = (
            air.density_simplified(ambient.temperature.value, ambient.pressure.value, humidity),
            0.06,
        )
    if liquid.name == "water":
        temperatures = [row[c] for row in table.rows for c in ("t_standard", "t_water") if c in row] or [20.0]
        pure = water.density(min(max(sum(temperatures) / len(temperatures), 0), 95))
        expected |= {"density": (stated or pure, 4.0), "hydrometer": (pure / 1000, 0.003)}
    elif stated:
        expected["density"] = stated, 40.0
    for column, (value, apart) in expected.items():
        rows = [
            row for row in table.rows if abs(row.get(column, value) - value) > apart and not queries.has(table, [row])
        ]
        if rows:
            unit = table.spec.by_name[column].unit
            queries.on_rows(
                "density_unlikely",
                table,
                rows,
                column,
                quantity_text(rows[0][column], unit),
                quantity_text(value, unit, 4),
            )


def query_body(queries: Queries, keys: Sequence[str], body: Any, volume: float | None) -> None:
    """The constants of a prover, a tank or weights: the item's, or an entry's."""
    for key, span in _SOLIDS.items():
        query_range(queries, "constant_unlikely", (*keys, key), getattr(body, key, None), span)
    of_glass = getattr(body, "type", "") == "tank" and volume is not None and volume <= 20
    low, high = STEEL[getattr(body, "material", None)]
    query_range(queries, "constant_unlikely", (*keys, "expansion"), body.expansion, (9e-6 if of_glass else low, high))
    bore, wall = getattr(body, "diameter", None), getattr(body, "wall_thickness", None)
    if bore and wall and not bore.linked:
        if not 4 <= bore.value / wall.value <= 150:
            queries.on_key(
                "bore_against_wall",
                (*keys, "diameter"),
                quantity_text(bore.value, "mm"),
                quantity_text(wall.value, "mm"),
            )
        elif volume and not 0.05 <= (length := 1000 * volume / (math.pi / 4 * bore.value**2)) <= 400:
            queries.on_key(
                "bore_against_volume",
                (*keys, "diameter"),
                quantity_text(bore.value, "mm"),
                quantity_text(length, "m", 3),
            )


def query_liquid(test: Evaluation[Any], queries: Queries) -> None:
    liquid = test.job.liquid
    stated = liquid.rough_density
    for pattern, names, (light, heavy) in _LIQUIDS:
        if re.search(pattern, re.sub("无油|除油|油田|(?i:oil.free)", "", liquid.description or ""), re.IGNORECASE):
            if liquid.name not in names or (stated and not light <= stated <= heavy):
                taken = f"{liquid.name}, {quantity_text(stated, 'kg/m3')}" if stated else liquid.name
                queries.on_key("liquid_against_description", ("liquid", "description"), liquid.description, taken)
            break
    for key, span in ({} if liquid.name == "other" else _WATER if liquid.name == "water" else _OIL).items():
        query_range(queries, "constant_unlikely", ("liquid", key), getattr(liquid, key), span)


def query_fills(test: Evaluation[Any], queries: Queries, table: Table, fills: Sequence[tuple[Any, str, float]]) -> None:
    """`fills` are each row, its tank, and the volume that it is read as."""
    for name in dict.fromkeys(tank for _, tank, _ in fills):
        entry, own = test.job.equipment[name], [(row, volume) for row, tank, volume in fills if tank == name]
        certified, mpe = entry.volume.value, accuracy_classes.tank_class_mpe(entry) or 0.1
        # The neck is all that lies above the mark: at most 500 mm of the finest division that JJG 259 5.2 allows.
        overfull = [(row, volume) for row, volume in own if volume > certified * (1.025 if mpe < 0.05 else 1.1)]
        if overfull:
            rows, column = [row for row, _ in overfull], "volume" if "volume" in overfull[0][0] else "standard_level"
            queries.on_rows(
                "tank_overfull", table, rows, column, quantity_text(overfull[0][1], "L"), quantity_text(certified, "L")
            )
        nominal = float(f"{certified:.2g}")
        written = [row for row, _ in own if row.get("volume") == nominal]
        differs = max(entry.volume.u / 3, 1e-5 * certified) < abs(nominal - certified) < 0.01 * certified
        if differs and len(written) > 1 and len(written) > 0.8 * len(own):
            queries.on_rows(
                "fill_as_nominal", table, written, "volume", quantity_text(nominal, "L"), quantity_text(certified, "L")
            )
