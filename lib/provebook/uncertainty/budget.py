"""The first-order uncertainty budget of one result."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from uncertainties import UFloat

from provebook.basis.messages import say

from .inputs import Input, Linked, Restated
from .number import Number, nominal
from .rounding import round_result
from .shared_errors import error_names

if TYPE_CHECKING:
    import pandas as pd

CORRELATION = "(correlation)"
COVERAGE = 0.95


class Component(NamedTuple):
    input: Input
    sensitivity: float
    contribution: float  # sensitivity × u, with its sign


class Share(NamedTuple):
    name: str
    variance: float  # negative for a correlation that cancels


class NoDerivative(ValueError):
    """First order does not apply."""


def student_t(dof: float, coverage: float = COVERAGE) -> float:
    """The coverage factor (GUM G.3)."""
    from scipy.special import stdtrit  # slow to import, and not needed for u

    if not 0.5 <= coverage < 1:
        raise ValueError(
            say("a coverage probability must be from 0.5 to below 1, such as 0.99, not {coverage}", coverage=coverage)
        )
    return float(stdtrit(dof, (1 + coverage) / 2))


def uncertainty_of(number: Number) -> float:
    if not isinstance(number, UFloat):
        return 0.0
    return math.hypot(*(slope * variable.std_dev for variable, slope in number.derivatives.items()))


def _linked_variance(links: Iterable[tuple[Linked, float]]) -> float:
    parts: dict[str, float] = defaultdict(float)
    for link, outer in links:
        for ancestor, inner in link.sensitivities:
            parts[ancestor.id] += outer * inner * ancestor.u
    return math.fsum(part**2 for part in parts.values())


class Budget:
    """`value`, `u`, `dof`, `U` (k = 2) and `U95` of a result, and what each input contributes."""

    k = 2

    def __init__(self, number: Number, unit: str = "") -> None:
        self.value, self.unit = nominal(number), unit
        if not math.isfinite(self.value):
            raise ValueError(say("the model gives {value} at the inputs' estimates", value=self.value))
        slopes: dict[Input, float] = defaultdict(float)  # a copy of a variable is still the same input
        self._links: list[tuple[Linked, float]] = []
        restated: dict[Restated, float] = defaultdict(float)
        for variable, slope in number.derivatives.items() if isinstance(number, UFloat) else ():
            tag = variable.tag
            if not isinstance(tag, Input | Linked | Restated):  # the user's own ufloat
                tag = Input(f"{tag or 'input'} #{len(slopes) + 1}", variable.nominal_value, variable.std_dev)
            if isinstance(tag, Linked):
                self._links.append((tag, slope))
            elif isinstance(tag, Restated):
                restated[tag] += slope
            else:
                slopes[tag] += slope
        for (quantity, original), slope in restated.items():
            if original in slopes and math.isclose(slopes[original] * original.u, slope * quantity.u):
                del slopes[original]  # The result has this error only as it was restated.
                slopes[quantity] = slope
        self.components = [Component(each, slope, slope * each.u) for each, slope in slopes.items()]
        if not all(map(math.isfinite, slopes.values())):
            names = ", ".join(each.input.id for each in self.stated_components() if not math.isfinite(each.sensitivity))
            raise NoDerivative(
                say(
                    "the model has no derivative by {names} at the estimates, as a square root has none at zero; "
                    "first order cannot give its uncertainty, but Monte Carlo can",
                    names=names,
                )
            )
        self.components.sort(key=lambda each: (-abs(each.contribution), each.input.id))
        self.u = math.hypot(*(each.contribution for each in self.components))

    def __str__(self) -> str:
        value, expanded = round_result(self.value, self.U)
        unit = f" {self.unit}".rstrip()
        return f"{value}{unit}, U = {expanded}{unit} (k = {self.k})"

    __repr__ = __str__

    @property
    def U(self) -> float:
        return self.k * self.u

    @property
    def U95(self) -> float:
        return self.expanded(COVERAGE)

    def expanded(self, coverage: float) -> float:
        """The expanded uncertainty for this coverage probability, by Student's t with `dof`."""
        return student_t(self.dof, coverage) * self.u

    @cached_property
    def dof(self) -> float:
        """Welch–Satterthwaite (GUM G.2b). An ensemble counts as one term (Willink, Metrologia 44 (2007) 340)."""
        pooled: dict[tuple[str, float], float] = defaultdict(float)
        for each in self.components:
            if each.input.dof < math.inf and self.u:
                pooled[each.input.ensemble or each.input.id, each.input.dof] += (each.contribution / self.u) ** 2
        weight = math.fsum(share**2 / dof for (_, dof), share in pooled.items())
        # Rounding noise in the scatter of identical runs would otherwise show as some huge finite number.
        return 1 / weight if weight > 1e-12 else math.inf

    def share(self, variance: float) -> float:
        """A variance as a percentage of the result's."""
        return 100 * variance / self.u**2 if self.u**2 else 0.0

    def correlation(self, other: "Budget") -> float:
        """The correlation coefficient with another result, from the inputs that both depend on."""
        theirs = _contributions_by_error(other)
        ours = _contributions_by_error(self)
        covariance = math.fsum(contribution * theirs.get(name, 0.0) for name, contribution in ours.items())
        return covariance / (self.u * other.u) if self.u and other.u else 0.0

    def by_instrument(self) -> list[Share]:
        """Variances by instrument, a linked standard as a whole, and last what their common ancestors add."""
        inherited = {ancestor.id for link, _ in self._links for ancestor, _ in link.sensitivities}
        variances: dict[str, float] = defaultdict(float)
        for each in self.components:
            if each.input.id not in inherited:
                variances[each.input.instrument or each.input.id] += each.contribution**2
        standards: dict[str, list[tuple[Linked, float]]] = defaultdict(list)
        for link, slope in self._links:
            standards[link.instrument or link.id].append((link, slope))
        for name, links in standards.items():
            variances[name] += _linked_variance(links)
        shares = sorted((Share(*pair) for pair in variances.items()), key=lambda each: (-each.variance, each.name))
        rest = self.u**2 - math.fsum(variances.values())
        return [*shares, Share(CORRELATION, rest)] if abs(rest) > 1e-9 * math.fsum(variances.values()) else shares

    def table(self, by: Literal["input", "instrument"] = "input") -> "pd.DataFrame":
        """The budget, largest first. `contribution` is in the result's unit and `share` in % of its variance."""
        import pandas as pd

        if by == "instrument":
            groups = [(name, math.sqrt(abs(part)), self.share(part)) for name, part in self.by_instrument()]
            return pd.DataFrame(groups, columns=["instrument", "contribution", "share"]).set_index("instrument")
        if by != "input":
            raise ValueError(say("by must be 'input' or 'instrument', not {by!r}", by=by))
        listed = self.stated_components()
        rows: list[dict[str, object]] = [
            {"input": each.id, **each._asdict(), "sensitivity": slope, "contribution": abs(part)}
            | {"share": self.share(part**2)}
            for each, slope, part in listed
        ]
        if any(each.input.ensemble for each in self.components):
            rest = self.u**2 - math.fsum(each.contribution**2 for each in listed)
            rows.append({"input": CORRELATION, "share": self.share(rest)})
        columns = ["input", "value", "unit", "u", "distribution", "sensitivity", "contribution", "share", "dof"]
        return pd.DataFrame(rows, columns=[*columns, "origin"]).set_index("input")

    def stated_components(self) -> list[Component]:
        """`components`, with correlated inputs as they were stated in place of the independent factors behind them."""
        listed = [each for each in self.components if not each.input.ensemble]
        listed += [Component(link.as_input(), slope, slope * link.u) for link, slope in self._links if link.in_ensemble]
        return sorted(listed, key=lambda each: -abs(each.contribution))


def _contributions_by_error(budget: Budget) -> dict[str, float]:
    names = error_names([component.input for component in budget.components])
    return {names[component.input.id]: component.contribution for component in budget.components}
