"""This module shows a study as tables and charts."""

import math
from typing import Literal

from provebook.analysis.assembly import set_limits, stored_budget, stored_decision, stored_simulation
from provebook.reports import charts, tables
from provebook.reports.blocks import Cell, Paragraph, label, number, table
from provebook.reports.html import Shown
from provebook.reports.language import Language
from provebook.reports.numbers import compact_number, dof_text, printed_u95, value_text, with_unit
from provebook.reports.plots import axis_label
from provebook.results.content import StoredResult
from provebook.uncertainty.rounding import significant

from . import export
from .study import Study

_NEGLIGIBLE_SHARE = 1e-6  # A correlation up to this many % of the variance is left out of the chart.
_SWEEP_STEPS = 20
# An allowed u is lowered by this factor before it is rounded to four digits, so that it is never rounded up.
_NEVER_ROUND_UP = 1 - 5e-4


def _stored_result(study: Study) -> StoredResult:
    """Return the study's result as `results.json` would hold it, which is the form that the reports take."""
    return set_limits(stored_budget(study.budget), study.evaluated.lower, study.evaluated.upper)


def input_label(words: Language, study: Study, name: str) -> str:
    return study.subject.label(words, study.inputs[name])


def comparison_display(words: Language, baseline: Study, scenario: Study) -> Shown:
    """Show the baseline and the scenario together. Conformity stands beside the verdict, never in its place."""
    rows = []
    with_conformity: dict[str, StoredResult] = {}
    for key, study in (("baseline", baseline), ("scenario", scenario)):
        result = _stored_result(study)
        uncertainties = (result["u"], result["U"], printed_u95(result))
        figures = [value_text(result), *map(significant, uncertainties)]
        row = [label(words.name(key))]
        row += [number(with_unit(figure, study.budget.unit)) for figure in figures]
        row.append(number(dof_text(result["dof"])))
        if study.verdict:
            row.append(Cell(words.name(study.verdict), study.verdict))
        rows.append(row)
        if study.conformity:
            with_conformity[words.name(key)] = result | {"conformity": stored_decision(study.conformity)}
    header = [baseline.subject.title(words), words.name("value"), "u", "U (k = 2)", "U95", words.name("dof")]
    if baseline.verdict:
        header.append(words.name("conclusion"))
    widths = [1.6] + [1] * (len(header) - 1)
    reasons = [Paragraph(reason, "alert") for reason in scenario.evaluated.reasons(words)]
    return Shown(table(header, rows, widths), *reasons, *tables.conformity_rows(words, with_conformity))


def budget_display(words: Language, study: Study, by_instrument: bool) -> Shown:
    """Show the budget as a chart and a table, by instrument or by input."""
    result = _stored_result(study)
    if by_instrument:
        shares = [(words.instrument(row["instrument"]), row["share"]) for row in result["by_instrument"]]
        return Shown(*charts.share_chart(words, shares, ""), tables.instrument_rows(words, result))
    names = export.input_names(words, study.subject, study.budget)
    shares = [(names[row["input"]], row["share"]) for row in result["budget"]]
    correlation_share = 100 - sum(share for _, share in shares)
    if shares and abs(correlation_share) > _NEGLIGIBLE_SHARE:
        shares.append((words.name("correlation"), correlation_share))
    grid = tables.input_rows(words, result, export.stored_inputs(study.budget), names)
    return Shown(*charts.share_chart(words, shares, ""), grid)


def sweep_display(words: Language, study: Study, name: str, of_value: bool, target: float | None) -> Shown:
    """Show a chart of U against an input's value if `of_value`, and otherwise against its standard uncertainty."""
    quantity = study.inputs[name]
    # The sweep reaches 3u. For an exact input it reaches 1 % of the value, or 1 if the value is zero too.
    reach = 3 * quantity.u or abs(quantity.value) / 100 or 1.0
    swept: Literal["u", "value"]
    if of_value:
        swept, current = "value", quantity.value
        steps = [quantity.value + reach * (step / (_SWEEP_STEPS / 2) - 1) for step in range(_SWEEP_STEPS + 1)]
    else:
        swept, current = "u", quantity.u
        steps = [reach * step / _SWEEP_STEPS for step in range(_SWEEP_STEPS + 1)]
    expanded = list(study.sweep(name, steps, swept)["U"])
    x_label = axis_label(words.labelled(input_label(words, study, name), words.name(swept)), quantity.unit)
    y_label = axis_label("U (k = 2)", study.budget.unit)
    target_line = (target, words.name("target")) if target else None
    return Shown(charts.sweep_chart(steps, expanded, (x_label, y_label), current, target_line))


def reverse_budget_display(words: Language, study: Study, name: str, target: float | None) -> Shown:
    """Show in one sentence how uncertain an input may be for U to meet the target."""
    allowance = study.reverse_budget(name, target)
    floor_text = with_unit(compact_number(allowance.floor, 4), study.budget.unit)
    target_text = with_unit(compact_number(allowance.target, 4), study.budget.unit)
    if allowance.u is None:
        answer = words.text("target_unreachable", floor=floor_text, target=target_text)
    elif allowance.u == math.inf:
        answer = words.text("target_indifferent", target=target_text)
    else:
        u_text = with_unit(compact_number(allowance.u * _NEVER_ROUND_UP, 4), study.inputs[name].unit)
        answer = words.text("target_met", target=target_text, u=u_text)
    sentence = words.labelled(input_label(words, study, name), answer)
    return Shown(Paragraph(sentence, "alert" if allowance.u is None else "text"))


def monte_carlo_display(words: Language, study: Study, trials: int | None) -> Shown:
    """Run Monte Carlo, and show its histogram and table. Without `trials`, their number is adaptive."""
    simulation = stored_simulation(study.monte_carlo(trials))
    result = _stored_result(study)
    return Shown(
        *charts.histogram(words, simulation, result, study.subject.title(words)),
        *tables.monte_carlo_table(words, simulation, result, export.stored_inputs(study.budget)),
    )
