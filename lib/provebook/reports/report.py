"""This module turns an executed notebook into an HTML page.

The page hides the code, keeps the prose of one language, and has its formulas already typeset.
"""

from collections.abc import Mapping
from html import escape
from typing import Any

from provebook.results.accessors import digest_of, shown_verdict

from .blocks import Block, Field, Heading, Paragraph, fields
from .documents import conclusion_fields, reasons
from .html import figure_html, page, style_sheet, to_html
from .notebook_text import prose
from .phrases import Phrases


def _as_text(text: str | list[str]) -> str:
    """Return a notebook's text as one string. The file may store it as a list of lines."""
    return "".join(text)


def _output_html(output: Mapping[str, Any]) -> str:
    """Return one output of a cell as HTML, or an empty string if the page leaves that output out."""
    data = output.get("data", {})
    if "image/svg+xml" in data:
        return figure_html(_as_text(data["image/svg+xml"]))
    if "text/html" in data:
        html = _as_text(data["text/html"])
        return "" if html.startswith("<style>") else html
    if "image/png" in data:
        image = escape(_as_text(data["image/png"]))
        return f'<figure class="provebook"><img alt="" src="data:image/png;base64,{image}"></figure>'
    if "text/markdown" in data:
        return f'<div class="workings">{prose(_as_text(data["text/markdown"]), None)}</div>'
    text = data.get("text/plain")
    if not text and output.get("name") == "stdout":
        text = output.get("text")
    return f"<pre>{escape(_as_text(text))}</pre>" if text else ""


def notebook_body(notebook: Mapping[str, Any], language: str) -> str:
    """Return the prose and the outputs of a notebook's cells as HTML."""
    parts = []
    for cell in notebook["cells"]:
        tags = cell["metadata"].get("tags", [])
        if "notebook-only" in tags:
            continue
        if cell["cell_type"] == "markdown":
            parts.append(prose(_as_text(cell["source"]), language if "bilingual" in tags else None))
        parts += map(_output_html, cell.get("outputs", ()))
    return "\n".join(filter(None, parts))


def _outcome_blocks(words: Phrases, conclusion: list[Field]) -> list[Block]:
    """Return the cautions, the main results with the conclusion, and any reasons why there is no certificate."""
    cautions = [Paragraph(caution, "alert") for caution in words.cautions()]
    filled_fields = [(name, value) for name, value in conclusion if value]
    return [*cautions, fields([*words.headline(), *filled_fields]), *reasons(words)]


def at_a_glance(words: Phrases) -> str:
    """Return a job's outcome as short HTML, for a notebook's cell to show."""
    results = words.results
    title = Heading(f"{results['job']} · {words.item_name()} {results['item']['serial']} · {results['date']}")
    return style_sheet() + to_html([title, *_outcome_blocks(words, conclusion_fields(words))])


def analysis_report(notebook: Mapping[str, Any], words: Phrases) -> str:
    """Return the whole HTML page of an analysis, with the verdict first and then the notebook."""
    results = words.results
    digest = digest_of(results)
    title = words.text("analysis", item=words.name(words.family)) + words.in_brackets(results["item"]["serial"])
    # The first field is the conclusion itself, which the banner shows.
    summary = _outcome_blocks(words, conclusion_fields(words)[1:])
    summary += [Paragraph(f"{words.name('warning')}  {warning}", "small") for warning in words.findings("warning")]
    summary += [Paragraph(line, "small") for line in words.revision()]
    # A queried test has the same colour as an invalid one.
    banner_class = shown_verdict(results).replace("queried", "invalid")
    body = (
        f"<h1>{escape(title)}</h1>\n"
        f'<div class="verdict {escape(banner_class)}">{escape(words.conclusion())}</div>\n'
        f"{to_html(summary)}\n{notebook_body(notebook, words.code)}\n"
        f"<footer>{escape(words.laboratory())} provebook {escape(results['version'])} · "
        f"{words.text('digest')} {digest}</footer>"
    )
    return page(title, words.code, body, digest)
