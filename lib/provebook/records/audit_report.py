"""An audit as a page for the audit file, as JSON, and as lines of text."""

import datetime
from collections.abc import Sequence
from html import escape
from typing import Any

from ..basis.messages import say, user_language
from ..reports.blocks import Block, Cell, Heading, Paragraph, fields, table, text_width
from ..reports.html import page, to_html
from ..reports.language import Language
from ..version import __version__
from .audit import Audit, Problem
from .bilingual import in_language
from .comparison import RELATIVE_TOLERANCE


def _values(problem: Problem) -> list[str]:
    known = problem.stored is not None or problem.recalculated is not None
    return [str(each)[:300] if known else "" for each in (problem.stored, problem.recalculated)]


def as_json(audits: Sequence[Audit], full: bool) -> dict[str, Any]:
    records = [
        {"record": each.record.as_posix(), "status": each.status, "digest": each.digest, "version": each.version}
        | {"problems": [problem._asdict() for problem in each.problems], "notes": each.notes}
        | {"standing": each.standing or None, "later": each.later}
        for each in audits
    ]
    return {"format": 1, "version": __version__, "full": full, "tolerance": RELATIVE_TOLERANCE, "records": records}


def as_lines(audit: Audit) -> list[str]:
    words = Language(user_language())
    status, standing = audit.status.replace("_", " "), audit.standing
    if words.code != "en":
        status, standing = words.name(audit.status), standing and words.name(f"status_{standing}")
    lines = []
    for problem in audit.problems:
        stored, new = _values(problem)
        found = words.labelled(words.name(problem.kind), in_language(problem.detail, words.code))
        if stored:
            found = say("{problem}: stored {stored}, recalculated {new}", problem=found, stored=stored, new=new)
        lines.append(found)
    for each in audit.later:
        lines.append(say("under {version}: {finding}", version=__version__, finding=in_language(each, words.code)))
    lines += [say("note: {note}", note=in_language(each, words.code)) for each in audit.notes]
    head = f"{status}{' ' * (17 - text_width(status))} {audit.record}" + (f"  ({standing})" if standing else "")
    return [head, *(f"    {line}" for line in lines)]


def as_page(audits: Sequence[Audit], full: bool, language: str, day: datetime.date) -> str:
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
