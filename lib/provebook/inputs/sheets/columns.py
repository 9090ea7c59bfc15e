"""This module defines how a procedure states what it expects of a table and its columns."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any, Literal

from provebook.basis import limits
from provebook.basis.messages import in_both_languages, in_language, say

from .plausible import Choices, Range

# This matches a word in ASCII, which may be the name of a column, such as "t_meter".
_ASCII_WORD = re.compile(r"(?a)\w+")


@dataclass(frozen=True)
class Column:
    """One column that a table may have. An argument that lists several texts separates them by spaces.

    Parameters
    ----------
    name
        The name of the reading, such as `t_meter`.
    plausible
        The unit and the plausible range of a number, or None for a column of text.
    wordings
        The headers that the record forms print. The first one heads the blank sheet.
    symbols
        The symbols that a header may have, with or without a wording.
    required
        Whether a table needs this column.
    scope
        What a reading belongs to:

        - `row`: its own row.
        - `run`: one direction of a run, or the whole run.
        - `pass`: one direction of a run only.
        - `row_or_run`: its own row, or the whole run if the run has just one such reading.
        - `group`: its row and the rows below, because an empty cell repeats the one above.
    heading
        The group headings that tell this column from another of the same wording.
    unless
        The names of other columns. Wherever one of them has readings, this column is a calculated one.
    choices
        The words that a column of text may hold.
    whole
        Whether each reading must be a whole number.
    instead_of
        The names of the needed columns that this one may replace.
    also
        Further wordings, which are too many to list in the manual.
    """

    name: str
    plausible: Range | None
    wordings: str = ""
    symbols: str = ""
    required: bool = True
    scope: Literal["row", "run", "pass", "row_or_run", "group"] = "row"
    heading: str = ""
    unless: str = ""
    choices: Choices | None = None
    whole: bool = False
    instead_of: str = ""
    also: str = field(default="", repr=False)

    @property
    def unit(self) -> str:
        return self.plausible.unit if self.plausible else ""

    def is_calculated(self, present: Collection[str]) -> bool:
        """Tell whether this column is a calculated one, and no reading, in a table that has the `present` columns."""
        return bool(self.unless) and any(name in present for name in self.unless.split())

    def optional(self) -> "Column":
        """Return this column as one that a table need not have."""
        return replace(self, required=False)


@dataclass(frozen=True)
class TableSpec:
    """What a procedure expects of one table.

    Parameters
    ----------
    columns
        The columns that the table may have.
    alternatives
        Choices between columns. Each choice lists sets of column names, and every row needs one of the sets in full.
    unique
        The names of the columns that identify a row. No two rows may agree in all of them.
    calculated
        The headers of the form's calculated columns that resemble the header of a reading, separated by spaces.
    most_rows
        The largest number of rows that is accepted.
    differences
        For each reading that may be given as a difference, the names of its column, the start and the end.
    titles
        A regular expression for the title of this table, where one sheet has several tables.
    zeros_are_readings
        Whether a row of zeros is a reading, as an error of 0.000 % is. Otherwise it is a template's unused run.
    block_reader
        The reader of a table that a regulation's form prints as a block for each run. See `arrangements.block_reader`.
    """

    columns: tuple[Column, ...]
    alternatives: tuple[tuple[tuple[str, ...], ...], ...] = ()
    unique: tuple[str, ...] = ()
    calculated: str = ""
    most_rows: int = limits.CALCULATED_ROWS
    differences: tuple[tuple[str, str, str], ...] = ()
    titles: str = ""
    zeros_are_readings: bool = False
    block_reader: Any = field(default=None, compare=False)
    by_name: dict[str, Column] = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "by_name", {column.name: column for column in self.columns})

    def __hash__(self) -> int:
        return hash(tuple(self.by_name))  # This is quicker than hashing every column, and equality still decides.

    @property
    def is_log(self) -> bool:
        """Tell whether the table is an instrument's log of samples, and not a list of runs."""
        return self.most_rows > limits.CALCULATED_ROWS

    @property
    def decisive(self) -> list[str]:
        """Return the names of the optional columns in whose absence another value is used without notice."""
        names = ("volume", "standard_level", "density", "air_density", "hydrometer", "t_inlet", "t_outlet")
        return [name for name in names if name in self.by_name and not self.by_name[name].required]

    def with_optional(self, names: Collection[str]) -> "TableSpec":
        """Return this specification with the named columns made optional."""
        columns = tuple(column.optional() if column.name in names else column for column in self.columns)
        return replace(self, columns=columns)

    def provided(self, present: set[str]) -> set[str]:
        """Return the names of the present columns, with those that they replace or give as a difference."""
        provided = set(present)
        for column in self._replacing_columns:
            if column.name in present and not column.is_calculated(present):
                provided.update(column.instead_of.split())
        for difference, start, end in self.differences:
            if start in present and end in present:
                provided.add(difference)
        return provided

    @cached_property
    def _replacing_columns(self) -> list[Column]:
        return [column for column in self.columns if column.instead_of]

    def lacking(self, present: set[str]) -> list[str]:
        """Return the needed columns that are not among `present`, each worded for a message."""
        provided = self.provided(present)
        missing = [column.name for column in self.columns if column.required and column.name not in provided]
        for name_sets in self.alternatives:
            if any(provided.issuperset(names) for names in name_sets):
                continue
            partly_present = [names for names in name_sets if provided.intersection(names)]
            choices = []
            for names in partly_present or name_sets:
                choices.append(", ".join(name for name in names if name not in provided))
            missing.append(one_or_other(choices))
        return missing


def one_or_other(choices: Iterable[str]) -> str:
    """Return the message "a or b or c" for these choices."""
    return reduce(lambda one, other: say("{one} or {other}", one=one, other=other), choices)


def with_column_wordings(text: str, columns: Iterable[Column]) -> str:
    """Return a text that names columns as a message whose Chinese has each name as the record forms print it."""
    wordings = {column.name: column.wordings.split()[0] for column in columns if column.wordings}
    chinese = _ASCII_WORD.sub(lambda word: wordings.get(word[0], word[0]), in_language(text, "zh"))
    return in_both_languages(in_language(text, "en"), chinese)
