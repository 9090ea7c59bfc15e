"""A study's budget as a table, on the page and in a spreadsheet."""

import datetime
from pathlib import Path

from provebook.analysis.assembly import budget_member, stored_input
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
    return {each.input.id: subject.label(words, each.input) for each in budget.stated_components()}


def stored_inputs(budget: Budget) -> dict[str, StoredInput]:
    return {each.input.id: stored_input(each.input) for each in budget.stated_components()}


def _assumed(words: Language, subject: JobResult | OwnModel, scenario: Scenario, evaluated: Evaluated) -> str:
    """So that a what-if's budget is never taken for the job's own."""
    said = [f"{words.name('run_count')} = {scenario.runs}"] if scenario.runs else []
    for name, change in scenario.changes.items():
        given = (f"{words.name(key)} = {words.known(str(value))}" for key, value in change.given().items())
        label = subject.label(words, evaluated.inputs[name]) if name in evaluated.inputs else name
        said.append(words.labelled(label, words.listed(given)))
    return "\n".join(said) or words.name("baseline")


def write_budget(
    path: Path, words: Language, subject: JobResult | OwnModel, scenario: Scenario, evaluated: Evaluated
) -> Path:
    from provebook.reports.xlsx import plain_workbook

    if path.suffix.lower() != ".xlsx":
        raise BadInput(say("{path}: expected a name that ends in .xlsx", path=path))
    budget, member = evaluated.budget, budget_member(evaluated.budget)
    uncertainties = (budget.u, budget.U, printed_u95(member))
    figures = [value_text(member), *map(significant, uncertainties), dof_text(member["dof"])]
    header = [words.name("result"), words.name("unit"), words.name("value"), "u", "U (k = 2)", "U95", words.name("dof")]
    cells = [Cell(subject.title(words)), Cell(unit_text(budget.unit)), *map(number, figures)]
    cells += [Cell(subject.source()), Cell(_assumed(words, subject, scenario, evaluated))]
    result = table([*header, words.name("job"), words.name("scenario")], [cells])
    inputs = tables.input_rows(words, member, stored_inputs(budget), input_names(words, subject, budget), plain)
    sheets = [
        (words.name("input"), inputs),  # to calculate on with
        (words.name("instrument"), tables.instrument_rows(words, member, plain)),
        (words.name("result"), result),
    ]
    try:
        with path.open("xb") as stream:
            stream.write(plain_workbook(datetime.date.today(), sheets))
    except FileExistsError:
        raise BadInput(say("{path}: exists already; choose another name", path=path)) from None
    return path
