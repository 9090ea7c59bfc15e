"""This module has the analysis that a procedure's notebook works through and takes apart."""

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
    """A job that has been read and checked, and whose calculation can be followed step by step.

    The steps are `measure`, `judge` and `simulate`. A method that returns a table, a number or a budget first takes
    the steps that it needs. An analysis stores and issues nothing.

    Parameters
    ----------
    job : str or path
        A job file, or the folder of a stored record. A relative path may start from the current folder or from the
        workbook that contains it.
    overrides : mapping, optional
        Values to use in place of the job's own, by dotted key, such as `{"equipment.BP-1.volume": "1000.4 L"}`.
        A job with overrides never gets a certificate or notice.
    language : {"zh", "en"}, optional
        The language of the results and documents. The default is the job's `options.language`.
    procedure : str, optional
        The procedure that the job must have, such as `"meter_error"`. A notebook names its procedure, so that its
        text is never printed around another procedure's job.

    Attributes
    ----------
    results : dict
        The content of `results.json`, which fills as the steps are taken. docs/results.schema.json describes it.

    Raises
    ------
    BadInput
        If the job, its tables or an argument cannot be used. The message says where the problem is.

    Examples
    --------
    The report of this field proving gives a meter factor of 1.04234, which is an error of −4.062 %.

    >>> analysis = Analysis("params/published-meter-ball-prover.yaml")
    >>> round(analysis.budget("error").value, 3)
    -4.062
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
        path = locate_job(path_parameter("job", job) or "")
        verification = open_job_or_record(path, overrides)
        if procedure not in (None, verification.job.procedure):
            raise verification.bad_input(
                say(
                    "found '{found}', but this notebook is for {procedure}; use {found}.ipynb",
                    found=verification.job.procedure,
                    procedure=procedure,
                ),
                "procedure",
            )
        self._calculation = Calculation(verification, language)
        self.results: Results = self._calculation.results

    def measure(self) -> "Analysis":
        """Apply the regulation's equations and propagate the uncertainties, and add the figures to `results`.

        Returns
        -------
        Analysis
            This same analysis, so that calls can be chained.

        Raises
        ------
        BadInput
            If the readings give no result, or one that is not plausible.
        """
        self._calculation.measure()
        return self

    def judge(self) -> "Analysis":
        """Apply the regulation's rules, and query the readings that are not credible.

        This adds the findings, the queries, the verdict, the kind of document and its validity to `results`. It calls
        `measure` first, if that is still needed.

        Returns
        -------
        Analysis
            This same analysis, so that calls can be chained.
        """
        self._calculation.judge()
        return self

    def simulate(self) -> "Analysis":
        """Check the main results by Monte Carlo, and add the outcome to `results["monte_carlo"]`.

        Nothing is done unless the job's `options.monte_carlo_trials` gives a number of trials.

        Returns
        -------
        Analysis
            This same analysis, so that calls can be chained.

        Raises
        ------
        BadInput
            If the equations have no finite value for some trials.
        """
        self._calculation.simulate()
        return self

    def save(self, folder: JobPath | int | None) -> None:
        """Write `results.json` and the documents into a folder.

        Files of the same names are replaced, and an earlier certificate or notice that these results do not get is
        removed. Nothing is written into a stored record. Monte Carlo is included only if `simulate` has been called.

        Parameters
        ----------
        folder : str, path, int or None
            The folder, which is made if it is missing. An integer is taken as the folder's name. With None or `""`,
            nothing is written.

        Raises
        ------
        BadInput
            If the job has a character that the documents' fonts cannot print, or if this is a what-if and the folder
            holds a certificate or notice.
        """
        from provebook.inputs.jobs.logo import read_logo
        from provebook.reports.files import write_outputs
        from provebook.reports.pdf import MissingGlyph

        if path := path_parameter("output_dir", folder):
            verification = self._calculation.verification
            logo = read_logo(verification.files, verification.laboratory.logo)
            try:
                write_outputs(path, phrases_of(self.judge().results), logo)
            except MissingGlyph as error:
                places = verification.places_with(error.text) or [Place(verification.files.job)]
                raise BadInput(*(located(place, error) for place in places)) from None

    def table(self, name: str = "runs") -> "pd.DataFrame":
        """Return a table's readings as they were read, beside the values that were calculated from each row.

        Parameters
        ----------
        name : str, default "runs"
            The table's name in the job. A rig's tables are named by bench and table, such as `"A/scale"`.

        Returns
        -------
        pandas.DataFrame
            The rows, indexed by their row numbers in the sheet. `attrs["units"]` has the unit of each column. The frame
            is empty if the procedure has such a table but this job lacks it.

        Raises
        ------
        BadInput
            If the procedure has no such table, or the job has no such bench.

        Examples
        --------
        >>> runs = Analysis("params/published-meter-ball-prover.yaml").table()
        >>> runs["pulses"].tolist()
        [7698.609, 7697.074, 7697.373]
        >>> runs.attrs["units"]["reference_volume"]
        'L'
        """
        from . import frames

        verification = self._calculation.verification
        stored_tables = self.measure().results["tables"]
        if name in stored_tables:
            return frames.readings_frame(stored_tables[name])

        # The results lack this table if the job lacks it, or if it is a stability log, which is not stored.
        bench, _, table_name = name.rpartition("/")
        spec = self._calculation.procedure.tables(verification.job).get(table_name)
        is_unknown_bench = bench and bench not in getattr(verification.job, "benches", ())
        if spec is None or is_unknown_bench:
            raise BadInput(say("no table '{name}'{hint}", name=name, hint=suggestion(name, verification.tables)))
        table = verification.tables.get(name)
        units = {column.name: column.unit for column in spec.columns if not table or column.name in table.columns}
        rows = table.rows if table else []
        return frames.readings_frame(
            {"units": units, "readings": list(units), "rows": stored_rows(rows), "lines": [row.line for row in rows]}
        )

    def arguments(self, equation: Equation, table: str | None = None) -> "pd.DataFrame":
        """Return the arguments that the job gave to one of the regulation's equations.

        The readings include their instruments' corrections, so `equation(**frame)` gives the job's own figures. An
        equation that takes a series must be called row by row.

        Parameters
        ----------
        equation : callable
            A function of `provebook.equations`, such as `jjg667.error`.
        table : str, optional
            The table for whose rows the equation was used. The default is `"runs"`, or else the first table that used
            it. The uses that do not belong to a single row, such as a mean, have the table `""`.

        Returns
        -------
        pandas.DataFrame
            A column for each of the equation's arguments, in the equation's units, and a row for each use. The frame
            is empty if the equation was not used.

        Raises
        ------
        BadInput
            If `equation` is not one of `provebook.equations`, or if there is no such table.

        Examples
        --------
        The mean error of these runs is the published −4.062 %.

        >>> from provebook.equations import jjg667
        >>> frame = Analysis("params/published-meter-ball-prover.yaml").arguments(jjg667.error)
        >>> list(frame.columns)
        ['Q', 'Q_s']
        >>> round(float(jjg667.error(**frame).mean()), 3)
        -4.062
        """
        from . import frames

        if not getattr(equation, "__module__", "").startswith("provebook.equations."):
            raise BadInput(say("expected one of provebook.equations, not {equation!r}", equation=equation))
        uses_by_table = {}
        for stored in self.measure().results["equations"]:
            if stored["name"] == equation_name(equation):
                uses_by_table[stored["table"]] = stored
        if table:
            self.table(table)  # This refuses a misspelt name.
        if table is None:
            table = "runs" if "runs" in uses_by_table else next(iter(uses_by_table), "")
        return frames.arguments_frame(equation, uses_by_table.get(table))

    def _result(self, path: str | None) -> Result:
        _, measurement = self._calculation.measured
        by_path = measurement.by_path()
        if path is None and not measurement.main:
            raise BadInput(say("{job}: has no readings, and so no result", job=self.results["job"]))
        path = measurement.main[0] if path is None else path
        result = by_path.get(path) or by_path.get(f"results.{path}")
        if result is None:
            raise BadInput(say("no result '{path}'{hint}", path=path, hint=suggestion(path, by_path)))
        return result

    def number(self, path: str | None = None) -> Number:
        """Return a result as an uncertain number that keeps its correlations.

        The errors that two such numbers share cancel in their difference. That also holds between an analysis and its
        what-if, and between two jobs that name the same certificate.

        Parameters
        ----------
        path : str, optional
            The result's path in `results`, such as `"volume"` or `"points.0.error"`. The default is the main result.

        Returns
        -------
        uncertainties.UFloat
            The result in its own unit, with its standard uncertainty. A figure that has no budget has no uncertainty.

        Raises
        ------
        BadInput
            If there is no such result.

        Examples
        --------
        >>> analysis = Analysis("params/published-meter-ball-prover.yaml")
        >>> round(analysis.number("error").nominal_value, 3)
        -4.062
        >>> (analysis.number("error") - analysis.number("error")).std_dev
        0.0
        """
        number = self._result(path).number
        evaluation, _ = self._calculation.measured
        error_names = evaluation.error_names()
        return with_shared_errors(number, lambda quantity: error_names[quantity.id])

    def budget(self, path: str | None = None) -> Budget:
        """Return the uncertainty budget of a result.

        For the budget of something that you have calculated from `number`, pass it to `provebook.uncertainty.Budget`.

        Parameters
        ----------
        path : str, optional
            The result's path in `results`, such as `"volume"` or `"points.0.error"`. The default is the main result.

        Returns
        -------
        Budget
            The result's value and uncertainty in its own unit, and the contribution of each input.

        Raises
        ------
        BadInput
            If there is no such result, or if the result is given without an uncertainty.
        """
        result = self._result(path)
        if not result.has_budget:
            raise BadInput(say("'{path}' is given without an uncertainty, and so has no budget", path=path))
        return Budget(result.number, result.unit)

    def findings(self) -> "pd.DataFrame":
        """Return every rule that was applied, with its clause and its outcome.

        Returns
        -------
        pandas.DataFrame
            A row for each finding, with the columns `clause`, `outcome`, `rule`, `subject`, `observed`, `relation`,
            `lower_limit`, `limit`, `unit`, `basis` and `message`. The outcome is `"pass"`, `"fail"`, `"invalid"`,
            `"warning"` or `"note"`.
        """
        from . import frames

        return frames.findings_frame(self.judge().results)

    def queries(self) -> "pd.DataFrame":
        """Return the queries about readings and entries that are not credible.

        Returns
        -------
        pandas.DataFrame
            A row for each query, with the columns `name`, `status`, `rule`, `where`, `what`, `found`, `expected`,
            `confirmation` and `message`. The status is `"open"` or `"confirmed"`. An open query holds back the
            document.
        """
        from . import frames

        return frames.queries_frame(self.judge().results)

    def what_if(
        self, overrides: Mapping[str, Any] | None = None, *, equations: Mapping[Equation, Equation] | None = None
    ) -> "Analysis":
        """Return the same job with other values, or with your own functions in place of some equations.

        This analysis stays as it is. A what-if never gets a certificate or notice.

        Parameters
        ----------
        overrides : mapping, optional
            Values to use in place of the job's own, by dotted key, such as `{"equipment.BP-1.volume": "1000.4 L"}`.
            They are added to this analysis's overrides. A value alone keeps the stated uncertainty, and
            `{"equipment.BP-1.volume.u": 0}` makes the input exact.
        equations : mapping, optional
            Your own functions, by the functions of `provebook.equations` that they replace. Each is given the
            equation's arguments by name, and must return its result in the equation's unit.

        Returns
        -------
        Analysis
            The changed analysis, which has been measured and judged.

        Raises
        ------
        BadInput
            If an override cannot be used, if the job does not use a replaced equation, or if a function does not take
            the equation's arguments or brings an uncertain number of its own.

        Examples
        --------
        Taken relative to the indicated volume, the error is 100·(1 − 1.04234) % for the published meter factor.

        >>> from provebook.equations import jjg667
        >>> analysis = Analysis("params/published-meter-ball-prover.yaml")
        >>> changed = analysis.what_if(equations={jjg667.error: lambda Q, Q_s: 100 * (Q - Q_s) / Q})
        >>> round(changed.budget("error").value, 3)
        -4.234
        """
        baseline = self._calculation
        all_overrides = {**baseline.verification.overrides, **(overrides or {})}
        replacements = {**baseline.scenario.equations, **(equations or {})}
        for equation, function in replacements.items():
            if not callable(equation) or not callable(function):
                raise BadInput(say("equations: expected {{equation: function}}, such as {{jjg209.waterdraw: mine}}"))
        verification = load(baseline.verification.files, PROCEDURES, all_overrides)
        verification.history = baseline.verification.history  # The what-if has the same history as its baseline.
        calculation = Calculation(verification, self.results["language"], Scenario(equations=replacements)).judge()
        _refuse_unused_replacements(calculation, replacements)
        return _WhatIf(calculation)

    def beside(self, what_ifs: "Mapping[str, Analysis]") -> "pd.DataFrame":
        """Compare the main results and the verdict of this analysis with those of its what-ifs.

        Parameters
        ----------
        what_ifs : mapping of str to Analysis
            The other analyses, by the names that the table is to show. This analysis is named `"baseline"`.

        Returns
        -------
        pandas.DataFrame
            A row for each main result of each case, indexed by the case's name. The columns are `result`, `value`,
            `change` from the baseline, `U` for k = 2, `unit`, `verdict` and `reasons`.

        Raises
        ------
        BadInput
            If a what-if is named `"baseline"`.
        """
        from . import frames

        if "baseline" in what_ifs:
            raise BadInput(say("'baseline' is the name of this analysis; give the what-if another"))
        cases = {"baseline": self, **what_ifs}
        return frames.comparison_frame({name: analysis.judge().results for name, analysis in cases.items()})

    def __repr__(self) -> str:
        return f"<Analysis of {self.results['job']}: {self.results['procedure']}, {self.results['item']['serial']}>"

    def _repr_html_(self) -> str:
        from provebook.reports.report import at_a_glance

        return at_a_glance(phrases_of(self.judge().results))


def _refuse_unused_replacements(calculation: Calculation, replacements: Mapping[Equation, Equation]) -> None:
    """Raise BadInput if the user has replaced an equation that the calculation did not call."""
    evaluation, _ = calculation.measured
    unused = [equation for equation in replacements if equation not in evaluation.steps.replaced]
    if unused:
        replaceable = [equation_name(step.equation) for step in evaluation.steps.taken if step.replaceable]
        raise BadInput(
            say(
                "equations: {name} is not used here, or is the propagation itself; you can replace: {used}",
                name=unused[0].__name__,
                used=", ".join(dict.fromkeys(replaceable)),
            )
        )


class _WhatIf(Analysis):
    """An analysis from `Analysis.what_if`. It is never saved over a certificate or notice."""

    def __init__(self, calculation: Calculation) -> None:
        self._calculation = calculation
        self.results = calculation.results

    def save(self, folder: JobPath | int | None) -> None:
        path = path_parameter("output_dir", folder)
        if path and any((path / name).exists() for name in ("certificate.pdf", "notice.pdf")):
            raise BadInput(
                say(
                    "{path}: holds a certificate or notice, which a what-if must not replace; use another folder",
                    path=path,
                )
            )
        super().save(path)
