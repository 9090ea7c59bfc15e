"""What a customer reads in the documents, and a verifier in a summary."""

import io
import re
from itertools import chain

import openpyxl
import pytest

from helpers import K_METER, METER, PROVER, RIG, TANK, WEIGHED_TANK, pages, results_of, rows_of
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

NO_WORDS = {"JJG", "XXXX", "MPE", "MPa", "kPa", "mPa", "min", "ppm", "API", "Tanaka"}  # symbols, units and a name
FREE_TEXT = ("number", "certificate", "customer", "place", "remarks", "source", "name", "model", "serial", "maker")
FREE_TEXT += ("displacer", "seal", "bore", "issuer", "range")
CHINESE = {"options.language": "zh", "options.monte_carlo_trials": None}


def text_of(blocks):
    cells = [each for block in blocks for each in (chain(*block.rows) if isinstance(block, TableBlock) else [block])]
    return "\n".join(each.text for each in cells)


def record(results):
    return text_of(verification_record(phrases_of(results)).blocks)


def issued(results):
    words = phrases_of(results)
    document = certificate_or_notice(words)
    cover = [each for pair in document.cover for each in pair]
    return "\n".join([*cover, *words.cautions(), text_of([*parts.standards(words), *document.blocks])])


def english_in(results):
    """The Latin words of a job's Chinese documents that are not its author's own text."""
    results = results | {"language": "zh"}
    text = record(results) + (issued(results) if results["document"] in ("certificate", "notice") else "")
    sections = [
        results["record"],
        results["item"],
        results.get("measurement_standard", {}),
        *results["equipment"].values(),
    ]
    own = [each[key] for each in sections for key in FREE_TEXT if key in each]
    own += [*results["equipment"], results["liquid"].get("description", "")]
    own += [name for name in results["extra"] if name not in catalogue()["own_word"]]
    own += [each["name"][-6:] for each in results["queries"]]
    for each in sorted(filter(None, own), key=len, reverse=True):
        text = text.replace(each, " ")
    return set(re.findall(r"[A-Za-z]{3,}|[A-Za-z]{2,}_\w+", text)) - NO_WORDS


def test_no_chinese_document_has_a_job_name_a_key_or_an_english_word(lab):
    found = {each.parent.name: english_in(results_of(each)) for each in (lab / "outputs").glob("*/001")}
    assert len(found) >= 35 and {job: words for job, words in found.items() if words} == {}


def test_nor_has_any_finding_or_query_as_it_is_printed():
    printed = [
        *(catalogue()["rule"] | catalogue()["printed"]).values(),
        *(catalogue()["query"] | catalogue()["printed_query"]).values(),
        *catalogue()["departure"].values(),
    ]
    assert {word for each in printed for word in re.findall(r"[A-Za-z_]{3,}", re.sub("{.*?}", "", each[0]))} <= NO_WORDS


@pytest.fixture
def slipped(workbook):
    """A meter with a mistyped temperature and no original factor."""
    rows = rows_of(K_METER)
    column = next(each for each in rows[0] if each.startswith("t_meter"))
    rows[5][column] = "32.2"
    return workbook.calc(K_METER, CHINESE | {"kind": "subsequent", "item.k_factor": None}, runs=rows)


def test_a_record_places_its_queries_by_table_and_field(slipped):
    assert english_in(slipped) == set()
    assert re.search(r"检定数据，第 7 行，流量计温度（单元格 [A-Z]7）\n代码 [0-9a-f]{6}", record(slipped))
    assert "被检器具 · 仪表系数\n代码" in record(slipped)


def test_a_summary_speaks_to_the_verifier_of_a_form(slipped):
    codes = [each["name"][-6:] for each in slipped["queries"]]
    of_form, of_yaml = ("\n".join(summary(phrases_of(slipped), of_form)) for of_form in (True, False))
    assert "待核事项的确认" in of_form and "confirmed:" not in of_form and "confirmed:" in of_yaml
    assert codes == re.findall(r"(?m)^ +([0-9a-f]{6}) ", of_form)
    assert re.fullmatch(r"\S+，第 \d+ 行.*（另有 \d 项）", first_reason(phrases_of(slipped)))
    assert re.fullmatch(r"\S+, (row|line) \d+.* \(and \d more\)", first_reason(phrases_of(slipped, "en")))


@pytest.mark.parametrize(
    ("place", "where", "chinese"),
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
def test_a_place_in_each_language(place, where, chinese):
    query = {"where": str(place), "place": place.stored()}
    assert (Language("zh").place(query), Language("en").place(query)) == (chinese, where)


def test_a_meters_record_has_three_pages_and_its_budget_by_standard(lab):
    printed = pages((lab / "outputs/lab-2026-meter-102/001/record.pdf").read_bytes())
    (budget,) = (each for each in printed if "按标准器及仪表汇总" in each)
    assert len(printed) <= 3 and "P-400球式体积管" in budget and "合成标准不确定度" in budget
    assert "S2-200A" not in "".join(printed)  # the prover's own standard, which the report expands
    assert "S2-200A" in (lab / "outputs/lab-2026-meter-102/001/report.html").read_text("utf-8")


def test_every_stored_column_is_printed(lab):
    for job in (METER, K_METER, "example-meter-scale", "example-meter-master-meter", TANK, WEIGHED_TANK, PROVER):
        results = results_of(lab / "outputs" / job / "001")
        runs = results["tables"]["runs"]
        stranger = "time_corrected"  # no layout has a place for it
        runs["units"][stranger] = "s"
        runs["rows"] = [row | {stranger: 123.45678} for row in runs["rows"]]
        printed = record(results).split("\n")
        assert "123.45678" in printed
        numbers = {float(each) for each in printed if re.fullmatch(r"-?[\d]+(\.\d+)?", each)}
        read = {row[c] for row in runs["rows"] for c in runs["readings"] if isinstance(row.get(c), float)}
        assert {each for each in read if round(each, 9) not in numbers} == set(), job


def test_a_general_rule_that_was_not_followed_does_not_read_as_a_fail(workbook):
    results = workbook.calc_confirmed(METER, CHINESE | {"item.max_flow": "900 L/min", "ambient.humidity": "90 %"})
    assert results["document"] == "certificate" and "不符合" not in record(results) + issued(results)
    assert "检定点一般包括最大和最小流量" in issued(results) and "90 %（一般为 (15 ~ 85) %）" in issued(results)


def test_a_notice_names_what_failed_and_does_not_hedge(workbook):
    results = workbook.calc_confirmed(PROVER, CHINESE | {"previous.volume": "1399.6 L", "ambient.humidity": "90 %"})
    notice = issued(results)
    assert results["document"] == "notice" and "5.2  复现性" in notice
    assert [each for each in ("另行决定", "一般为", "请带此证书") if each in notice] == []
    assert "另行决定" in record(results) and "一般为" in record(results)


def test_what_the_figures_are_is_said(lab):
    tank, prover, rig = (issued(results_of(lab / "outputs" / job / "001")) for job in (WEIGHED_TANK, PROVER, RIG))
    assert "检定结论\n一等合格" in tank and "标称容量\n10 L" in tank
    assert "往返之和" in prover and "往返" not in issued(results_of(lab / "outputs/lab-2026-prover/001"))
    assert rig.count("引入的标准不确定度") == 5


def test_a_downgraded_tank_has_its_ranks_in_words(lab):
    results = results_of(lab / "outputs" / TANK / "001")
    downgraded = {"clause": "7.2.5.3", "rule": "downgraded", "outcome": "warning", "observed": None, "limit": None}
    results["findings"].append(downgraded | {"values": {"asked": "2", "granted": "3"}})
    assert "未达到二等的要求，按三等发给证书" in issued(results)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"liquid.source": "distilled"}, "用蒸馏水：符合"),
        ({}, "由检定员确认符合：.*用蒸馏水"),
        ({"checks.conditions": None}, "未作判定：.*用蒸馏水"),
    ],
)
def test_a_condition_that_was_never_stated_is_not_passed(workbook, changes, said):
    printed = record(workbook.calc(WEIGHED_TANK, CHINESE | changes))
    assert re.search(said, printed) and printed.count("用蒸馏水") == 1


@pytest.mark.parametrize("job", [TANK, PROVER, METER, RIG])
def test_the_measurement_standard_stands_above_the_instruments(lab, job):
    standard = {"name": "某装置", "range": "(1 ~ 9) L", "uncertainty": "0.07 %", "certificate": "标证 7 号"}
    standard["valid_until"] = "2031-02-03"
    results = results_of(lab / "outputs" / job / "001") | {"measurement_standard": standard}
    for text in (record(results), issued(results)):
        assert text.index("\n".join(standard.values())) < text.index(next(iter(results["equipment"])))


def test_a_standard_certified_at_60_fahrenheit_and_an_api_gravity_are_printed(lab):
    results = results_of(lab / "outputs" / METER / "001")
    assert "参比温度" not in record(results) and "API" not in record(results)
    results["equipment"][results["reference"]]["reference_temperature"] = 140 / 9
    results["liquid"]["api_gravity"] = 35.9
    assert all("参比温度为 60 °F（15.56 °C）" in text for text in (record(results), issued(results)))
    assert "API 度\n35.9" in record(results)


def test_a_converted_reading_is_short_on_paper_and_whole_in_the_spreadsheet(lab):
    results = results_of(lab / "outputs" / METER / "001")
    results["tables"]["runs"]["rows"][0]["t_meter"] = (71.3 - 32) / 1.8
    files = build_documents(phrases_of(results))
    assert re.search(r"21\.83333(?!3)", "".join(pages(files["record.pdf"])))
    cells = openpyxl.load_workbook(io.BytesIO(files["record.xlsx"])).active.values
    assert 21.8333333333 in chain(*cells)


def test_subscripts_are_real_in_the_spreadsheet(lab):
    sheet = openpyxl.load_workbook(lab / "outputs" / METER / "001/record.xlsx", rich_text=True).active
    cells = [cell for row in sheet.iter_rows(values_only=True) for cell in row if cell]
    (original,) = (each for each in cells if str(each) == "原仪表系数 K0")
    assert (original[-1].text, original[-1].font.vertAlign) == ("0", "subscript")
    assert [each for each in cells if "_" in str(each) and "____" not in str(each)] == []


@pytest.mark.parametrize("job", [WEIGHED_TANK, PROVER, K_METER, "example-meter-tank", RIG, "lab-2026-meter-102"])
def test_a_later_release_will_find_the_results_in_these_documents(lab, job):
    folder = lab / "outputs" / job / "001"
    results, documents = results_of(folder), [each for each in folder.glob("*.[pxh]*") if each.stem != "analysis"]
    assert len(documents) >= 4
    assert [
        (each.name, found) for each in documents if (found := missing_statements(each.name, each.read_bytes(), results))
    ] == []
