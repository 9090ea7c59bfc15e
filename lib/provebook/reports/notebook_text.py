"""This module turns Markdown into HTML, with its formulas typeset, so that a page needs no script."""

import re
from functools import cache, lru_cache
from typing import Any

import mistune
from latex2mathml.converter import convert

_CHINESE = re.compile("[\u4e00-\u9fff]")
# This matches a heading such as "## 结论 · Conclusion".
_BILINGUAL_HEADING = re.compile(r"(?P<marks>#+ )(?P<chinese>.*) · (?P<english>.*)")


@cache
def _markdown_converter() -> Any:
    markdown = mistune.create_markdown(escape=True, plugins=["math", "table"])
    renderer: Any = markdown.renderer
    renderer.register("block_math", lambda _, tex: f'<div class="math">{_mathml(tex, "block")}</div>\n')
    renderer.register("inline_math", lambda _, tex: _mathml(tex, "inline"))
    return markdown


def _mathml(tex: str, display: str) -> str:
    return str(convert(tex, display=display)).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")


def _in_one_language(source: str, language: str) -> str:
    """Return bilingual Markdown with only this language's paragraphs and its half of each heading. Formulas stay."""
    wants_chinese = language == "zh"
    kept = []
    for paragraph in source.split("\n\n"):
        heading = _BILINGUAL_HEADING.fullmatch(paragraph)
        is_formula = paragraph.startswith("$$")
        is_chinese = bool(_CHINESE.search(paragraph))
        if heading:
            kept.append(heading["marks"] + heading["chinese" if wants_chinese else "english"])
        elif is_formula or is_chinese == wants_chinese:
            kept.append(paragraph)
    return "\n\n".join(kept)


@lru_cache(maxsize=256)
def prose(source: str, language: str | None) -> str:
    """Return Markdown as HTML. If a language is given, the text is bilingual, and only that language is kept."""
    if language:
        source = _in_one_language(source, language)
    convert_markdown = _markdown_converter()
    return str(convert_markdown(source))
