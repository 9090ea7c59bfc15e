"""The survey of an ods file."""

import re

from provebook.basis import limits
from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from .sheet_metadata import (
    PERCENTAGE,
    Attributes,
    Position,
    SheetMetadata,
    ZipParts,
    check_extent,
    elements,
    error_cell,
    known_unit,
    uncalculated_cell,
    walk_xml,
)


def read_ods_metadata(name: str, archive: ZipParts) -> dict[str, SheetMetadata]:
    reader = _Ods(name)
    for tag, attributes in elements(archive, "styles.xml"):
        reader.style(tag, attributes)
    walk_xml(archive, "content.xml", reader.start, reader.end, reader.text)
    return reader.sheets


def _format_that_shows(shown: str, cell: Attributes) -> str:
    """Return a number format that gives the text which the file has for this cell, or "" if it needs none."""
    if cell.get("office:value-type") == "float" and shown not in ("", cell.get("office:value")):
        return '"' + shown.replace('"', "") + '"'
    two_parts = re.fullmatch(r"(\d+):(\d\d)([.,]\d+)?( ?[AP]M)?", shown)
    stored = re.match(r"PT(\d+)H(\d+)M", cell.get("office:time-value", ""))
    if not (two_parts and stored):
        return ""
    shows_hours = [int(two_parts[1]) % 12, int(two_parts[2])] == [int(stored[1]) % 12, int(stored[2])]
    return "h:mm" if shows_hours and not two_parts[3] else "mm:ss"


class _Ods:
    def __init__(self, name: str) -> None:
        self.name = name
        self.sheets: dict[str, SheetMetadata] = {}
        self.found, self.row, self.column, self.height = SheetMetadata(), 0, 0, 0
        self.struck_styles: set[str] = set()
        self.column_styles: list[str] = []
        self.last_style = self.row_style = ""
        self.places: list[Position] = []  # of the cell that is being read
        self.cell: Attributes = {}
        self.shown = self.comment = ""
        self.in_comment = False
        self.repeated = 0  # cells, in the whole file

    def style(self, tag: str, attributes: Attributes) -> None:
        if tag == "style":
            self.last_style = attributes.get("style:name", "")
        through = attributes.get("style:text-line-through-style", "none") != "none"
        if through or attributes.get("style:parent-style-name") in self.struck_styles:
            self.struck_styles.add(self.last_style)

    def start(self, tag: str, attributes: Attributes) -> None:
        hidden = attributes.get("table:visibility") in ("collapse", "filter")
        width = int(attributes.get("table:number-columns-repeated", 1))
        if tag in ("style", "text-properties"):
            self.style(tag, attributes)
        elif tag == "table":
            self.found = self.sheets[attributes.get("table:name", "")] = SheetMetadata()
            self.row, self.height, self.column_styles = 0, 0, []
        elif tag == "table-column":
            first = len(self.column_styles)
            count = min(width, limits.SHEET_COLUMNS - first)
            self.column_styles += [attributes.get("table:default-cell-style-name", "")] * count
            self.found.hidden_columns.update(range(first, first + count) if hidden else ())
        elif tag == "table-row":
            self.row, self.column = self.row + self.height, 0
            self.height = int(attributes.get("table:number-rows-repeated", 1))
            self.row_style = attributes.get("table:default-cell-style-name", "")
            if hidden:
                self.found.hidden.add(self.row)
        elif tag in ("table-cell", "covered-table-cell"):
            self.cell, self.places, self.shown, self.comment = attributes, [], "", ""
            if "office:value-type" in attributes or "table:formula" in attributes:
                self._cell(attributes, width)
        elif tag == "annotation":
            self.in_comment = True
        elif tag == "p" and self.in_comment and not self.comment.endswith(" "):
            self.comment = ""  # its author and date come first
        elif tag == "span" and attributes.get("text:style-name") in self.struck_styles and not self.in_comment:
            self.found.struck.update(self.places)

    def text(self, text: str) -> None:
        if self.in_comment:
            self.comment += text
        elif self.places:
            self.shown += text

    def end(self, tag: str) -> None:
        if tag == "p" and self.in_comment:
            self.comment += " "
        self.in_comment = self.in_comment and tag != "annotation"
        if tag not in ("table-cell", "covered-table-cell"):
            return
        if self.comment:
            self.found.comments[self.row, self.column] = self.comment
        # The file has each number as its format shows it.
        unit = known_unit(re.sub(r"^[-+\d\s.,]+", "", self.shown).strip())
        if unit and self.cell.get("office:value-type") == "float":
            self.found.units.update(dict.fromkeys(self.places, unit))
        if number_format := _format_that_shows(self.shown.strip(), self.cell):
            self.found.formats.update(dict.fromkeys(self.places, number_format))
        self.column, self.places = self.column + int(self.cell.get("table:number-columns-repeated", 1)), []

    def _cell(self, attributes: Attributes, width: int) -> None:
        self.found.reach(self.row + self.height - 1, self.column + width - 1, self.height * width)
        check_extent(self.name, self.found.rows, self.found.columns, self.found.extent)
        self.repeated += self.height * width - 1
        if self.repeated > limits.REPEATED_CELLS:
            raise BadInput(
                say("{name}: over the limit of {limit} repeated cells", name=self.name, limit=limits.REPEATED_CELLS)
            )
        down, across = (int(attributes.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down > 1 or across > 1:
            self.found.merged.append(((self.row, self.column), (self.row + down - 1, self.column + across - 1)))
        kind = attributes.get("office:value-type")
        places = self.places = [(self.row + i, self.column + j) for i in range(self.height) for j in range(width)]
        by_column = "".join(self.column_styles[self.column : self.column + 1])
        if attributes.get("table:style-name", self.row_style or by_column) in self.struck_styles:
            self.found.struck.update(places)
        if attributes.get("calcext:value-type") == "error":
            self.found.faults.update(dict.fromkeys(places, error_cell()))
        elif kind is None or (kind == "float" and "office:value" not in attributes):
            self.found.faults.update(dict.fromkeys(places, uncalculated_cell()))
        elif kind == "percentage":
            self.found.units.update(dict.fromkeys(places, PERCENTAGE))
