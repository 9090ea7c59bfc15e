"""Another release's documents cannot be rebuilt. What can be checked is that they state the stored results."""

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

from .document_content import pdf_text

_NUMBER = re.compile(r"(?<![\d.])-?\d+(?:\.\d+)?")
_PAGE = "report.html"


def _figures(name: str, words: Phrases) -> Counter[float]:
    """The certified values, and their U, as printed. A record prints a meter's points to more digits."""
    results, figures = words.results, Counter[float]()
    for path, member in results_by_path(results):
        group, key = path.partition(".")[0], path.rpartition(".")[2]
        of_item = group == "results" and key in words.kind.certified and (name, key) != (_PAGE, "neck_factor")
        of_point = group == "points" and key in ("error", "k_factor") and name in ("certificate.pdf", "notice.pdf")
        if of_item or of_point or (group == "benches" and key == f"U_{results['item']['quantity']}"):
            figures[float(value_text(member))] += 1
            if member.get("U") and not (of_point and key == "k_factor"):
                figures[float(significant(member["U"]))] += 1
    return figures


def _conclusion(words: Phrases) -> str:
    """Before 0.3.0, the Chinese put the class after the verdict."""
    results, release = words.results, version_number(words.results["version"])
    if release and release < (0, 3, 0) and words.code == "zh" and results["class"] and not open_queries(results):
        return f"{words.name(results['verdict'])}，{words.grade(results['class'])}"
    return words.conclusion()


def _text(name: str, content: bytes) -> str:
    if name.endswith(".pdf"):
        return pdf_text(io.BytesIO(content))[0]
    if name.endswith(".xlsx"):
        return " ".join(str(cell) for grid in spreadsheet_grids(name, content, "") for row in grid.rows for cell in row)
    head = content.decode().partition("</table>")[0]  # the rest is the notebook's, which may be the workbook's own
    return html.unescape(re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", head))


def _lacking_in_text(name: str, content: bytes, results: Results) -> list[str]:
    words, text = phrases_of(results), to_halfwidth(_text(name, content))
    stated = [results["item"]["serial"], results["valid_until"], _conclusion(words)]
    if name != _PAGE:
        stated += [results["date"], document_number(results), results["record"].get("customer")]
    joined = "".join(text.split())
    lacking = [each for each in stated if each and "".join(to_halfwidth(each).split()) not in joined]
    return lacking + [f"{each:.12g}" for each in _figures(name, words) - Counter(map(float, _NUMBER.findall(text)))]


def _values_with_u(quantity: ET.Element) -> list[tuple[float, float]]:
    """Of a single value, or of a table's column."""
    real, of_list = quantity.find("{*}real"), ""
    if real is None:
        real, of_list = quantity.find("{*}realListXMLList"), "XMLList"
    if real is None:
        return []
    values = real.findtext("{*}value" + of_list, "").split()
    expanded = real.findtext(".//{*}valueExpandedMU" + of_list, "").split()
    return [(float(value), float(each)) for value, each in zip_longest(values, expanded, fillvalue="0")]


def _lacking_in_xml(content: bytes, results: Results) -> list[str]:
    tree = ET.fromstring(content)
    stated = {each.text for each in tree.iter()}
    lacking = [each for each in (results["item"]["serial"].strip(), results["valid_until"] or "") if each not in stated]
    if (number := (document_number(results) or "").strip()) and tree.findtext(".//{*}uniqueIdentifier") != number:
        lacking.append(number)
    data = tree.findall(".//{*}results/{*}result/{*}data")
    quantities = [
        each for one in data for path in ("{*}quantity", "{*}list/{*}quantity") for each in one.iterfind(path)
    ]
    written = [pair for each in quantities for pair in _values_with_u(each)]
    certified = [(member["value"], member.get("U", 0)) for _, member in stated_results(results)]
    return lacking + [repr(value) for value, _ in Counter(certified) - Counter(written)]


def missing_statements(name: str, content: bytes, results: Results) -> list[str]:
    """The item, number, dates, conclusion and certified values that a document ought to state, and does not."""
    return _lacking_in_xml(content, results) if name.endswith(".xml") else _lacking_in_text(name, content, results)
