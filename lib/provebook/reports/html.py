"""Blocks as HTML, and whole pages that need nothing from outside."""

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


def style_sheet() -> str:
    return f"<style>\n{files(__package__).joinpath('report.css').read_text('utf-8')}</style>"


def _cell(cell: Cell) -> str:
    base, _, index = cell.symbol.partition("_")
    text = escape(cell.text)
    if base:
        text += f" <i>{base}</i><sub>{index}</sub>"
    if cell.unit:
        text += f" <span>({escape(cell.unit)})</span>"
    if cell.link:
        text = f'<a href="{quote(cell.link)}">{text}</a>'
    tag = "th" if cell.style == "label" else "td"
    spans = "".join(f' {way}span="{count}"' for way, count in (("row", cell.down), ("col", cell.across)) if count > 1)
    return f'<{tag} class="{cell.style}"{spans}>{text}</{tag}>'


def _block(block: Block) -> str:
    if isinstance(block, TableBlock):
        widths = "".join(f'<col style="width:{100 * each / fsum(block.widths):.1f}%">' for each in block.widths)
        rows = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in block.rows)
        kind = "sized" if widths else "fitted"
        if block.columns <= 7:
            kind += " few"
        return f'<div class="scroll"><table class="{kind}">{widths}\n{rows}</table></div>'
    return (
        f"<h3>{escape(block.text)}</h3>"
        if isinstance(block, Heading)
        else f'<p class="{block.style}">{escape(block.text)}</p>'
    )


def to_html(blocks: Iterable[Block]) -> str:
    # The two ignore classes keep a notebook's MathJax from typesetting a user's $a$.
    return '<div class="provebook tex2jax_ignore mathjax_ignore">\n' + "\n".join(map(_block, blocks)) + "\n</div>"


def page(title: str, language: str, body: str, digest: str = "", script: str = "") -> str:
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    if script:  # this one may run, and no other
        policy += f"; script-src 'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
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
    """A finished figure."""


class Markdown(str):
    """Our own text with formulas, which a notebook and a report each typeset in their way. Never a user's text."""


class Shown:
    """What a notebook cell shows: blocks and figures, in order."""

    def __init__(self, *parts: Block | Svg | Markdown, styled: bool = False) -> None:
        self.parts, self.styled = parts, styled

    def _pieces(self) -> Iterator[tuple[str, str]]:
        if self.styled:
            yield "text/html", style_sheet()
        for finished, parts in groupby(self.parts, lambda part: isinstance(part, str)):
            if finished:
                yield from (
                    ("image/svg+xml" if isinstance(each, Svg) else "text/markdown", str(each)) for each in parts
                )
            else:
                yield "text/html", to_html(each for each in parts if not isinstance(each, str))

    def html(self) -> str:
        from .notebook_text import prose

        as_html: dict[str, Callable[[str], str]] = {
            "text/html": str,
            "image/svg+xml": figure_html,
            "text/markdown": lambda text: prose(text, None),
        }
        return "\n".join(as_html[kind](text) for kind, text in self._pieces())

    def _ipython_display_(self) -> None:
        from IPython.display import display

        show: Any = display
        for kind, text in self._pieces():
            show({kind: text}, raw=True)


def figure_html(svg: str) -> str:
    return f'<figure class="provebook tex2jax_ignore mathjax_ignore">{svg[svg.index("<svg") :]}</figure>'
