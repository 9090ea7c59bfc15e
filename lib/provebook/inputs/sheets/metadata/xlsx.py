"""The survey of an xlsx file."""

import posixpath
import re
from contextlib import suppress
from xml.parsers.expat import ExpatError

from provebook.basis import limits
from provebook.inputs.sheets.number_formats import BUILT_IN

from .sheet_metadata import (
    Attributes,
    Position,
    SheetMetadata,
    ZipParts,
    elements,
    error_cell,
    related_parts,
    uncalculated_cell,
    walk_xml,
)

_ZERO = re.compile(r"[+-]?(0+\.?0*|\.0+)([eE][+-]?\d+)?")


def read_xlsx_metadata(archive: ZipParts, workbook: str) -> dict[str, SheetMetadata]:
    book, folder = elements(archive, workbook), posixpath.dirname(workbook)
    targets = {each.get("Id"): target for each, target in related_parts(archive, workbook)}
    # A program that writes formulas without calculating them stores 0 and asks for a calculation on opening.
    zero_is_placeholder = any(each.get("fullCalcOnLoad") in ("1", "true") for _, each in book)
    formats, struck = _styles(archive, posixpath.join(folder, "styles.xml"))
    struck_texts = _struck_texts(archive, posixpath.join(folder, "sharedStrings.xml"))
    sheets, by_member = {}, dict[str, SheetMetadata]()
    for each in (attributes for tag, attributes in book if tag == "sheet"):
        member = targets.get(next((value for key, value in each.items() if key.endswith(":id")), None), "")
        if member not in archive or "chartsheets/" in member:
            continue
        if member.casefold() not in by_member:  # a thousand sheets may name one part
            reader = _XlsxSheet(formats, struck, struck_texts, zero_is_placeholder)
            walk_xml(archive, member, reader.start, reader.end, reader.text)
            reader.found.comments = _comments(archive, member)
            by_member[member.casefold()] = reader.found
        sheets[each["name"]] = by_member[member.casefold()]
    return sheets


def _strikes(tag: str, attributes: Attributes) -> bool:
    return tag == "strike" and attributes.get("val") not in ("0", "false")


def _styles(archive: ZipParts, member: str) -> tuple[dict[str, str], set[str]]:
    """By a cell's style: its number format; and the styles that strike through."""
    styles: list[Attributes] = []
    fonts: list[bool] = []
    codes = {str(number): code for number, code in BUILT_IN.items()}
    section = ""
    for tag, each in elements(archive, member):
        section = tag if tag in ("cellXfs", "cellStyleXfs", "dxfs") else section
        if tag == "numFmt" and not section:
            codes[each.get("numFmtId", "none")] = each.get("formatCode", "")
        elif tag == "font" and not section:
            fonts.append(False)
        elif _strikes(tag, each) and not section and fonts:
            fonts[-1] = True
        elif tag == "xf" and section == "cellXfs":
            styles.append(each)
    struck_fonts = {str(index) for index, struck in enumerate(fonts) if struck}
    formats = {str(index): codes.get(style.get("numFmtId", ""), "") for index, style in enumerate(styles)}
    return formats, {str(index) for index, each in enumerate(styles) if each.get("fontId") in struck_fonts}


def _struck_texts(archive: ZipParts, member: str) -> set[str]:
    """The shared texts of which a part is struck through, as a corrected figure's old digits are."""
    struck, count = set(), 0

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal count
        count += tag == "si"
        if _strikes(tag, attributes):
            struck.add(str(count - 1))

    if member in archive:
        walk_xml(archive, member, start)
    return struck


def _place(address: str) -> Position:
    address = address.partition(":")[0].replace("$", "")
    letters, column = address.rstrip("0123456789"), -1
    for letter in letters.upper():
        column = (column + 1) * 26 + ord(letter) - ord("A")
    return int(address[len(letters) :]) - 1, column


def _comments(archive: ZipParts, sheet: str) -> dict[Position, str]:
    pieces: dict[Position, list[str]] = {}

    def start(tag: str, attributes: Attributes) -> None:
        if tag == "comment":
            pieces[_place(attributes["ref"])] = []

    def text(piece: str) -> None:
        if pieces:
            next(reversed(pieces.values())).append(piece)

    for each, member in related_parts(archive, sheet):
        if each.get("Type", "").endswith("/comments") and member in archive:
            with suppress(ExpatError):  # the cells are whole, and the comments up to the damage are kept
                walk_xml(archive, member, start, text=text)
    return {place: "".join(parts) for place, parts in pieces.items()}


class _XlsxSheet:
    def __init__(
        self, formats: dict[str, str], struck: set[str], struck_texts: set[str], zero_is_placeholder: bool
    ) -> None:
        self.formats, self.struck, self.struck_texts = formats, struck, struck_texts
        self.zero_is_placeholder = zero_is_placeholder
        self.found, self.row, self.column = SheetMetadata(), -1, -1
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
                self.row, self.column = _place(address)
        elif tag == "col":
            if attributes.get("hidden") in ("1", "true") or attributes.get("width") in ("0", "0.0"):
                first = max(int(attributes.get("min", 1)), 1)
                last = min(int(attributes.get("max", first)), limits.SHEET_COLUMNS)
                self.found.hidden_columns.update(range(first - 1, last))
        elif tag != "strike" or _strikes(tag, attributes):
            self.parts.add(tag)

    def text(self, text: str) -> None:
        if self.inside == "v":
            self.value += text

    def end(self, tag: str) -> None:
        self.inside = ""
        if tag != "c" or not self.parts:
            return
        self.found.reach(self.row, self.column)
        place, kind = (self.row, self.column), self.cell.get("t", "n")
        blank_text = kind == "str" and "v" in self.parts and not self.value
        in_part = "strike" in self.parts or (kind == "s" and self.value.strip() in self.struck_texts)
        if in_part or self.cell.get("s") in self.struck:
            self.found.struck.add(place)
        if kind == "e":
            self.found.faults[place] = error_cell(self.value)
        elif "f" in self.parts and not self.value.strip() and not blank_text:
            self.found.faults[place] = uncalculated_cell()
        elif "f" in self.parts and self.zero_is_placeholder and _ZERO.fullmatch(self.value.strip()):
            self.found.faults[place] = uncalculated_cell(0.0)
        else:
            self.found.note_format(place, self.formats.get(self.cell.get("s", "0"), ""))
