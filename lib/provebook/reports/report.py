"""An executed notebook as a page: its code hidden, its prose in one language, its formulas already typeset."""

from collections.abc import Mapping
from html import escape
from typing import Any

from provebook.results.accessors import digest_of, shown_verdict

from .blocks import Block, Field, Heading, Paragraph, fields
from .documents import conclusion_fields, reasons
from .html import figure_html, page, style_sheet, to_html
from .notebook_text import prose
from .phrases import Phrases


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
        return f'<div class="workings">{prose(_joined(data["text/markdown"]), None)}</div>'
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


def _outcome(words: Phrases, conclusion: list[Field]) -> list[Block]:
    cautions = [Paragraph(each, "alert") for each in words.cautions()]
    return [*cautions, fields([*words.headline(), *(pair for pair in conclusion if pair[1])]), *reasons(words)]


def at_a_glance(words: Phrases) -> str:
    """For a notebook's cell."""
    results = words.results
    title = Heading(f"{results['job']} · {words.item_name()} {results['item']['serial']} · {results['date']}")
    return style_sheet() + to_html([title, *_outcome(words, conclusion_fields(words))])


def analysis_report(notebook: Mapping[str, Any], words: Phrases) -> str:
    """The verdict comes first, then the notebook."""
    results = words.results
    digest = digest_of(results)
    title = words.text("analysis", item=words.name(words.family)) + words.aside(results["item"]["serial"])
    summary = _outcome(words, conclusion_fields(words)[1:])
    summary += [Paragraph(f"{words.name('warning')}  {each}", "small") for each in words.findings("warning")]
    summary += [Paragraph(each, "small") for each in words.revision()]
    banner = shown_verdict(results).replace("queried", "invalid")  # The two have one colour.
    body = (
        f"<h1>{escape(title)}</h1>\n"
        f'<div class="verdict {escape(banner)}">{escape(words.conclusion())}</div>\n'
        f"{to_html(summary)}\n{notebook_body(notebook, words.code)}\n"
        f"<footer>{escape(words.laboratory())} provebook {escape(results['version'])} · "
        f"{words.text('digest')} {digest}</footer>"
    )
    return page(title, words.code, body, digest)
