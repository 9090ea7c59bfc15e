"""This module draws the charts of a job's results."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from provebook.results.content import Simulation, StoredResult
from provebook.uncertainty.rounding import round_half_even

from .html import Svg
from .language import Language
from .phrases import Phrases
from .plots import AMBER, BLUE, GREEN, GREY, PALE, RED, Plot, axis_label, plot, shortened
from .svg_chart import SvgChart, ticks

_MOST_BARS = 10
_MOST_NAMED_RUNS = 25
_ZERO_WIDTH_SPACE = "\u200b"


def run_chart(words: Phrases) -> list[Plot]:
    """Draw how far each run of a prover or a tank lies from the mean volume, in per cent."""
    volume = words.results["results"].get("volume")
    stored = words.results["tables"].get("runs")
    if not volume or not stored:
        return []
    run_volumes = {}
    for index, row in enumerate(stored["rows"], 1):
        run = row.get("run", str(index))
        run_volumes[run] = row.get("run_volume") or row["volume_at_mark"]
    band = 100 * volume["U"] / volume["value"]

    def draw(axes: Axes) -> None:
        axes.axhspan(-band, band, color=PALE, label=words.text("band_U"))
        axes.axhline(0, color=GREY, linewidth=0.8)
        positions = range(1, len(run_volumes) + 1)
        deviations = [100 * (run_volume / volume["value"] - 1) for run_volume in run_volumes.values()]
        axes.plot(positions, deviations, "o-", color=BLUE, linewidth=1, label=words.text("single_runs"))
        if len(run_volumes) <= _MOST_NAMED_RUNS:
            axes.set_xticks(positions, [shortened(run, 8) for run in run_volumes])
        axes.margins(x=0.12, y=0.15)

    return [plot(draw, words.name("run"), words.text("deviation"))]


def error_curve(words: Phrases) -> list[Plot]:
    """Draw a meter's error against the flow, with the single runs and the permitted band."""
    points = sorted(words.results.get("points", []), key=lambda point: point["flow"]["value"])
    if not points:
        return []
    rows = words.results["tables"]["runs"]["rows"]
    statement = words.results.get("statement")
    limit = statement["limit"] if statement else points[0]["error"].get("limit")
    found = words.as_found()

    def draw(axes: Axes) -> None:
        if limit:  # A calibration has a limit only if its customer gave one.
            axes.axhspan(-limit, limit, color=GREEN, label=f"{words.text('band_permitted')} ±{limit:g} %")
            axes.axhline(-limit, color=RED, linewidth=0.8)
            axes.axhline(limit, color=RED, linewidth=0.8)
        axes.axhline(0, color=GREY, linewidth=0.8)
        if found:
            pairs = sorted((point["flow"]["value"], point["error"]["value"]) for point in found.results["points"])
            axes.plot(*zip(*pairs, strict=True), "s--", color=AMBER, linewidth=1, label=words.name("as_found"))
        run_flows = [row["run_flow"] for row in rows]
        run_errors = [row["run_error"] for row in rows]
        axes.plot(run_flows, run_errors, ".", color=GREY, label=words.text("single_runs"))
        flows = [point["flow"]["value"] for point in points]
        errors = [point["error"]["value"] for point in points]
        uncertainties = [point["error"]["U"] for point in points]
        label = words.text("bars_U")
        axes.errorbar(flows, errors, uncertainties, fmt="o-", color=BLUE, linewidth=1.2, capsize=4, label=label)
        axes.margins(y=0.1)

    flow_label = axis_label(words.name("flow"), points[0]["flow"]["unit"])
    return [plot(draw, flow_label, axis_label(words.name("error"), "%"), height=3.6)]


def bar_chart(
    values: Mapping[str, float], texts: Sequence[str], x_label: str, title: str, limit: tuple[float, str] | None = None
) -> Svg:
    """Draw a horizontal bar for each named value, from the top down.

    `texts` has the text at the end of each bar. `limit` is the value and the label of a vertical line.
    """
    lengths = list(values.values())
    limit_value = limit[0] if limit else 0.0
    left = min(0.0, *lengths) * 1.1
    right = max(*lengths, limit_value, 1e-12) * 1.13
    bottom = len(values) - 0.4
    top = -0.6
    chart = SvgChart((left, right), (bottom, top), title, height=1.1 + 0.26 * len(values), left=0.38)
    for position, (name, length, text) in enumerate(zip(values, lengths, texts, strict=True)):
        chart.bar(position, length, BLUE if length >= 0 else AMBER, shortened(name, 46), text)
    if limit:
        chart.line((limit_value, bottom), (limit_value, top), RED, label=limit[1])
    chart.x_axis(x_label, ticks((left, right), 9))
    return chart.svg()


def share_chart(words: Language, shares: Sequence[tuple[str, float]], title: str) -> list[Svg]:
    """Draw the largest shares of the variance, with one bar for all the rest. The table beside it has every row."""
    if not shares:
        return []
    ranked = sorted(shares, key=lambda named_share: -abs(named_share[1]))
    if len(ranked) > _MOST_BARS:
        rest = ranked[_MOST_BARS - 1 :]
        others = (words.text("others", count=len(rest)), sum(share for _, share in rest))
        ranked = [*ranked[: _MOST_BARS - 1], others]
    # Two names may be the same, so invisible spaces keep them apart as keys.
    shown = {name + _ZERO_WIDTH_SPACE * index: share for index, (name, share) in enumerate(ranked)}
    texts = [f"{round_half_even(share, 1)} %" for share in shown.values()]
    return [bar_chart(shown, texts, words.text("share_axis"), title)]


def _first_order_density(x: np.ndarray, result: StoredResult) -> np.ndarray:
    """Return the density of Student's t at x, for a result's value, u and degrees of freedom."""
    u = result["u"]
    dof = min(result["dof"] or math.inf, 1e6)
    peak = math.exp(math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2)) / math.sqrt(dof * math.pi) / u
    density: np.ndarray = peak * (1 + ((x - result["value"]) / u) ** 2 / dof) ** (-(dof + 1) / 2)
    return density


def histogram(words: Language, simulation: Simulation, result: StoredResult, name: str) -> list[Svg]:
    """Draw a result's Monte Carlo trials and its first-order distribution, each with its coverage interval."""
    edges = simulation["edges"]
    if not edges:
        return []

    def draw(axes: Axes) -> None:
        axes.stairs(simulation["density"], edges, fill=True, color=PALE, label=words.text("trials_label"))
        if result["u"]:
            x = np.linspace(edges[0], edges[-1], 200)
            axes.plot(x, _first_order_density(x, result), color=RED, linewidth=1.2, label=words.text("first_order"))
        intervals = (
            (simulation["symmetric"], words.name("symmetric"), BLUE, "-"),
            (simulation["first_order"], words.name("first_order"), RED, "--"),
        )
        for (low, high), label, colour, dashes in intervals:
            axes.axvline(low, color=colour, linestyle=dashes, linewidth=1, label=label)
            # matplotlib leaves the label "_" out of the legend.
            axes.axvline(high, color=colour, linestyle=dashes, linewidth=1, label="_")

    return [plot(draw, axis_label(name, result["unit"]), words.text("probability_density")).svg()]


def sweep_chart(
    x: Sequence[float], expanded: Sequence[float], labels: tuple[str, str], now: float, target: tuple[float, str] | None
) -> Svg:
    """Draw how the expanded uncertainty changes with x.

    `labels` names the two axes, `now` is the present x, and `target` is the value and the label of a horizontal line.
    """

    def draw(axes: Axes) -> None:
        axes.plot(x, expanded, color=BLUE)
        axes.axvline(now, color=GREY, linewidth=0.8)
        if target:
            value, label = target
            axes.axhline(value, color=RED, linewidth=1, label=label)
        axes.set_ylim(0, None)

    return plot(draw, *labels).svg()
