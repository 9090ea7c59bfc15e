"""This module writes documents as PDF/A-3b with typst. Text travels as JSON data, so it is never read as markup."""

import datetime
import json
import math
import os
import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import typst
from noto_cjk_sans_otc import FONT_PATH

from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.uncertainty.rounding import significant

from .blocks import Block, Cell, Document, TableBlock, widths_by_content
from .phrases import Phrases

# These are the widths of the text on a page, and the size of a table's font, in points.
_LANDSCAPE_WIDTH = 750
_PORTRAIT_WIDTH = 490
_TABLE_FONT_SIZE = 8.5
_CHARACTER_WIDTH = 0.52  # This is a fraction of the font's size.
_LONGEST_UNBROKEN_TABLE = 8
_CELL_FIELDS = 6  # The template takes every field of a `Cell` except the link.
# This matches a number with eight or more decimals, such as "15.555555556".
_MANY_DECIMALS = re.compile(r"-?\d+\.\d{8,}")
# This matches the text that typst quotes in an error, as in: the text `"abc"` could not be displayed.
_QUOTED_TEXT = re.compile(r'(?s)the text `"(.+?)"`')
# This matches a character that typst has escaped, such as "\u{e000}".
_ESCAPED_CHARACTER = re.compile(r"\\u\{(\w+)\}")


class MissingGlyph(BadInput):
    """A text has a character that the fonts lack. Only the caller knows where that text was written."""

    def __init__(self, text: str) -> None:
        self.text = text[0]
        super().__init__(
            say(
                "the character '{character}' (U+{code}) is not in the documents' fonts",
                character=text[0],
                code=f"{ord(text[0]):04X}",
            )
        )


@cache
def fonts() -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False, font_paths=[str(FONT_PATH.parent)])


@cache
def _typesetting_process() -> int:
    """Return the id of the first process that made a PDF.

    typst starts its threads in that process, and a forked child would wait for them for ever.
    """
    return os.getpid()


def _shortened(cell: Cell) -> Cell:
    """Round a reading that has endless digits because it was converted from another unit. The xlsx keeps them all."""
    if cell.style != "number" or not _MANY_DECIMALS.fullmatch(cell.text):
        return cell
    significant_digits = re.sub(r"\D", "", cell.text).lstrip("0")
    if len(significant_digits) <= 9:
        return cell
    return cell._replace(text=significant(float(cell.text), 7))


def _block_data(block: Block, page_width: float) -> dict[str, Any]:
    """Return a block as the template takes it. A table without given widths gets a font at which it fits the page."""
    if not isinstance(block, TableBlock):
        return {"kind": type(block).__name__, **block._asdict()}
    block = block._replace(rows=[list(map(_shortened, row)) for row in block.rows])
    if block.widths:
        widths = list(block.widths)
        font_size = _TABLE_FONT_SIZE
    else:
        widths = widths_by_content(block)
        font_size = min(_TABLE_FONT_SIZE, page_width / (_CHARACTER_WIDTH * math.fsum(widths)))
    rows = []
    for row in block.rows:
        rows.append([list(cell)[:_CELL_FIELDS] for cell in row])
    head = rows[: block.header]
    body = rows[block.header :]
    breakable = len(body) > _LONGEST_UNBROKEN_TABLE and not block.on_one_page
    return {"kind": "Grid", "head": head, "body": body, "widths": widths, "size": font_size, "breakable": breakable}


def _template_data(
    words: Phrases, document: Document, digest: str | None, on_cover: Sequence[Block], dcc: bytes | None
) -> dict[str, Any]:
    """Return all the data that `document.typ` reads."""
    page_width = _LANDSCAPE_WIDTH if document.landscape else _PORTRAIT_WIDTH
    laboratory = words.results["laboratory"]
    contact_keys = [key for key in ("authorisation", "address", "phone") if key in laboratory]
    return document._asdict() | {
        "blocks": [_block_data(block, page_width) for block in document.blocks],
        "on_cover": [_block_data(block, page_width) for block in on_cover],
        "language": words.code,
        "laboratory": words.laboratory(),
        "contact": [words.labelled(words.name(key), laboratory[key]) for key in contact_keys],
        "cautions": words.cautions(),
        "watermark": words.text("specimen") if words.results["record"]["specimen"] else "",
        "stamp": words.text("stamp"),
        # These are the texts before, between and after the two numbers of "page 1 of 3".
        "page": words.text("page", page="\n", pages="\n").split("\n"),
        "digest_label": words.text("digest"),
        "digest": digest,
        "dcc": dcc.decode() if dcc else "",
        "draft_mark": "",
    }


def _draft_data(words: Phrases) -> dict[str, Any]:
    """Return the data in which a draft differs. It has no digest, so that no audit can match it with a record."""
    return {
        "draft_mark": words.text("draft_mark"),
        "cautions": [words.text("draft_note"), *words.cautions()],
        "watermark": "",
        "stamp": words.text("draft_stamp"),
        "digest_label": words.text("draft_note"),
        "digest": "",
        "dcc": "",
    }


def _undisplayable_text(message: str) -> str:
    """Return the text that an error of typst says could not be displayed."""
    quoted = _QUOTED_TEXT.search(message)
    if not quoted:
        return "?"
    return _ESCAPED_CHARACTER.sub(lambda escaped: chr(int(escaped[1], 16)), quoted[1])


def write_pdf(
    words: Phrases,
    document: Document,
    digest: str | None,
    on_cover: Sequence[Block] = (),
    dcc: bytes | None = None,
    logo: bytes | None = None,
) -> bytes:
    """Return a document as a PDF, or raise `MissingGlyph` if the fonts lack one of its characters.

    A document without a `digest` is marked as a draft on every page. `on_cover` has further blocks for the cover,
    `dcc` is a digital certificate to attach, and `logo` is a PNG picture for the first page.
    """
    if _typesetting_process() != os.getpid():
        raise RuntimeError("this process was forked from one that had made a PDF, so it cannot; start it with spawn")
    data = _template_data(words, document, digest, on_cover, dcc)
    data["logo"] = list(logo or b"")
    if digest is None:
        data |= _draft_data(words)
    date = words.results["record"].get("issued") or words.results["date"]
    timestamp = datetime.datetime.fromisoformat(date).replace(tzinfo=datetime.UTC)
    template = files(__package__).joinpath("document.typ").read_bytes()
    try:
        pdf = typst.compile(
            template,
            font_paths=fonts(),
            ignore_system_fonts=True,
            sys_inputs={"data": json.dumps(data, ensure_ascii=False)},
            pdf_standards=["a-3b"],
            timestamp=timestamp,
        )
    except typst.TypstError as error:
        if "could not be displayed" not in error.message:
            raise
        raise MissingGlyph(_undisplayable_text(error.message)) from None
    assert isinstance(pdf, bytes)
    return pdf
