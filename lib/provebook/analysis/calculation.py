"""One job under one scenario: measured, judged and, if it asks, checked by Monte Carlo."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

from ..basis.errors import BadInput, suggestion
from ..basis.messages import say, speaking
from ..basis.releases import as_released, releases_after
from ..jobs.loading import Verification
from ..jobs.restoring import restore
from ..jobs.workbook import StoredFiles, files_for, packaged, read_limited, workbook_of
from ..ledger.log import UNREADABLE
from ..ledger.opening import open_job
from ..procedures import PROCEDURES
from ..procedures.common import rules
from ..procedures.common.evaluation import Evaluation, scenario_of
from ..procedures.common.findings import GENERAL, Finding, Findings
from ..procedures.common.procedure import Grant, Measurement
from ..procedures.queries import every_job
from ..procedures.queries.query import Queries
from ..results.content import Results
from ..results.reading import is_hypothetical, serialised
from ..uncertainty.montecarlo import BLOCK, MonteCarlo, monte_carlo
from ..uncertainty.propagation import FirstOrder, Measurand, Propagation, Scenario
from . import assembly
from .conclusion import conclude

JobPath = str | os.PathLike[str]
_UNDECIDED = dict.fromkeys(("verdict", "document", "class", "valid_until"))


def locate(job: JobPath) -> Path:
    """A notebook runs in its own folder, so also try the workbook above it and, for an example, the package."""
    path, here = Path(job), Path.cwd()
    examples = [packaged()] if path.name.startswith("example-") else []
    return next((base / path for base in (here, workbook_of(here), *examples) if (base / path).exists()), path)


def opened(job: Path, overrides: Mapping[str, Any] | None = None) -> Verification:
    """Read a job file or a stored record. An older record opens even where today's reader refuses its files."""
    files = files_for(job)
    try:
        return open_job(files, PROCEDURES, overrides)
    except BadInput as error:
        if overrides or not isinstance(files, StoredFiles):
            raise
        with suppress(*UNREADABLE):
            record = files.root.parent
            results = json.loads(read_limited(record / "results.json", "results.json"))
            if releases_after(results["version"]):
                with as_released(results["version"]):
                    verification = restored(record, results)
                verification.refusal = error.problems[0]
                return verification
        raise


def restored(record: Path, results: Results) -> Verification:
    """Return the verification in a record's folder, from the job and the readings that its `results` hold."""
    return restore(StoredFiles(record / "inputs"), results, PROCEDURES)


class Calculation:
    """`results` fills as `measure`, `judge` and `simulate` are called. Under a `scenario` it gets no document."""

    def __init__(
        self, verification: Verification, language: str | None = None, scenario: Scenario | None = None
    ) -> None:
        if language not in (None, "", "zh", "en"):
            raise BadInput(say("language: found '{language}', expected zh or en", language=language))
        self.verification, self.procedure = verification, PROCEDURES[verification.job.procedure]
        self.scenario = scenario_of(verification, scenario)
        self._measured: tuple[Evaluation[Any], Measurement] | None = None
        known = assembly.described(verification, self.procedure, language or verification.job.options.language)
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
        rules.judge_equipment(evaluation, findings, self.procedure.equipment_clause)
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
        self.results.update(cast(Results, assembly.measured(evaluation, measurement)))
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
            with speaking("en"):  # a query's place is stored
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
                path: assembly.simulated(self.monte_carlo(path, trials=trials)) for path in self.measured[1].main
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


def calculate(job: JobPath, overrides: Mapping[str, Any] | None = None, language: str | None = None) -> Results:
    """The content of `results.json` for a job file, or recalculated from a stored record. Raises BadInput."""
    return Calculation(opened(Path(job), overrides), language).judge().simulate().results


def judged(verification: Verification, language: str | None = None) -> Results:
    return Calculation(verification, language).judge().results


def recalculate(verification: Verification, simulate: bool = False) -> Results:
    """Return the results of a verification as they would come back from `results.json`, for comparing with it."""
    calculation = Calculation(verification).judge()
    if simulate:
        calculation.simulate()
    results: Results = json.loads(serialised(calculation.results))
    return results
