"""This module builds the XML elements that every part of a digital certificate is made of."""

from collections.abc import Sequence
from xml.etree import ElementTree as ET

from provebook.reports.phrases import Phrases
from provebook.results.content import StoredResult
from provebook.uncertainty.tabulated import whole_dof

_D_SI_UNITS = {
    "L": r"\litre",
    "mm": r"\milli\metre",
    "mL/mm": r"\milli\litre\milli\metre\tothe{-1}",
    "/L": r"\litre\tothe{-1}",
    "L/min": r"\litre\minute\tothe{-1}",
    "/kg": r"\kilogram\tothe{-1}",
    "kg/min": r"\kilogram\minute\tothe{-1}",
    "kg/m3": r"\kilogram\metre\tothe{-3}",
    "%": r"\percent",
    "°C": r"\degreecelsius",
    "/°C": r"\kelvin\tothe{-1}",
    "m3/h": r"\metre\tothe{3}\hour\tothe{-1}",
    "s": r"\second",
    "kPa": r"\kilo\pascal",
}


def add(parent: ET.Element, path: str, text: str | None = None, ref_type: str = "") -> ET.Element:
    """Add nested elements along a path such as `items/item`, and return the innermost one.

    The innermost element gets the text and the refType. A tag with no prefix is in the namespace `dcc`.
    """
    for tag in path.split("/"):
        parent = ET.SubElement(parent, tag if ":" in tag else f"dcc:{tag}")
    parent.text = text
    if ref_type:
        parent.set("refType", ref_type)
    return parent


def add_text(words: Phrases, parent: ET.Element, path: str, text: str | None) -> None:
    """Add a text in the document's language. A DCC allows no blank text, so a dash takes its place."""
    if not text or not text.strip():
        text = "—"
    content = add(parent, f"{path}/content", text)
    content.set("lang", words.code)


def add_named(words: Phrases, parent: ET.Element, path: str, name: str, ref_type: str = "") -> ET.Element:
    """Add an element that has a child `name`, and return the element."""
    element = add(parent, path, ref_type=ref_type)
    add_text(words, element, "name", name)
    return element


def add_identification(words: Phrases, parent: ET.Element, *identifiers: tuple[str, str, str | None]) -> None:
    """Add the identifiers that have a value. Each is given as its issuer, its key in the catalogue, and its value."""
    given = [(issuer, key, value.strip()) for issuer, key, value in identifiers if value and value.strip()]
    if not given:
        return
    container = add(parent, "identifications")
    for issuer, key, value in given:
        identification = add(container, "identification", ref_type=f"provebook_{key}")
        add(identification, "issuer", issuer)
        add(identification, "value", value)
        add_text(words, identification, "name", words.name(key))


def add_software(words: Phrases, parent: ET.Element, tag: str) -> None:
    software = add_named(words, parent, f"{tag}/software", "provebook")
    add(software, "release", f"v{words.results['version']}")


def exact_result(value: float, unit: str) -> StoredResult:
    """Return a value in the form of a result that has no uncertainty."""
    return StoredResult(value=value, unit=unit)


def _coverage_probability(result: StoredResult) -> str:
    """Return the probability that k = 2 covers, at the degrees of freedom that the paper certificate prints."""
    from scipy.special import stdtr

    dof = whole_dof(result["dof"] or float("inf"))
    return f"{2 * stdtr(dof, 2) - 1:.2f}"


def add_real(quantity: ET.Element, values: StoredResult | Sequence[StoredResult]) -> None:
    """Add one value, or a table's column of values, in D-SI and unrounded."""
    if isinstance(values, Sequence):
        results = values
        suffix = "XMLList"
        element = add(quantity, "si:realListXMLList")
    else:
        results = [values]
        suffix = ""
        element = add(quantity, "si:real")
    add(element, f"si:value{suffix}", " ".join(repr(float(result["value"])) for result in results))
    add(element, f"si:unit{suffix}", _D_SI_UNITS[results[0]["unit"]])
    if all(result.get("U") for result in results):
        expanded = add(element, f"si:measurementUncertaintyUnivariate{suffix}/si:expandedMU{suffix}")
        add(expanded, f"si:valueExpandedMU{suffix}", " ".join(repr(result["U"]) for result in results))
        add(expanded, f"si:coverageFactor{suffix}", "2")
        add(expanded, f"si:coverageProbability{suffix}", " ".join(map(_coverage_probability, results)))
