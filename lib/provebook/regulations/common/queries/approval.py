"""This module compares a test with the range and the U for which its set-up (计量标准装置) is approved."""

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
from .sheet_heads import NOMINAL_BORE

# A prover's volume is never exactly its nominal size, and a range in m3/h is rounded otherwise than flows in L/min.
_ROUNDING = 0.02


def _sizes(evaluation: Evaluation[Any], measurement: Measurement) -> Iterator[tuple[list[float], str]]:
    """Yield each set flow and nominal size of a test, with its unit.

    Each is a list, because a bidirectional prover's size can be stated for a round trip or for one way.
    """
    for table in evaluation.tables.values():
        for column in sorted(table.columns & {"set_flow", "flow"}):
            for flow in sorted({row[column] for row in table.rows}, reverse=True):
                yield [flow], table.spec.by_name[column].unit
    item = evaluation.job.item
    if nominal_volume := getattr(item, "nominal_volume", None):
        yield [nominal_volume], "L"
    elif "volume" in measurement.results:
        volume = nominal(measurement.results["volume"].number)
        volumes = [volume, volume / 2] if item.type == "bidirectional" else [volume]
        yield volumes, "L"
    bore_text = to_halfwidth(getattr(item, "bore", None) or "")
    if bore := NOMINAL_BORE.fullmatch(bore_text):
        yield [float(bore[1])], "DN"


def _is_outside(approved_range: str, sizes: list[float], unit: str) -> bool:
    """Tell whether the approved range has spans in this unit, and none of them covers any of the sizes."""
    if unit == "m3/h":
        sizes = [convert(size, unit, "L/min") for size in sizes]
        unit = "L/min"
    spans = approved_spans(approved_range, unit)
    for low, high in spans:
        if any(low * (1 - _ROUNDING) <= size <= high * (1 + _ROUNDING) for size in sizes):
            return False
    return bool(spans)


def query_approved_range(evaluation: Evaluation[Any], measurement: Measurement, queries: Queries) -> None:
    """Query a test whose set flows, or whose item's nominal size, lie outside its set-up's `range`."""
    set_up = evaluation.job.measurement_standard
    if not set_up or not set_up.range:
        return
    outside = []
    for sizes, unit in _sizes(evaluation, measurement):
        if _is_outside(set_up.range, sizes, unit):
            outside.append(f"DN{sizes[0]:g}" if unit == "DN" else quantity_text(sizes[0], unit, 5))
    if outside:
        found = ", ".join(dict.fromkeys(outside))
        queries.on_key("outside_set_up", ("measurement_standard", "range"), found, shortened_text(set_up.range))


def note_approved_uncertainty(evaluation: Evaluation[Any], measurement: Measurement, findings: Findings) -> None:
    """Warn if a document would print a smaller U than the one for which its set-up is approved."""
    set_up = evaluation.job.measurement_standard
    approved = approved_uncertainty(set_up.uncertainty) if set_up and set_up.uncertainty else None
    if approved is None:
        return
    by_path = measurement.by_path()
    results = [point["error"] for point in measurement.points] or [by_path[path] for path in measurement.main]
    uncertainties = []
    for result in results:
        expanded = 2 * uncertainty_of(result.number)
        if approved.unit == "%" and result.unit != "%":
            uncertainties.append(100 * expanded / nominal(result.number))
        else:
            with suppress(ValueError):  # A U in litres says nothing of an error in %.
                uncertainties.append(convert(expanded, result.unit, approved.unit))
    smallest = significant(min(uncertainties)) if any(uncertainties) else None
    if smallest and holds(float(smallest), "<", approved.amount):
        figures = {"found": f"{smallest} {approved.unit}", "approved": quantity_text(approved.amount, approved.unit, 3)}
        findings.add(GENERAL, "below_approved_uncertainty", "warning", **figures)
