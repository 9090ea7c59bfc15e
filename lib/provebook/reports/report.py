"""An executed notebook as a page: its code hidden, its prose in one language, its formulas already typeset."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from html import escape
from typing import Any

import mistune
from latex2mathml.converter import convert

from ..jobs.stored import Results, open_queries
from ..results import digest_of
from .blocks import Block, Paragraph, fields
from .documents import conclusion_fields, reasons
from .html import figure_html, page, to_html
from .phrases import Phrases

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


def _joined(text: str | list[str]) -> str:
    return "".join(text)


def _output(output: Mapping[str, Any]) -> str:
    data = output.get("data", {})
    if "image/svg+xml" in data:
        return figure_html(_joined(data["image/svg+xml"]))
    if "text/html" in data:
        return "" if _joined(data["text/html"]).startswith("<style>") else _joined(data["text/html"])
    if "image/png" in data:
        image = escape(_joined(data["image/png"]))
        return f'<figure class="provebook"><img alt="" src="data:image/png;base64,{image}"></figure>'
    if "text/markdown" in data:
        return prose(_joined(data["text/markdown"]), None)
    text = data.get("text/plain") or (output.get("text") if output.get("name") == "stdout" else None)
    return f"<pre>{escape(_joined(text))}</pre>" if text else ""


def notebook_body(notebook: Mapping[str, Any], language: str) -> str:
    parts = []
    for cell in notebook["cells"]:
        tags = cell["metadata"].get("tags", [])
        if "notebook-only" in tags:
            continue
        if cell["cell_type"] == "markdown":
            parts.append(prose(_joined(cell["source"]), language if "bilingual" in tags else None))
        parts += map(_output, cell.get("outputs", ()))
    return "\n".join(filter(None, parts))


def analysis_report(notebook: Mapping[str, Any], results: Results) -> str:
    """The verdict comes first, then the notebook."""
    words, digest = Phrases(results), digest_of(results)
    title = words.text("analysis", item=words.name(words.family)) + words.aside(results["item"]["serial"])
    summary: list[Block] = [Paragraph(each, "alert") for each in words.cautions()]
    summary += [
        fields([*words.headline(), *(pair for pair in conclusion_fields(words)[1:] if pair[1])]),
        *reasons(words),
    ]
    summary += [Paragraph(f"{words.name('warning')}  {each}", "small") for each in words.findings("warning")]
    summary += [Paragraph(each, "small") for each in words.revision()]
    banner = "invalid" if open_queries(results) else results["verdict"]
    body = (
        f"<h1>{escape(title)}</h1>\n"
        f'<div class="verdict {escape(banner)}">{escape(words.conclusion())}</div>\n'
        f"{to_html(summary)}\n{notebook_body(notebook, words.code)}\n"
        f"<footer>{escape(words.laboratory())} provebook {escape(results['version'])} · "
        f"{words.text('digest')} {digest}</footer>"
    )
    return page(title, words.code, body, digest)
