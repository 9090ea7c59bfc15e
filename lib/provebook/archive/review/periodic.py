"""This module gives the periodic review of a workbook, as `notebooks/periodic_review.ipynb` shows it."""

import datetime
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from provebook.archive.ledger.event_log import Ledger
from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say, speaking
from provebook.inputs.jobs.fields import read_date
from provebook.inputs.jobs.workbook import workbook_of
from provebook.inputs.parameters import path_parameter, refuse_unknown_parameters
from provebook.inputs.sheets.text import folded
from provebook.reports.blocks import Block, Paragraph, TableBlock
from provebook.reports.html import Shown, Svg
from provebook.reports.language import Language
from provebook.reports.xlsx import plain_spreadsheet
from provebook.results.accessors import SOUND_VERDICTS

from .analyses import latest_of_each_duty, met_since, outdated_sources
from .attention import documents_not_replaced, records_on_superseded_standard, records_with_unusable_standard
from .charts import control_chart, traceability_diagrams
from .drift import DriftHistory, drift_histories
from .due import Duty, duties, duties_of_register, duties_of_set_ups
from .stored_tests import Archive, ItemKey, RecordProblem, StoredTest, UnpassedTest, by_item
from .tables import ReviewTables

if TYPE_CHECKING:
    import pandas as pd


def _link_to(outputs: Path) -> str:
    """Return the relative path to `outputs/` from the folder that the notebook runs in, or else an empty text.

    Under `provebook review`, that folder lies as deep as the folder of the stored page, so the path holds there too.
    """
    try:
        return Path(os.path.relpath(outputs)).as_posix()
    except ValueError:  # The two folders are on different drives.
        return ""


def _day_of_review(as_of: str | datetime.date | None) -> datetime.date:
    try:
        return read_date(as_of) if as_of else datetime.date.today()
    except ValueError as error:
        raise BadInput(say("{name}: found '{written}': {error}", name="as_of", written=as_of, error=error)) from None


def _contains(text: str, wanted: object) -> bool:
    """Tell whether a text passes a filter. A notebook's parameter may be a number or None, so any value is allowed."""
    return folded(str(wanted or "")) in folded(text)


def _choose_items(
    tests: list[StoredTest], procedure: str, serial: str, customer: str
) -> dict[ItemKey, list[StoredTest]]:
    """Return the tests of each item for which at least one test passes all three filters.

    An item keeps all its tests, or else a filter would make an old certificate look like the item's last.
    """

    def passes_filters(test: StoredTest) -> bool:
        return (
            _contains(test.summary["procedure"], procedure)
            and _contains(test.item["serial"], serial)
            and _contains(test.entry.customer, customer)
        )

    return {item: item_tests for item, item_tests in by_item(tests).items() if any(map(passes_filters, item_tests))}


def _first_certified_record(tests: list[StoredTest]) -> str:
    """Return the first of these records that certified its item, or an empty text if none did."""
    for test in tests:
        if test.valid_until and not test.is_withdrawn_for_error:
            return test.name
    return ""


class Review:
    """The periodic review of a workbook: what is due, what has failed, what drifts, and what needs attention.

    Superseded revisions, what-if jobs, damaged records and tests after `as_of` do not count. Each method that shows a
    section returns an object which a notebook displays. To get the numbers themselves, use `table`.

    Parameters
    ----------
    workbook : str or path
        The workbook's folder, or any path inside it.
    as_of : str or datetime.date, optional
        The day of the review, such as "2026-12-20". The default is today.
    horizon_days : int
        How many days ahead a duty counts as due soon.
    procedure, serial, customer : str
        Keep only the items that have a record whose procedure, serial number and customer contain these texts. Case
        and spacing are ignored. With `procedure` or `customer`, the register and the set-ups are left out.
    language : str
        The language of the tables and charts, which is "zh" or "en".

    Raises
    ------
    BadInput
        If `as_of` is not a date, or `workbook` is not a path.

    Examples
    --------
    >>> review = Review(".", as_of="2026-12-20", language="en")
    >>> list(review.table("attention").columns)
    ['record', 'state', 'detail']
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
        self._as_of = _day_of_review(as_of)
        root = workbook_of(path_parameter("workbook", workbook) or Path())
        self._horizon_days = int(horizon_days)
        self._words = Language(language or "zh")
        register_duties: list[Duty] = []
        with speaking(self._words.code):  # What is wrong with a record is printed on the page, in the page's language.
            archive = Archive(Ledger(root / "outputs", thorough=True))
            if not (procedure or customer):
                register_duties += duties_of_register(root, self._as_of, archive.damaged)
                register_duties += duties_of_set_ups(root, archive.damaged)
        self._ledger = archive.ledger
        self._damaged = archive.damaged
        self._tables = ReviewTables(self._words, _link_to(archive.ledger.folder))
        self._all_tests = [test for test in archive.tests if test.date <= self._as_of]
        self._tests_by_item = _choose_items(self._all_tests, procedure, serial, customer)

        self._analyses = []
        for analysis in archive.analyses:
            is_chosen = procedure in ("", analysis.entry.procedure, analysis.entry.kind) and not customer
            if is_chosen and analysis.date <= self._as_of and _contains(analysis.entry.serial, serial):
                self._analyses.append(analysis)

        self._duties: list[Duty] = []
        for analysis in latest_of_each_duty(self._analyses):
            self._duties.append(Duty(analysis.entry.serial, analysis.title, "periodic_duty", analysis.due, analysis))
        for item_tests in self._tests_by_item.values():
            self._duties += duties(item_tests, self._as_of)
        self._duties += [duty for duty in register_duties if _contains(duty.serial, serial)]
        self._duties.sort(key=lambda duty: duty.urgency(self._as_of, self._horizon_days))

        self._histories: list[DriftHistory] = []
        for item_tests in self._tests_by_item.values():
            self._histories += [history for history in drift_histories(item_tests) if len(history.tests) > 1]
        # Results that drift come first, and among them those that leave their limit soonest.
        self._histories.sort(key=lambda history: (not history.drifting, history.leaves_limit or datetime.date.max))

    def _unpassed_tests(self) -> Iterator[UnpassedTest]:
        """Yield each test that failed, is invalid or has an open query, unless it was withdrawn for error."""
        for item_tests in self._tests_by_item.values():
            for index, test in enumerate(item_tests):
                passed = test.verdict in SOUND_VERDICTS and not test.entry.queried
                if passed or test.is_withdrawn_for_error:
                    continue
                reasons = [self._words.query(query) for query in test.queries]
                reasons += [f"{finding['clause']} {self._words.finding(finding)}" for finding in test.breaches]
                yield UnpassedTest(test.entry, reasons, _first_certified_record(item_tests[index:]))
        for analysis in self._analyses:
            if analysis.not_met:
                yield UnpassedTest(analysis.entry, analysis.not_met, met_since(analysis, self._analyses))

    def _records_needing_attention(self) -> Iterator[RecordProblem]:
        """Yield the damaged records, and then the records that later events have put in doubt."""
        yield from self._damaged
        entries = []
        for item_tests in self._tests_by_item.values():
            entries += [test.entry for test in item_tests if not test.withdrawal]
        for item_tests in self._tests_by_item.values():
            for test in item_tests:
                if test.found_out_of_tolerance and test.entry.issued and not test.is_withdrawn_for_error:
                    detail = self._words.text("was_found_out", serial=test.item["serial"], date=test.date)
                    yield test.name, "found_out_of_tolerance", detail
        for entry, detail in records_with_unusable_standard(self._words, self._ledger, entries):
            yield entry.record, "overtaken", detail
        for entry, detail in documents_not_replaced(self._ledger, entries):
            yield entry.record, "unreplaced", detail
        for entry, detail in records_on_superseded_standard(self._words, self._ledger, entries):
            yield entry.record, "stale", detail
        yield from outdated_sources(self._ledger, self._analyses)

    def _attention_table(self) -> TableBlock:
        return self._tables.attention(self._records_needing_attention(), self._ledger.entries)

    def _show_nothing_found(self) -> Shown:
        return Shown(Paragraph(self._words.text("nothing_found")))

    def _show_table(self, grid: TableBlock) -> Shown:
        only_header = len(grid.rows) <= 1
        return self._show_nothing_found() if only_header else Shown(grid)

    def scope(self) -> Shown:
        """Show what the review covers.

        Returns
        -------
        Shown
            The day, the horizon, the number of records, and the head of the ledger, which is to be kept on paper.
        """
        count = sum(len(item_tests) for item_tests in self._tests_by_item.values())
        scope = self._words.text("review_scope", date=self._as_of, days=self._horizon_days, count=count)
        head = self._words.text("ledger_head", count=len(self._ledger.chain.heads), digest=self._ledger.chain.head)
        return Shown(Paragraph(scope), Paragraph(head, "small"), styled=True)

    def due(self) -> Shown:
        """Show what is overdue, or is due within the horizon.

        Returns
        -------
        Shown
            A table of duties, the most urgent first. It also has the items whose certificate was withdrawn, whose last
            test failed, or whose register file or set-up gives no date.
        """
        pressing = [duty for duty in self._duties if duty.state(self._as_of, self._horizon_days) != "in_force"]
        return self._show_table(self._tables.due(pressing, self._as_of, self._horizon_days))

    def failed(self) -> Shown:
        """Show the tests that failed, are invalid or have an open query.

        Returns
        -------
        Shown
            A table of tests, newest first, each with its reasons and the record that has passed since.
        """
        return self._show_table(self._tables.failed(self._unpassed_tests()))

    def drift(self) -> Shown:
        """Show the drift of each item that has been tested on more than one day.

        Returns
        -------
        Shown
            A table of the least-squares change per year and its U (k = 2), in the unit of the result. From three
            periods on, the table also gives the day on which the fitted line leaves its limit.
        """
        return self._show_table(self._tables.drift(self._histories))

    def histories(self) -> Shown:
        """Show the history of each item that has more than one period.

        Returns
        -------
        Shown
            For each followed result, a control chart and a table of its value, U and E_n in each period.
        """
        if not self._histories:
            return self._show_nothing_found()
        parts: list[Block | Svg] = []
        for history in self._histories:
            parts.append(control_chart(self._words, history))
            parts.append(self._tables.periods([history]))
        return Shown(*parts)

    def damaged(self) -> Shown:
        """Show the records that need attention.

        Returns
        -------
        Shown
            A table of the records that are damaged or out of place, the documents whose standard proved unfit
            afterwards, those that were superseded with no replacement, and the records that rest on a superseded one.
        """
        return self._show_table(self._attention_table())

    def chain(self) -> Shown:
        """Show the laboratory's traceability.

        Returns
        -------
        Shown
            Diagrams of each item by its latest valid test, under the standards that it was verified against.
        """
        diagrams = traceability_diagrams(self._words, self._all_tests, self._tests_by_item)
        return Shown(*diagrams) if diagrams else self._show_nothing_found()

    def table(self, name: str) -> "pd.DataFrame":
        """Return one of the review's tables as data.

        Parameters
        ----------
        name : str
            One of "due", "failed", "drift", "history" and "attention". The table "due" also has what is not yet due.

        Returns
        -------
        pandas.DataFrame
            The table with unrounded numbers, dates as dates, and states as keys that are the same in every language.

        Raises
        ------
        BadInput
            If there is no table of that name.
        """
        from . import frames

        tables = {
            "due": lambda: frames.due_frame(self._duties, self._as_of, self._horizon_days),
            "failed": lambda: frames.failed_frame(self._unpassed_tests()),
            "drift": lambda: frames.drift_frame(self._histories),
            "history": lambda: frames.history_frame(self._histories),
            "attention": lambda: frames.attention_frame(self._records_needing_attention()),
        }
        if name not in tables:
            raise BadInput(say("no table '{name}'{hint}", name=name, hint=suggestion(name, tables)))
        return tables[name]()

    def save(self, folder: str | os.PathLike[str] | int | None) -> None:
        """Write the review's tables into `review.xlsx`, one to a sheet.

        Parameters
        ----------
        folder : str, path, int or None
            The folder for the file, which is made if it does not exist. A whole number is taken as a folder's name.
            With None or an empty text, nothing is written.

        Raises
        ------
        BadInput
            If `folder` is not a path.
        """
        path = path_parameter("output_dir", folder)
        if path is None:
            return
        grids = {
            "due": self._tables.due(self._duties, self._as_of, self._horizon_days),
            "failed": self._tables.failed(self._unpassed_tests()),
            "drift": self._tables.drift(self._histories),
            "history": self._tables.periods(self._histories),
            "damaged": self._attention_table(),
        }
        path.mkdir(parents=True, exist_ok=True)
        sheets = [(self._words.name(f"sheet_{name}"), grid) for name, grid in grids.items()]
        (path / "review.xlsx").write_bytes(plain_spreadsheet(self._as_of, sheets))
