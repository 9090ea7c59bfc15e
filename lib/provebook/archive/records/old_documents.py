"""This module checks that another release's documents state the stored results, since they cannot be rebuilt."""

import html
import io
import re
from collections import Counter
from itertools import zip_longest
from xml.etree import ElementTree as ET

from provebook.analysis.phrases import phrases_of
from provebook.basis.releases import version_number
from provebook.inputs.sheets.grids import spreadsheet_grids
from provebook.inputs.sheets.text import to_halfwidth
from provebook.reports.numbers import value_text
from provebook.reports.phrases import Phrases
from provebook.results.accessors import document_number, open_queries, results_by_path, stated_results
from provebook.results.content import Results
from provebook.uncertainty.rounding import significant

from .document_content import pdf_text, without_whitespace

# This matches a whole decimal number, such as `200` or `-0.013`, and never only the end of one.
_NUMBER = re.compile(r"(?<![\d.])-?\d+(?:\.\d+)?")
# This matches a whole style sheet, or one tag such as `<td class="pass">`.
_STYLE_OR_TAG = re.compile(r"(?s)<style.*?</style>|<[^>]*>")
_REPORT = "report.html"


def _expected_figures(name: str, words: Phrases) -> Counter[float]:
    """Count the certified values, and their U, that the document of this name must print."""
    results = words.results
    figures: Counter[float] = Counter()
    for path, result in results_by_path(results):
        group = path.partition(".")[0]
        key = path.rpartition(".")[2]
        if group == "results":
            is_printed = key in words.kind.certified and not (name == _REPORT and key == "neck_factor")
        elif group == "points":
            # The other documents are not checked for a meter's points, since a record prints them to more digits.
            is_printed = key in ("error", "k_factor") and name in ("certificate.pdf", "notice.pdf")
        else:
            is_printed = group == "benches" and key == f"U_{results['item']['quantity']}"
        if not is_printed:
            continue
        figures[float(value_text(result))] += 1
        is_factor_of_point = group == "points" and key == "k_factor"
        if result.get("U") and not is_factor_of_point:
            figures[float(significant(result["U"]))] += 1
    return figures


def _conclusion_as_printed(words: Phrases) -> str:
    """Return the conclusion as the record's release worded it. Before 0.3.0, the Chinese put the class last."""
    results = words.results
    release = version_number(results["version"])
    has_old_word_order = release and release < (0, 3, 0) and words.code == "zh"
    if has_old_word_order and results["class"] and not open_queries(results):
        return f"{words.name(results['verdict'])}，{words.grade(results['class'])}"
    return words.conclusion()


def _document_text(name: str, content: bytes) -> str:
    """Return the text of a PDF or a spreadsheet, or that of the report's head."""
    if name.endswith(".pdf"):
        text, _ = pdf_text(io.BytesIO(content))
        return text
    if name.endswith(".xlsx"):
        cells: list[str] = []
        for grid in spreadsheet_grids(name, content, ""):
            for row in grid.rows:
                cells += map(str, row)
        return " ".join(cells)
    # What follows the first table comes from the notebook, which may be the workbook's own.
    head = content.decode().partition("</table>")[0]
    return html.unescape(_STYLE_OR_TAG.sub(" ", head))


def _missing_from_text(name: str, content: bytes, results: Results) -> list[str]:
    words = phrases_of(results)
    text = to_halfwidth(_document_text(name, content))
    expected_phrases = [results["item"]["serial"], results["valid_until"]]
    if not (words.is_calibration and name == "certificate.pdf"):  # A calibration certificate has no conclusion.
        expected_phrases.append(_conclusion_as_printed(words))
    if name != _REPORT:
        expected_phrases += [results["date"], document_number(results), results["record"].get("customer")]
    unspaced_text = without_whitespace(text)
    missing = []
    for phrase in expected_phrases:
        if phrase and without_whitespace(to_halfwidth(phrase)) not in unspaced_text:
            missing.append(phrase)
    printed_figures = Counter(map(float, _NUMBER.findall(text)))
    for figure in _expected_figures(name, words) - printed_figures:
        missing.append(f"{figure:.12g}")
    return missing


def _values_with_uncertainty(quantity: ET.Element) -> list[tuple[float, float]]:
    """Return each value with its U, from a quantity of a digital certificate. It holds one value or a whole column."""
    element = quantity.find("{*}real")
    tag_suffix = ""
    if element is None:
        element = quantity.find("{*}realListXMLList")
        tag_suffix = "XMLList"
    if element is None:
        return []
    values = element.findtext("{*}value" + tag_suffix, "").split()
    uncertainties = element.findtext(".//{*}valueExpandedMU" + tag_suffix, "").split()
    return [(float(value), float(expanded)) for value, expanded in zip_longest(values, uncertainties, fillvalue="0")]


def _missing_from_xml(content: bytes, results: Results) -> list[str]:
    tree = ET.fromstring(content)
    texts = {element.text for element in tree.iter()}
    expected_texts = [results["item"]["serial"].strip(), results["valid_until"]]
    missing = [text for text in expected_texts if text is not None and text not in texts]
    number = (document_number(results) or "").strip()
    if number and tree.findtext(".//{*}uniqueIdentifier") != number:
        missing.append(number)
    written = []
    for data in tree.findall(".//{*}results/{*}result/{*}data"):
        for quantity in data.findall("{*}quantity") + data.findall("{*}list/{*}quantity"):
            written += _values_with_uncertainty(quantity)
    certified = [(result["value"], result.get("U", 0)) for _, result in stated_results(results)]
    for value, _ in Counter(certified) - Counter(written):
        missing.append(repr(value))
    return missing


def missing_statements(name: str, content: bytes, results: Results) -> list[str]:
    """Return the serial, number, dates, conclusion and certified values that a document ought to state but does not."""
    if name.endswith(".xml"):
        return _missing_from_xml(content, results)
    return _missing_from_text(name, content, results)
