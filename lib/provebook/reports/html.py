"""This module writes blocks as HTML, and makes whole pages that load nothing from outside."""

import base64
import hashlib
from collections.abc import Callable, Iterable, Iterator
from html import escape
from importlib.resources import files
from itertools import groupby
from math import fsum
from typing import Any
from urllib.parse import quote

from .blocks import Block, Cell, Heading, TableBlock

_FEW_COLUMNS = 7


def style_sheet() -> str:
    return f"<style>\n{files(__package__).joinpath('report.css').read_text('utf-8')}</style>"


def _cell_html(cell: Cell) -> str:
    letter, _, subscript = cell.symbol.partition("_")
    text = escape(cell.text)
    if letter:
        text += f" <i>{letter}</i><sub>{subscript}</sub>"
    if cell.unit:
        text += f" <span>({escape(cell.unit)})</span>"
    if cell.link:
        text = f'<a href="{quote(cell.link)}">{text}</a>'
    tag = "th" if cell.style == "label" else "td"
    attributes = f'class="{cell.style}"'
    if cell.down > 1:
        attributes += f' rowspan="{cell.down}"'
    if cell.across > 1:
        attributes += f' colspan="{cell.across}"'
    return f"<{tag} {attributes}>{text}</{tag}>"


def _table_html(grid: TableBlock) -> str:
    total_width = fsum(grid.widths)
    columns = "".join(f'<col style="width:{100 * width / total_width:.1f}%">' for width in grid.widths)
    rows = "\n".join(f"<tr>{''.join(map(_cell_html, row))}</tr>" for row in grid.rows)
    classes = "sized" if columns else "fitted"
    if grid.columns <= _FEW_COLUMNS:
        classes += " few"
    return f'<div class="scroll"><table class="{classes}">{columns}\n{rows}</table></div>'


def _block_html(block: Block) -> str:
    if isinstance(block, TableBlock):
        return _table_html(block)
    if isinstance(block, Heading):
        return f"<h3>{escape(block.text)}</h3>"
    return f'<p class="{block.style}">{escape(block.text)}</p>'


def to_html(blocks: Iterable[Block]) -> str:
    # The two ignore classes keep a notebook's MathJax from typesetting a user's $a$.
    return '<div class="provebook tex2jax_ignore mathjax_ignore">\n' + "\n".join(map(_block_html, blocks)) + "\n</div>"


def page(title: str, language: str, body: str, digest: str = "", script: str = "") -> str:
    """Return a whole HTML page around `body`. The page may run `script`, and no other script."""
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    if script:
        script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        policy += f"; script-src 'sha256-{script_hash}'"
        body += f"\n<script>{script}</script>"
    stamp = f'<meta name="keywords" content="provebook-digest:{digest}">\n' if digest else ""
    return (
        f'<!DOCTYPE html>\n<html lang="{language}">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">\n{stamp}'
        f"<title>{escape(title)}</title>\n{style_sheet()}\n</head>\n"
        f'<body class="provebook-page">\n{body}\n</body>\n</html>\n'
    )


class Svg(str):
    """The SVG text of a finished figure."""


class Markdown(str):
    """Text with formulas, which a notebook and a report each typeset in their own way. It is never a user's text."""


class Shown:
    """The blocks and figures that a notebook's cell shows, in order. With `styled`, the style sheet comes first."""

    def __init__(self, *parts: Block | Svg | Markdown, styled: bool = False) -> None:
        self.parts = parts
        self.styled = styled

    def _pieces(self) -> Iterator[tuple[str, str]]:
        """Yield the MIME type and the text of each piece. Neighbouring blocks become one piece of HTML."""
        if self.styled:
            yield "text/html", style_sheet()
        for is_text, parts in groupby(self.parts, lambda part: isinstance(part, str)):
            if is_text:
                for part in parts:
                    mime_type = "image/svg+xml" if isinstance(part, Svg) else "text/markdown"
                    yield mime_type, str(part)
            else:
                yield "text/html", to_html(part for part in parts if not isinstance(part, str))

    def html(self) -> str:
        """Return all the parts as one text of HTML."""
        from .notebook_text import prose

        as_html: dict[str, Callable[[str], str]] = {
            "text/html": str,
            "image/svg+xml": figure_html,
            "text/markdown": lambda text: prose(text, None),
        }
        return "\n".join(as_html[mime_type](text) for mime_type, text in self._pieces())

    def _ipython_display_(self) -> None:
        from IPython.display import display

        show: Any = display
        for mime_type, text in self._pieces():
            show({mime_type: text}, raw=True)


def figure_html(svg: str) -> str:
    """Return an SVG file's drawing as an HTML figure, without the XML declaration before it."""
    element = svg[svg.index("<svg") :]
    return f'<figure class="provebook tex2jax_ignore mathjax_ignore">{element}</figure>'
