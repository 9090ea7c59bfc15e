"""A figure of uncertainty is printed only where it exists, and a reader can confirm it from a table."""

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

# Student's t for 95 %, by degrees of freedom, is from table G.2 of the GUM.
TABLE_G2 = {1: 12.71, 2: 4.30, 3: 3.18, 4: 2.78, 5: 2.57, 6: 2.45, 7: 2.36, 8: 2.31, 9: 2.26, 10: 2.23}


@pytest.fixture(scope="module")
def meter():
    return calculate(ROOT / "params" / f"{K_METER}.yaml", language="en")


def result_with_dof(dof):
    return {"value": 1.0, "unit": "%", "u": 0.1, "k": 2, "U": 0.2, "dof": dof}


def table_texts(display):
    """Return the text of every cell in the display's tables, row by row."""
    tables = [part for part in display.parts if isinstance(part, TableBlock)]
    return [cell.text for table in tables for row in table.rows for cell in row]


@pytest.mark.parametrize(
    ("dof", "added"),
    [
        (3.92, "; U₉₅ = 0.32 % (k = 3.18, ν = 3)"),
        (2.9999999999999996, "; U₉₅ = 0.32 % (k = 3.18, ν = 3)"),  # This is 3, but for a rounding error.
        (2.5, "; U₉₅ = 0.43 % (k = 4.30, ν = 2)"),
        (1.2, "; U₉₅ = 1.3 % (k = 12.71, ν = 1)"),
        (10.99, "; U₉₅ = 0.22 % (k = 2.23, ν = 10)"),
        (11, ""),  # From here on, U₉₅ is within about a tenth of U.
        (None, ""),  # Infinite degrees of freedom are stored as None.
    ],
)
def test_k_and_u95_are_printed_as_a_table_of_students_t_gives_them(meter, dof, added):
    assert phrases_of(meter).uncertainty(result_with_dof(dof)) == f"U = 0.20 % (k = 2){added}"


def test_every_k_on_a_certificate_is_the_tables(meter):
    text = "".join(pages(build_documents(phrases_of(meter))["certificate.pdf"]))
    printed = re.findall(r"\(k=([\d.]+),.=(\d+)\)", text)  # This matches "(k=3.18,ν=3)".
    assert printed
    for k, dof in printed:
        assert float(k) == TABLE_G2[int(dof)]


def test_the_digital_certificate_gives_the_coverage_at_the_same_whole_dof():
    """The 1.9 degrees of freedom count as one, at which ±2u covers (2/π)·atan(2) = 0.705."""
    quantity = ET.Element("quantity")
    add_real(quantity, result_with_dof(1.9))
    assert [node.text for node in quantity.iter() if node.tag.endswith("coverageProbability")] == ["0.70"]


def test_the_explorer_and_its_export_print_the_same_figures(tmp_path):
    study = Study.of_model(Model(lambda x: x, stated("x", 5, u=0.1, dof=3.92)))
    *_, u, expanded, expanded_95, dof = table_texts(displays.comparison_display(Language("en"), study, study))
    assert (u, expanded, expanded_95, dof) == ("0.10", "0.20", "0.32", "3")
    header, row = openpyxl.load_workbook(study.export(tmp_path / "budget.xlsx", "en")).worksheets[-1].values
    assert row[header.index("U95")] == 0.32


def test_degrees_of_freedom_below_one_are_not_truncated_to_zero():
    study = Study.of_model(Model(lambda x: x, stated("x", 5, u=0.1, dof=0.5)))
    *_, dof = table_texts(displays.comparison_display(Language("en"), study, study))
    assert dof == "0.5"


def assert_monte_carlo_shown(display, with_u):
    """Assert that both intervals are shown, and either the mean with its u or the reason why there is none."""
    words = Language("en")
    texts = table_texts(display)
    assert "Symmetric 95 % interval" in texts
    assert "Shortest 95 % interval" in texts
    assert (words.name("u") in texts) == with_u
    assert (words.name("mean") in texts) == with_u
    has_reason = any("has no variance" in getattr(part, "text", "") for part in display.parts)
    assert has_reason == (not with_u)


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
    ids=["two readings", "three readings", "four readings", "equal readings", "dof 2", "dof 2.5", "rectangular"],
)
def test_the_explorer_gives_a_monte_carlo_u_only_where_it_exists(quantity, with_u):
    """The variance of Student's t is ν/(ν − 2), and exists only above ν = 2."""
    study = Study.of_model(Model(lambda x, y: x + y, quantity, stated("y", 0, u=0.1)))
    assert_monte_carlo_shown(displays.monte_carlo_display(Language("en"), study, 2000), with_u)


@pytest.mark.parametrize(("runs", "with_u"), [(3, False), (6, True)])
def test_the_report_gives_a_monte_carlo_u_only_where_it_exists(workbook, runs, with_u):
    rows = []
    for row in rows_of(METER):  # The example has three runs at each flow.
        rows += [row] * (runs // 3)
    results = workbook.calc(METER, {"options.language": "en", "options.monte_carlo_trials": 2000}, runs=rows)
    assert_monte_carlo_shown(Views(results).monte_carlo(), with_u)
