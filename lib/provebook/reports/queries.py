"""This module prints where a record's readings came from, which runs were rejected, and what was queried."""

from typing import Any

from provebook.results.content import Rejected, StoredQuery, TableSource
from provebook.uncertainty.rounding import plain

from . import printed_findings
from .blocks import Block, Cell, Heading, Paragraph, table
from .numbers import unit_text
from .phrases import Phrases

_MOST_CELL_RANGES = 12


def _struck_cell(words: Phrases, column: str, value: Any) -> Cell:
    """Return a reading of a rejected run, struck through."""
    if isinstance(value, float):
        return Cell(plain(value, 12), "struck")
    if column == "direction":
        return Cell(words.known(value), "struck")
    return Cell(value, "struck")


def _rejected_table(words: Phrases, table_name: str, rejected: Rejected) -> list[Block]:
    units = rejected["units"]
    header = [Cell(words.column(column), unit=unit_text(unit)) for column, unit in units.items()]
    rows = []
    for row in rejected["rows"]:
        readings = [_struck_cell(words, column, row["readings"].get(column, "")) for column in units]
        rows.append([Cell(str(row["row"]), "centre"), *readings, Cell(row["reason"])])
    grid = table([words.name("sheet_row"), *header, words.name("rejection_reason")], rows)
    return [Heading(words.text("rejected_runs", table=words.table(table_name))), grid]


def rejected_runs(words: Phrases) -> list[Block]:
    """Return a table of the rejected runs for each table of readings that has any."""
    blocks = []
    for name, source in words.results.get("sources", {}).items():
        if "rejected" in source:
            blocks += _rejected_table(words, name, source["rejected"])
    return blocks


def _cell_ranges(source: TableSource) -> str:
    text = ", ".join(source["cells"][:_MOST_CELL_RANGES])
    if len(source["cells"]) > _MOST_CELL_RANGES:
        text += " …"
    return text


def cells_read(words: Phrases) -> list[Block]:
    """Return a paragraph for each table that names the file, sheet and cells from which it was read."""
    blocks: list[Block] = []
    for name, source in words.results.get("sources", {}).items():
        location = source["file"]
        if source["sheet"]:
            location += f"#{source['sheet']}"
        text = words.text("read_from", table=words.table(name), source=location, cells=_cell_ranges(source))
        blocks.append(Paragraph(text, "small"))
    return blocks


def cells_cited(words: Phrases) -> list[Block]:
    """Return one paragraph with every table's sheet and cells. It is for a printed record, which names no file."""
    citations = []
    for name, source in words.results.get("sources", {}).items():
        citation = words.text("cells_of", table=words.table(name), cells=_cell_ranges(source))
        if source["sheet"]:
            citation += words.in_brackets(words.text("sheet", sheet=source["sheet"]))
        citations.append(citation)
    return [Paragraph(words.text("semicolon").join(citations), "small")] if citations else []


def _query_row(words: Phrases, query: StoredQuery) -> list[Cell]:
    place = printed_findings.query_place(words, query)
    code = words.text("query_code", code=printed_findings.query_code(query["name"]))
    return [
        Cell(words.name(f"query_{query['status']}"), "warning" if query["status"] == "open" else "pass"),
        Cell(f"{place}\n{code}"),
        Cell(printed_findings.query_text(words, query)),
        Cell(query["confirmation"] or "—"),
    ]


def query_blocks(words: Phrases) -> list[Block]:
    """Return the table of all the queries with their confirmations, or nothing if there was no query."""
    rows = [_query_row(words, query) for query in words.results.get("queries", ())]
    header = [words.name(key) for key in ("state", "query_where", "finding", "confirmation")]
    return [Heading(words.text("queries")), table(header, rows, (1.1, 3.6, 4.6, 2.7))] if rows else []
