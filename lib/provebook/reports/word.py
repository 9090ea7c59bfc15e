"""Blocks as a Word document, which a laboratory can go on editing."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterable
from math import fsum
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from .blocks import Block, Cell, Heading, Paragraph, TableBlock, subscripted, widths_by_content

_PAGE_MM = (210, 297)
_MARGIN_MM = 20
_CELL_MARGIN_TWIPS = "50"  # Word's own margins would break a number such as 1.23×10⁻⁵ over two lines.
_LATIN_FONT = "Times New Roman"
_CHINESE_FONT = "宋体"
_CHINESE_HEADING_FONT = "黑体"
_LABEL_SHADE = "EEEEEE"
_MOST_COLUMNS_AT_FULL_SIZE = 7
_ALIGNMENTS = {"number": WD_ALIGN_PARAGRAPH.RIGHT, "centre": WD_ALIGN_PARAGRAPH.CENTER}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")  # These are the control characters, such as a bell.


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})


def _set_fonts(style: Any, chinese_font: str, size: float) -> None:
    style.font.size = Pt(size)
    style.font.color.rgb = RGBColor(0, 0, 0)
    fonts = style.element.get_or_add_rPr().get_or_add_rFonts()
    fonts.attrib.clear()  # The template's theme fonts would win over the names.
    for script, font in (("ascii", _LATIN_FONT), ("hAnsi", _LATIN_FONT), ("eastAsia", chinese_font)):
        fonts.set(qn(f"w:{script}"), font)


def _add_text(paragraph: Any, text: str) -> Any:
    return paragraph.add_run(_NOT_IN_XML.sub("", text))


def _add_formula(paragraph: Any, formula: str) -> None:
    for index, piece in enumerate(subscripted(formula)):
        _add_text(paragraph, piece).font.subscript = index % 2 == 1


def _fill_cell(target: Any, cell: Cell, size: float) -> None:
    paragraph = target.paragraphs[0]
    paragraph.paragraph_format.space_after = Pt(0)
    paragraph.alignment = _ALIGNMENTS.get(cell.style)
    _add_text(paragraph, cell.text)
    if cell.symbol:
        _add_formula(paragraph, f" {cell.symbol}")
    if cell.unit:
        _add_text(paragraph, f" ({cell.unit})")
    for run in paragraph.runs:
        run.font.size = Pt(size)
    if cell.style == "label":
        target._tc.get_or_add_tcPr().append(_element("w:shd", val="clear", fill=_LABEL_SHADE))  # noqa: SLF001


def _add_table(document: Any, block: TableBlock) -> None:
    table = document.add_table(len(block.rows), block.columns, style="Table Grid")
    table.autofit = False
    margins = _element("w:tblCellMar")
    margins.extend(_element(f"w:{side}", w=_CELL_MARGIN_TWIPS, type="dxa") for side in ("left", "right"))
    properties = table._tbl.tblPr  # noqa: SLF001
    properties.insert_element_before(margins, "w:tblLook")
    shares = block.widths or widths_by_content(block)
    widths = [Mm((_PAGE_MM[0] - 2 * _MARGIN_MM) * share / fsum(shares)) for share in shares]
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    targets = [row.cells for row in table.rows]
    for row in targets:
        for target, width in zip(row, widths, strict=True):
            target.width = width
    size = 9.5 if block.columns <= _MOST_COLUMNS_AT_FULL_SIZE else 8
    for row, column, cell in block.placed_cells():
        target = targets[row][column]
        if cell.down > 1 or cell.across > 1:
            target = target.merge(targets[row + cell.down - 1][column + cell.across - 1])
        _fill_cell(target, cell, size)
    for index, row in enumerate(table.rows):
        properties = row._tr.get_or_add_trPr()  # noqa: SLF001
        properties.append(_element("w:cantSplit"))
        if index < block.header:
            properties.append(_element("w:tblHeader"))
    document.add_paragraph().paragraph_format.space_after = Pt(0)  # Word would join two tables that touch.


def _add_paragraph(document: Any, block: Paragraph) -> None:
    paragraph = document.add_paragraph()
    if block.style == "formula":
        _add_formula(paragraph, block.text)
        return
    run = _add_text(paragraph, block.text)
    if block.style == "alert":
        run.bold = True
    if block.style == "small":
        run.font.size = Pt(9)


def _with_fixed_times(package: bytes) -> bytes:
    """Return a zip archive without the time of writing, so that the same blocks give the same bytes."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(package)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def write_word(title: str, blocks: Iterable[Block], footer: str, digest: str, day: datetime.date) -> bytes:
    """Return the content of a `.docx` file on A4 paper.

    Parameters
    ----------
    title
        The title on the first page.
    blocks
        The headings, paragraphs and tables.
    footer
        The text at the foot of every page, before its number.
    digest
        The digest of the results, which goes into the file's keywords.
    day
        The date that the file's properties give.
    """
    document: Any = docx.Document()
    section = document.sections[0]
    section.page_width, section.page_height = map(Mm, _PAGE_MM)
    section.left_margin = section.right_margin = Mm(_MARGIN_MM)
    _set_fonts(document.styles["Normal"], _CHINESE_FONT, 10.5)
    _set_fonts(document.styles["Title"], _CHINESE_HEADING_FONT, 20)
    _set_fonts(document.styles["Heading 1"], _CHINESE_HEADING_FONT, 12)
    _set_fonts(document.styles["Footer"], _CHINESE_FONT, 8)
    document.styles["Normal"].paragraph_format.space_after = Pt(5)

    heading = document.add_paragraph(style="Title")
    heading.alignment = WD_ALIGN_PARAGRAPH.CENTER
    _add_text(heading, title)
    for block in blocks:
        if isinstance(block, TableBlock):
            _add_table(document, block)
        elif isinstance(block, Heading):
            _add_text(document.add_heading(level=1), block.text)
        else:
            _add_paragraph(document, block)
    foot = section.footer.paragraphs[0]
    _add_text(foot, f"{footer}    ")
    foot._p.append(_element("w:fldSimple", instr="PAGE"))  # noqa: SLF001

    properties = document.core_properties
    properties.title = _NOT_IN_XML.sub("", title)[:255]
    properties.author = properties.last_modified_by = "provebook"
    properties.comments = ""
    properties.keywords = f"provebook-digest:{digest}"
    properties.created = properties.modified = datetime.datetime.combine(day, datetime.time())
    stream = io.BytesIO()
    document.save(stream)
    return _with_fixed_times(stream.getvalue())


def word_text(content: bytes) -> str:
    """Return all the text of a Word document, with a line for each paragraph and each cell."""
    document: Any = docx.Document(io.BytesIO(content))
    paragraphs = [*document.element.body.iter(qn("w:p")), *document.sections[0].footer._element.iter(qn("w:p"))]  # noqa: SLF001
    return "\n".join(paragraph.text for paragraph in paragraphs)
