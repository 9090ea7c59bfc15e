"""The documents, when they are read back, hold what the results and the regulations ask for."""

import ast
import builtins
import hashlib
import html
import io
import math
import operator
import re
import string
from functools import reduce
from itertools import chain

import openpyxl
import pytest
from lxml import etree

from helpers import (
    K_METER,
    METER,
    PROCEDURES,
    PROVER,
    RIG,
    ROOT,
    TANK,
    WEIGHED_TANK,
    pages,
    pdf_text,
    results_of,
    rows_of,
)
from provebook import BadInput
from provebook.analysis.phrases import phrases_of
from provebook.basis.catalogue import catalogue
from provebook.reports import Views
from provebook.reports.files import build_documents
from provebook.reports.numbers import value_text
from provebook.uncertainty import round_result
from simulation import Bench, Prover


def stored_file(lab, job, name):
    return (lab / "outputs" / job / "001" / name).read_bytes()


def missing_from(text, phrases):
    """Return the phrases that the text lacks."""
    return [phrase for phrase in phrases if phrase not in text]


def pdf_names(folder):
    return {path.name for path in folder.glob("*.pdf")}


@pytest.mark.parametrize(
    ("job", "name", "fields"),
    [
        (
            PROVER,
            "volume",
            "检定介质 介质温度 介质压力 置换器编号 检定方法 外观 密封性 标准容积值 重复性 复现性 请带此证书",
        ),
        (
            TANK,
            "volume",
            "外观检查 密封性 排气与排液能力 材质与壁厚 "
            "刻度处 计量颈分度容积 最大允许误差 体膨胀系数 滴流状态下等待时间 三等",
        ),
        (WEIGHED_TANK, "neck_factor", "一等 ±0.005%"),
        (
            K_METER,
            "k_factor",
            "标准密度 介质温度 介质压力 粘度 铭牌和标识 检定流量范围 原仪表系数 线性 示值误差 重复性 以下空白",
        ),
        (METER, "error", "0.2级"),
    ],
    ids=["prover", "tank", "weighed tank", "meter with a K-factor", "meter"],
)
def test_a_certificate_has_the_certified_value_and_the_fields_of_its_appendix(lab, job, name, fields):
    results = results_of(lab / "outputs" / job / "001")
    result = results["results"][name]
    cover, *inner_pages = pages(stored_file(lab, job, "certificate.pdf"))
    inner_text = "".join(inner_pages)
    value, expanded = round_result(result["value"], result["U"])
    assert value in inner_text
    assert f"U={expanded}" in inner_text
    assert missing_from(cover + inner_text, fields.split()) == []

    # The cover says whose item it is, how long the certificate holds, and what it rests on.
    on_the_cover = ["检定证书", "示例单位", "检定员", "样本", f"第1页共{1 + len(inner_pages)}页"]
    on_the_cover += [results["item"]["serial"], results["valid_until"]]
    on_the_cover += [instrument["certificate"] for instrument in results["equipment"].values()]
    on_the_cover.append(hashlib.sha256(stored_file(lab, job, "results.json")).hexdigest())
    assert missing_from(cover, on_the_cover) == []

    # The regulation for meters is a draft, so only a meter's certificate says that it has no legal force.
    assert ("不具有法律效力" in cover) == (job in (METER, K_METER))


def test_a_rigs_documents_say_that_the_equations_are_reconstructed(lab):
    for name in ("certificate.pdf", "record.pdf"):
        assert "重建" in pages(stored_file(lab, RIG, name))[0]
    for name in ("report.html", "dcc.xml"):
        assert "重建" in stored_file(lab, RIG, name).decode()


def test_a_rigs_certificate_has_the_fields_of_its_appendix(lab):
    _, *inner_pages = pages(stored_file(lab, RIG, "certificate.pdf"))
    fields = "衡器编号 口径范围 衡器量限 流量下限的最短测量时间 换向器检定方法 量值核查 示值误差记录 同步时间差记录"
    assert missing_from("".join(inner_pages), fields.split()) == []


def test_a_rigs_report_has_four_plots_for_each_of_its_two_benches_and_one_of_the_chain(lab):
    assert stored_file(lab, RIG, "report.html").count(b"<svg") >= 2 * 4 + 1


def test_a_fail_gets_a_notice_that_names_the_clause_and_the_point(lab):
    folder = lab / "outputs/lab-2026-meter-102/001"
    assert pdf_names(folder) == {"record.pdf", "notice.pdf"}
    assert list(folder.glob("*.xml")) == []
    assert "检定不合格项目5.1示值误差（100L/min）" in pdf_text(folder / "notice.pdf")


def test_an_invalid_test_gets_only_a_record_that_says_why(lab):
    folder = lab / "outputs/lab-2026-meter-103/001"
    assert pdf_names(folder) == {"record.pdf"}
    assert list(folder.glob("*.xml")) == []
    # The certificate of the thermometer TH-3 ran out on 2026-06-30.
    assert re.search("结果无效.*7.1.3.1.*2026-06-30.*TH-3", pdf_text(folder / "record.pdf"))


# The text of a PDF is read without its spaces.
TITLES = {
    "certificate.pdf": {"zh": "检定证书", "en": "VerificationCertificate"},
    "notice.pdf": {"zh": "检定结果通知书", "en": "NoticeofVerification"},
}


@pytest.mark.parametrize("language", ["zh", "en"])
@pytest.mark.parametrize("procedure", PROCEDURES)
@pytest.mark.parametrize("broken_off", [False, True], ids=["complete", "broken off"])
def test_every_procedure_has_its_documents_and_views_in_both_languages(workbook, procedure, language, broken_off):
    # With an empty `record`, the job is no specimen.
    changes = {"options.language": language, "options.monte_carlo_trials": None, "record": {}}
    if broken_off:
        changes |= {"checks.leak_tightness": "fail", "tables": None, "benches": None}
    results = workbook.calc(f"example-{procedure.replace('_', '-')}", changes)
    document = "notice.pdf" if broken_off else "certificate.pdf"
    text = "".join(pages(build_documents(phrases_of(results))[document]))
    assert TITLES[document][language] in text
    assert "样本" not in text
    assert "SPECIMEN" not in text

    show = Views(results)
    views = (show.job, show.readings, show.charts, show.results, show.budget, show.findings, show.chain, show.verdict)
    page = "".join(view().html() for view in views)
    assert {"zh": "密封性", "en": "Leak tightness"}[language] in page


@pytest.mark.parametrize(
    "text",
    ["=1+1", "<b>&amp;", "#let x", "$a$", '"\\ *a* _b_ @c {0}'],
    ids=["a formula", "HTML", "Typst code", "mathematics", "other markup"],
)
def test_a_users_text_stays_text_everywhere(workbook, text):
    sensor = {"type": "sensor", "reads": ["volume"], "error": {"u": "0.1 L"}, "valid_until": "2030-01-01"}
    results = workbook.calc(PROVER, {"record.customer": text, "item.serial": text, f"equipment.{text}": sensor})
    files = build_documents(phrases_of(results))
    for name in ("certificate.pdf", "record.pdf"):
        assert text.replace(" ", "") in pages(files[name])[0]

    sheet = openpyxl.load_workbook(io.BytesIO(files["record.xlsx"])).active
    cells = list(chain(*sheet.iter_rows()))
    assert text in [cell.value for cell in cells]
    assert "f" not in {cell.data_type for cell in cells}  # This is openpyxl's type for a formula.

    assert text in etree.fromstring(files["dcc.xml"]).itertext()

    show = Views(results)
    assert f">{html.escape(text)}<" in show.job().html()
    for figure in (show.budget(), show.chain()):
        drawing = etree.fromstring(re.search(r"(?s)<svg.*</svg>", figure.html())[0])
        assert any(label.startswith(text) for label in drawing.itertext())


def test_a_character_that_no_font_has_is_refused_and_not_dropped(workbook):
    with pytest.raises(BadInput, match="not in the documents' fonts"):
        build_documents(phrases_of(workbook.calc(PROVER, {"record.customer": "🙂"})))


def test_long_names_and_a_table_across_pages_lose_nothing(workbook):
    runs = Bench("long").waterdraw(Prover(1400.5), {"T-500": 500, "T-200": 200}, both_ways=True, runs=25)
    serial = "0123456789" * 7
    results = workbook.calc(PROVER, {"item.serial": serial}, runs=runs)
    record_pages = pages(build_documents(phrases_of(results))["record.pdf"])
    assert serial in record_pages[0]
    assert missing_from("".join(record_pages), [row["volume [L]"] for row in runs]) == []
    pages_with_the_header = [page for page in record_pages if "标准器温度" in page and "换算容积" in page]
    assert len(pages_with_the_header) >= 3


def test_the_spreadsheet_has_the_readings_as_numbers(lab):
    sheet = openpyxl.load_workbook(io.BytesIO(stored_file(lab, METER, "record.xlsx"))).active
    counts = {float(row["pulses"]) for row in rows_of(METER)}
    assert counts <= set(chain(*sheet.values))


def test_a_report_needs_nothing_from_outside(lab):
    page = stored_file(lab, PROVER, "report.html").decode()
    # This matches a script, a style sheet, or an address that leads out of the page.
    assert not re.search(r"<script|<link|src=\"(?!data:)|href=\"(?!#)|url\((?!#)", page)
    assert page.count("<math") > 5
    assert page.count("<svg") == 3
    assert "\\beta" not in page  # No equation is left as LaTeX, which a script would have to draw.


def test_a_report_hides_its_code_and_has_the_notebooks_prose_only_in_english(lab):
    chinese_report = stored_file(lab, PROVER, "report.html").decode()
    assert "analysis.measure" not in chinese_report
    assert "Each fill" not in chinese_report
    english_report = stored_file(lab, "example-meter-tank", "report.html").decode()
    assert "Each flow point has its own budget" in english_report


@pytest.mark.parametrize(
    ("result", "shown"),
    [
        ({"value": 0.20004, "U": 0.03, "lower_limit": -0.2, "limit": 0.2}, "0.20004"),
        ({"value": 0.2, "U": 0.03, "lower_limit": -0.2, "limit": 0.2}, "0.200"),
        ({"value": 0.01996, "limit": 0.02}, "0.01996"),
        ({"value": 0.0666, "limit": 0.2 / 3}, "0.0666"),
    ],
    ids=["just over the limit", "at the limit", "just under the limit", "just under a limit of 0.0666…"],
)
def test_a_shown_value_never_contradicts_its_verdict(result, shown):
    assert value_text(result | {"unit": "%"}) == shown


def test_u95_is_printed_where_it_is_a_tenth_larger(lab):
    linearity = results_of(lab / "outputs" / K_METER / "001")["results"]["linearity"]
    assert linearity["U95"] > 1.1 * linearity["U"]
    assert re.search(r"U₉₅=[\d.]+%（k=[\d.]+，.=\d）", "".join(pages(stored_file(lab, K_METER, "certificate.pdf"))))
    assert "U₉₅" not in "".join(pages(stored_file(lab, PROVER, "certificate.pdf")))


def placeholders(wording):
    return {name for _, name, _, _ in string.Formatter().parse(wording) if name}


def test_the_chinese_and_the_english_of_a_wording_have_the_same_placeholders():
    sections = catalogue().keys() - {"query", "message", "traits"}
    assert "rule" in sections
    for section in sections:
        for key, (chinese, english, *_) in catalogue()[section].items():
            assert placeholders(chinese) == placeholders(english), key


# These calls add a finding. The number is the position of the rule's name among their arguments, from 0.
RULE_ARGUMENT = {
    "add": 1,
    "require": 1,
    "compare": 1,
    "compare_all": 1,
    "within": 1,
    "judge_accuracy": 3,
    "judge_range": 2,
}


def rules_named_in(path):
    """Yield the name of each rule that a module writes out in a call that adds a finding."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if not isinstance(node, ast.Call) or len(node.args) < 2:
            continue
        name = node.func.id if isinstance(node.func, ast.Name) else getattr(node.func, "attr", "")
        if name not in RULE_ARGUMENT:
            continue
        rule = node.args[RULE_ARGUMENT[name]]
        if isinstance(rule, ast.Constant):
            yield rule.value


def test_the_catalogue_words_every_rule():
    sources = [*(ROOT / "lib/provebook/regulations").rglob("*.py"), *(ROOT / "lib/provebook").glob("*.py")]
    rules = {rule for path in sources for rule in rules_named_in(path)}
    assert len(rules) > 120  # Far fewer would mean that the search no longer finds the calls.
    assert rules <= {*catalogue()["rule"], *catalogue()["name"]}


@pytest.mark.parametrize("job", [TANK, PROVER, METER, RIG])
def test_documents_are_the_same_however_python_adds(lab, job, monkeypatch):
    """sum() compensates its rounding from Python 3.12, and an auditor's Python need not be the laboratory's."""

    def plain_sum(values, start=0):
        return reduce(operator.add, values, start)

    def compensated_sum(values, start=0):
        values = list(values)
        if {type(value) for value in values} == {float}:
            return math.fsum([start, *values])
        return plain_sum(values, start)

    results = results_of(lab / "outputs" / job / "001")

    def documents_with(sum_function):
        with monkeypatch.context() as patch:
            patch.setattr(builtins, "sum", sum_function)
            return build_documents(phrases_of(results))

    plain = documents_with(plain_sum)
    compensated = documents_with(compensated_sum)
    assert "certificate.pdf" in plain
    assert [name for name in plain if plain[name] != compensated[name]] == []
