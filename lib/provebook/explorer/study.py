"""Questions about one result's uncertainty."""

import math
import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from provebook.analysis.calculation import Calculation
from provebook.archive.opening import locate_job, open_job_or_record
from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say, user_language
from provebook.reports.language import Language
from provebook.uncertainty import Budget, Conformity, Input, Model, MonteCarlo, conformity
from provebook.uncertainty.budget import COVERAGE
from provebook.uncertainty.inputs import Change, absolute, is_relative, standard_uncertainty
from provebook.uncertainty.propagation import Scenario

from .export import write_budget
from .subjects import Evaluated, JobResult, OwnModel

if TYPE_CHECKING:
    import pandas as pd


def bounded_shape(quantity: Input) -> str:
    """The distribution that a permissible error on this input is taken with. A bounded one keeps its shape."""
    return "rectangular" if quantity.distribution in ("normal", "student") else quantity.distribution


class Allowance(NamedTuple):
    """A reverse budget's answer."""

    u: float | None  # the largest standard uncertainty allowed; None if none would suffice; infinite if any does
    floor: float  # U with this input exact
    target: float

    def __str__(self) -> str:
        if self.u is None:
            return say(
                "No value would suffice: with this input exact, U is still {floor:.3g}, above {target:.3g}.",
                floor=self.floor,
                target=self.target,
            )
        if self.u == math.inf:
            return say("U stays within {target:.3g} whatever its uncertainty.", target=self.target)
        return say(
            "For U of at most {target:.3g}, its standard uncertainty may be up to {u:.3g}.",
            target=self.target,
            u=self.u,
        )


class Study:
    """One result under one scenario. A what-if gives a new Study and leaves this one as it is.

    Inputs are named as in `inputs`; a job's own may go by their key alone, as `equipment.TH-1.error`.
    `subject`, `scenario` and `evaluated` are for the widgets, and no part of the public interface.
    """

    def __init__(self, subject: JobResult | OwnModel, scenario: Scenario | None = None) -> None:
        self.subject, self.scenario = subject, scenario or Scenario()

    @classmethod
    def of_job(
        cls, job: str | os.PathLike[str], result: str | None = None, overrides: Mapping[str, Any] | None = None
    ) -> "Study":
        """A job file or stored record. `result` is a path such as `points.0.error`; by default the main result."""
        return cls(JobResult.of(Calculation(open_job_or_record(locate_job(job), overrides)), result))

    @classmethod
    def of_model(
        cls, model: Model, *, lower: float | None = None, upper: float | None = None, target: float | None = None
    ) -> "Study":
        """`lower` and `upper` are the result's tolerance limits, and `target` the U aimed at."""
        return cls(OwnModel(model, lower, upper, target))

    @cached_property
    def evaluated(self) -> Evaluated:
        return self.subject.evaluate(self.scenario)

    @property
    def budget(self) -> Budget:
        return self.evaluated.budget

    @property
    def inputs(self) -> dict[str, Input]:
        """Every input, the exact ones too, down the traceability chain."""
        return self.evaluated.inputs

    @property
    def verdict(self) -> str | None:
        """The regulation's, for the whole job. A model of one's own has none."""
        return self.evaluated.verdict

    @property
    def reasons(self) -> list[str]:
        """Why the verdict is a fail or invalid, each led by its clause."""
        return self.evaluated.reasons(Language(user_language()))

    @property
    def conformity(self) -> Conformity | None:
        """None for a result without limits or without uncertainty."""
        budget, lower, upper = self.budget, self.evaluated.lower, self.evaluated.upper
        return (
            conformity(budget.value, budget.u, lower, upper, budget.dof)
            if budget.u and (lower, upper) != (None, None)
            else None
        )

    def _input(self, name: str) -> Input:
        identifier = self.subject.identifier(name)
        if identifier not in self.inputs:
            known = [each.removeprefix(self.subject.identifier("")) for each in self.inputs]
            raise BadInput(say("no input '{name}'{hint}", name=name, hint=suggestion(name, known)))
        return self.inputs[identifier]

    def _changed(self, name: str, change: Change) -> Scenario:
        quantity = self._input(name)
        changed = change.applied_to(quantity)  # This also refuses what cannot be.
        earlier = self.scenario.changes.get(quantity.id, Change())
        if earlier.relative and change.u is None:
            change = change._replace(u=changed.u, relative=True)
        merged = earlier.followed_by(change)
        return self.scenario._replace(changes={**self.scenario.changes, quantity.id: merged})

    def what_if(
        self,
        name: str,
        *,
        value: float | None = None,
        u: float | str | None = None,
        U: float | str | None = None,
        k: float | None = None,
        mpe: float | str | None = None,
        distribution: str | None = None,
    ) -> "Study":
        """Change an input's value, uncertainty or distribution, in the unit that `inputs` shows. Its correlations stay.

        The uncertainty is `u`, or `U` with `k` (by default 2), or the half-width `mpe`; each may be as `"0.025 %"`.
        A value alone keeps the stated uncertainty, and a relative one follows it. `u=0` makes the input exact.
        """
        quantity = self._input(name)
        relative = is_relative(quantity.unit, u, U, mpe) or None
        u, U, mpe = (absolute(each, quantity.value if value is None else value, quantity.unit) for each in (u, U, mpe))
        if (U, k, mpe) != (None, None, None):
            if U is not None and k is None:
                k = 2
            if mpe is not None:
                distribution = distribution or bounded_shape(quantity)
            u, shape = standard_uncertainty(
                u, U, k, mpe, distribution, quantity.beta if quantity.distribution == "trapezoidal" else None
            )
            # A standard from a record, or a correlated input, stays normal, which keeps its correlations.
            if quantity.id not in self.evaluated.linked:
                distribution = shape
        return Study(self.subject, self._changed(name, Change(value, u, distribution, relative)))

    def with_runs(self, runs: int | None) -> "Study":
        """Assume this many runs with the same scatter; None for as many as were made."""
        if runs is not None and not 2 <= runs <= 1000:
            raise ValueError(say("runs must be from 2 to 1000, not {runs}", runs=runs))
        return Study(self.subject, self.scenario._replace(runs=runs))

    def sweep(self, name: str, values: Iterable[float], of: Literal["u", "value"] = "u") -> "pd.DataFrame":
        """The result and its U as one input's standard uncertainty, or its value, goes through `values`."""
        import pandas as pd

        if of not in ("u", "value"):
            raise ValueError(say("of must be 'u' or 'value', not {of!r}", of=of))
        steps = [float(each) for each in values]
        budgets = [
            self.subject.budget(self._changed(name, Change(u=each) if of == "u" else Change(value=each)))
            for each in steps
        ]
        return pd.DataFrame(
            {"result": [each.value for each in budgets], "U": [each.U for each in budgets]}, pd.Index(steps, name=of)
        )

    def reverse_budget(self, name: str, target: float | None = None) -> Allowance:
        """The largest standard uncertainty that an input may have for U to meet `target`, by default the class's."""
        goal = self.evaluated.target if target is None else target
        if goal is None or not goal > 0:
            raise ValueError(say("give a target U above zero; this result has no class that sets one"))

        def expanded(u: float) -> float:
            return self.subject.budget(self._changed(name, Change(u=u))).U

        floor, u = expanded(0.0), self._input(name).u or 1.0
        if abs(expanded(2 * u) - floor) <= 1e-12 * floor:  # too small to show its effect, if it has any
            u *= 1e6
        for _ in range(3):  # U² = floor² + b·u + c·u², so the first step lands; the others take out rounding
            once, twice = expanded(u) ** 2 - floor**2, expanded(2 * u) ** 2 - floor**2
            c, b = (twice - 2 * once) / (2 * u**2), (4 * once - twice) / (2 * u)  # b comes from correlations
            if c * u**2 <= 1e-14 * floor**2:
                return Allowance(math.inf if floor <= goal else None, floor, goal)
            discriminant = b**2 + 4 * c * (goal**2 - floor**2)
            if discriminant < 0 or (u := (math.sqrt(discriminant) - b) / (2 * c)) <= 0:
                return Allowance(None if floor > goal else 0.0, floor, goal)
        return Allowance(u * (1 - 1e-9), floor, goal)

    def monte_carlo(
        self, trials: int | None = None, *, seed: int = 1, digits: int = 2, coverage: float = COVERAGE
    ) -> MonteCarlo:
        """Propagate the distributions (JCGM 101), with an adaptive number of trials unless one is given."""
        return self.subject.monte_carlo(self.scenario, trials=trials, seed=seed, digits=digits, coverage=coverage)

    def export(self, path: str | os.PathLike[str], language: str = "zh") -> Path:
        """Write the budget as a spreadsheet, `.xlsx`, which must not exist."""
        return write_budget(Path(path), Language(language), self.subject, self.scenario, self.evaluated)

    def _job(self) -> JobResult:
        if not isinstance(self.subject, JobResult):
            raise ValueError(say("only a job's scenario can be saved"))
        return self.subject

    @property
    def overrides(self) -> dict[str, Any]:
        """The scenario, for a procedure notebook's `overrides` or for `calculate`."""
        return self._job().verification.overrides | {"what_if": self._job().what_if_section(self.scenario)}

    def save_job(self, name: str) -> Path:
        """Write the scenario as `params/NAME.yaml`, which must not exist."""
        return self._job().save(self.scenario, name)
