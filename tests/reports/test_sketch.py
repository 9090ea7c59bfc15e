"""In a chart that is written straight as SVG, each mark stands where its axis says."""

import re

import pytest
from lxml import etree

from provebook.reports.charts import bar_chart
from provebook.reports.svg_chart import SvgChart, axis_span, ticks


def text_positions(drawing):
    """Return the x and the y of each text, as two dictionaries. y grows downwards."""
    x_of, y_of = {}, {}
    for element in drawing.iter("{*}text"):
        x, y = re.match(r"translate\((\S+) (\S+)\)", element.get("transform")).groups()
        x_of[element.text] = float(x)
        y_of[element.text] = float(y)
    return x_of, y_of


def left_and_right(bar):
    left = float(bar.get("x"))
    return left, left + float(bar.get("width"))


@pytest.mark.parametrize(
    ("span", "expected"),
    [
        ((-0.22, 0.22), "−0.2 −0.1 0.0 0.1 0.2"),
        ((1399.64, 1401.18), "1400.0 1400.5 1401.0"),
        ((0, 57), "0 10 20 30 40 50"),
        ((9.99945, 10.00055), "9.9996 9.9998 10.0000 10.0002 10.0004"),
    ],
)
def test_ticks_are_round_and_say_their_values(span, expected):
    marks = ticks(span, 6)
    assert " ".join(marks.values()) == expected
    assert list(marks) == pytest.approx([float(label) for label in expected.replace("−", "-").split()])


def test_equal_values_still_have_a_span():
    # The margin is 5 % of the value, or of 1 if the value is zero.
    assert axis_span([200, 200]) == (190, 210)
    assert axis_span([0, 0]) == (-0.05, 0.05)


def test_a_bar_ends_at_its_value_on_either_side_of_zero():
    drawing = etree.fromstring(bar_chart({"a": 80, "<b>": -20}, ["80 %", "−20 %"], "share", ""))
    x_of, y_of = text_positions(drawing)
    positive_bar, negative_bar = drawing.iterfind("{*}rect[@x]")
    # Positions are written to two decimals.
    assert left_and_right(positive_bar) == pytest.approx((x_of["0"], x_of["80"]), abs=0.02)
    assert left_and_right(negative_bar) == pytest.approx((x_of["−20"], x_of["0"]), abs=0.02)
    assert y_of["a"] < y_of["<b>"]


def test_a_point_stands_at_its_year_and_larger_values_are_higher():
    chart = SvgChart((2023, 2027), (-0.3, 0.3), "", 2.5)
    chart.error_bar(2025, 0.2, 0.05, "#000")
    chart.x_axis("", {2025: "2025"})
    chart.y_axis("", ticks((-0.3, 0.3), 6))
    drawing = etree.fromstring(chart.svg())
    x_of, y_of = text_positions(drawing)
    point = drawing.find("{*}circle")
    assert float(point.get("cx")) == x_of["2025"]
    assert float(point.get("cy")) == pytest.approx(y_of["0.2"], abs=4)  # A label's baseline is below its tick.
    assert y_of["0.2"] < y_of["−0.2"]
