"""This module writes the outcome of an audit as JSON, as lines of text, and as a page for the laboratory's files."""

import datetime
from collections.abc import Sequence
from html import escape
from typing import Any

from provebook.basis.messages import in_language, say, user_language
from provebook.reports.blocks import Block, Cell, Heading, Paragraph, fields, table, text_width
from provebook.reports.html import page, to_html
from provebook.reports.language import Language
from provebook.version import __version__

from .audit import Audit, Problem
from .comparison import RELATIVE_TOLERANCE

_LONGEST_VALUE = 300  # A stored or recalculated value is cut to this many characters.
_STATUS_STYLES = {"reproduced": "pass", "intact": "warning", "moved": "centre", "lost": "warning"}
_STATUS_WIDTH = 17  # A line of text gives this many columns to the status.


def _value_texts(problem: Problem) -> list[str]:
    """Return a problem's stored and recalculated value as texts. Both are empty if the problem has no values."""
    if problem.stored is None and problem.recalculated is None:
        return ["", ""]
    return [str(problem.stored)[:_LONGEST_VALUE], str(problem.recalculated)[:_LONGEST_VALUE]]


def _audit_as_json(audit: Audit) -> dict[str, Any]:
    problems = [problem._replace(detail=in_language(problem.detail, "en")) for problem in audit.problems]
    return {
        "record": audit.record.as_posix(),
        "status": audit.status,
        "digest": audit.digest,
        "version": audit.version,
        "problems": [problem._asdict() for problem in problems],
        "notes": [in_language(note, "en") for note in audit.notes],
        "standing": audit.standing or None,
        "later": [in_language(remark, "en") for remark in audit.later],
    }


def audit_json(audits: Sequence[Audit], full: bool) -> dict[str, Any]:
    """Return the audits as JSON data, which is in English whatever the user's language."""
    records = [_audit_as_json(audit) for audit in audits]
    return {"format": 1, "version": __version__, "full": full, "tolerance": RELATIVE_TOLERANCE, "records": records}


def _headline(words: Language, audit: Audit) -> str:
    """Return a line with the audit's status, the record's path, and the record's standing if that is known."""
    status = audit.status.replace("_", " ")
    standing = audit.standing
    if words.code != "en":
        status = words.name(audit.status)
        standing = words.name(f"status_{standing}") if standing else ""
    padding = " " * (_STATUS_WIDTH - text_width(status))
    headline = f"{status}{padding} {audit.record}"
    if standing:
        headline += f"  ({standing})"
    return headline


def audit_lines(audit: Audit) -> list[str]:
    """Return one record's audit as lines of text in the user's language."""
    words = Language(user_language())
    lines = []
    for problem in audit.problems:
        stored, recalculated = _value_texts(problem)
        line = words.labelled(words.name(problem.kind), problem.detail)
        if stored:
            line = say("{problem}: stored {stored}, recalculated {new}", problem=line, stored=stored, new=recalculated)
        lines.append(line)
    for remark in audit.later:
        lines.append(say("under {version}: {finding}", version=__version__, finding=remark))
    for note in audit.notes:
        lines.append(say("note: {note}", note=note))
    return [_headline(words, audit), *(f"    {line}" for line in lines)]


def _summary_table(words: Language, audits: Sequence[Audit]) -> Block:
    """Return the table that has one row for each record."""
    rows = []
    for audit in audits:
        standing = words.name(f"status_{audit.standing}") if audit.standing else "—"
        rows.append(
            [
                Cell(audit.record.as_posix()),
                Cell(audit.certificate),
                Cell(words.known(audit.verdict), "centre"),
                Cell(audit.version, "centre"),
                Cell(standing, "centre"),
                Cell(audit.digest),
                Cell(words.name(audit.status), _STATUS_STYLES.get(audit.status, "fail")),
            ]
        )
    keys = ("record", "certificate", "conclusion", "version", "status", "digest", "outcome")
    return table([words.name(key) for key in keys], rows, (2.8, 1.5, 1.2, 0.9, 1.2, 3.4, 1.8))


def _detail_blocks(words: Language, audit: Audit) -> list[Block]:
    """Return the section that lists one record's problems, remarks and notes."""
    blocks: list[Block] = [Heading(audit.record.as_posix())]
    if audit.problems:
        rows = []
        for problem in audit.problems:
            stored, recalculated = _value_texts(problem)
            detail = in_language(problem.detail, words.code)
            rows.append([Cell(words.name(problem.kind)), Cell(detail), Cell(stored), Cell(recalculated)])
        header = [words.name(key) for key in ("outcome", "detail", "stored", "recalculated")]
        blocks.append(table(header, rows, (2, 4, 2, 2)))
    if audit.later:
        rows = [[Cell(in_language(remark, words.code))] for remark in audit.later]
        blocks.append(table([words.name("later")], rows, [1]))
    blocks += [Paragraph(in_language(note, words.code), "small") for note in audit.notes]
    return blocks


def removed_summary(audits: Sequence[Audit]) -> str:
    """Return the sentence that counts the records which were not audited, because they were moved or are lost."""
    kinds = [audit.removed for audit in audits]
    return say(
        "Not audited: {moved} moved to other storage, and {lost} lost.",
        moved=kinds.count("moved"),
        lost=kinds.count("lost"),
    )


def audit_page(audits: Sequence[Audit], full: bool, language: str, day: datetime.date) -> str:
    """Return the audits as an HTML page, which is dated `day` and has a place for the checker's name."""
    words = Language(language)
    blocks: list[Block] = [Paragraph(words.text("audit_full" if full else "audit_quick"))]
    blocks.append(_summary_table(words, audits))
    for audit in audits:
        if audit.problems or audit.notes or audit.later:
            blocks += _detail_blocks(words, audit)
    blocks.append(Paragraph(words.text("audit_limits"), "small"))
    blocks.append(fields([(words.name("issued"), day.isoformat()), (words.name("checker"), "")], 2))

    reproduced = sum(audit.status == "reproduced" for audit in audits)
    removed = sum(bool(audit.removed) for audit in audits)
    count = len(audits) - removed
    scope = words.text(
        "audit_scope", good=reproduced, count=count, version=__version__, tolerance=f"{RELATIVE_TOLERANCE:g}"
    )
    if removed:
        scope += " " + in_language(removed_summary(audits), language)
    style = "pass" if reproduced == count else "invalid"
    if any(audit.problems for audit in audits):
        style = "fail"
    banner = f'<div class="verdict {style}">{escape(scope)}</div>'
    title = words.text("audit")
    return page(title, language, f"<h1>{title}</h1>\n{banner}\n{to_html(blocks)}")
