"""The tables that the report and the documents share."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import groupby

from provebook.results.accessors import results_by_path, stated_results
from provebook.results.content import InstrumentRow, Simulation, StoredInput, StoredResult, StoredTable
from provebook.uncertainty.rounding import places_for, plain, round_half_even, significant

from .blocks import Block, Cell, Heading, Paragraph, TableBlock, fields, number, table
from .language import Language, capitalised
from .numbers import against_limits, compact_number, decimals_in, dof_text, places_of, unit_text, value_text, with_unit
from .phrases import Phrases

Figure = Callable[..., str]  # a number, and perhaps its digits, as text
# Calculated columns: decimals or, if negative, significant digits. Seven digits otherwise.
_PRECISION = {"°C": 3, "%": 4, "mm": 2, "kg/m3": -7, "L/min": -4, "mL/mm": -5, "/MPa": -4, "/°C": -4, "": 2, "g": -3}
_PRECISION |= {"s": 5, "kg/s": -6, "g/cm3": 5, "working_density": 2, "air_density": 4, "temperature_factor": 7}
_60_FAHRENHEIT = (60 - 32) / 1.8
_PER_GROUP = {
    "set_flow",
    "run",
    "point",
    "flow",
    "meter_type",
    "run_volume",
    "volume_20",
    "volume_at_mark",
    "nominal_level",
}
_PER_GROUP |= {
    "point_error",
    "point_k_factor",
    "point_repeatability",
    "t_tank",
    "level",
    "mean_level",
    "level_1",
    "level_2",
    "level_3",
}


def column_texts(words: Phrases, stored: StoredTable, column: str) -> list[str]:
    """Readings in full, as they were read; calculated values to one precision down the column."""
    values = [row.get(column) for row in stored["rows"]]
    numbers = [each for each in values if isinstance(each, int | float)]
    if not numbers:
        worded = {"direction": words.name, "point": words.own_word}.get(column, str)
        return [worded(each) if each else "" for each in values]
    if column in stored["readings"]:
        places = decimals_in(numbers)
    else:
        precision = _PRECISION.get(column, _PRECISION.get(stored["units"][column], -7))
        places = precision if precision >= 0 else places_for(max(map(abs, numbers)), -precision)
    judged = words.results["results"].get(column.removeprefix("point_")) if column.startswith("point_") else None
    limits = (judged.get("lower_limit"), judged.get("limit")) if judged else ()
    return ["" if each is None else against_limits(each, places, limits)[0] for each in values]


def other_columns(stored: StoredTable, placed: Collection[str]) -> list[str]:
    """Those that a form's layout has no place for. They are printed all the same."""
    return [each for each in stored["units"] if each not in placed]


def readings_table(
    words: Phrases, name: str, columns: Sequence[str] | None = None, heads: Mapping[str, Cell] = {}
) -> TableBlock:
    """One stored table. What belongs to a whole run or flow point spans its rows."""
    stored = words.results["tables"][name]
    columns = [each for each in (stored["units"] if columns is None else columns) if each in stored["units"]]
    texts = {column: column_texts(words, stored, column) for column in columns}
    leading = [each for each in ("set_flow", "run", "point", "meter_type", "flow") if each in columns]
    rows: list[list[Cell]] = []
    for _, group in groupby(range(len(stored["rows"])), lambda at: [texts[each][at] for each in leading] or at):
        indices = list(group)
        spanned = {
            c for c in columns if c in _PER_GROUP and len({texts[c][at] for at in indices}) == 1 and len(indices) <= 12
        }
        for at in indices:
            shown = [column for column in columns if at == indices[0] or column not in spanned]
            styles = {c: "number" if isinstance(stored["rows"][at].get(c), int | float) else "centre" for c in shown}
            rows.append([Cell(texts[c][at], styles[c], down=len(indices) if c in spanned else 1) for c in shown])
    return table([heads.get(column) or words.head(column, stored["units"][column]) for column in columns], rows)


def measurement_standard(words: Phrases) -> list[Block]:
    """计量标准装置: the set-up as a whole, which is examined and certified apart from its instruments."""
    stated = words.results.get("measurement_standard")
    if not stated:
        return []
    header = ("measurement_standard", "range", "accuracy", "standard_certificate", "valid_until")
    row = [Cell(stated.get(key, "—")) for key in ("name", "range", "uncertainty", "certificate")]
    row.append(Cell(stated.get("valid_until", "—"), "centre"))
    return [table(list(map(words.name, header)), [row], (2.7, 2.1, 4, 3.2, 1.4))]


def _reference_temperatures(words: Phrases) -> list[Block]:
    """Of each standard whose volume is not certified at 20 °C."""
    said = []
    for name, entry in words.results["equipment"].items():
        celsius = entry.get("reference_temperature", 20)
        if not math.isclose(celsius, 20):
            temperature = with_unit(plain(celsius, 4), "°C")
            if math.isclose(celsius, _60_FAHRENHEIT, abs_tol=0.005):
                temperature = "60 °F" + words.aside(temperature)
            said.append(words.text("reference_temperature_of", standard=name, temperature=temperature))
    return [Paragraph(each, "small") for each in said]


def equipment_table(words: Phrases) -> list[Block]:
    entries = words.results["equipment"]
    optional = [key for key in ("model", "serial", "range", "issuer") if any(key in each for each in entries.values())]
    rows = [
        [Cell(name), Cell(each.get("name") or capitalised(words.name(each["type"])))]
        + [Cell(each.get(key, "")) for key in optional]
        + [Cell(words.accuracy(each)), Cell(each.get("certificate", "—")), Cell(each.get("valid_until", "—"), "centre")]
        for name, each in entries.items()
    ]
    header = map(words.name, ("identifier", "equipment_name", *optional, "accuracy", "certificate", "valid_until"))
    listed = [table(list(header), rows, (1.7, 2.5, *[1.9] * len(optional), 3.6, 2.3, 1.9))] if rows else []
    return [*measurement_standard(words), *listed, *_reference_temperatures(words)]


def _limit_text(words: Phrases, path: str, member: StoredResult) -> str:
    _, limits = against_limits(member["value"], places_of(member), (member.get("lower_limit"), member.get("limit")))
    if not limits:
        return ""
    relation = "< " if path.removeprefix("results.") in words.kind.better_than else "±" if limits[1:] else "≤ "
    return with_unit(f"{relation}{limits[-1]}", member["unit"])


def results_table(words: Phrases) -> list[Block]:
    """The results of the item as a whole, or of each bench."""
    rows = [
        [Cell(words.result_name(path)), number(value_text(member)), Cell(unit_text(member["unit"]))]
        + [Cell(words.uncertainty(member)), Cell(_limit_text(words, path, member))]
        for path, member in stated_results(words.results)
        if not path.startswith("points.")
    ]
    header = [words.name(key) for key in ("result", "value", "unit", "uncertainty", "limit")]
    if not rows:
        return [Paragraph(words.text("nothing_calculated"))]
    kept = [at for at in range(len(header)) if any(row[at].text for row in rows)]
    widths = (4.4, 1.7, 1.1, 4, 1.8)
    return [table([header[at] for at in kept], ([row[at] for at in kept] for row in rows), [widths[at] for at in kept])]


def points_table(words: Phrases) -> list[Block]:
    points = words.results.get("points", [])
    names = [name for name in ("flow", "k_factor", "error", "repeatability") if any(name in point for point in points)]
    units = {name: point[name]["unit"] for point in points for name in names if name in point}
    rows = [
        [number(value_text(point[name]) if name in point else "") for name in names]
        + [Cell(words.uncertainty(point["error"]))]
        for point in points
    ]
    header: list[str | Cell] = [*(words.head(name, units[name]) for name in names), words.name("error_uncertainty")]
    return [table(header, rows, (*[1.0] * len(names), 3.6))] if rows else []


def input_rows(
    words: Language,
    member: StoredResult,
    inputs: Mapping[str, StoredInput],
    names: Mapping[str, str],
    figure: Figure = compact_number,
) -> TableBlock:
    rows = []
    for row in member["budget"]:
        each = inputs[row["input"]]
        if abs(row["contribution"]) < 1e-10 * member["u"]:  # what cancels leaves rounding noise
            row = row | {"sensitivity": 0.0, "contribution": 0.0}
        rows.append(
            [Cell(names[row["input"]]), number(figure(each["value"], 8)), number(figure(each["u"]))]
            + [Cell(unit_text(each["unit"]), "centre"), Cell(words.name(each["distribution"]), "centre")]
            + [number(figure(row["sensitivity"])), number(figure(abs(row["contribution"])))]
            + [number(round_half_even(row["share"], 1)), number(dof_text(each["dof"]))]
        )
    keys = ("input", "value", "u", "unit", "distribution", "sensitivity", "contribution", "share", "dof")
    units = {"contribution": member["unit"], "share": "%"}
    header = [Cell(words.name(key), symbol=words.symbol(key), unit=unit_text(units.get(key, ""))) for key in keys]
    return table(header, rows, (5.6, 1.6, 1.8, 1.2, 1.7, 1.8, 1.9, 1.1, 1.0))


def instrument_rows(words: Language, member: StoredResult, figure: Figure = compact_number) -> TableBlock:
    rows = [
        [Cell(words.instrument(row["instrument"]))]
        + [
            number("" if row["instrument"] == "(correlation)" else figure(row["contribution"])),
            number(round_half_even(row["share"], 1)),
        ]
        for row in member["by_instrument"]
    ]
    header = [
        Cell(words.name("instrument")),
        Cell(words.name("contribution"), unit=unit_text(member["unit"])),
        Cell(words.name("share"), unit="%"),
    ]
    return table(header, rows, (3, 2, 2))


def combined_uncertainty(words: Language, member: StoredResult) -> Paragraph:
    u, expanded = (with_unit(significant(each), member["unit"]) for each in (member["u"], member["U"]))
    return Paragraph(words.text("combined", u=u, dof=dof_text(member["dof"]), U=expanded))


def budget_table(words: Phrases, path: str, by_instrument: bool = False) -> list[Block]:
    member = dict(results_by_path(words.results))[path]
    blocks: list[Block] = [Heading(words.text("budget_of", result=words.result_name(path)))]
    if member["budget"]:
        names = {row["input"]: words.input_name(row["input"]) for row in member["budget"]}
        if by_instrument:
            blocks += [
                Paragraph(words.text("by_instrument"), "small"),
                instrument_rows(words, member),
                Paragraph(words.text("by_input"), "small"),
            ]
        blocks.append(input_rows(words, member, words.results["inputs"], names))
    return [*blocks, combined_uncertainty(words, member)]


def _signed(row: InstrumentRow) -> str:
    """A correlation that cancels has a negative share."""
    return f"{'−' if row['share'] < 0 else ''}{compact_number(row['contribution'], 2)}"


def _source(words: Phrases, instrument: str) -> str:
    entry = words.results["equipment"].get(instrument)
    return f"{instrument} {entry.get('name') or words.name(entry['type'])}" if entry else words.instrument(instrument)


def _side_by_side(words: Phrases, columns: Sequence[tuple[Cell, StoredResult]]) -> list[Block]:
    """Several results' contributions by instrument, a standard with all that it rests on as one."""
    blocks: list[Block] = []
    for start in range(0, len(columns), 8):
        heads, results = zip(*columns[start : start + 8], strict=True)
        shares = [{row["instrument"]: row for row in each["by_instrument"]} for each in results]
        rows = [
            [Cell(_source(words, name))] + [number(_signed(each[name]) if name in each else "") for each in shares]
            for name in dict.fromkeys(name for each in shares for name in each)
        ]
        rows.append([words.head("combined_u"), *(number(significant(each["u"])) for each in results)])
        rows.append([words.head("dof"), *(number(dof_text(each["dof"])) for each in results)])
        rows.append([words.head("expanded_u"), *(number(significant(each["U"])) for each in results)])
        grid = table([words.head("contribution"), *heads], rows, (2.2, *[1.0] * len(results)))
        blocks.append(grid._replace(on_one_page=len(rows) <= 30))
    return blocks


def _errors_by_flow(words: Phrases) -> list[tuple[Cell, StoredResult]]:
    return [
        (
            words.head("error", "%")._replace(text=f"{compact_number(point['set_flow']['value'], 8)} L/min"),
            point["error"],
        )
        for point in words.results.get("points", [])
    ]


def points_budget(words: Phrases) -> list[Block]:
    blocks = _side_by_side(words, _errors_by_flow(words))
    return [Heading(words.text("budget_by_flow")), *blocks] if blocks else []


def budget_by_standard(words: Phrases) -> list[Block]:
    """Of the main results and each flow point. A meter's error is that of one of its points, so is not repeated."""
    by_path = dict(results_by_path(words.results))
    main = [
        (Cell(words.result_name(path), unit=unit_text(by_path[path]["unit"])), by_path[path])
        for path in words.results["main"]
        if path != "results.error"
    ]
    blocks = _side_by_side(words, main + _errors_by_flow(words))
    return [Heading(words.text("budget_by_standard")), *blocks] if blocks else []


def exact_inputs(words: Phrases, upstream: bool = True) -> list[Block]:
    """`upstream`: also those of the records down the chain."""
    results = words.results

    def is_own(name: str) -> bool:
        scope, instrument = name.partition("/")[0], results["inputs"][name]["instrument"]
        return scope == results["id"] if "@" in scope else instrument in results["equipment"]

    exact = (
        name
        for name, each in results["inputs"].items()
        if not each["u"] and not name.endswith(("/mark", ".scatter")) and (upstream or is_own(name))
    )
    listed = {
        "exact_inputs": [words.input_name(name) for name in exact],
        "exact_readings": [
            words.name(column.partition("_")[0] if "swing" in column else column)
            for column in results["exact_readings"]
        ],
    }
    return [
        Paragraph(words.text(key, names=words.listed(dict.fromkeys(names))), "small")
        for key, names in listed.items()
        if names
    ]


def conformity_rows(words: Language, judged: Mapping[str, StoredResult]) -> list[Block]:
    rows = []
    for name, member in judged.items():
        found = member["conformity"]
        chance = (
            "> 99.9"
            if found["probability"] > 0.999
            else "< 0.1"
            if found["probability"] < 0.001
            else round_half_even(100 * found["probability"], 1)
        )
        style = {"accept": "pass", "reject": "fail", "undecided": "warning"}[found["decision"]]
        rows.append(
            [
                Cell(name),
                number(with_unit(value_text(member), member["unit"])),
                number(with_unit(significant(member["U"]), member["unit"])),
            ]
            + [
                number(f"{chance} %"),
                number(significant(found["test_uncertainty_ratio"])),
                Cell(words.name(found["decision"]), style),
            ]
        )
    header = [
        words.name(key)
        for key in ("result", "value", "uncertainty", "probability", "test_uncertainty_ratio", "decision")
    ]
    return (
        [table(header, rows, (3, 1.6, 1.6, 1.6, 1.6, 1.8)), Paragraph(words.text("conformity_note"), "small")]
        if rows
        else []
    )


def conformity_table(words: Phrases) -> list[Block]:
    judged = {
        path: member
        for path, member in results_by_path(words.results)
        if "conformity" in member and path != "results.error"
    }
    return conformity_rows(words, {words.result_name(path): member for path, member in judged.items()})


def _has_variance(quantity: StoredInput) -> bool:
    """Monte Carlo draws a normal or Type A input from Student's t, which has no variance up to 2 degrees of freedom."""
    drawn_from_t = quantity["distribution"] in ("normal", "student")
    return not (drawn_from_t and quantity["u"] > 0 and (quantity["dof"] or math.inf) <= 2)


def monte_carlo_table(
    words: Language, found: Simulation, member: StoredResult, inputs: Mapping[str, StoredInput]
) -> list[Block]:
    """Return the simulation of the result `member`, with a mean and u only if all its inputs have a variance."""
    unit = member["unit"]
    has_u = all(_has_variance(inputs[row["input"]]) for row in member["budget"])
    places = places_for(found["tolerance"], 1) if found["tolerance"] else 6

    def interval(ends: list[float]) -> str:
        return with_unit("[{}, {}]".format(*(round_half_even(end, places) for end in ends)), unit)

    pairs = [("trials", str(found["trials"])), ("seed", str(found["seed"]))]
    if has_u:
        pairs.append(("mean", with_unit(round_half_even(found["mean"], places), unit)))
        pairs.append(("u", with_unit(significant(found["u"], 3), unit)))
    pairs += [(key, interval(found[key])) for key in ("symmetric", "shortest", "first_order")]
    pairs.append(("tolerance", with_unit(compact_number(found["tolerance"], 4), unit)))
    said = (
        [Paragraph(words.text("validated"))]
        if found["validated"]
        else [Paragraph(words.text("not_validated"), "alert")]
    )
    if not found["validated"]:
        ours, linear = (high - low for low, high in (found["symmetric"], found["first_order"]))
        said.append(Paragraph(words.text("wider_interval" if ours > linear else "narrower_interval"), "small"))
    if not has_u:
        said.append(Paragraph(words.text("intervals_alone"), "small"))
    if found["converged"] is False:
        said.append(Paragraph(words.text("not_converged"), "alert"))
    return [fields([(words.name(key), text) for key, text in pairs], 2), *said]
