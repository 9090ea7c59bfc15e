"""This module works out the first-order uncertainty budget of one result."""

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
# Rounding noise in the scatter of identical runs would show as a huge finite number of degrees of freedom.
# So a Welch–Satterthwaite sum up to this size counts as zero.
_NEGLIGIBLE_WEIGHT = 1e-12
_NEGLIGIBLE_CORRELATION = 1e-9  # A correlation up to this share of the variance gets no row.


class Component(NamedTuple):
    """One input's line in a budget."""

    input: Input
    sensitivity: float
    contribution: float  # This is the sensitivity times the input's u, with its sign.


class Share(NamedTuple):
    """The part of a result's variance that comes from one instrument, or from correlation."""

    name: str
    variance: float  # It is negative for a correlation that cancels errors.


class NoDerivative(ValueError):
    """The model has no derivative at the estimates, so first order cannot give its uncertainty."""


def student_t(dof: float, coverage: float = COVERAGE) -> float:
    """Return the coverage factor for these degrees of freedom and this coverage probability (GUM G.3)."""
    from scipy.special import stdtrit  # SciPy is slow to import, and u alone does not need it.

    if not 0.5 <= coverage < 1:
        raise ValueError(
            say("a coverage probability must be from 0.5 to below 1, such as 0.99, not {coverage}", coverage=coverage)
        )
    return float(stdtrit(dof, (1 + coverage) / 2))


def uncertainty_of(number: Number) -> float:
    """Return the standard uncertainty of an uncertain number, or zero for any other kind of number."""
    if not isinstance(number, UFloat):
        return 0.0
    return math.hypot(*(slope * variable.std_dev for variable, slope in number.derivatives.items()))


def _linked_variance(links: Iterable[tuple[Linked, float]]) -> float:
    """Return the variance that linked quantities cause together. Each comes with the result's sensitivity to it."""
    contributions: dict[str, float] = defaultdict(float)
    for link, slope in links:
        for ancestor, sensitivity in link.sensitivities:
            contributions[ancestor.id] += slope * sensitivity * ancestor.u
    return math.fsum(contribution**2 for contribution in contributions.values())


def _sensitivities(number: Number) -> tuple[dict[Input, float], list[tuple[Linked, float]]]:
    """Return a result's derivatives by its elementary inputs, and by its linked quantities as wholes."""
    if not isinstance(number, UFloat):
        return {}, []
    slopes: dict[Input, float] = defaultdict(float)  # Slopes add up, since a variable's copy is still the same input.
    links: list[tuple[Linked, float]] = []
    restated: dict[Restated, float] = defaultdict(float)
    for variable, slope in number.derivatives.items():
        tag = variable.tag
        if isinstance(tag, Linked):
            links.append((tag, slope))
        elif isinstance(tag, Restated):
            restated[tag] += slope
        elif isinstance(tag, Input):
            slopes[tag] += slope
        else:  # The user made this variable with `ufloat`.
            name = f"{tag or 'input'} #{len(slopes) + 1}"
            slopes[Input(name, variable.nominal_value, variable.std_dev)] += slope
    for (quantity, original), slope in restated.items():
        if original in slopes and math.isclose(slopes[original] * original.u, slope * quantity.u):
            del slopes[original]  # The result has this error only as it was restated.
            slopes[quantity] = slope
    return slopes, links


class Budget:
    """The first-order uncertainty of a result, and what each input contributes to it.

    `Model.budget` and `Analysis.budget` return a budget. Make one yourself for anything that you have calculated from
    uncertain numbers. A budget prints as the rounded value with its expanded uncertainty.

    Parameters
    ----------
    number : uncertain number or float
        The result, such as the difference of two numbers from `Analysis.number`. A float has no uncertainty.
    unit : str, optional
        The unit of the result, which is only a label.

    Attributes
    ----------
    value : float
        The best estimate, in `unit`.
    u : float
        The combined standard uncertainty, in `unit`.
    k : int
        The coverage factor of `U`, which is always 2.
    unit : str
        The unit of the result.

    Raises
    ------
    ValueError
        If the result is not finite, or has no derivative by one of its inputs.

    References
    ----------
    JCGM 100 (the GUM), clauses 5 and 6.

    Examples
    --------
    >>> from uncertainties import ufloat
    >>> budget = Budget(ufloat(100, 0.3) + ufloat(50, 0.4), "L")
    >>> budget
    150.0 L, U = 1.0 L (k = 2)
    >>> budget.u
    0.5
    """

    k = 2

    def __init__(self, number: Number, unit: str = "") -> None:
        self.value = nominal(number)
        self.unit = unit
        if not math.isfinite(self.value):
            raise ValueError(say("the model gives {value} at the inputs' estimates", value=self.value))
        slopes, self._links = _sensitivities(number)
        self.components = [Component(quantity, slope, slope * quantity.u) for quantity, slope in slopes.items()]
        if not all(map(math.isfinite, slopes.values())):
            names = [quantity.id for quantity, slope, _ in self.stated_components() if not math.isfinite(slope)]
            raise NoDerivative(
                say(
                    "the model has no derivative by {names} at the estimates, as a square root has none at zero; "
                    "first order cannot give its uncertainty, but Monte Carlo can",
                    names=", ".join(names),
                )
            )
        self.components.sort(key=lambda component: (-abs(component.contribution), component.input.id))
        self.u = math.hypot(*(component.contribution for component in self.components))

    def __str__(self) -> str:
        value, expanded = round_result(self.value, self.U)
        unit = f" {self.unit}".rstrip()
        return f"{value}{unit}, U = {expanded}{unit} (k = {self.k})"

    __repr__ = __str__

    @property
    def U(self) -> float:
        """The expanded uncertainty for k = 2, in the result's unit."""
        return self.k * self.u

    @property
    def U95(self) -> float:
        """The expanded uncertainty for 95 % coverage, by Student's t with `dof`, in the result's unit."""
        return self.expanded(COVERAGE)

    def expanded(self, coverage: float) -> float:
        """Return the expanded uncertainty for a coverage probability, by Student's t with `dof`.

        Parameters
        ----------
        coverage : float
            The coverage probability, from 0.5 to below 1.

        Returns
        -------
        float
            The expanded uncertainty, in the result's unit.

        Raises
        ------
        ValueError
            If `coverage` is out of range.

        References
        ----------
        JCGM 100 (the GUM), G.3 and G.4.

        Examples
        --------
        GUM table G.2 gives t = 2.92 for 99 % and 16 degrees of freedom.

        >>> from provebook.uncertainty import Model, stated
        >>> budget = Model(lambda x: x, stated("x", 0, u=1, dof=16)).budget()
        >>> round(budget.expanded(0.99), 2)
        2.92
        """
        return student_t(self.dof, coverage) * self.u

    @cached_property
    def dof(self) -> float:
        """The effective degrees of freedom of `u`, which may be fractional or infinite.

        References
        ----------
        The Welch–Satterthwaite formula is GUM (G.2b). Inputs that were estimated from one set of observations count
        as one term, as in Willink, Metrologia 44 (2007) 340.
        """
        shares: dict[tuple[str, float], float] = defaultdict(float)
        for quantity, _, contribution in self.components:
            if quantity.dof < math.inf and self.u:
                group = quantity.ensemble or quantity.id
                shares[group, quantity.dof] += (contribution / self.u) ** 2
        weight = math.fsum(share**2 / dof for (_, dof), share in shares.items())
        return 1 / weight if weight > _NEGLIGIBLE_WEIGHT else math.inf

    def share(self, variance: float) -> float:
        """Return a variance as a percentage of the result's variance.

        Parameters
        ----------
        variance : float
            A variance, such as the square of an input's contribution, in the square of the result's unit.

        Returns
        -------
        float
            The share, in %. It is zero if the result has no uncertainty.

        Examples
        --------
        >>> from uncertainties import ufloat
        >>> Budget(ufloat(10, 2)).share(1)
        25.0
        """
        return 100 * variance / self.u**2 if self.u**2 else 0.0

    def correlation(self, other: "Budget") -> float:
        """Return the correlation coefficient with another result, from the inputs that both results depend on.

        Parameters
        ----------
        other : Budget
            The budget of the other result.

        Returns
        -------
        float
            The coefficient, from −1 to 1. It is zero if either result has no uncertainty.

        Examples
        --------
        The sum has u = 0.5, of which 0.3 comes from `a`.

        >>> from provebook.uncertainty import Model, stated
        >>> a, b = stated("a", 100, u=0.3), stated("b", 50, u=0.4)
        >>> total = Model(lambda a, b: a + b, a, b).budget()
        >>> round(total.correlation(Model(lambda a: a, a).budget()), 6)
        0.6
        """
        other_contributions = _contributions_by_error(other)
        contributions = _contributions_by_error(self)
        covariance = math.fsum(contributions[name] * other_contributions.get(name, 0.0) for name in contributions)
        return covariance / (self.u * other.u) if self.u and other.u else 0.0

    def by_instrument(self) -> list[Share]:
        """Return the variance that each instrument causes, largest first.

        A linked standard counts as a whole. If linked standards have common ancestors, a last share holds the variance
        that their correlation adds.
        """
        inherited: set[str] = set()
        standards: dict[str, list[tuple[Linked, float]]] = defaultdict(list)
        for link, slope in self._links:
            inherited.update(ancestor.id for ancestor, _ in link.sensitivities)
            standards[link.instrument or link.id].append((link, slope))

        variances: dict[str, float] = defaultdict(float)
        for quantity, _, contribution in self.components:
            if quantity.id not in inherited:
                variances[quantity.instrument or quantity.id] += contribution**2
        for name, links in standards.items():
            variances[name] += _linked_variance(links)

        shares = [Share(name, variance) for name, variance in variances.items()]
        shares.sort(key=lambda share: (-share.variance, share.name))
        uncorrelated = math.fsum(variances.values())
        from_correlation = self.u**2 - uncorrelated
        if abs(from_correlation) > _NEGLIGIBLE_CORRELATION * uncorrelated:
            shares.append(Share(CORRELATION, from_correlation))
        return shares

    def table(self, by: Literal["input", "instrument"] = "input") -> "pd.DataFrame":
        """Return the budget as a table, with the largest contribution first.

        Parameters
        ----------
        by : {"input", "instrument"}, default "input"
            Whether a row stands for one input, or for all the inputs of one instrument.

        Returns
        -------
        pandas.DataFrame
            The column `contribution` is in the result's unit, and `share` is in % of the result's variance. A table by
            input also has `value`, `unit`, `u`, `distribution`, `sensitivity`, `dof` and `origin`. If correlations add
            or remove variance, a last row `(correlation)` has their share.

        Raises
        ------
        ValueError
            If `by` is anything else.

        Examples
        --------
        >>> from provebook.uncertainty import Model, stated
        >>> budget = Model(lambda a, b: a + b, stated("a", 100, u=0.3), stated("b", 50, u=0.4)).budget()
        >>> budget.table()["share"].round().to_dict()
        {'b': 64.0, 'a': 36.0}
        """
        import pandas as pd

        if by == "instrument":
            groups = [(name, math.sqrt(abs(variance)), self.share(variance)) for name, variance in self.by_instrument()]
            return pd.DataFrame(groups, columns=["instrument", "contribution", "share"]).set_index("instrument")
        if by != "input":
            raise ValueError(say("by must be 'input' or 'instrument', not {by!r}", by=by))
        components = self.stated_components()
        rows: list[dict[str, object]] = []
        for quantity, sensitivity, contribution in components:
            rows.append(
                {
                    "input": quantity.id,
                    **quantity._asdict(),
                    "sensitivity": sensitivity,
                    "contribution": abs(contribution),
                    "share": self.share(contribution**2),
                }
            )
        if any(component.input.ensemble for component in self.components):
            from_correlation = self.u**2 - math.fsum(component.contribution**2 for component in components)
            rows.append({"input": CORRELATION, "share": self.share(from_correlation)})
        columns = ["input", "value", "unit", "u", "distribution", "sensitivity", "contribution", "share", "dof"]
        return pd.DataFrame(rows, columns=[*columns, "origin"]).set_index("input")

    def stated_components(self) -> list[Component]:
        """Return the components with correlated inputs as they were stated, largest first.

        In `components`, such inputs are replaced by the independent factors behind them.
        """
        components = [component for component in self.components if not component.input.ensemble]
        for link, slope in self._links:
            if link.in_ensemble:
                components.append(Component(link.as_input(), slope, slope * link.u))
        return sorted(components, key=lambda component: -abs(component.contribution))


def _contributions_by_error(budget: Budget) -> dict[str, float]:
    """Return each input's signed contribution, by the name that its error has in every job."""
    names = error_names([component.input for component in budget.components])
    return {names[component.input.id]: component.contribution for component in budget.components}
