"""Applying the regulation's equations: with the user's own in their place if a trial asks, and each use on record."""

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
    label: str  # a run, a flow point or a bench
    table: str = ""
    row: int | None = None


def label_of_row(table: Table, row: Row) -> StepLabel:
    label = next((row[each] for each in ("set_flow", "run", "point", "flow") if each in row), "")
    return StepLabel(label if isinstance(label, str) else f"{label:.12g}", table.name, row.line)


class Step(NamedTuple):
    equation: Equation
    place: StepLabel
    arguments: Mapping[str, Any]
    value: Number
    replaceable: bool = True


class Steps:
    def __init__(self, propagation: Propagation) -> None:
        self.taken: list[Step] = []
        self.replaced: set[Equation] = set()
        self._own = propagation.scenario.equations
        self._recording = isinstance(propagation, FirstOrder)  # trials would fill the memory

    def apply(self, equation: Equation, place: StepLabel | None, /, **arguments: Any) -> Number:
        """Without a place it is a side calculation, and is not recorded."""
        value = self._by_own(equation, arguments) if equation in self._own else equation(**arguments)
        if place and self._recording:
            self.taken.append(Step(equation, place, arguments, value))
        return value

    def note(self, equation: Equation, place: StepLabel, /, **arguments: Any) -> None:
        """An equation that the propagation itself carries out, so that it cannot be replaced."""
        if self._recording:
            self.taken.append(Step(equation, place, arguments, equation(**arguments), replaceable=False))

    def _by_own(self, equation: Equation, arguments: Mapping[str, Any]) -> Number:
        own = self._own[equation]
        if equation not in self.replaced:
            try:
                inspect.signature(own).bind(**arguments)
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
        value = evaluate_own_function(own, arguments)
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
