"""This module writes a study's budget as a spreadsheet, and names its inputs for the page too."""

import datetime
from pathlib import Path

from provebook.analysis.assembly import stored_budget, stored_input
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.reports import tables
from provebook.reports.blocks import Cell, number, table
from provebook.reports.language import Language
from provebook.reports.numbers import dof_text, printed_u95, unit_text, value_text
from provebook.results.content import StoredInput
from provebook.uncertainty import Budget
from provebook.uncertainty.propagation import Scenario
from provebook.uncertainty.rounding import plain, significant

from .subjects import Evaluated, JobResult, OwnModel


def input_names(words: Language, subject: JobResult | OwnModel, budget: Budget) -> dict[str, str]:
    """Return the label of each input of the budget, by its identifier."""
    return {component.input.id: subject.label(words, component.input) for component in budget.stated_components()}


def stored_inputs(budget: Budget) -> dict[str, StoredInput]:
    """Return each input of the budget as `results.json` would hold it, by its identifier."""
    return {component.input.id: stored_input(component.input) for component in budget.stated_components()}


def _scenario_text(words: Language, subject: JobResult | OwnModel, scenario: Scenario, evaluated: Evaluated) -> str:
    """Return a line for each assumption, so that a what-if's budget is never taken for the job's own."""
    lines = []
    if scenario.runs:
        lines.append(f"{words.name('run_count')} = {scenario.runs}")
    for name, change in scenario.changes.items():
        settings = [f"{words.name(key)} = {words.known(str(value))}" for key, value in change.given().items()]
        label = subject.label(words, evaluated.inputs[name]) if name in evaluated.inputs else name
        lines.append(words.labelled(label, words.listed(settings)))
    return "\n".join(lines) or words.name("baseline")


def write_budget(
    path: Path, words: Language, subject: JobResult | OwnModel, scenario: Scenario, evaluated: Evaluated
) -> Path:
    """Write a new spreadsheet with the budget by input, the budget by instrument and the result. Return its path."""
    from provebook.reports.xlsx import plain_spreadsheet

    if path.suffix.lower() != ".xlsx":
        raise BadInput(say("{path}: expected a name that ends in .xlsx", path=path))
    budget = evaluated.budget
    result = stored_budget(budget)
    uncertainties = (budget.u, budget.U, printed_u95(result))
    figures = [value_text(result), *map(significant, uncertainties), dof_text(result["dof"])]
    header = [words.name("result"), words.name("unit"), words.name("value"), "u", "U (k = 2)", "U95", words.name("dof")]
    cells = [Cell(subject.title(words)), Cell(unit_text(budget.unit)), *map(number, figures)]
    header += [words.name("job"), words.name("scenario")]
    cells += [Cell(subject.source()), Cell(_scenario_text(words, subject, scenario, evaluated))]
    # `plain` keeps ten digits in the two budgets, so that the user can go on calculating with them.
    by_input = tables.input_rows(words, result, stored_inputs(budget), input_names(words, subject, budget), plain)
    sheets = [
        (words.name("input"), by_input),
        (words.name("instrument"), tables.instrument_rows(words, result, plain)),
        (words.name("result"), table(header, [cells])),
    ]
    try:
        with path.open("xb") as stream:
            stream.write(plain_spreadsheet(datetime.date.today(), sheets))
    except FileExistsError:
        raise BadInput(say("{path}: exists already; choose another name", path=path)) from None
    return path
