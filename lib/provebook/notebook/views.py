"""What the procedure notebooks show."""

from collections.abc import Callable
from typing import Any

from provebook.analysis.phrases import phrases_of
from provebook.inputs.jobs.upstream import link_summary
from provebook.regulations import item_of
from provebook.reports import charts, parts, printed_findings, queries, tables, traceability, worked_formulas
from provebook.reports.blocks import Block, Heading, Paragraph, fields
from provebook.reports.documents import conclusion_fields, further_duties, reasons
from provebook.reports.html import Shown, Svg
from provebook.reports.plots import Plot
from provebook.results.accessors import results_by_path
from provebook.results.content import Results


class Views:
    """Tables and figures of `results`, which is `Analysis.results` or a loaded `results.json`."""

    def __init__(self, results: Results) -> None:
        self._results, self._words = results, phrases_of(results)

    def job(self) -> Shown:
        """The item, the conditions, and the standards and instruments."""
        words, record = self._words, self._results["record"]
        own = [(words.name("medium"), words.liquid()), (words.name("record_number"), record.get("number"))]
        dimensions = parts.dimensions(words, self._results["item"], *words.kind.dimensions)
        said = [
            Paragraph(words.labelled(words.name(key), record[key]), "small")
            for key in ("source", "remarks")
            if key in record
        ]
        return Shown(parts.identification(words, *own, *dimensions), *said, *parts.standards(words), styled=True)

    def readings(self) -> Shown:
        """Each reading, with what was calculated from it."""
        return Shown(
            *(self._words.kind.documents.readings(self._words) or [Paragraph(self._words.text("nothing_calculated"))]),
            *queries.rejected_runs(self._words),
            *queries.cells_read(self._words),
        )

    def formulas(self) -> Shown:
        """The equations that this job used, typeset from the functions themselves."""
        return Shown(*worked_formulas.formulas(self._words))

    def corrections(self) -> Shown:
        """The instruments' corrections, and each row's in ppm."""
        return Shown(*worked_formulas.corrections_applied(self._words))

    def worked(self, equation: Callable[..., Any], /, **arguments: Any) -> Shown:
        """An equation with these numbers put in, and the size of each of its corrections."""
        return Shown(worked_formulas.worked(self._words, equation, arguments))

    def agreement(self, worked_out: float, stored: float, unit: str = "") -> Shown:
        """Whether a figure that a cell has worked out is the stored one."""
        return Shown(worked_formulas.agreement(self._words, worked_out, stored, unit))

    def plots(self) -> list[Plot]:
        """The runs about their mean; a meter's error curve; a rig's scale, diverter and flow.

        Each has its matplotlib `axes` and `figure`.
        """
        return [plot for chart in self._words.kind.charts.of_readings for plot in chart(self._words)]

    def charts(self) -> Shown:
        """The same, finished."""
        return Shown(*(each.svg() for each in self.plots()))

    def results(self) -> Shown:
        return Shown(*tables.results_table(self._words), *tables.points_table(self._words))

    def budget(self, path: str | None = None) -> Shown:
        """Of the main results, or of the one at `path`, such as `points.0.error`."""
        words, by_path = self._words, dict(results_by_path(self._results))
        of_budgets = words.kind.charts.of_budgets
        together = of_budgets(words) if of_budgets and not path else []
        shown: list[Block | Svg] = [*together]
        for each in [path] if path else self._results["main"]:
            member, chained = by_path[each], bool(self._results["standards"])
            if chained:
                shares = [(words.instrument(row["instrument"]), row["share"]) for row in member["by_instrument"]]
            else:
                shares = [(words.input_name(row["input"]), row["share"]) for row in member["budget"]]
            heading, *rest = tables.budget_table(words, each, by_instrument=chained)
            shown += [heading, *([] if together else charts.share_chart(words, shares, "")), *rest]
        shown += [] if path else tables.points_budget(words)
        return Shown(*(shown or [Paragraph(words.text("nothing_calculated"))]), *tables.exact_inputs(words))

    def monte_carlo(self) -> Shown:
        words, by_path = self._words, dict(results_by_path(self._results))
        shown: list[Block | Svg] = []
        for path, found in self._results.get("monte_carlo", {}).items():
            name = words.result_name(path)
            shown += [
                Heading(words.text("monte_carlo", result=name)),
                *charts.histogram(words, found, by_path[path], name),
            ]
            shown += tables.monte_carlo_table(words, found, by_path[path], self._results["inputs"])
        return Shown(*shown)

    def findings(self) -> Shown:
        return Shown(*printed_findings.rules_applied(self._words), *queries.query_blocks(self._words))

    def other_readings(self) -> Shown:
        """The verdict under the other reading of each lost equation, for a regulation that has such equations."""
        tabulate = getattr(self._words.kind.documents, "other_readings", None)
        return Shown(*tabulate(self._words)) if tabulate else Shown()

    def chain(self) -> Shown:
        return Shown(traceability.job_chain(self._words, link_summary(self._results), item_of))

    def verdict(self) -> Shown:
        """The regulation's verdict and, beside it, how sure it is."""
        words = self._words
        cautions = [Paragraph(each, "alert") for each in words.cautions()]
        return Shown(
            fields(conclusion_fields(words), 2),
            *reasons(words),
            *further_duties(words),
            *tables.conformity_table(words),
            *cautions,
        )
