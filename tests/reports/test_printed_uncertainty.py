"""What is printed of an uncertainty exists, and can be confirmed from a table."""

import re
from xml.etree import ElementTree as ET

import openpyxl
import pytest

from helpers import K_METER, METER, ROOT, pages, rows_of
from provebook import calculate
from provebook.analysis.phrases import phrases_of
from provebook.explorer import Study, displays
from provebook.reports import Views
from provebook.reports.blocks import TableBlock
from provebook.reports.dcc.elements import add_real
from provebook.reports.files import build_documents
from provebook.reports.language import Language
from provebook.uncertainty import Model, mean_of, stated

TABLE_G2 = {1: 12.71, 2: 4.30, 3: 3.18, 4: 2.78, 5: 2.57, 6: 2.45, 7: 2.36, 8: 2.31, 9: 2.26, 10: 2.23}  # GUM, 95 %


@pytest.fixture(scope="module")
def meter():
    return calculate(ROOT / "params" / f"{K_METER}.yaml", language="en")


def member(dof):
    return {"value": 1.0, "unit": "%", "u": 0.1, "k": 2, "U": 0.2, "dof": dof}


def texts_in(shown):
    return [cell.text for part in shown.parts if isinstance(part, TableBlock) for row in part.rows for cell in row]


@pytest.mark.parametrize(
    ("dof", "added"),
    [
        (3.92, "; U₉₅ = 0.32 % (k = 3.18, ν = 3)"),
        (2.9999999999999996, "; U₉₅ = 0.32 % (k = 3.18, ν = 3)"),
        (2.5, "; U₉₅ = 0.43 % (k = 4.30, ν = 2)"),
        (1.2, "; U₉₅ = 1.3 % (k = 12.71, ν = 1)"),
        (10.99, "; U₉₅ = 0.22 % (k = 2.23, ν = 10)"),
        (11, ""),
        (None, ""),
    ],
)
def test_k_and_u95_are_printed_as_a_table_of_students_t_gives_them(meter, dof, added):
    assert phrases_of(meter).uncertainty(member(dof)) == f"U = 0.20 % (k = 2){added}"


def test_every_k_on_a_certificate_is_the_tables(meter):
    text = "".join(pages(build_documents(phrases_of(meter))["certificate.pdf"]))
    printed = re.findall(r"\(k=([\d.]+),.=(\d+)\)", text)
    assert printed and [float(k) for k, _ in printed] == [TABLE_G2[int(dof)] for _, dof in printed]


def test_the_digital_certificate_gives_the_coverage_at_the_same_whole_dof():
    """With one degree of freedom, ±2u covers (2/π)·atan(2) = 0.705."""
    quantity = ET.Element("quantity")
    add_real(quantity, member(1.9))
    assert [node.text for node in quantity.iter() if node.tag.endswith("coverageProbability")] == ["0.70"]


def test_the_explorer_and_its_export_print_the_same_figures(tmp_path):
    study = Study.of_model(Model(lambda x: x, stated("x", 5, u=0.1, dof=3.92)))
    assert texts_in(displays.comparison_display(Language("en"), study, study))[-4:] == ["0.10", "0.20", "0.32", "3"]
    header, row = openpyxl.load_workbook(study.export(tmp_path / "budget.xlsx", "en")).worksheets[-1].values
    assert row[header.index("U95")] == 0.32


def test_degrees_of_freedom_below_one_are_not_truncated_to_none():
    study = Study.of_model(Model(lambda x: x, stated("x", 5, u=0.1, dof=0.5)))
    assert texts_in(displays.comparison_display(Language("en"), study, study))[-1] == "0.5"


def assert_monte_carlo_shown(shown, with_u):
    words, texts = Language("en"), texts_in(shown)
    assert "Symmetric 95 % interval" in texts and "Shortest 95 % interval" in texts
    assert (words.name("u") in texts, words.name("mean") in texts) == (with_u, with_u)
    assert any("has no variance" in getattr(part, "text", "") for part in shown.parts) != with_u


@pytest.mark.parametrize(
    ("quantity", "with_u"),
    [
        (mean_of("x", [1.0, 1.2]), False),
        (mean_of("x", [1.0, 1.2, 1.1]), False),
        (mean_of("x", [1.0, 1.2, 1.1, 1.3]), True),
        (mean_of("x", [1.0, 1.0, 1.0]), True),
        (stated("x", 1, u=0.1, dof=2), False),
        (stated("x", 1, u=0.1, dof=2.5), True),
        (stated("x", 1, mpe=0.1, dof=2), True),
    ],
)
def test_the_explorer_gives_a_monte_carlo_u_only_where_it_exists(quantity, with_u):
    """The variance of Student's t is ν/(ν − 2), and exists only above ν = 2."""
    study = Study.of_model(Model(lambda x, y: x + y, quantity, stated("y", 0, u=0.1)))
    assert_monte_carlo_shown(displays.monte_carlo_display(Language("en"), study, 2000), with_u)


@pytest.mark.parametrize(("runs", "with_u"), [(3, False), (6, True)])
def test_so_does_the_report(workbook, runs, with_u):
    three = rows_of(METER)
    rows = three if runs == 3 else sorted(three * 2, key=three.index)
    results = workbook.calc(METER, {"options.language": "en", "options.monte_carlo_trials": 2000}, runs=rows)
    assert_monte_carlo_shown(Views(results).monte_carlo(), with_u)
