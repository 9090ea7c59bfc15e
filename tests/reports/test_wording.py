"""The documents speak a customer's language, and a summary speaks a verifier's."""

import io
import re
from itertools import chain

import openpyxl
import pytest

from helpers import (
    K_METER,
    METER,
    PROVER,
    RIG,
    TANK,
    WEIGHED_TANK,
    changed,
    pages,
    results_of,
    rows_of,
    verification_records,
)
from provebook.analysis.phrases import phrases_of
from provebook.archive.records.old_documents import missing_statements
from provebook.basis.catalogue import catalogue
from provebook.basis.places import Place
from provebook.reports import parts
from provebook.reports.blocks import TableBlock
from provebook.reports.documents import certificate_or_notice, verification_record
from provebook.reports.files import build_documents
from provebook.reports.language import Language
from provebook.reports.summary import first_reason, summary

# These symbols, units and names are written in Latin letters in Chinese too.
ALLOWED_IN_CHINESE = {"JJG", "XXXX", "MPE", "MPa", "kPa", "mPa", "min", "ppm", "API", "Tanaka", "CMC", "JJF", "JCGM"}
# The values of these keys are printed as the job's author wrote them, in whatever language.
FREE_TEXT_KEYS = ["number", "certificate", "customer", "place", "remarks", "source", "name", "model", "serial"]
FREE_TEXT_KEYS += ["maker", "displacer", "seal", "bore", "issuer", "range", "basis"]
# This matches a word such as "flow" or a key such as "at_mark", but no symbol such as "mm" or "t_s".
LATIN_WORD = re.compile(r"[A-Za-z]{3,}|[A-Za-z]{2,}_\w+")
CHINESE = {"options.language": "zh", "options.monte_carlo_trials": None}


def stored_results(lab, job):
    return results_of(lab / "outputs" / job / "001")


def text_of(blocks):
    """Return the text of the blocks, with a line for each heading, paragraph and cell."""
    lines = []
    for block in blocks:
        if isinstance(block, TableBlock):
            lines += [cell.text for cell in chain(*block.rows)]
        else:
            lines.append(block.text)
    return "\n".join(lines)


def record_text(results):
    return text_of(verification_record(phrases_of(results)).blocks)


def issued_text(results):
    """Return the text of the certificate or the notice, with its cover."""
    words = phrases_of(results)
    document = certificate_or_notice(words)
    body = text_of([*parts.standards(words), *document.blocks])
    return "\n".join([*chain(*document.cover), *words.cautions(), body])


def query_codes(results):
    """Return the code of each query, which is the last six characters of its name."""
    return [query["name"][-6:] for query in results["queries"]]


def authors_texts(results):
    """Return the texts that the job's author chose, such as serial numbers and the names of instruments."""
    sections = [results["record"], results["item"], results.get("measurement_standard", {})]
    sections += results["equipment"].values()
    texts = [section.get(key) for section in sections for key in FREE_TEXT_KEYS]
    texts += [*results["equipment"], results["liquid"].get("description")]
    texts += [name for name in results["extra"] if name not in catalogue()["own_word"]]
    return [text for text in texts if text]


def english_in(results):
    """Return the Latin words of a job's Chinese documents that are not its author's own text."""
    results = results | {"language": "zh"}
    text = record_text(results)
    if results["document"] in ("certificate", "calibration", "notice"):
        text += issued_text(results)
    # The longest are taken out first, because a shorter one may be a part of them.
    for exempt in sorted(authors_texts(results) + query_codes(results), key=len, reverse=True):
        text = text.replace(exempt, " ")
    return set(LATIN_WORD.findall(text)) - ALLOWED_IN_CHINESE


def test_no_chinese_document_has_a_job_name_a_key_or_an_english_word(lab):
    records = verification_records(lab)
    assert len(records) >= 35  # There are so many example jobs.
    for record in records:
        assert english_in(results_of(record)) == set(), record


def test_no_finding_or_query_is_printed_in_chinese_with_a_key_or_an_english_word():
    # A wording for print takes the place of the one for the screen.
    findings = catalogue()["rule"] | catalogue()["printed"]
    queries = catalogue()["query"] | catalogue()["printed_query"]
    for section in (findings, queries, catalogue()["departure"]):
        assert section
        for key, (chinese, *_) in section.items():
            without_placeholders = re.sub("{.*?}", "", chinese)
            assert set(re.findall(r"[A-Za-z_]{3,}", without_placeholders)) <= ALLOWED_IN_CHINESE, key


@pytest.fixture
def queried_meter(workbook):
    """Return the results of a meter with a mistyped temperature in row 7, and no original factor."""
    rows = changed(rows_of(K_METER), "t_meter [°C]", "32.2", only=[5])
    return workbook.calc(K_METER, CHINESE | {"kind": "subsequent", "item.k_factor": None}, runs=rows)


def test_a_record_places_its_queries_by_table_and_field(queried_meter):
    assert english_in(queried_meter) == set()
    record = record_text(queried_meter)
    assert re.search(r"检定数据，第 7 行，流量计温度（单元格 [A-Z]7）\n代码 [0-9a-f]{6}", record)
    assert "被检器具 · 仪表系数\n代码" in record


def test_a_summary_says_how_to_confirm_a_query_on_a_form_or_in_yaml(queried_meter):
    for_a_form = "\n".join(summary(phrases_of(queried_meter), of_form=True))
    for_yaml = "\n".join(summary(phrases_of(queried_meter), of_form=False))
    assert "待核事项的确认" in for_a_form
    assert "confirmed:" not in for_a_form
    assert "confirmed:" in for_yaml
    listed_codes = re.findall(r"(?m)^ +([0-9a-f]{6}) ", for_a_form)
    assert listed_codes
    assert listed_codes == query_codes(queried_meter)


def test_the_first_reason_has_its_place_and_counts_the_others(queried_meter):
    assert re.fullmatch(r"\S+，第 \d+ 行.*（另有 \d 项）", first_reason(phrases_of(queried_meter)))
    assert re.fullmatch(r"\S+, (row|line) \d+.* \(and \d more\)", first_reason(phrases_of(queried_meter, "en")))


@pytest.mark.parametrize(
    ("place", "english", "chinese"),
    [
        (
            Place("data/1#泵.xlsx", "2#表", row=7, column="t_meter", cell="D7"),
            "data/1#泵.xlsx#2#表, row 7, column t_meter (cell D7)",
            "data/1#泵.xlsx（工作表“2#表”），第 7 行，流量计温度（单元格 D7）",
        ),
        (Place("data/runs.csv", row=3), "data/runs.csv, row 3", "data/runs.csv，第 3 行"),
        (Place("data/runs, row 3.csv"), "data/runs, row 3.csv", "data/runs, row 3.csv"),
        (
            Place("a.csv", cells="C2:C9", column="pulses"),
            "a.csv, cells C2:C9, column pulses",
            "a.csv，单元格 C2:C9，脉冲数",
        ),
        (
            Place("a.csv", row=4, column="pulses", turned=True, cell="C4"),
            "a.csv, row 4, pulses (cell C4)",
            "a.csv，第 4 行，脉冲数（单元格 C4）",
        ),
        (
            Place("params/a.yaml", line=12, key="equipment.scale.error"),
            "params/a.yaml, line 12: equipment.scale.error",
            "params/a.yaml，第 12 行：标准器及配套设备 · scale · 误差（不确定度）",
        ),
        (
            Place("params/a.xlsx", "记录: 1", row=4, cell="B4", key="item.k_factor"),
            "params/a.xlsx#记录: 1, row 4 (cell B4): item.k_factor",
            "params/a.xlsx（工作表“记录: 1”），第 4 行（单元格 B4）：被检器具 · 仪表系数",
        ),
    ],
)
def test_a_place_is_worded_in_each_language(place, english, chinese):
    query = {"where": str(place), "place": place.stored()}
    assert Language("zh").place(query) == chinese
    assert Language("en").place(query) == english


def test_a_meters_record_has_at_most_three_pages_and_its_budget_by_standard(lab):
    folder = lab / "outputs/lab-2026-meter-102/001"
    record_pages = pages((folder / "record.pdf").read_bytes())
    assert len(record_pages) <= 3
    (budget_page,) = (page for page in record_pages if "按标准器及仪表汇总" in page)
    assert "P-400球式体积管" in budget_page
    assert "合成标准不确定度" in budget_page
    # S2-200A is the standard of the prover P-400. Only the report follows the chain so far.
    assert "S2-200A" not in "".join(record_pages)
    assert "S2-200A" in (folder / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    "job", [METER, K_METER, "example-meter-scale", "example-meter-master-meter", TANK, WEIGHED_TANK, PROVER]
)
def test_every_stored_column_is_printed(lab, job):
    results = stored_results(lab, job)
    runs = results["tables"]["runs"]
    # No record's layout has a place for this column.
    runs["units"]["time_corrected"] = "s"
    runs["rows"] = [row | {"time_corrected": 123.45678} for row in runs["rows"]]
    lines = record_text(results).split("\n")
    assert "123.45678" in lines

    printed_numbers = {float(line) for line in lines if re.fullmatch(r"-?\d+(\.\d+)?", line)}
    cells = [row.get(column) for row in runs["rows"] for column in runs["readings"]]
    readings = {round(cell, 9) for cell in cells if isinstance(cell, float)}
    assert readings
    assert readings <= printed_numbers


def test_a_general_rule_that_was_not_followed_does_not_read_as_a_fail(workbook):
    results = workbook.calc_confirmed(METER, CHINESE | {"item.max_flow": "900 L/min", "ambient.humidity": "90 %"})
    assert results["document"] == "certificate"
    certificate = issued_text(results)
    assert "不符合" not in record_text(results) + certificate
    assert "检定点一般包括最大和最小流量" in certificate
    assert "90 %（一般为 (15 ~ 85) %）" in certificate


def test_a_notice_names_what_failed_and_does_not_hedge(workbook):
    results = workbook.calc_confirmed(PROVER, CHINESE | {"previous.volume": "1399.6 L", "ambient.humidity": "90 %"})
    assert results["document"] == "notice"
    notice = issued_text(results)
    assert "5.2  复现性" in notice
    assert "请带此证书" not in notice  # "Bring this certificate next time" belongs on a certificate.
    for hedge in ("另行决定", "一般为"):  # These mean "is decided separately" and "is generally".
        assert hedge not in notice
        assert hedge in record_text(results)


def test_a_tanks_certificate_gives_its_class_and_its_nominal_volume(lab):
    certificate = issued_text(stored_results(lab, WEIGHED_TANK))
    assert "检定结论\n一等合格" in certificate
    assert "标称容量\n10 L" in certificate


def test_only_a_bidirectional_provers_volume_is_called_a_round_trip(lab):
    assert "往返之和" in issued_text(stored_results(lab, PROVER))
    assert "往返" not in issued_text(stored_results(lab, "lab-2026-prover"))


def test_a_rigs_certificate_says_that_its_components_are_standard_uncertainties(lab):
    assert issued_text(stored_results(lab, RIG)).count("引入的标准不确定度") == 5


def test_a_downgraded_tank_has_its_ranks_in_words(lab):
    results = stored_results(lab, TANK)
    downgraded = {"clause": "7.2.5.3", "rule": "downgraded", "outcome": "warning", "observed": None, "limit": None}
    results["findings"].append(downgraded | {"values": {"asked": "2", "granted": "3"}})
    assert "未达到二等的要求，按三等发给证书" in issued_text(results)


@pytest.mark.parametrize(
    ("changes", "wording"),
    [
        ({"liquid.source": "distilled"}, "用蒸馏水：符合"),
        ({}, "由检定员确认符合：.*用蒸馏水"),
        ({"checks.conditions": None}, "未作判定：.*用蒸馏水"),
    ],
    ids=["stated", "confirmed by the verifier", "not judged"],
)
def test_a_condition_that_was_never_stated_is_not_passed(workbook, changes, wording):
    printed = record_text(workbook.calc(WEIGHED_TANK, CHINESE | changes))
    assert re.search(wording, printed)
    assert printed.count("用蒸馏水") == 1


@pytest.mark.parametrize("job", [TANK, PROVER, METER, RIG])
def test_the_measurement_standard_stands_above_the_instruments(lab, job):
    standard = {"name": "某装置", "range": "(1 ~ 9) L", "uncertainty": "0.07 %", "certificate": "标证 7 号"}
    standard["valid_until"] = "2031-02-03"
    results = stored_results(lab, job) | {"measurement_standard": standard}
    first_instrument = next(iter(results["equipment"]))
    for text in (record_text(results), issued_text(results)):
        assert text.index("\n".join(standard.values())) < text.index(first_instrument)


def test_a_standard_certified_at_60_fahrenheit_and_an_api_gravity_are_printed(lab):
    results = stored_results(lab, METER)
    assert "参比温度" not in record_text(results)
    assert "API" not in record_text(results)
    results["equipment"][results["reference"]]["reference_temperature"] = (60 - 32) / 1.8
    results["liquid"]["api_gravity"] = 35.9
    for text in (record_text(results), issued_text(results)):
        assert "参比温度为 60 °F（15.56 °C）" in text
    assert "API 度\n35.9" in record_text(results)


def test_a_converted_reading_is_short_on_paper_and_whole_in_the_spreadsheet(lab):
    results = stored_results(lab, METER)
    results["tables"]["runs"]["rows"][0]["t_meter"] = (71.3 - 32) / 1.8  # 71.3 °F is 21.8333… °C.
    files = build_documents(phrases_of(results))
    assert re.search(r"21\.83333(?!3)", "".join(pages(files["record.pdf"])))
    cells = openpyxl.load_workbook(io.BytesIO(files["record.xlsx"])).active.values
    assert 21.8333333333 in chain(*cells)


def test_subscripts_are_real_in_the_spreadsheet(lab):
    sheet = openpyxl.load_workbook(lab / "outputs" / METER / "001/record.xlsx", rich_text=True).active
    cells = [cell for row in sheet.iter_rows(values_only=True) for cell in row if cell]
    (label,) = (cell for cell in cells if str(cell) == "原仪表系数 K0")
    subscript = label[-1]
    assert (subscript.text, subscript.font.vertAlign) == ("0", "subscript")
    # No subscript is left as an underscore. A row of underscores is a line to sign on.
    assert [cell for cell in cells if "_" in str(cell) and "____" not in str(cell)] == []


@pytest.mark.parametrize(
    "job", [WEIGHED_TANK, PROVER, K_METER, "example-meter-tank", RIG, "lab-2026-meter-102", "example-meter-calibration"]
)
def test_a_later_release_will_find_the_results_in_these_documents(lab, job):
    folder = lab / "outputs" / job / "001"
    results = results_of(folder)
    documents = [path for path in folder.iterdir() if path.suffix in (".pdf", ".xlsx", ".xml", ".html")]
    assert len(documents) >= 4
    for path in documents:
        assert missing_statements(path.name, path.read_bytes(), results) == [], path.name
