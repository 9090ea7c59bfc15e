"""This module decides which documents a record has, and what is in each of them."""

from provebook.results.accessors import CERTIFICATES, NUMBERED_DOCUMENTS, document_file, document_number, open_queries
from provebook.results.content import Results

from . import calibration, parts, printed_findings, queries, tables, worked_formulas
from .blocks import Block, Document, Field, Heading, Paragraph, fields
from .phrases import Phrases

# This many runs fit side by side on a page.
_RUNS_ACROSS_LANDSCAPE = 18
_RUNS_ACROSS_PORTRAIT = 9


def document_names(results: Results) -> list[str]:
    """Return the file names of the documents that these results get."""
    names = ["record.pdf", "record.xlsx"]
    if results["document"] in NUMBERED_DOCUMENTS:
        names.append(document_file(results["document"]))
    if results["document"] in CERTIFICATES:
        names.append("dcc.xml")
    return names


def reasons(words: Phrases) -> list[Block]:
    """Return the reasons why there is no certificate, which are the open queries and the broken rules."""
    blocks: list[Block] = []
    unanswered = open_queries(words.results)
    if unanswered:
        blocks.append(Paragraph(words.text("queried_test", count=len(unanswered)), "alert"))
    for query in unanswered:
        place = printed_findings.query_place(words, query)
        blocks.append(Paragraph(words.labelled(place, printed_findings.query_text(words, query))))
    return [*blocks, *_breaches(words)]


def _breaches(words: Phrases) -> list[Block]:
    """Return the findings that made the test invalid or the item fail, under a title."""
    verdict = words.results["verdict"]
    title: Block
    if verdict == "invalid":
        title = Paragraph(words.text("invalid_test"), "alert")
    elif verdict == "fail":
        title = Heading(words.text("failed_items"))
    else:
        return []
    return [title, *map(Paragraph, printed_findings.findings_text(words, verdict))]


def further_duties(words: Phrases) -> list[Block]:
    """Return a paragraph for each further check that falls due, with its date."""
    blocks: list[Block] = []
    for duty in words.results["due"]:
        what = words.name(duty["what"]) + words.in_brackets(duty["part"])
        blocks.append(Paragraph(words.text("due", what=what, date=duty["date"])))
    return blocks


def _remarks(words: Phrases, for_the_customer: bool) -> list[Block]:
    record = words.results["record"]
    texts = []
    if "remarks" in record:
        texts.append(record["remarks"])
    if "source" in record:
        texts.append(words.labelled(words.name("source"), record["source"]))
    if for_the_customer:
        texts += printed_findings.remarks_for_customer(words)
    texts += words.revision(for_the_customer=for_the_customer)
    blocks = [*map(Paragraph, texts), *further_duties(words)]
    return [Heading(words.name("remarks")), *blocks] if blocks else []


def signatures(words: Phrases, *roles: str) -> list[tuple[str, str]]:
    """Return the title of each role, with the name of the person who signs in that role."""
    return [(words.name(role), words.results["record"].get(role, "")) for role in roles]


def conclusion_fields(words: Phrases) -> list[Field]:
    results = words.results
    conclusion: list[Field] = [
        (words.name("conclusion"), words.conclusion()),
        (words.name("document"), words.text(results["document"])),
        (words.name("issued"), results["record"].get("issued")),
    ]
    if not words.is_calibration:
        conclusion.append((words.name("valid_until"), results["valid_until"]))
    return conclusion


def readings_as_found(words: Phrases) -> list[Block]:
    """Return the readings and the main results from before an adjustment, if there was one."""
    found = words.as_found()
    if not found:
        return []
    blocks = found.kind.documents.readings(found)
    if not blocks or not isinstance(blocks[0], Heading):
        blocks.insert(0, parts.heading(found, "readings"))
    outcomes: list[Field] = list(found.headline())
    if k_factor := found.results["item"].get("k_factor"):
        outcomes.insert(0, (found.name("factor_set"), found.stated(k_factor)))
    if outcomes:
        blocks += [parts.heading(found, "findings_of_test"), fields(outcomes, 2)]
    return blocks


def verification_record(words: Phrases) -> Document:
    """Return the record that the laboratory keeps: the regulation's own pages, and then the common sections."""
    pages = words.kind.documents
    runs_across = _RUNS_ACROSS_LANDSCAPE if pages.LANDSCAPE else _RUNS_ACROSS_PORTRAIT
    blocks = [
        *pages.record(words),
        *readings_as_found(words),
        *calibration.conformity_statement(words),
        fields(conclusion_fields(words), 2),
        *_breaches(words),
        *queries.query_blocks(words),
        *queries.rejected_runs(words),
        *queries.cells_cited(words),
        *worked_formulas.corrections_applied(words, across=runs_across),
        *tables.budget_by_standard(words),
        *tables.exact_inputs(words, upstream=False),
        Heading(words.text("rules_applied", regulation=words.results["regulation"])),
        *printed_findings.rules_applied(words, compactly=True),
        *_remarks(words, for_the_customer=False),
    ]
    title = words.text("record", item=words.name(words.family)) + words.in_brackets(words.method())
    number = words.labelled(words.name("record_number"), words.results["record"].get("number", "—"))
    signers = signatures(words, "operator", "checker")
    return Document(title, number, blocks, signers, landscape=pages.LANDSCAPE, dense=True)


def _cover_fields(words: Phrases) -> list[tuple[str, str]]:
    results = words.results
    record = results["record"]
    values = [
        *parts.customer(words),
        ("item_name", words.item_name()),
        *((key, results["item"].get(key)) for key in ("model", "serial", "maker")),
        ("regulation", words.regulation()),
    ]
    if not words.is_calibration:
        values.append(("conclusion", words.conclusion()))
    values += parts.dates(words)
    if record.get("issued"):
        values.append(("issued", record["issued"]))
    if results["valid_until"]:
        values.append(("valid_until", results["valid_until"]))
    return [(words.name(key), value or "—") for key, value in values]


def certificate_or_notice(words: Phrases) -> Document:
    """Return the document that the customer gets: a certificate, or a notice for a fail."""
    results = words.results
    record = results["record"]
    circumstances = [
        ("place", record.get("place")),
        *words.ambient(),
        ("record_number", record.get("number")),
    ]
    if not words.is_calibration:
        circumstances.insert(0, ("kind", words.name(results["kind"])))
    blocks = [
        fields([(words.name(key), value) for key, value in circumstances], 2),
        *words.kind.documents.inner_page(words),
        *reasons(words),
    ]
    if words.is_calibration:
        blocks += [*calibration.conformity_statement(words), *calibration.deviations(words)]
    blocks += _remarks(words, for_the_customer=True)
    if words.is_calibration:
        blocks.append(Heading(words.text("declarations")))
        blocks += [Paragraph(text, "small") for text in calibration.declarations(words)]
    blocks.append(Paragraph(words.text("end"), "small"))
    number_key = "notice" if results["document"] == "notice" else "certificate"
    number = words.labelled(words.name(number_key), document_number(results) or "—")
    signers = signatures(words, "approver", "checker", "operator")
    return Document(words.text(results["document"]), number, blocks, signers, _cover_fields(words))
