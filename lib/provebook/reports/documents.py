"""The documents of a record: which are due, and what is in them."""

from provebook.results.accessors import document_number, open_queries
from provebook.results.content import Results

from . import printed_findings, queries, tables, worked_formulas
from .blocks import Block, Document, Field, Heading, Paragraph, fields
from .phrases import Phrases


def document_names(results: Results) -> list[str]:
    issued = {"certificate": ["certificate.pdf", "dcc.xml"], "notice": ["notice.pdf"]}.get(results["document"], [])
    return ["record.pdf", "record.xlsx", *issued]


def reasons(words: Phrases) -> list[Block]:
    """Why there is no certificate."""
    waiting = [
        Paragraph(words.labelled(printed_findings.query_place(words, each), printed_findings.query_text(words, each)))
        for each in open_queries(words.results)
    ]
    heading = [Paragraph(words.text("queried_test", count=len(waiting)), "alert")] if waiting else []
    return [*heading, *waiting, *_breaches(words)]


def _breaches(words: Phrases) -> list[Block]:
    verdict = words.results["verdict"]
    if verdict == "invalid":
        return [
            Paragraph(words.text("invalid_test"), "alert"),
            *map(Paragraph, printed_findings.findings_text(words, "invalid")),
        ]
    if verdict == "fail":
        return [Heading(words.text("failed_items")), *map(Paragraph, printed_findings.findings_text(words, "fail"))]
    return []


def further_duties(words: Phrases) -> list[Block]:
    duties = ((words.name(each["what"]) + words.aside(each["part"]), each["date"]) for each in words.results["due"])
    return [Paragraph(words.text("due", what=what, date=date)) for what, date in duties]


def _remarks(words: Phrases, warnings: bool) -> list[Block]:
    record = words.results["record"]
    said = [record["remarks"]] if "remarks" in record else []
    said += [words.labelled(words.name("source"), record["source"])] if "source" in record else []
    said += printed_findings.remarks_for_customer(words) if warnings else []
    blocks = [*map(Paragraph, said + words.revision(for_the_customer=warnings)), *further_duties(words)]
    return [Heading(words.name("remarks")), *blocks] if blocks else []


def signatures(words: Phrases, *roles: str) -> list[tuple[str, str]]:
    return [(words.name(role), words.results["record"].get(role, "")) for role in roles]


def conclusion_fields(words: Phrases) -> list[Field]:
    results = words.results
    pairs: list[Field] = [
        (words.name("conclusion"), words.conclusion()),
        (words.name("document"), words.text(results["document"])),
    ]
    return [
        *pairs,
        (words.name("issued"), results["record"].get("issued")),
        (words.name("valid_until"), results["valid_until"]),
    ]


def verification_record(words: Phrases) -> Document:
    form, results = words.kind.documents, words.results
    blocks = [
        *form.record(words),
        fields(conclusion_fields(words), 2),
        *_breaches(words),
        *queries.query_blocks(words),
        *queries.rejected_runs(words),
        *queries.cells_cited(words),
        *worked_formulas.corrections_applied(words, across=18 if form.LANDSCAPE else 9),
        *tables.budget_by_standard(words),
        *tables.exact_inputs(words, upstream=False),
        Heading(words.text("rules_applied")),
        *printed_findings.rules_applied(words, compactly=True),
        *_remarks(words, warnings=False),
    ]
    title = words.text("record", item=words.name(words.family)) + words.aside(words.method())
    number = words.labelled(words.name("record_number"), results["record"].get("number", "—"))
    return Document(
        title, number, blocks, signatures(words, "operator", "checker"), landscape=form.LANDSCAPE, dense=True
    )


def certificate_or_notice(words: Phrases) -> Document:
    results, item, record, kind = (
        words.results,
        words.results["item"],
        words.results["record"],
        words.results["document"],
    )
    cover = [("customer", record.get("customer")), ("item_name", words.item_name())]
    cover += [(key, item.get(key)) for key in ("model", "serial", "maker")]
    cover += [("regulation", words.regulation()), ("conclusion", words.conclusion()), ("date", results["date"])]
    cover += [
        (key, value)
        for key, value in (("issued", record.get("issued")), ("valid_until", results["valid_until"]))
        if value
    ]
    setting = [("kind", words.name(results["kind"])), ("place", record.get("place"))]
    setting += words.ambient()
    setting.append(("record_number", record.get("number")))
    blocks = [
        fields([(words.name(key), value) for key, value in setting], 2),
        *words.kind.documents.inner_page(words),
        *reasons(words),
        *_remarks(words, warnings=True),
        Paragraph(words.text("end"), "small"),
    ]
    number = words.labelled(words.name(kind), document_number(results) or "—")
    named = [(words.name(key), value or "—") for key, value in cover]
    return Document(words.text(kind), number, blocks, signatures(words, "approver", "checker", "operator"), named)
