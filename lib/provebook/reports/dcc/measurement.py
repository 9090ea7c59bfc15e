"""This module writes the method, the standards, the conditions and the results of a digital certificate."""

from collections.abc import Mapping, Sequence
from typing import Any, cast
from xml.etree import ElementTree as ET

from provebook.reports.phrases import Phrases
from provebook.results.accessors import bench_details, stated_results
from provebook.results.content import StoredResult
from provebook.results.limits import holds

from .elements import add, add_identification, add_named, add_real, add_software, add_text, exact_result

_AMBIENT_REF_TYPES = {"temperature": "basic_temperature", "humidity": "basic_humidityRelative"}
_POINT_REF_TYPES = {"set_flow": "basic_nominalValue", "flow": "basic_referenceValue", "error": "basic_measurementError"}
_LIMIT_REF_TYPES = {"lower_limit": "basic_acceptanceLimitLower", "limit": "basic_acceptanceLimitUpper"}
# A bench's U holds only within these limits, which are given here with their units.
_BENCH_LIMITS = {"min_flow": "m3/h", "max_flow": "m3/h", "min_time": "s", "min_time_at_min_flow": "s"}
_REFERENCE_CELSIUS = 20
_REFERENCE_KILOPASCALS = 101.325


def _add_methods(words: Phrases, methods: ET.Element) -> None:
    regulation = add_named(words, methods, "usedMethod", words.regulation())
    if not words.is_calibration:
        add(regulation, "norm", words.results["regulation"])
    uncertainty = add_named(words, methods, "usedMethod", words.name("expanded_u"), "basic_uncertainty")
    add(uncertainty, "norm", "GUM")


def _add_equipment(words: Phrases, parent: ET.Element) -> None:
    standard = words.results.get("measurement_standard")
    entries = words.results["equipment"]
    if not standard and not entries:
        return
    container = add(parent, "measuringEquipments")
    if standard:
        element = add_named(words, container, "measuringEquipment", standard["name"], "provebook_measurement_standard")
        add_identification(words, element, ("other", "standard_certificate", standard.get("certificate")))
    for identifier, entry in entries.items():
        name = entry.get("name") or words.name(entry["type"])
        ref_type = "" if entry["type"] == "sensor" else "basic_normalUsed"
        element = add_named(words, container, "measuringEquipment", name, ref_type)
        add_identification(
            words,
            element,
            ("calibrationLaboratory", "identifier", identifier),
            ("manufacturer", "serial", entry.get("serial")),
            ("other", "certificate", entry.get("certificate")),
        )


def _add_condition(words: Phrases, conditions: ET.Element, key: str, ref_type: str, value: StoredResult) -> None:
    condition = add_named(words, conditions, "influenceCondition", words.name(key), ref_type)
    add_real(add_named(words, condition, "data/quantity", words.name(key)), value)


def _add_test_conditions(words: Phrases, conditions: ET.Element) -> None:
    liquid = add_named(words, conditions, "influenceCondition", words.name("medium"), "provebook_liquid")
    add_text(words, liquid, "data/text", words.liquid())
    for name, value in words.results["ambient"].items():
        ref_type = _AMBIENT_REF_TYPES.get(name, f"provebook_ambient_{name}")
        _add_condition(words, conditions, f"ambient_{name}", ref_type, value)


def _add_reference_conditions(words: Phrases, quantity: ET.Element) -> None:
    """Add the conditions at which a volume holds. Without them the volume means nothing."""
    conditions = add(quantity, "influenceConditions")
    values = {"reference_temperature": exact_result(_REFERENCE_CELSIUS, "°C")}
    if mark := words.results["results"].get("mark"):
        # A tank is open to the air, and is filled to a level.
        values["mark"] = mark
    else:
        values["reference_pressure"] = exact_result(_REFERENCE_KILOPASCALS, "kPa")
    for key, value in values.items():
        _add_condition(words, conditions, key, f"provebook_{key}", value)


def _is_within_limits(result: StoredResult, strictly: bool) -> bool:
    if not holds(result["value"], "<" if strictly else "<=", result["limit"]):
        return False
    if "lower_limit" not in result:
        return True
    return holds(result["value"], ">" if strictly else ">=", result["lower_limit"])


def _add_conformity(
    words: Phrases, quantity: ET.Element, key: str, values: StoredResult | Sequence[StoredResult]
) -> None:
    """Add whether each value is within its limits, and the limits themselves.

    Not every result of a certificate needs to pass: a prover that has drifted may still be certified for a year.
    """
    is_column = isinstance(values, Sequence)
    results = values if isinstance(values, Sequence) else [values]
    if any("limit" not in result for result in results):
        return
    strictly = key in words.kind.better_than
    outcomes = ["pass" if _is_within_limits(result, strictly) else "fail" for result in results]
    metadata = add(quantity, "measurementMetaData/metaData", ref_type="basic_conformity")
    add(metadata, "conformityXMLList" if is_column else "conformity", " ".join(outcomes))
    data = add(metadata, "data")
    for name, ref_type in _LIMIT_REF_TYPES.items():
        if name in results[0]:
            limits = [exact_result(cast(dict[str, float], result)[name], result["unit"]) for result in results]
            add_real(add(data, "quantity", ref_type=ref_type), limits if is_column else limits[0])


def _add_quantity(
    words: Phrases,
    parent: ET.Element,
    key: str,
    values: StoredResult | Sequence[StoredResult],
    ref_type: str = "",
    name: str = "",
) -> None:
    """Add a result or a column of results. By default its refType and its name come from its key."""
    quantity = add_named(words, parent, "quantity", name or words.name(key), ref_type or f"provebook_{key}")
    add_real(quantity, values)
    if key == "volume":
        _add_reference_conditions(words, quantity)
    _add_conformity(words, quantity, key, values)


def _add_item_results(words: Phrases, parent: ET.Element) -> None:
    results = words.results["results"]
    side = words.results["item"].get("side")
    measurand = "volume" if "volume" in results else "k_factor"
    for key, result in results.items():
        name = words.name(key)
        ref_types = f"provebook_{key}"
        if key == "volume" and words.is_round_trip():
            name = words.text("round_trip_volume")
            ref_types += " provebook_round_trip"
        if key == "volume" and side:
            name += words.in_brackets(words.name(side))
            ref_types += f" provebook_{side}"
        element = add_named(words, parent, "result", name, ref_types)
        _add_quantity(words, add(element, "data"), key, result, "basic_measuredValue" if key == measurand else "", name)


def _add_point_results(words: Phrases, parent: ET.Element, points: Sequence[Mapping[str, StoredResult]]) -> None:
    """Add the flow points as one table, with a column for each quantity and the points in the order of the test."""
    element = add_named(words, parent, "result", words.text("error_and_repeatability"), "provebook_points")
    columns = add(element, "data/list")
    for key in points[0]:
        if all(key in point for point in points):
            _add_quantity(words, columns, key, [point[key] for point in points], _POINT_REF_TYPES.get(key, ""))


def _add_bench_results(words: Phrases, parent: ET.Element) -> None:
    stated = dict(stated_results(words.results))
    for name, bench in words.results.get("benches", {}).items():
        element = add_named(words, parent, "result", name, "provebook_bench")
        quantities = add(element, "data/list")
        for key, result in bench.items():
            if f"benches.{name}.{key}" in stated:
                _add_quantity(words, quantities, key, result)
        details: Mapping[str, Any] = bench_details(words.results, name) or {}
        for key, unit in _BENCH_LIMITS.items():
            if details.get(key):
                _add_quantity(words, quantities, key, exact_result(details[key], unit), name=words.key(key))


def add_measurement_result(words: Phrases, parent: ET.Element) -> None:
    """Fill the element `measurementResult`."""
    add_text(words, parent, "name", words.method() + words.stage())
    if words.is_adjusted:
        parent.set("refType", "basic_beforeAdjustment" if words.is_as_found else "basic_afterAdjustment")
    _add_methods(words, add(parent, "usedMethods"))
    add_software(words, parent, "usedSoftware")
    _add_equipment(words, parent)
    _add_test_conditions(words, add(parent, "influenceConditions"))
    results = add(parent, "results")
    if words.is_adjusted and (k_factor := words.results["item"].get("k_factor")):
        element = add_named(words, results, "result", words.name("factor_set"), "provebook_factor_set")
        _add_quantity(words, add(element, "data"), "factor_set", exact_result(k_factor["value"], k_factor["unit"]))
    _add_item_results(words, results)
    if points := words.results.get("points"):
        _add_point_results(words, results, points)
    _add_bench_results(words, results)
