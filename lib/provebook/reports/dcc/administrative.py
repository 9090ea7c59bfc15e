"""What a digital certificate says of itself, the item, the people and the verdict."""

from xml.etree import ElementTree as ET

from provebook.reports.phrases import Phrases
from provebook.reports.printed_findings import remarks_for_customer
from provebook.results.accessors import document_number, replaced_document

from .elements import add, add_identification, add_named, add_real, add_software, add_text, exact_member


def _core(words: Phrases, core: ET.Element, digest: str) -> None:
    results, record = words.results, words.results["record"]
    add(core, "countryCodeISO3166_1", results["laboratory"]["country"])
    add(core, "usedLangCodeISO639_1", words.code)
    add(core, "mandatoryLangCodeISO639_1", words.code)
    add(core, "uniqueIdentifier", (document_number(results) or "").strip() or digest)
    own = "calibrationLaboratory"
    add_identification(words, core, (own, "digest", digest), (own, "record_number", record.get("number")))
    for tag in ("beginPerformanceDate", "endPerformanceDate"):
        add(core, tag, results["date"])
    place = "customer" if results["item"].get("online") else "other" if "place" in record else "laboratory"
    add(core, "performanceLocation", place)
    if "issued" in record:
        add(core, "issueDate", record["issued"])
    if replaced := replaced_document(results):
        identifier = replaced["number"].strip() or replaced["digest"]
        change = add(core, "reportAmendedSubstituted")
        add(change, "typeOfChange", "substituted")  # an amendment is a whole new document, and the old one is void
        add(change, "replacedUniqueIdentifier", identifier)
        previous = add(core, "previousReport")
        add_text(words, previous, "referral", words.text(replaced["document"]))
        add(previous, "referralID", identifier)
        add(previous, "procedure", "SHA-256 of results.json")
        add(previous, "value", replaced["digest"])


def _item(words: Phrases, parent: ET.Element) -> None:
    results, item = words.results, words.results["item"]
    element = add_named(words, parent, "items/item", words.item_name())
    if results["class"]:
        granted = add(element, "equipmentClass")
        add(granted, "reference", results["regulation"])
        add(granted, "classID", results["class"])
    if "maker" in item:
        add_text(words, element, "manufacturer/name", item["maker"])
    if item.get("model", "").strip():
        add(element, "model", item["model"].strip())
    add_identification(words, element, ("manufacturer", "serial", item["serial"]))
    stated = []
    if "nominal_volume" in item:
        stated.append(("nominal_volume", "basic_nominalValue", exact_member(item["nominal_volume"], "L")))
    if "k_factor" in item:  # the errors are those of the meter with this factor
        stated.append(
            ("original_k_factor", "provebook_original_k_factor", exact_member(item["k_factor"]["value"], "/L"))
        )
    if "nominal_volume" in item and "expansion" in item:  # to use it at another temperature
        stated.append(("expansion", "provebook_expansion", exact_member(item["expansion"]["value"], "/°C")))
    listed = add(element, "itemQuantities") if stated else element
    for key, ref_type, value in stated:
        add_real(add_named(words, listed, "itemQuantity", words.name(key), ref_type), value)


def _contact(words: Phrases, parent: ET.Element, path: str, name: str, address: str | None = None) -> None:
    add_text(words, add_named(words, parent, path, name), "location/further", address)


def _statements(words: Phrases, statements: ET.Element) -> None:
    results = words.results
    verdict = add(statements, "statement", ref_type="basic_conformity")
    add(verdict, "norm", results["regulation"])
    add_text(words, verdict, "declaration", words.conclusion())
    add(verdict, "conformity", "pass")
    validity = add(statements, "statement", ref_type="basic_recalibration")
    add_text(words, validity, "declaration", words.name("valid_until"))
    add(validity, "date", results["valid_until"])
    if flows := [point["set_flow"]["value"] for point in results.get("points", [])]:
        tested = add(statements, "statement", ref_type="basic_validityRange")
        add_text(words, tested, "declaration", words.name("flow_range"))
        data = add(tested, "data")
        for key, end, flow in (("min_flow", "Min", min(flows)), ("max_flow", "Max", max(flows))):
            add_real(
                add_named(words, data, "quantity", words.key(key), f"basic_validityRange{end}"),
                exact_member(flow, "L/min"),
            )
    if "remarks" in results["record"]:
        add_text(
            words,
            add(statements, "statement", ref_type="provebook_remarks"),
            "declaration",
            results["record"]["remarks"],
        )
    for text in (*words.cautions(), *remarks_for_customer(words), *words.revision(for_the_customer=True)):
        add_text(words, statements, "statement/declaration", text)


def administrative_data(words: Phrases, parent: ET.Element, digest: str) -> None:
    record, address = words.results["record"], words.results["laboratory"].get("address")
    add_software(words, parent, "dccSoftware")
    _core(words, add(parent, "coreData"), digest)
    _item(words, parent)
    _contact(words, parent, "calibrationLaboratory/contact", words.laboratory(), address)
    people = add(parent, "respPersons")
    for role in ("approver", "checker", "operator"):
        person = add(people, "respPerson")
        add_text(words, person, "person/name", record.get(role))
        add(person, "role", words.name(role))
        if role == "approver":
            add(person, "mainSigner", "true")
    _contact(words, parent, "customer", record.get("customer", ""))
    _statements(words, add(parent, "statements"))
