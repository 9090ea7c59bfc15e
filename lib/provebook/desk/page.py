"""The front page's widgets. They only call what the commands call, and show what it says."""

import datetime
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import ipywidgets as widgets

from provebook.analysis.phrases import phrases_of
from provebook.archive.ledger.entries import Entry
from provebook.archive.ledger.event_log import Ledger
from provebook.archive.ledger.listing import select_entries
from provebook.archive.records.preview import Preview, preview
from provebook.archive.records.status_text import number_of, remarks, state_word
from provebook.archive.records.store import Store, load_ledger
from provebook.authoring.forms import known_set_ups, new_forms
from provebook.basis.errors import BadInput, quoted, suggestion
from provebook.basis.messages import say, user_language
from provebook.inputs.jobs.job_files import possible_job_files, why_passed_over
from provebook.inputs.jobs.loading import workbook_language
from provebook.inputs.jobs.set_up import read_set_up, set_up_path
from provebook.inputs.jobs.workbook import Files, packaged_workbook
from provebook.inputs.sheets.text import folded
from provebook.reports.html import style_sheet
from provebook.reports.language import Language
from provebook.results.accessors import open_queries, shown_verdict

from . import inbox

_MOST_LISTED = 30
_STYLE = """<style>
.desk { max-width: 1100px; margin: 0 auto; }
.desk h2 { font-size: 1.25em; margin: 1.1em 0 .2em; border-bottom: 2px solid #24568f; }
.desk a { color: #24568f; text-decoration: underline; margin-right: .7em; }
.desk .widget-html-content { line-height: 1.55; font-size: 14px; }
.desk .pass { color: #17663a; } .desk .fail, .desk .invalid { color: #a51d1d; } .desk .queried { color: #8a5a00; }
.desk code { font-size: 1.1em; font-weight: 600; user-select: all; }
</style>"""


def _line(text: str, style: str = "text") -> str:
    return f'<p class="{style}">{escape(text)}</p>'


def _html(*parts: str) -> str:
    return f'<div class="provebook tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _lines_of(box: Any) -> list[str]:
    return [each.strip() for each in box.value.splitlines() if each.strip()]


def _findings(found: Preview) -> Iterator[str]:
    words = phrases_of(found.results)
    yield from (_line(words.labelled(name, text)) for name, text in words.headline() if text)
    for outcome, style in (("fail", "alert"), ("invalid", "alert"), ("warning", "small")):
        yield from (_line(f"[{words.name(outcome)}] {each}", style) for each in words.findings(outcome))
    for each in open_queries(found.results):
        said = escape(words.labelled(words.place(each), each["message"]))
        code = escape(say("Query's code"))
        yield f'<p class="queried">{said} {code} <code>{each["name"][-6:]}</code></p>'
    if open_queries(found.results):
        how = say(
            "On the form, correct the cell, or give the run a reason for rejection, or write the code and your "
            "reason under Confirmation of queries. Then hand it in again."
        )
        yield _line(how, "small")
    yield from (_line(each, "alert") for each in found.cautions)
    if found.replaces:
        yield _line(say("Issuing it replaces {number}.", number=number_of(found.replaces)), "alert")


def _set_ups(workbook: Path) -> Iterator[tuple[str, str]]:
    """Each under the name of its measurement standard too, which is what a verifier knows it by."""
    names = known_set_ups(workbook)
    for name in [each for each in names if not each.startswith("example-")] or names:
        label, home = name, workbook if (workbook / set_up_path(name)).exists() else packaged_workbook()
        with suppress(BadInput, LookupError, TypeError):  # what is wrong with it is told when it is used
            label = f"{read_set_up(Files(home, ''), name).data['measurement_standard']['name']} · {name}"
        yield label, name


class FrontPage:
    def __init__(self, workbook: Path) -> None:
        self.workbook, self.words = workbook, Language(user_language())
        self.ready: dict[Path, tuple[Any, bytes]] = {}  # each with its tick, and as it was when it was checked
        wide = {"style": {"description_width": "initial"}, "layout": {"width": "25em"}}
        self.set_up = widgets.Dropdown(description=say("Set-up"), options=list(_set_ups(workbook)), **wide)
        self.names = widgets.Textarea(placeholder=say("Names of the new forms, one to a line"), rows=3, **wide)
        earlier = say("Optional: for each, last period's serial or certificate number")
        self.previous = widgets.Textarea(placeholder=earlier, rows=3, **wide)
        self.like = widgets.Text(placeholder=say("Optional: a form with the same customer and model"), **wide)
        self.explorer = widgets.VBox()
        self.upload = widgets.FileUpload(description=say("Hand in forms"), multiple=True, layout={"width": "12em"})
        self.search = widgets.Text(placeholder=self.words.text("ledger_search"), layout={"width": "40em"})
        self.drawn, self.handed_in, self.issued, self.found, self.reviewed = (widgets.HTML() for _ in range(5))
        self.forms = widgets.VBox()
        self.upload.observe(lambda change: self._guarded(self.hand_in, self.handed_in), "value")
        self.search.observe(lambda change: self._guarded(self.look_up, self.found), "value")
        self.view = widgets.VBox(
            [
                widgets.HTML(f"{style_sheet()}{_STYLE}<h2>1 {say('Get a blank form')}</h2>"),
                widgets.HBox(
                    [widgets.VBox([self.set_up, self.like]), self.names, self.previous],
                    layout={"flex_flow": "row wrap"},
                ),
                self._button(say("Make the forms"), self.draw, self.drawn),
                self.drawn,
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
        self._guarded(self.check, self.handed_in)

    def _button(self, text: str, action: Callable[[], str], answer: Any) -> Any:
        button = widgets.Button(description=text, button_style="primary", layout={"width": "14em"})
        button.on_click(lambda clicked: self._guarded(action, answer, say("Working…")))
        return button

    def _guarded(self, action: Callable[[], str], answer: Any, meanwhile: str = "") -> None:
        """ipywidgets would send a callback's error to a log that nobody has open."""
        if meanwhile:
            answer.value = _html(_line(meanwhile, "small"))
        try:
            answer.value = _html(action())
        except Exception as error:
            said = str(error) if isinstance(error, BadInput) else f"{type(error).__name__}: {error}"
            answer.value = _html(_line(said, "alert"))

    def _link(self, path: Path, text: str) -> str:
        place = path.relative_to(self.workbook)
        address = f"{os.environ.get('VOILA_BASE_URL', '/')}files/{quote(place.as_posix())}"
        return f'<a href="{address}" target="_blank">{escape(text)}</a>'

    def _documents(self, record: Path) -> str:
        named = {f"{each}.pdf": self.words.text(each) for each in ("certificate", "notice")}
        named |= {"record.pdf": self.words.name("record"), "report.html": self.words.name("report_page")}
        return "".join(self._link(record / name, text) for name, text in named.items() if (record / name).is_file())

    def draw(self) -> str:
        if not (names := _lines_of(self.names)):
            raise BadInput(say("Give each new form a name, such as the item's serial number and the year."))
        language, like = workbook_language(self.workbook, None), None
        if named := self.like.value.strip():
            jobs = {each.stem: each for each in possible_job_files(self.workbook / "params")}
            if (like := jobs.get(named)) is None:
                raise BadInput(
                    say("no form {found} in params/{hint}", found=quoted(named), hint=suggestion(named, jobs))
                )
        forms = new_forms(self.workbook, self.set_up.value, names, language, _lines_of(self.previous), like)
        self.names.value = self.previous.value = ""
        self._guarded(self.check, self.handed_in)
        where = say(
            "Download them, or fill them in where they are: {folder}", folder=Path(self.workbook.name, "params")
        )
        return "".join(self._link(each, each.name) for each in forms) + _line(where, "small")

    def hand_in(self) -> str:
        refused = []
        for each in self.upload.value:
            try:
                inbox.hand_in(self.workbook, each["name"], bytes(each["content"]))
            except BadInput as error:
                refused.append(_line(str(error), "alert"))
        return "".join(refused) + self.check()

    def _row(self, form: Path) -> Any:
        name, tick = self._link(form, form.stem), widgets.Checkbox(indent=False, disabled=True, layout={"width": "2em"})
        if reason := why_passed_over(form):
            return widgets.HBox([tick, widgets.HTML(_html(f'<p class="small">{name}{escape(reason)}</p>'))])
        try:
            content, found = form.read_bytes(), preview(form, self.words.code)
        except BadInput as error:
            body = f'<p>{name}<b class="fail">{state_word("bad input")}</b></p>{_line(str(error), "alert")}'
        else:
            results, verdict = found.results, shown_verdict(found.results)
            if found.stored and verdict != "queried":
                return None
            about = escape(f"{results['item']['serial']}  {results['record'].get('customer', '')}  {results['date']}")
            conclusion = escape(phrases_of(results).conclusion())
            body = f'<p>{name}<b class="{verdict}">{conclusion}</b>  {about}</p>{"".join(_findings(found))}'
            if verdict != "queried":  # what is invalid, amends or draws a caution is stored only on purpose
                tick.disabled, tick.value = False, verdict != "invalid" and not (found.replaces or found.cautions)
                self.ready[form] = tick, content
        return widgets.HBox(
            [tick, widgets.HTML(_html(body), layout={"flex": "1"})], layout={"border_top": "1px solid #c9d0d9"}
        )

    def check(self) -> str:
        self.ready, self.ledger = {}, load_ledger(self.workbook)
        self.forms.children = list(filter(None, map(self._row, inbox.open_forms(self.workbook, self.ledger))))
        self._guarded(self.look_up, self.found)
        return "" if self.forms.children else _line(say("No form is waiting."), "small")

    def issue(self) -> str:
        from provebook.archive.records.index import write_index
        from provebook.batch.pools import Settings
        from provebook.batch.run import run_jobs

        ticked = {form: content for form, (tick, content) in self.ready.items() if tick.value}
        if any(not form.is_file() or form.read_bytes() != content for form, content in ticked.items()):
            self.check()
            raise BadInput(say("A form has changed since it was checked. Look at it again, then issue."))
        if not ticked:
            raise BadInput(say("No form is ticked."))
        said, stores = [], dict[Path, Store]()
        for outcome in run_jobs(list(ticked), Settings(), stores, {}):
            if outcome.record and outcome.results:
                verdict = shown_verdict(outcome.results)
                text = escape("  ".join(remarks(outcome.results, outcome.state, outcome.since)))
                head = f'{escape(outcome.job.stem)} <b class="{verdict}">{state_word(verdict)}</b>'
                said.append(f"<p>{head}  {self._documents(outcome.record)}{text}</p>")
            else:
                said.append(_line(outcome.message, "alert"))
            self.issued.value = _html(*said)
        for store in stores.values():
            with store.locked() as ledger:
                write_index(ledger, workbook_language(self.workbook, None))
        self._guarded(self.check, self.handed_in)
        return "".join(said)

    def _entry(self, ledger: Ledger, entry: Entry) -> list[str]:
        verdict = "what-if" if entry.what_if else entry.shown_verdict
        status = state_word(ledger.status(entry.record))
        return [entry.date, entry.number, entry.serial, entry.customer, state_word(verdict), status, entry.valid_until]

    def look_up(self) -> str:
        ledger, parts = self.ledger, list(map(folded, self.search.value.split()))
        rows = []
        for entry in reversed(select_entries(ledger)):
            texts = self._entry(ledger, entry)
            if all(any(part in folded(text) and f"不{part}" != text for text in (*texts, entry.job)) for part in parts):
                cells = [*map(escape, texts), self._documents(ledger.folder / entry.record)]
                rows.append("<tr>" + "".join(f"<td>{each}</td>" for each in cells) + "</tr>")
            if len(rows) == _MOST_LISTED:
                break
        keys = ("date", "document_number", "serial", "customer", "conclusion", "status", "valid_until", "files")
        header = "".join(f"<th>{self.words.name(key)}</th>" for key in keys)
        more = (
            _line(say("The newest {count} are shown.", count=len(rows)), "small") if len(rows) == _MOST_LISTED else ""
        )
        return (
            f"<table><tr>{header}</tr>{''.join(rows)}</table>{more}"
            if rows
            else _line(self.words.text("nothing_found"))
        )

    def explore(self) -> str:
        from provebook.explorer.panel import Panel

        self.explorer.children = [Panel(None, self.words).view]
        return ""

    def review(self) -> str:
        from provebook.batch.review import store_review

        self.ledger = load_ledger(self.workbook)
        report = store_review(self.workbook, {"as_of": datetime.date.today().isoformat(), "language": self.words.code})
        return self._link(report, self.words.text("review")) + self._link(report.with_suffix(".xlsx"), "review.xlsx")
