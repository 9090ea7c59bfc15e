"""The survey of an xlsb file. Its parts are series of numbered records, as [MS-XLSB] describes them."""

import posixpath
import struct
from collections.abc import Iterator

from provebook.basis import limits
from provebook.inputs.sheets.number_formats import BUILT_IN

from .sheet_metadata import Position, SheetMetadata, ZipParts, error_cell, related_parts

_ROW, _VALUES, _ERRORS, _COLUMNS, _MERGED = 0, range(2, 12), (3, 11), 60, 176
_SHEET, _FONT, _FORMAT, _STYLE, _CELL_STYLES, _END_OF_CELL_STYLES = 156, 43, 44, 47, 617, 618
_COMMENT, _COMMENT_TEXT = 635, 637


def _records(archive: ZipParts, member: str) -> Iterator[tuple[int, bytes]]:
    if member not in archive:
        return
    with archive.open(member) as stream:
        data = stream.read()
    at = 0

    def number() -> int:
        """Seven bits to a byte; the eighth says that another follows."""
        nonlocal at
        value = 0
        for shift in range(0, 28, 7):
            value, at = value | (data[at] & 0x7F) << shift, at + 1
            if data[at - 1] < 0x80:
                break
        return value

    while at < len(data):
        kind, size = number(), number()
        yield kind, data[at : at + size]
        at += size


def _text(data: bytes, at: int) -> tuple[str, int]:
    """With where it ends."""
    end = at + 4 + 2 * max(struct.unpack_from("<i", data, at)[0], 0)
    return data[at + 4 : end].decode("utf-16-le", "replace"), end


def _styles(archive: ZipParts, member: str) -> list[tuple[str, bool]]:
    """Of each style of a cell: its number format, and whether it strikes through."""
    formats, struck, styles, of_cells = dict(BUILT_IN), set[int](), [], False
    fonts = 0
    for kind, data in _records(archive, member):
        of_cells = kind == _CELL_STYLES or (of_cells and kind != _END_OF_CELL_STYLES)
        if kind == _FORMAT:
            formats[struct.unpack_from("<H", data)[0]] = _text(data, 2)[0]
        elif kind == _FONT:
            struck.update([fonts] if data[2] & 0x08 else [])
            fonts += 1
        elif kind == _STYLE and of_cells:
            number_format, font = struct.unpack_from("<HH", data, 2)
            styles.append((formats.get(number_format, ""), font in struck))
    return styles


def _comments(archive: ZipParts, sheet: str) -> dict[Position, str]:
    comments, place = {}, (0, 0)
    for member in (
        target for each, target in related_parts(archive, sheet) if each.get("Type", "").endswith("/comments")
    ):
        for kind, data in _records(archive, member):
            if kind == _COMMENT:
                row, _, column = struct.unpack_from("<III", data, 4)
                place = row, column
            elif kind == _COMMENT_TEXT:
                comments[place] = _text(data, 1)[0]
    return comments


def _sheet(archive: ZipParts, member: str, styles: list[tuple[str, bool]]) -> SheetMetadata:
    found, row = SheetMetadata(comments=_comments(archive, member)), 0
    for kind, data in _records(archive, member):
        if kind == _ROW:
            row = struct.unpack_from("<I", data)[0]
            found.hidden.update([row] if data[11] & 0x10 else [])
        elif kind in _VALUES:
            column, style = struct.unpack_from("<IH", data)
            found.reach(row, column)
            number_format, struck = styles[style] if style < len(styles) else ("", False)
            found.struck.update([(row, column)] if struck else [])
            if kind in _ERRORS:
                found.faults[row, column] = error_cell()
            else:
                found.note_format((row, column), number_format)
        elif kind == _COLUMNS:
            first, last, width, _, flags = struct.unpack_from("<IIIIH", data)
            if flags & 1 or not width:
                found.hidden_columns.update(range(first, min(last + 1, limits.SHEET_COLUMNS)))
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<IIII", data)
            found.merged.append(((top, left), (bottom, right)))
    return found


def read_xlsb_metadata(archive: ZipParts, workbook: str) -> dict[str, SheetMetadata]:
    targets = {each.get("Id"): target for each, target in related_parts(archive, workbook)}
    styles = _styles(archive, posixpath.join(posixpath.dirname(workbook), "styles.bin"))
    sheets, by_member = {}, dict[str, SheetMetadata]()
    for data in (data for kind, data in _records(archive, workbook) if kind == _SHEET):
        relationship, end = _text(data, 8)
        member = targets.get(relationship, "").casefold()
        if member in archive and "chartsheets/" not in member:
            by_member[member] = by_member.get(member) or _sheet(archive, member, styles)
            sheets[_text(data, end)[0]] = by_member[member]
    return sheets
