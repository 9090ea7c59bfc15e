"""This module builds the tables of readings, equipment, results and uncertainty that all the documents share."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import groupby

from provebook.results.accessors import results_by_path, stated_results
from provebook.results.content import InstrumentRow, Results, Simulation, StoredInput, StoredResult, StoredTable
from provebook.uncertainty.rounding import places_for, plain, round_half_even, significant

from .blocks import Block, Cell, Heading, Paragraph, TableBlock, fields, number, table
from .language import Language, capitalised
from .numbers import against_limits, compact_number, decimals_in, dof_text, places_of, unit_text, value_text, with_unit
from .phrases import Phrases

NumberFormat = Callable[..., str]  # It turns a number into text, and may also be given the number of digits.
# This is the precision of a calculated column, by its name or else by its unit.
# A positive number counts decimals, and a negative number counts significant digits.
_PRECISION_BY_COLUMN = {"working_density": 2, "air_density": 4, "temperature_factor": 7}
_PRECISION_BY_UNIT = {
    "": 2,
    "°C": 3,
    "%": 4,
    "mm": 2,
    "s": 5,
    "g/cm3": 5,
    "g": -3,
    "kg/m3": -7,
    "kg/s": -6,
    "L/min": -4,
    "kg/min": -4,
    "mL/mm": -5,
    "/MPa": -4,
    "/°C": -4,
}
_USUAL_PRECISION = -7
# Neighbouring rows that agree in these columns form a group, such as a run or a flow point.
_GROUPING_COLUMNS = ("set_flow", "run", "point", "meter_type", "flow")
# These columns may hold one value for a whole group.
_GROUP_COLUMNS = {
    *_GROUPING_COLUMNS,
    "run_volume",
    "volume_20",
    "volume_at_mark",
    "nominal_level",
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
_MOST_ROWS_SPANNED = 12
_MOST_ROWS_ON_ONE_PAGE = 30
_MOST_BUDGETS_ACROSS = 8
_60_FAHRENHEIT = (60 - 32) / 1.8
# An input that cancels leaves rounding noise. A contribution below this fraction of u is shown as zero.
_ROUNDING_NOISE = 1e-10
DECISION_STYLES = {"accept": "pass", "reject": "fail", "undecided": "warning"}


def _decimals_of_column(stored: StoredTable, column: str, numbers: Sequence[float]) -> int:
    if column in stored["readings"]:
        return decimals_in(numbers)
    precision_of_unit = _PRECISION_BY_UNIT.get(stored["units"][column], _USUAL_PRECISION)
    precision = _PRECISION_BY_COLUMN.get(column, precision_of_unit)
    if precision >= 0:
        return precision
    return places_for(max(map(abs, numbers)), -precision)


def _limits_of_column(words: Phrases, column: str) -> tuple[float | None, ...]:
    """Return the limits of a column such as `point_error`, which are those of the item's result `error`."""
    if not column.startswith("point_"):
        return ()
    result = words.results["results"].get(column.removeprefix("point_"))
    return (result.get("lower_limit"), result.get("limit")) if result else ()


def column_texts(words: Phrases, stored: StoredTable, column: str) -> list[str]:
    """Return the text of each cell of a column.

    Readings are given in full, as they were read. Calculated values have one precision down the whole column.
    """
    values = [row.get(column) for row in stored["rows"]]
    numbers = [value for value in values if isinstance(value, int | float)]
    if not numbers:
        to_words = {"direction": words.name, "point": words.user_word}.get(column, str)
        return [to_words(value) if value else "" for value in values]
    places = _decimals_of_column(stored, column, numbers)
    limits = _limits_of_column(words, column)
    return ["" if value is None else against_limits(value, places, limits)[0] for value in values]


def other_columns(stored: StoredTable, placed: Collection[str]) -> list[str]:
    """Return the columns for which a record's layout has no place. They must still be printed."""
    return [column for column in stored["units"] if column not in placed]


def _row_groups(texts: Mapping[str, Sequence[str]], row_count: int) -> list[list[int]]:
    """Return the indices of the rows of each run or flow point. `texts` has the cells of each column."""
    grouping = [texts[column] for column in _GROUPING_COLUMNS if column in texts]
    if not grouping:
        return [[index] for index in range(row_count)]
    groups = groupby(range(row_count), lambda index: [cells[index] for cells in grouping])
    return [list(indices) for _, indices in groups]


def _spanning_columns(texts: Mapping[str, Sequence[str]], group: Sequence[int]) -> set[str]:
    """Return the columns in which one cell spans all the rows of this group."""
    if len(group) > _MOST_ROWS_SPANNED:
        return set()
    spanning = set()
    for column, cells in texts.items():
        if column in _GROUP_COLUMNS and len({cells[index] for index in group}) == 1:
            spanning.add(column)
    return spanning


def readings_table(
    words: Phrases, name: str, columns: Sequence[str] | None = None, heads: Mapping[str, Cell] = {}
) -> TableBlock:
    """Return one stored table. A value that belongs to a whole run or flow point spans its rows.

    Parameters
    ----------
    name
        The table's key in `results["tables"]`.
    columns
        The columns to print, if the table has them. By default all are printed.
    heads
        The header cells that take the place of the usual ones, by column.
    """
    stored = words.results["tables"][name]
    units = stored["units"]
    if columns is None:
        columns = list(units)
    columns = [column for column in columns if column in units]
    texts = {column: column_texts(words, stored, column) for column in columns}
    rows = []
    for group in _row_groups(texts, len(stored["rows"])):
        spanning = _spanning_columns(texts, group)
        for index in group:
            cells = []
            for column in columns:
                is_number = isinstance(stored["rows"][index].get(column), int | float)
                style = "number" if is_number else "centre"
                if column not in spanning:
                    cells.append(Cell(texts[column][index], style))
                elif index == group[0]:
                    cells.append(Cell(texts[column][index], style, down=len(group)))
            rows.append(cells)
    header = [heads.get(column) or words.head(column, units[column]) for column in columns]
    return table(header, rows)


def measurement_standard(words: Phrases) -> list[Block]:
    """Return the table of the measurement standard (计量标准装置), if the job states one.

    The measurement standard is the set-up as a whole, which is examined and certified apart from its instruments.
    """
    standard = words.results.get("measurement_standard")
    if not standard:
        return []
    keys = ("measurement_standard", "range", "accuracy", "standard_certificate", "valid_until")
    row = [Cell(standard.get(key, "—")) for key in ("name", "range", "uncertainty", "certificate")]
    row.append(Cell(standard.get("valid_until", "—"), "centre"))
    return [table([words.name(key) for key in keys], [row], (2.7, 2.1, 4, 3.2, 1.4))]


def _reference_temperatures(words: Phrases) -> list[Block]:
    """Return a note for each standard whose volume is not certified at 20 °C."""
    notes: list[Block] = []
    for name, entry in words.results["equipment"].items():
        celsius = entry.get("reference_temperature", 20)
        if math.isclose(celsius, 20):
            continue
        temperature = with_unit(plain(celsius, 4), "°C")
        if math.isclose(celsius, _60_FAHRENHEIT, abs_tol=0.005):
            temperature = "60 °F" + words.in_brackets(temperature)
        notes.append(Paragraph(words.text("reference_temperature_of", standard=name, temperature=temperature), "small"))
    return notes


def equipment_table(words: Phrases) -> list[Block]:
    """Return the measurement standard, the table of standards and instruments, and the notes below it."""
    entries = words.results["equipment"]
    optional_keys = []
    for key in ("model", "serial", "range", "issuer"):
        if any(key in entry for entry in entries.values()):
            optional_keys.append(key)
    rows = [
        [
            Cell(name),
            Cell(entry.get("name") or capitalised(words.name(entry["type"]))),
            *(Cell(entry.get(key, "")) for key in optional_keys),
            Cell(words.accuracy(entry)),
            Cell(entry.get("certificate", "—")),
            Cell(entry.get("valid_until", "—"), "centre"),
        ]
        for name, entry in entries.items()
    ]
    blocks = measurement_standard(words)
    if rows:
        keys = ("identifier", "equipment_name", *optional_keys, "accuracy", "certificate", "valid_until")
        widths = [1.7, 2.5] + [1.9] * len(optional_keys) + [3.6, 2.3, 1.9]
        blocks.append(table([words.name(key) for key in keys], rows, tuple(widths)))
    return [*blocks, *_reference_temperatures(words)]


def _limit_text(words: Phrases, path: str, result: StoredResult) -> str:
    _, limits = against_limits(result["value"], places_of(result), (result.get("lower_limit"), result.get("limit")))
    if not limits:
        return ""
    if path.removeprefix("results.") in words.kind.better_than:
        relation = "< "
    elif len(limits) > 1:
        relation = "±"
    else:
        relation = "≤ "
    return with_unit(f"{relation}{limits[-1]}", result["unit"])


def _without_empty_columns(header: Sequence[str], rows: Sequence[list[Cell]], widths: Sequence[float]) -> TableBlock:
    filled = [column for column in range(len(header)) if any(row[column].text for row in rows)]
    filled_rows = []
    for row in rows:
        filled_rows.append([row[column] for column in filled])
    return table([header[column] for column in filled], filled_rows, [widths[column] for column in filled])


def results_table(words: Phrases) -> list[Block]:
    """Return the table of the results of the item as a whole, or of each bench."""
    rows = [
        [
            Cell(words.result_name(path)),
            number(value_text(result)),
            Cell(unit_text(result["unit"])),
            Cell(words.uncertainty(result)),
            Cell(_limit_text(words, path, result)),
        ]
        for path, result in stated_results(words.results)
        if not path.startswith("points.")
    ]
    if not rows:
        return [Paragraph(words.text("nothing_calculated"))]
    header = [words.name(key) for key in ("result", "value", "unit", "uncertainty", "limit")]
    return [_without_empty_columns(header, rows, (4.4, 1.7, 1.1, 4, 1.8))]


def points_table(words: Phrases) -> list[Block]:
    """Return the table of the results at each flow point, if there are any."""
    points = words.results.get("points", [])
    if not points:
        return []
    units = {}
    for name in ("flow", "k_factor", "error", "repeatability"):
        for point in points:
            if name in point:
                units[name] = point[name]["unit"]
    # A calibration states the U of every result.
    uncertain_names = ["k_factor", "error"] if words.is_calibration and "k_factor" in units else ["error"]
    rows = []
    for point in points:
        values = [value_text(point[name]) if name in point else "" for name in units]
        uncertainties = [Cell(words.uncertainty(point[name])) for name in uncertain_names]
        rows.append([*map(number, values), *uncertainties])
    heads = [words.head(name, unit) for name, unit in units.items()]
    uncertainty_heads = [words.name(f"{name}_uncertainty") for name in uncertain_names]
    widths = (1.0,) * len(units) + (3.6 / len(uncertain_names) ** 0.5,) * len(uncertain_names)
    return [table([*heads, *uncertainty_heads], rows, widths)]


def input_rows(
    words: Language,
    result: StoredResult,
    inputs: Mapping[str, StoredInput],
    names: Mapping[str, str],
    format_number: NumberFormat = compact_number,
) -> TableBlock:
    """Return a result's budget with a row for each input. `names` has the printed name of each input."""
    rows = []
    for row in result["budget"]:
        quantity = inputs[row["input"]]
        if abs(row["contribution"]) < _ROUNDING_NOISE * result["u"]:
            row = row | {"sensitivity": 0.0, "contribution": 0.0}
        rows.append(
            [
                Cell(names[row["input"]]),
                number(format_number(quantity["value"], 8)),
                number(format_number(quantity["u"])),
                Cell(unit_text(quantity["unit"]), "centre"),
                Cell(words.name(quantity["distribution"]), "centre"),
                number(format_number(row["sensitivity"])),
                number(format_number(abs(row["contribution"]))),
                number(round_half_even(row["share"], 1)),
                number(dof_text(quantity["dof"])),
            ]
        )
    keys = ("input", "value", "u", "unit", "distribution", "sensitivity", "contribution", "share", "dof")
    units = {"contribution": result["unit"], "share": "%"}
    header = [Cell(words.name(key), symbol=words.symbol(key), unit=unit_text(units.get(key, ""))) for key in keys]
    return table(header, rows, (5.6, 1.6, 1.8, 1.2, 1.7, 1.8, 1.9, 1.1, 1.0))


def instrument_rows(words: Language, result: StoredResult, format_number: NumberFormat = compact_number) -> TableBlock:
    """Return a result's budget with a row for each instrument."""
    rows = []
    for row in result["by_instrument"]:
        contribution = "" if row["instrument"] == "(correlation)" else format_number(row["contribution"])
        share = round_half_even(row["share"], 1)
        rows.append([Cell(words.instrument(row["instrument"])), number(contribution), number(share)])
    header = [
        Cell(words.name("instrument")),
        Cell(words.name("contribution"), unit=unit_text(result["unit"])),
        Cell(words.name("share"), unit="%"),
    ]
    return table(header, rows, (3, 2, 2))


def combined_uncertainty(words: Language, result: StoredResult) -> Paragraph:
    standard = with_unit(significant(result["u"]), result["unit"])
    expanded = with_unit(significant(result["U"]), result["unit"])
    return Paragraph(words.text("combined", u=standard, dof=dof_text(result["dof"]), U=expanded))


def budget_table(words: Phrases, path: str, by_instrument: bool = False, by_input: bool = True) -> list[Block]:
    """Return the budget of the result at `path`, with a table by instrument, a table by input, or both."""
    result = dict(results_by_path(words.results))[path]
    blocks: list[Block] = [Heading(words.text("budget_of", result=words.result_name(path)))]
    if result["budget"]:
        names = {row["input"]: words.input_name(row["input"]) for row in result["budget"]}
        if by_instrument:
            blocks += [Paragraph(words.text("by_instrument"), "small"), instrument_rows(words, result)]
        if by_instrument and by_input:
            blocks.append(Paragraph(words.text("by_input"), "small"))
        if by_input:
            blocks.append(input_rows(words, result, words.results["inputs"], names))
    return [*blocks, combined_uncertainty(words, result)]


def _signed_contribution(row: InstrumentRow) -> str:
    """Return a contribution with the sign of its share, which is negative for a correlation that cancels."""
    sign = "−" if row["share"] < 0 else ""
    return sign + compact_number(row["contribution"], 2)


def _instrument_label(words: Phrases, instrument: str) -> str:
    entry = words.results["equipment"].get(instrument)
    if not entry:
        return words.instrument(instrument)
    return f"{instrument} {entry.get('name') or words.name(entry['type'])}"


def _contributions_table(words: Phrases, heads: Sequence[Cell], results: Sequence[StoredResult]) -> TableBlock:
    """Return a table with a column for each result and a row for each instrument.

    A standard has one row, which includes all that the standard rests on.
    """
    contributions: dict[str, list[str]] = {}
    for column, result in enumerate(results):
        for row in result["by_instrument"]:
            texts = contributions.setdefault(row["instrument"], [""] * len(results))
            texts[column] = _signed_contribution(row)
    rows = [[Cell(_instrument_label(words, name)), *map(number, texts)] for name, texts in contributions.items()]
    rows.append([words.head("combined_u"), *(number(significant(result["u"])) for result in results)])
    rows.append([words.head("dof"), *(number(dof_text(result["dof"])) for result in results)])
    rows.append([words.head("expanded_u"), *(number(significant(result["U"])) for result in results)])
    widths = (2.2,) + (1.0,) * len(results)
    grid = table([words.head("contribution"), *heads], rows, widths)
    return grid._replace(on_one_page=len(rows) <= _MOST_ROWS_ON_ONE_PAGE)


def _budgets_side_by_side(words: Phrases, columns: Sequence[tuple[Cell, StoredResult]]) -> list[Block]:
    """Return the budgets of several results, each under its header cell, in as many tables as they need."""
    blocks: list[Block] = []
    for start in range(0, len(columns), _MOST_BUDGETS_ACROSS):
        heads, results = zip(*columns[start : start + _MOST_BUDGETS_ACROSS], strict=True)
        blocks.append(_contributions_table(words, heads, results))
    return blocks


def _errors_by_flow(words: Phrases) -> list[tuple[Cell, StoredResult]]:
    """Return the error at each flow point, with a header cell that gives the flow."""
    columns = []
    for point in words.results.get("points", []):
        flow = compact_number(point["set_flow"]["value"], 8)
        head = words.head("error", "%")._replace(text=f"{flow} {point['set_flow']['unit']}")
        columns.append((head, point["error"]))
    return columns


def points_budget(words: Phrases) -> list[Block]:
    """Return the budget of the error at each flow point, by instrument."""
    blocks = _budgets_side_by_side(words, _errors_by_flow(words))
    return [Heading(words.text("budget_by_flow")), *blocks] if blocks else []


def budget_by_standard(words: Phrases) -> list[Block]:
    """Return the budgets of the main results and of each flow point, by standard and instrument."""
    by_path = dict(results_by_path(words.results))
    columns = []
    for path in words.results["main"]:
        # A meter's error is that of one of its points, so it is not repeated.
        if path != "results.error":
            result = by_path[path]
            columns.append((Cell(words.result_name(path), unit=unit_text(result["unit"])), result))
    blocks = _budgets_side_by_side(words, columns + _errors_by_flow(words))
    return [Heading(words.text("budget_by_standard")), *blocks] if blocks else []


def _is_input_of_this_job(results: Results, name: str) -> bool:
    """Tell whether an input belongs to this job or its equipment, and not to an earlier record of the chain."""
    scope = name.partition("/")[0]
    if "@" in scope:
        return scope == results["id"]
    return results["inputs"][name]["instrument"] in results["equipment"]


def exact_inputs(words: Phrases, upstream: bool = True) -> list[Block]:
    """Return the notes that name the inputs and the readings that were taken as exact.

    With `upstream`, they also name the exact inputs of the earlier records of the traceability chain.
    """
    results = words.results
    inputs = []
    for name, quantity in results["inputs"].items():
        if quantity["u"] or name.endswith(("/mark", ".scatter")):
            continue
        if upstream or _is_input_of_this_job(results, name):
            inputs.append(words.input_name(name))
    readings = []
    for column in results["exact_readings"]:
        key = column.partition("_")[0] if "swing" in column else column
        readings.append(words.name(key))
    notes: list[Block] = []
    for key, names in (("exact_inputs", inputs), ("exact_readings", readings)):
        if names:
            notes.append(Paragraph(words.text(key, names=words.listed(dict.fromkeys(names))), "small"))
    return notes


def _percentage(probability: float) -> str:
    """Return a probability in per cent, which is never shown as certain or as impossible."""
    if probability > 0.999:
        return "> 99.9"
    if probability < 0.001:
        return "< 0.1"
    return round_half_even(100 * probability, 1)


def conformity_rows(words: Language, judged: Mapping[str, StoredResult]) -> list[Block]:
    """Return the table of how probably each result conforms. `judged` has the results by their printed names."""
    if not judged:
        return []
    rows = []
    for name, result in judged.items():
        conformity = result["conformity"]
        rows.append(
            [
                Cell(name),
                number(with_unit(value_text(result), result["unit"])),
                number(with_unit(significant(result["U"]), result["unit"])),
                number(f"{_percentage(conformity['probability'])} %"),
                number(significant(conformity["test_uncertainty_ratio"])),
                Cell(words.name(conformity["decision"]), DECISION_STYLES[conformity["decision"]]),
            ]
        )
    keys = ("result", "value", "uncertainty", "probability", "test_uncertainty_ratio", "decision")
    grid = table([words.name(key) for key in keys], rows, (3, 1.6, 1.6, 1.6, 1.6, 1.8))
    return [grid, Paragraph(words.text("conformity_note"), "small")]


def conformity_table(words: Phrases) -> list[Block]:
    """Return the table of how probably each of a job's results conforms."""
    judged = {}
    for path, result in results_by_path(words.results):
        if "conformity" in result and path != "results.error":
            judged[words.result_name(path)] = result
    return conformity_rows(words, judged)


def _has_variance(quantity: StoredInput) -> bool:
    """Tell whether the distribution from which Monte Carlo draws an input has a variance.

    A normal or Type A input is drawn from Student's t, which has no variance up to 2 degrees of freedom.
    """
    drawn_from_t = quantity["distribution"] in ("normal", "student")
    return not (drawn_from_t and quantity["u"] > 0 and (quantity["dof"] or math.inf) <= 2)


def _simulation_notes(words: Language, simulation: Simulation, has_u: bool) -> list[Block]:
    """Return the notes that say whether the simulation validates the first-order budget, and how far it is sound."""
    notes: list[Block] = []
    if simulation["validated"]:
        notes.append(Paragraph(words.text("validated")))
    else:
        notes.append(Paragraph(words.text("not_validated"), "alert"))
        low, high = simulation["symmetric"]
        first_order_low, first_order_high = simulation["first_order"]
        is_wider = high - low > first_order_high - first_order_low
        notes.append(Paragraph(words.text("wider_interval" if is_wider else "narrower_interval"), "small"))
    if not has_u:
        notes.append(Paragraph(words.text("intervals_alone"), "small"))
    if simulation["converged"] is False:
        notes.append(Paragraph(words.text("not_converged"), "alert"))
    return notes


def monte_carlo_table(
    words: Language, simulation: Simulation, result: StoredResult, inputs: Mapping[str, StoredInput]
) -> list[Block]:
    """Return the table of a result's simulation. It has a mean and u only if all the inputs have a variance."""
    unit = result["unit"]
    has_u = all(_has_variance(inputs[row["input"]]) for row in result["budget"])
    places = places_for(simulation["tolerance"], 1) if simulation["tolerance"] else 6

    def interval_text(ends: list[float]) -> str:
        low, high = ends
        return with_unit(f"[{round_half_even(low, places)}, {round_half_even(high, places)}]", unit)

    pairs = [("trials", str(simulation["trials"])), ("seed", str(simulation["seed"]))]
    if has_u:
        pairs.append(("mean", with_unit(round_half_even(simulation["mean"], places), unit)))
        pairs.append(("u", with_unit(significant(simulation["u"], 3), unit)))
    pairs += [(key, interval_text(simulation[key])) for key in ("symmetric", "shortest", "first_order")]
    pairs.append(("tolerance", with_unit(compact_number(simulation["tolerance"], 4), unit)))
    grid = fields([(words.name(key), text) for key, text in pairs], 2)
    return [grid, *_simulation_notes(words, simulation, has_u)]
