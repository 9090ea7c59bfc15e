"""Charts written straight as SVG: each mark must stand where its axis says."""

import pytest
from lxml import etree

from provebook.reports.charts import bars
from provebook.reports.svg_chart import SvgChart, axis_span, ticks


def drawn(svg):
    """The drawing, and where each text stands."""
    root = etree.fromstring(svg)
    places = {each.text: each.get("transform")[10:].partition(")")[0].split() for each in root.iter("{*}text")}
    return root, {text: tuple(map(float, place)) for text, place in places.items()}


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
    assert list(marks) == pytest.approx([float(each) for each in expected.replace("−", "-").split()])


def test_equal_values_still_have_a_span():
    assert [axis_span([each, each]) for each in (0, 200)] == [(-0.05, 0.05), (190, 210)]


def test_a_bar_ends_at_its_value_on_either_side_of_zero():
    root, places = drawn(bars({"a": 80, "<b>": -20}, ["80 %", "−20 %"], "share", ""))
    ends = [
        (float(each.get("x")), float(each.get("x")) + float(each.get("width"))) for each in root.iterfind("{*}rect[@x]")
    ]
    assert ends[0] == pytest.approx((places["0"][0], places["80"][0]), abs=0.02)
    assert ends[1] == pytest.approx((places["−20"][0], places["0"][0]), abs=0.02)
    assert places["a"][1] < places["<b>"][1]


def test_a_point_stands_at_its_year_and_larger_values_are_higher():
    sketch = SvgChart((2023, 2027), (-0.3, 0.3), "", 2.5)
    sketch.error_bar(2025, 0.2, 0.05, "#000")
    sketch.x_axis("", {2025: "2025"})
    sketch.y_axis("", ticks((-0.3, 0.3), 6))
    root, places = drawn(sketch.svg())
    point = root.find("{*}circle")
    assert float(point.get("cx")) == places["2025"][0]
    assert float(point.get("cy")) == pytest.approx(places["0.2"][1], abs=4)  # a label's baseline is below its tick
    assert places["0.2"][1] < places["−0.2"][1]
