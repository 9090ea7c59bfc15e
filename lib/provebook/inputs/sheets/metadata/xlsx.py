"""This module reads the metadata of an xlsx file."""

import posixpath
import re
from contextlib import suppress
from xml.parsers.expat import ExpatError

from provebook.basis import limits
from provebook.inputs.sheets.number_formats import BUILT_IN_FORMATS

from .sheet_metadata import (
    Attributes,
    Position,
    SheetMetadata,
    ZipParts,
    error_cell,
    related_parts,
    related_parts_of_type,
    uncalculated_cell,
    walk_xml,
    xml_elements,
)

# This matches a stored zero, such as "0", "-0.0" or "0E+00".
_ZERO = re.compile(r"[+-]?(0+\.?0*|\.0+)([eE][+-]?\d+)?")
_TRUE = ("1", "true")


def read_xlsx_metadata(archive: ZipParts, workbook: str) -> dict[str, SheetMetadata]:
    """Return the metadata of each sheet, by the sheet's name. `workbook` names the part that lists the sheets."""
    elements = xml_elements(archive, workbook)
    folder = posixpath.dirname(workbook)
    targets = {relationship.get("Id"): target for relationship, target in related_parts(archive, workbook)}
    # A program that writes formulas without calculating them stores 0 and asks for a calculation on opening.
    zero_is_placeholder = any(attributes.get("fullCalcOnLoad") in _TRUE for _, attributes in elements)
    formats, struck_styles = _read_styles(archive, posixpath.join(folder, "styles.xml"))
    struck_texts = _read_struck_texts(archive, posixpath.join(folder, "sharedStrings.xml"))
    sheets = {}
    by_member: dict[str, SheetMetadata] = {}
    for tag, attributes in elements:
        if tag != "sheet":
            continue
        relationship_id = next((value for key, value in attributes.items() if key.endswith(":id")), None)
        member = targets.get(relationship_id, "")
        if member not in archive or "chartsheets/" in member:
            continue
        if member.casefold() not in by_member:  # A thousand sheets may name one part, which is read only once.
            reader = _SheetReader(formats, struck_styles, struck_texts, zero_is_placeholder)
            walk_xml(archive, member, reader.start, reader.end, reader.text)
            reader.metadata.comments = _read_comments(archive, member)
            by_member[member.casefold()] = reader.metadata
        sheets[attributes["name"]] = by_member[member.casefold()]
    return sheets


def _strikes_through(tag: str, attributes: Attributes) -> bool:
    return tag == "strike" and attributes.get("val") not in ("0", "false")


def _read_styles(archive: ZipParts, member: str) -> tuple[dict[str, str], set[str]]:
    """Return the number format of each cell style, and the styles that strike text through.

    A style is named by its index as text, as a cell names it.
    """
    styles: list[Attributes] = []
    font_is_struck: list[bool] = []
    format_by_id = {str(format_id): number_format for format_id, number_format in BUILT_IN_FORMATS.items()}
    section = ""  # This stays empty through the lists of number formats and fonts, which come first.
    for tag, attributes in xml_elements(archive, member):
        if tag in ("cellXfs", "cellStyleXfs", "dxfs"):
            section = tag
        elif tag == "numFmt" and not section:
            format_by_id[attributes.get("numFmtId", "none")] = attributes.get("formatCode", "")
        elif tag == "font" and not section:
            font_is_struck.append(False)
        elif _strikes_through(tag, attributes) and not section and font_is_struck:
            font_is_struck[-1] = True
        elif tag == "xf" and section == "cellXfs":
            styles.append(attributes)
    struck_fonts = {str(index) for index, is_struck in enumerate(font_is_struck) if is_struck}
    formats = {str(index): format_by_id.get(style.get("numFmtId", ""), "") for index, style in enumerate(styles)}
    struck_styles = {str(index) for index, style in enumerate(styles) if style.get("fontId") in struck_fonts}
    return formats, struck_styles


def _read_struck_texts(archive: ZipParts, member: str) -> set[str]:
    """Return the indices of the shared texts that are partly struck through, as a corrected figure's old digits are."""
    struck_texts = set()
    text_index = -1

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal text_index
        if tag == "si":  # A shared text begins.
            text_index += 1
        if _strikes_through(tag, attributes):
            struck_texts.add(str(text_index))

    if member in archive:
        walk_xml(archive, member, start)
    return struck_texts


def _position_of(address: str) -> Position:
    """Return the position of an address such as $C$7, or that of the first cell of a range."""
    address = address.partition(":")[0].replace("$", "")
    letters = address.rstrip("0123456789")
    column_index = -1
    for letter in letters.upper():
        column_index = (column_index + 1) * 26 + ord(letter) - ord("A")
    return int(address[len(letters) :]) - 1, column_index


def _read_comments(archive: ZipParts, sheet: str) -> dict[Position, str]:
    pieces_by_cell: dict[Position, list[str]] = {}

    def start(tag: str, attributes: Attributes) -> None:
        if tag == "comment":
            pieces_by_cell[_position_of(attributes["ref"])] = []

    def text(piece: str) -> None:
        if pieces_by_cell:
            latest_comment = next(reversed(pieces_by_cell.values()))
            latest_comment.append(piece)

    for member in related_parts_of_type(archive, sheet, "comments"):
        if member in archive:
            # Damage to this part leaves the cells whole, and the comments before the damage are kept.
            with suppress(ExpatError):
                walk_xml(archive, member, start, text=text)
    return {position: "".join(pieces) for position, pieces in pieces_by_cell.items()}


class _SheetReader:
    """The callbacks for `walk_xml` that collect the metadata of one sheet.

    In the file, a cell is an element `c`. Its attributes are its address `r`, its style `s` and its type `t`. Its
    children are its formula `f` and its value `v`.
    """

    def __init__(
        self, formats: dict[str, str], struck_styles: set[str], struck_texts: set[str], zero_is_placeholder: bool
    ) -> None:
        self.formats = formats
        self.struck_styles = struck_styles
        self.struck_texts = struck_texts
        self.zero_is_placeholder = zero_is_placeholder
        self.metadata = SheetMetadata()
        self.open_tag = ""

        # These describe the cell that is being read.
        self.row_index = -1
        self.column_index = -1
        self.cell: Attributes = {}
        self.child_tags: set[str] = set()
        self.value = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        self.open_tag = tag
        if tag == "row":
            next_line = self.row_index + 2
            self.row_index = int(attributes.get("r", next_line)) - 1
            self.column_index = -1
            if attributes.get("hidden") in _TRUE:
                self.metadata.hidden.add(self.row_index)
        elif tag == "c":
            self.cell = attributes
            self.child_tags = set()
            self.value = ""
            self.column_index += 1
            if address := attributes.get("r"):
                self.row_index, self.column_index = _position_of(address)
        elif tag == "col":
            if attributes.get("hidden") in _TRUE or attributes.get("width") in ("0", "0.0"):
                first = max(int(attributes.get("min", 1)), 1)
                last = min(int(attributes.get("max", first)), limits.SHEET_COLUMNS)
                self.metadata.hidden_columns.update(range(first - 1, last))
        elif tag != "strike" or _strikes_through(tag, attributes):
            self.child_tags.add(tag)

    def text(self, text: str) -> None:
        if self.open_tag == "v":
            self.value += text

    def end(self, tag: str) -> None:
        self.open_tag = ""
        if tag != "c" or not self.child_tags:
            return
        metadata = self.metadata
        metadata.note_filled(self.row_index, self.column_index)
        position = (self.row_index, self.column_index)
        cell_type = self.cell.get("t", "n")  # "n" is a number, "s" a shared text, "str" a formula's text, "e" an error.
        value = self.value.strip()

        is_partly_struck = "strike" in self.child_tags or (cell_type == "s" and value in self.struck_texts)
        if is_partly_struck or self.cell.get("s") in self.struck_styles:
            metadata.struck.add(position)

        has_formula = "f" in self.child_tags
        result_is_empty_text = cell_type == "str" and "v" in self.child_tags and not self.value
        if cell_type == "e":
            metadata.faults[position] = error_cell(self.value)
        elif has_formula and not value and not result_is_empty_text:
            metadata.faults[position] = uncalculated_cell()
        elif has_formula and self.zero_is_placeholder and _ZERO.fullmatch(value):
            metadata.faults[position] = uncalculated_cell(0.0)
        else:
            metadata.note_format(position, self.formats.get(self.cell.get("s", "0"), ""))
