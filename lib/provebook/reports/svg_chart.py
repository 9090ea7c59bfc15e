"""Plain charts written straight as SVG, in the look of `drawing.plot`, for those that nobody draws on afterwards.

matplotlib takes 50 ms for one, and a review has hundreds. Lengths are in points, from the top left corner.
"""

import math
from collections.abc import Sequence
from html import escape

from .blocks import text_width
from .html import Svg
from .plots import FONTS, GREY, shortened

_WIDTH, _ABOVE, _BELOW, _TICK, _FONT_SIZE = 619.2, 26.6, 39.6, 3.5, 9.5
_RIGHT = 0.97 * _WIDTH
Span = tuple[float, float]
Point = tuple[float, float]


def axis_span(values: Sequence[float]) -> Span:
    """With a margin, and never empty."""
    low, high = min(values), max(values)
    margin = 0.05 * (high - low if high - low > 1e-12 * abs(high) else abs(high) or 1)
    return low - margin, high + margin


def ticks(span: Span, most: int) -> dict[float, str]:
    """Round values within the span, written to the same places."""
    low, high = span
    least = (high - low) / most
    power = math.floor(math.log10(least))
    size = next(each for each in (1, 2, 5, 10) if each * 10.0**power >= least)
    step, places = size * 10.0**power, max(-power - (size == 10), 0)
    values = (count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1))
    return {each: f"{each:.{places}f}".replace("-", "−") for each in values}


class SvgChart:
    """`x` and `y` are the values at the left and right edges, and at the bottom and top. `height` is in inches."""

    def __init__(self, x: Span, y: Span, title: str, height: float, left: float = 0.11) -> None:
        self._x_span, self._y_span = x, y
        self._left, self._height, self._bottom = left * _WIDTH, 72 * height, 72 * height - _BELOW
        self._parts: list[str] = []
        self._legend: dict[str, str] = {}
        self._text(0.012 * _WIDTH, 15.8, shortened(title, 60), size=10.5)

    def _x(self, value: float) -> float:
        first, last = self._x_span
        return self._left + (_RIGHT - self._left) * (value - first) / (last - first)

    def _y(self, value: float) -> float:
        first, last = self._y_span
        return self._bottom + (_ABOVE - self._bottom) * (value - first) / (last - first)

    def _text(
        self, x: float, y: float, text: str, anchor: str = "start", size: float = _FONT_SIZE, turn: int = 0
    ) -> None:
        place = f"translate({x:.2f} {y:.2f})" + (f" rotate({turn})" if turn else "")
        if text:
            self._parts.append(
                f'<text transform="{place}" text-anchor="{anchor}" font-size="{size}">{escape(text)}</text>'
            )

    def _stroke(self, points: Sequence[Point], style: str) -> None:
        self._parts.append(f'<path d="M{"L".join(f"{x:.2f} {y:.2f}" for x, y in points)}" fill="none" {style}/>')

    def line(self, start: Point, end: Point, colour: str, label: str = "", dashed: bool = False) -> None:
        style = _style(colour, 1.5 if dashed else 1.1) + (' stroke-dasharray="5.5 2.4"' if dashed else "")
        self._stroke([(self._x(x), self._y(y)) for x, y in (start, end)], style)
        if label:
            self._legend[label] = style

    def error_bar(self, at: float, value: float, half_width: float, colour: str) -> None:
        x, ends = self._x(at), (self._y(value - half_width), self._y(value + half_width))
        self._stroke([(x, end) for end in ends], _style(colour, 1.5))
        for end in ends:
            self._stroke([(x - 4, end), (x + 4, end)], _style(colour, 1))
        self._parts.append(f'<circle cx="{x:.2f}" cy="{self._y(value):.2f}" r="3.5" fill="{colour}"/>')

    def bar(self, at: float, size: float, colour: str, name: str, text: str) -> None:
        """From x = 0, with its name beside the axis and its text at its end."""
        left, right = sorted((self._x(0), self._x(size)))
        top, bottom = sorted((self._y(at - 0.31), self._y(at + 0.31)))
        box = f'x="{left:.2f}" y="{top:.2f}" width="{right - left:.2f}" height="{bottom - top:.2f}"'
        self._parts.append(f'<rect {box} fill="{colour}"/>')
        self._text(self._left - 4.5, self._y(at) + 3.3, name, "end")
        self._text(right + 4.5, self._y(at) + 3, text, size=8.5)

    def x_axis(self, label: str, marks: dict[float, str]) -> None:
        for value, text in marks.items():
            x = self._x(value)
            self._stroke([(x, self._bottom), (x, self._bottom + _TICK)], _style("#000", 0.8))
            self._text(x, self._bottom + 15, text, "middle")
        self._text((self._left + _RIGHT) / 2, self._height - 5.8, label, "middle")

    def y_axis(self, label: str, marks: dict[float, str]) -> None:
        for value, text in marks.items():
            y = self._y(value)
            self._stroke([(self._left - _TICK, y), (self._left, y)], _style("#000", 0.8))
            self._text(self._left - 2 * _TICK, y + 3.3, text, "end")
        self._text(0.012 * _WIDTH + 8, (_ABOVE + self._bottom) / 2, label, "middle", turn=-90)

    def svg(self) -> Svg:
        self._stroke([(self._left, _ABOVE), (self._left, self._bottom), (_RIGHT, self._bottom)], _style(GREY, 0.8))
        x = _RIGHT
        for label, style in reversed(self._legend.items()):
            x -= 0.55 * _FONT_SIZE * text_width(label) + 30
            self._stroke([(x + 8, 15), (x + 24, 15)], style)
            self._text(x + 30, 18.3, label)
        size = f'width="{_WIDTH}pt" height="{self._height:.2f}pt" viewBox="0 0 {_WIDTH} {self._height:.2f}"'
        head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="{FONTS}">'
        return Svg("\n".join([head, '<rect width="100%" height="100%" fill="#fff"/>', *self._parts, "</svg>"]))


def _style(colour: str, width: float) -> str:
    return f'stroke="{colour}" stroke-width="{width}"'
