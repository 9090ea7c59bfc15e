"""A test against the range and the U for which its set-up (计量标准装置) is approved."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from provebook.inputs.jobs.approval import approved_spans, approved_uncertainty
from provebook.inputs.sheets.text import shortened_text, to_halfwidth
from provebook.inputs.sheets.units import convert
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.findings import GENERAL, Findings
from provebook.regulations.common.procedure import Measurement
from provebook.results.limits import holds
from provebook.uncertainty.budget import uncertainty_of
from provebook.uncertainty.number import nominal
from provebook.uncertainty.rounding import significant

from .query import Queries, quantity_text

# A prover's volume is never exactly its nominal size, and a range in m3/h is rounded otherwise than flows in L/min.
_ROUNDING = 0.02


def _sizes(test: Evaluation[Any], measured: Measurement) -> Iterator[tuple[list[float], str]]:
    """Yield each set flow and nominal size of a test with its unit. One that can be stated in two ways has both."""
    for table in test.tables.values():
        for column in table.columns & {"set_flow", "flow"}:
            for flow in sorted({row[column] for row in table.rows}, reverse=True):
                yield [flow], table.spec.by_name[column].unit
    item = test.job.item
    if nominal_volume := getattr(item, "nominal_volume", None):
        yield [nominal_volume], "L"
    elif "volume" in measured.results:
        volume = nominal(measured.results["volume"].number)
        yield [volume, volume / 2] if item.type == "bidirectional" else [volume], "L"
    if bore := re.fullmatch(r"(?i)(?:DN)?\s*(\d+)\s*(?:mm)?", to_halfwidth(getattr(item, "bore", None) or "")):
        yield [float(bore[1])], "DN"


def query_approved_range(test: Evaluation[Any], measured: Measurement, queries: Queries) -> None:
    """Query a test whose set flows, or whose item's nominal size, lie outside its set-up's `range`."""
    set_up = test.job.measurement_standard
    if not set_up or not set_up.range:
        return
    outside = []
    for sizes, unit in _sizes(test, measured):
        spans = approved_spans(set_up.range, "L/min" if unit == "m3/h" else unit)
        amounts = [convert(size, unit, "L/min") if unit == "m3/h" else size for size in sizes]
        covered = (low * (1 - _ROUNDING) <= size <= high * (1 + _ROUNDING) for size in amounts for low, high in spans)
        if spans and not any(covered):
            outside.append(f"DN{sizes[0]:g}" if unit == "DN" else quantity_text(sizes[0], unit, 5))
    if outside:
        found = ", ".join(dict.fromkeys(outside))
        queries.on_key("outside_set_up", ("measurement_standard", "range"), found, shortened_text(set_up.range))


def note_approved_uncertainty(test: Evaluation[Any], measured: Measurement, findings: Findings) -> None:
    """Warn if a document would print a smaller U than the one for which its set-up is approved."""
    set_up = test.job.measurement_standard
    approved = approved_uncertainty(set_up.uncertainty) if set_up and set_up.uncertainty else None
    if approved is None:
        return
    by_path = measured.by_path()
    results = [point["error"] for point in measured.points] or [by_path[path] for path in measured.main]
    printed = []
    for result in results:
        expanded = 2 * uncertainty_of(result.number)
        if approved.unit == "%" and result.unit != "%":
            printed.append(100 * expanded / nominal(result.number))
        else:
            with suppress(ValueError):  # A U in litres says nothing of an error in %.
                printed.append(convert(expanded, result.unit, approved.unit))
    smallest = significant(min(printed)) if any(printed) else None
    if smallest and holds(float(smallest), "<", approved.amount):
        figures = {"found": f"{smallest} {approved.unit}", "approved": quantity_text(approved.amount, approved.unit, 3)}
        findings.add(GENERAL, "below_approved_uncertainty", "warning", **figures)
