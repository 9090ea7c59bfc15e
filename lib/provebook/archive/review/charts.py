"""This module draws the review's figures: each item's control chart, and the laboratory's traceability diagrams."""

import datetime
from collections.abc import Iterable

from provebook.reports import traceability
from provebook.reports.html import Svg
from provebook.reports.language import Language
from provebook.reports.plots import AMBER, BLUE, RED, axis_label
from provebook.reports.svg_chart import SvgChart, axis_span, ticks

from .drift import DAYS_PER_YEAR, DriftHistory
from .stored_tests import ItemKey, StoredTest, by_item
from .tables import result_label

_MOST_YEAR_TICKS = 11
_MOST_VALUE_TICKS = 6


def _decimal_year(day: datetime.date) -> float:
    """Return a day as a year with a fraction, such as 2026.5."""
    return 2000 + (day - datetime.date(2000, 1, 1)).days / DAYS_PER_YEAR


def control_chart(words: Language, history: DriftHistory) -> Svg:
    """Draw each period's value with its U, the limits, and the fitted line.

    If the drift is significant, the line goes on to the day on which it leaves its limit.
    """
    years = [_decimal_year(test.date) for test in history.tests]
    first_day = history.tests[0].date
    last_day = history.tests[-1].date
    end_day = last_day
    if history.drifting and history.leaves_limit:
        end_day = max(history.leaves_limit, last_day)
    end_year = years[-1] + (end_day - last_day).days / DAYS_PER_YEAR
    start_value = history.fitted(first_day)
    end_value = history.fitted(end_day)
    limits = [limit for limit in (history.lower, history.upper) if limit is not None]
    values = [result.value for result in history.without_adjustments]
    bars = list(zip(values, history.expanded, strict=True))

    shown_values = [*limits, start_value, end_value]
    for value, expanded in bars:
        shown_values += [value - expanded, value + expanded]
    first_tick = int(years[0])
    last_tick = int(end_year) + 1
    x_span = axis_span([first_tick, last_tick])
    y_span = axis_span(shown_values)

    title = words.text("history_of", item=history.tests[-1].item["serial"], result=result_label(words, history))
    if any(history.found[1:]):
        title += words.in_brackets(words.text("without_adjustments"))
    chart = SvgChart(x_span, y_span, title, height=2.5)
    for limit in limits:
        chart.line((x_span[0], limit), (x_span[1], limit), RED, words.text("limits_line"))
    chart.line((years[0], start_value), (end_year, end_value), AMBER, words.text("drift_line"), dashed=True)
    for year, (value, expanded) in zip(years, bars, strict=True):
        chart.error_bar(year, value, expanded, BLUE)
    tick_step = 1 + (last_tick - first_tick) // _MOST_YEAR_TICKS
    chart.x_axis("", {year: str(year) for year in range(first_tick, last_tick + 1, tick_step)})
    chart.y_axis(axis_label(words.name("value"), history.observed[0].unit), ticks(y_span, _MOST_VALUE_TICKS))
    return chart.svg()


def _latest_valid_test(item_tests: list[StoredTest]) -> StoredTest:
    """Return an item's latest test that has a document and followed results, or else its latest test."""
    for test in reversed(item_tests):
        if test.entry.issued and test.observed:
            return test
    return item_tests[-1]


def _box_of_test(words: Language, test: StoredTest, parents: list[str]) -> traceability.Link:
    """Return a test's box in the diagram. The box is marked if the document is withdrawn, or if a query is open."""
    box = traceability.verified_link(words, test.summary, test.family, parents)
    if not (test.withdrawal or test.queries):
        return box
    state = words.name("withdrawn" if test.withdrawal else "query_open")
    return box._replace(lines=[box.lines[0], f"{test.entry.number} {state}"], state="fail")


def traceability_diagrams(words: Language, tests: list[StoredTest], chosen_items: Iterable[ItemKey]) -> list[Svg]:
    """Draw the chosen items under their standards. The standards are looked for among all the `tests`."""
    tests_by_item = by_item(tests)
    item_by_record = {}
    for item, item_tests in tests_by_item.items():
        for test in item_tests:
            item_by_record[test.name] = item
    boxes: dict[str, traceability.Link] = {}
    waiting = sorted(chosen_items)
    while waiting:
        item = waiting.pop()
        if str(item) in boxes:
            continue
        test = _latest_valid_test(tests_by_item[item])
        standards = [item_by_record[record] for record in test.standards.values() if record in item_by_record]
        outside_standards = traceability.add_outside(words, test.summary, boxes)
        boxes[str(item)] = _box_of_test(words, test, [*map(str, standards), *outside_standards])
        waiting += standards
    return traceability.laboratory_diagrams(words, boxes)
