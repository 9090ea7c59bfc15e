"""The frame of every chart: one look, whatever the user's matplotlib settings, and the same bytes each time."""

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

BLUE, PALE, GREEN, RED, GREY, AMBER = "#24568f", "#dbe6f3", "#e3f1e8", "#a51d1d", "#7a8594", "#c9821a"
FONTS = "'Segoe UI', 'Microsoft YaHei', 'PingFang SC', 'Noto Sans CJK SC', sans-serif"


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
    """Keeps both ends, since names differ at either."""
    head, tail = text[: min(len(text) // 2, width)], text[max(len(text) // 2, len(text) - width) :]
    if text_width(text) <= width:
        return text
    while text_width(head + tail) > width - 1:
        head, tail = (head[:-1], tail) if text_width(head) > text_width(tail) else (head, tail[1:])
    return f"{head}…{tail}"


def axis_label(name: str, unit: str) -> str:
    return f"{name} / {f'({unit_text(unit)})' if '/' in unit else unit}" if unit else name


@contextmanager
def _our_look() -> Iterator[None]:
    with matplotlib.rc_context(_settings()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the reader's own fonts draw the text
        yield


class Plot:
    """A chart whose matplotlib `axes` and `figure` can be changed before it is shown."""

    def __init__(self, figure: Figure, axes: Axes) -> None:
        self.figure, self.axes = figure, axes

    def svg(self) -> Svg:
        stream = io.StringIO()
        with _our_look():
            self.figure.savefig(stream, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        drawn = stream.getvalue()
        return Svg(re.sub(r"'Noto Sans CJK SC'(?=[^<>]*>)", FONTS, drawn[drawn.index("<svg") :]))

    def _repr_mimebundle_(self, **unused: object) -> dict[str, str]:
        return {"image/svg+xml": str(self.svg())}

    def __repr__(self) -> str:
        return "<Plot>"


def plot(
    draw: Callable[[Axes], object], x: str, y: str = "", title: str = "", height: float = 3.0, left: float = 0.11
) -> Plot:
    """Margins and labels are fixed, because measuring the text to fit them would double the time."""
    with _our_look():
        figure = Figure(figsize=(8.6, height))
        axes = figure.add_axes((left, 0.55 / height, 0.97 - left, 1 - 0.92 / height))
        axes.locator_params(nbins=6)  # ticks are most of the time that a chart takes
        draw(axes)
        axes.set_xlabel(x, va="baseline")
        axes.xaxis.set_label_coords((left + 0.97) / 2, 0.08 / height, figure.transFigure)
        axes.set_ylabel(y, va="top")
        axes.yaxis.set_label_coords(0.012, 0.5 + 0.09 / height, figure.transFigure)
        figure.text(0.012, 1 - 0.22 / height, shortened(title, 60), fontsize=10.5)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(
                loc="lower right",
                bbox_to_anchor=(1, 1),
                ncols=4,
                borderaxespad=0.1,
                handlelength=1.6,
                columnspacing=1.2,
            )
    return Plot(figure, axes)
