"""An equation's own text, typeset: in symbols, with numbers put in, and term by term."""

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
_HEAD = re.compile(r"(?P<source>.+?): (?P<symbol>\w+) in (?P<unit>\S+?)\.(\s|$)")
_CALLS = {"sqrt": r"\sqrt{{{}}}", "magnitude": r"\left\lvert {} \right\rvert"}
_OVER_A_SERIES = {"sum": r"\sum", "largest": r"\max"}
_LONGEST_SERIES = 6  # that is written out


def equation_named(name: str) -> Callable[..., Any]:
    """Return the equation that has this name, such as `jjg209.waterdraw`."""
    module, _, function = name.rpartition(".")
    if not module.startswith("provebook.regulations."):
        module = f"provebook.equations.{module}"
    found: Callable[..., Any] = getattr(import_module(module), function)
    return found


def _parts(name: str) -> tuple[str, str, str]:
    """A leading Δ, the letter and its index."""
    delta = "Delta" if name.startswith("Delta_") else ""
    letter, _, index = name.removeprefix("Delta_").partition("_")
    return delta, letter, index


def symbol_text(name: str) -> str:
    """With `_` before the index, as a cell's symbol has it."""
    delta, letter, index = (_GREEK.get(each, each) for each in _parts(name))
    return f"{delta}{letter}_{index}" if index else f"{delta}{letter}"


def _symbol(name: str) -> str:
    delta, letter, index = (rf"\{each} " if each in _GREEK else each for each in _parts(name))
    if index == "bar":
        return rf"\overline{{{letter}}}"
    return f"{delta}{letter}" + (f"_{{{index}}}" if index else "")


def _number(value: float, digits: int = 7) -> str:
    if not value or 1e-3 <= abs(value) < 1e7:
        return plain(value, digits)
    power = digits - 1 - places_for(value, digits)
    return rf"{plain(value / 10.0**power, digits)} \times 10^{{{power}}}"


def _is_sum(node: ast.expr) -> bool:
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)


def _terms(node: ast.expr) -> list[tuple[int, ast.expr]]:
    """Of a sum, each with its sign."""
    if isinstance(node, ast.BinOp) and _is_sum(node):
        return [*_terms(node.left), (1 if isinstance(node.op, ast.Add) else -1, node.right)]
    return [(1, node)]


def _corrections_in(node: ast.expr) -> list[tuple[int, ast.expr]]:
    """The terms of a bracket (1 + …)."""
    (_, first), *rest = _terms(node)
    return rest if isinstance(first, ast.Constant) and first.value == 1 else []


def _factors(node: ast.expr) -> Iterator[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        yield from _factors(node.left)
        yield node.right
    else:
        yield node


class _Typesetter:
    """With `values`, numbers stand for the symbols. A node in `known` is shown as the text that it maps to."""

    def __init__(self, values: Mapping[str, Any] | None = None, known: Mapping[ast.expr, str] | None = None) -> None:
        self.values, self.known = values or {}, known or {}

    def tex(self, node: ast.expr) -> str:
        match node:
            case _ if node in self.known:
                return self.known[node]
            case ast.Constant(value=int(value) | float(value)):
                return _number(value)
            case ast.Name(id=name):
                if name not in self.values:
                    return _symbol(name)
                # Large values are subtracted from each other, and so need more digits.
                return _number(self.values[name], 9 if abs(self.values[name]) >= 1 else 7)
            case ast.BinOp():
                return self._operation(node)
            case ast.Call(func=ast.Name(id="len"), args=[ast.Name(id=name)]):
                return str(len(self.values[name])) if name in self.values else "n"
            case ast.Call(func=ast.Name(id=name), args=[ast.GeneratorExp() as series]) if name in _OVER_A_SERIES:
                return self._series(name, series)
            case ast.Call(func=ast.Name(id=name), args=[argument]) if name in _CALLS:
                return _CALLS[name].format(self.tex(argument))
        raise ValueError(f"only arithmetic can be typeset, not {ast.unparse(node)}")

    def operand(self, node: ast.expr) -> str:
        text = self.tex(node)
        return rf"\left( {text} \right)" if _is_sum(node) or text.startswith("-") else text

    def _operation(self, node: ast.BinOp) -> str:
        if isinstance(node.op, ast.Div):
            return rf"\frac{{{self.tex(node.left)}}}{{{self.tex(node.right)}}}"
        if isinstance(node.op, ast.Pow):
            base = self.operand(node.left)
            base = rf"\left( {base} \right)" if base.endswith("}") and r"\times" in base else base
            return f"{{{base}}}^{{{self.tex(node.right)}}}"
        if isinstance(node.op, ast.Mult):
            right = self.operand(node.right)
            sign = r"\times" if self.values or right[0].isdigit() else r"\,"
            return f"{self.operand(node.left)} {sign} {right}"
        if _is_sum(node):
            return f"{self.tex(node.left)} {'+' if isinstance(node.op, ast.Add) else '-'} {self.operand(node.right)}"
        raise ValueError(f"only arithmetic can be typeset, not {ast.unparse(node)}")

    def _series(self, name: str, series: ast.GeneratorExp) -> str:
        member, whole = ast.unparse(series.generators[0].target), ast.unparse(series.generators[0].iter)
        if whole not in self.values or len(self.values[whole]) > _LONGEST_SERIES:
            return f"{_OVER_A_SERIES[name]} {self.operand(series.elt)}"
        each = [_Typesetter({**self.values, member: value}).operand(series.elt) for value in self.values[whole]]
        return " + ".join(each) if name == "sum" else rf"\max \left( {', '.join(each)} \right)"


@dataclass(frozen=True)
class Correction:
    """A term of a bracket (1 + …), with its sign."""

    sign: int
    term: ast.expr
    size: Callable[..., float]  # in ppm, from the equation's arguments

    def tex(self, values: Mapping[str, Any] | None = None) -> str:
        return ("-" if self.sign < 0 else "") + _Typesetter(values).operand(self.term)

    def text(self) -> str:
        written = re.sub(r"[A-Za-z]\w*", lambda name: symbol_text(name[0]).replace("_", ""), ast.unparse(self.term))
        written = written.replace(" * ", "·").replace(" / ", "/").replace(" - ", " − ")
        return f"−{written}" if self.sign < 0 else written


@dataclass(frozen=True)
class Formula:
    source: str  # the regulation, number and clause
    symbol: str
    unit: str
    expression: ast.expr
    corrections: list[Correction]

    def tex(self) -> str:
        return f"{_symbol(self.symbol)} = {_Typesetter().tex(self.expression)}"

    def substituted(self, values: Mapping[str, Any], result: float) -> str:
        """Each bracket of corrections shows their sum."""
        sums = {}
        for bracket in (each for each in _factors(self.expression) if _corrections_in(each)):
            own = [term for _, term in _corrections_in(bracket)]
            ppm = sum(each.size(**values) for each in self.corrections if each.term in own)
            sums[bracket] = rf"1 {'-' if ppm < 0 else '+'} {plain(round(abs(ppm), 3))} \times 10^{{-6}}"
        unit = self.unit.replace("m3", "m³")
        unit = {"1": "", "%": r"\ \%"}.get(unit, rf"\ \text{{{unit}}}")
        return f"{_symbol(self.symbol)} = {_Typesetter(values, sums).tex(self.expression)} = {_number(result, 8)}{unit}"


def _correction(equation: Callable[..., Any], sign: int, term: ast.expr) -> Correction:
    code = compile(ast.Expression(term), "<term>", "eval")
    return Correction(sign, term, lambda **values: 1e6 * sign * eval(code, dict(equation.__globals__), values))


@cache
def formula_of(equation: Callable[..., Any]) -> Formula:
    """Of a function whose body ends by returning arithmetic on its arguments."""
    function = ast.parse(textwrap.dedent(inspect.getsource(equation))).body[0]
    last = function.body[-1] if isinstance(function, ast.FunctionDef) else None
    if not isinstance(last, ast.Return) or last.value is None:
        raise ValueError(f"{equation.__name__} cannot be typeset: it must end by returning its formula")
    head = _HEAD.match(equation.__doc__ or "")
    corrections = [_correction(equation, *term) for each in _factors(last.value) for term in _corrections_in(each)]
    source, symbol, unit = head.group("source", "symbol", "unit") if head else (equation.__name__, "y", "1")
    return Formula(source, symbol, unit, last.value, corrections)
