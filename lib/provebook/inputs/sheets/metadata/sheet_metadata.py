"""What a survey of a sheet finds, and the means that the formats share."""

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

Position = tuple[int, int]
Attributes = dict[str, str]


@dataclass(frozen=True)
class UnreadableCell:
    """A cell that holds no usable value."""

    cause: str
    may_be_blank: bool = False  # so it alone does not make a row one of readings
    held: str | float | None = None  # What the file stores in place of a value, if it stores anything.


def uncalculated_cell(placeholder: float | None = None) -> UnreadableCell:
    return UnreadableCell(
        say("the cell holds a formula with no stored value; open the file in a spreadsheet program and save it"),
        held=placeholder,
    )


def blank_formula() -> UnreadableCell:
    return UnreadableCell(
        say("the cell holds a formula with no stored number; calculate and save the file, or clear it"), True
    )


def picture_cell(formula: str) -> UnreadableCell:
    """Return the fault of a cell in which WPS has placed a picture, and which holds only a reference to it."""
    return UnreadableCell(
        say("the cell holds a picture, which cannot be read; type the text, or leave the cell empty"), True, formula
    )


PERCENTAGE = "×100 %"  # a number format that shows a hundred times the stored value


@dataclass
class SheetMetadata:
    faults: dict[Position, UnreadableCell] = field(default_factory=dict)
    units: dict[Position, str] = field(default_factory=dict)  # that only a number format shows
    formats: dict[Position, str] = field(default_factory=dict)  # The number formats other than General.
    hidden: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[Position] = field(default_factory=set)
    comments: dict[Position, str] = field(default_factory=dict)
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    rows: int = 0
    columns: int = 0
    filled: int = 0  # cells

    @property
    def extent(self) -> int:
        """The cells from A1 to the last one, for all of which calamine takes memory."""
        return self.rows * self.columns

    def note_format(self, place: Position, number_format: str) -> None:
        """Keep a cell's number format, and the unit that it shows."""
        if number_format.casefold() in ("", "general", "@"):
            return
        self.formats[place] = number_format
        if unit := unit_shown(number_format):
            self.units[place] = unit

    def reach(self, row: int, column: int, count: int = 1) -> None:
        """Count filled cells, of which this is the last."""
        self.filled += count
        if row >= self.rows or column >= self.columns:
            self.rows, self.columns = max(row + 1, self.rows), max(column + 1, self.columns)


def check_extent(name: str, rows: int, columns: int, cells: int) -> None:
    if rows > limits.SHEET_ROWS or columns > limits.SHEET_COLUMNS or cells > limits.SHEET_CELLS:
        raise BadInput(
            say(
                "{name}: over the limit of {rows} rows, {columns} columns or {cells} cells in a sheet",
                name=name,
                rows=limits.SHEET_ROWS,
                columns=limits.SHEET_COLUMNS,
                cells=limits.SHEET_CELLS,
            )
        )


def check_sheets(name: str, sheets: Collection[SheetMetadata]) -> None:
    """Before these sheets are loaded."""
    for each in sheets:
        check_extent(name, each.rows, each.columns, each.extent)
    if sum(each.extent for each in sheets) > limits.SHEET_CELLS:
        raise BadInput(
            say(
                "{name}: its sheets together reach over the limit of {cells} cells; "
                "clear stray cells far from the table, or keep its sheet in a file of its own",
                name=name,
                cells=limits.SHEET_CELLS,
            )
        )


@lru_cache(maxsize=1024)
def unit_shown(number_format: str) -> str:
    first = number_format.partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.', "", first):
        return PERCENTAGE
    literal = "".join(quoted or escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', first)).strip()
    return known_unit(literal)


def known_unit(text: str) -> str:
    return text if text and any(is_common_unit(text, unit) for unit in ("°C", *filter(None, FAMILIES))) else ""


def error_cell(text: str = "") -> UnreadableCell:
    if text:
        return UnreadableCell(say("the cell holds a spreadsheet error ({text})", text=text[:20]))
    return UnreadableCell(say("the cell holds a spreadsheet error"))


class ZipParts:
    """The parts of a zip file. Some exporters name them with backslashes, or in another letter case."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._parts = {each.filename.replace("\\", "/").lstrip("/").casefold(): each for each in archive.infolist()}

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
    """Stream one XML member, with tags stripped of their prefixes."""

    def refuse(*declaration: object) -> None:
        raise ValueError(say("it declares XML entities"))

    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler, parser.EntityDeclHandler = text, refuse
    with archive.open(member) as stream:
        # White space before the declaration is no XML, but spreadsheet programs open it.
        parser.Parse(stream.read(4096).lstrip(b" \t\r\n"))
        parser.ParseFile(stream)


def elements(archive: ZipParts, member: str) -> list[tuple[str, Attributes]]:
    found: list[tuple[str, Attributes]] = []
    if member in archive:
        walk_xml(archive, member, lambda tag, attributes: found.append((tag, attributes)))
    return found


def related_parts(archive: ZipParts, member: str) -> list[tuple[Attributes, str]]:
    """Each relationship of a part, with the part that it leads to."""
    folder, name = posixpath.split(member)
    listed = (
        each for _, each in elements(archive, posixpath.join(folder, "_rels", f"{name}.rels")) if "Target" in each
    )
    return [
        (each, posixpath.normpath(posixpath.join("/", folder, each["Target"].replace("\\", "/"))).lstrip("/"))
        for each in listed
    ]


def main_part(archive: ZipParts) -> str:
    """The workbook of an xlsx or xlsb file."""
    named = [target for each, target in related_parts(archive, "") if each.get("Type", "").endswith("/officeDocument")]
    for member in ("xl/workbook.xml", "xl/workbook.bin", *named):
        if member in archive:
            return member
    raise ValueError(say("it has no xl/workbook.xml"))
