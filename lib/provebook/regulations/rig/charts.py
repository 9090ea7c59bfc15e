"""This module draws the charts of a rig's report: each bench's scale, diverter, flow over time and budget."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes

from provebook.reports.charts import bar_chart
from provebook.reports.html import Svg
from provebook.reports.phrases import Phrases
from provebook.reports.plots import AMBER, BLUE, GREY, RED, Plot, axis_label, plot, shortened
from provebook.reports.regulation import Charts
from provebook.results.details import StabilityPoint
from provebook.uncertainty.rounding import significant

_CHART_HEIGHT = 2.6
# A trace with this many samples or more is drawn as a line without dots.
_TOO_MANY_DOTS = 30


def _points_chart(
    words: Phrases,
    points: Sequence[Mapping[str, Any]],
    x_key: str,
    y_key: str,
    y_factor: float,
    axis_labels: tuple[str, str],
    title: str,
) -> Plot:
    """Return a chart of stored points, as mean ± s with a line for each type of meter.

    It also marks the last period's values and the residuals. `y_factor` turns stored values into the axis's unit.
    """

    def draw(axes: Axes) -> None:
        axes.axhline(0, color=GREY, linewidth=0.8)
        for meter_type in dict.fromkeys(point.get("meter_type") for point in points):
            points_of_type = [point for point in points if point.get("meter_type") == meter_type]
            x = [point[x_key] for point in points_of_type]
            y = [y_factor * point[y_key] for point in points_of_type]
            deviations = [y_factor * point.get("s", 0.0) for point in points_of_type]
            legend = f" {shortened(meter_type, 14)}" if meter_type else f"{words.name('mean')} ± s"
            colour = None if meter_type else BLUE
            axes.errorbar(x, y, deviations, fmt="o-", color=colour, linewidth=1.2, capsize=4, label=legend)
        for key, marker, colour in (("previous", "x", AMBER), ("residual", "+", RED)):
            marked_points = [point for point in points if key in point]
            if marked_points:
                x = [point[x_key] for point in marked_points]
                y = [y_factor * point[key] for point in marked_points]
                axes.plot(x, y, marker, color=colour, label=words.name(key))

    return plot(draw, *axis_labels, title=title, height=_CHART_HEIGHT)


def scale_and_diverter(words: Phrases) -> list[Plot]:
    """Return, for each bench, the scale's error against load and the diverter's timing against flow."""
    charts = []
    for name, bench in words.results["details"].get("benches", {}).items():
        if bench.get("scale"):
            axis_labels = (axis_label(words.name("load"), "kg"), axis_label(words.name("row_error"), "%"))
            title = f"{name} · {words.name('scale')}"
            charts.append(_points_chart(words, bench["scale"], "load", "error", 1, axis_labels, title))
        if bench.get("diverter"):
            axis_labels = (axis_label(words.name("flow"), "m3/h"), "Δt / ms")
            title = f"{name} · {words.name(bench['diverter_type'])}"
            charts.append(_points_chart(words, bench["diverter"], "flow", "timing", 1000, axis_labels, title))
    return charts


def _trace_chart(words: Phrases, points: Sequence[StabilityPoint], title: str) -> Plot:
    """Return a chart of each point's flows, as deviations from their mean in %."""

    def draw(axes: Axes) -> None:
        for point in points:
            sample_numbers, flows = zip(*point["trace"], strict=True)
            deviations = [100 * (flow / point["mean"] - 1) for flow in flows]
            style = ".-" if len(flows) < _TOO_MANY_DOTS else "-"
            legend = f" {shortened(point['point'], 12)} ({significant(point['mean'], 3)} kg/s)"
            axes.plot(sample_numbers, deviations, style, linewidth=0.9, label=legend)
        axes.locator_params(axis="x", integer=True)

    return plot(draw, words.text("sample_axis"), words.text("deviation"), title, height=_CHART_HEIGHT)


def flow_over_time(words: Phrases) -> list[Plot]:
    """Return, for each bench, a chart of the log within a run or, if there is no log, of the runs."""
    charts = []
    for name, bench in words.results["details"].get("benches", {}).items():
        if points := bench["stability_within"]:
            charts.append(_trace_chart(words, points, f"{name} · {words.name('stability_within')}"))
        elif points := bench["stability_between"]:
            charts.append(_trace_chart(words, points, f"{name} · {words.name('stability_between')}"))
    return charts


def bench_budgets(words: Phrases) -> list[Svg]:
    """Return, for each bench, bars of its components and their combination at k = 2, against the class limit."""
    quantity = words.results["item"].get("quantity", "")
    charts = []
    for name, results in words.results.get("benches", {}).items():
        judged_error = results.get(quantity) or results.get("known_part")
        if not judged_error:
            continue
        uncertainties = {}
        for key, result in results.items():
            is_in_budget = key != "u_density" or quantity == "volume"
            if key.startswith("u_") and is_in_budget:
                uncertainties[words.name(key.removeprefix("u_"))] = 2 * result["value"]
        combined_key = f"U_{quantity}" if quantity in results else "known_part"
        uncertainties[words.name(combined_key)] = judged_error["U"]
        texts = [significant(uncertainty) for uncertainty in uncertainties.values()]
        limit_line = None
        if class_limit := judged_error.get("U_target"):  # A calibration has no class.
            limit_line = (class_limit, f"{words.text('class_limit')} {class_limit:g} %")
        title = f"{words.name('bench')} {name}"
        charts.append(bar_chart(uncertainties, texts, words.text("component_axis"), title, limit_line))
    return charts


CHARTS = Charts((scale_and_diverter, flow_over_time), bench_budgets)
