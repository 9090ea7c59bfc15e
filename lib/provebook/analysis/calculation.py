"""A calculation measures and judges one job under one scenario. It checks it by Monte Carlo if the job asks."""

import json
from pathlib import Path
from typing import Any, cast

from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say
from provebook.inputs.jobs.adjustment import as_found
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.restoring import restore
from provebook.inputs.jobs.workbook import StoredFiles
from provebook.regulations import PROCEDURES
from provebook.regulations.common import calibration, capability, rules
from provebook.regulations.common.evaluation import Evaluation, scenario_of
from provebook.regulations.common.findings import GENERAL, Finding, Findings, verdict_of
from provebook.regulations.common.procedure import Grant, Measurement
from provebook.regulations.common.queries import copies, every_job, physics
from provebook.regulations.common.queries.last_calibration import query_last_calibrations
from provebook.regulations.common.queries.last_record import note_retest, query_last_record
from provebook.regulations.common.queries.printed_form import query_printed_form
from provebook.regulations.common.queries.query import Queries
from provebook.regulations.common.queries.sample import query_sample_temperature
from provebook.regulations.common.queries.sheet_heads import query_heads
from provebook.results.accessors import is_hypothetical, serialised
from provebook.results.content import Results
from provebook.uncertainty.montecarlo import BLOCK, MonteCarlo, monte_carlo
from provebook.uncertainty.number import Number
from provebook.uncertainty.propagation import FirstOrder, Measurand, Propagation, Scenario

from . import assembly
from .as_found import judge_as_found, store_as_found
from .conclusion import conclude
from .statement import conformity_statement

_UNDECIDED = dict.fromkeys(("verdict", "document", "class", "valid_until"))

# In Monte Carlo each row holds arrays, so a job with many rows needs small blocks of trials.
_MOST_ROWS_TIMES_TRIALS = 2_000_000
_SMALLEST_BLOCK = 200


class Calculation:
    """The calculation of one job. Its `results` fill up as `measure`, `judge` and `simulate` are called.

    Parameters
    ----------
    verification
        The job, with its tables and its standards.
    language
        `zh` or `en`. By default it is the language that the job asks for.
    scenario
        What to assume in place of the job's own values. A calculation under a scenario gets no document.
    """

    def __init__(
        self, verification: Verification, language: str | None = None, scenario: Scenario | None = None
    ) -> None:
        if language not in (None, "", "zh", "en"):
            raise BadInput(say("language: found '{language}', expected zh or en", language=language))
        self.verification = verification
        self.regulation = PROCEDURES[verification.job.procedure]
        self.procedure = self.regulation.procedure
        self.scenario = scenario_of(verification, scenario)
        self._measured: tuple[Evaluation[Any], Measurement] | None = None
        self._lacking_of_cmc: dict[str, float] | None = None
        self._asked_scenario = scenario
        self._as_found: Calculation | None = None
        description = assembly.describe_job(
            verification, self.regulation, language or verification.job.options.language
        )
        self.results = cast(
            Results, {**description, **_UNDECIDED, "results": {}, "findings": [], "queries": [], "due": []}
        )
        if scenario:
            what_if = self.results["what_if"] or {}
            if scenario.equations:
                what_if["equations"] = [assembly.equation_name(equation) for equation in scenario.equations]
            self.results["what_if"] = what_if

    @property
    def measured(self) -> tuple[Evaluation[Any], Measurement]:
        """Return the first-order evaluation and its measurement, which are calculated on first use."""
        return self._measured or self._measure()

    @property
    def is_judged(self) -> bool:
        return bool(self.results["verdict"])

    def _is_calculable(self) -> bool:
        """Tell whether every standard has its values. One whose own test was broken off has no volume or factor."""
        for entry in self.verification.job.equipment.values():
            lacks_factor = entry.from_record and entry.type == "master_meter" and not entry.k_factor
            if entry.lacking or lacks_factor:
                return False
        return True

    def evaluate(self, propagation: Propagation) -> tuple[Evaluation[Any], Measurement]:
        """Apply the procedure's equations with the numbers of this propagation. `results` is left as it is."""
        evaluation = Evaluation[Any](self.verification, propagation)
        if not self._is_calculable():
            evaluation.tables = {}
        try:
            measurement = self.procedure.measure(evaluation)
        except (ZeroDivisionError, OverflowError):
            raise self.verification.bad_input(
                say("the equations have no value for these inputs; check what_if and corrections")
            ) from None
        if evaluation.job.cmc:
            capability.raise_to_capability(evaluation, measurement, self._shortfalls(evaluation, measurement))
        return evaluation, measurement

    def _shortfalls(self, evaluation: Evaluation[Any], measurement: Measurement) -> dict[str, float]:
        """Return what each result lacks of the best capability. Monte Carlo takes that from the first-order budget."""
        if isinstance(evaluation.propagation, FirstOrder):
            self._lacking_of_cmc = capability.shortfalls(evaluation, measurement)
        elif self._lacking_of_cmc is None:
            self.measure()
        return self._lacking_of_cmc or {}

    def apply_rules(self, evaluation: Evaluation[Any], measurement: Measurement) -> tuple[Findings, Grant]:
        """Return the findings of the regulation's rules, sorted by clause, and what the item gets if it passes."""
        findings = Findings(attested=evaluation.job.checks.conditions == "pass")
        rules.judge_equipment(evaluation, findings, self.regulation.equipment_clause)
        grant = self.procedure.judge(evaluation, measurement, findings)
        if not self._is_calculable():
            # The tables were only set aside, so they must not be reported as missing.
            findings[:] = [finding for finding in findings if finding.subject not in self.verification.tables]
        if evaluation.job.is_calibration:
            calibration.judge_calibration(measurement, findings)
        findings.sort(key=Finding.order)
        return findings, grant

    def _measure(self) -> tuple[Evaluation[Any], Measurement]:
        evaluation, measurement = self.evaluate(FirstOrder(self.scenario))
        input_names = [*evaluation.propagation.inputs, *evaluation.propagation.links]
        for name in scenario_of(self.verification).changes:
            if name not in input_names:
                reason = say("no input '{name}'{hint}", name=name, hint=suggestion(name, input_names))
                raise self.verification.bad_input(reason, "what_if", "inputs")
        self.results.update(cast(Results, assembly.stored_measurement(evaluation, measurement)))
        if statement := conformity_statement(self.verification, self.results):
            self.results["statement"] = statement
        if found := as_found(self.verification, self.results):
            self._as_found = Calculation(found, self.results["language"], self._asked_scenario).measure()
            store_as_found(self.results, self._as_found.results, list(self.verification.tables))
        self._measured = evaluation, measurement
        return self._measured

    def measure(self) -> "Calculation":
        """Add the calculated values and their budgets to `results`, and return this calculation."""
        if self._measured is None:
            self._measure()
        return self

    def judge(self) -> "Calculation":
        """Add the findings, the queries and the verdict to `results`, and return this calculation."""
        if self.is_judged:
            return self
        evaluation, measurement = self.measured
        findings, grant = self.apply_rules(evaluation, measurement)
        rules.note_uncertainty(measurement, findings)
        rules.note_reading(evaluation, findings)
        capability.note_capability(evaluation, measurement, findings)
        queries = Queries(self.verification)
        if self._as_found:
            self._judge_as_found(self._as_found, findings, queries)
        if self.verification.refusal:
            findings.add(GENERAL, "files_refused", "invalid", problem=self.verification.refusal)
        if not self.verification.record:  # A restored record keeps the queries that it stored.
            every_job.query_readings(evaluation, queries, findings)
            self.procedure.query(evaluation, measurement, queries)
            every_job.query_job(evaluation, measurement, queries, findings)
            query_sample_temperature(evaluation, queries)
            query_printed_form(self.verification, queries)
            query_last_record(self.verification, queries)
            query_last_calibrations(self.verification, queries)
            note_retest(self.verification, findings)
            every_job.note_paperwork(evaluation, queries, findings)
        if is_hypothetical(self.results):
            findings.add(GENERAL, "hypothetical", "note")
        superseded = self.results["supersedes"]
        if superseded and superseded.get("replaces") and not superseded["explained"]:
            findings.add(GENERAL, "amendment_unexplained", "warning")
        conclude(self.results, evaluation, measurement, findings, queries, grant)
        if "monte_carlo" in self.results:
            # This key is moved to the end, so that the digest does not depend on the order of the calls.
            self.results["monte_carlo"] = self.results.pop("monte_carlo")
        return self

    def _judge_as_found(self, found: "Calculation", findings: Findings, queries: Queries) -> None:
        """Add the findings and the queries on the readings from before the adjustment."""
        evaluation, measurement = found.measured
        found_findings, _ = found.apply_rules(evaluation, measurement)
        rules.note_reading(evaluation, found_findings)
        judge_as_found(self.results, findings, found_findings)
        if self.verification.record:
            return
        # The two tables share a name, so each needs its own list of the rows that were queried.
        found_queries = Queries(found.verification)
        every_job.query_readings(evaluation, found_queries, found_findings)
        self.procedure.query(evaluation, measurement, found_queries)
        if "runs" in evaluation.tables:
            physics.query_fills(evaluation, found_queries, evaluation.tables["runs"])
        query_heads(evaluation, found_queries, passes=False)
        queries.extend(found_queries)
        if verdict_of(findings) == "fail" and verdict_of(found_findings) == "pass":
            queries.on_key("adjusted_for_the_worse", ("tables", "as_found"))
        copies.query_copied_tables(queries, list(self.verification.tables.values()))

    def simulate(self) -> "Calculation":
        """Add a Monte Carlo check of each headline result if the job asks for trials, and return this calculation."""
        trials = self.verification.job.options.monte_carlo_trials
        if trials:
            _, measurement = self.measured
            self.results["monte_carlo"] = {
                path: assembly.stored_simulation(self.monte_carlo(path, trials=trials)) for path in measurement.main
            }
        return self

    def measurand(self, path: str) -> Measurand:
        """Return a function that calculates the result at `path` with the numbers of any propagation."""

        def calculate(propagation: Propagation) -> Number:
            _, measurement = self.evaluate(propagation)
            return measurement.by_path()[path].number

        return calculate

    def monte_carlo(self, path: str, **settings: Any) -> MonteCarlo:
        """Return the Monte Carlo distribution of the result at `path`. `settings` go to `uncertainty.monte_carlo`."""
        tables = self.verification.tables.values()
        row_count = sum(len(table.rows) for table in tables if "mass_flow" not in table.columns)
        trials_that_fit = _MOST_ROWS_TIMES_TRIALS // max(row_count, 1)
        block = min(BLOCK, max(trials_that_fit, _SMALLEST_BLOCK))
        try:
            return monte_carlo(self.measurand(path), self.scenario, block=block, **settings)
        except ValueError as error:
            raise self.verification.bad_input(str(error), "options", "monte_carlo_trials") from None


def restore_verification(record: Path, results: Results) -> Verification:
    """Return the verification in a record's folder, from the job and the readings that its `results` hold."""
    return restore(StoredFiles(record / "inputs"), results, PROCEDURES)


def judged_results(verification: Verification, language: str | None = None) -> Results:
    """Return the results of a verification with its verdict, but without Monte Carlo."""
    return Calculation(verification, language).judge().results


def recalculate(verification: Verification, simulate: bool = False) -> Results:
    """Return the results of a verification as they would come back from `results.json`, for comparing with it."""
    calculation = Calculation(verification).judge()
    if simulate:
        calculation.simulate()
    results: Results = json.loads(serialised(calculation.results))
    return results
