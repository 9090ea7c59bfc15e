"""What can be studied: one result of a job, or a model of the user's own."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from provebook.analysis.calculation import Calculation
from provebook.analysis.phrases import phrases_of
from provebook.authoring.templates import checked_name
from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say
from provebook.inputs.jobs.history import NEWS_FILE
from provebook.inputs.jobs.loading import Verification, load, read_job_file
from provebook.inputs.jobs.overrides import apply_override
from provebook.inputs.jobs.workbook import LAB_FILE, MANIFEST, Files, packaged_workbook, workbook_of
from provebook.regulations import PROCEDURES
from provebook.regulations.common.evaluation import full_name, scenario_of
from provebook.regulations.common.findings import Finding, verdict_of
from provebook.reports.language import Language
from provebook.reports.phrases import with_clause
from provebook.results.accessors import results_by_path
from provebook.results.content import StoredFinding
from provebook.uncertainty import Budget, Input, Model, MonteCarlo
from provebook.uncertainty.inputs import Change
from provebook.uncertainty.montecarlo import monte_carlo
from provebook.uncertainty.propagation import FirstOrder, Propagation, Scenario
from provebook.uncertainty.second_order import warn_of_second_order


class Evaluated(NamedTuple):
    budget: Budget
    inputs: dict[str, Input]  # a linked standard too, as a whole
    verdict: str | None
    lower: float | None
    upper: float | None
    target: float | None
    linked: set[str]  # the inputs that depend on others
    breaches: list[Finding]  # the findings behind a fail or an invalid test

    def reasons(self, words: Language) -> list[str]:
        return [
            with_clause(StoredFinding(**each.stored(), message=words.finding(each.stored()))) for each in self.breaches
        ]


def _inputs(propagation: Propagation) -> dict[str, Input]:
    whole = {name: each.as_input() for name, each in propagation.links.items()}
    return whole | {
        name: each for name, each in propagation.inputs.items() if not each.ensemble and not name.endswith("/mark")
    }


@dataclass(frozen=True)
class OwnModel:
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
            budget, _inputs(propagation), None, self.lower, self.upper, self.target, set(propagation.links), []
        )

    def monte_carlo(self, scenario: Scenario, **settings: Any) -> MonteCarlo:
        return monte_carlo(self.model, scenario, **settings)


@dataclass(frozen=True)
class JobResult:
    verification: Verification
    path: str
    units: dict[str, str]
    titles: dict[str, dict[str, str]]  # path → language → name, for every result that has a budget

    @classmethod
    def of(cls, calculation: Calculation, path: str | None) -> "JobResult":
        results = calculation.judge().results
        paths = [name for name, member in results_by_path(results) if "budget" in member]
        if not paths:
            raise BadInput(say("{job}: has no readings, and so no budget", job=results["job"]))
        titles = {name: {code: phrases_of(results, code).result_name(name) for code in ("zh", "en")} for name in paths}
        return cls(
            calculation.verification, "", {name: each["unit"] for name, each in results_by_path(results)}, titles
        ).at(path or (results["main"] or paths)[0])

    def at(self, path: str) -> "JobResult":
        path = f"results.{path}" if f"results.{path}" in self.titles else path
        if path not in self.titles:
            raise BadInput(say("no result '{path}' with a budget{hint}", path=path, hint=suggestion(path, self.titles)))
        return replace(self, path=path)

    def identifier(self, name: str) -> str:
        return full_name(self.verification, name)

    def label(self, words: Language, quantity: Input) -> str:
        return words.input(quantity.id, quantity.instrument, self.verification.id)

    def title(self, words: Language) -> str:
        return self.titles[self.path][words.code]

    def source(self) -> str:
        job = self.verification.job
        return f"{self.verification.name} · {job.item.serial} · {job.date}"

    def budget(self, scenario: Scenario) -> Budget:
        calculation = Calculation(self.verification, None, scenario)
        return Budget(calculation.measurand(self.path)(FirstOrder(calculation.scenario)), self.units[self.path])

    def evaluate(self, scenario: Scenario) -> Evaluated:
        calculation = Calculation(self.verification, None, scenario)
        evaluation, measurement = calculation.evaluate(FirstOrder(calculation.scenario))
        findings, _ = calculation.apply_rules(evaluation, measurement)
        verdict = verdict_of(findings)
        result = measurement.by_path()[self.path]
        return Evaluated(
            Budget(result.number, result.unit),
            _inputs(evaluation.propagation),
            verdict,
            result.lower,
            result.upper,
            result.target,
            set(evaluation.propagation.links),
            [each for each in findings if each.outcome == verdict != "pass"],
        )

    def monte_carlo(self, scenario: Scenario, **settings: Any) -> MonteCarlo:
        return Calculation(self.verification, None, scenario).monte_carlo(self.path, **settings)

    def what_if_section(self, scenario: Scenario) -> dict[str, Any]:
        """The job's own inputs go by their keys alone, so that the section serves under another job's name."""
        whole, own = scenario_of(self.verification, scenario), f"{self.verification.id}/"
        inputs = {
            name.removeprefix(own): change._replace(relative=None).given() for name, change in whole.changes.items()
        }
        return {"inputs": inputs} | ({"runs": whole.runs} if whole.runs else {})

    def save(self, scenario: Scenario, name: str) -> Path:
        files = self.verification.files
        root = workbook_of(files.root.parent) if (files.root / MANIFEST).exists() else files.root
        root = workbook_of(Path.cwd()) if root == packaged_workbook() and not Path.cwd().is_relative_to(root) else root
        path = root / "params" / f"{checked_name(name)}.yaml"
        if path.exists() or (root / "outputs" / path.stem).exists():
            raise BadInput(say("{path}: exists already, or has records; choose another name", path=path))
        data = read_job_file(files).data
        what_if = self.what_if_section(scenario)
        for key, value in self.verification.overrides.items():
            apply_override(data, key, value)
        for quantity in self.verification.kept_uncertainties:  # The new job states only the value.
            kept = Change(u=quantity.u, distribution=quantity.distribution)
            assumed = what_if["inputs"].pop(quantity.linked.id if quantity.linked else quantity.key, {})
            if quantity.relative and "value" in assumed:
                kept = kept._replace(u=quantity.u * abs(assumed["value"] / quantity.value))
            what_if["inputs"][quantity.key] = kept.given() | assumed
        apply_override(data, "what_if", what_if)
        (data.get("record") or {}).pop("certificate", None)
        text = f"# A what-if on {files.job}. It never gets a certificate.\n" + yaml.safe_dump(
            json.loads(json.dumps(data)), allow_unicode=True, sort_keys=False
        )
        trial = Files(root, path.relative_to(root).as_posix())
        trial.places[trial.job], trial.contents[trial.job] = trial.job, text.encode()
        load(trial, PROCEDURES)
        if changed := [
            place
            for place, content in files.contents.items()
            if place not in (files.job, LAB_FILE, NEWS_FILE) and trial.contents.get(place) != content
        ]:
            raise BadInput(
                say(
                    "{changed} has changed since, so a new job would be another scenario; use the overrides",
                    changed=changed[0],
                )
            )
        path.parent.mkdir(exist_ok=True)
        with path.open("xb") as stream:
            stream.write(text.encode())
        return path
