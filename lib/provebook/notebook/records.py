"""This module has what a `Worksheet` hands to a notebook: a verification's results, and another notebook's."""

import ast
import datetime
import math
import re
from typing import cast

import pandas as pd

from provebook.analysis.phrases import phrases_of
from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say
from provebook.inputs.jobs.approval import approved_spans
from provebook.reports.blocks import Block, Paragraph, TableBlock, fields
from provebook.reports.formulas import equation_named, formula_of, symbol_text
from provebook.reports.language import Language, capitalised
from provebook.reports.tables import equipment_table
from provebook.reports.worked_formulas import source_text
from provebook.reports.worksheet_report import conclusion_blocks, restored_blocks
from provebook.results.accessors import results_by_path
from provebook.results.content import Results, StoredResult
from provebook.results.worksheet import NotebookResults
from provebook.uncertainty.number import Number
from provebook.uncertainty.propagation import FirstOrder
from provebook.uncertainty.shared_errors import with_shared_errors
from provebook.uncertainty.stored_results import from_record

# This matches a name in Python's source that is no function's, such as `beta_w`.
_SYMBOL = re.compile(r"\b[A-Za-z]\w*\b(?!\()")
# This matches what a sum runs over, as in `((q_j for q_j in q))`. It is always all the readings.
_SERIES = re.compile(r"\(\((.+?) for \S+ in \w+\)\)")
_OPERATORS = {" ** ": "^", " * ": "·", " / ": "/", " - ": " − ", "sqrt(": "√(", "sum(": "Σ(", "largest(": "max("}


class VerificationResults:
    """The results of a verification, as `Worksheet.record`, `Worksheet.history` and `Worksheet.set_up` return them.

    Parameters
    ----------
    name : str
        The record as `NAME/001`, or the job's file or the set-up.
    results : dict
        The content of `results.json`.
    language : str
        `zh` or `en`, for the labels.

    Attributes
    ----------
    name, results
        They are as given.
    date : datetime.date
        The day of the test.
    """

    def __init__(self, name: str, results: Results, language: str) -> None:
        self.name = name
        self.date = datetime.date.fromisoformat(results["date"])
        self.results = results
        self._words = phrases_of(results, language)

    def _full_path(self, path: str | None) -> str:
        by_path = {name: result for name, result in results_by_path(self.results) if "budget" in result}
        wanted = path or next(iter(self.results["main"]), "")
        for candidate in (wanted, f"results.{wanted}"):
            if candidate in by_path:
                return candidate
        hint = suggestion(wanted, by_path)
        raise BadInput(
            say("{record}: has no result '{path}' with an uncertainty{hint}", record=self.name, path=wanted, hint=hint)
        )

    def result(self, path: str | None = None) -> StoredResult:
        """Return one result as a dict with its `value`, `unit`, `u`, `dof` and `U`.

        Parameters
        ----------
        path : str, optional
            Which result, such as `volume` or `points.0.error`. By default it is the first main one.
        """
        return dict(results_by_path(self.results))[self._full_path(path)]

    def label(self, path: str | None = None) -> str:
        """Return a result's name in the worksheet's language.

        Parameters
        ----------
        path : str, optional
            Which result, as for `result`.
        """
        return self._words.result_name(self._full_path(path))

    def number(self, path: str | None = None) -> Number:
        """Return a result as an uncertain number. What it shares with another result cancels in their difference.

        Parameters
        ----------
        path : str, optional
            Which result, as for `result`.
        """
        number = FirstOrder().number(from_record(self.name, self.results, self._full_path(path)))
        return with_shared_errors(number, lambda quantity: quantity.id)

    def inputs(self, path: str | None = None) -> pd.DataFrame:
        """Return the independent inputs of a result, with the largest contribution first.

        The columns are `label`, `instrument`, `origin`, `value`, `unit`, `u`, `distribution`, `dof` and `sensitivity`.

        Parameters
        ----------
        path : str, optional
            Which result, as for `result`.
        """
        result = self.result(path)
        rows = []
        for row in result["budget"]:
            stored = self.results["inputs"][row["input"]]
            has_cancelled = abs(row["contribution"]) < 1e-10 * result["u"]  # What cancels leaves rounding noise.
            rows.append(
                {
                    **stored,
                    "label": self._words.input_name(row["input"]),
                    "instrument": self._words.instrument(stored["instrument"]),
                    "dof": stored["dof"] or math.inf,
                    "sensitivity": 0.0 if has_cancelled else row["sensitivity"],
                }
            )
        columns = ["label", "instrument", "origin", "value", "unit", "u", "distribution", "dof", "sensitivity"]
        return pd.DataFrame(rows, columns=columns)

    def approved_range(self, unit: str) -> tuple[float, float] | None:
        """Return the lowest and highest value of the measurement standard's range, or None if it states none.

        Parameters
        ----------
        unit : str
            `L`, `L/min` or `kg`.
        """
        stated = self.results.get("measurement_standard", {}).get("range", "")
        spans = approved_spans(stated, unit)
        return (min(low for low, _ in spans), max(high for _, high in spans)) if spans else None

    def overview(self) -> TableBlock:
        """Return a table of the item, the method and the conditions, for `Worksheet.show`."""
        words = self._words
        stated = [
            ("record", self.name),
            ("item_name", words.item_name()),
            ("serial", self.results["item"]["serial"]),
            ("date", self.results["date"]),
            ("regulation", words.regulation()),
            ("method", capitalised(words.method())),
            ("medium", words.liquid()),
            *words.ambient(),
        ]
        return fields([(words.name(key), value) for key, value in stated], 2)

    def equipment(self) -> list[Block]:
        """Return the tables of the measurement standard and its equipment, for `Worksheet.show`."""
        return equipment_table(self._words)

    def formulas(self) -> list[Block]:
        """Return each equation that was used, as a line of text with its source, for `Worksheet.show`."""
        blocks: list[Block] = []
        for name in dict.fromkeys(use["name"] for use in self.results.get("equations", ())):
            formula = formula_of(equation_named(name))
            expression = _SYMBOL.sub(lambda match: symbol_text(match[0]), ast.unparse(formula.expression))
            for python, printed in _OPERATORS.items():
                expression = expression.replace(python, printed)
            expression = _SERIES.sub(r"(\1)", expression)
            expression = re.sub(r"len\(\w+\)", "n", expression)
            source = source_text(self._words, formula)
            blocks.append(Paragraph(f"{symbol_text(formula.symbol)} = {expression}    [{source}]", "formula"))
        return blocks

    def __repr__(self) -> str:
        return f"<Results of {self.name}>"


class StoredAnalysis:
    """The record of another notebook job, as `Worksheet.analysis` returns it.

    Parameters
    ----------
    name : str
        The record as `NAME/001`.
    results : dict
        The content of its `results.json`, with its `results`, `criteria`, `verdict` and `due`.
    language : str
        `zh` or `en`, for the labels.

    Attributes
    ----------
    name, results
        They are as given.
    date : datetime.date
        The day of the work.
    """

    def __init__(self, name: str, results: Results, language: str) -> None:
        self.name = name
        self.results = cast(NotebookResults, results)
        self.date = datetime.date.fromisoformat(results["date"])
        self._words = Language(language)

    def blocks(self, only_conclusions: bool = False) -> list[Block]:
        """Return what the notebook showed, and then its results and criteria, for `Worksheet.show`.

        Parameters
        ----------
        only_conclusions : bool
            Whether to leave out what the notebook showed.
        """
        shown = [] if only_conclusions else restored_blocks(self.results["blocks"], headings_as_text=True)
        return [*shown, *conclusion_blocks(self._words, self.results)]

    def __repr__(self) -> str:
        return f"<Analysis stored as {self.name}>"
