"""Where a model gets its numbers from. One model, handed different propagations, gives a budget or trials."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from uncertainties.core import Variable

from provebook.basis.messages import say

from .inputs import Change, Input, Linked, Restated
from .number import Number, nominal, standard_deviation, total


class Scenario(NamedTuple):
    """What is to be assumed otherwise than it was."""

    changes: Mapping[str, Change] = {}  # to inputs, by identifier
    runs: int | None = None  # for every Type A mean
    equations: Mapping[Callable[..., Number], Callable[..., Number]] = {}  # the user's own, in place of these
    keeps_correlation: bool = True  # of a standard whose u is changed; release 0.1.0 did not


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
        """The error of a mean of `values`: s/√n, or the standard uncertainty `resolution` where that is larger.

        `zero` names the error, and has the distribution of the resolution.
        """
        spread = standard_deviation([nominal(value) for value in values]) if len(values) > 1 else 0.0
        if spread <= 1e-13 * abs(nominal(values[0])):  # runs that differ by rounding noise are equal
            spread = 0.0
        n = self.runs(len(values))
        if resolution > spread / math.sqrt(n):
            return self.number(zero._replace(u=resolution, origin="resolution"))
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
        whole = change.applied_to(link.as_input()) if change.given() else None
        if whole and self._stands_alone(link, change):
            return self._input(whole)
        terms, used = [], []
        for ancestor, sensitivity in link.sensitivities:
            number, known = self.number(ancestor), self.inputs[ancestor.id]
            if ancestor.id not in self.scenario.changes and known.u:
                # Two revisions of one job may state one input differently. It is still one error.
                ancestor, sensitivity = known, sensitivity * (ancestor.u / known.u)
            terms.append(sensitivity * (number - ancestor.value))
            used.append((known, sensitivity))
        link = link._replace(value=whole.value if whole else link.value, sensitivities=tuple(used))
        if whole and (change.u is not None or link.relative):
            if not link.u:
                return self._input(whole)
            scale = whole.u / link.u  # every part alike, so that its correlations stay
            terms = [nominal(term) + scale * (term - nominal(term)) for term in terms]
            link = link._replace(sensitivities=tuple((each, scale * slope) for each, slope in used))
        self.links[link.id] = link
        return self._trace(link, total([link.value, *terms]))

    def _stands_alone(self, link: Linked, change: Change) -> bool:
        """A certified quantity with another distribution is no longer that quantity."""
        if not link.in_ensemble:
            return bool(change.distribution) or (change.u is not None and not self.scenario.keeps_correlation)
        if change.distribution not in (None, "normal", "student"):
            raise ValueError(
                say("{id}: it is correlated with other inputs, which only a normal one can be", id=link.id)
            )
        return False


class FirstOrder(Propagation):
    """The law of propagation of uncertainty (GUM 5), carried by `uncertainties`."""

    def _vary(self, quantity: Input) -> Number:
        return Variable(quantity.value, quantity.u, tag=quantity)

    def _trace(self, link: Linked, number: Number) -> Number:
        # A variable with no uncertainty changes nothing, but its derivative is the sensitivity to the link as a whole.
        return number + Variable(0.0, 0.0, tag=link)


def is_traceable(number: Number) -> bool:
    """Whether all its uncertainty comes from a propagation's inputs."""
    return all(isinstance(variable.tag, Input | Linked | Restated) for variable in getattr(number, "derivatives", ()))


Measurand = Callable[[Propagation], Number]
