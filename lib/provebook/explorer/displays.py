"""A study as tables and charts."""

import math

from provebook.analysis.assembly import budget_member, set_limits, stored_decision, stored_simulation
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


def _member(study: Study) -> StoredResult:
    return set_limits(budget_member(study.budget), study.evaluated.lower, study.evaluated.upper)


def input_label(words: Language, study: Study, name: str) -> str:
    return study.subject.label(words, study.inputs[name])


def comparison_display(words: Language, baseline: Study, scenario: Study) -> Shown:
    """The two side by side. Conformity stands beside the verdict, never in its place."""
    rows, judged = [], dict[str, StoredResult]()
    for key, study in (("baseline", baseline), ("scenario", scenario)):
        member, unit = _member(study), study.budget.unit
        figures = [value_text(member), *map(significant, (member["u"], member["U"], printed_u95(member)))]
        verdict = [Cell(words.name(study.verdict), study.verdict)] if study.verdict else []
        rows.append(
            [
                label(words.name(key)),
                *(number(with_unit(each, unit)) for each in figures),
                number(dof_text(member["dof"])),
                *verdict,
            ]
        )
        if study.conformity:
            judged[words.name(key)] = member | {"conformity": stored_decision(study.conformity)}
    header = [
        baseline.subject.title(words),
        words.name("value"),
        "u",
        "U (k = 2)",
        "U95",
        words.name("dof"),
        words.name("conclusion"),
    ]
    return Shown(
        table(header[: len(rows[0])], rows, [1.6] + [1] * (len(rows[0]) - 1)),
        *(Paragraph(each, "alert") for each in scenario.evaluated.reasons(words)),
        *tables.conformity_rows(words, judged),
    )


def budget_display(words: Language, study: Study, by_instrument: bool) -> Shown:
    member = _member(study)
    if by_instrument:
        shares = [(words.instrument(row["instrument"]), row["share"]) for row in member["by_instrument"]]
        return Shown(*charts.share_chart(words, shares, ""), tables.instrument_rows(words, member))
    names = export.input_names(words, study.subject, study.budget)
    shares = [(names[row["input"]], row["share"]) for row in member["budget"]]
    rest = [(words.name("correlation"), 100 - sum(share for _, share in shares))]
    correlation = rest if shares and abs(rest[0][1]) > 1e-6 else []
    grid = tables.input_rows(words, member, export.stored_inputs(study.budget), names)
    return Shown(*charts.share_chart(words, shares + correlation, ""), grid)


def sweep_display(words: Language, study: Study, name: str, of_value: bool, target: float | None) -> Shown:
    quantity, unit = study.inputs[name], study.budget.unit
    reach = 3 * quantity.u or abs(quantity.value) / 100 or 1.0
    steps = [quantity.value + reach * (step / 10 - 1) if of_value else reach * step / 20 for step in range(21)]
    expanded = list(study.sweep(name, steps, "value" if of_value else "u")["U"])
    x = axis_label(
        words.labelled(input_label(words, study, name), words.name("value" if of_value else "u")), quantity.unit
    )
    goal = (target, words.name("target")) if target else None
    return Shown(
        charts.sweep_chart(
            steps, expanded, (x, axis_label("U (k = 2)", unit)), quantity.value if of_value else quantity.u, goal
        )
    )


def reverse_budget_display(words: Language, study: Study, name: str, target: float | None) -> Shown:
    allowed = study.reverse_budget(name, target)
    floor, goal = (with_unit(compact_number(each, 4), study.budget.unit) for each in (allowed.floor, allowed.target))
    if allowed.u is None:
        said = words.text("target_unreachable", floor=floor, target=goal)
    elif allowed.u == math.inf:
        said = words.text("target_indifferent", target=goal)
    else:
        # The allowed u is never rounded up.
        said = words.text(
            "target_met", target=goal, u=with_unit(compact_number(allowed.u * (1 - 5e-4), 4), study.inputs[name].unit)
        )
    return Shown(
        Paragraph(words.labelled(input_label(words, study, name), said), "alert" if allowed.u is None else "text")
    )


def monte_carlo_display(words: Language, study: Study, trials: int | None) -> Shown:
    found, member = stored_simulation(study.monte_carlo(trials)), _member(study)
    return Shown(
        *charts.histogram(words, found, member, study.subject.title(words)),
        *tables.monte_carlo_table(words, found, member, export.stored_inputs(study.budget)),
    )
