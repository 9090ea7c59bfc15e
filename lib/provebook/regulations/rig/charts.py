"""The charts of a rig's report: its scale, its diverter, its flow over time and each bench's budget."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes

from provebook.reports.charts import bars
from provebook.reports.html import Svg
from provebook.reports.phrases import Phrases
from provebook.reports.plots import AMBER, BLUE, GREY, RED, Plot, axis_label, plot, shortened
from provebook.reports.regulation import Charts
from provebook.results.details import StabilityPoint
from provebook.uncertainty.rounding import significant


def _by_point(
    words: Phrases,
    points: Sequence[Mapping[str, Any]],
    keys: tuple[str, str],
    factor: float,
    labels: tuple[str, str],
    title: str,
) -> Plot:
    at, value = keys

    def draw(axes: Axes) -> None:
        axes.axhline(0, color=GREY, linewidth=0.8)
        for kind in dict.fromkeys(point.get("meter_type") for point in points):
            own = [point for point in points if point.get("meter_type") == kind]
            x, y, s = (
                [scale * point.get(key, 0.0) for point in own]
                for key, scale in ((at, 1), (value, factor), ("s", factor))
            )
            name = f" {shortened(kind, 14)}" if kind else f"{words.name('mean')} ± s"
            axes.errorbar(x, y, s, fmt="o-", color=None if kind else BLUE, linewidth=1.2, capsize=4, label=name)
        for key, marker, colour in (("previous", "x", AMBER), ("residual", "+", RED)):
            if known := [point for point in points if key in point]:
                axes.plot(
                    [each[at] for each in known],
                    [factor * each[key] for each in known],
                    marker,
                    color=colour,
                    label=words.name(key),
                )

    return plot(draw, *labels, title=title, height=2.6)


def scale_and_diverter(words: Phrases) -> list[Plot]:
    figures = []
    for name, bench in words.results["details"].get("benches", {}).items():
        if bench.get("scale"):
            labels = axis_label(words.name("load"), "kg"), axis_label(words.name("row_error"), "%")
            figures.append(
                _by_point(words, bench["scale"], ("load", "error"), 1, labels, f"{name} · {words.name('scale')}")
            )
        if bench.get("diverter"):
            labels, title = (
                (axis_label(words.name("flow"), "m3/h"), "Δt / ms"),
                f"{name} · {words.name(bench['diverter_type'])}",
            )
            figures.append(_by_point(words, bench["diverter"], ("flow", "timing"), 1000, labels, title))
    return figures


def _trace_chart(words: Phrases, points: Sequence[StabilityPoint], title: str) -> Plot:
    def draw(axes: Axes) -> None:
        for point in points:
            x, flows = zip(*point["trace"], strict=True)
            name = f" {shortened(point['point'], 12)} ({significant(point['mean'], 3)} kg/s)"
            axes.plot(
                x,
                [100 * (each / point["mean"] - 1) for each in flows],
                ".-" if len(x) < 30 else "-",
                linewidth=0.9,
                label=name,
            )
        axes.locator_params(axis="x", integer=True)

    return plot(draw, words.text("sample_axis"), words.text("deviation"), title, height=2.6)


def flow_over_time(words: Phrases) -> list[Plot]:
    """The log within a run or, where there is none, the runs."""
    figures = []
    for name, bench in words.results["details"].get("benches", {}).items():
        kind = "stability_within" if bench["stability_within"] else "stability_between"
        if points := bench["stability_within"] or bench["stability_between"]:
            figures.append(_trace_chart(words, points, f"{name} · {words.name(kind)}"))
    return figures


def bench_budgets(words: Phrases) -> list[Svg]:
    figures, quantity = [], words.results["item"].get("quantity", "")
    for name, bench in words.results.get("benches", {}).items():
        if judged := bench.get(quantity) or bench.get("known_part"):
            used = [key for key in bench if key.startswith("u_") and (key != "u_density" or quantity == "volume")]
            values = {words.name(key[2:]): 2 * bench[key]["value"] for key in used}
            values[words.name(f"U_{quantity}" if quantity in bench else "known_part")] = judged["U"]
            limit = (judged["U_target"], f"{words.text('class_limit')} {judged['U_target']:g} %")
            figures.append(
                bars(
                    values,
                    [significant(each) for each in values.values()],
                    words.text("component_axis"),
                    f"{words.name('bench')} {name}",
                    limit,
                )
            )
    return figures


CHARTS = Charts((scale_and_diverter, flow_over_time), bench_budgets)
