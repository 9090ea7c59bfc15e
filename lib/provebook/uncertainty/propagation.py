"""This module supplies the numbers that a model calculates with.

The same model gives a budget or Monte Carlo trials, depending on the propagation that it is handed.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from uncertainties.core import Variable

from provebook.basis.messages import say

from .inputs import Change, Input, Linked, Restated
from .number import Number, nominal, standard_deviation, total

_ROUNDING_NOISE = 1e-13  # Runs whose relative spread is no larger than this are taken as equal.


class Scenario(NamedTuple):
    """The assumptions of a what-if.

    Attributes
    ----------
    changes
        The changes to inputs, by the inputs' identifiers.
    runs
        The number of runs to assume for every Type A mean. None stands for the runs that were made.
    equations
        The user's own functions, by the equations that they replace.
    keeps_correlation
        Whether a standard keeps its correlations when its u is changed. In release 0.1.0 it did not.
    """

    changes: Mapping[str, Change] = {}
    runs: int | None = None
    equations: Mapping[Callable[..., Number], Callable[..., Number]] = {}
    keeps_correlation: bool = True


class Propagation(ABC):
    """A source of numbers for a model's inputs. Each subclass gives another kind of number.

    Attributes
    ----------
    scenario
        The what-if that is applied to the inputs.
    inputs, links
        The elementary inputs and the linked quantities that have been asked for, with the scenario applied.
    """

    def __init__(self, scenario: Scenario | None = None) -> None:
        self.scenario = scenario or Scenario()
        self.inputs: dict[str, Input] = {}
        self.links: dict[str, Linked] = {}
        self._numbers: dict[str, Number] = {}

    @abstractmethod
    def _vary(self, quantity: Input) -> Number:
        """Return the number that stands for an input that has an uncertainty."""

    def _trace(self, link: Linked, number: Number) -> Number:
        """Return the number of a linked quantity. A subclass may mark it, so that a budget can name the quantity."""
        return number

    def runs(self, observed: int) -> int:
        """Return the number of runs that the scenario assumes, or else the number that was observed."""
        return self.scenario.runs or observed

    def number(self, quantity: Input | Linked) -> Number:
        """Return the quantity as a number to calculate with. The same identifier always gives the same number."""
        if quantity.id not in self._numbers:
            if isinstance(quantity, Linked):
                self._numbers[quantity.id] = self._linked_number(quantity)
            else:
                self._numbers[quantity.id] = self._input_number(quantity)
        return self._numbers[quantity.id]

    def scatter(self, zero: Input, values: Sequence[Number], resolution: float = 0.0) -> Number:
        """Return the random error of a mean, whose uncertainty is the larger of s/√n and `resolution`.

        Parameters
        ----------
        zero
            An input of value zero that names the error, and has the distribution of the resolution.
        values
            The values of which the mean was taken.
        resolution
            The standard uncertainty that the resolution of the readings causes.
        """
        spread = standard_deviation([nominal(value) for value in values]) if len(values) > 1 else 0.0
        if spread <= _ROUNDING_NOISE * abs(nominal(values[0])):
            spread = 0.0
        n = self.runs(len(values))
        u_of_mean = spread / math.sqrt(n)
        if resolution > u_of_mean:
            return self.number(zero._replace(u=resolution, origin="resolution"))
        if len(values) < 2:
            return 0.0
        return self.number(zero._replace(u=u_of_mean, distribution="student", dof=n - 1, origin="Type A"))

    def _input_number(self, quantity: Input) -> Number:
        if change := self.scenario.changes.get(quantity.id):
            quantity = change.applied_to(quantity)
        self.inputs[quantity.id] = quantity
        return self._vary(quantity) if quantity.u else quantity.value

    def _linked_number(self, link: Linked) -> Number:
        """Return a linked quantity as its value plus one term for each input that it depends on."""
        change = self.scenario.changes.get(link.id, Change())
        changed = change.applied_to(link.as_input()) if change.given() else None
        if changed and self._becomes_independent(link, change):
            return self._input_number(changed)

        terms = []
        sensitivities = []
        for ancestor, sensitivity in link.sensitivities:
            number = self.number(ancestor)
            in_use = self.inputs[ancestor.id]
            if ancestor.id not in self.scenario.changes and in_use.u:
                # Two revisions of one job may state one input differently. It is still one error.
                sensitivity = sensitivity * (ancestor.u / in_use.u)
                ancestor = in_use
            terms.append(sensitivity * (number - ancestor.value))
            sensitivities.append((in_use, sensitivity))
        link = link._replace(value=changed.value if changed else link.value, sensitivities=tuple(sensitivities))

        if changed and (change.u is not None or link.relative):
            if not link.u:
                return self._input_number(changed)
            # Every term is scaled alike, so that the quantity keeps its correlations.
            scale = changed.u / link.u
            terms = [nominal(term) + scale * (term - nominal(term)) for term in terms]
            scaled = tuple((ancestor, scale * sensitivity) for ancestor, sensitivity in sensitivities)
            link = link._replace(sensitivities=scaled)
        self.links[link.id] = link
        return self._trace(link, total([link.value, *terms]))

    def _becomes_independent(self, link: Linked, change: Change) -> bool:
        """Tell whether the change cuts a linked quantity off from the inputs that it depends on.

        A certified quantity that is given another distribution is no longer the quantity that was certified.
        """
        if not link.in_ensemble:
            return bool(change.distribution) or (change.u is not None and not self.scenario.keeps_correlation)
        if change.distribution not in (None, "normal", "student"):
            raise ValueError(
                say("{id}: it is correlated with other inputs, which only a normal one can be", id=link.id)
            )
        return False


class FirstOrder(Propagation):
    """A propagation by the first-order law of GUM clause 5, which the package `uncertainties` carries out."""

    def _vary(self, quantity: Input) -> Number:
        return Variable(quantity.value, quantity.u, tag=quantity)

    def _trace(self, link: Linked, number: Number) -> Number:
        # A variable with no uncertainty changes nothing, but its derivative is the sensitivity to the link as a whole.
        return number + Variable(0.0, 0.0, tag=link)


def is_traceable(number: Number) -> bool:
    """Tell whether all of a number's uncertainty comes from the inputs of a propagation."""
    return all(isinstance(variable.tag, Input | Linked | Restated) for variable in getattr(number, "derivatives", ()))


Measurand = Callable[[Propagation], Number]
"""A function that calculates one result from the numbers of a propagation."""
