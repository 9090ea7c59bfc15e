"""The digital certificate meets PTB's schema and schematron, and other software can read its results back."""

import io
from importlib.util import find_spec
from pathlib import Path

import pytest
from lxml import etree
from pypdf import PdfReader

from helpers import K_METER, METER, PROCEDURES, PROVER, RIG, TANK, WEIGHED_PROVER, results_of
from provebook.analysis.phrases import phrases_of
from provebook.archive.records.document_content import stamped_digests
from provebook.archive.records.old_documents import missing_statements
from provebook.reports.dcc import digital_certificate

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
DIGEST = "a" * 64
EARLIER_DIGEST = "b" * 64
# Each key is a part of the address of a schema that the DCC schema imports. Its value is dcclib's copy.
LOCAL_SCHEMAS = {"si_format": "dsi/v2.2.1.xsd", "xmldsig": "xmldsig-core-schema.xsd", "qudt": "qudt/v2.2.1.xsd"}


@pytest.fixture(scope="module")
def schema():
    """Return the DCC schema that dcclib carries. Its imports are found there too, and not on the network."""
    folder = Path(find_spec("dcclib").origin).parent / "validation" / "schema"

    class LocalResolver(etree.Resolver):
        def resolve(self, url, public, context):
            for address_part, file_name in LOCAL_SCHEMAS.items():
                if "://" in url and address_part in url.lower():
                    return self.resolve_filename(str(folder / file_name), context)
            return None

    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(LocalResolver())
    return etree.XMLSchema(etree.parse(str(folder / "dcc" / "v3.3.0.xsd"), parser))


@pytest.fixture(scope="module")
def faults(schema):
    """Return a function that holds a certificate to the schema, and lists the schematron's errors and warnings.

    dcclib 0.3.0 carries PTB's schematron, and downloads nothing.
    """
    pytest.importorskip("saxonche")
    from dcclib.validation import SchematronValidator

    schematron = SchematronValidator.for_dcc()

    def list_faults(content):
        schema.assertValid(etree.fromstring(content))
        outcome = schematron.validate_str(content.decode())
        reports = []
        for attribute in vars(outcome).values():
            if isinstance(attribute, list):
                reports += attribute
        return [report.text for report in reports if report.role != "information"]

    return list_faults


def stored_results(lab, job):
    return results_of(lab / "outputs" / job / "001")


def stored_certificate(lab, job):
    return etree.parse(lab / "outputs" / job / "001/dcc.xml")


def write_certificate(results):
    return digital_certificate(phrases_of(results), DIGEST)


def texts(element, path):
    """Return the text of each element that an XPath finds."""
    return element.xpath(f"{path}/text()", namespaces=NAMESPACES)


def by_ref_type(element, ref_type):
    """Return the one descendant that has this refType."""
    (descendant,) = element.xpath(f".//*[@refType='{ref_type}']")
    return descendant


def numbers(quantity, tag="value"):
    """Return the numbers in a quantity's first element whose name starts with `tag`, such as `valueXMLList`."""
    text = texts(quantity, f"si:*//si:*[starts-with(local-name(), '{tag}')]")[0]
    return [float(number) for number in text.split()]


def value_and_unit(element, ref_type):
    real = by_ref_type(element, ref_type).find(".//{*}real")
    return float(real[0].text), real[1].text


def test_every_examples_certificate_passes_the_schema_and_the_schematron(lab, faults):
    paths = list(lab.glob("outputs/*/001/dcc.xml"))
    assert len(paths) >= 29  # So many of the examples earn a certificate.
    for path in paths:
        assert faults(path.read_bytes()) == [], path


@pytest.mark.parametrize(
    ("example", "asked"),
    [
        (TANK, {"item.mark": "154 mm", "conformity.limit": "0.1 %"}),
        (PROVER, {"conformity": {"limit": "0.04 %", "nominal": "1400 L"}}),
        (K_METER, {"cmc": "0.05 %"}),
        (RIG, {"conformity.limit": "0.05 %"}),
    ],
)
def test_a_calibration_of_each_kind_of_item_passes_them_and_has_no_validity(workbook, faults, example, asked):
    calibration = {"kind": "calibration", "item.class": None, "record.basis": "ZD-07", "options": None}
    content = write_certificate(workbook.calc(example, calibration | asked))
    assert faults(content) == []
    assert b"basic_recalibration" not in content


def test_the_schematron_finds_a_fault_that_is_put_in(lab, faults):
    content = (lab / "outputs" / TANK / "001/dcc.xml").read_bytes()
    release_without_its_v = content.replace(b">v0.", b">0.")
    assert "release" in faults(release_without_its_v)[0]


def test_the_certificate_of_a_job_with_little_or_odd_text_passes_the_schematron(lab, faults):
    results = stored_results(lab, METER) | {
        "ambient": {},
        "record": {"specimen": False, "customer": " ", "checker": "<b>&"},
        "measurement_standard": {"name": "某装置"},
        "language": "en",
    }
    assert faults(write_certificate(results)) == []


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_the_digital_certificate_is_attached_to_the_pdf(lab, procedure):
    folder = lab / "outputs" / f"example-{procedure.replace('_', '-')}" / "001"
    pdf = (folder / "certificate.pdf").read_bytes()
    assert PdfReader(io.BytesIO(pdf)).attachments["dcc.xml"] == [(folder / "dcc.xml").read_bytes()]
    assert b"<pdfaid:part>3</pdfaid:part>" in pdf  # PDF/A-3 is the part that allows such an attachment.


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_certificate_gives_the_verdict_the_validity_and_the_ambient_temperature(lab, procedure):
    job = f"example-{procedure.replace('_', '-')}"
    results = stored_results(lab, job)
    tree = stored_certificate(lab, job)
    assert texts(tree, "//dcc:statement[@refType='basic_conformity']/dcc:conformity") == ["pass"]
    assert texts(by_ref_type(tree, "basic_recalibration"), "dcc:date") == [results["valid_until"]]
    temperature = results["ambient"]["temperature"]["value"]
    assert value_and_unit(tree, "basic_temperature") == (temperature, r"\degreecelsius")


@pytest.mark.parametrize("job", [TANK, PROVER, "lab-2026-prover"])
def test_a_volume_has_its_uncertainty_and_its_reference_temperature(lab, job):
    expected = stored_results(lab, job)["results"]["volume"]
    volume = by_ref_type(stored_certificate(lab, job), "basic_measuredValue")
    assert numbers(volume) == [expected["value"]]
    assert numbers(volume, "valueExpandedMU") == [expected["U"]]
    assert value_and_unit(volume, "provebook_reference_temperature") == (20, r"\degreecelsius")


def test_a_tank_has_its_mark_its_nominal_volume_and_its_class(lab):
    mark = stored_results(lab, TANK)["results"]["mark"]["value"]
    tree = stored_certificate(lab, TANK)
    assert value_and_unit(by_ref_type(tree, "basic_measuredValue"), "provebook_mark") == (mark, r"\milli\metre")
    assert numbers(by_ref_type(tree, "basic_nominalValue")) == [1000]
    assert texts(tree, "//dcc:classID") == ["3"]


@pytest.mark.parametrize("job", [PROVER, "lab-2026-prover"])
def test_a_provers_volume_has_its_reference_pressure(lab, job):
    volume = by_ref_type(stored_certificate(lab, job), "basic_measuredValue")
    assert value_and_unit(volume, "provebook_reference_pressure") == (101.325, r"\kilo\pascal")


@pytest.mark.parametrize(("job", "is_round_trip"), [(TANK, False), (PROVER, True), ("lab-2026-prover", False)])
def test_only_a_bidirectional_provers_volume_is_a_round_trip(lab, job, is_round_trip):
    marked = stored_certificate(lab, job).xpath("//*[contains(@refType, 'provebook_round_trip')]")
    assert bool(marked) == is_round_trip


@pytest.mark.parametrize("job", [METER, K_METER])
def test_a_meters_points_are_one_table(lab, job):
    points = stored_results(lab, job)["points"]
    tree = stored_certificate(lab, job)
    table = by_ref_type(tree, "provebook_points")
    assert numbers(by_ref_type(table, "basic_nominalValue")) == [500, 400, 300, 200, 100]
    assert numbers(by_ref_type(table, "basic_referenceValue")) == [point["flow"]["value"] for point in points]
    errors = by_ref_type(tree, "basic_measurementError")
    assert numbers(errors) == [point["error"]["value"] for point in points]
    assert numbers(errors, "valueExpandedMU") == [point["error"]["U"] for point in points]
    assert texts(by_ref_type(errors, "basic_conformity"), "dcc:conformityXMLList") == ["pass pass pass pass pass"]
    # Both meters are of class 0.2, and have a range of 100 L/min to 500 L/min.
    assert numbers(by_ref_type(errors, "basic_acceptanceLimitLower")) == [-0.2] * 5
    assert numbers(by_ref_type(errors, "basic_acceptanceLimitUpper")) == [0.2] * 5
    assert numbers(by_ref_type(tree, "basic_validityRangeMin")) == [100]
    assert numbers(by_ref_type(tree, "basic_validityRangeMax")) == [500]


def test_a_rigs_results_are_by_bench(lab):
    benches = stored_results(lab, RIG)["benches"]
    written = {}
    for bench in stored_certificate(lab, RIG).xpath("//*[@refType='provebook_bench']"):
        name = texts(bench, "dcc:name/*")[0]
        written[name] = numbers(by_ref_type(bench, "provebook_U_volume"))
    assert written == {name: [benches[name]["U_volume"]["value"]] for name in ("A", "B")}


def test_a_rig_has_the_largest_flow_and_the_shortest_time_of_each_bench(lab):
    tree = stored_certificate(lab, RIG)
    assert texts(tree, "//*[@refType='provebook_max_flow']/si:real/si:value") == ["100.0", "20.0"]
    assert texts(tree, "//*[@refType='provebook_min_time']/si:real/si:value") == ["30.0", "30.0"]


@pytest.mark.parametrize("side", ["upstream", "downstream"])
def test_a_provers_volume_names_the_side_for_which_it_holds(lab, side):
    results = stored_results(lab, WEIGHED_PROVER)
    results["item"]["side"] = side
    tree = etree.fromstring(write_certificate(results))
    assert by_ref_type(tree, f"provebook_volume provebook_{side}").tag.endswith("}result")


def test_a_certificate_has_the_jobs_remarks(lab):
    remarks = by_ref_type(stored_certificate(lab, METER), "provebook_remarks")
    assert texts(remarks, "dcc:declaration/dcc:content") == ["模拟数据 Simulated data"]


def test_a_tank_has_its_coefficient_of_expansion(lab):
    expansion = by_ref_type(stored_certificate(lab, TANK), "provebook_expansion")
    assert float(texts(expansion, "si:real/si:value")[0]) == pytest.approx(50e-6)


def test_a_result_outside_its_limit_is_not_said_to_conform(lab):
    results = stored_results(lab, PROVER)
    # The reproducibility must be below 0.05 %. Clause 7.5 of JJG 209 may still allow a certificate.
    results["results"]["reproducibility"]["value"] = 0.05
    tree = etree.fromstring(write_certificate(results))
    assert texts(tree, "//dcc:quantity[@refType='provebook_repeatability']//dcc:conformity") == ["pass"]
    assert texts(tree, "//dcc:quantity[@refType='provebook_reproducibility']//dcc:conformity") == ["fail"]


@pytest.mark.parametrize(
    ("number", "identifier", "earlier_identifier"),
    [("C-7", "C-7-A1", "C-7"), ("", DIGEST, EARLIER_DIGEST)],
    ids=["by number", "by digest if there is no number"],
)
def test_an_amendment_has_its_own_identifier_and_names_the_report_before_it(
    lab, faults, number, identifier, earlier_identifier
):
    results = stored_results(lab, PROVER)
    results["record"]["certificate"] = number
    replaced = {"number": number, "document": "certificate", "date": results["date"], "digest": EARLIER_DIGEST}
    results["supersedes"] = {"revision": "001", "digest": EARLIER_DIGEST, "changes": [], "replaces": replaced}
    if number:
        results["supersedes"]["number"] = identifier
    content = write_certificate(results)
    tree = etree.fromstring(content)
    assert texts(tree, "//dcc:uniqueIdentifier") == [identifier]
    assert texts(tree, "//dcc:replacedUniqueIdentifier") == [earlier_identifier]
    assert texts(tree, "//dcc:referralID") == [earlier_identifier]
    assert texts(tree, "//dcc:previousReport/dcc:value") == [EARLIER_DIGEST]
    assert faults(content) == []
    assert stamped_digests("dcc.xml", content) == {DIGEST}


def test_a_later_release_will_find_a_changed_point(lab):
    results = stored_results(lab, METER)
    content = write_certificate(results)
    assert missing_statements("dcc.xml", content, results) == []
    repeatability = repr(results["points"][2]["repeatability"]["value"])
    altered = content.replace(repeatability.encode(), b"0.001")
    assert repeatability in missing_statements("dcc.xml", altered, results)
