"""This module answers questions about the uncertainty of one result."""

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

_ROUNDING_NOISE = 1e-12  # A change in U up to this share of U is no change.
_NEGLIGIBLE_VARIANCE = 1e-14  # An input that adds up to this share of U² has no effect.
_SOLVING_PASSES = 3
_SAFETY_MARGIN = 1e-9  # An allowed u is lowered by this share, so that rounding cannot take U above its target.


def bounded_shape(quantity: Input) -> str:
    """Return the distribution to assume for a maximum permissible error on this input.

    An input whose distribution already has bounds keeps it. Any other becomes rectangular.
    """
    return "rectangular" if quantity.distribution in ("normal", "student") else quantity.distribution


class Allowance(NamedTuple):
    """The answer of `Study.reverse_budget`. It prints as a sentence.

    Attributes
    ----------
    u : float or None
        The largest standard uncertainty that the input may have, in the input's unit. It is None if no value would
        meet the target, and infinite if every value does.
    floor : float
        The result's U if this input is exact, in the result's unit.
    target : float
        The U that was to be met, in the result's unit.
    """

    u: float | None
    floor: float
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
    """The uncertainty of one result under one set of assumptions.

    Start with `Study.of_job` or `Study.of_model`. A what-if returns a new study, and leaves this one as it is.

    Inputs are named as in `inputs`. A job's own input may be named by its key alone, such as `equipment.TH-1.error`.
    The attributes `subject`, `scenario` and `evaluated` serve the widgets, and are not part of the public interface.

    Parameters
    ----------
    subject : object
        The job's result or the model that is studied. `of_job` and `of_model` make it for you.
    scenario : object, optional
        The assumptions that differ from the subject's own. `what_if` and `with_runs` make them for you.

    Examples
    --------
    >>> from provebook.uncertainty import stated
    >>> study = Study.of_model(Model(lambda a, b: a + b, stated("a", 100, u=0.3), stated("b", 50, u=0.4)))
    >>> study.budget.u
    0.5
    >>> study.what_if("b", u=0).budget.u
    0.3
    """

    def __init__(self, subject: JobResult | OwnModel, scenario: Scenario | None = None) -> None:
        self.subject = subject
        self.scenario = scenario or Scenario()

    @classmethod
    def of_job(
        cls, job: str | os.PathLike[str], result: str | None = None, overrides: Mapping[str, Any] | None = None
    ) -> "Study":
        """Start a study of one result of a job.

        Parameters
        ----------
        job : str or path
            A job file, or the folder of a stored record. A relative path may start from the current folder or from the
            workbook that contains it.
        result : str, optional
            The result's path, such as `"volume"` or `"points.0.error"`. The default is the main result.
        overrides : mapping, optional
            Values to use in place of the job's own, by dotted key, such as `{"equipment.BP-1.volume": "1000.4 L"}`.

        Returns
        -------
        Study
            The study of that result.

        Raises
        ------
        BadInput
            If the job cannot be used, or has no such result with a budget.

        Examples
        --------
        The report of this field proving gives a meter factor of 1.04234, which is an error of −4.062 %.

        >>> round(Study.of_job("params/published-meter-ball-prover.yaml", "error").budget.value, 3)
        -4.062
        """
        verification = open_job_or_record(locate_job(job), overrides)
        return cls(JobResult.of(Calculation(verification), result))

    @classmethod
    def of_model(
        cls, model: Model, *, lower: float | None = None, upper: float | None = None, target: float | None = None
    ) -> "Study":
        """Start a study of a model of your own.

        Parameters
        ----------
        model : Model
            The equation and its inputs.
        lower, upper : float, optional
            The result's tolerance limits, in the result's unit. `conformity` needs at least one.
        target : float, optional
            The expanded uncertainty for k = 2 that you aim at, in the result's unit. It is the default of
            `reverse_budget`.

        Returns
        -------
        Study
            The study of the model's result.
        """
        return cls(OwnModel(model, lower, upper, target))

    @cached_property
    def evaluated(self) -> Evaluated:
        return self.subject.evaluate(self.scenario)

    @property
    def budget(self) -> Budget:
        """The result's first-order `Budget` under this study's assumptions."""
        return self.evaluated.budget

    @property
    def inputs(self) -> dict[str, Input]:
        """Every `Input` that can be changed, in a dictionary by name.

        It includes the exact inputs, and those of the standards all the way along the traceability chain.
        """
        return self.evaluated.inputs

    @property
    def verdict(self) -> str | None:
        """The regulation's verdict on the whole job: `"pass"`, `"fail"` or `"invalid"`.

        It is None for a model of your own.
        """
        return self.evaluated.verdict

    @property
    def reasons(self) -> list[str]:
        """The list of reasons why the verdict is a fail or invalid, in the user's language.

        Each reason starts with its clause. The list is empty for a pass.
        """
        return self.evaluated.reasons(Language(user_language()))

    @property
    def conformity(self) -> Conformity | None:
        """The `Conformity` of the result with its limits, by JCGM 106.

        It is None if the result has no limits or no uncertainty.
        """
        budget, lower, upper = self.budget, self.evaluated.lower, self.evaluated.upper
        if not budget.u or (lower is None and upper is None):
            return None
        return conformity(budget.value, budget.u, lower, upper, budget.dof)

    def _input(self, name: str) -> Input:
        identifier = self.subject.identifier(name)
        if identifier not in self.inputs:
            job_prefix = self.subject.identifier("")
            known = [input_name.removeprefix(job_prefix) for input_name in self.inputs]
            raise BadInput(say("no input '{name}'{hint}", name=name, hint=suggestion(name, known)))
        return self.inputs[identifier]

    def _scenario_with(self, name: str, change: Change) -> Scenario:
        """Return this study's scenario with one more change to the named input."""
        quantity = self._input(name)
        changed = change.applied_to(quantity)  # This also refuses an impossible change.
        earlier = self.scenario.changes.get(quantity.id, Change())
        if earlier.relative and change.u is None:
            # An uncertainty that an earlier what-if gave as a share of the value follows the new value.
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
        """Return a new study in which one input has another value, uncertainty or distribution.

        Give the uncertainty as `u`, `U` or `mpe`. Each may be a number in the unit that `inputs` shows, or text in % or
        ppm of the value, such as `"0.025 %"`. The input keeps its correlations, unless it is a standard from a record
        and you give it a distribution.

        Parameters
        ----------
        name : str
            The input's name, as in `inputs`. A job's own input may be named by its key alone.
        value : float, optional
            The new value, in the input's unit. Alone, it keeps the stated uncertainty, and a relative one follows it.
        u : float or str, optional
            The new standard uncertainty. `u=0` makes the input exact.
        U : float or str, optional
            The new expanded uncertainty.
        k : float, optional
            The coverage factor of `U`. The default is 2.
        mpe : float or str, optional
            The new maximum permissible error, as a half-width. A normal or Type A input is then taken as rectangular,
            and any other keeps its distribution.
        distribution : str, optional
            One of `"normal"`, `"rectangular"`, `"triangular"` and `"arcsine"`, or `"student"` without `U` or `mpe`.

        Returns
        -------
        Study
            The study with this change added to its earlier ones.

        Raises
        ------
        BadInput
            If there is no such input.
        ValueError
            If the value, the uncertainty or the distribution is impossible, or if the arguments do not go together.

        Examples
        --------
        With U = 0.6 for `b`, both inputs have u = 0.3, and the result has 0.3·√2.

        >>> from provebook.uncertainty import stated
        >>> study = Study.of_model(Model(lambda a, b: a + b, stated("a", 100, u=0.3), stated("b", 50, u=0.4)))
        >>> round(study.what_if("b", U=0.6).budget.u, 3)
        0.424
        """
        quantity = self._input(name)
        relative = is_relative(quantity.unit, u, U, mpe) or None
        new_value = quantity.value if value is None else value
        u, U, mpe = (absolute(amount, new_value, quantity.unit) for amount in (u, U, mpe))
        if (U, k, mpe) != (None, None, None):
            if U is not None and k is None:
                k = 2
            if mpe is not None:
                distribution = distribution or bounded_shape(quantity)
            beta = quantity.beta if quantity.distribution == "trapezoidal" else None
            u, implied_distribution = standard_uncertainty(u, U, k, mpe, distribution, beta)
            # A standard from a record, or a correlated input, stays normal, which keeps its correlations.
            if quantity.id not in self.evaluated.linked:
                distribution = implied_distribution
        return Study(self.subject, self._scenario_with(name, Change(value, u, distribution, relative)))

    def with_runs(self, runs: int | None) -> "Study":
        """Return a new study that assumes another number of runs, with the same scatter.

        A line fit does not change. For a rig, only the rules on the number of runs change.

        Parameters
        ----------
        runs : int or None
            The number of runs, from 2 to 1000. None stands for the runs that were made.

        Returns
        -------
        Study
            The study with that number of runs behind every Type A mean.

        Raises
        ------
        ValueError
            If `runs` is out of range.

        Examples
        --------
        These readings have s = 1, so the mean of 25 runs would have u = 0.2.

        >>> from provebook.uncertainty import mean_of
        >>> study = Study.of_model(Model(lambda x: x, mean_of("x", [99, 100, 101])))
        >>> round(study.with_runs(25).budget.u, 6)
        0.2
        """
        if runs is not None and not 2 <= runs <= 1000:
            raise ValueError(say("runs must be from 2 to 1000, not {runs}", runs=runs))
        return Study(self.subject, self.scenario._replace(runs=runs))

    def sweep(self, name: str, values: Iterable[float], of: Literal["u", "value"] = "u") -> "pd.DataFrame":
        """Return the result and its U for several standard uncertainties, or several values, of one input.

        Parameters
        ----------
        name : str
            The input's name, as in `inputs`. A job's own input may be named by its key alone.
        values : iterable of float
            The standard uncertainties or the values to try, in the input's unit.
        of : {"u", "value"}, default "u"
            Whether the input's standard uncertainty or its value is changed.

        Returns
        -------
        pandas.DataFrame
            A row for each of `values`. The columns `result` and `U`, for k = 2, are in the result's unit.

        Raises
        ------
        BadInput
            If there is no such input.
        ValueError
            If `of` is anything else, or one of `values` is impossible.

        Examples
        --------
        >>> from provebook.uncertainty import stated
        >>> study = Study.of_model(Model(lambda a, b: a + b, stated("a", 100, u=0.3), stated("b", 50, u=0.4)))
        >>> study.sweep("b", [0, 0.4])["U"].tolist()
        [0.6, 1.0]
        """
        import pandas as pd

        if of not in ("u", "value"):
            raise ValueError(say("of must be 'u' or 'value', not {of!r}", of=of))
        steps = [float(step) for step in values]
        results = []
        expanded_uncertainties = []
        for step in steps:
            change = Change(u=step) if of == "u" else Change(value=step)
            budget = self.subject.budget(self._scenario_with(name, change))
            results.append(budget.value)
            expanded_uncertainties.append(budget.U)
        return pd.DataFrame({"result": results, "U": expanded_uncertainties}, pd.Index(steps, name=of))

    def reverse_budget(self, name: str, target: float | None = None) -> Allowance:
        """Return the largest standard uncertainty that one input may have for the result's U to meet a target.

        Parameters
        ----------
        name : str
            The input's name, as in `inputs`. A job's own input may be named by its key alone.
        target : float, optional
            The expanded uncertainty for k = 2 that is to be met, in the result's unit. The default is the target that
            the item's class sets, or the one that was given to `of_model`. A prover has no default.

        Returns
        -------
        Allowance
            The allowed standard uncertainty, and the U that would remain if the input were exact.

        Raises
        ------
        BadInput
            If there is no such input.
        ValueError
            If there is no target above zero.

        Examples
        --------
        U = 1 needs u = 0.5. Since `a` contributes 0.3, `b` may contribute 0.4.

        >>> from provebook.uncertainty import stated
        >>> study = Study.of_model(Model(lambda a, b: a + b, stated("a", 100, u=0.3), stated("b", 50, u=0.4)))
        >>> round(study.reverse_budget("b", target=1).u, 6)
        0.4
        """
        if target is None:
            target = self.evaluated.target
        if target is None or not target > 0:
            raise ValueError(say("give a target U above zero; this result has no class that sets one"))

        def expanded(u: float) -> float:
            """Return the result's U if the input has this standard uncertainty."""
            return self.subject.budget(self._scenario_with(name, Change(u=u))).U

        floor = expanded(0.0)
        u = self._input(name).u or 1.0
        if abs(expanded(2 * u) - floor) <= _ROUNDING_NOISE * floor:
            u *= 1e6  # The present u is too small to show the input's effect, if the input has any.

        # U² = floor² + b·u + c·u², where b comes from correlations. The values at u and 2u give b and c.
        # So the first pass solves for the target, and the other passes only remove rounding errors.
        for _ in range(_SOLVING_PASSES):
            rise_at_u = expanded(u) ** 2 - floor**2
            rise_at_2u = expanded(2 * u) ** 2 - floor**2
            b = (4 * rise_at_u - rise_at_2u) / (2 * u)
            c = (rise_at_2u - 2 * rise_at_u) / (2 * u**2)
            if c * u**2 <= _NEGLIGIBLE_VARIANCE * floor**2:
                return Allowance(math.inf if floor <= target else None, floor, target)
            discriminant = b**2 + 4 * c * (target**2 - floor**2)
            u = 0.0 if discriminant < 0 else (math.sqrt(discriminant) - b) / (2 * c)
            if u <= 0:  # No uncertainty above zero gives the target.
                return Allowance(None if floor > target else 0.0, floor, target)
        return Allowance(u * (1 - _SAFETY_MARGIN), floor, target)

    def monte_carlo(
        self, trials: int | None = None, *, seed: int = 1, digits: int = 2, coverage: float = COVERAGE
    ) -> MonteCarlo:
        """Propagate the inputs' distributions by Monte Carlo, under this study's assumptions.

        Parameters
        ----------
        trials : int, optional
            The number of trials, from 1000 to 10 000 000. By default, trials are added until the interval is stable.
        seed : int, default 1
            The seed of the random numbers. The same seed gives the same result.
        digits : int, default 2
            The number of significant digits of u that matter. It sets the numerical tolerance δ, which decides when
            the interval is stable and whether first order is validated.
        coverage : float, default 0.95
            The coverage probability of the intervals, from 0.5 to below 1.

        Returns
        -------
        MonteCarlo
            The distribution of the result, with its coverage intervals.

        Raises
        ------
        ValueError
            If a setting is out of range, or if the model has no finite value for some trials.
        BadInput
            In place of `ValueError`, if this is a study of a job.

        References
        ----------
        JCGM 101, clauses 7 and 8.
        """
        return self.subject.monte_carlo(self.scenario, trials=trials, seed=seed, digits=digits, coverage=coverage)

    def export(self, path: str | os.PathLike[str], language: str = "zh") -> Path:
        """Write the budget as a spreadsheet, which also names its source and what was assumed.

        Parameters
        ----------
        path : str or path
            The new file, whose name must end in `.xlsx`.
        language : {"zh", "en"}, default "zh"
            The language of the spreadsheet.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Raises
        ------
        BadInput
            If the file exists already, or its name does not end in `.xlsx`.
        """
        return write_budget(Path(path), Language(language), self.subject, self.scenario, self.evaluated)

    def _job(self) -> JobResult:
        if not isinstance(self.subject, JobResult):
            raise ValueError(say("only a job's scenario can be saved"))
        return self.subject

    @property
    def overrides(self) -> dict[str, Any]:
        """This study's assumptions, as a dictionary for the `overrides` of a notebook, `Analysis` or `calculate`.

        Raises
        ------
        ValueError
            If this is a study of a model and not of a job.
        """
        job = self._job()
        return job.verification.overrides | {"what_if": job.what_if_section(self.scenario)}

    def save_job(self, name: str) -> Path:
        """Write the job with this study's assumptions as a new job, which never gets a certificate.

        Parameters
        ----------
        name : str
            The new job's name. It is written to `params/NAME.yaml` in the workbook.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Raises
        ------
        BadInput
            If the name is taken or cannot be a file's name, or if a file that the job reads has changed since.
        ValueError
            If this is a study of a model and not of a job.
        """
        return self._job().save(self.scenario, name)
