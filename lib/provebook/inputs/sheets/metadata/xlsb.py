"""This module reads the metadata of an xlsb file, whose parts are series of numbered records as in [MS-XLSB]."""

import posixpath
import struct
from collections.abc import Iterator

from provebook.basis import limits
from provebook.inputs.sheets.number_formats import BUILT_IN_FORMATS

from .sheet_metadata import Position, SheetMetadata, ZipParts, error_cell, related_parts, related_parts_of_type

# These are the numbers of the kinds of record.
_ROW = 0
_FILLED_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)
_FONT = 43
_NUMBER_FORMAT = 44
_STYLE = 47
_COLUMNS = 60
_SHEET = 156
_MERGED_RANGE = 176
_START_OF_CELL_STYLES = 617
_END_OF_CELL_STYLES = 618
_COMMENT = 635
_COMMENT_TEXT = 637

# These are bits among the flags of a record.
_FONT_IS_STRUCK = 0x08
_ROW_IS_HIDDEN = 0x10
_COLUMN_IS_HIDDEN = 0x01


def read_xlsb_metadata(archive: ZipParts, workbook: str) -> dict[str, SheetMetadata]:
    """Return the metadata of each sheet, by the sheet's name. `workbook` names the part that lists the sheets."""
    targets = {relationship.get("Id"): target for relationship, target in related_parts(archive, workbook)}
    styles = _read_styles(archive, posixpath.join(posixpath.dirname(workbook), "styles.bin"))
    sheets = {}
    by_member: dict[str, SheetMetadata] = {}
    for kind, data in _records(archive, workbook):
        if kind != _SHEET:
            continue
        relationship_id, name_offset = _read_text(data, 8)
        member = targets.get(relationship_id, "").casefold()
        if member not in archive or "chartsheets/" in member:
            continue
        if member not in by_member:
            by_member[member] = _read_sheet(archive, member, styles)
        sheet_name, _ = _read_text(data, name_offset)
        sheets[sheet_name] = by_member[member]
    return sheets


def _records(archive: ZipParts, member: str) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the data of each record of a part. A missing part has no records."""
    if member not in archive:
        return
    with archive.open(member) as stream:
        data = stream.read()
    offset = 0

    def read_number() -> int:
        """Read a number that has seven bits in each byte. The eighth bit says that another byte follows."""
        nonlocal offset
        number = 0
        for shift in range(0, 28, 7):
            byte = data[offset]
            offset += 1
            number |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        return number

    while offset < len(data):
        kind = read_number()
        size = read_number()
        yield kind, data[offset : offset + size]
        offset += size


def _read_text(data: bytes, offset: int) -> tuple[str, int]:
    """Return the text at an offset, and the offset of its end. Its first four bytes give its length in characters."""
    length = max(struct.unpack_from("<i", data, offset)[0], 0)
    start = offset + 4
    end = start + 2 * length
    return data[start:end].decode("utf-16-le", "replace"), end


def _read_styles(archive: ZipParts, member: str) -> list[tuple[str, bool]]:
    """Return, for each cell style, its number format and whether it strikes text through."""
    formats = dict(BUILT_IN_FORMATS)
    struck_fonts = set()
    font_count = 0
    styles = []
    in_cell_styles = False
    for kind, data in _records(archive, member):
        if kind == _START_OF_CELL_STYLES:
            in_cell_styles = True
        elif kind == _END_OF_CELL_STYLES:
            in_cell_styles = False
        elif kind == _NUMBER_FORMAT:
            number_format, _ = _read_text(data, 2)
            format_id = struct.unpack_from("<H", data)[0]
            formats[format_id] = number_format
        elif kind == _FONT:
            if data[2] & _FONT_IS_STRUCK:
                struck_fonts.add(font_count)
            font_count += 1
        elif kind == _STYLE and in_cell_styles:
            format_id, font_id = struct.unpack_from("<HH", data, 2)
            styles.append((formats.get(format_id, ""), font_id in struck_fonts))
    return styles


def _read_comments(archive: ZipParts, sheet: str) -> dict[Position, str]:
    comments = {}
    position = (0, 0)
    for member in related_parts_of_type(archive, sheet, "comments"):
        for kind, data in _records(archive, member):
            if kind == _COMMENT:
                row_index, _, column_index = struct.unpack_from("<III", data, 4)
                position = (row_index, column_index)
            elif kind == _COMMENT_TEXT:
                comments[position] = _read_text(data, 1)[0]
    return comments


def _read_sheet(archive: ZipParts, member: str, styles: list[tuple[str, bool]]) -> SheetMetadata:
    metadata = SheetMetadata(comments=_read_comments(archive, member))
    row_index = 0
    for kind, data in _records(archive, member):
        if kind == _ROW:
            row_index = struct.unpack_from("<I", data)[0]
            if data[11] & _ROW_IS_HIDDEN:
                metadata.hidden.add(row_index)
        elif kind in _FILLED_CELLS:
            column_index, style_id = struct.unpack_from("<IH", data)
            position = (row_index, column_index)
            metadata.note_filled(row_index, column_index)
            number_format, is_struck = styles[style_id] if style_id < len(styles) else ("", False)
            if is_struck:
                metadata.struck.add(position)
            if kind in _ERROR_CELLS:
                metadata.faults[position] = error_cell()
            else:
                metadata.note_format(position, number_format)
        elif kind == _COLUMNS:
            first, last, width, _, flags = struct.unpack_from("<IIIIH", data)
            if flags & _COLUMN_IS_HIDDEN or not width:
                metadata.hidden_columns.update(range(first, min(last + 1, limits.SHEET_COLUMNS)))
        elif kind == _MERGED_RANGE:
            top, bottom, left, right = struct.unpack_from("<IIII", data)
            metadata.merged.append(((top, left), (bottom, right)))
    return metadata
