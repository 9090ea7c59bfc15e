"""The elements that every part of a digital certificate is made of."""

from collections.abc import Sequence
from xml.etree import ElementTree as ET

from provebook.reports.phrases import Phrases
from provebook.results.content import StoredResult
from provebook.uncertainty.tabulated import whole_dof

_UNITS = {
    "L": r"\litre",
    "mm": r"\milli\metre",
    "mL/mm": r"\milli\litre\milli\metre\tothe{-1}",
    "/L": r"\litre\tothe{-1}",
    "L/min": r"\litre\minute\tothe{-1}",
    "kg/m3": r"\kilogram\metre\tothe{-3}",
    "%": r"\percent",
    "°C": r"\degreecelsius",
    "/°C": r"\kelvin\tothe{-1}",
    "m3/h": r"\metre\tothe{3}\hour\tothe{-1}",
    "s": r"\second",
    "kPa": r"\kilo\pascal",
}


def add(parent: ET.Element, path: str, text: str | None = None, ref_type: str = "") -> ET.Element:
    """A chain of new elements. The last is returned, and has the text and the refType."""
    for tag in path.split("/"):
        parent = ET.SubElement(parent, tag if ":" in tag else f"dcc:{tag}")
    parent.text = text
    if ref_type:
        parent.set("refType", ref_type)
    return parent


def add_text(words: Phrases, parent: ET.Element, path: str, text: str | None) -> None:
    """A DCC allows no blank text."""
    add(parent, f"{path}/content", text if text and text.strip() else "—").set("lang", words.code)


def add_named(words: Phrases, parent: ET.Element, path: str, name: str, ref_type: str = "") -> ET.Element:
    element = add(parent, path, ref_type=ref_type)
    add_text(words, element, "name", name)
    return element


def add_identification(words: Phrases, parent: ET.Element, *identifiers: tuple[str, str, str | None]) -> None:
    """Each by its issuer, its name in the catalogue and its value, if it has one."""
    given = [(issuer, key, value.strip()) for issuer, key, value in identifiers if value and value.strip()]
    listed = add(parent, "identifications") if given else parent
    for issuer, key, value in given:
        one = add(listed, "identification", ref_type=f"provebook_{key}")
        add(one, "issuer", issuer)
        add(one, "value", value)
        add_text(words, one, "name", words.name(key))


def add_software(words: Phrases, parent: ET.Element, tag: str) -> None:
    add(add_named(words, parent, f"{tag}/software", "provebook"), "release", f"v{words.results['version']}")


def exact_member(value: float, unit: str) -> StoredResult:
    return StoredResult(value=value, unit=unit)


def _coverage(member: StoredResult) -> str:
    """The probability that k = 2 covers, at the degrees of freedom that the paper certificate prints."""
    from scipy.special import stdtr

    dof = whole_dof(member["dof"] or float("inf"))
    return f"{2 * stdtr(dof, 2) - 1:.2f}"


def add_real(quantity: ET.Element, values: StoredResult | Sequence[StoredResult]) -> None:
    """One value in D-SI, or a table's column of them, unrounded."""
    members, of_list = (values, "XMLList") if isinstance(values, Sequence) else ([values], "")
    element = add(quantity, "si:realListXMLList" if of_list else "si:real")
    add(element, f"si:value{of_list}", " ".join(repr(float(each["value"])) for each in members))
    add(element, f"si:unit{of_list}", _UNITS[members[0]["unit"]])
    if all(each.get("U") for each in members):
        expanded = add(element, f"si:measurementUncertaintyUnivariate{of_list}/si:expandedMU{of_list}")
        add(expanded, f"si:valueExpandedMU{of_list}", " ".join(repr(each["U"]) for each in members))
        add(expanded, f"si:coverageFactor{of_list}", "2")
        add(expanded, f"si:coverageProbability{of_list}", " ".join(map(_coverage, members)))
