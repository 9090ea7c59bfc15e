"""What calamine does not tell about a spreadsheet: its size before reading, its error cells and how it shows cells.

An error cell, or a formula that was never calculated, comes from calamine as empty, which would be a silent misread.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from . import limits
from .errors import BadInput
from .units import FAMILIES, is_everyday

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


def survey(name: str, content: bytes) -> dict[str, Survey]:
    """By sheet name."""
    if not content.startswith(b"PK"):
        return _survey_xls(name, content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise BadInput(f"{name}: unpacks to more than the limit of {limits.UNPACKED_BYTES / 1e6:g} MB")
        return _Ods(name, archive).sheets if "content.xml" in archive.namelist() else _survey_xlsx(name, archive)


def _unit_shown(number_format: str) -> str:
    first = number_format.partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.', "", first):
        return PERCENTAGE
    literal = "".join(quoted or escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', first)).strip()
    return literal if literal and any(is_everyday(literal, unit) for unit in ("°C", *filter(None, FAMILIES))) else ""


def _survey_xls(name: str, content: bytes) -> dict[str, Survey]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    units = {key: _unit_shown(each.format_str or "") for key, each in book.format_map.items()}
    sheets = {}
    for sheet in book.sheets():
        found = sheets[sheet.name] = Survey()
        found.reach(name, sheet.nrows, sheet.ncols)
        found.hidden = {row for row, shown in sheet.rowinfo_map.items() if shown.hidden}
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    found.faults[row, column] = _error(xlrd.error_text_from_code[sheet.cell_value(row, column)])
                elif kind == xlrd.XL_CELL_TEXT and sheet.cell_value(row, column) == "":
                    found.faults[row, column] = BLANK_FORMULA
                elif unit := units.get(book.xf_list[sheet.cell_xf_index(row, column)].format_key):
                    found.units[row, column] = unit
    return sheets


def _error(text: str) -> Fault:
    return Fault(f"{ERROR_CELL.cause} ({text[:20]})") if text else ERROR_CELL


def _walk(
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


def _elements(archive: zipfile.ZipFile, member: str) -> list[tuple[str, Attributes]]:
    found: list[tuple[str, Attributes]] = []
    if member in archive.namelist():
        _walk(archive, member, lambda tag, attributes: found.append((tag, attributes)))
    return found


def _survey_xlsx(name: str, archive: zipfile.ZipFile) -> dict[str, Survey]:
    book = _elements(archive, "xl/workbook.xml")
    if not book:
        raise ValueError("it has no xl/workbook.xml")
    targets = {each.get("Id"): each.get("Target", "") for _, each in _elements(archive, "xl/_rels/workbook.xml.rels")}
    # A program that writes formulas without calculating them stores 0 and asks for a calculation on opening.
    zero_is_placeholder = any(each.get("fullCalcOnLoad") in ("1", "true") for _, each in book)
    styles, formats, section = [], dict.fromkeys(("9", "10"), PERCENTAGE), ""
    for tag, each in _elements(archive, "xl/styles.xml"):
        section = tag if tag in ("cellXfs", "cellStyleXfs", "dxfs") else section
        if tag == "numFmt" and not section:
            formats[each["numFmtId"]] = _unit_shown(each.get("formatCode", ""))
        elif tag == "xf" and section == "cellXfs":
            styles.append(formats.get(each.get("numFmtId", ""), ""))
    units = {str(index): unit for index, unit in enumerate(styles) if unit}
    sheets = {}
    for each in (attributes for tag, attributes in book if tag == "sheet"):
        target = targets[next(value for key, value in each.items() if key.endswith(":id"))]
        if "chartsheets/" not in target:
            reader = _XlsxSheet(name, units, zero_is_placeholder)
            _walk(archive, posixpath.normpath(posixpath.join("/xl", target))[1:], reader.start, reader.end, reader.text)
            sheets[each["name"]] = reader.found
    return sheets


class _XlsxSheet:
    def __init__(self, name: str, units: dict[str, str], zero_is_placeholder: bool) -> None:
        self.name, self.units = name, units
        self.placeholders = ("", "0") if zero_is_placeholder else ("",)
        self.found, self.row, self.column = Survey(), -1, -1
        self.cell: Attributes = {}
        self.parts: set[str] = set()
        self.inside = self.value = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        self.inside = tag
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.found.hidden.add(self.row)
        elif tag == "c":
            self.cell, self.parts, self.value = attributes, set(), ""
            self.column += 1
            if address := attributes.get("r"):
                letters = address.rstrip("0123456789")
                self.row, self.column = int(address[len(letters) :]) - 1, -1
                for letter in letters.upper():
                    self.column = (self.column + 1) * 26 + ord(letter) - ord("A")
        else:
            self.parts.add(tag)

    def text(self, text: str) -> None:
        if self.inside == "v":
            self.value += text

    def end(self, tag: str) -> None:
        self.inside = ""
        if tag != "c" or not self.parts:
            return
        self.found.reach(self.name, self.row + 1, self.column + 1)
        place, kind = (self.row, self.column), self.cell.get("t", "n")
        blank_text = kind == "str" and "v" in self.parts and not self.value
        if kind == "e":
            self.found.faults[place] = _error(self.value)
        elif "f" in self.parts and self.value.strip() in self.placeholders and not blank_text:
            self.found.faults[place] = UNCALCULATED
        elif unit := self.units.get(self.cell.get("s", "")):
            self.found.units[place] = unit


class _Ods:
    def __init__(self, name: str, archive: zipfile.ZipFile) -> None:
        self.name = name
        self.sheets: dict[str, Survey] = {}
        self.found, self.row, self.column, self.height = Survey(), 0, 0, 0
        _walk(archive, "content.xml", self.start)

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "table":
            self.found = self.sheets[attributes.get("table:name", "")] = Survey()
            self.row = self.height = 0
        elif tag == "table-row":
            self.row, self.column = self.row + self.height, 0
            self.height = int(attributes.get("table:number-rows-repeated", 1))
            if attributes.get("table:visibility") in ("collapse", "filter"):
                self.found.hidden.add(self.row)
        elif tag in ("table-cell", "covered-table-cell"):
            width = int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes or "table:formula" in attributes:
                self._cell(attributes, width)
            self.column += width

    def _cell(self, attributes: Attributes, width: int) -> None:
        self.found.reach(self.name, self.row + self.height, self.column + width)
        down, across = (int(attributes.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down > 1 or across > 1:
            self.found.merged.append(((self.row, self.column), (self.row + down - 1, self.column + across - 1)))
        kind = attributes.get("office:value-type")
        places = ((self.row + i, self.column + j) for i in range(self.height) for j in range(width))
        if attributes.get("calcext:value-type") == "error":
            self.found.faults.update(dict.fromkeys(places, ERROR_CELL))
        elif kind is None or (kind == "float" and "office:value" not in attributes):
            self.found.faults.update(dict.fromkeys(places, UNCALCULATED))
        elif kind == "percentage":
            self.found.units.update(dict.fromkeys(places, PERCENTAGE))
