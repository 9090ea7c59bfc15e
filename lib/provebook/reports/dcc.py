"""The digital calibration certificate: PTB's DCC 3.3.0, with values in D-SI."""

from xml.etree import ElementTree as ET

from ..results.content import Member
from ..results.reading import by_name, document_number, stated_members
from .phrases import Phrases
from .printed import for_the_customer

_NAMESPACES = {"xmlns:dcc": "https://ptb.de/dcc", "xmlns:si": "https://ptb.de/si", "schemaVersion": "3.3.0"}
_UNITS = {
    "L": r"\litre",
    "mm": r"\milli\metre",
    "mL/mm": r"\milli\litre\milli\metre\tothe{-1}",
    "/L": r"\litre\tothe{-1}",
    "L/min": r"\litre\minute\tothe{-1}",
    "kg/m3": r"\kilogram\metre\tothe{-3}",
    "%": r"\percent",
    "°C": r"\degreecelsius",
    "kPa": r"\kilo\pascal",
}


def _add(parent: ET.Element, path: str, text: str | None = None) -> ET.Element:
    for tag in path.split("/"):
        parent = ET.SubElement(parent, tag if ":" in tag else f"dcc:{tag}")
    parent.text = text
    return parent


class _Writer:
    def __init__(self, words: Phrases) -> None:
        self.words, self.results = words, words.results

    def say(self, parent: ET.Element, path: str, text: str) -> None:
        _add(parent, f"{path}/content", text).set("lang", self.words.code)

    def identify(self, parent: ET.Element, *identifiers: tuple[str, str, str | None]) -> None:
        listed = _add(parent, "identifications")
        for issuer, key, value in identifiers:
            if value and value.strip():
                one = _add(listed, "identification")
                _add(one, "issuer", issuer)
                _add(one, "value", value.strip())
                self.say(one, "name", self.words.name(key))

    def contact(self, parent: ET.Element, tag: str, name: str | None, address: str | None = None) -> None:
        contact = _add(parent, tag)
        self.say(contact, "name", name or "—")
        self.say(_add(contact, "location"), "further", address or "—")

    def quantity(self, parent: ET.Element, name: str, member: Member, reference: str = "") -> None:
        quantity = _add(parent, "quantity")
        quantity.attrib |= {"refType": f"provebook_{reference}"} if reference else {}
        self.say(quantity, "name", name)
        real = _add(quantity, "si:real")
        _add(real, "si:value", repr(float(member["value"])))
        _add(real, "si:unit", _UNITS[member["unit"]])
        if member.get("U"):
            from scipy.special import stdtr

            expanded = _add(real, "si:measurementUncertaintyUnivariate/si:expandedMU")
            _add(expanded, "si:valueExpandedMU", repr(member["U"]))
            _add(expanded, "si:coverageFactor", "2")
            _add(expanded, "si:coverageProbability", f"{2 * stdtr(member['dof'] or float('inf'), 2) - 1:.2f}")

    def administrative(self, parent: ET.Element, digest: str) -> None:
        words, results, record, item = self.words, self.results, self.results["record"], self.results["item"]
        software = _add(parent, "dccSoftware/software")
        self.say(software, "name", "provebook")
        _add(software, "release", results["version"])
        core = _add(parent, "coreData")
        _add(core, "countryCodeISO3166_1", results["laboratory"]["country"])
        _add(core, "usedLangCodeISO639_1", words.code)
        _add(core, "mandatoryLangCodeISO639_1", words.code)
        _add(core, "uniqueIdentifier", (document_number(results) or "").strip() or digest)
        self.identify(
            core,
            ("calibrationLaboratory", "digest", digest),
            ("calibrationLaboratory", "record_number", record.get("number")),
        )
        for tag in ("beginPerformanceDate", "endPerformanceDate"):
            _add(core, tag, results["date"])
        _add(
            core,
            "performanceLocation",
            "customer" if item.get("online") else "other" if "place" in record else "laboratory",
        )
        if "issued" in record:
            _add(core, "issueDate", record["issued"])
        one = _add(parent, "items/item")
        self.say(one, "name", words.item_name())
        if "maker" in item:
            self.say(one, "manufacturer/name", item["maker"])
        if item.get("model", "").strip():
            _add(one, "model", item["model"].strip())
        self.identify(one, ("manufacturer", "serial", item["serial"]))
        self.contact(
            _add(parent, "calibrationLaboratory"), "contact", words.laboratory(), results["laboratory"].get("address")
        )
        people = _add(parent, "respPersons")
        for role in ("approver", "checker", "operator"):
            person = _add(people, "respPerson")
            self.say(person, "person/name", by_name(record).get(role, "—"))
            _add(person, "role", words.name(role))
        self.contact(parent, "customer", record.get("customer"))
        statements = _add(parent, "statements")
        verdict = _add(statements, "statement")
        _add(verdict, "norm", results["regulation"])
        self.say(
            verdict,
            "declaration",
            words.labelled(
                words.conclusion() + words.text("comma") + words.name("valid_until"), results["valid_until"] or ""
            ),
        )
        _add(verdict, "date", results["valid_until"])
        _add(verdict, "conformity", "pass")
        for text in (*words.cautions(), *for_the_customer(words), *words.revision(for_the_customer=True)):
            self.say(statements, "statement/declaration", text)

    def measurement(self, parent: ET.Element) -> None:
        words, results = self.words, self.results
        self.say(parent, "name", words.method())
        method = _add(parent, "usedMethods/usedMethod")
        self.say(method, "name", words.regulation())
        listed = _add(parent, "measuringEquipments") if results["equipment"] else parent
        for name, entry in results["equipment"].items():
            one = _add(listed, "measuringEquipment")
            self.say(one, "name", entry.get("name") or words.name(entry["type"]))
            self.identify(
                one, ("calibrationLaboratory", "identifier", name), ("other", "certificate", entry.get("certificate"))
            )
        listed = _add(parent, "influenceConditions") if results["ambient"] else parent
        for name, stated in by_name(results["ambient"]).items():
            one = _add(listed, "influenceCondition")
            self.say(one, "name", words.name(f"ambient_{name}"))
            self.quantity(_add(one, "data"), words.name(f"ambient_{name}"), stated)
        listed = _add(parent, "results")
        for path, member in stated_members(results):
            one = _add(listed, "result")
            self.say(one, "name", words.result_name(path))
            self.quantity(_add(one, "data"), words.result_name(path), member, path.rpartition(".")[2])


def digital_certificate(words: Phrases, digest: str) -> bytes:
    root, writer = ET.Element("dcc:digitalCalibrationCertificate", _NAMESPACES), _Writer(words)
    writer.administrative(_add(root, "administrativeData"), digest)
    writer.measurement(_add(root, "measurementResults/measurementResult"))
    ET.indent(root)
    return bytes(ET.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
