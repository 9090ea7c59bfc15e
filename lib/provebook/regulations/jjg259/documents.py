"""JJG 259: the records of appendices B and C, and the inner pages of appendices D and E."""

from collections.abc import Sequence

from provebook.reports import parts, tables
from provebook.reports.blocks import Block, Cell, Field, Heading, Paragraph, TableBlock, fields, label, number, table
from provebook.reports.numbers import decimals_in, value_text
from provebook.reports.phrases import Phrases
from provebook.results.content import StoredResult, StoredRow
from provebook.uncertainty.rounding import plain, round_half_even, significant

LANDSCAPE = False
_INSPECTIONS = ("appearance", "leak_tightness", "venting_draining", "material_wall")
_WATER = ("t_water", "hydrometer", "hydrometer_correction", "water_density", "air_density")
_SWUNG = ("weights", "trim", "sensitivity_weight", "rest_1", "rest_2", "rest_3", "division_value")
_VOLUMES = ("level", "level_1", "level_2", "level_3", "mean_level", "volume_20", "volume_at_mark")


def _inspections(words: Phrases) -> TableBlock:
    strength = ["mechanical_strength"] if "mechanical_strength" in words.results["checks"] else []
    return fields(parts.inspections(words, *_INSPECTIONS, *strength), 2)


def _with_mean(words: Phrases, grid: TableBlock, member: StoredResult | None, after: int = 0) -> TableBlock:
    mean = [label(words.name("mean"), across=grid.columns - 1 - after), number(value_text(member) if member else "")]
    return grid._replace(rows=[*grid.rows, mean + [Cell()] * after])


def _swings(words: Phrases, row: StoredRow) -> list[Block]:
    """One weighing on a swinging-pointer balance, as appendix B lays it out."""
    places = decimals_in(value for name, value in row.items() if name.startswith("swing"))
    loads = (("B", ""), ("A", plain(row["trim"])), ("A + r", plain(row["sensitivity_weight"])))
    header: list[str | Cell] = [
        words.name("run"),
        words.name("pan_load"),
        *(Cell(words.name("swing"), symbol=f"l_{n}") for n in "123"),
    ]
    weighings = [
        [
            Cell(n, "centre"),
            Cell(load, "centre"),
            *(number(round_half_even(row[f"swing_{n}{turn}"], places)) for turn in "abc"),
        ]
        + [number(round_half_even(row[f"rest_{n}"], 2)), number(added)]
        for n, (load, added) in zip("123", loads, strict=True)
    ]
    divisions = row["rest_2"] - row["rest_1"]
    sums = [plain(row["weights"]), round_half_even(divisions, 2), significant(row["division_value"], 3)]
    sums += [round_half_even(divisions * row["division_value"], 4), significant(row["water_mass"], 7)]
    keys = (
        ("weights", "g"),
        ("rest_difference", ""),
        ("division_value", "g"),
        ("mass_difference", "g"),
        ("water_mass", "kg"),
    )
    return [
        table([*header, words.head("rest_point"), words.head("added_weight", "g")], weighings, [1] * 7),
        table([words.head(*key) for key in keys], [[number(each) for each in sums]], [1] * 5),
    ]


def _ending_in(words: Phrases, averaged: str, columns: Sequence[str]) -> list[str]:
    """Every column of the runs that `_swings` does not print, with the one whose mean is taken last."""
    stored = words.results["tables"]["runs"]
    swung = _SWUNG if "rest_1" in stored["units"] else ()
    others = [each for each in tables.other_columns(stored, (*columns, *swung)) if not each.startswith("swing_")]
    return [*(each for each in (*columns, *others) if each != averaged), averaged]


def readings(words: Phrases) -> list[Block]:
    stored, results = words.results["tables"], words.results["results"]
    neck: list[Block] = []
    if "neck" in stored:
        neck = [
            Heading(words.name("neck")),
            _with_mean(words, tables.readings_table(words, "neck"), results.get("neck_factor")),
        ]
    if "runs" not in stored:
        return neck
    runs: list[Block] = [Heading(words.text("readings"))]
    if words.results["procedure"] == "tank_comparison":
        heads = {name: words.head("fill_volume", "L")._replace(symbol="V_B") for name in ("volume", "fill_volume")}
        heads["t_standard"] = words.head("t_standard", "°C")._replace(symbol="t_1")
        filled = ("run", "standard", "standard_level", "volume", "fill_volume", "t_standard", "t_tank", *_VOLUMES)
        columns = _ending_in(words, "nominal_level", filled)
        grid = tables.readings_table(words, "runs", columns, heads)
        return [*runs, _with_mean(words, grid, results["mark"]) if "mark" in results else grid, *neck]
    for index, row in enumerate(stored["runs"]["rows"], 1):
        if "rest_1" in row:
            runs += [Heading(words.text("weighing", n=row.get("run", index))), *_swings(words, row)]
    grid = tables.readings_table(
        words, "runs", _ending_in(words, "volume_at_mark", ("run", "mass", "water_mass", *_WATER, *_VOLUMES))
    )
    return [*neck, *runs, _with_mean(words, grid, results.get("volume"))]


def _nominal_volume(words: Phrases) -> Field:
    return words.name("nominal_volume"), words.stated(words.results["item"]["nominal_volume"], "L")


def _volume(words: Phrases) -> list[Field]:
    mark, mpe = words.results["results"].get("mark"), words.results["details"].get("mpe")
    at_mark = Cell(words.text("volume_at_mark", mark=value_text(mark) if mark else "—"), symbol="V_20")
    return [
        (at_mark, words.result("volume")),
        *parts.results(words, "neck_factor"),
        (words.name("mpe"), f"±{plain(mpe)} %" if mpe else None),
    ]


def record(words: Phrases) -> list[Block]:
    item, results = words.results["item"], words.results
    own: list[Field] = [_nominal_volume(words)]
    own += [
        (words.name("class"), words.grade(item["class"])),
        (words.head("expansion"), words.stated(item.get("expansion"))),
    ]
    own.append((words.name("wall_thickness"), words.stated(item.get("wall_thickness"), "mm")))
    spreads = parts.results(words, *(name for name in ("spread", "raw_spread") if name in results["results"]))
    approval = (
        [Paragraph(words.text("approved_as", grade=words.grade(results["class"] or "")))]
        if results["document"] == "certificate"
        else []
    )
    return [
        parts.identification(words, *own),
        *parts.standards(words),
        Heading(words.text("inspections")),
        _inspections(words),
        *readings(words),
        Heading(words.text("findings_of_test")),
        fields([*_volume(words), *spreads]),
        *approval,
    ]


def inner_page(words: Phrases) -> list[Block]:
    drip = words.results["setup"].get("drip_time", 120.0 if words.results["tables"] else None)  # attested if not stated
    in_use: list[Field] = [
        (
            words.text("volume_at_t"),
            Cell(symbol="V_t = V_20 [1 + β (t − 20)]", unit=words.text("liquid_temperature_is")),
        ),
        (words.head("expansion"), words.stated(words.results["item"].get("expansion"))),
        (words.name("drip_time"), words.stated(drip and drip / 60, "min")),
    ]
    return [
        Heading(words.text("inspections")),
        _inspections(words),
        Heading(words.text("findings_of_test")),
        fields([_nominal_volume(words), *_volume(words), *in_use]),
    ]
