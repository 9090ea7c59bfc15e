"""One job, from its files to `results.json`. The notebooks take these steps one by one; `calculate` takes them all."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import results as content
from .jobs.errors import BadInput, suggestion
from .jobs.loading import Verification, load
from .jobs.stored import Results
from .jobs.workbook import Files, files_for, packaged, workbook_of
from .ledger.opening import open_job
from .procedures import PROCEDURES
from .procedures.common import rules
from .procedures.common.evaluation import Evaluation, scenario_of
from .procedures.common.findings import GENERAL, Finding, Findings
from .procedures.common.procedure import Grant, Measurement
from .procedures.queries import every_job
from .procedures.queries.query import Queries
from .releases import applies
from .uncertainty.montecarlo import BLOCK, MonteCarlo, monte_carlo
from .uncertainty.propagation import FirstOrder, Measurand, Propagation, Scenario

JobPath = str | os.PathLike[str]


def locate(job: JobPath) -> Path:
    """A notebook runs in its own folder, so also try the workbook above it and, for an example, the package."""
    path, here = Path(job), Path.cwd()
    examples = [packaged()] if path.name.startswith("example-") else []
    return next((base / path for base in (here, workbook_of(here), *examples) if (base / path).exists()), path)


class Analysis:
    """A job that has been read and checked. `results` fills as `measure` and `judge` are called.

    `job` is a job file or a stored record; `overrides` maps dotted keys to values; `language` is `zh` or `en`.
    A notebook names its `procedure`, so that its prose is never printed around another procedure's job.
    """

    def __init__(
        self,
        job: JobPath,
        overrides: Mapping[str, Any] | None = None,
        language: str | None = None,
        *,
        procedure: str | None = None,
    ) -> None:
        verification = open_job(files_for(locate(job)), PROCEDURES, overrides)
        if procedure not in (None, found := verification.job.procedure):
            raise verification.bad(
                f"found '{found}', but this notebook is for {procedure}; use {found}.ipynb", "procedure"
            )
        self._start(verification, language, None)

    @classmethod
    def _of(
        cls, verification: Verification, language: str | None = None, scenario: Scenario | None = None
    ) -> "Analysis":
        analysis = cls.__new__(cls)
        analysis._start(verification, language, scenario)
        return analysis

    def _start(self, verification: Verification, language: str | None, scenario: Scenario | None) -> None:
        if language not in (None, "", "zh", "en"):
            raise BadInput(f"language: found '{language}', expected zh or en")
        self._verification, self._procedure = verification, PROCEDURES[verification.job.procedure]
        self._scenario = scenario_of(verification, scenario)
        self._measured: tuple[Evaluation[Any], Measurement] | None = None
        self._hypothetical = bool(verification.overrides or verification.job.what_if or scenario)
        self.results: Results = content.described(
            verification, self._procedure, language or verification.job.options.language
        )

    def _calculable(self) -> bool:
        """A standard whose own test was broken off has no volume to calculate with."""
        entries = self._verification.job.equipment.values()
        return not any(
            each.lacking or (each.from_record and each.type == "master_meter" and not each.k_factor) for each in entries
        )

    def _evaluate(self, propagation: Propagation) -> tuple[Evaluation[Any], Measurement]:
        evaluation = Evaluation[Any](self._verification, propagation)
        if not self._calculable():
            evaluation.tables = {}
        try:
            return evaluation, self._procedure.measure(evaluation)
        except (ZeroDivisionError, OverflowError):
            raise self._verification.bad(
                "the equations have no value for these inputs; check what_if and corrections"
            ) from None

    def _apply_rules(self, evaluation: Evaluation[Any], measurement: Measurement) -> tuple[Findings, Grant]:
        findings = Findings(attested=evaluation.job.checks.conditions == "pass")
        rules.judge_equipment(evaluation, findings, self._procedure.equipment_clause)
        grant = self._procedure.judge(evaluation, measurement, findings)
        if not self._calculable():
            findings[:] = [each for each in findings if each.subject not in self._verification.tables]
        findings.sort(key=Finding.order)
        return findings, grant

    def measure(self) -> "Analysis":
        """Apply the regulation's equations and propagate the uncertainties."""
        self._measured = evaluation, measurement = self._evaluate(FirstOrder(self._scenario))
        known = [*evaluation.propagation.inputs, *evaluation.propagation.links]
        for name in scenario_of(self._verification).changes:
            if name not in known:
                raise self._verification.bad(f"no input '{name}'{suggestion(name, known)}", "what_if", "inputs")
        self.results.update(content.measured(evaluation, measurement))
        return self

    def judge(self) -> "Analysis":
        """Apply its rules, query what is not credible, and decide the verdict, the document and the validity."""
        if self._measured is None:
            self.measure()
        assert self._measured
        evaluation, measurement = self._measured
        findings, grant = self._apply_rules(evaluation, measurement)
        rules.note_uncertainty(measurement, findings)
        rules.note_reading(evaluation, findings)
        queries = Queries(self._verification)
        if applies("queries"):
            every_job.query_readings(evaluation, queries, findings)
            self._procedure.query(evaluation, measurement, queries)
            every_job.query_job(evaluation, measurement, queries, findings)
            every_job.note_paperwork(evaluation, queries, findings)
        if self._hypothetical:
            findings.add(GENERAL, "hypothetical", "note")
        earlier = self.results["supersedes"] or {}
        if earlier.get("replaces") and not earlier["explained"]:
            findings.add(GENERAL, "amendment_unexplained", "warning")
        content.conclude(self.results, evaluation, measurement, findings, queries, grant, self._hypothetical)
        return self

    def simulate(self) -> "Analysis":
        """Check the main results by Monte Carlo, if `options.monte_carlo_trials` asks for it."""
        if trials := self._verification.job.options.monte_carlo_trials:
            main = self.results["main"] if self._measured else self.measure().results["main"]
            self.results["monte_carlo"] = {
                path: content.simulated(self._monte_carlo(path, trials=trials)) for path in main
            }
        return self

    def save(self, folder: JobPath | None) -> None:
        """Write `results.json` and the documents into `folder`. With no folder, write nothing."""
        from .records.outputs import write_outputs
        from .reports.pdf import MissingGlyph

        if folder:
            if self.results["verdict"] is None:
                self.judge()
            try:
                write_outputs(Path(folder), self.results)
            except MissingGlyph as error:
                places = self._verification.places_with(error.text) or [self._verification.files.job]
                raise BadInput(*(f"{place}: {error}" for place in places)) from None

    def _measurand(self, path: str) -> Measurand:
        return lambda propagation: self._evaluate(propagation)[1].by_path()[path].number

    def _monte_carlo(self, path: str, **settings: Any) -> MonteCarlo:
        rows = sum(len(table.rows) for table in self._verification.tables.values() if "mass_flow" not in table.columns)
        block = min(BLOCK, max(2_000_000 // max(rows, 1), 200))  # each row holds arrays, so many rows need small blocks
        try:
            return monte_carlo(self._measurand(path), self._scenario, block=block, **settings)
        except ValueError as error:
            raise self._verification.bad(str(error), "options", "monte_carlo_trials") from None


def calculate(job: JobPath, overrides: Mapping[str, Any] | None = None, language: str | None = None) -> Results:
    """The content of `results.json` for a job file, or recalculated from a stored record. Raises BadInput."""
    return Analysis._of(open_job(files_for(Path(job)), PROCEDURES, overrides), language).judge().simulate().results


def judged(verification: Verification, language: str | None = None) -> Results:
    return Analysis._of(verification, language).judge().results


def recalculate(
    files: Files, overrides: Mapping[str, Any] | None = None, scenario: Scenario | None = None, simulate: bool = True
) -> Results:
    analysis = Analysis._of(load(files, PROCEDURES, overrides), None, scenario).judge()
    return (analysis.simulate() if simulate else analysis).results
