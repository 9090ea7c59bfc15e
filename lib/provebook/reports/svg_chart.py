"""This module writes plain charts directly as SVG, in the style of `plots.plot`.

It is for charts that nobody changes afterwards. matplotlib takes 50 ms for one chart, and a review has hundreds.
Lengths are in points, from the top left corner.
"""

import math
from collections.abc import Sequence
from html import escape

from .blocks import text_width
from .html import Svg
from .plots import FONTS, GREY, shortened

_POINTS_PER_INCH = 72
_WIDTH = 619.2
_TOP_MARGIN = 26.6
_BOTTOM_MARGIN = 39.6
_RIGHT = 0.97 * _WIDTH
_TICK_LENGTH = 3.5
_FONT_SIZE = 9.5
_HALF_BAR = 0.31  # Half a bar's thickness, in the units of the y axis.
Span = tuple[float, float]
Point = tuple[float, float]


def axis_span(values: Sequence[float]) -> Span:
    """Return the ends of an axis that holds the values with a margin. They differ even if all the values are equal."""
    low = min(values)
    high = max(values)
    extent = high - low
    values_differ = extent > 1e-12 * abs(high)
    if not values_differ:
        extent = abs(high) or 1
    margin = 0.05 * extent
    return low - margin, high + margin


def ticks(span: Span, most_steps: int) -> dict[float, str]:
    """Return round values within the span, with their labels. All the labels have the same number of decimals."""
    low, high = span
    smallest_step = (high - low) / most_steps
    power = math.floor(math.log10(smallest_step))
    mantissa = next(factor for factor in (1, 2, 5, 10) if factor * 10.0**power >= smallest_step)
    step = mantissa * 10.0**power
    step_power = power + 1 if mantissa == 10 else power
    places = max(-step_power, 0)
    values = [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return {value: f"{value:.{places}f}".replace("-", "−") for value in values}


class SvgChart:
    """A chart that collects lines, bars and axes, until `svg` finishes it.

    Parameters
    ----------
    x
        The values at the left and right edges.
    y
        The values at the bottom and top edges.
    title
        The text above the chart.
    height
        The height in inches.
    left
        The left margin, as a fraction of the width.
    """

    def __init__(self, x: Span, y: Span, title: str, height: float, left: float = 0.11) -> None:
        self._x_span = x
        self._y_span = y
        self._left = left * _WIDTH
        self._height = _POINTS_PER_INCH * height
        self._bottom = self._height - _BOTTOM_MARGIN
        self._elements: list[str] = []
        self._legend: dict[str, str] = {}
        self._text(0.012 * _WIDTH, 15.8, shortened(title, 60), size=10.5)

    def _x(self, value: float) -> float:
        first, last = self._x_span
        return self._left + (_RIGHT - self._left) * (value - first) / (last - first)

    def _y(self, value: float) -> float:
        first, last = self._y_span
        return self._bottom + (_TOP_MARGIN - self._bottom) * (value - first) / (last - first)

    def _text(
        self, x: float, y: float, text: str, anchor: str = "start", size: float = _FONT_SIZE, angle: int = 0
    ) -> None:
        if not text:
            return
        transform = f"translate({x:.2f} {y:.2f})"
        if angle:
            transform += f" rotate({angle})"
        self._elements.append(
            f'<text transform="{transform}" text-anchor="{anchor}" font-size="{size}">{escape(text)}</text>'
        )

    def _stroke(self, points: Sequence[Point], style: str) -> None:
        path = "L".join(f"{x:.2f} {y:.2f}" for x, y in points)
        self._elements.append(f'<path d="M{path}" fill="none" {style}/>')

    def line(self, start: Point, end: Point, colour: str, label: str = "", dashed: bool = False) -> None:
        """Draw a straight line. A line with a label is also shown in the legend."""
        style = _style(colour, 1.5 if dashed else 1.1)
        if dashed:
            style += ' stroke-dasharray="5.5 2.4"'
        self._stroke([(self._x(x), self._y(y)) for x, y in (start, end)], style)
        if label:
            self._legend[label] = style

    def error_bar(self, position: float, value: float, half_width: float, colour: str) -> None:
        """Draw a point at x = `position` and y = `value`, with a bar of ± `half_width`."""
        x = self._x(position)
        ends = [self._y(value - half_width), self._y(value + half_width)]
        self._stroke([(x, end) for end in ends], _style(colour, 1.5))
        for end in ends:
            self._stroke([(x - 4, end), (x + 4, end)], _style(colour, 1))
        self._elements.append(f'<circle cx="{x:.2f}" cy="{self._y(value):.2f}" r="3.5" fill="{colour}"/>')

    def bar(self, position: float, length: float, colour: str, name: str, text: str) -> None:
        """Draw a bar from x = 0 at y = `position`, with `name` beside the axis and `text` at its right end."""
        left, right = sorted((self._x(0), self._x(length)))
        top, bottom = sorted((self._y(position - _HALF_BAR), self._y(position + _HALF_BAR)))
        box = f'x="{left:.2f}" y="{top:.2f}" width="{right - left:.2f}" height="{bottom - top:.2f}"'
        self._elements.append(f'<rect {box} fill="{colour}"/>')
        self._text(self._left - 4.5, self._y(position) + 3.3, name, "end")
        self._text(right + 4.5, self._y(position) + 3, text, size=8.5)

    def x_axis(self, label: str, marks: dict[float, str]) -> None:
        for value, text in marks.items():
            x = self._x(value)
            self._stroke([(x, self._bottom), (x, self._bottom + _TICK_LENGTH)], _style("#000", 0.8))
            self._text(x, self._bottom + 15, text, "middle")
        self._text((self._left + _RIGHT) / 2, self._height - 5.8, label, "middle")

    def y_axis(self, label: str, marks: dict[float, str]) -> None:
        for value, text in marks.items():
            y = self._y(value)
            self._stroke([(self._left - _TICK_LENGTH, y), (self._left, y)], _style("#000", 0.8))
            self._text(self._left - 2 * _TICK_LENGTH, y + 3.3, text, "end")
        self._text(0.012 * _WIDTH + 8, (_TOP_MARGIN + self._bottom) / 2, label, "middle", angle=-90)

    def svg(self) -> Svg:
        """Add the lines of the axes and the legend, and return the finished chart."""
        corners = [(self._left, _TOP_MARGIN), (self._left, self._bottom), (_RIGHT, self._bottom)]
        self._stroke(corners, _style(GREY, 0.8))
        x = _RIGHT
        for label, style in reversed(self._legend.items()):
            x -= 0.55 * _FONT_SIZE * text_width(label) + 30
            self._stroke([(x + 8, 15), (x + 24, 15)], style)
            self._text(x + 30, 18.3, label)
        size = f'width="{_WIDTH}pt" height="{self._height:.2f}pt" viewBox="0 0 {_WIDTH} {self._height:.2f}"'
        opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="{FONTS}">'
        background = '<rect width="100%" height="100%" fill="#fff"/>'
        return Svg("\n".join([opening, background, *self._elements, "</svg>"]))


def _style(colour: str, width: float) -> str:
    return f'stroke="{colour}" stroke-width="{width}"'
