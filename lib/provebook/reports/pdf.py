"""Documents as PDF/A-3b, through typst. Text travels as JSON data, so it is never read as markup."""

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


class MissingGlyph(BadInput):
    """The caller knows where the text was written."""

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
    """The first to typeset. typst starts its threads there, and a forked child would wait for them for ever."""
    return os.getpid()


def _shortened(cell: Cell) -> Cell:
    """A reading that was converted from another unit has endless digits. The spreadsheet keeps them."""
    endless = cell.style == "number" and re.fullmatch(r"-?\d+\.\d{8,}", cell.text)
    if endless and len(re.sub(r"\D", "", cell.text).lstrip("0")) > 9:
        return cell._replace(text=significant(float(cell.text), 7))
    return cell


def _block(block: Block, room: float) -> dict[str, Any]:
    if not isinstance(block, TableBlock):
        return {"kind": type(block).__name__, **block._asdict()}
    block = block._replace(rows=[list(map(_shortened, row)) for row in block.rows])
    widths = list(block.widths) or widths_by_content(block)
    size = 8.5 if block.widths else min(8.5, room / (0.52 * math.fsum(widths)))
    rows = [[list(cell)[:6] for cell in row] for row in block.rows]
    head, body = rows[: block.header], rows[block.header :]
    breakable = len(body) > 8 and not block.on_one_page
    return {"kind": "Grid", "head": head, "body": body, "widths": widths, "size": size, "breakable": breakable}


def write_pdf(
    words: Phrases, document: Document, digest: str, on_cover: Sequence[Block] = (), dcc: bytes | None = None
) -> bytes:
    if _typesetting_process() != os.getpid():
        raise RuntimeError("this process was forked from one that had made a PDF, so it cannot; start it with spawn")
    results, room = words.results, 750 if document.landscape else 490  # the width of the text, in points
    laboratory = results["laboratory"]
    data = document._asdict() | {
        "blocks": [_block(block, room) for block in document.blocks],
        "on_cover": [_block(block, room) for block in on_cover],
        "language": words.code,
        "laboratory": words.laboratory(),
        "contact": [
            words.labelled(words.name(key), laboratory[key])
            for key in ("authorisation", "address", "phone")
            if key in laboratory
        ],
        "cautions": words.cautions(),
        "watermark": words.text("specimen") if results["record"]["specimen"] else "",
        "stamp": words.text("stamp"),
        "page": words.text("page", page="\n", pages="\n").split("\n"),
        "digest_label": words.text("digest"),
        "digest": digest,
        "dcc": dcc.decode() if dcc else "",
    }
    day = datetime.datetime.fromisoformat(results["record"].get("issued") or results["date"]).replace(
        tzinfo=datetime.UTC
    )
    template = files(__package__).joinpath("document.typ").read_bytes()
    try:
        inputs = {"data": json.dumps(data, ensure_ascii=False)}
        written = typst.compile(
            template,
            font_paths=fonts(),
            ignore_system_fonts=True,
            sys_inputs=inputs,
            pdf_standards=["a-3b"],
            timestamp=day,
        )
    except typst.TypstError as error:
        if "could not be displayed" not in error.message:
            raise
        found = re.search(r'(?s)the text `"(.+?)"`', error.message)
        raise MissingGlyph(re.sub(r"\\u\{(\w+)\}", lambda m: chr(int(m[1], 16)), found[1]) if found else "?") from None
    assert isinstance(written, bytes)
    return written
