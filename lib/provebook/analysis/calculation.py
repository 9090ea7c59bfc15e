"""One job under one scenario: measured, judged and, if it asks, checked by Monte Carlo."""

import json
from pathlib import Path
from typing import Any, cast

from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.restoring import restore
from provebook.inputs.jobs.workbook import StoredFiles
from provebook.regulations import PROCEDURES
from provebook.regulations.common import rules
from provebook.regulations.common.evaluation import Evaluation, scenario_of
from provebook.regulations.common.findings import GENERAL, Finding, Findings
from provebook.regulations.common.procedure import Grant, Measurement
from provebook.regulations.common.queries import every_job
from provebook.regulations.common.queries.query import Queries
from provebook.results.accessors import is_hypothetical, serialised
from provebook.results.content import Results
from provebook.uncertainty.montecarlo import BLOCK, MonteCarlo, monte_carlo
from provebook.uncertainty.propagation import FirstOrder, Measurand, Propagation, Scenario

from . import assembly
from .conclusion import conclude

_UNDECIDED = dict.fromkeys(("verdict", "document", "class", "valid_until"))


class Calculation:
    """`results` fills as `measure`, `judge` and `simulate` are called. Under a `scenario` it gets no document."""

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
        known = assembly.describe_job(verification, self.regulation, language or verification.job.options.language)
        self.results = cast(Results, {**known, **_UNDECIDED, "results": {}, "findings": [], "queries": [], "due": []})
        if scenario:
            what_if = self.results["what_if"] = self.results["what_if"] or {}
            if scenario.equations:
                what_if["equations"] = list(map(assembly.equation_name, scenario.equations))

    @property
    def measured(self) -> tuple[Evaluation[Any], Measurement]:
        return self._measured or self._measure()

    @property
    def is_judged(self) -> bool:
        return bool(self.results["verdict"])

    def _calculable(self) -> bool:
        """A standard whose own test was broken off has no volume to calculate with."""
        entries = self.verification.job.equipment.values()
        return not any(
            each.lacking or (each.from_record and each.type == "master_meter" and not each.k_factor) for each in entries
        )

    def evaluate(self, propagation: Propagation) -> tuple[Evaluation[Any], Measurement]:
        evaluation = Evaluation[Any](self.verification, propagation)
        if not self._calculable():
            evaluation.tables = {}
        try:
            return evaluation, self.procedure.measure(evaluation)
        except (ZeroDivisionError, OverflowError):
            raise self.verification.bad(
                say("the equations have no value for these inputs; check what_if and corrections")
            ) from None

    def apply_rules(self, evaluation: Evaluation[Any], measurement: Measurement) -> tuple[Findings, Grant]:
        findings = Findings(attested=evaluation.job.checks.conditions == "pass")
        rules.judge_equipment(evaluation, findings, self.regulation.equipment_clause)
        grant = self.procedure.judge(evaluation, measurement, findings)
        if not self._calculable():
            findings[:] = [each for each in findings if each.subject not in self.verification.tables]
        findings.sort(key=Finding.order)
        return findings, grant

    def _measure(self) -> tuple[Evaluation[Any], Measurement]:
        evaluation, measurement = self.evaluate(FirstOrder(self.scenario))
        known = [*evaluation.propagation.inputs, *evaluation.propagation.links]
        for name in scenario_of(self.verification).changes:
            if name not in known:
                raise self.verification.bad(
                    say("no input '{name}'{hint}", name=name, hint=suggestion(name, known)), "what_if", "inputs"
                )
        self.results.update(cast(Results, assembly.stored_measurement(evaluation, measurement)))
        self._measured = evaluation, measurement
        return self._measured

    def measure(self) -> "Calculation":
        _ = self.measured
        return self

    def judge(self) -> "Calculation":
        if self.is_judged:
            return self
        evaluation, measurement = self.measured
        findings, grant = self.apply_rules(evaluation, measurement)
        rules.note_uncertainty(measurement, findings)
        rules.note_reading(evaluation, findings)
        queries = Queries(self.verification)
        if self.verification.refusal:
            findings.add(GENERAL, "files_refused", "invalid", problem=self.verification.refusal)
        if not self.verification.record:
            every_job.query_readings(evaluation, queries, findings)
            self.procedure.query(evaluation, measurement, queries)
            every_job.query_job(evaluation, measurement, queries, findings)
            every_job.note_paperwork(evaluation, queries, findings)
        if is_hypothetical(self.results):
            findings.add(GENERAL, "hypothetical", "note")
        earlier = self.results["supersedes"]
        if earlier and earlier.get("replaces") and not earlier["explained"]:
            findings.add(GENERAL, "amendment_unexplained", "warning")
        conclude(self.results, evaluation, measurement, findings, queries, grant)
        if "monte_carlo" in self.results:  # last, so that the digest does not depend on the order of the calls
            self.results["monte_carlo"] = self.results.pop("monte_carlo")
        return self

    def simulate(self) -> "Calculation":
        if trials := self.verification.job.options.monte_carlo_trials:
            self.results["monte_carlo"] = {
                path: assembly.stored_simulation(self.monte_carlo(path, trials=trials))
                for path in self.measured[1].main
            }
        return self

    def measurand(self, path: str) -> Measurand:
        return lambda propagation: self.evaluate(propagation)[1].by_path()[path].number

    def monte_carlo(self, path: str, **settings: Any) -> MonteCarlo:
        rows = sum(len(table.rows) for table in self.verification.tables.values() if "mass_flow" not in table.columns)
        block = min(BLOCK, max(2_000_000 // max(rows, 1), 200))  # each row holds arrays, so many rows need small blocks
        try:
            return monte_carlo(self.measurand(path), self.scenario, block=block, **settings)
        except ValueError as error:
            raise self.verification.bad(str(error), "options", "monte_carlo_trials") from None


def restore_verification(record: Path, results: Results) -> Verification:
    """Return the verification in a record's folder, from the job and the readings that its `results` hold."""
    return restore(StoredFiles(record / "inputs"), results, PROCEDURES)


def judged_results(verification: Verification, language: str | None = None) -> Results:
    return Calculation(verification, language).judge().results


def recalculate(verification: Verification, simulate: bool = False) -> Results:
    """Return the results of a verification as they would come back from `results.json`, for comparing with it."""
    calculation = Calculation(verification).judge()
    if simulate:
        calculation.simulate()
    results: Results = json.loads(serialised(calculation.results))
    return results
