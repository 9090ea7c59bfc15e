"""This module has the two things that can be studied: one result of a job, and a model of the user's own."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from provebook.analysis.calculation import Calculation
from provebook.analysis.conclusion import verdict_of_job
from provebook.analysis.phrases import phrases_of
from provebook.authoring.templates import checked_name
from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say
from provebook.inputs.jobs.history import HISTORY_FILE
from provebook.inputs.jobs.loading import Verification, load, read_job_file
from provebook.inputs.jobs.overrides import apply_override
from provebook.inputs.jobs.workbook import LAB_FILE, MANIFEST, Files, packaged_workbook, workbook_of
from provebook.regulations import PROCEDURES
from provebook.regulations.common.evaluation import full_name, scenario_of
from provebook.regulations.common.findings import Finding
from provebook.reports.language import Language
from provebook.reports.phrases import with_clause
from provebook.results.accessors import SOUND_VERDICTS, results_by_path
from provebook.results.content import StoredFinding
from provebook.uncertainty import Budget, Input, Model, MonteCarlo
from provebook.uncertainty.inputs import Change
from provebook.uncertainty.montecarlo import monte_carlo
from provebook.uncertainty.propagation import FirstOrder, Propagation, Scenario
from provebook.uncertainty.second_order import warn_of_second_order


class Evaluated(NamedTuple):
    """What a subject gives under one scenario.

    Attributes
    ----------
    budget
        The first-order budget of the result.
    inputs
        The inputs that can be changed, by identifier. A linked standard is among them as a whole.
    verdict
        The verdict on the whole job. A user's own model has none.
    lower, upper
        The result's tolerance limits, if it has any.
    target
        The expanded uncertainty that the result should meet, if there is one.
    linked
        The identifiers of the inputs that depend on other inputs.
    breaches
        The findings that make the verdict a fail or invalid.
    """

    budget: Budget
    inputs: dict[str, Input]
    verdict: str | None
    lower: float | None
    upper: float | None
    target: float | None
    linked: set[str]
    breaches: list[Finding]

    def reasons(self, words: Language) -> list[str]:
        """Return a sentence for each breach, which starts with its clause."""
        reasons = []
        for finding in self.breaches:
            stored = finding.stored()
            reasons.append(with_clause(StoredFinding(**stored, message=words.finding(stored))))
        return reasons


def _changeable_inputs(propagation: Propagation) -> dict[str, Input]:
    """Return the inputs that a study may change, by identifier."""
    inputs = {name: link.as_input() for name, link in propagation.links.items()}
    for name, quantity in propagation.inputs.items():
        # The factors behind correlated inputs were stated by nobody, and a tank's mark is a fixed number.
        if not quantity.ensemble and not name.endswith("/mark"):
            inputs[name] = quantity
    return inputs


@dataclass(frozen=True)
class OwnModel:
    """A user's own model as the subject of a study. Its methods mean the same as those of `JobResult`."""

    model: Model
    lower: float | None
    upper: float | None
    target: float | None

    def identifier(self, name: str) -> str:
        return name

    def label(self, words: Language, quantity: Input) -> str:
        return quantity.id

    def title(self, words: Language) -> str:
        return words.name("result")

    def source(self) -> str:
        return getattr(self.model.equation, "__name__", "")

    def budget(self, scenario: Scenario) -> Budget:
        return Budget(self.model(FirstOrder(scenario)), self.model.unit)

    def evaluate(self, scenario: Scenario) -> Evaluated:
        propagation = FirstOrder(scenario)
        budget = Budget(self.model(propagation), self.model.unit)
        warn_of_second_order(self.model, propagation, budget)
        return Evaluated(
            budget=budget,
            inputs=_changeable_inputs(propagation),
            verdict=None,
            lower=self.lower,
            upper=self.upper,
            target=self.target,
            linked=set(propagation.links),
            breaches=[],
        )

    def monte_carlo(self, scenario: Scenario, **settings: Any) -> MonteCarlo:
        return monte_carlo(self.model, scenario, **settings)


@dataclass(frozen=True)
class JobResult:
    """One result of a job as the subject of a study.

    Attributes
    ----------
    verification
        The job with its readings.
    path
        The path of the result that is studied, such as `points.0.error`.
    units
        The unit of every result, by path.
    titles
        The name of every result that has a budget, by path and then by language.
    """

    verification: Verification
    path: str
    units: dict[str, str]
    titles: dict[str, dict[str, str]]

    @classmethod
    def of(cls, calculation: Calculation, path: str | None) -> "JobResult":
        """Return the calculation's result at `path`, or its main result if there is no path."""
        results = calculation.judge().results
        units = {}
        titles = {}
        for result_path, result in results_by_path(results):
            units[result_path] = result["unit"]
            if "budget" in result:
                titles[result_path] = {
                    code: phrases_of(results, code).result_name(result_path) for code in ("zh", "en")
                }
        if not titles:
            raise BadInput(say("{job}: has no readings, and so no budget", job=results["job"]))
        default_paths = results["main"] or list(titles)
        return cls(calculation.verification, "", units, titles).with_path(path or default_paths[0])

    def with_path(self, path: str) -> "JobResult":
        """Return another result of the same job. `volume` may stand for `results.volume`."""
        if f"results.{path}" in self.titles:
            path = f"results.{path}"
        if path not in self.titles:
            raise BadInput(say("no result '{path}' with a budget{hint}", path=path, hint=suggestion(path, self.titles)))
        return replace(self, path=path)

    def identifier(self, name: str) -> str:
        """Return the whole identifier of an input that may be named by its key alone."""
        return full_name(self.verification, name)

    def label(self, words: Language, quantity: Input) -> str:
        """Return the input's name as the user is to read it."""
        return words.input(quantity.id, quantity.instrument, self.verification.id)

    def title(self, words: Language) -> str:
        """Return the result's name as the user is to read it."""
        return self.titles[self.path][words.code]

    def source(self) -> str:
        """Return the text by which an exported budget names where it came from."""
        job = self.verification.job
        return f"{self.verification.name} · {job.item.serial} · {job.date}"

    def budget(self, scenario: Scenario) -> Budget:
        """Return only the budget under a scenario, which is quicker than `evaluate`."""
        calculation = Calculation(self.verification, None, scenario)
        measurand = calculation.measurand(self.path)
        return Budget(measurand(FirstOrder(calculation.scenario)), self.units[self.path])

    def evaluate(self, scenario: Scenario) -> Evaluated:
        """Return the budget, the inputs, the limits and the verdict under a scenario."""
        calculation = Calculation(self.verification, None, scenario)
        evaluation, measurement = calculation.evaluate(FirstOrder(calculation.scenario))
        findings, _ = calculation.apply_rules(evaluation, measurement)
        verdict = verdict_of_job(self.verification.job, findings)
        breaches = []
        if verdict not in SOUND_VERDICTS:
            breaches = [finding for finding in findings if finding.outcome == verdict]
        result = measurement.by_path()[self.path]
        if self.verification.job.is_calibration:
            result = result._replace(lower=None, upper=None, target=None)
        return Evaluated(
            budget=Budget(result.number, result.unit),
            inputs=_changeable_inputs(evaluation.propagation),
            verdict=verdict,
            lower=result.lower,
            upper=result.upper,
            target=result.target,
            linked=set(evaluation.propagation.links),
            breaches=breaches,
        )

    def monte_carlo(self, scenario: Scenario, **settings: Any) -> MonteCarlo:
        return Calculation(self.verification, None, scenario).monte_carlo(self.path, **settings)

    def what_if_section(self, scenario: Scenario) -> dict[str, Any]:
        """Return the scenario, together with the job's own what-if, as the `what_if` section of a job.

        The job's own inputs are named by their keys alone, so that the section also works under another job's name.
        """
        combined = scenario_of(self.verification, scenario)
        job_prefix = f"{self.verification.id}/"
        inputs = {}
        for name, change in combined.changes.items():
            inputs[name.removeprefix(job_prefix)] = change._replace(relative=None).given()
        section: dict[str, Any] = {"inputs": inputs}
        if combined.runs:
            section["runs"] = combined.runs
        return section

    def save(self, scenario: Scenario, name: str) -> Path:
        """Write the scenario as the new job `params/NAME.yaml`, and return its path."""
        workbook = self._workbook()
        path = workbook / "params" / f"{checked_name(name)}.yaml"
        if path.exists() or (workbook / "outputs" / path.stem).exists():
            raise BadInput(say("{path}: exists already, or has records; choose another name", path=path))
        content = self._job_text(scenario).encode()
        self._check_new_job(workbook, path, content)
        path.parent.mkdir(exist_ok=True)
        with path.open("xb") as stream:
            stream.write(content)
        return path

    def _workbook(self) -> Path:
        """Return the workbook in which a scenario of this job is saved."""
        root = self.verification.files.root
        is_stored_record = (root / MANIFEST).exists()
        if is_stored_record:
            root = workbook_of(root.parent)
        # A scenario of an example that came with the package belongs in the user's own workbook.
        if root == packaged_workbook() and not Path.cwd().is_relative_to(root):
            root = workbook_of(Path.cwd())
        return root

    def _job_text(self, scenario: Scenario) -> str:
        """Return the YAML of this job with its overrides and the scenario, and without its certificate's number."""
        files = self.verification.files
        data = read_job_file(files).data
        what_if = self.what_if_section(scenario)
        for key, value in self.verification.overrides.items():
            apply_override(data, key, value)
        # An override that gave only a value kept the stated uncertainty. The new job would state only that value,
        # so the uncertainty goes into its what-if.
        for quantity in self.verification.kept_uncertainties:
            kept = Change(u=quantity.u, distribution=quantity.distribution)
            name = quantity.linked.id if quantity.linked else quantity.key
            assumed = what_if["inputs"].pop(name, {})
            if quantity.relative and "value" in assumed:
                kept = kept._replace(u=quantity.u * abs(assumed["value"] / quantity.value))
            what_if["inputs"][quantity.key] = kept.given() | assumed
        apply_override(data, "what_if", what_if)
        if data.get("record"):
            data["record"].pop("certificate", None)
        plain_data = json.loads(json.dumps(data))  # This leaves only the plain types that `safe_dump` can write.
        comment = f"# A what-if on {files.job}. It never gets a certificate.\n"
        return comment + yaml.safe_dump(plain_data, allow_unicode=True, sort_keys=False)

    def _check_new_job(self, workbook: Path, path: Path, content: bytes) -> None:
        """Raise BadInput unless a job with this content would load, and would read the same files as this job did."""
        old_files = self.verification.files
        new_files = Files(workbook, path.relative_to(workbook).as_posix())
        new_files.places[new_files.job] = new_files.job
        new_files.contents[new_files.job] = content
        load(new_files, PROCEDURES)
        logo_place = old_files.places.get(self.verification.laboratory.logo or "")
        for place, old_content in old_files.contents.items():
            may_differ = place in (old_files.job, LAB_FILE, HISTORY_FILE, logo_place)
            if not may_differ and new_files.contents.get(place) != old_content:
                raise BadInput(
                    say(
                        "{changed} has changed since, so a new job would be another scenario; use the overrides",
                        changed=place,
                    )
                )
