"""This module queries equipment that is stated very differently from its last calibration, or from its last use."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from provebook.equations.jjg259 import volume_at_mark
from provebook.inputs.jobs.accuracy_classes import claimed_stability, tank_class_mpe
from provebook.inputs.jobs.as_read import restored_keys
from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.old_units import convert_stated
from provebook.inputs.jobs.quantities import Curve, Quantity
from provebook.inputs.sheets.units import RELATIVE

from .query import Queries, quantity_text

# A calibration determines the first of these keys anew. The constants stay as they are.
CALIBRATED_KEYS = ("volume", "mark", "neck_factor", "reference_temperature", "k_factor", "correction", "error")
_CONSTANTS = ("diameter", "wall_thickness", "modulus", "expansion", "linear_expansion", "rod_expansion", "density")
_USUAL_DRIFT = 0.05  # This is in %. JJG 209 5.2 lets a prover move so far from one period to the next.
_UNCERTAINTY_RATIO = 1.9  # A wrong coverage factor doubles or halves U, while another laboratory's U differs less.
_CORRECTION_IN_LIMITS = 2  # Two corrections may each be out by the instrument's error limit.


class Departure(NamedTuple):
    """One key of an instrument that is far from what it was, with the query's rule and the two values as text."""

    rule: str
    key: str
    now: str
    last: str


def _limit(quantity: Quantity) -> float:
    """Return the `mpe` or 2u that is stated with a quantity."""
    return quantity.u * quantity.limit_factor


def _moved(key: str, now: float, last: float, unit: str) -> Departure:
    return Departure("far_from_last_calibration", key, quantity_text(now, unit), quantity_text(last, unit))


def _uncertainty_departures(key: str, now: float, last: float, unit: str) -> Iterator[Departure]:
    if now and last and max(now / last, last / now) >= _UNCERTAINTY_RATIO:
        yield Departure("uncertainty_not_as_last", key, quantity_text(now, unit, 2), quantity_text(last, unit, 2))


def _value_departures(entry: Equipment, key: str, now: Quantity, last: Quantity) -> Iterator[Departure]:
    """Yield a volume or factor that has moved beyond the U of both certificates and its stability, or else its U."""
    now_limit = 100 * _limit(now) / now.value
    last_limit = 100 * _limit(last) / last.value
    usual_drift = (tank_class_mpe(entry) if entry.type == "tank" else None) or _USUAL_DRIFT
    allowed = max(math.sqrt(2) * min(now_limit, last_limit), usual_drift, claimed_stability(entry) or 0)
    if 100 * abs(now.value / last.value - 1) > allowed:
        yield _moved(key, now.value, last.value, now.unit)
    else:
        yield from _uncertainty_departures(key, now_limit, last_limit, "%")


def _volume_as_now(entry: Equipment, last: Equipment) -> Quantity | None:
    """Return the last volume at the present mark, or None if the two certificates cannot be compared."""
    if not last.volume or (entry.reference_temperature or 20) != (last.reference_temperature or 20):
        return None
    volume = last.volume.value
    if entry.mark and last.mark and last.neck_factor:
        volume = float(volume_at_mark(volume, last.neck_factor.value, entry.mark.value, last.mark.value))
    return Quantity(volume, last.volume.unit, last.volume.u, limit_factor=last.volume.limit_factor)


def _paired_points(now: Curve, last: Curve) -> Iterator[tuple[float, Quantity, Quantity]]:
    """Yield each reading or flow that both curves cover, with their two quantities there, in the unit of `now`."""
    positioned = now.at or last.at
    position_unit = positioned[0][1] if positioned else ""
    unit = now.values[0].unit
    now_points = now.points(position_unit)
    last_points = last.points(position_unit)
    positioned_points = now_points if now.at else last_points
    for position, _ in positioned_points:
        if last.at and not last_points[0][0] <= position <= last_points[-1][0]:
            continue
        yield position, _interpolated(now_points, position, unit), _interpolated(last_points, position, unit)


def _interpolated(points: list[tuple[float, Quantity]], position: float, unit: str) -> Quantity:
    positions = [at for at, _ in points]
    values = [convert_stated(stated.value, stated.unit, unit, difference=True) for _, stated in points]
    limits = [convert_stated(_limit(stated), stated.unit, unit, difference=True) for _, stated in points]
    value = float(np.interp(position, positions, values))
    return Quantity(value, unit, float(np.interp(position, positions, limits)), limit_factor=1)


def _error_limit(entry: Equipment, reading: float, unit: str) -> float:
    """Return an instrument's error limit in the unit of its correction, or 0 if that is not known at this reading."""
    limit = 0.0
    for stated in filter(None, (entry.error, entry.stability)):
        with suppress(ValueError):  # An error in kg says nothing about a correction in %.
            whole_reading = 1 / RELATIVE[unit] if unit in RELATIVE else reading
            limit += stated.limit_factor * stated.at(whole_reading, unit)
    return limit


def _correction_departures(entry: Equipment, last: Equipment) -> Iterator[Departure]:
    """Yield each correction that has moved by over twice the error limit. A correction that is left out is zero."""
    stated = entry.correction or last.correction
    if not stated:
        return
    none = Curve([Quantity(0.0, stated.values[0].unit)], [])
    for reading, now, before in _paired_points(entry.correction or none, last.correction or none):
        limit = max(_error_limit(last, reading, now.unit), _limit(before))
        if limit and abs(now.value - before.value) > _CORRECTION_IN_LIMITS * limit * (1 + 1e-9):
            yield _moved("correction", now.value, before.value, now.unit)


def _all_departures(entry: Equipment, last: Equipment) -> Iterator[Departure]:
    last_volume = _volume_as_now(entry, last)
    if entry.volume and last_volume:
        yield from _value_departures(entry, "volume", entry.volume, last_volume)
    for key in _CONSTANTS:
        now = getattr(entry, key)
        before = getattr(last, key)
        if now and before and not math.isclose(now.value, before.value, rel_tol=1e-3, abs_tol=_limit(before)):
            yield _moved(key, now.value, before.value, now.unit)
    with suppress(ValueError):  # The two certificates may use units that cannot be compared, such as % and kg.
        if entry.k_factor and last.k_factor:
            for _, now, before in _paired_points(entry.k_factor, last.k_factor):
                yield from _value_departures(entry, "k_factor", now, before)
        yield from _correction_departures(entry, last)
    if entry.error and last.error and entry.error.unit == last.error.unit:
        limits = [error.u * error.limit_factor for error in (entry.error, last.error)]
        yield from _uncertainty_departures("error", limits[0], limits[1], entry.error.unit)


def departures(entry: Equipment, last: Equipment) -> list[Departure]:
    """Return the keys in which an instrument is far from what it was. A list of points counts once."""
    by_key: dict[str, Departure] = {}
    for departure in _all_departures(entry, last):
        by_key.setdefault(departure.key, departure)
    return list(by_key.values())


def query_last_calibrations(verification: Verification, queries: Queries) -> None:
    """Query what the history holds against the job's equipment, and against the way in which it gives the density."""
    job = verification.job
    for fact in verification.history:
        name = fact.subject
        if any(key.startswith(f"equipment.{name}.") for key in verification.overrides):
            continue  # An override differs from the last calibration on purpose.
        if fact.what == "last_calibration" and name in job.equipment:
            for rule, key, now, last in departures(job.equipment[name], restored_keys(Equipment, fact.values, {})):
                source = f" ({fact.number})" if fact.number else ""
                queries.on_key(rule, ("equipment", name, key), now, last + source)
        elif fact.what == "other_standard":
            queries.on_key("standard_replaced", ("equipment", name), fact.values["now"], fact.values["before"])
        elif fact.what == "density_by_hydrometer" and (density := job.liquid.density_15 or job.liquid.density_20):
            keys = ("liquid", "density_15" if job.liquid.density_15 else "density_20")
            queries.on_key("density_may_be_reading", keys, quantity_text(density.value, density.unit))
