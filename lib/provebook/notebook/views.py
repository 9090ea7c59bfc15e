"""This module has the tables and figures that the procedures' notebooks show."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from provebook.analysis.phrases import phrases_of
from provebook.inputs.jobs.upstream import link_summary
from provebook.regulations import item_of
from provebook.reports import charts, parts, printed_findings, queries, tables, traceability, worked_formulas
from provebook.reports.blocks import Block, Heading, Paragraph, fields
from provebook.reports.calibration import conformity_statement
from provebook.reports.documents import conclusion_fields, further_duties, readings_as_found, reasons
from provebook.reports.html import Shown, Svg
from provebook.reports.plots import Plot
from provebook.reports.published import published_table
from provebook.results.accessors import results_by_path
from provebook.results.content import Results

if TYPE_CHECKING:
    import pandas as pd


class Views:
    """The tables and figures of a job's results, as its report shows them.

    Every method except `plots` returns a `Shown`. A notebook displays that when it is the last value of a cell, or
    when it is passed to `display`. The language is that of the results.

    Parameters
    ----------
    results : dict
        `Analysis.results`, the value of `calculate`, or a loaded `results.json`. An analysis must have been
        measured before its figures are shown, and judged before its findings and verdict are shown.

    Examples
    --------
    >>> from provebook import calculate
    >>> views = Views(calculate("params/published-meter-ball-prover.yaml"))
    >>> verdict = views.verdict()
    """

    def __init__(self, results: Results) -> None:
        self._results = results
        self._words = phrases_of(results)

    def job(self) -> Shown:
        """Show what was verified, under which conditions, and with which standards and instruments.

        Returns
        -------
        Shown
            The job's particulars, with the style sheet that the other views use.
        """
        words = self._words
        record = self._results["record"]
        job_fields = [(words.name("medium"), words.liquid()), (words.name("record_number"), record.get("number"))]
        dimensions = parts.dimensions(words, self._results["item"], *words.kind.dimensions)
        notes = []
        for key in ("source", "remarks"):
            if key in record:
                notes.append(Paragraph(words.labelled(words.name(key), record[key]), "small"))
        identification = parts.identification(words, *job_fields, *dimensions)
        return Shown(identification, *notes, *parts.standards(words), styled=True)

    def readings(self) -> Shown:
        """Show each reading, with the values that were calculated from it.

        Returns
        -------
        Shown
            The tables of readings, any rejected runs, and the cells that were read.
        """
        words = self._words
        readings = words.kind.documents.readings(words) or [Paragraph(words.text("nothing_calculated"))]
        return Shown(*readings, *readings_as_found(words), *queries.rejected_runs(words), *queries.cells_read(words))

    def formulas(self) -> Shown:
        """Show the equations that this job used, typeset from the functions themselves.

        Returns
        -------
        Shown
            Each equation with its source.
        """
        return Shown(*worked_formulas.formulas(self._words))

    def corrections(self) -> Shown:
        """Show the corrections that were applied to the readings.

        Returns
        -------
        Shown
            The instruments' corrections, and the size of each row's correction terms in ppm.
        """
        return Shown(*worked_formulas.corrections_applied(self._words))

    def worked(self, equation: Callable[..., Any], /, **arguments: Any) -> Shown:
        """Show an equation with numbers put in, and the size of each of its corrections.

        Parameters
        ----------
        equation : callable
            A function of `provebook.equations`, such as `jjg667.error`.
        **arguments : float
            The equation's arguments by name, in the equation's units. A row of `Analysis.arguments` has them all.

        Returns
        -------
        Shown
            The equation in symbols, its correction terms in ppm, and its result.

        Raises
        ------
        TypeError
            If an argument is missing, or is not one of the equation's.
        ValueError
            If the function does not end by returning an arithmetic expression.
        """
        return Shown(worked_formulas.worked(self._words, equation, arguments))

    def agreement(self, worked_out: float, stored: float, unit: str = "") -> Shown:
        """Show whether a figure that you have worked out is the one in the results.

        Parameters
        ----------
        worked_out : float
            The figure that a cell has calculated, in `unit`.
        stored : float
            The figure from the results, in `unit`.
        unit : str, optional
            The unit to print beside the figures.

        Returns
        -------
        Shown
            A sentence that says whether they agree to one part in 10⁹. It is an alert if they do not.
        """
        return Shown(worked_formulas.agreement(self._words, worked_out, stored, unit))

    def plots(self) -> list[Plot]:
        """Return the plots of the readings, so that you can add to them.

        They show the runs about their mean, a meter's error curve, or a rig's scale, diverter and flow.

        Returns
        -------
        list of Plot
            The plots. Each has its matplotlib `axes` and `figure`.
        """
        return [plot for chart in self._words.kind.charts.of_readings for plot in chart(self._words)]

    def charts(self) -> Shown:
        """Show the plots of the readings as finished figures.

        Returns
        -------
        Shown
            The same figures that `plots` returns, which can no longer be changed.
        """
        return Shown(*(plot.svg() for plot in self.plots()))

    def results(self) -> Shown:
        """Show the job's results.

        Returns
        -------
        Shown
            The table of results, and the table of flow points if the item has any.
        """
        words = self._words
        blocks = [*tables.results_table(words), *tables.points_table(words)]
        return Shown(*blocks, *conformity_statement(words), *published_table(words))

    def budget(self, path: str | None = None, by_input: bool = True) -> Shown:
        """Show the uncertainty budget of the main results, or of one result.

        Parameters
        ----------
        path : str, optional
            The result's whole path, such as `"results.volume"` or `"points.0.error"`. By default, all the main results
            are shown.
        by_input : bool
            Whether to show the table of inputs. A notebook that has built that table itself leaves it out.

        Returns
        -------
        Shown
            Each budget as a chart and a table, and the inputs that were taken as exact. If the job takes standards
            from other records, the budgets are grouped by instrument.

        Raises
        ------
        KeyError
            If there is no result with a budget at `path`.
        """
        words = self._words
        by_path = dict(results_by_path(self._results))
        # A regulation may have one chart for all its main results, which then replaces a chart for each.
        draw_common_charts = words.kind.charts.of_budgets
        common_charts = draw_common_charts(words) if draw_common_charts and not path else []
        has_chain = bool(self._results["standards"])
        result_paths = [path] if path else self._results["main"]

        shown: list[Block | Svg] = [*common_charts]
        for result_path in result_paths:
            result = by_path[result_path]
            if has_chain:
                shares = [(words.instrument(row["instrument"]), row["share"]) for row in result["by_instrument"]]
            else:
                shares = [(words.input_name(row["input"]), row["share"]) for row in result["budget"]]
            heading, *body = tables.budget_table(words, result_path, has_chain, by_input)
            shown.append(heading)
            if not common_charts:
                shown += charts.share_chart(words, shares, "")
            shown += body
        if not path:
            shown += tables.points_budget(words)
        if not shown:
            shown.append(Paragraph(words.text("nothing_calculated")))
        return Shown(*shown, *tables.exact_inputs(words))

    def frame(self, frame: "pd.DataFrame", unit: str = "") -> Shown:
        """Show a DataFrame with readable labels, units and sensible digits, in the job's language.

        Parameters
        ----------
        frame : pandas.DataFrame
            One from `Analysis.table`, `Analysis.beside` or `Budget.table`, or one that is calculated from these.
        unit : str, optional
            The unit of a budget's result, which is that of its column `contribution`.

        Returns
        -------
        Shown
            The table.
        """
        from .own_tables import labelled_block

        return Shown(labelled_block(self._words, frame, unit))

    def monte_carlo(self) -> Shown:
        """Show the Monte Carlo check of each main result.

        Returns
        -------
        Shown
            A histogram and a table for each result. It is empty if the job was not simulated.
        """
        words = self._words
        by_path = dict(results_by_path(self._results))
        shown: list[Block | Svg] = []
        for path, simulation in self._results.get("monte_carlo", {}).items():
            name = words.result_name(path)
            shown.append(Heading(words.text("monte_carlo", result=name)))
            shown += charts.histogram(words, simulation, by_path[path], name)
            shown += tables.monte_carlo_table(words, simulation, by_path[path], self._results["inputs"])
        return Shown(*shown)

    def findings(self) -> Shown:
        """Show every rule that was applied, and every query.

        Returns
        -------
        Shown
            The rules with their clauses and outcomes, followed by the queries.
        """
        return Shown(*printed_findings.rules_applied(self._words), *queries.query_blocks(self._words))

    def other_readings(self) -> Shown:
        """Show the verdict under the other reading of each reconstructed equation.

        Returns
        -------
        Shown
            A table for a rig, whose regulation has lost its equations. It is empty for any other item.
        """
        tabulate = getattr(self._words.kind.documents, "other_readings", None)
        return Shown(*tabulate(self._words)) if tabulate else Shown()

    def chain(self) -> Shown:
        """Show the job's traceability chain.

        Returns
        -------
        Shown
            A diagram of the item and the standards that it was verified against.
        """
        return Shown(traceability.job_chain(self._words, link_summary(self._results), item_of))

    def verdict(self) -> Shown:
        """Show the regulation's verdict and, beside it, how sure the verdict is.

        Returns
        -------
        Shown
            The conclusion with its reasons, any further duties, the probability of conformance, and any cautions.
        """
        words = self._words
        cautions = [Paragraph(caution, "alert") for caution in words.cautions()]
        return Shown(
            fields(conclusion_fields(words), 2),
            *reasons(words),
            *further_duties(words),
            *tables.conformity_table(words),
            *cautions,
        )
