"""The charts of a job's results."""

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


def run_chart(words: Phrases) -> list[Plot]:
    """A prover's or a tank's runs about their mean."""
    volume, stored = words.results["results"].get("volume"), words.results["tables"].get("runs")
    if not volume or not stored:
        return []
    runs = {
        row.get("run", str(index)): row.get("run_volume") or row["volume_at_mark"]
        for index, row in enumerate(stored["rows"], 1)
    }
    band = 100 * volume["U"] / volume["value"]

    def draw(axes: Axes) -> None:
        axes.axhspan(-band, band, color=PALE, label=words.text("band_U"))
        axes.axhline(0, color=GREY, linewidth=0.8)
        deviations = [100 * (each / volume["value"] - 1) for each in runs.values()]
        axes.plot(range(1, len(runs) + 1), deviations, "o-", color=BLUE, linewidth=1, label=words.text("single_runs"))
        if len(runs) <= 25:
            axes.set_xticks(range(1, len(runs) + 1), [shortened(name, 8) for name in runs])
        axes.margins(x=0.12, y=0.15)

    return [plot(draw, words.name("run"), words.text("deviation"))]


def error_curve(words: Phrases) -> list[Plot]:
    points = sorted(words.results.get("points", []), key=lambda point: point["flow"]["value"])
    if not points:
        return []
    rows, limit = words.results["tables"]["runs"]["rows"], points[0]["error"]["limit"]

    def draw(axes: Axes) -> None:
        axes.axhspan(-limit, limit, color=GREEN, label=f"{words.text('band_permitted')} ±{limit:g} %")
        for level, colour in ((0, GREY), (-limit, RED), (limit, RED)):
            axes.axhline(level, color=colour, linewidth=0.8)
        axes.plot(
            [row["run_flow"] for row in rows],
            [row["run_error"] for row in rows],
            ".",
            color=GREY,
            label=words.text("single_runs"),
        )
        flows, errors = [point["flow"]["value"] for point in points], [point["error"] for point in points]
        values, bars = [each["value"] for each in errors], [each["U"] for each in errors]
        axes.errorbar(flows, values, bars, fmt="o-", color=BLUE, linewidth=1.2, capsize=4, label=words.text("bars_U"))
        axes.margins(y=0.1)

    return [plot(draw, axis_label(words.name("flow"), "L/min"), axis_label(words.name("error"), "%"), height=3.6)]


def bars(
    values: Mapping[str, float], texts: Sequence[str], x: str, title: str, limit: tuple[float, str] | None = None
) -> Svg:
    sizes = list(values.values())
    across = min(0.0, *sizes) * 1.1, max(*sizes, limit[0] if limit else 0.0, 1e-12) * 1.13
    down = len(values) - 0.4, -0.6
    sketch = SvgChart(across, down, title, height=1.1 + 0.26 * len(values), left=0.38)
    for place, (name, size, text) in enumerate(zip(values, sizes, texts, strict=True)):
        sketch.bar(place, size, BLUE if size >= 0 else AMBER, shortened(name, 46), text)
    if limit:
        sketch.line((limit[0], down[0]), (limit[0], down[1]), RED, limit[1])
    sketch.x_axis(x, ticks(across, 9))
    return sketch.svg()


def share_chart(words: Language, shares: Sequence[tuple[str, float]], title: str) -> list[Svg]:
    """The largest shares of the variance. The table beside it has every row."""
    ranked = sorted(shares, key=lambda pair: -abs(pair[1]))
    if len(ranked) > _MOST_BARS:
        rest = ranked[_MOST_BARS - 1 :]
        ranked[_MOST_BARS - 1 :] = [(words.text("others", count=len(rest)), sum(share for _, share in rest))]
    shown = {name + "\u200b" * index: share for index, (name, share) in enumerate(ranked)}  # two names may be alike
    return (
        [bars(shown, [f"{round_half_even(each, 1)} %" for each in shown.values()], words.text("share_axis"), title)]
        if shown
        else []
    )


def histogram(words: Language, found: Simulation, member: StoredResult, name: str) -> list[Svg]:
    if not found["edges"]:
        return []

    def draw(axes: Axes) -> None:
        axes.stairs(found["density"], found["edges"], fill=True, color=PALE, label=words.text("trials_label"))
        if u := member["u"]:
            x, dof = np.linspace(found["edges"][0], found["edges"][-1], 200), min(member["dof"] or math.inf, 1e6)
            peak = math.exp(math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2)) / math.sqrt(dof * math.pi) / u
            density = peak * (1 + ((x - member["value"]) / u) ** 2 / dof) ** (-(dof + 1) / 2)
            axes.plot(x, density, color=RED, linewidth=1.2, label=words.text("first_order"))
        for key, colour, dashes in (("symmetric", BLUE, "-"), ("first_order", RED, "--")):
            for index, end in enumerate(found["symmetric"] if key == "symmetric" else found["first_order"]):
                axes.axvline(end, color=colour, linestyle=dashes, linewidth=1, label="_" if index else words.name(key))

    return [plot(draw, axis_label(name, member["unit"]), words.text("probability_density")).svg()]


def sweep_chart(
    x: Sequence[float], expanded: Sequence[float], labels: tuple[str, str], now: float, target: tuple[float, str] | None
) -> Svg:
    def draw(axes: Axes) -> None:
        axes.plot(x, expanded, color=BLUE)
        axes.axvline(now, color=GREY, linewidth=0.8)
        if target:
            axes.axhline(target[0], color=RED, linewidth=1, label=target[1])
        axes.set_ylim(0, None)

    return plot(draw, *labels).svg()
