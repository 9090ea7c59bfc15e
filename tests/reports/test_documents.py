"""The documents, read back."""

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

import openpyxl
import pytest
from lxml import etree

from helpers import K_METER, METER, PROCEDURES, PROVER, RIG, ROOT, TANK, WEIGHED_TANK, pages, results_of, rows_of
from provebook import BadInput
from provebook.analysis.phrases import phrases_of
from provebook.basis.catalogue import catalogue
from provebook.reports import Views
from provebook.reports.files import build_documents
from provebook.reports.numbers import value_text
from provebook.uncertainty import round_result
from simulation import Bench, Prover


def stored(lab, job, name):
    return (lab / "outputs" / job / "001" / name).read_bytes()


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
)
def test_a_certificate_has_the_certified_value_and_the_fields_of_its_appendix(lab, job, name, fields):
    results, (cover, *inner) = results_of(lab / "outputs" / job / "001"), pages(stored(lab, job, "certificate.pdf"))
    value, expanded = round_result(results["results"][name]["value"], results["results"][name]["U"])
    assert value in "".join(inner) and f"U={expanded}" in "".join(inner)
    assert [each for each in fields.split() if each not in cover + "".join(inner)] == []
    wanted = [
        "检定证书",
        "示例单位",
        results["item"]["serial"],
        results["valid_until"],
        "检定员",
        "样本",
        f"第1页共{1 + len(inner)}页",
    ]
    wanted += [
        hashlib.sha256(stored(lab, job, "results.json")).hexdigest(),
        *(each["certificate"] for each in results["equipment"].values()),
    ]
    assert [each for each in wanted if each not in cover] == []
    assert ("不具有法律效力" in cover) == job.startswith("example-meter")


def test_a_rigs_documents_say_that_the_equations_are_reconstructed(lab):
    for name in ("certificate.pdf", "record.pdf"):
        assert "重建" in pages(stored(lab, RIG, name))[0]
    assert all("重建" in stored(lab, RIG, name).decode() for name in ("report.html", "dcc.xml"))
    inner = "".join(pages(stored(lab, RIG, "certificate.pdf"))[1:])
    assert [
        each
        for each in [
            "衡器编号",
            "口径范围",
            "衡器量限",
            "流量下限的最短测量时间",
            "换向器检定方法",
            "量值核查",
            "示值误差记录",
            "同步时间差记录",
        ]
        if each not in inner
    ] == []
    assert stored(lab, RIG, "report.html").count(b"<svg") >= 9  # four plots a bench, and the chain


def test_a_fail_gets_a_notice_and_an_invalid_test_only_a_record_that_says_why(lab):
    failed, invalid = (lab / "outputs" / f"lab-2026-meter-{n}" / "001" for n in (102, 103))
    assert {each.name for each in failed.glob("*.[px][dm][fl]")} == {"record.pdf", "notice.pdf"}
    assert re.search(r"检定不合格项目5\.1示值误差（100L/min）", "".join(pages((failed / "notice.pdf").read_bytes())))
    assert {each.name for each in invalid.glob("*.[px][dm][fl]")} == {"record.pdf"}
    assert re.search("结果无效.*7.1.3.1.*2026-06-30.*TH-3", "".join(pages((invalid / "record.pdf").read_bytes())))


@pytest.mark.parametrize("language", ["zh", "en"])
@pytest.mark.parametrize("procedure", PROCEDURES)
@pytest.mark.parametrize("broken_off", [False, True])
def test_every_form_in_both_languages_also_for_a_test_broken_off(workbook, procedure, language, broken_off):
    changes = {"options.language": language, "options.monte_carlo_trials": None, "record": {}}
    changes |= {"checks.leak_tightness": "fail", "tables": None, "benches": None} if broken_off else {}
    results = workbook.calc(f"example-{procedure.replace('_', '-')}", changes)
    issued = "".join(pages(build_documents(phrases_of(results))["notice.pdf" if broken_off else "certificate.pdf"]))
    assert {"zh": ("检定证书", "检定结果通知书"), "en": ("VerificationCertificate", "NoticeofVerification")}[language][
        broken_off
    ] in issued
    assert "样本" not in issued and "SPECIMEN" not in issued
    show = Views(results)
    views = (show.job, show.readings, show.charts, show.results, show.budget, show.findings, show.chain, show.verdict)
    page = "".join(view().html() for view in views)
    assert ("Leak tightness" if language == "en" else "密封性") in page


@pytest.mark.parametrize("name", ["=1+1", "<b>&amp;", "#let x", "$a$", '"\\ *a* _b_ @c {0}'])
def test_users_text_stays_text_everywhere(workbook, name):
    equipment = {
        f"equipment.{name}": {
            "type": "sensor",
            "reads": ["volume"],
            "error": {"u": "0.1 L"},
            "valid_until": "2030-01-01",
        }
    }
    results = workbook.calc(PROVER, {"record.customer": name, "item.serial": name} | equipment)
    files = build_documents(phrases_of(results))
    assert all("".join(name.split()) in pages(files[each])[0] for each in ("certificate.pdf", "record.pdf"))
    cells = [
        cell for row in openpyxl.load_workbook(io.BytesIO(files["record.xlsx"])).active.iter_rows() for cell in row
    ]
    assert name in [cell.value for cell in cells] and "f" not in {cell.data_type for cell in cells}
    assert name in etree.fromstring(files["dcc.xml"]).itertext()
    show = Views(results)
    assert f">{html.escape(name)}<" in show.job().html()
    for figure in (show.budget(), show.chain()):
        drawing = etree.fromstring(re.search(r"(?s)<svg.*</svg>", figure.html())[0])
        assert any(each.startswith(name) for each in drawing.itertext())


def test_a_character_that_no_font_has_is_refused_and_not_dropped(workbook):
    with pytest.raises(BadInput, match="not in the documents' fonts"):
        build_documents(phrases_of(workbook.calc(PROVER, {"record.customer": "🙂"})))


def test_long_names_and_a_table_across_pages_lose_nothing(workbook):
    runs = Bench("long").waterdraw(Prover(1400.5), {"T-500": 500, "T-200": 200}, both_ways=True, runs=25)
    serial = "0123456789" * 7
    record = pages(build_documents(phrases_of(workbook.calc(PROVER, {"item.serial": serial}, runs=runs)))["record.pdf"])
    assert serial in record[0]
    assert [row for row in runs if row["volume [L]"] not in "".join(record)] == []
    assert sum("标准器温度" in page and "换算容积" in page for page in record) >= 3  # the header repeats


def test_the_spreadsheet_has_the_readings_as_numbers(lab):
    sheet = openpyxl.load_workbook(io.BytesIO(stored(lab, METER, "record.xlsx"))).active
    assert {float(row["pulses"]) for row in rows_of(METER)} <= {
        cell for row in sheet.iter_rows(values_only=True) for cell in row
    }


def test_a_report_needs_nothing_from_outside_and_hides_its_code(lab):
    page = stored(lab, PROVER, "report.html").decode()
    assert not re.search(r"<script|<link|src=\"(?!data:)|href=\"(?!#)|url\((?!#)", page)
    assert page.count("<math") > 5 and page.count("<svg") == 3
    assert "\\beta" not in page and "analysis.measure" not in page and "Each fill" not in page
    assert "Each flow point has its own budget" in stored(lab, "example-meter-tank", "report.html").decode()


@pytest.mark.parametrize(
    ("member", "shown"),
    [
        ({"value": 0.20004, "U": 0.03, "lower_limit": -0.2, "limit": 0.2}, "0.20004"),
        ({"value": 0.2, "U": 0.03, "lower_limit": -0.2, "limit": 0.2}, "0.200"),
        ({"value": 0.01996, "limit": 0.02}, "0.01996"),
        ({"value": 0.0666, "limit": 0.2 / 3}, "0.0666"),
    ],
)
def test_a_shown_value_never_contradicts_its_verdict(member, shown):
    assert value_text(member | {"unit": "%"}) == shown


def test_u95_is_printed_where_it_is_a_tenth_larger(lab):
    linearity = results_of(lab / "outputs" / K_METER / "001")["results"]["linearity"]
    assert linearity["U95"] > 1.1 * linearity["U"]
    assert re.search(r"U₉₅=[\d.]+%（k=[\d.]+，.=\d）", "".join(pages(stored(lab, K_METER, "certificate.pdf"))))
    assert "U₉₅" not in "".join(pages(stored(lab, PROVER, "certificate.pdf")))


def test_the_catalogue_words_every_rule_in_both_languages():
    for section in catalogue().keys() - {"query", "message", "traits"}:
        for key, (chinese, english, *_) in catalogue()[section].items():
            assert (
                len(
                    {
                        frozenset(field for _, field, _, _ in string.Formatter().parse(each) if field)
                        for each in (chinese, english)
                    }
                )
                == 1
            ), key
    position = {
        "add": 1,
        "require": 1,
        "compare": 1,
        "compare_all": 1,
        "within": 1,
        "judge_accuracy": 3,
        "judge_range": 2,
    }
    sources = [*(ROOT / "lib/provebook/regulations").rglob("*.py"), *(ROOT / "lib/provebook").glob("*.py")]
    calls = [
        node for path in sources for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Call)
    ]
    named = [
        each.args[position[each.func.attr]]
        for each in calls
        if getattr(each.func, "attr", "") in position and each.args[1:]
    ]
    rules = {each.value for each in named if isinstance(each, ast.Constant)}
    assert len(rules) > 120 and rules <= {*catalogue()["rule"], *catalogue()["name"]}


@pytest.mark.parametrize("job", [TANK, PROVER, METER, RIG])
def test_documents_are_the_same_however_python_adds(lab, job, monkeypatch):
    """sum() compensates its rounding from Python 3.12, and an auditor's Python need not be the laboratory's."""

    def plain(values, start=0):
        return reduce(operator.add, values, start)

    def compensated(values, start=0):
        values = list(values)
        return math.fsum([start, *values]) if {type(each) for each in values} == {float} else plain(values, start)

    results, built = results_of(lab / "outputs" / job / "001"), []
    for adding in (plain, compensated):
        with monkeypatch.context() as patch:
            patch.setattr(builtins, "sum", adding)
            built.append(build_documents(phrases_of(results)))
    assert [name for name in built[0] if built[0][name] != built[1][name]] == []
