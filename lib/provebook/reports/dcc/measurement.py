"""What a digital certificate says of the method, the standards, the conditions and the results."""

from collections.abc import Mapping, Sequence
from typing import Any, cast
from xml.etree import ElementTree as ET

from provebook.reports.phrases import Phrases
from provebook.results.accessors import bench_details, stated_results
from provebook.results.content import StoredResult
from provebook.results.limits import holds

from .elements import add, add_identification, add_named, add_real, add_software, add_text, exact_member

_AMBIENT = {"temperature": "basic_temperature", "humidity": "basic_humidityRelative"}
_OF_A_POINT = {"set_flow": "basic_nominalValue", "flow": "basic_referenceValue", "error": "basic_measurementError"}
# A bench's U holds only within these.
_BENCH_LIMITS = {"min_flow": "m3/h", "max_flow": "m3/h", "min_time": "s", "min_time_at_min_flow": "s"}
_LIMITS = {"lower_limit": "basic_acceptanceLimitLower", "limit": "basic_acceptanceLimitUpper"}


def _methods(words: Phrases, methods: ET.Element) -> None:
    add(add_named(words, methods, "usedMethod", words.regulation()), "norm", words.results["regulation"])
    add(add_named(words, methods, "usedMethod", words.name("expanded_u"), "basic_uncertainty"), "norm", "GUM")


def _equipment(words: Phrases, parent: ET.Element) -> None:
    standard, entries = words.results.get("measurement_standard"), words.results["equipment"]
    listed = add(parent, "measuringEquipments") if standard or entries else parent
    if standard:
        one = add_named(words, listed, "measuringEquipment", standard["name"], "provebook_measurement_standard")
        add_identification(words, one, ("other", "standard_certificate", standard.get("certificate")))
    for name, entry in entries.items():
        role = "" if entry["type"] == "sensor" else "basic_normalUsed"
        one = add_named(words, listed, "measuringEquipment", entry.get("name") or words.name(entry["type"]), role)
        own, certificate = ("calibrationLaboratory", "identifier", name), entry.get("certificate")
        add_identification(
            words, one, own, ("manufacturer", "serial", entry.get("serial")), ("other", "certificate", certificate)
        )


def _condition(words: Phrases, conditions: ET.Element, key: str, ref_type: str, value: StoredResult) -> None:
    condition = add_named(words, conditions, "influenceCondition", words.name(key), ref_type)
    add_real(add_named(words, condition, "data/quantity", words.name(key)), value)


def _conditions(words: Phrases, conditions: ET.Element) -> None:
    liquid = add_named(words, conditions, "influenceCondition", words.name("medium"), "provebook_liquid")
    add_text(words, liquid, "data/text", words.liquid())
    for name, stated in words.results["ambient"].items():
        _condition(words, conditions, f"ambient_{name}", _AMBIENT.get(name, f"provebook_ambient_{name}"), stated)


def _reference_conditions(words: Phrases, quantity: ET.Element) -> None:
    """Without these a volume means nothing."""
    conditions = add(quantity, "influenceConditions")
    stated = {"reference_temperature": exact_member(20, "°C")}
    if mark := words.results["results"].get("mark"):  # a tank is open to the air, and filled to a level
        stated["mark"] = mark
    else:
        stated["reference_pressure"] = exact_member(101.325, "kPa")
    for key, value in stated.items():
        _condition(words, conditions, key, f"provebook_{key}", value)


def _conformity(words: Phrases, quantity: ET.Element, key: str, values: StoredResult | Sequence[StoredResult]) -> None:
    """A prover that has drifted may be certified for a year, so not every result of a certificate need pass."""
    members = values if isinstance(values, Sequence) else [values]
    if any("limit" not in each for each in members):
        return

    def is_within(member: StoredResult) -> bool:
        strict = key in words.kind.better_than
        below = holds(member["value"], "<" if strict else "<=", member["limit"])
        return below and (
            "lower_limit" not in member or holds(member["value"], ">" if strict else ">=", member["lower_limit"])
        )

    judged = add(quantity, "measurementMetaData/metaData", ref_type="basic_conformity")
    outcomes = " ".join("pass" if is_within(each) else "fail" for each in members)
    add(judged, "conformityXMLList" if members is values else "conformity", outcomes)
    data = add(judged, "data")
    for name, ref_type in _LIMITS.items():
        if name in members[0]:
            limits = [exact_member(cast(dict[str, float], each)[name], each["unit"]) for each in members]
            add_real(add(data, "quantity", ref_type=ref_type), limits if members is values else limits[0])


def _quantity(
    words: Phrases,
    parent: ET.Element,
    key: str,
    values: StoredResult | Sequence[StoredResult],
    ref_type: str = "",
    name: str = "",
) -> None:
    quantity = add_named(words, parent, "quantity", name or words.name(key), ref_type or f"provebook_{key}")
    add_real(quantity, values)
    if key == "volume":
        _reference_conditions(words, quantity)
    _conformity(words, quantity, key, values)


def _of_the_item(words: Phrases, parent: ET.Element) -> None:
    results = words.results["results"]
    measurand = "volume" if "volume" in results else "k_factor"
    for key, member in results.items():
        name, ref_types = words.name(key), f"provebook_{key}"
        if key == "volume" and words.is_round_trip():
            name, ref_types = words.text("round_trip_volume"), f"{ref_types} provebook_round_trip"
        if key == "volume" and (side := words.results["item"].get("side")):
            name, ref_types = name + words.aside(words.name(side)), f"{ref_types} provebook_{side}"
        data = add(add_named(words, parent, "result", name, ref_types), "data")
        _quantity(words, data, key, member, "basic_measuredValue" if key == measurand else "", name)


def _of_the_points(words: Phrases, parent: ET.Element, points: Sequence[Mapping[str, StoredResult]]) -> None:
    """One table, with a column for each quantity and the points in the order of the test."""
    columns = add(
        add_named(words, parent, "result", words.text("error_and_repeatability"), "provebook_points"), "data/list"
    )
    for key in points[0]:
        if all(key in point for point in points):
            _quantity(words, columns, key, [point[key] for point in points], _OF_A_POINT.get(key, ""))


def _of_the_benches(words: Phrases, parent: ET.Element) -> None:
    stated = dict(stated_results(words.results))
    for name, bench in words.results.get("benches", {}).items():
        listed = add(add_named(words, parent, "result", name, "provebook_bench"), "data/list")
        for key, member in bench.items():
            if f"benches.{name}.{key}" in stated:
                _quantity(words, listed, key, member)
        tested: Mapping[str, Any] = bench_details(words.results, name) or {}
        for key in (each for each in _BENCH_LIMITS if tested.get(each)):
            _quantity(words, listed, key, exact_member(tested[key], _BENCH_LIMITS[key]), name=words.key(key))


def measurement_result(words: Phrases, parent: ET.Element) -> None:
    add_text(words, parent, "name", words.method())
    _methods(words, add(parent, "usedMethods"))
    add_software(words, parent, "usedSoftware")
    _equipment(words, parent)
    _conditions(words, add(parent, "influenceConditions"))
    results = add(parent, "results")
    _of_the_item(words, results)
    if points := words.results.get("points"):
        _of_the_points(words, results, points)
    _of_the_benches(words, results)
