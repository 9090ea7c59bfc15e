"""This module queries words on a sheet or a form that speak against a pass, such as 不合格 or 有渗漏."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from provebook.basis.places import Place
from provebook.inputs.jobs.keyfile import KeyFile
from provebook.inputs.jobs.record_form import RecordForm
from provebook.inputs.sheets.layout import Layout
from provebook.inputs.sheets.places import place_of_cell
from provebook.inputs.sheets.remarks import contradicts_pass
from provebook.inputs.sheets.text import shortened_text
from provebook.inputs.sheets.verdicts import objections

from .query import Queries

_MOST_ON_A_SHEET = 20


class Objection(NamedTuple):
    """One text that speaks against a pass.

    A form and a sheet differ in `rule` and `about`, because stored confirmations name their queries by these.
    """

    rule: str
    place: Place
    text: str
    about: object


def objections_in_job(file: KeyFile, remarks: str | None) -> Iterator[Objection]:
    """Yield the objections among a record form's remarks and notes, or in a YAML job's `remarks`."""
    if isinstance(file, RecordForm):
        for spot, text in file.unread:
            if contradicts_pass(text):
                yield Objection("form_says_otherwise", spot.place, text, text)
    elif remarks and contradicts_pass(remarks):
        yield Objection("remark_says_otherwise", file.where("record", "remarks"), remarks, remarks)


def objections_on_sheet(layout: Layout, failed_rows: set[int], rejected_lines: set[int]) -> Iterator[Objection]:
    """Yield the objections on a table's sheet, apart from those in the rows of a failed inspection."""
    for position, text in islice(objections(layout, rejected_lines), _MOST_ON_A_SHEET):
        row_index = position[0]
        if row_index not in failed_rows:
            place = place_of_cell(layout.grid, position)
            yield Objection("sheet_says_otherwise", place, text, [layout.grid.source, text])


def query_objections(queries: Queries, candidates: Iterable[Objection]) -> None:
    """Query each objection whose cell has no query yet. The same words in several cells are one query."""
    for objection in candidates:
        if not (objection.place.cell and queries.has_cell(objection.place)):
            queries.add(objection.rule, objection.place, objection.about, found=shortened_text(objection.text))
