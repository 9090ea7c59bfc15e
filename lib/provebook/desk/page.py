"""This module has the front page's widgets. They only call what the commands call, and show the answers."""

import datetime
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import quote, urljoin

import ipywidgets as widgets

from provebook.analysis.phrases import phrases_of
from provebook.archive.ledger.entries import Entry
from provebook.archive.ledger.event_log import Ledger
from provebook.archive.ledger.listing import select_entries
from provebook.archive.records.preview import Preview, preview
from provebook.archive.records.status_text import line_verdict, number_of, remarks, state_word
from provebook.archive.records.store import Store, load_ledger
from provebook.authoring.forms import known_set_ups, new_forms
from provebook.basis.errors import BadInput, quoted, suggestion
from provebook.basis.messages import say, user_language
from provebook.inputs.jobs.job_files import possible_job_files, why_passed_over
from provebook.inputs.jobs.loading import workbook_language
from provebook.inputs.jobs.set_up import read_set_up, set_up_path
from provebook.inputs.jobs.workbook import Files, packaged_workbook
from provebook.inputs.sheets.text import folded
from provebook.reports.html import style_sheet, to_html
from provebook.reports.language import Language
from provebook.reports.tables import points_table
from provebook.results.accessors import open_queries, shown_verdict

from . import inbox

if TYPE_CHECKING:
    from provebook.batch.run import JobOutcome

_MOST_LISTED = 30
_QUERY_CODE_LENGTH = 6  # A query's code is the end of its name.
# These keys name the columns of the ledger's table in the catalogue of words.
_LEDGER_COLUMNS = ("date", "document_number", "serial", "customer", "conclusion", "status", "valid_until", "files")
# This matches the content of a page's body, and the start of a link such as `<a href="../../NAME/001/report.html"`.
_PAGE_BODY = re.compile(r"(?s)<body[^>]*>(.*)</body>")
_LINK_START = re.compile(r'<a href="([^"#][^"]*)"')
_STYLE = """<style>
.desk { max-width: 1100px; margin: 0 auto; }
.desk h2 { font-size: 1.25em; margin: 1.1em 0 .2em; border-bottom: 2px solid #24568f; }
.desk a { color: #24568f; text-decoration: underline; margin-right: .7em; }
.desk .widget-html-content { line-height: 1.55; font-size: 14px; }
.desk .pass, .desk .calibrated { color: #17663a; }
.desk .fail, .desk .invalid { color: #a51d1d; } .desk .queried { color: #8a5a00; }
.desk code { font-size: 1.1em; font-weight: 600; user-select: all; }
.desk .review { max-height: 80vh; overflow-y: auto; padding: 0 1em; border: 1px solid #c9d0d9; }
</style>"""


class _CheckedForm(NamedTuple):
    checkbox: Any
    content: bytes  # The form's file as it was when it was checked.
    shown: str  # The HTML of what the check found.


def _paragraph(text: str, style: str = "text") -> str:
    return f'<p class="{style}">{escape(text)}</p>'


def _styled(*parts: str) -> str:
    """Return pieces of HTML in a block that has provebook's style, and in which MathJax looks for no formulas."""
    return f'<div class="provebook tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _lines_of(box: Any) -> list[str]:
    """Return the lines of a text box that are not blank."""
    return [line.strip() for line in box.value.splitlines() if line.strip()]


def _preview_paragraphs(form_preview: Preview) -> Iterator[str]:
    """Yield the HTML of a form's main results, flow points, findings, open queries and cautions."""
    words = phrases_of(form_preview.results)
    for name, text in words.headline():
        if text:
            yield _paragraph(words.labelled(name, text))
    yield to_html(points_table(words))
    for outcome, style in (("fail", "alert"), ("invalid", "alert"), ("warning", "small")):
        for finding in words.findings(outcome):
            yield _paragraph(f"[{words.name(outcome)}] {finding}", style)

    queries = open_queries(form_preview.results)
    for query in queries:
        message = escape(words.labelled(words.place(query), query["message"]))
        code_label = escape(say("Query's code"))
        code = query["name"][-_QUERY_CODE_LENGTH:]
        yield f'<p class="queried">{message} {code_label} <code>{code}</code></p>'
    if queries:
        advice = say(
            "On the form, correct the cell, or give the run a reason for rejection, or write the code and your "
            "reason under Confirmation of queries. Then hand it in again."
        )
        yield _paragraph(advice, "small")

    for caution in form_preview.cautions:
        yield _paragraph(caution, "alert")
    if form_preview.replaces:
        yield _paragraph(say("Issuing it replaces {number}.", number=number_of(form_preview.replaces)), "alert")


def _preview_html(link: str, form_preview: Preview) -> str:
    """Return the HTML of a checked form: its link, conclusion, item, customer and date, and then the details."""
    results = form_preview.results
    conclusion = escape(phrases_of(results).conclusion())
    identity = escape(f"{results['item']['serial']}  {results['record'].get('customer', '')}  {results['date']}")
    details = "".join(_preview_paragraphs(form_preview))
    return f'<p>{link}<b class="{shown_verdict(results)}">{conclusion}</b>  {identity}</p>{details}'


def _embedded(page: str, address: str) -> str:
    """Return the body of the page at this address, with links that work from the front page.

    Jupyter serves a page in a sandbox, and refuses every request that comes from there. So in a tab of its own, none
    of the page's links would open.
    """
    body = _PAGE_BODY.findall(page)[0]
    body = _LINK_START.sub(lambda link: f'<a target="_blank" href="{urljoin(address, link[1])}"', body)
    return f'<div class="provebook-page review">{body}</div>'


def _set_up_choices(workbook: Path) -> Iterator[tuple[str, str]]:
    """Yield the label and the name of each set-up. The examples are offered only if there is no other.

    The label also has the name of the measurement standard, because a verifier knows the set-up by that name.
    """
    names = known_set_ups(workbook)
    laboratory_names = [name for name in names if not name.startswith("example-")]
    for name in laboratory_names or names:
        source_workbook = workbook if (workbook / set_up_path(name)).exists() else packaged_workbook()
        label = name
        with suppress(BadInput, LookupError, TypeError):  # A fault in a set-up is reported when the set-up is used.
            set_up = read_set_up(Files(source_workbook, ""), name)
            label = f"{set_up.data['measurement_standard']['name']} · {name}"
        yield label, name


def _ledger_texts(ledger: Ledger, entry: Entry) -> list[str]:
    """Return an entry's texts for the ledger's table, for every column except the last, which has the links."""
    verdict = "what-if" if entry.what_if else entry.shown_verdict
    status = state_word(ledger.status(entry.record))
    return [entry.date, entry.number, entry.serial, entry.customer, state_word(verdict), status, entry.valid_until]


def _matches(term: str, texts: list[str]) -> bool:
    """Tell whether a search term is in one of the texts. 合格 (pass) must not match its negation 不合格 (fail)."""
    negation = f"不{term}"
    return any(term in folded(text) and text != negation for text in texts)


class FrontPage:
    """The front page of one workbook. `view` is the widget to show.

    Each public method is an action on the page. It returns its answer as HTML.
    """

    def __init__(self, workbook: Path) -> None:
        self.workbook = workbook
        self.words = Language(user_language())
        self.ready: dict[Path, _CheckedForm] = {}  # The forms that may be issued.
        self.unticked: set[str] = set()  # The names of the forms that the user has unticked.

        # These widgets take the user's input.
        wide = {"style": {"description_width": "initial"}, "layout": {"width": "25em"}}
        self.set_up = widgets.Dropdown(description=say("Set-up"), options=list(_set_up_choices(workbook)), **wide)
        self.names = widgets.Textarea(placeholder=say("Names of the new forms, one to a line"), rows=3, **wide)
        previous_hint = say("Optional: for each, last period's serial or certificate number")
        self.previous = widgets.Textarea(placeholder=previous_hint, rows=3, **wide)
        self.like = widgets.Text(placeholder=say("Optional: a form with the same customer and model"), **wide)
        self.upload = widgets.FileUpload(description=say("Hand in forms"), multiple=True, layout={"width": "12em"})
        self.search = widgets.Text(placeholder=self.words.text("ledger_search"), layout={"width": "40em"})

        # These widgets show the answers.
        self.blank_forms = widgets.HTML()
        self.handed_in = widgets.HTML()
        self.forms = widgets.VBox()
        self.issued = widgets.HTML()
        self.found = widgets.HTML()
        self.reviewed = widgets.HTML()
        self.explorer = widgets.VBox()

        self.upload.observe(lambda change: self._show_answer(self.hand_in, self.handed_in), "value")
        self.search.observe(lambda change: self._show_answer(self.look_up, self.found), "value")
        self.view = self._lay_out()
        self._show_answer(self.check, self.handed_in)

    def _lay_out(self) -> Any:
        return widgets.VBox(
            [
                widgets.HTML(f"{style_sheet()}{_STYLE}<h2>1 {say('Get a blank form')}</h2>"),
                widgets.HBox(
                    [widgets.VBox([self.set_up, self.like]), self.names, self.previous],
                    layout={"flex_flow": "row wrap"},
                ),
                self._button(say("Make the forms"), self.make_forms, self.blank_forms),
                self.blank_forms,
                widgets.HTML(f"<h2>2 {say('Hand in and check')}</h2>"),
                widgets.HBox([self.upload, self._button(say("Check again"), self.check, self.handed_in)]),
                self.handed_in,
                self.forms,
                widgets.HTML(f"<h2>3 {say('Issue')}</h2>"),
                self._button(say("Issue the ticked forms"), self.issue, self.issued),
                self.issued,
                widgets.HTML(f"<h2>4 {self.words.text('ledger')}</h2>"),
                self.search,
                self.found,
                widgets.HTML(f"<h2>5 {say('Go on')}</h2>"),
                widgets.HBox(
                    [
                        self._button(self.words.text("review"), self.review, self.reviewed),
                        self._button(say("Budget explorer"), self.explore, self.reviewed),
                    ]
                ),
                self.reviewed,
                self.explorer,
            ]
        ).add_class("desk")

    def _button(self, text: str, action: Callable[[], str], answer_box: Any) -> Any:
        button = widgets.Button(description=text, button_style="primary", layout={"width": "14em"})
        button.on_click(lambda clicked: self._show_answer(action, answer_box, say("Working…")))
        return button

    def _show_answer(self, action: Callable[[], str], answer_box: Any, waiting_text: str = "") -> None:
        """Do an action, and show its answer or its error. ipywidgets would send the error to a log nobody has open."""
        if waiting_text:
            answer_box.value = _styled(_paragraph(waiting_text, "small"))
        try:
            answer_box.value = _styled(action())
        except Exception as error:
            message = str(error) if isinstance(error, BadInput) else f"{type(error).__name__}: {error}"
            answer_box.value = _styled(_paragraph(message, "alert"))

    def _address(self, path: Path) -> str:
        relative_path = path.relative_to(self.workbook)
        return f"{os.environ.get('VOILA_BASE_URL', '/')}files/{quote(relative_path.as_posix())}"

    def _link(self, path: Path, text: str) -> str:
        return f'<a href="{self._address(path)}" target="_blank">{escape(text)}</a>'

    def _titles(self, document: str) -> dict[str, str]:
        """Return the title of each file of a job that gets this kind of document, by the file's name."""
        return {
            "certificate.pdf": self.words.text(document),
            "notice.pdf": self.words.text("notice"),
            "record.pdf": self.words.name("record"),
            "report.html": self.words.name("report_page"),
        }

    def _document_links(self, record: Path, document: str) -> str:
        titles = self._titles(document)
        links = [self._link(record / name, title) for name, title in titles.items() if (record / name).is_file()]
        return "".join(links)

    def _job_to_copy(self) -> Path | None:
        """Return the job whose customer and model the new forms take, if the user has named one."""
        name = self.like.value.strip()
        if not name:
            return None
        jobs = {path.stem: path for path in possible_job_files(self.workbook / "params")}
        if name not in jobs:
            raise BadInput(say("no form {found} in params/{hint}", found=quoted(name), hint=suggestion(name, jobs)))
        return jobs[name]

    def make_forms(self) -> str:
        """Write a blank form for each name that the user has typed."""
        names = _lines_of(self.names)
        if not names:
            raise BadInput(say("Give each new form a name, such as the item's serial number and the year."))
        language = workbook_language(self.workbook, None)
        like = self._job_to_copy()
        forms = new_forms(self.workbook, self.set_up.value, names, language, _lines_of(self.previous), like)
        self.names.value = ""
        self.previous.value = ""
        self._show_answer(self.check, self.handed_in)
        links = "".join(self._link(form, form.name) for form in forms)
        folder = Path(self.workbook.name, "params")
        advice = say("Download them, or fill them in where they are: {folder}", folder=folder)
        return links + _paragraph(advice, "small")

    def hand_in(self) -> str:
        """Put the uploaded forms into `params/`, and check all open forms again."""
        refusals = []
        for file in self.upload.value:
            try:
                inbox.hand_in(self.workbook, file["name"], bytes(file["content"]))
            except BadInput as error:
                refusals.append(_paragraph(str(error), "alert"))
        return "".join(refusals) + self.check()

    def draft(self, form: Path) -> str:
        """Write a form's drafts and its read-back under `drafts/`, and return the links to them."""
        from provebook.archive.records.drafts import PREFIX, READ_BACK, write_drafts

        form_preview, paths = write_drafts(form)
        titles = self._titles(form_preview.results["document"]) | {READ_BACK: self.words.text("read_back")}
        links = "".join(self._link(path, titles[path.name.removeprefix(PREFIX)]) for path in paths)
        return f"<p><b>{self.words.text('draft_mark')}</b>  {links}</p>"

    def _note_tick(self, form: Path, change: Any) -> None:
        if change["new"]:
            self.unticked.discard(form.stem)
        else:
            self.unticked.add(form.stem)

    def _offer(self, form: Path, checked: _CheckedForm, earlier: _CheckedForm | None, needs_decision: bool) -> None:
        """Let a form be ticked, and keep the user's choice from the `earlier` check.

        A form that the user unticked stays so. A tick that the user had to set holds only for what was then shown.
        """
        if earlier and (earlier.content, earlier.shown) == (checked.content, checked.shown):
            checked.checkbox.value = earlier.checkbox.value
        else:
            checked.checkbox.value = not needs_decision and form.stem not in self.unticked
        checked.checkbox.disabled = False
        checked.checkbox.observe(partial(self._note_tick, form), "value")
        self.ready[form] = checked

    def _check_form(self, form: Path, earlier: _CheckedForm | None) -> Any:
        """Check a form, and return its row of widgets. Return None if it is already stored and has no open query."""
        link = self._link(form, form.stem)
        checkbox = widgets.Checkbox(indent=False, disabled=True, layout={"width": "2em"})
        if reason := why_passed_over(form):
            note = widgets.HTML(_styled(f'<p class="small">{link}{escape(reason)}</p>'))
            return widgets.HBox([checkbox, widgets.VBox([note])])
        draft_widgets = []
        try:
            content = form.read_bytes()
            form_preview = preview(form, self.words.code)
        except BadInput as error:
            body = f'<p>{link}<b class="fail">{state_word("bad input")}</b></p>{_paragraph(str(error), "alert")}'
        else:
            verdict = shown_verdict(form_preview.results)
            if form_preview.stored and verdict != "queried":
                return None
            body = _preview_html(link, form_preview)
            draft_links = widgets.HTML()
            draft_widgets = [self._button(say("Make a draft"), partial(self.draft, form), draft_links), draft_links]
            if verdict != "queried":
                # An invalid test, an amendment or a form with a caution is stored only if the user ticks it.
                needs_decision = verdict == "invalid" or form_preview.replaces or form_preview.cautions
                self._offer(form, _CheckedForm(checkbox, content, body), earlier, bool(needs_decision))
        description = widgets.VBox([widgets.HTML(_styled(body)), widgets.HBox(draft_widgets)], layout={"flex": "1"})
        return widgets.HBox([checkbox, description], layout={"border_top": "1px solid #c9d0d9"})

    def check(self) -> str:
        """Check and list every open form, and refresh the ledger's table."""
        self.ledger = load_ledger(self.workbook)
        earlier = self.ready
        self.ready = {}
        rows = [self._check_form(form, earlier.get(form)) for form in inbox.open_forms(self.workbook, self.ledger)]
        self.forms.children = [row for row in rows if row is not None]
        self._show_answer(self.look_up, self.found)
        return "" if self.forms.children else _paragraph(say("No form is waiting."), "small")

    def _outcome_html(self, outcome: "JobOutcome") -> str:
        if not outcome.record or not outcome.results:
            return _paragraph(outcome.message, "alert")
        verdict = line_verdict(outcome.results)
        heading = f'{escape(outcome.job.stem)} <b class="{verdict}">{state_word(verdict)}</b>'
        remark_text = escape("  ".join(remarks(outcome.results, outcome.state, outcome.since)))
        links = self._document_links(outcome.record, outcome.results["document"])
        return f"<p>{heading}  {links}{remark_text}</p>"

    def issue(self) -> str:
        """Run and store the ticked forms, unless one of them has changed since it was checked."""
        from provebook.archive.records.index import write_index
        from provebook.batch.pools import Settings
        from provebook.batch.run import run_jobs

        ticked = [form for form, checked in self.ready.items() if checked.checkbox.value]
        if any(not form.is_file() or form.read_bytes() != self.ready[form].content for form in ticked):
            self.check()
            raise BadInput(say("A form has changed since it was checked. Look at it again, then issue."))
        if not ticked:
            raise BadInput(say("No form is ticked."))
        paragraphs = []
        stores: dict[Path, Store] = {}
        for outcome in run_jobs(ticked, Settings(), stores, reissue={}):
            paragraphs.append(self._outcome_html(outcome))
            self.issued.value = _styled(*paragraphs)
        for store in stores.values():
            with store.locked() as ledger:
                write_index(ledger, workbook_language(self.workbook, None))
        self._show_answer(self.check, self.handed_in)
        return "".join(paragraphs)

    def look_up(self) -> str:
        """Return a table of the newest records that match every term in the search box."""
        ledger = self.ledger
        terms = [folded(term) for term in self.search.value.split()]
        rows = []
        for entry in reversed(select_entries(ledger)):
            texts = _ledger_texts(ledger, entry)
            if all(_matches(term, [*texts, entry.job]) for term in terms):
                cells = [*map(escape, texts), self._document_links(ledger.folder / entry.record, entry.document)]
                rows.append("<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>")
            if len(rows) == _MOST_LISTED:
                break
        if not rows:
            return _paragraph(self.words.text("nothing_found"))
        header = "".join(f"<th>{self.words.name(key)}</th>" for key in _LEDGER_COLUMNS)
        table = f"<table><tr>{header}</tr>{''.join(rows)}</table>"
        if len(rows) == _MOST_LISTED:
            table += _paragraph(say("The newest {count} are shown.", count=len(rows)), "small")
        return table

    def explore(self) -> str:
        """Open the budget explorer at the foot of the page."""
        from provebook.explorer.panel import Panel

        self.explorer.children = [Panel(None, self.words).view]
        return ""

    def review(self) -> str:
        """Store a periodic review as of today, and return it with a link to its spreadsheet."""
        from provebook.batch.review import store_review

        self.ledger = load_ledger(self.workbook)
        report = store_review(self.workbook, {"as_of": datetime.date.today().isoformat(), "language": self.words.code})
        spreadsheet_link = self._link(report.with_suffix(".xlsx"), "review.xlsx")
        stored_as = escape(say("It is stored as {path}.", path=report.relative_to(self.workbook)))
        return f"<p>{spreadsheet_link}{stored_as}</p>" + _embedded(report.read_text("utf-8"), self._address(report))
