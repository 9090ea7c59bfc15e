"""The survey of an xlsx file."""

import posixpath
import zipfile

from ...basis import limits
from .found import PERCENTAGE, UNCALCULATED, Attributes, Place, Survey, elements, error_cell, unit_shown, walk


def survey_xlsx(name: str, archive: zipfile.ZipFile) -> dict[str, Survey]:
    book = elements(archive, "xl/workbook.xml")
    if not book:
        raise ValueError("it has no xl/workbook.xml")
    targets = {each.get("Id"): each.get("Target", "") for _, each in elements(archive, "xl/_rels/workbook.xml.rels")}
    # A program that writes formulas without calculating them stores 0 and asks for a calculation on opening.
    zero_is_placeholder = any(each.get("fullCalcOnLoad") in ("1", "true") for _, each in book)
    units, struck = _styles(archive)
    struck_texts, sheets = _struck_texts(archive), {}
    for each in (attributes for tag, attributes in book if tag == "sheet"):
        target = targets[next(value for key, value in each.items() if key.endswith(":id"))]
        if "chartsheets/" not in target:
            reader, member = _XlsxSheet(name, units, struck, struck_texts, zero_is_placeholder), _member("xl", target)
            walk(archive, member, reader.start, reader.end, reader.text)
            reader.found.comments = _comments(archive, member)
            sheets[each["name"]] = reader.found
    return sheets


def _member(folder: str, target: str) -> str:
    return posixpath.normpath(posixpath.join("/", folder, target))[1:]


def _strikes(tag: str, attributes: Attributes) -> bool:
    return tag == "strike" and attributes.get("val") not in ("0", "false")


def _styles(archive: zipfile.ZipFile) -> tuple[dict[str, str], set[str]]:
    """By a cell's style: the unit that it shows; and the styles that strike through."""
    styles: list[Attributes] = []
    fonts: list[bool] = []
    formats, section = dict.fromkeys(("9", "10"), PERCENTAGE), ""
    for tag, each in elements(archive, "xl/styles.xml"):
        section = tag if tag in ("cellXfs", "cellStyleXfs", "dxfs") else section
        if tag == "numFmt" and not section:
            formats[each["numFmtId"]] = unit_shown(each.get("formatCode", ""))
        elif tag == "font" and not section:
            fonts.append(False)
        elif _strikes(tag, each) and not section and fonts:
            fonts[-1] = True
        elif tag == "xf" and section == "cellXfs":
            styles.append(each)
    struck_fonts = {str(index) for index, struck in enumerate(fonts) if struck}
    units = {str(index): unit for index, each in enumerate(styles) if (unit := formats.get(each.get("numFmtId", "")))}
    return units, {str(index) for index, each in enumerate(styles) if each.get("fontId") in struck_fonts}


def _struck_texts(archive: zipfile.ZipFile) -> set[str]:
    """The shared texts of which a part is struck through, as a corrected figure's old digits are."""
    struck, count = set(), 0

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal count
        count += tag == "si"
        if _strikes(tag, attributes):
            struck.add(str(count - 1))

    if "xl/sharedStrings.xml" in archive.namelist():
        walk(archive, "xl/sharedStrings.xml", start)
    return struck


def _place(address: str) -> Place:
    letters, column = address.rstrip("0123456789"), -1
    for letter in letters.upper():
        column = (column + 1) * 26 + ord(letter) - ord("A")
    return int(address[len(letters) :]) - 1, column


def _comments(archive: zipfile.ZipFile, sheet: str) -> dict[Place, str]:
    folder, name = posixpath.split(sheet)
    pieces: dict[Place, list[str]] = {}

    def start(tag: str, attributes: Attributes) -> None:
        if tag == "comment":
            pieces[_place(attributes["ref"])] = []

    def text(piece: str) -> None:
        if pieces:
            next(reversed(pieces.values())).append(piece)

    for _, each in elements(archive, f"{folder}/_rels/{name}.rels"):
        if each.get("Type", "").endswith("/comments") and _member(folder, each["Target"]) in archive.namelist():
            walk(archive, _member(folder, each["Target"]), start, text=text)
    return {place: "".join(parts) for place, parts in pieces.items()}


class _XlsxSheet:
    def __init__(
        self, name: str, units: dict[str, str], struck: set[str], struck_texts: set[str], zero_is_placeholder: bool
    ) -> None:
        self.name, self.units, self.struck, self.struck_texts = name, units, struck, struck_texts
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
                self.row, self.column = _place(address)
        elif tag == "col":
            if attributes.get("hidden") in ("1", "true") or attributes.get("width") in ("0", "0.0"):
                last = min(int(attributes["max"]), limits.SHEET_COLUMNS)
                self.found.hidden_columns.update(range(int(attributes["min"]) - 1, last))
        elif tag != "strike" or _strikes(tag, attributes):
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
        in_part = "strike" in self.parts or (kind == "s" and self.value.strip() in self.struck_texts)
        if in_part or self.cell.get("s") in self.struck:
            self.found.struck.add(place)
        if kind == "e":
            self.found.faults[place] = error_cell(self.value)
        elif "f" in self.parts and self.value.strip() in self.placeholders and not blank_text:
            self.found.faults[place] = UNCALCULATED
        elif unit := self.units.get(self.cell.get("s", "")):
            self.found.units[place] = unit
