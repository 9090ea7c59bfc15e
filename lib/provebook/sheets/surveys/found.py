"""What a survey of a sheet finds, and the means that the formats share."""

import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from ...basis import limits
from ...basis.errors import BadInput
from ..units import FAMILIES, is_everyday

Place = tuple[int, int]
Attributes = dict[str, str]


@dataclass(frozen=True)
class Fault:
    """A cell that holds no usable value."""

    cause: str
    may_be_blank: bool = False  # so it alone does not make a row one of readings


ERROR_CELL = Fault("the cell holds a spreadsheet error")
UNCALCULATED = Fault(
    "the cell holds a formula with no stored value; open the file in a spreadsheet program and save it"
)


BLANK_FORMULA = Fault("the cell holds a formula with no stored number; calculate and save the file, or clear it", True)
PERCENTAGE = "×100 %"  # a number format that shows a hundred times the stored value


@dataclass
class Survey:
    faults: dict[Place, Fault] = field(default_factory=dict)
    units: dict[Place, str] = field(default_factory=dict)  # that only a number format shows
    hidden: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[Place] = field(default_factory=set)
    comments: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    rows: int = 0
    columns: int = 0

    def reach(self, name: str, rows: int, columns: int) -> None:
        if rows > self.rows or columns > self.columns:
            self.rows, self.columns = max(rows, self.rows), max(columns, self.columns)
            check_extent(name, self.rows, self.columns, self.rows * self.columns)


def check_extent(name: str, rows: int, columns: int, cells: int) -> None:
    if rows > limits.SHEET_ROWS or columns > limits.SHEET_COLUMNS or cells > limits.SHEET_CELLS:
        raise BadInput(
            f"{name}: over the limit of {limits.SHEET_ROWS} rows, {limits.SHEET_COLUMNS} columns "
            f"or {limits.SHEET_CELLS} cells in a sheet"
        )


def unit_shown(number_format: str) -> str:
    first = number_format.partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.', "", first):
        return PERCENTAGE
    literal = "".join(quoted or escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', first)).strip()
    return known_unit(literal)


def known_unit(text: str) -> str:
    return text if text and any(is_everyday(text, unit) for unit in ("°C", *filter(None, FAMILIES))) else ""


def error_cell(text: str) -> Fault:
    return Fault(f"{ERROR_CELL.cause} ({text[:20]})") if text else ERROR_CELL


def walk(
    archive: zipfile.ZipFile,
    member: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] = lambda tag: None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Stream one XML member, with tags stripped of their prefixes."""

    def refuse(*declaration: object) -> None:
        raise ValueError("it declares XML entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler, parser.EntityDeclHandler = text, refuse
    with archive.open(member) as stream:
        parser.ParseFile(stream)


def elements(archive: zipfile.ZipFile, member: str) -> list[tuple[str, Attributes]]:
    found: list[tuple[str, Attributes]] = []
    if member in archive.namelist():
        walk(archive, member, lambda tag, attributes: found.append((tag, attributes)))
    return found
