"""This module words findings and queries for a document, whose reader never sees the job's files or keys."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

from provebook.basis.catalogue import catalogue, has_trait
from provebook.basis.places import Place
from provebook.results.content import StoredFinding, StoredQuery

from .blocks import Block, Cell, Paragraph, table
from .language import has_wording
from .phrases import Phrases, with_clause


def query_code(name: str) -> str:
    """Return the characters at the end of a query's name, by which the verifier confirms the query."""
    return name.rpartition("-")[2]


def _subject_text(words: Phrases, subject: str) -> str:
    """Word what a finding is about, which is a table or a list of names that the user chose."""
    results = words.results
    if subject in results["tables"] or subject in results.get("sources", {}):
        return words.table(subject)
    return words.text("comma").join(map(words.user_word, subject.split(", ")))


def _document_text(words: Phrases, number: str) -> str:
    """Return a document's number. A record with no number is known by its folder, which a document must not name."""
    return words.text("unnumbered") if number.startswith("outputs/") else number


def _values_in_words(words: Phrases, rule: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return a finding's values, with words in place of the names of columns, keys and choices."""
    wordings: dict[str, Callable[[str], str]] = {
        "column": words.column,
        "meant": words.column,
        "key": words.keys,
        "option": words.key,
        "reading": words.choice,
        "name": query_code,
        "document": lambda number: _document_text(words, number),
    }
    if rule == "downgraded":
        wordings |= {"asked": words.grade, "granted": words.grade}
    return {key: wordings[key](value) if key in wordings else value for key, value in values.items()}


def _reworded(words: Phrases, stored: StoredFinding) -> StoredFinding:
    """Return a copy of a finding whose values and subject are in the reader's words."""
    finding = stored.copy()
    finding["values"] = _values_in_words(words, stored["rule"], stored.get("values", {}))
    finding["subject"] = _subject_text(words, stored.get("subject", ""))
    if stored.get("basis") == "unattested":
        finding["basis"] = "not_attested"
    return finding


def finding_text(words: Phrases, finding: StoredFinding) -> str:
    if not has_wording(finding["rule"]):  # The rule comes from a later release.
        return finding["message"]
    return words.finding(_reworded(words, finding), words.entry("printed", finding["rule"]))


def _text_with_clause(words: Phrases, finding: StoredFinding) -> str:
    return with_clause(finding | {"message": finding_text(words, finding)})


def findings_text(words: Phrases, outcome: str) -> list[str]:
    """Return the clause and the text of each finding that has this outcome."""
    findings = words.results["findings"]
    return [_text_with_clause(words, finding) for finding in findings if finding["outcome"] == outcome]


def _is_deviation(words: Phrases, finding: StoredFinding) -> bool:
    """Tell whether a finding is a calibration's departure from a clause of the regulation."""
    has_clause = finding["clause"] != "—"
    is_for_customer = not has_trait(finding["rule"], "for_the_laboratory")
    return words.is_calibration and finding["outcome"] == "warning" and has_clause and is_for_customer


def deviations(words: Phrases) -> list[str]:
    """Return a calibration's deviations. They have no clause numbers, since the certificate cites no regulation."""
    return [finding_text(words, finding) for finding in words.results["findings"] if _is_deviation(words, finding)]


def remarks_for_customer(words: Phrases) -> list[str]:
    """Return the findings that a certificate or notice remarks on.

    A notice does not qualify its verdict, so it leaves the general warnings to the record.
    """
    prints_warnings = words.results["document"] != "notice"
    remarks = []
    for finding in words.results["findings"]:
        rule = finding["rule"]
        concerns_item = has_trait(rule, "of_the_item") and finding["outcome"] != "pass"
        warns_customer = finding["outcome"] == "warning" and not has_trait(rule, "for_the_laboratory")
        if _is_deviation(words, finding):
            continue
        if concerns_item or (prints_warnings and warns_customer):
            remarks.append(finding_text(words, finding) if words.is_calibration else _text_with_clause(words, finding))
    return remarks


def _clause_text(words: Phrases, passed: Iterable[StoredFinding]) -> str:
    """Word the passed findings of one clause. What is the same for several instruments or benches is said once."""
    by_message: dict[str, list[StoredFinding]] = {}
    for finding in passed:
        message = finding_text(words, finding | {"subject": ""})
        by_message.setdefault(message, []).append(finding)
    texts = []
    for findings in by_message.values():
        subjects = [_subject_text(words, finding["subject"]) for finding in findings if "subject" in finding]
        texts.append(finding_text(words, findings[0] | {"subject": words.listed(subjects)}))
    return words.text("semicolon").join(texts)


def _section_and_outcome(finding: StoredFinding) -> tuple[str, str]:
    """Return the section of a finding's clause, such as 7.2 for 7.2.5, and the finding's outcome."""
    section = finding["clause"].rpartition(".")[0] or finding["clause"]
    return section, finding["outcome"]


def _rule_rows(words: Phrases, judged: list[StoredFinding], compactly: bool) -> Iterator[tuple[str, str, str]]:
    """Yield the clause, the outcome and the text of each row of the table of rules."""
    for (section, outcome), findings in groupby(judged, _section_and_outcome):
        if outcome != "pass" or not compactly:
            for finding in findings:
                yield finding["clause"], outcome, finding_text(words, finding)
            continue
        texts = {}
        for clause, passed in groupby(findings, lambda finding: finding["clause"]):
            texts[clause] = _clause_text(words, passed)
        if len(texts) == 1:
            [(clause, text)] = texts.items()
            yield clause, outcome, text
        else:
            yield section, outcome, words.text("semicolon").join(f"[{clause}] {text}" for clause, text in texts.items())


def rules_applied(words: Phrases, compactly: bool = False) -> list[Block]:
    """Return the table of findings, and below it the conditions for which there are no data.

    With `compactly`, the rules that were met in one section share a row, so that the other rules stand out.
    """
    judged: list[StoredFinding] = []
    attested: list[StoredFinding] = []
    not_stated: list[StoredFinding] = []
    for finding in words.results["findings"]:
        basis = finding.get("basis")
        if basis == "omitted" and finding["outcome"] == "note":
            not_stated.append(finding)
        elif basis == "attested":
            attested.append(finding)
        else:
            judged.append(finding)
    header = [words.name(key) for key in ("clause", "outcome", "finding")]
    rows = [
        [Cell(clause), Cell(words.name(outcome), outcome), Cell(text)]
        for clause, outcome, text in _rule_rows(words, judged, compactly)
    ]
    blocks: list[Block] = [table(header, rows, (1, 1, 12))]
    for title, findings in (("rules_attested", attested), ("rules_not_stated", not_stated)):
        requirements = [f"[{finding['clause']}] {words.requirement(_reworded(words, finding))}" for finding in findings]
        if requirements:
            text = words.text("semicolon").join(requirements)
            blocks.append(Paragraph(words.labelled(words.text(title), text), "small"))
    return blocks


def query_place(words: Phrases, query: StoredQuery) -> str:
    """Name a query's place by its table or its key, and not by its file."""
    if "place" not in query:
        return query["where"]
    place = Place(**query["place"])
    if place.key:
        return words.keys(place.key)
    for name, source in words.results.get("sources", {}).items():
        if source["file"] == place.file and (source["sheet"] or "") == place.sheet:
            return words.within(words.table(name), place)
    return words.place(query)


def query_text(words: Phrases, query: StoredQuery) -> str:
    """Word a query without its place. A query that the catalogue does not know keeps its stored message."""
    if query["rule"] not in catalogue()["query"]:
        return query["message"]
    return words.query(query, words.entry("printed_query", query["rule"]))
