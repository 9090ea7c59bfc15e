"""Blocks as HTML, and whole pages that need nothing from outside."""

import base64
import hashlib
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from typing import Any
from urllib.parse import quote

from .blocks import Block, Cell, Grid, Heading


def style_sheet() -> str:
    return f"<style>\n{files(__package__).joinpath('report.css').read_text('utf-8')}</style>"


def _cell(cell: Cell) -> str:
    base, _, index = cell.symbol.partition("_")
    text = (
        escape(cell.text)
        + f" <i>{base}</i><sub>{index}</sub>" * bool(base)
        + f" <span>({escape(cell.unit)})</span>" * bool(cell.unit)
    )
    if cell.link:
        text = f'<a href="{quote(cell.link)}">{text}</a>'
    tag = "th" if cell.style == "label" else "td"
    spans = f' rowspan="{cell.down}"' * (cell.down > 1) + f' colspan="{cell.across}"' * (cell.across > 1)
    return f'<{tag} class="{cell.style}"{spans}>{text}</{tag}>'


def _block(block: Block) -> str:
    if isinstance(block, Grid):
        widths = "".join(f'<col style="width:{100 * each / sum(block.widths):.1f}%">' for each in block.widths)
        rows = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in block.rows)
        kind = "sized" if widths else "fitted"
        return (
            f'<div class="scroll"><table class="{kind}{" few" * (block.columns <= 7)}">{widths}\n{rows}</table></div>'
        )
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
    stamp = f'<meta name="keywords" content="provebook-digest:{digest}">\n' * bool(digest)
    return (
        f'<!DOCTYPE html>\n<html lang="{language}">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">\n{stamp}'
        f"<title>{escape(title)}</title>\n{style_sheet()}\n</head>\n"
        f'<body class="provebook-page">\n{body}\n</body>\n</html>\n'
    )


class Svg(str):
    """A finished figure."""


class Shown:
    """What a notebook cell shows: blocks and figures, in order."""

    def __init__(self, *parts: Block | Svg, styled: bool = False) -> None:
        self.parts, self.styled = parts, styled

    def _pieces(self) -> list[tuple[str, str]]:
        pieces: list[tuple[str, str]] = [("text/html", style_sheet())] * self.styled
        waiting: list[Block] = []
        for part in (*self.parts, None):
            if part is None or isinstance(part, Svg):
                pieces += [("text/html", to_html(waiting))] * bool(waiting) + (
                    [("image/svg+xml", str(part))] if part else []
                )
                waiting = []
            else:
                waiting.append(part)
        return pieces

    def html(self) -> str:
        return "\n".join(text if kind == "text/html" else figure_html(text) for kind, text in self._pieces())

    def _ipython_display_(self) -> None:
        from IPython.display import display

        show: Any = display
        for kind, text in self._pieces():
            show({kind: text}, raw=True)


def figure_html(svg: str) -> str:
    return f'<figure class="provebook tex2jax_ignore mathjax_ignore">{svg[svg.index("<svg") :]}</figure>'
