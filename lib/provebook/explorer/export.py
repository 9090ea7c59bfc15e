"""A study's budget as a table, on the page and in a spreadsheet."""

import datetime
from pathlib import Path

from ..analysis.assembly import budget_member, stored_input
from ..basis.errors import BadInput
from ..basis.messages import say
from ..reports import tables
from ..reports.blocks import Cell, Grid, number, table
from ..reports.language import Language
from ..reports.numbers import compact, dof_text, unit_text, value_text
from ..uncertainty import Budget
from ..uncertainty.rounding import plain, significant
from .subjects import Evaluated, JobResult, OwnModel


def input_names(words: Language, subject: JobResult | OwnModel, budget: Budget) -> dict[str, str]:
    return {each.input.id: subject.label(words, each.input) for each in budget.stated_components()}


def input_rows(words: Language, subject: JobResult | OwnModel, budget: Budget, figure: tables.Figure = compact) -> Grid:
    inputs = {each.input.id: stored_input(each.input) for each in budget.stated_components()}
    return tables.input_rows(words, budget_member(budget), inputs, input_names(words, subject, budget), figure)


def write_budget(path: Path, words: Language, subject: JobResult | OwnModel, evaluated: Evaluated) -> Path:
    from ..reports.xlsx import plain_workbook

    if path.suffix.lower() != ".xlsx":
        raise BadInput(say("{path}: expected a name that ends in .xlsx", path=path))
    budget, member = evaluated.budget, budget_member(evaluated.budget)
    figures = [value_text(member), *map(significant, (budget.u, budget.U, budget.U95)), dof_text(member["dof"])]
    header = [words.name("result"), words.name("unit"), words.name("value"), "u", "U (k = 2)", "U95", words.name("dof")]
    result = table(header, [[Cell(subject.title(words)), Cell(unit_text(budget.unit)), *map(number, figures)]])
    sheets = [
        (words.name("input"), input_rows(words, subject, budget, plain)),  # to calculate on with
        (words.name("instrument"), tables.instrument_rows(words, member, plain)),
        (words.name("result"), result),
    ]
    try:
        with path.open("xb") as stream:
            stream.write(plain_workbook(datetime.date.today(), sheets))
    except FileExistsError:
        raise BadInput(say("{path}: exists already; choose another name", path=path)) from None
    return path
