"""Markdown as HTML, with its formulas typeset, so that a page needs no script."""

import re
from functools import cache, lru_cache
from typing import Any

import mistune
from latex2mathml.converter import convert

_CHINESE = re.compile("[\u4e00-\u9fff]")


@cache
def _markdown() -> Any:
    markdown = mistune.create_markdown(escape=True, plugins=["math", "table"])
    renderer: Any = markdown.renderer
    renderer.register("block_math", lambda _, tex: f'<div class="math">{_mathml(tex, "block")}</div>\n')
    renderer.register("inline_math", lambda _, tex: _mathml(tex, "inline"))
    return markdown


def _mathml(tex: str, display: str) -> str:
    return str(convert(tex, display=display)).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")


@lru_cache(maxsize=256)
def prose(source: str, language: str | None) -> str:
    """With a language, a heading `中文 · English` keeps one half, and only that language's paragraphs stay."""
    kept = []
    for paragraph in source.split("\n\n"):
        if language and (heading := re.fullmatch(r"(#+ )(.*) · (.*)", paragraph)):
            kept.append(heading[1] + heading[2 if language == "zh" else 3])
        elif not language or paragraph.startswith("$$") or bool(_CHINESE.search(paragraph)) == (language == "zh"):
            kept.append(paragraph)
    return str(_markdown()("\n\n".join(kept)))
