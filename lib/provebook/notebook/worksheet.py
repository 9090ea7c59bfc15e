"""This module has `Worksheet`, through which a metrologist's notebook reads its inputs and records its results."""

import datetime
import math
import os
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from IPython.display import display

from provebook.basis.errors import BadInput, quoted
from provebook.basis.messages import in_language, say
from provebook.inputs.jobs.loading import workbook_language
from provebook.inputs.jobs.workbook import lies_in_record, normalised_path
from provebook.inputs.parameters import path_parameter, refuse_unknown_parameters
from provebook.inputs.sheets.marks import sheet_doubts
from provebook.inputs.sheets.plausible import amount_and_unit
from provebook.inputs.sheets.tables import Table
from provebook.inputs.sheets.units import RELATIVE, convert
from provebook.regulations.common.validity import last_day
from provebook.reports.blocks import Block, Heading, Paragraph, TableBlock, fields
from provebook.reports.html import Shown
from provebook.reports.language import Language
from provebook.reports.numbers import compact_number
from provebook.reports.worksheet_report import caution_blocks, conclusion_blocks, stored_blocks, write_worksheet
from provebook.results.accessors import is_hypothetical, open_queries
from provebook.results.content import Relation, Results
from provebook.results.limits import holds
from provebook.results.worksheet import Criterion, NamedResult, Recorded, is_of_a_notebook
from provebook.uncertainty.rounding import round_result

from .own_tables import frame_block, own_table_frame, read_own_table
from .records import StoredAnalysis, VerificationResults
from .sources import Rows, Sources

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_JOB_ENDINGS = (".yaml", ".yml", ".xlsx", ".xlsm", ".xls", ".ods", ".et")
# This matches the header of a column that a notebook need not miss, such as 序号 or Remarks.
_NO_READING = re.compile(r"(?i)序号|次数|备注|说明|.*[员人]|no\.?|#|run|remarks?|notes?|comments?|operator")
_EXAMPLE_DATA = "data/example-"
_display: Any = display


class Worksheet:
    """The inputs and the results of a notebook that can be stored as a job.

    The calculation stays in the notebook's cells. A worksheet only reads tables and records, shows tables, and keeps
    the results and criteria that go into `results.json`. Every path is given from the workbook's folder.

    Parameters
    ----------
    title : str
        The report's title, in Chinese if an English one is given too.
    english_title : str, optional
        The title of an English report.
    language : str, optional
        `zh` or `en`. By default it is that of the workbook's `lab.yaml`.

    Attributes
    ----------
    language : str
        The report's language.
    date : datetime.date
        The day of the work.

    Examples
    --------
    >>> sheet = Worksheet("重复性", "Repeatability", "en")
    >>> readings = sheet.table("data/example-duties/repeatability-2026.csv", {"value": "%"})
    >>> len(readings)
    10
    >>> sheet.criterion("s", readings["value"].std(), "<=", 0.067, "%")
    True
    """

    def __init__(self, title: str, english_title: str = "", language: str = "") -> None:
        refuse_unknown_parameters()
        if language not in (None, "", "zh", "en"):
            raise BadInput(say("language: found '{language}', expected zh or en", language=language))
        self._sources = Sources()
        run = self._sources.recording
        self.language = language or workbook_language(self._sources.root, None)
        self.date = run.date if run else datetime.date.today()
        self._words = Language(self.language)
        self._title = self.text(title, english_title or title)
        self._subject = ""
        self._due: datetime.date | None = None
        self._is_specimen = False
        self._results: dict[str, NamedResult] = {}
        self._criteria: dict[str, Criterion] = {}
        self._cautions: list[str] = []
        self._blocks: list[Block] = []
        self._has_word_file = False
        if run:
            run.worksheet = self

    def text(self, chinese: str, english: str) -> str:
        """Return the one of two texts that is in the report's language.

        Parameters
        ----------
        chinese, english : str
            The same words in both languages.
        """
        return chinese if self.language == "zh" else english

    def table(self, path: str, columns: Mapping[str, str], optional: Collection[str] = ()) -> pd.DataFrame:
        """Read a CSV file or a spreadsheet, with the same care as a verification's table.

        A unit in a header or a cell is converted. A row that is hidden, struck through or doubtful becomes a caution
        at the top of the report.

        Parameters
        ----------
        path : str
            The file, such as `data/checks.csv` or `data/checks.xlsx#2026`.
        columns : dict
            Each column's name, with its unit, `"text"` or `"date"`. Other headers may follow the name, as in
            `{"value 测得值": "L"}`. Put `Δ` before the unit of a difference, as in `"Δ°C"`.
        optional : list of str
            The columns that the table may lack.

        Returns
        -------
        pandas.DataFrame
            The readings, indexed by their rows in the sheet.

        Raises
        ------
        BadInput
            If the file or a column is missing, or a cell cannot be read. The message names the cell.
        """
        table = read_own_table(self._sources.files(), path, columns, optional)
        self._note_doubts_about_table(table)
        self._is_specimen |= normalised_path(path).startswith(_EXAMPLE_DATA)
        return own_table_frame(table, columns)

    def _note_doubts_about_table(self, table: Table) -> None:
        words = self._words
        for doubt in sheet_doubts(table, [table]):
            query: Any = {"rule": doubt.rule, "what": "", "found": doubt.found, "expected": ""}
            query |= {"where": in_language(str(doubt.place), "en"), "place": doubt.place.stored()}
            self._cautions.append(words.labelled(words.place(query), words.query(query)))
        left_out = [str(table.label(row)) for row, _ in table.rejected]
        left_out += [str(label) for label, _ in table.listed.get("rows_doubtful", ())]
        for label, text in table.listed.get("rows_skipped", ()):
            if text[:1].isdigit():  # It starts with a date or a number, and so is no title and no mean.
                left_out.append(str(label))
        if left_out:
            self._cautions.append(words.text("rows_left_out", file=table.source, rows=", ".join(left_out)))
        # An optional column under another header, such as that of k, would otherwise give way to its default.
        if unused := [header for header in table.unused if not _NO_READING.fullmatch(header.strip())]:
            known = ", ".join(table.spec.by_name)
            self._cautions.append(
                words.text("columns_left_out", file=table.source, headers=", ".join(unused), known=known)
            )

    def record(self, name: str) -> VerificationResults:
        """Return the results of a stored verification, or calculate those of a job file.

        Parameters
        ----------
        name : str
            A job's name for its newest record, `NAME/001` for one revision, or a path such as `params/NAME.yaml`.

        Raises
        ------
        BadInput
            If there is no such record, or it is damaged or was withdrawn for error.
        """
        if name.casefold().endswith(_JOB_ENDINGS):
            return self._verification(name, "current", self._sources.calculated(name))
        (stored,) = self._sources.stored(f"record {name}")
        return self._verification(*stored)

    def history(self, serial: str) -> list[VerificationResults]:
        """Return the stored tests of one item, oldest first.

        They are those with a document that was neither superseded nor withdrawn for error. Specimens count only if
        the item has no real test.

        Parameters
        ----------
        serial : str
            The item's serial number, or the name of one of its jobs.

        Raises
        ------
        BadInput
            If there is no such test.
        """
        return [self._verification(*stored) for stored in self._sources.stored(f"history {serial}")]

    def _verification(self, name: str, status: str, results: Results) -> VerificationResults:
        if is_of_a_notebook(results):
            raise BadInput(say("{name}: is the record of a notebook, and no verification", name=name))
        self._note_record(name, status, results)
        if results["verdict"] == "invalid" or open_queries(results) or is_hypothetical(results):
            self._cautions.append(self._words.text("record_without_document", record=name))
        return VerificationResults(name, results, self.language)

    def _note_record(self, name: str, status: str, results: Any) -> None:
        if status == "void":
            raise BadInput(say("{name}: was withdrawn for error, so nothing may rest on it", name=name))
        if status != "current":
            self._cautions.append(self._words.labelled(name, self._words.name(f"status_{status}")))
        self._is_specimen |= bool(results["record"].get("specimen") or results.get("specimen"))

    def analysis(self, name: str, notebook: str = "") -> StoredAnalysis:
        """Return the record of another notebook job.

        Parameters
        ----------
        name : str
            That job's name, or `NAME/001` for one revision.
        notebook : str, optional
            The notebook that it must have run. A copy whose name contains this one also serves.

        Raises
        ------
        BadInput
            If there is no such record of a notebook, or it rests on a record that was withdrawn for error.
        """
        ((record, status, results),) = self._sources.stored(f"record {name}")
        stored = StoredAnalysis(record, results, self.language)
        if not is_of_a_notebook(results) or notebook not in stored.results["notebook"]:
            raise BadInput(say("{name}: is no record of the notebook {notebook}", name=name, notebook=notebook))
        self._note_record(record, status, results)
        for source in stored.results["records"]:
            source_status = self._sources.status(source)
            if source_status == "void":
                raise BadInput(
                    say("{name}: rests on {record}, which was withdrawn for error", name=name, record=source)
                )
            self._note_record(source, source_status, results)
        self._cautions += [self._words.labelled(record, caution) for caution in stored.results["cautions"]]
        return stored

    def set_up(
        self, name: str, item: Mapping[str, Any] | None = None, tables: Mapping[str, Rows] | None = None
    ) -> VerificationResults:
        """Return a set-up's equipment, or what the set-up would measure from assumed readings. Nothing is judged.

        Parameters
        ----------
        name : str
            The name of a file in `setups/`.
        item : dict, optional
            The keys of an assumed item, as a job writes them.
        tables : dict, optional
            By table, a list of rows. Each row is a dict of columns, in the units of the manual's page of columns.

        Raises
        ------
        BadInput
            If the set-up or the readings cannot be used.
        """
        results = self._sources.planned(name, self.date, item, tables or {})
        self._note_record(name, "current", results)
        return VerificationResults(name, results, self.language)

    def amount(self, written: str | float, unit: str, of: float | None = None) -> float:
        """Return a parameter such as `"50 mL"` or `"0.025 %"` as a number in this unit.

        Parameters
        ----------
        written : str or float
            The amount. Without a unit, it is taken in `unit`.
        unit : str
            The unit of the answer.
        of : float, optional
            Give it for a limit or an uncertainty: the value, in `unit`, that % or ppm refers to.

        Raises
        ------
        BadInput
            If the text is no amount of that kind.
        """
        try:
            value, own_unit = amount_and_unit(written if isinstance(written, str) else repr(float(written)))
            if own_unit in RELATIVE and unit not in RELATIVE and of is not None:
                return float(value * RELATIVE[own_unit] * abs(of))
            return float(convert(value, own_unit or unit, unit, difference=of is not None))
        except ValueError as error:
            raise BadInput(say("found {found}: {reason}", found=quoted(written), reason=error)) from None

    def require(self, condition: object, message: str) -> None:
        """Stop with a clear error, and store nothing, unless a condition holds.

        Parameters
        ----------
        condition : bool
            What the calculation needs, such as enough readings.
        message : str
            What is wrong otherwise, and where.

        Raises
        ------
        BadInput
            If the condition does not hold.
        """
        if not condition:
            raise BadInput(message)

    def about(self, subject: str, date: datetime.date | None = None, interval_months: int = 0) -> None:
        """Say what the analysis is about, when it was done, and when it is due again.

        Parameters
        ----------
        subject : str
            The standard or the set-up. The review follows each notebook and subject from year to year.
        date : datetime.date, optional
            The day of the latest data. A job's own `date` goes before it.
        interval_months : int
            For a periodic duty, the months until the next one.

        Raises
        ------
        BadInput
            If a periodic duty that is being stored has no date.
        """
        run = self._sources.recording
        self._subject = str(subject)
        if run and not run.is_date_stated and date is None and interval_months:
            raise BadInput(say("a periodic duty needs its day; give the job a `date`, or the table a column of dates"))
        if date is not None and not (run and run.is_date_stated):
            self.date = date
        self._due = last_day(self.date, int(interval_months)) if interval_months else None

    def result(self, name: str, label: str, value: float, unit: str = "", U: float | None = None) -> None:
        """Record a result.

        Parameters
        ----------
        name : str
            Its key in `results.json`.
        label : str
            Its words in the report.
        value : float
            Its value, in `unit`.
        unit : str
            Its unit.
        U : float, optional
            Its expanded uncertainty for k = 2, in `unit`.

        Raises
        ------
        BadInput
            If a number is not finite.
        """
        expanded = None if U is None else _finite(label, U)
        self._results[name] = NamedResult(label=label, value=_finite(label, value), unit=unit, U=expanded)

    def criterion(self, label: str, observed: float, relation: Relation, limit: float, unit: str = "") -> bool:
        """Record a criterion, and return whether it is met. The job fails if one is not, and the review lists it.

        Parameters
        ----------
        label : str
            Its words in the report. A second criterion needs other words.
        observed, limit : float
            The two unrounded numbers, in `unit`.
        relation : str
            How `observed` must lie to `limit`: `<=`, `<`, `>=` or `>`.
        unit : str
            Their unit.

        Raises
        ------
        BadInput
            If a number is not finite, or the relation is unknown.
        """
        if relation not in ("<=", "<", ">=", ">"):
            raise BadInput(say("{label}: the relation must be <=, <, >= or >", label=label))
        observed = _finite(label, observed)
        limit = _finite(label, limit)
        is_met = holds(observed, relation, limit)
        criterion = Criterion(label=label, observed=observed, relation=relation, limit=limit, unit=unit, met=is_met)
        # In JupyterLab a cell may be run again. In a job, a second criterion must never hide the first.
        key = f"{len(self._criteria)}" if self._sources.recording else label
        self._criteria[key] = criterion
        return is_met

    @staticmethod
    def figure(value: float, U: float | None = None) -> str:
        """Return a number as text, with three significant digits or to the last place of its uncertainty.

        Parameters
        ----------
        value : float
            The number.
        U : float, optional
            Its expanded uncertainty, of which two significant digits count.
        """
        return round_result(value, U)[0] if U else compact_number(value)

    def heading(self, text: str) -> None:
        """Show a heading, which also goes into the Word file.

        Parameters
        ----------
        text : str
            Its words.
        """
        self.show(Heading(text))

    def show(self, *parts: Any, widths: Sequence[float] = ()) -> None:
        """Show paragraphs and tables, which also go into the Word file.

        Parameters
        ----------
        *parts : str, dict or pandas.DataFrame
            A text is a paragraph, and a dict is a table of labels and values. A DataFrame is shown with sensible
            digits and without its index. What a record's `equipment` and similar methods return is taken too.
        widths : list of float, optional
            The relative widths of a DataFrame's columns.
        """
        blocks: list[Block] = []
        for part in parts:
            if isinstance(part, Heading | Paragraph | TableBlock):
                blocks.append(part)
            elif isinstance(part, pd.DataFrame):
                blocks.append(frame_block(part, widths))
            elif isinstance(part, Mapping):
                blocks.append(fields((str(label), str(value)) for label, value in part.items()))
            else:
                blocks += [Paragraph(line) for line in str(part).splitlines() if line.strip()]
        _display(Shown(*blocks, styled=not self._blocks))
        self._blocks += blocks

    def chart(self, draw: "Callable[[Axes], object]", x: str, y: str = "") -> None:
        """Show a chart in provebook's own look, with Chinese fonts. It goes into the report, but not into Word.

        Parameters
        ----------
        draw : callable
            A function that draws on matplotlib's axes.
        x, y : str
            The labels of the axes.
        """
        from provebook.reports.plots import plot

        _display(plot(draw, x, y))

    def recorded(self) -> Recorded:
        """Return everything that has been recorded, as the part of `results.json` that comes from the notebook."""
        return Recorded(
            title=self._title,
            language=self.language,
            subject=self._subject,
            date=self.date.isoformat(),
            due=self._due.isoformat() if self._due else None,
            specimen=self._is_specimen,
            results=self._results,
            criteria=list(self._criteria.values()),
            cautions=list(dict.fromkeys(self._cautions)),
            blocks=stored_blocks(self._blocks),
            word=self._has_word_file,
        )

    def save(self, folder: str | os.PathLike[str] | int | None = None, word: bool = False) -> None:
        """Show the results and the criteria, and write them into a folder. `provebook run` stores them in any case.

        Parameters
        ----------
        folder : path, optional
            Where `results.json` goes. With no folder, nothing is written.
        word : bool
            Whether to write `report.docx` too, from everything that was shown.
        """
        self._has_word_file = word
        recorded = self.recorded()
        _display(Shown(*caution_blocks(self._words, recorded), *conclusion_blocks(self._words, recorded), styled=True))
        path: Path | None = path_parameter("output_dir", folder)
        if path and lies_in_record(path):
            print(say("This is a stored record, which is never changed: nothing was written."))
        elif path:
            write_worksheet(path, recorded)


def _finite(label: str, value: float) -> float:
    number = float(value)
    if not math.isfinite(number):
        raise BadInput(say("{label}: is {value}, and not a finite number", label=label, value=number))
    return number
