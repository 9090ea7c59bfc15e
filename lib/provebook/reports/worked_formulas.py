"""How the results came about: the formulas that a job used, one of them worked through, and every row's corrections."""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from provebook.results.accessors import own_equations
from provebook.results.content import StoredEquation
from provebook.uncertainty.rounding import plain, round_half_even

from .blocks import Block, Cell, Heading, Paragraph, TableBlock, fields, label, number, table
from .formulas import Formula, equation_named, formula_of, symbol_text
from .html import Markdown
from .numbers import compact_number, unit_text, with_unit
from .phrases import Phrases

_CIRCLED = "①②③④⑤⑥⑦⑧⑨"


def _source(words: Phrases, formula: Formula) -> str:
    return " ".join(words.entry("source", word) or word for word in formula.source.split(" "))


def formulas(words: Phrases) -> list[Markdown]:
    """In the order in which they were first used."""
    rows = []
    for name in dict.fromkeys(each["name"] for each in words.results.get("equations", [])):
        formula = formula_of(equation_named(name))
        typeset = (
            words.text("own_function") if name in own_equations(words.results) else rf"$\displaystyle {formula.tex()}$"
        )
        rows.append(f"| {_source(words, formula)} | {typeset} | {_unit(formula)} |")
    header = [f"| {words.name('source_clause')} | {words.name('formula')} | {words.name('unit')} |", "|:--|:--|:-:|"]
    return [Markdown("\n".join(header + rows))] if rows else []


def _unit(formula: Formula) -> str:
    return "" if formula.unit == "1" else unit_text(formula.unit)


def _ppm(size: float) -> str:
    return round_half_even(size, 1)


def worked(words: Phrases, equation: Callable[..., Any], given: Mapping[str, Any]) -> Markdown:
    formula, call = formula_of(equation), inspect.signature(equation).bind(**given)
    call.apply_defaults()
    values, result = call.arguments, equation(**given)
    rows = [
        rf"| $\displaystyle {each.tex()}$ | $\displaystyle {each.tex(values)}$ | {_ppm(each.size(**values))} |"
        for each in formula.corrections
    ]
    if rows and values.get("rho_a"):  # the buoyancy is no term of a bracket
        size = 1e6 * (result / equation(**values | {"rho_a": 0.0}) - 1)
        rows.append(rf"| {words.name('air_buoyancy')} | $\rho_a = {plain(values['rho_a'], 5)}$ | {_ppm(size)} |")
    parts = [f"**{_source(words, formula)}**", f"$$\n{formula.tex()}\n$$"]
    if rows:
        header = [f"| {words.name('correction_term')} | {words.name('substituted')} | ppm |", "|:--|:--|--:|"]
        parts.append("\n".join(header + rows))
    return Markdown("\n\n".join([*parts, f"$$\n{formula.substituted(values, result)}\n$$"]))


def agreement(words: Phrases, worked_out: float, stored: float, unit: str) -> Paragraph:
    same = math.isclose(worked_out, stored, rel_tol=1e-9, abs_tol=1e-12)
    figures = {"worked": with_unit(plain(worked_out, 9), unit), "stored": with_unit(plain(stored, 9), unit)}
    return Paragraph(words.text("agrees" if same else "disagrees", **figures), "text" if same else "alert")


def _instrument_corrections(words: Phrases) -> list[Block]:
    blocks: list[Block] = []
    for name, entry in words.results["equipment"].items():
        points = [
            with_unit(compact_number(each["value"], 8), each["unit"])
            + words.aside(with_unit(compact_number(each["at"][0], 8), each["at"][1]) if "at" in each else "")
            for each in entry.get("correction", ())
        ]
        if points:
            said = words.text("correction_added", instrument=name, correction=words.listed(points))
            blocks.append(
                Paragraph(said + words.aside(words.listed(map(words.column, entry.get("reads", ())))), "small")
            )
    return blocks


def _terms(formula: Formula, arguments: Iterable[str]) -> str:
    """The numbered corrections, with `_` before each subscript."""
    marked = {symbol_text(name).replace("_", ""): symbol_text(name) for name in arguments}
    terms = "   ".join(f"{mark} {each.text()}" for mark, each in zip(_CIRCLED, formula.corrections, strict=False))
    return re.sub(r"[^\W\d]\w*", lambda symbol: marked.get(symbol[0], symbol[0]), terms)


def _turned(header: list[Cell], body: list[list[Cell]], across: int) -> list[Block]:
    """A column for each row, in tables of like width and at most `across` of them."""
    width = math.ceil(len(body) / math.ceil(len(body) / across))
    parts = [body[start : start + width] for start in range(0, len(body), width)]
    return [
        TableBlock([[label(head), *cells] for head, *cells in zip(header, *part, strict=True)], 0) for part in parts
    ]


def _by_row(words: Phrases, use: StoredEquation, across: int) -> list[Block]:
    """An argument that is a printed column as it stands is not printed again."""
    formula, stored = formula_of(equation_named(use["name"])), words.results["tables"][use["table"]]
    rows = dict(zip(stored["lines"], stored["rows"], strict=True))
    printed = [[rows[line].get(column) for line in use["lines"]] for column in stored["units"]]
    varying = {name: values for name, values in use["arguments"].items() if values not in printed}
    header = [Cell(words.name("set_flow" if "set_flow" in stored["units"] else "run"))]
    header += [Cell(symbol=symbol_text(name)) for name in varying]
    header += [Cell(mark, unit="ppm") for mark, _ in zip(_CIRCLED, formula.corrections, strict=False)]
    header.append(Cell(symbol=symbol_text(formula.symbol), unit=_unit(formula)))
    body = []
    for at, (run, value) in enumerate(zip(use["labels"], use["values"], strict=True)):
        given = use["constants"] | {name: values[at] for name, values in use["arguments"].items()}
        figures = [compact_number(given[name], 7) for name in varying]
        figures += [_ppm(each.size(**given)) for each in formula.corrections]
        body.append([Cell(run, "centre"), *map(number, figures), number(compact_number(value, 8))])
    title = words.table(use["table"]) + words.aside(_source(words, formula))
    terms = words.labelled(title, _terms(formula, [*use["constants"], *use["arguments"]]))
    blocks: list[Block] = [Paragraph(terms, "formula") if across else Paragraph(terms.replace("_", ""), "small")]
    if use["table"] in ("before", "after"):
        blocks.append(Paragraph(words.text("corrected_pulses"), "small"))
    constants = [(symbol_text(name), compact_number(value, 8)) for name, value in use["constants"].items()]
    if constants and across:
        blocks.append(Paragraph(words.text("semicolon").join(map(" = ".join, constants)), "formula"))
    elif constants:
        blocks.append(fields([(Cell(symbol=symbol), value) for symbol, value in constants], 4))
    if across and len(header) * math.ceil(len(body) / across) < len(body):
        return [*blocks, *_turned(header, body, across)]
    return [*blocks, table(header, body)]


def corrections_applied(words: Phrases, across: int = 0) -> list[Block]:
    """With the readings, all that a checker needs to calculate any row again.

    For a printed page, `across` is how many runs fit side by side; they are laid out so wherever that is shorter.
    """
    uses = [
        each
        for each in words.results.get("equations", [])
        if each["table"] in words.results["tables"]
        and formula_of(equation_named(each["name"])).corrections
        and each["name"] not in own_equations(words.results)
    ]
    blocks = _instrument_corrections(words)
    if uses:
        blocks.append(Paragraph(words.text("units_of_equations"), "small"))
    blocks += [block for each in uses for block in _by_row(words, each, across)]
    return [Heading(words.text("corrections_applied")), *blocks] if blocks else []
