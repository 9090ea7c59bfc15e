"""This module typesets an equation from its Python source: in symbols, with numbers put in, and term by term."""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from provebook.uncertainty.rounding import places_for, plain

_GREEK = {"alpha": "α", "beta": "β", "epsilon": "ε", "kappa": "κ", "rho": "ρ", "sigma": "σ", "Delta": "Δ"}
# This matches the start of an equation's docstring, such as "XYZ 1 (1): V in L."
_DOCSTRING_START = re.compile(r"(?P<source>.+?): (?P<symbol>\w+) in (?P<unit>\S+?)\.(\s|$)")
# This matches the name of an argument, such as "beta_p".
_ARGUMENT_NAME = re.compile(r"[A-Za-z]\w*")
_TEX_OF_FUNCTIONS = {"sqrt": r"\sqrt{{{}}}", "magnitude": r"\left\lvert {} \right\rvert"}
_TEX_OF_SERIES = {"sum": r"\sum", "largest": r"\max"}
_LONGEST_SERIES = 6  # A series with more members is not written out.


def equation_named(name: str) -> Callable[..., Any]:
    """Return the equation that has this name, such as `jjg209.waterdraw`."""
    module, _, function = name.rpartition(".")
    if not module.startswith("provebook.regulations."):
        module = f"provebook.equations.{module}"
    equation: Callable[..., Any] = getattr(import_module(module), function)
    return equation


def _split_symbol(name: str) -> tuple[str, str, str]:
    """Split a name such as `Delta_t_p` into its leading Delta, its letter and its subscript. A part may be empty."""
    delta = "Delta" if name.startswith("Delta_") else ""
    letter, _, subscript = name.removeprefix("Delta_").partition("_")
    return delta, letter, subscript


def symbol_text(name: str) -> str:
    """Return an argument's symbol as a `Cell` takes it, such as `ρ_a` for `rho_a`."""
    delta, letter, subscript = (_GREEK.get(part, part) for part in _split_symbol(name))
    return f"{delta}{letter}_{subscript}" if subscript else f"{delta}{letter}"


def _symbol_tex(name: str) -> str:
    delta, letter, subscript = (rf"\{part} " if part in _GREEK else part for part in _split_symbol(name))
    if subscript == "bar":
        return rf"\overline{{{letter}}}"
    if subscript:
        return f"{delta}{letter}_{{{subscript}}}"
    return f"{delta}{letter}"


def _number_tex(value: float, digits: int = 7) -> str:
    if not value or 1e-3 <= abs(value) < 1e7:
        return plain(value, digits)
    power = digits - 1 - places_for(value, digits)
    return rf"{plain(value / 10.0**power, digits)} \times 10^{{{power}}}"


def _is_sum(node: ast.expr) -> bool:
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)


def _terms(node: ast.expr) -> list[tuple[int, ast.expr]]:
    """Return the terms of a sum, each with its sign. Any other expression is one term."""
    if isinstance(node, ast.BinOp) and _is_sum(node):
        sign = 1 if isinstance(node.op, ast.Add) else -1
        return [*_terms(node.left), (sign, node.right)]
    return [(1, node)]


def _corrections_in(node: ast.expr) -> list[tuple[int, ast.expr]]:
    """Return the signed terms after the 1 of a bracket (1 + …), or nothing for any other expression."""
    (_, first), *rest = _terms(node)
    return rest if isinstance(first, ast.Constant) and first.value == 1 else []


def _factors(node: ast.expr) -> Iterator[ast.expr]:
    """Yield the factors of a product. Any other expression is one factor."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        yield from _factors(node.left)
        yield node.right
    else:
        yield node


class _Typesetter:
    """A converter from arithmetic expressions to TeX.

    Parameters
    ----------
    values
        The numbers that take the place of the symbols, by name.
    replacements
        The TeX that is shown in place of these parts of the expression.
    """

    def __init__(
        self, values: Mapping[str, Any] | None = None, replacements: Mapping[ast.expr, str] | None = None
    ) -> None:
        self.values = values or {}
        self.replacements = replacements or {}

    def tex(self, node: ast.expr) -> str:
        if node in self.replacements:
            return self.replacements[node]
        match node:
            case ast.Constant(value=int(value) | float(value)):
                return _number_tex(value)
            case ast.Name(id=name):
                if name not in self.values:
                    return _symbol_tex(name)
                # Large values are subtracted from each other, and so need more digits.
                digits = 9 if abs(self.values[name]) >= 1 else 7
                return _number_tex(self.values[name], digits)
            case ast.BinOp():
                return self._operation(node)
            case ast.Call(func=ast.Name(id="len"), args=[ast.Name(id=name)]):
                return str(len(self.values[name])) if name in self.values else "n"
            case ast.Call(func=ast.Name(id=name), args=[ast.GeneratorExp() as series]) if name in _TEX_OF_SERIES:
                return self._series(name, series)
            case ast.Call(func=ast.Name(id=name), args=[argument]) if name in _TEX_OF_FUNCTIONS:
                return _TEX_OF_FUNCTIONS[name].format(self.tex(argument))
        raise ValueError(f"only arithmetic can be typeset, not {ast.unparse(node)}")

    def operand(self, node: ast.expr) -> str:
        """Return an expression's TeX, in brackets if it is a sum or is negative."""
        text = self.tex(node)
        return rf"\left( {text} \right)" if _is_sum(node) or text.startswith("-") else text

    def _operation(self, node: ast.BinOp) -> str:
        if isinstance(node.op, ast.Div):
            return rf"\frac{{{self.tex(node.left)}}}{{{self.tex(node.right)}}}"
        if isinstance(node.op, ast.Pow):
            base = self.operand(node.left)
            has_power_of_ten = base.endswith("}") and r"\times" in base
            if has_power_of_ten:
                base = rf"\left( {base} \right)"
            return f"{{{base}}}^{{{self.tex(node.right)}}}"
        if isinstance(node.op, ast.Mult):
            right = self.operand(node.right)
            sign = r"\times" if self.values or right[0].isdigit() else r"\,"
            return f"{self.operand(node.left)} {sign} {right}"
        if _is_sum(node):
            sign = "+" if isinstance(node.op, ast.Add) else "-"
            return f"{self.tex(node.left)} {sign} {self.operand(node.right)}"
        raise ValueError(f"only arithmetic can be typeset, not {ast.unparse(node)}")

    def _series(self, function: str, series: ast.GeneratorExp) -> str:
        """Typeset a call such as `sum(x for x in xs)`. A short series of known values is written out."""
        loop = series.generators[0]
        variable = ast.unparse(loop.target)
        sequence = ast.unparse(loop.iter)
        if sequence not in self.values or len(self.values[sequence]) > _LONGEST_SERIES:
            return f"{_TEX_OF_SERIES[function]} {self.operand(series.elt)}"
        terms = [_Typesetter({**self.values, variable: value}).operand(series.elt) for value in self.values[sequence]]
        if function == "sum":
            return " + ".join(terms)
        return rf"\max \left( {', '.join(terms)} \right)"


@dataclass(frozen=True)
class Correction:
    """A term of a bracket (1 + …), with its sign."""

    sign: int
    term: ast.expr
    size: Callable[..., float]  # It takes the equation's arguments, and returns the correction in ppm.

    def tex(self, values: Mapping[str, Any] | None = None) -> str:
        """Return the term as TeX, in symbols or else with these values put in."""
        term = _Typesetter(values).operand(self.term)
        return f"-{term}" if self.sign < 0 else term

    def text(self) -> str:
        """Return the term as plain text, in which nothing marks the subscripts."""
        term = _ARGUMENT_NAME.sub(lambda name: symbol_text(name[0]).replace("_", ""), ast.unparse(self.term))
        term = term.replace(" * ", "·").replace(" / ", "/").replace(" - ", " − ")
        return f"−{term}" if self.sign < 0 else term


@dataclass(frozen=True)
class Formula:
    """An equation, taken apart for typesetting."""

    source: str  # This names the regulation, the equation's number and the clause.
    symbol: str
    unit: str
    expression: ast.expr
    corrections: list[Correction]

    def tex(self) -> str:
        """Return the equation as TeX, in symbols."""
        return f"{_symbol_tex(self.symbol)} = {_Typesetter().tex(self.expression)}"

    def substituted(self, values: Mapping[str, Any], result: float) -> str:
        """Return the equation as TeX, with its values and its result. A bracket of corrections shows their sum."""
        summed_brackets = {}
        for factor in _factors(self.expression):
            terms = [term for _, term in _corrections_in(factor)]
            if terms:
                ppm = sum(correction.size(**values) for correction in self.corrections if correction.term in terms)
                sign = "-" if ppm < 0 else "+"
                summed_brackets[factor] = rf"1 {sign} {plain(round(abs(ppm), 3))} \times 10^{{-6}}"
        expression = _Typesetter(values, summed_brackets).tex(self.expression)
        return f"{_symbol_tex(self.symbol)} = {expression} = {_number_tex(result, 8)}{_unit_tex(self.unit)}"


def _unit_tex(unit: str) -> str:
    if unit == "1":
        return ""
    if unit == "%":
        return r"\ \%"
    unit = unit.replace("m3", "m³")
    return rf"\ \text{{{unit}}}"


def _correction(equation: Callable[..., Any], sign: int, term: ast.expr) -> Correction:
    code = compile(ast.Expression(term), "<term>", "eval")

    def size_in_ppm(**values: Any) -> Any:
        return 1e6 * sign * eval(code, dict(equation.__globals__), values)

    return Correction(sign, term, size_in_ppm)


@cache
def formula_of(equation: Callable[..., Any]) -> Formula:
    """Return the formula of a function whose body ends by returning arithmetic on its arguments."""
    function = ast.parse(textwrap.dedent(inspect.getsource(equation))).body[0]
    last_statement = function.body[-1] if isinstance(function, ast.FunctionDef) else None
    if not isinstance(last_statement, ast.Return) or last_statement.value is None:
        raise ValueError(f"{equation.__name__} cannot be typeset: it must end by returning its formula")
    expression = last_statement.value
    corrections = []
    for factor in _factors(expression):
        corrections += [_correction(equation, sign, term) for sign, term in _corrections_in(factor)]
    described = _DOCSTRING_START.match(equation.__doc__ or "")
    if not described:
        return Formula(equation.__name__, "y", "1", expression, corrections)
    return Formula(described["source"], described["symbol"], described["unit"], expression, corrections)
