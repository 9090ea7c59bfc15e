"""Findings and queries as a document prints them: for a reader who never sees the job's files or keys."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

from provebook.basis.catalogue import catalogue, has_trait
from provebook.basis.places import Place
from provebook.results.content import StoredFinding, StoredQuery

from .blocks import Block, Cell, Paragraph, table
from .language import has_wording
from .phrases import Phrases


def query_code(name: str) -> str:
    """The characters that end a query's name, by which it is confirmed."""
    return name.rpartition("-")[2]


def _subject(words: Phrases, subject: str) -> str:
    results = words.results
    if subject in results["tables"] or subject in results.get("sources", {}):
        return words.table(subject)
    return words.text("comma").join(map(words.own_word, subject.split(", ")))


def _values(words: Phrases, rule: str, values: Mapping[str, Any]) -> dict[str, Any]:
    wordings: dict[str, Callable[[str], str]] = {
        "column": words.column,
        "meant": words.column,
        "key": words.keys,
        "option": words.key,
        "reading": words.choice,
        "name": query_code,
        # A record with no number is known by its folder.
        "document": lambda number: words.text("unnumbered") if number.startswith("outputs/") else number,
    }
    if rule == "downgraded":
        wordings |= {"asked": words.grade, "granted": words.grade}
    return {key: wordings[key](value) if key in wordings else value for key, value in values.items()}


def _reworded(words: Phrases, stored: StoredFinding) -> StoredFinding:
    finding = stored.copy()
    finding["values"] = _values(words, stored["rule"], stored.get("values", {}))
    finding["subject"] = _subject(words, stored.get("subject", ""))
    if stored.get("basis") == "unattested":
        finding["basis"] = "not_attested"
    return finding


def finding_text(words: Phrases, finding: StoredFinding) -> str:
    if not has_wording(finding["rule"]):  # a later release's rule
        return finding["message"]
    return words.finding(_reworded(words, finding), words.entry("printed", finding["rule"]))


def _under_its_clause(words: Phrases, finding: StoredFinding) -> str:
    return f"{finding['clause']}  {finding_text(words, finding)}".removeprefix("—  ")


def findings_text(words: Phrases, outcome: str) -> list[str]:
    return [_under_its_clause(words, each) for each in words.results["findings"] if each["outcome"] == outcome]


def remarks_for_customer(words: Phrases) -> list[str]:
    """What a certificate or notice remarks on. A notice does not qualify its verdict: the record has the warnings."""
    warned = words.results["document"] != "notice"
    return [
        _under_its_clause(words, each)
        for each in words.results["findings"]
        if (has_trait(each["rule"], "of_the_item") and each["outcome"] != "pass")
        or (warned and each["outcome"] == "warning" and not has_trait(each["rule"], "for_the_laboratory"))
    ]


def _of_one_clause(words: Phrases, passed: Iterable[StoredFinding]) -> str:
    """What holds alike for several instruments or benches is said once."""
    by_message: dict[str, list[StoredFinding]] = {}
    for each in passed:
        by_message.setdefault(finding_text(words, each | {"subject": ""}), []).append(each)
    said = []
    for alike in by_message.values():
        named = words.listed(_subject(words, each["subject"]) for each in alike if "subject" in each)
        said.append(finding_text(words, alike[0] | {"subject": named}))
    return words.text("semicolon").join(said)


def _section(finding: StoredFinding) -> str:
    return finding["clause"].rpartition(".")[0] or finding["clause"]


def _rows(words: Phrases, judged: list[StoredFinding], compactly: bool) -> Iterator[tuple[str, str, str]]:
    """Clause, outcome and text. Compactly, the rules met in one section share a row, so that the others stand out."""
    for (section, outcome), group in groupby(judged, lambda each: (_section(each), each["outcome"])):
        alike = list(group)
        if outcome != "pass" or not compactly:
            yield from ((each["clause"], outcome, finding_text(words, each)) for each in alike)
            continue
        said = {clause: _of_one_clause(words, each) for clause, each in groupby(alike, lambda each: each["clause"])}
        if len(said) == 1:
            yield alike[0]["clause"], outcome, said[alike[0]["clause"]]
        else:
            yield section, outcome, words.text("semicolon").join(f"[{clause}] {text}" for clause, text in said.items())


def rules_applied(words: Phrases, compactly: bool = False) -> list[Block]:
    """The findings, and below them the conditions that have no data."""
    judged, attested, assumed = list[StoredFinding](), list[StoredFinding](), list[StoredFinding]()
    for each in words.results["findings"]:
        if (each["outcome"], each.get("basis")) == ("note", "omitted"):
            assumed.append(each)
        else:
            (attested if each.get("basis") == "attested" else judged).append(each)
    rows = [
        [Cell(clause), Cell(words.name(outcome), outcome), Cell(text)]
        for clause, outcome, text in _rows(words, judged, compactly)
    ]
    blocks: list[Block] = [table([words.name(key) for key in ("clause", "outcome", "finding")], rows, (1, 1, 12))]
    for title, listed in (("rules_attested", attested), ("rules_not_stated", assumed)):
        required = (f"[{each['clause']}] {words.requirement(_reworded(words, each))}" for each in listed)
        if text := words.text("semicolon").join(required):
            blocks.append(Paragraph(words.labelled(words.text(title), text), "small"))
    return blocks


def query_place(words: Phrases, stored: StoredQuery) -> str:
    """Name a query's place by its table or its key, and not by its file."""
    if "place" not in stored:
        return stored["where"]
    found = Place(**stored["place"])
    if found.key:
        return words.keys(found.key)
    for name, source in words.results.get("sources", {}).items():
        if (source["file"], source["sheet"] or "") == (found.file, found.sheet):
            return words.within(words.table(name), found)
    return words.place(stored)


def query_text(words: Phrases, stored: StoredQuery) -> str:
    if stored["rule"] not in catalogue()["query"]:
        return stored["message"]
    return words.query(stored, words.entry("printed_query", stored["rule"]))
