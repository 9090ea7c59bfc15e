"""The analysis that a procedure's notebook works through, and takes apart."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from provebook.analysis.assembly import equation_name, stored_rows
from provebook.analysis.calculation import Calculation
from provebook.analysis.phrases import phrases_of
from provebook.archive.opening import JobPath, locate_job, open_job_or_record
from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import located, say
from provebook.basis.places import Place
from provebook.inputs.jobs.loading import load
from provebook.inputs.parameters import path_parameter, refuse_unknown_parameters
from provebook.regulations import PROCEDURES
from provebook.regulations.common.procedure import Result
from provebook.regulations.common.steps import Equation
from provebook.results.content import Results
from provebook.uncertainty import Budget
from provebook.uncertainty.number import Number
from provebook.uncertainty.propagation import Scenario
from provebook.uncertainty.shared_errors import with_shared_errors

if TYPE_CHECKING:
    import pandas as pd


class Analysis:
    """A job that has been read and checked. `results` fills as `measure` and `judge` are called.

    `job` is a job file or a stored record; `overrides` maps dotted keys to values; `language` is `zh` or `en`.
    A notebook names its `procedure`, so that its prose is never printed around another procedure's job.
    The methods that hand something over take the steps that they need.
    """

    def __init__(
        self,
        job: JobPath,
        overrides: Mapping[str, Any] | None = None,
        language: str | None = None,
        *,
        procedure: str | None = None,
    ) -> None:
        if procedure:
            refuse_unknown_parameters()
        verification = open_job_or_record(locate_job(path_parameter("job", job) or ""), overrides)
        if procedure not in (None, found := verification.job.procedure):
            raise verification.bad(
                say(
                    "found '{found}', but this notebook is for {procedure}; use {found}.ipynb",
                    found=found,
                    procedure=procedure,
                ),
                "procedure",
            )
        self._calculation = Calculation(verification, language)
        self.results: Results = self._calculation.results

    def measure(self) -> "Analysis":
        """Apply the regulation's equations and propagate the uncertainties."""
        self._calculation.measure()
        return self

    def judge(self) -> "Analysis":
        """Apply its rules, query what is not credible, and decide the verdict, the document and the validity."""
        self._calculation.judge()
        return self

    def simulate(self) -> "Analysis":
        """Check the main results by Monte Carlo, if `options.monte_carlo_trials` asks for it."""
        self._calculation.simulate()
        return self

    def save(self, folder: JobPath | int | None) -> None:
        """Write `results.json` and the documents into `folder`. With no folder, write nothing."""
        from provebook.reports.files import write_outputs
        from provebook.reports.pdf import MissingGlyph

        if path := path_parameter("output_dir", folder):
            try:
                write_outputs(path, phrases_of(self.judge().results))
            except MissingGlyph as error:
                verification = self._calculation.verification
                places = verification.places_with(error.text) or [Place(verification.files.job)]
                raise BadInput(*(located(place, error) for place in places)) from None

    def table(self, name: str = "runs") -> "pd.DataFrame":
        """A table's readings as they were read, beside what was calculated from each, by the sheet's row numbers.

        `attrs["units"]` has the units. A rig's tables are named as `A/scale`. One that the job lacks is empty.
        """
        from . import frames

        verification, stored = self._calculation.verification, self.measure().results["tables"]
        if name in stored:
            return frames.readings_frame(stored[name])
        spec = self._calculation.procedure.tables(verification.job).get(name.rpartition("/")[2])
        bench = name.rpartition("/")[0]
        if spec is None or (bench and bench not in getattr(verification.job, "benches", ())):
            raise BadInput(say("no table '{name}'{hint}", name=name, hint=suggestion(name, verification.tables)))
        read = verification.tables.get(name)  # a stability log is not kept in the results
        units = {each.name: each.unit for each in spec.columns if not read or each.name in read.columns}
        rows = read.rows if read else []
        return frames.readings_frame(
            {"units": units, "readings": list(units), "rows": stored_rows(rows), "lines": [row.line for row in rows]}
        )

    def arguments(self, equation: Equation, table: str | None = None) -> "pd.DataFrame":
        """What one of `provebook.equations` was given: a column for each symbol, and a row for each use.

        The readings have their corrections, so `equation(**frame)` gives the job's own figures; one that takes a series
        goes row by row. The uses are those on `table`: by default `runs`, or else the first. Those that are not about
        one row have the table `""`.
        """
        from . import frames

        if not getattr(equation, "__module__", "").startswith("provebook.equations."):
            raise BadInput(say("expected one of provebook.equations, not {equation!r}", equation=equation))
        uses = {e["table"]: e for e in self.measure().results["equations"] if e["name"] == equation_name(equation)}
        if table:
            self.table(table)  # refuses a misspelt name
        if table is None:
            table = "runs" if "runs" in uses else next(iter(uses), "")
        return frames.arguments_frame(equation, uses.get(table))

    def _result(self, path: str | None) -> Result:
        measurement = self._calculation.measured[1]
        by_path = measurement.by_path()
        if path is None and not measurement.main:
            raise BadInput(say("{job}: has no readings, and so no result", job=self.results["job"]))
        path = measurement.main[0] if path is None else path
        if (found := by_path.get(path) or by_path.get(f"results.{path}")) is None:
            raise BadInput(say("no result '{path}'{hint}", path=path, hint=suggestion(path, by_path)))
        return found

    def number(self, path: str | None = None) -> Number:
        """A result, such as `volume` or `points.0.error`, as an `uncertainties` number; by default the main one.

        What two numbers have in common cancels in their difference, also between an analysis and its what-if and
        between two jobs that name one certificate. A figure that has no budget comes with no uncertainty.
        """
        number = self._result(path).number
        names = self._calculation.measured[0].error_names()
        return with_shared_errors(number, lambda quantity: names[quantity.id])

    def budget(self, path: str | None = None) -> Budget:
        """The budget of that result. `Budget(number)` gives that of anything calculated from `number`s."""
        result = self._result(path)
        if not result.has_budget:
            raise BadInput(say("'{path}' is given without an uncertainty, and so has no budget", path=path))
        return Budget(result.number, result.unit)

    def findings(self) -> "pd.DataFrame":
        """Every rule that was applied, with its clause and outcome."""
        from . import frames

        return frames.findings_frame(self.judge().results)

    def queries(self) -> "pd.DataFrame":
        from . import frames

        return frames.queries_frame(self.judge().results)

    def what_if(
        self, overrides: Mapping[str, Any] | None = None, *, equations: Mapping[Equation, Equation] | None = None
    ) -> "Analysis":
        """The same job with other keys, or with functions of one's own in place of some of `provebook.equations`.

        Such a function is given the equation's arguments by name. A what-if never gets a certificate or notice.
        """
        before = self._calculation
        changed = {**before.verification.overrides, **(overrides or {})}
        own = {**before.scenario.equations, **(equations or {})}
        for equation, function in own.items():
            if not callable(equation) or not callable(function):
                raise BadInput(say("equations: expected {{equation: function}}, such as {{jjg209.waterdraw: mine}}"))
        verification = load(before.verification.files, PROCEDURES, changed)
        verification.news = before.verification.news
        after = Calculation(verification, self.results["language"], Scenario(equations=own)).judge()
        steps = after.measured[0].steps
        if unused := [each for each in own if each not in steps.replaced]:
            used = ", ".join(dict.fromkeys(equation_name(each.equation) for each in steps.taken if each.replaceable))
            raise BadInput(
                say(
                    "equations: {name} is not used here, or is the propagation itself; you can replace: {used}",
                    name=unused[0].__name__,
                    used=used,
                )
            )
        return _WhatIf(after)

    def beside(self, what_ifs: "Mapping[str, Analysis]") -> "pd.DataFrame":
        """The main results, their U and the verdict: of this analysis, and of each what-if by its name."""
        from . import frames

        if "baseline" in what_ifs:
            raise BadInput(say("'baseline' is the name of this analysis; give the what-if another"))
        return frames.comparison_frame(
            {name: each.judge().results for name, each in {"baseline": self, **what_ifs}.items()}
        )

    def __repr__(self) -> str:
        return f"<Analysis of {self.results['job']}: {self.results['procedure']}, {self.results['item']['serial']}>"

    def _repr_html_(self) -> str:
        from provebook.reports.report import at_a_glance

        return at_a_glance(phrases_of(self.judge().results))


class _WhatIf(Analysis):
    def __init__(self, calculation: Calculation) -> None:
        self._calculation, self.results = calculation, calculation.results

    def save(self, folder: JobPath | int | None) -> None:
        path = path_parameter("output_dir", folder)
        if path and any((path / each).exists() for each in ("certificate.pdf", "notice.pdf")):
            raise BadInput(
                say(
                    "{path}: holds a certificate or notice, which a what-if must not replace; use another folder",
                    path=path,
                )
            )
        super().save(path)
