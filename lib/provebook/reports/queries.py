"""What a record says of how its readings were taken in: their cells, the rejected runs, and the queries."""

from typing import Any

from provebook.results.content import Rejected, StoredQuery, TableSource
from provebook.uncertainty.rounding import plain

from . import printed_findings
from .blocks import Block, Cell, Heading, Paragraph, table
from .numbers import unit_text
from .phrases import Phrases


def _struck(words: Phrases, column: str, value: Any) -> Cell:
    text = plain(value, 12) if isinstance(value, float) else words.known(value) if column == "direction" else value
    return Cell(text, "struck")


def _rejected(words: Phrases, name: str, rejected: Rejected) -> list[Block]:
    units = rejected["units"]
    header = [Cell(words.column(column), unit=unit_text(unit)) for column, unit in units.items()]
    rows = [
        [Cell(str(row["row"]), "centre"), *(_struck(words, each, row["readings"].get(each, "")) for each in units)]
        + [Cell(row["reason"])]
        for row in rejected["rows"]
    ]
    grid = table([words.name("sheet_row"), *header, words.name("rejection_reason")], rows)
    return [Heading(words.text("rejected_runs", table=words.table(name))), grid]


def rejected_runs(words: Phrases) -> list[Block]:
    sources = words.results.get("sources", {})
    return [
        block
        for name, each in sources.items()
        if "rejected" in each
        for block in _rejected(words, name, each["rejected"])
    ]


def _cells(source: TableSource) -> str:
    return ", ".join(source["cells"][:12]) + (" …" if source["cells"][12:] else "")


def cells_read(words: Phrases) -> list[Block]:
    blocks: list[Block] = []
    for name, each in words.results.get("sources", {}).items():
        source = each["file"] + (f"#{each['sheet']}" if each["sheet"] else "")
        said = words.text("read_from", table=words.table(name), source=source, cells=_cells(each))
        blocks.append(Paragraph(said, "small"))
    return blocks


def cells_cited(words: Phrases) -> list[Block]:
    """The same for a printed record, which names no file."""
    said = [
        words.text("cells_of", table=words.table(name), cells=_cells(each))
        + words.aside(each["sheet"] and words.text("sheet", sheet=each["sheet"]))
        for name, each in words.results.get("sources", {}).items()
    ]
    return [Paragraph(words.text("semicolon").join(said), "small")] if said else []


def _where(words: Phrases, query: StoredQuery) -> str:
    place = printed_findings.query_place(words, query)
    code = words.text("query_code", code=printed_findings.query_code(query["name"]))
    return f"{place}\n{code}"


def query_blocks(words: Phrases) -> list[Block]:
    rows = [
        [Cell(words.name(f"query_{each['status']}"), "warning" if each["status"] == "open" else "pass")]
        + [Cell(_where(words, each)), Cell(printed_findings.query_text(words, each)), Cell(each["confirmation"] or "—")]
        for each in words.results.get("queries", ())
    ]
    header = [words.name(key) for key in ("state", "query_where", "finding", "confirmation")]
    return [Heading(words.text("queries")), table(header, rows, (1.1, 3.6, 4.6, 2.7))] if rows else []
