"""This module sets up every matplotlib chart.

A chart has the same style whatever the user's matplotlib settings are, and the same bytes each time.
"""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from noto_cjk_sans_otc import FONT_PATH

from .blocks import text_width
from .html import Svg
from .numbers import unit_text

BLUE = "#24568f"
PALE = "#dbe6f3"
GREEN = "#e3f1e8"
RED = "#a51d1d"
GREY = "#7a8594"
AMBER = "#c9821a"
FONTS = "'Segoe UI', 'Microsoft YaHei', 'PingFang SC', 'Noto Sans CJK SC', sans-serif"
# This matches the font's name inside a tag, as in <text style="font: 9px 'Noto Sans CJK SC'">, but not in a label.
_FONT_IN_TAG = re.compile(r"'Noto Sans CJK SC'(?=[^<>]*>)")


@cache
def _settings() -> dict[Any, Any]:
    font_manager.fontManager.addfont(str(FONT_PATH))
    defaults = {
        key: value for key, value in matplotlib.rcParamsDefault.items() if key not in ("backend", "interactive")
    }
    return defaults | {
        "font.family": "Noto Sans CJK SC",
        "font.size": 9.5,
        "text.parse_math": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "provebook",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": GREY,
        "axes.formatter.useoffset": False,
        "axes.titley": 1.0,
        "legend.frameon": False,
        "timezone": "UTC",
    }


def shortened(text: str, width: int) -> str:
    """Return the text cut to this width. Both ends are kept, because names may differ at either end."""
    if text_width(text) <= width:
        return text
    middle = len(text) // 2
    head = text[: min(middle, width)]
    tail = text[max(middle, len(text) - width) :]
    while text_width(head + tail) > width - 1:
        if text_width(head) > text_width(tail):
            head = head[:-1]
        else:
            tail = tail[1:]
    return f"{head}…{tail}"


def axis_label(name: str, unit: str) -> str:
    """Return a label such as `Error / %` or `Flow / (L/min)`."""
    if not unit:
        return name
    if "/" in unit:
        return f"{name} / ({unit_text(unit)})"
    return f"{name} / {unit}"


@contextmanager
def _chart_style() -> Iterator[None]:
    with matplotlib.rc_context(_settings()), warnings.catch_warnings():
        # A missing glyph does no harm, because the reader's own fonts draw the text.
        warnings.filterwarnings("ignore", "Glyph")
        yield


class Plot:
    """A chart whose matplotlib `axes` and `figure` can be changed before it is shown."""

    def __init__(self, figure: Figure, axes: Axes) -> None:
        self.figure = figure
        self.axes = axes

    def svg(self) -> Svg:
        """Return the chart as SVG, with no date or other metadata."""
        stream = io.StringIO()
        with _chart_style():
            self.figure.savefig(stream, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        document = stream.getvalue()
        element = document[document.index("<svg") :]
        return Svg(_FONT_IN_TAG.sub(FONTS, element))

    def _repr_mimebundle_(self, **unused: object) -> dict[str, str]:
        return {"image/svg+xml": str(self.svg())}

    def __repr__(self) -> str:
        return "<Plot>"


def plot(
    draw: Callable[[Axes], object],
    x_label: str,
    y_label: str = "",
    title: str = "",
    height: float = 3.0,
    left: float = 0.11,
) -> Plot:
    """Return a chart of what `draw` puts on its axes.

    `height` is in inches, and `left` is the left margin as a fraction of the width. The margins and the labels have
    fixed places, because measuring the text to fit them would double the time.
    """
    with _chart_style():
        figure = Figure(figsize=(8.6, height))
        axes = figure.add_axes((left, 0.55 / height, 0.97 - left, 1 - 0.92 / height))
        axes.locator_params(nbins=6)  # Ticks take most of the time that a chart needs.
        draw(axes)
        axes.set_xlabel(x_label, va="baseline")
        axes.xaxis.set_label_coords((left + 0.97) / 2, 0.08 / height, figure.transFigure)
        axes.set_ylabel(y_label, va="top")
        axes.yaxis.set_label_coords(0.012, 0.5 + 0.09 / height, figure.transFigure)
        figure.text(0.012, 1 - 0.22 / height, shortened(title, 60), fontsize=10.5)
        legend_entries, _ = axes.get_legend_handles_labels()
        if legend_entries:
            axes.legend(
                loc="lower right",
                bbox_to_anchor=(1, 1),
                ncols=4,
                borderaxespad=0.1,
                handlelength=1.6,
                columnspacing=1.2,
            )
    return Plot(figure, axes)
