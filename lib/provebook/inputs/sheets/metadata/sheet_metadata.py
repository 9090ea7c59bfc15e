"""This module defines the metadata of a sheet, and has the tools that the readers of all file formats share."""

import posixpath
import re
import zipfile
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import lru_cache
from typing import IO
from xml.parsers import expat

from provebook.basis import limits
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.sheets.units import FAMILIES, is_common_unit

Position = tuple[int, int]  # A row index and a column index, both from 0.
Attributes = dict[str, str]  # The attributes of an XML element.

# This stands in place of the unit where a number format shows a hundred times the stored value.
PERCENTAGE = "×100 %"
# This matches the plain text in a number format: "kPa" in quotes, or one escaped character such as \L.
_TEXT_IN_FORMAT = re.compile(r'"([^"]*)"|\\(.)')


@dataclass(frozen=True)
class UnreadableCell:
    """A cell that holds no usable value."""

    cause: str  # The message that tells the user why.
    may_be_blank: bool = False  # If true, this cell alone does not make its row a row of readings.
    held: str | float | None = None  # What the file stores in place of a value, if it stores anything.


def error_cell(text: str = "") -> UnreadableCell:
    """Return the fault of a cell that shows an error such as #DIV/0!, which is `text` if the file gives it."""
    if text:
        return UnreadableCell(say("the cell holds a spreadsheet error ({text})", text=text[:20]))
    return UnreadableCell(say("the cell holds a spreadsheet error"))


def uncalculated_cell(placeholder: float | None = None) -> UnreadableCell:
    """Return the fault of a formula that was never calculated. The file may store a `placeholder` for its result."""
    cause = say("the cell holds a formula with no stored value; open the file in a spreadsheet program and save it")
    return UnreadableCell(cause, held=placeholder)


def blank_formula() -> UnreadableCell:
    """Return the fault of a formula whose stored result is an empty text."""
    cause = say("the cell holds a formula with no stored number; calculate and save the file, or clear it")
    return UnreadableCell(cause, may_be_blank=True)


def picture_cell(formula: str) -> UnreadableCell:
    """Return the fault of a cell in which WPS has placed a picture, and which holds only a reference to it."""
    cause = say("the cell holds a picture, which cannot be read; type the text, or leave the cell empty")
    return UnreadableCell(cause, may_be_blank=True, held=formula)


@dataclass
class SheetMetadata:
    """What a file stores about one sheet, apart from the values of its cells."""

    faults: dict[Position, UnreadableCell] = field(default_factory=dict)
    units: dict[Position, str] = field(default_factory=dict)  # The units that only a number format shows.
    formats: dict[Position, str] = field(default_factory=dict)  # The number formats other than General.
    hidden: set[int] = field(default_factory=set)  # The indices of the hidden rows.
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[Position] = field(default_factory=set)  # The cells that are struck through, wholly or in part.
    comments: dict[Position, str] = field(default_factory=dict)
    merged: list[tuple[Position, Position]] = field(default_factory=list)  # The first and last cell of each range.
    row_count: int = 0
    column_count: int = 0
    filled_count: int = 0  # The number of cells that are not empty.

    @property
    def extent(self) -> int:
        """Return the number of cells from A1 to the last filled cell. Calamine takes memory for all of them."""
        return self.row_count * self.column_count

    def note_format(self, position: Position, number_format: str) -> None:
        """Keep a cell's number format, and the unit that the format shows."""
        if number_format.casefold() in ("", "general", "@"):
            return
        self.formats[position] = number_format
        if unit := _unit_in_format(number_format):
            self.units[position] = unit

    def note_filled(self, row_index: int, column_index: int, count: int = 1) -> None:
        """Count filled cells, and extend the sheet to the last of them, which is at these indices."""
        self.filled_count += count
        if row_index >= self.row_count:
            self.row_count = row_index + 1
        if column_index >= self.column_count:
            self.column_count = column_index + 1


def check_extent(file_name: str, rows: int, columns: int, cells: int) -> None:
    """Refuse a sheet whose number of rows, columns or cells is over the limit."""
    if rows > limits.SHEET_ROWS or columns > limits.SHEET_COLUMNS or cells > limits.SHEET_CELLS:
        raise BadInput(
            say(
                "{name}: over the limit of {rows} rows, {columns} columns or {cells} cells in a sheet",
                name=file_name,
                rows=limits.SHEET_ROWS,
                columns=limits.SHEET_COLUMNS,
                cells=limits.SHEET_CELLS,
            )
        )


def check_sheets(file_name: str, sheets: Collection[SheetMetadata]) -> None:
    """Refuse sheets that are too large, singly or together. Call this before they are loaded."""
    for sheet in sheets:
        check_extent(file_name, sheet.row_count, sheet.column_count, sheet.extent)
    if sum(sheet.extent for sheet in sheets) > limits.SHEET_CELLS:
        raise BadInput(
            say(
                "{name}: its sheets together reach over the limit of {cells} cells; "
                "clear stray cells far from the table, or keep its sheet in a file of its own",
                name=file_name,
                cells=limits.SHEET_CELLS,
            )
        )


@lru_cache(maxsize=1024)
def _unit_in_format(number_format: str) -> str:
    """Return the unit that a number format shows, such as kPa for `0.0 "kPa"`, or an empty text."""
    positive_format = number_format.partition(";")[0]
    if "%" in _TEXT_IN_FORMAT.sub("", positive_format):
        return PERCENTAGE
    text = "".join(quoted or escaped for quoted, escaped in _TEXT_IN_FORMAT.findall(positive_format))
    return known_unit(text.strip())


def known_unit(text: str) -> str:
    """Return the text if it spells a listed unit other than a plain count, and otherwise an empty text."""
    if text and any(is_common_unit(text, unit) for unit in ("°C", *FAMILIES) if unit):
        return text
    return ""


class ZipParts:
    """The parts of a zip file. Some exporters name them with backslashes, or in another letter case."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._parts = {part.filename.replace("\\", "/").lstrip("/").casefold(): part for part in archive.infolist()}

    def __contains__(self, member: str) -> bool:
        return member.casefold() in self._parts

    def open(self, member: str) -> IO[bytes]:
        return self._archive.open(self._parts[member.casefold()])


def walk_xml(
    archive: ZipParts,
    member: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] = lambda tag: None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Stream one XML member to the callbacks for start tags, end tags and text. Tags lose their prefixes."""

    def refuse_entities(*declaration: object) -> None:
        raise ValueError(say("it declares XML entities"))

    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = refuse_entities
    with archive.open(member) as stream:
        # White space before the declaration is not valid XML, but spreadsheet programs open such a file.
        parser.Parse(stream.read(4096).lstrip(b" \t\r\n"))
        parser.ParseFile(stream)


def xml_elements(archive: ZipParts, member: str) -> list[tuple[str, Attributes]]:
    """Return the tag and the attributes of each element of an XML member. A missing member has no elements."""
    elements: list[tuple[str, Attributes]] = []
    if member in archive:
        walk_xml(archive, member, lambda tag, attributes: elements.append((tag, attributes)))
    return elements


def related_parts(archive: ZipParts, member: str) -> list[tuple[Attributes, str]]:
    """Return each relationship of a part, with the name of the part that it leads to."""
    folder, name = posixpath.split(member)
    related = []
    for _, relationship in xml_elements(archive, posixpath.join(folder, "_rels", f"{name}.rels")):
        if "Target" in relationship:
            target = posixpath.join("/", folder, relationship["Target"].replace("\\", "/"))
            related.append((relationship, posixpath.normpath(target).lstrip("/")))
    return related


def related_parts_of_type(archive: ZipParts, member: str, kind: str) -> list[str]:
    """Return the names of the parts that a part leads to by one kind of relationship, such as `comments`."""
    related = related_parts(archive, member)
    return [target for relationship, target in related if relationship.get("Type", "").endswith(f"/{kind}")]


def workbook_part(archive: ZipParts) -> str:
    """Return the name of the part that lists the sheets of an xlsx or xlsb file."""
    declared = related_parts_of_type(archive, "", "officeDocument")
    for member in ("xl/workbook.xml", "xl/workbook.bin", *declared):
        if member in archive:
            return member
    raise ValueError(say("it has no xl/workbook.xml"))
