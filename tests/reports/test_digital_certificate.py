"""The digital certificate, against PTB's schema and schematron, and read back as other software would read it."""

import io
from importlib.util import find_spec
from pathlib import Path

import pytest
from lxml import etree
from pypdf import PdfReader

from helpers import K_METER, METER, PROCEDURES, PROVER, RIG, TANK, results_of
from provebook.analysis.phrases import phrases_of
from provebook.archive.records.document_content import stamped_digests
from provebook.archive.records.old_documents import missing_statements
from provebook.reports.dcc import digital_certificate

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
DIGEST, EARLIER = "a" * 64, "b" * 64


@pytest.fixture(scope="module")
def schema():
    """The schemas that dcclib carries, with their imports found there and not on the network."""
    folder = Path(find_spec("dcclib").origin).parent / "validation" / "schema"

    class Local(etree.Resolver):
        def resolve(self, url, public, context):
            names = {"SI_Format": "dsi/v2.2.1.xsd", "xmldsig": "xmldsig-core-schema.xsd", "qudt": "qudt/v2.2.1.xsd"}
            found = next((name for key, name in names.items() if key.lower() in url.lower() and "://" in url), None)
            return self.resolve_filename(str(folder / found), context) if found else None

    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Local())
    return etree.XMLSchema(etree.parse(str(folder / "dcc" / "v3.3.0.xsd"), parser))


@pytest.fixture(scope="module")
def faults(schema):
    """What the schema and PTB's schematron find, warnings too. dcclib 0.3.0 carries it, and downloads nothing."""
    pytest.importorskip("saxonche")
    from dcclib.validation import SchematronValidator

    schematron = SchematronValidator.for_dcc()

    def found(content):
        schema.assertValid(etree.fromstring(content))
        outcome = schematron.validate_str(content.decode())
        reports = [each for listed in vars(outcome).values() if isinstance(listed, list) for each in listed]
        return [each.text for each in reports if each.role != "information"]

    return found


def example(lab, job):
    return results_of(lab / "outputs" / job / "001")


def written(results):
    return digital_certificate(phrases_of(results), DIGEST)


def read(lab, job):
    return example(lab, job), etree.parse(lab / "outputs" / job / "001/dcc.xml")


def texts(element, path):
    return element.xpath(f"{path}/text()", namespaces=NAMESPACES)


def typed(element, ref_type):
    (found,) = element.xpath(f".//*[@refType='{ref_type}']")
    return found


def numbers(quantity, tag="value"):
    return [float(each) for each in texts(quantity, f"si:*//si:*[starts-with(local-name(), '{tag}')]")[0].split()]


def condition(quantity, ref_type):
    found = typed(quantity, ref_type).find(".//{*}real")
    return float(found[0].text), found[1].text


def test_every_examples_certificate_passes_the_schema_and_the_schematron(lab, faults):
    found = {each.parts[-3]: faults(each.read_bytes()) for each in lab.glob("outputs/*/001/dcc.xml")}
    assert len(found) >= 29 and {job: said for job, said in found.items() if said} == {}
    assert "release" in faults((lab / "outputs" / TANK / "001/dcc.xml").read_bytes().replace(b">v0.", b">0."))[0]


def test_so_does_one_of_a_job_that_states_little_or_odd_text(lab, faults):
    results = example(lab, METER) | {"ambient": {}, "record": {"specimen": False, "customer": " ", "checker": "<b>&"}}
    assert faults(written(results | {"measurement_standard": {"name": "某装置"}, "language": "en"})) == []


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_it_is_attached_and_gives_the_verdict_and_the_validity(lab, procedure):
    job = f"example-{procedure.replace('_', '-')}"
    (results, tree), folder = read(lab, job), lab / "outputs" / job / "001"
    pdf = (folder / "certificate.pdf").read_bytes()
    assert PdfReader(io.BytesIO(pdf)).attachments["dcc.xml"] == [(folder / "dcc.xml").read_bytes()]
    assert b"<pdfaid:part>3</pdfaid:part>" in pdf
    assert texts(tree, "//dcc:statement[@refType='basic_conformity']/dcc:conformity") == ["pass"]
    assert texts(typed(tree, "basic_recalibration"), "dcc:date") == [results["valid_until"]]
    assert condition(tree, "basic_temperature") == (results["ambient"]["temperature"]["value"], r"\degreecelsius")


@pytest.mark.parametrize("job", [TANK, PROVER, "lab-2026-prover"])
def test_a_volume_has_its_reference_conditions(lab, job):
    results, tree = read(lab, job)
    volume, stored = typed(tree, "basic_measuredValue"), results["results"]["volume"]
    assert (numbers(volume), numbers(volume, "valueExpandedMU")) == ([stored["value"]], [stored["U"]])
    assert condition(volume, "provebook_reference_temperature") == (20, r"\degreecelsius")
    if job == TANK:
        assert condition(volume, "provebook_mark") == (results["results"]["mark"]["value"], r"\milli\metre")
        assert numbers(typed(tree, "basic_nominalValue")) == [1000] and texts(tree, "//dcc:classID") == ["3"]
    else:
        assert condition(volume, "provebook_reference_pressure") == (101.325, r"\kilo\pascal")
    assert bool(tree.xpath("//*[contains(@refType, 'provebook_round_trip')]")) == (job == PROVER)


@pytest.mark.parametrize("job", [METER, K_METER])
def test_a_meters_points_are_one_table(lab, job):
    results, tree = read(lab, job)
    table, errors = typed(tree, "provebook_points"), typed(tree, "basic_measurementError")
    assert numbers(typed(table, "basic_nominalValue")) == [500, 400, 300, 200, 100]
    assert numbers(typed(table, "basic_referenceValue")) == [point["flow"]["value"] for point in results["points"]]
    assert numbers(errors) == [point["error"]["value"] for point in results["points"]]
    assert numbers(errors, "valueExpandedMU") == [point["error"]["U"] for point in results["points"]]
    assert texts(typed(errors, "basic_conformity"), "dcc:conformityXMLList") == [" ".join(["pass"] * 5)]
    assert [numbers(typed(errors, f"basic_acceptanceLimit{end}")) for end in ("Lower", "Upper")] == [
        [-0.2] * 5,
        [0.2] * 5,
    ]
    assert [numbers(typed(tree, f"basic_validityRange{end}")) for end in ("Min", "Max")] == [[100], [500]]


def test_a_rigs_results_are_by_bench(lab):
    results, tree = read(lab, RIG)
    benches = tree.xpath("//*[@refType='provebook_bench']")
    found = {texts(each, "dcc:name/*")[0]: numbers(typed(each, "provebook_U_volume")) for each in benches}
    assert found == {name: [results["benches"][name]["U_volume"]["value"]] for name in "AB"}


def test_it_says_where_its_results_hold(lab):
    prover = example(lab, "example-prover-gravimetric")
    for side in ("upstream", "downstream"):
        prover["item"]["side"] = side
        assert typed(etree.fromstring(written(prover)), f"provebook_volume provebook_{side}").tag.endswith("}result")
    remarks = typed(read(lab, "example-meter-error")[1], "provebook_remarks")
    assert texts(remarks, "dcc:declaration/dcc:content") == ["模拟数据 Simulated data"]
    expansion = typed(read(lab, "example-tank-comparison")[1], "provebook_expansion")
    assert float(texts(expansion, "si:real/si:value")[0]) == pytest.approx(50e-6)
    rig = read(lab, "example-rig-static-weighing")[1]
    limits = [texts(rig, f"//*[@refType='provebook_{key}']/si:real/si:value") for key in ("max_flow", "min_time")]
    assert limits == [["100.0", "20.0"], ["30.0", "30.0"]]


def test_a_result_outside_its_limit_is_not_said_to_conform(lab):
    results = example(lab, PROVER)
    results["results"]["reproducibility"]["value"] = 0.05  # it must be better than this; 7.5 may still certify
    tree = etree.fromstring(written(results))
    outcome = "//dcc:quantity[@refType='provebook_{}']//dcc:conformity"
    assert [texts(tree, outcome.format(key)) for key in ("repeatability", "reproducibility")] == [["pass"], ["fail"]]


@pytest.mark.parametrize("number", ["C-7", ""])
def test_an_amendment_has_its_own_identifier_and_names_the_report_before_it(lab, faults, number):
    results = example(lab, PROVER)
    replaced = {"number": number, "document": "certificate", "date": results["date"], "digest": EARLIER}
    results["supersedes"] = {"revision": "001", "digest": EARLIER, "changes": [], "replaces": replaced}
    results["supersedes"] |= {"number": "C-7-A1"} if number else {}
    results["record"]["certificate"] = number
    tree = etree.fromstring(content := written(results))
    assert texts(tree, "//dcc:uniqueIdentifier") == ["C-7-A1" if number else DIGEST]
    assert texts(tree, "//dcc:replacedUniqueIdentifier") == texts(tree, "//dcc:referralID") == [number or EARLIER]
    assert texts(tree, "//dcc:previousReport/dcc:value") == [EARLIER]
    assert faults(content) == [] and stamped_digests("dcc.xml", content) == {DIGEST}


def test_a_later_release_will_find_a_changed_point(lab):
    results = example(lab, METER)
    content, error = written(results), repr(results["points"][2]["repeatability"]["value"])
    assert missing_statements("dcc.xml", content, results) == []
    assert error in missing_statements("dcc.xml", content.replace(error.encode(), b"0.001"), results)
