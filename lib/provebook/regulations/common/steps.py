"""This module applies the regulations' equations, or a user's functions in their place, and records each use."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.sheets.tables import Row, Table
from provebook.uncertainty.number import Number, nominal
from provebook.uncertainty.own_function import evaluate_own_function
from provebook.uncertainty.propagation import FirstOrder, Propagation, is_traceable

Equation = Callable[..., Number]


class StepLabel(NamedTuple):
    """What an equation was applied to."""

    label: str  # It names a run, a flow point or a bench.
    table: str = ""
    row: int | None = None


def label_of_row(table: Table, row: Row) -> StepLabel:
    """Return the label of a row, which is its set flow, run, point or flow."""
    label = next((row[column] for column in ("set_flow", "run", "point", "flow") if column in row), "")
    text = label if isinstance(label, str) else f"{label:.12g}"
    return StepLabel(text, table.name, row.line)


class Step(NamedTuple):
    """One use of an equation, with its arguments and its value."""

    equation: Equation
    place: StepLabel
    arguments: Mapping[str, Any]
    value: Number
    replaceable: bool = True


class Steps:
    """The uses of equations in one evaluation.

    Attributes
    ----------
    taken
        The recorded steps, in order.
    replaced
        The equations in whose place a user's function has been called.
    """

    def __init__(self, propagation: Propagation) -> None:
        self.taken: list[Step] = []
        self.replaced: set[Equation] = set()
        self._replacements = propagation.scenario.equations
        self._recording = isinstance(propagation, FirstOrder)  # Monte Carlo trials would fill the memory.

    def apply(self, equation: Equation, place: StepLabel | None, /, **arguments: Any) -> Number:
        """Return the value of an equation, and record the step. A side calculation has no place and is not recorded."""
        is_replaced = equation in self._replacements
        value = self._apply_replacement(equation, arguments) if is_replaced else equation(**arguments)
        if place and self._recording:
            self.taken.append(Step(equation, place, arguments, value))
        return value

    def note(self, equation: Equation, place: StepLabel, /, **arguments: Any) -> None:
        """Record an equation that the propagation itself carries out, and that therefore cannot be replaced."""
        if self._recording:
            self.taken.append(Step(equation, place, arguments, equation(**arguments), replaceable=False))

    def _apply_replacement(self, equation: Equation, arguments: Mapping[str, Any]) -> Number:
        """Return the value of the user's function for an equation, or raise `BadInput` if it cannot serve."""
        replacement = self._replacements[equation]
        if equation not in self.replaced:
            try:
                inspect.signature(replacement).bind(**arguments)
            except TypeError as error:
                raise BadInput(
                    say(
                        "equations: a function in place of {name} is given {arguments} by name ({error})",
                        name=equation.__name__,
                        arguments=", ".join(arguments),
                        error=error,
                    )
                ) from None
            self.replaced.add(equation)
        value = evaluate_own_function(replacement, arguments)
        if not math.isfinite(nominal(value)):
            raise BadInput(
                say(
                    "equations: the function in place of {name} gives {value}",
                    name=equation.__name__,
                    value=nominal(value),
                )
            )
        if not is_traceable(value):
            raise BadInput(
                say(
                    "equations: the function in place of {name} brings an uncertain number of its own; add that "
                    "term as the override `extra.NAME`",
                    name=equation.__name__,
                )
            )
        return value
