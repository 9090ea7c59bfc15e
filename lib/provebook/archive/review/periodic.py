"""The periodic review of a workbook, as `notebooks/periodic_review.ipynb` shows it."""

import datetime
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from provebook.analysis.assembly import set_limits
from provebook.archive.ledger.entries import Entry
from provebook.archive.ledger.event_log import Ledger
from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say, speaking
from provebook.inputs.jobs.fields import read_date
from provebook.inputs.jobs.workbook import workbook_of
from provebook.inputs.parameters import path_parameter, refuse_unknown_parameters
from provebook.inputs.sheets.text import folded
from provebook.reports import traceability
from provebook.reports.blocks import Block, Cell, Paragraph, TableBlock, number, table
from provebook.reports.html import Shown, Svg
from provebook.reports.language import Language
from provebook.reports.numbers import unit_text, value_text
from provebook.reports.plots import AMBER, BLUE, RED, axis_label
from provebook.reports.svg_chart import SvgChart, axis_span, ticks
from provebook.reports.xlsx import plain_workbook
from provebook.uncertainty.rounding import round_half_even, round_result, significant

from .attention import documents_not_replaced, records_on_superseded_standard, records_with_unusable_standard
from .drift import YEAR, DriftHistory, drift_histories
from .due import duties, duties_of_register
from .stored_tests import Archive, StoredTest, by_item

if TYPE_CHECKING:
    import pandas as pd

_STATE_STYLE = {
    "overdue": "fail",
    "withdrawn": "fail",
    "failed_last": "fail",
    "due_soon": "warning",
    "undated": "warning",
    "in_force": "pass",
}
_NAMED = "record document_number customer"


def _link_to(outputs: Path) -> str:
    """From the folder that the notebook runs in, which for `provebook review` is as deep as the stored page's."""
    try:
        return Path(os.path.relpath(outputs)).as_posix()
    except ValueError:  # on another drive
        return ""


class Review:
    """The state of a workbook on the day `as_of` (default today).

    `procedure`, `serial` and `customer` keep only the records that contain that text.
    """

    def __init__(
        self,
        workbook: str | os.PathLike[str] = ".",
        as_of: str | datetime.date | None = None,
        horizon_days: int = 90,
        *,
        procedure: str = "",
        serial: str = "",
        customer: str = "",
        language: str = "zh",
    ) -> None:
        refuse_unknown_parameters()
        try:
            self._as_of = read_date(as_of) if as_of else datetime.date.today()
        except ValueError as error:
            raise BadInput(
                say("{name}: found '{written}': {error}", name="as_of", written=as_of, error=error)
            ) from None
        root = workbook_of(path_parameter("workbook", workbook) or Path())
        self._horizon, self._words = int(horizon_days), Language(language or "zh")
        with speaking(self._words.code):  # what is wrong with a record goes onto the page
            archive = Archive(Ledger(root / "outputs", thorough=True))
            register = [] if procedure or customer else [*duties_of_register(root, self._as_of, archive.damaged)]
        self._ledger, self._links = archive.ledger, _link_to(archive.ledger.folder)
        self._all = [each for each in archive.tests if each.date <= self._as_of]

        def wanted(test: StoredTest) -> bool:
            pairs = (
                (procedure, test.summary["procedure"]),
                (serial, test.item["serial"]),
                (customer, test.entry.customer),
            )
            return all(folded(str(part or "")) in folded(whole) for part, whole in pairs)

        # An item is kept with its whole history, or a filter would make an old certificate look like its last.
        self._items = {key: history for key, history in by_item(self._all).items() if any(map(wanted, history))}
        self._damaged = archive.damaged
        self._duties = [duty for history in self._items.values() for duty in duties(history, self._as_of)]
        self._duties += [each for each in register if folded(str(serial or "")) in folded(each.serial)]
        self._duties.sort(key=lambda each: each.urgency(self._as_of, self._horizon))
        self._histories = [
            found for history in self._items.values() for found in drift_histories(history) if len(found.tests) > 1
        ]
        self._histories.sort(key=lambda each: (not each.drifting, each.leaves_limit or datetime.date.max))

    def _table(self, keys: str, rows: list[list[Cell]], *widths: float) -> TableBlock:
        return table([self._words.known(key) for key in keys.split()], rows, widths)

    def _named(self, entry: Entry) -> list[Cell]:
        """Under `_NAMED`."""
        link = f"{self._links}/{entry.record}/report.html" if self._links else ""
        return [Cell(entry.record, link=link), Cell(entry.number), Cell(entry.customer)]

    def _shown(self, grid: TableBlock) -> Block:
        return grid if len(grid.rows) > 1 else Paragraph(self._words.text("nothing_found"))

    def _due(self, everything: bool) -> TableBlock:
        words, when, rows = self._words, (self._as_of, self._horizon), []
        for duty in self._duties:
            if (state := duty.state(*when)) != "in_force" or everything:
                dates = [
                    Cell(str(duty.date or ""), "centre"),
                    number(str((duty.date - self._as_of).days) if duty.date else ""),
                ]
                names = [Cell(duty.serial), Cell(words.known(duty.kind)), Cell(words.name(duty.what))]
                source = (
                    [Cell(duty.source), Cell(), Cell()]
                    if isinstance(duty.source, str)
                    else self._named(duty.source.entry)
                )
                rows.append([*names, *dates, Cell(words.name(state), _STATE_STYLE[state]), *source])
        widths = (1.3, 2.2, 1.6, 1.4, 0.8, 1.6, 3, 2.1, 1.8)
        return self._table(f"identifier type what due_date days_left state {_NAMED}", rows, *widths)

    def _unpassed(self) -> Iterator[tuple[StoredTest, list[str], str]]:
        """Each failed, invalid or queried test, with its reasons and the record that has passed since."""
        for history in self._items.values():
            for test in history:
                if (test.verdict != "pass" or test.entry.queried) and not test.is_withdrawn_for_error:
                    passed = (
                        e.name
                        for e in history
                        if e.date >= test.date and e.valid_until and not e.is_withdrawn_for_error
                    )
                    reasons = [self._words.query(each) for each in test.queries]
                    reasons += [f"{each['clause']} {self._words.finding(each)}" for each in test.breaches]
                    yield test, reasons, next(passed, "")

    def _failed(self) -> TableBlock:
        words, rows = self._words, []
        for test, reasons, later in self._unpassed():
            record, *named = self._named(test.entry)
            shown = test.entry.shown_verdict
            verdict = Cell(words.name(shown), "warning" if shown == "queried" else shown)
            said = "\n".join([*reasons[:3], "…"] if len(reasons) > 3 else reasons)
            rows.append(
                [Cell(str(test.date), "centre"), Cell(test.item["serial"]), record]
                + [verdict, Cell(said), Cell(later or "—"), *named]
            )
        keys = "date serial record conclusion reason followed_by document_number customer"
        return self._table(keys, sorted(rows, reverse=True), 1.4, 1.3, 2.2, 1, 4.4, 2, 2.1, 1.8)

    def _quantity(self, history: DriftHistory) -> str:
        part, _, name = history.quantity.rpartition(".")
        if followed := history.tests[0].followed.quantity:
            part, name = history.quantity, followed
        return f"{part} · {self._words.name(name)}" if part else self._words.name(name)

    def _drift(self) -> TableBlock:
        words, rows = self._words, []
        for each in (each for each in self._histories if each.drift):
            assert each.drift
            last, leaves = each.tests[-1], each.leaves_limit
            rate, expanded = (
                round_result(each.drift[0], 2 * each.drift[1]) if each.drift[1] else (significant(each.drift[0]), "")
            )
            state = each.state
            rows.append(
                [
                    Cell(last.item["serial"]),
                    Cell(self._quantity(each)),
                    number(str(len(each.tests))),
                    number(rate),
                    number(expanded),
                ]
                + [Cell(unit_text(each.observed[0].unit), "centre"), Cell(str(leaves or "—"), "centre")]
                + [Cell(words.name(state), {"before_expiry": "fail", "steady": "pass"}.get(state, "warning"))]
                + self._named(last.entry)
            )
        widths = (1.3, 2.2, 0.8, 1.2, 1.4, 0.6, 1.5, 2.2, 2.4, 2.1, 1.6)
        return self._table(f"serial result periods drift_rate drift_U unit leaves_limit state {_NAMED}", rows, *widths)

    def _history(self, chosen: list[DriftHistory]) -> TableBlock:
        rows = []
        for each in chosen:
            for test, found, expanded, en in zip(
                each.tests, each.observed, each.expanded, each.normalised_errors, strict=True
            ):
                value = value_text(
                    set_limits({"value": found.value, "unit": found.unit, "U": expanded}, each.lower, each.upper)
                )
                agreement = number("" if en is None else round_half_even(en, 2))
                rows.append(
                    [
                        Cell(test.item["serial"]),
                        Cell(self._quantity(each)),
                        Cell(str(test.date), "centre"),
                        self._named(test.entry)[0],
                        number(value),
                    ]
                    + [
                        number(significant(expanded) if expanded else ""),
                        Cell(unit_text(found.unit), "centre"),
                        agreement,
                        *self._named(test.entry)[1:],
                    ]
                )
        keys = "serial result date record value uncertainty unit normalised_error document_number customer"
        return self._table(keys, rows, 1.3, 2.2, 1.4, 2.6, 1.2, 1.3, 0.6, 1.2, 2.1, 1.6)

    def _control_chart(self, history: DriftHistory) -> Svg:
        words, dates = self._words, [each.date for each in history.tests]
        years = [2000 + (each - datetime.date(2000, 1, 1)).days / YEAR for each in dates]

        end = max(history.leaves_limit or dates[-1], dates[-1]) if history.drifting else dates[-1]
        line = (years[0], history.fitted(dates[0])), (years[-1] + (end - dates[-1]).days / YEAR, history.fitted(end))
        limits = [each for each in (history.lower, history.upper) if each is not None]
        bars = [(each.value, U) for each, U in zip(history.observed, history.expanded, strict=True)]
        first, last = int(years[0]), int(line[1][0]) + 1
        across = axis_span([first, last])
        up = axis_span([*limits, *(y for _, y in line), *(value + side * U for value, U in bars for side in (-1, 1))])
        title = words.text("history_of", item=history.tests[-1].item["serial"], result=self._quantity(history))
        sketch = SvgChart(across, up, title, height=2.5)
        for limit in limits:
            sketch.line((across[0], limit), (across[1], limit), RED, words.text("limits_line"))
        sketch.line(*line, AMBER, words.text("drift_line"), dashed=True)
        for year, (value, expanded) in zip(years, bars, strict=True):
            sketch.error_bar(year, value, expanded, BLUE)
        sketch.x_axis("", {year: str(year) for year in range(first, last + 1, 1 + (last - first) // 11)})
        sketch.y_axis(axis_label(words.name("value"), history.observed[0].unit), ticks(up, 6))
        return sketch.svg()

    def _doubts(self) -> Iterator[tuple[str, str, str]]:
        """Damaged records, and issued documents that no longer stand on firm ground: record, state and detail."""
        words, ledger = self._words, self._ledger
        yield from self._damaged
        chosen = [each.entry for history in self._items.values() for each in history if not each.withdrawal]
        doubts = {
            "overtaken": records_with_unusable_standard(words, ledger, chosen),
            "unreplaced": documents_not_replaced(ledger, chosen),
            "stale": records_on_superseded_standard(words, ledger, chosen),
        }
        yield from ((entry.record, kind, detail) for kind, found in doubts.items() for entry, detail in found)

    def _attention(self) -> TableBlock:
        entries, rows = self._ledger.entries, []
        for name, kind, detail in self._doubts():
            record, *named = self._named(entries[name]) if name in entries else [Cell(name), Cell(), Cell()]
            state = Cell(self._words.name(kind), "warning" if kind == "stale" else "fail")
            rows.append([record, state, Cell(detail), *named])
        return self._table("record state detail document_number customer", rows, 2.6, 2.6, 5, 2.1, 1.8)

    def scope(self) -> Shown:
        count = sum(map(len, self._items.values()))
        scope = self._words.text("review_scope", date=self._as_of, days=self._horizon, count=count)
        head = self._words.text("ledger_head", count=len(self._ledger.chain.heads), digest=self._ledger.chain.head)
        return Shown(Paragraph(scope), Paragraph(head, "small"), styled=True)

    def due(self) -> Shown:
        """What is overdue or due within the horizon."""
        return Shown(self._shown(self._due(everything=False)))

    def failed(self) -> Shown:
        return Shown(self._shown(self._failed()))

    def drift(self) -> Shown:
        return Shown(self._shown(self._drift()))

    def histories(self) -> Shown:
        """A control chart and a table for each item that has more than one period."""
        parts: list[Block | Svg] = []
        for each in self._histories:
            parts += [self._control_chart(each), self._history([each])]
        return Shown(*(parts or [Paragraph(self._words.text("nothing_found"))]))

    def damaged(self) -> Shown:
        return Shown(self._shown(self._attention()))

    def chain(self) -> Shown:
        """Each item by its latest valid test, under the standards that it was verified against."""
        items = by_item(self._all)
        latest = {
            key: next((each for each in reversed(h) if each.entry.issued and each.observed), h[-1])
            for key, h in items.items()
        }
        item_of = {each.name: key for key, history in items.items() for each in history}
        links: dict[str, traceability.Link] = {}
        waiting = sorted(self._items)
        while waiting:
            if str(key := waiting.pop()) not in links:
                above = [item_of[each] for each in latest[key].standards.values() if each in item_of]
                outside = traceability.add_outside(self._words, latest[key].summary, links)
                links[str(key)] = traceability.verified_link(
                    self._words, latest[key].summary, latest[key].family, [*map(str, above), *outside]
                )
                if latest[key].withdrawal or latest[key].queries:
                    said = self._words.name("withdrawn" if latest[key].withdrawal else "query_open")
                    box = links[str(key)]
                    links[str(key)] = box._replace(
                        lines=[box.lines[0], f"{latest[key].entry.number} {said}"], state="fail"
                    )
                waiting += above
        diagrams = traceability.laboratory_diagrams(self._words, links)
        return Shown(*diagrams) if diagrams else Shown(Paragraph(self._words.text("nothing_found")))

    def table(self, name: str) -> "pd.DataFrame":
        """`due`, `failed`, `drift`, `history` or `attention` as a DataFrame. `due` has what is not yet due, too."""
        from . import frames

        tables = {
            "due": lambda: frames.due_frame(self._duties, self._as_of, self._horizon),
            "failed": lambda: frames.failed_frame(self._unpassed()),
            "drift": lambda: frames.drift_frame(self._histories),
            "history": lambda: frames.history_frame(self._histories),
            "attention": lambda: frames.attention_frame(self._doubts()),
        }
        if name not in tables:
            raise BadInput(say("no table '{name}'{hint}", name=name, hint=suggestion(name, tables)))
        return tables[name]()

    def save(self, folder: str | os.PathLike[str] | int | None) -> None:
        """Write `review.xlsx` into `folder`. With no folder, write nothing."""
        if path := path_parameter("output_dir", folder):
            grids = {"due": self._due(everything=True), "failed": self._failed(), "drift": self._drift()}
            grids |= {"history": self._history(self._histories), "damaged": self._attention()}
            path.mkdir(parents=True, exist_ok=True)
            sheets = ((self._words.name(f"sheet_{name}"), grid) for name, grid in grids.items())
            (path / "review.xlsx").write_bytes(plain_workbook(self._as_of, sheets))
