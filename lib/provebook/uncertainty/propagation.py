"""Where a model gets its numbers from. One model, handed different propagations, gives a budget or trials."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from uncertainties.core import Variable

from .inputs import Change, Input, Linked
from .number import Number, nominal, standard_deviation, total


class Scenario(NamedTuple):
    """Changes to inputs by identifier, and a number of runs to assume for every Type A mean."""

    changes: Mapping[str, Change] = {}
    runs: int | None = None


class Propagation(ABC):
    def __init__(self, scenario: Scenario | None = None) -> None:
        self.scenario = scenario or Scenario()
        self.inputs: dict[str, Input] = {}
        self.links: dict[str, Linked] = {}
        self._numbers: dict[str, Number] = {}

    @abstractmethod
    def _vary(self, quantity: Input) -> Number: ...

    def _trace(self, link: Linked, number: Number) -> Number:
        return number

    def runs(self, observed: int) -> int:
        return self.scenario.runs or observed

    def number(self, quantity: Input | Linked) -> Number:
        """The quantity as a number to calculate with: the same one each time it is asked for."""
        if quantity.id not in self._numbers:
            made = self._link(quantity) if isinstance(quantity, Linked) else self._input(quantity)
            self._numbers[quantity.id] = made
        return self._numbers[quantity.id]

    def scatter(self, zero: Input, values: Sequence[Number], resolution: float = 0.0) -> Number:
        """The error of a mean of `values`: s/√n, or the standard uncertainty `resolution` where that is larger."""
        spread = standard_deviation([nominal(value) for value in values]) if len(values) > 1 else 0.0
        spread *= spread > 1e-13 * abs(nominal(values[0]))  # runs that differ by rounding noise are equal
        n = self.runs(len(values))
        if resolution > spread / math.sqrt(n):
            return self.number(zero._replace(u=resolution, distribution="triangular", origin="resolution"))
        if len(values) < 2:
            return 0.0
        return self.number(zero._replace(u=spread / math.sqrt(n), distribution="student", dof=n - 1, origin="Type A"))

    def _input(self, quantity: Input) -> Number:
        if change := self.scenario.changes.get(quantity.id):
            quantity = change.applied_to(quantity)
        self.inputs[quantity.id] = quantity
        return self._vary(quantity) if quantity.u else quantity.value

    def _link(self, link: Linked) -> Number:
        change = self.scenario.changes.get(link.id, Change())
        if change.u is not None or change.distribution:  # no longer the certified quantity, so it stands alone
            alone = Input(link.id, link.value, link.u, link.unit, origin=link.origin, instrument=link.instrument)
            return self._input(alone)
        terms, used = [], []
        for ancestor, sensitivity in link.sensitivities:
            number, known = self.number(ancestor), self.inputs[ancestor.id]
            if ancestor.id not in self.scenario.changes and known.u:
                # Two revisions of one job may state one input differently. It is still one error.
                ancestor, sensitivity = known, sensitivity * (ancestor.u / known.u)
            terms.append(sensitivity * (number - ancestor.value))
            used.append((known, sensitivity))
        value = link.value if change.value is None else change.value
        self.links[link.id] = link._replace(value=value, sensitivities=tuple(used))
        return self._trace(self.links[link.id], total([value, *terms]))


class FirstOrder(Propagation):
    """The law of propagation of uncertainty (GUM 5), carried by `uncertainties`."""

    def _vary(self, quantity: Input) -> Number:
        return Variable(quantity.value, quantity.u, tag=quantity)

    def _trace(self, link: Linked, number: Number) -> Number:
        # A variable with no uncertainty changes nothing, but its derivative is the sensitivity to the link as a whole.
        return number + Variable(0.0, 0.0, tag=link)


Measurand = Callable[[Propagation], Number]
