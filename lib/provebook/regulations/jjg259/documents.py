"""This module lays out a tank's documents.

The records follow appendices B and C of JJG 259, and the inner pages follow appendices D and E.
"""

from collections.abc import Sequence

from provebook.reports import parts, tables
from provebook.reports.blocks import Block, Cell, Field, Heading, Paragraph, TableBlock, fields, label, number, table
from provebook.reports.numbers import decimals_in, value_text
from provebook.reports.phrases import Phrases
from provebook.results.content import StoredResult, StoredRow
from provebook.uncertainty.rounding import plain, round_half_even, significant

LANDSCAPE = False
_INSPECTIONS = ("appearance", "leak_tightness", "venting_draining", "material_wall")
_WATER_COLUMNS = ("t_water", "hydrometer", "hydrometer_correction", "water_density", "air_density")
_FILL_COLUMNS = ("standard", "standard_level", "volume", "fill_volume", "t_standard", "t_tank")
_VOLUME_COLUMNS = ("level", "level_1", "level_2", "level_3", "mean_level", "volume_20", "volume_at_mark")
# A swinging-pointer balance has small tables of its own, which print these columns and the swings.
_BALANCE_COLUMNS = ("weights", "trim", "sensitivity_weight", "rest_1", "rest_2", "rest_3", "division_value")
_REGULATION_DRIP_TIME = 120.0  # This is in s, from 7.2.4.6.


def _inspections(words: Phrases) -> list[Block]:
    names = list(_INSPECTIONS)
    if "mechanical_strength" in words.results["checks"]:
        names.append("mechanical_strength")
    return parts.inspections_section(words, *names, across=2)


def _with_mean_row(words: Phrases, grid: TableBlock, mean: StoredResult | None) -> TableBlock:
    """Return the table with a further row, which has the mean under the last column."""
    mean_text = value_text(mean) if mean else ""
    mean_row = [label(words.name("mean"), across=grid.columns - 1), number(mean_text)]
    return grid._replace(rows=[*grid.rows, mean_row])


def _swings_table(words: Phrases, run: StoredRow) -> TableBlock:
    """Return the three weighings of one run on a swinging-pointer balance, as appendix B lays them out."""
    decimals = decimals_in(value for column, value in run.items() if column.startswith("swing"))
    header: list[str | Cell] = [words.name("run"), words.name("pan_load")]
    header += [Cell(words.name("swing"), symbol=symbol) for symbol in ("l_1", "l_2", "l_3")]
    header += [words.head("rest_point"), words.head("added_weight", "g")]
    # B stands for the weights, A for the water, and r for the sensitivity weight.
    weighings = (("1", "B", ""), ("2", "A", plain(run["trim"])), ("3", "A + r", plain(run["sensitivity_weight"])))
    rows = []
    for weighing, load, added_weight in weighings:
        swings = [number(round_half_even(run[f"swing_{weighing}{turn}"], decimals)) for turn in "abc"]
        rest_point = number(round_half_even(run[f"rest_{weighing}"], 2))
        rows.append([Cell(weighing, "centre"), Cell(load, "centre"), *swings, rest_point, number(added_weight)])
    return table(header, rows, [1] * len(header))


def _water_mass_table(words: Phrases, run: StoredRow) -> TableBlock:
    """Return the steps from the rest points of one run to its mass of water, as appendix B lays them out."""
    divisions = run["rest_2"] - run["rest_1"]
    columns = (
        (words.head("weights", "g"), plain(run["weights"])),
        (words.head("rest_difference", ""), round_half_even(divisions, 2)),
        (words.head("division_value", "g"), significant(run["division_value"], 3)),
        (words.head("mass_difference", "g"), round_half_even(divisions * run["division_value"], 4)),
        (words.head("water_mass", "kg"), significant(run["water_mass"], 7)),
    )
    return table([head for head, _ in columns], [[number(text) for _, text in columns]], [1] * len(columns))


def _run_columns(words: Phrases, first_columns: Sequence[str], averaged_column: str) -> list[str]:
    """Return the columns for the table of runs, with the one that is averaged last.

    They are `first_columns`, and then every other stored column that the balance's own tables do not print.
    """
    stored = words.results["tables"]["runs"]
    balance_columns = _BALANCE_COLUMNS if "rest_1" in stored["units"] else ()
    columns = list(first_columns)
    for column in tables.other_columns(stored, (*first_columns, *balance_columns)):
        if not column.startswith("swing_"):
            columns.append(column)
    return [column for column in columns if column != averaged_column] + [averaged_column]


def _neck_readings(words: Phrases) -> list[Block]:
    if "neck" not in words.results["tables"]:
        return []
    grid = tables.readings_table(words, "neck")
    return [Heading(words.name("neck")), _with_mean_row(words, grid, words.results["results"].get("neck_factor"))]


def _comparison_readings(words: Phrases) -> list[Block]:
    heads = {
        "volume": words.head("fill_volume", "L")._replace(symbol="V_B"),
        "fill_volume": words.head("fill_volume", "L")._replace(symbol="V_B"),
        "t_standard": words.head("t_standard", "°C")._replace(symbol="t_1"),
    }
    # Where the mark is given, the runs yield the volume at it. Otherwise they yield the mark.
    is_mark_given = "mark" in words.results["item"]
    averaged_column = "volume_at_mark" if is_mark_given else "nominal_level"
    mean_name = "volume" if is_mark_given else "mark"
    columns = _run_columns(words, ("run", *_FILL_COLUMNS, *_VOLUME_COLUMNS), averaged_column)
    grid = tables.readings_table(words, "runs", columns, heads)
    results = words.results["results"]
    if mean_name in results:
        grid = _with_mean_row(words, grid, results[mean_name])
    return [parts.heading(words, "readings"), grid]


def _weighing_readings(words: Phrases) -> list[Block]:
    blocks: list[Block] = [parts.heading(words, "readings")]
    for position, run in enumerate(words.results["tables"]["runs"]["rows"], 1):
        if "rest_1" in run:
            heading = Heading(words.text("weighing", n=run.get("run", position)))
            blocks += [heading, _swings_table(words, run), _water_mass_table(words, run)]
    columns = _run_columns(words, ("run", "mass", "water_mass", *_WATER_COLUMNS, *_VOLUME_COLUMNS), "volume_at_mark")
    grid = tables.readings_table(words, "runs", columns)
    blocks.append(_with_mean_row(words, grid, words.results["results"].get("volume")))
    return blocks


def readings(words: Phrases) -> list[Block]:
    """Return the readings of the neck and of the runs, in the order of the method's record."""
    neck = _neck_readings(words)
    if "runs" not in words.results["tables"]:
        return neck
    if words.results["procedure"] == "tank_comparison":
        return _comparison_readings(words) + neck
    return neck + _weighing_readings(words)


def _nominal_volume_field(words: Phrases) -> Field:
    return words.name("nominal_volume"), words.stated(words.results["item"]["nominal_volume"], "L")


def _main_results(words: Phrases) -> list[Field]:
    """Return the volume at the mark, the neck factor and the permissible error."""
    mark = words.results["results"].get("mark")
    mark_text = value_text(mark) if mark else "—"
    volume_label = Cell(words.text("volume_at_mark", mark=mark_text), symbol="V_20")
    results: list[Field] = [(volume_label, words.result("volume")), *parts.results(words, "neck_factor")]
    if not words.is_calibration:
        mpe = words.results["details"].get("mpe")
        results.append((words.name("mpe"), f"±{plain(mpe)} %" if mpe else None))
    return results


def record(words: Phrases) -> list[Block]:
    """Return the verification record, from its heading to its results."""
    item = words.results["item"]
    item_fields: list[Field] = [
        _nominal_volume_field(words),
        *parts.asked_class(words),
        (words.head("expansion"), words.stated(item.get("expansion"))),
        (words.name("wall_thickness"), words.stated(item.get("wall_thickness"), "mm")),
    ]
    spread_names = [name for name in ("spread", "raw_spread") if name in words.results["results"]]
    blocks: list[Block] = [
        parts.identification(words, *item_fields),
        *parts.standards(words),
        *_inspections(words),
        *readings(words),
        parts.heading(words, "findings_of_test"),
        fields([*_main_results(words), *parts.results(words, *spread_names)]),
    ]
    if words.results["document"] == "certificate":
        granted_class = words.grade(words.results["class"] or "")
        blocks.append(Paragraph(words.text("approved_as", grade=granted_class)))
    return blocks


def _measured(words: Phrases) -> list[Block]:
    return [fields([_nominal_volume_field(words), *_main_results(words)])]


def inner_page(words: Phrases) -> list[Block]:
    """Return the inner page of the certificate or the notice."""
    # If a test with readings states no drip time, the verifier may have attested the regulation's.
    is_attested = words.results["tables"] and words.results["checks"].get("conditions") == "pass"
    attested_drip_time = _REGULATION_DRIP_TIME if is_attested else None
    drip_seconds = words.results["setup"].get("drip_time", attested_drip_time)
    drip_minutes = None if drip_seconds is None else drip_seconds / 60
    volume_formula = Cell(symbol="V_t = V_20 [1 + β (t − 20)]", unit=words.text("liquid_temperature_is"))
    fields_for_use: list[Field] = [
        (words.text("volume_at_t"), volume_formula),
        (words.head("expansion"), words.stated(words.results["item"].get("expansion"))),
        (words.name("drip_time"), words.stated(drip_minutes, "min")),
    ]
    return [
        *_inspections(words),
        *parts.before_and_after(words, _measured),
        fields(fields_for_use),
    ]
