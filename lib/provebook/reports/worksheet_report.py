"""This module makes the report of a notebook job: its page, and its Word file."""

import datetime
import hashlib
import json
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Any

from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.results.worksheet import Criterion, NamedResult, NotebookResults, Recorded, verdict_of_criteria
from provebook.uncertainty.rounding import places_for, plain, round_result

from .blocks import Block, Cell, Heading, Paragraph, TableBlock, fields, number, table
from .html import page, to_html
from .language import RELATIONS, Language
from .numbers import against_limits, compact_number, with_unit

WORD_REPORT = "report.docx"
_PEOPLE = ("operator", "checker", "approver")
_CELL_STYLES = ("text", "centre", "number", "label", "struck", "pass", "fail", "invalid", "warning")


def results_bytes(results: Mapping[str, Any]) -> bytes:
    return json.dumps(results, ensure_ascii=False, allow_nan=False, indent=1).encode() + b"\n"


def stored_blocks(blocks: Iterable[Block]) -> list[dict[str, Any]]:
    """Return blocks as JSON data. A cell that is only text is stored as that text."""
    stored: list[dict[str, Any]] = []
    for block in blocks:
        if isinstance(block, TableBlock):
            rows = [[_stored_cell(cell) for cell in row] for row in block.rows]
            stored.append({"rows": rows, "header": block.header, "widths": list(block.widths)})
        elif isinstance(block, Heading):
            stored.append({"heading": block.text})
        else:
            stored.append({"paragraph": block.text, "style": block.style})
    return stored


def _stored_cell(cell: Cell) -> str | dict[str, Any]:
    differing = {name: value for name, value in cell._asdict().items() if value != Cell._field_defaults[name]}
    return cell.text if differing.keys() <= {"text"} else differing


def _restored_cell(stored: str | Mapping[str, Any]) -> Cell:
    cell = Cell(stored) if isinstance(stored, str) else Cell(**stored)
    # A page does not escape these, since they are our own. In a record they could be anyone's.
    style = cell.style if cell.style in _CELL_STYLES else "text"
    return cell._replace(style=style, symbol=escape(cell.symbol), link="", down=int(cell.down), across=int(cell.across))


def restored_blocks(stored: Iterable[Mapping[str, Any]], headings_as_text: bool = False) -> list[Block]:
    """Return the blocks that `stored_blocks` was given. Within another report's section, a heading becomes text."""
    blocks: list[Block] = []
    for block in stored:
        if "rows" in block:
            rows = [[_restored_cell(cell) for cell in row] for row in block["rows"]]
            blocks.append(TableBlock(rows, block["header"], block["widths"]))
        elif "paragraph" in block:
            blocks.append(Paragraph(block["paragraph"], escape(block["style"])))
        elif headings_as_text:
            blocks.append(Paragraph(block["heading"]))
        else:
            blocks.append(Heading(block["heading"]))
    return blocks


def _result_text(words: Language, result: NamedResult) -> str:
    value = result["value"]
    if not result["U"]:
        is_short = float(plain(value, 4)) == value
        return with_unit(plain(value, 12) if is_short else compact_number(value), result["unit"])
    rounded, expanded = round_result(value, result["U"])
    uncertainty = words.text("expanded", U=with_unit(expanded, result["unit"]))
    return with_unit(rounded, result["unit"]) + words.text("comma") + uncertainty


def criterion_texts(criterion: Criterion) -> tuple[str, str]:
    """Return what was observed and what is demanded, with enough digits to show on which side it lies."""
    observed = criterion["observed"]
    places = 0 if float(observed).is_integer() else max(places_for(observed, 3), 0)
    text, (limit,) = against_limits(observed, places, [criterion["limit"]])
    demand = f"{RELATIONS[criterion['relation']]} {limit}"
    return with_unit(text, criterion["unit"]), with_unit(demand, criterion["unit"])


def conclusion_blocks(words: Language, recorded: Recorded) -> list[Block]:
    """Return the table of the results, and that of the criteria."""
    blocks: list[Block] = []
    if results := recorded["results"].values():
        blocks.append(fields((result["label"], _result_text(words, result)) for result in results))
    rows = []
    for criterion in recorded["criteria"]:
        observed, demand = criterion_texts(criterion)
        outcome = Cell(words.text("met"), "pass") if criterion["met"] else Cell(words.text("not_met"), "fail")
        rows.append([Cell(criterion["label"]), number(observed), number(demand), outcome])
    if rows:
        header = [words.name(key) for key in ("criterion", "value", "limit", "outcome")]
        blocks.append(table(header, rows, (5, 2.4, 2.4, 1.4)))
    return blocks


def caution_blocks(words: Language, recorded: Recorded) -> list[Block]:
    texts = [words.text("specimen_note")] if recorded["specimen"] else []
    return [Paragraph(text, "alert") for text in texts + recorded["cautions"]]


def _head(words: Language, recorded: Recorded, record: Mapping[str, Any]) -> Block:
    stated = {"subject": recorded["subject"], "work_date": recorded["date"], "next_due": recorded["due"]}
    stated |= {"record_number": record.get("number"), "remarks": record.get("remarks")}
    stated |= {role: record.get(role) for role in _PEOPLE}
    return fields([(words.name(key), value) for key, value in stated.items() if value], 2)


def _footer(words: Language, results: Mapping[str, Any]) -> tuple[str, str]:
    """Return the line that says where a report comes from, and the digest of its results."""
    digest = hashlib.sha256(results_bytes(results)).hexdigest()
    made_by = f"{results.get('laboratory', '')} provebook {results.get('version', '')}".strip()
    return f"{made_by} · {words.text('digest')} {digest}", digest


def worksheet_page(results: NotebookResults, notebook_html: str) -> str:
    """Return `report.html`. The conclusions come first, and then the notebook."""
    words = Language(results["language"])
    footer, digest = _footer(words, results)
    banner = ""
    if results["verdict"] != "done":
        text = words.text("criteria_met" if results["verdict"] == "pass" else "criteria_not_met")
        banner = f'<div class="verdict {escape(results["verdict"])}">{text}</div>\n'
    summary = [*caution_blocks(words, results), _head(words, results, results["record"])]
    summary += [*conclusion_blocks(words, results), Paragraph(words.text("no_certificate"), "small")]
    body = f"<h1>{escape(results['title'])}</h1>\n{banner}{to_html(summary)}\n{notebook_html}\n"
    return page(results["title"], words.code, f"{body}<footer>{escape(footer)}</footer>", digest)


def worksheet_word(results: Recorded) -> bytes:
    """Return `report.docx`, which has everything that the notebook showed, and its criteria."""
    from .word import write_word  # python-docx is slow to load.

    words = Language(results["language"])
    stated: Mapping[str, Any] = results
    footer, digest = _footer(words, results)
    blocks = [*caution_blocks(words, results), _head(words, results, stated.get("record", {}))]
    blocks += restored_blocks(results["blocks"])
    blocks += conclusion_blocks(words, results | {"results": {}})
    return write_word(results["title"], blocks, footer, digest, datetime.date.fromisoformat(results["date"]))


def write_worksheet(folder: Path, recorded: Recorded) -> None:
    """Write a worksheet's results into a folder, outside any record."""
    if any((folder / name).exists() for name in ("record.pdf", "certificate.pdf", "notice.pdf")):
        raise BadInput(say("{path}: holds the documents of a verification; use another folder", path=folder))
    results: Any = {"format": 1, "verdict": verdict_of_criteria(recorded["criteria"]), **recorded}
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "results.json").write_bytes(results_bytes(results))
    if recorded["word"]:
        (folder / WORD_REPORT).write_bytes(worksheet_word(results))
