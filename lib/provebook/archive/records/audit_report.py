"""An audit as a page for the audit file, as JSON, and as lines of text."""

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


def _values(problem: Problem) -> list[str]:
    known = problem.stored is not None or problem.recalculated is not None
    return [str(each)[:300] if known else "" for each in (problem.stored, problem.recalculated)]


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


def audit_lines(audit: Audit) -> list[str]:
    words = Language(user_language())
    status, standing = audit.status.replace("_", " "), audit.standing
    if words.code != "en":
        status, standing = words.name(audit.status), standing and words.name(f"status_{standing}")
    lines = []
    for problem in audit.problems:
        stored, new = _values(problem)
        found = words.labelled(words.name(problem.kind), problem.detail)
        if stored:
            found = say("{problem}: stored {stored}, recalculated {new}", problem=found, stored=stored, new=new)
        lines.append(found)
    for each in audit.later:
        lines.append(say("under {version}: {finding}", version=__version__, finding=each))
    lines += [say("note: {note}", note=each) for each in audit.notes]
    head = f"{status}{' ' * (17 - text_width(status))} {audit.record}" + (f"  ({standing})" if standing else "")
    return [head, *(f"    {line}" for line in lines)]


def audit_page(audits: Sequence[Audit], full: bool, language: str, day: datetime.date) -> str:
    words, good = Language(language), sum(not each.problems for each in audits)
    rows = [
        [
            Cell(each.record.as_posix()),
            Cell(each.certificate),
            Cell(words.known(each.verdict), "centre"),
            Cell(each.version, "centre"),
        ]
        + [Cell(words.name(f"status_{each.standing}") if each.standing else "—", "centre")]
        + [Cell(each.digest), Cell(words.name(each.status), "fail" if each.problems else "pass")]
        for each in audits
    ]
    header = [
        words.name(key) for key in ("record", "certificate", "conclusion", "version", "status", "digest", "outcome")
    ]
    blocks: list[Block] = [
        Paragraph(words.text("audit_full" if full else "audit_quick")),
        table(header, rows, (2.8, 1.5, 1.2, 0.9, 1.2, 3.4, 1.8)),
    ]
    for each in (each for each in audits if each.problems or each.notes or each.later):
        found = [
            [Cell(words.name(one.kind)), Cell(in_language(one.detail, language)), *map(Cell, _values(one))]
            for one in each.problems
        ]
        blocks.append(Heading(each.record.as_posix()))
        blocks += (
            [table([words.name(key) for key in ("outcome", "detail", "stored", "recalculated")], found, (2, 4, 2, 2))]
            if found
            else []
        )
        if each.later:
            blocks.append(
                table([words.name("later")], [[Cell(in_language(said, language))] for said in each.later], [1])
            )
        blocks += [Paragraph(in_language(note, language), "small") for note in each.notes]
    blocks += [
        Paragraph(words.text("audit_limits"), "small"),
        fields([(words.name("issued"), day.isoformat()), (words.name("checker"), "")], 2),
    ]
    scope = words.text(
        "audit_scope", good=good, count=len(audits), version=__version__, tolerance=f"{RELATIVE_TOLERANCE:g}"
    )
    banner = f'<div class="verdict {"pass" if good == len(audits) else "fail"}">{escape(scope)}</div>'
    return page(words.text("audit"), language, f"<h1>{words.text('audit')}</h1>\n{banner}\n{to_html(blocks)}")
