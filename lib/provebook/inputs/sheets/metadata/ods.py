"""This module reads the metadata of an ods file."""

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
    error_cell,
    known_unit,
    uncalculated_cell,
    walk_xml,
    xml_elements,
)

_CELL_TAGS = ("table-cell", "covered-table-cell")
# This matches a time that is shown in two parts, such as "1:28", "01:14.47" or "1:28 PM".
_TWO_PART_TIME = re.compile(r"(\d+):(\d\d)([.,]\d+)?( ?[AP]M)?")
# This matches the hours and minutes of a time as the file stores it, such as "PT01H28M00S".
_STORED_TIME = re.compile(r"PT(\d+)H(\d+)M")
# This matches the number in front of a unit, such as "1,250.5 " in "1,250.5 kPa".
_LEADING_NUMBER = re.compile(r"^[-+\d\s.,]+")


def read_ods_metadata(file_name: str, archive: ZipParts) -> dict[str, SheetMetadata]:
    """Return the metadata of each sheet, by the sheet's name."""
    reader = _OdsReader(file_name)
    for tag, attributes in xml_elements(archive, "styles.xml"):
        reader.note_style(tag, attributes)
    walk_xml(archive, "content.xml", reader.start, reader.end, reader.text)
    return reader.sheets


def _format_that_shows(shown: str, cell: Attributes) -> str:
    """Return a number format that gives the text which the file has for this cell, or "" if it needs none."""
    if cell.get("office:value-type") == "float" and shown not in ("", cell.get("office:value")):
        return '"' + shown.replace('"', "") + '"'
    shown_time = _TWO_PART_TIME.fullmatch(shown)
    stored_time = _STORED_TIME.match(cell.get("office:time-value", ""))
    if not (shown_time and stored_time):
        return ""
    first_part, second_part, fraction, _ = shown_time.groups()
    hours, minutes = stored_time.groups()
    shows_hours = (int(first_part) % 12, int(second_part)) == (int(hours) % 12, int(minutes))
    return "h:mm" if shows_hours and not fraction else "mm:ss"


class _OdsReader:
    """The callbacks for `walk_xml` that collect the metadata of all sheets.

    One element of an ods file may stand for many equal rows or cells, which it gives as a number of repeats.
    """

    def __init__(self, file_name: str) -> None:
        self.file_name = file_name
        self.sheets: dict[str, SheetMetadata] = {}
        self.struck_styles: set[str] = set()
        self.last_style = ""
        self.repeated_cells = 0  # This counts them in the whole file.

        # These describe the sheet and the row that are being read.
        self.metadata = SheetMetadata()
        self.column_styles: list[str] = []
        self.row_index = 0
        self.row_repeats = 0
        self.row_style = ""

        # These describe the cell that is being read.
        self.column_index = 0
        self.cell: Attributes = {}
        self.positions: list[Position] = []  # A repeated cell has several, and an empty cell has none.
        self.shown = ""
        self.comment = ""
        self.in_comment = False

    def note_style(self, tag: str, attributes: Attributes) -> None:
        """Remember a style that strikes text through, or that inherits from one that does."""
        if tag == "style":
            self.last_style = attributes.get("style:name", "")
        strikes = attributes.get("style:text-line-through-style", "none") != "none"
        if strikes or attributes.get("style:parent-style-name") in self.struck_styles:
            self.struck_styles.add(self.last_style)

    def start(self, tag: str, attributes: Attributes) -> None:
        is_hidden = attributes.get("table:visibility") in ("collapse", "filter")
        column_repeats = int(attributes.get("table:number-columns-repeated", 1))
        if tag in ("style", "text-properties"):
            self.note_style(tag, attributes)
        elif tag == "table":
            self._start_sheet(attributes)
        elif tag == "table-column":
            self._start_column(attributes, column_repeats, is_hidden)
        elif tag == "table-row":
            self._start_row(attributes, is_hidden)
        elif tag in _CELL_TAGS:
            self._start_cell(attributes, column_repeats)
        elif tag == "annotation":
            self.in_comment = True
        elif tag == "p" and self.in_comment and not self.comment.endswith(" "):
            self.comment = ""  # Drop the comment's author and date, which come before its first paragraph.
        elif tag == "span" and attributes.get("text:style-name") in self.struck_styles and not self.in_comment:
            self.metadata.struck.update(self.positions)

    def text(self, text: str) -> None:
        if self.in_comment:
            self.comment += text
        elif self.positions:
            self.shown += text

    def end(self, tag: str) -> None:
        if tag == "p" and self.in_comment:
            self.comment += " "
        elif tag == "annotation":
            self.in_comment = False
        elif tag in _CELL_TAGS:
            self._end_cell()

    def _start_sheet(self, attributes: Attributes) -> None:
        self.metadata = SheetMetadata()
        self.sheets[attributes.get("table:name", "")] = self.metadata
        self.row_index = 0
        self.row_repeats = 0
        self.column_styles = []

    def _start_column(self, attributes: Attributes, column_repeats: int, is_hidden: bool) -> None:
        first = len(self.column_styles)
        count = min(column_repeats, limits.SHEET_COLUMNS - first)
        self.column_styles += [attributes.get("table:default-cell-style-name", "")] * count
        if is_hidden:
            self.metadata.hidden_columns.update(range(first, first + count))

    def _start_row(self, attributes: Attributes, is_hidden: bool) -> None:
        self.row_index += self.row_repeats
        self.column_index = 0
        self.row_repeats = int(attributes.get("table:number-rows-repeated", 1))
        self.row_style = attributes.get("table:default-cell-style-name", "")
        if is_hidden:
            self.metadata.hidden.add(self.row_index)

    def _start_cell(self, attributes: Attributes, column_repeats: int) -> None:
        self.cell = attributes
        self.positions = []
        self.shown = ""
        self.comment = ""
        if "office:value-type" in attributes or "table:formula" in attributes:
            self._count_filled_cell(column_repeats)
            self._note_filled_cell(attributes, column_repeats)

    def _count_filled_cell(self, column_repeats: int) -> None:
        """Count a cell with its repeats, and refuse the file if they take it over a limit."""
        metadata = self.metadata
        count = self.row_repeats * column_repeats
        metadata.note_filled(self.row_index + self.row_repeats - 1, self.column_index + column_repeats - 1, count)
        check_extent(self.file_name, metadata.row_count, metadata.column_count, metadata.extent)
        self.repeated_cells += count - 1
        limit = limits.REPEATED_CELLS
        if self.repeated_cells > limit:
            raise BadInput(say("{name}: over the limit of {limit} repeated cells", name=self.file_name, limit=limit))

    def _note_filled_cell(self, attributes: Attributes, column_repeats: int) -> None:
        """Note whether a cell is merged, struck through, unreadable or a percentage."""
        metadata = self.metadata
        top, left = self.row_index, self.column_index
        height = int(attributes.get("table:number-rows-spanned", 1))
        width = int(attributes.get("table:number-columns-spanned", 1))
        if height > 1 or width > 1:
            metadata.merged.append(((top, left), (top + height - 1, left + width - 1)))

        rows = range(top, top + self.row_repeats)
        if top in metadata.hidden:  # An empty row may repeat a million times, so only filled ones are all noted.
            metadata.hidden.update(rows)
        columns = range(left, left + column_repeats)
        self.positions = [(row_index, column_index) for row_index in rows for column_index in columns]
        column_style = "".join(self.column_styles[left : left + 1])  # This is empty beyond the declared columns.
        if attributes.get("table:style-name", self.row_style or column_style) in self.struck_styles:
            metadata.struck.update(self.positions)

        value_type = attributes.get("office:value-type")
        if attributes.get("calcext:value-type") == "error":
            metadata.faults.update(dict.fromkeys(self.positions, error_cell()))
        elif value_type is None or (value_type == "float" and "office:value" not in attributes):
            metadata.faults.update(dict.fromkeys(self.positions, uncalculated_cell()))
        elif value_type == "percentage":
            metadata.units.update(dict.fromkeys(self.positions, PERCENTAGE))

    def _end_cell(self) -> None:
        if self.comment:
            self.metadata.comments[self.row_index, self.column_index] = self.comment
        # The file also has each number as its format shows it, so the formats themselves need not be read.
        unit = known_unit(_LEADING_NUMBER.sub("", self.shown).strip())
        if unit and self.cell.get("office:value-type") == "float":
            self.metadata.units.update(dict.fromkeys(self.positions, unit))
        if number_format := _format_that_shows(self.shown.strip(), self.cell):
            self.metadata.formats.update(dict.fromkeys(self.positions, number_format))
        self.column_index += int(self.cell.get("table:number-columns-repeated", 1))
        self.positions = []
