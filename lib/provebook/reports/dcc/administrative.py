"""This module writes what a digital certificate says about itself, the item, the people and the verdict."""

from xml.etree import ElementTree as ET

from provebook.reports import calibration
from provebook.reports.phrases import Phrases
from provebook.reports.printed_findings import deviations, remarks_for_customer
from provebook.results.accessors import document_number, replaced_document
from provebook.results.content import ReplacedDocument, Results

from .elements import add, add_identification, add_named, add_real, add_software, add_text, exact_result


def _performance_location(results: Results) -> str:
    if results["item"].get("online"):
        return "customer"
    return "other" if "place" in results["record"] else "laboratory"


def _add_replaced_report(words: Phrases, core: ET.Element, replaced: ReplacedDocument) -> None:
    identifier = replaced["number"].strip() or replaced["digest"]
    change = add(core, "reportAmendedSubstituted")
    # An amendment is a whole new document, and the old one is void.
    add(change, "typeOfChange", "substituted")
    add(change, "replacedUniqueIdentifier", identifier)
    previous = add(core, "previousReport")
    add_text(words, previous, "referral", words.text(replaced["document"]))
    add(previous, "referralID", identifier)
    add(previous, "procedure", "SHA-256 of results.json")
    add(previous, "value", replaced["digest"])


def _add_core_data(words: Phrases, core: ET.Element, digest: str) -> None:
    results = words.results
    record = results["record"]
    add(core, "countryCodeISO3166_1", results["laboratory"]["country"])
    add(core, "usedLangCodeISO639_1", words.code)
    add(core, "mandatoryLangCodeISO639_1", words.code)
    number = document_number(results) or ""
    add(core, "uniqueIdentifier", number.strip() or digest)
    issuer = "calibrationLaboratory"
    add_identification(words, core, (issuer, "digest", digest), (issuer, "record_number", record.get("number")))
    if "received" in record:
        add(core, "receiptDate", record["received"])
    for tag in ("beginPerformanceDate", "endPerformanceDate"):
        add(core, tag, results["date"])
    add(core, "performanceLocation", _performance_location(results))
    if "issued" in record:
        add(core, "issueDate", record["issued"])
    if replaced := replaced_document(results):
        _add_replaced_report(words, core, replaced)


def _add_item(words: Phrases, parent: ET.Element) -> None:
    results = words.results
    item = results["item"]
    element = add_named(words, parent, "items/item", words.item_name())
    if results["class"]:
        equipment_class = add(element, "equipmentClass")
        add(equipment_class, "reference", results["regulation"])
        add(equipment_class, "classID", results["class"])
    if "maker" in item:
        add_text(words, element, "manufacturer/name", item["maker"])
    if model := item.get("model", "").strip():
        add(element, "model", model)
    add_identification(words, element, ("manufacturer", "serial", item["serial"]))
    _add_item_quantities(words, element)


def _add_item_quantities(words: Phrases, item_element: ET.Element) -> None:
    item = words.results["item"]
    quantities = []
    if "nominal_volume" in item:
        quantities.append(("nominal_volume", "basic_nominalValue", exact_result(item["nominal_volume"], "L")))
    if "k_factor" in item:
        # The certified errors are those of the meter with this factor.
        k_factor = exact_result(item["k_factor"]["value"], item["k_factor"]["unit"])
        quantities.append(("original_k_factor", "provebook_original_k_factor", k_factor))
    if "nominal_volume" in item and "expansion" in item:
        # The customer needs this to use the volume at another temperature.
        quantities.append(("expansion", "provebook_expansion", exact_result(item["expansion"]["value"], "/°C")))
    if not quantities:
        return
    container = add(item_element, "itemQuantities")
    for key, ref_type, value in quantities:
        add_real(add_named(words, container, "itemQuantity", words.name(key), ref_type), value)


def _add_contact(words: Phrases, parent: ET.Element, path: str, name: str, address: str | None = None) -> None:
    contact = add_named(words, parent, path, name)
    add_text(words, contact, "location/further", address)


def _add_flow_range(words: Phrases, statements: ET.Element, flows: list[float], unit: str) -> None:
    statement = add(statements, "statement", ref_type="basic_validityRange")
    add_text(words, statement, "declaration", words.name("flow_range"))
    data = add(statement, "data")
    for key, end, flow in (("min_flow", "Min", min(flows)), ("max_flow", "Max", max(flows))):
        quantity = add_named(words, data, "quantity", words.key(key), f"basic_validityRange{end}")
        add_real(quantity, exact_result(flow, unit))


def _add_calibration_statements(words: Phrases, statements: ET.Element) -> None:
    results = words.results
    if "statement" in results:
        conformity = add(statements, "statement", ref_type="basic_conformity")
        add_text(words, conformity, "declaration", " ".join(calibration.statement_lines(words, results["statement"])))
        # The schema has no word for a result that is undecided, so the declaration alone says that.
        if outcome := {"accept": "pass", "reject": "fail"}.get(results["statement"]["decision"]):
            add(conformity, "conformity", outcome)
    for text in deviations(words):
        add_text(words, add(statements, "statement", ref_type="provebook_deviation"), "declaration", text)
    for text in calibration.declarations(words):
        add_text(words, statements, "statement/declaration", text)


def _add_verdict(words: Phrases, statements: ET.Element) -> None:
    results = words.results
    verdict = add(statements, "statement", ref_type="basic_conformity")
    add(verdict, "norm", results["regulation"])
    add_text(words, verdict, "declaration", words.conclusion())
    add(verdict, "conformity", "pass")
    validity = add(statements, "statement", ref_type="basic_recalibration")
    add_text(words, validity, "declaration", words.name("valid_until"))
    add(validity, "date", results["valid_until"])


def _add_statements(words: Phrases, statements: ET.Element) -> None:
    results = words.results
    if words.is_calibration:
        _add_calibration_statements(words, statements)
    else:
        _add_verdict(words, statements)
    if points := results.get("points"):
        flows = [point["set_flow"]["value"] for point in points]
        _add_flow_range(words, statements, flows, points[0]["set_flow"]["unit"])
    if "remarks" in results["record"]:
        remarks = add(statements, "statement", ref_type="provebook_remarks")
        add_text(words, remarks, "declaration", results["record"]["remarks"])
    for text in (*words.cautions(), *remarks_for_customer(words), *words.revision(for_the_customer=True)):
        add_text(words, statements, "statement/declaration", text)


def add_administrative_data(words: Phrases, parent: ET.Element, digest: str) -> None:
    """Fill the element `administrativeData`, in the order that the DCC's schema demands."""
    record = words.results["record"]
    address = words.results["laboratory"].get("address")
    add_software(words, parent, "dccSoftware")
    _add_core_data(words, add(parent, "coreData"), digest)
    _add_item(words, parent)
    _add_contact(words, parent, "calibrationLaboratory/contact", words.laboratory(), address)
    people = add(parent, "respPersons")
    for role in ("approver", "checker", "operator"):
        person = add(people, "respPerson")
        add_text(words, person, "person/name", record.get(role))
        add(person, "role", words.name(role))
        if role == "approver":
            add(person, "mainSigner", "true")
    _add_contact(words, parent, "customer", record.get("customer", ""), record.get("customer_address"))
    _add_statements(words, add(parent, "statements"))
