"""This module shows how the results came about.

It lists the formulas that a job used, works one of them through, and gives the corrections of every row.
"""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from provebook.results.accessors import own_equations
from provebook.results.content import StatedPoint, StoredEquation
from provebook.uncertainty.rounding import plain, round_half_even

from .blocks import Block, Cell, Heading, Paragraph, TableBlock, fields, label, number, table
from .formulas import Formula, equation_named, formula_of, symbol_text
from .html import Markdown
from .numbers import compact_number, unit_text, with_unit
from .phrases import Phrases

_CIRCLED_NUMBERS = "①②③④⑤⑥⑦⑧⑨"
# This matches a symbol in a formula's plain text, such as "βp" or "t1", but not a number.
_SYMBOL = re.compile(r"[^\W\d]\w*")


def source_text(words: Phrases, formula: Formula) -> str:
    """Return a formula's source, with each word translated that the catalogue has."""
    return " ".join(words.entry("source", word) or word for word in formula.source.split(" "))


def formulas(words: Phrases) -> list[Markdown]:
    """Return a table of the formulas that a job used, in the order in which they were first used."""
    names = dict.fromkeys(use["name"] for use in words.results.get("equations", []))
    rows = []
    for name in names:
        formula = formula_of(equation_named(name))
        is_replaced = name in own_equations(words.results)
        typeset = words.text("own_function") if is_replaced else rf"$\displaystyle {formula.tex()}$"
        rows.append(f"| {source_text(words, formula)} | {typeset} | {_unit_of(formula)} |")
    header = [f"| {words.name('source_clause')} | {words.name('formula')} | {words.name('unit')} |", "|:--|:--|:-:|"]
    return [Markdown("\n".join(header + rows))] if rows else []


def _unit_of(formula: Formula) -> str:
    return "" if formula.unit == "1" else unit_text(formula.unit)


def _ppm_text(size: float) -> str:
    return round_half_even(size, 1)


def worked(words: Phrases, equation: Callable[..., Any], arguments: Mapping[str, Any]) -> Markdown:
    """Return an equation in symbols, the size of each of its corrections, and the equation with its numbers put in."""
    formula = formula_of(equation)
    call = inspect.signature(equation).bind(**arguments)
    call.apply_defaults()
    values = call.arguments
    result = equation(**arguments)
    rows = []
    for correction in formula.corrections:
        size = _ppm_text(correction.size(**values))
        rows.append(rf"| $\displaystyle {correction.tex()}$ | $\displaystyle {correction.tex(values)}$ | {size} |")
    if rows and values.get("rho_a"):
        # The air's buoyancy is not a term of a bracket, so its size comes from calculating again without air.
        without_air = equation(**values | {"rho_a": 0.0})
        size = _ppm_text(1e6 * (result / without_air - 1))
        rows.append(rf"| {words.name('air_buoyancy')} | $\rho_a = {plain(values['rho_a'], 5)}$ | {size} |")
    parts = [f"**{source_text(words, formula)}**", f"$$\n{formula.tex()}\n$$"]
    if rows:
        header = [f"| {words.name('correction_term')} | {words.name('substituted')} | ppm |", "|:--|:--|--:|"]
        parts.append("\n".join(header + rows))
    parts.append(f"$$\n{formula.substituted(values, result)}\n$$")
    return Markdown("\n\n".join(parts))


def agreement(words: Phrases, worked_out: float, stored: float, unit: str) -> Paragraph:
    """Return a paragraph that says whether a value that a notebook worked out agrees with the stored one."""
    values = {"worked": with_unit(plain(worked_out, 9), unit), "stored": with_unit(plain(stored, 9), unit)}
    if math.isclose(worked_out, stored, rel_tol=1e-9, abs_tol=1e-12):
        return Paragraph(words.text("agrees", **values))
    return Paragraph(words.text("disagrees", **values), "alert")


def _correction_point_text(words: Phrases, point: StatedPoint) -> str:
    """Word one correction of an instrument, with the reading at which it holds if that is stated."""
    text = with_unit(compact_number(point["value"], 8), point["unit"])
    if "at" in point:
        reading, unit = point["at"]
        text += words.in_brackets(with_unit(compact_number(reading, 8), unit))
    return text


def _instrument_corrections(words: Phrases) -> list[Block]:
    """Return a note for each instrument whose readings were corrected."""
    blocks: list[Block] = []
    for name, entry in words.results["equipment"].items():
        points = [_correction_point_text(words, point) for point in entry.get("correction", ())]
        if points:
            text = words.text("correction_added", instrument=name, correction=words.listed(points))
            columns = words.listed(map(words.column, entry.get("reads", ())))
            blocks.append(Paragraph(text + words.in_brackets(columns), "small"))
    return blocks


def _numbered_corrections(formula: Formula, arguments: Iterable[str]) -> str:
    """Return a formula's corrections as one text, each after its number, and with `_` before each subscript."""
    numbered = zip(_CIRCLED_NUMBERS, formula.corrections, strict=False)
    text = "   ".join(f"{mark} {correction.text()}" for mark, correction in numbered)
    with_subscript = {symbol.replace("_", ""): symbol for symbol in map(symbol_text, arguments)}
    return _SYMBOL.sub(lambda symbol: with_subscript.get(symbol[0], symbol[0]), text)


def _transposed_tables(header: list[Cell], body: list[list[Cell]], across: int) -> list[Block]:
    """Turn each row into a column. The columns are shared evenly between tables of at most `across` columns."""
    table_count = math.ceil(len(body) / across)
    width = math.ceil(len(body) / table_count)
    blocks: list[Block] = []
    for start in range(0, len(body), width):
        transposed = zip(header, *body[start : start + width], strict=True)
        rows = [[label(head), *cells] for head, *cells in transposed]
        blocks.append(TableBlock(rows, header=0))
    return blocks


def _unprinted_arguments(words: Phrases, use: StoredEquation) -> list[str]:
    """Return the arguments that vary from row to row, except those that the table of readings already prints."""
    stored = words.results["tables"][use["table"]]
    rows_by_line = dict(zip(stored["lines"], stored["rows"], strict=True))
    printed_columns = []
    for column in stored["units"]:
        printed_columns.append([rows_by_line[line].get(column) for line in use["lines"]])
    return [name for name, values in use["arguments"].items() if values not in printed_columns]


def _corrections_table(words: Phrases, use: StoredEquation, formula: Formula, across: int) -> list[Block]:
    """Return the table of each row's arguments, corrections in ppm and result."""
    shown_arguments = _unprinted_arguments(words, use)
    columns = words.results["tables"][use["table"]]["units"]
    header = [Cell(words.name("set_flow" if "set_flow" in columns else "run"))]
    header += [Cell(symbol=symbol_text(name)) for name in shown_arguments]
    header += [Cell(mark, unit="ppm") for mark in _CIRCLED_NUMBERS[: len(formula.corrections)]]
    header.append(Cell(symbol=symbol_text(formula.symbol), unit=_unit_of(formula)))
    body = []
    for index, (run, result) in enumerate(zip(use["labels"], use["values"], strict=True)):
        arguments = use["constants"] | {name: values[index] for name, values in use["arguments"].items()}
        texts = [compact_number(arguments[name], 7) for name in shown_arguments]
        texts += [_ppm_text(correction.size(**arguments)) for correction in formula.corrections]
        texts.append(compact_number(result, 8))
        body.append([Cell(run, "centre"), *map(number, texts)])
    if across:
        rows_if_transposed = len(header) * math.ceil(len(body) / across)
        if rows_if_transposed < len(body):
            return _transposed_tables(header, body, across)
    return [table(header, body)]


def _corrections_of_equation(words: Phrases, use: StoredEquation, across: int) -> list[Block]:
    """Return one equation's numbered corrections, its constants, and the table of its rows."""
    formula = formula_of(equation_named(use["name"]))
    is_for_paper = bool(across)
    title = words.table(use["table"]) + words.in_brackets(source_text(words, formula))
    legend = words.labelled(title, _numbered_corrections(formula, [*use["constants"], *use["arguments"]]))
    blocks: list[Block] = []
    if is_for_paper:
        blocks.append(Paragraph(legend, "formula"))
    else:
        blocks.append(Paragraph(legend.replace("_", ""), "small"))
    if use["table"] in ("before", "after"):
        blocks.append(Paragraph(words.text("corrected_pulses"), "small"))
    constants = [(symbol_text(name), compact_number(value, 8)) for name, value in use["constants"].items()]
    if constants and is_for_paper:
        equalities = [f"{symbol} = {value}" for symbol, value in constants]
        blocks.append(Paragraph(words.text("semicolon").join(equalities), "formula"))
    elif constants:
        blocks.append(fields([(Cell(symbol=symbol), value) for symbol, value in constants], 4))
    return [*blocks, *_corrections_table(words, use, formula, across)]


def _has_corrections_by_row(words: Phrases, use: StoredEquation) -> bool:
    """Tell whether an equation has corrections, was applied to a table's rows, and was not replaced by the user."""
    if use["table"] not in words.results["tables"]:
        return False
    formula = formula_of(equation_named(use["name"]))
    return bool(formula.corrections) and use["name"] not in own_equations(words.results)


def corrections_applied(words: Phrases, across: int = 0) -> list[Block]:
    """Return all that a checker needs, apart from the readings, to calculate any row again.

    For a printed page, `across` is the number of runs that fit side by side. The runs are then laid out side by side
    wherever that makes the table shorter.
    """
    uses = [use for use in words.results.get("equations", []) if _has_corrections_by_row(words, use)]
    blocks = _instrument_corrections(words)
    if uses:
        blocks.append(Paragraph(words.text("units_of_equations"), "small"))
    for use in uses:
        blocks += _corrections_of_equation(words, use, across)
    return [Heading(words.text("corrections_applied")), *blocks] if blocks else []
