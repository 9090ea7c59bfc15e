"""Questions about one result's uncertainty."""

import math
import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ..analysis import Analysis
from ..jobs.errors import BadInput, suggestion
from ..uncertainty import Budget, Conformity, Input, Model, MonteCarlo, conformity
from ..uncertainty.inputs import Change
from ..uncertainty.propagation import Scenario
from .subjects import Evaluated, JobResult, OwnModel

if TYPE_CHECKING:
    import pandas as pd


class Allowance(NamedTuple):
    """A reverse budget's answer."""

    u: float | None  # the largest standard uncertainty allowed; None if none would suffice; infinite if any does
    floor: float  # U with this input exact
    target: float

    def __str__(self) -> str:
        if self.u is None:
            return (
                f"No value would suffice: with this input exact, U is still {self.floor:.3g}, above {self.target:.3g}."
            )
        return f"For U of at most {self.target:.3g}, its standard uncertainty may be up to {self.u:.3g}."


class Study:
    """One result under one scenario. A what-if gives a new Study and leaves this one as it is.

    Inputs are named as in `inputs`; a job's own may go by their key alone, as `equipment.TH-1.error`.
    """

    def __init__(self, subject: JobResult | OwnModel, scenario: Scenario | None = None) -> None:
        self._subject, self._scenario = subject, scenario or Scenario()

    @classmethod
    def of_job(
        cls, job: str | os.PathLike[str], result: str | None = None, overrides: Mapping[str, Any] | None = None
    ) -> "Study":
        """A job file or stored record. `result` is a path such as `points.0.error`; by default the main result."""
        return cls(JobResult.of(Analysis(job, overrides), result))

    @classmethod
    def of_model(
        cls, model: Model, *, lower: float | None = None, upper: float | None = None, target: float | None = None
    ) -> "Study":
        """`lower` and `upper` are the result's tolerance limits, and `target` the U aimed at."""
        return cls(OwnModel(model, lower, upper, target))

    @cached_property
    def _evaluated(self) -> Evaluated:
        return self._subject.evaluate(self._scenario)

    @property
    def budget(self) -> Budget:
        return self._evaluated.budget

    @property
    def inputs(self) -> dict[str, Input]:
        """Every input, the exact ones too, down the traceability chain."""
        return self._evaluated.inputs

    @property
    def verdict(self) -> str | None:
        """The regulation's, for the whole job. A model of one's own has none."""
        return self._evaluated.verdict

    @property
    def conformity(self) -> Conformity | None:
        """None for a result without limits or without uncertainty."""
        budget, lower, upper = self.budget, self._evaluated.lower, self._evaluated.upper
        return (
            conformity(budget.value, budget.u, lower, upper, budget.dof)
            if budget.u and (lower, upper) != (None, None)
            else None
        )

    def _changed(self, name: str, change: Change) -> Scenario:
        identifier = self._subject.identifier(name)
        if identifier not in self.inputs:
            known = [each.removeprefix(self._subject.identifier("")) for each in self.inputs]
            raise BadInput(f"no input '{name}'{suggestion(name, known)}")
        change.applied_to(self.inputs[identifier])  # refuses what cannot be
        merged = self._scenario.changes.get(identifier, Change()).followed_by(change)
        return self._scenario._replace(changes={**self._scenario.changes, identifier: merged})

    def what_if(
        self, name: str, *, value: float | None = None, u: float | None = None, distribution: str | None = None
    ) -> "Study":
        """Change an input's value, standard uncertainty or distribution, in the unit that `inputs` shows."""
        return Study(self._subject, self._changed(name, Change(value, u, distribution)))

    def with_runs(self, runs: int | None) -> "Study":
        """Assume this many runs with the same scatter; None for as many as were made."""
        if runs is not None and not 2 <= runs <= 1000:
            raise ValueError(f"runs must be from 2 to 1000, not {runs}")
        return Study(self._subject, self._scenario._replace(runs=runs))

    def sweep(self, name: str, values: Iterable[float], of: Literal["u", "value"] = "u") -> "pd.DataFrame":
        """The result and its U as one input's standard uncertainty, or its value, goes through `values`."""
        import pandas as pd

        if of not in ("u", "value"):
            raise ValueError(f"of must be 'u' or 'value', not {of!r}")
        steps = [float(each) for each in values]
        budgets = [
            self._subject.budget(self._changed(name, Change(u=each) if of == "u" else Change(value=each)))
            for each in steps
        ]
        return pd.DataFrame(
            {"result": [each.value for each in budgets], "U": [each.U for each in budgets]}, pd.Index(steps, name=of)
        )

    def reverse_budget(self, name: str, target: float | None = None) -> Allowance:
        """The largest standard uncertainty that an input may have for U to meet `target`, by default the class's."""
        goal = self._evaluated.target if target is None else target
        if goal is None or not goal > 0:
            raise ValueError("give a target U above zero; this result has no class that sets one")

        def expanded(u: float) -> float:
            return self._subject.budget(self._changed(name, Change(u=u))).U

        floor = expanded(0.0)
        if floor > goal:
            return Allowance(None, floor, goal)
        u = self.inputs[self._subject.identifier(name)].u or 1.0
        for _ in range(3):  # U² is linear in u², so the first step lands; the others take out rounding
            gain = expanded(u) ** 2 - floor**2
            if gain <= 0:
                return Allowance(math.inf if floor < goal else 0.0, floor, goal)
            u *= math.sqrt((goal**2 - floor**2) / gain)
        return Allowance(u * (1 - 1e-9), floor, goal)

    def monte_carlo(self, trials: int | None = None, *, seed: int = 1, digits: int = 2) -> MonteCarlo:
        """Propagate the distributions (JCGM 101), with an adaptive number of trials unless one is given."""
        return self._subject.monte_carlo(self._scenario, trials=trials, seed=seed, digits=digits)

    def _job(self) -> JobResult:
        if not isinstance(self._subject, JobResult):
            raise ValueError("only a job's scenario can be saved")
        return self._subject

    @property
    def overrides(self) -> dict[str, Any]:
        """The scenario, for a procedure notebook's `overrides` or for `calculate`."""
        return self._job().verification.overrides | {"what_if": self._job().what_if_section(self._scenario)}

    def save_job(self, name: str) -> Path:
        """Write the scenario as `params/NAME.yaml`, which must not exist."""
        return self._job().save(self._scenario, name)
